//! The observed series, period by period, and what is taken from them before the model sees them.

use std::borrow::Cow;

use crate::data::{Frame, Period};
use crate::error::{bail, ensure};
use crate::model::Settings;
use crate::model::dsge::Dsge;
use crate::model::dsge::calibration::{Noise, Quantity};
use crate::{Result, numeric};

/// Figures estimated from the sample alone. They are NaN for a series with too few values to give them.
#[derive(Clone, Debug)]
pub(in crate::model::dsge) struct Treatment {
    /// With `demean`, these replace the steady state.
    pub(in crate::model::dsge) means: Option<Vec<f64>>,
    /// From `measurement_error`; zero where the file describes the series' error.
    pub(in crate::model::dsge) error_variances: Vec<f64>,
    /// A trend is zero so many periods after this one: just before the data or, with `demean`, mid-sample.
    trend_zero: (Period, f64),
}

#[derive(Clone, Debug)]
pub(in crate::model::dsge) struct Observables {
    pub(in crate::model::dsge) names: Vec<String>,
    pub(in crate::model::dsge) first: Period,
    pub(in crate::model::dsge) treatment: Treatment,
    /// The first periods, which start the filter but do not count in the likelihood.
    pub(super) presample: usize,
    /// A row for each period, with NaN where a value is missing.
    values: Vec<f64>,
}

impl Observables {
    /// The rows up to `origin` that the modifiers leave for estimation.
    pub(in crate::model::dsge) fn new(dsge: &Dsge, data: &Frame, origin: Period, settings: &Settings) -> Result<Self> {
        let mut sample = Self::rows(dsge, data, origin, settings, true)?;
        let (declared, width) = (&dsge.equations.declared, sample.names.len());
        for (i, &variable) in declared.observed.iter().enumerate() {
            if sample.treatment.means.is_some() || dsge.options.measurement_error > 0.0 {
                let column = sample.values.iter().skip(i).step_by(width);
                let column: Vec<f64> = column.copied().filter(|value| !value.is_nan()).collect();
                let error = Quantity::Deviation(Noise::Error(variable));
                let estimated = dsge.estimates() && declared.estimated.iter().any(|entry| entry.quantity == error);
                if dsge.options.measurement_error > 0.0 && !estimated && dsge.calibration.get(error) == 0.0 {
                    let variance = if column.len() < 2 { f64::NAN } else { numeric::variance(&column) };
                    sample.treatment.error_variances[i] = dsge.options.measurement_error * variance;
                }
                if let Some(means) = &mut sample.treatment.means {
                    means[i] = numeric::mean(&column);
                }
            }
        }
        sample.blank_untreated();
        let counted = sample.periods().skip(sample.presample).flatten().any(|value| !value.is_nan());
        ensure!(counted, "the sample has too few values");
        Ok(sample)
    }

    /// The rows that a forecast starts from, excluded dates among them, treated as at estimation. A series that had not
    /// begun then is treated as it would be now.
    pub(in crate::model::dsge) fn for_forecast(
        dsge: &Dsge,
        data: &Frame,
        origin: Period,
        settings: &Settings,
        earlier: &Treatment,
    ) -> Result<Self> {
        let mut sample = Self::rows(dsge, data, origin, settings, false)?;
        sample.treatment = earlier.clone();
        if (0..sample.names.len()).any(|i| !earlier.covers(i)) {
            let now = Self::new(dsge, data, origin, settings)?.treatment;
            for i in (0..sample.names.len()).filter(|&i| !earlier.covers(i)) {
                sample.treatment.error_variances[i] = now.error_variances[i];
                if let (Some(means), Some(now)) = (&mut sample.treatment.means, &now.means) {
                    means[i] = now[i];
                }
            }
        }
        sample.blank_untreated();
        Ok(sample)
    }

    fn rows(dsge: &Dsge, data: &Frame, origin: Period, settings: &Settings, exclude: bool) -> Result<Self> {
        let names = dsge.observed.clone();
        let columns = names.iter().map(|name| data.get(name)).collect::<Result<Vec<_>>>()?;
        let starts = columns.iter().filter_map(|series| Some(series.span()?.0));
        let Some(mut first) = starts.min() else { bail!("the observed series have no values") };
        let earliest = first;
        if let Some(since) = settings.since {
            first = first.max(since.first_at(origin.frequency()));
        }
        if let Some(rows) = settings.rolling.filter(|&rows| rows as u64 <= (origin - first).max(0) as u64) {
            first = origin - (rows as i64 - 1);
        }
        ensure!(first <= origin, "the sample would start in {first}, after the origin {origin}");
        let mut values = Vec::with_capacity(first.through(origin).len() * names.len());
        for date in first.through(origin) {
            let hidden = exclude && settings.excludes(date);
            values.extend(columns.iter().map(|series| if hidden { f64::NAN } else { series.at(date) }));
        }
        if let Some(at) = values.iter().position(|value| value.is_infinite()) {
            bail!("`{}` is infinite in {}", names[at % names.len()], first + (at / names.len()) as i64);
        }
        if dsge.takes_logs() {
            if let Some(at) = values.iter().position(|&value| value <= 0.0) {
                bail!(
                    "`loglinear` takes logs of the data, but `{}` is {} in {}; if they are logs already, add `logdata`",
                    names[at % names.len()],
                    values[at],
                    first + (at / names.len()) as i64
                );
            }
            values.iter_mut().for_each(|value| *value = value.ln());
        }
        let zeros = vec![0.0; names.len()];
        let means = (dsge.options.demean == Some(true)).then(|| zeros.clone());
        let trend_zero = if means.is_some() { (first, 0.5 * (origin - first) as f64) } else { (earliest, -1.0) };
        let treatment = Treatment { means, error_variances: zeros, trend_zero };
        Ok(Self { names, first, treatment, presample: dsge.equations.declared.presample, values })
    }

    fn blank_untreated(&mut self) {
        let width = self.names.len();
        for i in (0..width).filter(|&i| !self.treatment.covers(i)) {
            self.values.iter_mut().skip(i).step_by(width).for_each(|value| *value = f64::NAN);
        }
    }

    pub(in crate::model::dsge) fn periods(&self) -> std::slice::ChunksExact<'_, f64> {
        self.values.chunks_exact(self.names.len())
    }

    /// What a slope is multiplied by in a period, counted from the sample's first.
    pub(super) fn time(&self, period: usize) -> f64 {
        let (date, later) = self.treatment.trend_zero;
        (self.first - date) as f64 + period as f64 - later
    }

    /// The values less trends with these slopes, if there are any.
    pub(super) fn detrended(&self, slopes: &[f64]) -> Cow<'_, Self> {
        let value = |(at, value): (usize, &f64)| value - slopes[at % slopes.len()] * self.time(at / slopes.len());
        match slopes {
            [] => Cow::Borrowed(self),
            _ => Cow::Owned(Self { values: self.values.iter().enumerate().map(value).collect(), ..self.clone() }),
        }
    }

    /// The periods whose likelihood is to be taken from that of the whole, if there are any.
    pub(super) fn presample(&self) -> Option<Self> {
        let values = self.periods().take(self.presample).flatten().copied();
        (self.presample > 0).then(|| Self { values: values.collect(), presample: 0, ..self.clone() })
    }

    /// Whether some series is missing after it has begun.
    pub(super) fn has_gaps(&self) -> bool {
        self.values.iter().zip(&self.values[self.names.len()..]).any(|(before, now)| now.is_nan() && !before.is_nan())
    }
}

impl Treatment {
    pub(in crate::model::dsge) fn covers(&self, series: usize) -> bool {
        !self.error_variances[series].is_nan() && self.means.as_ref().is_none_or(|means| !means[series].is_nan())
    }
}
