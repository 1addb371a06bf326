//! A year and a week in one number.

use super::calendar::fill;
use super::stamp::{Civil, Stamp};
use crate::data::Frequency::Weekly;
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
