//! The path of one variable's scale, from the errors of its one-step regression.

use super::options::Discounting;
use super::regressors::Regressors;
use super::weighted::Coefficients;
use crate::Result;
use crate::error::ensure;
use crate::model::design::Rows;

/// An error beyond this many scales moves the scale only by its logarithm.
const CAP: f64 = 2.0;
/// The scale never falls below this share of the mean absolute error, even while a rate is pinned.
const FLOOR: f64 = 0.02;
/// The power to which the scale's departure from its usual size carries over to the forecast.
const PERSISTENCE: f64 = 0.9;

/// A discounted mean of absolute errors, above a floor.
struct AbsoluteErrors {
    level: f64,
    floor: f64,
    factor: f64,
}

impl AbsoluteErrors {
    /// It starts from the same mean taken backward in time.
    fn new(errors: &[f64], floor: f64, factor: f64) -> Self {
        let step = |(sum, count): (f64, f64), error: &f64| (factor * sum + error.abs(), factor * count + 1.0);
        let (sum, count) = errors.iter().rev().fold((0.0, 0.0), step);
        Self { level: sum / count, floor, factor }
    }

    fn scale(&self) -> f64 {
        self.level + self.floor
    }

    fn add(&mut self, error: f64) {
        let (size, cap) = (error.abs(), CAP * self.scale());
        let counted = if size > cap { cap * (1.0 + (size / cap).ln()) } else { size };
        self.level += (1.0 - self.factor) * (counted - self.level);
    }

    /// The scale at each position from the first row's to `last`, from the errors known there.
    fn filter(&mut self, positions: &[usize], errors: &[f64], last: usize) -> Vec<f64> {
        let mut rows = positions.iter().zip(errors).peekable();
        let step = |t: usize| {
            let scale = self.scale();
            rows.next_if(|(position, _)| **position == t).into_iter().for_each(|(_, error)| self.add(*error));
            scale
        };
        (positions[0]..last + 1).map(step).collect()
    }
}

pub(super) struct ScalePath {
    pub(super) one_step: Coefficients,
    errors: AbsoluteErrors,
    /// The size of error expected at each position from `first`, from the errors up to it.
    scales: Vec<f64>,
    first: usize,
    /// Over the rows: their number, and the sums of the absolute errors and of the log scales.
    rows: f64,
    sizes: f64,
    logs: f64,
    resolution: f64,
    /// The resolution over the usual scale, at the full estimate.
    pub(super) finest: f64,
}

impl ScalePath {
    pub(super) fn new(regressors: &Regressors, rows: &Rows, variable: usize, origin: usize) -> Result<Self> {
        let (options, clean, first) = (&regressors.problem.options, &regressors.variables[variable], rows.positions[0]);
        let (columns, prior) = (regressors.columns(rows, variable), regressors.prior(rows, variable)?);
        let (count, resolution) = (rows.positions.len() as f64, clean.resolution());
        let mut weights = vec![clean.size().powi(-2); rows.positions.len()];
        let mut pass = || {
            let name = regressors.problem.design.name(variable);
            ensure!(weights.iter().all(|weight| weight.is_finite()), "`{name}` is too small to square; rescale it");
            let fit = columns.solve(&weights, &prior)?;
            let sizes: f64 = fit.errors.iter().map(|error| error.abs()).sum();
            let mut errors = AbsoluteErrors::new(&fit.errors, (FLOOR * sizes / count).max(resolution), options.factor);
            let scales = errors.filter(&rows.positions, &fit.errors, origin);
            for (weight, (&t, &error)) in weights.iter_mut().zip(rows.positions.iter().zip(&fit.errors)) {
                *weight = row_weight(options, error, scales[t - first]);
            }
            Ok((fit, errors, scales, sizes))
        };
        (0..2).try_for_each(|_| pass().map(drop))?;
        let (fit, errors, mut scales, sizes) = pass()?;

        scales.iter_mut().for_each(|scale| *scale = scale.ln());
        let logs: f64 = rows.positions.iter().map(|&t| scales[t - first]).sum();
        scales.iter_mut().for_each(|scale| *scale = tempered(*scale, logs / count));
        let (one_step, finest) = (Coefficients::new(fit), resolution / (logs / count).exp());
        Ok(Self { one_step, errors, scales, first, rows: count, sizes, logs, resolution, finest })
    }

    #[inline]
    pub(super) fn at(&self, t: usize) -> f64 {
        self.scales[t.saturating_sub(self.first)]
    }

    /// The latest scale over the usual one.
    pub(super) fn relative(&self) -> f64 {
        self.scales[self.scales.len() - 1] / (self.logs / self.rows).exp()
    }

    /// Whether the errors are too small to measure.
    pub(super) fn is_exact(&self) -> bool {
        self.errors.floor <= self.resolution
    }

    /// Moves on a period, given its row's regressors and dependent variable if it has a row.
    pub(super) fn advance(&mut self, row: Option<(&[f64], f64)>, options: &Discounting) {
        if let Some((x, y)) = row {
            let scale = self.errors.scale();
            let error = self.one_step.add_row(x, y, |error| row_weight(options, error, scale));
            self.errors.add(error);
            (self.rows, self.sizes, self.logs) = (self.rows + 1.0, self.sizes + error.abs(), self.logs + scale.ln());
            self.errors.floor = (FLOOR * self.sizes / self.rows).max(self.resolution);
        }
        self.scales.push(tempered(self.errors.scale().ln(), self.logs / self.rows));
    }
}

#[inline]
fn row_weight(options: &Discounting, error: f64, scale: f64) -> f64 {
    options.robust_weight((error / scale).powi(2)) / scale.powi(2)
}

/// A scale drawn toward the usual one, given the logarithms of both.
fn tempered(log: f64, usual: f64) -> f64 {
    (usual + PERSISTENCE * (log - usual)).exp()
}
