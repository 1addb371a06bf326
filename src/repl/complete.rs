//! What could come next in a half-typed entry. Nothing is run to find out.

use std::collections::BTreeMap;
use std::path::Path;

use rhai::{Dynamic, Map};

use super::quoted::{Wanted, wanted};
use crate::backtest::Backtest;
use crate::data::{DATASETS, Frame};
use crate::model::Forecast;
use crate::script::catalogue::{Catalogue, Topic};
use crate::script::code::{Code, KEYWORDS};
use crate::script::convert::type_of;
use crate::script::lexer::Kind;
use crate::script::{Host, Session};

/// The variables and functions at the start of an entry.
pub(crate) struct Names {
    variables: BTreeMap<String, Dynamic>,
    catalogue: Catalogue,
    host: Host,
}

impl Names {
    pub(crate) fn of(session: &Session) -> Self {
        Self { variables: session.variables(), catalogue: session.host.catalogue(), host: session.host.clone() }
    }

    /// How many bytes at the end of the text are to be replaced, and by what.
    pub(crate) fn complete(&self, text: &str) -> (usize, Vec<String>) {
        let code = Code::new(text);
        let last = code.len().wrapping_sub(1);
        let touches = code.0.last().is_some_and(|token| token.span.end == text.len());
        let quoted = code.text(last).strip_prefix('"').filter(|inside| touches && !inside.ends_with('"'));
        let (typed, mut candidates) = match quoted {
            Some(inside) => self.in_quotes(&code, inside),
            None if touches && code.is(last, Kind::Word) => (code.text(last), self.words(&code, last)),
            None => ("", self.words(&code, code.len())),
        };
        candidates.retain(|candidate| candidate.starts_with(typed) && !candidate.contains(char::is_control));
        candidates.sort();
        candidates.dedup();
        (typed.len(), candidates)
    }

    /// The parameters still to come, for text that ends with a function's `(`.
    pub(super) fn parameters(&self, text: &str) -> Option<String> {
        let code = Code::new(text);
        let at = code.len().checked_sub(2)?;
        let named = self.catalogue.topics().filter(|topic| topic.name == code.text(at) && !topic.is_property());
        let forms = named.flat_map(|topic| &topic.forms);
        let signatures: Vec<String> = if code.before(at) == "." {
            let kind = self.receiver(&code, at).map(|receiver| receiver.0);
            let fitting = forms.filter(|form| kind.as_ref().is_none_or(|kind| form.is_method_of(kind)));
            fitting.map(|form| form.as_method()).collect()
        } else {
            forms.map(|form| form.signature.clone()).collect()
        };
        let first = signatures.first().filter(|first| signatures.iter().all(|other| other == *first))?;
        first.split_once('(').map(|(_, rest)| rest.to_owned())
    }

    /// The words that could stand at a token's position.
    fn words(&self, code: &Code, at: usize) -> Vec<String> {
        let spelt = |topic: &Topic| format!("{}{}", topic.name, if topic.is_property() { "" } else { "(" });
        if code.before(at) == "." {
            let Some((kind, value)) = self.receiver(code, at) else {
                return self.catalogue.topics().map(spelt).collect();
            };
            let is_word = |name: &String| Code::new(name).len() == 1 && Code::new(name).is_name(0);
            let entries = value.iter().flat_map(entries).filter(is_word);
            return entries.chain(self.catalogue.members(&kind).into_iter().map(spelt)).collect();
        }
        let starts_key =
            matches!(code.before(at), "#{" | ",") && code.enclosing(at).is_some_and(|open| code.text(open) == "#{");
        if starts_key {
            let called = self.catalogue.topics().filter(|topic| Some(&*topic.name) == code.enclosing_call(at));
            return called.flat_map(Topic::options).map(|option| format!("{option}: ")).collect();
        }
        // A rule is more often named than called.
        let function = |topic: &Topic| {
            if code.before(at) == ":" && topic.name.ends_with("_weights") { topic.name.clone() } else { spelt(topic) }
        };
        let functions = self.catalogue.topics().filter(|topic| !topic.is_property()).map(function);
        let words = code.declared(0..at).into_iter().chain(KEYWORDS).chain(["false"]).map(str::to_owned);
        functions.chain(words).chain(self.variables.keys().cloned()).collect()
    }

    /// The type of what stands before the dot that precedes a token, and its value if it is a variable or part of one.
    fn receiver(&self, code: &Code, at: usize) -> Option<(String, Option<Dynamic>)> {
        let last = at.checked_sub(2)?;
        let known = |kind: &str| Some((kind.to_owned(), None));
        if code.text(last) == ")" {
            let name = code.before(code.enclosing(last)?);
            let mut kinds =
                self.catalogue.named(name).into_iter().flat_map(|topic| &topic.forms).map(|form| form.returns);
            return known(kinds.next().filter(|first| !first.is_empty() && kinds.all(|other| other == *first))?);
        }
        let name = code.text(last);
        let value = if code.before(last) == "." {
            let owner = self.receiver(code, last)?;
            let Some(value) = owner.1.and_then(|owner| entry(&owner, name)) else {
                let property = self.catalogue.named(name).into_iter().find(|topic| topic.is_property());
                return known(property.map(|topic| topic.forms[0].returns).filter(|kind| !kind.is_empty())?);
            };
            value
        } else if let Some(value) = self.variables.get(name) {
            value.clone()
        } else {
            return known("Past").filter(|_| name == "past");
        };
        Some((type_of(&value, &self.host).ok()?, Some(value)))
    }

    /// The part of the text that is being completed, and the candidates for it.
    fn in_quotes<'a>(&self, code: &Code, typed: &'a str) -> (&'a str, Vec<String>) {
        let last = code.len() - 1;
        let names: Vec<String> = match code.enclosing_call(last).unwrap_or_default() {
            "help" => {
                let overviews = ["functions", "language", "datasets"].map(str::to_owned);
                self.catalogue.topics().map(|topic| topic.name.clone()).chain(overviews).collect()
            }
            "dataset" => DATASETS.iter().map(|dataset| dataset.0.to_owned()).collect(),
            _ if code.before(last) == "[" && code.follows_value(last - 1) => {
                self.receiver(code, last).and_then(|(_, indexed)| indexed).iter().flat_map(entries).collect()
            }
            _ => {
                let all = |names: fn(&Dynamic) -> Vec<String>| self.variables.values().flat_map(names).collect();
                let own = self.first_argument(code);
                let among = |names: fn(&Dynamic) -> Vec<String>| {
                    own.as_ref().map(names).filter(|own| !own.is_empty()).unwrap_or_else(|| all(names))
                };
                match wanted(code, &self.catalogue, |at| Some(self.receiver(code, at)?.0)) {
                    Some(Wanted::Path) => return paths(typed),
                    Some(Wanted::Column) => among(columns),
                    Some(Wanted::Forecaster) => among(forecasters),
                    Some(Wanted::Choice(words)) => words,
                    None if typed.contains(['/', '.']) => return paths(typed),
                    Some(Wanted::Label) | None => among(|value| [columns(value), forecasters(value)].concat()),
                }
            }
        };
        (typed, names.into_iter().map(|name| name.replace('\\', "\\\\").replace('"', "\\\"") + "\"").collect())
    }

    /// The value that the innermost call is made on, if it is a variable or part of one.
    fn first_argument(&self, code: &Code) -> Option<Dynamic> {
        let mut brackets = std::iter::successors(code.enclosing(code.len() - 1), |&open| code.enclosing(open));
        let open = brackets.find(|&open| code.text(open) == "(")?;
        if code.before(open.checked_sub(1)?) == "." {
            return self.receiver(code, open - 1)?.1;
        }
        self.variables.get(code.text(open + 1)).cloned()
    }
}

/// A Frame's columns or a map's keys.
fn entries(value: &Dynamic) -> Vec<String> {
    let columns = value.read_lock::<Frame>().map(|frame| frame.names().into_iter().map(str::to_owned).collect());
    columns
        .or_else(|| value.read_lock::<Map>().map(|map| map.keys().map(|key| key.to_string()).collect()))
        .unwrap_or_default()
}

fn entry(value: &Dynamic, name: &str) -> Option<Dynamic> {
    let column = value.read_lock::<Frame>().and_then(|frame| frame.get(name).ok().cloned().map(Dynamic::from));
    column.or_else(|| value.read_lock::<Map>()?.get(name).cloned())
}

/// The variables of a Frame, a Forecast or a Backtest.
fn columns(value: &Dynamic) -> Vec<String> {
    let forecast = value.read_lock::<Forecast>().map(|forecast| forecast.variables().to_vec());
    let record = || value.read_lock::<Backtest>().map(|record| record.targets());
    forecast.or_else(record).unwrap_or_else(|| if value.is_map() { Vec::new() } else { entries(value) })
}

fn forecasters(value: &Dynamic) -> Vec<String> {
    let record = value.read_lock::<Backtest>();
    record.iter().flat_map(|record| record.names()).map(str::to_owned).collect()
}

fn paths(typed: &str) -> (&str, Vec<String>) {
    let (folder, start) = typed.split_at(typed.rfind(std::path::is_separator).map_or(0, |slash| slash + 1));
    let files = Path::new(".").join(folder).read_dir().into_iter().flatten().flatten();
    let spelt = |file: std::fs::DirEntry| {
        let name =
            file.file_name().into_string().ok().filter(|name| start.starts_with('.') || !name.starts_with('.'))?;
        Some(name + if file.path().is_dir() { "/" } else { "\"" })
    };
    (start, files.filter_map(spelt).collect())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::script::{Script, Setup};

    #[test]
    fn candidates_follow_from_what_comes_before() {
        let mut session = Session::new(Setup::default()).unwrap();
        let _ =
            session.run(&Script::new("test", r#"let us = dataset("us_quarterly"); fn my_rule(past) { 1 }"#)).unwrap();
        let names = Names::of(&session);
        for (typed, wanted) in [
            ("backt", "backtest("),
            ("my_r", "my_rule("),
            ("us.defl", "deflator"),
            ("us.gdp.gro", "growth("),
            ("AR(\"defl", "deflator\""),
            ("AR(\"gdp\", 1).ro", "rolling("),
            ("dataset(\"eu", "euro_area\""),
            ("read_data(\"src/repl/comp", "complete.rs\""),
            ("backtest(m, us, #{ target: \"gdp\", hor", "horizons: "),
            ("r.combine(#{ a: equal_w", "equal_weights"),
            ("|past| past.log_s", "log_scores"),
            ("|past| past.log_scores.dis", "discounted("),
        ] {
            assert_eq!(names.complete(typed).1, [wanted], "{typed}");
        }
        let script = r#"let record = backtest(RW("gdp").named("great"), us, #{ target: "gdp", from: "2019Q1" });"#;
        let _ = session.run(&Script::new("test", script)).unwrap();
        let names = Names::of(&session);
        for (typed, wanted) in [
            ("record.pits(\"g", &["great\""][..]),
            ("pits(record, \"g", &["great\""]),
            ("VAR([\"cpi\", \"gd", &["gdp\""]),
            ("record.marginal(\"", &["gdp\""]),
            ("us[\"defl", &["deflator\""]),
            ("backtest(m, us, #{ horizons: [1, 2], target: \"defl", &["deflator\""]),
            ("record.combine(#{ a: f }, #{ pool: \"l", &["linear\"", "log\""]),
            ("AR(\"gdp\", 1).predictive(\"pl", &["plug_in\""]),
            ("AR(\"gdp\", 1).named(\"g", &[]),
            ("us.between(\"", &[]),
            ("AR(\"sr", &[]),
            ("us.save(\"Cargo.t", &["Cargo.toml\""]),
        ] {
            assert_eq!(names.complete(typed).1, wanted, "{typed}");
        }
        assert_eq!(names.parameters("us.gdp.between(").unwrap(), "from, to)");
    }
}
