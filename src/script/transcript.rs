//! Entries at the prompt, rewritten so that one after another they make a script.

use std::collections::HashSet;
use std::ops::Range;

use super::code::Code;
use super::{Host, Script};
use crate::numeric::random::DEFAULT_SEED;
use crate::runtime;

/// The bytes of an entry's last statement, if the prompt should show its value. A `;` hides it.
pub(super) fn shown_statement(text: &str) -> Option<Range<usize>> {
    let code = Code::new(text);
    let last = code.statements().pop()?;
    let is_silent = matches!(code.text(last.start), "fn" | "private" | "include" | "return");
    (!is_silent && code.before(last.end) != ";").then(|| code.span(&last))
}

/// The entry with its last statement put between two texts.
pub(super) fn around(text: &str, statement: &Range<usize>, [before, after]: [&str; 2]) -> String {
    format!("{}{before}{}{after}{}", &text[..statement.start], &text[statement.clone()], &text[statement.end..])
}

/// What a failed entry leaves behind: the statements that ended before the failing byte, and all its functions.
pub(super) fn completed(text: &str, failed_at: usize) -> String {
    let code = Code::new(text);
    let stands =
        |statement: &Range<usize>| code.span(statement).end <= failed_at || code.definition(statement.start).is_some();
    let statements = code.statements().into_iter().filter(stands);
    statements.map(|statement| &text[code.span(&statement)]).collect::<Vec<_>>().join("\n")
}

/// Everything that has succeeded, as one script.
pub(super) fn script(host: &Host) -> String {
    let scripts = host.state().succeeded.clone();
    let mut defined = HashSet::new();
    let mut parts: Vec<String> =
        scripts.iter().enumerate().rev().filter_map(|(number, script)| part(script, number, &mut defined)).collect();
    let setup = host.setup();
    parts.extend((setup.seed != DEFAULT_SEED).then(|| format!("set_seed({});", setup.seed)));
    let arguments: String = setup.arguments.iter().map(|(name, value)| format!(" {name}={value:?}")).collect();
    parts.extend((!arguments.is_empty()).then(|| format!("// Run with{arguments}")));
    parts.into_iter().rev().map(|part| part + "\n").collect()
}

/// One entry, ending in `;`. `later` has the functions that later entries define, which a script may not define twice.
fn part<'a>(script: &'a Script, number: usize, later: &mut HashSet<(&'a str, usize)>) -> Option<String> {
    let (code, mut text) = (Code::new(&script.text), script.text.to_string());
    let statements = code.statements();
    if statements.len() == 1 && matches!(code.text(0), "help" | "save_session") {
        return None;
    }
    if statements.last().is_some_and(|last| code.before(last.end) != ";" && code.definition(last.start).is_none()) {
        text.insert(code.0[code.len() - 1].span.end, ';');
    }
    for statement in statements.iter().rev() {
        let Some((name, parameters)) = code.definition(statement.start) else { continue };
        if !later.insert((name, parameters.len())) {
            runtime::warn(format!("`fn {name}` was defined more than once; the script uses the last one throughout"));
            let named_at = statement.clone().find(|&at| code.text(at) == name)?;
            text.insert_str(code.0[named_at].span.end, &format!("_replaced_{number}"));
        }
    }
    let text = if text.starts_with("#!") { text.replacen("#!", "//", 1) } else { text };
    Some(text.trim_end().to_owned())
}
