//! Which rows a regression uses, and what is in them.

mod columns;
mod lags;
mod redundancy;
mod sample;
mod start;
mod term;

pub(crate) use self::columns::Design;
pub(crate) use self::lags::Lags;
pub(crate) use self::sample::{Rows, Sample};
pub(crate) use self::start::Start;
pub(crate) use self::term::Term;
use crate::data::{Frame, Period};
use crate::error::{bail, ensure};
use crate::{Error, Result};

/// The last period, of their lowest frequency, to which all these columns run.
pub(crate) fn last_common_period<S: AsRef<str>>(data: &Frame, names: impl IntoIterator<Item = S>) -> Result<Period> {
    let mut last: Option<Period> = None;
    for name in names {
        let Some((_, end)) = data.get(name.as_ref())?.span() else { bail!("`{}` has no values", name.as_ref()) };
        let lowest = last.map_or(end.frequency(), |last| last.frequency().min(end.frequency()));
        last = last.into_iter().chain([end]).map(|date| date.last_ended(lowest)).min();
    }
    last.ok_or_else(|| Error::new("the data have no columns"))
}

/// Refuses an empty list of variables, or one that names a variable twice.
pub(crate) fn distinct<S: AsRef<str>>(names: &[S]) -> Result<Vec<String>> {
    ensure!(!names.is_empty(), "a model needs at least one variable");
    let names: Vec<String> = names.iter().map(|name| name.as_ref().to_owned()).collect();
    match names.iter().enumerate().find(|(position, name)| names[..*position].contains(name)) {
        Some((_, name)) => bail!("`{name}` is listed twice"),
        None => Ok(names),
    }
}
