//! Tests of calibration, comparisons of forecasters, and the tables built from them.

mod berkowitz;
mod classes;
mod confidence_set;
mod days;
mod equal_accuracy;
mod independence;
mod knueppel;
mod null_laws;
mod ols;
mod pit_table;
mod pits;
mod rossi_sekhposyan;
mod rows;
mod scores;
mod scoring;
#[cfg(test)]
mod sizes;
mod uniformity;

pub(crate) use berkowitz::Tail;
pub(crate) use confidence_set::{Bootstrap, confidence_set};
pub(crate) use equal_accuracy::LossDifferences;
pub(crate) use ols::Ols;
pub(crate) use pits::Pits;
pub(crate) use rossi_sekhposyan::Centre;
pub use rows::Options;
pub(crate) use rows::with_stars;
pub(crate) use scores::confidence_set_of;
pub(crate) use scoring::{Event, Score};

use crate::Result;
use crate::error::ensure;
use crate::numeric::linear::dot;
use crate::numeric::special::chi_squared_tail;

/// Draws behind a simulated p-value, unless the caller asks for another number. At p = 0.05 its error is 0.002.
pub(crate) const SIMULATIONS: usize = 10_000;

/// The result of a test.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Test {
    pub(crate) statistic: f64,
    pub(crate) p_value: f64,
}

impl Test {
    fn chi_squared(statistic: f64, df: usize) -> Self {
        // Rounding can take a likelihood ratio just below zero.
        let statistic = if statistic < 0.0 { 0.0 } else { statistic };
        Self { statistic, p_value: chi_squared_tail(statistic, df as f64) }
    }

    /// The sample counts as one more draw, so that the p-value is never zero.
    fn simulated(statistic: f64, at_least_as_large: usize, simulations: usize) -> Self {
        Self { statistic, p_value: (at_least_as_large + 1) as f64 / (simulations + 1) as f64 }
    }
}

fn check_simulations(simulations: usize) -> Result<()> {
    let most = crate::limits::DRAWS;
    ensure!((100..=most).contains(&simulations), "`simulations` must be from 100 to {most}, not {simulations}");
    Ok(())
}

fn centred(values: &[f64]) -> Vec<f64> {
    let centre = crate::numeric::mean(values);
    values.iter().map(|value| value - centre).collect()
}

/// Σ weight(|k|) × (1/n) Σₜ aₜ bₜ₋ₖ over k from -`lags` to `lags`, with nothing subtracted from a or b.
fn long_run_covariance(a: &[f64], b: &[f64], lags: usize, weight: impl Fn(usize) -> f64) -> f64 {
    let lagged: f64 = (1..=lags).map(|k| weight(k) * (dot(&a[k..], b) + dot(&b[k..], a))).sum();
    (dot(a, b) + lagged) / a.len() as f64
}

/// The long-run covariance under Bartlett's weights, which keep a variance from being negative.
fn newey_west(a: &[f64], b: &[f64], lags: usize) -> f64 {
    long_run_covariance(a, b, lags, |k| 1.0 - k as f64 / (lags + 1) as f64)
}
