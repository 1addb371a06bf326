//! Coordinates without bounds, in which a prior standard deviation is about one unit.

use super::Posterior;
use crate::model::dsge::calibration::Quantity;
use crate::model::dsge::estimated::Estimated;
use crate::numeric::Vector;
use crate::numeric::quasi_newton::{Objective, Optimum};

/// One parameter's map from the whole line: a logistic curve between two bounds, an exponential beyond one.
pub(super) struct Axis {
    low: f64,
    high: f64,
    /// The prior's standard deviation, or a like figure where that is of no use.
    pub(super) spread: f64,
    /// A typical value.
    pub(super) centre: f64,
    /// The change in the curve's argument for one unit.
    unit: f64,
}

impl Axis {
    pub(super) fn new(entry: &Estimated) -> Self {
        let (low, high) = entry.bounds;
        let (centre, spread) = match &entry.prior {
            Some(prior) => (prior.mean, prior.sd.min(prior.mean - prior.bounds.0)),
            None if matches!(entry.quantity, Quantity::Deviation(_)) && entry.start > 0.0 => {
                (entry.start, 0.5 * entry.start)
            }
            None => (entry.start, 0.5 * entry.start.abs().max(0.2)),
        };
        let spread = spread.min((high - low) / 12f64.sqrt());
        let centre = centre.max(low + 0.5 * spread).min(high - 0.5 * spread);
        // A bound too far off to matter would only cost digits.
        let distant = |bound: f64| (bound - centre).abs() > 1e4 * spread;
        let low = if distant(low) { f64::NEG_INFINITY } else { low };
        let mut axis = Self { low, high: if distant(high) { f64::INFINITY } else { high }, spread, centre, unit: 1.0 };
        axis.unit = (spread / axis.stretch(axis.coordinate(centre)).0).min(1.0);
        axis
    }

    fn value(&self, coordinate: f64) -> f64 {
        let u = self.unit * coordinate;
        match (self.low.is_finite(), self.high.is_finite()) {
            (true, true) if u > 0.0 => self.high - (self.high - self.low) / (1.0 + u.exp()),
            (true, true) => self.low + (self.high - self.low) / (1.0 + (-u).exp()),
            (true, false) => self.low + u.exp(),
            (false, true) => self.high - (-u).exp(),
            (false, false) => self.centre + self.spread * u,
        }
    }

    /// Of a value strictly within the bounds.
    pub(super) fn coordinate(&self, value: f64) -> f64 {
        let log_gap = |gap: f64| if gap.is_finite() { gap.ln() } else { 0.0 };
        if self.low.is_finite() || self.high.is_finite() {
            (log_gap(value - self.low) - log_gap(self.high - value)) / self.unit
        } else {
            (value - self.centre) / (self.spread * self.unit)
        }
    }

    /// The derivative of the value, and the derivative of that derivative's log.
    fn stretch(&self, coordinate: f64) -> (f64, f64) {
        let u = self.unit * coordinate;
        let (slope, growth) = match (self.low.is_finite(), self.high.is_finite()) {
            (true, true) => ((self.high - self.low) / (2.0 + 2.0 * u.cosh()), -(0.5 * u).tanh()),
            (true, false) => (u.exp(), 1.0),
            (false, true) => ((-u).exp(), -1.0),
            (false, false) => (self.spread, 0.0),
        };
        (self.unit * slope, self.unit * growth)
    }

    /// The nearest value that is at least this share of the spread from each bound.
    pub(super) fn inside(&self, value: f64, margin: f64) -> f64 {
        value.max(self.low + margin * self.spread).min(self.high - margin * self.spread)
    }
}

/// A sampler's way through the coordinates.
pub(super) struct Chain {
    /// Points with their log densities.
    pub(super) kept: Vec<(Vector, f64)>,
    pub(super) acceptance: f64,
    pub(super) scale: f64,
}

/// The log posterior over the coordinates.
#[derive(Clone, Copy)]
pub(super) struct LogPosterior<'a> {
    pub(super) posterior: &'a Posterior<'a>,
    /// With the Jacobian it is the coordinates' own density, which never peaks on a bound. Without, its peak is the mode.
    pub(super) jacobian: bool,
}

impl Posterior<'_> {
    pub(super) fn values(&self, point: &Vector) -> Vec<f64> {
        self.axes.iter().zip(point).map(|(axis, &coordinate)| axis.value(coordinate)).collect()
    }

    /// The coordinates of these values, once moved `margin` spreads inside their bounds.
    pub(super) fn point(&self, values: &[f64], margin: f64) -> Vector {
        Vector::from_fn(values.len(), |i, _| self.axes[i].coordinate(self.axes[i].inside(values[i], margin)))
    }

    pub(super) fn stretches(&self, point: &Vector) -> Vector {
        Vector::from_fn(point.len(), |i, _| self.axes[i].stretch(point[i]).0)
    }
}

impl LogPosterior<'_> {
    /// The value and the gradient at once. None where the model has no likelihood.
    pub(super) fn with_gradient(&self, point: &Vector) -> Option<(f64, Vector)> {
        let (log_density, gradient) = self.posterior.with_gradient(&self.posterior.values(point))?;
        Some((self.value_from(point, log_density), self.gradient_from(point, &gradient)))
    }

    /// From the log density of the parameters as written.
    fn value_from(&self, point: &Vector, log_density: f64) -> f64 {
        if self.jacobian && log_density.is_finite() {
            log_density + self.posterior.stretches(point).map(f64::ln).sum()
        } else {
            log_density
        }
    }

    fn gradient_from(&self, point: &Vector, gradient: &[f64]) -> Vector {
        Vector::from_fn(point.len(), |i, _| {
            let (slope, growth) = self.posterior.axes[i].stretch(point[i]);
            gradient[i] * slope + if self.jacobian { growth } else { 0.0 }
        })
    }
}

impl Objective for LogPosterior<'_> {
    fn value(&self, point: &Vector) -> f64 {
        self.value_from(point, self.posterior.log_density(&self.posterior.values(point)))
    }

    fn gradient(&self, point: &Vector) -> Vector {
        self.gradient_from(point, &self.posterior.gradient(&self.posterior.values(point)))
    }

    /// The coordinates flatten out toward a bound, so a search can stall there though the posterior rises inward.
    fn escape(&self, mut best: Optimum) -> Optimum {
        let values = self.posterior.values(&best.point);
        for (i, axis) in self.posterior.axes.iter().enumerate() {
            for inner in [0.003, 0.1].map(|margin| axis.inside(values[i], margin)) {
                if inner != values[i] {
                    let mut point = best.point.clone();
                    point[i] = axis.coordinate(inner);
                    let value = self.value(&point);
                    if value > best.value {
                        best = Optimum { point, value, ..best };
                    }
                }
            }
        }
        best
    }
}
