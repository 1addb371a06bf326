//! Least squares from an orthogonal factorisation that can take one more row in O(k²).
//!
//! With X'X = R'DR, R unit upper triangular and D diagonal, nothing is ever squared and subtracted, so accuracy is that
//! of a QR factorisation. Regressors are projected out in their order, and a column's variation is what the first of
//! them leaves: its sum of squares about the mean, if that is a constant.

use crate::numeric::Matrix;
use crate::numeric::linear::{add_scaled, dot};

/// The share of its variation that a regressor must keep, given those before it, and that a dependent variable must.
pub(crate) const COLLINEAR: f64 = 1e-14;
pub(crate) const EXACT: f64 = 1e-22;

/// The sum of squares that rounding alone could give a column with this mean, measured from `shift`.
#[inline(always)]
pub(crate) fn rounding(rows: usize, shift: f64, mean: f64) -> f64 {
    rows as f64 * (8.0 * f64::EPSILON * (shift.abs() + mean.abs())).powi(2)
}

/// Calls `fit.method(row, regressors, width)`, with constant sizes where there is one equation and up to 13 regressors.
/// Such loops are so short that their overhead is most of their cost, and constant sizes let the compiler unroll them.
macro_rules! unrolled {
    ($fit:ident.$method:ident($row:ident)) => {
        unrolled!($fit.$method($row), 2 3 4 5 6 7 8 9 10 11 12 13)
    };
    ($fit:ident.$method:ident($row:ident), $($k:literal)*) => {
        match ($fit.regressors, $fit.equations) {
            $(($k, 1) => {
                let mut local = [0.0; $k + 1];
                local.copy_from_slice(&$row[..=$k]);
                let result = $fit.$method(&mut local, $k, $k + 1);
                $row[$k] = local[$k];
                result
            })*
            (k, equations) => $fit.$method($row, k, k + equations),
        }
    };
}

/// `for i in 0..count`, with the first passes written out, since the compiler does not unroll a triangular loop.
#[inline(always)]
fn each_index(count: usize, mut body: impl FnMut(usize)) {
    macro_rules! written_out {
        ($($i:literal)*) => { $(if $i < count { body($i) })* };
    }
    written_out!(0 1 2 3 4 5 6 7 8 9 10 11 12);
    for i in 13..count {
        body(i);
    }
}

/// A regression of several dependent variables on the same regressors.
#[derive(Clone, Debug)]
pub(crate) struct LeastSquares {
    pub(crate) regressors: usize,
    pub(crate) equations: usize,
    pub(crate) rows: usize,
    /// D: each regressor's sum of squares, once those before it are projected out.
    diagonal: Vec<f64>,
    /// R, followed in each row by the projections of the dependent variables.
    triangle: Vec<f64>,
    /// The residual cross-products S.
    residuals: Vec<f64>,
    /// Each column's sum of squares about its mean.
    variation: Vec<f64>,
}

impl LeastSquares {
    pub(crate) fn new(regressors: usize, equations: usize) -> Self {
        let width = regressors + equations;
        let zeros = |count: usize| vec![0.0; count];
        Self {
            regressors,
            equations,
            rows: 0,
            diagonal: zeros(regressors),
            triangle: zeros(regressors * width),
            residuals: zeros(equations * equations),
            variation: zeros(width),
        }
    }

    /// The regression of each column of `y` on `x`.
    pub(crate) fn of(x: &Matrix, y: &Matrix) -> Self {
        let mut fit = Self::new(x.ncols(), y.ncols());
        fit.refit(&mut [x.as_slice(), y.as_slice()].concat());
        fit
    }

    #[inline]
    fn width(&self) -> usize {
        self.regressors + self.equations
    }

    /// Takes in a row (regressors, then dependent variables) by square-root-free Givens rotations (Gentleman 1973).
    /// The row is scratch space afterwards.
    pub(crate) fn add_row(&mut self, row: &mut [f64]) {
        unrolled!(self.rotate_in(row));
    }

    #[inline(always)]
    fn rotate_in(&mut self, row: &mut [f64], k: usize, width: usize) {
        let (diagonal, triangle) = (&mut self.diagonal[..k], &mut self.triangle[..k * width]);
        let (row, variation) = (&mut row[..width], &mut self.variation[..width]);
        self.rows += 1;
        let mut weight = 1.0;
        each_index(
            k,
            #[inline(always)]
            |i| {
                let pivot = row[i];
                let grown = diagonal[i] + weight * pivot * pivot;
                if grown == 0.0 || pivot == 0.0 {
                    return;
                }
                let inverse = 1.0 / grown;
                let (kept, taken) = (diagonal[i] * inverse, weight * pivot * inverse);
                for (entry, value) in triangle[i * width..][i + 1..width].iter_mut().zip(&mut row[i + 1..]) {
                    (*value, *entry) = (*value - pivot * *entry, kept * *entry + taken * *value);
                }
                (diagonal[i], weight) = (grown, weight * kept);
                if i == 0 {
                    variation.iter_mut().zip(&*row).for_each(|(sum, value)| *sum += weight * value * value);
                }
            },
        );
        let errors = &row[k..];
        for (line, error) in self.residuals.chunks_exact_mut(width - k).zip(errors) {
            line.iter_mut().zip(errors).for_each(|(sum, other)| *sum += weight * (error * other));
        }
    }

    /// Starts again from whole columns, laid end to end, by modified Gram-Schmidt. They are left as residuals.
    pub(crate) fn refit(&mut self, columns: &mut [f64]) {
        let width = self.width();
        let n = columns.len() / width;
        self.rows = n;
        for i in 0..self.regressors {
            let (pivot, later) = columns[i * n..].split_at_mut(n);
            self.diagonal[i] = dot(pivot, pivot);
            let inverse = if self.diagonal[i] > 0.0 { 1.0 / self.diagonal[i] } else { 0.0 };
            for (j, column) in (i + 1..width).zip(later.chunks_exact_mut(n.max(1))) {
                let coefficient = dot(pivot, column) * inverse;
                add_scaled(column, -coefficient, pivot);
                self.triangle[i * width + j] = coefficient;
                if i == 0 {
                    self.variation[j] = dot(column, column);
                }
            }
        }
        let errors = |i: usize| &columns[(self.regressors + i) * n..][..n];
        for (position, sum) in self.residuals.iter_mut().enumerate() {
            *sum = dot(errors(position / self.equations), errors(position % self.equations));
        }
    }

    /// Entry (i, j) of S for the regression on the first `k` regressors alone.
    #[inline]
    pub(crate) fn cross_product(&self, k: usize, i: usize, j: usize) -> f64 {
        let explained = |l: usize| {
            let line = &self.triangle[l * self.width() + self.regressors..];
            self.diagonal[l] * (line[i] * line[j])
        };
        self.residuals[i * self.equations + j] + (k..self.regressors).map(explained).sum::<f64>()
    }

    /// S for the regression on the first `k` regressors.
    pub(crate) fn cross_products(&self, k: usize) -> Matrix {
        Matrix::from_fn(self.equations, self.equations, |i, j| self.cross_product(k, i, j))
    }

    /// Given a row's regressors followed by zeros, leaves minus its fitted values in their place, and returns
    /// x'(X'X)⁻¹x. Only the first `k` regressors are used.
    pub(crate) fn predict(&self, k: usize, row: &mut [f64]) -> f64 {
        if k == self.regressors { unrolled!(self.project(row)) } else { self.project(row, k, self.width()) }
    }

    #[inline(always)]
    fn project(&self, row: &mut [f64], k: usize, width: usize) -> f64 {
        let (diagonal, triangle, row) = (&self.diagonal[..k], &self.triangle[..k * width], &mut row[..width]);
        let mut leverage = 0.0;
        each_index(
            k,
            #[inline(always)]
            |i| {
                let pivot = row[i];
                leverage += pivot * pivot / diagonal[i];
                add_scaled(&mut row[i + 1..], -pivot, &triangle[i * width..][i + 1..width]);
            },
        );
        leverage
    }

    fn unit_triangle(&self, k: usize) -> Matrix {
        Matrix::from_fn(k, k, |i, j| if i < j { self.triangle[i * self.width() + j] } else { f64::from(i == j) })
    }

    /// The coefficients of some columns on the first `k` regressors.
    fn solve(&self, k: usize, columns: std::ops::Range<usize>) -> Matrix {
        let projections = Matrix::from_fn(k, columns.len(), |i, j| self.triangle[i * self.width() + columns.start + j]);
        self.unit_triangle(k).solve_upper_triangular_unchecked(&projections)
    }

    /// The k × equations coefficients on the first `k` regressors.
    pub(crate) fn coefficients(&self, k: usize) -> Matrix {
        self.solve(k, self.regressors..self.width())
    }

    /// The upper triangular U with U'U = X'X, for the first `k` regressors.
    pub(crate) fn root(&self, k: usize) -> Matrix {
        let mut root = self.unit_triangle(k);
        root.row_iter_mut().zip(&self.diagonal).for_each(|(mut row, diagonal)| row *= diagonal.sqrt());
        root
    }

    /// ln |X'X|
    pub(crate) fn log_determinant(&self) -> f64 {
        self.diagonal.iter().map(|entry| entry.ln()).sum()
    }

    /// A column's sum of squares about its mean.
    pub(crate) fn variation(&self, column: usize) -> f64 {
        self.variation[column]
    }

    #[inline]
    fn rounding(&self, column: usize, shift: f64) -> f64 {
        rounding(self.rows, shift, self.triangle[column])
    }

    /// The first column that the regressors before it explain entirely. `shifts` gives what each column is measured from.
    #[inline]
    pub(crate) fn redundant_column(&self, shifts: &[f64]) -> Option<usize> {
        let sound = |column: usize, left: f64, share: f64| {
            left > share * self.variation[column] + self.rounding(column, shifts[column])
        };
        let regressor = (1..self.regressors).find(|&i| !sound(i, self.diagonal[i], COLLINEAR));
        regressor.or_else(|| {
            (0..self.equations)
                .find(|&i| !sound(self.regressors + i, self.residuals[i * self.equations + i], EXACT))
                .map(|i| self.regressors + i)
        })
    }

    /// The regressors that a redundant column is made of, the first aside; none if it is itself constant.
    pub(crate) fn makers(&self, column: usize, shift: f64) -> Vec<usize> {
        let k = column.min(self.regressors);
        let coefficients = self.solve(k, column..column + 1);
        let varies = self.variation[column] > self.rounding(column, shift);
        (1..k)
            .filter(|&i| varies && coefficients[i].powi(2) * self.variation[i] > 1e-10 * self.variation[column])
            .collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Stream;

    #[test]
    fn both_factorisations_solve_the_normal_equations() {
        let mut stream = Stream::new(1, "least squares");
        let (mut x, y) = (stream.normal_matrix(30, 4), stream.normal_matrix(30, 2));
        x.column_mut(0).fill(1.0);
        let mut updated = LeastSquares::new(4, 2);
        for i in 0..30 {
            updated.add_row(&mut x.row(i).iter().chain(y.row(i).iter()).copied().collect::<Vec<_>>());
        }
        for (fit, k) in [(&updated, 4), (&updated, 2), (&LeastSquares::of(&x, &y), 4), (&LeastSquares::of(&x, &y), 2)] {
            let x = x.columns(0, k);
            let coefficients = (x.transpose() * x).try_inverse().unwrap() * x.transpose() * &y;
            let errors = &y - x * &coefficients;
            assert!((fit.coefficients(k) - coefficients).amax() < 1e-12);
            assert!((fit.cross_products(k) - errors.transpose() * errors).amax() < 1e-11);
            assert!((fit.root(k).transpose() * fit.root(k) - x.transpose() * x).amax() < 1e-11);
        }
    }
}
