//! Pieces of sentences.

use crate::script::catalogue::type_name;

/// A type as Rhai names it, in a sentence.
pub(super) fn a(rhai_name: &str) -> String {
    match type_name(rhai_name) {
        "()" => "nothing".to_owned(),
        "text" => "text".to_owned(),
        "bool" => "a truth value".to_owned(),
        "array" => "an array".to_owned(),
        name => format!("a {name}"),
    }
}

pub(super) fn lower_first(text: &str) -> String {
    let mut characters = text.chars();
    characters.next().into_iter().flat_map(char::to_lowercase).chain(characters).collect()
}
