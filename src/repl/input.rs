//! Where entries come from, and where one ends.

use std::io::{BufRead, BufReader, Stdin};

use crate::script::Session;
use crate::script::code::Code;
use crate::script::lexer::{Kind, tokens};
use crate::{Error, Result};

pub(super) trait Input {
    /// The next entry, or None when there are no more.
    fn entry(&mut self, session: &Session) -> Result<Option<String>>;
}

/// Whether an entry must go on: a bracket, comment or backtick is open, or the last token needs something after it.
pub(crate) fn is_unfinished(text: &str) -> bool {
    let (all, code) = (tokens(text), Code::new(text));
    let Some(last) = all.last() else { return false };
    // A quote that is not closed has swallowed the rest of its line, brackets and all.
    let quote = last.text.chars().next().filter(|&first| last.kind == Kind::Text && matches!(first, '"' | '\''));
    if quote.is_some_and(|quote| !last.text[1..].ends_with([quote, '\\'])) {
        return false;
    }
    // Text or a comment that is still open would take in another line.
    let is_open = tokens(&format!("{text}\n;")).last().is_some_and(|next| next.kind != Kind::Symbol)
        || (last.text.starts_with("///") && !last.text.starts_with("////"));
    let end = code.len();
    let needs_more = match code.before(end) {
        ";" | ")" | "]" | "}" | "?" | "#" | "%" => false,
        "else" | "in" => true,
        // `x++` and `%>%` are mistakes to report now.
        "+" | "-" if code.before(end - 1) == code.before(end) => false,
        _ => code.is(end.wrapping_sub(1), Kind::Symbol),
    };
    let lacks_body =
        code.statements().last().is_some_and(|last| code.text(last.start) == "fn" && code.before(end) == ")");
    let is_other_comment = end > 0 && matches!(code.text(0), "#" | "%" | "?");
    !is_other_comment && (is_open || needs_more || lacks_body || code.enclosing(end).is_some())
}

/// Whether code can only be the rest of the entry before it.
pub(crate) fn carries_on(next: &Code) -> bool {
    matches!(next.text(0), "else" | "catch") || (next.text(0) == "." && next.is_name(1))
}

/// Entries from a pipe or a file, with no prompt.
pub(super) struct Piped(BufReader<Stdin>);

impl Piped {
    pub(super) fn new() -> Self {
        Self(BufReader::with_capacity(1 << 20, std::io::stdin()))
    }

    /// Whether the next line carries on the last. It does not wait for one: another program may be waiting for us.
    fn continues(&self) -> bool {
        let next = String::from_utf8_lossy(&self.0.buffer()[..self.0.buffer().len().min(200)]);
        carries_on(&Code::new(&next))
    }
}

impl Input for Piped {
    fn entry(&mut self, _: &Session) -> Result<Option<String>> {
        let mut entry = String::new();
        loop {
            let mut line = Vec::new();
            self.0
                .read_until(b'\n', &mut line)
                .map_err(|cause| Error::new(format!("cannot read the input: {cause}")))?;
            entry += &String::from_utf8_lossy(&line);
            if line.is_empty() || !(is_unfinished(entry.trim_end()) || self.continues()) {
                return Ok((!entry.is_empty()).then(|| entry.trim_end().to_owned()));
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_entry_goes_on_only_while_it_must() {
        let open = ["f(1,", "let x =", "data.", "|past|", "`a ${x}", "`a\nb", "/* a", "fn f(x)", "[1, // ]", "/// doc"];
        for text in open {
            assert!(is_unfinished(text), "{text}");
        }
        for text in
            ["", "f(1)", "\"(\"", "`a ${x}`", "x // (", "print(\"a)", "1)", "x++", "# a (note", "/* a */", "\"\""]
        {
            assert!(!is_unfinished(text), "{text}");
        }
    }
}
