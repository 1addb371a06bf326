//! The mean and mean distances from a quantile function, by Gauss-Legendre rules on four panels of z = Φ⁻¹(level).
//!
//! It takes a tenth of the quantiles that an adaptive integral does.

use crate::numeric::{integrate, normal};

const PANELS: usize = 4;

pub(super) struct Rule {
    edges: [f64; PANELS + 1],
    /// For each panel, its nodes' z, probability and 2Φ(z) - 1.
    nodes: [Vec<[f64; 3]>; PANELS],
}

/// Integrals of a quantile function Q over the levels that a rule covers.
#[derive(Debug)]
pub(super) struct LevelSums {
    /// ∫ Q du up to each edge.
    below: [f64; PANELS + 1],
    /// ∫ (2u - 1) Q du, which over all levels is ½ E|X - X'|.
    pub(super) half_spread: f64,
}

impl LevelSums {
    /// ∫ Q du
    pub(super) fn mean(&self) -> f64 {
        self.below[PANELS]
    }
}

impl Rule {
    pub(super) fn new(edges: [f64; PANELS + 1]) -> Self {
        let node = |(z, weight): (f64, f64)| [z, weight * normal::pdf(z), 2.0 * normal::cdf(z) - 1.0];
        let panel = |panel: usize| integrate::nodes(edges[panel], edges[panel + 1]).map(node).collect();
        Self { edges, nodes: std::array::from_fn(panel) }
    }

    pub(super) fn sums(&self, mut quantile: impl FnMut(f64) -> f64) -> LevelSums {
        let (mut below, mut half_spread) = ([0.0; PANELS + 1], 0.0);
        for (panel, nodes) in self.nodes.iter().enumerate() {
            below[panel + 1] = below[panel];
            for &[z, probability, side] in nodes {
                let term = probability * quantile(z);
                below[panel + 1] += term;
                half_spread += side * term;
            }
        }
        LevelSums { below, half_spread }
    }

    /// E(x - X)⁺ over the rule's levels, for the value x at level Φ(z).
    pub(super) fn shortfall(&self, sums: &LevelSums, x: f64, z: f64, mut quantile: impl FnMut(f64) -> f64) -> f64 {
        let z = z.clamp(self.edges[0], self.edges[PANELS]);
        let panel = self.edges[1..PANELS].partition_point(|&edge| edge <= z);
        let rest = integrate::nodes(self.edges[panel], z).map(|(z, weight)| weight * normal::pdf(z) * quantile(z));
        x * (normal::cdf(z) - normal::cdf(self.edges[0])) - sums.below[panel] - rest.sum::<f64>()
    }
}
