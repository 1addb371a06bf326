//! The joint law of a forecast over all its horizons, and what follows from it: conditional forecasts, derived
//! quantities, simulated paths and the probabilities of events.
//!
//! Given a posterior draw the future is normal. Conditioning and linear filters keep it so, and the results are again
//! exact mixtures of normals. Paths are recomputed when needed, never stored.

mod conditions;
mod derived;
mod responses;
mod simulation;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use self::conditions::Condition;
use self::derived::Filter;
pub(crate) use self::simulation::PathEvent;
use super::{Fit, Fitted, Forecast, GaussianPath};
use crate::density::{Joint, JointDraws};
use crate::error::{bail, ensure};
use crate::numeric::linear::dot;
use crate::{Result, limits, runtime};

/// A fit's paths, and what has been done to them.
#[derive(Clone)]
pub(crate) struct Paths {
    fitted: Arc<dyn Fitted>,
    variables: usize,
    /// In the order applied.
    operations: Vec<Operation>,
    /// The draws that count, with weights that sum to one; none if all count alike.
    weights: Option<Arc<[(usize, f64)]>>,
}

#[derive(Clone)]
enum Operation {
    Condition(Arc<[Condition]>),
    Filter(Arc<Filter>),
}

impl Paths {
    /// None for a model that forecasts each horizon on its own.
    pub(crate) fn of(fit: &Fit) -> Option<Self> {
        let variables = fit.model.family().variables().len();
        (fit.fitted.path_count() > 0).then(|| Self {
            fitted: fit.fitted.clone(),
            variables,
            operations: Vec::new(),
            weights: None,
        })
    }

    fn then(&self, operation: Operation) -> Self {
        Self { operations: self.operations.iter().cloned().chain([operation]).collect(), ..self.clone() }
    }

    fn draws(&self) -> Vec<(usize, f64)> {
        let count = self.fitted.path_count();
        self.weights.as_deref().map_or_else(|| (0..count).map(|draw| (draw, 1.0 / count as f64)).collect(), Vec::from)
    }

    /// One draw's path of at least `horizon` periods, and ln of its density of all the conditions.
    fn path(&self, draw: usize, horizon: usize) -> Result<(GaussianPath, f64)> {
        runtime::check_interrupt()?;
        let needed = self.operations.iter().rev().fold(horizon, |horizon, operation| match operation {
            Operation::Condition(conditions) => {
                conditions.iter().map(|condition| condition.horizon).fold(horizon, usize::max)
            }
            Operation::Filter(filter) => filter.end(horizon),
        });
        check_length(needed, self.variables)?;
        let (mut path, mut log_density) = (self.fitted.path(draw, needed)?, 0.0);
        for operation in &self.operations {
            match operation {
                Operation::Condition(conditions) => {
                    log_density += conditions::impose(&mut path, conditions, self.variables)?
                }
                Operation::Filter(filter) => path = filter.apply(&path),
            }
        }
        Ok((path, log_density))
    }

    /// The density of some variables at each of some ascending horizons.
    fn joints(&self, variables: &[usize], horizons: &[usize]) -> Result<Vec<Joint>> {
        let (draws, last) = (self.draws(), horizons.last().copied().unwrap_or(1));
        let weights = self.weights.as_ref().map(|_| draws.iter().map(|draw| draw.1).collect());
        let empty = JointDraws { weights, ..JointDraws::new(variables.len(), f64::INFINITY, 0) };
        let mut joints = vec![empty; horizons.len()];
        for (draw, _) in draws {
            let path = self.path(draw, last)?.0;
            for (joint, &horizon) in joints.iter_mut().zip(horizons) {
                path.add_to(joint, variables.iter().map(|variable| (horizon - 1) * self.variables + variable), 1.0);
            }
        }
        joints.into_iter().map(Joint::of_draws).collect()
    }
}

/// Refuses paths whose loadings would be too many to hold and work through for every draw.
pub(crate) fn check_length(horizon: usize, variables: usize) -> Result<()> {
    ensure!(
        horizon * variables <= limits::PATH,
        "a path of {variables} variables can have at most {} periods, not {horizon}",
        limits::PATH / variables
    );
    Ok(())
}

impl GaussianPath {
    /// Adds the law of some rows to a mixture, with its covariance multiplied by `factor`.
    ///
    /// A value that is known exactly gets a standard deviation of a billionth of itself, as a density needs some width.
    pub(crate) fn add_to(&self, joint: &mut JointDraws, rows: impl Iterator<Item = usize>, factor: f64) {
        let rows: Vec<(f64, Vec<f64>)> =
            rows.map(|row| (self.mean[row], self.loading.row(row).iter().copied().collect())).collect();
        joint.push(
            |i| rows[i].0,
            |i, j| match factor * dot(&rows[i].1, &rows[j].1) {
                0.0 if i == j => (1e-9 * rows[i].0).powi(2).max(1e-30),
                covariance => covariance,
            },
        );
    }
}

impl Forecast {
    fn paths(&self) -> Result<&Paths> {
        match &self.paths {
            Some(paths) => Ok(paths),
            None => bail!(
                "`{}` gives each horizon on its own, with no paths that link them; use `model.fit(data).forecast(h)` with a model that iterates, such as VAR, BVAR or DSGE",
                self.name
            ),
        }
    }

    fn last_horizon(&self) -> usize {
        self.steps.last().map_or(0, |step| step.0)
    }

    /// This forecast with other paths, and their densities for horizons 1 to `horizon`.
    fn with_paths(&self, paths: Paths, horizon: usize) -> Result<Self> {
        let (variables, horizons): (Vec<usize>, Vec<usize>) = ((0..paths.variables).collect(), (1..=horizon).collect());
        let steps = horizons.iter().copied().zip(paths.joints(&variables, &horizons)?).collect();
        Ok(Self { steps, paths: Some(paths), ..self.clone() })
    }
}
