//! A year and a week in one cell, where they could also be a month or a quarter.

use std::borrow::Cow;

use super::calendar::fill;
use super::stamp::{Civil, Stamp};
use crate::data::Frequency::{Quarterly, Weekly};
use crate::data::Period;

/// The stamps as weeks, if all are like `201931` or `2019-31`, and the header or the run of weeks leaves no doubt.
pub(super) fn numbered(stamps: &[Stamp], is_headed: bool) -> Option<Vec<Stamp>> {
    let week = |stamp: &Stamp| match *stamp {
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

/// Why a year has no such week.
pub(super) fn not_iso(place: &str, text: &str) -> crate::Error {
    crate::Error::new(format!(
        "{place}: `{text}` is no ISO week, so the weeks may be counted in another way, as from week 0 or by the CDC; \
         add a column `date` with each week's last day, or correct it"
    ))
}
