//! Bringing a series to a coarser frequency.

use super::{Frequency, Period, Series};
use crate::error::ensure;
use crate::{Result, numeric};

impl Series {
    /// Means at a coarser frequency.
    ///
    /// A quarter or year needs all of its months or quarters. Days and weeks are averaged by month first; a month at
    /// either end of the series is left out if the data stop short of it by more than a long weekend, or a week.
    /// A series that already has the coarser spacing, such as a quarterly one stored in each quarter's last month,
    /// is only dated anew. So are days, which lose or gain their weekends.
    pub fn at_frequency(&self, frequency: Frequency) -> Result<Self> {
        let own = self.frequency();
        let are_days = own.min(frequency) >= Frequency::BusinessDaily;
        ensure!(
            are_days || (frequency <= own && (frequency.is_calendar() || frequency == own)),
            "{} is {own} and cannot be made {frequency}",
            self.label()
        );
        let is_spaced = self.is_spaced_as(frequency);
        Ok(self.in_each_vintage(move |series| match own {
            _ if own == frequency => series.clone(),
            _ if are_days => {
                series.by_period(frequency, false, |day| day.values().first().copied().unwrap_or(f64::NAN))
            }
            _ if is_spaced => series.by_period(frequency, true, |inside| numeric::mean(&inside.observed())),
            _ if own.is_calendar() => series.whole_means(frequency),
            _ => series.monthly_means().whole_means(frequency),
        }))
    }

    /// Whether it has several values, all in the same month or quarter of a coarser period, and some in consecutive
    /// ones.
    pub(super) fn is_spaced_as(&self, frequency: Frequency) -> bool {
        let own = self.frequency();
        if !own.is_calendar() || frequency >= own {
            return false;
        }
        let step = (own.per_year() / frequency.per_year()) as i64;
        self.observations().all(|(date, _)| (date - self.start()) % step == 0)
            && self.observations().any(|(date, _)| self.get(date + step).is_some())
    }

    fn whole_means(&self, frequency: Frequency) -> Self {
        let parts = self.frequency().per_year() / frequency.per_year();
        let mean =
            |inside: &Self| if inside.values().len() == parts { numeric::mean(inside.values()) } else { f64::NAN };
        self.by_period(frequency, false, mean)
    }

    fn monthly_means(&self) -> Self {
        let slack = if self.frequency() >= Frequency::BusinessDaily { 4 } else { 6 };
        let means = self.by_period(Frequency::Monthly, true, |inside| numeric::mean(&inside.observed()));
        let Some((start, end)) = self.span() else { return means };
        means.blanked(|month| start.end() - month.first_at(Frequency::Daily) > slack || month.end() - end.end() > slack)
    }

    /// One number from the values that end in each coarser period. It is out when they all are and, if they may stop
    /// short of the period's end, no sooner than that.
    fn by_period(&self, frequency: Frequency, may_stop_short: bool, number: impl Fn(&Self) -> f64) -> Self {
        let first = self.start().last_at(frequency);
        let periods = self.span().map(|(_, end)| first.through(end.last_at(frequency)));
        let inside = |period: Period| self.between(period, period).until(period);
        let values: Vec<f64> = periods.into_iter().flatten().map(|period| number(&inside(period))).collect();
        let mut timing = self.timing.carried(first, values.len(), |period| {
            let last = inside(period).observations().filter_map(|(date, _)| self.timing.release_day(date)).max();
            last.max(may_stop_short.then(|| period.end()))
        });
        timing.undated_lag = timing.undated_lag.map(|_| 0);
        Self::unchecked(first, values).with_timing(timing)
    }
}

pub(super) fn conversion_advice(a: Frequency, b: Frequency) -> &'static str {
    match a.min(b) {
        Frequency::Annual | Frequency::HalfYearly => "bring them to one frequency with `.annual()`",
        Frequency::Quarterly => "bring them to one frequency with `.quarterly()`",
        Frequency::BusinessDaily => "read both with `#{ frequency: \"business-daily\" }`, which leaves weekends out",
        _ => "bring them to one frequency with `.monthly()`",
    }
}
