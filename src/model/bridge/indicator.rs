//! An indicator's values on a grid that divides each of the target's periods into equal parts.

use crate::data::{Frequency, Period, Series};
use crate::error::ensure;
use crate::{Result, numeric};

/// Days and weeks are averaged over these parts of a month, when the target is monthly: days 1-7, 8-14, 15-21, the
/// rest.
const WEEKS: usize = 4;

#[derive(Clone)]
pub(super) struct Indicator {
    pub(super) name: String,
    /// Values in one of the target's periods.
    pub(super) parts: usize,
    /// From the first part of the grid's first period to the last value, with NaN where there is none.
    pub(super) values: Vec<f64>,
}

impl Indicator {
    /// The series from the start of the target's period `first`.
    pub(super) fn new(name: &str, series: &Series, first: Period) -> Result<Self> {
        let (own, target) = (series.frequency(), first.frequency());
        ensure!(
            target.is_calendar(),
            kind: Impossible,
            "the target is {target}, but must be monthly, quarterly, half-yearly or annual"
        );
        ensure!(own >= target, kind: Impossible, "`{name}` is {own}, a lower frequency than the {target} target");
        let (parts, values) = if own.is_calendar() || target < Frequency::Monthly {
            let series = series.at_frequency(own.min(Frequency::Monthly))?;
            let dates = series.span().map(|span| first.first_at(series.frequency()).through(span.1));
            let values = dates.into_iter().flatten().map(|date| series.at(date));
            (series.frequency().per_year() / target.per_year(), values.collect())
        } else {
            (WEEKS, weekly_means(series, first))
        };
        let mut indicator = Self { name: name.to_owned(), parts, values };
        indicator.drop_trailing_gap();
        Ok(indicator)
    }

    pub(super) fn drop_trailing_gap(&mut self) {
        self.values.truncate(self.values.iter().rposition(|value| !value.is_nan()).map_or(0, |last| last + 1));
    }

    /// The position just after the last part of the grid's period `period`.
    pub(super) fn end_of(&self, period: usize) -> usize {
        (period + 1) * self.parts
    }

    /// The last `count` values up to a period's end, oldest first, if all are there.
    pub(super) fn window(&self, period: usize, count: usize) -> Option<&[f64]> {
        let end = self.end_of(period);
        self.values.get(end.checked_sub(count)?..end).filter(|window| window.iter().all(|value| !value.is_nan()))
    }
}

/// Means over the parts of each month from `first`. A part that the data stop short of is left out.
fn weekly_means(series: &Series, first: Period) -> Vec<f64> {
    let Some((_, last)) = series.span() else { return Vec::new() };
    let slack = if series.frequency() == Frequency::Daily { 2 } else { 6 };
    let mean = |month: Period, part: usize| {
        let start = month.first_at(Frequency::Daily) + 7 * part as i64;
        let end = if part + 1 == WEEKS { month.end() } else { start + 6 };
        if end - last.end() > slack {
            f64::NAN
        } else {
            numeric::mean(&series.between(start, end).until(end).observed())
        }
    };
    let months = first.through(last.last_at(Frequency::Monthly));
    months.flat_map(|month| (0..WEEKS).map(move |part| (month, part))).map(|(month, part)| mean(month, part)).collect()
}

/// A centre and a standard deviation that a tenth of the values cannot move far.
#[derive(Clone, Copy)]
pub(super) struct Spread {
    pub(super) centre: f64,
    pub(super) sd: f64,
}

impl Spread {
    /// The median, and the sd of a normal with the same 90% range about it. Missing values are skipped.
    pub(super) fn of(values: impl IntoIterator<Item = f64>) -> Self {
        let mut values: Vec<f64> = values.into_iter().filter(|value| !value.is_nan()).collect();
        if values.len() < 2 {
            return Self { centre: values.first().copied().unwrap_or(0.0), sd: 0.0 };
        }
        let (count, plain) = (values.len(), numeric::variance(&values).sqrt());
        let centre = *values.select_nth_unstable_by(count / 2, f64::total_cmp).1;
        values.iter_mut().for_each(|value| *value = (*value - centre).abs());
        let range = *values.select_nth_unstable_by((count - 1) * 9 / 10, f64::total_cmp).1;
        let varies = values.iter().any(|gap| *gap > 1e-12 * centre.abs());
        // A series that is nearly always the same, such as the change in a policy rate, has no such range.
        Self {
            centre,
            sd: if range > 1e-12 * centre.abs() {
                range / 1.645
            } else if varies {
                plain
            } else {
                0.0
            },
        }
    }
}
