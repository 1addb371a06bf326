//! Draws the whole path of one latent autoregression by filtering forward and sampling backward.

use crate::Stream;

/// x(t) = mean + persistence (x(t-1) - mean) + shock, starting from N(mean, `initial_variance`).
#[derive(Clone, Copy, Debug)]
pub(super) struct Transition {
    pub(super) mean: f64,
    pub(super) persistence: f64,
    pub(super) initial_variance: f64,
}

pub(super) struct States {
    pub(super) values: Vec<f64>,
    /// Each state's mean and variance given the observations so far.
    pub(super) filtered: Vec<(f64, f64)>,
}

impl States {
    pub(super) fn new(length: usize) -> Self {
        Self { values: vec![0.0; length], filtered: vec![(0.0, 0.0); length] }
    }

    /// `shock(t)` is the variance of the step into t. `observed(t)` is a measurement of x(t) and its precision, which
    /// is zero where there is none.
    pub(super) fn draw(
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
