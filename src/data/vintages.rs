//! A series as it was known at different times.

use jiff::civil::Date;

use super::{Period, Series};
use crate::Result;
use crate::error::{bail, ensure};

/// One edition of a series.
#[derive(Clone, Debug)]
pub(crate) struct Vintage {
    /// When it came out. A vintage dated only by its month or quarter counts as out on that period's last day.
    pub(crate) date: Period,
    pub(crate) series: Series,
}

impl Vintage {
    pub(crate) fn day(&self) -> Date {
        self.date.last_day()
    }
}

impl Series {
    /// A revised series, from each vintage's date and values. Vintages without any value are left out.
    pub fn from_vintages(vintages: Vec<(Period, Series)>) -> Result<Self> {
        let mut vintages: Vec<Vintage> = vintages
            .into_iter()
            .filter(|(_, series)| series.span().is_some())
            .map(|(date, series)| Vintage { date, series: series.latest() })
            .collect();
        vintages.sort_by_key(Vintage::day);
        for pair in vintages.windows(2) {
            ensure!(pair[0].day() != pair[1].day(), "there are two vintages for {}", pair[1].date);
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
        series.vintages = Some(vintages.into());
        Some(series)
    }

    /// Oldest first; none if the series is not revised.
    pub(crate) fn vintages(&self) -> &[Vintage] {
        self.vintages.as_deref().unwrap_or_default()
    }

    pub(crate) fn is_revised(&self) -> bool {
        self.vintages.is_some()
    }

    /// The latest vintage alone.
    pub(crate) fn latest(&self) -> Self {
        let mut series = self.clone();
        series.vintages = None;
        series
    }

    /// The last vintage out by a day; an unrevised series is always itself.
    pub(crate) fn as_of(&self, day: Date) -> Option<Self> {
        let Some(vintages) = &self.vintages else { return Some(self.clone()) };
        let count = vintages.partition_point(|vintage| vintage.day() <= day);
        Some(vintages[..count].last()?.series.clone().with_name_of(self))
    }

    /// The last vintage out by the end of `date`.
    pub fn vintage(&self, date: Period) -> Result<Self> {
        match self.as_of(date.last_day()) {
            Some(series) => Ok(series),
            None => bail!("{} has no vintage by {date}; its first is {}", self.label(), self.vintages()[0].date),
        }
    }

    /// The `k`-th vintage (from 1) that contains a period.
    ///
    /// Periods before the first vintage's last have none, since their early releases are not in the data.
    pub(crate) fn releasing(&self, period: Period, k: usize) -> Option<&Vintage> {
        let first_end = self.vintages().iter().find_map(|vintage| vintage.series.span())?.1;
        let mut containing = self.vintages().iter().filter(|vintage| vintage.series.get(period).is_some());
        containing.nth(k.checked_sub(1)?).filter(|_| period >= first_end)
    }

    /// Each period as its `k`-th release gave it.
    pub fn release(&self, k: usize) -> Result<Self> {
        ensure!(k >= 1, "releases are counted from 1");
        let ends = || self.vintages().iter().filter_map(|vintage| vintage.series.span()).map(|span| span.1);
        let (Some(first), Some(last)) = (ends().next(), ends().max()) else { return Ok(self.latest()) };
        let values = first
            .through(last)
            .map(|period| self.releasing(period, k).map_or(f64::NAN, |vintage| vintage.series.at(period)));
        Ok(Self::unchecked(first, values.collect()).with_name_of(self))
    }

    pub(super) fn in_each_vintage(&self, change: impl Fn(&Self) -> Self) -> Self {
        let changed =
            self.vintages().iter().map(|vintage| Vintage { date: vintage.date, series: change(&vintage.series) });
        Self::assembled(changed.collect()).unwrap_or_else(|| change(self)).with_name_of(self)
    }

    pub(super) fn try_in_each_vintage(&self, change: impl Fn(&Self) -> Result<Self>) -> Result<Self> {
        self.across_vintages(self, |series, _| change(series))
    }

    /// Joins two series within each vintage of either, from the time both exist.
    pub(super) fn across_vintages(&self, other: &Self, join: impl Fn(&Self, &Self) -> Result<Self>) -> Result<Self> {
        let mut dates: Vec<Period> =
            self.vintages().iter().chain(other.vintages()).map(|vintage| vintage.date).collect();
        dates.sort_by_cached_key(|date| date.last_day());
        dates.dedup_by_key(|date| date.last_day());
        let mut joined = Vec::new();
        for date in dates {
            if let (Some(left), Some(right)) = (self.as_of(date.last_day()), other.as_of(date.last_day())) {
                let series = join(&left, &right).map_err(|error| error.context(format!("vintage {date}")))?;
                joined.push(Vintage { date, series });
            }
        }
        Ok(Self::assembled(joined).map_or_else(|| join(self, other), Ok)?.with_name_of(self))
    }
}
