//! A table with no dates, whose rows follow one another from the option `start`.

use super::ReadOptions;
use super::axis::{self, Axis};
use super::grid::{Grid, RawCell, View};
use super::number::{self, Token};
use super::stamp::{Civil, Stamp};
use crate::Result;
use crate::data::{Frequency, Period};
use crate::error::{bail, ensure};

/// Its dates stand in an imagined column beyond the last. None if the grid has no numbers.
pub(super) fn axis<'a>(grid: &'a Grid, start: Period, options: &ReadOptions) -> Result<Option<Axis<'a>>> {
    if let Some(dated) = axis::locate(grid, &[false, true], options)?.filter(|axis| axis.steps.len() > 1) {
        let place = dated.view.place(dated.steps[0], dated.lanes[0]);
        ensure!(dated.stamps[0].is_number(), "it has dates of its own, from {place}; leave out the option `start`");
    }
    let token = |cell: RawCell| number::token(cell, &options.missing);
    let has_number = |&row: &usize| grid.row(row).any(|cell| matches!(token(cell), Token::Number { .. }));
    // `x` is a mark for a missing value, but here more likely a header.
    let is_gap = |&row: &usize| grid.row(row).all(|cell| token(cell) == Token::Missing && !cell.is_called("x"));
    let rows = 0..grid.rows.len();
    let (Some(first), Some(last)) = (rows.clone().find(has_number), rows.clone().rfind(has_number)) else {
        return Ok(None);
    };
    let first = first - (0..first).rev().take_while(is_gap).count();
    // In a text file of several columns a blank line cannot be a row.
    let may_be_row = |&row: &usize| grid.rows[row].follows_blank && (grid.width == 1 || grid.separator.is_none());
    if let Some(row) = (first.max(1)..=last).find(may_be_row) {
        bail!(
            "the blank above {} may or may not be a period, and no date tells; remove it, or write `NA` there",
            grid.line(row)
        );
    }
    let steps: Vec<usize> = (first..=last).collect();
    let start = options.frequency.filter(|_| start.frequency() == Frequency::Daily).map_or(start, |own| match own {
        Frequency::Weekly(_) => {
            start.last_at(Frequency::Weekly(start.last_day().weekday().to_monday_zero_offset() as u8))
        }
        own => start.first_at(own),
    });
    let end = start + (last - first) as i64;
    ensure!(end.first_day().year() < 9999, "{} rows from {start} would run past the year 9998", steps.len());
    let stamps = start.through(end).map(|date| Stamp::Plain(Civil::of_date(date.last_day()))).collect();
    let (view, lanes) = (View { grid, across: false }, vec![grid.width]);
    Ok(Some(Axis { view, lanes, steps, stamps, prefixed: false, strays: 0, block: 0..grid.width, start: Some(start) }))
}
