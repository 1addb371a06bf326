//! Special functions, linear algebra helpers, solvers, state-space models and random streams.

pub(crate) mod algebra;
pub(crate) mod chain;
pub(crate) mod integrate;
pub(crate) mod kernels;
pub(crate) mod linear;
pub(crate) mod marquardt;
pub(crate) mod nelder_mead;
pub(crate) mod normal;
pub(crate) mod quasi_newton;
pub(crate) mod random;
pub(crate) mod simplex;
pub(crate) mod solve;
pub(crate) mod special;
pub(crate) mod state_space;
pub(crate) mod student;

pub(crate) type Matrix = nalgebra::DMatrix<f64>;
pub(crate) type Vector = nalgebra::DVector<f64>;

/// Bytes, such as a hash, in lower-case hexadecimal.
pub(crate) fn hex(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect()
}

pub(crate) fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}

/// The sample variance, with divisor n - 1.
pub(crate) fn variance(values: &[f64]) -> f64 {
    let centre = mean(values);
    values.iter().map(|value| (value - centre).powi(2)).sum::<f64>() / (values.len() as f64 - 1.0)
}

/// The quantile of some sorted values, interpolated between them.
pub(crate) fn quantile(sorted: &[f64], level: f64) -> f64 {
    let place = level * (sorted.len() - 1) as f64;
    let (below, above) = (sorted[place.floor() as usize], sorted[place.ceil() as usize]);
    if below == above { below } else { below + place.fract() * (above - below) }
}

/// The totals up to each value. A missing one (NaN) stays missing and adds nothing.
pub(crate) fn running_sums(values: &[f64]) -> Vec<f64> {
    let step = |total: &mut f64, &value: &f64| {
        *total += if value.is_nan() { 0.0 } else { value };
        Some(if value.is_nan() { value } else { *total })
    };
    values.iter().scan(0.0, step).collect()
}

/// ln Σ exp(term), in one pass and without overflow.
pub(crate) fn log_sum_exp(terms: impl IntoIterator<Item = f64>) -> f64 {
    let (mut top, mut sum) = (f64::NEG_INFINITY, 0.0);
    for term in terms {
        if term > top {
            sum = sum * (top - term).exp() + 1.0;
            top = term;
        } else if term.is_finite() || term.is_nan() {
            sum += (term - top).exp();
        }
    }
    top + sum.ln()
}

/// Weights proportional to exp(value). Where the largest value is infinite, those that equal it share alike.
pub(crate) fn softmax(values: &[f64]) -> Vec<f64> {
    let top = values.iter().copied().fold(f64::NEG_INFINITY, f64::max);
    let mut weights: Vec<f64> =
        values.iter().map(|&value| if value == top { 1.0 } else { (value - top).exp() }).collect();
    let total: f64 = weights.iter().sum();
    weights.iter_mut().for_each(|weight| *weight /= total);
    weights
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sums_in_logs_survive_extremes() {
        assert!((log_sum_exp([-5000.0, -5000.0]) - (-5000.0 + 2f64.ln())).abs() < 1e-12);
        assert_eq!(log_sum_exp([f64::NEG_INFINITY, 1.0]), 1.0);
        assert_eq!(log_sum_exp([f64::NEG_INFINITY]), f64::NEG_INFINITY);
        assert_eq!(softmax(&[f64::NEG_INFINITY, -3.0]), [0.0, 1.0]);
    }
}
