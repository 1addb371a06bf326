//! A series as a file holds it, and its way to a Series: one frequency, one value for each date.

use super::financial::{Labels, Years};
use super::grid::{RawCell, View};
use super::keys::Codes;
use super::stamp::Civil;
use super::{Duplicates, ReadOptions, financial, stamp};
use crate::data::{Frequency, Period, Series};
use crate::error::{bail, ensure};
use crate::{Result, limits, runtime};

#[derive(Clone, Copy)]
pub(super) struct Point {
    pub(super) date: Period,
    pub(super) value: f64,
    /// Where the value stands in the view.
    pub(super) step: u32,
    pub(super) lane: u32,
}

/// The values of one series in the file's order, perhaps at several frequencies.
#[derive(Clone, Default)]
pub(super) struct RawSeries {
    /// What tells it from the table's other tracks: a header, or the values of the key columns.
    pub(super) keys: Vec<String>,
    /// Its name if no key is needed for that.
    pub(super) title: String,
    pub(super) aliases: Vec<String>,
    pub(super) code: Option<u8>,
    pub(super) units: String,
    pub(super) points: Vec<Point>,
}

/// Counts the periods that a file's series will take up, so that too many are refused before any is allocated.
pub(super) fn check_periods(spans: impl Iterator<Item = (Period, Period)>) -> Result<()> {
    let mut total = 0;
    for (first, last) in spans {
        let length = (last - first + 1) as usize;
        ensure!(
            length <= limits::PERIODS,
            "the dates run from {first} to {last}, more than the limit of {} periods; one of the two may be mistyped",
            limits::PERIODS
        );
        total += length;
        ensure!(
            total <= limits::FILE_PERIODS,
            "its series come to more than the limit of {} periods, gaps included; one runs from {first} to {last}",
            limits::FILE_PERIODS
        );
    }
    Ok(())
}

impl RawSeries {
    pub(super) fn span(&self) -> Option<(Period, Period)> {
        let dates = self.points.iter().map(|point| point.date);
        dates.clone().min().zip(dates.max())
    }

    /// The Series of these points, which have one frequency.
    pub(super) fn series(&mut self, name: &str, view: View, options: &ReadOptions) -> Result<Series> {
        runtime::check_interrupt()?;
        let Some((first, last)) = self.span() else { bail!("`{name}` has no value") };
        self.points.sort_by_key(|point| point.date);
        let mut values = vec![f64::NAN; (last - first + 1) as usize];
        for same in self.points.chunk_by(|a, b| a.date == b.date) {
            let place = |point: &Point| view.place(point.step as usize, point.lane as usize);
            let row = |point: &Point| if view.across { point.lane } else { point.step } as usize;
            values[(same[0].date - first) as usize] = match (
                same.iter().find(|point| point.value != same[0].value),
                options.duplicates,
            ) {
                (None, _) | (_, Duplicates::First) => same[0].value,
                (_, Duplicates::Last) => same[same.len() - 1].value,
                (_, Duplicates::Mean) => same.iter().map(|point| point.value / same.len() as f64).sum(),
                (Some(other), Duplicates::Refuse) => bail!(
                    "`{name}` has two values for {}: {} at {} and {} at {}; choose with #{{ duplicates: \"last\" }} \
                     (or \"first\" or \"mean\"), name the columns that tell series apart with `keys`, \
                     or use `read_vintages` if they are vintages{}",
                    other.date,
                    same[0].value,
                    place(&same[0]),
                    other.value,
                    place(other),
                    view.grid
                        .second_table(row(&same[0]), row(other))
                        .map_or_else(String::new, |more| format!("; {more}"))
                ),
            };
        }
        warn_of_placeholder(name, &values);
        Series::new(first, values)
    }
}

/// Old databases write -999 for a missing value. It is reported where no other value comes near it.
fn warn_of_placeholder(name: &str, values: &[f64]) {
    let least = values.iter().copied().fold(f64::INFINITY, f64::min);
    if [-99.0, -99.9, -99.99, -999.0, -999.9, -999.99, -9999.0, -99999.0].contains(&least)
        && !values.iter().any(|&value| value > least && value < least / 4.0)
    {
        runtime::warn(format!(
            "`{name}` has the value {least}; if that marks a missing one, add #{{ missing: {least} }}"
        ));
    }
}

/// Turns annual tracks called `Jan` to `Dec`, `Q1` to `Q4` or `W1` to `W53` into the one series that they are.
pub(super) fn folded(tracks: Vec<RawSeries>, years: Years, options: &ReadOptions) -> Result<Vec<RawSeries>> {
    let week = |track: &RawSeries| stamp::week_of_year(RawCell::Text(track.keys.last()?));
    let in_weeks = Codes::of(tracks.iter().filter_map(week)).count > 12;
    let part = |track: &RawSeries| {
        let label = track.keys.last()?;
        // M1 to M4 are money.
        let is_money = label.len() == 2 && label.starts_with(['M', 'm']);
        let part =
            if in_weeks { week(track) } else { stamp::part_of_year(RawCell::Text(label)) }.filter(|_| !is_money)?;
        let annual = track.points.iter().all(|point| point.date.frequency() == Frequency::Annual);
        (annual && part.0 >= Frequency::Quarterly).then_some(part)
    };
    if Codes::of(tracks.iter().filter_map(part)).count < 4 {
        return Ok(tracks);
    }
    let (parts, mut others): (Vec<RawSeries>, Vec<RawSeries>) =
        tracks.into_iter().partition(|track| part(track).is_some());
    let groups = Codes::of(parts.iter().map(|track| &track.keys[..track.keys.len() - 1]));
    let mut joined = vec![RawSeries { title: "value".to_owned(), ..RawSeries::default() }; groups.count];
    for (track, &group) in parts.iter().zip(&groups.ids) {
        let Some((frequency, part)) = part(track) else { continue };
        let whole = &mut joined[group as usize];
        whole.keys = track.keys[..track.keys.len() - 1].to_vec();
        for point in &track.points {
            let year = point.date.first_day().year() as u32;
            let Some(date) = Civil::new(year, (frequency, part)).period() else {
                return Err(stamp::not_iso("it has a value for a week too many", &format!("{year}-W{part}")));
            };
            whole.points.push(Point { date, ..*point });
        }
    }
    let mut points: Vec<&mut Point> = joined.iter_mut().flat_map(|track| &mut track.points).collect();
    points.sort_by_key(|point| (point.step, point.lane));
    let mut dates: Vec<Period> = points.iter().map(|point| point.date).collect();
    let example = parts[0].keys.last().map_or("", String::as_str);
    let years = if years == Years::InDates { Years::Plain } else { years };
    financial::to_calendar(&mut dates, &Labels { years, example, are_counted: false, in_weeks }, options)?;
    points.into_iter().zip(dates).for_each(|(point, date)| point.date = date);
    joined.append(&mut others);
    Ok(joined)
}
