//! Variables, map keys and properties that do not exist.

use super::habits;
use super::site::Site;
use super::wording::{a, lower_first};
use crate::error::{list, nearest};
use crate::script::catalogue::{Catalogue, Topic, type_name};
use crate::script::code::Code;

/// "; did you mean `a` or `b`?", if any of the names is near.
pub(in crate::script) fn suggestion<S: AsRef<str>>(name: &str, known: &[S]) -> Option<String> {
    let near = nearest(name, known);
    let distance = |other: &str| strsim::damerau_levenshtein(&name.to_lowercase(), &other.to_lowercase());
    let best = distance(near.first()?);
    // One slip of the fingers has one answer; a guess at a name may have several.
    let likely = near.iter().filter(|other| best > 1 || distance(other) <= best);
    Some(format!("; did you mean {}?", likely.map(|near| format!("`{near}`")).collect::<Vec<_>>().join(" or ")))
}

pub(super) fn variable(name: &str, site: &Site) -> String {
    let Site { code, at, host, catalogue, .. } = site;
    if code.text(*at) == "_" {
        return "`_` is the last value shown at the prompt, and there is none yet".to_owned();
    }
    let (globals, columns) = {
        let state = host.state();
        (Vec::from_iter(state.globals.iter().cloned()), state.column_names())
    };
    let is_global = globals.iter().any(|global| global == name);
    let statement = code.statements().into_iter().find(|statement| statement.contains(at)).unwrap_or_default();
    if let Some((function, mut parameters)) = code.definition(statement.start).filter(|_| is_global) {
        let closure = format!("let {function} = |{}| ...", parameters.join(", "));
        parameters.push(name);
        return format!(
            "a `fn` cannot see outer variables such as `{name}`; pass it in, `fn {function}({})`, \
             or write a closure, which can: `{closure}`",
            parameters.join(", ")
        );
    }
    let mut known = code.declared(statement.start..*at);
    known.extend(globals.iter().map(String::as_str));
    known.retain(|known| *known != name);
    let rules: Vec<&str> =
        catalogue.built_in.iter().map(|topic| topic.name.as_str()).filter(|name| name.contains('_')).collect();
    let dotted = format!("{name}{}{}", code.text(at + 1), code.text(at + 2));

    let advice = if code.text(at + 1) == "=" {
        format!("; a new variable needs `let`, as in `let {name} = ...`")
    } else if let Some(fix) = habits::function(&dotted).or_else(|| habits::variable(name)) {
        format!("; {fix}")
    } else if is_global {
        " yet; the `let` that declares it comes later, or failed".to_owned()
    } else if columns.iter().any(|column| column == name) {
        format!("; a column is named in quotes, `\"{name}\"`, or read from its Frame, as in `data.{name}`")
    } else if code.declared(0..*at).contains(&name) {
        " here; one declared inside `{ }` ends with that block".to_owned()
    } else if let Some(near) = suggestion(name, &known).or_else(|| suggestion(name, &rules)) {
        near
    } else if name == "data" || name == "us" {
        "; `include(\"demo\")` defines the variables that the examples in help use".to_owned()
    } else if name.len() > 1 && matches!(code.text(at + 1), ")" | "," | "]" | "}") {
        format!("; if it is meant as text, write `\"{name}\"`")
    } else {
        String::new()
    };
    format!("there is no variable `{name}`{advice}")
}

/// Rhai does not say which map, so the suggestions are the keys written anywhere.
pub(super) fn key(name: &str, site: &Site) -> String {
    let texts = site.host.state().sources.texts();
    let codes: Vec<Code> = texts.iter().map(|text| Code::new(text)).collect();
    let keys =
        codes.iter().flat_map(|code| (0..code.len()).filter(|&at| code.text(at) == ":").map(|at| code.before(at)));
    let keys: Vec<&str> = keys.map(|key| key.trim_matches('"')).filter(|key| *key != name).collect();
    let advice = match name {
        "keys" | "values" | "len" => format!("; a method needs brackets, as in `.{name}()`"),
        _ => suggestion(name, &keys).unwrap_or_else(|| "; `.keys()` lists those it has".to_owned()),
    };
    format!("the map has no entry `{name}`{advice}")
}

/// Rhai's message quotes the property and then the type.
pub(super) fn property_from(text: &str, site: &Site) -> String {
    let [name, kind, ..] = text.split('\'').skip(1).step_by(2).collect::<Vec<_>>()[..] else {
        return lower_first(text);
    };
    if text.starts_with("No writable") {
        return format!("`.{name}` of {} cannot be assigned to; functions return new values instead", a(kind));
    }
    match function_as_value(kind, site) {
        Some(advice) => format!("a function has no property `{name}`{advice}"),
        None => property(name, kind, &site.catalogue),
    }
}

/// The message for `value.name`, where values of that kind have no such property.
pub(in crate::script) fn property(name: &str, kind: &str, catalogue: &Catalogue) -> String {
    let members = catalogue.members(type_name(kind));
    if let Some(method) = members.iter().find(|member| member.name == name) {
        let form = method.forms.iter().find(|form| form.is_method_of(type_name(kind))).unwrap_or(&method.forms[0]);
        let rest = form.signature.split(" [").next().and_then(|required| required.split_once(", "));
        let rest = rest.map_or("", |(_, rest)| rest.trim_end_matches(')'));
        return format!("`{name}` of {} is a method and needs brackets: write `.{name}({rest})`", a(kind));
    }
    let spelt = |member: &&Topic| format!("{}{}", member.name, if member.is_property() { "" } else { "()" });
    let known: Vec<String> = members.iter().map(spelt).collect();
    let advice = suggestion(name, &known).unwrap_or_else(|| see_members(kind, catalogue));
    format!("{} has no property `{name}`{advice}", a(kind))
}

pub(super) fn see_members(kind: &str, catalogue: &Catalogue) -> String {
    let members: Vec<&String> = catalogue.members(type_name(kind)).iter().map(|topic| &topic.name).collect();
    match members.len() {
        _ if kind == "()" => NOTHING.to_owned(),
        0 => String::new(),
        1..=6 => format!("; it has {}", list(&members)),
        _ => format!("; help(\"{}\") lists what it has", type_name(kind)),
    }
}

pub(super) const NOTHING: &str =
    "; `print`, `push` and `sort` give nothing back, nor does a function that ends with `let` or a loop";

/// Where a variable was never declared, a function of the same name is taken for it.
pub(super) fn function_as_value(kind: &str, site: &Site) -> Option<String> {
    let Site { code, at, catalogue, .. } = site;
    let is_bare = |&near: &usize| {
        let name = code.text(near);
        code.before(near) != "."
            && !matches!(code.text(near + 1), "(" | ":" | "=")
            && catalogue.built_in.iter().any(|topic| topic.name == name && topic.source.is_none())
    };
    let near = [at.wrapping_sub(2), at.wrapping_sub(1), at + 1, at + 2].into_iter().filter(|&near| near < code.len());
    let name = code.text(near.filter(|_| type_name(kind) == "function").find(is_bare)?);
    Some(format!("; no variable `{name}` is declared here, so that name means the function `{name}`"))
}
