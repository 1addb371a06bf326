//! The density of shift + scale × exp(X), for forecasts made in logs.
//!
//! The exponential of a t has no mean and no finite CRPS. So for any X but a normal, exp is followed only as far as a
//! knot, and then along its tangent there. The result has a moment whenever X has it.

use std::f64::consts::SQRT_2;
use std::sync::OnceLock;

use super::exp_student::{ExpStudent, KNOT_SCORE};
use super::law::Law;
use super::mass::mass_at;
use super::member::Member;
use super::student::Student;
use super::{Mass, integrals};
use crate::numeric::normal;
use crate::numeric::random::Stream;

/// The knot is the 99.9% quantile. In a wide density, whose mean would rest on the last thousandth, it is this far
/// above the median, but not below the 99% quantile.
const REACH: f64 = 3.0;
/// Φ⁻¹(0.99)
const LOWEST_KNOT_SCORE: f64 = 2.326_347_874_040_841;

/// The exponential up to a knot, and its tangent from there on.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct ExpMap {
    pub(crate) knot: f64,
}

impl ExpMap {
    /// The map for a law that is not normal.
    pub(super) fn with_knot(law: &dyn Law) -> Self {
        let knot = match (law.quantile_at(KNOT_SCORE), law.quantile_at(0.0) + REACH) {
            (usual, reach) if usual <= reach => usual,
            (_, reach) => reach.max(law.quantile_at(LOWEST_KNOT_SCORE)),
        };
        Self { knot }
    }

    pub(crate) fn apply(self, x: f64) -> f64 {
        if x <= self.knot { x.exp() } else { self.knot.exp() * (1.0 + (x - self.knot)) }
    }

    /// -∞ for what is not positive.
    fn invert(self, y: f64) -> f64 {
        let log = y.max(0.0).ln();
        if log <= self.knot { log } else { (self.knot + (log - self.knot).exp_m1()).min(f64::MAX) }
    }

    fn log_slope(self, x: f64) -> f64 {
        x.min(self.knot)
    }
}

#[derive(Debug)]
pub(crate) struct Exponential<D> {
    pub(crate) base: D,
    pub(crate) map: ExpMap,
    pub(crate) shift: f64,
    /// Not zero.
    pub(crate) scale: f64,
    masses: Vec<Mass>,
    student: OnceLock<Option<ExpStudent>>,
    mean: OnceLock<f64>,
    half_spread: OnceLock<f64>,
}

/// How the mean and the mean distances are found.
enum Method<'a> {
    Lognormal(&'a Student),
    Student(&'a ExpStudent),
    Integrals,
    /// The tails are too heavy for them.
    None,
}

impl<D: Member> Exponential<D> {
    pub(super) fn new(base: D, map: ExpMap, shift: f64, scale: f64) -> Self {
        let moved = |mass: &Mass| {
            let (foot, top) = if scale > 0.0 { (mass.foot, mass.top) } else { (-mass.top, -mass.foot) };
            Mass { at: shift + scale * map.apply(mass.at), foot, top, ..*mass }
        };
        let mut masses: Vec<Mass> = base.law().masses().iter().map(moved).collect();
        masses.sort_by(|a, b| a.at.total_cmp(&b.at));
        let (student, mean, half_spread) = Default::default();
        Self { base, map, shift, scale, masses, student, mean, half_spread }
    }

    fn forward(&self, x: f64) -> f64 {
        self.shift + self.scale * self.map.apply(x)
    }

    fn backward(&self, y: f64) -> f64 {
        self.map.invert((y - self.shift) / self.scale)
    }

    fn method(&self) -> Method<'_> {
        let student = |law: &Student| {
            let is_usual = || law.df > 1.0 && self.map.knot == law.quantile_at(KNOT_SCORE);
            self.student.get_or_init(|| is_usual().then(|| ExpStudent::new(*law))).as_ref()
        };
        match self.base.as_student() {
            Some(law) if law.df.is_infinite() => Method::Lognormal(law),
            Some(law) if let Some(law) = student(law) => Method::Student(law),
            _ if self.base.law().mean().is_nan() => Method::None,
            _ => Method::Integrals,
        }
    }

    /// The probability below y (`side` -1) or above it (1), in logs or else quickly.
    fn tail(&self, y: f64, side: f64, in_logs: bool) -> f64 {
        let (base, x, is_lower) = (self.base.law(), self.backward(y), side * self.scale < 0.0);
        let log_tail = match mass_at(&self.masses, y) {
            Some(mass) => normal::log_cdf(-side * mass.top),
            None if x == f64::NEG_INFINITY => f64::from(!is_lower).ln(),
            None if in_logs && is_lower => base.log_cdf(x),
            None if in_logs => base.log_survival(x),
            None if is_lower => return base.quick_cdf(x),
            None => return base.quick_survival(x),
        };
        if in_logs { log_tail } else { log_tail.exp() }
    }
}

fn lognormal_mean(law: &Student) -> f64 {
    (law.location + 0.5 * law.scale * law.scale).exp()
}

impl<D: Member> Law for Exponential<D> {
    fn log_pdf(&self, y: f64) -> f64 {
        match self.backward(y) {
            f64::NEG_INFINITY => f64::NEG_INFINITY,
            x => self.base.law().log_pdf(x) - self.map.log_slope(x) - self.scale.abs().ln(),
        }
    }

    fn log_cdf(&self, y: f64) -> f64 {
        self.tail(y, -1.0, true)
    }

    fn log_survival(&self, y: f64) -> f64 {
        self.tail(y, 1.0, true)
    }

    fn quick_cdf(&self, y: f64) -> f64 {
        self.tail(y, -1.0, false)
    }

    fn quick_survival(&self, y: f64) -> f64 {
        self.tail(y, 1.0, false)
    }

    fn normal_score(&self, y: f64) -> f64 {
        match (mass_at(&self.masses, y), self.backward(y)) {
            (Some(mass), _) => mass.top,
            (None, f64::NEG_INFINITY) => f64::NEG_INFINITY * self.scale,
            (None, x) => self.scale.signum() * self.base.law().normal_score(x),
        }
    }

    fn masses(&self) -> &[Mass] {
        &self.masses
    }

    fn support(&self) -> (f64, f64) {
        let (low, high) = self.base.law().support();
        let (a, b) = (self.forward(low), self.forward(high));
        (a.min(b), a.max(b))
    }

    fn has_cheap_quantiles(&self) -> bool {
        self.base.law().has_cheap_quantiles()
    }

    fn tolerance(&self) -> f64 {
        self.base.law().tolerance()
    }

    fn quantile_at(&self, z: f64) -> f64 {
        self.forward(self.base.law().quantile_at(self.scale.signum() * z))
    }

    fn log_slope(&self, z: f64) -> f64 {
        let (base, z) = (self.base.law(), self.scale.signum() * z);
        base.log_slope(z) + self.map.log_slope(base.quantile_at(z)) + self.scale.abs().ln()
    }

    fn draw(&self, stream: &mut Stream) -> f64 {
        self.forward(self.base.law().draw(stream))
    }

    fn mean(&self) -> f64 {
        *self.mean.get_or_init(|| match self.method() {
            Method::Lognormal(law) => self.shift + self.scale * lognormal_mean(law),
            Method::Student(law) => self.shift + self.scale * law.mean(),
            Method::Integrals => integrals::mean(self),
            Method::None => f64::NAN,
        })
    }

    fn variance(&self) -> f64 {
        match self.method() {
            Method::Lognormal(law) => (self.scale * lognormal_mean(law)).powi(2) * (law.scale * law.scale).exp_m1(),
            _ if self.base.law().variance().is_finite() => integrals::variance(self),
            _ => f64::INFINITY,
        }
    }

    fn outline(&self) -> (f64, f64) {
        let (centre, width) = self.base.law().outline();
        (self.forward(centre), self.scale.abs() * self.map.log_slope(centre).exp() * width)
    }

    fn mean_distance(&self, y: f64) -> f64 {
        let x = self.backward(y);
        match self.method() {
            Method::None => f64::INFINITY,
            _ if x == f64::NEG_INFINITY => (self.mean() - y).abs(),
            Method::Lognormal(law) => {
                let (z, signed) = ((x - law.location) / law.scale, |z: f64| libm::erf(z / SQRT_2));
                self.scale.abs() * (x.exp() * signed(z) - lognormal_mean(law) * signed(z - law.scale))
            }
            Method::Student(law) => self.scale.abs() * law.mean_distance(x),
            Method::Integrals => integrals::mean_distance(self, y),
        }
    }

    fn half_spread(&self) -> f64 {
        *self.half_spread.get_or_init(|| match self.method() {
            Method::Lognormal(law) => self.scale.abs() * lognormal_mean(law) * libm::erf(0.5 * law.scale),
            Method::Student(law) => self.scale.abs() * law.half_spread(),
            Method::Integrals => integrals::half_spread(self),
            Method::None => f64::INFINITY,
        })
    }

    fn crps(&self, y: f64) -> f64 {
        match self.method() {
            Method::Lognormal(_) | Method::Student(_) => integrals::crps_from_distances(self, y),
            Method::Integrals | Method::None => integrals::crps(self, y),
        }
    }
}
