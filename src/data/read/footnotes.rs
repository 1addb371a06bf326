//! Footnote numbers at the ends of names.

use std::collections::HashSet;

use super::grid::{Grid, RawCell};

const RAISED: &str = "⁰¹²³⁴⁵⁶⁷⁸⁹";

fn digit(symbol: char) -> Option<char> {
    let raised = RAISED.chars().position(|raised| raised == symbol).map(|at| char::from(b'0' + at as u8));
    raised.or(symbol.is_ascii_digit().then_some(symbol))
}

/// The numbers of the notes below a table.
pub(super) struct Footnotes(HashSet<String>);

impl Footnotes {
    /// A note starts with its number, as `4`, `4)`, `(4)`, `4/` or `[note 4]`, and goes on in words.
    pub(super) fn below(grid: &Grid, last_row: usize) -> Self {
        let number = |row: usize| {
            let text = grid.row(row).take(3).map(RawCell::label).collect::<Vec<_>>().join(" ").to_lowercase();
            let text = text.trim_start_matches([' ', '(', '[']).trim_start_matches("note ");
            let number: String = text.chars().map_while(digit).collect();
            ((1..=2).contains(&number.len()) && text.contains(char::is_alphabetic)).then_some(number)
        };
        Self((last_row + 1..grid.rows.len()).filter_map(number).collect())
    }

    /// A label without the numbers of these notes at its end.
    pub(super) fn stripped<'a>(&self, mut label: &'a str) -> &'a str {
        while let Some(shorter) = self.without_last(label) {
            label = shorter;
        }
        label
    }

    fn without_last<'a>(&self, label: &'a str) -> Option<&'a str> {
        let open = label.trim_end_matches([')', ']', '/']);
        let before = open.trim_end_matches(|symbol: char| digit(symbol).is_some());
        let mark = &open[before.len()..];
        let is_apart = before.ends_with([' ', '(', '[', ',']) || !mark.is_ascii() || open.len() < label.len();
        let name = before.strip_suffix("[note ").unwrap_or(before).trim_end_matches([' ', '(', '[', ',']);
        // `Core (part 4)` closes a bracket of its own.
        let is_whole = name.matches(['(', '[']).count() <= name.matches([')', ']']).count();
        let is_note = self.0.contains(&mark.chars().filter_map(digit).collect::<String>());
        (is_note && is_apart && is_whole && name.contains(char::is_alphabetic)).then_some(name)
    }
}
