//! The modifiers that model families share.

use std::fmt::{self, Write};
use std::str::FromStr;

use crate::data::Period;
use crate::{Error, Result};

/// How much uncertainty about the estimates a regression's density carries.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Predictive {
    /// The posterior predictive under a flat prior.
    #[default]
    Student,
    /// Normal, allowing for uncertain coefficients.
    Normal,
    /// Normal, taking the estimates as true.
    PlugIn,
}

const PREDICTIVES: [(&str, Predictive); 3] =
    [("student", Predictive::Student), ("normal", Predictive::Normal), ("plug_in", Predictive::PlugIn)];

impl FromStr for Predictive {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let found = PREDICTIVES.iter().find(|entry| entry.0 == text);
        found
            .map(|entry| entry.1)
            .ok_or_else(|| Error::unknown("predictive kind", text, PREDICTIVES.map(|entry| entry.0)))
    }
}

impl fmt::Display for Predictive {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(PREDICTIVES[*self as usize].0)
    }
}

/// A modifier, for asking a family whether it takes it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Modifier {
    Rolling,
    Since,
    Excluding,
    Direct,
    LagsByBic,
    Differenced,
    Around,
    Predictive,
    Draws,
}

impl Modifier {
    pub(super) fn name(self) -> &'static str {
        ["rolling", "since", "excluding", "direct", "lags_by_bic", "differenced", "around", "predictive", "draws"]
            [self as usize]
    }
}

/// The modifiers in force.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Settings {
    pub(crate) rolling: Option<usize>,
    pub(crate) since: Option<Period>,
    /// Spans of dates left out of estimation.
    pub(crate) excluded: Vec<(Period, Period)>,
    pub(crate) direct: bool,
    pub(crate) lags_by_bic: bool,
    pub(crate) differenced: Vec<String>,
    /// A variable and the column it moves around.
    pub(crate) around: Vec<(String, String)>,
    pub(crate) predictive: Predictive,
    pub(crate) draws: Option<usize>,
}

impl Settings {
    pub(crate) fn draws(&self) -> usize {
        self.draws.unwrap_or(1_000)
    }

    pub(crate) fn excludes(&self, date: Period) -> bool {
        self.excluded
            .iter()
            .any(|(from, to)| (from.first_at(date.frequency())..=to.last_at(date.frequency())).contains(&date))
    }

    /// What the modifiers add to a model's name.
    pub(super) fn suffix(&self) -> String {
        let mut text = String::new();
        let mut add = |used: bool, part: fmt::Arguments| {
            if used {
                // Writing to a String cannot fail.
                let _ = write!(text, " {part}");
            }
        };
        add(self.lags_by_bic, format_args!("bic"));
        add(!self.differenced.is_empty(), format_args!("differenced({})", self.differenced.join(", ")));
        let around: Vec<String> = self.around.iter().map(|(variable, base)| format!("{variable}: {base}")).collect();
        add(!around.is_empty(), format_args!("around({})", around.join(", ")));
        add(self.direct, format_args!("direct"));
        self.rolling.inspect(|rows| add(true, format_args!("rolling {rows}")));
        self.since.inspect(|date| add(true, format_args!("since {date}")));
        self.excluded.iter().for_each(|(from, to)| add(true, format_args!("excluding {from} to {to}")));
        add(self.predictive != Predictive::Student, format_args!("{}", self.predictive));
        self.draws.inspect(|draws| add(true, format_args!("{draws} draws")));
        text
    }
}
