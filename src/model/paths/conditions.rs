//! Forecasts given some future values: an assumed path, or series that are already out.
//!
//! Every shock may move to meet the conditions (Waggoner and Zha 1999). They are also evidence on the parameters, so
//! each draw is weighted by its density of them.

use super::{Operation, Paths};
use crate::data::{Period, Series};
use crate::density::Joint;
use crate::error::{Context, bail, ensure};
use crate::model::{Fit, Forecast, Frequencies, GaussianPath};
use crate::numeric::softmax;
use crate::{Result, runtime};

const FEW_DRAWS: &str = "the conditions are so unlikely under the model that fewer than 50 draws carry the conditional forecast; more `.draws(...)` would help";

#[derive(Clone, Copy)]
pub(super) struct Condition {
    variable: usize,
    pub(super) horizon: usize,
    value: f64,
}

/// A series' values for the periods after the origin.
fn conditions_of(variable: usize, series: &Series, origin: Period) -> impl Iterator<Item = Condition> {
    let later = series.observations().filter(move |&(date, _)| date > origin);
    later.map(move |(date, value)| Condition { variable, horizon: (date - origin) as usize, value })
}

/// Conditions a path on each value in turn. Returns ln of their density, apart from a constant.
pub(super) fn impose(path: &mut GaussianPath, conditions: &[Condition], variables: usize) -> Result<f64> {
    let row = |condition: &Condition| (condition.horizon - 1) * variables + condition.variable;
    let before: Vec<f64> = conditions.iter().map(|condition| path.loading.row(row(condition)).norm()).collect();
    let mut log_density = 0.0;
    for (condition, sd_before) in conditions.iter().zip(before) {
        let (row, direction) = (row(condition), path.loading.row(row(condition)).transpose());
        let (sd, surprise) = (direction.norm(), condition.value - path.mean[row]);
        ensure!(
            (sd + surprise).is_finite(),
            "the forecast is not a finite number: the estimates explode at this horizon"
        );
        if sd > 1e-9 * sd_before {
            let gain = &path.loading * &direction / (sd * sd);
            path.mean.axpy(surprise, &gain, 1.0);
            path.loading.ger(-1.0, &gain, &direction, 1.0);
            log_density -= 0.5 * (surprise / sd).powi(2) + sd.ln();
        } else if surprise.abs() > 1e-6 * (sd_before + condition.value.abs()) {
            bail!(
                "the value {} at horizon {} contradicts the other conditions, which already fix it at {}",
                condition.value,
                condition.horizon,
                path.mean[row]
            );
        }
        path.mean[row] = condition.value;
        path.loading.row_mut(row).fill(0.0);
    }
    Ok(log_density)
}

impl Paths {
    fn given(&self, conditions: Vec<Condition>) -> Result<Self> {
        let paths = self.then(Operation::Condition(conditions.into()));
        let count = self.fitted.path_count();
        let log_densities = (0..count).map(|draw| Ok(paths.path(draw, 1)?.1)).collect::<Result<Vec<_>>>()?;
        ensure!(
            log_densities.iter().any(|value| value.is_finite()),
            "the conditions are too far out to have any density"
        );
        let weights = softmax(&log_densities);
        if 1.0 / weights.iter().map(|weight| weight * weight).sum::<f64>() < f64::min(50.0, 0.25 * count as f64) {
            runtime::warn(FEW_DRAWS);
        }
        Ok(Self { weights: Some(weights.into_iter().enumerate().filter(|draw| draw.1 > 1e-30).collect()), ..paths })
    }
}

impl Forecast {
    /// The forecast given that some variables take these values. Only those at the dates forecast count.
    ///
    /// ```
    /// use fancast::{data::{Series, dataset}, model::Model};
    /// let forecast = Model::var(&["tbill", "bond10"], 2)?.fit(&dataset("us_quarterly")?, 1)?.forecast(4)?;
    /// let held = forecast.given(&[("tbill", Series::new(forecast.origin() + 1, vec![3.0; 4])?)])?;
    /// assert!(held.density("bond10", 4)?.sd() < forecast.density("bond10", 4)?.sd());
    /// # Ok::<(), fancast::Error>(())
    /// ```
    pub fn given<S: AsRef<str>>(&self, values: &[(S, Series)]) -> Result<Self> {
        let (paths, horizon) = (self.paths()?, self.last_horizon());
        let (first, last) = (self.origin + 1, self.origin + horizon as i64);
        ensure!(!values.is_empty(), "the conditions name no variable");
        let mut conditions = Vec::new();
        for (name, series) in values {
            let (name, frequency) = (name.as_ref(), first.frequency());
            ensure!(
                series.frequency() == frequency,
                "the values for `{name}` are {}, but the forecast is {frequency}",
                series.frequency()
            );
            let before = conditions.len();
            conditions.extend(conditions_of(self.position(name)?, &series.until(last), self.origin));
            ensure!(conditions.len() > before, "`{name}` is given no value from {first} to {last}, the dates forecast");
        }
        let names: Vec<&str> = values.iter().map(|pair| pair.0.as_ref()).collect();
        let name = format!("{} given {}", self.name, names.join(", "));
        Ok(Self { name, ..self.with_paths(paths.given(conditions)?, horizon)? })
    }
}

impl Fit {
    /// The values of the model's variables that are already out for periods after the origin.
    fn ragged_edge(&self) -> Result<Vec<Condition>> {
        let (family, mut conditions) = (self.model.family(), Vec::new());
        if family.frequencies() == Frequencies::Mixed {
            return Ok(conditions);
        }
        for (variable, name) in family.variables().iter().enumerate() {
            // A DSGE may be fitted without some of its observables.
            let Ok(series) = self.data.get(name) else { continue };
            conditions.extend(conditions_of(variable, series, self.origin));
        }
        conditions.retain(|condition| family.check(self.model.settings(), condition.horizon).is_ok());
        Ok(conditions)
    }

    /// Densities for horizons 1 to `horizon`, given the variables that are already out for periods after the origin.
    pub fn ragged_forecast(&self, horizon: usize) -> Result<Forecast> {
        let (forecast, conditions) = (self.forecast(horizon)?, self.ragged_edge()?);
        if conditions.is_empty() {
            return Ok(forecast);
        }
        let paths = forecast.paths()?.given(conditions);
        paths.and_then(|paths| forecast.with_paths(paths, horizon)).context(|| self.model.name())
    }

    /// A backtest's forecast of its targets, given what is already out after the origin, if the model can use it.
    pub(crate) fn target_forecast(&self, targets: &[usize], horizons: &[usize]) -> Result<Vec<Joint>> {
        let conditions = self.ragged_edge()?;
        match Paths::of(self).filter(|_| !conditions.is_empty()) {
            Some(paths) => paths.given(conditions)?.joints(targets, horizons),
            None => self.fitted.forecast(targets, horizons),
        }
    }
}
