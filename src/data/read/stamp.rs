//! What one cell says about a date. Where that is not enough, `calendar` settles it from the whole column.

use jiff::civil::{Date, ISOWeekDate, Weekday};

use super::grid::RawCell;
use super::words::Heading;
use super::{east_asian, words};
use crate::Result;
use crate::data::Frequency::{self, Annual, Daily, HalfYearly, Monthly, Quarterly, Weekly};
use crate::data::Period;
use crate::error::ensure;

/// A date whose parts are known. It may not exist, and a year below 100 lacks its century.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Civil {
    pub(super) frequency: Frequency,
    pub(super) year: u32,
    /// The half, quarter, month or ISO week; for a day, its month.
    pub(super) part: u32,
    pub(super) day: u32,
}

impl Civil {
    pub(super) fn new(year: u32, (frequency, part): (Frequency, u32)) -> Self {
        Self { frequency, year, part, day: 0 }
    }

    pub(super) fn day(year: u32, month: u32, day: u32) -> Self {
        Self { frequency: Daily, year, part: month, day }
    }

    pub(super) fn of_date(date: Date) -> Self {
        Self::day(date.year() as u32, date.month() as u32, date.day() as u32)
    }

    /// A week as its last day, unless there is no such week.
    pub(super) fn on_sunday(self) -> Self {
        self.period().map_or(self, |week| Self::of_date(week.last_day()))
    }

    pub(super) fn period(self) -> Option<Period> {
        if let Weekly(_) = self.frequency {
            let week = ISOWeekDate::new(self.year.try_into().ok()?, self.part.try_into().ok()?, Weekday::Sunday);
            return Some(Period::containing(self.frequency, week.ok()?.date()));
        }
        if self.frequency != Daily {
            return Period::of_year(self.frequency, self.year.try_into().ok()?, self.part as usize);
        }
        let date = Date::new(self.year.try_into().ok()?, self.part.try_into().ok()?, self.day.try_into().ok()?);
        Some(Period::containing(Daily, date.ok()?))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Stamp {
    Plain(Civil),
    /// A part of the financial year that starts in the year given, as in `Jan 2015-16`.
    Financial(Civil),
    /// `01/02/1985`, in an order yet to be found.
    Triple {
        numbers: [u32; 3],
        mark: char,
    },
    /// `1985:1` or `1985-03`: a month, a quarter, or the second year of a financial year.
    Pair {
        year: u32,
        part: u32,
        iso: bool,
    },
    /// `1985`, `1985.25`, `198503` or `31048`, which may as well be a value. It is whole + fraction / 10^decimals.
    Number {
        whole: u32,
        fraction: u32,
        decimals: u32,
    },
}

impl Stamp {
    /// The year and the number, if it is a numbered week.
    pub(super) fn week(self) -> Option<(u32, u32)> {
        if let Self::Plain(Civil { frequency: Weekly(_), year, part, .. }) = self { Some((year, part)) } else { None }
    }

    pub(super) fn is_number(self) -> bool {
        matches!(self, Self::Number { .. })
    }

    /// The first year of `2015-16` or `2015/2016`.
    pub(super) fn financial_year(self) -> Option<u32> {
        let Self::Pair { year, part, .. } = self else { return None };
        (part == year + 1 || part == (year + 1) % 100).then_some(year)
    }

    pub(super) fn in_financial_year(self) -> Self {
        if let Self::Plain(civil) = self { Self::Financial(civil) } else { self }
    }

    /// A day's number since 1904 as the usual one, since 1900.
    pub(super) fn counted_from_1904(self) -> Self {
        match self {
            Self::Number { whole: day @ 10_000..100_000, fraction, decimals } => {
                Self::Number { whole: day + 1_462, fraction, decimals }
            }
            other => other,
        }
    }

    /// The year, if it says nothing more.
    pub(super) fn bare_year(self) -> Option<u32> {
        match self {
            Self::Number { whole: year @ ..10_000, fraction: 0, .. } => Some(year),
            Self::Plain(Civil { frequency: Annual, year, .. }) => Some(year),
            _ => None,
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Piece<'a> {
    /// A value and its count of digits.
    Digits(u32, usize),
    Word(&'a str),
}
use Piece::{Digits, Word};

const WEEK: &str = "w u wk kw week woche uke uge vecka semaine semana";

fn is_any(word: &str, choices: &str) -> bool {
    choices.split(' ').any(|choice| choice.eq_ignore_ascii_case(word))
}

fn is_filler(word: &str, before: Option<&Piece>) -> bool {
    let is_ending = || is_any(word, "st nd rd th er e re ème eme º ª o do ro ste te");
    is_any(word, "fy")
        || (before.is_some() && is_any(word, "of de del du to"))
        || (matches!(before, Some(Digits(_, 1 | 2))) && is_ending())
}

/// The numbers and words of a text, without its punctuation, the endings of ordinals and words such as `of`.
fn pieces(text: &str) -> Option<Vec<Piece<'_>>> {
    let (mut pieces, mut rest) = (Vec::new(), text);
    // Other brackets than those of `Q4 (Oct to Dec)` may hold a footnote's number.
    let is_month = |word: &&str| words::month(word).is_some();
    let has_months =
        |(_, inside): (&str, &str)| inside.split(|c: char| !c.is_alphabetic()).filter(is_month).count() == 2;
    let punctuation = if text.split_once('(').is_some_and(has_months) { "-–/.:,_'°()" } else { "-–/.:,_'°" };
    loop {
        rest = rest.trim_start_matches(|c: char| c.is_whitespace() || punctuation.contains(c));
        let Some(first) = rest.chars().next() else { return Some(pieces) };
        let same_kind = |c: char| if first.is_ascii_digit() { c.is_ascii_digit() } else { c.is_alphabetic() };
        let (piece, after) = rest.split_at(rest.find(|c| !same_kind(c)).unwrap_or(rest.len()));
        if piece.is_empty() || pieces.len() == 6 {
            return None;
        } else if first.is_ascii_digit() {
            pieces.push(Digits(piece.parse().ok()?, piece.len()));
        } else if let Some(number) = words::ordinal(piece) {
            pieces.push(Digits(number, 1));
        } else if !is_filler(piece, pieces.last()) {
            pieces.push(Word(piece));
        }
        rest = after;
    }
}

/// A part of a year, such as `Q1`, `2nd quarter`, `IV`, `M03` or `Feb`. `M13` and the like stand for the whole year.
pub(super) fn part_of_year(entry: RawCell) -> Option<(Frequency, u32)> {
    match entry {
        RawCell::Text(text) if text.len() <= 40 => match pieces(without_note(&east_asian::in_latin(text)))?[..] {
            // Japan's national accounts write `4- 6.`
            [Digits(first, 1 | 2), Digits(last, 1 | 2)] if text.ends_with('.') => months_of_quarter(first, last),
            ref pieces => part(pieces),
        },
        _ => None,
    }
}

/// A number such as `2`, `2nd` or `Second`.
pub(super) fn count(entry: RawCell) -> Option<u32> {
    let text = entry.text();
    match text.parse::<f64>() {
        Ok(number) => (number.fract() == 0.0).then_some(number as u32),
        Err(_) => match pieces(&text).filter(|_| text.starts_with(char::is_alphanumeric))?[..] {
            [Digits(number, 1 | 2)] => Some(number),
            [Digits(quarter, 1), Digits(4, 1)] if text.ends_with("/4") => Some(quarter),
            _ => None,
        },
    }
}

/// A date that is one only under a header that says so: the financial year `15-16`, or the week `48.2020`.
pub(super) fn under(entry: RawCell, is_headed: impl Fn(fn(&Heading) -> bool) -> bool) -> Option<Stamp> {
    let RawCell::Text(text) = entry else { return None };
    match pieces(text).filter(|_| text.len() <= 10 && text.starts_with(char::is_alphanumeric))?[..] {
        [Digits(year, 2), Digits(next, 2)] if next == (year + 1) % 100 && text.contains(['-', '–', '/']) => {
            let year = year + if year <= 45 { 2000 } else { 1900 };
            (text.starts_with("FY") || is_headed(Heading::is_year)).then_some(Stamp::Pair {
                year,
                part: next,
                iso: true,
            })
        }
        [Digits(part @ 1..=53, 1 | 2), Digits(year @ 1900..=2100, 4)] => {
            is_headed(Heading::is_week).then_some(Stamp::Pair { year, part, iso: false })
        }
        _ => None,
    }
}

/// A week such as `W05` or `Week 5`.
pub(super) fn week_of_year(entry: RawCell) -> Option<(Frequency, u32)> {
    let RawCell::Text(text) = entry else { return None };
    match pieces(&east_asian::in_latin(Some(text).filter(|text| text.len() <= 12)?))?[..] {
        [Word(word), Digits(week @ 1..=53, _)] if is_any(word, WEEK) => Some((Weekly(6), week)),
        _ => None,
    }
}

fn part(pieces: &[Piece]) -> Option<(Frequency, u32)> {
    const QUARTER: &str =
        "q k t qtr quarter quartal kv kvartal kvartalet kw kwartaal kwartał trim trimestre vj vierteljahr";
    let roman = |word| (1..).zip(["I", "II", "III", "IV"]).find(|numeral| numeral.1 == word).map(|numeral| numeral.0);
    match *pieces {
        [Word(word)] if is_any(word, "annual year jj") => Some((Annual, 1)),
        [Word(word)] => roman(word).map(|n| (Quarterly, n)).or_else(|| Some((Monthly, words::month(word)?))),
        [Word(word), Digits(n, 1 | 2)] | [Digits(n, 1 | 2), Word(word)] => match n {
            1..=4 if is_any(word, QUARTER) => Some((Quarterly, n)),
            1..=12 if is_any(word, "m mm month") => Some((Monthly, n)),
            1..=2 if is_any(word, "h s half semester semestre halbjahr") => Some((HalfYearly, n)),
            _ => {
                let whole_year = [("m", 13), ("s", 3), ("a", 1), ("jj", 0)];
                whole_year.iter().any(|&(code, number)| is_any(word, code) && n == number).then_some((Annual, 1))
            }
        },
        [Word(first), Word(second)] if is_any(second, QUARTER) => {
            Some((Quarterly, roman(first).or_else(|| Some(words::month(first)?.div_ceil(3)))?))
        }
        [Word(first), Word(second)] if is_any(first, QUARTER) => {
            let spelt = || (1..).zip(["one", "two", "three", "four"]).find(|name| is_any(second, name.1));
            Some((Quarterly, roman(second).or_else(|| Some(spelt()?.0))?))
        }
        // The months say more than the number in `Q1 (Apr-Jun)`.
        [_, _, Word(_), Word(_)] => part(&pieces[..2]).and(part(&pieces[2..])).filter(|part| part.0 == Quarterly),
        [Word(first), Word(last)] => months_of_quarter(words::month(first)?, words::month(last)?),
        _ => None,
    }
}

fn months_of_quarter(first: u32, last: u32) -> Option<(Frequency, u32)> {
    (first + 2 == last && last.is_multiple_of(3)).then_some((Quarterly, last / 3))
}

/// Removes what follows a date: `[YR1960]`, `(p)`, a star, or ` p` for provisional.
fn without_note(text: &str) -> &str {
    let bracketed = text.strip_suffix([')', ']']).and_then(|rest| rest.rsplit_once(['(', '[']));
    // A bracket may also hold a part of the date, as in `1985(1)` or `1985 (Q1)`, and that must not be lost.
    let is_note = |note: &str| !note.contains(|c: char| c.is_ascii_digit()) || note.len() > 3;
    let text = match bracketed {
        Some((date, note)) if is_note(note) && part_of_year(RawCell::Text(note)).is_none() => date,
        _ => text,
    };
    let text = text.trim_end_matches(['*', '†', '¹', '²', '³', ' ']);
    text.strip_suffix(['p', 'r', 'e', 'f', 'P', 'R', 'E', 'F'])
        .filter(|rest| rest.ends_with(|c: char| c == ' ' || c.is_ascii_digit()))
        .map_or(text, str::trim_end)
}

/// Removes a time of day from after a whole date.
fn without_time(text: &str) -> &str {
    let date = text.split_once(':').and_then(|(before, _)| {
        let date = before.trim_end_matches(|c: char| c.is_ascii_digit());
        date.strip_suffix([' ', 'T']).filter(|date| date.len() >= 6 && before.len() <= date.len() + 3)
    });
    date.unwrap_or(text)
}

fn numeric(text: &str) -> Option<Stamp> {
    let (whole, fraction) = text.split_once(['.', ',']).unwrap_or((text, ""));
    if let (2, Ok(part @ 1..=12), Ok(year @ 1900..=2100), 4) =
        (whole.len(), whole.parse(), fraction.parse(), fraction.len())
        && text.contains('.')
    {
        return Some(Stamp::Pair { year, part, iso: false });
    }
    let digits = fraction.get(..fraction.len().min(6))?;
    let (whole, fraction) = (whole.parse().ok()?, if digits.is_empty() { 0 } else { digits.parse().ok()? });
    let possible = match whole {
        1000..=2500 => true,
        10_000..=73_050 => fraction == 0,
        150_001..=250_012 => fraction == 0 && (1..=53).contains(&(whole % 100)),
        15_000_101..=25_001_231 => fraction == 0 && (1..=12).contains(&(whole / 100 % 100)),
        _ => false,
    };
    possible.then_some(Stamp::Number { whole, fraction, decimals: digits.len() as u32 })
}

/// What a cell says if it is a date.
pub(super) fn parse(entry: RawCell) -> Option<Stamp> {
    let text = match entry {
        RawCell::Text(text) if text.len() <= 60 => east_asian::in_latin(text),
        RawCell::Number(value) if value >= 1000.0 => return numeric(&value.to_string()),
        _ => return None,
    };
    let text = Some(without_time(without_note(&text))).filter(|text| text.contains(|c: char| c.is_ascii_digit()))?;
    let marks = text.bytes().filter(|byte| !byte.is_ascii_digit());
    if marks.clone().count() <= 1 && marks.clone().all(|byte| byte == b'.' || byte == b',') {
        return numeric(text);
    }
    let mark = text.chars().find(|c| !c.is_ascii_digit())?;
    let pieces = pieces(text).filter(|_| text.starts_with(char::is_alphanumeric))?;
    const LEADING: &str =
        "x y yr cy mon tue wed thu fri sat sun monday tuesday wednesday thursday friday saturday sunday";
    let pieces = match &pieces[..] {
        [Word(word), rest @ ..] if is_any(word, LEADING) => rest,
        all => all,
    };
    let is_year = |year| (1000..=2500).contains(&year) || year == 9999;
    let plain = |civil| Some(Stamp::Plain(civil));
    if let [Digits(year, 4), Digits(next, 2 | 4), ref rest @ ..] | [ref rest @ .., Digits(year, 4), Digits(next, 2 | 4)] =
        *pieces
        && is_year(year)
        && (next == year + 1 || next == (year + 1) % 100)
        && let Some(part) = part(rest)
    {
        return Some(Stamp::Financial(Civil::new(year, part)));
    }
    match *pieces {
        [Digits(year, 4), Digits(first, 1 | 2), Digits(last, 1 | 2)]
            if is_year(year) && mark == '/' && text.contains('-') && text.ends_with('.') =>
        {
            plain(Civil::new(year, months_of_quarter(first, last)?))
        }
        [Word(era @ ("S" | "H" | "R")), Digits(year, 1 | 2), Digits(month @ 1..=12, 1 | 2)] if text.contains('.') => {
            plain(Civil::new(east_asian::year(&format!("{era}{year}"))?, (Monthly, month)))
        }
        [Digits(year, 4)] => numeric(&year.to_string()),
        [Digits(year, 4), Digits(month, 1 | 2), Digits(day, 1 | 2)] if is_year(year) && mark != ',' => {
            plain(Civil::day(year, month, day))
        }
        [Digits(a, i @ (1 | 2)), Digits(b, j @ (1 | 2)), Digits(year, k @ (2 | 4))] if "/-.".contains(mark) => {
            // `1.2.10` is more often a code than a date.
            let likely = if k == 4 { is_year(year) } else { mark != '.' || i + j == 4 };
            likely.then_some(Stamp::Triple { numbers: [a, b, year], mark })
        }
        [Digits(year, 4), Digits(part, digits @ (1 | 2 | 4))] if is_year(year) && (digits < 4 || part == year + 1) => {
            Some(Stamp::Pair { year, part, iso: mark == '-' && digits == 2 })
        }
        [Digits(part, 1 | 2), Digits(year, 4)] if is_year(year) && "/-".contains(mark) => {
            Some(Stamp::Pair { year, part, iso: false })
        }
        [Digits(year, 4), ref rest @ ..] | [ref rest @ .., Digits(year, 4)] if is_year(year) => {
            plain(in_year(year, rest)?)
        }
        [Digits(year, 2), Word(word), Digits(_, 1 | 2)] if word.len() == 1 => {
            plain(Civil::new(year, part(&pieces[1..])?))
        }
        [ref rest @ .., Digits(year, 2)] => plain(in_year(year, rest)?),
        _ => None,
    }
}

fn in_year(year: u32, pieces: &[Piece]) -> Option<Civil> {
    if let Some(part) = part(pieces) {
        return Some(Civil::new(year, part));
    }
    match *pieces {
        [Word(word), Digits(week, 1 | 2)] if is_any(word, WEEK) && year >= 100 => {
            Some(Civil::new(year, (Weekly(6), week)).on_sunday())
        }
        [Word(month), Digits(day, 1 | 2)] | [Digits(day, 1 | 2), Word(month)] => {
            Some(Civil::day(year, words::month(month)?, day))
        }
        [Word("M"), Digits(month, 2), Word("D"), Digits(day, 2)] => Some(Civil::day(year, month, day)),
        _ => None,
    }
}

/// Reads dates by the pattern that the caller gave, or by the general rules.
pub(super) struct Stamper(Option<String>);

impl Stamper {
    pub(super) fn new(format: Option<&str>) -> Result<Self> {
        let Some(given) = format else { return Ok(Self(None)) };
        let mut pattern = given.replace("%-", "%").replace("%F", "%Y-%m-%d");
        if !given.contains('%') {
            let spellings = [("yyyy", "%Y"), ("yy", "%y"), ("mmm", "%b"), ("mm", "%m"), ("dd", "%d")];
            pattern = spellings.iter().fold(given.to_lowercase(), |text, (from, to)| text.replace(from, to));
        }
        let known = pattern.split('%').skip(1).all(|rest| rest.starts_with(|c| "YymbBqdeHMS".contains(c)));
        ensure!(
            known && (pattern.contains("%Y") || pattern.contains("%y")),
            "`{given}` is no `date_format`: write one such as \"%d/%m/%Y\", from %Y or %y for the year, \
             %m, %b or %q for the month, its name or the quarter, and %d for the day"
        );
        Ok(Self(Some(pattern)))
    }

    pub(super) fn parse(&self, entry: RawCell) -> Option<Stamp> {
        let Some(pattern) = &self.0 else { return parse(entry) };
        let text = entry.text();
        let fitted = fit(pattern, &text).or_else(|| fit(pattern, without_time(&text))).map(Stamp::Plain);
        // A workbook's own dates, and others that leave no doubt, need no pattern.
        fitted.or_else(|| parse(entry).filter(|stamp| matches!(stamp, Stamp::Plain(_))))
    }
}

fn fit(pattern: &str, mut text: &str) -> Option<Civil> {
    let mut civil = Civil::new(0, (Annual, 1));
    let mut symbols = pattern.chars();
    while let Some(symbol) = symbols.next() {
        if symbol != '%' {
            text = text.strip_prefix(|c: char| c.eq_ignore_ascii_case(&symbol))?;
            continue;
        }
        let field = symbols.next()?;
        let length = match field {
            'b' | 'B' => text.find(|c: char| !c.is_alphabetic()).unwrap_or(text.len()),
            _ => text.bytes().take(if field == 'Y' { 4 } else { 2 }).take_while(u8::is_ascii_digit).count(),
        };
        let (piece, rest) = text.split_at(length);
        let value = if matches!(field, 'b' | 'B') { words::month(piece)? } else { piece.parse().ok()? };
        match field {
            'Y' if value < 1000 => return None,
            'Y' | 'y' => civil.year = value,
            'q' => (civil.frequency, civil.part) = (Quarterly, value),
            'm' | 'b' | 'B' => (civil.frequency, civil.part) = (civil.frequency.max(Monthly), value),
            'd' | 'e' => (civil.frequency, civil.day) = (Daily, value),
            _ => {}
        }
        text = rest;
    }
    text.is_empty().then_some(civil)
}

/// Why a year has no such week.
pub(super) fn not_iso(place: &str, text: &str) -> crate::Error {
    crate::Error::new(format!(
        "{place}: `{text}` is no ISO week, so the weeks may be counted in another way, as from week 0 or by the CDC; \
         add a column `date` with each week's last day, or correct it"
    ))
}
