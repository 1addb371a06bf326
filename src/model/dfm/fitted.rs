//! An estimated factor model, conditioned on data: its forecasts, its factors and the weights that it gives to news.

use std::sync::Arc;

use super::conditional::{Conditional, Quantity};
use super::em::Convergence;
use super::layout::Layout;
use super::panel::{self, Columns, Panel, Units};
use super::system::Parameters;
use crate::data::{Cell, Frame, Period, Series, Table};
use crate::density::Joint;
use crate::error::ensure;
use crate::model::{Fitted, GaussianPath, Request, Surprise};
use crate::numeric::Vector;
use crate::numeric::linear::semidefinite_root;
use crate::{Error, Result};

pub(super) struct Estimates {
    pub(super) layout: Layout,
    /// The model's first period.
    pub(super) first: Period,
    pub(super) units: Vec<Units>,
    pub(super) parameters: Parameters,
    pub(super) convergence: Convergence,
}

pub(crate) struct DfmFit {
    estimates: Arc<Estimates>,
    columns: Columns,
    origin: Period,
}

impl DfmFit {
    pub(super) fn new(estimates: Arc<Estimates>, data: &Frame, origin: Period) -> Result<Self> {
        let Estimates { layout, first, .. } = &*estimates;
        ensure!(
            origin.last_at(layout.frequency) >= *first,
            "the data end in {origin}, before the model starts in {first}"
        );
        Ok(Self { columns: panel::columns(layout, data, *first)?, estimates, origin })
    }

    pub(super) fn conditional(&self) -> Result<Conditional<'_>> {
        let Estimates { layout, units, parameters, .. } = &*self.estimates;
        Conditional::new(layout, units, parameters, &self.columns)
    }

    /// A variable at a date of its own frequency, or its mean over a coarser one.
    fn quantity(&self, variable: usize, date: Period) -> Result<Quantity> {
        let Estimates { layout, first, .. } = &*self.estimates;
        let own = layout.variables[variable].frequency;
        ensure!(date.first_at(layout.frequency) >= *first, "{date} is before the model starts, in {first}");
        let ends = date.first_at(own).through(date.last_at(own)).map(|date| date.last_at(layout.frequency));
        Ok(Quantity { variable, periods: ends.map(|end| (end - *first) as usize).collect() })
    }

    /// These variables at the first horizon, then at the next, and so on.
    fn ahead(&self, variables: &[usize], horizons: &[usize]) -> Result<Vec<Quantity>> {
        let dates = horizons.iter().map(|&horizon| self.origin + horizon as i64);
        dates.flat_map(|date| variables.iter().map(move |&variable| self.quantity(variable, date))).collect()
    }

    /// The smoothed factors.
    pub(crate) fn factors(&self) -> Result<Frame> {
        let (system, Estimates { layout, first, .. }) = (self.conditional()?.system()?, &*self.estimates);
        let states = system.space.smoothed_means(&system.observations)?;
        let factor = |j: usize| Series::unchecked(*first, states.iter().map(|state| state[j]).collect());
        Frame::new(layout.factor_names.iter().enumerate().map(|(j, name)| (name, factor(j))))
    }
}

impl Fitted for DfmFit {
    fn forecast(&self, variables: &[usize], horizons: &[usize]) -> Result<Vec<Joint>> {
        let (conditional, m, mut joints) = (self.conditional()?, variables.len(), Vec::new());
        for horizons in horizons.chunks((200 / m).max(1)) {
            let law = conditional.law(&self.ahead(variables, horizons)?)?;
            for first in (0..horizons.len()).map(|step| step * m) {
                // A value that is already out gets a standard deviation of a billionth of itself.
                let least = |i: usize| (1e-9 * law.mean[first + i]).powi(2).max(1e-30);
                let covariance = |i: usize, j: usize| match law.covariance[(first + i, first + j)] {
                    variance if i == j => variance.max(least(i)),
                    covariance => covariance,
                };
                joints.push(Joint::student(m, f64::INFINITY, |i| law.mean[first + i], covariance)?);
            }
        }
        Ok(joints)
    }

    fn summary(&self) -> Result<Table> {
        let Estimates { layout, first, units, parameters, convergence } = &*self.estimates;
        let conditional = self.conditional()?;
        let (system, panel) = (conditional.system()?, &conditional.panel);
        let row = |i: usize| {
            let (variable, equation) = (&layout.variables[i], &parameters.equations[i]);
            let loads = |j: usize| {
                if units[i].is_used && variable.factors.contains(&j) { equation.loadings[j] } else { f64::NAN }
            };
            let count = panel.columns[i].iter().filter(|value| !value.is_nan()).count();
            let labels = [variable.name.as_str().into(), variable.frequency.to_string().into(), count.into()];
            let numbers = (0..layout.factors()).map(loads).chain([equation.persistence, equation.variance.sqrt()]);
            labels.into_iter().chain(numbers.map(Cell::from)).collect()
        };
        let factors = layout.factor_names.iter().map(String::as_str);
        let columns = ["name", "frequency", "values"].into_iter().chain(factors).chain(["error_ar", "error_sd"]);
        let likelihood = system.space.filter(&system.observations)?.log_likelihood + system.constant;
        let mut table = Table::new("", columns, (0..units.len()).map(row).collect()).with_note(format!(
            "Loadings of the standardised variables, {first} to {}. \
             Log likelihood {likelihood:.2} after {} EM iterations{}.",
            *first + (panel.periods() as i64 - 1),
            convergence.iterations,
            if convergence.has_settled { "" } else { ", and still moving" }
        ));
        let turbulent: Vec<usize> = (0..panel.periods()).filter(|&t| panel.scale(t) > 1.0).collect();
        if let Some(&worst) = turbulent.iter().max_by(|&&a, &&b| panel.scale(a).total_cmp(&panel.scale(b))) {
            table = table.with_note(format!(
                "Shocks are scaled up in {} turbulent periods, most in {} ({:.1} times).",
                turbulent.len(),
                *first + worst as i64,
                panel.scale(worst)
            ));
        }
        Ok(table)
    }

    fn advanced(&self, request: &Request) -> Result<Arc<dyn Fitted>> {
        Ok(Arc::new(Self::new(self.estimates.clone(), request.data, request.origin)?))
    }

    /// The weights are those of the regression of the variable on the new values, given the old ones.
    fn surprises(&self, data: &Frame, variable: usize, date: Period) -> Result<Vec<Surprise>> {
        let Estimates { layout, first, units, .. } = &*self.estimates;
        let later = panel::columns(layout, data, *first)?;
        let (seen, mut quantities) = (Panel::new(layout, &later, units), vec![self.quantity(variable, date)?]);
        for (i, column) in seen.columns.iter().enumerate() {
            let is_new = |&t: &usize| !column[t].is_nan() && self.columns[i].get(t).is_none_or(|old| old.is_nan());
            quantities.extend((0..column.len()).filter(is_new).map(|t| Quantity { variable: i, periods: vec![t] }));
        }
        let count = quantities.len() - 1;
        if count == 0 {
            return Ok(Vec::new());
        }
        let mut conditional = self.conditional()?;
        conditional.panel.take_scales(&seen);
        let law = conditional.law(&quantities)?;
        let factor = law.covariance.view((1, 1), (count, count)).cholesky();
        let factor = factor.ok_or_else(|| Error::new("some new values follow exactly from the others"))?;
        let weights = factor.solve(&Vector::from_fn(count, |k, _| law.covariance[(1 + k, 0)]));
        let surprise = |(k, Quantity { variable, periods }): (usize, &Quantity)| {
            let (Units { mean, sd, .. }, t) = (units[*variable], periods[0]);
            let error = mean + sd * seen.columns[*variable][t] - law.mean[k];
            Surprise {
                name: layout.variables[*variable].name.clone(),
                date: (*first + t as i64).last_at(layout.variables[*variable].frequency),
                expected: law.mean[k],
                actual: later[*variable][t],
                size: error / law.covariance[(k, k)].sqrt(),
                weight: weights[k - 1],
                impact: weights[k - 1] * error,
            }
        };
        Ok(quantities.iter().enumerate().skip(1).map(surprise).collect())
    }

    fn path_count(&self) -> usize {
        1
    }

    fn path(&self, _: usize, horizon: usize) -> Result<GaussianPath> {
        let (variables, horizons): (Vec<usize>, Vec<usize>) =
            ((0..self.columns.len()).collect(), (1..=horizon).collect());
        let law = self.conditional()?.law(&self.ahead(&variables, &horizons)?)?;
        Ok(GaussianPath { loading: semidefinite_root(&law.covariance).factor, mean: law.mean })
    }
}
