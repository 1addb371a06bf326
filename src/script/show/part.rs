//! The pieces of a printed value, which a terminal gets as text and a notebook as HTML.

use crate::chart::{Excerpt, Fragment, Sketch};
use crate::data::Table;
use crate::script::screen::Screen;

/// One or more lines.
pub(super) struct Part {
    pub(super) text: String,
    pub(super) role: Role,
}

pub(super) enum Role {
    Heading,
    Note,
    Picture(Sketch),
    /// The cells that the text shows.
    Grid(Table, Excerpt),
}

impl Part {
    pub(super) fn heading(text: &str, screen: Screen) -> Self {
        Self { text: screen.wrap(text), role: Role::Heading }
    }

    pub(super) fn note(text: &str, screen: Screen) -> Self {
        Self { text: screen.wrap(text), role: Role::Note }
    }

    pub(super) fn picture(text: String, sketch: Sketch) -> Self {
        Self { text, role: Role::Picture(sketch) }
    }

    pub(super) fn blank_line() -> Self {
        Self { text: String::new(), role: Role::Note }
    }
}

pub(super) fn text(parts: &[Part]) -> String {
    parts.iter().map(|part| part.text.as_str()).collect::<Vec<_>>().join("\n")
}

pub(super) fn html(parts: &[Part]) -> String {
    let mut fragment = Fragment::default();
    for Part { text, role } in parts.iter().filter(|part| !part.text.is_empty()) {
        match role {
            Role::Heading => fragment.heading(text),
            Role::Note => fragment.note(text),
            Role::Picture(sketch) => fragment.sketch(sketch),
            Role::Grid(table, excerpt) => fragment.table(table, excerpt),
        }
    }
    fragment.html()
}
