//! Text, tables and charts in one HTML file that needs no other, with a record of how it was made.

use std::fmt;
use std::path::PathBuf;
use std::sync::Arc;

use super::markup::{escape, printable};
use super::{Chart, viewer};
use crate::Result;
use crate::data::digits::Digits;
use crate::data::{Cell, Table, spreadsheet};
use crate::error::ensure;

const STYLE: &str = include_str!("report.css");
/// Rows of one table that a report shows.
const ROWS: usize = 1_000;

/// What it takes to make the same report again.
#[derive(Clone, Debug, Default)]
pub(crate) struct Provenance {
    /// Labelled facts, such as the seed and the hash of the data.
    pub(crate) facts: Vec<(&'static str, String)>,
    /// The name and text of each script that has run.
    pub(crate) scripts: Vec<(String, String)>,
}

/// A title and a sequence of parts. Adding a part gives a new Report.
#[derive(Clone, Debug)]
pub(crate) struct Report {
    title: String,
    /// Each already in HTML, with users' text escaped.
    parts: Vec<Arc<str>>,
    /// Its tables and charts in order, for a workbook.
    sheets: Vec<Sheet>,
}

#[derive(Clone, Debug)]
enum Sheet {
    Table(Table),
    Chart(Chart),
}

impl Report {
    pub(crate) fn new(title: &str) -> Self {
        Self { title: title.to_owned(), parts: Vec::new(), sheets: Vec::new() }
    }

    fn with(mut self, html: String) -> Self {
        self.parts.push(html.into());
        self
    }

    pub(crate) fn heading(self, text: &str) -> Self {
        self.with(format!("<h2>{}</h2>\n", escape(text)))
    }

    /// Plain text. A blank line ends a paragraph, and lines that begin with "- " make a list.
    pub(crate) fn text(self, text: &str) -> Self {
        let lines: Vec<String> = text.lines().map(|line| escape(line.trim())).collect();
        let mut html = String::new();
        for block in lines.split(String::is_empty) {
            let mut pieces = block.chunk_by(|_, next| !next.starts_with("- ")).map(|piece| piece.join("\n")).peekable();
            if let Some(paragraph) = pieces.next_if(|piece| !piece.starts_with("- ")) {
                html += &format!("<p>{paragraph}</p>\n");
            }
            let items: String = pieces.map(|item| format!("<li>{}</li>\n", &item[2..])).collect();
            if !items.is_empty() {
                html += &format!("<ul>\n{items}</ul>\n");
            }
        }
        self.with(html)
    }

    /// Text in a fixed-width face, with its spaces and line ends kept.
    pub(crate) fn verbatim(self, text: &str) -> Self {
        self.with(format!("<pre>{}</pre>\n", escape(text)))
    }

    pub(crate) fn chart(mut self, chart: &Chart) -> Result<Self> {
        self.sheets.push(Sheet::Chart(chart.clone()));
        Ok(self.with(format!("<figure class=\"chart\">\n{}</figure>\n", chart.svg()?)))
    }

    /// A table that is too long to read gives way to its summary, if it has one.
    pub(crate) fn table(mut self, table: &Table) -> Self {
        self.sheets.push(Sheet::Table(table.clone()));
        self.with(table_html(table.summary.as_deref().unwrap_or(table)))
    }

    /// A workbook with a sheet for each table, and then one for the numbers behind each chart.
    pub(crate) fn workbook(&self) -> Result<Vec<u8>> {
        ensure!(!self.sheets.is_empty(), "the report has no table or chart to put in a workbook");
        let (mut tables, mut numbers) = (Vec::new(), Vec::new());
        for sheet in &self.sheets {
            match sheet {
                Sheet::Table(table) => tables.push(table.clone()),
                Sheet::Chart(chart) => {
                    let table = chart.numbers()?;
                    numbers.push(Table { title: format!("Chart {} {}", numbers.len() + 1, table.title), ..table });
                }
            }
        }
        tables.append(&mut numbers);
        spreadsheet(&tables)
    }

    pub(crate) fn html(&self, provenance: &Provenance) -> Result<String> {
        ensure!(
            !self.parts.is_empty(),
            "the report is empty; adding to a report gives a new one, so chain the calls or write `r = r.text(...)`"
        );
        let (title, version) = (escape(&self.title), concat!("fancast ", env!("CARGO_PKG_VERSION")));
        let fact = |label: &str, value: &str| format!("<dt>{label}</dt><dd><code>{}</code></dd>\n", escape(value));
        let facts: String = provenance.facts.iter().map(|(label, value)| fact(label, value)).collect();
        let script = |(name, text): &(String, String)| {
            format!("<details><summary>Script: {}</summary><pre>{}</pre></details>\n", escape(name), escape(text))
        };
        let scripts: String = provenance.scripts.iter().map(script).collect();
        Ok(format!(
            "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\"/>\n\
             <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\"/>\n\
             <title>{title}</title>\n<style>\n{STYLE}</style>\n</head>\n<body>\n<main>\n<h1>{title}</h1>\n{}</main>\n\
             <footer>\n<h2>How this report was made</h2>\n<dl>\n{}{facts}</dl>\n{scripts}</footer>\n</body>\n</html>\n",
            self.parts.concat(),
            fact("Version", version)
        ))
    }

    /// The title and the parts alone, for a notebook.
    pub(super) fn body(&self) -> String {
        format!("<h1>{}</h1>\n{}", escape(&self.title), self.parts.concat())
    }

    /// Opens the report in the browser, and gives the path of the temporary file.
    pub(crate) fn show(&self, provenance: &Provenance) -> Result<PathBuf> {
        viewer::show(&self.html(provenance)?, ".html")
    }
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let plural = if self.parts.len() == 1 { "" } else { "s" };
        write!(f, "Report of {} part{plural}: {}", self.parts.len(), printable(&self.title))
    }
}

/// How to lay out rows that were taken from something longer.
#[derive(Default)]
pub(crate) struct Excerpt {
    /// The row before which some are left out.
    pub(crate) gap: Option<usize>,
    /// Columns to set as numbers even if they hold text.
    pub(crate) numeric: Vec<usize>,
}

fn table_html(table: &Table) -> String {
    excerpt_html(table, &Excerpt::default())
}

pub(super) fn excerpt_html(table: &Table, excerpt: &Excerpt) -> String {
    let rows = &table.rows[..table.rows.len().min(ROWS)];
    let is_text =
        |column: usize| !excerpt.numeric.contains(&column) && rows.iter().any(|row| row[column].text().is_some());
    let class = |column: usize| if is_text(column) { " class=\"text\"" } else { "" };
    let classes: Vec<&str> = (0..table.columns.len()).map(class).collect();
    let among_tests = rows.iter().flatten().any(|cell| matches!(cell, Cell::Marked(_)));
    let digits = |column: usize| {
        let fractions = rows.iter().map(|row| &row[column]).filter(|cell| !matches!(cell, Cell::Integer(_)));
        Digits::of(fractions.filter_map(Cell::number), among_tests)
    };
    let digits: Vec<Digits> = (0..classes.len()).map(digits).collect();
    let mut html = "<figure>\n".to_owned();
    if !table.title.is_empty() {
        html += &format!("<figcaption>{}</figcaption>\n", escape(&table.title));
    }
    let wide = if classes.len() > 9 { " class=\"wide\"" } else { "" };
    html += &format!("<div class=\"scroll\"><table{wide}>\n<thead><tr>");
    for (name, class) in table.columns.iter().zip(&classes) {
        html += &format!("<th{class}>{}</th>", escape(name).replace('_', "_<wbr/>"));
    }
    html += "</tr></thead>\n<tbody>\n";
    for (position, row) in rows.iter().enumerate() {
        if excerpt.gap == Some(position) {
            let dots: String = classes.iter().map(|class| format!("<td{class}>⋮</td>")).collect();
            html += &format!("<tr>{dots}</tr>\n");
        }
        html += "<tr>";
        for ((cell, class), &digits) in row.iter().zip(&classes).zip(&digits) {
            let number = |value: f64| digits.format(value).replace('-', "−");
            let text = match cell {
                Cell::Text(text) => escape(text),
                Cell::Integer(value) => value.to_string().replace('-', "−"),
                Cell::Number(value) => number(*value),
                Cell::Marked(value) => format!("<b>{}</b>", number(*value)),
                Cell::Missing => "–".to_owned(),
            };
            html += &format!("<td{class}>{text}</td>");
        }
        html += "</tr>\n";
    }
    html += "</tbody>\n</table></div>\n";
    let cut = (rows.len() < table.rows.len()).then(|| format!("The first {ROWS} of {} rows.", table.rows.len()));
    for note in cut.iter().chain(&table.notes) {
        // Notes quote names in backticks, for the terminal.
        html += &format!("<p class=\"note\">{}</p>\n", escape(note).replace('`', ""));
    }
    html + "</figure>\n"
}
