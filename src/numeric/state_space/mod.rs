//! Linear Gaussian state-space models: likelihood, filter, smoother and simulation smoother.
//!
//! The state moves as α(t) = T α(t-1) + R (s(t) ∘ η(t)), with η standard normal. Each period has any number of
//! measurements z'α(t) + noise, taken one at a time, so a gap is a measurement left out and loadings and variances may
//! change freely. A diffuse start is exact. The recursions are those of Durbin and Koopman (2012, chapters 4 to 6).

mod collapse;
mod filter;
mod joint;
pub(crate) mod scalar;
mod smoother;
pub(crate) mod stationary;
#[cfg(test)]
mod tests;

pub(crate) use self::collapse::Collapse;
pub(crate) use self::filter::Filter;
pub(crate) use self::joint::Combination;
pub(crate) use self::smoother::Smoothed;
use super::{Matrix, Vector};

/// The law of the states.
#[derive(Clone, Debug)]
pub(crate) struct StateSpace {
    /// T
    pub(crate) transition: Matrix,
    /// R, with a column for each shock.
    pub(crate) shocks: Matrix,
    /// The first period's state, before its measurements.
    pub(crate) initial: Normal,
    /// The states whose first values have infinite variance.
    pub(crate) diffuse: Vec<usize>,
}

/// The mean and covariance of a vector.
#[derive(Clone, Debug)]
pub(crate) struct Normal {
    pub(crate) mean: Vector,
    pub(crate) covariance: Matrix,
}

/// The entries of z that are not zero: a state and its weight.
pub(crate) type Loading = Vec<(usize, f64)>;

/// z'α + noise, which is independent of all other noise.
#[derive(Clone, Debug)]
pub(crate) struct Measurement {
    pub(crate) loading: Loading,
    /// NaN if it is missing.
    pub(crate) value: f64,
    /// Of the noise; it may be zero.
    pub(crate) variance: f64,
}

/// What is known of one period. The default is a period with no data, such as one to be forecast.
#[derive(Clone, Debug, Default)]
pub(crate) struct Observation {
    pub(crate) measurements: Vec<Measurement>,
    /// s(t), for the step into this period; empty if they are all one.
    pub(crate) shock_scales: Vec<f64>,
}

impl Normal {
    pub(crate) fn centred(covariance: Matrix) -> Self {
        Self { mean: Vector::zeros(covariance.nrows()), covariance }
    }
}

impl Observation {
    /// A period with one measurement, and shocks of the usual size.
    pub(crate) fn single(loading: Loading, value: f64, variance: f64) -> Self {
        Self { measurements: vec![Measurement { loading, value, variance }], shock_scales: Vec::new() }
    }

    fn present(&self) -> impl DoubleEndedIterator<Item = &Measurement> {
        self.measurements.iter().filter(|measurement| !measurement.value.is_nan())
    }

    fn shock_scale(&self, shock: usize) -> f64 {
        self.shock_scales.get(shock).copied().unwrap_or(1.0)
    }
}

impl StateSpace {
    /// Starts these states diffuse, and the rest from their stationary law, which must not depend on the diffuse ones.
    /// None if they have no such law.
    pub(crate) fn new(transition: Matrix, shocks: Matrix, diffuse: Vec<usize>) -> Option<Self> {
        let (mut power, mut loadings) = (transition.clone(), shocks.clone());
        for &state in &diffuse {
            power.row_mut(state).fill(0.0);
            loadings.row_mut(state).fill(0.0);
        }
        // Σ Tᵏ R R' T'ᵏ, by doubling.
        let mut covariance = &loadings * loadings.transpose();
        for _ in 0..40 {
            if power.iter().all(|entry| entry.abs() < 1e-9) {
                return Some(Self { transition, shocks, initial: Normal::centred(covariance), diffuse });
            }
            covariance += &power * &covariance * power.transpose();
            power = &power * &power;
        }
        None
    }

    pub(crate) fn states(&self) -> usize {
        self.transition.nrows()
    }
}

/// z'x
pub(crate) fn weigh(loading: &[(usize, f64)], values: &[f64]) -> f64 {
    loading.iter().map(|&(state, weight)| weight * values[state]).sum()
}
