//! What NUTS learns during its burn-in: the length of its step, and the shape of the posterior.

use crate::numeric::{Matrix, Vector};

/// The earlier approximation counts as so many draws.
const EARLIER: f64 = 10.0;

/// A step tuned by Robbins and Monro's method.
pub(super) struct Step {
    pub(super) size: f64,
    rounds: f64,
    /// A mean of the log sizes in which the later ones count most.
    log_mean: f64,
}

impl Step {
    pub(super) fn new(size: f64) -> Self {
        Self { size, rounds: 0.0, log_mean: size.ln() }
    }

    /// `excess` is the acceptance probability less its target.
    pub(super) fn adjust(&mut self, excess: f64) {
        self.rounds += 1.0;
        self.size *= (2.0 * excess / (10.0 + self.rounds).powf(0.6)).exp();
        self.log_mean += 2.0 / (1.0 + self.rounds) * (self.size.ln() - self.log_mean);
    }

    pub(super) fn settled(&self) -> f64 {
        self.log_mean.exp()
    }
}

/// What to multiply a covariance's `root` by, to fit some draws. Their `gradients` are in its standard coordinates.
///
/// The new covariance is the geometric mean of the draws' covariance and the inverse of their gradients'. Under a normal
/// law the two have opposite sampling errors, so far fewer draws are needed than for either alone.
pub(super) fn fitted_root(root: &Matrix, points: &[Vector], gradients: &[Vector]) -> Option<Matrix> {
    let n = root.nrows();
    let covariance = |mut columns: Matrix| {
        let mean = columns.column_mean();
        columns.column_iter_mut().for_each(|mut column| column -= &mean);
        (&columns * columns.transpose() + Matrix::identity(n, n) * EARLIER) / (columns.ncols() as f64 + EARLIER)
    };
    points.first()?;
    let factor = covariance(root.clone().lu().solve(&Matrix::from_columns(points))?).cholesky()?.l();
    let parts =
        (factor.tr_mul(&covariance(Matrix::from_columns(gradients))) * &factor).try_symmetric_eigen(1e-14, 0)?;
    let change = factor * parts.eigenvectors * Matrix::from_diagonal(&parts.eigenvalues.map(|size| size.powf(-0.25)));
    change.iter().all(|entry| entry.is_finite()).then_some(change)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn draws_and_gradients_of_a_normal_give_its_covariance() {
        let truth = Matrix::from_row_slice(2, 2, &[2.0, 0.9, 0.9, 0.8]);
        let draws = truth.clone().cholesky().unwrap().l() * crate::Stream::new(1, "draws").normal_matrix(2, 1_000);
        let (root, precision) = (Matrix::identity(2, 2) * 1.5, truth.clone().try_inverse().unwrap());
        let points: Vec<Vector> = draws.column_iter().map(|column| column.into_owned()).collect();
        let gradients: Vec<Vector> = points.iter().map(|point| -root.tr_mul(&(&precision * point))).collect();
        let fitted = &root * fitted_root(&root, &points, &gradients).unwrap();
        assert!((&fitted * fitted.transpose() - truth).amax() < 0.02);
    }
}
