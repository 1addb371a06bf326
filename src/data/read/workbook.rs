//! The sheets of an xlsx, xls or ods workbook, checked for size before they are expanded.

use std::cell::Cell;
use std::fmt::Display;
use std::io::{Cursor, Read};
use std::panic::{self, UnwindSafe};
use std::sync::Once;

use calamine::{Data, DataRef, Ods, Reader, SheetType, SheetVisible, Xls, XlsOptions, Xlsx};

use super::ReadOptions;
use super::grid::{Grid, RawCell, check_bytes, check_cells};
use crate::error::{bail, ensure, list};
use crate::{Error, Result, limits, runtime};

type Source<'a> = Cursor<&'a [u8]>;

const ZIP: &[u8] = b"PK\x03\x04";
const COMPOUND: &[u8] = b"\xd0\xcf\x11\xe0";
/// So many empty columns part a stray cell from the table.
const FAR: usize = 1000;

/// Goes by content, since publishers give text files the ending `.xls`.
pub(super) fn is_workbook(bytes: &[u8]) -> bool {
    bytes.starts_with(ZIP) || bytes.starts_with(COMPOUND)
}

fn damaged(cause: impl Display) -> Error {
    Error::new(format!("the workbook is damaged, cut off or locked ({cause}); get it again, or save it as CSV"))
}

/// The sheet asked for, or every visible one.
pub(super) fn grids(bytes: &[u8], options: &ReadOptions) -> Result<Vec<Grid>> {
    let read = || {
        if bytes.starts_with(COMPOUND) {
            let mut settings = XlsOptions::default();
            settings.max_cells = limits::FILE_CELLS;
            let book = Xls::new_with_options(Cursor::new(bytes), settings).map_err(damaged)?;
            let counts_from_1904 = book.has_1904_epoch();
            return whole_sheets(book, counts_from_1904, options);
        }
        let mut archive = zip::ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?;
        let names = checked_members(&mut archive)?;
        let has = |member: &str| names.iter().any(|name| name.to_lowercase().ends_with(member));
        if has("workbook.xml") {
            streamed_sheets(Xlsx::new(Cursor::new(bytes)).map_err(damaged)?, options)
        } else if has("content.xml") {
            let mut content = String::new();
            archive.by_name("content.xml").map_err(damaged)?.read_to_string(&mut content).map_err(damaged)?;
            check_repeats(&content)?;
            let counts_from_1904 = content.contains(r#"<table:null-date table:date-value="1904"#);
            whole_sheets(Ods::new(Cursor::new(bytes)).map_err(damaged)?, counts_from_1904, options)
        } else if has("workbook.bin") {
            bail!("it is a binary workbook (xlsb); save it as xlsx")
        } else {
            bail!("it is a zip archive of {}; unpack it and read the file that holds the data", list(&names))
        }
    };
    caught(read).unwrap_or_else(|| Err(damaged("its records contradict each other")))
}

/// The xls parser trusts some lengths that it finds in the file, and panics on a damaged one. Such a panic is caught,
/// and kept from the hook that would print it; all others reach the hook as before.
fn caught<T>(parse: impl FnOnce() -> T + UnwindSafe) -> Option<T> {
    thread_local!(static PARSING: Cell<bool> = const { Cell::new(false) });
    static HOOK: Once = Once::new();
    HOOK.call_once(|| {
        let earlier = panic::take_hook();
        panic::set_hook(Box::new(move |cause| {
            if !PARSING.get() {
                earlier(cause);
            }
        }));
    });
    PARSING.set(true);
    let parsed = panic::catch_unwind(parse);
    PARSING.set(false);
    parsed.ok()
}

/// The archive's file names, once the sizes that it declares are known to be allowed and true.
fn checked_members(archive: &mut zip::ZipArchive<Source>) -> Result<Vec<String>> {
    let (count, mut declared) = (archive.len(), 0u64);
    for index in 0..count {
        declared = declared.saturating_add(archive.by_index_raw(index).map_err(damaged)?.size());
    }
    check_bytes(declared, "it expands to")?;
    let check = |index| {
        let mut member = archive.by_index(index).map_err(damaged)?;
        let size = member.size();
        let found = std::io::copy(&mut member.by_ref().take(size + 1), &mut std::io::sink()).map_err(damaged)?;
        ensure!(found <= size, "{}", damaged("a part is larger than it says"));
        Ok(member.name().map_err(damaged)?.into_owned())
    };
    (0..count).map(check).collect()
}

/// An ods file can repeat a cell or a row by a count, so a few bytes may stand for billions of cells.
fn check_repeats(content: &str) -> Result<()> {
    let repeats = |tag: &str, name: &str| -> usize {
        let digits = |rest: &str| rest.split(['"', '\'']).nth(1)?.trim().parse().ok();
        tag.split_once(name).map_or(1, |(_, rest)| digits(rest).unwrap_or(usize::MAX))
    };
    let (mut earlier, mut bytes) = (0usize, 0usize);
    let (mut row, mut column, mut height, mut width) = (0usize, 0usize, 0usize, 0usize);
    let (mut rows, mut copies) = (1, 1);
    for tag in content.split('<') {
        match tag.split([' ', '\t', '\r', '\n', '>', '/']).next() {
            Some("table:table") => {
                earlier += height * width;
                (row, height, width) = (0, 0, 0);
            }
            Some("table:table-row") => {
                rows = repeats(tag, "number-rows-repeated");
                (row, column) = (row.saturating_add(rows), 0);
            }
            Some("table:table-cell" | "table:covered-table-cell") => {
                let columns = repeats(tag, "number-columns-repeated");
                column = column.saturating_add(columns);
                copies = 0;
                if tag.contains("value") || tag.contains("formula") {
                    (height, width, copies) = (row, width.max(column), rows.saturating_mul(columns));
                    check_cells(earlier.saturating_add(height.saturating_mul(width)))?;
                    bytes = bytes.saturating_add(copies.saturating_mul(tag.len().saturating_sub(200)));
                }
            }
            Some("text:s") => bytes = bytes.saturating_add(copies.saturating_mul(repeats(tag, "text:c"))),
            _ => {
                let length = tag.split_once('>').map_or(0, |(_, text)| text.len());
                bytes = bytes.saturating_add(copies.saturating_mul(length));
            }
        }
    }
    check_bytes(bytes as u64, "it expands to")
}

fn chosen<'a>(book: &impl Reader<Source<'a>>, options: &ReadOptions) -> Result<Vec<String>> {
    let sheets = book.sheets_metadata().iter().filter(|sheet| sheet.typ == SheetType::WorkSheet);
    let Some(wanted) = &options.sheet else {
        return Ok(sheets
            .filter(|sheet| sheet.visible == SheetVisible::Visible)
            .map(|sheet| sheet.name.clone())
            .collect());
    };
    let names: Vec<&String> = sheets.map(|sheet| &sheet.name).collect();
    let numbered = || names.get(wanted.parse::<usize>().ok()?.checked_sub(1)?);
    match names.iter().find(|name| name.trim().eq_ignore_ascii_case(wanted.trim())).or_else(numbered) {
        Some(&name) => Ok(vec![name.clone()]),
        None => Err(Error::unknown("sheet", wanted, names)),
    }
}

fn whole_sheets<'a, R>(mut book: R, counts_from_1904: bool, options: &ReadOptions) -> Result<Vec<Grid>>
where
    R: Reader<Source<'a>, Error: Display>,
{
    let mut sheets = Sheets::new(counts_from_1904, options);
    for name in chosen(&book, options)? {
        let range = book.worksheet_range(&name).map_err(damaged)?;
        let (top, left) = range.start().unwrap_or_default();
        for (row, column, value) in range.used_cells() {
            sheets.put(top as usize + row, left as usize + column, value)?;
        }
        sheets.end_sheet(name)?;
    }
    Ok(sheets.done)
}

/// Cell by cell, so that one stray cell far from the rest allocates nothing for the space between.
fn streamed_sheets(mut book: Xlsx<Source>, options: &ReadOptions) -> Result<Vec<Grid>> {
    let counts_from_1904 = book.has_1904_epoch();
    let mut sheets = Sheets::new(counts_from_1904, options);
    for name in chosen(&book, options)? {
        let mut reader = book.worksheet_cells_reader(&name).map_err(damaged)?;
        while let Some(cell) = reader.next_cell().map_err(damaged)? {
            if *cell.get_value() != DataRef::Empty {
                let (row, column) = cell.get_position();
                sheets.put(row as usize, column as usize, &cell.get_value().clone().into())?;
            }
        }
        sheets.end_sheet(name)?;
    }
    Ok(sheets.done)
}

/// Builds grids from cells that come in reading order.
struct Sheets<'a> {
    done: Vec<Grid>,
    grid: Grid,
    row: usize,
    /// In the sheets that are done.
    cells: usize,
    /// The row and column of this sheet's first stray cell.
    stray: Option<(usize, usize)>,
    counts_from_1904: bool,
    options: &'a ReadOptions,
}

impl<'a> Sheets<'a> {
    fn new(counts_from_1904: bool, options: &'a ReadOptions) -> Self {
        Self { done: Vec::new(), grid: Grid::default(), row: 0, cells: 0, stray: None, counts_from_1904, options }
    }

    fn end_row(&mut self) -> Result<()> {
        self.grid.end_row(self.row + 1, self.options.wants_line(self.row + 1))?;
        check_cells(self.cells + self.grid.rows.len() * self.grid.width)
    }

    fn put(&mut self, row: usize, column: usize, value: &Data) -> Result<()> {
        ensure!((row, column) >= (self.row, self.grid.pending()), "{}", damaged("its cells are out of order"));
        check_cells(column)?;
        let width = self.grid.width.max(self.grid.pending());
        if width > 0 && column > width + FAR {
            self.stray.get_or_insert((row, column));
            return Ok(());
        }
        if row > self.row {
            self.end_row()?;
            if row > self.row + 1 {
                // Marks the blank rows between.
                self.end_row()?;
            }
            self.row = row;
        }
        for _ in self.grid.pending()..column {
            self.grid.push(RawCell::Empty)?;
        }
        match value {
            Data::Float(number) if number.is_finite() => self.grid.push(RawCell::Number(*number)),
            Data::Int(number) => self.grid.push(RawCell::Number(*number as f64)),
            Data::String(text) | Data::DateTimeIso(text) => self.grid.push(RawCell::Text(text)),
            Data::DateTime(moment) if moment.is_datetime() && moment.as_f64() >= 0.0 => {
                // An evening hour may be another zone's midnight.
                let (year, month, day, hour, minute, ..) = moment.to_ymd_hms_milli();
                let time = if hour >= 10 { format!(" {hour}:{minute:02}") } else { String::new() };
                self.grid.push(RawCell::Text(&format!("{year:04}-{month:02}-{day:02}{time}")))
            }
            other => self.grid.push(RawCell::Text(&other.to_string())),
        }
    }

    fn end_sheet(&mut self, name: String) -> Result<()> {
        self.end_row()?;
        if let Some((row, column)) = self.stray.take() {
            let place = format!("row {}, column {}", row + 1, column + 1);
            runtime::warn(format!("sheet `{name}`: the cell at {place} stands far apart, and is left out"));
        }
        self.cells += self.grid.rows.len() * self.grid.width;
        (self.grid.sheet, self.grid.counts_from_1904) = (Some(name), self.counts_from_1904);
        self.done.push(std::mem::take(&mut self.grid));
        self.row = 0;
        Ok(())
    }
}
