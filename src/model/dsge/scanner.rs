//! Tokens of a model file or a macro expression, read one at a time.

use std::fmt::{self, Display};

use crate::Result;
use crate::error::{bail, ensure};

/// How deep brackets, macro blocks and included files may nest.
pub(super) const NESTING: usize = 100;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Token<'a> {
    Name(&'a str),
    Number(f64),
    /// Between quotes, or a TeX name between dollars.
    Text(&'a str),
    Symbol(&'a str),
    End,
}

impl Display for Token<'_> {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Symbol("/*") => write!(out, "a comment that is never closed"),
            Self::Name(text) | Self::Symbol(text) => write!(out, "`{}`", text.escape_debug()),
            Self::Number(value) => write!(out, "`{value}`"),
            Self::Text(_) => write!(out, "quoted text"),
            Self::End => write!(out, "nothing more"),
        }
    }
}

#[derive(Clone)]
pub(super) struct Scanner<'a> {
    text: &'a str,
    next: Token<'a>,
    /// Where the token last taken starts, and where the next one starts and ends.
    last: usize,
    start: usize,
    end: usize,
}

impl<'a> Scanner<'a> {
    pub(super) fn new(text: &'a str) -> Self {
        let mut scanner = Self { text, next: Token::End, last: 0, start: 0, end: 0 };
        scanner.resume(0);
        scanner
    }

    pub(super) fn peek(&self) -> Token<'a> {
        self.next
    }

    /// Where the next token starts.
    pub(super) fn offset(&self) -> usize {
        self.start
    }

    /// Where the token last taken starts, which is where an error is reported.
    pub(super) fn last_offset(&self) -> usize {
        self.last
    }

    pub(super) fn advance(&mut self) -> Token<'a> {
        let token = self.next;
        self.resume(self.end);
        token
    }

    /// Whether the next token is this symbol or keyword. Keywords may be in either case.
    pub(super) fn at(&self, word: &str) -> bool {
        matches!(self.next, Token::Name(text) | Token::Symbol(text) if text.eq_ignore_ascii_case(word))
    }

    /// Takes the symbol or keyword if it is next.
    pub(super) fn take(&mut self, word: &str) -> bool {
        let found = self.at(word);
        if found {
            self.advance();
        }
        found
    }

    pub(super) fn expect(&mut self, word: &str) -> Result<()> {
        ensure!(self.take(word), "expected `{word}`, found {}", self.next);
        Ok(())
    }

    pub(super) fn name(&mut self) -> Result<&'a str> {
        match self.advance() {
            Token::Name(name) => Ok(name),
            other => bail!("expected a name, found {other}"),
        }
    }

    /// Goes on from this offset.
    pub(super) fn resume(&mut self, offset: usize) {
        let rest = skip_blanks(&self.text[offset..]);
        let (token, length) = token(rest);
        (self.last, self.start) = (self.start, self.text.len() - rest.len());
        (self.next, self.end) = (token, self.start + length);
    }
}

fn skip_blanks(mut text: &str) -> &str {
    loop {
        // A no-break space in Latin-1 arrives as the replacement character; old DOS files end with Ctrl-Z.
        text = text.trim_start_matches(|c: char| c.is_whitespace() || matches!(c, '\u{fffd}' | '\u{feff}' | '\x1a'));
        if text.starts_with("//") || text.starts_with('%') || text.starts_with("...") {
            text = text.split_once('\n').map_or("", |(_, rest)| rest);
        } else if let Some((_, rest)) = text.strip_prefix("/*").and_then(|comment| comment.split_once("*/")) {
            text = rest;
        } else {
            return text;
        }
    }
}

fn token(text: &str) -> (Token<'_>, usize) {
    let Some(first) = text.chars().next() else { return (Token::End, 0) };
    let bytes = text.as_bytes();
    let run = |from: usize, test: fn(&u8) -> bool| from + bytes[from..].iter().take_while(|byte| test(byte)).count();
    if first.is_ascii_alphabetic() || first == '_' {
        let end = run(0, |byte| byte.is_ascii_alphanumeric() || *byte == b'_');
        return (Token::Name(&text[..end]), end);
    }
    if first.is_ascii_digit() || (first == '.' && bytes.get(1).is_some_and(u8::is_ascii_digit)) {
        let mut end = run(0, u8::is_ascii_digit);
        if bytes.get(end) == Some(&b'.') {
            end = run(end + 1, u8::is_ascii_digit);
        }
        if matches!(bytes.get(end), Some(b'e' | b'E' | b'd' | b'D')) {
            let digits = end + 1 + usize::from(matches!(bytes.get(end + 1), Some(b'+' | b'-')));
            if bytes.get(digits).is_some_and(u8::is_ascii_digit) {
                end = run(digits, u8::is_ascii_digit);
            }
        }
        return (Token::Number(text[..end].replace(['d', 'D'], "e").parse().unwrap_or(f64::NAN)), end);
    }
    if matches!(first, '\'' | '"' | '$')
        && let Some(length) = text[1..].find(first)
    {
        return (Token::Text(&text[1..=length]), length + 2);
    }
    if text.starts_with("/*") {
        return (Token::Symbol("/*"), text.len());
    }
    let double = ["==", "!=", "~=", "<=", ">=", "&&", "||"].iter().any(|symbol| text.starts_with(symbol));
    let length = if double { 2 } else { first.len_utf8() };
    (Token::Symbol(&text[..length]), length)
}
