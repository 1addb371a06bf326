//! The tables of scores: on their own, against a benchmark, and as a model confidence set.

use rayon::prelude::*;

use super::rows::{Row, distinct, starred, tally};
use super::{Bootstrap, LossDifferences, Options, Score, confidence_set};
use crate::backtest::{Backtest, pits_at, point_error};
use crate::data::{Cell, Frame, Table};
use crate::density::Joint;
use crate::error::{Context, ensure, list};
use crate::numeric::mean;
use crate::runtime::Progress;
use crate::{Error, Result};

/// Does the work for each row in parallel. Of several errors, the first row's is returned.
fn for_each_row<T: Send>(rows: &[Row], work: impl Fn(&Row) -> Result<T> + Sync) -> Result<Vec<T>> {
    let progress = Progress::start("scores", rows.len());
    crate::runtime::in_order(rows.par_iter().map(|row| work(row).inspect(|_| progress.advance(1))))
}

/// Says which forecasters' errors are not from the mean, since they have none.
fn with_note_on_medians(table: Table, rows: &[Row]) -> Result<Table> {
    let lacks_mean = |joint: &Joint, _: &[f64]| Ok(joint.marginal(0)?.law().mean().is_nan());
    let found = for_each_row(rows, |row| Ok(row.each(lacks_mean)?.contains(&true)))?;
    Ok(match &distinct(rows.iter().zip(found).filter(|(_, found)| *found).map(|(row, _)| row.name))[..] {
        [] => table,
        names => table
            .with_note(format!("Some forecasts of {} have no mean; their errors are from the median.", list(names))),
    })
}

fn check_confidence(confidence: f64) -> Result<()> {
    ensure!(
        confidence > 0.0 && confidence < 1.0,
        "`confidence` must lie between 0 and 1, as 0.9 does, not {confidence}"
    );
    Ok(())
}

fn membership(p_value: f64, confidence: f64) -> [Cell; 2] {
    [p_value.into(), if p_value + 1e-12 >= 1.0 - confidence { "yes" } else { "no" }.into()]
}

fn membership_note(confidence: f64) -> String {
    format!("The set holds the best forecaster with {}% confidence.", (confidence * 1e8).round() / 1e6)
}

impl Backtest {
    fn scores_shown(&self, options: &Options) -> Result<Vec<Score>> {
        let mut scores = match self.outcomes.targets.len() {
            1 => vec![Score::Log, Score::Crps, Score::SquaredError],
            _ => vec![Score::Log, Score::Energy(options.seed)],
        };
        for &score in &options.extra {
            score.check(self)?;
            if !scores.contains(&score) {
                scores.push(score);
            }
        }
        Ok(scores)
    }

    /// Each forecaster's mean scores at each horizon.
    ///
    /// One target has `log_score`, `crps`, `rmse` and `coverage_90`; several have their joint `log_score` and
    /// `energy_score`, and an RMSE each.
    pub fn scores(&self, options: &Options) -> Result<Table> {
        self.check_step(options.rounded)?;
        let (scores, rows, targets) = (self.scores_shown(options)?, self.rows(options.common)?, self.targets());
        let cells = for_each_row(&rows, |row| {
            let averages = scores.iter().map(|&score| Ok(score.average(&row.scores(score)?)));
            let mut values = averages.collect::<Result<Vec<f64>>>()?;
            if targets.len() == 1 {
                let covered = |date, joint: &Joint, y: &[f64]| {
                    if options.rounded.is_some() {
                        return Ok(f64::from((0.05..=0.95).contains(&pits_at(date, joint, y, options.rounded)?[0].0)));
                    }
                    let density = joint.marginal(0)?;
                    let (top, mass) = (density.cdf(y[0]), density.mass_at(y[0]));
                    Ok(f64::from(top >= 0.05 && top - mass.map_or(0.0, |mass| mass.log_probability.exp()) <= 0.95))
                };
                values.push(mean(&row.each_dated(covered)?));
            } else {
                for target in 0..targets.len() {
                    let squares = row.each(|joint, y| Ok(point_error(&joint.marginal(target)?, y[target]).powi(2)))?;
                    values.push(mean(&squares).sqrt());
                }
            }
            Ok(row.cells(values.into_iter().map(Cell::from)))
        })?;
        let mut columns: Vec<String> = scores.iter().map(|score| score.column()).collect();
        match &targets[..] {
            [_] => columns.push("coverage_90".to_owned()),
            _ => columns.extend(targets.iter().map(|target| format!("rmse_{target}"))),
        }
        self.summarised(with_note_on_medians(self.table("Scores", &rows, columns, cells), &rows)?, "log_score")
    }

    /// Each forecaster's scores against a benchmark's, with the p-values of tests that they are equal.
    ///
    /// Without `common`, each is compared on the dates that it shares with the benchmark.
    pub fn compare(&self, benchmark: &str, options: &Options) -> Result<Table> {
        self.forecaster(benchmark)?;
        ensure!(self.forecasters.len() > 1, "there is nobody to compare with `{benchmark}`; `join` another backtest");
        let (scores, all) = (self.scores_shown(options)?, self.rows(options.common)?);
        let (mut rows, mut cells, mut reasons) = (Vec::new(), Vec::new(), Vec::new());
        for group in all.chunk_by(|a, b| a.horizon == b.horizon) {
            let horizon = group[0].horizon;
            let Some(base) = group.iter().find(|row| row.name == benchmark && !row.dates.is_empty()) else {
                reasons.push(format!("`{benchmark}` has no scored forecast at horizon {horizon}"));
                continue;
            };
            let base_scores = scores.iter().map(|&score| base.scores(score)).collect::<Result<Vec<_>>>()?;
            let rivals: Vec<Row> =
                group.iter().filter(|row| row.name != benchmark).map(|row| row.within(&base.dates)).collect();
            let compared = for_each_row(&rivals, |row| {
                let (mut cells, mut reasons) = (row.cells([]), Vec::new());
                for (&score, theirs) in scores.iter().zip(&base_scores) {
                    let shared =
                        base.dates.iter().zip(theirs).filter(|(date, _)| row.dates.binary_search(date).is_ok());
                    let (ours, theirs) = (row.scores(score)?, shared.map(|(_, score)| *score).collect::<Vec<f64>>());
                    let (a, b) = (score.average(&ours), score.average(&theirs));
                    cells.push(if score == Score::Log { a - b } else { a / b }.into());
                    // The test is two-sided, so the sign that makes a log score a loss does not matter.
                    let test = LossDifferences::new(&ours, &theirs, horizon).map(|losses| losses.diebold_mariano());
                    cells.push(test.as_ref().map_or(Cell::Missing, |test| starred(test.p_value)));
                    reasons.extend(test.err().map(|reason| reason.to_string()));
                }
                Ok((cells, reasons))
            })?;
            for (row_cells, row_reasons) in compared {
                cells.push(row_cells);
                reasons.extend(row_reasons);
            }
            rows.extend(rivals);
        }
        let reasons = distinct(reasons);
        if rows.is_empty() {
            return Err(Error::new(format!("there is nothing to compare with `{benchmark}`: {}", reasons.join("; "))));
        }
        let columns = |score: &Score| {
            [if *score == Score::Log { "gain" } else { "ratio" }, "p"].map(|part| format!("{}_{part}", score.column()))
        };
        let table =
            self.table(&format!("Against {benchmark}"), &rows, scores.iter().flat_map(columns).collect(), cells);
        let mut table = table
            .with_note("A gain above 0 or a ratio below 1 beats the benchmark.")
            .with_note("p: two-sided Diebold-Mariano tests (for the log score, Amisano-Giacomini); * is below 0.05.");
        table.notes.extend(reasons.iter().take(5).map(|reason| format!("Left blank where {reason}.")));
        self.summarised(table, "log_score_gain")
    }

    /// At each horizon, the forecasters that cannot be told from the best, on the dates that all share.
    pub(crate) fn confidence_set(&self, score: Score, confidence: f64, bootstrap: Bootstrap) -> Result<Table> {
        check_confidence(confidence)?;
        score.check(self)?;
        let (rows, mut cells) = (self.rows(true)?, Vec::new());
        for group in rows.chunk_by(|a, b| a.horizon == b.horizon) {
            let (scores, horizon) = (for_each_row(group, |row| row.scores(score))?, group[0].horizon);
            let scored = scores.iter().filter(|scores| !scores.is_empty());
            let losses: Vec<Vec<f64>> =
                scored.map(|scores| scores.iter().map(|&one| score.loss(one)).collect()).collect();
            let mut p_values =
                confidence_set(&losses, horizon, bootstrap).context(|| format!("horizon {horizon}"))?.into_iter();
            for (row, scores) in group.iter().zip(&scores) {
                let p_value = if scores.is_empty() { None } else { p_values.next() };
                let verdict = membership(p_value.unwrap_or(f64::NAN), confidence);
                cells.push(row.cells([score.average(scores).into()].into_iter().chain(verdict)));
            }
        }
        let columns = vec![score.column(), "p_value".to_owned(), "in_set".to_owned()];
        let mut table =
            self.table("Model confidence set", &rows, columns, cells).with_note(membership_note(confidence));
        table.notes.push(tally(&table, "yes", "In the set"));
        self.summarised(table, "p_value")
    }
}

/// The model confidence set from a Frame of losses, on the dates that every column has.
pub(crate) fn confidence_set_of(
    losses: &Frame,
    horizon: usize,
    confidence: f64,
    bootstrap: Bootstrap,
) -> Result<Table> {
    check_confidence(confidence)?;
    crate::model::check_horizon(horizon)?;
    losses.require_one_frequency()?;
    let columns = losses.columns();
    let dates = losses.span().into_iter().flat_map(|(first, last)| first.through(last));
    let dates: Vec<_> = dates.filter(|&date| columns.iter().all(|column| column.series.get(date).is_some())).collect();
    let values: Vec<Vec<f64>> =
        columns.iter().map(|column| dates.iter().map(|&date| column.series.at(date)).collect()).collect();
    let p_values = confidence_set(&values, horizon, bootstrap)?;
    let row = |((name, values), p_value): ((&str, &Vec<f64>), f64)| {
        let start = [name.into(), horizon.into(), dates.len().into(), mean(values).into()];
        start.into_iter().chain(membership(p_value, confidence)).collect()
    };
    let rows = losses.names().into_iter().zip(&values).zip(p_values).map(row).collect();
    let table = Table::new("Model confidence set", ["name", "h", "n", "loss", "p_value", "in_set"], rows);
    Ok(table.with_note(membership_note(confidence)))
}
