//! An ARIMA process: its orders, its polynomials, its autocovariances and its state-space form.

use std::fmt;

use crate::numeric::Matrix;
use crate::numeric::linear::{add_scaled, dot};
use crate::numeric::state_space::{Loading, StateSpace};

/// φ(L) Φ(Lˢ) [(1 - L)ᵈ (1 - Lˢ)ᴰ y - c] = θ(L) Θ(Lˢ) ε
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Orders {
    /// The degrees of φ, θ, Φ and Θ.
    pub(super) degrees: [usize; 4],
    pub(super) differences: usize,
    pub(super) seasonal_differences: usize,
    pub(super) period: usize,
    /// Whether c is estimated, or zero.
    pub(super) constant: bool,
}

/// Values for the parameters, with shocks of unit variance.
#[derive(Clone, Debug)]
pub(super) struct Process {
    pub(super) orders: Orders,
    /// Those of φ, θ, Φ and Θ in turn, then c if there is one. AR terms are subtracted from 1 and MA terms added to it.
    pub(super) coefficients: Vec<f64>,
}

/// The product of two polynomials.
fn multiply(left: &[f64], right: &[f64]) -> Vec<f64> {
    let mut product = vec![0.0; left.len() + right.len() - 1];
    for (power, &value) in left.iter().enumerate().filter(|(_, value)| **value != 0.0) {
        add_scaled(&mut product[power..], value, right);
    }
    product
}

/// 1 + `sign` × Σ coefficient(j) L^(j × `step`)
fn polynomial(coefficients: &[f64], sign: f64, step: usize) -> Vec<f64> {
    let mut terms = vec![0.0; coefficients.len() * step + 1];
    terms[0] = 1.0;
    coefficients.iter().enumerate().for_each(|(j, value)| terms[(j + 1) * step] = sign * value);
    terms
}

/// Durbin and Levinson's step from an autoregression to one with a further partial autocorrelation.
pub(super) fn add_lag(ar: &[f64], partial: f64) -> Vec<f64> {
    ar.iter().zip(ar.iter().rev()).map(|(own, mirror)| own - partial * mirror).chain([partial]).collect()
}

/// The autocovariances of an autoregression with unit shocks, from lag 0 to `last`. None unless it is stationary.
fn ar_autocovariances(ar: &[f64], last: usize) -> Option<Vec<f64>> {
    // The best predictors from ever fewer lags, by Durbin and Levinson's steps in reverse.
    let (mut predictors, mut variance) = (vec![ar.to_vec()], 1.0);
    while let Some((&partial, rest)) = predictors.last()?.split_last() {
        let share = Some(1.0 - partial * partial).filter(|share| *share > 0.0)?;
        variance /= share;
        let shorter = rest.iter().zip(rest.iter().rev()).map(|(own, mirror)| (own + partial * mirror) / share);
        predictors.push(shorter.collect());
    }
    let mut values = vec![variance];
    for lag in 1..=last {
        let predictor = &predictors[ar.len().saturating_sub(lag)];
        values.push(predictor.iter().zip(values.iter().rev()).map(|(weight, value)| weight * value).sum());
    }
    Some(values)
}

impl Orders {
    pub(super) fn parameters(&self) -> usize {
        self.degrees.iter().sum::<usize>() + usize::from(self.constant)
    }

    /// The values that differencing uses up.
    pub(super) fn lost(&self) -> usize {
        self.differences + self.seasonal_differences * self.period
    }

    /// (1 - L)ᵈ (1 - Lˢ)ᴰ
    fn differencing(&self) -> Vec<f64> {
        let steps = std::iter::repeat_n(1, self.differences).chain(vec![self.period; self.seasonal_differences]);
        steps.fold(vec![1.0], |product, step| multiply(&product, &polynomial(&[1.0], -1.0, step)))
    }

    pub(super) fn difference(&self, values: &[f64]) -> Vec<f64> {
        let weights: Vec<f64> = self.differencing().into_iter().rev().collect();
        values.windows(weights.len()).map(|window| dot(window, &weights)).collect()
    }

    /// The parts of a list of parameters that belong to φ, θ, Φ and Θ.
    pub(super) fn split<'a>(&self, mut parameters: &'a [f64]) -> [&'a [f64]; 4] {
        self.degrees.map(|degree| parameters.split_off(..degree).unwrap_or_default())
    }
}

impl fmt::Display for Orders {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [ar, ma, seasonal_ar, seasonal_ma] = self.degrees;
        write!(f, "ARIMA({ar},{},{ma})", self.differences)?;
        if seasonal_ar + self.seasonal_differences + seasonal_ma > 0 {
            write!(f, "({seasonal_ar},{},{seasonal_ma})[{}]", self.seasonal_differences, self.period)?;
        }
        f.write_str(if self.constant && self.lost() > 0 { " with drift" } else { "" })
    }
}

impl Process {
    pub(super) fn constant(&self) -> f64 {
        self.coefficients.last().copied().filter(|_| self.orders.constant).unwrap_or(0.0)
    }

    /// The differenced series' coefficients on its own lags from 1, and on the shocks from lag 0.
    pub(super) fn arma(&self) -> (Vec<f64>, Vec<f64>) {
        let ([ar, ma, seasonal_ar, seasonal_ma], period) = (self.orders.split(&self.coefficients), self.orders.period);
        let own = multiply(&polynomial(ar, -1.0, 1), &polynomial(seasonal_ar, -1.0, period));
        let shocks = multiply(&polynomial(ma, 1.0, 1), &polynomial(seasonal_ma, 1.0, period));
        (own[1..].iter().map(|value| -value).collect(), shocks)
    }

    /// Those of the differenced series, as far as its longer polynomial reaches.
    pub(super) fn autocovariances(ar: &[f64], ma: &[f64]) -> Option<Vec<f64>> {
        let (reach, last) = (ma.len() - 1, ar.len().max(ma.len() - 1).max(1));
        let of_ar = ar_autocovariances(ar, last + reach)?;
        let of_ma: Vec<f64> = (0..=reach).map(|lag| dot(&ma[lag..], ma)).collect();
        let term = |lag: usize, j: usize| of_ma[j] * (of_ar[lag + j] + of_ar[lag.abs_diff(j)]);
        Some((0..=last).map(|lag| (0..=reach).map(|j| term(lag, j)).sum::<f64>() - 0.5 * term(lag, 0)).collect())
    }

    /// The model for the series itself, and its loading. The states are the ARMA part in Harvey's form, the lags that
    /// differencing needs, which start diffuse, and the constant, which does too unless it is taken as `known`.
    pub(super) fn state_space(&self, known: bool) -> Option<(StateSpace, Loading)> {
        let ((ar, ma), lost) = (self.arma(), self.orders.lost());
        let arma = ar.len().max(ma.len());
        let (constant, size) = (arma + lost, arma + lost + usize::from(self.orders.constant));
        let lags = (arma..).zip(self.orders.differencing().into_iter().skip(1).map(|weight| -weight));
        let mut loading: Loading = [(0, 1.0)].into_iter().chain(lags.filter(|(_, weight)| *weight != 0.0)).collect();
        let mut transition = Matrix::zeros(size, size);
        if self.orders.constant {
            loading.push((constant, 1.0));
            transition[(constant, constant)] = 1.0;
        }
        ar.iter().enumerate().for_each(|(i, value)| transition[(i, 0)] = *value);
        (1..arma).for_each(|i| transition[(i - 1, i)] = 1.0);
        if lost > 0 {
            loading.iter().for_each(|&(state, weight)| transition[(arma, state)] = weight);
            (arma + 1..constant).for_each(|i| transition[(i, i - 1)] = 1.0);
        }
        let shocks = Matrix::from_fn(size, 1, |i, _| ma.get(i).copied().unwrap_or(0.0));
        let mut space = StateSpace::new(transition, shocks, (arma..size).collect())?;
        if self.orders.constant && known {
            space.diffuse.pop();
            space.initial.mean[constant] = self.constant();
        }
        Some((space, loading))
    }
}
