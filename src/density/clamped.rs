//! A density kept within bounds, on which the probability beyond them is put.

use std::sync::OnceLock;

use super::law::Law;
use super::mass::is_same_value;
use super::member::Member;
use super::{Mass, integrals};
use crate::numeric::random::Stream;
use crate::numeric::{integrate, normal};

#[derive(Debug)]
pub(crate) struct Clamped<D> {
    pub(crate) base: D,
    /// Infinite on an open side. They are equal for a value that is certain.
    pub(crate) low: f64,
    pub(crate) high: f64,
    masses: Vec<Mass>,
    /// The probability that was moved to each bound.
    moved: [f64; 2],
    excesses: OnceLock<[f64; 2]>,
    half_spread: OnceLock<f64>,
}

impl<D: Member> Clamped<D> {
    pub(super) fn new(base: D, low: f64, high: f64) -> Self {
        let floor = Mass::between(low, f64::NEG_INFINITY, base.law().jump(low).top);
        let ceiling = Mass::between(high, base.law().jump(high).foot, f64::INFINITY);
        let is_below = |a: f64, b: f64| a < b && !is_same_value(a, b);
        let inside =
            base.law().masses().iter().copied().filter(|mass| is_below(low, mass.at) && is_below(mass.at, high));
        let masses = if low == high {
            vec![Mass::between(low, f64::NEG_INFINITY, f64::INFINITY)]
        } else {
            [floor].into_iter().chain(inside).chain([ceiling]).filter(Mass::is_positive).collect()
        };
        let moved = [floor, ceiling].map(|mass| mass.log_probability.exp());
        Self { base, low, high, masses, moved, excesses: OnceLock::new(), half_spread: OnceLock::new() }
    }

    pub(super) fn is_point(&self) -> bool {
        self.masses.len() == 1 && self.masses[0].log_probability == 0.0
    }

    fn is_bounded(&self) -> bool {
        let (low, high) = self.support();
        (high - low).is_finite()
    }

    /// E(low - X)⁺ and E(X - high)⁺ of the base, which are NaN if it has no mean.
    fn excesses(&self) -> [f64; 2] {
        *self.excesses.get_or_init(|| {
            let (base, mean) = (self.base.law(), self.base.law().mean());
            let excess = |bound: f64, side: f64, moved: f64| match moved {
                _ if mean.is_nan() => f64::NAN,
                ..1e-15 => 0.0,
                _ => (0.5 * (base.mean_distance(bound) + side * (mean - bound))).max(0.0),
            };
            [excess(self.low, -1.0, self.moved[0]), excess(self.high, 1.0, self.moved[1])]
        })
    }

    /// Whether the bounds cut off only tails, and those are smooth.
    fn has_light_bounds(&self) -> bool {
        self.moved.iter().all(|&moved| moved < 0.2) && self.base.law().masses().is_empty()
    }

    /// ∫ F² below the floor plus ∫ (1 - F)² above the ceiling, for the base. Each is 2 ∫ u |Q(u) - bound| du.
    fn squared_tails(&self) -> f64 {
        let tail = |bound: f64, side: f64, moved: f64| {
            let integrand =
                |z: f64| 2.0 * normal::cdf(z) * normal::pdf(z) * (self.base.law().quantile_at(-side * z) - bound).abs();
            let end = normal::quantile(moved);
            if moved < 1e-6 { 0.0 } else { integrate::panel(&integrand, -(end * end + 20.0).sqrt(), end) }
        };
        tail(self.low, -1.0, self.moved[0]) + tail(self.high, 1.0, self.moved[1])
    }

    /// The base's answer within the bounds, and the given ones below and above them.
    fn sided(&self, x: f64, below: f64, above: f64, inside: impl Fn(&dyn Law, f64) -> f64) -> f64 {
        match x {
            _ if x < self.low => below,
            _ if x >= self.high => above,
            _ => inside(self.base.law(), x),
        }
    }
}

impl<D: Member> Law for Clamped<D> {
    fn log_pdf(&self, x: f64) -> f64 {
        self.sided(x, f64::NEG_INFINITY, f64::NEG_INFINITY, |law, x| law.log_pdf(x))
    }

    fn log_cdf(&self, x: f64) -> f64 {
        self.sided(x, f64::NEG_INFINITY, 0.0, |law, x| law.log_cdf(x))
    }

    fn log_survival(&self, x: f64) -> f64 {
        self.sided(x, 0.0, f64::NEG_INFINITY, |law, x| law.log_survival(x))
    }

    fn cdf(&self, x: f64) -> f64 {
        self.sided(x, 0.0, 1.0, |law, x| law.cdf(x))
    }

    fn quick_cdf(&self, x: f64) -> f64 {
        self.sided(x, 0.0, 1.0, |law, x| law.quick_cdf(x))
    }

    fn quick_survival(&self, x: f64) -> f64 {
        self.sided(x, 1.0, 0.0, |law, x| law.quick_survival(x))
    }

    fn normal_score(&self, x: f64) -> f64 {
        self.sided(x, f64::NEG_INFINITY, f64::INFINITY, |law, x| law.normal_score(x))
    }

    fn masses(&self) -> &[Mass] {
        &self.masses
    }

    fn support(&self) -> (f64, f64) {
        let (low, high) = self.base.law().support();
        (low.clamp(self.low, self.high), high.clamp(self.low, self.high))
    }

    fn has_cheap_quantiles(&self) -> bool {
        self.base.law().has_cheap_quantiles()
    }

    fn tolerance(&self) -> f64 {
        self.base.law().tolerance()
    }

    fn quantile_at(&self, z: f64) -> f64 {
        let held = self.masses.iter().find(|mass| mass.holds(z));
        held.map_or_else(|| self.base.law().quantile_at(z).clamp(self.low, self.high), |mass| mass.at)
    }

    fn log_slope(&self, z: f64) -> f64 {
        if self.masses.iter().any(|mass| mass.holds(z)) { f64::NEG_INFINITY } else { self.base.law().log_slope(z) }
    }

    fn draw(&self, stream: &mut Stream) -> f64 {
        self.base.law().draw(stream).clamp(self.low, self.high)
    }

    fn mean(&self) -> f64 {
        if self.is_point() {
            return self.masses[0].at;
        }
        let [below, above] = self.excesses();
        let mean = self.base.law().mean() + below - above;
        if mean.is_nan() && self.is_bounded() { integrals::mean(self) } else { mean.clamp(self.low, self.high) }
    }

    fn variance(&self) -> f64 {
        match self.is_bounded() || self.base.law().variance().is_finite() {
            _ if self.is_point() => 0.0,
            true => integrals::variance(self),
            false => f64::INFINITY,
        }
    }

    fn outline(&self) -> (f64, f64) {
        let (centre, width) = self.base.law().outline();
        (centre.clamp(self.low, self.high), if self.low < self.high { width.min(self.high - self.low) } else { width })
    }

    fn mean_distance(&self, x: f64) -> f64 {
        if self.is_point() || x <= self.low || x >= self.high {
            return (x - self.mean()).abs();
        }
        match self.excesses().iter().sum::<f64>() {
            excess if excess.is_finite() => self.base.law().mean_distance(x) - excess,
            _ if self.is_bounded() => integrals::mean_distance(self, x),
            _ => f64::INFINITY,
        }
    }

    fn half_spread(&self) -> f64 {
        *self.half_spread.get_or_init(|| match self.excesses().iter().sum::<f64>() {
            _ if self.is_point() => 0.0,
            // Beyond a bound, ∫ F (1 - F) is the excess less the integral of the tail's square.
            excess if excess.is_finite() && self.has_cheap_quantiles() && self.has_light_bounds() => {
                self.base.law().half_spread() - excess + self.squared_tails()
            }
            _ => integrals::half_spread(self),
        })
    }

    fn crps(&self, x: f64) -> f64 {
        if self.is_point() { self.mean_distance(x) } else { integrals::crps_from_distances(self, x) }
    }
}
