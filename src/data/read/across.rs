//! Transposed tables, whose dates run across a row with a series in each row below.

use super::axis::{Axis, split_prefix};
use super::body::check_ending;
use super::footnotes::Footnotes;
use super::grid::{Grid, RawCell};
use super::keys::{Codes, key_rows};
use super::number::{Tally, Values, is_like_number, is_number};
use super::raw_series::{Point, RawSeries};
use super::words::Heading;
use super::{ReadOptions, stamp};
use crate::data::Period;
use crate::error::{bail, ensure};
use crate::{Result, runtime};

pub(super) fn tracks(axis: &Axis, options: &ReadOptions) -> Result<Vec<RawSeries>> {
    ensure!(
        options.columns.is_empty() && options.keys.is_empty(),
        "its dates run across a row, so `columns` and `keys` do not apply; choose series with `.select(names)`"
    );
    let moved = past_flags(axis, options);
    let dates = axis.periods(options)?;
    let measures = measures(axis, &dates);
    // A flag that is a number is no undated value.
    let mut dated = axis.clone();
    dated.steps.extend(moved.iter().flat_map(|moved| &moved.steps));
    dated.steps.sort_unstable();
    let axis = moved.as_ref().unwrap_or(axis);
    let (view, grid, header) = (axis.view, axis.view.grid, axis.lanes[0]);
    let (mut rows, mut tallies, mut sections, mut section) = (Vec::new(), Vec::new(), Vec::new(), None);
    let mut table_rows = Vec::new();
    for row in axis.other_lanes() {
        runtime::check_interrupt()?;
        let tally = Tally::of(view, &axis.steps, row, options);
        let repeats_dates = |lane| axis.steps.iter().all(|&column| grid.get(row, column) == grid.get(lane, column));
        if axis.lanes.iter().copied().any(repeats_dates) || (tally.numbers == 0 && tally.texts == 0) {
            section = Some(row).filter(|&row| !grid.get(row, 0).is_empty()).or(section);
            table_rows.extend((grid.rows[row].fields > axis.steps[0]).then_some(row));
        } else if !rows.is_empty() && (holds_dates(grid, row, &axis.steps) || heads_table(axis, row, &tally, options)) {
            bail!(
                "{} has other dates or headers than {}, as if a second table began there; \
                 choose one table with the options `first_line` and `last_line`",
                grid.line(row),
                grid.line(header)
            );
        } else if tally.numbers > 0 {
            rows.push(row);
            table_rows.push(row);
            tallies.push(tally);
            sections.push(section);
        } else if tally.texts > 1 && axis.steps.iter().all(|&column| is_like_number(grid.get(row, column))) {
            runtime::warn(format!("{} is left out for holding text rather than plain numbers", grid.line(row)));
        }
    }
    check_ending(grid, &table_rows, axis.steps[axis.steps.len() - 1] + 1, options)?;
    dated.check_undated(&rows, None)?;
    let values = Values::new(view, &tallies, options)?;
    let groups = Codes::of(measures.iter());
    let firsts = groups.firsts();

    super::grid::check_cells(rows.len().saturating_mul(groups.count).saturating_mul(axis.steps[0]))?;
    let mut keys = keys(axis, &rows);
    if Codes::of(keys.iter().map(|(keys, _)| keys)).repeats() > 0 {
        for ((keys, _), section) in keys.iter_mut().zip(sections) {
            keys.insert(0, section.map(|row| grid.get(row, 0).label()).unwrap_or_default());
        }
    }
    let mut tracks = Vec::new();
    for (&row, (keys, whole)) in rows.iter().zip(keys) {
        let start = tracks.len();
        for &first in &firsts {
            let keys: Vec<String> = keys.iter().chain(&measures[first]).cloned().collect();
            let title = whole.clone().or_else(|| keys.iter().rfind(|key| !key.is_empty()).cloned());
            let title = title.unwrap_or_else(|| "value".to_owned());
            tracks.push(RawSeries { keys, title, aliases: whole.iter().cloned().collect(), ..RawSeries::default() });
        }
        for ((&column, &date), &group) in axis.steps.iter().zip(&dates).zip(&groups.ids) {
            let track = &mut tracks[start + group as usize];
            if let Some(value) = values.get(column, row, &track.title)? {
                track.points.push(Point { date, value, step: column as u32, lane: row as u32 });
            }
        }
    }
    Ok(tracks)
}

/// Where each date spans a cell of flags and then one of values, the same axis on the values.
fn past_flags<'a>(axis: &Axis<'a>, options: &ReadOptions) -> Option<Axis<'a>> {
    let steps: Vec<usize> = axis.steps.iter().map(|step| step + 1).collect();
    let are_free = steps.iter().all(|&step| axis.lanes.iter().all(|&lane| axis.view.get(step, lane).is_empty()));
    let has_values = |&row: &usize| Tally::of(axis.view, &steps, row, options).numbers > 0;
    let last = axis.other_lanes().filter(|_| are_free).filter(has_values).last()?;
    // A flag may be the number of a footnote.
    let notes = Footnotes::below(axis.view.grid, last);
    let is_flag = |cell: RawCell| !is_number(cell) || notes.lists(&cell.text());
    let are_flags = axis.other_lanes().all(|row| axis.steps.iter().all(|&step| is_flag(axis.view.get(step, row))));
    are_flags.then(|| Axis { steps, ..axis.clone() })
}

/// Whether a row of different words, after a blank line, has numbers below it.
fn heads_table(axis: &Axis, row: usize, tally: &Tally, options: &ReadOptions) -> bool {
    let grid = axis.view.grid;
    let follows_blank =
        grid.rows[row].follows_blank || (grid.rows[row - 1].follows_blank && grid.rows[row - 1].filled() == 1);
    let differ = || Codes::of(axis.steps.iter().map(|&column| grid.get(row, column).text())).count >= tally.texts;
    let has_numbers_below = || Tally::of(axis.view, &axis.steps, row + 1, options).numbers > 0;
    tally.numbers == 0 && tally.texts > 1 && follows_blank && differ() && has_numbers_below()
}

/// Whether a row is another header: all dates, or years in sequence.
fn holds_dates(grid: &Grid, row: usize, columns: &[usize]) -> bool {
    let cells = columns.iter().map(|&column| grid.get(row, column)).filter(|entry| !entry.is_empty());
    let Some(stamps) = cells.map(stamp::parse).collect::<Option<Vec<_>>>() else { return false };
    let years: Vec<u32> =
        stamps.iter().filter_map(|stamp| stamp.bare_year()).filter(|year| (1900..2100).contains(year)).collect();
    let in_sequence = years.len() == stamps.len().max(3) && years.windows(2).all(|pair| pair[0].abs_diff(pair[1]) == 1);
    in_sequence || (stamps.len() >= 2 && stamps.iter().all(|stamp| !stamp.is_number()))
}

/// What each dated column measures, where the dates repeat: it is said in the date's cell or in the row above.
fn measures(axis: &Axis, dates: &[Period]) -> Vec<Option<String>> {
    let grid = axis.view.grid;
    if axis.prefixed {
        let prefix = |&column: &usize| Some(RawCell::Text(split_prefix(grid.get(axis.lanes[0], column))?.0).label());
        return axis.steps.iter().map(prefix).collect();
    }
    let repeats = Codes::of(dates.iter()).repeats() > 0;
    let above = axis.lanes.iter().min().and_then(|top| top.checked_sub(1)).filter(|_| repeats);
    let mut measure = None;
    let spread = axis.steps.iter().map(|&column| {
        if let Some(entry) = above.map(|row| grid.get(row, column)).filter(|entry| !entry.is_empty()) {
            measure = Some(entry.label());
        }
        measure.clone()
    });
    spread.collect()
}

/// A number under the header `Month`, `Quarter` or `Week` as the part of a year that it is, in a table of enough rows.
fn numbered_part(header: RawCell, label: &str, rows: usize) -> Option<String> {
    let (heading, number) = (Heading::of(header), label.parse::<u8>().ok()?);
    let kinds = [(heading.is_quarter(), "Q", 4), (heading.is_month(), "Month ", 4), (heading.is_week(), "W", 13)];
    kinds.iter().find(|&&(fits, _, least)| fits && rows >= least).map(|(_, word, _)| format!("{word}{number}"))
}

/// The key values of each row, and the whole cell if they were packed into one, as in `B1GQ,CP_MEUR,NO`.
fn keys(axis: &Axis, rows: &[usize]) -> Vec<(Vec<String>, Option<String>)> {
    let grid = axis.view.grid;
    let head = |column| grid.get(axis.lanes[0], column);
    let columns: Vec<usize> = (0..axis.steps[0]).filter(|&column| !Heading::of(head(column)).is_remark()).collect();
    let mut keys = vec![(Vec::new(), None); rows.len()];
    for &column in columns.iter().filter(|_| !rows.is_empty()) {
        let sources = key_rows(grid, rows, column, &columns[..columns.len() - 1]);
        let commas = head(column).text().matches(',').count();
        let is_packed =
            commas > 0 && sources.iter().all(|&row| grid.get(row, column).text().matches(',').count() == commas);
        for ((keys, whole), row) in keys.iter_mut().zip(sources) {
            let label = grid.get(row, column).label();
            if is_packed {
                keys.extend(label.split(',').map(|key| key.trim().to_owned()));
                *whole = Some(label);
            } else if let Some(part) = numbered_part(head(column), &label, rows.len()) {
                keys.push(part);
            } else {
                keys.push(label);
            }
        }
    }
    keys
}
