//! Arithmetic, filters and changes of frequency. Each applies within every vintage.

use super::{Frequency, Period, Series};
use crate::error::{bail, ensure};
use crate::{Result, limits, numeric};

impl Series {
    /// Applies `f` to each value. A result that is not a finite number is an error that names `what` and the date.
    pub(crate) fn map(&self, what: &str, f: impl Fn(f64) -> f64) -> Result<Self> {
        self.try_in_each_vintage(|series| {
            let values: Vec<f64> =
                series.values().iter().map(|&value| if value.is_nan() { value } else { f(value) }).collect();
            for (date, before) in series.observations() {
                let after = values[(date - series.start()) as usize];
                ensure!(
                    is_sound(after, &[before]),
                    "{what} is not defined for {} at {date}, where it is {before}",
                    self.label()
                );
            }
            Ok(Self::unchecked(series.start(), values))
        })
    }

    /// Applies `f` date by date; the result is missing where either series is.
    pub(crate) fn zip(&self, other: &Self, what: &str, f: impl Fn(f64, f64) -> f64) -> Result<Self> {
        let (ours, theirs) = (self.frequency(), other.frequency());
        ensure!(
            ours == theirs,
            "{} is {ours} but {} is {theirs}; {}",
            self.label(),
            other.label(),
            conversion_advice(ours, theirs)
        );
        self.across_vintages(other, |left, right| {
            let mut values = vec![f64::NAN; left.values().len()];
            for (date, a) in left.observations() {
                if let Some(b) = right.get(date) {
                    let value = f(a, b);
                    ensure!(
                        is_sound(value, &[a, b]),
                        "{a} {what} {b} is not a finite number, in {} at {date}",
                        self.label()
                    );
                    values[(date - left.start()) as usize] = value;
                }
            }
            Ok(Self::unchecked(left.start(), values))
        })
    }

    /// The natural logarithm.
    pub fn ln(&self) -> Result<Self> {
        self.map("the logarithm", f64::ln)
    }

    /// The value `k` periods earlier.
    pub fn lag(&self, k: usize) -> Result<Self> {
        ensure!(k <= limits::PERIODS, "a lag can be at most {} periods, not {k}", limits::PERIODS);
        Ok(self.in_each_vintage(|series| series.shifted(k as i64)))
    }

    /// The change over `k` periods.
    pub fn diff(&self, k: usize) -> Result<Self> {
        ensure!(k >= 1, "a difference needs at least one period");
        self.zip(&self.lag(k)?, "-", |now, before| now - before)
    }

    /// Annualised growth in per cent: 100 × periods a year × the change in the logarithm.
    pub fn growth(&self) -> Result<Self> {
        let factor = 100.0 * self.frequency().per_year() as f64;
        self.ln()?.diff(1)?.map("growth", |change| factor * change)
    }

    /// Exponential smoothing, s(t) = s(t-1) + a (x(t) - s(t-1)), from the first value. It carries on across a gap.
    pub fn smooth(&self, a: f64) -> Result<Self> {
        ensure!(a > 0.0 && a <= 1.0, "the smoothing weight must be above 0 and at most 1, not {a}");
        Ok(self.in_each_vintage(|series| {
            let mut level = series.values().first().copied().unwrap_or_default();
            let values = series.values().iter().map(|&value| {
                if value.is_nan() {
                    return value;
                }
                level += a * (value - level);
                level
            });
            Self::unchecked(series.start(), values.collect())
        }))
    }

    /// The mean of the last `n` periods, missing unless all of them are there.
    pub(crate) fn moving_average(&self, n: usize) -> Result<Self> {
        ensure!((1..=10_000).contains(&n), "a moving average takes 1 to 10000 periods, not {n}");
        Ok(self.in_each_vintage(|series| {
            Self::unchecked(series.start() + (n as i64 - 1), series.values().windows(n).map(numeric::mean).collect())
        }))
    }

    /// The total up to each date.
    pub(crate) fn cumulative_sum(&self) -> Self {
        self.in_each_vintage(|series| Self::unchecked(series.start(), numeric::running_sums(series.values())))
    }

    /// Means at a coarser frequency.
    ///
    /// A quarter or year needs all of its months or quarters. Days and weeks are averaged by month first; a month at
    /// either end of the series is left out if the data stop short of it by more than a long weekend, or a week.
    pub fn at_frequency(&self, frequency: Frequency) -> Result<Self> {
        let own = self.frequency();
        ensure!(
            frequency <= own && (frequency.is_calendar() || frequency == own),
            "{} is {own} and cannot be made {frequency}",
            self.label()
        );
        Ok(self.in_each_vintage(|series| match own {
            _ if own == frequency => series.clone(),
            _ if own.is_calendar() => series.whole_means(frequency),
            _ => series.monthly_means().whole_means(frequency),
        }))
    }

    fn whole_means(&self, frequency: Frequency) -> Self {
        self.means_by(frequency, |period| {
            let parts = period.first_at(self.frequency()).through(period.last_at(self.frequency()));
            numeric::mean(&parts.map(|part| self.at(part)).collect::<Vec<_>>())
        })
    }

    fn monthly_means(&self) -> Self {
        let slack = if self.frequency() == Frequency::Daily { 4 } else { 6 };
        let day = |period: Period| period.last_at(Frequency::Daily);
        self.means_by(Frequency::Monthly, |month| {
            let (first, last) = (month.first_at(Frequency::Daily), day(month));
            let covered =
                self.span().is_some_and(|(start, end)| day(start) - first <= slack && last - day(end) <= slack);
            let inside = self.between(month, month);
            let values: Vec<f64> =
                inside.observations().filter(|(date, _)| day(*date) <= last).map(|(_, value)| value).collect();
            if covered { numeric::mean(&values) } else { f64::NAN }
        })
    }

    fn means_by(&self, frequency: Frequency, mean: impl Fn(Period) -> f64) -> Self {
        let first = self.start().last_at(frequency);
        let periods = self.span().map(|(_, end)| first.through(end.last_at(frequency)));
        Self::unchecked(first, periods.into_iter().flatten().map(mean).collect())
    }

    /// Applies a FRED-MD transformation code. A logarithm of a value that is not positive is missing.
    pub(super) fn transformed(&self, code: u8) -> Result<Self> {
        let logs = || {
            self.in_each_vintage(|series| {
                Self::unchecked(
                    series.start(),
                    series.values().iter().map(|&x| if x > 0.0 { x.ln() } else { f64::NAN }).collect(),
                )
            })
        };
        if let (4..=6, Some((date, value))) = (code, self.observations().find(|(_, value)| *value <= 0.0)) {
            crate::runtime::warn(format!(
                "{} has a logarithmic code but is {value} at {date}; such dates are left missing",
                self.label()
            ));
        }
        match code {
            1 => Ok(self.clone()),
            2 => self.diff(1),
            3 => self.diff(1)?.diff(1),
            4 => Ok(logs()),
            5 => logs().diff(1),
            6 => logs().diff(1)?.diff(1),
            7 => self.zip(&self.lag(1)?, "/", |now, before| now / before - 1.0)?.diff(1),
            _ => bail!("{} has the transformation code {code}; the codes are 1 to 7", self.label()),
        }
    }
}

/// A result is sound if it is finite, or infinite because an input was.
fn is_sound(result: f64, inputs: &[f64]) -> bool {
    result.is_finite() || (result.is_infinite() && inputs.iter().any(|input| input.is_infinite()))
}

pub(super) fn conversion_advice(a: Frequency, b: Frequency) -> &'static str {
    match a.min(b) {
        Frequency::Annual | Frequency::HalfYearly => "bring them to one frequency with `.annual()`",
        Frequency::Quarterly => "bring them to one frequency with `.quarterly()`",
        _ => "bring them to one frequency with `.monthly()`",
    }
}
