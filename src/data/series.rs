//! One variable over time.

use std::ops::Range;
use std::sync::Arc;

use super::timing::Timing;
use super::vintages::Vintages;
use super::{Frequency, Period};
use crate::error::{bail, ensure};
use crate::{Result, limits};

/// Values at consecutive periods, some of them perhaps missing, with their earlier vintages if they are revised.
///
/// A Series is immutable, and copying or cutting one copies no numbers.
///
/// ```
/// use fancast::data::Series;
/// let prices = Series::new("2000Q1".parse()?, vec![100.0, 101.0, 102.0])?;
/// assert_eq!(prices.diff(1)?.get("2000Q3".parse()?), Some(1.0));
/// # Ok::<(), fancast::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Series {
    name: Option<Arc<str>>,
    /// The date of `values[window.start]`. The window begins and ends with a value that is not missing.
    start: Period,
    window: Range<usize>,
    /// NaN marks a missing value. With vintages, these are the latest.
    values: Arc<[f64]>,
    /// For PITs, Φ⁻¹ of each value, which keeps the tails that a number near 1 cannot hold.
    normal_scores: Option<Arc<[f64]>>,
    pub(super) timing: Timing,
    pub(super) vintages: Option<Vintages>,
}

impl Series {
    /// Values from `start` on. NaN marks a missing one.
    pub fn new(start: Period, values: Vec<f64>) -> Result<Self> {
        ensure!(
            values.len() <= limits::PERIODS,
            "a series holds at most {} periods, not {}",
            limits::PERIODS,
            values.len()
        );
        if let Some(position) = values.iter().position(|value| value.is_infinite()) {
            bail!("the value for {} is infinite", start + position as i64);
        }
        Ok(Self::unchecked(start, values))
    }

    /// As `new`, but infinite values may stay: a log score can be one.
    pub(crate) fn unchecked(start: Period, values: Vec<f64>) -> Self {
        let whole = Self {
            name: None,
            start,
            window: 0..values.len(),
            values: values.into(),
            normal_scores: None,
            timing: Timing::UNDATED,
            vintages: None,
        };
        whole.trimmed()
    }

    /// PITs given as pairs of the PIT and its normal score.
    pub(crate) fn of_pits(start: Period, pits: impl IntoIterator<Item = (f64, f64)>) -> Self {
        let (values, scores): (Vec<f64>, Vec<f64>) = pits.into_iter().unzip();
        Self { normal_scores: Some(scores.into()), ..Self::unchecked(start, values) }
    }

    fn trimmed(mut self) -> Self {
        let leading = self.values().iter().take_while(|value| value.is_nan()).count();
        self.window.start += leading;
        self.start = self.start + leading as i64;
        self.window.end -= self.values().iter().rev().take_while(|value| value.is_nan()).count();
        self
    }

    /// The name that messages and charts give it.
    pub(crate) fn named(self, name: &str) -> Self {
        Self { name: Some(name.into()), ..self }
    }

    pub(crate) fn name(&self) -> Option<&str> {
        self.name.as_deref()
    }

    /// The name in quotes, or "the series".
    pub(crate) fn label(&self) -> String {
        self.name().map_or_else(|| "the series".to_owned(), |name| format!("`{name}`"))
    }

    pub(super) fn with_name_of(self, other: &Self) -> Self {
        Self { name: other.name.clone(), ..self }
    }

    /// The latest values alone, out at other times.
    pub(super) fn with_timing(&self, timing: Timing) -> Self {
        Self { timing, vintages: None, ..self.clone() }
    }

    /// Whether both are views of the very same numbers at the same dates, out at the same times.
    pub(super) fn is_copy_of(&self, other: &Self) -> bool {
        let view = |series: &Self| {
            let vintages = (series.vintages().as_ptr(), series.computed().map(std::ptr::from_ref));
            (series.values.as_ptr(), series.start, series.window.clone(), vintages)
        };
        view(self) == view(other) && self.timing == other.timing
    }

    /// How often it is observed.
    pub fn frequency(&self) -> Frequency {
        self.start.frequency()
    }

    /// The first and last dates with a value, if there is one.
    pub fn span(&self) -> Option<(Period, Period)> {
        (!self.window.is_empty()).then(|| (self.start, self.start + (self.window.len() as i64 - 1)))
    }

    /// The date of `values()[0]`.
    pub(crate) fn start(&self) -> Period {
        self.start
    }

    /// The values over the span, with NaN in the gaps.
    pub(crate) fn values(&self) -> &[f64] {
        &self.values[self.window.clone()]
    }

    /// For PITs, the normal scores that go with `values()`.
    pub(crate) fn normal_scores(&self) -> Option<&[f64]> {
        self.normal_scores.as_ref().map(|scores| &scores[self.window.clone()])
    }

    /// The value at a date of the series' own frequency.
    #[inline]
    pub fn get(&self, date: Period) -> Option<f64> {
        let date = if date.frequency() == self.frequency() { date } else { self.business_day(date)? };
        let position = usize::try_from(date - self.start).ok()?;
        self.values().get(position).copied().filter(|value| !value.is_nan())
    }

    /// A calendar day as one of the series' business days.
    #[cold]
    fn business_day(&self, day: Period) -> Option<Period> {
        let fits = (self.frequency(), day.frequency()) == (Frequency::BusinessDaily, Frequency::Daily);
        (fits && !day.is_weekend()).then(|| day.last_at(Frequency::BusinessDaily))
    }

    /// The value at a date, or NaN.
    #[inline]
    pub(crate) fn at(&self, date: Period) -> f64 {
        self.get(date).unwrap_or(f64::NAN)
    }

    /// The value of the period that ends within `date`, which may be of a higher frequency; or NaN. A weekend
    /// goes with its Friday.
    pub(crate) fn ending_in(&self, date: Period) -> f64 {
        let period = ((date + 1).first_at(Frequency::Daily) - 1).last_ended(self.frequency());
        if period.last_at(date.frequency()) == date { self.at(period) } else { f64::NAN }
    }

    /// The dates that have a value, with that value.
    pub fn observations(&self) -> impl DoubleEndedIterator<Item = (Period, f64)> + '_ {
        self.values()
            .iter()
            .enumerate()
            .filter(|(_, value)| !value.is_nan())
            .map(|(i, &value)| (self.start + i as i64, value))
    }

    /// The values that are not missing.
    pub(crate) fn observed(&self) -> Vec<f64> {
        self.observations().map(|(_, value)| value).collect()
    }

    /// The part from one date to another, in every vintage. Coarser dates are taken whole: 1985 to 1986 is eight
    /// quarters.
    pub fn between(&self, from: Period, to: Period) -> Self {
        let (from, to) = (from.first_at(self.frequency()), to.last_at(self.frequency()));
        self.in_each_vintage(move |series| series.cut(from, to))
    }

    /// The latest vintage's periods that have ended by the end of `last`.
    pub(crate) fn until(&self, last: Period) -> Self {
        self.cut(self.start, last.last_ended(self.frequency()))
    }

    /// The same name and frequency, with no values.
    pub(crate) fn emptied(&self) -> Self {
        self.cut(self.start, self.start - 1)
    }

    fn cut(&self, from: Period, to: Period) -> Self {
        let length = self.window.len() as i64;
        let first = (from - self.start).clamp(0, length);
        let end = (to - self.start + 1).clamp(first, length);
        let window = self.window.start + first as usize..self.window.start + end as usize;
        Self { start: self.start + first, window, vintages: None, ..self.clone() }.trimmed()
    }

    /// The same series with the dates from `from` to `to` made missing.
    pub(crate) fn excluding(&self, from: Period, to: Period) -> Self {
        let dates = from.first_at(self.frequency())..=to.last_at(self.frequency());
        self.in_each_vintage(move |series| series.blanked(|date| dates.contains(&date)))
    }

    /// The latest vintage with some dates made missing.
    pub(super) fn blanked(&self, is_blank: impl Fn(Period) -> bool) -> Self {
        let mut values = self.values.to_vec();
        for (i, value) in values[self.window.clone()].iter_mut().enumerate() {
            if is_blank(self.start + i as i64) {
                *value = f64::NAN;
            }
        }
        Self { values: values.into(), vintages: None, ..self.clone() }.trimmed()
    }

    /// The same values, dated `steps` periods later.
    pub(super) fn shifted(&self, steps: i64) -> Self {
        Self { start: self.start + steps, ..self.with_timing(self.timing.shifted(steps)) }
    }
}
