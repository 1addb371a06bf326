//! One function's help, and how it is read from a script's comments or from Rhai.

use super::form::Form;
use super::option_list::OptionList;
use crate::script::code::Code;

/// One piece of help, for one or more forms of a function or property.
#[derive(Clone, Default)]
pub(crate) struct Topic {
    pub(crate) name: String,
    pub(crate) forms: Vec<Form>,
    pub(crate) section: String,
    pub(crate) about: String,
    pub(crate) example: String,
    /// The code of a function in the standard library.
    pub(crate) source: Option<String>,
}

impl Topic {
    pub(crate) fn is_property(&self) -> bool {
        !self.forms[0].signature.contains('(')
    }

    pub(crate) fn is_native(&self) -> bool {
        self.forms.iter().any(|form| !form.parameters.is_empty())
    }

    fn option_lists(&self) -> impl Iterator<Item = OptionList> {
        self.forms.iter().flat_map(|form| &form.parameters).filter_map(|(_, parameter)| parameter.options)
    }

    /// The first sentence of the definition.
    pub(crate) fn summary(&self) -> &str {
        self.about.lines().next().and_then(|line| line.split(". ").next()).unwrap_or_default()
    }

    /// The definition, and then a line for each option.
    pub(crate) fn help(&self) -> String {
        let mut lines = vec![self.about.clone()];
        for line in self.option_lists().flat_map(|list| list.lines(&self.name)) {
            if !lines.contains(&line) {
                lines.push(line);
            }
        }
        lines.join("\n")
    }

    /// The names of the options. A function in script lists them in its comment, on lines like "- `from`, `to`: ...".
    pub(crate) fn options(&self) -> Vec<&str> {
        let heads = self.about.lines().filter_map(|line| line.strip_prefix("- ")?.split(':').next());
        let mut names: Vec<&str> = heads.flat_map(|head| head.split('`').skip(1).step_by(2)).collect();
        for list in self.option_lists() {
            names.extend(list.names());
        }
        names
    }
}

/// The public functions of a script, with the `///` comments before them.
pub(crate) fn documented(text: &str) -> Vec<Topic> {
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
            section: if name.ends_with("_weights") || name.ends_with("_pool") {
                "Weighting rules"
            } else {
                "Ready-made forecasts"
            }
            .to_owned(),
            about: help.trim().to_owned(),
            example: example.to_owned(),
            source: Some(text[span].to_owned()),
        })
    };
    code.statements().into_iter().filter_map(topic).collect()
}

/// The functions that come with Rhai, each with the first paragraph of its own documentation.
pub(crate) fn stock(engine: &rhai::Engine) -> Vec<Topic> {
    let topic = |function: rhai::FuncInfo| {
        let is_native = function.script.is_none();
        let function = function.metadata;
        let comment = function.comments.join("\n");
        let lines = comment.lines().map(|line| line.trim_start_matches('/').trim());
        let help = lines.take_while(|line| !line.is_empty()).collect::<Vec<_>>().join(" ");
        let parameters: Vec<&str> = function.params_info.iter().filter_map(|info| info.split(':').next()).collect();
        let is_named = function.name.chars().all(|c| c.is_alphanumeric() || c == '_');
        let is_for_bytes = function.params_info.iter().any(|info| info.contains("Blob"));
        (is_native && is_named && !is_for_bytes && !help.is_empty()).then(|| Topic {
            name: function.name.to_string(),
            forms: vec![Form::new(&format!("{}({})", function.name, parameters.join(", ")), &[])],
            section: "Rhai".to_owned(),
            about: help,
            ..Topic::default()
        })
    };
    let mut topics = engine.collect_fn_metadata(None, topic, true);
    topics.sort_by(|a, b| (&a.forms[0].signature, &a.about).cmp(&(&b.forms[0].signature, &b.about)));
    topics.dedup_by(|a, b| a.forms[0].signature == b.forms[0].signature);
    topics
}
