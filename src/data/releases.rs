//! When a series' values come out, and what was out at a given moment.

use super::timing::Timing;
use super::{Cutoff, Period, Series};
use crate::error::{bail, ensure};
use crate::{Result, limits};

/// When a period's value came out.
pub(crate) struct Publication {
    /// The vintage that has it; none if the series is not revised.
    pub(crate) vintage: Option<Period>,
    /// The day that the value itself waited for, if any.
    pub(crate) day: Option<Period>,
    value: f64,
}

impl Publication {
    /// The later of the two.
    pub(crate) fn date(&self) -> Option<Period> {
        self.day.into_iter().chain(self.vintage).max_by_key(|date| date.end())
    }
}

impl Series {
    /// The same values, each out this many days after its period's last day, or when it was out before if that is
    /// later.
    ///
    /// ```
    /// let production = fancast::data::dataset("us_monthly")?.get("ip")?.released_after(16)?;
    /// let known = production.vintage("2008-10-10".parse()?)?;
    /// assert_eq!(known.span().map(|span| span.1), Some("2008-08".parse()?));
    /// # Ok::<(), fancast::Error>(())
    /// ```
    pub fn released_after(&self, days: i64) -> Result<Self> {
        limits::check_days("a release", days)?;
        Ok(self.in_each_vintage(move |series| {
            let day = |date: Period| series.timing.release_day(date).max(Some(date.end() + days));
            series.with_timing(Timing::PUBLISHED.with_days(series.start(), series.values().len(), day))
        }))
    }

    /// The same values, which a backtest may see past its origin, as for a calendar or an announced tax change.
    ///
    /// A revised series is still seen in the vintage of the time.
    pub fn known_in_advance(&self) -> Self {
        self.in_each_vintage(|series| series.with_timing(Timing::IN_ADVANCE))
    }

    pub(crate) fn is_known_in_advance(&self) -> bool {
        self.timing.in_advance
    }

    /// Whether its values have release dates of their own, apart from any vintages.
    pub(crate) fn is_dated(&self) -> bool {
        self.timing.is_dated()
    }

    /// The day on which a value of the latest vintage is out; none if it waits for nothing.
    pub(crate) fn day_out(&self, date: Period) -> Option<Period> {
        self.timing.day_out(date)
    }

    /// What was out at a cutoff, which may be nothing. It is an error if a vintage cannot be computed.
    pub(crate) fn known_at(&self, cutoff: Cutoff) -> Result<Self> {
        let known = self.edition(cutoff)?;
        Ok(if self.is_revised() { known.with_timing(known.timing.without_vintage()) } else { known })
    }

    /// As `known_at`, but the values still wait for no more than they did within the vintage.
    pub(super) fn edition(&self, cutoff: Cutoff) -> Result<Self> {
        let vintage = match self.computed() {
            Some(computed) => computed.at(cutoff)?.with_name_of(self),
            None => self.stored_by(cutoff.day).unwrap_or_else(|| self.emptied()),
        };
        let last = vintage.timing.last_undated(cutoff, self.frequency());
        let vintage = last.map_or_else(|| vintage.clone(), |last| vintage.until(last));
        if !vintage.is_dated() {
            return Ok(vintage);
        }
        let is_out = |date: Period| vintage.timing.release_day(date).is_none_or(|day| day <= cutoff.day);
        let last = vintage.observations().rfind(|&(date, _)| is_out(date));
        let out = last.map_or_else(|| vintage.emptied(), |(date, _)| vintage.until(date));
        Ok(if out.observations().all(|(date, _)| is_out(date)) { out } else { out.blanked(|date| !is_out(date)) })
    }

    /// What was out by the end of `date`: the last vintage by then, less any values that had not been released.
    ///
    /// A series with neither vintages nor release dates is always itself.
    pub fn vintage(&self, date: Period) -> Result<Self> {
        if !self.is_revised() && !self.is_dated() {
            return Ok(self.clone());
        }
        if let Some(first) = self.vintage_dates().first().filter(|first| first.end() > date.end()) {
            bail!("{} has no vintage by {date}; its first is {first}", self.label());
        }
        self.known_at(Cutoff::on(date))
    }

    /// The last period of the first vintage that has any; none if the series is not revised.
    pub(crate) fn first_vintage_end(&self) -> Option<Period> {
        let first = match self.computed() {
            Some(computed) => computed.nth_with(1, |series| series.span().is_some())?.series,
            None => self.vintages().iter().find(|vintage| vintage.series.span().is_some())?.series.clone(),
        };
        first.span().map(|span| span.1)
    }

    /// The `k`-th release (from 1) of a period. An unrevised series has only one, which stands for all.
    pub(crate) fn publication(&self, period: Period, k: usize) -> Option<Publication> {
        let of = |series: &Self, vintage| {
            let value = series.get(period)?;
            Some(Publication { vintage, day: series.timing.day_out(period), value })
        };
        if let Some(computed) = self.computed() {
            let vintage = computed.nth_with(k, |series| series.span().is_some_and(|span| span.1 >= period))?;
            return of(&vintage.series, Some(vintage.date));
        }
        if !self.is_revised() {
            return of(self, None);
        }
        let mut containing = self.vintages().iter().filter(|vintage| vintage.series.get(period).is_some());
        containing.nth(k.checked_sub(1)?).and_then(|vintage| of(&vintage.series, Some(vintage.date)))
    }

    /// Each period as its `k`-th release gave it, and out when that release was.
    ///
    /// Periods before the first vintage's last have none, since their early releases are not in the data.
    pub fn release(&self, k: usize) -> Result<Self> {
        self.release_since(k, None)
    }

    /// As `release`, but periods before `since` are left out if their vintages would have to be computed.
    pub(crate) fn release_since(&self, k: usize, since: Option<Period>) -> Result<Self> {
        ensure!(k >= 1, "releases are counted from 1");
        let ends = self.vintages().iter().map(|vintage| &vintage.series).chain([self]).filter_map(Self::span);
        let (Some(first), Some(last)) = (self.first_vintage_end(), ends.map(|span| span.1).max()) else {
            return Ok(self.latest());
        };
        let first = since.filter(|_| self.computed().is_some()).map_or(first, |since| since.max(first));
        let releases: Vec<Option<Publication>> = first.through(last).map(|date| self.publication(date, k)).collect();
        crate::runtime::check_interrupt()?;
        let day = |date: Period| Some(releases[(date - first) as usize].as_ref()?.date()?.end());
        let values = releases.iter().map(|release| release.as_ref().map_or(f64::NAN, |release| release.value));
        let timing = self.timing.with_days(first, releases.len(), day);
        Ok(Self::unchecked(first, values.collect()).with_timing(timing).with_name_of(self))
    }

    /// Feeds a hash with every date, value and release date, in every vintage.
    pub(super) fn digest(&self, hash: &mut impl sha2::Digest) {
        let stored = self.vintages().iter().map(|vintage| (vintage.date.to_string(), &vintage.series));
        for (vintage, series) in stored.chain([(String::new(), self)]) {
            let Timing { undated_lag, in_advance, .. } = series.timing;
            let (start, count) = (series.start(), series.values().len());
            hash.update(format!("{vintage} {start} {count} {undated_lag:?} {in_advance} {}:", series.is_dated()));
            for value in series.values() {
                hash.update((if value.is_nan() { u64::MAX } else { value.to_bits() }).to_le_bytes());
            }
            let days = series.observations().filter_map(|(date, _)| series.timing.release_day(date));
            days.for_each(|day| hash.update((day - start.end()).to_le_bytes()));
        }
    }
}
