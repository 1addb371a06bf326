//! The values that an ARIMA model sees at an origin.

use crate::Result;
use crate::data::{Frame, Period};
use crate::error::{bail, ensure};
use crate::model::Settings;

/// The series from the start of the sample to the origin, in logs if the model is, with NaN in the gaps.
#[derive(Clone)]
pub(super) struct History {
    pub(super) first: Period,
    /// Measured from `level`.
    pub(super) values: Vec<f64>,
    /// The first value.
    pub(super) level: f64,
    /// Whether each date is left out of estimation; empty if none is.
    pub(super) excluded: Vec<bool>,
}

impl History {
    /// The first `length` values, with gaps at the excluded dates.
    pub(super) fn for_estimation(&self, length: usize) -> Vec<f64> {
        (0..length).map(|t| if self.excluded.get(t) == Some(&true) { f64::NAN } else { self.values[t] }).collect()
    }

    pub(super) fn new(name: &str, logs: bool, data: &Frame, origin: Period, settings: &Settings) -> Result<Self> {
        let series = data.get(name)?.until(origin);
        let since = settings.since.map(|date| date.first_at(origin.frequency()));
        let window = settings.rolling.map(|rows| origin - (rows.min(crate::limits::PERIODS) as i64 - 1));
        let series = series.between(since.max(window).unwrap_or(series.start()), origin);
        let Some((first, _)) = series.span() else {
            bail!(kind: TooFewRows, "`{name}` has no values in the sample up to {origin}")
        };
        let mut values = series.values().to_vec();
        values.resize(first.through(origin).len(), f64::NAN);
        for (date, value) in first.through(origin).zip(&mut values) {
            ensure!(!value.is_infinite(), "`{name}` is infinite in {date}");
            if logs && !value.is_nan() {
                ensure!(*value > 0.0, "`logs` needs positive values, but `{name}` is {value} in {date}");
                *value = value.ln();
            }
        }
        let level = values[0];
        values.iter_mut().for_each(|value| *value -= level);
        let dates = first.through(origin).filter(|_| !settings.excluded.is_empty());
        Ok(Self { first, values, level, excluded: dates.map(|date| settings.excludes(date)).collect() })
    }
}
