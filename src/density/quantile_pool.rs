//! The quantile pool: each quantile is the weighted mean of the members'.

use super::Density;
use super::law::Law;
use crate::numeric::{integrate, log_sum_exp, normal, solve};

/// Levels are handled as normal scores z, which keeps both tails.
#[derive(Debug)]
pub(crate) struct QuantilePool {
    pub(crate) members: Vec<(f64, Density)>,
}

impl QuantilePool {
    fn average(&self, f: impl Fn(&dyn Law) -> f64) -> f64 {
        self.members.iter().map(|(weight, member)| weight * f(member.law())).sum()
    }

    /// ∫ f(z, Q(z)) φ(z) dz, for an f of size `size` that may have a kink at `kink`.
    fn expectation(&self, f: impl Fn(f64, f64) -> f64, kink: f64, size: f64) -> f64 {
        let integrand =
            |z: f64| Some(f(z, self.quantile_at(z)) * normal::pdf(z)).filter(|term| term.is_finite()).unwrap_or(0.0);
        let mut edges = vec![-6.0, 0.0, 6.0, kink.clamp(-6.0, 6.0)];
        edges.extend(
            [(-6.0, -12.0), (-12.0, -36.0), (6.0, 12.0), (12.0, 36.0)]
                .iter()
                .filter(|(z, _)| integrand(*z).abs() > 1e-11 * size)
                .map(|pair| pair.1),
        );
        edges.sort_by(f64::total_cmp);
        edges.dedup();
        integrate::between(integrand, &edges, 1e-7 * size)
    }
}

impl Law for QuantilePool {
    /// The quantile function's slope is the weighted mean of the members' slopes, 1 / pdf.
    fn log_pdf(&self, x: f64) -> f64 {
        let z = self.normal_score(x);
        if !z.is_finite() {
            return f64::NEG_INFINITY;
        }
        -log_sum_exp(
            self.members.iter().map(|(weight, member)| weight.ln() - member.law().log_pdf(member.law().quantile_at(z))),
        )
    }

    fn log_cdf(&self, x: f64) -> f64 {
        normal::log_cdf(self.normal_score(x))
    }

    fn log_survival(&self, x: f64) -> f64 {
        normal::log_cdf(-self.normal_score(x))
    }

    fn normal_score(&self, x: f64) -> f64 {
        if x.is_infinite() {
            return x;
        }
        let (centre, width) = self.outline();
        let gap = |z: f64| ((self.quantile_at(z) - x) / width).asinh();
        solve::increasing_root(gap, ((x - centre) / width).clamp(-4.0, 4.0), 0.25, 1e-14)
    }

    fn quantile_at(&self, z: f64) -> f64 {
        self.average(|law| law.quantile_at(z))
    }

    fn mean(&self) -> f64 {
        self.average(|law| law.mean())
    }

    fn variance(&self) -> f64 {
        let (mean, bound) = (self.mean(), self.average(|law| law.variance()));
        if bound.is_finite() { self.expectation(|_, quantile| (quantile - mean).powi(2), 0.0, bound) } else { bound }
    }

    fn outline(&self) -> (f64, f64) {
        (self.average(|law| law.outline().0), self.average(|law| law.outline().1))
    }

    /// ½ E|X - X'| = ∫ (2u - 1) Q(u) du is linear in the quantile function.
    fn half_spread(&self) -> f64 {
        self.average(|law| law.half_spread())
    }

    /// Q - x has one sign on each side of the outcome's level, and so has each member's Q less its quantile there.
    fn mean_distance(&self, x: f64) -> f64 {
        let z = self.normal_score(x);
        if z.is_finite() { self.average(|law| law.mean_distance(law.quantile_at(z))) } else { (x - self.mean()).abs() }
    }

    fn crps(&self, x: f64) -> f64 {
        if self.mean().is_finite() {
            return self.mean_distance(x) - self.half_spread();
        }
        let loss = |z: f64, quantile: f64| 2.0 * (quantile - x).abs() * normal::cdf(if quantile > x { -z } else { z });
        self.expectation(loss, self.normal_score(x), self.outline().1)
    }
}
