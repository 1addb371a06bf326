//! Every function's help in one form, whether it is native, in the standard library, or part of Rhai.

use std::any::TypeId;
use std::collections::HashSet;

use crate::script::api::Parameter;
use crate::script::code::Code;
use crate::script::{Host, built_in};

/// One way to call a function.
pub(crate) struct Form {
    /// With any optional parameters in square brackets.
    pub(crate) signature: String,
    /// Empty unless the function is native.
    pub(crate) parameters: Vec<(String, Parameter)>,
}

impl Form {
    fn new(signature: &str, parameters: &[Parameter]) -> Self {
        let (name, names) = signature.trim_end_matches(')').split_once('(').unwrap_or(("", ""));
        let parameters: Vec<_> = names.split(", ").map(str::to_owned).zip(parameters.iter().copied()).collect();
        let required = parameters.iter().rposition(|parameter| !parameter.1.optional).map_or(0, |last| last + 1);
        if name.is_empty() || required == parameters.len() {
            return Self { signature: signature.to_owned(), parameters };
        }
        let names: Vec<&str> = parameters.iter().map(|parameter| parameter.0.as_str()).collect();
        let (needed, optional) = (names[..required].join(", "), names[required..].join(", "));
        let opening = if required == 0 { "[" } else { " [, " };
        Self { signature: format!("{name}({needed}{opening}{optional}])"), parameters }
    }

    /// "model: Model, rows: whole number", leaving out what a parameter's name says already.
    pub(crate) fn kinds(&self) -> String {
        let telling = self.parameters.iter().filter(|(name, parameter)| {
            !name.is_empty() && !name.eq_ignore_ascii_case(parameter.kind) && parameter.kind != "any value"
        });
        telling.map(|(name, parameter)| format!("{name}: {}", parameter.kind)).collect::<Vec<_>>().join("; ")
    }

    /// As it is written after a value: `.rolling(rows)`.
    pub(crate) fn as_method(&self) -> String {
        let Some((name, parameters)) = self.signature.split_once('(') else {
            return format!(".{}", self.signature.rsplit('.').next().unwrap_or_default());
        };
        let rest = parameters.trim_start_matches(|c: char| c.is_alphanumeric() || c == '_');
        format!(".{name}({}", rest.strip_prefix(", ").map_or_else(|| rest.replacen(" [, ", "[", 1), str::to_owned))
    }

    /// Whether it can be called on a value of this type, named as scripts name it.
    pub(crate) fn is_method_of(&self, type_name: &str) -> bool {
        let is_numbers = matches!(type_name, "Series" | "Vector" | "array");
        match self.parameters.first() {
            Some((_, first)) if first.dispatch != TypeId::of::<rhai::Dynamic>() => first.kind == type_name,
            Some((name, first)) if name == "x" && first.kind == "any value" => {
                is_numbers || matches!(type_name, "Matrix" | "Frame" | "number")
            }
            Some((name, first)) if name == "values" && first.kind == "any value" => {
                is_numbers || matches!(type_name, "Frame" | "Density")
            }
            Some((_, first)) => is_numbers && first.kind.contains("Vector"),
            None => {
                let first = self.signature.split(['(', ',', ' ', ')']).nth(1).unwrap_or_default();
                first.eq_ignore_ascii_case(type_name) || (first == "values" && is_numbers && type_name != "Series")
            }
        }
    }
}

/// One piece of help, for one or more forms of a function or property.
pub(crate) struct Topic {
    pub(crate) name: String,
    pub(crate) forms: Vec<Form>,
    pub(crate) section: String,
    pub(crate) help: String,
    pub(crate) example: String,
    /// The code of a function in the standard library.
    pub(crate) source: Option<String>,
}

impl Topic {
    pub(crate) fn is_property(&self) -> bool {
        !self.forms[0].signature.contains('(')
    }

    /// The options that the help lists, each on a line like "- `from`, `to`: ...".
    pub(crate) fn options(&self) -> impl Iterator<Item = &str> {
        let heads = self.help.lines().filter_map(|line| line.strip_prefix("- ")?.split(':').next());
        heads.flat_map(|head| head.split('`').skip(1).step_by(2))
    }
}

/// The native functions in the order of their registration, and then the standard library.
pub(crate) fn topics(host: &Host) -> Vec<Topic> {
    let mut topics: Vec<Topic> = Vec::new();
    for entry in host.entries() {
        let form = Form::new(entry.signature, &entry.parameters);
        match topics.iter_mut().rfind(|topic| entry.help.is_empty() && topic.name == entry.name) {
            Some(topic) => topic.forms.push(form),
            None => topics.push(Topic {
                name: entry.name.to_owned(),
                forms: vec![form],
                section: entry.section.to_owned(),
                help: entry.help.to_owned(),
                example: entry.example.to_owned(),
                source: None,
            }),
        }
    }
    topics.extend(built_in::library().flat_map(|script| documented(&script.text)));
    topics
}

/// The functions that the user has defined, each as it was last.
pub(crate) fn own(host: &Host) -> Vec<Topic> {
    let (texts, functions) = {
        let state = host.state();
        (state.sources.texts(), state.functions.clone())
    };
    let mut defined: HashSet<String> = functions
        .iter_functions()
        .map(|function| format!("{}({})", function.name, function.params.join(", ")))
        .collect();
    let all = texts.iter().rev().filter(|text| text.contains("fn")).flat_map(|text| documented(text));
    let latest = all.filter(|topic| defined.remove(&topic.forms[0].signature));
    latest.map(|topic| Topic { section: "Your functions".to_owned(), ..topic }).collect()
}

/// The topics under each heading, in order of first appearance.
pub(crate) fn sections(topics: &[Topic]) -> Vec<(&str, Vec<&Topic>)> {
    let mut sections: Vec<(&str, Vec<&Topic>)> = Vec::new();
    for topic in topics {
        match sections.iter_mut().find(|section| section.0 == topic.section) {
            Some(section) => section.1.push(topic),
            None => sections.push((&topic.section, vec![topic])),
        }
    }
    sections
}

/// The public functions of a script, with the `///` comments before them.
fn documented(text: &str) -> Vec<Topic> {
    let code = Code::new(text);
    let topic = |statement: std::ops::Range<usize>| {
        let (name, parameters) = code.definition(statement.start).filter(|_| code.text(statement.start) == "fn")?;
        let span = code.span(&statement);
        let mut lines: Vec<&str> =
            text[..span.start].lines().rev().map_while(|line| line.strip_prefix("///")).collect();
        lines.reverse();
        let separated = |line: &&str| format!("{}{}", if line.starts_with(" - ") { "\n" } else { " " }, line.trim());
        let comment: String = lines.iter().map(separated).collect();
        let (help, example) = comment.split_once(" Example: ").unwrap_or((&comment, ""));
        Some(Topic {
            name: name.to_owned(),
            forms: vec![Form::new(&format!("{name}({})", parameters.join(", ")), &[])],
            section: if name.ends_with("_weights") { "Weighting rules" } else { "Ready-made forecasts" }.to_owned(),
            help: help.trim().to_owned(),
            example: example.to_owned(),
            source: Some(text[span].to_owned()),
        })
    };
    code.statements().into_iter().filter_map(topic).collect()
}

/// The functions that come with Rhai, each with the first paragraph of its own documentation.
pub(crate) fn stock(host: &Host) -> Vec<Topic> {
    let topic = |function: rhai::FuncInfo| {
        let function = function.metadata;
        let comment = function.comments.join("\n");
        let lines = comment.lines().map(|line| line.trim_start_matches('/').trim());
        let help = lines.take_while(|line| !line.is_empty()).collect::<Vec<_>>().join(" ");
        let parameters: Vec<&str> = function.params_info.iter().filter_map(|info| info.split(':').next()).collect();
        let is_named = function.name.chars().all(|c| c.is_alphanumeric() || c == '_');
        let is_for_bytes = function.params_info.iter().any(|info| info.contains("Blob"));
        (is_named && !is_for_bytes && !help.is_empty()).then(|| Topic {
            name: function.name.to_string(),
            forms: vec![Form::new(&format!("{}({})", function.name, parameters.join(", ")), &[])],
            section: "Rhai".to_owned(),
            help,
            example: String::new(),
            source: None,
        })
    };
    let mut topics = host.engine().map(|engine| engine.collect_fn_metadata(None, topic, true)).unwrap_or_default();
    topics.retain(|topic| !topic.help.contains(" Example: "));
    topics.sort_by(|a, b| (&a.forms[0].signature, &a.help).cmp(&(&b.forms[0].signature, &b.help)));
    topics.dedup_by(|a, b| a.forms[0].signature == b.forms[0].signature);
    topics
}

/// The methods and properties of a type, in order of name. Rules take a Past, but are not thought of as its methods.
pub(crate) fn members<'a>(topics: &'a [Topic], type_name: &str) -> Vec<&'a Topic> {
    let mut members: Vec<&Topic> =
        topics.iter().filter(|topic| topic.forms.iter().any(|form| form.is_method_of(type_name))).collect();
    members.retain(|topic| !topic.name.ends_with("_weights") || topic.is_property() || type_name != "Past");
    members.sort_by_key(|topic| &topic.name);
    members.dedup_by_key(|topic| &topic.name);
    members
}

/// What scripts call a type, given what Rhai does.
pub(crate) fn type_name(rhai_name: &str) -> &str {
    match rhai_name {
        "i64" | "f64" => "number",
        "string" | "char" => "text",
        name if name.contains("ImmutableString") => "text",
        "Fn" | "FnPtr" => "function",
        name if name.to_lowercase().contains("range") => "range",
        name if name.starts_with("fancast::") => name.rsplit("::").next().unwrap_or(name),
        name if name.contains("::") => "value",
        name => name,
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::script::{Session, Setup};

    #[test]
    fn every_function_has_help_and_an_example() {
        let session = Session::new(Setup::default()).unwrap();
        let topics = topics(&session.host);
        assert!(topics.iter().any(|topic| topic.name == "equal_weights" && topic.source.is_some()));
        let is_lacking = |topic: &&Topic| topic.help.is_empty() || topic.example.is_empty() || topic.section.is_empty();
        assert_eq!(topics.iter().filter(is_lacking).map(|topic| &topic.name).collect::<Vec<_>>(), [""; 0]);
    }

    #[test]
    fn no_function_hides_another() {
        let session = Session::new(Setup::default()).unwrap();
        let mut seen = std::collections::HashMap::new();
        for entry in session.host.entries().iter().filter(|entry| !entry.parameters.is_empty()) {
            let required =
                entry.parameters.iter().rposition(|parameter| !parameter.optional).map_or(0, |last| last + 1);
            for count in required..=entry.parameters.len() {
                let types: Vec<TypeId> = entry.parameters[..count].iter().map(|parameter| parameter.dispatch).collect();
                let hidden = seen.insert((entry.name, entry.signature.contains('('), types), entry.signature);
                assert_eq!(hidden, None, "`{}` takes the same types", entry.signature);
            }
        }
        // A function in script takes every call with its number of arguments, whatever their types.
        for topic in topics(&session.host).iter().filter(|topic| topic.source.is_some()) {
            let count = Code::new(topic.source.as_deref().unwrap()).definition(0).unwrap().1.len();
            assert!(!seen.keys().any(|key| key.0 == topic.name && key.1 && key.2.len() == count), "{}", topic.name);
        }
    }
}
