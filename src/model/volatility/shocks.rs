//! The law of one series of shocks, e(t) = exp(h(t) / 2) √λ(t) ε(t), and the Gibbs steps that learn it.
//!
//! h is the log variance. λ is df / χ² for t errors, and otherwise 1. The priors suppose shocks of order one.

use crate::Stream;
use crate::numeric::special::ln_gamma_half_step;
use crate::numeric::state_space::scalar::{States, Transition};

/// ln ε² as a mixture of normals: weight, mean and variance (Omori, Chib, Shephard and Nakajima 2007).
pub(super) const LOG_SQUARE: [(f64, f64, f64); 10] = [
    (0.00609, 1.92677, 0.11265),
    (0.04775, 1.34744, 0.17788),
    (0.13057, 0.73504, 0.26768),
    (0.20674, 0.02266, 0.40611),
    (0.22715, -0.85173, 0.62699),
    (0.18842, -1.97278, 0.98583),
    (0.12047, -3.46788, 1.57469),
    (0.05591, -5.55246, 2.54498),
    (0.01575, -8.68384, 4.16591),
    (0.00115, -14.65000, 7.33342),
];
/// The degrees of freedom that estimated t errors may have, equally likely beforehand.
pub(super) const DEGREES: [f64; 8] = [3.0, 4.0, 5.0, 7.0, 10.0, 15.0, 25.0, 50.0];
/// Added to each squared shock, so that a run of exact zeros cannot take the variance to nothing.
pub(super) const FLOOR: f64 = 1e-6;
/// Prior variances of h's mean (or first value) and of its signed step size, both normal about zero.
pub(super) const LEVEL_VARIANCE: f64 = 10.0;
pub(super) const STEP_VARIANCE: f64 = 0.25;
/// (1 + persistence) / 2 is beta with these shapes.
pub(super) const PERSISTENCE_SHAPES: (f64, f64) = (20.0, 1.5);

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Variance {
    Constant,
    /// h is a stationary AR(1) with unknown parameters.
    Stationary,
    /// h is a random walk whose steps have this standard deviation.
    RandomWalk(f64),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Tails {
    Normal,
    /// With these degrees of freedom, or estimated ones.
    Student(Option<f64>),
}

/// What the future of the shocks depends on.
#[derive(Clone, Copy, Debug)]
pub(super) struct ShockOutlook {
    /// h at the latest date.
    pub(super) log_variance: f64,
    pub(super) mean: f64,
    pub(super) persistence: f64,
    /// The standard deviation of h's innovations.
    pub(super) step: f64,
    /// Infinite for normal errors.
    pub(super) df: f64,
}

impl ShockOutlook {
    /// Moves on a period. Returns the shock's variance given its λ, and the χ² behind that λ.
    pub(super) fn advance(&mut self, stream: &mut Stream) -> (f64, f64) {
        self.log_variance =
            self.mean + self.persistence * (self.log_variance - self.mean) + self.step * stream.normal();
        if self.df.is_infinite() {
            return (self.log_variance.exp(), self.df);
        }
        let chi_squared = stream.chi_squared(self.df);
        (self.log_variance.exp() * self.df / chi_squared, chi_squared)
    }
}

pub(super) struct Shocks {
    variance: Variance,
    tails: Tails,
    pub(super) outlook: ShockOutlook,
    log_variances: States,
    /// exp(h(t)) and 1 / λ(t)
    pub(super) variances: Vec<f64>,
    weights: Vec<f64>,
    /// What each shock says about h(t) given its mixture component, and how precisely.
    measurements: Vec<(f64, f64)>,
}

impl Shocks {
    pub(super) fn new(variance: Variance, tails: Tails, length: usize) -> Self {
        let (persistence, step) = match variance {
            Variance::Constant => (1.0, 0.0),
            Variance::Stationary => (0.9, 0.3),
            Variance::RandomWalk(step) => (1.0, step),
        };
        let df = if let Tails::Student(df) = tails { df.unwrap_or(DEGREES[3]) } else { f64::INFINITY };
        Self {
            variance,
            tails,
            outlook: ShockOutlook { log_variance: 0.0, mean: 0.0, persistence, step, df },
            log_variances: States::new(length),
            variances: vec![1.0; length],
            weights: vec![1.0; length],
            measurements: vec![(0.0, 0.0); length],
        }
    }

    /// 1 / (exp(h(t)) λ(t))
    #[inline]
    pub(super) fn precision(&self, t: usize) -> f64 {
        self.weights[t] / self.variances[t]
    }

    /// For a random walk: how much adding `change` to h would add to the log of its prior density.
    pub(super) fn log_prior_ratio(&self, change: &[f64]) -> f64 {
        let (values, rise) = (&self.log_variances.values, |value: f64, change: f64| change * (value + 0.5 * change));
        let steps =
            values.windows(2).zip(change.windows(2)).map(|(h, change)| rise(h[1] - h[0], change[1] - change[0]));
        -rise(values[0], change[0]) / LEVEL_VARIANCE - steps.sum::<f64>() / self.outlook.step.powi(2)
    }

    /// Adds `change` to h.
    pub(super) fn shift(&mut self, change: &[f64]) {
        for (t, change) in change.iter().enumerate().filter(|pair| *pair.1 != 0.0) {
            self.log_variances.values[t] += change;
            self.variances[t] = self.log_variances.values[t].exp();
        }
        self.outlook.log_variance += change[change.len() - 1];
    }

    /// One Gibbs step given the shocks, which are NaN at dates that have none.
    pub(super) fn update(&mut self, shocks: &[f64], stream: &mut Stream) {
        let squares =
            || shocks.iter().enumerate().filter(|pair| !pair.1.is_nan()).map(|(t, shock)| (t, shock * shock + FLOOR));
        if let Tails::Student(given) = self.tails {
            if given.is_none() {
                self.draw_degrees(squares(), stream);
            }
            let df = self.outlook.df;
            squares().for_each(|(t, square)| {
                self.weights[t] = stream.chi_squared(df + 1.0) / (df + square / self.variances[t])
            });
        }
        if self.variance == Variance::Constant {
            let (count, sum) =
                squares().fold((0.0, 0.0), |(count, sum), (t, square)| (count + 1.0, sum + square * self.weights[t]));
            self.variances.fill(sum / stream.chi_squared(count));
            self.outlook.log_variance = self.variances[0].ln();
        } else {
            self.measure(squares(), stream);
            self.draw_log_variances(stream);
        }
    }

    /// A Metropolis step to a neighbour on the grid, with λ integrated out.
    fn draw_degrees(&mut self, squares: impl Iterator<Item = (usize, f64)>, stream: &mut Stream) {
        let now = self.outlook.df;
        let position = DEGREES.partition_point(|&df| df < now);
        let Some(&other) = DEGREES.get((position + 2 * stream.index(2)).wrapping_sub(1)) else { return };
        let constant = |df: f64| ln_gamma_half_step(0.5 * df) - 0.5 * df.ln();
        let (shift, kernel) =
            (constant(other) - constant(now), |df: f64, square: f64| -0.5 * (df + 1.0) * (1.0 + square / df).ln());
        let standard = squares.map(|(t, square)| square / self.variances[t]);
        if stream.uniform().ln() < standard.map(|square| shift + kernel(other, square) - kernel(now, square)).sum() {
            self.outlook.df = other;
        }
    }

    /// Draws the mixture component of each ln ε² (Kim, Shephard and Chib 1998).
    fn measure(&mut self, squares: impl Iterator<Item = (usize, f64)>, stream: &mut Stream) {
        let components = LOG_SQUARE.map(|(weight, mean, variance)| (weight / variance.sqrt(), mean, 1.0 / variance));
        for (t, square) in squares {
            let log_square = (square * self.weights[t]).ln();
            let (noise, mut total) = (log_square - self.log_variances.values[t], 0.0);
            let sums = components.map(|(height, mean, precision)| {
                let exponent = -0.5 * (noise - mean).powi(2) * precision;
                // Far out on either side the last component, which is the widest, is the only one left.
                total += if exponent > -30.0 { height * exponent.exp() } else { 0.0 };
                total
            });
            let position = total * stream.uniform();
            let (_, mean, precision) = components[sums[..9].iter().filter(|&&sum| sum <= position).count()];
            self.measurements[t] = (log_square - mean, precision);
        }
    }

    fn draw_log_variances(&mut self, stream: &mut Stream) {
        let ShockOutlook { mean, persistence, step, .. } = self.outlook;
        let stationary = self.variance == Variance::Stationary;
        let initial_variance =
            if stationary { step * step / (1.0 - persistence * persistence) } else { LEVEL_VARIANCE };
        self.log_variances.draw(
            Transition { mean, persistence, initial_variance },
            |_| step * step,
            |t| self.measurements[t],
            stream,
        );
        if stationary {
            self.draw_dynamics(stream);
            self.interweave(stream);
        }
        let values = &self.log_variances.values;
        self.variances.iter_mut().zip(values).for_each(|(variance, log_variance)| *variance = log_variance.exp());
        self.outlook.log_variance = values[values.len() - 1];
    }

    /// The step size and the persistence given h, each by a Metropolis step whose proposal is nearly its conditional.
    fn draw_dynamics(&mut self, stream: &mut Stream) {
        let (values, ShockOutlook { mean, persistence, step, .. }) = (&self.log_variances.values, &mut self.outlook);
        let (first, pairs) = (values[0] - *mean, values.windows(2).map(|pair| (pair[0] - *mean, pair[1] - *mean)));
        let innovations: f64 = pairs.clone().map(|(before, now)| (now - *persistence * before).powi(2)).sum();
        let proposal =
            (innovations + (1.0 - persistence.powi(2)) * first * first) / stream.chi_squared(values.len() as f64 - 1.0);
        if stream.uniform().ln() < 0.5 * (step.powi(2) - proposal) / STEP_VARIANCE {
            *step = proposal.sqrt();
        }

        let (squares, products) =
            pairs.fold((0.0, 0.0), |sums, (before, now)| (sums.0 + before * before, sums.1 + before * now));
        let proposal = products / squares + *step / squares.sqrt() * stream.normal();
        let rest = |value: f64| {
            let prior =
                (PERSISTENCE_SHAPES.0 - 1.0) * (1.0 + value).ln() + (PERSISTENCE_SHAPES.1 - 1.0) * (1.0 - value).ln();
            prior + 0.5 * (1.0 - value * value).ln() - 0.5 * (1.0 - value * value) * (first / *step).powi(2)
        };
        if proposal.abs() < 1.0 && stream.uniform().ln() < rest(proposal) - rest(*persistence) {
            *persistence = proposal;
        }

        let (start, later) = (1.0 - persistence.powi(2), 1.0 - *persistence);
        let sum =
            start * values[0] + later * values.windows(2).map(|pair| pair[1] - *persistence * pair[0]).sum::<f64>();
        let variance =
            1.0 / (1.0 / LEVEL_VARIANCE + (start + (values.len() - 1) as f64 * later * later) / step.powi(2));
        *mean = variance * sum / step.powi(2) + variance.sqrt() * stream.normal();
    }

    /// Draws the mean and step size again with (h - mean) / step held fixed, as the coefficients of a regression. The
    /// chain then mixes whether volatility moves much or little (Kastner and Frühwirth-Schnatter 2014).
    fn interweave(&mut self, stream: &mut Stream) {
        let (values, ShockOutlook { mean, step, .. }) = (&mut self.log_variances.values, &mut self.outlook);
        let (mut ones, mut cross, mut squares, mut sum, mut products) =
            (1.0 / LEVEL_VARIANCE, 0.0, 1.0 / STEP_VARIANCE, 0.0, 0.0);
        for (value, &(measured, precision)) in values.iter_mut().zip(&self.measurements) {
            *value = (*value - *mean) / *step;
            ones += precision;
            cross += precision * *value;
            squares += precision * *value * *value;
            sum += precision * measured;
            products += precision * *value * measured;
        }
        let partial = squares - cross * cross / ones;
        let slope = (products - cross * sum / ones) / partial + stream.normal() / partial.sqrt();
        (*mean, *step) = ((sum - cross * slope) / ones + stream.normal() / ones.sqrt(), slope.abs());
        values.iter_mut().for_each(|value| *value = *mean + slope * *value);
    }
}
