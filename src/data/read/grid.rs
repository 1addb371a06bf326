//! The cells of a text file or a sheet, before anything is made of them.

use std::borrow::Cow;
use std::ops::Range;

use crate::error::ensure;
use crate::{Result, limits, runtime};

/// What one cell holds. A workbook's dates arrive as ISO text.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum RawCell<'a> {
    Empty,
    Text(&'a str),
    Number(f64),
}

impl<'a> RawCell<'a> {
    pub(super) fn is_empty(self) -> bool {
        self == Self::Empty
    }

    pub(super) fn text(self) -> Cow<'a, str> {
        match self {
            Self::Empty => "".into(),
            Self::Text(text) => text.into(),
            Self::Number(value) => value.to_string().into(),
        }
    }

    /// Whether it is this name, in any case and spacing.
    pub(super) fn is_called(self, name: &str) -> bool {
        self.label().to_lowercase() == RawCell::Text(name).label().to_lowercase()
    }

    /// The text as a name: on one line, with single spaces.
    pub(super) fn label(self) -> String {
        self.text().split_whitespace().collect::<Vec<_>>().join(" ")
    }

    /// The text for a message, in backticks and cut short.
    pub(super) fn quoted(self) -> String {
        let label = self.label().replace(char::is_control, "\u{fffd}");
        match label.char_indices().nth(60) {
            _ if label.is_empty() => "an empty cell".to_owned(),
            Some((end, _)) => format!("`{}...`", &label[..end]),
            None => format!("`{label}`"),
        }
    }
}

#[derive(Clone, Copy)]
enum Stored {
    Empty,
    Text { start: u32, end: u32 },
    Number(f64),
}

/// A row with something in it.
pub(super) struct Row {
    cells: Range<usize>,
    /// Its line in the file, or its row in the sheet, from 1.
    pub(super) line: usize,
    /// The cells written, empty ones at the end included.
    pub(super) fields: usize,
    pub(super) follows_blank: bool,
}

impl Row {
    /// The cells up to the last that is not empty.
    pub(super) fn filled(&self) -> usize {
        self.cells.len()
    }
}

/// The rows of a file that are not blank.
#[derive(Default)]
pub(super) struct Grid {
    text: String,
    cells: Vec<Stored>,
    pending_blank: bool,
    pub(super) rows: Vec<Row>,
    pub(super) width: usize,
    /// The name of a workbook's sheet.
    pub(super) sheet: Option<String>,
    /// What separates the cells of a text file.
    pub(super) separator: Option<u8>,
    /// The last row runs into the end of the file, with no line end.
    pub(super) open_ended: bool,
    /// A workbook that numbers its days from 1904, as old Macs did.
    pub(super) counts_from_1904: bool,
    /// It is made of MATLAB's arrays: the first row names them, and every other holds their values.
    pub(super) is_matlab: bool,
}

pub(super) fn check_cells(count: usize) -> Result<()> {
    ensure!(
        count <= limits::FILE_CELLS,
        "it has more than {} cells, counting rows times columns; split it, or save only the series you need",
        limits::FILE_CELLS
    );
    Ok(())
}

pub(super) fn check_bytes(count: u64, what: &str) -> Result<()> {
    ensure!(
        count <= limits::FILE_BYTES as u64,
        "{what} more than the limit of {} MB; split it, or save only the series you need",
        limits::FILE_BYTES / 1_000_000
    );
    Ok(())
}

/// Removes spaces, invisible marks, and the guards that keep a spreadsheet from taking text for a formula or number.
fn bare(text: &str) -> &str {
    let text = text.trim_matches(|c: char| c.is_whitespace() || matches!(c, '\u{feff}' | '\u{200b}' | '\u{1a}'));
    let guarded = text.strip_prefix('\'').filter(|rest| rest.starts_with(['=', '+', '-', '@']));
    guarded.or_else(|| text.strip_prefix("=\"")?.strip_suffix('"')).unwrap_or(text)
}

impl Grid {
    fn row_start(&self) -> usize {
        self.rows.last().map_or(0, |row| row.cells.end)
    }

    /// The number of cells pushed since the last row ended.
    pub(super) fn pending(&self) -> usize {
        self.cells.len() - self.row_start()
    }

    pub(super) fn push(&mut self, entry: RawCell) -> Result<()> {
        let stored = match entry {
            RawCell::Text(text) => match bare(text) {
                "" => Stored::Empty,
                text => {
                    let start = self.text.len();
                    check_bytes((start + text.len()) as u64, "its text comes to")?;
                    self.text.push_str(text);
                    Stored::Text { start: start as u32, end: self.text.len() as u32 }
                }
            },
            RawCell::Number(value) => Stored::Number(value),
            RawCell::Empty => Stored::Empty,
        };
        self.cells.push(stored);
        Ok(())
    }

    /// Ends the row pushed so far, and says whether it was kept: it is if it is `wanted` and not blank.
    pub(super) fn end_row(&mut self, line: usize, wanted: bool) -> Result<bool> {
        runtime::check_interrupt()?;
        let (start, fields) = (self.row_start(), self.pending());
        let last = self.cells[start..].iter().rposition(|cell| wanted && !matches!(cell, Stored::Empty));
        let filled = last.map_or(0, |last| last + 1);
        self.cells.truncate(start + filled);
        let follows_blank = std::mem::replace(&mut self.pending_blank, filled == 0);
        if filled > 0 {
            self.rows.push(Row { cells: start..start + filled, line, fields, follows_blank });
            self.width = self.width.max(filled);
            check_cells(self.rows.len().saturating_mul(self.width))?;
        }
        Ok(filled > 0)
    }

    /// The cell at a row and column, which is empty beyond the edges.
    #[inline]
    pub(super) fn get(&self, row: usize, column: usize) -> RawCell<'_> {
        match self.rows.get(row).and_then(|row| self.cells[row.cells.clone()].get(column)) {
            Some(&Stored::Text { start, end }) => RawCell::Text(&self.text[start as usize..end as usize]),
            Some(&Stored::Number(value)) => RawCell::Number(value),
            Some(Stored::Empty) | None => RawCell::Empty,
        }
    }

    pub(super) fn row(&self, row: usize) -> impl Iterator<Item = RawCell<'_>> + Clone {
        (0..self.rows[row].filled()).map(move |column| self.get(row, column))
    }

    /// "line 12", or "row 12" in a workbook.
    pub(super) fn line(&self, row: usize) -> String {
        format!("{} {}", if self.separator.is_some() { "line" } else { "row" }, self.rows[row].line)
    }

    /// Advice for a fault in `row` that may come of a second table, if blank lines part it from `earlier`.
    pub(super) fn second_table(&self, earlier: usize, row: usize) -> Option<String> {
        let start = (earlier + 1..=row).rfind(|&row| self.rows[row].follows_blank)?;
        let line = self.line(start);
        Some(format!("if a second table begins at {line}, choose one with the options `first_line` and `last_line`"))
    }

    pub(super) fn place(&self, row: usize, column: usize) -> String {
        format!("{}, column {}", self.line(row), column + 1)
    }
}

/// A grid turned so that time runs along `step`, whether the file has its dates down a column or across a row.
/// A `lane` is then a column or a row: the dates lie in one, and each series in another.
#[derive(Clone, Copy)]
pub(super) struct View<'a> {
    pub(super) grid: &'a Grid,
    pub(super) across: bool,
}

impl<'a> View<'a> {
    pub(super) fn steps(self) -> usize {
        if self.across { self.grid.width } else { self.grid.rows.len() }
    }

    pub(super) fn lanes(self) -> usize {
        if self.across { self.grid.rows.len() } else { self.grid.width }
    }

    #[inline]
    pub(super) fn get(self, step: usize, lane: usize) -> RawCell<'a> {
        if self.across { self.grid.get(lane, step) } else { self.grid.get(step, lane) }
    }

    pub(super) fn place(self, step: usize, lane: usize) -> String {
        if self.across { self.grid.place(lane, step) } else { self.grid.place(step, lane) }
    }
}
