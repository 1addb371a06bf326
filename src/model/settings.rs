//! The modifiers that model families share.

use std::fmt::{self, Write};
use std::ops::RangeInclusive;
use std::str::FromStr;

use crate::data::{Frequency, Period};
use crate::error::ensure;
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
    Exogenous,
    Seasonal,
    Dummy,
}

impl Modifier {
    pub(super) fn name(self) -> &'static str {
        match self {
            Self::Rolling => "rolling",
            Self::Since => "since",
            Self::Excluding => "excluding",
            Self::Direct => "direct",
            Self::LagsByBic => "lags_by_bic",
            Self::Differenced => "differenced",
            Self::Around => "around",
            Self::Predictive => "predictive",
            Self::Draws => "draws",
            Self::Exogenous => "exogenous",
            Self::Seasonal => "seasonal",
            Self::Dummy => "dummy",
        }
    }
}

/// The dates from one to another, either of which may be coarser or finer than the data.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct DateRange {
    pub(crate) from: Period,
    pub(crate) to: Period,
}

impl DateRange {
    /// The periods that it touches.
    pub(crate) fn at(self, frequency: Frequency) -> RangeInclusive<Period> {
        self.from.first_at(frequency)..=self.to.last_at(frequency)
    }
}

impl fmt::Display for DateRange {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} to {}", self.from, self.to)
    }
}

/// The modifiers in force.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Settings {
    pub(crate) rolling: Option<usize>,
    pub(crate) since: Option<Period>,
    /// Dates left out of estimation.
    pub(crate) excluded: Vec<DateRange>,
    pub(crate) direct: bool,
    pub(crate) lags_by_bic: bool,
    pub(crate) differenced: Vec<String>,
    /// A variable and the column it moves around.
    pub(crate) around: Vec<(String, String)>,
    pub(crate) predictive: Predictive,
    pub(crate) draws: Option<usize>,
    /// Columns that enter at the date of the outcome.
    pub(crate) exogenous: Vec<String>,
    pub(crate) seasonal: bool,
    pub(crate) dummies: Vec<DateRange>,
}

impl Settings {
    pub(crate) fn draws(&self) -> usize {
        self.draws.unwrap_or(1_000)
    }

    pub(crate) fn excludes(&self, date: Period) -> bool {
        self.excluded.iter().any(|dates| dates.at(date.frequency()).contains(&date))
    }

    /// The column that a variable moves around.
    pub(crate) fn base_of(&self, variable: &str) -> Option<&String> {
        self.around.iter().find(|(name, _)| name == variable).map(|(_, base)| base)
    }

    /// The columns that variables move around.
    pub(crate) fn bases(&self) -> impl Iterator<Item = &String> {
        self.around.iter().map(|(_, base)| base)
    }

    /// Refuses to iterate a model whose base column would itself have to be forecast.
    pub(crate) fn check_around(&self, direct: bool, horizon: usize) -> Result<()> {
        ensure!(
            direct || horizon == 1 || self.around.is_empty(),
            kind: Impossible,
            "a model with `.around(...)` needs `.direct()` to forecast beyond one step"
        );
        Ok(())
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
        add(self.seasonal, format_args!("seasonal"));
        add(!self.exogenous.is_empty(), format_args!("exogenous({})", self.exogenous.join(", ")));
        self.dummies.iter().for_each(|dates| add(true, format_args!("dummy {dates}")));
        add(self.direct, format_args!("direct"));
        self.rolling.inspect(|rows| add(true, format_args!("rolling {rows}")));
        self.since.inspect(|date| add(true, format_args!("since {date}")));
        self.excluded.iter().for_each(|dates| add(true, format_args!("excluding {dates}")));
        add(self.predictive != Predictive::Student, format_args!("{}", self.predictive));
        self.draws.inspect(|draws| add(true, format_args!("{draws} draws")));
        text
    }
}
