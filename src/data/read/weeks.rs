//! A year and a week in one cell, where they could also be a month or a quarter.

use std::borrow::Cow;

use super::calendar::fill;
use super::keys::Codes;
use super::stamp::{Civil, Stamp};
use crate::data::Frequency::{Quarterly, Weekly};
use crate::data::Period;

/// The stamps as weeks, if all are like `201931` or `2019-31`, and the header or the run of weeks leaves no doubt.
pub(super) fn numbered(stamps: &[Stamp], is_headed: bool) -> Option<Vec<Stamp>> {
    let is_padded = stamps.iter().any(|stamp| matches!(stamp, Stamp::Number { decimals: 2, fraction: 1..10, .. }));
    let week = |stamp: &Stamp| match *stamp {
        // A spreadsheet drops the zero of `2020.10`.
        Stamp::Number { whole: year @ ..10_000, fraction, decimals: 1 } if is_padded => {
            Some(Civil::new(year, (Weekly(6), 10 * fraction)))
        }
        Stamp::Number { whole: whole @ 100_000..1_000_000, .. } => {
            Some(Civil::new(whole / 100, (Weekly(6), whole % 100)))
        }
        Stamp::Pair { year, part, .. } => Some(Civil::new(year, (Weekly(6), part))),
        Stamp::Number { whole: year @ ..10_000, fraction, decimals: 2 } => {
            Some(Civil::new(year, (Weekly(6), fraction)))
        }
        _ => None,
    };
    let weeks: Vec<Civil> = stamps.iter().map(week).collect::<Option<_>>()?;
    // A thirteenth month is a yearly total, and one mistyped month makes no weeks.
    let fill_their_span = || {
        let periods: Vec<Period> =
            weeks.iter().filter_map(|week| week.period()).map(|day| day.last_at(Weekly(6))).collect();
        2 * weeks.iter().filter(|week| week.part > 13).count() >= weeks.len().min(4) && fill(&periods) >= 0.8
    };
    let are_numbers = stamps.iter().any(|stamp| matches!(stamp, Stamp::Number { decimals: 2, fraction: 1.., .. }));
    (is_headed || (!are_numbers && weeks.len() > 2 && fill_their_span()))
        .then(|| weeks.into_iter().map(Stamp::Plain).collect())
}

/// `KW 1 2021` is a quarter in Dutch. It is a German week under a header that says so, or beside `KW 5 2021`.
pub(super) fn lettered<'a>(
    cells: impl Iterator<Item = (Cow<'a, str>, &'a Stamp)>,
    is_headed: bool,
) -> Option<Vec<Stamp>> {
    let mut are_weeks = is_headed;
    let week = |(text, stamp): (Cow<str>, &Stamp)| match *stamp {
        Stamp::Plain(civil) if text.to_lowercase().contains("kw") => {
            are_weeks |= civil.frequency != Quarterly;
            let week = Civil::new(civil.year, (Weekly(6), civil.part));
            Some(Stamp::Plain(if civil.frequency == Quarterly { week.on_sunday() } else { civil }))
        }
        _ => None,
    };
    let weeks: Option<Vec<Stamp>> = cells.map(week).collect();
    weeks.filter(|_| are_weeks)
}

/// The position at which the weeks go from the last to the first, or back, under one year. Either the year is the
/// calendar's, as `2019, 1` for 30 December 2019, or it is a financial one. Stacked series may do so, and repeat dates.
pub(super) fn turn_within_year(stamps: &[Stamp]) -> Option<usize> {
    let week = |at: usize| stamps[at].week();
    let turns = |&at: &usize| week(at - 1).zip(week(at)).is_some_and(|(a, b)| a.0 == b.0 && a.1.abs_diff(b.1) > 50);
    let runs = stamps.chunk_by(|a, b| a == b).count();
    (1..stamps.len()).find(turns).filter(|_| 5 * Codes::of(stamps.iter()).count > 4 * runs)
}
