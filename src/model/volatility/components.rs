//! The sampler for a random-walk trend plus noise, whose log variances are random walks too.

use super::shocks::{FLOOR, Shocks, Tails, Variance};
use crate::Stream;
use crate::numeric::state_space::scalar::{self, States, Transition};

/// The trend's first value has mean zero and this variance.
pub(super) const DIFFUSE: f64 = 1e6;
/// Metropolis moves in each sweep.
const BENDS: usize = 6;
/// Gibbs steps between the trend and the size of the noise, at a date that the sampler does not see.
const NOISE_STEPS: usize = 10;

/// The law of the trend at the origin, given the volatilities.
#[derive(Clone, Copy)]
pub(super) struct LatestTrend {
    pub(super) mean: f64,
    pub(super) variance: f64,
}

pub(super) struct Components<'a> {
    /// Of order one, with NaN where there is none.
    values: &'a [f64],
    /// The standard deviation of a step in either log variance.
    step: f64,
    pub(super) trend: States,
    pub(super) steps: Shocks,
    pub(super) noise: Shocks,
    shocks: Vec<f64>,
    /// What a proposed move adds to the log variances of the steps and of the noise.
    bends: [Vec<f64>; 2],
}

impl<'a> Components<'a> {
    pub(super) fn new(values: &'a [f64], step: f64, tails: Tails) -> Self {
        let (n, walk) = (values.len(), Variance::RandomWalk(step));
        let (steps, noise) = (Shocks::new(walk, Tails::Normal, n), Shocks::new(walk, tails, n));
        Self {
            values,
            step,
            trend: States::new(n),
            steps,
            noise,
            shocks: vec![0.0; n],
            bends: [vec![0.0; n], vec![0.0; n]],
        }
    }

    pub(super) fn sweep(&mut self, stream: &mut Stream) {
        let Self { values, trend, steps, noise, shocks, .. } = self;
        (0..values.len()).for_each(|t| shocks[t] = values[t] - trend.values[t]);
        noise.update(shocks, stream);
        (0..values.len())
            .for_each(|t| shocks[t] = if t == 0 { f64::NAN } else { trend.values[t] - trend.values[t - 1] });
        steps.update(shocks, stream);
        self.bend(stream);
        self.draw_trend(stream);
    }

    pub(super) fn draw_trend(&mut self, stream: &mut Stream) {
        let Self { values, trend, steps, noise, .. } = self;
        let observed = |t: usize| if values[t].is_nan() { (0.0, 0.0) } else { (values[t], noise.precision(t)) };
        trend.draw(
            Transition { mean: 0.0, persistence: 1.0, initial_variance: DIFFUSE },
            |t| steps.variances[t],
            observed,
            stream,
        );
    }

    /// Filters the trend through `latest`, values for the last dates that the sampler takes as unobserved.
    ///
    /// Also gives the trend at every date: as drawn, and as filtered at those.
    pub(super) fn trend_given(&self, latest: &[f64], stream: &mut Stream) -> (LatestTrend, Vec<f64>) {
        let (mut path, df) = (self.trend.values.clone(), self.noise.outlook.df);
        let first = path.len() - latest.len();
        let (mut mean, mut variance) = self.trend.filtered[first - 1];
        for (t, value) in (first..).zip(latest) {
            variance += self.steps.variances[t];
            if !value.is_nan() {
                let (surprise, usual) = (value - mean, self.noise.variances[t]);
                let (mut noise, mut error) = (usual, surprise);
                for _ in 0..if df.is_finite() { NOISE_STEPS } else { 0 } {
                    noise = (df * usual + error * error) / stream.chi_squared(df + 1.0);
                    let share = noise / (variance + noise);
                    error = share * surprise + (share * variance).sqrt() * stream.normal();
                }
                let gain = variance / (variance + noise);
                (mean, variance) = (mean + gain * surprise, gain * noise);
            }
            path[t] = mean;
        }
        (LatestTrend { mean, variance }, path)
    }

    /// Metropolis moves that raise or lower a stretch of both log variances, with the trend integrated out.
    ///
    /// A drawn trend fixes the variances far more tightly than the data do, so Gibbs steps alone would creep.
    fn bend(&mut self, stream: &mut Stream) {
        let n = self.values.len() as f64;
        self.bends.iter_mut().for_each(|bend| bend.fill(0.0));
        let mut current = self.log_likelihood();
        for attempt in 0..BENDS {
            // Each move is a tent; every other one peaks at the origin, where the forecast starts.
            let peak = if attempt % 2 == 0 { n - 1.0 } else { n * stream.uniform() };
            let width = 8.0 * (n / 4.0).powf(stream.uniform());
            for bend in &mut self.bends {
                let height = stream.normal() * f64::min(0.6 * self.step * width.sqrt(), 5.0 / width.sqrt());
                bend.iter_mut()
                    .enumerate()
                    .for_each(|(t, entry)| *entry = height * (1.0 - (t as f64 - peak).abs() / width).max(0.0));
            }
            let (proposed, [to_steps, to_noise]) = (self.log_likelihood(), &self.bends);
            let prior = self.steps.log_prior_ratio(to_steps) + self.noise.log_prior_ratio(to_noise);
            if stream.uniform().ln() < proposed - current + prior {
                self.steps.shift(to_steps);
                self.noise.shift(to_noise);
                current = proposed;
            }
        }
    }

    /// The Kalman filter's, with `bends` added to the log variances, apart from a constant.
    fn log_likelihood(&self) -> f64 {
        let factor = |bend: f64| if bend == 0.0 { 1.0 } else { bend.exp() };
        scalar::random_walk_log_likelihood(
            self.values,
            DIFFUSE,
            |t| self.steps.variances[t] * factor(self.bends[0][t]),
            |t| factor(self.bends[1][t]) / self.noise.precision(t) + FLOOR,
        )
    }
}
