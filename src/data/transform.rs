//! Arithmetic and filters. Each applies within every vintage, and its result is out when all that it uses is out.

use super::frequencies::conversion_advice;
use super::{Frequency, Series};
use crate::error::{bail, ensure};
use crate::{Result, limits, numeric};

impl Series {
    /// Applies `f` to each value. A result that is not a finite number is an error that names `what` and the date.
    pub(crate) fn map(&self, what: &str, f: impl Fn(f64) -> f64 + Send + Sync + 'static) -> Result<Self> {
        let (what, label) = (what.to_owned(), self.label());
        self.try_in_each_vintage(move |series| {
            let values: Vec<f64> =
                series.values().iter().map(|&value| if value.is_nan() { value } else { f(value) }).collect();
            for (date, before) in series.observations() {
                let after = values[(date - series.start()) as usize];
                ensure!(
                    is_sound(after, &[before]),
                    "{what} is not defined for {label} at {date}, where it is {before}"
                );
            }
            Ok(series.with_values(values))
        })
    }

    /// Applies `f` date by date; the result is missing where either series is.
    pub(crate) fn zip(
        &self,
        other: &Self,
        what: &str,
        f: impl Fn(f64, f64) -> f64 + Send + Sync + 'static,
    ) -> Result<Self> {
        let (ours, theirs) = (self.frequency(), other.frequency());
        if ours != theirs && ours.min(theirs) == Frequency::BusinessDaily {
            return self.at_frequency(ours.min(theirs))?.zip(&other.at_frequency(ours.min(theirs))?, what, f);
        }
        ensure!(
            ours == theirs,
            "{} is {ours} but {} is {theirs}; {}",
            self.label(),
            other.label(),
            conversion_advice(ours, theirs)
        );
        let (what, label) = (what.to_owned(), self.label());
        self.across_vintages(other, move |left, right| {
            let mut values = vec![f64::NAN; left.values().len()];
            for (date, a) in left.observations() {
                if let Some(b) = right.get(date) {
                    let value = f(a, b);
                    ensure!(is_sound(value, &[a, b]), "{a} {what} {b} is not a finite number, in {label} at {date}");
                    values[(date - left.start()) as usize] = value;
                }
            }
            let timing = left.timing.joined(&right.timing, left.start(), values.len());
            Ok(Self::unchecked(left.start(), values).with_timing(timing))
        })
    }

    /// Other values on the same dates, each out when this series' value is.
    fn with_values(&self, values: Vec<f64>) -> Self {
        Self::unchecked(self.start(), values).with_timing(self.timing.clone())
    }

    /// Other values on the same dates, each out when all of this series' values up to it are.
    fn with_running_values(&self, values: Vec<f64>) -> Self {
        let mut latest = None;
        let timing = self.timing.carried(self.start(), values.len(), |date| {
            latest = latest.max(self.get(date).and(self.timing.release_day(date)));
            latest
        });
        Self::unchecked(self.start(), values).with_timing(timing)
    }

    /// The natural logarithm.
    pub fn ln(&self) -> Result<Self> {
        self.map("the logarithm", f64::ln)
    }

    /// The value `k` periods earlier.
    pub fn lag(&self, k: usize) -> Result<Self> {
        ensure!(k <= limits::PERIODS, "a lag can be at most {} periods, not {k}", limits::PERIODS);
        Ok(self.in_each_vintage(move |series| series.shifted(k as i64)))
    }

    /// The change over `k` periods. A change from a holiday is one from the business day before it.
    pub fn diff(&self, k: usize) -> Result<Self> {
        ensure!(k >= 1, "a difference needs at least one period");
        if !k.is_multiple_of(3) && self.is_spaced_as(super::Frequency::Quarterly) {
            let warning =
                format!("{} has a value in only one month of each quarter, so it has no such change", self.label());
            crate::runtime::warn(crate::message::Message::new(warning).advising("apply `.quarterly()` first"));
        }
        self.zip(&self.over_holidays().lag(k)?, "-", |now, before| now - before)
    }

    /// Annualised growth in per cent: 100 × periods a year × the change in the logarithm.
    pub fn growth(&self) -> Result<Self> {
        let factor = 100.0 * self.frequency().per_year() as f64;
        self.ln()?.diff(1)?.map("growth", move |change| factor * change)
    }

    /// Exponential smoothing, s(t) = s(t-1) + a (x(t) - s(t-1)), from the first value. It carries on across a gap.
    pub fn smooth(&self, a: f64) -> Result<Self> {
        ensure!(a > 0.0 && a <= 1.0, "the smoothing weight must be above 0 and at most 1, not {a}");
        Ok(self.in_each_vintage(move |series| {
            let mut level = series.values().first().copied().unwrap_or_default();
            let values = series.values().iter().map(|&value| {
                if value.is_nan() {
                    return value;
                }
                level += a * (value - level);
                level
            });
            series.with_running_values(values.collect())
        }))
    }

    /// The mean of the last `n` periods, missing unless all of them are there or are holidays.
    pub(crate) fn moving_average(&self, n: usize) -> Result<Self> {
        ensure!((1..=10_000).contains(&n), "a moving average takes 1 to 10000 periods, not {n}");
        Ok(self.in_each_vintage(move |series| {
            let reach = n as i64 - 1;
            let bridged = series.over_holidays();
            let mean = |(own, bridged): (&[f64], &[f64])| match numeric::mean(own) {
                mean if !mean.is_nan() || own[n - 1].is_nan() || bridged.iter().any(|value| value.is_nan()) => mean,
                _ => numeric::mean(&own.iter().copied().filter(|value| !value.is_nan()).collect::<Vec<_>>()),
            };
            let means: Vec<f64> = series.values().windows(n).zip(bridged.values().windows(n)).map(mean).collect();
            let timing = series.timing.carried(series.start() + reach, means.len(), |date| {
                (date - reach).through(date).filter_map(|used| series.timing.release_day(used)).max()
            });
            Self::unchecked(series.start() + reach, means).with_timing(timing)
        }))
    }

    /// The total up to each date.
    pub(crate) fn cumulative_sum(&self) -> Self {
        self.in_each_vintage(|series| series.with_running_values(numeric::running_sums(series.values())))
    }

    /// Applies a FRED-MD transformation code. A logarithm of a value that is not positive is missing, as is
    /// a growth rate from zero.
    pub(super) fn transformed(&self, code: u8) -> Result<Self> {
        let logs = || {
            self.in_each_vintage(|series| {
                series.with_values(series.values().iter().map(|&x| if x > 0.0 { x.ln() } else { f64::NAN }).collect())
            })
        };
        if let (4..=6, Some((date, value))) = (code, self.observations().find(|(_, value)| *value <= 0.0)) {
            crate::runtime::warn(format!(
                "{} has a logarithmic code but is {value} at {date}; such dates are left missing",
                self.label()
            ));
        }
        if let (7, Some((date, _))) = (code, self.observations().find(|(_, value)| *value == 0.0)) {
            let label = self.label();
            crate::runtime::warn(format!("{label} has code 7 but is 0 at {date}; growth from there is left missing"));
        }
        match code {
            1 => Ok(self.clone()),
            2 => self.diff(1),
            3 => self.diff(1)?.diff(1),
            4 => Ok(logs()),
            5 => logs().diff(1),
            6 => logs().diff(1)?.diff(1),
            7 => {
                let base = self.lag(1)?.in_each_vintage(|series| series.blanked(|date| series.at(date) == 0.0));
                self.zip(&base, "/", |now, before| now / before - 1.0)?.diff(1)
            }
            _ => bail!("{} has the transformation code {code}; the codes are 1 to 7", self.label()),
        }
    }
}

/// A result is sound if it is finite, or infinite because an input was.
fn is_sound(result: f64, inputs: &[f64]) -> bool {
    result.is_finite() || (result.is_infinite() && inputs.iter().any(|input| input.is_infinite()))
}
