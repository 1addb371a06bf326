//! What a script sends to a notebook, in place of the terminal.

use crate::chart::Chart;

/// What `print` gives Rhai for a value that the notebook has shown already. No text has this non-character.
pub(super) const SHOWN: &str = "\u{FFFF}";

/// A value as text, and in a better form if it has one.
pub(crate) struct Shown {
    pub(crate) text: String,
    pub(crate) form: Form,
}

pub(crate) enum Form {
    Text,
    Html(String),
    Chart(Chart),
}

/// A front end that shows more than text.
pub(crate) trait Notebook: Send + Sync {
    /// A line of results.
    fn print(&self, text: &str);
    /// A line that a terminal would get on its error stream.
    fn remark(&self, text: &str);
    fn show(&self, shown: &Shown) -> crate::Result<()>;
}
