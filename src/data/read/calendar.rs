//! From a column of stamps to periods: the order of day and month, the century, and the frequency.

use std::collections::BTreeSet;

use jiff::SignedDuration;
use jiff::civil::date;

use super::keys::Codes;
use super::stamp::{Civil, Stamp};
use crate::data::Frequency::{self, Annual, Daily, HalfYearly, Monthly, Quarterly, Weekly};
use crate::data::Period;

/// One way to take the stamps that leave doubt. A whole column is read in one way.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Reading {
    Months,
    Quarters,
    DayFirst,
    MonthFirst,
    YearFirst,
    /// `2019-20`, dated by its first year.
    FinancialYears,
    /// `1985.01` to `1985.12`, where October has lost its zero.
    Hundredths,
    /// `1985.25` for the period that starts, or is centred, there.
    Fractions,
    /// A spreadsheet's day numbers.
    Serial,
}
use Reading::{DayFirst, FinancialYears, Fractions, Hundredths, MonthFirst, Months, Quarters, Serial, YearFirst};

impl Reading {
    fn apply(self, stamp: Stamp) -> Option<Civil> {
        let paired = |year, part| match self {
            Months => Some(Civil::new(year, (Monthly, part))),
            Quarters => Some(Civil::new(year, (Quarterly, part))),
            _ => None,
        };
        match stamp {
            Stamp::Plain(civil) | Stamp::Financial(civil) => Some(civil),
            Stamp::Triple { numbers: [a, b, c], mark } => match self {
                DayFirst => Some(Civil::day(c, b, a)),
                MonthFirst => Some(Civil::day(c, a, b)),
                YearFirst if mark == '-' => Some(Civil::day(a, b, c)),
                _ => None,
            },
            Stamp::Pair { year, part, .. } if self == FinancialYears => {
                (part == year + 1 || part == (year + 1) % 100).then(|| Civil::new(year, (Annual, 1)))
            }
            Stamp::Pair { year, part, iso } => paired(year, part).filter(|_| !iso || self == Months),
            Stamp::Number { whole, fraction, decimals } => match (whole, self) {
                (10_000_000.., _) => Some(Civil::day(whole / 10_000, whole / 100 % 100, whole % 100)),
                (100_000.., _) => paired(whole / 100, whole % 100),
                (15_000..25_000, Quarters) => paired(whole / 10, whole % 10),
                (10_000.., Serial) => {
                    let day = date(1899, 12, 30).checked_add(SignedDuration::from_hours(24 * i64::from(whole)));
                    day.ok().map(Civil::of_date)
                }
                (10_000.., _) => None,
                (_, Fractions) => {
                    let months = 12.0 * f64::from(fraction) / 10f64.powi(decimals as i32);
                    let on_the_grid = (months - (2.0 * months).round() / 2.0).abs() < 0.07;
                    on_the_grid.then(|| Civil::new(whole, (Monthly, (months + 0.1) as u32 + 1)))
                }
                _ if fraction == 0 => Some(Civil::new(whole, (Annual, 1))),
                (_, Hundredths) if decimals <= 2 => {
                    Some(Civil::new(whole, (Monthly, fraction * 10u32.pow(2 - decimals))))
                }
                _ => paired(whole, fraction),
            },
        }
    }

    /// The periods, or the position of the first stamp that cannot be read in this way.
    fn read(self, stamps: &[Stamp]) -> Result<Vec<Period>, usize> {
        let civils: Vec<Option<Civil>> = stamps.iter().map(|&stamp| self.apply(stamp)).collect();
        let last =
            last_short_year(civils.iter().flatten().map(|civil| civil.year).filter(|&year| year < 100).collect());
        let period = |civil: Civil| match civil.year {
            short @ ..100 => Civil { year: last - (last - short) % 100, ..civil }.period(),
            _ => civil.period(),
        };
        civils.iter().enumerate().map(|(position, civil)| civil.and_then(period).ok_or(position)).collect()
    }
}

/// Two-digit years are placed so that they span least, and end between 1946 and 2045.
fn last_short_year(years: BTreeSet<u32>) -> u32 {
    let following = years.iter().cycle().skip(1);
    let before_widest_gap = years.iter().zip(following).max_by_key(|&(year, next)| (next + 99 - year) % 100);
    before_widest_gap.map_or(2045, |(&year, _)| if year <= 45 { 2000 + year } else { 1900 + year })
}

/// Why a column could not be read. Positions count its stamps.
pub(super) enum Doubt {
    Invalid(usize),
    Ambiguous { position: usize, readings: [(Reading, Period); 2] },
}

/// The period of each stamp, as it is written.
///
/// Of several readings that fit, one is taken only if it is regular and every other leaves at least twice the share
/// of gaps: `1/1/1959, 2/1/1959, ... 1/1/1960` are months, not the first twelve days of each year.
pub(super) fn resolve(stamps: &[Stamp]) -> Result<(Vec<Period>, Reading), Doubt> {
    let codes = Codes::of(stamps.iter());
    let firsts = codes.firsts();
    let distinct: Vec<Stamp> = firsts.iter().map(|&position| stamps[position]).collect();
    let any = |test: fn(&Stamp) -> bool| distinct.iter().any(test);
    let (mut fitting, mut furthest) = (Vec::new(), 0);
    for reading in [Months, Quarters, DayFirst, MonthFirst, YearFirst, FinancialYears, Hundredths, Fractions, Serial] {
        let applies = match reading {
            Months => true,
            DayFirst | MonthFirst | YearFirst => any(|stamp| matches!(stamp, Stamp::Triple { .. })),
            Hundredths | Fractions => any(|stamp| matches!(stamp, Stamp::Number { fraction: 1.., .. })),
            FinancialYears if distinct.len() == 1 => any(|stamp| matches!(stamp, Stamp::Pair { part: 13.., .. })),
            FinancialYears => any(|stamp| matches!(stamp, Stamp::Pair { .. })),
            Quarters | Serial => any(|stamp| !matches!(stamp, Stamp::Plain(_))),
        };
        match applies.then(|| reading.read(&distinct)) {
            Some(Ok(periods)) => fitting.push((reading, spaced(&periods, None), periods)),
            Some(Err(position)) => furthest = furthest.max(position),
            None => {}
        }
    }
    // A reading that merges dates which the file tells apart is wrong.
    let count = |periods: &[Period]| Codes::of(periods.iter()).count;
    let most = fitting.iter().map(|(_, spaced, _)| count(spaced)).max();
    fitting.retain(|(_, spaced, _)| Some(count(spaced)) == most);
    fitting.sort_by_cached_key(|(_, spaced, _)| std::cmp::Reverse((fill(spaced) * 1e6) as u64));
    let Some((reading, best, periods)) = fitting.first() else { return Err(Doubt::Invalid(firsts[furthest])) };
    let mut chosen = (periods, *reading);
    if let Some((other, rival, rival_periods)) = fitting.iter().find(|(_, spaced, _)| spaced != best) {
        let clear = distinct.len() >= 3 && fill(best) >= 0.6 && fill(rival) <= 0.5 * fill(best);
        // Nobody who writes dates with points puts the month first, and `198503` is a month.
        let dotted = fitting
            .iter()
            .find(|fit| fit.0 == DayFirst && any(|stamp| matches!(stamp, Stamp::Triple { mark: '.', .. })));
        let six_digits = any(|stamp| matches!(stamp, Stamp::Number { whole: 100_000.., .. }));
        match dotted.or(fitting.iter().find(|fit| fit.0 == Months && six_digits)) {
            _ if clear => {}
            Some((usual, _, periods)) => chosen = (periods, *usual),
            None => {
                let at = (0..distinct.len()).find(|&at| periods[at] != rival_periods[at]).unwrap_or(0);
                let readings = [(*reading, periods[at]), (*other, rival_periods[at])];
                return Err(Doubt::Ambiguous { position: firsts[at], readings });
            }
        }
    }
    Ok((codes.ids.iter().map(|&id| chosen.0[id as usize]).collect(), chosen.1))
}

/// The share of the periods within the span that are there, at the finest frequency among them.
pub(super) fn fill(periods: &[Period]) -> f64 {
    let finest = periods.iter().map(|period| period.frequency()).max();
    let distinct: BTreeSet<Period> =
        periods.iter().copied().filter(|period| Some(period.frequency()) == finest).collect();
    distinct
        .first()
        .zip(distinct.last())
        .map_or(0.0, |(&first, &last)| distinct.len() as f64 / (last - first + 1) as f64)
}

/// Whether the frequencies are the same, whichever day a week ends on.
pub(super) fn alike(a: Frequency, b: Frequency) -> bool {
    a == b || matches!((a, b), (Weekly(_), Weekly(_)))
}

/// Days and months as the periods that they stand for, going by their spacing, or at a finer frequency if one is wanted.
pub(super) fn spaced(periods: &[Period], wanted: Option<Frequency>) -> Vec<Period> {
    let mut periods = periods.to_vec();
    for written in [Daily, Monthly] {
        let of_kind: Vec<Period> = periods.iter().copied().filter(|period| period.frequency() == written).collect();
        if written == Monthly && of_kind.len() < periods.len() {
            break;
        }
        let found = spacing(&of_kind).unwrap_or(written);
        let finer =
            wanted.filter(|&wanted| found < wanted && wanted <= written && (wanted.is_calendar() || wanted == Daily));
        for period in periods.iter_mut().filter(|period| period.frequency() == written) {
            *period = period.last_at(finer.unwrap_or(found));
        }
        if written == Daily && !of_kind.is_empty() {
            break;
        }
    }
    periods
}

/// The frequency that days or months of one kind are spaced at, if there are enough of them to tell.
pub(super) fn spacing(periods: &[Period]) -> Option<Frequency> {
    let mut dates = periods.to_vec();
    dates.sort_unstable();
    dates.dedup();
    let written = dates.first()?.frequency();
    if dates.len() < if written == Daily { 2 } else { 3 } {
        return None;
    }
    let months: Vec<Period> = dates.iter().map(|date| date.last_at(Monthly)).collect();
    // Dates that stand for months keep near one place in the month, such as its last working day.
    let steady = |place: fn(jiff::civil::Date) -> i8| {
        let places = dates.iter().map(|date| place(date.last_day()));
        places.clone().max().zip(places.min()).is_some_and(|(most, least)| most - least <= 6)
    };
    let every = |dates: &[Period], step: i64| {
        dates.windows(2).all(|pair| pair[1] != pair[0] && (pair[1] - pair[0]) % step == 0)
    };
    if every(&months, 1) && (steady(|day| day.day()) || steady(|day| day.days_in_month() - day.day())) {
        let steps = [(12, Annual), (6, HalfYearly), (3, Quarterly), (1, Monthly)];
        return steps.into_iter().find(|&(step, _)| every(&months, step)).map(|(_, frequency)| frequency);
    }
    let weekday = dates[0].last_day().weekday().to_monday_zero_offset() as u8;
    Some(if written == Daily && every(&dates, 7) { Weekly(weekday) } else { written })
}
