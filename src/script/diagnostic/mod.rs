//! Turns Rhai's errors into messages in the script's terms, and shows them with their source lines.

mod calls;
mod habits;
mod names;
mod render;
mod site;
mod syntax;
mod wording;

use rhai::EvalAltResult;

pub(super) use self::habits::function as habit;
pub(super) use self::names::{property, suggestion};
pub(super) use self::render::render;
use self::site::Site;
use self::wording::{a, lower_first};
use super::catalogue::type_name;
use super::{Host, Script};
use crate::Error;

/// The message, with the positions that the error passed through.
pub(super) fn explain(mut error: EvalAltResult, host: &Host) -> Error {
    let mut trace = Vec::new();
    loop {
        let position = error.take_position();
        trace.extend(position.line().map(|line| (line, position.position().unwrap_or(1))));
        match error {
            EvalAltResult::ErrorInFunctionCall(_, _, inner, _) => error = *inner,
            _ => break,
        }
    }
    trace.reverse();
    trace.dedup();
    let located = trace
        .first()
        .and_then(|&position| host.state().sources.locate(position).map(|(script, offset)| (script.clone(), offset)));
    let (script, offset) = located.unwrap_or_else(|| (Script::new("", ""), 0));
    let mut explained = match error {
        EvalAltResult::ErrorTerminated(..) => Error::interrupted(),
        EvalAltResult::ErrorRuntime(value, _) if value.is_unit() => Error::new("the script stopped at `throw`"),
        EvalAltResult::ErrorRuntime(value, _) if value.is_variant() => {
            Error::new(host.display(value).unwrap_or_default())
        }
        EvalAltResult::ErrorRuntime(value, _) => Error::from_tagged(value.to_string(), value.tag()),
        EvalAltResult::ErrorParsing(kind, _) => {
            let (message, offset) = syntax::explain(&kind, &Site::new(&script, offset, host));
            if let Some(first) = trace.first_mut().filter(|_| !script.text.is_empty()) {
                *first = host.state().sources.position(&script, offset);
            }
            Error::new(message)
        }
        other => Error::new(message(other, &Site::new(&script, offset, host))),
    };
    explained.trace = trace;
    explained
}

fn message(error: EvalAltResult, site: &Site) -> String {
    match error {
        EvalAltResult::ErrorVariableNotFound(name, _) => names::variable(&name, site),
        EvalAltResult::ErrorPropertyNotFound(name, _) => names::key(&name, site),
        EvalAltResult::ErrorDotExpr(text, _) => names::property_from(&text, site),
        EvalAltResult::ErrorFunctionNotFound(signature, _) => calls::not_found(&signature, site),
        EvalAltResult::ErrorModuleNotFound(name, _) => {
            format!("there are no modules or packages such as `{name}`; call a function by its name alone")
        }
        EvalAltResult::ErrorMismatchDataType(wanted, found, _)
        | EvalAltResult::ErrorMismatchOutputType(wanted, found, _) => mismatch(&wanted, &found, site),
        EvalAltResult::ErrorIndexingType(types, _) => {
            let name = types.split(" [").next().unwrap_or_default();
            if types.contains("] = ") {
                return format!("the entries of {} cannot be assigned to; make a new one instead", a(name));
            }
            let advice =
                names::function_as_value(name, site).unwrap_or_else(|| names::see_members(name, &site.catalogue));
            format!("{} has no entries to take with `[...]`{advice}", a(name))
        }
        EvalAltResult::ErrorArrayBounds(length, index, _) | EvalAltResult::ErrorStringBounds(length, index, _) => {
            format!("there is no entry {index} among {length}; entries are counted from 0, and -1 is the last")
        }
        EvalAltResult::ErrorBitFieldBounds(..) => "a number has no entries to take with `[...]`".to_owned(),
        EvalAltResult::ErrorFor(_) => "`for` needs an array, a Vector or a range such as `0..n`; for a Series use \
             `.values()` or `.dates()`, for a Frame or Backtest `.names()`, and for a map `.keys()`"
            .to_owned(),
        EvalAltResult::ErrorDataRace(name, _) => {
            let name = if name.is_empty() { "a variable".to_owned() } else { format!("`{name}`") };
            format!(
                "{name} is in use by a method while a function inside the call also uses it; \
                 first take a copy with `let`, and use the copy inside the function"
            )
        }
        EvalAltResult::ErrorAssignmentToConstant(name, _) => syntax::constant(&name),
        EvalAltResult::ErrorNonPureMethodCallOnConstant(method, _) => {
            format!("`{method}` would change a constant; declare it with `let` instead of `const`")
        }
        EvalAltResult::ErrorUnboundThis(_) => "there is no `this` here; pass the value as a parameter".to_owned(),
        EvalAltResult::ErrorStackOverflow(_) => {
            "functions call each other too deeply; does one call itself without end?".to_owned()
        }
        other => lower_first(&other.to_string()),
    }
}

fn mismatch(wanted: &str, found: &str, site: &Site) -> String {
    let is_index = site.code.enclosing(site.at).is_some_and(|open| site.code.text(open) == "[");
    match (wanted, type_name(found)) {
        ("bool", "Vector" | "Series" | "Matrix" | "Frame") => format!(
            "a condition must be true or false, but this is {}: a comparison gives a 1 or 0 for each entry. \
             Write `(x > 0).min() == 1` for all of them, or `.max() == 1` for any",
            a(found)
        ),
        ("bool", _) => format!("a condition must be true or false, not {}; compare it, as in `x != 0`", a(found)),
        ("i64", "number") => "a position must be a whole number, and `/`, `floor` and `round` give decimals; \
             write `div(a, b)` to divide, or `x.to_int()`"
            .to_owned(),
        ("i64", "range") if is_index => "for part of an array, write `.extract(from..to)`".to_owned(),
        ("i64", _) if is_index => format!("an array's entries are taken by position from 0, not by {}", a(found)),
        ("string", _) if is_index => format!("a map's entries are taken by name in quotes, not by {}", a(found)),
        _ => format!("this must be {}, not {}", a(wanted), a(found)),
    }
}
