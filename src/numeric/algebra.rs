//! Solvers and decompositions for matrices that users give, which refuse what they cannot do accurately.

use super::{Matrix, Vector, linear};
use crate::error::ensure;
use crate::{Error, Result, limits};

/// A matrix whose condition number passes this leaves fewer than three correct digits in a solution.
const SINGULAR: f64 = 1e13;

fn check_square(matrix: &Matrix) -> Result<()> {
    let (rows, columns) = matrix.shape();
    ensure!(rows == columns, "the matrix must be square, not {rows} by {columns}");
    ensure!(rows <= limits::REGRESSORS, "the matrix can have at most {} rows, not {rows}", limits::REGRESSORS);
    ensure!(matrix.iter().all(|value| value.is_finite()), "the matrix has an entry that is infinite or NaN");
    Ok(())
}

fn check_symmetric(matrix: &Matrix) -> Result<()> {
    check_square(matrix)?;
    for (i, j) in (0..matrix.nrows()).flat_map(|i| (0..i).map(move |j| (i, j))) {
        let (below, above) = (matrix[(i, j)], matrix[(j, i)]);
        let size = (matrix[(i, i)].abs().sqrt() * matrix[(j, j)].abs().sqrt()).max(below.abs());
        ensure!(
            (below - above).abs() <= 1e-8 * size,
            "the matrix must be symmetric, but [{i}][{j}] is {below} and [{j}][{i}] is {above}"
        );
    }
    Ok(())
}

/// The x with a x = b. Rows and columns are first brought to one size, so that units do not make `a` look singular.
pub(crate) fn solve(a: &Matrix, b: &Matrix) -> Result<Matrix> {
    check_square(a)?;
    ensure!(b.nrows() == a.nrows(), "the matrix has {} rows but the right side has {}", a.nrows(), b.nrows());
    ensure!(b.iter().all(|value| value.is_finite()), "the right side has an entry that is infinite or NaN");
    let (mut a, mut b, mut units) = (a.clone(), b.clone(), Vector::repeat(a.nrows(), 1.0));
    // A power of two near 1 / √size, by which scaling is exact.
    let factor = |size: f64| if size > 0.0 { (-(size.log2() / 2.0).round()).exp2() } else { 1.0 };
    for _ in 0..12 {
        let rows: Vec<f64> = a.row_iter().map(|row| factor(row.amax())).collect();
        let columns: Vec<f64> = a.column_iter().map(|column| factor(column.amax())).collect();
        for i in 0..units.len() {
            a.row_mut(i).scale_mut(rows[i]);
            b.row_mut(i).scale_mut(rows[i]);
            a.column_mut(i).scale_mut(columns[i]);
            units[i] *= columns[i];
        }
    }
    let norm = |matrix: &Matrix| matrix.column_iter().map(|column| column.lp_norm(1)).sum::<f64>() / units.len() as f64;
    let (size, factors) = (norm(&a), a.lu());
    let is_regular = factors.try_inverse().is_some_and(|inverse| size * norm(&inverse) < SINGULAR);
    let mut x = factors.solve(&b).filter(|_| is_regular).ok_or_else(|| {
        Error::new("the matrix is singular: one of its columns is a combination of the others, to within rounding")
    })?;
    x.row_iter_mut().zip(&units).for_each(|(mut row, unit)| row *= *unit);
    Ok(x)
}

/// The lower triangular L with L L' = `matrix`.
pub(crate) fn cholesky(matrix: &Matrix) -> Result<Matrix> {
    check_symmetric(matrix)?;
    let is_regular = |root: &Matrix| (0..root.nrows()).all(|i| root[(i, i)].powi(2) * SINGULAR > matrix[(i, i)]);
    let root = linear::cholesky(matrix.clone()).filter(is_regular);
    root.ok_or_else(|| Error::new("the matrix is not positive definite: it is singular, or has a negative eigenvalue"))
}

/// The eigenvalues of a symmetric matrix from the largest, and a unit column for each whose largest entry is positive.
pub(crate) fn symmetric_eigen(matrix: &Matrix) -> Result<(Vector, Matrix)> {
    check_symmetric(matrix)?;
    let n = matrix.nrows();
    let found = matrix.clone().try_symmetric_eigen(f64::EPSILON, 100 * n);
    let found = found.ok_or_else(|| Error::new("the search for the eigenvalues did not converge"))?;
    let mut order = Vec::from_iter(0..n);
    order.sort_by(|&a, &b| found.eigenvalues[b].total_cmp(&found.eigenvalues[a]));
    let mut vectors = found.eigenvectors.select_columns(&order);
    for mut column in vectors.column_iter_mut() {
        column *= column[column.iamax()].signum();
    }
    Ok((found.eigenvalues.select_rows(&order), vectors))
}

/// The covariances of the columns, with divisor n - 1.
pub(crate) fn covariance(rows: &Matrix) -> Result<Matrix> {
    let (count, columns) = rows.shape();
    ensure!(count >= 2, "a covariance needs at least 2 rows, not {count}");
    ensure!(columns * columns <= limits::SAMPLE, "the result would hold more than {} numbers", limits::SAMPLE);
    ensure!(rows.iter().all(|value| value.is_finite()), "a covariance needs numbers that are not infinite or NaN");
    let mut centred = rows.clone();
    for mut column in centred.column_iter_mut() {
        // From the first value, so that a constant column becomes exactly zero.
        column.add_scalar_mut(-column[0]);
        column.add_scalar_mut(-column.mean());
    }
    Ok(centred.transpose() * &centred / (count - 1) as f64)
}

/// The correlations of the columns. `name` is how a message calls a column.
pub(crate) fn correlation(rows: &Matrix, name: impl Fn(usize) -> String) -> Result<Matrix> {
    let covariance = covariance(rows)?;
    let sds = covariance.diagonal().map(f64::sqrt);
    if let Some(column) = sds.iter().position(|sd| *sd == 0.0) {
        return Err(Error::new(format!("{} is constant, so it has no correlation", name(column))));
    }
    let entry =
        |i: usize, j: usize, value: f64| if i == j { 1.0 } else { (value / (sds[i] * sds[j])).clamp(-1.0, 1.0) };
    Ok(covariance.map_with_location(entry))
}

/// Σ (xₜ - m)(xₜ₋ₖ - m) / Σ (xₜ - m)² for k from 1 to `lags`. A gap (NaN) adds nothing to either sum.
pub(crate) fn autocorrelations(values: &[f64], lags: usize) -> Result<Vec<f64>> {
    let seen: Vec<f64> = values.iter().copied().filter(|value| !value.is_nan()).collect();
    ensure!(
        (1..seen.len()).contains(&lags),
        "`lags` must be at least 1 and below the {} values, not {lags}",
        seen.len()
    );
    ensure!(seen.iter().any(|value| *value != seen[0]), "the values are constant, so they have no autocorrelation");
    let mean = super::mean(&seen);
    ensure!(mean.is_finite(), "an autocorrelation needs finite values");
    let centred: Vec<f64> = values.iter().map(|value| if value.is_nan() { 0.0 } else { value - mean }).collect();
    let squares = linear::dot(&centred, &centred);
    let at = |lag: usize| crate::runtime::check_interrupt().map(|()| linear::dot(&centred[lag..], &centred) / squares);
    (1..=lags).map(at).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn units_do_not_make_a_matrix_singular_but_rounding_does_not_hide_one() {
        let units = Matrix::from_diagonal(&Vector::from_vec(vec![1e-12, 1.0, 1e12]));
        let plain = Matrix::from_row_slice(3, 3, &[4.0, 1.0, 0.5, 1.0, 5.0, 1.0, 0.5, 1.0, 6.0]);
        let x = solve(&(&units * &plain * &units), &(&units * &plain)).unwrap();
        assert!((&units * x - Matrix::identity(3, 3)).amax() < 1e-12);
        let singular = Matrix::from_fn(3, 3, |i, j| 0.1 * (3 * i + j + 1) as f64);
        assert!(solve(&singular, &plain).unwrap_err().to_string().contains("singular"));
        assert!(cholesky(&(&singular * singular.transpose())).is_err());
        assert!(solve(&Matrix::zeros(3, 3), &plain).is_err());
    }
}
