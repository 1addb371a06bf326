//! Calls that match no function: a wrong name, or the wrong arguments.

use super::habits;
use super::names::{NOTHING, function_as_value, see_members, suggestion};
use super::site::Site;
use super::wording::{a, lower_first};
use crate::script::catalogue::{Form, Topic, type_name};
use crate::script::library::SUFFIX;
use crate::script::screen::counted;

/// Rhai reports the call as `name (type, type)`.
pub(super) fn not_found(signature: &str, site: &Site) -> String {
    let (name, kinds) = signature.strip_suffix(')').and_then(|call| call.split_once(" (")).unwrap_or((signature, ""));
    let name = name.trim_end_matches(SUFFIX);
    let kinds: Vec<&str> = kinds.split(", ").filter(|kind| !kind.is_empty()).collect();
    let cause = kinds.iter().find_map(|kind| function_as_value(kind, site));
    let cause = cause.or_else(|| kinds.contains(&"()").then(|| NOTHING.to_owned())).unwrap_or_default();
    if name.starts_with("anon$") {
        return closure(name, kinds.len(), site);
    }
    if name.contains(' ') {
        return lower_first(name);
    }
    if !name.starts_with(|c: char| c.is_alphabetic() || c == '_') || site.code.text(site.at) == "in" {
        return operator(name, &kinds) + cause.as_str();
    }

    let mut named = site.catalogue.named(name);
    if named.is_empty() {
        named.extend(site.catalogue.stock.iter().filter(|topic| topic.name == name));
    }
    let (properties, functions): (Vec<&Topic>, Vec<&Topic>) = named.into_iter().partition(|topic| topic.is_property());
    let receiver = kinds.first().map_or("", |kind| type_name(kind));
    if kinds.len() == 1 && properties.iter().any(|property| property.forms[0].is_method_of(receiver)) {
        return format!("`{name}` is a property and takes no brackets: write `.{name}`");
    }
    if functions.is_empty() {
        return unknown(name, &kinds, site);
    }

    let mut forms: Vec<&Form> = functions.iter().flat_map(|topic| &topic.forms).collect();
    let fits = forms.iter().any(|form| form.is_method_of(receiver));
    forms.retain(|form| !fits || form.is_method_of(receiver));
    let line = |form: &&Form| format!("\n    {}    {}", form.signature, form.kinds()).trim_end().to_owned();
    let mut lines: Vec<String> = forms.iter().map(line).collect();
    lines.dedup();
    let given = match kinds.iter().map(|kind| a(kind)).collect::<Vec<_>>().split_last() {
        None => "no arguments".to_owned(),
        Some((last, [])) => format!("{last} alone"),
        Some((last, others)) => format!("{} and {last}", others.join(", ")),
    };
    let is_own = functions.iter().any(|topic| topic.source.is_some());
    let advice = match missing_step(name, receiver) {
        Some(step) => format!("; {step}"),
        None if is_own && cause.is_empty() && site.code.before(site.at) == "." => {
            format!("; call a `fn` as `{name}(x, ...)`")
        }
        None => cause,
    };
    format!("`{name}` cannot be called with {given}{advice}. It takes:{}", lines.concat())
}

/// The verb that comes between a value and the function tried on it.
fn missing_step(name: &str, receiver: &str) -> Option<&'static str> {
    Some(match (receiver, name) {
        ("Model", "forecast" | "summary" | "fan_chart" | "density") => "estimate the model first, with `.fit(data)`",
        ("Fit", "fan_chart" | "density" | "quantiles" | "joint") => "make a forecast first, with `.forecast(8)`",
        ("Fit", "rolling" | "since" | "direct" | "named" | "draws") => "modifiers go on the model, before `.fit`",
        ("Backtest", "fan_chart" | "quantiles") => "choose a forecaster first, with `.forecast(name)`",
        (_, "print") => "put several values into one text, as in print(`${a} and ${b}`)",
        ("number", "min" | "max") => "for more than two numbers, give an array",
        ("Model", "fit") => "the data must be a Frame, such as `frame(#{ name: series })`",
        _ => return None,
    })
}

fn unknown(name: &str, kinds: &[&str], site: &Site) -> String {
    let Site { code, at, host, catalogue, .. } = site;
    let is_method = code.before(*at) == ".";
    let is_variable = host.state().globals.contains(name) || code.declared(0..*at).contains(&name);
    if is_variable && !is_method {
        return format!(
            "`{name}` is a variable: write `{name}.call(...)` if it holds a function, or `{name}[i]` for an entry"
        );
    }
    let receiver = kinds.first().filter(|_| is_method);
    let members = catalogue.members(receiver.map_or("", |kind| type_name(kind)));
    let members: Vec<&String> = members.iter().map(|topic| &topic.name).collect();
    let all: Vec<&String> = catalogue.topics().filter(|topic| !topic.is_property()).map(|topic| &topic.name).collect();
    let stock: Vec<&String> = catalogue.stock.iter().map(|topic| &topic.name).collect();
    let advice = (habits::function(name).map(|fix| format!("; {fix}")))
        .or_else(|| suggestion(name, &members))
        .or_else(|| suggestion(name, &all))
        .or_else(|| suggestion(name, &stock).filter(|_| name.len() > 4))
        .or_else(|| receiver.map(|kind| see_members(kind, catalogue)))
        .unwrap_or_else(|| "; help(\"functions\") lists them".to_owned());
    format!("there is no function `{name}`{advice}")
}

/// Both counts include the variables that the closure captures, so only their difference means anything.
fn closure(name: &str, given: usize, site: &Site) -> String {
    let functions = site.host.state().functions.clone();
    let declared =
        functions.iter_functions().find(|known| known.name == name).map_or(given, |known| known.params.len());
    let difference = counted(declared.abs_diff(given), "parameter");
    format!(
        "the function has {difference} too {} between its bars for this call; \
         a rule is `|past| ...` and a model is `|data, h| ...`",
        if declared > given { "many" } else { "few" }
    )
}

fn operator(name: &str, kinds: &[&str]) -> String {
    let advice = match name {
        "&" | "|" => "; `&&` and `||` join two conditions, and `*` joins Vectors of ones and zeros",
        "!" => "; for a Vector of ones and zeros, write `1 - v`",
        _ if kinds.contains(&"bool") => "; for a number from a condition, write `if condition { 1 } else { 0 }`",
        _ if kinds.contains(&"Density") => "; `mixture(densities, weights)` pools densities",
        _ if kinds.contains(&"Backtest") => "; `join(a, b)` puts two Backtests together",
        _ => "",
    };
    match kinds {
        [within, item] if name == "contains" => format!("`in` cannot look for {} in {}", a(item), a(within)),
        [left, right] => format!("`{name}` does not work between {} and {}{advice}", a(left), a(right)),
        _ => format!("`{name}` does not work on {}{advice}", a(kinds.first().unwrap_or(&"()"))),
    }
}
