//! Exact maximum likelihood for given orders.
//!
//! With the shocks' variance concentrated out, the likelihood is highest where the standardised one-step errors, times
//! the geometric mean of their standard deviations, have the least sum of squares.

use super::process::{Orders, Process, add_lag};
use crate::Result;
use crate::numeric::marquardt::{minimise_squares, normal_equations};
use crate::numeric::state_space::Observation;
use crate::numeric::state_space::stationary::{Whitened, whiten};
use crate::numeric::{self, linear::dot};

/// The largest partial autocorrelation, which keeps the process stationary and invertible.
const BOUND: f64 = 0.9995;

/// A sample, ready for processes that difference it in one way.
pub(super) struct Likelihood<'a> {
    /// With NaN in the gaps.
    values: &'a [f64],
    /// None if there are gaps.
    differenced: Option<Vec<f64>>,
    /// The mean of the differenced values, and a unit for the constant's distance from it.
    mean: f64,
    unit: f64,
}

/// A point in the coordinates of the search: each polynomial's partial autocorrelations, and the constant in units.
#[derive(Clone, Debug)]
pub(super) struct Estimate {
    pub(super) orders: Orders,
    pub(super) point: Vec<f64>,
    /// The least sum of squares.
    pub(super) squares: f64,
}

impl Estimate {
    pub(super) fn white_noise(orders: Orders) -> Self {
        Self { orders, point: vec![0.0; orders.parameters()], squares: f64::INFINITY }
    }

    /// A start for other orders, with the partial autocorrelations that they share.
    pub(super) fn resized(&self, orders: Orders) -> Self {
        let parts = self.orders.split(&self.point).into_iter().zip(orders.degrees);
        let mut point: Vec<f64> =
            parts.flat_map(|(part, degree)| (0..degree).map(|j| part.get(j).copied().unwrap_or(0.0))).collect();
        point.resize(orders.parameters(), 0.0);
        Self { orders, point, squares: f64::INFINITY }
    }
}

impl<'a> Likelihood<'a> {
    pub(super) fn new(values: &'a [f64], orders: &Orders) -> Self {
        let mut differenced = orders.difference(values);
        differenced.retain(|value| !value.is_nan());
        let mean = Some(numeric::mean(&differenced)).filter(|mean| mean.is_finite()).unwrap_or(0.0);
        let unit = Some(numeric::variance(&differenced).sqrt()).filter(|sd| *sd > 0.0).unwrap_or(1.0);
        Self { values, differenced: values.iter().all(|value| !value.is_nan()).then_some(differenced), mean, unit }
    }

    pub(super) fn process(&self, orders: Orders, point: &[f64]) -> Process {
        let mut coefficients = Vec::with_capacity(point.len());
        for (partials, sign) in orders.split(point).into_iter().zip([1.0, -1.0, 1.0, -1.0]) {
            let ar = partials.iter().fold(Vec::new(), |ar, &partial| add_lag(&ar, partial));
            coefficients.extend(ar.iter().map(|value| sign * value));
        }
        coefficients.extend(point.get(coefficients.len()).map(|distance| self.mean + self.unit * distance));
        Process { orders, coefficients }
    }

    pub(super) fn whitened(&self, process: &Process) -> Option<Whitened> {
        if let Some(differenced) = &self.differenced {
            let ((ar, ma), constant) = (process.arma(), process.constant());
            let centred: Vec<f64> = differenced.iter().map(|value| value - constant).collect();
            return whiten(&centred, &ar, &Process::autocovariances(&ar, &ma)?);
        }
        let (space, loading) = process.state_space(true)?;
        let (mut filter, mut whitened) = (space.start(), Whitened { errors: Vec::new(), log_determinant: 0.0 });
        for &value in self.values {
            let innovations = filter.step(&Observation::single(loading.clone(), value, 0.0)).ok()?;
            for innovation in innovations.iter().filter(|innovation| !innovation.is_diffuse()) {
                whitened.errors.push(innovation.error / innovation.variance.sqrt());
                whitened.log_determinant += innovation.variance.ln();
            }
        }
        Some(whitened)
    }

    fn residuals(&self, process: &Process) -> Option<Vec<f64>> {
        let Whitened { mut errors, log_determinant } = self.whitened(process)?;
        let factor = (0.5 * log_determinant / errors.len() as f64).exp();
        errors.iter_mut().for_each(|error| *error *= factor);
        errors.iter().all(|error| error.is_finite()).then_some(errors)
    }

    /// Searches from `start` until a step adds less than `gain` to the log likelihood.
    pub(super) fn maximise(&self, start: Estimate, gain: f64) -> Result<Estimate> {
        let Estimate { orders, mut point, .. } = start;
        let mut bounds = vec![BOUND; orders.degrees.iter().sum()];
        bounds.resize(point.len(), f64::INFINITY);
        let residuals = |point: &[f64]| self.residuals(&self.process(orders, point));
        let squares = minimise_squares(residuals, &mut point, &bounds, 2.0 * gain / self.values.len() as f64)?;
        Ok(Estimate { orders, point, squares })
    }

    /// The coefficients' standard errors, from the Gauss-Newton curvature. None where that is singular.
    pub(super) fn standard_errors(&self, process: &Process) -> Option<Vec<f64>> {
        let mut units = vec![1.0; process.orders.degrees.iter().sum()];
        units.resize(process.coefficients.len(), self.unit);
        let residuals = |step: &[f64]| {
            let mut moved = process.clone();
            moved.coefficients.iter_mut().zip(step.iter().zip(&units)).for_each(|(x, (step, unit))| *x += step * unit);
            self.residuals(&moved)
        };
        let current = self.residuals(process)?;
        let inverse = normal_equations(&residuals, &vec![0.0; units.len()], &current).0.cholesky()?.inverse();
        let variance = dot(&current, &current) / current.len() as f64;
        Some(units.iter().enumerate().map(|(i, unit)| unit * (variance * inverse[(i, i)]).sqrt()).collect())
    }
}
