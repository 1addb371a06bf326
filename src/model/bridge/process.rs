//! An autoregression for one indicator, in which an extreme value neither rules the estimates nor carries on.

use super::indicator::{Indicator, Spread};
use crate::model::least_squares::LeastSquares;
use crate::numeric::linear::dot;

/// Standard deviations beyond which a surprise is taken to be transitory.
pub(super) const CLIP: f64 = 4.0;

pub(super) struct Process {
    centre: f64,
    constant: f64,
    /// On the last values less the centre, oldest first.
    coefficients: Vec<f64>,
    pub(super) sd: f64,
}

/// An indicator's values as its process has seen them.
pub(super) struct Filtered {
    /// The values, with a prediction for each that is missing.
    pub(super) values: Vec<f64>,
    /// The same, with each surprise clipped. Predictions start from these.
    pub(super) cleaned: Vec<f64>,
    /// Each value less its prediction, in standard deviations; NaN if it is missing or among the first.
    pub(super) surprises: Vec<f64>,
}

impl Process {
    /// Least squares on the first `length` values, with lags chosen by BIC, and again on the values that it cleans.
    pub(super) fn new(indicator: &Indicator, length: usize) -> Self {
        let values = &indicator.values[..length.min(indicator.values.len())];
        let Spread { centre, sd } = Spread::of(values.iter().copied());
        let most = (2 * indicator.parts).min(6).min(values.iter().filter(|value| !value.is_nan()).count() / 8);
        let mut process = Self { centre, constant: 0.0, coefficients: Vec::new(), sd };
        for _ in 0..2 {
            let cleaned = process.filtered(values).cleaned;
            let observed =
                cleaned.iter().zip(values).map(|(clean, value)| if value.is_nan() { *value } else { *clean });
            process = process.fitted_to(&observed.map(|value| value - centre).collect::<Vec<_>>(), most);
        }
        process
    }

    /// The process that fits these deviations from the centre, or this one if they are too few.
    fn fitted_to(self, deviations: &[f64], most: usize) -> Self {
        let mut fit = LeastSquares::new(1 + most, 1);
        for window in deviations.windows(most + 1).filter(|window| window.iter().all(|value| !value.is_nan())) {
            let lags = window[..most].iter().rev().copied();
            fit.add_row(&mut [1.0].into_iter().chain(lags).chain([window[most]]).collect::<Vec<_>>());
        }
        if fit.rows < most + 4 {
            return self;
        }
        // Lags that predict the values exactly would leave no error to forecast with, and more would be collinear.
        let squares = |k: usize| fit.cross_product(k, 0, 0).max(1e-12 * self.sd * self.sd);
        let bic = |k: usize| fit.rows as f64 * squares(k).ln() + k as f64 * (fit.rows as f64).ln();
        let k = (1..=most + 1).min_by(|&a, &b| bic(a).total_cmp(&bic(b))).unwrap_or(1);
        let estimates = fit.coefficients(k);
        let mut coefficients: Vec<f64> = (1..k).rev().map(|row| estimates[(row, 0)]).collect();
        let persistence: f64 = coefficients.iter().sum();
        if !(persistence + estimates[(0, 0)]).is_finite() {
            return self;
        }
        coefficients.iter_mut().for_each(|coefficient| *coefficient /= persistence.max(1.0));
        Self { constant: estimates[(0, 0)], coefficients, sd: (squares(k) / (fit.rows - k) as f64).sqrt(), ..self }
    }

    /// The next value's prediction from the cleaned ones before it.
    pub(super) fn predict(&self, cleaned: &[f64]) -> f64 {
        let lags = cleaned.iter().rev().zip(self.coefficients.iter().rev());
        self.centre + self.constant + lags.map(|(value, coefficient)| coefficient * (value - self.centre)).sum::<f64>()
    }

    pub(super) fn filtered(&self, values: &[f64]) -> Filtered {
        let mut filtered = Filtered { values: Vec::new(), cleaned: Vec::new(), surprises: Vec::new() };
        let mut seen = 0;
        for &value in values {
            let prediction = self.predict(&filtered.cleaned);
            let (value, cleaned, surprise) = match (value - prediction) / self.sd {
                _ if value.is_nan() => (prediction, prediction, f64::NAN),
                _ if seen < self.coefficients.len() => (value, value, f64::NAN),
                surprise => (value, prediction + self.sd * surprise.clamp(-CLIP, CLIP), surprise),
            };
            seen += usize::from(!values[filtered.values.len()].is_nan());
            filtered.values.push(value);
            filtered.cleaned.push(cleaned);
            filtered.surprises.push(surprise);
        }
        filtered
    }

    /// How a surprise of one standard deviation moves the value then and the `count` - 1 after it.
    pub(super) fn responses(&self, count: usize) -> Vec<f64> {
        let lags = self.coefficients.len();
        let mut responses = vec![0.0; lags];
        responses.push(self.sd);
        for step in 1..count {
            responses.push(dot(&self.coefficients, &responses[step..]));
        }
        responses.split_off(lags)
    }
}
