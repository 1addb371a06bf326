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

/// A factor of a positive semidefinite matrix, with a column for each unit of its rank.
pub(crate) struct SemidefiniteRoot {
    /// The matrix is `factor` × `factor`ᵀ.
    pub(crate) factor: Matrix,
    /// For each column, a row that is zero in all later columns.
    pub(crate) pivots: Vec<usize>,
}

/// Cholesky's method, taking next the row with the largest share of its diagonal entry left, until only rounding is.
pub(crate) fn semidefinite_root(matrix: &Matrix) -> SemidefiniteRoot {
    let (n, source) = (matrix.nrows(), matrix.as_slice());
    let diagonal: Vec<f64> = source.iter().step_by(n + 1).copied().collect();
    let (mut left, mut columns, mut pivots) = (diagonal.clone(), Vec::<f64>::new(), Vec::new());
    loop {
        let open = (0..n).filter(|&i| diagonal[i] > 0.0 && left[i] > 1e-12 * diagonal[i]);
        let Some(pivot) = open.max_by(|&a, &b| (left[a] / diagonal[a]).total_cmp(&(left[b] / diagonal[b]))) else {
            return SemidefiniteRoot { factor: Matrix::from_vec(n, pivots.len(), columns), pivots };
        };
        let (mut column, size) = (source[pivot * n..][..n].to_vec(), left[pivot].sqrt());
        columns.chunks_exact(n).for_each(|earlier| add_scaled(&mut column, -earlier[pivot], earlier));
        pivots.iter().for_each(|&earlier| column[earlier] = 0.0);
        for (entry, left) in column.iter_mut().zip(&mut left) {
            *entry /= size;
            *left -= *entry * *entry;
        }
        (column[pivot], left[pivot]) = (size, 0.0);
        columns.extend(column);
        pivots.push(pivot);
    }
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
