//! Delimited text: its encoding, its separator and its cells.
//!
//! The `csv` crate does not serve here: it lets a quote stay open to the end of the file, takes a quote after a space
//! for text, and counts no lines in a file whose lines end in a carriage return.

use std::borrow::Cow;

use super::encoding::decode;
use super::grid::{Grid, RawCell, check_cells};
use super::number::{self, Token};
use super::{ReadOptions, matlab, matlab_script, stamp};
use crate::Result;
use crate::error::{bail, ensure};

pub(super) fn grid(bytes: &[u8], options: &ReadOptions) -> Result<Grid> {
    let text = decode(bytes, options)?;
    if matlab_script::is_script(&text) {
        return matlab::table(&matlab_script::variables(&text)?, options);
    }
    refuse_other_formats(&text)?;
    let declared = text.trim_start_matches('"').strip_prefix("sep=").and_then(|rest| rest.bytes().next());
    let separator = match options.separator {
        Some(mark) if mark.is_ascii() && !matches!(mark, '"' | '\n' | '\r') => mark as u8,
        Some(mark) => bail!("{mark:?} cannot be the `separator`"),
        None => declared.filter(|mark| b",;\t|".contains(mark)).unwrap_or_else(|| likeliest_separator(&text, options)),
    };
    if separator != b' ' && text.len() > crate::limits::FILE_CELLS {
        check_cells(text.bytes().filter(|&byte| byte == separator || byte == b'\n').count())?;
    }
    let mut grid = Grid::default();
    grid.separator = Some(separator);
    let mut cells = Cells { rest: &text, separator, line: 1 };
    while !cells.rest.is_empty() && cells.line <= options.last_line.unwrap_or(usize::MAX) {
        let line = cells.line;
        // Where rows have no dates, one of empty cells still stands for a period.
        let row = options.start.and_then(|_| cells.rest.split(['\n', '\r']).next()).unwrap_or_default().trim();
        let is_gap = !row.is_empty() && row.bytes().all(|byte| byte == separator || byte == b'"');
        let ending = loop {
            let (cell, ending) = cells.next_cell()?;
            let cell = if is_gap { "NA".into() } else { cell };
            grid.push(RawCell::Text(&cell))?;
            check_cells(grid.pending())?;
            if ending != Ending::Separator {
                break ending;
            }
        };
        let kept = grid.end_row(line, options.wants_line(line) && (line > 1 || declared.is_none()))?;
        grid.open_ended = kept && ending == Ending::File;
    }
    Ok(grid)
}

fn refuse_other_formats(text: &str) -> Result<()> {
    let head: String = text.trim_start().chars().take(1000).collect::<String>().to_lowercase();
    let kind = if head.contains('\0') || head.starts_with("%pdf") {
        "neither text nor a workbook"
    } else if ["<!doctype", "<html", "<table", "<head"].iter().any(|tag| head.starts_with(tag)) {
        "a web page, which a failed download often leaves"
    } else if head.starts_with("<?xml") {
        "XML"
    } else if head.strip_prefix(['{', '[']).is_some_and(|rest| rest.trim_start().starts_with(['{', '"'])) {
        "JSON"
    } else {
        return Ok(());
    };
    bail!("it is {kind}; get the data as CSV, TSV, xlsx, xls or ods")
}

/// The separator that yields most numbers and dates. Counting the marks themselves would be misled by decimal commas.
fn likeliest_separator(text: &str, options: &ReadOptions) -> u8 {
    let score = |separator: u8| {
        let mut cells = Cells { rest: text, separator, line: 1 };
        let (mut total, mut rows, mut column) = (0, 0, 0);
        while let (true, Ok((cell, ending))) = (rows < 300 && total < 2000 && !cells.rest.is_empty(), cells.next_cell())
        {
            let wanted = options.wants_line(cells.line);
            if wanted && (column > 0 || ending == Ending::Separator) && !cell.trim().contains('\t') {
                let entry = RawCell::Text(cell.trim());
                let is_number = matches!(number::token(entry, &[]), Token::Number { .. });
                total += usize::from(is_number || stamp::parse(entry).is_some());
            }
            column = if ending == Ending::Separator { column + 1 } else { 0 };
            rows += usize::from(wanted && column == 0);
        }
        (total * 1000).checked_div(rows + usize::from(column > 0)).unwrap_or(0)
    };
    // Spaces also occur inside dates and numbers, so they must win by far. Of equals, the last wins.
    let weighed = [(b' ', 1), (b'|', 4), (b';', 4), (b'\t', 4), (b',', 4)];
    weighed.into_iter().max_by_key(|&(separator, weight)| weight * score(separator)).map_or(b',', |best| best.0)
}

#[derive(Clone, Copy, PartialEq)]
enum Ending {
    Separator,
    Line,
    File,
}

struct Cells<'a> {
    rest: &'a str,
    separator: u8,
    line: usize,
}

impl<'a> Cells<'a> {
    fn next_cell(&mut self) -> Result<(Cow<'a, str>, Ending)> {
        self.rest = self.rest.trim_start_matches(' ');
        let quoted = if self.rest.starts_with('"') { Some(self.quoted()?) } else { None };
        let end = self.rest.bytes().position(|byte| byte == self.separator || byte == b'\n' || byte == b'\r');
        let (plain, rest) = self.rest.split_at(end.unwrap_or(self.rest.len()));
        let (ending, length) = match rest.as_bytes() {
            [] => (Ending::File, 0),
            [b'\r', b'\n', ..] => (Ending::Line, 2),
            [b'\r' | b'\n', ..] => (Ending::Line, 1),
            _ => (Ending::Separator, 1),
        };
        self.rest = &rest[length..];
        self.line += usize::from(ending == Ending::Line);
        Ok((quoted.map_or(plain.into(), |quoted| if plain.is_empty() { quoted } else { quoted + plain }), ending))
    }

    /// The text between quotes, in which a doubled quote stands for one.
    fn quoted(&mut self) -> Result<Cow<'a, str>> {
        let (body, line) = (&self.rest[1..], self.line);
        let mut end = 0;
        loop {
            let Some(offset) = body[end..].find('"') else {
                bail!(
                    "line {line} opens a quote that is never closed, as if the file were cut off; \
                     get it again, or read what comes before with #{{ last_line: {} }}",
                    line - 1
                );
            };
            end += offset;
            if !body[end + 1..].starts_with('"') {
                break;
            }
            end += 2;
        }
        let inside = &body[..end];
        self.rest = &body[end + 1..];
        if inside.contains(['\n', '\r']) {
            self.line += inside.matches(['\n', '\r']).count() - inside.matches("\r\n").count();
            // A stray quote would otherwise swallow whole rows, up to the next cell that is quoted.
            ensure!(
                self.rest.bytes().next().is_none_or(|byte| byte == self.separator || byte.is_ascii_whitespace()),
                "line {line} opens a quote that runs on into line {}; close it or remove it",
                self.line
            );
        }
        Ok(if inside.contains('"') { inside.replace("\"\"", "\"").into() } else { inside.into() })
    }
}
