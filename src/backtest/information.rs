//! What is known at an origin. Nothing else in the crate decides this.
//!
//! Each origin t has an as-of date: the first by which every revised target has period t or, if no target is revised,
//! every revised series in the data does. Models see each series as of that date, cut at t. An outcome is known if its
//! period is not after t and its release is not after that date.

use jiff::civil::Date;

use crate::Result;
use crate::data::{Frame, Frequency, Period, Series};
use crate::error::bail;
use crate::model::design::last_common_period;

/// The as-of dates of one set of data and targets.
pub(super) struct Information {
    /// The revised series that set the as-of dates; none if nothing is revised.
    clocks: Vec<Series>,
    /// The last period that every target has.
    pub(super) latest: Period,
}

impl Information {
    pub(super) fn new(data: &Frame, targets: &[String]) -> Result<Self> {
        let revised = |frame: &Frame| {
            frame.columns().iter().map(|column| column.series.clone()).filter(Series::is_revised).collect::<Vec<_>>()
        };
        let clocks =
            Some(revised(&data.select(targets)?)).filter(|clocks| !clocks.is_empty()).unwrap_or_else(|| revised(data));
        Ok(Self { clocks, latest: last_common_period(data, targets)? })
    }

    /// The earliest origin that has a vintage of its own, and the series that sets it.
    pub(super) fn earliest(&self) -> Option<(Period, &Series)> {
        let first_end =
            |clock: &Series| clock.vintages().iter().find_map(|vintage| vintage.series.span()).map(|span| span.1);
        self.clocks.iter().filter_map(|clock| Some((first_end(clock)?, clock))).max_by_key(|pair| pair.0)
    }

    pub(super) fn check_origin(&self, origin: Period) -> Result<()> {
        if let Some((earliest, clock)) = self.earliest().filter(|(earliest, _)| origin < *earliest) {
            bail!(
                "the origin {origin} is before the first vintage of {}, which runs to {earliest}; start with `first_origin: \"{earliest}\"` or later",
                clock.label()
            );
        }
        Ok(())
    }

    /// The date of the vintage in which the origin's period is first out; none if nothing is revised.
    ///
    /// A series that never gets the period has no say. If none gets it, the date is the end of the next period.
    pub(super) fn as_of(&self, origin: Period) -> Option<Period> {
        let first_with = |clock: &Series| {
            clock.vintages().iter().find(|vintage| vintage.series.get(origin).is_some()).map(|vintage| vintage.date)
        };
        let out = self.clocks.iter().filter_map(first_with).max_by_key(|date| date.last_day());
        (!self.clocks.is_empty()).then(|| out.unwrap_or(origin + 1))
    }

    pub(super) fn at(&self, origin: Period) -> View {
        View { origin, as_of: self.as_of(origin), is_latest: origin == self.latest }
    }
}

/// The data as they looked at one origin.
#[derive(Clone, Copy)]
pub(super) struct View {
    pub(super) origin: Period,
    as_of: Option<Period>,
    is_latest: bool,
}

impl View {
    fn vintage(&self, series: &Series) -> Series {
        let vintage = self.as_of.and_then(|date| series.as_of(date.last_day()));
        vintage.unwrap_or_else(|| {
            if series.is_revised() { Series::unchecked(self.origin, Vec::new()) } else { series.clone() }
        })
    }

    /// Each series as of the origin's date, cut at the origin.
    pub(super) fn known(&self, data: &Frame) -> Frame {
        data.map(|series| self.vintage(series).until(self.origin))
    }

    /// The same, but keeping later periods that were already out.
    ///
    /// An unrevised series has no release dates. Its periods count as out once they have ended before the as-of date
    /// begins; at the latest origin, whatever the data hold is out.
    pub(super) fn ragged(&self, data: &Frame) -> Frame {
        let ended = self.as_of.map_or(self.origin, |date| self.origin.max(date.first_at(self.origin.frequency()) - 1));
        data.map(
            |series| if series.is_revised() || self.is_latest { self.vintage(series) } else { series.until(ended) },
        )
    }
}

/// A day as a number, so that dates by period can be kept in a Series.
pub(super) fn day_number(day: Date) -> f64 {
    let daily = |day| Period::containing(Frequency::Daily, day);
    (daily(day) - daily(jiff::civil::date(1970, 1, 1))) as f64
}

/// Whether a period's outcome is known at an origin, given the day numbers of releases and of origins' as-of dates.
pub(super) fn is_known(period: Period, origin: Period, released: &Series, as_of: &Series) -> bool {
    let today = || as_of.get(origin).unwrap_or_else(|| day_number(origin.last_day()));
    period <= origin && released.get(period).is_none_or(|day| day <= today())
}
