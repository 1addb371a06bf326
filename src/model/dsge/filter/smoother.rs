//! What the whole sample says about each period's variables and shocks, and what each shock has contributed.

use super::whole::Whole;
use super::{Observables, ReducedForm, error_root};
use crate::Result;
use crate::data::{Frame, Series};
use crate::model::dsge::calibration::Calibration;
use crate::model::dsge::file::Start;
use crate::model::dsge::solve::{Equations, Solution};
use crate::numeric::Vector;
use crate::numeric::linear::{add_scaled, dot};
use crate::numeric::state_space::Observation;

/// The smoothed deviations from the steady state in the first period, and the smoothed shocks of each.
pub(in crate::model::dsge) struct History<'a> {
    model: &'a Equations,
    solution: Solution,
    sample: &'a Observables,
    first: Vec<f64>,
    shocks: Vec<Vector>,
    /// The mean and the slope of each observed series.
    means: Vec<f64>,
    trends: Vec<f64>,
}

/// Every variable's deviation, from last period's states and this period's shocks.
fn advanced(solution: &Solution, states: impl Iterator<Item = f64>, shocks: &Vector) -> Vec<f64> {
    let causes: Vec<f64> = states.chain(shocks.iter().copied()).collect();
    (0..solution.rule.rows).map(|i| dot(solution.rule.row(i), &causes)).collect()
}

impl<'a> History<'a> {
    pub(in crate::model::dsge) fn new(
        model: &'a Equations,
        calibration: &Calibration,
        sample: &'a Observables,
    ) -> Result<Self> {
        let solution = model.solve(calibration)?;
        let (errors, impulses) = (error_root(model, calibration, sample)?, model.impulses(calibration, &solution)?);
        let (whole, root) = (Whole::new(model, &solution, &impulses, &errors)?, calibration.root(&model.shocks())?);
        let (means, trends) = (ReducedForm::means(model, &solution, sample), model.trends(calibration));
        // A period with no data holds the states before the sample. A wide start is a law for the first period itself.
        let earlier = usize::from(!matches!(model.declared.start, Start::Wide(_)));
        let mut observations = vec![Observation::default(); earlier];
        observations.extend(whole.observations(sample.detrended(&trends).periods(), &means));
        whole.filtered(&observations, 0)?;
        let states = whole.space.smoothed_means(&observations)?;
        let shocks_in = |state: &Vector| &root * state.rows(state.len() - whole.shocks, whole.shocks);
        let mut shocks: Vec<Vector> = states[earlier..].iter().map(shocks_in).collect();
        let first = if let Start::Wide(variance) = model.declared.start {
            let mut first = vec![0.0; model.size];
            whole.variables.iter().zip(&states[0]).for_each(|(&i, value)| first[i] = *value);
            // As in Dynare, the first shocks are their covariance with the variables times P⁻¹α.
            shocks[0] = &root * Vector::from_fn(whole.shocks, |j, _| dot(impulses.row(j), &first) / variance);
            first
        } else {
            advanced(&solution, (&whole.states * &states[0]).iter().copied(), &shocks[0])
        };
        Ok(Self { model, solution, sample, first, shocks, means, trends })
    }

    /// Each period's deviations, from those of the first and the later shocks.
    fn deviations(&self, first: Vec<f64>, shocks: &[Vector]) -> Vec<Vec<f64>> {
        let mut path = vec![first];
        for (before, shocks) in shocks.iter().skip(1).enumerate() {
            path.push(advanced(&self.solution, self.model.states.iter().map(|&i| path[before][i]), shocks));
        }
        path
    }

    fn series(&self, values: impl Iterator<Item = f64>) -> Series {
        Series::unchecked(self.sample.first, values.collect())
    }

    /// The smoothed values or, for a variable, its decomposition.
    pub(in crate::model::dsge) fn frame(&self, variable: Option<&str>) -> Result<Frame> {
        variable.map_or_else(|| self.smoothed(), |name| self.decomposition(self.model.declared.variable(name)?))
    }

    /// Every declared variable, with its steady state or mean and any trend, and then every shock.
    fn smoothed(&self) -> Result<Frame> {
        let (declared, deviations) = (&self.model.declared, self.deviations(self.first.clone(), &self.shocks));
        let variable = |(i, name): (usize, &String)| {
            let level = |t: usize| match declared.observed.iter().position(|&variable| variable == i) {
                Some(series) => {
                    self.means[series] + self.trends.get(series).map_or(0.0, |slope| slope * self.sample.time(t))
                }
                None => self.solution.around.steady[i],
            };
            (name.clone(), self.series(deviations.iter().enumerate().map(|(t, now)| level(t) + now[i])))
        };
        let variables = declared.variables.iter().enumerate().filter(|(i, _)| !declared.is_hidden(*i)).map(variable);
        let shock =
            |(j, name): (usize, &String)| (name.clone(), self.series(self.shocks.iter().map(|shocks| shocks[j])));
        Frame::new(variables.chain(declared.shocks.iter().enumerate().map(shock)))
    }

    /// A column for each shock, and one for the states before the sample. They add up to the variable's deviation.
    fn decomposition(&self, variable: usize) -> Result<Frame> {
        let mut rest: Vec<f64> =
            self.deviations(self.first.clone(), &self.shocks).iter().map(|now| now[variable]).collect();
        let mut parts = Vec::new();
        for (j, name) in self.model.declared.shocks.iter().enumerate() {
            let alone = |shocks: &Vector| Vector::from_fn(shocks.len(), |k, _| if k == j { shocks[j] } else { 0.0 });
            let shocks: Vec<Vector> = self.shocks.iter().map(alone).collect();
            let first = advanced(&self.solution, self.model.states.iter().map(|_| 0.0), &shocks[0]);
            let part: Vec<f64> = self.deviations(first, &shocks).iter().map(|now| now[variable]).collect();
            add_scaled(&mut rest, -1.0, &part);
            parts.push((name.clone(), self.series(part.into_iter())));
        }
        Frame::new(parts.into_iter().chain([("initial values".to_owned(), self.series(rest.into_iter()))]))
    }
}
