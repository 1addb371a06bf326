//! Files of vintages: wide, with a column for each, or long, with the vintage or the days of validity in each row.

use std::cell::Cell;
use std::collections::{BTreeMap, BTreeSet};

use super::axis::Axis;
use super::down::Columns;
use super::grid::{Grid, RawCell};
use super::number::{self, Token};
use super::raw_series::{self, RawSeries};
use super::sheets::{self, Sheet};
use super::stamp::{self, Stamp, Stamper};
use super::words::Heading;
use super::{ReadOptions, across, keys, periods};
use crate::data::{Frequency, Period, Series};
use crate::error::{bail, ensure, list};
use crate::{Error, Result, runtime};

/// The most periods that an ordinary release revises.
const SHORT: usize = 24;

#[derive(Clone, Copy, PartialEq)]
enum Layout {
    /// The last key is a header such as `GDPC1_19911204`.
    Wide,
    /// The first key is the vintage.
    Long,
    /// The first key is the day from which a value holds, and the second, if there is one, the last such day.
    Spells { ends: bool },
}

/// Values that came out at one time, and the last day on which they held.
struct Edition {
    date: Period,
    end: Option<Period>,
    series: Series,
    /// The periods that it lists without a value.
    blanks: Vec<Period>,
}

pub(super) fn read(grids: &[Grid], options: &ReadOptions) -> Result<Series> {
    let attempt = |across| runtime::capture_warnings(|| oriented(grids, across, options));
    let looks_ahead = |series: &Series| {
        let ahead = |vintage: &&crate::data::Vintage| {
            vintage.series.span().is_some_and(|span| span.1.first_day() > vintage.date.last_day())
        };
        2 * series.vintages().iter().filter(ahead).count() > series.vintages().len()
    };
    // Where both edges hold dates, the vintages are the ones that come after their values.
    let (mut result, mut warnings) = attempt(false);
    if result.as_ref().map_or_else(|error| !error.is_interrupted(), looks_ahead) {
        match attempt(true) {
            (Ok(series), theirs) if !looks_ahead(&series) => (result, warnings) = (Ok(series), theirs),
            _ => {}
        }
    }
    warnings.into_iter().for_each(runtime::warn);
    if result.as_ref().is_ok_and(looks_ahead) {
        runtime::warn(
            "most vintages hold values for periods after their own date; check that the headers date the vintages",
        );
    }
    result
}

fn oriented(grids: &[Grid], across: bool, options: &ReadOptions) -> Result<Series> {
    let layout = Cell::new(Layout::Wide);
    let tracks = |axis: &Axis| {
        if axis.view.across {
            return across::tracks(axis, options);
        }
        let table = Columns::new(axis, options)?;
        let find = |test: fn(&Heading) -> bool| axis.other_lanes().find(|&column| test(&table.header.heading(column)));
        let (from, to) = (find(Heading::is_valid_from), find(Heading::is_valid_to));
        let leading: Vec<usize> = match (from, find(Heading::is_vintage)) {
            (Some(from), _) => {
                layout.set(Layout::Spells { ends: to.is_some() });
                [from].into_iter().chain(to).collect()
            }
            (None, vintage) => vintage.inspect(|_| layout.set(Layout::Long)).into_iter().collect(),
        };
        table.tracks(&leading, options)
    };
    let mut sheets = sheets::read(grids, &[across], options, tracks)?;
    sheets::keep_one_frequency(&mut sheets, options)?;
    let layout = layout.get();
    let (name, labels) = one_series(&mut sheets, layout, options)?;
    raw_series::check_periods(sheets.iter().flat_map(|sheet| &sheet.tracks).filter_map(RawSeries::span))?;

    let stamper = Stamper::new(options.date_format.as_deref())?;
    let places: Vec<String> =
        sheets.iter().flat_map(|sheet| sheet.tracks.iter().map(|track| place(sheet, track))).collect();
    let dates = dated(&labels.iter().map(String::as_str).zip(&places).collect::<Vec<_>>(), &stamper)?;
    let mut ends = vec![None; dates.len()];
    if layout == (Layout::Spells { ends: true }) {
        let labels: Vec<&str> = sheets.iter().flat_map(|sheet| &sheet.tracks).map(|track| key(track, 1)).collect();
        let closed: Vec<usize> =
            (0..labels.len()).filter(|&at| number::token(RawCell::Text(labels[at]), &[]) != Token::Missing).collect();
        let days = dated(&closed.iter().map(|&at| (labels[at], &places[at])).collect::<Vec<_>>(), &stamper)?;
        closed.into_iter().zip(days).for_each(|(at, day)| ends[at] = Some(day));
    }
    let mut editions = Vec::new();
    for sheet in &mut sheets {
        for track in &mut sheet.tracks {
            let (date, end) = (dates[editions.len()], ends[editions.len()]);
            let blanks: Vec<Period> =
                track.points.extract_if(.., |point| point.value.is_nan()).map(|point| point.date).collect();
            let series = match blanks.first().filter(|_| track.points.is_empty()) {
                Some(&period) => Series::new(period, Vec::new())?,
                None => track.series(&format!("vintage {date}"), sheet.view, options)?,
            };
            editions.push(Edition { date, end, series, blanks });
        }
    }
    editions.extend(withdrawals(&editions));
    editions.sort_by_key(|edition| edition.date.last_day());
    let only_changes = !matches!(layout, Layout::Spells { .. }) && lists_only_changes(&editions);
    if only_changes {
        runtime::warn(
            "its vintages list only new and revised values, so each keeps the other values of the one before",
        );
    }
    let vintages = match layout {
        Layout::Wide | Layout::Long if !only_changes => {
            editions.into_iter().map(|edition| (edition.date, edition.series)).collect()
        }
        _ => accumulated(&editions)?,
    };
    let series = Series::from_vintages(vintages)?.named(&name);
    let all = series.vintages().iter().map(|vintage| &vintage.series);
    let business = super::frame::are_business_days(all).then_some(Frequency::BusinessDaily);
    match options.frequency.or(business).filter(|wanted| wanted.is_calendar() || *wanted == Frequency::BusinessDaily) {
        Some(wanted) => series.at_frequency(wanted),
        None => Ok(series),
    }
}

fn key(track: &RawSeries, position: usize) -> &str {
    track.keys.get(position).map_or("", String::as_str)
}

fn place(sheet: &Sheet, track: &RawSeries) -> String {
    let point = track.points[0];
    format!("the vintage of {}", sheet.view.place(point.step as usize, point.lane as usize))
}

/// A header's series name and its vintage: `GDPC1` and `19911204`, or `M1` and `65Q4`.
fn split_header(header: &str) -> Option<(&str, &str)> {
    let is_date = |text: &str| match stamp::parse(RawCell::Text(text)) {
        Some(Stamp::Number { whole, .. }) => !(2501..100_000).contains(&whole),
        other => other.is_some(),
    };
    let starts = header.char_indices().map(|(at, _)| at).filter(|&at| header.len() - at <= 40);
    // `M12003Q3` is no more a date than `X2003Q3` lacks a name; the date is the longest ending that is one.
    let at = starts.into_iter().find(|&at| is_date(&header[at..]) && (at == 0 || !splits_a_word(header, at)))?;
    Some((header[..at].trim_end_matches(['_', ' ', '-', '.', ',']), &header[at..]))
}

fn splits_a_word(text: &str, at: usize) -> bool {
    text[..at].ends_with(char::is_alphabetic) && text[at..].starts_with(char::is_alphabetic)
}

/// Keeps the tracks of one series, and gives its name and the text that dates each track.
fn one_series(sheets: &mut [Sheet], layout: Layout, options: &ReadOptions) -> Result<(String, Vec<String>)> {
    let mut labels = Vec::new();
    let mut owners = Vec::new();
    for track in sheets.iter().flat_map(|sheet| &sheet.tracks) {
        let mut keys = track.keys.clone();
        let mut title = track.title.clone();
        if layout == Layout::Wide {
            let headers = keys.pop().into_iter().chain(keys.clone()).chain(track.aliases.iter().cloned());
            let Some((name, date)) = headers
                .into_iter()
                .find_map(|header| split_header(&header).map(|(name, date)| (name.to_owned(), date.to_owned())))
            else {
                bail!(
                    "{} names no vintage; columns need headers such as `ROUTPUT65Q4` or `GDPC1_19911204`, or each row \
                     a `vintage` or `realtime_start` date. A file without vintages is read with `read_data`",
                    RawCell::Text(&title).quoted()
                );
            };
            keys.retain(|key| split_header(key).is_none());
            title = name;
            keys.push(title.clone());
            labels.push(date);
        } else {
            let leading = if layout == (Layout::Spells { ends: true }) { 2 } else { 1 };
            labels.push(key(track, 0).to_owned());
            keys.drain(..leading.min(keys.len()));
            title = keys.last().cloned().unwrap_or_default();
        }
        owners.push(RawSeries { keys, title, ..RawSeries::default() });
    }
    let names = keys::names(&owners);
    let is_wanted =
        |at: usize| options.series.as_ref().is_none_or(|name| names[at] == *name || owners[at].keys.contains(name));
    let kept: BTreeSet<&String> = (0..names.len()).filter(|&at| is_wanted(at)).map(|at| &names[at]).collect();
    let Some(&name) = kept.first() else {
        return Err(Error::unknown(
            "series",
            options.series.as_deref().unwrap_or_default(),
            BTreeSet::from_iter(&names),
        ));
    };
    ensure!(
        kept.len() == 1,
        "it holds the vintages of several series: {}; choose with #{{ series: {name:?} }}",
        list(&Vec::from_iter(&kept))
    );
    let mut wanted = (0..).map(is_wanted);
    for sheet in sheets {
        sheet.tracks.retain(|_| wanted.next() == Some(true));
    }
    let labels = labels.into_iter().enumerate().filter(|&(at, _)| is_wanted(at)).map(|(_, label)| label).collect();
    Ok((if name.is_empty() { "value".to_owned() } else { name.clone() }, labels))
}

/// Labels, each with its place, as dates. A day stays a day: what was known depends on it.
fn dated(labels: &[(&str, &String)], stamper: &Stamper) -> Result<Vec<Period>> {
    let stamp = |&(label, place): &(&str, &String)| {
        stamper
            .parse(RawCell::Text(label))
            .or_else(|| stamp::parse(RawCell::Text(label)))
            .ok_or_else(|| periods::not_a_date(place, label))
    };
    let stamps = labels.iter().map(stamp).collect::<Result<Vec<_>>>()?;
    periods::resolved(&stamps, |at| (labels[at].1.clone(), labels[at].0.to_owned()))
}

/// Whether no vintage repeats a value, while most lack the greater part of what came before or, in a file of a few
/// short vintages, one lacks any of it.
fn lists_only_changes(editions: &[Edition]) -> bool {
    let mut known = BTreeMap::new();
    let (mut partial, mut drops) = (0, false);
    for edition in editions {
        let (before, mut revised) = (known.len(), 0);
        edition.blanks.iter().for_each(|date| _ = known.remove(date));
        for (date, value) in edition.series.observations() {
            match known.insert(date, value) {
                Some(old) if old == value => return false,
                old => revised += usize::from(old.is_some()),
            }
        }
        partial += usize::from(2 * revised <= before && before > 0);
        drops |= revised < before;
    }
    let are_short = editions.len() > 2 && editions[1..].iter().all(|edition| edition.series.values().len() <= SHORT);
    (2 * partial >= editions.len() && partial > 0) || (drops && are_short)
}

/// An empty edition for each date on which a value stops holding for good, while others go on.
///
/// The end that all the latest values share is only that of the download.
fn withdrawals(editions: &[Edition]) -> Vec<Edition> {
    let mut latest: BTreeMap<Period, &Edition> = BTreeMap::new();
    if editions.iter().all(|edition| edition.end.is_none()) {
        return Vec::new();
    }
    for edition in editions {
        for (period, _) in edition.series.observations() {
            let known = latest.entry(period).or_insert(edition);
            *known = if edition.date.end() > known.date.end() { edition } else { known };
        }
    }
    let ends: BTreeSet<Option<Period>> = latest.values().map(|edition| edition.end.map(Period::end)).collect();
    let passed = ends.iter().flatten().rev().skip(usize::from(!ends.contains(&None)));
    let dates: BTreeSet<Period> = editions.iter().map(|edition| edition.date).collect();
    let after = |end: &Period| Some((end.last_at(dates.first()?.frequency())) + 1);
    let fresh =
        passed.filter(|end| end.last_day().year() < 9999).filter_map(after).filter(|date| !dates.contains(date));
    fresh.map(|date| Edition { date, end: None, series: editions[0].series.emptied(), blanks: Vec::new() }).collect()
}

/// The whole series at each date on which some of it changed. The editions are in order of date.
fn accumulated(editions: &[Edition]) -> Result<Vec<(Period, Series)>> {
    let spans = editions.iter().filter_map(|edition| edition.series.span());
    let Some((first, last)) = spans.reduce(|a, b| (a.0.min(b.0), a.1.max(b.1))) else { return Ok(Vec::new()) };
    let by_date = editions.chunk_by(|a, b| a.date == b.date);
    raw_series::check_periods(by_date.clone().map(|_| (first, last)))?;
    let mut current: Vec<Option<(f64, &Edition)>> = vec![None; (last - first + 1) as usize];
    let mut vintages = Vec::new();
    for same in by_date {
        runtime::check_interrupt()?;
        let date = same[0].date;
        let withdrawn = same.iter().flat_map(|edition| &edition.blanks).filter(|blank| (first..=last).contains(blank));
        withdrawn.for_each(|&period| current[(period - first) as usize] = None);
        for edition in same {
            for (period, value) in edition.series.observations() {
                let old = current[(period - first) as usize].replace((value, edition));
                let clashes = old.is_some_and(|(old, from)| from.date == date && old != value);
                ensure!(!clashes, "vintage {date} has two values for {period}");
            }
        }
        let today = date.last_at(Frequency::Daily);
        let holds = |edition: &Edition| edition.end.is_none_or(|end| end.last_at(today.frequency()) >= today);
        let values =
            current.iter().map(|entry| entry.filter(|(_, edition)| holds(edition)).map_or(f64::NAN, |entry| entry.0));
        vintages.push((date, Series::new(first, values.collect())?));
    }
    Ok(vintages)
}
