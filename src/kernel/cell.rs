//! Dividing a cell into entries, where its lines are typed as at the prompt.

use std::collections::HashSet;

use crate::repl::{carries_on, is_unfinished};
use crate::script::Script;
use crate::script::code::Code;
use crate::script::lexer::Kind;

/// The entries in the order to run them. As in a script, a `fn` can be called above its definition.
pub(super) fn entries(name: &str, cell: &str) -> Vec<Script> {
    let cell = Script::new(name, cell).text;
    let lines: Vec<&str> = cell.split_inclusive('\n').collect();
    let (mut entries, mut first) = (Vec::new(), 0);
    for end in 1..=lines.len() {
        let text = lines[first..end].concat();
        let text = text.trim_end();
        if end < lines.len() && (is_unfinished(text) || is_continued(text, &lines[end..])) {
            continue;
        }
        if Code::new(text).len() > 0 {
            entries.push(Script { first_line: first + 1, ..Script::new(name, text) });
        }
        first = end;
    }
    let mut defined = HashSet::new();
    let (definitions, rest): (Vec<Script>, Vec<Script>) = entries.into_iter().partition(|entry| {
        let code = Code::new(&entry.text);
        let definition = code.definition(0).filter(|_| code.statements().len() == 1);
        definition.is_some_and(|(name, parameters)| defined.insert((name.to_owned(), parameters.len())))
    });
    [definitions, rest].concat()
}

/// Whether the next line of code belongs to an entry that could have ended here.
fn is_continued(entry: &str, later: &[&str]) -> bool {
    let code = Code::new(entry);
    let last = code.before(code.len());
    if matches!(last, "" | ";") {
        return false;
    }
    let Some(line) = later.iter().find(|line| Code::new(line).len() > 0) else { return false };
    let next = Code::new(line);
    let indent = |text: &str| text.len() - text.trim_start().len();
    match next.text(0) {
        "while" | "until" => code.text(0) == "do" && last == "}",
        "{" => last != "}" && matches!(code.text(0), "if" | "for" | "while" | "loop" | "switch" | "try" | "do"),
        // These can also start an entry.
        "-" | "|" | "||" => indent(line) > indent(entry),
        "(" | "[" | "#{" | "!" | "?" | "#" | "%" | ":" => false,
        _ => carries_on(&next) || next.is(0, Kind::Symbol),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn split(cell: &str) -> Vec<(usize, String)> {
        entries("cell", cell).iter().map(|entry| (entry.first_line, entry.text.to_string())).collect()
    }

    #[test]
    fn a_line_is_an_entry_unless_it_is_open_or_the_next_carries_it_on() {
        for whole in [
            "f(1,\n\n\n2)",
            "let x = a\n  + b",
            "let x = a\n  - b",
            "x\n  // why\n\n  .f()",
            "if a\n{ b }\nelse { c }",
            "do { a }\nuntil b",
            "/// Help.\nfn f() { 1 }",
            "`a\nb`",
            "f(",
        ] {
            assert_eq!(split(whole), [(1, whole.to_owned())]);
        }
        for second in ["-1", "[1]", "(a)", "|x| x", "?help", "while a { b }", "{ b }", "  let b = 2"] {
            assert_eq!(split(&format!("a\r\n\n// why\n{second}\n")), [(1, "a".to_owned()), (4, second.to_owned())]);
        }
        assert_eq!(split(" \n// nothing"), []);
    }

    #[test]
    fn a_first_definition_runs_before_the_rest() {
        let lines: Vec<usize> = split("f()\nfn f() { 1 }\nf()\nfn f() { 2 }").iter().map(|entry| entry.0).collect();
        assert_eq!(lines, [2, 1, 3, 4]);
    }
}
