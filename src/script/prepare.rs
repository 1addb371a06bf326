//! Cures the traps of stock Rhai that lie in its syntax, before it parses anything.
//!
//! Some forms are refused. Others get a few characters inserted, which `Sources` leaves out of any message.

use std::collections::HashSet;

use super::lexer::{Kind, Token, tokens};

/// A function that returns its argument: a copy, where the variable itself would stay locked.
pub(super) const COPY: &str = "__copy";

/// Methods that call a closure.
const CALLING: [&str; 11] =
    ["map", "filter", "reduce", "reduce_rev", "some", "all", "find", "find_map", "index_of", "zip", "combine"];
/// Stock methods, besides those, that leave their value as it is.
const READING: [&str; 4] = ["keys", "values", "extract", "split"];
const KEYWORDS: [&str; 12] =
    ["if", "else", "in", "return", "throw", "while", "until", "switch", "break", "do", "loop", "this"];

/// Text to insert, by byte offset and in order.
pub(super) type Insertions = Vec<(usize, String)>;

/// The insertions for a script, or the offset of a form that is refused and what to write instead.
/// `is_native` tells the functions that never change their arguments.
pub(super) fn prepare(source: &str, is_native: impl Fn(&str) -> bool) -> Result<Insertions, (usize, String)> {
    let code = Code(tokens(source).into_iter().filter(|token| token.kind != Kind::Comment).collect());
    let mut insertions = Vec::new();
    let has_closures = code.0.iter().any(|token| matches!(token.text, "|" | "||"));
    for (at, token) in code.0.iter().enumerate() {
        if let Some(advice) = code.refusal(at) {
            return Err((token.span.start, advice.to_owned()));
        }
        if token.text == "for" && has_closures {
            insertions.extend(code.fresh_loop_variables(at));
        } else if code.locks_while_calling(at, &is_native) {
            insertions.extend([(token.span.start, format!("{COPY}(")), (token.span.end, ")".to_owned())]);
        }
    }
    insertions.sort_by_key(|insertion| insertion.0);
    Ok(insertions)
}

/// The names in calls of `arg`, if the text shows them all.
pub(super) fn argument_names(source: &str) -> Option<HashSet<&str>> {
    let code = Code(tokens(source).into_iter().filter(|token| token.kind != Kind::Comment).collect());
    let calls = (0..code.0.len()).filter(|&at| matches!(code.text(at), "arg" | "include") && code.text(at + 1) == "(");
    calls
        .map(|at| {
            code.text(at + 2)
                .strip_prefix('"')?
                .strip_suffix('"')
                .filter(|_| code.text(at) == "arg" && code.text(at + 3) == ",")
        })
        .collect()
}

struct Code<'a>(Vec<Token<'a>>);

impl<'a> Code<'a> {
    fn text(&self, at: usize) -> &'a str {
        self.0.get(at).map_or("", |token| token.text)
    }

    fn before(&self, at: usize) -> &'a str {
        self.text(at.wrapping_sub(1))
    }

    fn is_name(&self, at: usize) -> bool {
        self.0.get(at).is_some_and(|token| token.kind == Kind::Word && !KEYWORDS.contains(&token.text))
    }

    /// The position after the token at `at` or, if it opens a bracket, after that is closed.
    fn after(&self, mut at: usize) -> usize {
        let mut depth = 0;
        while at < self.0.len() {
            match self.text(at) {
                "(" | "[" | "{" | "#{" | "${" => depth += 1,
                ")" | "]" | "}" => depth -= 1,
                _ => (),
            }
            at += 1;
            if depth <= 0 {
                break;
            }
        }
        at
    }

    /// The end of the chain `a.b(c)[d]` that starts at `at`, and the methods that it calls.
    fn chain(&self, at: usize) -> (usize, Vec<&'a str>) {
        let (mut end, mut methods) = (self.after(at), Vec::new());
        loop {
            match self.text(end) {
                "(" | "[" => end = self.after(end),
                "." | "?." => {
                    methods.extend((self.text(end + 2) == "(").then(|| self.text(end + 1)));
                    end += 2;
                }
                _ => return (end, methods),
            }
        }
    }

    fn refusal(&self, at: usize) -> Option<&'static str> {
        let follows_value = || {
            at > 0
                && (self.is_name(at - 1)
                    || matches!(self.before(at), ")" | "]" | "this")
                    || matches!(self.0[at - 1].kind, Kind::Number | Kind::Text))
        };
        match self.text(at) {
            "^" | "^=" => Some("`^` is not a power here; write `**`, as in `2 ** 3`"),
            "-" if !follows_value() && self.before(at) != "**" && self.text(self.chain(at + 1).0) == "**" => {
                Some("a minus sign before `**` is ambiguous; write `-(x ** 2)` or `(-x) ** 2`")
            }
            "-" if self.before(at) == "**" && self.text(self.chain(at + 1).0) == "**" => {
                Some("a minus sign between two `**` is ambiguous; add brackets")
            }
            "import" if self.before(at) != "." && self.text(at + 1) != ":" => Some(
                "there is no `import`; write `include(\"file.rhai\")`, which keeps that script's functions and variables",
            ),
            _ => None,
        }
    }

    /// Rhai keeps one variable for a whole `for` loop, so closures made in it would all see its last value.
    /// Declaring it again inside the body gives each pass its own.
    fn fresh_loop_variables(&self, at: usize) -> Option<(usize, String)> {
        let names =
            if self.text(at + 1) == "(" { vec![self.text(at + 2), self.text(at + 4)] } else { vec![self.text(at + 1)] };
        let mut body = self.after(at + 1);
        if self.text(body) != "in" {
            return None;
        }
        // Blocks that belong to an `if` or `switch` in the loop's range come before its body.
        let mut inner_blocks = 0;
        while self.text(body) != "{" || inner_blocks > 0 {
            match self.text(body) {
                "" => return None,
                "if" | "switch" => inner_blocks += 1,
                "else" if self.text(body + 1) == "{" => inner_blocks += 1,
                "{" => inner_blocks -= 1,
                _ => (),
            }
            body = self.after(body);
        }
        let captures = (body..self.after(body)).any(|inside| matches!(self.text(inside), "|" | "||"));
        captures.then(|| (self.0[body].span.end, names.iter().map(|name| format!("let {name} = {name};")).collect()))
    }

    /// Rhai locks a variable for the whole of `data.names().map(|name| data[name])`, and the closure then cannot read it.
    /// Where nothing in the chain could change the variable, the chain can start from a copy.
    fn locks_while_calling(&self, at: usize, is_native: impl Fn(&str) -> bool) -> bool {
        if !self.is_name(at) || matches!(self.before(at), "." | "?." | "::") || !matches!(self.text(at + 1), "." | "[")
        {
            return false;
        }
        let (end, methods) = self.chain(at);
        let Some(calling) = methods.iter().position(|method| CALLING.contains(method)) else { return false };
        let reads_only = methods[..calling].iter().all(|method| READING.contains(method) || is_native(method));
        reads_only && (self.text(at + 1) == "." || (at + 1..end).any(|inside| self.text(inside) == self.text(at)))
    }
}
