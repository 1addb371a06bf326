//! The case of one state, without matrices, for samplers that run it thousands of times.

use crate::Stream;

/// x(t) = mean + persistence (x(t-1) - mean) + shock, starting from N(mean, `initial_variance`).
#[derive(Clone, Copy, Debug)]
pub(crate) struct Transition {
    pub(crate) mean: f64,
    pub(crate) persistence: f64,
    pub(crate) initial_variance: f64,
}

pub(crate) struct States {
    pub(crate) values: Vec<f64>,
    /// Each state's mean and variance given the observations so far.
    pub(crate) filtered: Vec<(f64, f64)>,
}

impl States {
    pub(crate) fn new(length: usize) -> Self {
        Self { values: vec![0.0; length], filtered: vec![(0.0, 0.0); length] }
    }

    /// Draws the whole path by filtering forward and sampling backward.
    ///
    /// `shock(t)` is the variance of the step into t. `observed(t)` is a measurement of x(t) and its precision, which
    /// is zero where there is none.
    pub(crate) fn draw(
        &mut self,
        transition: Transition,
        shock: impl Fn(usize) -> f64,
        observed: impl Fn(usize) -> (f64, f64),
        stream: &mut Stream,
    ) {
        let Transition { mean: centre, persistence, initial_variance } = transition;
        let ahead = |(mean, variance): (f64, f64), t: usize| {
            (centre + persistence * (mean - centre), persistence * persistence * variance + shock(t))
        };
        for t in 0..self.values.len() {
            let (mean, variance) = if t == 0 { (centre, initial_variance) } else { ahead(self.filtered[t - 1], t) };
            let (value, precision) = observed(t);
            let variance = variance / (1.0 + variance * precision);
            self.filtered[t] = (mean + variance * precision * (value - mean), variance);
        }
        for t in (0..self.values.len()).rev() {
            let (mut mean, mut variance) = self.filtered[t];
            if let Some(next) = self.values.get(t + 1) {
                let (expected, spread) = ahead((mean, variance), t + 1);
                let share = variance / spread;
                (mean, variance) = (mean + share * persistence * (next - expected), share * shock(t + 1));
            }
            self.values[t] = mean + variance.sqrt() * stream.normal();
        }
    }
}

/// The log likelihood of a random walk plus noise, without its terms in ln 2π. The walk starts around zero, and NaN
/// marks a gap. `shock(t)` and `noise(t)` are variances.
pub(crate) fn random_walk_log_likelihood(
    values: &[f64],
    initial_variance: f64,
    shock: impl Fn(usize) -> f64,
    noise: impl Fn(usize) -> f64,
) -> f64 {
    let (mut mean, mut variance, mut total) = (0.0, initial_variance, 0.0);
    for (t, value) in values.iter().enumerate() {
        variance += if t == 0 { 0.0 } else { shock(t) };
        if !value.is_nan() {
            let noise = noise(t);
            let (surprise, precision) = (value - mean, 1.0 / (variance + noise));
            total += precision.ln() - surprise * surprise * precision;
            (mean, variance) = (mean + variance * precision * surprise, variance * precision * noise);
        }
    }
    0.5 * total
}
