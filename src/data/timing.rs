//! The day on which each value is out, and how a result inherits it from the values that it uses.

use std::sync::Arc;

use super::{Frequency, Period};

/// What is out at some moment. Days are daily periods.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Cutoff {
    /// Vintages, and values with a release date, count up to and including this day.
    pub(crate) day: Period,
    /// Whatever uses a series with no release dates keeps only its own periods that have ended by this day. Without
    /// it, such a series is out on each period's last day.
    pub(crate) undated_until: Option<Period>,
}

impl Cutoff {
    /// What is out by the end of a date.
    pub(crate) fn on(date: Period) -> Self {
        Self { day: date.end(), undated_until: None }
    }
}

/// Release days for consecutive periods.
#[derive(Clone, Debug, PartialEq)]
struct Days {
    first: Period,
    days: Arc<[Period]>,
}

/// What a series' values wait for, apart from the vintage that holds them.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Timing {
    days: Option<Days>,
    /// If the values use a series with no release dates, the shortest lag at which they do.
    pub(super) undated_lag: Option<i64>,
    /// Whether a backtest may see past its origin.
    pub(super) in_advance: bool,
}

impl Timing {
    pub(super) const UNDATED: Self = Self { days: None, undated_lag: Some(0), in_advance: false };
    /// Values that wait for nothing but their vintage.
    pub(super) const PUBLISHED: Self = Self { days: None, undated_lag: None, in_advance: false };
    pub(super) const IN_ADVANCE: Self = Self { days: None, undated_lag: None, in_advance: true };

    pub(super) fn is_dated(&self) -> bool {
        self.days.is_some()
    }

    /// The release date of a period's value, if it has one.
    pub(super) fn release_day(&self, date: Period) -> Option<Period> {
        let Days { first, days } = self.days.as_ref()?;
        days.get(usize::try_from(date - *first).ok()?).copied()
    }

    /// The day on which a period's value is out; none if it waits for nothing.
    pub(super) fn day_out(&self, date: Period) -> Option<Period> {
        self.release_day(date).max(self.undated_lag.map(|lag| (date - lag).end()))
    }

    /// The same, with these release days for the periods from `first`. A period that gets none waits for nothing.
    pub(super) fn with_days(&self, first: Period, count: usize, day: impl FnMut(Period) -> Option<Period>) -> Self {
        let always = first.end() - i64::MAX;
        let days = first.through(first + (count as i64 - 1)).map(day).map(|day| day.unwrap_or(always)).collect();
        Self { days: Some(Days { first, days }), in_advance: false, ..*self }
    }

    /// The timing of a result whose value at a date is out on `day(date)`, which is asked only if there are days.
    pub(super) fn carried(&self, first: Period, count: usize, day: impl FnMut(Period) -> Option<Period>) -> Self {
        if self.is_dated() { self.with_days(first, count, day) } else { self.clone() }
    }

    /// The timing of a result that uses both series at each date.
    pub(super) fn joined(&self, other: &Self, first: Period, count: usize) -> Self {
        let both = Self {
            days: self.days.clone().or_else(|| other.days.clone()),
            undated_lag: self.undated_lag.into_iter().chain(other.undated_lag).min(),
            in_advance: self.in_advance && other.in_advance,
        };
        both.carried(first, count, |date| self.release_day(date).max(other.release_day(date)))
    }

    /// The timing of the same values, dated `steps` periods later.
    pub(super) fn shifted(&self, steps: i64) -> Self {
        Self {
            days: self.days.as_ref().map(|days| Days { first: days.first + steps, ..days.clone() }),
            undated_lag: self.undated_lag.map(|lag| lag + steps),
            ..*self
        }
    }

    /// The timing of a vintage taken out of its series, whose values are then like any others without release dates.
    pub(super) fn without_vintage(&self) -> Self {
        if self.in_advance { self.clone() } else { Self { undated_lag: Some(0), ..self.clone() } }
    }

    /// The last period that a cutoff leaves of values that use a series with no release dates.
    pub(super) fn last_undated(&self, cutoff: Cutoff, frequency: Frequency) -> Option<Period> {
        let lag = self.undated_lag?;
        Some(match cutoff.undated_until {
            Some(day) => day.last_ended(frequency),
            None => cutoff.day.last_ended(frequency) + lag,
        })
    }
}
