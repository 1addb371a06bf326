//! What went wrong in a backtest, summed up in a few warnings.

use std::collections::BTreeSet;

use crate::data::Period;
use crate::message::Message;
use crate::{Error, ErrorKind, Result, runtime};

/// Warnings shown by one backtest before the rest are counted.
const WARNINGS: usize = 6;

/// One sort of failure or warning: the earliest of them, and every origin that had one.
struct Trouble {
    first: Error,
    is_failure: bool,
    origins: BTreeSet<Period>,
}

impl Trouble {
    /// Failures are alike if they are of one kind, and warnings if they differ only in their numbers.
    fn is_like(&self, other: &Self) -> bool {
        let letters = |trouble: &Self| -> String {
            trouble.first.reason().chars().filter(|c| c.is_alphabetic()).take(30).collect()
        };
        self.is_failure == other.is_failure
            && self.first.kind() == other.first.kind()
            && (self.is_failure || letters(self) == letters(other))
    }

    fn first_origin(&self) -> String {
        self.origins.first().map(Period::to_string).unwrap_or_default()
    }

    /// The warning about `who`, in a backtest of so many origins.
    fn message(&self, who: &str, origins: usize) -> Message {
        let (message, first) = (self.first.message().clone(), self.first_origin());
        let when = format!("at {} of {origins} origins, first at {first}", self.origins.len());
        match (self.is_failure, message.kind()) {
            (false, _) => message.context(format!("{who} {when}")),
            (true, ErrorKind::Impossible) => message.context(format!("{who} cannot work as specified")),
            (true, _) => message.context(format!("{who} failed {when}")).advising("see `failures()`"),
        }
    }
}

/// One model's failures and warnings. Kinds are kept apart, so that a short sample at first hides no later fault.
#[derive(Default)]
pub(super) struct Troubles(Vec<Trouble>);

impl Troubles {
    pub(super) fn fail(&mut self, origin: Period, error: Error) {
        self.add(Trouble { first: error, is_failure: true, origins: [origin].into() });
    }

    pub(super) fn warn(&mut self, origin: Period, warning: Message) {
        self.add(Trouble { first: warning.into(), is_failure: false, origins: [origin].into() });
    }

    pub(super) fn extend(&mut self, more: Self) {
        more.0.into_iter().for_each(|trouble| self.add(trouble));
    }

    fn add(&mut self, trouble: Trouble) {
        let Some(known) = self.0.iter_mut().find(|known| known.is_like(&trouble)) else { return self.0.push(trouble) };
        if trouble.origins.first() < known.origins.first() {
            known.first = trouble.first;
        }
        known.origins.extend(trouble.origins);
    }
}

/// Warns once about each trouble, however many models share it. If nothing at all was forecast, that is an error.
pub(super) fn report<'a>(
    models: impl Iterator<Item = (&'a String, &'a Troubles)>,
    origins: usize,
    any_made: bool,
) -> Result<()> {
    let mut all: Vec<(&String, &Trouble)> =
        models.flat_map(|(name, troubles)| troubles.0.iter().map(move |trouble| (name, trouble))).collect();
    // What can never work comes first. A short sample, which more data cure, comes after the other failures.
    all.sort_by_key(|(_, Trouble { first, is_failure, .. })| {
        (!is_failure, first.kind() != ErrorKind::Impossible, first.kind() == ErrorKind::TooFewRows)
    });
    if let Some((name, trouble)) = all.first().filter(|(_, trouble)| trouble.is_failure && !any_made) {
        let place = format!("every fit failed; `{name}` at the origin {}", trouble.first_origin());
        return Err(trouble.first.clone().context(place));
    }
    let mut shown = 0;
    while let Some(&(name, trouble)) = all.first().filter(|_| shown < WARNINGS) {
        let before = all.len();
        all.retain(|(_, other)| other.first != trouble.first || other.origins != trouble.origins);
        let who = match before - all.len() - 1 {
            0 => format!("`{name}`"),
            1 => format!("`{name}` and 1 other model"),
            others => format!("`{name}` and {others} other models"),
        };
        runtime::warn(trouble.message(&who, origins));
        shown += 1;
    }
    if !all.is_empty() {
        let more = format!("{} more warnings about models in this backtest are not shown", all.len());
        runtime::warn(Message::new(more).advising("`failures()` lists every failed fit"));
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use crate::backtest::{Options, backtest};
    use crate::data::dataset;
    use crate::model::Model;
    use crate::{ErrorKind, runtime};

    #[test]
    fn kinds_of_failure_are_told_apart_and_shared_ones_are_told_once() {
        let date = |text: &str| text.parse().unwrap();
        let data = dataset("us_quarterly")
            .unwrap()
            .map(|series| series.between(date("2000Q1"), date("2009Q4")).excluding(date("2008Q1"), date("2008Q1")));
        let ar = Model::ar("tbill", 2).unwrap();
        let models = [ar.clone(), ar.direct().unwrap(), ar.rolling(2).unwrap().named("narrow").unwrap()];
        let mut options = Options::new(&["tbill"]);
        options.first_origin = Some(date("2000Q3"));
        let (_, warnings) = runtime::capture_warnings(|| backtest(&models, &data, &options).unwrap());
        let of_kind = |kind| warnings.iter().find(|warning| warning.kind() == kind).unwrap();
        assert!(warnings[0].starts_with("`narrow` cannot work as specified"), "{warnings:?}");
        assert!(of_kind(ErrorKind::TooFewRows).contains("and 1 other model failed at 3 of"), "{warnings:?}");
        let gap = of_kind(ErrorKind::MissingValue);
        assert!(gap.reason().ends_with("`tbill` is missing at 2008Q1, inside the sample"), "{gap}");
        assert!(gap.advice().is_some_and(|advice| advice.contains(".excluding(") && advice.contains("failures()")));
    }
}
