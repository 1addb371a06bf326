//! The forecast of a fit, with or without the values that are already out after its origin.

use super::assumptions::review_draws;
use super::basis::{Assumption, Basis, Forecast, Update};
use super::verb::Fixed;
use crate::data::{Series, columns_read};
use crate::density::Joint;
use crate::error::{Context, ensure};
use crate::model::paths::{Condition, PastErrors, Paths, Table};
use crate::model::{Fit, Frequencies, Model, check_horizon};
use crate::{Result, limits};

struct Estimated {
    fit: Fit,
    /// For a copula.
    errors: PastErrors,
}

/// Where the links between a forecaster's horizons come from.
pub(crate) fn dependence_note(model: Option<&Model>, errors: impl FnOnce() -> PastErrors) -> String {
    let has_paths = |model: &Model| !model.family().is_direct(model.settings());
    match model.is_some_and(has_paths).then_some(()).ok_or_else(errors) {
        Ok(()) => "the model's own paths".to_owned(),
        Err(errors) if errors.are_enough() => format!(
            "a copula of its own errors from {} origins, shrunk toward those of an autoregression",
            errors.rows.len()
        ),
        Err(_) => "a copula from an autoregression on its history".to_owned(),
    }
}

impl Basis for Estimated {
    fn joints(&self, _: &Forecast, variables: &[usize], horizons: &[usize]) -> Result<Vec<Joint>> {
        self.fit.fitted.forecast(variables, horizons).context(|| self.fit.model.name())
    }

    fn paths(&self, of: &Forecast) -> Result<Paths> {
        of.require_names()?;
        match Paths::of_fit(&self.fit.fitted, of.variables.len(), of.last_horizon())? {
            Some(paths) if self.fit.fitted.path_has_marginals() => Ok(paths),
            Some(paths) => of.with_own_marginals(&paths, &of.horizons()),
            None => of.copula_paths(&self.errors),
        }
    }

    fn dependence(&self) -> String {
        dependence_note(Some(&self.fit.model).filter(|_| self.fit.fitted.path_count() > 0), || self.errors.clone())
    }

    fn history(&self, of: &Forecast, variable: usize) -> Result<Series> {
        Ok(self.fit.as_forecast(self.fit.data.get(&of.variables[variable])?))
    }

    fn is_assumed(&self, _: &Forecast, _: usize, _: usize) -> bool {
        false
    }

    fn update(&self, of: &Forecast, assumption: &Assumption) -> Result<Option<Update>> {
        assumption.warn_if_exogenous(&self.fit.model);
        of.conditioned(assumption)
    }
}

impl Forecast {
    /// Paths with the dependence of these, and at these horizons the forecast's own marginals.
    pub(super) fn with_own_marginals(&self, paths: &Paths, horizons: &[usize]) -> Result<Paths> {
        let mut tables = Vec::new();
        for &horizon in horizons {
            for variable in self.all_variables() {
                tables.push((self.row(variable, horizon), Table::of(&self.joint(horizon)?.marginal(variable)?)?));
            }
        }
        paths.matched(tables)
    }

    /// Paths for a forecast that has only a density at each horizon.
    pub(crate) fn copula_paths(&self, errors: &PastErrors) -> Result<Paths> {
        let histories = self.all_variables().into_iter().map(|i| self.history(i)).collect::<Result<Vec<_>>>()?;
        self.with_own_marginals(&Paths::of_copula(&histories, self.origin, &self.steps()?, errors)?, &self.horizons())
    }
}

impl Fit {
    /// A model of several frequencies forecasts each series' mean over a period of the lowest.
    fn as_forecast(&self, series: &Series) -> Series {
        let is_finer =
            self.model.family().frequencies() == Frequencies::Mixed && series.frequency() != self.origin.frequency();
        is_finer.then(|| series.at_frequency(self.origin.frequency()).ok()).flatten().unwrap_or_else(|| series.clone())
    }

    /// A forecast of which nothing is yet worked out. `variables` names those of the model.
    fn outlook(&self, variables: &[String], horizon: usize, errors: PastErrors) -> Forecast {
        let (basis, horizons) = (Estimated { fit: self.clone(), errors }, (1..=horizon).collect::<Vec<_>>());
        Forecast::new(
            (self.model.name(), self.origin),
            (variables.to_vec(), self.data.map(|series| self.as_forecast(series))),
            basis,
            horizons.clone(),
            horizons,
        )
    }

    fn check_forecast(&self, horizon: usize) -> Result<()> {
        check_horizon(horizon)?;
        let count = self.model.family().variables().len().max(1);
        let numbers = self.fitted.path_count().max(1) * horizon * count * (count + 3) / 2;
        ensure!(
            numbers <= limits::NUMBERS,
            "that forecast would hold {numbers} numbers, above the limit of {}; ask for fewer draws or horizons",
            limits::NUMBERS
        );
        self.model.family().check(self.model.settings(), horizon).context(|| self.model.name())
    }

    /// Densities for horizons 1 to `horizon`.
    pub fn forecast(&self, horizon: usize) -> Result<Forecast> {
        self.check_forecast(horizon)?;
        let forecast = self.outlook(self.model.family().variables(), horizon, PastErrors::default());
        if !forecast.variables.is_empty() {
            return forecast.ready();
        }
        // A custom model that does not name its variable is taken to forecast one of the columns that it reads.
        let (forecast, read) = columns_read(|| forecast.ready());
        let (mut forecast, mut names) = (forecast?, self.data.names());
        if names.iter().any(|name| read.contains(*name)) {
            names.retain(|name| read.contains(*name));
        }
        forecast.data = self.data.select(&names)?;
        if let [only] = names[..] {
            forecast.variables = vec![only.to_owned()];
        }
        Ok(forecast)
    }

    /// The values of the model's variables that are already out for periods after the origin.
    fn ragged_edge(&self) -> Vec<Condition> {
        let (family, mut conditions) = (self.model.family(), Vec::new());
        let variables = if family.frequencies() == Frequencies::One { family.variables() } else { &[] };
        for (variable, name) in variables.iter().enumerate() {
            // A DSGE may be fitted without some of its observables.
            let Ok(series) = self.data.get(name) else { continue };
            for (date, value) in series.observations().filter(|&(date, _)| date > self.origin) {
                let horizon = (date - self.origin) as usize;
                if family.check(self.model.settings(), horizon).is_ok() {
                    conditions.push(Condition { row: (horizon - 1) * variables.len() + variable, value });
                }
            }
        }
        conditions
    }

    /// A forecast out to at least `horizon`, given these values.
    fn outlook_given(&self, conditions: Vec<Condition>, horizon: usize) -> Result<Forecast> {
        let variables = self.model.family().variables();
        let last = conditions.iter().map(|condition| condition.row / variables.len() + 1).fold(horizon, usize::max);
        let free = self.outlook(variables, last, PastErrors::default());
        let (before, given) = (free.paths()?.concentration(), free.then(Fixed { conditions, are_assumed: false })?);
        review_draws((before, given.paths()?.concentration()));
        Ok(given)
    }

    /// Densities for horizons 1 to `horizon`, given the variables that are already out for periods after the origin.
    pub fn ragged_forecast(&self, horizon: usize) -> Result<Forecast> {
        let conditions = self.ragged_edge();
        if conditions.is_empty() {
            return self.forecast(horizon);
        }
        self.check_forecast(horizon)?;
        let given = self.outlook_given(conditions, horizon);
        given.and_then(|given| given.selected(&given.variables, 0, horizon)?.ready()).context(|| self.model.name())
    }

    /// The values after the origin on which a backtest conditions it: none unless it has paths of its own.
    fn usable_edge(&self) -> Option<Vec<Condition>> {
        Some(self.ragged_edge()).filter(|conditions| !conditions.is_empty() && self.fitted.path_count() > 0)
    }

    /// A backtest's forecast of its targets, given what is already out after the origin, if the model can use it.
    pub(crate) fn target_forecast(&self, targets: &[usize], horizons: &[usize]) -> Result<Vec<Joint>> {
        match self.usable_edge() {
            Some(conditions) => {
                let given = self.outlook_given(conditions, horizons.last().copied().unwrap_or(1))?;
                given.paths()?.joints(targets, horizons, |_, _| Ok(None))
            }
            None => self.fitted.forecast(targets, horizons),
        }
    }

    /// The whole forecast behind `target_forecast`, of which nothing is yet worked out.
    pub(crate) fn backtest_forecast(&self, targets: &[String], horizon: usize, errors: PastErrors) -> Result<Forecast> {
        let variables = Some(self.model.family().variables()).filter(|variables| !variables.is_empty());
        match self.usable_edge() {
            Some(conditions) => self.outlook_given(conditions, horizon),
            None => Ok(self.outlook(variables.unwrap_or(targets), horizon, errors)),
        }
    }
}
