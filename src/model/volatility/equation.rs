//! The Gibbs sampler for one regression whose shocks have stochastic volatility, t tails or both.

use super::shocks::{ShockOutlook, Shocks};
use crate::model::chain::Chain;
use crate::numeric::linear::{add_scaled, cholesky, dot};
use crate::numeric::{Matrix, Vector};
use crate::{Error, Result, Stream};

/// A regression scaled so that its coefficients are standard normal beforehand and its shocks of order one.
pub(super) struct ScaledEquation {
    /// The regressors, and last the dependent variable.
    pub(super) columns: Matrix,
    /// The period of each row, counted from the first.
    pub(super) periods: Vec<usize>,
    /// Rows of prior information, laid out likewise, whose shocks have unit variance.
    pub(super) prior_rows: Matrix,
}

pub(super) struct EquationDraws {
    pub(super) draws: Vec<(Vector, ShockOutlook)>,
    /// The posterior mean of exp(h / 2) in each period.
    pub(super) volatility: Vec<f64>,
}

impl ScaledEquation {
    pub(super) fn sample(
        &self,
        mut shocks: Shocks,
        chain: Chain,
        kept: usize,
        mut stream: Stream,
    ) -> Result<EquationDraws> {
        let (n, k) = (self.columns.nrows(), self.columns.ncols() - 1);
        let prior = self.prior_rows.transpose() * &self.prior_rows + Matrix::identity(k + 1, k + 1);
        let (columns, length) = (|| self.columns.as_slice().chunks_exact(n), shocks.variances.len());
        let (mut root, mut coefficients) = (Matrix::zeros(k, k), Vector::zeros(k));
        let (mut weights, mut work, mut errors) = (vec![0.0; n], vec![0.0; n], vec![f64::NAN; length]);
        let mut sampled = EquationDraws { draws: Vec::with_capacity(kept), volatility: vec![0.0; length] };
        let dependent = &self.columns.as_slice()[k * n..];
        for keep in chain.steps(kept) {
            weights.iter_mut().zip(&self.periods).for_each(|(weight, &t)| *weight = shocks.precision(t));
            for (i, column) in columns().take(k).enumerate() {
                work.iter_mut()
                    .zip(column.iter().zip(&weights))
                    .for_each(|(entry, (value, weight))| *entry = value * weight);
                columns()
                    .take(i + 1)
                    .enumerate()
                    .for_each(|(j, other)| root[(i, j)] = prior[(i, j)] + dot(&work, other));
                coefficients[i] = prior[(i, k)] + dot(&work, dependent);
            }
            let Some(factor) = cholesky(root) else {
                return Err(Error::new(
                    "the regressors are collinear; leave a variable out, or use a BVAR with a lower `tightness`",
                ));
            };
            root = factor;
            root.solve_lower_triangular_unchecked_mut(&mut coefficients);
            coefficients.iter_mut().for_each(|coefficient| *coefficient += stream.normal());
            root.tr_solve_lower_triangular_unchecked_mut(&mut coefficients);

            work.copy_from_slice(dependent);
            columns().zip(&coefficients).for_each(|(column, coefficient)| add_scaled(&mut work, -coefficient, column));
            work.iter().zip(&self.periods).for_each(|(error, &t)| errors[t] = *error);
            shocks.update(&errors, &mut stream);
            if keep? {
                sampled.draws.push((coefficients.clone(), shocks.outlook));
                sampled
                    .volatility
                    .iter_mut()
                    .zip(&shocks.variances)
                    .for_each(|(mean, variance)| *mean += variance.sqrt() / kept as f64);
            }
        }
        Ok(sampled)
    }
}
