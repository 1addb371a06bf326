//! What the whole sample says about each period's variables and shocks, and what each shock has contributed.

use super::whole::Whole;
use super::{Observables, ReducedForm, error_root};
use crate::Result;
use crate::data::{Frame, Series};
use crate::model::dsge::calibration::Calibration;
use crate::model::dsge::solve::{Equations, Solution};
use crate::numeric::Vector;
use crate::numeric::linear::dot;
use crate::numeric::state_space::Observation;

/// The smoothed states before the first period, and the smoothed shocks of each.
pub(in crate::model::dsge) struct History<'a> {
    model: &'a Equations,
    solution: Solution,
    sample: &'a Observables,
    initial: Vec<f64>,
    shocks: Vec<Vector>,
    /// The mean and the slope of each observed series.
    means: Vec<f64>,
    trends: Vec<f64>,
}

impl<'a> History<'a> {
    pub(in crate::model::dsge) fn new(
        model: &'a Equations,
        calibration: &Calibration,
        sample: &'a Observables,
    ) -> Result<Self> {
        let solution = model.solve(calibration)?;
        let errors = error_root(model, calibration, sample)?;
        let whole = Whole::new(model, &solution, &model.impulses(calibration, &solution)?, &errors)?;
        let (means, trends) = (ReducedForm::means(model, &solution, sample), model.trends(calibration));
        // A period with no data comes first, to hold the states from which the sample starts.
        let mut observations = vec![Observation::default()];
        observations.extend(whole.observations(sample.detrended(&trends).periods(), &means));
        whole.filtered(&observations, 0)?;
        let (states, root) = (whole.space.smoothed_means(&observations)?, calibration.root(&model.shocks())?);
        let shocks =
            states[1..].iter().map(|state| &root * state.rows(state.len() - whole.shocks, whole.shocks)).collect();
        let initial = (&whole.states * &states[0]).as_slice().to_vec();
        Ok(Self { model, solution, sample, initial, shocks, means, trends })
    }

    /// Each period's deviations from the steady state that follow from these first states, and the shocks that count.
    fn deviations(&self, mut states: Vec<f64>, counts: impl Fn(usize) -> bool) -> Vec<Vec<f64>> {
        let period = |shocks: &Vector| {
            states.extend(shocks.iter().enumerate().map(|(j, shock)| if counts(j) { *shock } else { 0.0 }));
            let now: Vec<f64> = (0..self.model.size).map(|i| dot(self.solution.rule.row(i), &states)).collect();
            states = self.model.states.iter().map(|&i| now[i]).collect();
            now
        };
        self.shocks.iter().map(period).collect()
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
        let (declared, deviations) = (&self.model.declared, self.deviations(self.initial.clone(), |_| true));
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
        let part = |states: Vec<f64>, shock: Option<usize>| {
            self.series(self.deviations(states, |j| Some(j) == shock).iter().map(|now| now[variable]))
        };
        let shocks = self.model.declared.shocks.iter().enumerate();
        let parts = shocks.map(|(j, name)| (name.clone(), part(vec![0.0; self.initial.len()], Some(j))));
        Frame::new(parts.chain([("initial values".to_owned(), part(self.initial.clone(), None))]))
    }
}
