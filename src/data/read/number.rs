//! Numbers as they are written, with their flags, and the decimal mark that a file uses.

use super::ReadOptions;
use super::grid::{Grid, RawCell, View};
use crate::error::bail;
use crate::{Result, runtime};

/// What a cell is when taken as a value.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Token {
    Missing,
    Text,
    /// Its value if the decimal mark is a point, and if it is a comma. At least one is there.
    Number {
        point: Option<f64>,
        comma: Option<f64>,
    },
}

const MISSING: [&str; 42] = [
    "na",
    "n/a",
    "n.a.",
    "n.a",
    "#n/a",
    "#na",
    "#n/a n/a",
    "#nv",
    "nan",
    "<na>",
    "(na)",
    "null",
    "none",
    "nd",
    "n.d.",
    "nc",
    "no data",
    "missing",
    "x",
    "(x)",
    "[x]",
    "[c]",
    "[u]",
    "[z]",
    "(d)",
    "/",
    "*",
    "**",
    "***",
    "(s)",
    "(c)",
    "[w]",
    "×",
    "k.a.",
    "not available",
    "not applicable",
    "n.y.a.",
    "..c",
    "#n/d",
    "#n/b",
    "#i/t",
    "n.e.s.",
];
/// Marks that are also codes of countries or keys, so are missing values only among numbers.
const MISSING_AMONG_NUMBERS: [&str; 5] = ["np", "NP", "ne", "NE", "F"];
const DASHES: [&str; 8] = ["-", "–", "—", "−", "－", "―", "‐", "ー"];

pub(super) fn token(entry: RawCell, missing: &[String]) -> Token {
    match entry {
        RawCell::Empty => Token::Missing,
        RawCell::Text(text) if missing.iter().any(|mark| mark == text) => Token::Missing,
        _ => {
            let token = match entry {
                RawCell::Number(value) => Token::Number { point: Some(value), comma: Some(value) },
                _ => written(&entry.text()),
            };
            let is_marked = |value| missing.iter().any(|mark| mark.parse() == Ok(value));
            match token {
                Token::Number { point, comma } if point.or(comma).is_some_and(is_marked) => Token::Missing,
                _ => token,
            }
        }
    }
}

fn written(text: &str) -> Token {
    // Most cells are plain, and only one with three decimals could also be a count of thousands.
    if let (true, Ok(value)) =
        (text.len() < 20 && text.bytes().all(|byte| matches!(byte, b'0'..=b'9' | b'.' | b'-')), text.parse())
    {
        match text.bytes().rev().position(|byte| byte == b'.') {
            None => return Token::Number { point: Some(value), comma: Some(value) },
            Some(3) => return Token::Number { point: Some(value), comma: with_mark(text, ',') },
            Some(_) => return Token::Number { point: Some(value), comma: None },
        }
    }
    let bare = if text.ends_with(|c: char| c.is_ascii_digit()) { text } else { without_flag(text) };
    let (point, comma) = (with_mark(bare, '.'), with_mark(bare, ','));
    if point.or(comma).is_some() {
        Token::Number { point, comma }
    } else if text.is_empty()
        || is_punctuation(bare)
        || MISSING.iter().any(|mark| mark.eq_ignore_ascii_case(text))
        || is_not_something(text)
    {
        Token::Missing
    } else {
        Token::Text
    }
}

/// Dots, dashes or colons, perhaps in brackets.
fn is_punctuation(text: &str) -> bool {
    let inside = text.strip_prefix(['(', '[']).and_then(|rest| rest.strip_suffix([')', ']'])).unwrap_or(text);
    !inside.is_empty() && inside.chars().all(|c| ".:-–—−－―‐ー…·・．".contains(c))
}

/// Most languages shorten "not available" or "without data" as `n/e`, `n.p.` or `s/d` do.
fn is_not_something(text: &str) -> bool {
    let letters = |letters: &[u8]| matches!(letters, [b'n' | b'N' | b's' | b'S', b'.' | b'/', last] if last.is_ascii_alphabetic());
    text.len() <= 5 && letters(text.replace(' ', "").trim_end_matches('.').as_bytes())
}

/// What a cell is as a value of a series, where a mark may stand for zero.
pub(super) fn value_token(entry: RawCell, options: &ReadOptions) -> Token {
    let is_like = |mark: &str, text: &str| mark == text || (DASHES.contains(&mark) && DASHES.contains(&text));
    match entry {
        RawCell::Text(text) if options.zero.iter().any(|mark| is_like(mark, text)) => token(RawCell::Number(0.0), &[]),
        _ => token(entry, &options.missing),
    }
}

/// Removes a flag such as the `p` of `4680 p`. Letters that could be a multiplier (`k`, `m`, `bn`, `B`) are no flag.
pub(super) fn without_flag(text: &str) -> &str {
    let text = text.trim_end_matches(['*', '†', '‡', '%', '¹', '²', '³', 'ᵖ', 'ʳ', 'ᵉ']).trim_end();
    let is_flag = |flag: &str| {
        let letters = (1..=4).contains(&flag.len()) && flag.chars().all(|c| "bcdefinprsuvz".contains(c));
        (letters && flag != "bn") || matches!(flag, "P" | "R" | "E" | "F" | "A" | "@C" | "@N")
    };
    let bracketed = text.strip_suffix([')', ']']).and_then(|rest| rest.rsplit_once(['(', '[']));
    match bracketed.or_else(|| text.rsplit_once(char::is_whitespace)) {
        Some((value, flag)) if is_flag(flag) || (value.trim() == ":" && flag.len() <= 3) => value.trim_end(),
        _ => text.strip_suffix(['p', 'r', 'e', 'P', 'R', 'E']).unwrap_or(text),
    }
}

/// Reads a number with this decimal mark. Thousands are in groups of three, set off by the other mark or by spaces.
fn with_mark(text: &str, mark: char) -> Option<f64> {
    // Japanese and Korean tables write a minus as a triangle, and no change as `±0.0`.
    let negative = text.strip_prefix(['-', '−', '–', '－', '▲', '△']);
    let zero = || text.strip_prefix('±').filter(|rest| rest.chars().all(|c| " 0.,".contains(c)));
    let body = negative.or_else(|| text.strip_prefix('+')).or_else(zero).unwrap_or(text);
    let body = body.trim_start_matches(['$', '£', '€', '¥', ' ']);
    if !body.starts_with(|c: char| c.is_ascii_digit() || c == mark) {
        return None;
    }
    let (whole, fraction) = body.split_once(mark).unwrap_or((body, ""));
    let is_gap = |c: char| matches!(c, '.' | ',' | ' ' | '\u{a0}' | '\u{202f}' | '\u{2009}' | '\'' | '’');
    let value: f64 = match whole.chars().find(|&c| is_gap(c)) {
        Some(gap) => {
            let mut groups = whole.split(gap);
            let first = groups.next()?;
            let regular =
                (1..=3).contains(&first.len()) && !first.starts_with('0') && groups.all(|group| group.len() == 3);
            if !regular || whole.contains(['e', 'E']) {
                return None;
            }
            format!("{}.{fraction}", whole.replace(gap, "")).parse().ok()?
        }
        None if mark == '.' || whole.len() == body.len() => body.parse().ok()?,
        None => format!("{whole}.{fraction}").parse().ok()?,
    };
    value.is_finite().then_some(if negative.is_some() { -value } else { value })
}

/// A step and a lane.
type Spot = (usize, usize);

/// What the cells of one or more lanes are, and where the first of each kind is.
#[derive(Clone, Copy, Default)]
pub(super) struct Tally {
    pub(super) numbers: usize,
    pub(super) texts: usize,
    only_point: Option<Spot>,
    only_comma: Option<Spot>,
    /// Like `1,234` and like `1.234`.
    doubtful_comma: Option<Spot>,
    doubtful_point: Option<Spot>,
    /// The first dash, and whether some number has a sign.
    dash: Option<Spot>,
    has_sign: bool,
    /// The first numbers that start with ▲ and with △.
    triangles: [Option<Spot>; 2],
    first_number: Option<Spot>,
}

impl Tally {
    pub(super) fn of(view: View, steps: &[usize], lane: usize, options: &ReadOptions) -> Self {
        let mut tally = Self::default();
        steps.iter().for_each(|&step| tally.add(view, (step, lane), options));
        tally
    }

    pub(super) fn add(&mut self, view: View, (step, lane): Spot, options: &ReadOptions) {
        let entry = view.get(step, lane);
        match value_token(entry, options) {
            Token::Missing => {
                let is_dash = |text: &str| {
                    DASHES.contains(&text) && !options.missing.iter().any(|mark| DASHES.contains(&&**mark))
                };
                if is_dash(&entry.text()) {
                    self.dash.get_or_insert((step, lane));
                }
            }
            Token::Text => self.texts += 1,
            Token::Number { point, comma } => {
                self.numbers += 1;
                self.first_number.get_or_insert((step, lane));
                let value = point.or(comma).unwrap_or_default();
                self.has_sign |= value < 0.0 || matches!(entry, RawCell::Text(text) if text.starts_with('+'));
                if let RawCell::Text(text) = entry
                    && let Some(kind) = ['▲', '△'].iter().position(|&mark| text.starts_with(mark))
                {
                    self.triangles[kind].get_or_insert((step, lane));
                }
                let first = match (point, comma) {
                    (_, None) => &mut self.only_point,
                    (None, _) => &mut self.only_comma,
                    (Some(point), Some(comma)) if point.abs() > comma.abs() => &mut self.doubtful_comma,
                    (Some(point), Some(comma)) if point.abs() < comma.abs() => &mut self.doubtful_point,
                    _ => return,
                };
                first.get_or_insert((step, lane));
            }
        }
    }
}

/// Reads the values of one table with one decimal mark.
pub(super) struct Values<'a> {
    view: View<'a>,
    options: &'a ReadOptions,
    comma: bool,
    /// The first row that has a number.
    first_row: usize,
}

impl<'a> Values<'a> {
    /// Takes the decimal mark from the cells that can be read in only one way.
    pub(super) fn new(view: View<'a>, tallies: &[Tally], options: &'a ReadOptions) -> Result<Self> {
        let first = |kind: fn(&Tally) -> Option<Spot>| tallies.iter().filter_map(kind).min();
        let shown = |(step, lane): Spot| format!("{} at {}", view.get(step, lane).quoted(), view.place(step, lane));
        let comma = match (options.decimal, first(|tally| tally.only_point), first(|tally| tally.only_comma)) {
            (Some(mark @ ('.' | ',')), ..) => mark == ',',
            (Some(mark), ..) => bail!("`decimal` is \".\" or \",\", not \"{mark}\""),
            (None, Some(point), Some(comma)) => bail!(
                "{} needs a decimal point, but {} needs a decimal comma; correct one, or read their columns apart \
                 with the option `columns`",
                shown(point),
                shown(comma)
            ),
            (None, None, None) => {
                // Semicolons are the separator of countries that write a thousand as 1.000.
                let point = first(|tally| tally.doubtful_point).filter(|_| view.grid.separator == Some(b';'));
                if let Some(spot) = first(|tally| tally.doubtful_comma).or(point) {
                    bail!(
                        "{} is ambiguous: its mark may set off thousands or decimals, and no other number tells; \
                         give the decimal mark as #{{ decimal: \".\" }} or #{{ decimal: \",\" }}",
                        shown(spot)
                    );
                }
                false
            }
            (None, _, comma) => comma.is_some(),
        };
        if let Some(spot) = first(|tally| tally.dash.filter(|_| tally.has_sign)) {
            runtime::warn(format!(
                "{} is read as missing, but among signed changes it probably means zero; \
                 say which with #{{ zero: \"-\" }} or #{{ missing: \"-\" }}",
                shown(spot)
            ));
        }
        if let Some(spots) = first(|tally| tally.triangles[0]).zip(first(|tally| tally.triangles[1])) {
            let (filled, open) = (shown(spots.0), shown(spots.1));
            bail!(
                "{filled} and {open} cannot both be negative, and nothing tells which is; write them with `-` and `+`"
            );
        }
        let rows = tallies.iter().filter_map(|tally| tally.first_number);
        let first_row = rows.map(|(step, lane)| if view.across { lane } else { step }).min().unwrap_or(0);
        Ok(Self { view, options, comma, first_row })
    }

    /// The number in a cell of the series with this name, unless it is missing.
    pub(super) fn get(&self, step: usize, lane: usize, name: &str) -> Result<Option<f64>> {
        let entry = self.view.get(step, lane);
        let advice = match value_token(entry, self.options) {
            Token::Missing => return Ok(None),
            Token::Text if MISSING_AMONG_NUMBERS.contains(&&*entry.text()) => return Ok(None),
            Token::Number { comma: Some(value), .. } if self.comma => return Ok(Some(value)),
            Token::Number { point: Some(value), .. } if !self.comma => return Ok(Some(value)),
            Token::Number { .. } => "it has another decimal mark than the option `decimal` gives".to_owned(),
            Token::Text => {
                let mark: String = entry.text().chars().take(60).collect();
                let mend = format!("correct it, or take it for a missing value with #{{ missing: {mark:?} }}");
                // A header stands within a few lines of the blank above it.
                let row = if self.view.across { lane } else { step };
                let table = self.view.grid.second_table(self.first_row.max(row.saturating_sub(4)), row);
                table.map_or_else(|| mend.clone(), |table| format!("{table}; otherwise {mend}"))
            }
        };
        let name = if name.is_empty() { String::new() } else { format!(" in {}", RawCell::Text(name).quoted()) };
        bail!("{}: {}{name} is not a number; {advice}", self.view.place(step, lane), entry.quoted())
    }
}

/// Such as `2 bn`, but not a unit such as `2015=100`.
pub(super) fn is_like_number(entry: RawCell) -> bool {
    let text = entry.text();
    entry.is_empty()
        || (text.trim_start_matches(['-', '(', '<', '>']).starts_with(|c: char| c.is_ascii_digit())
            && !text.contains('='))
}

pub(super) fn is_number(entry: RawCell) -> bool {
    matches!(token(entry, &[]), Token::Number { .. })
}

/// The numbers in each row, counted up to two: enough to tell whether there is one besides a date.
pub(super) fn count_numbers(grid: &Grid) -> Vec<u8> {
    (0..grid.rows.len()).map(|row| grid.row(row).filter(|&entry| is_number(entry)).take(2).count() as u8).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_number_is_read_with_each_mark_that_fits_it() {
        for (text, point, comma) in [
            ("12", Some(12.0), Some(12.0)),
            ("-1.5e-3", Some(-0.0015), None),
            ("1,5E+03", None, Some(1500.0)),
            ("1,234", Some(1234.0), Some(1.234)),
            ("1.234", Some(1.234), Some(1234.0)),
            ("0,234", None, Some(0.234)),
            ("1,234,567", Some(1_234_567.0), None),
            ("1.234,5", None, Some(1234.5)),
            ("1\u{a0}234,5", None, Some(1234.5)),
            ("1'234.5", Some(1234.5), None),
            ("−0.4 bp", Some(-0.4), None),
            ("2.5%", Some(2.5), None),
            ("$3.5(r)", Some(3.5), None),
            (".5p", Some(0.5), None),
        ] {
            assert_eq!(written(text), Token::Number { point, comma }, "{text}");
        }
    }

    #[test]
    fn multipliers_and_slips_are_text_and_marks_are_missing() {
        for text in
            ["1.2k", "3 m", "2 bn", "5B", "1O0", "(1.2)", "1.2.3", "12 34", "inf", "1e999", "--1", "<0.1", "p", "1,2,3"]
        {
            assert_eq!(written(text), Token::Text, "{text}");
        }
        for text in [".", "..", ":", ": c", ": @C", "-", "NA", "#N/A", "NaN", "…"] {
            assert_eq!(written(text), Token::Missing, "{text}");
        }
    }
}
