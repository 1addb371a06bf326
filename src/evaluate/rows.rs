//! What the tables about forecasters share: the dates on which each is judged, and the summary of a long table.

use std::collections::HashSet;
use std::sync::Arc;

use rayon::prelude::*;

use super::Score;
use crate::backtest::{Backtest, Track};
use crate::data::{Cell, Period, Table};
use crate::density::Joint;
use crate::error::{Context, ensure, list};
use crate::numeric::random::DEFAULT_SEED;
use crate::{Result, runtime};

/// A table of more forecasters than this prints as a summary.
const LISTED_IN_FULL: usize = 40;
/// The level at which p-values are starred.
pub(super) const LEVEL: f64 = 0.05;

/// The settings of a Backtest's tables. Start from the default and set the fields you need.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// Whether all forecasters are judged on the dates they share, as by default, or each on its own.
    pub common: bool,
    /// The seed of simulated scores and p-values.
    pub seed: u64,
    /// The step to which the outcomes were rounded. Each PIT is then drawn within its outcome's step.
    pub rounded: Option<f64>,
    /// Scores to show after the usual ones.
    pub(crate) extra: Vec<Score>,
}

impl Default for Options {
    fn default() -> Self {
        Self { common: true, seed: DEFAULT_SEED, rounded: None, extra: Vec::new() }
    }
}

/// One forecaster at one horizon, with the dates on which it is judged.
pub(super) struct Row<'a> {
    record: &'a Backtest,
    pub(super) name: &'a str,
    pub(super) horizon: usize,
    track: &'a Track,
    /// Ascending. Each has a forecast and an outcome.
    pub(super) dates: Vec<Period>,
}

impl<'a> Row<'a> {
    /// Applies `measure` to the forecast and outcome of each date.
    pub(super) fn each<T: Send>(&self, measure: impl Fn(&Joint, &[f64]) -> Result<T> + Sync) -> Result<Vec<T>> {
        self.each_dated(|_, joint, outcome| measure(joint, outcome))
    }

    pub(super) fn each_dated<T: Send>(
        &self,
        measure: impl Fn(Period, &Joint, &[f64]) -> Result<T> + Sync,
    ) -> Result<Vec<T>> {
        let measured = self.dates.par_iter().filter_map(|&date| {
            let joint = self.track.entry(date - self.horizon as i64).joint()?;
            let outcome = self.record.outcomes.evaluated(date)?;
            let value = runtime::check_interrupt().and_then(|()| measure(date, joint, &outcome));
            Some(value.context(|| format!("`{}`, the forecast for {date}", self.name)))
        });
        runtime::in_order(measured)
    }

    pub(super) fn scores(&self, score: Score) -> Result<Vec<f64>> {
        self.each(|joint, outcome| score.of(joint, outcome))
    }

    /// The same forecaster on those of its dates that are also in `dates`.
    pub(super) fn within(&self, dates: &[Period]) -> Row<'a> {
        Row { dates: self.dates.iter().copied().filter(|date| dates.binary_search(date).is_ok()).collect(), ..*self }
    }

    /// The cells `name`, `h` and `n`, then the others.
    pub(super) fn cells(&self, others: impl IntoIterator<Item = Cell>) -> Vec<Cell> {
        [self.name.into(), self.horizon.into(), self.dates.len().into()].into_iter().chain(others).collect()
    }
}

pub(super) fn starred(p_value: f64) -> Cell {
    if p_value < LEVEL { Cell::Marked(p_value) } else { p_value.into() }
}

/// Stars the p-values in these columns that reject.
pub(crate) fn with_stars(table: &Table, columns: &[String]) -> Result<Table> {
    let mut rows = table.rows.to_vec();
    for column in columns {
        let position = table.position(column)?;
        for cell in rows.iter_mut().map(|row| &mut row[position]) {
            *cell = cell.number().map_or_else(|| cell.clone(), starred);
        }
    }
    Ok(table.with_rows(rows))
}

/// Each item once, in order.
pub(super) fn distinct<T: AsRef<str>>(items: impl IntoIterator<Item = T>) -> Vec<T> {
    let mut seen = HashSet::new();
    items.into_iter().filter(|item| seen.insert(item.as_ref().to_owned())).collect()
}

/// A note on how many rows at each horizon end with this verdict.
pub(super) fn tally(table: &Table, verdict: &str, label: &str) -> String {
    let count = |rows: &[Vec<Cell>]| {
        let matching = rows.iter().filter(|row| row.last().and_then(Cell::text) == Some(verdict)).count();
        format!("{matching} of {} at horizon {}", rows.len(), rows[0][1].number().unwrap_or_default())
    };
    format!("{label}: {}.", table.rows.chunk_by(|a, b| a[1] == b[1]).map(count).collect::<Vec<_>>().join(", "))
}

impl Backtest {
    /// A row for each horizon and forecaster. One with no scored forecast keeps an empty row and does not limit the rest.
    pub(super) fn rows(&self, common: bool) -> Result<Vec<Row<'_>>> {
        let (mut all, mut dropped, mut causes) = (Vec::new(), Vec::new(), Vec::new());
        for &horizon in self.horizons.iter() {
            let tracks = self.forecasters.iter().filter_map(|one| Some((&*one.name, one.track(horizon)?)));
            let has_outcome =
                |date: &Period| self.outcomes.targets.iter().all(|one| one.evaluated.get(*date).is_some());
            let dates = |track: &Track| track.forecasts().map(|(date, _)| date).filter(has_outcome).collect();
            let mut rows: Vec<Row> =
                tracks.map(|(name, track)| Row { record: self, name, horizon, track, dates: dates(track) }).collect();
            let mut scored: Vec<&Row> = rows.iter().filter(|row| !row.dates.is_empty()).collect();
            scored.sort_by_key(|row| row.dates.len());
            if let (true, Some(shortest), Some(longest)) = (common, scored.first(), scored.last()) {
                let shared = scored.iter().fold(shortest.dates.clone(), |shared, row| row.within(&shared).dates);
                ensure!(
                    !shared.is_empty(),
                    "the forecasters share no scored date at horizon {horizon} (`{}` has the fewest, {}); \
                     `select` those that overlap, or give #{{ common: false }}",
                    shortest.name,
                    shortest.dates.len()
                );
                if shared.len() < longest.dates.len() {
                    dropped.push(format!("{} of {} at horizon {horizon}", shared.len(), longest.dates.len()));
                    let short =
                        scored.iter().filter(|row| row.within(&longest.dates).dates.len() < longest.dates.len());
                    causes.extend(short.map(|row| row.name));
                    rows = rows.iter().map(|row| row.within(&shared)).collect();
                }
            }
            all.extend(rows);
        }
        if !dropped.is_empty() {
            runtime::warn(format!(
                "only the dates that all forecasters share are used ({}); the others are missing for {}. \
                 #{{ common: false }} keeps each one's own",
                dropped.join(", "),
                list(&distinct(causes))
            ));
        }
        Ok(all)
    }

    /// The table of `cells`, one list for each of `rows`, with its span in the title and a note on empty rows.
    pub(super) fn table(&self, what: &str, rows: &[Row], columns: Vec<String>, cells: Vec<Vec<Cell>>) -> Table {
        let first = rows.iter().filter_map(|row| row.dates.first()).min();
        let span = first.zip(rows.iter().filter_map(|row| row.dates.last()).max());
        let span = span.map_or(String::new(), |(first, last)| format!(", {first} to {last}"));
        let columns = ["name", "h", "n"].map(String::from).into_iter().chain(columns);
        let table = Table::new(format!("{what}: {}{span}", self.targets().join(", ")), columns, cells);
        let empty = distinct(rows.iter().filter(|row| row.dates.is_empty()).map(|row| row.name));
        if empty.is_empty() {
            return table;
        }
        let cause =
            format!("{}: the fits failed (see `failures()`), or the dates have no outcome to judge", list(&empty));
        runtime::warn(format!("nothing to evaluate for {cause}"));
        table.with_note(format!("n is 0 for {cause}."))
    }

    /// Gives a long table a summary: at each horizon its best five rows by `column`, the median, the worst and the pools.
    pub(super) fn summarised(&self, mut table: Table, column: &str) -> Result<Table> {
        if self.forecasters.len() <= LISTED_IN_FULL {
            return Ok(table);
        }
        let pools = self.forecasters.iter().filter(|one| !one.members.is_empty()).map(|pool| &*pool.name);
        let pools: Vec<&str> = pools.take(LISTED_IN_FULL / 2).collect();
        let (ranked, mut shown) = (table.sorted(column, true)?, Vec::new());
        let position = table.position(column)?;
        for &horizon in self.horizons.iter() {
            let rows = ranked.rows.iter().filter(|row| row[1] == horizon.into() && row[position] != Cell::Missing);
            let count = rows.clone().count();
            for (rank, row) in rows.enumerate() {
                let is_pool = row[0].text().is_some_and(|name| pools.contains(&name));
                if rank < 5 || rank == count / 2 || rank + 1 == count || is_pool {
                    shown.push([row.as_slice(), &[format!("{} of {count}", rank + 1).into()]].concat());
                }
            }
        }
        let columns = table.columns.iter().map(String::as_str).chain(["rank"]);
        let summary = Table { notes: table.notes.clone(), ..Table::new(&table.title, columns, shown) };
        table.summary = Some(Arc::new(summary.with_note(format!(
            "Of {} rows, these are the best five by {column}, the median, the worst and the pools. \
             `value`, `filter`, `sorted` and `save` reach them all.",
            table.rows.len()
        ))));
        Ok(table)
    }
}
