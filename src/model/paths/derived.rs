//! Year-on-year rates, changes and annual averages of a forecast: linear filters of its paths and its history.

use std::sync::Arc;

use super::Operation;
use crate::data::{Frame, Frequency, Period, Series};
use crate::error::{bail, ensure};
use crate::model::design::distinct;
use crate::model::{Forecast, GaussianPath};
use crate::numeric::{Matrix, Vector};
use crate::{Result, limits};

/// Period h of the result is a weighted sum of each variable's values up to period `end(h)` of the source.
pub(super) struct Filter {
    first: usize,
    stride: usize,
    /// For each variable, the weights on its values, latest first.
    weights: Vec<Vec<f64>>,
    /// For each variable, its observed values from the origin backward.
    history: Vec<Vec<f64>>,
}

/// The weights that are not zero, each with its lag.
fn terms(weights: &[f64]) -> impl Iterator<Item = (usize, f64)> {
    weights.iter().copied().enumerate().filter(|term| term.1 != 0.0)
}

impl Filter {
    pub(super) fn end(&self, horizon: usize) -> usize {
        self.first + (horizon - 1) * self.stride
    }

    /// How many whole periods of the result lie in so many of the source.
    fn periods(&self, source: usize) -> usize {
        (source + self.stride - self.first) / self.stride
    }

    pub(super) fn apply(&self, source: &GaussianPath) -> GaussianPath {
        let m = self.weights.len();
        let rows = self.periods(source.mean.len() / m) * m;
        let (mut mean, mut loading) = (Vector::zeros(rows), Matrix::zeros(rows, source.loading.ncols()));
        for row in 0..rows {
            let (end, variable) = (self.end(row / m + 1), row % m);
            for (lag, weight) in terms(&self.weights[variable]) {
                if lag >= end {
                    mean[row] += weight * self.history[variable][lag - end];
                } else {
                    let from = (end - lag - 1) * m + variable;
                    mean[row] += weight * source.mean[from];
                    loading.row_mut(row).zip_apply(&source.loading.row(from), |sum, entry| *sum += weight * entry);
                }
            }
        }
        GaussianPath { mean, loading }
    }
}

impl Forecast {
    /// Turns annualised growth rates, as `growth` gives them, into rates over a year: the mean of a year's values.
    pub fn year_on_year<S: AsRef<str>>(&self, variables: &[S]) -> Result<Self> {
        let periods = self.periods_a_year()?;
        self.moving(variables, &vec![1.0 / periods as f64; periods], "year-on-year")
    }

    /// Turns levels into changes over so many periods.
    pub fn diff<S: AsRef<str>>(&self, variables: &[S], periods: usize) -> Result<Self> {
        ensure!(
            (1..=limits::HORIZON).contains(&periods),
            "a change is over 1 to {} periods, not {periods}",
            limits::HORIZON
        );
        let weights: Vec<f64> = (0..=periods).map(|lag| f64::from(lag == 0) - f64::from(lag == periods)).collect();
        self.moving(variables, &weights, &format!("{periods}-period change in"))
    }

    /// The means of every variable over calendar years, from the first that is not yet over to the last that the
    /// forecast covers in full.
    pub fn annual(&self) -> Result<Self> {
        let (periods, year) =
            (self.periods_a_year()?, Period::containing(Frequency::Annual, (self.origin + 1).first_day()));
        let first = (year.last_at(self.origin.frequency()) - self.origin) as usize;
        ensure!(
            first <= self.last_horizon(),
            "the forecast stops before the end of {year}; it needs a horizon of at least {first}"
        );
        let annual = self.filtered(first, periods, vec![vec![1.0 / periods as f64; periods]; self.variables.len()])?;
        Ok(Self {
            name: format!("{}, yearly means as seen in {}", self.name, self.origin),
            origin: year - 1,
            data: self.data.try_map(|series| series.at_frequency(Frequency::Annual))?,
            ..annual
        })
    }

    fn periods_a_year(&self) -> Result<usize> {
        let frequency = self.origin.frequency();
        ensure!(frequency.is_calendar(), "the forecast is {frequency}, so its periods do not make up whole years");
        Ok(frequency.per_year())
    }

    /// Replaces some variables, in the forecast and its data, by moving sums with these weights.
    fn moving<S: AsRef<str>>(&self, variables: &[S], moving: &[f64], label: &str) -> Result<Self> {
        self.paths()?;
        ensure!(!variables.is_empty(), "name at least one variable to transform");
        let (mut weights, mut data): (_, Frame) = (vec![vec![1.0]; self.variables.len()], self.data.clone());
        let variables = distinct(variables)?;
        for name in &variables {
            weights[self.position(name)?] = moving.to_vec();
            let series = self.data.get(name)?;
            let sum = |t: usize| {
                terms(moving).map(|(lag, weight)| weight * series.at(series.start() + t as i64 - lag as i64)).sum()
            };
            data.set(name, Series::unchecked(series.start(), (0..series.values().len()).map(sum).collect()))?;
        }
        Ok(Self {
            name: format!("{}, {label} {}", self.name, variables.join(", ")),
            data,
            ..self.filtered(1, 1, weights)?
        })
    }

    fn filtered(&self, first: usize, stride: usize, weights: Vec<Vec<f64>>) -> Result<Self> {
        let paths = self.paths()?;
        let history = |(name, weights): (&String, &Vec<f64>)| {
            let observed = |back: usize| match self.data.get(name)?.get(self.origin - back as i64) {
                Some(value) => Ok(value),
                None => bail!("`{name}` has no value for {}, which the first periods need", self.origin - back as i64),
            };
            (0..weights.len().saturating_sub(first)).map(observed).collect()
        };
        let history = self.variables.iter().zip(&weights).map(history).collect::<Result<_>>()?;
        let filter = Filter { first, stride, weights, history };
        let horizon = filter.periods(self.last_horizon());
        self.with_paths(paths.then(Operation::Filter(Arc::new(filter))), horizon)
    }
}
