//! Densities for the periods after one origin.

use std::sync::Arc;

use super::paths::Paths;
use crate::data::{Cell, Frame, Period, Series, Table};
use crate::density::{Density, Joint};
use crate::error::{bail, ensure};
use crate::{Error, Result};

/// What one forecaster said at one origin.
#[derive(Clone)]
pub struct Forecast {
    pub(crate) name: String,
    pub(crate) origin: Period,
    /// None for a model written in script, which answers to any column of its data.
    pub(crate) variables: Vec<String>,
    /// Ascending horizons, perhaps with gaps, each with the density of all the variables.
    pub(crate) steps: Arc<[(usize, Joint)]>,
    /// The variables' history and, where they are known, their outcomes after the origin.
    pub(crate) data: Frame,
    /// What links the horizons. A direct forecast, or one taken from a backtest, has none.
    pub(crate) paths: Option<Paths>,
}

impl Forecast {
    /// The last period observed.
    pub fn origin(&self) -> Period {
        self.origin
    }

    /// The horizons that have a density.
    pub fn horizons(&self) -> Vec<usize> {
        self.steps.iter().map(|step| step.0).collect()
    }

    /// The variables, in the order of the joint densities.
    pub fn variables(&self) -> &[String] {
        &self.variables
    }

    pub(crate) fn position(&self, variable: &str) -> Result<usize> {
        if self.variables.is_empty() {
            return self.data.get(variable).map(|_| 0);
        }
        self.variables
            .iter()
            .position(|name| name == variable)
            .ok_or_else(|| Error::unknown("forecast variable", variable, &self.variables))
    }

    /// The joint density of all the variables at one horizon.
    pub fn joint(&self, horizon: usize) -> Result<&Joint> {
        match self.steps.iter().find(|step| step.0 == horizon) {
            Some(step) => Ok(&step.1),
            None => bail!(
                "`{}` has no forecast for horizon {horizon} from {}; it has {:?}",
                self.name,
                self.origin,
                self.horizons()
            ),
        }
    }

    /// The density of one variable at one horizon.
    pub fn density(&self, variable: &str, horizon: usize) -> Result<Density> {
        self.joint(horizon)?.marginal(self.position(variable)?)
    }

    /// Each date forecast, with one variable's density.
    pub(crate) fn densities(&self, variable: &str) -> Result<Vec<(Period, Density)>> {
        let position = self.position(variable)?;
        self.steps
            .iter()
            .map(|(horizon, joint)| Ok((self.origin + *horizon as i64, joint.marginal(position)?)))
            .collect()
    }

    /// One number from each of a variable's densities, by the date forecast.
    pub(crate) fn series(&self, variable: &str, number: impl Fn(&Density) -> Result<f64>) -> Result<Series> {
        let mut values = vec![f64::NAN; self.steps.last().map_or(0, |step| step.0)];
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
            for (horizon, joint) in self.steps.iter() {
                crate::runtime::check_interrupt()?;
                let density = joint.marginal(position)?;
                let variable = self.variables.get(position).unwrap_or(&self.name);
                let mut row: Vec<Cell> = vec![
                    variable.as_str().into(),
                    (*horizon).into(),
                    (self.origin + *horizon as i64).to_string().into(),
                ];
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
