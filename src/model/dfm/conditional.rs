//! The law of any values, past or future, given the data and the parameters.

use super::layout::Layout;
use super::panel::{Columns, Panel, Units};
use super::system::{Parameters, Positions, System};
use crate::Result;
use crate::numeric::state_space::{Combination, Normal};

/// The mean of one variable over some of the model's periods, in the data's units.
#[derive(Clone, Debug)]
pub(super) struct Quantity {
    pub(super) variable: usize,
    pub(super) periods: Vec<usize>,
}

/// A model with its parameters, and the data that it is conditioned on.
pub(super) struct Conditional<'a> {
    layout: &'a Layout,
    units: &'a [Units],
    parameters: &'a Parameters,
    columns: &'a Columns,
    pub(super) panel: Panel,
    positions: Positions,
}

/// A missing value of an error that is not in the state, between the nearest periods in which its variable has one.
struct Bridge {
    variable: usize,
    period: usize,
    before: Option<usize>,
    after: Option<usize>,
}

impl<'a> Conditional<'a> {
    pub(super) fn new(
        layout: &'a Layout,
        units: &'a [Units],
        parameters: &'a Parameters,
        columns: &'a Columns,
    ) -> Result<Self> {
        let panel = Panel::new(layout, columns, units);
        Ok(Self { positions: Positions::new(layout, &panel)?, layout, units, parameters, columns, panel })
    }

    pub(super) fn system(&self) -> Result<System> {
        self.parameters.system(self.layout, &self.positions, &self.panel)
    }

    fn bridge(&self, variable: usize, period: usize) -> Bridge {
        let column = &self.panel.columns[variable];
        let has_value = |&t: &usize| !column[t].is_nan();
        let before = (0..period.min(column.len())).rfind(has_value);
        Bridge { variable, period, before, after: (period + 1..column.len()).find(has_value) }
    }

    /// The covariance of an error in two periods, given only its value before the gap.
    fn forward_covariance(&self, gap: &Bridge, a: usize, b: usize) -> f64 {
        let equation = &self.parameters.equations[gap.variable];
        equation.persistence.powi(a.abs_diff(b) as i32) * equation.error_variance(&self.panel, gap.before, a.min(b))
    }

    /// The weight of the error after the gap in the mean of the missing one.
    fn pull(&self, gap: &Bridge) -> f64 {
        let covariance = |a: usize, b: usize| self.forward_covariance(gap, a, b);
        gap.after.map_or(0.0, |after| covariance(gap.period, after) / covariance(after, after))
    }

    /// The periods whose errors give the mean of the missing one, with their weights.
    fn neighbours(&self, gap: &Bridge) -> impl Iterator<Item = (usize, f64)> {
        let (pull, rho) = (self.pull(gap), self.parameters.equations[gap.variable].persistence);
        let before = gap.before.map(|before| {
            let carried = |to: usize| rho.powi((to - before) as i32);
            (before, carried(gap.period) - pull * gap.after.map_or(0.0, carried))
        });
        before.into_iter().chain(gap.after.map(|after| (after, pull))).filter(|(_, weight)| weight.abs() > 1e-15)
    }

    /// The covariance of what the neighbours leave unknown of two missing errors.
    fn leftover(&self, a: &Bridge, b: &Bridge) -> f64 {
        if (a.variable, a.before) != (b.variable, b.before) {
            return 0.0;
        }
        let explained = a.after.map_or(0.0, |after| self.pull(a) * self.forward_covariance(a, b.period, after));
        self.forward_covariance(a, a.period, b.period) - explained
    }

    pub(super) fn law(&self, quantities: &[Quantity]) -> Result<Normal> {
        let (mut constants, mut combinations, mut bridges) = (Vec::new(), Vec::new(), Vec::new());
        for (k, Quantity { variable, periods }) in quantities.iter().enumerate() {
            let (Units { mean, sd, .. }, share) = (self.units[*variable], 1.0 / periods.len() as f64);
            let loading = self.positions.loading(self.layout, *variable, &self.parameters.equations[*variable]);
            let scaled = |factor: f64| loading.iter().map(|&(state, weight)| (state, factor * weight)).collect();
            let (mut constant, mut combination) = (0.0, Combination::new());
            for &t in periods {
                if let Some(value) = self.columns[*variable].get(t).filter(|value| !value.is_nan()) {
                    constant += share * value;
                    continue;
                }
                constant += share * mean;
                combination.push((t, scaled(share * sd)));
                if self.positions.errors[*variable].is_none() {
                    let bridge = self.bridge(*variable, t);
                    for (period, weight) in self.neighbours(&bridge) {
                        constant += share * sd * weight * self.panel.columns[*variable][period];
                        combination.push((period, scaled(-share * sd * weight)));
                    }
                    bridges.push((k, share * sd, bridge));
                }
            }
            constants.push(constant);
            combinations.push(combination);
        }
        let mut system = self.system()?;
        let last = quantities.iter().flat_map(|quantity| &quantity.periods).max().copied().unwrap_or(0);
        (self.panel.periods()..=last).for_each(|t| system.push(Vec::new(), self.panel.scale(t)));
        let mut law = system.space.joint(&system.observations, &combinations)?;
        law.mean.iter_mut().zip(constants).for_each(|(mean, constant)| *mean += constant);
        for (i, left, a) in &bridges {
            crate::runtime::check_interrupt()?;
            bridges.iter().for_each(|(j, right, b)| law.covariance[(*i, *j)] += left * right * self.leftover(a, b));
        }
        Ok(law)
    }
}
