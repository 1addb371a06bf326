//! Local midnights written in UTC, which east of Greenwich fall on the evening before.

use std::collections::BTreeSet;

use jiff::civil::Weekday;

use super::grid::RawCell;
use crate::data::{Frequency, Period};
use crate::runtime;

/// The minutes since midnight in a cell such as `2015-01-31T23:00:00Z`, unless it names another zone than UTC.
fn minutes(cell: RawCell) -> Option<u32> {
    let RawCell::Text(text) = cell else { return None };
    let (before, after) = text.split_once(':')?;
    let (hour, (minute, rest)) = (before.rsplit_once([' ', 'T'])?.1, after.split_at_checked(2)?);
    let zone = rest.trim_start_matches([':', '.', '0', '+', ' ']);
    let (hour, minute) = (hour.parse::<u8>().ok()?, minute.parse::<u8>().ok()?);
    ["", "Z", "UTC", "GMT"].contains(&zone).then_some(60 * u32::from(hour) + u32::from(minute))
}

/// Moves such days on by one, where the dates or the times show that they are midnights and not a market's close.
pub(super) fn localise<'a>(periods: &mut [Period], cell: impl Fn(usize) -> RawCell<'a>) {
    let time = |at: usize| minutes(cell(at)).filter(|_| periods[at].frequency() == Frequency::Daily);
    // A workbook's true midnights have no time.
    let times: Vec<u32> = (0..periods.len()).map(|at| time(at).unwrap_or(0)).collect();
    let distinct: BTreeSet<u32> = times.iter().copied().collect();
    let is_evening = |minutes: u32| (10 * 60..24 * 60).contains(&minutes) && minutes.is_multiple_of(15);
    let Some(first) = times.iter().position(|&minutes| is_evening(minutes)) else { return };
    let days = || periods.iter().zip(&times).map(|(&day, &minutes)| (day + i64::from(minutes > 0)).last_day());
    let count = |weekday: Weekday| days().filter(|day| day.weekday() == weekday).count();
    // A few times, for summer time and its changes; more than one a day makes hourly data.
    let is_steady = distinct.len() <= 4 && distinct.iter().all(|&minutes| minutes == 0 || is_evening(minutes));
    let is_one_a_day = || BTreeSet::from_iter(days()).len() == BTreeSet::from_iter(periods.iter().zip(&times)).len();
    let start_months = || periods.len() > 1 && days().all(|day| day.day() == 1);
    let are_weekdays = || count(Weekday::Monday) > 0 && count(Weekday::Saturday) + count(Weekday::Sunday) == 0;
    let follow_summer_time = distinct.contains(&(23 * 60)) && distinct.len() == 2 && {
        let are_closes = count(Weekday::Saturday) > 0 && count(Weekday::Monday) == 0 && count(Weekday::Tuesday) > 0;
        !are_closes && (distinct.contains(&(22 * 60)) || distinct.contains(&0))
    };
    let text = cell(first).quoted();
    if is_steady && is_one_a_day() && (start_months() || are_weekdays() || follow_summer_time) {
        periods.iter_mut().zip(&times).for_each(|(day, &minutes)| *day = *day + i64::from(minutes > 0));
        runtime::warn(format!("the times are taken for local midnights written in UTC: {text} is {}", periods[first]));
    } else if is_steady && (times[first] >= 20 * 60 || text.contains('Z')) {
        runtime::warn(format!(
            "{text} is taken for the day that it names; if it is midnight elsewhere, each date is a day early"
        ));
    }
}
