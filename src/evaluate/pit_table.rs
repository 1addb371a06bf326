//! The table of calibration tests, and its verdict.

use std::collections::BTreeMap;

use rayon::prelude::*;

use super::rossi_sekhposyan::{Centre, RossiSekhposyan, test_together};
use super::rows::{LEVEL, Row, starred, tally};
use super::{Options, Pits, SIMULATIONS, Test};
use crate::Result;
use crate::backtest::{Backtest, pits_at};
use crate::data::{Cell, Table};

const COLUMNS: [&str; 8] =
    ["rs_ks", "rs_cvm", "knueppel", "berkowitz", "anderson_darling", "pearson", "ljung_box", "verdict"];
/// The first this many tests allow for serial correlation.
const ROBUST: usize = 3;

/// A row's PITs. Those of several targets are conditional, and follow each other date by date.
pub(super) struct TestedPits {
    pub(super) pits: Pits,
    /// PITs this far apart or more are independent if the forecasts are right.
    pub(super) reach: usize,
}

impl TestedPits {
    fn of(row: &Row, targets: usize, step: Option<f64>) -> Result<Self> {
        let pits = row.each_dated(|date, joint, outcome| pits_at(date, joint, outcome, step))?;
        let (values, scores) = pits.into_iter().flatten().unzip();
        Ok(Self { pits: Pits { values, scores }, reach: if row.horizon == 1 { 1 } else { row.horizon * targets } })
    }

    fn lags(&self) -> usize {
        self.pits.lags_at(self.reach)
    }

    /// The tests in the table's order, and how many of the first of them are valid here.
    pub(super) fn tests(&self, simulated: Result<RossiSekhposyan>) -> ([Result<Test>; 7], usize) {
        let (pits, reach) = (&self.pits, self.reach);
        let tests = [
            simulated.clone().map(|both| both.ks),
            simulated.map(|both| both.cvm),
            pits.knueppel(4, self.lags()),
            if reach == 1 { pits.berkowitz_ar() } else { pits.berkowitz() },
            pits.anderson_darling(),
            pits.at_least(8).and_then(|_| pits.pearson(8)),
            pits.ljung_box(reach, reach + 3, 1),
        ];
        let valid = if reach == 1 { tests.len() } else { ROBUST };
        (tests, valid)
    }
}

/// The smallest p-value, and that times the number of tests: by Bonferroni's bound, a p-value for all of them together.
pub(super) fn overall(tests: &[Result<Test>]) -> Option<(f64, f64)> {
    let smallest = tests.iter().flatten().map(|test| test.p_value).reduce(f64::min)?;
    Some((smallest, smallest * tests.iter().flatten().count() as f64))
}

/// Samples of one length and reach share their draws.
fn simulate(samples: &[TestedPits], seed: u64) -> Result<Vec<Result<RossiSekhposyan>>> {
    let mut groups: BTreeMap<(usize, usize), Vec<usize>> = BTreeMap::new();
    for (position, sample) in samples.iter().enumerate() {
        groups.entry((sample.pits.len(), sample.lags())).or_default().push(position);
    }
    let mut results = BTreeMap::new();
    for ((_, lags), positions) in groups {
        let pits: Vec<&Pits> = positions.iter().map(|&position| &samples[position].pits).collect();
        match test_together(&pits, lags, Centre::Uniform, SIMULATIONS, seed) {
            Ok(tests) => results.extend(positions.into_iter().zip(tests.into_iter().map(Ok))),
            Err(error) if error.is_interrupted() => return Err(error),
            Err(error) => results.extend(positions.into_iter().map(|position| (position, Err(error.clone())))),
        }
    }
    Ok(results.into_values().collect())
}

impl Backtest {
    /// The p-values of tests that each forecaster's PITs are uniform, with a verdict.
    ///
    /// Beyond one step, only the tests that allow for overlap are starred or count toward the verdict.
    pub fn pit_tests(&self, options: &Options) -> Result<Table> {
        self.check_step(options.rounded)?;
        let (rows, targets) = (self.rows(options.common)?, self.outcomes.targets.len());
        let samples: Vec<Result<TestedPits>> =
            rows.par_iter().map(|row| TestedPits::of(row, targets, options.rounded)).collect();
        let samples = samples.into_iter().collect::<Result<Vec<_>>>()?;
        let tested: Vec<_> = samples
            .par_iter()
            .zip(simulate(&samples, options.seed)?)
            .map(|(sample, both)| sample.tests(both))
            .collect();
        crate::runtime::check_interrupt()?;
        let cells = |(row, (tests, valid)): (&Row, &([Result<Test>; 7], usize))| {
            let p_values = tests.iter().enumerate().map(|(position, test)| match test {
                Ok(test) if position < *valid => starred(test.p_value),
                Ok(test) => test.p_value.into(),
                Err(_) => Cell::Missing,
            });
            let verdict = match overall(&tests[..*valid]) {
                Some((_, together)) if together < LEVEL => "rejected",
                Some((smallest, _)) if smallest < LEVEL => "borderline",
                Some(_) => "not rejected",
                None => "undefined",
            };
            row.cells(p_values.chain([verdict.into()]))
        };
        let cells = rows.iter().zip(&tested).map(cells).collect();
        let mut table = self
            .table("Calibration tests, p-values", &rows, COLUMNS.map(String::from).into(), cells)
            .with_note("* rejects at 5%; the verdict is `rejected` if that holds allowing for the number of tests.")
            .with_note("rs is Rossi-Sekhposyan, in its Kolmogorov-Smirnov and Cramér-von Mises forms.");
        if rows.iter().any(|row| row.horizon > 1) {
            table.notes.push(
                "Beyond one step, berkowitz, anderson_darling, pearson and ljung_box assume independence and reject \
                 too often; they get no star and no part in the verdict."
                    .to_owned(),
            );
        }
        table
            .notes
            .extend(options.rounded.map(|step| format!("Each PIT is drawn within its outcome's step of {step}.")));
        if targets > 1 {
            table.notes.push("The PITs are each target's given those before it, stacked date by date.".to_owned());
        }
        let judged = || tested.iter().zip(&rows).filter(|(_, row)| !row.dates.is_empty());
        for (position, column) in COLUMNS.iter().enumerate() {
            let reason = judged().find_map(|((tests, _), _)| tests.get(position)?.as_ref().err());
            table.notes.extend(reason.map(|reason| format!("{column} is blank where {reason}.")));
        }
        if self.forecasters.len() > 20 {
            table.notes.push(tally(&table, "rejected", "Rejected"));
        }
        self.summarised(table, "rs_cvm")
    }
}
