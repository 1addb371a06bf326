//! The months and quarters of financial years, which run across two calendar years.

use std::collections::{BTreeMap, BTreeSet};

use super::{ReadOptions, words};
use crate::data::{Frequency, Period};
use crate::error::{bail, ensure};
use crate::{Result, runtime};

/// What a file says of the years that its months or quarters stand under.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Years {
    /// `2015-16`, which starts in 2015.
    Spanning,
    /// `FY2016`, or `2016` under `Fiscal Year`, which may start or end in 2016.
    Fiscal,
    Plain,
    /// They are part of dates such as `2016-01`.
    InDates,
}

/// How a file writes the parts of its years.
pub(super) struct Labels<'a> {
    pub(super) years: Years,
    pub(super) example: &'a str,
    /// They are numbers under a header such as `Period`, so 1 is the year's first month and not January.
    pub(super) are_counted: bool,
    /// They are numbered weeks.
    pub(super) in_weeks: bool,
}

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
/// year of months, unless the years are known to be financial. Parts in calendar order show nothing.
fn usual_first_part(periods: &[Period], is_financial: bool) -> Option<i64> {
    let mut years: BTreeMap<Period, Vec<i64>> = BTreeMap::new();
    for (year, part) in periods.iter().map(|&period| year_and_part(period)) {
        let parts = years.entry(year).or_default();
        if !parts.contains(&part) {
            parts.push(part);
        }
    }
    let all: BTreeSet<i64> = years.values().flatten().copied().collect();
    years.retain(|_, parts| parts.len() == all.len());
    let firsts: Vec<Option<i64>> = years.values().map(|parts| first_part(parts)).collect();
    // A series that starts in July, above one that runs to December, also puts January after December.
    let last = periods.iter().map(|&period| year_and_part(period)).rfind(|(year, _)| years.contains_key(year))?.1;
    let is_enough = is_financial || firsts.len() > 1 || (all.len() == 12 && last != 11);
    let first = firsts[0].filter(|_| is_enough && firsts.iter().all(|first| *first == firsts[0]))?;
    (Some(&first) != all.first()).then_some(first)
}

/// The part at which the year changes, as in `2015 Mar` and then `2016 Apr`, if that is always the same. Years not
/// known to be financial must also go on from December to January.
fn part_at_turn(periods: &[Period], is_financial: bool) -> Option<i64> {
    let count = periods.first()?.frequency().per_year() as i64;
    let (mut turns, mut goes_round) = (BTreeSet::new(), false);
    for pair in periods.windows(2) {
        let [(year, part), (later, next)] = [pair[0].min(pair[1]), pair[0].max(pair[1])].map(year_and_part);
        goes_round |= year == later && next - part == count - 1;
        turns.extend((later - year == 1 && next == (part + 1) % count).then_some(next));
    }
    // Two halves follow one another in any order.
    turns.first().copied().filter(|&part| part > 0 && turns.len() == 1 && count > 2 && (is_financial || goes_round))
}

/// Dates parts of financial years by the calendar. They come in the file's order, each under the year that it is
/// written with.
pub(super) fn to_calendar(periods: &mut [Period], labels: &Labels, options: &ReadOptions) -> Result<()> {
    let (years, label) = (labels.years, labels.example);
    let finest = periods.iter().map(|period| period.frequency()).max().unwrap_or(Frequency::Annual);
    ensure!(
        finest.is_calendar() || years != Years::Spanning,
        "its days or weeks belong to financial years; write them as dates"
    );
    ensure!(
        !labels.in_weeks || options.year_start.map_or(years != Years::Fiscal, |month| month == 1),
        "its weeks belong to financial years; write them as dates, or give #{{ year_start: 1 }} if they are ISO weeks"
    );
    if !finest.is_calendar() || finest == Frequency::Annual {
        return Ok(());
    }
    let own: Vec<Period> = periods.iter().copied().filter(|period| period.frequency() == finest).collect();
    let is_financial = matches!(years, Years::Spanning | Years::Fiscal);
    let seen = usual_first_part(&own, is_financial).or_else(|| part_at_turn(&own, is_financial));
    let seen = seen.map(|part| part * 12 / finest.per_year() as i64);
    let start = match (options.year_start, seen) {
        (Some(1), _) => return Ok(()),
        (Some(2..=12), None) if years == Years::InDates && finest == Frequency::Monthly => {
            runtime::warn(format!("`year_start` has no effect: `{label}` is a month of the calendar"));
            return Ok(());
        }
        (Some(month @ 2..=12), _) => month as i64 - 1,
        (Some(month), _) => bail!("`year_start` is a month from 1 to 12, not {month}"),
        (None, Some(month)) => month,
        (None, None) if years == Years::Spanning => bail!(
            "its years are financial, and `{label}` does not show when they start; give the month, as in \
             #{{ year_start: 4 }} for April"
        ),
        (None, None) if years == Years::Fiscal => {
            runtime::warn(format!(
                "its years are financial, but nothing shows when they start, so `{label}` is read as a date of the \
                 calendar; give the month, as in #{{ year_start: 10, year_named: \"end\" }} or #{{ year_start: 1 }}"
            ));
            return Ok(());
        }
        (None, None) => return Ok(()),
    };
    let Some(by_end) = (years == Years::Spanning).then_some(false).or(options.year_named_by_end) else {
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
        let has_number = !names_months && (frequency != Frequency::Monthly || labels.are_counted);
        let is_numbered = has_number && (frequency != finest || seen.is_none());
        let steps = if is_numbered { first } else { count * i64::from(part < first) };
        *period = *period + (steps - count * i64::from(by_end));
    }
    if options.year_start.is_none() {
        runtime::warn(format!("the years are taken for financial ones that start in month {}", start + 1));
    } else if finest == Frequency::Monthly && !names_months && !labels.are_counted && seen.is_none() {
        runtime::warn("month 1 is taken for January; if it is the financial year's first, head its column `Period`");
    }
    Ok(())
}
