//! A series as it was known at different times: vintages that are stored, or computed when asked for.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, PoisonError};

use super::timing::Timing;
use super::{Cutoff, Period, Series};
use crate::error::{bail, ensure};
use crate::{Error, Result, runtime};

/// Transformations that may be stacked on computed vintages, each of which calls the one below it.
const DEPTH: usize = 200;

/// One edition of a series.
#[derive(Clone, Debug)]
pub(crate) struct Vintage {
    /// When it came out. A vintage dated only by its month or quarter counts as out on that period's last day.
    pub(crate) date: Period,
    pub(crate) series: Series,
}

#[derive(Clone, Debug)]
pub(super) enum Vintages {
    /// Oldest first; never empty.
    Stored(Arc<[Vintage]>),
    Computed(Arc<Computed>),
}

/// Vintages that are worked out from what was known at the time, and then remembered.
pub(super) struct Computed {
    /// When something new came out, oldest first.
    dates: Vec<Period>,
    /// Whether it rests on any stored vintages.
    is_published: bool,
    depth: usize,
    make: Box<dyn Fn(Cutoff) -> Result<Series> + Send + Sync>,
    made: Mutex<HashMap<Cutoff, Result<Series>>>,
}

impl std::fmt::Debug for Computed {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{} computed vintages", self.dates.len())
    }
}

/// Looks a result up, or works it out with the lock released and keeps it.
fn remembered<K: std::hash::Hash + Eq>(
    made: &Mutex<HashMap<K, Result<Series>>>,
    key: K,
    make: impl FnOnce() -> Result<Series>,
) -> Result<Series> {
    let lock = || made.lock().unwrap_or_else(PoisonError::into_inner);
    if let Some(known) = lock().get(&key) {
        return known.clone();
    }
    runtime::check_interrupt()?;
    let series = make();
    if !series.as_ref().is_err_and(Error::is_interrupted) {
        lock().insert(key, series.clone());
    }
    series
}

impl Computed {
    pub(super) fn at(&self, cutoff: Cutoff) -> Result<Series> {
        remembered(&self.made, cutoff, || (self.make)(cutoff))
    }

    /// The `k`-th vintage (from 1) to pass a test that all later ones pass too. Bisection computes few of them.
    pub(super) fn nth_with(&self, k: usize, test: impl Fn(&Series) -> bool) -> Option<Vintage> {
        let first = self.dates.partition_point(|&date| !self.at(Cutoff::on(date)).is_ok_and(|series| test(&series)));
        let date = *self.dates.get(first.saturating_add(k.checked_sub(1)?))?;
        Some(Vintage { date, series: self.at(Cutoff::on(date)).ok()? })
    }
}

/// Oldest first, and one for each day.
fn in_order(dates: impl IntoIterator<Item = Period>) -> Vec<Period> {
    let mut dates: Vec<Period> = dates.into_iter().collect();
    dates.sort_by_cached_key(|date| date.end());
    dates.dedup_by_key(|date| date.end());
    dates
}

impl Series {
    /// A revised series, from each vintage's date and values. Vintages without any value are left out.
    pub fn from_vintages(vintages: Vec<(Period, Series)>) -> Result<Self> {
        let mut vintages: Vec<Vintage> = vintages
            .into_iter()
            .filter(|(_, series)| series.span().is_some())
            .map(|(date, series)| Vintage { date, series: series.with_timing(Timing::PUBLISHED) })
            .collect();
        vintages.sort_by_key(|vintage| vintage.date.end());
        for pair in vintages.windows(2) {
            ensure!(pair[0].date.end() != pair[1].date.end(), "there are two vintages for {}", pair[1].date);
            let (before, after) = (pair[0].series.frequency(), pair[1].series.frequency());
            ensure!(before == after, "vintage {} is {after}, but the one before it is {before}", pair[1].date);
        }
        match Self::assembled(vintages) {
            Some(series) => Ok(series),
            None => bail!("no vintage has a value"),
        }
    }

    fn assembled(vintages: Vec<Vintage>) -> Option<Self> {
        let mut series = vintages.last()?.series.clone();
        series.vintages = Some(Vintages::Stored(vintages.into()));
        Some(series)
    }

    /// The result of a filter that uses later values too, such as seasonal adjustment, as a revised series: each
    /// vintage is the filter of what was out by then. The filter keeps the dates, and an error means no vintage.
    pub(crate) fn revised_by(&self, filter: impl Fn(&Self) -> Result<Self> + Send + Sync + 'static) -> Result<Self> {
        let out = |(date, _): (Period, f64)| match self.timing.undated_lag {
            Some(lag) if !self.is_dated() => Some(date - lag),
            _ => self.day_out(date),
        };
        let dates =
            if self.is_revised() { self.vintage_dates() } else { in_order(self.observations().filter_map(out)) };
        // Many cutoffs leave the same values, which are filtered once.
        let made = Mutex::default();
        let filtered = move |known: &Self| {
            let values: Vec<u64> = known.values().iter().map(|value| value.to_bits()).collect();
            let plain = known.with_timing(Timing::UNDATED);
            let result = remembered(&made, (known.start(), values), || filter(&plain))?;
            Ok(result.with_timing(known.timing.clone()).with_name_of(known))
        };
        let (latest, source) = (filtered(self)?, self.clone());
        if dates.is_empty() {
            return Ok(latest);
        }
        latest.with_computed(dates, [self, self], move |cutoff| filtered(&source.edition(cutoff)?))
    }

    fn with_computed(
        mut self,
        dates: Vec<Period>,
        sources: [&Self; 2],
        make: impl Fn(Cutoff) -> Result<Self> + Send + Sync + 'static,
    ) -> Result<Self> {
        let depth = 1 + sources.iter().filter_map(|source| Some(source.computed()?.depth)).max().unwrap_or(0);
        let is_published = sources.iter().any(|source| source.is_published());
        let computed = Computed { dates, is_published, depth, make: Box::new(make), made: Mutex::default() };
        self.vintages = Some(Vintages::Computed(Arc::new(computed)));
        ensure!(depth <= DEPTH, "a series whose vintages are computed can go through at most {DEPTH} operations");
        Ok(self)
    }

    /// The stored vintages, oldest first.
    pub(super) fn vintages(&self) -> &[Vintage] {
        match &self.vintages {
            Some(Vintages::Stored(vintages)) => vintages,
            _ => &[],
        }
    }

    pub(super) fn computed(&self) -> Option<&Computed> {
        match &self.vintages {
            Some(Vintages::Computed(computed)) => Some(computed),
            _ => None,
        }
    }

    /// Oldest first; none if the series is not revised.
    pub(crate) fn vintage_dates(&self) -> Vec<Period> {
        let stored = || self.vintages().iter().map(|vintage| vintage.date).collect();
        self.computed().map_or_else(stored, |computed| computed.dates.clone())
    }

    pub(crate) fn is_revised(&self) -> bool {
        self.vintages.is_some()
    }

    /// Whether it rests on vintages that someone published, not only on ones computed from unrevised data.
    pub(crate) fn is_published(&self) -> bool {
        self.computed().map_or(self.is_revised(), |computed| computed.is_published)
    }

    /// The latest vintage alone.
    pub(crate) fn latest(&self) -> Self {
        if self.is_revised() { self.with_timing(self.timing.without_vintage()) } else { self.clone() }
    }

    /// The last stored vintage out by a day; an unrevised series is always itself.
    pub(super) fn stored_by(&self, day: Period) -> Option<Self> {
        if !self.is_revised() {
            return Some(self.clone());
        }
        let count = self.vintages().partition_point(|vintage| vintage.date.end() <= day);
        Some(self.vintages()[..count].last()?.series.clone().with_name_of(self))
    }

    pub(super) fn in_each_vintage(&self, change: impl Fn(&Self) -> Self + Send + Sync + 'static) -> Self {
        let latest = change(&self.with_timing(self.timing.clone())).with_name_of(self);
        if self.computed().is_some() {
            let source = self.clone();
            let make = move |cutoff| source.edition(cutoff).map(|series| change(&series));
            // Past the limit of depth there is nothing safe to give, so the series has no values.
            let nothing = latest.emptied();
            return latest.with_computed(self.vintage_dates(), [self, self], make).unwrap_or_else(|error| {
                runtime::warn(format!("{error}; {} is left without values", self.label()));
                nothing
            });
        }
        let changed =
            self.vintages().iter().map(|vintage| Vintage { date: vintage.date, series: change(&vintage.series) });
        Self::assembled(changed.collect()).unwrap_or(latest).with_name_of(self)
    }

    pub(super) fn try_in_each_vintage(
        &self,
        change: impl Fn(&Self) -> Result<Self> + Send + Sync + 'static,
    ) -> Result<Self> {
        self.across_vintages(self, move |series, _| change(series))
    }

    /// Joins two series within each vintage of either, from the time both exist.
    ///
    /// A failure in the latest vintage is an error. An older one that fails is left without values, with a warning.
    pub(super) fn across_vintages(
        &self,
        other: &Self,
        join: impl Fn(&Self, &Self) -> Result<Self> + Send + Sync + 'static,
    ) -> Result<Self> {
        let dates = in_order(self.vintage_dates().into_iter().chain(other.vintage_dates()));
        let latest = join(self, other).map_err(|error| match dates.last() {
            Some(date) => error.context(format!("vintage {date}")),
            None => error,
        })?;
        if self.computed().or(other.computed()).is_some() {
            let (left, right) = (self.clone(), other.clone());
            let make = move |cutoff| join(&left.edition(cutoff)?, &right.edition(cutoff)?);
            return latest.with_name_of(self).with_computed(dates, [self, other], make);
        }
        let (mut joined, mut faults) = (Vec::new(), Vec::new());
        for date in dates {
            if let (Some(left), Some(right)) = (self.stored_by(date.end()), other.stored_by(date.end())) {
                let series = join(&left, &right).unwrap_or_else(|error| {
                    faults.push(error.context(format!("vintage {date}")));
                    latest.emptied()
                });
                joined.push(Vintage { date, series });
            }
        }
        match &faults[..] {
            [] => (),
            [fault] => runtime::warn(format!("{fault}; that vintage is left without values")),
            [fault, more @ ..] => {
                runtime::warn(format!("{fault}; that vintage and {} more are left without values", more.len()))
            }
        }
        Ok(Self::assembled(joined).unwrap_or(latest).with_name_of(self))
    }
}
