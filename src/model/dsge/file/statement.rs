//! Where a MATLAB statement starts and ends.

use crate::model::dsge::scanner::{Scanner, Token};

/// Offsets are in the whole text.
pub(super) struct Statement<'a> {
    /// Its first word; empty if it starts with something else.
    pub(super) first: &'a str,
    pub(super) text: &'a str,
    pub(super) start: usize,
    pub(super) end: usize,
    /// Its `=`, if it assigns.
    pub(super) equals: Option<usize>,
    pub(super) line: usize,
}

impl<'a> Statement<'a> {
    pub(super) fn at(whole: &'a str, start: usize, line: usize) -> Self {
        let rest = &whole[start..];
        let first = if let Token::Name(name) = Scanner::new(rest).peek() { name } else { "" };
        let (length, equals) =
            if matches!(first, "else" | "otherwise" | "try") { (first.len(), None) } else { extent(rest) };
        Self { first, text: &rest[..length], start, end: start + length, equals: equals.map(|at| start + at), line }
    }

    /// What stands before its `=`.
    pub(super) fn left(&self) -> &'a str {
        &self.text[..self.equals.map_or(0, |equals| equals - self.start)]
    }

    /// What stands after its `=`, or all of it.
    pub(super) fn right(&self) -> &'a str {
        self.text[self.equals.map_or(0, |equals| equals + 1 - self.start)..].trim()
    }

    pub(super) fn opens_block(&self) -> bool {
        matches!(self.first, "for" | "parfor" | "if" | "elseif" | "while" | "case")
    }

    /// The variables that it assigns to, in whole or in part.
    pub(super) fn targets(&self) -> Vec<&'a str> {
        // A condition may have a statement behind it on its line.
        let last = self.equals.and(self.text.rfind('=')).filter(|_| self.opens_block());
        let is_several = self.left().starts_with('[') || self.opens_block();
        names(last.map_or(self.left(), |last| &self.text[..last]))
            .take(if is_several { usize::MAX } else { 1 })
            .collect()
    }
}

/// The statements of a text, without its comments or their lines' numbers. One of Dynare's ends with its line too.
pub(super) fn statements(text: &str) -> impl Iterator<Item = Statement<'_>> {
    let mut scanner = Scanner::new(text);
    std::iter::from_fn(move || {
        while scanner.take(";") || scanner.take(",") {}
        let start = Some(scanner.offset()).filter(|_| scanner.peek() != Token::End)?;
        let statement = Statement::at(text, start, 0);
        scanner.resume(statement.end.max(start + 1));
        Some(statement)
    })
}

/// The words in some code, in quotes or not.
pub(super) fn names(text: &str) -> impl Iterator<Item = &str> {
    let words = text.split(|letter: char| !letter.is_ascii_alphanumeric() && letter != '_');
    words.filter(|word| word.starts_with(char::is_alphabetic))
}

/// Whether an apostrophe after this character transposes, and so opens no text.
fn ends_value(letter: char) -> bool {
    letter.is_ascii_alphanumeric() || "_)]}.".contains(letter)
}

/// The words in some code that are not in quotes.
pub(super) fn unquoted_names(text: &str) -> Vec<&str> {
    let (mut quote, mut previous) = (None, ' ');
    let is_quoted = |letter: char| {
        let was_open = quote.is_some();
        quote = match (quote, letter) {
            (Some(open), _) => Some(open).filter(|&open| open != letter),
            (None, '\'') if ends_value(previous) => None,
            (None, _) => Some(letter).filter(|letter| "'\"".contains(*letter)),
        };
        previous = letter;
        was_open || quote.is_some()
    };
    text.split(is_quoted).flat_map(names).collect()
}

/// The length of the statement that `text` starts with, and the position of its `=` if it assigns.
pub(super) fn extent(text: &str) -> (usize, Option<usize>) {
    let bytes = text.as_bytes();
    let (mut i, mut depth, mut quote, mut equals) = (0, 0usize, None, None);
    while let Some(&byte) = bytes.get(i) {
        let (previous, rest) = (if i > 0 { bytes[i - 1] } else { b' ' }, &bytes[i..]);
        match byte {
            b'\n' => break,
            _ if quote.is_some() => quote = quote.filter(|&open| open != byte),
            b'\'' if ends_value(previous.into()) => {}
            b'\'' | b'"' => quote = Some(byte),
            b'(' | b'[' | b'{' => depth += 1,
            b')' | b']' | b'}' => depth = depth.saturating_sub(1),
            b';' | b',' if depth == 0 => break,
            b'=' if depth == 0 && !b"=<>~!".contains(&previous) && !rest.starts_with(b"==") => {
                equals = equals.or(Some(i))
            }
            b'%' => break,
            _ if rest.starts_with(b"//") || rest.starts_with(b"/*") => break,
            _ if rest.starts_with(b"...") => i += rest.iter().position(|&byte| byte == b'\n').unwrap_or(rest.len() - 1),
            _ => {}
        }
        i += 1;
    }
    (i, equals)
}
