//! Tables, Frames and Series as CSV, TSV, JSON, Markdown, LaTeX and Excel.

use std::path::Path;

use serde_json::Value;

use super::{Cell, Frame, Frequency, Series, Table, spreadsheet};
use crate::error::{bail, ensure};
use crate::{Error, Result, limits, runtime};

/// Decimals in Markdown and LaTeX unless the caller says otherwise. The other formats keep every digit.
const DECIMALS: usize = 3;

/// How numbers and fields are written, where a format leaves a choice.
#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) struct Notation {
    pub(crate) decimals: Option<usize>,
    pub(crate) separator: Option<char>,
    pub(crate) decimal_mark: Option<char>,
}

impl Notation {
    /// Refuses a choice that the format does not have.
    pub(crate) fn check(self, format: Format) -> Result<()> {
        let Self { decimals, separator, decimal_mark } = self;
        ensure!(
            decimals.is_none() || matches!(format, Format::Markdown | Format::Latex),
            "`decimals` is for .md and .tex; the other formats keep every digit"
        );
        ensure!(decimals <= Some(17), "`decimals` can be at most 17, not {}", decimals.unwrap_or_default());
        ensure!(
            separator.or(decimal_mark).is_none() || matches!(format, Format::Delimited(_)),
            "`separator` and `decimal` are for .csv and .tsv"
        );
        ensure!(decimal_mark.is_none_or(|mark| ".,".contains(mark)), "`decimal` is \".\" or \",\"");
        ensure!(separator.is_none_or(|mark| ",;|\t".contains(mark)), "`separator` is \",\", \";\", \"|\" or \"tab\"");
        ensure!(
            separator != Some(',') || decimal_mark != Some(','),
            "a comma cannot be both `separator` and `decimal`"
        );
        Ok(())
    }
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Format {
    Delimited(u8),
    Json,
    Markdown,
    Latex,
    Excel,
}

impl Format {
    /// The format that a file name's ending asks for.
    pub(crate) fn of(path: &Path) -> Result<Self> {
        Ok(match path.extension().map(|ending| ending.to_string_lossy().to_lowercase()).as_deref() {
            Some("csv") => Self::Delimited(b','),
            Some("tsv") => Self::Delimited(b'\t'),
            Some("json") => Self::Json,
            Some("md" | "markdown") => Self::Markdown,
            Some("tex") => Self::Latex,
            Some("xlsx") => Self::Excel,
            _ => bail!(
                "cannot tell the format of {}; end the name in .csv, .tsv, .xlsx, .json, .md or .tex",
                path.display()
            ),
        })
    }
}

/// Refuses a table that could not be read back, before it is built.
pub(crate) fn check_size(rows: usize, columns: usize) -> Result<()> {
    ensure!(
        rows.saturating_mul(columns) <= limits::FILE_CELLS,
        "that would be {rows} rows of {columns} cells, and a file holds at most {} cells; save a part at a time",
        limits::FILE_CELLS
    );
    Ok(())
}

impl Table {
    /// Writes every row, whole or not at all, as the name's ending says: `.csv`, `.tsv`, `.xlsx`, `.json`, `.md` or
    /// `.tex`.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        self.save_in(path.as_ref(), Notation::default())
    }

    pub(crate) fn save_in(&self, path: &Path, notation: Notation) -> Result<()> {
        let (format, decimals) = (Format::of(path)?, notation.decimals.unwrap_or(DECIMALS));
        notation.check(format)?;
        let bytes = match format {
            Format::Delimited(usual) => {
                let has_commas = notation.decimal_mark == Some(',');
                let usual = if has_commas && usual == b',' { b';' } else { usual };
                let separator = notation.separator.map_or(usual, |mark| mark as u8);
                let text = self.delimited(separator, if has_commas { "," } else { "." })?;
                // Such a file is meant for Excel, which needs a byte order mark to take it for UTF-8.
                if has_commas && !text.is_ascii() { ["\u{feff}".as_bytes(), &text].concat() } else { text }
            }
            Format::Excel => spreadsheet(std::slice::from_ref(self))?,
            Format::Json => self.json().into_bytes(),
            Format::Markdown => self.markdown(decimals).into_bytes(),
            Format::Latex => self.latex(decimals).into_bytes(),
        };
        runtime::check_interrupt()?;
        runtime::write_whole(path, &bytes)
    }

    fn delimited(&self, separator: u8, decimal_mark: &str) -> Result<Vec<u8>> {
        let failed = |cause: csv::Error| Error::new(format!("cannot write the table: {cause}"));
        // A spreadsheet would run text that starts like a formula; after an apostrophe it is text.
        let guarded = |text: &str| {
            if text.trim_start().starts_with(['=', '+', '-', '@']) { format!("'{text}") } else { text.to_owned() }
        };
        let field = |cell: &Cell| match cell {
            Cell::Text(text) => guarded(text),
            Cell::Integer(value) => value.to_string(),
            other => other.number().map(|value| exact(value).replace('.', decimal_mark)).unwrap_or_default(),
        };
        let mut writer = csv::WriterBuilder::new().delimiter(separator).from_writer(Vec::new());
        writer.write_record(self.columns.iter().map(|name| guarded(name))).map_err(failed)?;
        for row in self.rows.iter() {
            runtime::check_interrupt()?;
            writer.write_record(row.iter().map(field)).map_err(failed)?;
        }
        writer.into_inner().map_err(|cause| failed(cause.into_error().into()))
    }

    /// An array with an object for each row. JSON has no infinity, so that is a string.
    fn json(&self) -> String {
        let value = |cell: &Cell| match (cell, cell.number()) {
            (Cell::Text(text), _) => Value::from(text.as_str()),
            (Cell::Integer(value), _) => Value::from(*value),
            (_, Some(number)) if number.is_infinite() => Value::from(exact(number)),
            (_, number) => Value::from(number),
        };
        let object = |row: &Vec<Cell>| Value::Object(self.columns.iter().cloned().zip(row.iter().map(value)).collect());
        let lines: Vec<String> = self.rows.iter().map(|row| format!("\n{}", object(row))).collect();
        format!("[{}\n]\n", lines.join(","))
    }

    fn is_text(&self, column: usize) -> bool {
        self.rows.iter().any(|row| row[column].text().is_some())
    }

    fn markdown(&self, decimals: usize) -> String {
        let line = |cells: Vec<String>| format!("| {} |\n", cells.join(" | "));
        let cell = |cell: &Cell| match cell {
            Cell::Text(text) => markdown_text(text),
            Cell::Marked(value) => format!("{}\\*", rounded(*value, decimals)),
            other => rounded_cell(other, decimals),
        };
        let mut text =
            if self.title.is_empty() { String::new() } else { format!("**{}**\n\n", markdown_text(&self.title)) };
        text += &line(self.columns.iter().map(|name| markdown_text(name)).collect());
        text += &line(
            (0..self.columns.len()).map(|column| if self.is_text(column) { ":--" } else { "--:" }.to_owned()).collect(),
        );
        text.extend(self.rows.iter().map(|row| line(row.iter().map(cell).collect())));
        text.extend(self.notes.iter().map(|note| format!("\n{}\n", markdown_text(note))));
        text
    }

    /// A `tabular` to `\input`, which needs no package. The title and notes are comments, for the author's caption.
    fn latex(&self, decimals: usize) -> String {
        // After `\\`, a row that starts with `[` or `*` would be taken for an argument.
        let line = |cells: Vec<String>| {
            let row = cells.join(" & ");
            format!("{}{row} \\\\\n", if row.starts_with(['[', '*']) { "{}" } else { "" })
        };
        let number = |text: String| match text.split_once('e') {
            Some((mantissa, exponent)) => format!("{mantissa} \\times 10^{{{exponent}}}"),
            None => text.replace("Inf", "\\infty"),
        };
        let cell = |cell: &Cell| match cell {
            Cell::Text(text) => latex_text(text),
            Cell::Missing => String::new(),
            Cell::Marked(value) => format!("${}{{}}^{{*}}$", number(rounded(*value, decimals))),
            other => format!("${}$", number(rounded_cell(other, decimals))),
        };
        let remarks = [&self.title].into_iter().chain(&self.notes).filter(|remark| !remark.is_empty());
        let mut text: String = remarks.map(|remark| format!("% {}\n", remark.replace(char::is_control, " "))).collect();
        let alignment: String =
            (0..self.columns.len()).map(|column| if self.is_text(column) { 'l' } else { 'r' }).collect();
        text += &format!("\\begin{{tabular}}{{{alignment}}}\n\\hline\n");
        text += &line(self.columns.iter().map(|name| latex_text(name)).collect());
        text += "\\hline\n";
        text.extend(self.rows.iter().map(|row| line(row.iter().map(cell).collect())));
        text + "\\hline\n\\end{tabular}\n"
    }
}

/// The shortest text that reads back as the same number. R, MATLAB and pandas all read `Inf`.
fn exact(value: f64) -> String {
    match value.abs() {
        f64::INFINITY => if value > 0.0 { "Inf" } else { "-Inf" }.to_owned(),
        0.0 | 1e-5..1e16 => value.to_string(),
        size if size.is_nan() => String::new(),
        _ => format!("{value:e}"),
    }
}

fn rounded(value: f64, decimals: usize) -> String {
    match value.abs() {
        ..1e12 => {
            let text = format!("{value:.decimals$}");
            if text.parse() == Ok(0.0) { text.trim_start_matches('-').to_owned() } else { text }
        }
        size if size.is_finite() => format!("{value:.decimals$e}"),
        _ => exact(value),
    }
}

fn rounded_cell(cell: &Cell, decimals: usize) -> String {
    match cell {
        Cell::Integer(value) => value.to_string(),
        other => other.number().map(|value| rounded(value, decimals)).unwrap_or_default(),
    }
}

fn markdown_text(text: &str) -> String {
    let escaped = |c: char| match c {
        '<' => "&lt;".to_owned(),
        '>' => "&gt;".to_owned(),
        '&' => "&amp;".to_owned(),
        '\\' | '|' | '*' | '_' | '`' | '[' | ']' | '#' | '~' | '$' => format!("\\{c}"),
        _ if c.is_control() => " ".to_owned(),
        _ => c.to_string(),
    };
    text.chars().map(escaped).collect()
}

fn latex_text(text: &str) -> String {
    let escaped = |c: char| match c {
        '&' | '%' | '$' | '#' | '_' | '{' | '}' => format!("\\{c}"),
        '\\' => "\\textbackslash{}".to_owned(),
        '~' => "\\textasciitilde{}".to_owned(),
        '^' => "\\textasciicircum{}".to_owned(),
        '<' => "\\textless{}".to_owned(),
        '>' => "\\textgreater{}".to_owned(),
        '|' => "\\textbar{}".to_owned(),
        '≤' => "$\\le$".to_owned(),
        '≥' => "$\\ge$".to_owned(),
        '−' => "$-$".to_owned(),
        _ if c.is_control() => " ".to_owned(),
        _ => c.to_string(),
    };
    text.chars().map(escaped).collect()
}

impl Frame {
    /// Writes a row for each date and a column for each series, in its latest vintage. See [`Table::save`].
    ///
    /// With several frequencies the dates are of the highest, and the other values stand at their periods' ends.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        self.dated_table()?.save(path)
    }

    pub(crate) fn dated_table(&self) -> Result<Table> {
        let Some((first, last)) = self.span() else { bail!("there is no value to save") };
        // A week does not say which month ends in it.
        let mixes_weeks = matches!(first.frequency(), Frequency::Weekly(_)) && self.frequencies().len() > 1;
        let (first, last) = if mixes_weeks { (first.first_at(Frequency::Daily), last.end()) } else { (first, last) };
        let names = self.names();
        check_size(first.through(last).len(), names.len() + 1)?;
        let values = |date| self.columns().iter().map(move |column| column.series.ending_in(date));
        let dates = first
            .through(last)
            .filter(|&date| date.frequency() != Frequency::Daily || values(date).any(|value| !value.is_nan()));
        let rows =
            dates.map(|date| [date.to_string().into()].into_iter().chain(values(date).map(Cell::from)).collect());
        let mut heading = "date".to_owned();
        while names.contains(&heading.as_str()) {
            heading.push('_');
        }
        Ok(Table::new("", [heading.as_str()].into_iter().chain(names.iter().copied()), rows.collect()))
    }
}

impl Series {
    pub(crate) fn dated_table(&self) -> Result<Table> {
        Frame::new([(self.name().unwrap_or("value"), self.clone())])?.dated_table()
    }

    /// A row for each value of each vintage, as `read_vintages` takes it.
    pub(crate) fn vintage_table(&self) -> Result<Table> {
        ensure!(self.is_revised(), "{} has no vintages", self.label());
        let dates = self.vintage_dates();
        if self.computed().is_some() {
            check_size(dates.len() * self.values().len() / 2, 3)?;
        }
        let known = |date| Some(super::Vintage { date, series: self.vintage(date).ok()? });
        let vintages: Vec<_> = dates.into_iter().filter_map(known).collect();
        crate::runtime::check_interrupt()?;
        check_size(vintages.iter().map(|vintage| vintage.series.values().len()).sum(), 3)?;
        let rows = vintages.iter().flat_map(|vintage| {
            let row = |(date, value): (super::Period, f64)| {
                vec![date.to_string().into(), vintage.date.to_string().into(), value.into()]
            };
            vintage.series.observations().map(row)
        });
        let name = self.name().filter(|name| !["date", "vintage"].contains(name)).unwrap_or("value");
        Ok(Table::new("", ["date", "vintage", name], rows.collect()))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn awkward() -> Table {
        let rows = vec![
            vec!["=1+1".into(), Cell::Integer(4), Cell::Marked(-0.01234)],
            vec!["[a] R&D_5% | \"b\", \\c".into(), Cell::Missing, f64::NEG_INFINITY.into()],
        ];
        Table::new("Scores\n<b>", ["name", "@h", "p_value"], rows).with_note("* rejects")
    }

    #[test]
    fn csv_guards_formulas_but_not_negative_numbers() {
        let text = String::from_utf8(awkward().delimited(b',', ".").unwrap()).unwrap();
        assert_eq!(text, "name,'@h,p_value\n'=1+1,4,-0.01234\n\"[a] R&D_5% | \"\"b\"\", \\c\",,-Inf\n");
    }

    #[test]
    fn json_parses_back_with_nulls_for_gaps() {
        let rows: Value = serde_json::from_str(&awkward().json()).unwrap();
        assert_eq!(rows[0], serde_json::json!({"name": "=1+1", "@h": 4, "p_value": -0.01234}));
        assert_eq!((&rows[1]["@h"], &rows[1]["p_value"]), (&Value::Null, &Value::from("-Inf")));
    }

    #[test]
    fn markup_in_names_stays_text() {
        let (markdown, latex) = (awkward().markdown(3), awkward().latex(2));
        assert!(
            markdown.starts_with("**Scores &lt;b&gt;**\n\n| name | @h | p\\_value |\n| :-- | --: | --: |\n"),
            "{markdown}"
        );
        assert!(
            markdown.contains("| =1+1 | 4 | -0.012\\* |\n| \\[a\\] R&amp;D\\_5% \\| \"b\", \\\\c |  | -Inf |"),
            "{markdown}"
        );
        assert!(latex.starts_with("% Scores <b>\n% * rejects\n\\begin{tabular}{lrr}"), "{latex}");
        assert!(
            latex.contains("{}[a] R\\&D\\_5\\% \\textbar{} \"b\", \\textbackslash{}c &  & $-\\infty$ \\\\"),
            "{latex}"
        );
    }

    #[test]
    fn numbers_are_written_exactly() {
        for value in [0.1 + 0.2, 1e-300, -1.5e22, 123_456_789.125, 0.0] {
            assert_eq!(exact(value).parse(), Ok(value));
            assert!(exact(value).len() < 25);
        }
    }
}
