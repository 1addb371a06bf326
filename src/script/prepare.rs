//! Cures the traps of stock Rhai that lie in its syntax, before it parses anything.
//!
//! Some forms are refused. Others get a few characters inserted, which `Sources` leaves out of any message.

use std::collections::HashSet;
use std::ops::Range;

use super::code::{Code, is_reserved};
use super::lexer::Kind;

/// A function that returns its argument: a copy, where the variable itself would stay locked.
pub(super) const COPY: &str = "__copy";
/// A function that makes a whole number of a decimal that is one, since `switch` tells 2 from 2.0.
pub(super) const WHOLE: &str = "__whole";
/// A function that returns its argument, unless that has grown past the limit.
pub(super) const BOUNDED: &str = "__bounded";
/// What `_` becomes, since Rhai does not take it as a name.
pub(super) const LAST: &str = "_last";

/// Methods that call a closure.
const CALLING: [&str; 11] =
    ["map", "filter", "reduce", "reduce_rev", "some", "all", "find", "find_map", "index_of", "zip", "combine"];
/// Stock methods, besides those, that leave their value as it is.
const READING: [&str; 4] = ["keys", "values", "extract", "split"];

/// Text to insert, by byte offset and in order.
pub(super) type Insertions = Vec<(usize, String)>;

/// The insertions for a script, or the offset of a form that is refused and what to write instead.
/// `is_native` tells the functions that never change their arguments.
pub(super) fn prepare(source: &str, is_native: impl Fn(&str) -> bool) -> Result<Insertions, (usize, String)> {
    let code = Code::new(source);
    let mut insertions = Vec::new();
    let has_closures = code.0.iter().any(|token| matches!(token.text, "|" | "||"));
    for (at, token) in code.0.iter().enumerate() {
        if let Some(advice) = code.refusal(at) {
            return Err((token.span.start, advice.to_owned()));
        }
        if let Some(tokens) = code.growing_value(at, source) {
            let span = code.span(&tokens);
            insertions.extend([(span.start, format!(" {BOUNDED}(")), (span.end, ")".to_owned())]);
        }
        if token.text == "for" && has_closures {
            insertions.extend(code.fresh_loop_variables(at));
        } else if let Some(body) = (token.text == "switch").then(|| code.block_after(at + 1)).flatten() {
            insertions.extend([(token.span.end, format!(" {WHOLE}(")), (code.0[body].span.start, ")".to_owned())]);
        } else if token.text == "_" && !matches!(code.text(at + 1), "=>" | "if") {
            insertions.push((token.span.end, LAST[1..].to_owned()));
        } else if code.text(at + 1) == ":" && matches!(code.before(at), "#{" | ",") && is_reserved(token.text) {
            insertions.extend([token.span.start, token.span.end].map(|end| (end, "\"".to_owned())));
        } else if code.locks_while_calling(at, &is_native) {
            insertions.extend([(token.span.start, format!("{COPY}(")), (token.span.end, ")".to_owned())]);
        }
    }
    Ok(in_order(insertions))
}

/// By offset, and with a closing bracket after anything else that goes in the same place.
pub(super) fn in_order(mut insertions: Insertions) -> Insertions {
    insertions.sort_by_key(|(offset, text)| (*offset, text == ")"));
    insertions
}

/// The names in calls of `arg`, if the text shows them all.
pub(super) fn argument_names(source: &str) -> Option<HashSet<&str>> {
    let code = Code::new(source);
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

impl<'a> Code<'a> {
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

    /// The tokens of a value that starts here and may hold copies of variables, so that a loop could double it: an
    /// array, map or template with a name in it, or a variable that is assigned to an entry.
    fn growing_value(&self, at: usize, source: &str) -> Option<Range<usize>> {
        let (end, closer) = match self.text(at) {
            "[" if !self.follows_value(at) && !matches!(self.before(at), "}" | "?" | "let" | "const" | "for") => {
                (self.after(at), "]")
            }
            "#{" => (self.after(at), "}"),
            "`" if self.text(at + 1) == "${" && !self.ends_interpolation(at.wrapping_sub(1)) => {
                let mut end = at + 1;
                while self.text(end) == "${" {
                    end = self.after(end);
                    end += usize::from(self.text(end) == "`");
                }
                (end, "`")
            }
            _ if self.is_name(at) && self.before(at) == "=" => {
                let is_entry = self.before(at - 1) == "]" || self.before(at.wrapping_sub(2)) == ".";
                let end = self.chain(at).0;
                return (is_entry && matches!(self.text(end), ";" | "}")).then_some(at..end);
            }
            _ => return None,
        };
        let is_variable =
            |inside: usize| self.is_name(inside) && self.text(inside) != "false" && self.text(inside + 1) != ":";
        let is_closed = self.before(end) == closer && source[self.span(&(at..end))].ends_with(closer);
        (is_closed && (at..end).any(is_variable)).then_some(at..end)
    }

    fn ends_interpolation(&self, at: usize) -> bool {
        self.text(at) == "}" && self.enclosing(at).is_some_and(|open| self.text(open) == "${")
    }

    fn refusal(&self, at: usize) -> Option<&'static str> {
        match self.text(at) {
            "^" | "^=" => Some("`^` is not a power here; write `**`, as in `2 ** 3`"),
            "-" if !self.follows_value(at) && self.before(at) != "**" && self.text(self.chain(at + 1).0) == "**" => {
                Some("a minus sign before `**` is ambiguous; write `-(x ** 2)` or `(-x) ** 2`")
            }
            "-" if self.before(at) == "**" && self.text(self.chain(at + 1).0) == "**" => {
                Some("a minus sign between two `**` is ambiguous; add brackets")
            }
            "-" if !self.follows_value(at)
                && self.is(at + 1, Kind::Number)
                && self.text(at + 2) == "."
                && self.is_name(at + 3) =>
            {
                Some("a minus sign before a number's method is ambiguous; write `-exp(2)` or `exp(-2)`")
            }
            "<-" => Some(
                "there is no `<-`; write `let x = ...` for a new variable and `x = ...` to change one, \
                 or `x < -1` to compare",
            ),
            number if self.is(at, Kind::Number) && matches!(self.text(at + 1), "=>" | "|") && self.is_case(at) => {
                let is_whole = number.parse::<i64>().is_err() && number.parse::<f64>().is_ok_and(|x| x.fract() == 0.0);
                is_whole.then_some("write a whole number's case without a point; `2 =>` also matches 2.0")
            }
            "import" if self.before(at) != "." && self.text(at + 1) != ":" => Some(
                "there is no `import`; write `include(\"file.rhai\")`, which keeps that script's \
                 functions and variables",
            ),
            _ => None,
        }
    }

    fn is_case(&self, at: usize) -> bool {
        (at + 1..).step_by(2).map(|next| self.text(next)).find(|&next| next != "|") == Some("=>")
    }

    /// Rhai keeps one variable for a whole `for` loop, so closures made in it would all see its last value.
    /// Declaring it again inside the body gives each pass its own.
    fn fresh_loop_variables(&self, at: usize) -> Option<(usize, String)> {
        let names =
            if self.text(at + 1) == "(" { vec![self.text(at + 2), self.text(at + 4)] } else { vec![self.text(at + 1)] };
        let range = Some(self.after(at + 1)).filter(|&range| self.text(range) == "in")?;
        let body = self.block_after(range)?;
        let names = names.into_iter().map(|name| if name == "_" { LAST } else { name });
        let captures = (body..self.after(body)).any(|inside| matches!(self.text(inside), "|" | "||"));
        captures.then(|| (self.0[body].span.end, names.map(|name| format!("let {name} = {name};")).collect()))
    }

    /// Rhai locks a variable for the whole of `data.names().map(|name| data[name])`, so the closure cannot read it.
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
