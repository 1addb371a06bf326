//! Splits script text into tokens without parsing it. It accepts anything, finished or not.

use std::ops::Range;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    /// A name or a keyword.
    Word,
    Number,
    /// A quoted string or character.
    Text,
    /// A part of a backtick string outside its `${...}`, with any opening or closing backtick.
    Template,
    Comment,
    Symbol,
}

#[derive(Clone, Debug)]
pub(crate) struct Token<'a> {
    pub(crate) kind: Kind,
    pub(crate) text: &'a str,
    /// In bytes.
    pub(crate) span: Range<usize>,
}

const SYMBOLS: [&str; 26] = [
    "**=", "..=", "<<=", ">>=", "**", "..", "==", "!=", "<=", ">=", "&&", "||", "+=", "-=", "*=", "/=", "%=", "^=",
    "|=", "&=", "=>", "::", "??", "?.", "#{", "<-",
];

/// The tokens of `source`, in order. Inside a backtick string, `${` and its `}` are Symbols around the code.
pub(crate) fn tokens(source: &str) -> Vec<Token<'_>> {
    let mut tokens = Vec::new();
    // For each open brace, whether it returns to a backtick string.
    let mut braces: Vec<bool> = Vec::new();
    let (mut at, mut in_template) = (0, false);
    while let Some(first) = source[at..].chars().next() {
        let rest = &source[at..];
        let (kind, length) = match first {
            _ if in_template && rest.starts_with("${") => {
                braces.push(true);
                in_template = false;
                (Kind::Symbol, 2)
            }
            _ if in_template || first == '`' => {
                let (length, closed) = template_part(rest, usize::from(!in_template));
                in_template = !closed;
                (Kind::Template, length)
            }
            _ if first.is_whitespace() => {
                at += first.len_utf8();
                continue;
            }
            _ if rest.starts_with("//") || (at == 0 && rest.starts_with("#!")) => {
                (Kind::Comment, rest.find('\n').unwrap_or(rest.len()))
            }
            '/' if rest.starts_with("/*") => (Kind::Comment, block_comment(rest)),
            '"' | '\'' => (Kind::Text, quoted(rest, first)),
            '#' if rest.trim_start_matches('#').starts_with('"') => (Kind::Text, raw_string(rest)),
            '0'..='9' => (Kind::Number, number(rest)),
            _ if first.is_alphabetic() || first == '_' => {
                (Kind::Word, rest.find(|c: char| !c.is_alphanumeric() && c != '_').unwrap_or(rest.len()))
            }
            _ => {
                let length = SYMBOLS
                    .iter()
                    .find(|symbol| rest.starts_with(**symbol))
                    .map_or(first.len_utf8(), |symbol| symbol.len());
                match &rest[..length] {
                    "{" | "#{" => braces.push(false),
                    "}" => in_template = braces.pop().unwrap_or(false),
                    _ => (),
                }
                (Kind::Symbol, length)
            }
        };
        tokens.push(Token { kind, text: &rest[..length], span: at..at + length });
        at += length;
    }
    tokens
}

/// The length up to the next `${` or through the closing backtick, and whether it was the latter.
fn template_part(text: &str, skip: usize) -> (usize, bool) {
    let (bytes, mut at) = (text.as_bytes(), skip);
    loop {
        match &bytes[at..] {
            [] | [b'$', b'{', ..] => return (at, false),
            [b'`', b'`', ..] | [b'\\', b'$', ..] => at += 2,
            [b'`', ..] => return (at + 1, true),
            _ => at += 1,
        }
    }
}

fn block_comment(text: &str) -> usize {
    let (bytes, mut at, mut depth) = (text.as_bytes(), 2, 1);
    while depth > 0 && at < bytes.len() {
        (at, depth) = match &bytes[at..] {
            [b'/', b'*', ..] => (at + 2, depth + 1),
            [b'*', b'/', ..] => (at + 2, depth - 1),
            _ => (at + 1, depth),
        };
    }
    at
}

/// An unclosed string ends with its line.
fn quoted(text: &str, quote: char) -> usize {
    let mut escaped = false;
    for (at, c) in text.char_indices().skip(1) {
        match c {
            '\n' if !escaped => return at,
            _ if c == quote && !escaped => return at + 1,
            _ => escaped = c == '\\' && !escaped,
        }
    }
    text.len()
}

fn raw_string(text: &str) -> usize {
    let hashes = text.len() - text.trim_start_matches('#').len();
    text[hashes + 1..].find(&format!("\"{}", &text[..hashes])).map_or(text.len(), |end| end + 2 * hashes + 2)
}

fn number(text: &str) -> usize {
    let bytes = text.as_bytes();
    let digit_follows = |at: usize| bytes.get(at + 1).is_some_and(u8::is_ascii_digit);
    let belongs = |at: usize| match bytes[at] {
        b'.' => digit_follows(at),
        b'+' | b'-' => matches!(bytes[at - 1], b'e' | b'E') && digit_follows(at) && !text.starts_with("0x"),
        byte => byte.is_ascii_alphanumeric() || byte == b'_',
    };
    (1..bytes.len()).find(|&at| !belongs(at)).unwrap_or(bytes.len())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn code_inside_a_template_is_code_and_the_rest_is_text() {
        let texts: Vec<&str> =
            tokens("f(`é^${#{a: 1e-3}.a}^`, \"\\\"^\") // ^").iter().map(|token| token.text).collect();
        assert_eq!(
            texts,
            ["f", "(", "`é^", "${", "#{", "a", ":", "1e-3", "}", ".", "a", "}", "^`", ",", "\"\\\"^\"", ")", "// ^"]
        );
    }
}
