//! Weighted least squares under a normal prior: on all the rows at once, and then one more row at a time.

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch, f64x4};

use crate::numeric::linear::{add_scaled, cholesky, dot};
use crate::numeric::{Matrix, Vector};
use crate::{Error, Result, runtime};

/// A regression's rows.
pub(super) struct Columns {
    /// The regressors, laid end to end.
    pub(super) x: Vec<f64>,
    pub(super) y: Vec<f64>,
}

/// The posterior mode given weights.
pub(super) struct WeightedFit {
    coefficients: Vector,
    pub(super) errors: Vec<f64>,
    /// The Cholesky factor of the precision.
    root: Matrix,
}

/// The products of `a` with four columns. Their sums advance together, since each alone would wait on itself.
#[inline(always)]
fn four_dots<S: Simd>(simd: S, a: &[f64], columns: [&[f64]; 4]) -> [f64; 4] {
    let ((blocks, rest), mut sums) = (a.as_chunks::<4>(), [f64x4::splat(simd, 0.0); 4]);
    let [b, c, d, e] = columns.map(|column| column.as_chunks::<4>().0);
    for ((((a, b), c), d), e) in blocks.iter().zip(b).zip(c).zip(d).zip(e) {
        let a = f64x4::load_array_ref(simd, a);
        sums[0] += a * f64x4::load_array_ref(simd, b);
        sums[1] += a * f64x4::load_array_ref(simd, c);
        sums[2] += a * f64x4::load_array_ref(simd, d);
        sums[3] += a * f64x4::load_array_ref(simd, e);
    }
    std::array::from_fn(|j| sums[j].as_slice().iter().sum::<f64>() + dot(rest, &columns[j][4 * blocks.len()..]))
}

impl Columns {
    pub(super) fn solve(&self, weights: &[f64], prior: &[f64]) -> Result<WeightedFit> {
        runtime::check_interrupt()?;
        dispatch!(Level::new(), simd => self.solve_inlined(simd, weights, prior))
    }

    #[inline(always)]
    fn solve_inlined<S: Simd>(&self, simd: S, weights: &[f64], prior: &[f64]) -> Result<WeightedFit> {
        let (n, k) = (self.y.len(), prior.len());
        let (mut precision, mut coefficients, mut weighted) = (Matrix::zeros(k, k), Vector::zeros(k), vec![0.0; n]);
        for (i, column) in self.x.chunks_exact(n).enumerate() {
            weighted.iter_mut().zip(column.iter().zip(weights)).for_each(|(product, (x, w))| *product = x * w);
            // The columns up to the i-th, and then the dependent variable.
            let other = |j: usize| if j <= i { &self.x[j * n..][..n] } else { &self.y[..] };
            for j in (0..i + 2).step_by(4) {
                let products = four_dots(simd, &weighted, [other(j), other(j + 1), other(j + 2), other(j + 3)]);
                for (j, product) in (j..).zip(products) {
                    *if j <= i { &mut precision[(i, j)] } else { &mut coefficients[i] } = product;
                }
            }
            precision[(i, i)] = precision[(i, i)] * (1.0 + 1e-13) + prior[i];
        }
        let root = cholesky(precision)
            .ok_or_else(|| Error::new("the regressors are collinear; leave one out, or lower `tightness`"))?;
        root.solve_lower_triangular_unchecked_mut(&mut coefficients);
        root.tr_solve_lower_triangular_unchecked_mut(&mut coefficients);
        let mut errors = self.y.clone();
        for (column, coefficient) in self.x.chunks_exact(n).zip(&coefficients) {
            add_scaled(&mut errors, -coefficient, column);
        }
        Ok(WeightedFit { coefficients, errors, root })
    }
}

/// Coefficients with covariance M'M, which take in a row in O(k²) by Potter's square-root update.
pub(super) struct Coefficients {
    pub(super) values: Vec<f64>,
    /// M, row by row.
    spread: Vec<f64>,
    /// M x and M'M x for the row in hand.
    standard: Vec<f64>,
    gain: Vec<f64>,
}

impl Coefficients {
    pub(super) fn new(WeightedFit { coefficients, root, .. }: WeightedFit) -> Self {
        let k = coefficients.len();
        let spread = root.solve_lower_triangular_unchecked(&Matrix::identity(k, k)).transpose().data.into();
        Self { values: coefficients.data.into(), spread, standard: vec![0.0; k], gain: vec![0.0; k] }
    }

    /// The variance of the fitted value at `x`.
    #[inline]
    pub(super) fn variance(&mut self, x: &[f64]) -> f64 {
        let rows = self.spread.chunks_exact(x.len().max(1));
        self.standard.iter_mut().zip(rows).for_each(|(entry, row)| *entry = dot(row, x));
        dot(&self.standard, &self.standard)
    }

    /// Takes in a row whose weight depends on its error, and returns the error that is left.
    #[inline]
    pub(super) fn add_row(&mut self, x: &[f64], y: f64, weight_of: impl Fn(f64) -> f64) -> f64 {
        let (surprise, variance, k) = (y - dot(&self.values, x), self.variance(x), x.len().max(1));
        let weight = weight_of(surprise / (1.0 + weight_of(surprise) * variance));
        let growth = 1.0 + weight * variance;
        self.gain.fill(0.0);
        self.spread.chunks_exact(k).zip(&self.standard).for_each(|(row, size)| add_scaled(&mut self.gain, *size, row));
        add_scaled(&mut self.values, weight * surprise / growth, &self.gain);
        let shrinkage = weight / (growth + growth.sqrt());
        for (row, size) in self.spread.chunks_exact_mut(k).zip(&self.standard) {
            add_scaled(row, -shrinkage * size, &self.gain);
        }
        surprise / growth
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Stream;
    use crate::numeric::{Matrix, Vector};

    #[test]
    fn rows_taken_one_at_a_time_solve_the_normal_equations() {
        let (mut stream, prior) = (Stream::new(1, "weighted"), [0.5, 2.0, 0.0, 1.0, 9.0, 0.1]);
        let (x, y) = (stream.normal_matrix(31, 6), stream.normal_matrix(31, 1));
        let weights = Vector::from_fn(31, |_, _| 0.2 + stream.uniform());
        let first = Columns { x: x.rows(0, 19).iter().copied().collect(), y: y.as_slice()[..19].to_vec() };
        let mut coefficients = Coefficients::new(first.solve(&weights.as_slice()[..19], &prior).unwrap());
        let row = |t: usize| x.row(t).iter().copied().collect::<Vec<_>>();
        let error = (19..31).map(|t| coefficients.add_row(&row(t), y[t], |_| weights[t])).fold(0.0, |_, last| last);

        let weighted = x.transpose() * Matrix::from_diagonal(&weights);
        let covariance =
            (&weighted * &x + Matrix::from_diagonal(&Vector::from_row_slice(&prior))).try_inverse().unwrap();
        let exact = &covariance * weighted * &y;
        assert!(exact.iter().zip(&coefficients.values).all(|(a, b)| (a - b).abs() < 1e-11));
        assert!((error - (y[30] - (x.row(30) * exact)[0])).abs() < 1e-11);
        assert!((coefficients.variance(&row(3)) - (x.row(3) * covariance * x.row(3).transpose())[0]).abs() < 1e-11);
    }
}
