//! From what each release of a series lists to what was known after it.

use std::collections::{BTreeMap, BTreeSet};

use super::raw_series;
use crate::data::{Frequency, Period, Series};
use crate::error::ensure;
use crate::{Result, runtime};

/// The most periods that an ordinary release revises.
const SHORT: usize = 24;

/// Values that came out at one time, and the last day on which they held.
pub(super) struct Edition {
    pub(super) date: Period,
    pub(super) end: Option<Period>,
    pub(super) series: Series,
    /// The periods that it lists without a value.
    pub(super) blanks: Vec<Period>,
}

/// Whether the editions list only new and revised values. They do if none repeats a value, while most lack the greater
/// part of what came before or, in a file of a few short ones on one base, one lacks any of it.
///
/// Short editions that lack earlier values are reported either way, since a moving window looks much the same.
pub(super) fn lists_only_changes(editions: &[Edition]) -> bool {
    let mut known = BTreeMap::new();
    let (mut partial, mut repeats, mut is_rebased, mut lack) = (0, false, false, None);
    let are_short = editions.iter().skip(1).all(|edition| edition.series.observations().nth(SHORT).is_none());
    for edition in editions {
        let before = known.len();
        edition.blanks.iter().for_each(|date| _ = known.remove(date));
        let unlisted = || known.keys().find(|&&date| edition.series.get(date).is_none());
        lack = lack.or_else(|| unlisted().map(|&date| (edition.date, date)));
        let revise = |(date, value): (Period, f64)| Some((known.insert(date, value)?, value));
        let revised: Vec<(f64, f64)> = edition.series.observations().filter_map(revise).collect();
        repeats |= revised.iter().any(|(old, new)| old == new);
        if repeats && !are_short {
            return false;
        }
        partial += usize::from(2 * revised.len() <= before && before > 0);
        is_rebased |= is_rebasing(&revised);
    }
    let is_mostly_partial = 2 * partial >= editions.len() && partial > 0;
    let only_changes =
        !repeats && (is_mostly_partial || (lack.is_some() && are_short && editions.len() > 2 && !is_rebased));
    if only_changes {
        runtime::warn(
            "its vintages list only new and revised values, so each keeps the other values of the one before; \
             #{ revisions_only: false } takes each as it stands",
        );
    } else if let Some((vintage, period)) = lack.filter(|_| are_short) {
        runtime::warn(format!(
            "vintage {vintage} lacks {period}, which an earlier one has, and is taken as it stands; say with \
             #{{ revisions_only: true }} or false whether the vintages list only new and revised values"
        ));
    }
    only_changes
}

/// Whether several old values all change by much the same factor, of more than a fifth.
fn is_rebasing(revised: &[(f64, f64)]) -> bool {
    let Some(factor) = revised.get(1).map(|(old, new)| new / old) else { return false };
    factor.ln().abs() > 0.2 && revised.iter().all(|(old, new)| (new / old / factor - 1.0).abs() < 0.05)
}

/// An empty edition for each date on which a value stops holding for good, while others go on.
///
/// The end that all the latest values share is only that of the download.
pub(super) fn withdrawals(editions: &[Edition]) -> Vec<Edition> {
    let mut latest: BTreeMap<Period, &Edition> = BTreeMap::new();
    if editions.iter().all(|edition| edition.end.is_none()) {
        return Vec::new();
    }
    for edition in editions {
        for (period, _) in edition.series.observations() {
            let known = latest.entry(period).or_insert(edition);
            *known = if edition.date.end() > known.date.end() { edition } else { known };
        }
    }
    let ends: BTreeSet<Option<Period>> = latest.values().map(|edition| edition.end.map(Period::end)).collect();
    let passed = ends.iter().flatten().rev().skip(usize::from(!ends.contains(&None)));
    let dates: BTreeSet<Period> = editions.iter().map(|edition| edition.date).collect();
    let after = |end: &Period| Some((end.last_at(dates.first()?.frequency())) + 1);
    let fresh =
        passed.filter(|end| end.last_day().year() < 9999).filter_map(after).filter(|date| !dates.contains(date));
    fresh.map(|date| Edition { date, end: None, series: editions[0].series.emptied(), blanks: Vec::new() }).collect()
}

/// The whole series at each date on which some of it changed. The editions are in order of date.
pub(super) fn accumulated(editions: &[Edition]) -> Result<Vec<(Period, Series)>> {
    let spans = editions.iter().filter_map(|edition| edition.series.span());
    let Some((first, last)) = spans.reduce(|a, b| (a.0.min(b.0), a.1.max(b.1))) else { return Ok(Vec::new()) };
    let by_date = editions.chunk_by(|a, b| a.date == b.date);
    raw_series::check_periods(by_date.clone().map(|_| (first, last)))?;
    let mut current: Vec<Option<(f64, &Edition)>> = vec![None; (last - first + 1) as usize];
    let mut vintages = Vec::new();
    for same in by_date {
        runtime::check_interrupt()?;
        let date = same[0].date;
        let withdrawn = same.iter().flat_map(|edition| &edition.blanks).filter(|blank| (first..=last).contains(blank));
        withdrawn.for_each(|&period| current[(period - first) as usize] = None);
        for edition in same {
            for (period, value) in edition.series.observations() {
                let old = current[(period - first) as usize].replace((value, edition));
                let clashes = old.is_some_and(|(old, from)| from.date == date && old != value);
                ensure!(!clashes, "vintage {date} has two values for {period}");
            }
        }
        let today = date.last_at(Frequency::Daily);
        let holds = |edition: &Edition| edition.end.is_none_or(|end| end.last_at(today.frequency()) >= today);
        let values =
            current.iter().map(|entry| entry.filter(|(_, edition)| holds(edition)).map_or(f64::NAN, |entry| entry.0));
        vintages.push((date, Series::new(first, values.collect())?));
    }
    Ok(vintages)
}
