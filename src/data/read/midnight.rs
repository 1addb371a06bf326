//! Local midnights written in UTC, which east of Greenwich fall on the evening before.

use std::collections::BTreeSet;

use jiff::civil::{Date, Weekday};

use super::grid::RawCell;
use crate::data::{Frequency, Period};
use crate::runtime;

/// Midnight in the zone furthest east, in minutes of the UTC day.
const EARLIEST: u32 = 10 * 60;
/// Midnights in Japan, India and central Europe. Those of China and Moscow are also closes in London and New York.
const TELLING: [u32; 3] = [15 * 60, 18 * 60 + 30, 23 * 60];
/// Midnight in January and in July: in Britain and central Europe, and then in eastern Europe, Sydney and New Zealand.
const SEASONAL: [(u32, u32); 5] =
    [(0, 23 * 60), (23 * 60, 22 * 60), (22 * 60, 21 * 60), (13 * 60, 14 * 60), (11 * 60, 12 * 60)];

#[derive(Clone, Copy, Default)]
struct Time {
    minutes: u32,
    says_utc: bool,
}

/// The time in a cell such as `2015-01-31T23:00:00Z` or `1/31/2015 11:00 PM`, unless it names another zone than UTC.
fn time(cell: RawCell) -> Option<Time> {
    let RawCell::Text(text) = cell else { return None };
    let (before, after) = text.split_once(':')?;
    let (hour, (minute, rest)) = (before.rsplit_once([' ', 'T'])?.1, after.split_at_checked(2)?);
    let (hour, minute) = (u32::from(hour.parse::<u8>().ok()?), u32::from(minute.parse::<u8>().ok()?));
    let rest = rest.to_uppercase();
    let (hour, zone) = match (rest.split_once("AM"), rest.split_once("PM")) {
        (Some((_, zone)), _) => (hour % 12, zone),
        (_, Some((_, zone))) => (hour % 12 + 12, zone),
        _ => (hour, &*rest),
    };
    let name = zone.trim_start_matches([':', '.', '0', '+', ' ']);
    let says_utc = !name.is_empty() || zone.contains('+');
    ["", "Z", "UTC", "GMT"].contains(&name).then_some(Time { minutes: 60 * hour + minute, says_utc })
}

/// Whether the times are these two, each in its own season.
fn follow((january, july): (u32, u32), days: &[Date], times: &[Time]) -> bool {
    let fits = |(day, time): (&Date, &Time)| match day.month() {
        12 | 1 | 2 => time.minutes == january,
        5..=8 => time.minutes == july,
        _ => time.minutes == january || time.minutes == july,
    };
    days.iter().zip(times).all(fits) && times.iter().any(|time| time.minutes != times[0].minutes)
}

/// Moves such days on by one, if `given` says so or the times and the days together rule out a market's close.
pub(super) fn localise<'a>(periods: &mut [Period], given: Option<bool>, cell: impl Fn(usize) -> RawCell<'a>) {
    // A workbook's true midnights have no time.
    let time = |at: usize| time(cell(at)).filter(|_| periods[at].frequency() == Frequency::Daily).unwrap_or_default();
    let times: Vec<Time> = (0..periods.len()).map(time).collect();
    let Some(first) = times.iter().position(|time| time.minutes >= EARLIEST) else { return };
    let moved: Vec<Period> =
        periods.iter().zip(&times).map(|(&day, time)| day + i64::from(time.minutes >= EARLIEST)).collect();
    match given {
        Some(true) => return periods.copy_from_slice(&moved),
        Some(false) => return,
        None => {}
    }
    // A few times, for summer time and its changes; more than one a day makes hourly data.
    let distinct: BTreeSet<u32> = times.iter().map(|time| time.minutes).collect();
    let may_be_midnight = |&minutes: &u32| minutes == 0 || (minutes >= EARLIEST && minutes.is_multiple_of(15));
    if distinct.len() > 4 || !distinct.iter().all(may_be_midnight) {
        return;
    }
    let written = BTreeSet::from_iter(periods.iter().zip(times.iter().map(|time| time.minutes)));
    let is_one_a_day = BTreeSet::from_iter(&moved).len() == written.len();

    let days: Vec<Date> = moved.iter().map(|day| day.last_day()).collect();
    let has = |weekday: Weekday| days.iter().any(|day| day.weekday() == weekday);
    let start_months = days.len() > 1 && days.iter().all(|day| day.day() == 1);
    let are_weekdays = has(Weekday::Monday)
        && days.iter().any(|day| day.weekday() != Weekday::Monday)
        && !has(Weekday::Saturday)
        && !has(Weekday::Sunday);
    let are_closes = has(Weekday::Saturday) && has(Weekday::Tuesday) && !has(Weekday::Monday) && !start_months;
    let Time { minutes, says_utc } = times[first];
    let zone = SEASONAL.iter().position(|&zone| follow(zone, &days, &times));
    let is_telling = zone.is_some() || distinct.iter().all(|minutes| TELLING.contains(minutes));
    let is_shown = (zone.is_some_and(|zone| zone < 2) && !are_closes)
        || (says_utc && start_months && is_telling)
        || (says_utc && are_weekdays && (is_telling || minutes.is_multiple_of(60)));
    let text = cell(first).quoted();
    if is_shown && is_one_a_day {
        periods.copy_from_slice(&moved);
        runtime::warn(format!(
            "the times are taken for local midnights written in UTC: {text} is {}; \
             #{{ local_midnights: false }} keeps the days as written",
            periods[first]
        ));
    } else if says_utc || minutes >= 20 * 60 || start_months || are_weekdays {
        let early = if start_months { "a day early, in the period before its own" } else { "a day early" };
        runtime::warn(format!(
            "{text} is taken for the day that it names; if it is midnight further east, each date is {early}; \
             say which with #{{ local_midnights: true }} or false"
        ));
    }
}
