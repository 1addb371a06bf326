//! One variable's direct regression at one horizon, given the path of its scale.

use super::options::Discounting;
use super::regressors::Regressors;
use super::scale::ScalePath;
use super::weighted::Coefficients;
use crate::model::design::Rows;
use crate::numeric::linear::dot;
use crate::{Error, Result};

/// Its errors have squared scale `multiple` × scale(t)².
///
/// Rows overlap beyond one step, so each counts as 1 / horizon of an observation; so does the prior, since
/// coefficients grow with the horizon.
pub(super) struct DiscountedEquation {
    coefficients: Coefficients,
    multiple: f64,
    least_multiple: f64,
    steps: f64,
    rows: f64,
    options: Discounting,
}

impl DiscountedEquation {
    /// Also gives the rows' errors, standardised and weighted.
    pub(super) fn new(
        regressors: &Regressors,
        rows: &Rows,
        variable: usize,
        path: &ScalePath,
    ) -> Result<(Self, Vec<f64>)> {
        let (options, steps, count) = (regressors.problem.options, rows.horizon as f64, rows.positions.len());
        let (columns, least_multiple) = (regressors.columns(rows, variable), path.finest.powi(2));
        let prior: Vec<f64> = regressors.prior(rows, variable)?.iter().map(|precision| precision / steps).collect();
        let inverse_scales: Vec<f64> = rows.positions.iter().map(|&t| path.at(t).recip()).collect();
        let (mut multiple, mut standard, mut work) = (steps, vec![0.0; count], vec![0.0; count]);
        let mut pass = || {
            let (inverse, share) = (multiple.recip(), (steps * multiple).recip());
            for (weight, (z, scale)) in work.iter_mut().zip(standard.iter().zip(&inverse_scales)) {
                *weight = options.robust_weight(z * z * inverse) * share * scale * scale;
            }
            let fit = columns.solve(&work, &prior)?;
            standard.iter_mut().zip(fit.errors.iter().zip(&inverse_scales)).for_each(|(z, (e, scale))| *z = e * scale);
            for _ in 0..4 {
                let inverse = multiple.recip();
                work.iter_mut().zip(&standard).for_each(|(term, z)| *term = options.robust_weight(z * z * inverse) * z);
                multiple = (dot(&work, &standard) / count as f64).max(least_multiple);
            }
            Ok::<_, Error>(fit)
        };
        (0..3).try_for_each(|_| pass().map(drop))?;
        let coefficients = Coefficients::new(pass()?);
        let equation = Self { coefficients, multiple, least_multiple, steps, rows: count as f64, options };
        standard.iter_mut().for_each(|z| *z = equation.weighted(*z));
        Ok((equation, standard))
    }

    /// An error over its scale, with its robust weight and a mean square of one.
    #[inline]
    fn weighted(&self, z: f64) -> f64 {
        z * (self.options.robust_weight(z * z / self.multiple) / self.multiple).sqrt()
    }

    /// Takes in one more row, and returns its error, standardised and weighted.
    pub(super) fn add_row(&mut self, x: &[f64], y: f64, scale: f64) -> f64 {
        let (options, steps, variance) = (self.options, self.steps, self.multiple * scale * scale);
        let weight = |error: f64| options.robust_weight(error * error / variance) / (steps * variance);
        let error = self.coefficients.add_row(x, y, weight);
        let error = self.weighted(error / scale);
        self.rows += 1.0;
        self.multiple = (self.multiple * (1.0 + (error * error - 1.0) / self.rows)).max(self.least_multiple);
        error
    }

    pub(super) fn fitted(&self, x: &[f64]) -> f64 {
        dot(&self.coefficients.values, x)
    }

    /// The scale of the forecast from regressors `x`, of which `dated` are seasons, dummies or exogenous.
    pub(super) fn spread(&mut self, x: &[f64], dated: usize, scale: f64) -> f64 {
        // In-sample errors are too small by about k / n, and each dated term, having no prior, takes a whole row.
        let inflation = (1.0 + (x.len() - dated) as f64 / self.rows) * self.rows / (self.rows - dated as f64);
        (self.multiple * scale.powi(2) * inflation + self.coefficients.variance(x)).sqrt()
    }
}
