//! A point mass: a value at which the cdf jumps.

use crate::numeric::{log_sum_exp, normal};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Mass {
    pub(crate) at: f64,
    pub(crate) log_probability: f64,
    /// Φ⁻¹ of the cdf at the foot of the jump, and at its top.
    pub(crate) foot: f64,
    pub(crate) top: f64,
}

/// ln(eᵃ - eᵇ), or -∞ if b is no less than a.
pub(super) fn log_difference(a: f64, b: f64) -> f64 {
    if b < a { a + (-(b - a).exp_m1()).ln() } else { f64::NEG_INFINITY }
}

/// Φ⁻¹ of a cdf, from the smaller of the two tails, both in logs.
pub(super) fn score_of_tails(lower: f64, upper: f64) -> f64 {
    if lower < upper { normal::quantile_of_log(lower) } else { -normal::quantile_of_log(upper) }
}

impl Mass {
    /// The jump between two normal scores.
    pub(crate) fn between(at: f64, foot: f64, top: f64) -> Self {
        let (near, far) = if foot > -top { (-foot, -top) } else { (top, foot) };
        Self { at, log_probability: log_difference(normal::log_cdf(near), normal::log_cdf(far)), foot, top }
    }

    pub(super) fn is_positive(&self) -> bool {
        self.log_probability > f64::NEG_INFINITY
    }

    /// Whether the level Φ(z) falls within the jump.
    pub(super) fn holds(&self, z: f64) -> bool {
        (self.foot..=self.top).contains(&z)
    }

    /// The normal score of the level that lies this share of the way up the jump.
    pub(crate) fn score_at(&self, share: f64) -> f64 {
        let tail = |beyond: f64, share: f64| log_sum_exp([normal::log_cdf(beyond), share.ln() + self.log_probability]);
        score_of_tails(tail(self.foot, share), tail(-self.top, 1.0 - share))
    }
}

/// Whether two values differ by no more than a few roundings, as 0.1 + 0.2 and 0.3 do.
#[inline]
pub(super) fn is_same_value(a: f64, b: f64) -> bool {
    (a - b).abs() <= 8.0 * f64::EPSILON * a.abs().min(b.abs())
}

/// The mass at `x`, among some in rising order.
#[inline]
pub(super) fn mass_at(masses: &[Mass], x: f64) -> Option<&Mass> {
    let first = masses.partition_point(|mass| mass.at < x && !is_same_value(mass.at, x));
    masses.get(first).filter(|mass| is_same_value(mass.at, x))
}
