//! The posterior of the estimated parameters: its mode, draws from it, and its integral.

mod chains;
mod coordinates;
mod evidence;
mod metropolis;
mod mode;
mod nuts;
mod tuning;

pub(super) use self::chains::Chains;
pub(super) use self::evidence::Curvature;
pub(super) use self::mode::Mode;
use super::Dsge;
use super::calibration::{Calibration, Quantity};
use super::estimated::Estimated;
use super::filter::{Observables, ReducedForm};
use super::solve::Solution;
use crate::Result;

/// The filter's tolerance in the gradient that steers NUTS. The draws rest on the exact density, so an error in that
/// gradient costs only acceptance.
const STEERING: f64 = 0.03;

/// The log posterior as a function of the estimated parameters, in the order of `estimated_params`.
pub(super) struct Posterior<'a> {
    dsge: &'a Dsge,
    sample: &'a Observables,
    entries: &'a [Estimated],
    axes: Vec<coordinates::Axis>,
    /// A steady state from which to search for others.
    near: Option<Vec<f64>>,
}

/// The sum of the log prior densities; minus infinity outside the bounds.
pub(super) fn log_prior(entries: &[Estimated], values: &[f64]) -> f64 {
    let term = |(entry, value): (&Estimated, &f64)| match &entry.prior {
        _ if !(entry.bounds.0..=entry.bounds.1).contains(value) => f64::NEG_INFINITY,
        Some(prior) => prior.log_density(*value),
        None => 0.0,
    };
    entries.iter().zip(values).map(term).sum()
}

impl<'a> Posterior<'a> {
    pub(super) fn new(dsge: &'a Dsge, sample: &'a Observables) -> Self {
        let entries = &dsge.equations.declared.estimated[..];
        let near = dsge.equations.linearise(&dsge.calibration.parameters, None).ok().map(|around| around.steady);
        Self { dsge, sample, entries, axes: entries.iter().map(coordinates::Axis::new).collect(), near }
    }

    pub(super) fn calibration(&self, values: &[f64]) -> Calibration {
        let mut calibration = self.dsge.calibration.clone();
        self.entries.iter().zip(values).for_each(|(entry, &value)| calibration.set(entry.quantity, value));
        calibration
    }

    fn solution(&self, calibration: &Calibration) -> Option<Solution> {
        let model = &self.dsge.equations;
        model.try_solve(model.linearise(&calibration.parameters, self.near.as_deref()).ok()?)
    }

    /// The state space at these values, or at the calibration if there are none; or why there is no such thing.
    pub(super) fn reduced_form(&self, values: &[f64]) -> Result<ReducedForm> {
        let (model, calibration) = (&self.dsge.equations, self.calibration(values));
        let solution = self.solution(&calibration).map_or_else(|| model.solve(&calibration), Ok)?;
        ReducedForm::new(model, &calibration, &solution, self.sample, false)
    }

    /// Minus infinity wherever the model has no likelihood.
    pub(super) fn log_density(&self, values: &[f64]) -> f64 {
        let prior = log_prior(self.entries, values);
        let likelihood = || {
            let calibration = self.calibration(values);
            let solution = self.solution(&calibration)?;
            let space = ReducedForm::new(&self.dsge.equations, &calibration, &solution, self.sample, false).ok()?;
            space.log_likelihood(self.sample).ok()
        };
        prior.is_finite().then(likelihood).flatten().map_or(f64::NEG_INFINITY, |likelihood| prior + likelihood)
    }

    /// The gradient at a point where the density is positive.
    pub(super) fn gradient(&self, values: &[f64]) -> Vec<f64> {
        self.analytic_gradient(values, 0.0).map_or_else(|| self.numerical_gradient(values), |found| found.1)
    }

    /// The log density, and a gradient that is close enough to steer by. None where the model has no likelihood.
    fn with_gradient(&self, values: &[f64]) -> Option<(f64, Vec<f64>)> {
        let prior = Some(log_prior(self.entries, values)).filter(|prior| prior.is_finite())?;
        match self.analytic_gradient(values, STEERING) {
            Some((likelihood, gradient)) => Some((prior + likelihood, gradient)),
            None => Some(self.log_density(values))
                .filter(|density| density.is_finite())
                .map(|density| (density, self.numerical_gradient(values))),
        }
    }

    fn step(&self, values: &[f64], i: usize) -> f64 {
        1e-6 * values[i].abs().max(0.01 * self.axes[i].spread)
    }

    /// The log likelihood, and the log posterior's gradient by one pass back through the filter, the solution and the
    /// steady state. It is exact if the `tolerance` for the filter is zero.
    pub(super) fn analytic_gradient(&self, values: &[f64], tolerance: f64) -> Option<(f64, Vec<f64>)> {
        let (model, mut calibration) = (&self.dsge.equations, self.calibration(values));
        let solution = self.solution(&calibration)?;
        let space = ReducedForm::new(model, &calibration, &solution, self.sample, true).ok()?;
        let score = space.score(model, &calibration, &solution, self.sample, tolerance)?;
        let parameters = score.parameters(model, &calibration.parameters, &solution.around)?;
        let slope = |(i, entry): (usize, &Estimated)| {
            let likelihood = match entry.quantity {
                Quantity::Parameter(i) => parameters[i],
                // Covariances are at most quadratic in these, so a central difference is exact.
                Quantity::Deviation(source) | Quantity::Correlation(source, _) => {
                    let step = self.step(values, i);
                    let [up, down, _] = [step, -step, 0.0].map(|step| {
                        calibration.set(entry.quantity, values[i] + step);
                        score.weigh(model, &calibration, source)
                    });
                    (up - down) / (2.0 * step)
                }
            };
            let prior = entry.prior.as_ref().map_or(0.0, |prior| prior.slope(values[i]));
            Some(likelihood + prior).filter(|slope| slope.is_finite())
        };
        Some((score.log_likelihood, self.entries.iter().enumerate().map(slope).collect::<Option<_>>()?))
    }

    /// Central differences, or one-sided ones at an edge.
    pub(super) fn numerical_gradient(&self, values: &[f64]) -> Vec<f64> {
        let centre = self.log_density(values);
        let slope = |i: usize| {
            let quotient = |step: f64| {
                let mut moved = values.to_vec();
                moved[i] += step;
                Some((self.log_density(&moved) - centre) / step).filter(|slope| slope.is_finite())
            };
            match (quotient(10.0 * self.step(values, i)), quotient(-10.0 * self.step(values, i))) {
                (Some(up), Some(down)) => 0.5 * (up + down),
                (up, down) => up.or(down).unwrap_or(0.0),
            }
        };
        (0..values.len()).map(slope).collect()
    }
}
