//! Forecasts as a long table of quantiles or draws, in the columns that `read_forecasts` takes.

use rayon::prelude::*;

use super::Backtest;
use crate::data::{Cell, Period, Table, check_size};
use crate::density::Joint;
use crate::error::ensure;
use crate::model::Forecast;
use crate::{Result, Stream, limits, runtime};

/// The median and the ends of the central 50, 68, 80, 90, 95 and 98 per cent.
const LEVELS: [f64; 13] = [0.01, 0.025, 0.05, 0.1, 0.16, 0.25, 0.5, 0.75, 0.84, 0.9, 0.95, 0.975, 0.99];

/// What stands for each density.
pub(crate) enum Summary {
    Quantiles(Vec<f64>),
    /// So many, from this seed. They are joint across variables, and independent across dates.
    Draws(usize, u64),
}

impl Default for Summary {
    fn default() -> Self {
        Self::Quantiles(LEVELS.to_vec())
    }
}

struct Item<'a> {
    name: &'a str,
    origin: Period,
    horizon: usize,
    joint: &'a Joint,
    /// By variable; NaN where it is not known.
    outcomes: Vec<f64>,
}

impl Forecast {
    pub(crate) fn tidy(&self, summary: &Summary) -> Result<Table> {
        let variables = if self.variables.is_empty() { vec![self.name.clone()] } else { self.variables.clone() };
        let outcome = |variable: &String, date| self.data.get(variable).map_or(f64::NAN, |series| series.at(date));
        let items = self.steps()?.into_iter().map(|(horizon, joint)| Item {
            name: &self.name,
            origin: self.origin,
            horizon,
            joint,
            outcomes: variables.iter().map(|variable| outcome(variable, self.origin + horizon as i64)).collect(),
        });
        table(&items.collect::<Vec<_>>(), &variables, summary)
    }
}

impl Backtest {
    pub(crate) fn tidy(&self, summary: &Summary) -> Result<Table> {
        let mut items = Vec::new();
        for forecaster in self.forecasters.iter() {
            for track in forecaster.tracks.iter().filter(|track| self.horizons.contains(&track.horizon)) {
                items.extend(track.forecasts().map(|(date, joint)| Item {
                    name: &forecaster.name,
                    origin: date - track.horizon as i64,
                    horizon: track.horizon,
                    joint,
                    outcomes: self.outcomes.targets.iter().map(|target| target.evaluated.at(date)).collect(),
                }));
            }
        }
        table(&items, &self.targets(), summary)
    }
}

fn table(items: &[Item], variables: &[String], summary: &Summary) -> Result<Table> {
    let (count, [key, value]) = match summary {
        Summary::Quantiles(levels) => (levels.len(), ["level", "value"]),
        Summary::Draws(count, _) => (*count, ["number", "draw"]),
    };
    ensure!(
        (1..=limits::DRAWS).contains(&count),
        "a forecast is saved as 1 to {} draws or quantiles, not {count}",
        limits::DRAWS
    );
    let columns = ["model", "origin", "date", "h", "variable", key, value, "outcome"];
    check_size(items.len().saturating_mul(variables.len()).saturating_mul(count), columns.len())?;
    let rows = |item: &Item| {
        runtime::check_interrupt()?;
        let (origin, date) = (item.origin.to_string(), (item.origin + item.horizon as i64).to_string());
        let draws = match summary {
            Summary::Draws(_, seed) => {
                item.joint.sample(count, &mut Stream::new(*seed, &format!("{} {origin} {date}", item.name)))?
            }
            Summary::Quantiles(_) => Vec::new(),
        };
        let mut rows = Vec::new();
        for (position, variable) in variables.iter().enumerate() {
            let pairs: Vec<(Cell, f64)> = match summary {
                Summary::Draws(..) => {
                    (1usize..).zip(&draws).map(|(number, draw)| (number.into(), draw[position])).collect()
                }
                Summary::Quantiles(levels) => {
                    let density = item.joint.marginal(position)?;
                    levels.iter().map(|&level| Ok((level.into(), density.quantile(level)?))).collect::<Result<_>>()?
                }
            };
            let start = [
                item.name.into(),
                origin.as_str().into(),
                date.as_str().into(),
                item.horizon.into(),
                variable.as_str().into(),
            ];
            let row = |(key, value): (Cell, f64)| {
                start.iter().cloned().chain([key, value.into(), item.outcomes[position].into()]).collect()
            };
            rows.extend(pairs.into_iter().map(row));
        }
        Ok(rows)
    };
    let rows: Vec<Vec<Vec<Cell>>> = items.par_iter().map(rows).collect::<Result<_>>()?;
    Ok(Table::new("", columns, rows.into_iter().flatten().collect()))
}
