//! What can be told about script text from its tokens alone, whether or not it parses.

use std::ops::Range;

use super::lexer::{Kind, Token, tokens};

pub(crate) const KEYWORDS: [&str; 21] = [
    "break", "catch", "const", "continue", "do", "else", "fn", "for", "if", "in", "let", "loop", "private", "return",
    "switch", "this", "throw", "true", "try", "until", "while",
];

/// Whether Rhai keeps this word back, though it gives it no meaning that scripts use.
pub(super) fn is_reserved(word: &str) -> bool {
    let reserved = "var with default new use is match case module shared eval call static public package super async \
                    await yield spawn thread sync void goto protected export as null nil";
    reserved.split(' ').any(|known| known == word)
}

/// The tokens of a text, without its comments. Positions count tokens; one out of range reads as empty.
/// Every part of a backtick string reads as one backtick, so that its words are never taken for code.
pub(crate) struct Code<'a>(pub(crate) Vec<Token<'a>>);

impl<'a> Code<'a> {
    pub(crate) fn new(source: &'a str) -> Self {
        let masked = |token: Token<'a>| if token.kind == Kind::Template { Token { text: "`", ..token } } else { token };
        Self(tokens(source).into_iter().filter(|token| token.kind != Kind::Comment).map(masked).collect())
    }

    pub(crate) fn len(&self) -> usize {
        self.0.len()
    }

    pub(crate) fn text(&self, at: usize) -> &'a str {
        self.0.get(at).map_or("", |token| token.text)
    }

    pub(crate) fn before(&self, at: usize) -> &'a str {
        self.text(at.wrapping_sub(1))
    }

    pub(crate) fn is(&self, at: usize, kind: Kind) -> bool {
        self.0.get(at).is_some_and(|token| token.kind == kind)
    }

    pub(crate) fn is_name(&self, at: usize) -> bool {
        self.is(at, Kind::Word) && !KEYWORDS.contains(&self.text(at))
    }

    /// Whether a value ends just before this token.
    pub(crate) fn follows_value(&self, at: usize) -> bool {
        let last = at.wrapping_sub(1);
        self.is_name(last)
            || matches!(self.text(last), ")" | "]" | "this" | "true")
            || self.is(last, Kind::Number)
            || self.is(last, Kind::Text)
            || self.is(last, Kind::Template)
    }

    /// The token at a byte offset, or the first one after it.
    pub(crate) fn at_offset(&self, offset: usize) -> usize {
        self.0.partition_point(|token| token.span.end <= offset)
    }

    /// The bytes of some tokens, of which there is at least one.
    pub(crate) fn span(&self, tokens: &Range<usize>) -> Range<usize> {
        self.0[tokens.start].span.start..self.0[tokens.end - 1].span.end
    }

    /// 1 for a token that opens a bracket, -1 for one that closes it.
    fn nesting(&self, at: usize) -> i32 {
        match self.text(at) {
            "(" | "[" | "{" | "#{" | "${" => 1,
            ")" | "]" | "}" => -1,
            _ => 0,
        }
    }

    /// The position after the token at `at` or, if it opens a bracket, after that is closed.
    pub(crate) fn after(&self, mut at: usize) -> usize {
        let mut depth = 0;
        while at < self.len() {
            depth += self.nesting(at);
            at += 1;
            if depth <= 0 {
                break;
            }
        }
        at
    }

    /// The innermost bracket that is open just before this token.
    pub(crate) fn enclosing(&self, at: usize) -> Option<usize> {
        let mut depth = 0;
        (0..at).rev().find(|&earlier| {
            depth += self.nesting(earlier);
            depth > 0
        })
    }

    /// The function in whose brackets this token lies, at any depth.
    pub(crate) fn enclosing_call(&self, at: usize) -> Option<&'a str> {
        let mut brackets = std::iter::successors(self.enclosing(at), |&bracket| self.enclosing(bracket));
        brackets
            .find(|&open| self.text(open) == "(" && self.is_name(open.wrapping_sub(1)))
            .map(|open| self.before(open))
    }

    /// The `{` that ends the expression starting at `at`, as after `for x in` or `switch`.
    pub(crate) fn block_after(&self, mut at: usize) -> Option<usize> {
        // Blocks that belong to an `if` or `switch` in the expression come first.
        let mut inner_blocks = 0;
        while self.text(at) != "{" || inner_blocks > 0 {
            match self.text(at) {
                "" => return None,
                "if" | "switch" => inner_blocks += 1,
                "else" if self.text(at + 1) == "{" => inner_blocks += 1,
                "{" => inner_blocks -= 1,
                _ => (),
            }
            at = self.after(at);
        }
        Some(at)
    }

    /// The outermost statements, each with its `;` if it has one.
    pub(crate) fn statements(&self) -> Vec<Range<usize>> {
        let (mut statements, mut start, mut at) = (Vec::new(), 0, 0);
        while at < self.len() {
            let next = self.after(at);
            let has_block =
                matches!(self.text(start), "fn" | "private" | "if" | "for" | "while" | "loop" | "switch" | "try" | "{");
            let closes = has_block && self.text(at) == "{" && !matches!(self.text(next), "else" | "catch" | ";");
            if closes || self.text(at) == ";" || next == self.len() {
                statements.push(start..next);
                start = next;
            }
            at = next;
        }
        statements
    }

    /// The name and parameters, if a `fn` is defined by the statement that starts here.
    pub(crate) fn definition(&self, start: usize) -> Option<(&'a str, Vec<&'a str>)> {
        let at = start + usize::from(self.text(start) == "private");
        let parameters = (at + 2..self.after(at + 2)).filter(|&inside| self.is_name(inside));
        (self.text(at) == "fn").then(|| (self.text(at + 1), parameters.map(|inside| self.text(inside)).collect()))
    }

    /// The variables that outermost statements declare.
    pub(crate) fn globals(&self) -> Vec<&'a str> {
        let starts = self.statements().into_iter().map(|statement| statement.start);
        starts.filter(|&at| matches!(self.text(at), "let" | "const")).map(|at| self.text(at + 1)).collect()
    }

    /// The variables and parameters that some tokens declare, at any depth.
    pub(crate) fn declared(&self, tokens: Range<usize>) -> Vec<&'a str> {
        let mut names = Vec::new();
        for at in tokens {
            let first = match self.text(at) {
                "let" | "const" => {
                    names.push(self.text(at + 1));
                    continue;
                }
                "for" => at + 1 + usize::from(self.text(at + 1) == "("),
                "fn" => at + 3,
                "|" if !self.follows_value(at) => at + 1,
                _ => continue,
            };
            let list = (first..).step_by(2).take_while(|&name| name == first || self.before(name) == ",");
            names.extend(list.filter(|&name| self.is_name(name)).map(|name| self.text(name)));
        }
        names
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_statement_ends_at_its_semicolon_or_its_last_block() {
        let source = "let m = #{ a: 1 }; if a { b; } else { c } fn f(x, y) { x } m.map(|v, i| { v; i })";
        let code = Code::new(source);
        let texts: Vec<&str> = code.statements().iter().map(|statement| &source[code.span(statement)]).collect();
        assert_eq!(
            texts,
            ["let m = #{ a: 1 };", "if a { b; } else { c }", "fn f(x, y) { x }", "m.map(|v, i| { v; i })"]
        );
        assert_eq!(code.declared(0..code.len()), ["m", "x", "y", "v", "i"]);
    }
}
