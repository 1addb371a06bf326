//! Files of vintages: wide, with a column for each, or long, with the vintage or the days of validity in each row.

use std::cell::Cell;
use std::collections::BTreeSet;

use super::axis::Axis;
use super::down::Columns;
use super::editions::{Edition, accumulated, lists_only_changes, withdrawals};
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

#[derive(Clone, Copy, PartialEq)]
enum Layout {
    /// The last key is a header such as `GDPC1_19911204`.
    Wide,
    /// The first key is the vintage.
    Long,
    /// The first key is the day from which a value holds, and the second, if there is one, the last such day.
    Spells { ends: bool },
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
    let counts_from_1904 = grids.iter().any(|grid| grid.counts_from_1904);
    let dated = |labels: Vec<(&str, &String)>| dated(&labels, &stamper, counts_from_1904);
    let dates = dated(labels.iter().map(String::as_str).zip(&places).collect())?;
    let mut ends = vec![None; dates.len()];
    if layout == (Layout::Spells { ends: true }) {
        let labels: Vec<&str> = sheets.iter().flat_map(|sheet| &sheet.tracks).map(|track| key(track, 1)).collect();
        let closed: Vec<usize> =
            (0..labels.len()).filter(|&at| number::token(RawCell::Text(labels[at]), &[]) != Token::Missing).collect();
        let days = dated(closed.iter().map(|&at| (labels[at], &places[at])).collect())?;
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
    let vintages = match (layout, options.revisions_only) {
        (Layout::Spells { .. }, Some(false)) => {
            bail!("each of its values says from when it holds; leave out the option `revisions_only`")
        }
        (Layout::Spells { .. }, _) | (_, Some(true)) => accumulated(&editions)?,
        (_, None) if lists_only_changes(&editions) => accumulated(&editions)?,
        _ => editions.into_iter().map(|edition| (edition.date, edition.series)).collect(),
    };
    let series = Series::from_vintages(vintages)?.named(&name);
    let all = series.vintages().iter().map(|vintage| &vintage.series);
    let business = super::business_days::are_business_days(all).then_some(Frequency::BusinessDaily);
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
fn dated(labels: &[(&str, &String)], stamper: &Stamper, counts_from_1904: bool) -> Result<Vec<Period>> {
    let stamp = |&(label, place): &(&str, &String)| {
        stamper
            .parse(RawCell::Text(label))
            .or_else(|| stamp::parse(RawCell::Text(label)))
            .ok_or_else(|| periods::not_a_date(place, label))
    };
    let stamps = labels.iter().map(stamp).collect::<Result<Vec<_>>>()?;
    periods::resolved(&stamps, counts_from_1904, |at| (labels[at].1.clone(), labels[at].0.to_owned()))
}
