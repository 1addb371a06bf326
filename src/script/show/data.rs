//! Series and Frames.

use super::layout::{self, BLOCKS, Column, PIPED_ROWS, ROWS, ends, grid, printable};
use super::part::Part;
use crate::chart::Sketch;
use crate::data::digits::significant;
use crate::data::{self, Cell, Frame, Period, Series};
use crate::script::screen::{Screen, counted};

/// A Frame with more columns than this is described, even in a pipe.
const PIPED_COLUMNS: usize = 40;

fn gaps(series: &Series) -> usize {
    series.values().iter().filter(|value| value.is_nan()).count()
}

/// The day on which the last value came out, if the values have release dates.
fn last_release(series: &Series) -> Option<Period> {
    series.day_out(series.span().filter(|_| series.is_dated())?.1)
}

pub(super) fn series_heading(series: &Series) -> String {
    let name = series.name().map(|name| format!(" {}", printable(name))).unwrap_or_default();
    let Some((first, last)) = series.span() else { return format!("Series{name}: no values") };
    let values = counted(series.values().len() - gaps(series), &format!("{} value", series.frequency()));
    let mut heading = format!("Series{name}: {values}, {first} to {last}");
    if gaps(series) > 0 {
        heading += &format!(", {} missing", gaps(series));
    }
    let vintages = series.vintage_dates();
    if let [oldest, .., latest] = &vintages[..] {
        heading += &format!("; the latest of {} vintages, {oldest} to {latest}", vintages.len());
    }
    if series.is_known_in_advance() {
        heading += "; known in advance";
    } else if let Some(day) = last_release(series) {
        heading += &format!("; the last was out on {day}");
    }
    heading
}

/// The mean of each stretch of the series, as a row of blocks.
fn sparkline(values: &[f64], width: usize) -> Part {
    let mean = |stretch: &[f64]| {
        let finite = || stretch.iter().filter(|value| value.is_finite());
        finite().sum::<f64>() / finite().count() as f64
    };
    let means: Vec<f64> = values.chunks(values.len().div_ceil(width)).map(mean).collect();
    let (low, high) = extremes(&means);
    let block = |value: &f64| BLOCKS[1 + ((value - low) / (high - low) * 7.0).round().clamp(0.0, 7.0) as usize];
    let text = means.iter().map(|value| if value.is_nan() { ' ' } else { block(value) }).collect();
    let height = |value: &f64| (1.0 + 7.0 * (value - low) / (high - low).max(f64::MIN_POSITIVE)) / 8.0;
    Part::picture(text, Sketch { heights: means.iter().map(height).collect(), lines: 1, ends: None })
}

/// The least and greatest of the values that are not missing.
pub(super) fn extremes(values: &[f64]) -> (f64, f64) {
    values.iter().fold((f64::INFINITY, f64::NEG_INFINITY), |(low, high), &value| (low.min(value), high.max(value)))
}

/// A column of dates and one for each Series, and whether any dates are left out.
fn by_date<'a>(
    (first, last): (Period, Period),
    series: impl Iterator<Item = (&'a str, &'a Series)>,
    screen: Screen,
) -> (Vec<Column>, bool) {
    let count = (last - first + 1) as usize;
    let whole = count <= if screen.width.is_some() { 24 } else { PIPED_ROWS };
    let rows = if whole { ends(count, count, 0) } else { ends(count, 3, 8) };
    let dates = Column::of("date", &rows, |row| (first + row as i64).to_string());
    let values = series.map(|(name, series)| Column::of(name, &rows, |row| series.ending_in(first + row as i64)));
    ([dates].into_iter().chain(values).collect(), !whole)
}

pub(super) fn series(series: &Series, screen: Screen) -> Vec<Part> {
    let mut parts = vec![Part::heading(&series_heading(series), screen)];
    let Some(span) = series.span() else { return parts };
    let (columns, is_cut) = by_date(span, [("value", series)].into_iter(), screen);
    if is_cut {
        let (low, high) = extremes(series.values());
        parts.push(sparkline(series.values(), screen.width.unwrap_or(80).min(72)));
        let [low, mean, high] = [low, crate::numeric::mean(&series.observed()), high].map(|x| significant(x, 4));
        parts.push(Part::note(&format!("lowest {low}, mean {mean}, highest {high}"), screen));
    }
    parts.push(grid(&columns, 1, screen));
    parts
}

pub(super) fn frame_heading(frame: &Frame) -> String {
    match frame.span() {
        Some((first, last)) => {
            let of = |frequency| {
                let count = frame.columns().iter().filter(|column| column.series.frequency() == frequency).count();
                counted(count, &format!("{frequency} column"))
            };
            let columns: Vec<String> = frame.frequencies().into_iter().map(of).collect();
            format!("Frame: {}, {first} to {last}", columns.join(", "))
        }
        None => format!("Frame: {}, no values", counted(frame.columns().len(), "column")),
    }
}

/// The values if they fit, after a line on each column if the values would not tell all.
pub(super) fn frame(frame: &Frame, screen: Screen) -> Vec<Part> {
    let columns = frame.columns();
    let named = columns.iter().map(|column| (column.name.as_str(), &column.series));
    let values = frame
        .span()
        .filter(|_| columns.len() <= PIPED_COLUMNS)
        .map(|span| by_date(span, named, screen).0)
        .filter(|values| screen.width.is_none_or(|width| layout::width(values) <= width));
    let span = frame.span();
    let is_plain = |column: &data::Column| {
        let series = &column.series;
        series.span() == span
            && gaps(series) == 0
            && column.aliases.is_empty()
            && !series.is_revised()
            && !series.is_dated()
            && !series.is_known_in_advance()
    };
    let mut parts = vec![Part::heading(&frame_heading(frame), screen)];
    if !columns.is_empty() && (values.is_none() || !columns.iter().all(is_plain)) {
        parts.push(contents(frame, screen));
        parts.extend(span.map(|_| Part::blank_line()));
    }
    match values {
        Some(values) => parts.push(grid(&values, 1, screen)),
        None if span.is_some() => parts.push(Part::note("For values, take a column or .select([...]) a few.", screen)),
        None => (),
    }
    parts
}

fn contents(frame: &Frame, screen: Screen) -> Part {
    let columns = frame.columns();
    let most = if screen.width.is_some() { ROWS / 2 } else { PIPED_ROWS };
    let rows = ends(columns.len(), most - 5, 5);
    let series = |row: usize| &columns[row].series;
    let date = |date: Option<Period>| date.map_or(Cell::Missing, |date| date.to_string().into());
    // The columns have their own units, so each number has its own digits.
    let last = |row: usize| series(row).values().last().map_or(Cell::Missing, |&last| significant(last, 5).into());
    let mut shown = vec![
        Column::of("column", &rows, |row| columns[row].name.as_str()),
        Column::of("from", &rows, |row| date(series(row).span().map(|span| span.0))),
        Column::of("to", &rows, |row| date(series(row).span().map(|span| span.1))),
        Column::of("last", &rows, last).right_aligned(),
    ];
    let any = |test: fn(&data::Column) -> bool| columns.iter().any(test);
    if columns.iter().any(|column| column.series.frequency() != series(0).frequency()) {
        shown.insert(1, Column::of("frequency", &rows, |row| series(row).frequency().to_string()));
    }
    if any(|column| column.series.is_dated() || column.series.is_known_in_advance()) {
        let out = |row: usize| match series(row) {
            series if series.is_known_in_advance() => "in advance".into(),
            series => date(last_release(series)),
        };
        shown.push(Column::of("out on", &rows, out));
    }
    if any(|column| gaps(&column.series) > 0) {
        shown.push(Column::of("missing", &rows, |row| gaps(series(row))));
    }
    if any(|column| column.series.is_revised()) {
        shown.push(Column::of("vintages", &rows, |row| series(row).vintage_dates().len()));
        shown.push(Column::of("oldest", &rows, |row| date(series(row).vintage_dates().first().copied())));
    }
    if any(|column| column.code.is_some()) {
        let code = |row: usize| columns[row].code.map_or(Cell::Missing, |code| usize::from(code).into());
        shown.push(Column::of("transform", &rows, code));
    }
    let own = |row: usize| frame.own_aliases(&columns[row]);
    if rows.iter().flatten().any(|&row| !own(row).is_empty()) {
        shown.push(Column::of("also called", &rows, |row| own(row).join(", ")));
    }
    grid(&shown, 1, screen)
}
