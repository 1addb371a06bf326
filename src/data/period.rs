//! A year, half, quarter, month, week or day, and the arithmetic between them.

use std::cmp::Ordering;
use std::fmt;
use std::ops::{Add, Sub};
use std::str::FromStr;

use jiff::SignedDuration;
use jiff::civil::{Date, date};
use serde::{Deserialize, Serialize};

use crate::error::ensure;
use crate::{Error, Result};

/// How often a series is observed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Frequency {
    /// Once a year.
    Annual,
    /// Twice a year.
    HalfYearly,
    /// Four times a year.
    Quarterly,
    /// Twelve times a year.
    Monthly,
    /// Every seventh day, dated by that day: 0 for Mondays to 6 for Sundays.
    Weekly(u8),
    /// Calendar days; weekends and holidays are missing values.
    Daily,
    /// Monday to Friday, so that Monday follows Friday; holidays are missing values.
    BusinessDaily,
}

/// From the coarsest to the finest.
impl Ord for Frequency {
    fn cmp(&self, other: &Self) -> Ordering {
        let rank = |frequency: &Self| (frequency.per_year(), if let Self::Weekly(day) = frequency { *day } else { 0 });
        rank(self).cmp(&rank(other))
    }
}

impl PartialOrd for Frequency {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Frequency {
    /// Periods in a year, as growth rates are annualised.
    pub(crate) fn per_year(self) -> usize {
        match self {
            Self::Annual => 1,
            Self::HalfYearly => 2,
            Self::Quarterly => 4,
            Self::Monthly => 12,
            Self::Weekly(_) => 52,
            Self::BusinessDaily => 260,
            Self::Daily => 365,
        }
    }

    /// Periods in the usual seasonal pattern: a year, or a week of days.
    pub(crate) fn seasons(self) -> usize {
        match self {
            Self::Daily => 7,
            Self::BusinessDaily => 5,
            _ => self.per_year(),
        }
    }

    /// Whether periods are whole months.
    pub(crate) fn is_calendar(self) -> bool {
        self <= Self::Monthly
    }
}

impl fmt::Display for Frequency {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const DAYS: [&str; 7] = ["Mondays", "Tuesdays", "Wednesdays", "Thursdays", "Fridays", "Saturdays", "Sundays"];
        match self {
            Self::Annual => f.write_str("annual"),
            Self::HalfYearly => f.write_str("half-yearly"),
            Self::Quarterly => f.write_str("quarterly"),
            Self::Monthly => f.write_str("monthly"),
            Self::Weekly(day) => write!(f, "weekly ({})", DAYS[usize::from(*day) % 7]),
            Self::Daily => f.write_str("daily"),
            Self::BusinessDaily => f.write_str("business-daily"),
        }
    }
}

/// A date at some frequency. Only periods of one frequency can be compared or subtracted.
///
/// ```
/// let quarter: fancast::data::Period = "1985Q4".parse()?;
/// assert_eq!((quarter + 1).to_string(), "1986Q1");
/// # Ok::<(), fancast::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Period {
    frequency: Frequency,
    /// Periods since the start of year 0, or weeks or days since Monday 5 January 1970.
    index: i32,
}

const MONDAY: Date = date(1970, 1, 5);

impl Period {
    /// The `part`-th (from 1) year, half, quarter or month of a year.
    pub(crate) fn of_year(frequency: Frequency, year: i32, part: usize) -> Option<Self> {
        let parts = frequency.per_year();
        let valid = frequency.is_calendar() && (1..=9999).contains(&year) && (1..=parts).contains(&part);
        valid.then(|| Self { frequency, index: year * parts as i32 + part as i32 - 1 })
    }

    /// The period that contains a day. A week ends on the day that dates it, and a weekend goes with Friday.
    pub(crate) fn containing(frequency: Frequency, day: Date) -> Self {
        let days = || (day.duration_since(MONDAY).as_hours() / 24) as i32;
        let index = match frequency {
            Frequency::Daily => days(),
            Frequency::BusinessDaily => 5 * days().div_euclid(7) + days().rem_euclid(7).min(4),
            Frequency::Weekly(weekday) => (days() - i32::from(weekday) + 6).div_euclid(7),
            _ => (i32::from(day.year()) * 12 + i32::from(day.month()) - 1).div_euclid(12 / frequency.per_year() as i32),
        };
        Self { frequency, index }
    }

    /// How often such periods come.
    pub fn frequency(self) -> Frequency {
        self.frequency
    }

    pub(crate) fn first_day(self) -> Date {
        match self.frequency {
            Frequency::Daily => day_number(i64::from(self.index)),
            Frequency::BusinessDaily => day_number(i64::from(self.index) + 2 * i64::from(self.index.div_euclid(5))),
            Frequency::Weekly(weekday) => day_number(7 * i64::from(self.index) + i64::from(weekday) - 6),
            frequency => {
                let month = i64::from(self.index) * (12 / frequency.per_year() as i64);
                match month.div_euclid(12) {
                    ..-9999 => Date::MIN,
                    10_000.. => Date::MAX,
                    year => date(year as i16, month.rem_euclid(12) as i8 + 1, 1),
                }
            }
        }
    }

    pub(crate) fn last_day(self) -> Date {
        if self.frequency == Frequency::BusinessDaily {
            return self.first_day();
        }
        let next = (self + 1).first_day();
        if next == Date::MAX { next } else { next.yesterday().unwrap_or(next) }
    }

    /// The first period of another frequency that this one touches: 1985 begins with 1985Q1.
    pub(crate) fn first_at(self, frequency: Frequency) -> Self {
        if frequency == self.frequency {
            return self;
        }
        let (day, period) = (self.first_day(), Self::containing(frequency, self.first_day()));
        period + i64::from(frequency == Frequency::BusinessDaily && period.first_day() < day)
    }

    /// The last period of another frequency that this one touches: 1985 ends with 1985Q4.
    pub(crate) fn last_at(self, frequency: Frequency) -> Self {
        if frequency == self.frequency { self } else { Self::containing(frequency, self.last_day()) }
    }

    /// The last day, as a period.
    pub(crate) fn end(self) -> Self {
        self.last_at(Frequency::Daily)
    }

    /// The last period of some frequency that has ended when this one ends: for 1985-05, the quarter 1985Q1.
    pub(crate) fn last_ended(self, frequency: Frequency) -> Self {
        if frequency == self.frequency { self } else { (self.end() + 1).first_at(frequency) - 1 }
    }

    /// Whether it is a Saturday or a Sunday.
    pub(crate) fn is_weekend(self) -> bool {
        self.frequency == Frequency::Daily && self.index.rem_euclid(7) >= 5
    }

    /// This date as exactly one period of `frequency`: a day names its quarter, but a year does not name one.
    pub(crate) fn exactly_at(self, frequency: Frequency) -> Result<Self> {
        let (first, last) = (self.first_at(frequency), self.last_at(frequency));
        let plain = self.frequency == frequency || self.frequency >= Frequency::BusinessDaily;
        ensure!(first <= last, "{self} is at a weekend, and the data are {frequency}");
        ensure!(
            first == last && plain,
            "the date {self} is {}, but the data are {frequency}; write it as {first}",
            self.frequency
        );
        Ok(first)
    }

    /// This period and those after it, up to and including `last`.
    pub(crate) fn through(self, last: Self) -> impl DoubleEndedIterator<Item = Self> + ExactSizeIterator + Clone {
        (self.index..last.index.saturating_add(1)).map(move |index| Self { index, ..self })
    }
}

fn day_number(days: i64) -> Date {
    MONDAY.saturating_add(SignedDuration::from_hours(24 * days))
}

impl Add<i64> for Period {
    type Output = Self;

    fn add(self, steps: i64) -> Self {
        let index = i64::from(self.index).saturating_add(steps).clamp(-1 << 30, 1 << 30) as i32;
        Self { index, ..self }
    }
}

impl Sub<i64> for Period {
    type Output = Self;

    fn sub(self, steps: i64) -> Self {
        self.add(steps.saturating_neg())
    }
}

impl Sub for Period {
    type Output = i64;

    fn sub(self, earlier: Self) -> i64 {
        i64::from(self.index) - i64::from(earlier.index)
    }
}

impl fmt::Display for Period {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let parts = self.frequency.per_year() as i32;
        let (year, part) = (self.index.div_euclid(parts), self.index.rem_euclid(parts) + 1);
        f.pad(&match self.frequency {
            Frequency::Annual => format!("{year:04}"),
            Frequency::HalfYearly => format!("{year:04}H{part}"),
            Frequency::Quarterly => format!("{year:04}Q{part}"),
            Frequency::Monthly => format!("{year:04}-{part:02}"),
            Frequency::Weekly(_) | Frequency::BusinessDaily | Frequency::Daily => self.last_day().to_string(),
        })
    }
}

impl FromStr for Period {
    type Err = Error;

    /// Reads `1985`, `1985H1`, `1985Q1`, `1985-03` or `1985-03-14`.
    fn from_str(text: &str) -> Result<Self> {
        let number = |digits: &str| {
            digits.bytes().all(|byte| byte.is_ascii_digit()).then(|| digits.parse::<u16>().ok()).flatten()
        };
        let read = || {
            let (year, rest) = text.split_at_checked(4)?;
            let year = i32::from(number(year)?);
            let (frequency, part) = match rest.split_at_checked(1) {
                None if rest.is_empty() => (Frequency::Annual, "1"),
                Some(("H" | "h", part)) => (Frequency::HalfYearly, part),
                Some(("Q" | "q", part)) => (Frequency::Quarterly, part),
                Some(("-", part)) if part.len() == 2 => (Frequency::Monthly, part),
                Some(("-", part)) if part.len() == 5 => {
                    return Some(Self::containing(Frequency::Daily, text.parse().ok()?));
                }
                _ => return None,
            };
            Self::of_year(frequency, year, usize::from(number(part)?))
        };
        read().ok_or_else(|| {
            Error::new(format!("`{text}` is not a date; write \"1985\", \"1985Q1\", \"1985-03\" or \"1985-03-14\""))
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn period(text: &str) -> Period {
        text.parse().unwrap()
    }

    #[test]
    fn dates_print_as_they_are_written() {
        for text in ["1985", "1985H2", "1985Q1", "1985-03", "1969-12-31", "2024-02-29"] {
            assert_eq!(period(text).to_string(), text);
        }
        for text in ["", "85Q1", "1985Q0", "1985-13", "2023-02-29", "1985é", "1985Q+1"] {
            assert!(text.parse::<Period>().is_err(), "{text}");
        }
    }

    #[test]
    fn business_days_step_over_weekends() {
        let business = Frequency::BusinessDaily;
        for [friday, sunday, monday] in
            [["2023-01-06", "2023-01-08", "2023-01-09"], ["1969-12-26", "1969-12-28", "1969-12-29"]]
        {
            let day = period(friday).exactly_at(business).unwrap();
            assert_eq!([day.to_string(), (day + 1).to_string()], [friday, monday]);
            assert_eq!((period(sunday).last_at(business), period(sunday).first_at(business)), (day, day + 1));
            assert_eq!((period(friday).last_ended(business), period(sunday).last_ended(business)), (day, day));
            assert!(period(sunday).exactly_at(business).is_err() && day.end() == period(friday));
        }
        assert!(Frequency::Weekly(6) < business && business < Frequency::Daily);
    }

    #[test]
    fn frequencies_convert_through_days() {
        assert_eq!(period("1985").last_at(Frequency::Quarterly), period("1985Q4"));
        assert_eq!(period("1985Q2").first_at(Frequency::Monthly), period("1985-04"));
        assert_eq!(period("2024-02").last_at(Frequency::Daily), period("2024-02-29"));
        assert_eq!(period("2024-01-03").last_at(Frequency::Weekly(4)).to_string(), "2024-01-05");
        assert_eq!(period("1960-01-01").last_at(Frequency::Weekly(4)).to_string(), "1960-01-01");
        assert!(period("1985").exactly_at(Frequency::Quarterly).is_err());
    }
}
