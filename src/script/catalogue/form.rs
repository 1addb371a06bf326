//! The ways to call a function.

use std::any::TypeId;

use super::option_list::OptionList;

/// A native function's parameter.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Parameter {
    pub(crate) kind: &'static str,
    pub(crate) optional: bool,
    pub(crate) dispatch: TypeId,
    pub(crate) options: Option<OptionList>,
}

/// One way to call a function.
#[derive(Clone)]
pub(crate) struct Form {
    /// With any optional parameters in square brackets.
    pub(crate) signature: String,
    /// Empty unless the function is native.
    pub(crate) parameters: Vec<(String, Parameter)>,
    /// The type of the result, or empty if that is not known.
    pub(crate) returns: &'static str,
}

impl Form {
    pub(crate) fn new(signature: &str, parameters: &[Parameter]) -> Self {
        let (name, names) = signature.trim_end_matches(')').split_once('(').unwrap_or(("", ""));
        let parameters: Vec<_> = names.split(", ").map(str::to_owned).zip(parameters.iter().copied()).collect();
        let required = parameters.iter().rposition(|parameter| !parameter.1.optional).map_or(0, |last| last + 1);
        if name.is_empty() || required == parameters.len() {
            return Self { signature: signature.to_owned(), parameters, returns: "" };
        }
        let names: Vec<&str> = parameters.iter().map(|parameter| parameter.0.as_str()).collect();
        let (needed, optional) = (names[..required].join(", "), names[required..].join(", "));
        let opening = if required == 0 { "[" } else { " [, " };
        Self { signature: format!("{name}({needed}{opening}{optional}])"), parameters, returns: "" }
    }

    /// The names of its parameters.
    pub(crate) fn names(&self) -> Vec<&str> {
        let inside = self.signature.split_once('(').map_or("", |(_, inside)| inside);
        inside.split(|c: char| !c.is_alphanumeric() && c != '_').filter(|name| !name.is_empty()).collect()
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
            Some((_, first)) if first.kind.starts_with("Matrix") => matches!(type_name, "Matrix" | "Frame"),
            Some((_, first)) => is_numbers && first.kind.contains("Vector"),
            None => {
                let first = self.signature.split(['(', ',', ' ', ')']).nth(1).unwrap_or_default();
                first.eq_ignore_ascii_case(type_name) || (first == "values" && is_numbers && type_name != "Series")
            }
        }
    }
}
