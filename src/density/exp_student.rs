//! The mean and mean distances of the exponential of a t, in a few microseconds.
//!
//! The variable is e^location (1 + u). Up to the knot u = exp(scale T) - 1, which a fixed rule integrates. Beyond it
//! u is linear in T, and the integrals have closed forms.

use std::sync::LazyLock;

use super::law::Law;
use super::level_sums::{LevelSums, Rule};
use super::student::Student;
use super::student_table::{unit_quantile, unit_quantiles};
use crate::numeric::student::StudentT;

/// Φ⁻¹(0.999)
pub(super) const KNOT_SCORE: f64 = 3.090_232_306_167_813;
const BEYOND_KNOT: f64 = 0.001;

static RULE: LazyLock<Rule> = LazyLock::new(|| Rule::new([-7.5, -4.0, -1.0, 1.5, KNOT_SCORE]));

#[derive(Debug)]
pub(super) struct ExpStudent {
    law: Student,
    /// T at the knot.
    knot: f64,
    sums: LevelSums,
    /// E u and ½ E|u - u'|.
    mean: f64,
    half_spread: f64,
}

/// u at the level Φ(z), up to the knot.
fn quantiles(law: Student) -> impl FnMut(f64) -> f64 {
    let mut unit = unit_quantiles(law.df);
    move |z| (law.scale * unit(z)).exp_m1()
}

/// E(T - t)⁺
fn excess(df: f64, t: f64) -> f64 {
    (0.5 * (StudentT::new(df).mean_distance(t) - t)).max(0.0)
}

impl ExpStudent {
    /// The t must have a mean, and its knot be at `KNOT_SCORE`.
    pub(super) fn new(law: Student) -> Self {
        let (df, sums, knot) = (law.df, RULE.sums(quantiles(law)), unit_quantile(law.df, KNOT_SCORE));
        let (at_knot, unit) = ((law.scale * knot).exp_m1(), StudentT::new(df));
        let slope = (1.0 + at_knot) * law.scale;
        // With S = 1 - F: E(T - knot)⁺ = ∫ S, and by parts ∫ S² comes to the tail of a t with 2 df - 1.
        let excess = (df + knot * knot) / (df - 1.0) * unit.log_pdf(knot).exp() - knot * BEYOND_KNOT;
        let narrower = StudentT::new(2.0 * df - 1.0).cdf(-knot * (2.0 - 1.0 / df).sqrt());
        let squares = BEYOND_KNOT * (2.0 * excess + knot * BEYOND_KNOT) - unit.half_spread() * narrower;
        let mean = sums.mean() + at_knot * BEYOND_KNOT + slope * excess;
        let half_spread = sums.half_spread + at_knot * BEYOND_KNOT * (1.0 - BEYOND_KNOT) + slope * (excess - squares);
        Self { law, knot, sums, mean, half_spread }
    }

    pub(super) fn mean(&self) -> f64 {
        self.law.location.exp() * (1.0 + self.mean)
    }

    pub(super) fn half_spread(&self) -> f64 {
        self.law.location.exp() * self.half_spread
    }

    /// The mean distance from the value to which x is mapped.
    pub(super) fn mean_distance(&self, x: f64) -> f64 {
        let Student { location, scale, df } = self.law;
        let t = (x - location) / scale;
        let distance = if t >= self.knot {
            let at_knot = (scale * self.knot).exp_m1();
            at_knot - self.mean + (1.0 + at_knot) * scale * (t - self.knot + 2.0 * excess(df, t))
        } else {
            let u = (scale * t).exp_m1();
            self.mean - u + 2.0 * RULE.shortfall(&self.sums, u, self.law.normal_score(x), quantiles(self.law))
        };
        location.exp() * distance
    }
}
