//! Every function's help in one form, whether it is native, in the standard library, or part of Rhai.

mod form;
mod option_list;
mod topic;

use std::sync::Arc;

pub(crate) use self::form::{Form, Parameter};
pub(crate) use self::option_list::OptionList;
pub(crate) use self::topic::{Topic, documented, stock};

/// What help, completion and messages know about functions at one moment.
pub(crate) struct Catalogue {
    /// The native functions in the order of their registration, and then the standard library.
    pub(crate) built_in: Arc<[Topic]>,
    /// The functions that the user has defined, each as it was last.
    pub(crate) own: Vec<Topic>,
    /// The functions that come with Rhai.
    pub(crate) stock: Arc<[Topic]>,
}

impl Catalogue {
    /// All but Rhai's.
    pub(crate) fn topics(&self) -> impl Iterator<Item = &Topic> + Clone {
        self.built_in.iter().chain(&self.own)
    }

    pub(crate) fn named<'a>(&'a self, name: &str) -> Vec<&'a Topic> {
        self.topics().filter(|topic| topic.name == name).collect()
    }

    /// The methods and properties of a type, in order of name. Rules take a Past, but do not count as its methods.
    pub(crate) fn members(&self, type_name: &str) -> Vec<&Topic> {
        let mut members: Vec<&Topic> =
            self.topics().filter(|topic| topic.forms.iter().any(|form| form.is_method_of(type_name))).collect();
        members.retain(|topic| !topic.name.ends_with("_weights") || topic.is_property() || type_name != "Past");
        members.sort_by_key(|topic| &topic.name);
        members.dedup_by_key(|topic| &topic.name);
        members
    }
}

/// The topics under each heading, in order of first appearance.
pub(crate) fn sections<'a>(topics: impl Iterator<Item = &'a Topic>) -> Vec<(&'a str, Vec<&'a Topic>)> {
    let mut sections: Vec<(&str, Vec<&Topic>)> = Vec::new();
    for topic in topics {
        match sections.iter_mut().find(|section| section.0 == topic.section) {
            Some(section) => section.1.push(topic),
            None => sections.push((&topic.section, vec![topic])),
        }
    }
    sections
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
