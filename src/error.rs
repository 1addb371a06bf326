//! The one error type, which gathers context as it travels outward.

use std::fmt::Display;

use crate::message::{ErrorKind, Message};

/// What went wrong, in a forecaster's terms.
///
/// ```
/// let error = "1985Q5".parse::<fancast::data::Period>().unwrap_err();
/// assert!(error.to_string().contains("1985Q5"));
/// ```
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error("{message}")]
pub struct Error {
    message: Message,
    /// Lines and columns of the script code that the error passed through, innermost first.
    pub(crate) trace: Vec<(usize, usize)>,
}

/// A value, or the [`Error`] that prevented it.
pub type Result<T> = std::result::Result<T, Error>;

impl Error {
    /// An error with this message.
    pub fn new(message: impl Into<String>) -> Self {
        Message::new(message).into()
    }

    /// What sort of trouble it is.
    ///
    /// ```
    /// use fancast::{ErrorKind, data::dataset, model::Model};
    /// let data = dataset("us_quarterly")?;
    /// let error = Model::ar("tbill", 4)?.rolling(3)?.fit(&data, 1).err().unwrap();
    /// assert_eq!(error.kind(), ErrorKind::Impossible);
    /// assert!(!error.reason().contains(".rolling") && error.advice().unwrap().contains(".rolling(3)"));
    /// # Ok::<(), fancast::Error>(())
    /// ```
    pub fn kind(&self) -> ErrorKind {
        self.message.kind()
    }

    /// The message without its [`advice`](Self::advice).
    pub fn reason(&self) -> &str {
        self.message.reason()
    }

    /// What someone writing a script can do about it.
    pub fn advice(&self) -> Option<&str> {
        self.message.advice()
    }

    pub(crate) fn message(&self) -> &Message {
        &self.message
    }

    pub(crate) fn of_kind(self, kind: ErrorKind) -> Self {
        Self { message: self.message.of_kind(kind), ..self }
    }

    /// Adds advice in script syntax.
    pub(crate) fn advising(self, advice: impl Display) -> Self {
        Self { message: self.message.advising(advice), ..self }
    }

    /// What must travel beside the text for `from_tagged` to restore the kind and the advice.
    pub(crate) fn tag(&self) -> i32 {
        self.message.tag()
    }

    pub(crate) fn from_tagged(text: String, tag: i32) -> Self {
        Message::from_tagged(text, tag).into()
    }

    pub(crate) fn interrupted() -> Self {
        Self::new("interrupted").of_kind(ErrorKind::Interrupted)
    }

    pub(crate) fn is_interrupted(&self) -> bool {
        self.kind() == ErrorKind::Interrupted
    }

    /// Says where it happened: `context: message`.
    pub(crate) fn context(self, context: impl Display) -> Self {
        if self.is_interrupted() { self } else { Self { message: self.message.context(context), ..self } }
    }

    /// "There is no such column", with the nearest of the `known` names.
    pub(crate) fn unknown<S: AsRef<str>>(kind: &str, name: &str, known: impl IntoIterator<Item = S>) -> Self {
        let known: Vec<String> = known.into_iter().map(|name| name.as_ref().to_owned()).collect();
        let advice = match nearest(name, &known).first() {
            Some(near) => format!("; did you mean `{near}`?"),
            None if known.is_empty() => String::new(),
            None => format!("; the choices are {}", list(&known)),
        };
        Self::new(format!("there is no {kind} `{name}`{advice}"))
    }
}

impl From<Message> for Error {
    fn from(message: Message) -> Self {
        Self { message, trace: Vec::new() }
    }
}

/// Up to three of the `known` names that `name` may be a slip for, nearest first.
pub(crate) fn nearest<'a, S: AsRef<str>>(name: &str, known: &'a [S]) -> Vec<&'a str> {
    let name = name.to_lowercase();
    let likeness = |candidate: &'a S| {
        let lower = candidate.as_ref().to_lowercase();
        let (short, long) = if name.len() <= lower.len() { (&name, &lower) } else { (&lower, &name) };
        let (edits, length) = (strsim::damerau_levenshtein(&name, &lower), long.chars().count());
        // A slip is an edit in every four letters or so; in a short name, not of its first letter.
        let is_slip = edits <= (length / 4).max(usize::from(length == 3))
            && (length > 4 || name.chars().next() == lower.chars().next());
        // A part is the start of a name or of one of its words; the other way round, a whole word.
        let mut words = long.match_indices(['_', ' ', '.']).map(|(at, _)| &long[at + 1..]).chain([&long[..]]);
        let ends_word = |rest: &str| name == *short || !rest.starts_with(char::is_alphabetic) || short.len() >= 5;
        let is_part = short.len() >= 3 && words.any(|word| word.strip_prefix(short.as_str()).is_some_and(ends_word));
        let likeness = 1.0 - edits as f64 / length.max(1) as f64;
        let likeness = if is_part { likeness.max(0.55 + 0.3 * likeness) } else { likeness };
        (is_slip || is_part).then_some((likeness, candidate.as_ref()))
    };
    let mut scored: Vec<(f64, &str)> = known.iter().filter_map(likeness).collect();
    scored.sort_by(|a, b| b.0.total_cmp(&a.0).then(a.1.cmp(b.1)));
    scored.dedup_by_key(|entry| entry.1);
    scored.into_iter().take(3).map(|entry| entry.1).collect()
}

/// Names for a message, quoted, and cut short after a dozen.
pub(crate) fn list<S: AsRef<str>>(names: &[S]) -> String {
    let shown: Vec<String> = names.iter().take(12).map(|name| format!("`{}`", name.as_ref())).collect();
    match names.len() - shown.len() {
        0 => shown.join(", "),
        more => format!("{} and {more} more", shown.join(", ")),
    }
}

/// Adds context to the error of a `Result`.
pub(crate) trait Context<T> {
    fn context<C: Display>(self, context: impl FnOnce() -> C) -> Result<T>;
}

impl<T> Context<T> for Result<T> {
    fn context<C: Display>(self, context: impl FnOnce() -> C) -> Result<T> {
        self.map_err(|error| error.context(context()))
    }
}

/// An [`Error`] with a formatted message, which `kind: Name,` and `advice: "text",` may come before.
macro_rules! error {
    (kind: $kind:ident, $($rest:tt)*) => { $crate::error::error!($($rest)*).of_kind($crate::ErrorKind::$kind) };
    (advice: $advice:literal, $($rest:tt)*) => { $crate::error::error!($($rest)*).advising(format!($advice)) };
    ($($message:tt)*) => { $crate::Error::new(format!($($message)*)) };
}

/// Returns an [`Error`], written as for `error!`.
macro_rules! bail {
    ($($message:tt)*) => { return Err($crate::error::error!($($message)*)) };
}

/// Returns an [`Error`] unless the condition holds. A comparison with NaN does not hold.
macro_rules! ensure {
    ($condition:expr, $($message:tt)*) => {
        let holds: bool = $condition;
        if !holds {
            $crate::error::bail!($($message)*);
        }
    };
}

pub(crate) use {bail, ensure, error};

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_slip_or_a_part_of_a_name_is_near() {
        let known = ["argmax", "backtest", "fan_chart", "gdp", "mean", "sin", "student"];
        for (typed, wanted) in
            [("bcaktest", "backtest"), ("fanchart", "fan_chart"), ("gpd", "gdp"), ("fan", "fan_chart")]
        {
            assert_eq!(nearest(typed, &known), [wanted]);
        }
        for typed in ["ARIMA", "GARCH", "min", "using", "single", "stationary", ""] {
            assert_eq!(nearest(typed, &known), [""; 0], "{typed}");
        }
    }

    #[test]
    fn an_unknown_name_offers_the_nearest_or_all() {
        let known = ["growth", "inflation"];
        assert!(Error::unknown("column", "inflaton", known).to_string().ends_with("did you mean `inflation`?"));
        assert!(Error::unknown("column", "zzz", known).to_string().ends_with("`growth`, `inflation`"));
    }
}
