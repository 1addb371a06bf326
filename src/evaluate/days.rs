//! Scores by the day on which the forecasts were made.

use std::collections::HashMap;

use super::Options;
use crate::Result;
use crate::backtest::{Backtest, Forecaster};
use crate::data::{Cell, Table};
use crate::error::{bail, ensure};

impl Backtest {
    /// The scores of backtests made with different values of `day`, on the dates that all of them share.
    ///
    /// Its columns are those of [`scores`](Self::scores), with `day` after `h`.
    pub fn scores_by_day(records: &[Self], options: &Options) -> Result<Table> {
        // One record of them all checks that their outcomes agree, and finds the dates that they share.
        let (mut labels, mut order, mut all) = (HashMap::new(), HashMap::new(), None::<Self>);
        for (position, record) in records.iter().enumerate() {
            let Some(day) = record.outcomes.day else {
                bail!("backtest {} was not made with one `day`; give each that option", position + 1)
            };
            let mut forecasters = Vec::new();
            for forecaster in record.forecasters.iter() {
                let (name, count) = (&*forecaster.name, order.len());
                let (label, rank) = (format!("{name}, day {day}"), *order.entry(name).or_insert(count));
                ensure!(
                    labels.insert(label.clone(), (rank, day, name)).is_none(),
                    "`{name}` occurs twice for day {day}"
                );
                forecasters.push(Forecaster { name: label.into(), ..forecaster.clone() });
            }
            let labelled = record.with_forecasters(forecasters)?;
            all = Some(all.map_or(Ok(labelled.clone()), |all| all.join(&labelled))?);
        }
        let Some(all) = all else { bail!("give at least one backtest") };
        let scores = all.scores(options)?;
        let label = |row: &[Cell]| row[0].text().and_then(|label| labels.get(label)).copied().unwrap_or_default();
        let mut rows: Vec<&Vec<Cell>> = scores.rows.iter().collect();
        rows.sort_by_key(|row| (row[1].number().map(|horizon| horizon as usize), label(row)));
        let split = |row: &Vec<Cell>| {
            let (_, day, name) = label(row);
            [&[name.into(), row[1].clone(), Cell::Integer(day)], &row[2..]].concat()
        };
        let columns = ["name", "h", "day"].into_iter().chain(scores.columns[2..].iter().map(String::as_str));
        let title = scores.title.replacen("Scores", "Scores by day", 1);
        let table = Table::new(title, columns, rows.into_iter().map(split).collect());
        Ok(Table { notes: scores.notes, ..table }.with_note("Days count from the last day of the origin."))
    }
}
