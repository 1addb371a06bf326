//! A table with no dates, whose rows follow one another from the option `start`.
//!
//! A row too many or too few shifts every date after it, so a row that may or may not be a period is refused.

use std::ops::RangeInclusive;

use super::axis::{self, Axis};
use super::grid::{Grid, RawCell, View};
use super::keys::Codes;
use super::number::{self, Token, is_number};
use super::stamp::{Civil, Stamp};
use super::words::Heading;
use super::{ReadOptions, calendar};
use crate::data::{Frequency, Period};
use crate::error::{bail, ensure};
use crate::{Result, runtime};

/// Marks for a missing value that are no name, unit or rule.
const GAPS: [&str; 10] = ["", "na", "nan", "n/a", "n.a.", "#n/a", "null", ".", "..", "..."];

/// Its dates stand in an imagined column beyond the last. None if the grid has no numbers.
pub(super) fn axis<'a>(grid: &'a Grid, start: Period, options: &ReadOptions) -> Result<Option<Axis<'a>>> {
    let start = options.frequency.filter(|_| start.frequency() == Frequency::Daily).map_or(start, |own| match own {
        Frequency::Weekly(_) => {
            start.last_at(Frequency::Weekly(start.last_day().weekday().to_monday_zero_offset() as u8))
        }
        own => start.first_at(own),
    });
    check_own_dates(grid, start, options)?;
    let rows = if grid.is_matlab { Some(1..=grid.rows.len() - 1) } else { period_rows(grid, options)? };
    let Some(steps) = rows.map(Vec::from_iter) else { return Ok(None) };
    check_layout(grid, &steps, options)?;
    let end = start + (steps.len() as i64 - 1);
    ensure!(end.first_day().year() < 9999, "{} rows from {start} would run past the year 9998", steps.len());
    let stamps = start.through(end).map(|date| Stamp::Plain(Civil::of_date(date.last_day()))).collect();
    let (view, lanes) = (View { grid, across: false }, vec![grid.width]);
    Ok(Some(Axis { view, lanes, steps, stamps, prefixed: false, strays: 0, block: 0..grid.width, start: Some(start) }))
}

/// Refuses a table whose own dates say otherwise. Bare numbers count under a header that says so, or as an index.
fn check_own_dates(grid: &Grid, start: Period, options: &ReadOptions) -> Result<()> {
    let are_dates = |own: &Axis| {
        let is_index = own.lanes[0] == 0 && own.steps[0] > 0 && own.view.get(own.steps[0] - 1, 0).is_empty();
        own.steps.len() > 1 && (!own.stamps[0].is_number() || is_index || own.is_headed(own.lanes[0], Heading::is_date))
    };
    let Some(own) = axis::locate(grid, &[false, true], options)?.filter(are_dates) else { return Ok(()) };
    let agrees = |(at, date): (usize, &Period)| {
        let coarser = date.frequency().min(start.frequency());
        date.last_at(coarser) == (start + at as i64).last_at(coarser)
    };
    let all_agree = calendar::resolve(&own.stamps).is_ok_and(|(dates, _)| dates.iter().enumerate().all(agrees));
    ensure!(
        all_agree && !own.view.across,
        "it has dates of its own, from `{}` at {}; leave out the option `start`",
        own.written(own.steps[0]),
        own.view.place(own.steps[0], own.lanes[0])
    );
    Ok(())
}

/// A spreadsheet's `#DIV/0!`, or an infinity.
fn is_failed_number(cell: RawCell) -> bool {
    let text = cell.text();
    (text.starts_with('#') && text.ends_with(['!', '?']))
        || (text.parse().is_ok_and(f64::is_infinite) && !["inf", "INF"].contains(&&*text))
}

/// The rows from the first number to the last, with those around them that stand for periods without one.
fn period_rows(grid: &Grid, options: &ReadOptions) -> Result<Option<RangeInclusive<usize>>> {
    let token = |cell: RawCell| number::value_token(cell, options);
    let has_number = |&row: &usize| grid.row(row).any(|cell| matches!(token(cell), Token::Number { .. }));
    let rows = 0..grid.rows.len();
    let (Some(first), Some(last)) = (rows.clone().find(has_number), rows.clone().rfind(has_number)) else {
        return Ok(None);
    };
    let width = grid.rows[first].filled();
    let is_full = |row: usize| 2 * grid.rows[row].filled() > width;
    let has_names_above = |row: usize| row > 0 && is_full(row - 1);
    let is_gap = |cell: RawCell| {
        GAPS.iter().any(|gap| cell.is_called(gap)) || options.missing.iter().any(|mark| cell.is_called(mark))
    };
    let is_slip = |cell: RawCell| !cell.is_empty() && number::is_like_number(cell);
    let is_period = |&row: &usize| {
        grid.row(row).all(is_gap)
            || grid.row(row).any(is_failed_number)
            || (has_names_above(row) && grid.row(row).all(is_slip))
    };
    let first = first - (0..first).rev().take_while(is_period).count();
    let last = last + (last + 1..rows.end).take_while(|&row| grid.row(row).any(is_failed_number)).count();

    let is_rule = |cell: RawCell| cell.text().len() > 2 && cell.text().chars().all(|c| "-=_".contains(c));
    let under_names = |&row: &usize| has_names_above(row) && is_full(row) && !grid.row(row).all(is_rule);
    if let Some(row) = first.checked_sub(1).filter(under_names) {
        let mark = grid.row(row).find(|&cell| !is_gap(cell)).unwrap_or(RawCell::Empty);
        ensure!(
            grid.row(row).any(|cell| token(cell) != Token::Missing),
            "{} holds only marks such as {}, and may or may not be a period; remove it, or make it one with \
             #{{ missing: {:?} }}",
            grid.line(row),
            mark.quoted(),
            mark.text()
        );
        let (header, data) = (grid.line(row), grid.line(first));
        runtime::warn(format!("{header} is taken for part of the header, so `start` dates {data}"));
    }
    // In a text file of several columns a blank line cannot be a row.
    let may_be_row = |&row: &usize| grid.rows[row].follows_blank && (grid.width == 1 || grid.separator.is_none());
    if let Some(row) = (first.max(1)..=last).find(may_be_row) {
        bail!(
            "the blank above {} may or may not be a period, and no date tells; remove it, or write `NA` there",
            grid.line(row)
        );
    }
    Ok(Some(first..=last))
}

/// Refuses tables whose rows are not one period each.
fn check_layout(grid: &Grid, rows: &[usize], options: &ReadOptions) -> Result<()> {
    let first = rows[0];
    let is_whole = |cell: RawCell| cell.text().parse::<u32>().ok();
    let names: Option<Vec<u32>> = grid.row(first).map(is_whole).collect();
    let has_decimals = |&row: &usize| grid.row(row).all(|cell| is_whole(cell).is_none());
    let may_be_names = |names: Vec<u32>| names.len() > 1 && names.is_sorted_by(|a, b| a < b);
    ensure!(
        !(first == 0 && names.is_some_and(may_be_names) && rows.get(1).is_some_and(has_decimals)),
        "{} holds rising whole numbers, which may be names or values; put a row of names in words in its place, or \
         above it",
        grid.line(first)
    );
    let is_text = |cell: RawCell| number::token(cell, &options.missing) == Token::Text;
    for column in (0..grid.width).filter(|&column| !rows.iter().any(|&row| is_number(grid.get(row, column)))) {
        let cells = || rows.iter().map(|&row| grid.get(row, column));
        if let Some(at) = cells().position(|cell| Heading::of(cell).is_summary()) {
            bail!(
                "{} is labelled {}, so it is no period; leave it out with the option `last_line`, or remove it",
                grid.line(rows[at]),
                grid.get(rows[at], column).quoted()
            );
        }
        let heading = Heading::of(first.checked_sub(1).map_or(RawCell::Empty, |row| grid.get(row, column)));
        let may_be_key = heading.is_key() || !options.keys.is_empty() || options.columns.is_empty();
        if !may_be_key || heading.is_remark() || 2 * cells().filter(|&cell| is_text(cell)).count() < rows.len() {
            continue;
        }
        let count = Codes::of(cells().map(RawCell::text)).count;
        ensure!(
            count == 1 || 2 * count > rows.len() || cells().any(RawCell::is_empty),
            "column {} repeats labels such as {}, as if the rows held several series, which `start` cannot date; \
             add a column of dates or, if the labels only describe periods, name the others with `columns`",
            column + 1,
            grid.get(first, column).quoted()
        );
        ensure!(
            column > 0 || count < rows.len() || grid.width <= rows.len() + 1,
            "its rows begin with names such as {}, as if each were a series, but `start` dates rows; put a row of \
             dates above them or, if they are periods, name the series with `columns`",
            grid.get(first, column).quoted()
        );
    }
    Ok(())
}
