//! The months and quarters of financial years, which run across two calendar years.

use std::collections::{BTreeMap, BTreeSet};

use super::{ReadOptions, words};
use crate::data::{Frequency, Period};
use crate::error::{bail, ensure};
use crate::{Result, runtime};

fn year_and_part(period: Period) -> (Period, i64) {
    let year = period.first_at(Frequency::Annual);
    (year, period - year.first_at(period.frequency()))
}

/// The part, from 0, with which these start, if they go round the year in order, forward or backward.
fn first_part(parts: &[i64]) -> Option<i64> {
    let falls =
        |parts: &[i64]| parts.iter().zip(parts.iter().cycle().skip(1)).filter(|(part, next)| next < part).count();
    let backward: Vec<i64> = parts.iter().rev().copied().collect();
    [parts, &backward].into_iter().find(|parts| parts.len() > 2 && falls(parts) == 1).map(|parts| parts[0])
}

/// The part with which every year that has all the parts starts, in the file's order. It takes two such years, or a
/// year of months, unless the years are known to be financial.
fn usual_first_part(periods: &[Period], is_financial: bool) -> Option<i64> {
    let mut years: BTreeMap<Period, Vec<i64>> = BTreeMap::new();
    for (year, part) in periods.iter().map(|&period| year_and_part(period)) {
        let parts = years.entry(year).or_default();
        if !parts.contains(&part) {
            parts.push(part);
        }
    }
    let all: BTreeSet<i64> = years.values().flatten().copied().collect();
    let firsts: Vec<Option<i64>> =
        years.values().filter(|parts| parts.len() == all.len()).map(|parts| first_part(parts)).collect();
    let is_enough = is_financial || firsts.len() > 1 || all.len() == 12;
    let first = (*firsts.first()?).filter(|_| is_enough && firsts.iter().all(|first| *first == firsts[0]))?;
    // Parts in calendar order say nothing, unless January is not among them.
    (Some(&first) != all.first() || (is_financial && first > 0)).then_some(first)
}

/// Dates parts of financial years by the calendar. They come in the file's order, each under the year that it is
/// written with. `is_financial` says that those are like `2015-16`, and `label` is how one part is written.
pub(super) fn to_calendar(
    periods: &mut [Period],
    is_financial: bool,
    label: &str,
    options: &ReadOptions,
) -> Result<()> {
    let finest = periods.iter().map(|period| period.frequency()).max().unwrap_or(Frequency::Annual);
    ensure!(finest.is_calendar() || !is_financial, "its days or weeks belong to financial years; write them as dates");
    if !finest.is_calendar() || finest == Frequency::Annual {
        return Ok(());
    }
    let own: Vec<Period> = periods.iter().copied().filter(|period| period.frequency() == finest).collect();
    let seen = usual_first_part(&own, is_financial).map(|part| part * 12 / finest.per_year() as i64);
    let start = match (options.year_start, seen) {
        (Some(1), _) => return Ok(()),
        (Some(month @ 2..=12), _) => month as i64 - 1,
        (Some(month), _) => bail!("`year_start` is a month from 1 to 12, not {month}"),
        (None, Some(month)) => month,
        (None, None) if is_financial => bail!(
            "its years are financial, and `{label}` does not show when they start; give the month, as in \
             #{{ year_start: 4 }} for April"
        ),
        (None, None) => return Ok(()),
    };
    let Some(by_end) = is_financial.then_some(false).or(options.year_named_by_end) else {
        bail!(
            "its years run from month {}, as financial years do; say which end of them the file names, with \
             #{{ year_named: \"start\" }} or \"end\", or give #{{ year_start: 1 }} for calendar years",
            start + 1
        )
    };
    // `Q1` is the financial year's own first quarter, unless the order shows the calendar's. `Jan-Mar` never is.
    let names_months = label.split(|c: char| !c.is_alphabetic()).any(|word| words::month(word).is_some());
    for period in periods.iter_mut().filter(|period| period.frequency() != Frequency::Annual) {
        let (frequency, count) = (period.frequency(), period.frequency().per_year() as i64);
        ensure!(
            start * count % 12 == 0,
            "years that start in month {} have no {frequency} periods of the calendar",
            start + 1
        );
        let (first, (_, part)) = (start * count / 12, year_and_part(*period));
        let is_numbered = frequency != Frequency::Monthly && !names_months && (frequency != finest || seen.is_none());
        let steps = if is_numbered { first } else { count * i64::from(part < first) };
        *period = *period + (steps - count * i64::from(by_end));
    }
    if options.year_start.is_none() {
        runtime::warn(format!("the years are taken for financial ones that start in month {}", start + 1));
    }
    Ok(())
}
