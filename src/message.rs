//! What an error or a warning says: its kind, its reason, and any advice in script syntax.

use std::fmt::{self, Display};
use std::ops::Deref;

/// What sort of trouble an [`Error`](crate::Error) reports, and so what can be done about it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// None of the others.
    #[default]
    Other,
    /// The sample is too short at this origin. A later one may do.
    TooFewRows,
    /// A value that is needed is missing.
    MissingValue,
    /// The request cannot work at any origin, whatever the data.
    Impossible,
    /// The user pressed Ctrl-C. Unlike other errors, this one is never recorded and passed over.
    Interrupted,
}

const KINDS: [ErrorKind; 4] = [ErrorKind::Other, ErrorKind::TooFewRows, ErrorKind::MissingValue, ErrorKind::Impossible];
const SEPARATOR: &str = "; ";

/// It reads as its whole text, `reason; advice`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Message {
    kind: ErrorKind,
    text: String,
    /// The length of the reason, with which the text begins.
    reason: usize,
}

impl Message {
    pub(crate) fn new(reason: impl Into<String>) -> Self {
        let text = reason.into();
        Self { kind: ErrorKind::Other, reason: text.len(), text }
    }

    pub(crate) fn of_kind(self, kind: ErrorKind) -> Self {
        Self { kind, ..self }
    }

    /// Adds advice that is of use only to someone writing a script.
    pub(crate) fn advising(self, advice: impl Display) -> Self {
        Self { text: format!("{}{SEPARATOR}{advice}", self.text), ..self }
    }

    /// Says where it happened: `context: message`.
    pub(crate) fn context(self, context: impl Display) -> Self {
        let text = format!("{context}: {}", self.text);
        Self { reason: self.reason + text.len() - self.text.len(), text, ..self }
    }

    pub(crate) fn kind(&self) -> ErrorKind {
        self.kind
    }

    pub(crate) fn reason(&self) -> &str {
        &self.text[..self.reason]
    }

    pub(crate) fn advice(&self) -> Option<&str> {
        self.text[self.reason..].strip_prefix(SEPARATOR)
    }

    pub(crate) fn as_str(&self) -> &str {
        &self.text
    }

    /// The kind and the advice's length in one number, which can travel beside the text through a script's `catch`.
    pub(crate) fn tag(&self) -> i32 {
        let kind = KINDS.iter().position(|kind| *kind == self.kind).unwrap_or(0);
        i32::try_from((self.text.len() - self.reason) * KINDS.len() + kind).unwrap_or(0)
    }

    /// Undoes `tag`. Text that no longer fits its tag is all reason.
    pub(crate) fn from_tagged(text: String, tag: i32) -> Self {
        let tag = usize::try_from(tag).unwrap_or(0);
        let fits = |&reason: &usize| text.get(reason..).is_some_and(|rest| rest.starts_with(SEPARATOR));
        let reason = text.len().checked_sub(tag / KINDS.len()).filter(fits).unwrap_or(text.len());
        Self { kind: KINDS[tag % KINDS.len()], text, reason }
    }
}

impl Deref for Message {
    type Target = str;

    fn deref(&self) -> &str {
        &self.text
    }
}

impl Display for Message {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}

impl PartialEq<&str> for Message {
    fn eq(&self, text: &&str) -> bool {
        self.text == *text
    }
}

impl<S: Into<String>> From<S> for Message {
    fn from(reason: S) -> Self {
        Self::new(reason)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn advice_stays_apart_through_context_and_a_tag() {
        let gap = Message::new("a gap; in Tromsø").of_kind(ErrorKind::MissingValue).advising("use `f()`");
        let message = gap.context("AR").advising("see `g()`");
        assert_eq!(message.as_str(), "AR: a gap; in Tromsø; use `f()`; see `g()`");
        assert_eq!((message.reason(), message.advice()), ("AR: a gap; in Tromsø", Some("use `f()`; see `g()`")));
        assert_eq!(Message::from_tagged(message.to_string(), message.tag()), message);
        assert_eq!(Message::from_tagged(format!("{message}!"), message.tag()).advice(), None);
    }
}
