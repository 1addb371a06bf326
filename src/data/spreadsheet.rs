//! Tables as the sheets of an Excel workbook.

use rust_xlsxwriter::{
    DocProperties, ExcelDateTime, Format, FormatAlign, FormatBorder, Note, Workbook, Worksheet, XlsxError,
};
use unicode_width::UnicodeWidthStr;

use super::digits::Digits;
use super::{Cell, Table};
use crate::error::ensure;
use crate::{Error, Result, runtime};

/// Excel's limits.
const ROWS: usize = 1_048_575;
const COLUMNS: usize = 16_384;
const NAME_LENGTH: usize = 31;
const NOTE_LENGTH: usize = 30_000;

fn failed(cause: XlsxError) -> Error {
    Error::new(format!("cannot write the workbook: {cause}"))
}

/// The bytes of a workbook with a sheet for each table.
pub(crate) fn spreadsheet(tables: &[Table]) -> Result<Vec<u8>> {
    let (mut workbook, mut taken) = (Workbook::new(), vec!["history".to_owned()]);
    // With the clock's time in it, no two runs would give the same file.
    let created = ExcelDateTime::from_ymd(2000, 1, 1).map_err(failed)?;
    workbook.set_properties(&DocProperties::new().set_creation_datetime(&created));
    for table in tables {
        ensure!(
            table.rows.len() <= ROWS && table.columns.len() <= COLUMNS,
            "a sheet holds at most {ROWS} rows of {COLUMNS} cells, and this table has {} of {}; save it as .csv",
            table.rows.len(),
            table.columns.len()
        );
        let name = sheet_name(&table.title, &taken);
        taken.push(name.to_lowercase());
        let sheet = workbook.add_worksheet().set_name(name).map_err(failed)?;
        for column in 0..table.columns.len() {
            runtime::check_interrupt()?;
            write_column(sheet, table, column).map_err(failed)?;
        }
        sheet.set_freeze_panes(1, 1).map_err(failed)?;
        // In a comment, the words do not get in the way of a program that reads the sheet.
        let words: Vec<&str> = [&table.title].into_iter().chain(&table.notes).map(String::as_str).collect();
        if !table.notes.is_empty() || table.title.chars().count() > NAME_LENGTH {
            let text: String = words.join("\n").trim().chars().take(NOTE_LENGTH).collect();
            let note = Note::new(text).add_author_prefix(false).set_width(420).set_height(200);
            sheet.insert_note(0, 0, &note).map_err(failed)?;
        }
    }
    workbook.save_to_buffer().map_err(failed)
}

/// The title, as far as Excel allows it, with a number if it is `taken` in any case of its letters.
fn sheet_name(title: &str, taken: &[String]) -> String {
    let allowed = title.replace(|c: char| c.is_control() || c.len_utf16() > 1 || "[]:*?/\\'".contains(c), " ");
    let words = Some(allowed.split_whitespace().collect::<Vec<_>>().join(" ")).filter(|words| !words.is_empty());
    let words = words.unwrap_or_else(|| "Table".to_owned());
    let numbered = |number: usize| {
        let ending = if number > 1 { format!(" {number}") } else { String::new() };
        let start: String = words.chars().take(NAME_LENGTH - ending.len()).collect();
        let cuts_word = words[start.len()..].starts_with(|c| c != ' ');
        let whole_words = start.rsplit_once(' ').filter(|(before, _)| cuts_word && before.len() > NAME_LENGTH / 2);
        whole_words.map_or(&*start, |parts| parts.0).trim_end_matches([' ', ',', ';']).to_owned() + ending.as_str()
    };
    (1..=taken.len() + 1).map(numbered).find(|name| !taken.contains(&name.to_lowercase())).unwrap_or_default()
}

fn write_column(sheet: &mut Worksheet, table: &Table, position: usize) -> std::result::Result<(), XlsxError> {
    let (name, column, cells) =
        (&table.columns[position], position as u16, || table.rows.iter().map(|row| &row[position]));
    let largest = cells().filter_map(Cell::number).map(f64::abs).filter(|size| size.is_finite()).fold(0.0, f64::max);
    let is_whole = cells().filter_map(Cell::number).all(|value| value.fract() == 0.0);
    let has_stars = cells().any(|cell| matches!(cell, Cell::Marked(_)));
    let digits = Digits::of(cells().filter_map(Cell::number), has_stars);
    // `_*` leaves room for the star that another cell has.
    let shown = |value: f64, star: &str| {
        let pattern = match digits.decimals(value) {
            Some(_) if is_whole && !has_stars => "0".to_owned(),
            Some(decimals) => format!("{:.decimals$}", 0.0),
            None => "0.00E+00".to_owned(),
        };
        Format::new().set_num_format(pattern + if has_stars { star } else { "" })
    };
    // Text would touch the numbers to its left.
    let left = Format::new().set_align(FormatAlign::Left).set_indent(u8::from(position > 0));
    let day = left.clone().set_num_format("yyyy-mm-dd");
    let is_dated = ["date", "origin", "vintage"].contains(&name.as_str());
    let date = |text: &str| ExcelDateTime::parse_from_str(text).ok().filter(|_| is_dated && is_day(text));
    let year = |text: &str| text.parse::<u16>().ok().filter(|year| is_dated && (1000..10_000).contains(year));
    for (cell, row) in cells().zip(1..) {
        match (cell, cell.number()) {
            (Cell::Text(text), _) => match (date(text), year(text)) {
                (Some(date), _) => sheet.write_datetime_with_format(row, column, date, &day)?,
                (_, Some(year)) => sheet.write_number_with_format(row, column, year, &left)?,
                _ => sheet.write_string_with_format(row, column, text, &left)?,
            },
            (_, Some(f64::INFINITY)) => sheet.write_string(row, column, "Inf")?,
            (_, Some(f64::NEG_INFINITY)) => sheet.write_string(row, column, "-Inf")?,
            (Cell::Marked(_), Some(value)) => {
                sheet.write_number_with_format(row, column, value, &shown(value, "\\*").set_bold())?
            }
            (_, Some(value)) => sheet.write_number_with_format(row, column, value, &shown(value, "_*"))?,
            (_, None) => sheet,
        };
    }
    let text_width = cells().filter_map(Cell::text).map(UnicodeWidthStr::width).max();
    let aligned = if text_width.is_some() { left } else { Format::new().set_align(FormatAlign::Right) };
    let heading = aligned.set_bold().set_border_bottom(FormatBorder::Thin);
    sheet.write_string_with_format(0, column, name, &heading)?;
    let number_width = largest.log10().clamp(0.0, 12.0) as usize + if is_whole { 3 } else { 8 };
    sheet.set_column_width(column, (text_width.unwrap_or(number_width).max(name.width()).min(60) + 3) as f64).map(drop)
}

/// Whether it is a day such as 2020-03-31. Excel counts days wrongly before March 1900.
fn is_day(text: &str) -> bool {
    text.len() == 10 && text >= "1900-03" && text.parse::<jiff::civil::Date>().is_ok()
}
