//! The numbers that a model is solved at: parameters, and the spread of shocks and measurement errors.

use crate::Result;
use crate::error::ensure;
use crate::numeric::Matrix;

/// A source of randomness.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Noise {
    Shock(usize),
    /// Measurement error on this variable.
    Error(usize),
}

/// A number that can be calibrated or estimated.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Quantity {
    Parameter(usize),
    Deviation(Noise),
    /// In increasing order.
    Correlation(Noise, Noise),
}

/// How two sources move together. A covariance stays as it is when their standard deviations change.
#[derive(Clone, Copy, Debug)]
pub(super) enum Link {
    Correlation(f64),
    Covariance(f64),
}

#[derive(Clone, Debug, Default)]
pub(super) struct Calibration {
    /// NaN where none was given.
    pub(super) parameters: Vec<f64>,
    pub(super) deviations: std::collections::BTreeMap<Noise, f64>,
    pub(super) links: std::collections::BTreeMap<(Noise, Noise), Link>,
}

impl Calibration {
    fn deviation(&self, noise: Noise) -> f64 {
        self.deviations.get(&noise).copied().unwrap_or(0.0)
    }

    pub(super) fn covariance(&self, a: Noise, b: Noise) -> f64 {
        match self.links.get(&(a.min(b), a.max(b))) {
            _ if a == b => self.deviation(a).powi(2),
            Some(Link::Correlation(value)) => value * self.deviation(a) * self.deviation(b),
            Some(Link::Covariance(value)) => *value,
            None => 0.0,
        }
    }

    /// Whether the file or the script has given it a value.
    pub(super) fn has(&self, quantity: Quantity) -> bool {
        match quantity {
            Quantity::Parameter(i) => !self.parameters[i].is_nan(),
            Quantity::Deviation(noise) => self.deviations.contains_key(&noise),
            Quantity::Correlation(a, b) => self.links.contains_key(&(a, b)),
        }
    }

    pub(super) fn get(&self, quantity: Quantity) -> f64 {
        match quantity {
            Quantity::Parameter(i) => self.parameters[i],
            Quantity::Deviation(noise) => self.deviation(noise),
            Quantity::Correlation(a, b) => match self.links.get(&(a, b)) {
                Some(Link::Correlation(value)) => *value,
                Some(Link::Covariance(value)) if *value != 0.0 => value / (self.deviation(a) * self.deviation(b)),
                _ => 0.0,
            },
        }
    }

    pub(super) fn set(&mut self, quantity: Quantity, value: f64) {
        match quantity {
            Quantity::Parameter(i) => self.parameters[i] = value,
            Quantity::Deviation(noise) => drop(self.deviations.insert(noise, value)),
            Quantity::Correlation(a, b) => drop(self.links.insert((a, b), Link::Correlation(value))),
        }
    }

    /// The lower Cholesky factor of these sources' covariance, with a zero column for one that adds nothing.
    pub(super) fn root(&self, sources: &[Noise]) -> Result<Matrix> {
        let n = sources.len();
        let mut root = Matrix::zeros(n, n);
        for j in 0..n {
            if self.links.is_empty() {
                root[(j, j)] = self.deviation(sources[j]).abs();
                continue;
            }
            for i in j..n {
                let explained: f64 = (0..j).map(|k| root[(i, k)] * root[(j, k)]).sum();
                let rest = self.covariance(sources[i], sources[j]) - explained;
                let size = (self.deviation(sources[i]) * self.deviation(sources[j])).abs();
                if i == j && rest > 1e-14 * size {
                    root[(j, j)] = rest.sqrt();
                } else if i > j && root[(j, j)] > 0.0 {
                    root[(i, j)] = rest / root[(j, j)];
                } else {
                    ensure!(
                        rest.abs() <= 1e-7 * size,
                        "the variances and correlations contradict each other: their matrix is not positive semidefinite"
                    );
                }
            }
        }
        Ok(root)
    }
}
