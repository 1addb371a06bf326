//! Backtests, and the `past` that a rule is given.

use super::layout::{Column, ends, grid, printable};
use super::part::Part;
use crate::Result;
use crate::backtest::{Backtest, Entry};
use crate::combine::Past;
use crate::data::Cell;
use crate::script::screen::{Screen, counted};

pub(super) fn backtest_heading(record: &Backtest) -> String {
    let horizons: Vec<String> = record.horizons().iter().map(usize::to_string).collect();
    format!(
        "Backtest of {}: {}; {} {}{}",
        printable(&record.targets().join(", ")),
        counted(record.forecasters.len(), "forecaster"),
        if horizons.len() == 1 { "horizon" } else { "horizons" },
        horizons.join(", "),
        record.span().map(|(first, last)| format!("; {first} to {last}")).unwrap_or_default(),
    )
}

pub(super) fn backtest(record: &Backtest, screen: Screen) -> Vec<Part> {
    let forecasters = &record.forecasters;
    let count = |row: usize, test: fn(&Entry) -> bool| {
        let scored = forecasters[row].tracks.iter().filter(|track| record.horizons().contains(&track.horizon));
        scored.flat_map(|track| &track.entries).filter(|entry| test(entry)).count()
    };
    let failed = |row: usize| count(row, |entry| matches!(entry, Entry::Failed(_)));
    let rows = ends(forecasters.len(), 15, 4);
    let mut columns = vec![
        Column::of("name", &rows, |row| &*forecasters[row].name),
        Column::of("forecasts", &rows, |row| count(row, |entry| entry.joint().is_some())),
    ];
    if forecasters.iter().any(|forecaster| !forecaster.members.is_empty()) {
        let members = |row: usize| Some(forecasters[row].members.len()).filter(|&members| members > 0);
        columns.push(Column::of("pool of", &rows, |row| members(row).map_or(Cell::Missing, Cell::from)));
    }
    let mut notes = Vec::new();
    if let Some((_, last)) = record.outcomes.targets[0].evaluated.span() {
        let revised = match record.outcomes.day {
            Some(day) => format!("Data as known on day {day} after each origin. "),
            None if record.outcomes.as_of.span().is_some() => "Data as known at each origin. ".to_owned(),
            None => String::new(),
        };
        notes.push(format!("{revised}Outcomes are known to {last}."));
    }
    let failures: usize = (0..forecasters.len()).map(failed).sum();
    if failures > 0 {
        columns.push(Column::of("failed", &rows, failed));
        notes.push(format!("{} failed; .failures() says why.", counted(failures, "forecast")));
    }
    notes.push("See .scores(), .pit_tests() and .forecast(name).".to_owned());
    let heading = Part::heading(&backtest_heading(record), screen);
    vec![heading, grid(&columns, 1, screen), Part::note(&notes.join(" "), screen)]
}

pub(super) fn past(past: &Past, screen: Screen) -> Result<Vec<Part>> {
    let ((known, members), names, dates) = (past.shape(), past.names(), past.dates());
    let span = dates.first().zip(dates.last()).map(|(first, last)| format!(", {first} to {last}"));
    let heading = format!(
        "Past at {}, horizon {}: {} and {}{}",
        past.origin(),
        past.horizon(),
        counted(members, "member"),
        counted(known, "row"),
        span.unwrap_or_default()
    );
    let rows = ends(members, 15, 4);
    let mut columns = vec![Column::of("member", &rows, |row| names[row])];
    if known > 0 {
        let scores = past.log_scores()?.column_means();
        columns.push(Column::of("mean log score", &rows, |row| scores[row]));
    }
    let densities = past.densities();
    if densities.iter().all(|joint| joint.single().is_some()) {
        let density = |row: usize| densities[row].single();
        let mean = |row| density(row).and_then(|density| density.mean().ok()).unwrap_or(f64::NAN);
        columns.push(Column::of("forecast mean", &rows, mean));
        columns.push(Column::of("sd", &rows, |row| density(row).map_or(f64::NAN, |density| density.sd())));
    }
    let advice = "See .log_scores, .crps, .pits, .errors, .densities and help(\"Past\").";
    Ok(vec![Part::heading(&heading, screen), grid(&columns, 1, screen), Part::note(advice, screen)])
}
