//! Footnote numbers at the ends of names.

use std::collections::HashSet;

use super::grid::{Grid, RawCell};
use super::words;

const RAISED: &str = "⁰¹²³⁴⁵⁶⁷⁸⁹";
/// Words that a number completes.
const COUNTED: &str = "tier cet stage zone region area district group level phase class type grade band category \
    sector quintile quartile decile series table line no number model scenario wave round week month year quarter day \
    lag age aged under over top to than and of";
/// Words that can be squared or cubed.
const POWERS: [&str; 7] = ["m", "km", "cm", "dm", "ft", "r", "chi"];

fn digit(symbol: char) -> Option<char> {
    let raised = RAISED.chars().position(|raised| raised == symbol).map(|at| char::from(b'0' + at as u8));
    raised.or(symbol.is_ascii_digit().then_some(symbol))
}

/// The number that starts a note, as `4`, `4)`, `(4)`, `4/` or `[note 4]`. `15 January` and `1 of 2` start none.
fn leading_number(text: &str) -> Option<String> {
    let text = text.trim_start_matches([' ', '(', '[']).trim_start_matches("note ");
    let number: String = text.chars().map_while(digit).collect();
    let word = text.split(|c: char| !c.is_alphabetic()).find(|word| !word.is_empty())?;
    let mut following = text.split_whitespace().skip(2);
    let is_date = words::month(word).is_some() && following.next().is_some_and(|year| year.starts_with(['1', '2']));
    ((1..=2).contains(&number.len()) && !is_date && word != "of").then_some(number)
}

/// The numbers of the notes below a table.
pub(super) struct Footnotes(HashSet<String>);

impl Footnotes {
    /// A note starts a line, or follows another in brackets.
    pub(super) fn below(grid: &Grid, last_row: usize) -> Self {
        let mut numbers = HashSet::new();
        for row in last_row + 1..grid.rows.len() {
            let text = grid.row(row).take(3).map(RawCell::label).collect::<Vec<_>>().join(" ").to_lowercase();
            let is_bracketed = |part: &&str| part.trim_start_matches(|c: char| c.is_ascii_digit()).starts_with(')');
            numbers.extend(text.split('(').skip(1).filter(is_bracketed).chain([&*text]).filter_map(leading_number));
        }
        Self(numbers)
    }

    pub(super) fn lists(&self, number: &str) -> bool {
        self.0.contains(number)
    }

    /// A label without the numbers of notes at its end.
    pub(super) fn stripped<'a>(&self, mut label: &'a str) -> &'a str {
        while let Some(shorter) = self.without_last(label) {
            label = shorter;
        }
        label
    }

    /// `[note 1]`, `1)` and `¹` can be nothing else. Other numbers must be those of notes below the table.
    fn without_last<'a>(&self, label: &'a str) -> Option<&'a str> {
        let open = label.trim_end_matches([')', ']', '/']);
        let before = open.trim_end_matches(|symbol: char| digit(symbol).is_some());
        let (mark, closing) = (&open[before.len()..], &label[open.len()..]);
        let worded = ["[note ", "[Note ", "(note ", "(Note "].iter().find_map(|start| before.strip_suffix(start));
        let name = worded.unwrap_or(before).trim_end_matches([' ', '(', '[', ',']);
        let word = name.rsplit(|c: char| !c.is_alphabetic()).next()?.to_lowercase();
        let number: String = mark.chars().filter_map(digit).collect();
        let is_note = match (mark, closing) {
            _ if !(1..=2).contains(&number.len()) => false,
            _ if worded.is_some() || (closing == ")" && !before.ends_with('(')) => true,
            ("²" | "³", "") => self.lists(&number) && !POWERS.contains(&&*word),
            (_, "") if mark.is_ascii() => {
                let is_counted = COUNTED.split(' ').any(|counted| counted == word);
                self.lists(&number) && before.ends_with([' ', ',']) && !is_counted
            }
            _ => self.lists(&number) || mark.chars().all(|symbol| !symbol.is_ascii()),
        };
        // `Core (part 4)` closes a bracket of its own.
        let is_whole = name.matches(['(', '[']).count() <= name.matches([')', ']']).count();
        (is_note && is_whole && name.contains(char::is_alphabetic)).then_some(name)
    }
}
