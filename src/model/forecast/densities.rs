//! Reading a forecast: its variables and dates, and their densities.

use super::basis::Forecast;
use crate::data::{Cell, Period, Series, Table};
use crate::density::Density;
use crate::error::{ensure, list};
use crate::{Error, Result, runtime};

impl Forecast {
    /// The last period observed.
    pub fn origin(&self) -> Period {
        self.origin
    }

    /// The variables, in the order of the joint densities.
    pub fn variables(&self) -> &[String] {
        &self.variables
    }

    pub(crate) fn position(&self, variable: &str) -> Result<usize> {
        if !self.variables.is_empty() {
            let position = self.variables.iter().position(|name| name == variable);
            return position.ok_or_else(|| Error::unknown("forecast variable", variable, &self.variables));
        }
        self.data.get(variable).map_err(|_| Error::unknown("forecast variable", variable, self.data.names()))?;
        runtime::warn(format!(
            "`{}` does not say which of {} it forecasts, and is taken to forecast `{variable}`; name it with \
             `custom_model(name, function, #{{ variable: {variable:?} }})`",
            self.name,
            list(&self.data.names())
        ));
        Ok(0)
    }

    /// The positions of the variables that a verb names.
    pub(super) fn positions(&self, names: &[String]) -> Result<Vec<usize>> {
        self.require_names()?;
        ensure!(!names.is_empty(), "name at least one variable");
        names.iter().map(|name| self.position(name)).collect()
    }

    /// A variable's values at the dates forecast, of which there must be some.
    pub(super) fn by_horizon(&self, name: &str, series: &Series) -> Result<Vec<(usize, f64)>> {
        let (first, last) = (self.origin + 1, self.origin + self.last_horizon() as i64);
        let (given, own) = (series.frequency(), first.frequency());
        ensure!(given == own, "the values for `{name}` are {given}, but the forecast is {own}");
        let dated = first.through(last).zip(1..).filter_map(|(date, horizon)| Some((horizon, series.get(date)?)));
        let values: Vec<(usize, f64)> = dated.collect();
        ensure!(!values.is_empty(), "`{name}` is given no value from {first} to {last}, the dates forecast");
        Ok(values)
    }

    /// The density of one variable at one horizon.
    pub fn density(&self, variable: &str, horizon: usize) -> Result<Density> {
        self.joint(horizon)?.marginal(self.position(variable)?)
    }

    /// Each date forecast, with one variable's density.
    pub(crate) fn densities(&self, variable: &str) -> Result<Vec<(Period, Density)>> {
        let position = self.position(variable)?;
        self.steps()?
            .into_iter()
            .map(|(horizon, joint)| Ok((self.origin + horizon as i64, joint.marginal(position)?)))
            .collect()
    }

    /// One number from each of a variable's densities, by the date forecast.
    pub(crate) fn series(&self, variable: &str, number: impl Fn(&Density) -> Result<f64>) -> Result<Series> {
        let mut values = vec![f64::NAN; self.last_horizon()];
        for (date, density) in self.densities(variable)? {
            values[(date - self.origin - 1) as usize] = number(&density)?;
        }
        Ok(Series::unchecked(self.origin + 1, values).named(variable))
    }

    /// A row for each variable and date, with the mean, the standard deviation and these quantiles.
    pub(crate) fn quantiles(&self, levels: &[f64]) -> Result<Table> {
        ensure!(!levels.is_empty(), "give at least one level, such as 0.5");
        let mut rows = Vec::new();
        for position in 0..self.variables.len().max(1) {
            for (horizon, joint) in self.steps()? {
                runtime::check_interrupt()?;
                let density = joint.marginal(position)?;
                let variable = self.variables.get(position).unwrap_or(&self.name);
                let mut row: Vec<Cell> =
                    vec![variable.as_str().into(), horizon.into(), (self.origin + horizon as i64).to_string().into()];
                row.extend([density.mean().unwrap_or(f64::NAN), density.sd()].map(Cell::from));
                for &level in levels {
                    row.push(density.quantile(level)?.into());
                }
                rows.push(row);
            }
        }
        let quantiles = levels.iter().map(|level| format!("{}%", (level * 1e10).round() / 1e8));
        let columns = ["name", "h", "date", "mean", "sd"].map(String::from).into_iter().chain(quantiles);
        Ok(Table::new(format!("{}, forecast from {}", self.name, self.origin), columns, rows))
    }
}
