//! A density passed through a beta cdf, which corrects its bias and width (Ranjan and Gneiting 2010).

use std::sync::OnceLock;

use statrs::function::gamma::digamma;

use super::law::Law;
use super::mass::score_of_tails;
use super::member::Member;
use super::{Mass, integrals};
use crate::numeric::special::{ln_beta, ln_incomplete_beta};
use crate::numeric::{integrate, normal, solve};

/// The cdf is I(F(x); a, b).
#[derive(Debug)]
pub(crate) struct Recalibrated<D> {
    pub(crate) base: D,
    pub(crate) a: f64,
    pub(crate) b: f64,
    ln_beta: f64,
    mean: OnceLock<f64>,
    masses: OnceLock<Vec<Mass>>,
}

impl<D: Member> Recalibrated<D> {
    pub(super) fn new(base: D, a: f64, b: f64) -> Self {
        Self { base, a, b, ln_beta: ln_beta(a, b), mean: OnceLock::new(), masses: OnceLock::new() }
    }

    /// The normal score here of a value whose score in the base is z.
    fn score_from_base(&self, z: f64) -> f64 {
        if !z.is_finite() {
            return z;
        }
        let (lower, upper) = (normal::log_cdf(z), normal::log_cdf(-z));
        match ln_incomplete_beta(self.a, self.b, lower, upper, self.ln_beta) {
            tail if tail < -0.1 => normal::quantile_of_log(tail),
            tail => score_of_tails(tail, ln_incomplete_beta(self.b, self.a, upper, lower, self.ln_beta)),
        }
    }

    fn score_in_base(&self, z: f64) -> f64 {
        solve::increasing_root(|base| self.score_from_base(base) - z, z, 0.25, 1e-14)
    }

    /// ln F and ln(1 - F) of the base.
    fn log_tails(&self, x: f64) -> (f64, f64) {
        let lower = self.base.law().log_cdf(x);
        (lower, if lower < -0.01 { (-lower.exp_m1()).ln() } else { self.base.law().log_survival(x) })
    }

    /// The tails of the base for integrals, where those too thin to matter need not be exact.
    fn quick_log_tails(&self, x: f64) -> (f64, f64) {
        match self.base.law().quick_cdf(x) {
            cdf if (1e-3..0.999).contains(&cdf) => (cdf.ln(), (-cdf).ln_1p()),
            _ => self.log_tails(x),
        }
    }

    /// E[(X - centre)^power], or NaN where the integrand has not died away far out.
    fn moment(&self, centre: f64, power: i32) -> f64 {
        let (middle, width) = self.outline();
        let log_size = |x: f64| self.log_pdf(x) + width.ln() + f64::from(power + 1) * ((x - middle) / width).abs().ln();
        // Where quantiles are cheap, they settle it for all but very heavy tails.
        let is_thin =
            |z: f64| ((self.quantile_at(z) - middle) / width).abs().powi(power) * normal::cdf(-z.abs()) < 1e-2;
        let has_moment = self.has_cheap_quantiles() && is_thin(-7.0) && is_thin(7.0);
        if !has_moment && [-1e100, 1e100].iter().any(|far| log_size(middle + far * width) > -15.0) {
            return f64::NAN;
        }
        if self.has_cheap_quantiles() || !integrals::is_smooth(self) {
            return if power == 1 { integrals::mean(self) - centre } else { integrals::variance(self) };
        }
        // Adding the width keeps the integral away from zero, so that its relative tolerance means something.
        let offset = 10.0 * width.powi(power);
        integrate::over_line(|x| ((x - centre).powi(power) + offset) * self.log_pdf(x).exp(), middle, width) - offset
    }
}

impl<D: Member> Law for Recalibrated<D> {
    fn log_pdf(&self, x: f64) -> f64 {
        let (base, (lower, upper)) = (self.base.law().log_pdf(x), self.log_tails(x));
        if lower.min(upper).min(base) == f64::NEG_INFINITY {
            return f64::NEG_INFINITY;
        }
        base + (self.a - 1.0) * lower + (self.b - 1.0) * upper - self.ln_beta
    }

    fn log_cdf(&self, x: f64) -> f64 {
        let (lower, upper) = self.log_tails(x);
        ln_incomplete_beta(self.a, self.b, lower, upper, self.ln_beta)
    }

    fn log_survival(&self, x: f64) -> f64 {
        let (lower, upper) = self.log_tails(x);
        ln_incomplete_beta(self.b, self.a, upper, lower, self.ln_beta)
    }

    fn quick_cdf(&self, x: f64) -> f64 {
        let (lower, upper) = self.quick_log_tails(x);
        ln_incomplete_beta(self.a, self.b, lower, upper, self.ln_beta).exp()
    }

    fn quick_survival(&self, x: f64) -> f64 {
        let (lower, upper) = self.quick_log_tails(x);
        ln_incomplete_beta(self.b, self.a, upper, lower, self.ln_beta).exp()
    }

    fn masses(&self) -> &[Mass] {
        let moved =
            |mass: &Mass| Mass::between(mass.at, self.score_from_base(mass.foot), self.score_from_base(mass.top));
        self.masses.get_or_init(|| self.base.law().masses().iter().map(moved).filter(Mass::is_positive).collect())
    }

    fn support(&self) -> (f64, f64) {
        self.base.law().support()
    }

    /// A t's cdf costs less than the search through the beta cdf, and a quantile pool's costs more.
    fn has_cheap_quantiles(&self) -> bool {
        self.base.law().has_cheap_quantiles() && self.base.as_student().is_none()
    }

    fn tolerance(&self) -> f64 {
        self.base.law().tolerance()
    }

    fn quantile_at(&self, z: f64) -> f64 {
        self.base.law().quantile_at(self.score_in_base(z))
    }

    fn mean(&self) -> f64 {
        let centre = self.outline().0;
        *self.mean.get_or_init(|| centre + self.moment(centre, 1))
    }

    fn variance(&self) -> f64 {
        let mean = self.mean();
        Some(mean)
            .filter(|mean| mean.is_finite())
            .map(|mean| self.moment(mean, 2))
            .filter(|variance| variance.is_finite())
            .unwrap_or(f64::INFINITY)
    }

    fn outline(&self) -> (f64, f64) {
        self.base.law().outline()
    }
}

/// Uniform PITs, counted as this many observations, hold the fit near a = b = 1 while real ones are few.
const PRIOR_ROWS: f64 = 10.0;
/// ln of the smallest tail that counts, so that one wild outcome cannot flatten every later forecast.
const LOG_TAIL_FLOOR: f64 = -7.0;

/// The beta parameters (a, b) that best fit PITs given as (ln u, ln(1 - u)), by penalised maximum likelihood.
pub(crate) fn fit_beta(log_tails: &[(f64, f64)]) -> (f64, f64) {
    let mean = |tail: fn(&(f64, f64)) -> f64| {
        let sum: f64 = log_tails.iter().map(|pair| tail(pair).max(LOG_TAIL_FLOOR)).sum();
        (sum - PRIOR_ROWS) / (log_tails.len() as f64 + PRIOR_ROWS)
    };
    let (lower, upper) = (mean(|pair| pair.0), mean(|pair| pair.1));
    // The likelihood equations are ψ(a) - ψ(a + b) = mean ln u, and likewise for b. Solve them in s = a + b.
    let inverse_digamma = |y: f64| solve::increasing_root(|t| digamma(t.exp()) - y, 0.0, 0.5, 1e-13).exp();
    let parts = |sum: f64| (inverse_digamma(lower + digamma(sum)), inverse_digamma(upper + digamma(sum)));
    let excess = |t: f64| {
        let (a, b) = parts(t.exp());
        t - (a + b).ln()
    };
    if log_tails.is_empty() { (1.0, 1.0) } else { parts(solve::increasing_root(excess, 0.7, 0.5, 1e-12).exp()) }
}
