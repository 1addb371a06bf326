//! A new value beside what a model expected of it.

use crate::data::Period;

/// One value's part in the change of a forecast. What a model cannot say is NaN.
pub(crate) struct Surprise {
    pub(crate) name: String,
    pub(crate) date: Period,
    pub(crate) expected: f64,
    pub(crate) actual: f64,
    /// The gap between them, in standard deviations.
    pub(crate) size: f64,
    /// The change in the forecast for each unit of the gap.
    pub(crate) weight: f64,
    pub(crate) impact: f64,
}

impl Surprise {
    pub(super) fn unweighed(name: &str, date: Period, expected: f64, actual: f64) -> Self {
        Self { name: name.to_owned(), date, expected, actual, size: f64::NAN, weight: f64::NAN, impact: f64::NAN }
    }
}
