//! A Table as aligned text. One too wide for the terminal is continued below; one too long loses its middle.

use comfy_table::{CellAlignment, ColumnConstraint, Width, presets};
use unicode_width::UnicodeWidthStr;

use super::part::{Part, Role};
use crate::chart::Excerpt;
use crate::data::digits::Digits;
use crate::data::{Cell, Table};
use crate::script::screen::{Screen, counted};

/// Bars from empty to full.
pub(super) const BLOCKS: [char; 9] = [' ', '▁', '▂', '▃', '▄', '▅', '▆', '▇', '█'];

const GAP: usize = 2;
/// Rows shown of a Table on a terminal, and of anything in a pipe.
pub(super) const ROWS: usize = 60;
pub(super) const PIPED_ROWS: usize = 5_000;
/// Times that a wide table is continued.
const PANELS: usize = 6;

/// The positions shown among `count`: all, or the first few and the last few with None between them.
pub(super) fn ends(count: usize, first: usize, last: usize) -> Vec<Option<usize>> {
    if count <= first + last + 1 {
        return (0..count).map(Some).collect();
    }
    (0..first).map(Some).chain([None]).chain((count - last..count).map(Some)).collect()
}

/// A heading and its cells.
pub(super) struct Column {
    cells: Vec<Option<Cell>>,
    /// The heading, and then the cells.
    texts: Vec<String>,
    is_numeric: bool,
}

impl Column {
    /// None stands for the rows left out.
    pub(super) fn new(heading: &str, cells: &[Option<Cell>], among_tests: bool) -> Self {
        let all = || cells.iter().flatten();
        let fractions = all().filter(|cell| !matches!(cell, Cell::Integer(_))).filter_map(Cell::number);
        let digits = Digits::of(fractions, among_tests);
        let room = if all().any(|cell| matches!(cell, Cell::Marked(_))) { " " } else { "" };
        let text = |cell: &Option<Cell>| match cell {
            Some(Cell::Marked(value)) => format!("{}*", digits.format(*value)),
            Some(Cell::Number(value)) => digits.format(*value) + room,
            Some(Cell::Integer(value)) => format!("{value}{room}"),
            Some(Cell::Text(text)) => printable(text) + room,
            Some(Cell::Missing) => format!("-{room}"),
            None => format!("...{room}"),
        };
        Self {
            cells: cells.to_vec(),
            texts: [printable(heading) + room].into_iter().chain(cells.iter().map(text)).collect(),
            is_numeric: all().any(|cell| cell.number().is_some()) || all().all(|cell| cell.text().is_none()),
        }
    }

    /// A column with a cell for each of these positions.
    pub(super) fn of<C: Into<Cell>>(heading: &str, rows: &[Option<usize>], cell: impl Fn(usize) -> C) -> Self {
        Self::new(heading, &rows.iter().map(|row| row.map(|row| cell(row).into())).collect::<Vec<_>>(), false)
    }

    pub(super) fn right_aligned(self) -> Self {
        Self { is_numeric: true, ..self }
    }

    fn width(&self) -> usize {
        self.texts.iter().map(|text| text.width()).max().unwrap_or(0)
    }
}

/// Text from a file must not move the cursor or change the colours.
pub(super) fn printable(text: &str) -> String {
    text.replace(char::is_control, " ")
}

pub(super) fn width(columns: &[Column]) -> usize {
    columns.iter().map(|column| column.width() + GAP).sum::<usize>().saturating_sub(GAP)
}

/// The columns side by side. Where they do not fit, each continuation repeats the first `keys` of them.
pub(super) fn grid(columns: &[Column], keys: usize, screen: Screen) -> Part {
    let first = columns.first().map_or(&[][..], |column| &column.cells);
    let row = |row: usize| columns.iter().map(|column| column.cells[row].clone()).collect();
    let headings = columns.iter().map(|column| column.texts[0].trim_end());
    let excerpt = Excerpt {
        gap: first.iter().position(Option::is_none),
        numeric: (0..columns.len()).filter(|&column| columns[column].is_numeric).collect(),
    };
    let table = Table::new("", headings, (0..first.len()).filter_map(row).collect());
    Part { text: panels(columns, keys, screen), role: Role::Grid(table, excerpt) }
}

fn panels(columns: &[Column], keys: usize, screen: Screen) -> String {
    let Some(available) = screen.width.filter(|&available| width(columns) > available) else {
        return panel(&columns.iter().map(|column| (column, column.width())).collect::<Vec<_>>());
    };
    // Long text is wrapped within its column.
    let (keys, rest) = columns.split_at(keys.min(columns.len() - 1));
    let keys: Vec<_> = keys.iter().map(|column| (column, column.width().min(available * 2 / 5))).collect();
    let room = available.saturating_sub(keys.iter().map(|key| key.1 + GAP).sum()).max(8);
    let (mut panels, mut used): (Vec<Vec<(&Column, usize)>>, usize) = (Vec::new(), room);
    for column in rest {
        let width = column.width().min(room);
        if used + width > room || panels.is_empty() {
            panels.push(keys.clone());
            used = 0;
        }
        used += width + GAP;
        panels.last_mut().into_iter().for_each(|panel| panel.push((column, width)));
    }
    let mut parts: Vec<String> = panels.iter().take(PANELS).map(|columns| panel(columns)).collect();
    let hidden: usize = panels.iter().skip(PANELS).map(|panel| panel.len() - keys.len()).sum();
    parts.extend((hidden > 0).then(|| format!("... and {}", counted(hidden, "more column"))));
    parts.join("\n\n")
}

fn panel(columns: &[(&Column, usize)]) -> String {
    let mut text = comfy_table::Table::new();
    text.load_style(presets::NOTHING);
    for row in 0..columns.first().map_or(0, |(column, _)| column.texts.len()) {
        text.add_row(columns.iter().map(|(column, _)| &column.texts[row]));
    }
    for (target, (column, width)) in text.column_iter_mut().zip(columns) {
        target.set_padding((0, GAP as u16));
        target.set_cell_alignment(if column.is_numeric { CellAlignment::Right } else { CellAlignment::Left });
        if *width < column.width() {
            target.set_constraint(ColumnConstraint::Absolute(Width::Fixed((width + GAP) as u16)));
        }
    }
    text.trim_fmt()
}

pub(super) fn table(table: &Table, screen: Screen) -> Vec<Part> {
    let table = table.summary.as_deref().unwrap_or(table);
    // Rows of prose, such as the reasons for failures, take several lines each.
    let has_prose = |width: usize| table.rows.iter().flatten().filter_map(Cell::text).any(|text| text.width() > width);
    let most = screen.width.map_or(PIPED_ROWS, |width| if has_prose(width) { ROWS / 5 } else { ROWS });
    let count = table.rows.len();
    let rows = if count <= most { ends(count, most, 0) } else { ends(count, most / 2, most / 6) };
    let among_tests = table.rows.iter().flatten().any(|cell| matches!(cell, Cell::Marked(_)));
    let column = |(position, heading): (usize, &String)| {
        let cells: Vec<_> = rows.iter().map(|row| row.map(|row| table.rows[row][position].clone())).collect();
        Column::new(heading, &cells, among_tests)
    };
    let columns: Vec<Column> = table.columns.iter().enumerate().map(column).collect();
    let is_key = |name: &&String| matches!(name.as_str(), "h" | "date" | "origin" | "term");
    let keys = 1 + table.columns.iter().skip(1).take_while(is_key).count();

    let mut parts = vec![Part::heading(&printable(&table.title), screen), grid(&columns, keys, screen)];
    if count == 0 {
        parts.push(Part::note("(no rows)", screen));
    } else if count > most {
        parts.push(Part::note(&format!("{count} rows in all; .save(\"table.csv\") writes them all."), screen));
    }
    parts.extend(table.notes.iter().map(|note| Part::note(note, screen)));
    parts.retain(|part| !part.text.is_empty());
    parts
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::script::show::part;

    fn table(table: &Table, screen: Screen) -> String {
        part::text(&super::table(table, screen))
    }

    #[test]
    fn stars_hang_to_the_right_of_the_digits() {
        let rows = vec![vec!["a".into(), Cell::Marked(1e-6)], vec!["日本\x1b".into(), Cell::Number(0.25)]];
        let text = table(&Table::new("Tests", ["name", "p"], rows), Screen::default());
        assert_eq!(text, "Tests\nname       p\na      0.000*\n日本   0.250");
    }

    #[test]
    fn a_wide_and_long_table_fits_a_terminal_and_is_whole_in_a_pipe() {
        let row = |row: usize| {
            let numbers = (0..12).map(|column| Cell::Number(row as f64 + f64::from(column)));
            [Cell::Text(format!("model {row} {}", "long ".repeat(20)))].into_iter().chain(numbers).collect()
        };
        let columns = ["name".to_owned()].into_iter().chain((0..12).map(|column| format!("c{column}")));
        let big = Table::new("", columns, (0..200).map(row).collect());
        let fitted = table(&big, Screen { width: Some(60), colour: false });
        assert!(fitted.lines().all(|line| line.width() <= 60), "{fitted}");
        assert!(fitted.contains("c11") && fitted.contains("model 199") && !fitted.contains("model 100"));
        assert_eq!(table(&big, Screen::default()).lines().count(), 201);
    }
}
