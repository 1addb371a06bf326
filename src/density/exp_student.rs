//! The mean and mean distances of the exponential of a t, by one fixed rule over its levels.
//!
//! The variable is e^location (1 + u). Up to the knot u = exp(scale T) - 1, and beyond it u is linear in T, where the
//! integrals have closed forms.

use std::sync::LazyLock;

use super::law::Law;
use super::student::Student;
use super::student_table::unit_quantile;
use crate::numeric::student::StudentT;
use crate::numeric::{integrate, normal};

/// Φ⁻¹(0.999)
pub(super) const KNOT_SCORE: f64 = 3.090_232_306_167_813;
const BEYOND_KNOT: f64 = 0.001;
/// The panels in z: four up to the knot, and one beyond it.
const EDGES: [f64; 6] = [-7.5, -4.0, -1.0, 1.5, KNOT_SCORE, 6.0];

struct Node {
    z: f64,
    probability: f64,
    cdf: f64,
}

static PANELS: LazyLock<[Vec<Node>; 5]> = LazyLock::new(|| {
    let node = |(z, weight): (f64, f64)| Node { z, probability: weight * normal::pdf(z), cdf: normal::cdf(z) };
    std::array::from_fn(|panel| integrate::nodes(EDGES[panel], EDGES[panel + 1]).map(node).collect())
});

#[derive(Debug)]
pub(super) struct ExpStudent {
    law: Student,
    /// T at the knot.
    knot: f64,
    /// ∫ u dF up to each edge as far as the knot.
    sums: [f64; 5],
    /// E u and ½ E|u - u'|.
    mean: f64,
    half_spread: f64,
}

/// E(T - t)⁺
fn excess(df: f64, t: f64) -> f64 {
    (0.5 * (StudentT::new(df).mean_distance(t) - t)).max(0.0)
}

impl ExpStudent {
    /// The t must have a mean.
    pub(super) fn new(law: Student) -> Self {
        let (mut sums, mut half_spread) = ([0.0; 5], 0.0);
        for (panel, nodes) in PANELS[..4].iter().enumerate() {
            sums[panel + 1] = sums[panel];
            for node in nodes {
                let term = node.probability * (law.scale * unit_quantile(law.df, node.z)).exp_m1();
                sums[panel + 1] += term;
                half_spread += (2.0 * node.cdf - 1.0) * term;
            }
        }
        let knot = unit_quantile(law.df, KNOT_SCORE);
        let (at_knot, excess) = ((law.scale * knot).exp_m1(), excess(law.df, knot));
        let slope = (1.0 + at_knot) * law.scale;
        let square = |node: &Node| 2.0 * node.probability * (1.0 - node.cdf) * (unit_quantile(law.df, node.z) - knot);
        half_spread += at_knot * BEYOND_KNOT * (1.0 - BEYOND_KNOT);
        half_spread += slope * (excess - PANELS[4].iter().map(square).sum::<f64>());
        Self { law, knot, sums, mean: sums[4] + at_knot * BEYOND_KNOT + slope * excess, half_spread }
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
            let (u, z) = ((scale * t).exp_m1(), self.law.normal_score(x).max(EDGES[0]));
            let panel = EDGES[1..4].partition_point(|&edge| edge <= z);
            let integrand = |z: f64| (scale * unit_quantile(df, z)).exp_m1() * normal::pdf(z);
            let below = self.sums[panel] + integrate::panel(&integrand, EDGES[panel], z);
            self.mean - u + 2.0 * (u * normal::cdf(z) - below)
        };
        location.exp() * distance
    }
}
