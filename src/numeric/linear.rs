//! Linear algebra that nalgebra lacks, or does not do safely.

use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use nalgebra::Complex;

use super::Matrix;
use super::random::Stream;
use crate::runtime;

/// Σ aᵢ bᵢ, with four running sums so that it vectorises.
#[inline]
pub(crate) fn dot(a: &[f64], b: &[f64]) -> f64 {
    let length = a.len().min(b.len());
    let ((a, a_rest), (b, b_rest)) = (a[..length].as_chunks::<4>(), b[..length].as_chunks::<4>());
    let mut sums = [0.0; 4];
    for (a, b) in a.iter().zip(b) {
        for i in 0..4 {
            sums[i] += a[i] * b[i];
        }
    }
    a_rest.iter().zip(b_rest).fold((sums[0] + sums[2]) + (sums[1] + sums[3]), |sum, (a, b)| sum + a * b)
}

/// y += a x
#[inline]
pub(crate) fn add_scaled(y: &mut [f64], a: f64, x: &[f64]) {
    y.iter_mut().zip(x).for_each(|(y, x)| *y += a * x);
}

/// The lower Cholesky factor, if the matrix is positive definite.
pub(crate) fn cholesky(matrix: Matrix) -> Option<Matrix> {
    matrix.cholesky().map(nalgebra::Cholesky::unpack).filter(|root| root.iter().all(|value| value.is_finite()))
}

/// The eigenvalues of a square matrix; none if they cannot be found, or after Ctrl-C.
pub(crate) fn eigenvalues(matrix: &Matrix) -> Option<Vec<Complex<f64>>> {
    if matrix.nrows() < 150 {
        return schur_eigenvalues(matrix);
    }
    // A large matrix takes seconds inside nalgebra, so it gets a thread that can be left to finish alone.
    let ((sender, receiver), matrix) = (mpsc::channel(), matrix.clone());
    std::thread::Builder::new().spawn(move || sender.send(schur_eigenvalues(&matrix)).is_ok()).ok()?;
    loop {
        match receiver.recv_timeout(Duration::from_millis(50)) {
            Err(RecvTimeoutError::Timeout) if runtime::check_interrupt().is_ok() => (),
            result => return result.ok()?,
        }
    }
}

/// nalgebra's QR iteration can cycle for ever on companion matrices. It is capped here, and retried on
/// random rotations of the matrix, which have the same eigenvalues but none of the symmetry.
fn schur_eigenvalues(matrix: &Matrix) -> Option<Vec<Complex<f64>>> {
    let n = matrix.nrows();
    if n == 0 || !matrix.iter().all(|value| value.is_finite()) {
        return (n == 0).then(Vec::new);
    }
    (0..6).find_map(|attempt| {
        let (mut rotated, shift) = (matrix.clone(), 0.37 * attempt as f64);
        if attempt > 0 {
            let rotation = Stream::new(attempt, "eigenvalues").normal_matrix(n, n).qr().q();
            rotated = rotation.transpose() * rotated * rotation + Matrix::identity(n, n) * shift;
        }
        let schur = rotated.try_schur(f64::EPSILON * 4f64.powi(attempt as i32), 100 * n)?;
        let roots: Vec<_> = schur.complex_eigenvalues().iter().map(|root| root - shift).collect();
        roots.iter().all(|root| root.re.is_finite() && root.im.is_finite()).then_some(roots)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_large_triangular_matrix_has_its_diagonal() {
        let matrix = Matrix::from_fn(160, 160, |i, j| if i <= j { j as f64 } else { 0.0 });
        assert_eq!(eigenvalues(&matrix).unwrap().iter().map(|root| root.re).sum::<f64>(), matrix.trace());
    }

    #[test]
    fn a_seasonal_companion_matrix_has_its_four_roots() {
        let mut companion = Matrix::from_fn(4, 4, |i, j| f64::from(i == j + 1));
        companion[(0, 3)] = -0.8;
        let roots = eigenvalues(&companion).unwrap();
        assert_eq!(roots.len(), 4);
        assert!(roots.iter().all(|root| (root.re.hypot(root.im) - 0.8f64.powf(0.25)).abs() < 1e-12));
    }
}
