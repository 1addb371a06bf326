//! What is known at an origin. Nothing else in the crate decides this.
//!
//! Each origin t has an as-of date. With the option `day` it is that many days after t ends. Otherwise it is the first
//! by which the series that keep the time have period t. Models see each series as of that date. An outcome is known
//! if its period is not after t and its release is not after that date.

use crate::data::{Cutoff, Frame, Frequency, Period, Series};
use crate::error::bail;
use crate::model::design::last_common_period;
use crate::{Result, limits, runtime};

/// A series whose releases set the as-of dates.
struct Clock {
    series: Series,
    is_target: bool,
}

impl Clock {
    /// When the series first has the origin's period.
    ///
    /// A predictor's release date counts only up to the end of the next period, since one that came later would put
    /// the forecast off until its outcome was out.
    fn first_with(&self, origin: Period) -> Option<Period> {
        let period = origin.last_ended(self.series.frequency());
        // The last day of a month or quarter may be a weekend or a holiday.
        let reach = if period.frequency() == origin.frequency() || period.frequency().is_calendar() { 0 } else { 4 };
        let mut release = (period - reach).through(period).rev().find_map(|date| self.series.publication(date, 1))?;
        release.day = release.day.filter(|&day| self.is_target || day <= (origin + 1).end());
        release.date()
    }
}

/// The as-of dates of one set of data and targets.
pub(super) struct Information {
    /// Empty if nothing is revised or has release dates.
    clocks: Vec<Clock>,
    pub(super) targets: Vec<String>,
    pub(super) day: Option<i64>,
    /// The last period that every target has.
    pub(super) latest: Period,
}

impl Information {
    /// The clocks are the targets that are revised or have release dates and, if no target is revised, every revised
    /// column. If that makes none, they are the columns with release dates.
    pub(super) fn new(data: &Frame, targets: &[String], day: Option<i64>) -> Result<Self> {
        day.iter().try_for_each(|&day| limits::check_days("`day`", day))?;
        let own = data.select(targets)?;
        own.require_one_frequency()?;
        let chosen = |frame: &Frame, is_target: bool, test: fn(&Series) -> bool| -> Vec<Clock> {
            let columns = frame.columns().iter().filter(|column| test(&column.series));
            columns.map(|column| Clock { series: column.series.clone(), is_target }).collect()
        };
        let mut clocks = chosen(&own, true, |series| series.is_published() || series.is_dated());
        if !clocks.iter().any(|clock| clock.series.is_published()) {
            clocks.extend(chosen(data, false, Series::is_published));
        }
        if clocks.is_empty() {
            clocks = chosen(data, false, Series::is_dated);
        }
        Ok(Self { clocks, targets: targets.to_vec(), day, latest: last_common_period(data, targets)? })
    }

    /// The earliest origin that has a vintage of its own, and the series that sets it. With `day`, a predictor whose
    /// vintages start later is only absent until then.
    pub(super) fn earliest(&self) -> Option<(Period, &Series)> {
        let clocks = self.clocks.iter().filter(|clock| clock.is_target || self.day.is_none());
        let first_end = |series: &Series| Some(series.first_vintage_end()?.last_ended(self.latest.frequency()));
        clocks.filter_map(|clock| Some((first_end(&clock.series)?, &clock.series))).max_by_key(|pair| pair.0)
    }

    pub(super) fn check_origin(&self, origin: Period) -> Result<()> {
        if let Some((earliest, clock)) = self.earliest().filter(|(earliest, _)| origin < *earliest) {
            bail!(
                advice: "start with `first_origin: \"{earliest}\"` or later",
                "the origin {origin} is before the first vintage of {}, which runs to {earliest}",
                clock.label()
            );
        }
        Ok(())
    }

    /// The origin's as-of date; none if there is no `day` and no clock.
    ///
    /// A clock that never gets the period has no say. If none gets it, the date is the end of the next period.
    pub(super) fn as_of(&self, origin: Period) -> Option<Period> {
        if let Some(day) = self.day {
            return Some(origin.end() + day);
        }
        let out = self.clocks.iter().filter_map(|clock| clock.first_with(origin)).max_by_key(|date| date.end());
        (!self.clocks.is_empty()).then(|| out.unwrap_or(origin + 1))
    }

    pub(super) fn at(&self, origin: Period) -> Moment {
        let (as_of, has_day) = (self.as_of(origin), self.day.is_some());
        Moment { origin, as_of, has_day, is_latest: origin == self.latest && !has_day }
    }
}

/// The time at which the forecasts from one origin are made.
#[derive(Clone, Copy)]
pub(super) struct Moment {
    pub(super) origin: Period,
    as_of: Option<Period>,
    has_day: bool,
    /// Whether it is the present, when whatever the data hold is out.
    pub(super) is_latest: bool,
}

impl Moment {
    /// Whether each of these moments, in order, sees the same values up to its origin. With `day` they must also reach
    /// it, since a model would otherwise forecast through it.
    pub(super) fn all_see_whole(moments: &[Self], series: &Series) -> bool {
        let (mut values, mut needed) = (series.observations().peekable(), None);
        let mut sees = |moment: &Self| {
            let last = moment.origin.last_ended(series.frequency());
            while let Some((date, _)) = values.next_if(|&(date, _)| date <= last) {
                needed = needed.max(series.day_out(date));
            }
            needed <= Some(moment.day()) && (!moment.has_day || series.get(last).is_some())
        };
        !series.is_revised() && moments.iter().all(|moment| !(moment.has_day || series.is_dated()) || sees(moment))
    }

    fn day(&self) -> Period {
        self.as_of.unwrap_or(self.origin).end()
    }

    fn seen(&self, series: &Series, undated_until: Period) -> Series {
        let undated_until = (!self.has_day).then_some(undated_until);
        series.known_at(Cutoff { day: self.day(), undated_until }).unwrap_or_else(|error| {
            runtime::warn(format!("{} has no vintage then: {error}", series.label()));
            series.emptied()
        })
    }

    /// A series as of the origin's date, cut at the origin unless it is known in advance.
    pub(super) fn known(&self, series: &Series) -> Series {
        let known = self.seen(series, self.origin.end());
        if series.is_known_in_advance() { known } else { known.until(self.origin) }
    }

    /// The same, but keeping later periods that were already out.
    ///
    /// Without `day`, whatever uses a series with no release dates keeps the periods that ended before the as-of date
    /// began. At the latest origin, all of an unrevised series is out.
    pub(super) fn out(&self, series: &Series) -> Series {
        let origin = self.origin.end();
        match self.as_of {
            _ if self.is_latest && !series.is_published() => series.latest(),
            _ if self.is_latest => self.seen(series, origin + limits::PERIODS as i64),
            Some(date) => self.seen(series, origin.max(date.first_at(Frequency::Daily) - 1)),
            None => self.seen(series, origin),
        }
    }
}

/// The last day of a date as a number, so that days by period can be kept in a Series.
pub(super) fn day_number(date: Period) -> f64 {
    (date.end() - Period::containing(Frequency::Daily, jiff::civil::date(1970, 1, 1))) as f64
}

/// Whether a period's outcome is known at an origin, given the day numbers of releases and of origins' as-of dates.
pub(super) fn is_known(period: Period, origin: Period, released: &Series, as_of: &Series) -> bool {
    let today = || as_of.get(origin).unwrap_or_else(|| day_number(origin));
    period <= origin && released.get(period).is_none_or(|day| day <= today())
}
