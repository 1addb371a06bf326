//! The filter for one stationary ARMA series without gaps, by the Chandrasekhar recursions (Mélard 1984).
//!
//! It needs only the autocovariances, and a period costs as much as the order rather than its square.

use crate::numeric::linear::{add_scaled, dot};

/// One-step errors, each divided by its standard deviation, and the sum of the logs of their variances.
pub(crate) struct Whitened {
    pub(crate) errors: Vec<f64>,
    pub(crate) log_determinant: f64,
}

impl Whitened {
    pub(crate) fn squares(&self) -> f64 {
        dot(&self.errors, &self.errors)
    }

    /// With the overall size of the variances at its best value.
    pub(crate) fn concentrated_log_likelihood(&self) -> f64 {
        let n = self.errors.len() as f64;
        -0.5 * (n * (std::f64::consts::TAU * self.squares() / n).ln() + n + self.log_determinant)
    }
}

/// Whitens a series with mean zero, given its autocovariances from lag 0 to at least its AR and MA orders, and at least
/// to lag 1. Later ones follow from the AR coefficients `ar`. None if they are not those of any series.
pub(crate) fn whiten(values: &[f64], ar: &[f64], autocovariances: &[f64]) -> Option<Whitened> {
    let (n, r) = (values.len(), autocovariances.len() - 1);
    let lags: Vec<(usize, f64)> = (1..).zip(ar.iter().copied()).filter(|(_, value)| *value != 0.0).collect();
    let next = |window: &[f64]| lags.iter().map(|&(lag, value)| value * window[r - lag]).sum::<f64>();
    // The state is the forecasts of the next r values, so the transition is a shift: a window that slides.
    // Its covariance changes each period by `weight` × `change` × `change`ᵀ.
    let (mut state, mut change) = (vec![0.0; n + r], vec![0.0; n + r]);
    let (mut variance, mut gain) = (autocovariances[0], autocovariances[1..].to_vec());
    change[..r].copy_from_slice(&gain);
    let (mut precision, mut weight, mut settled) = (1.0 / variance, -1.0 / variance, false);
    let (mut errors, mut log_determinant, mut product) = (Vec::with_capacity(n), 0.0, 1.0);
    for (t, value) in values.iter().enumerate() {
        let error = value - state[t];
        errors.push(error * precision.sqrt());
        product *= variance;
        if !(1e-100..1e100).contains(&product) {
            log_determinant += std::mem::replace(&mut product, 1.0).ln();
        }
        state[t + r] = next(&state[t..]);
        add_scaled(&mut state[t + 1..], error * precision, &gain);
        if !settled {
            let first = change[t];
            change[t + r] = next(&change[t..]);
            let (window, to_gain, to_change) = (&mut change[t + 1..][..r], weight * first, first * precision);
            for (gain, change) in gain.iter_mut().zip(&mut *window) {
                (*gain, *change) = (*gain + to_gain * *change, *change - to_change * *gain);
            }
            variance += to_gain * first;
            if variance.is_nan() || variance <= 0.0 {
                return None;
            }
            precision = 1.0 / variance;
            weight -= to_gain * to_gain * precision;
            settled = t % 16 == 15 && -weight * dot(window, window) < 1e-14 * variance;
        }
    }
    Some(Whitened { errors, log_determinant: log_determinant + product.ln() })
}
