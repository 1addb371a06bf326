//! Dynare's prior distributions, each given by its mean and standard deviation.

use std::f64::consts::{LN_2, PI};

use statrs::function::gamma::{checked_gamma_lr, checked_gamma_ur};

use crate::Result;
use crate::error::{bail, ensure};
use crate::numeric::normal;
use crate::numeric::solve::increasing_root;
use crate::numeric::special::{ln_beta, ln_gamma, ln_gamma_half_step, ln_incomplete_beta};

/// The probability cut from each tail, Dynare's `prior_trunc`.
const TAIL: f64 = 1e-10;

pub(super) const SHAPES: [&str; 8] = [
    "normal_pdf",
    "gamma_pdf",
    "beta_pdf",
    "uniform_pdf",
    "inv_gamma_pdf",
    "inv_gamma1_pdf",
    "inv_gamma2_pdf",
    "weibull_pdf",
];

/// The law of z = (x - shift) / scale.
#[derive(Clone, Copy, Debug)]
enum Law {
    Normal,
    Uniform,
    Beta(f64, f64),
    /// z to the `power` is gamma with unit scale: the gamma (1), both inverse gammas (-2 and -1) and the Weibull.
    Gamma {
        shape: f64,
        power: f64,
    },
}

#[derive(Clone, Debug)]
pub(super) struct Prior {
    law: Law,
    shift: f64,
    scale: f64,
    log_constant: f64,
    pub(super) mean: f64,
    /// May be infinite.
    pub(super) sd: f64,
    /// Where it is cut off.
    pub(super) bounds: (f64, f64),
    /// Where a normal is cut off whatever its tails.
    cuts: (f64, f64),
}

impl Prior {
    /// From the fields after the shape's name; NaN marks an empty one.
    pub(super) fn new(shape: &str, [mut mean, mut sd, third, fourth]: [f64; 4]) -> Result<Self> {
        if shape == "uniform_pdf" && !third.is_nan() && !fourth.is_nan() {
            ensure!(third < fourth && (fourth - third).is_finite(), "a uniform prior needs finite ends, lower first");
            (mean, sd) = (0.5 * (third + fourth), (fourth - third) / 12f64.sqrt());
        }
        ensure!(mean.is_finite() && sd > 0.0, "`{shape}` needs a mean and a positive standard deviation");
        ensure!(sd.is_finite() || shape.starts_with("inv_gamma"), "`{shape}` needs a finite standard deviation");
        let (law, shift, scale) = match shape {
            "normal_pdf" => (Law::Normal, mean, sd),
            "uniform_pdf" if third < fourth => (Law::Uniform, third, fourth - third),
            "uniform_pdf" => (Law::Uniform, mean - sd * 3f64.sqrt(), sd * 12f64.sqrt()),
            _ => {
                let shift = if third.is_nan() { 0.0 } else { third };
                ensure!(mean > shift && shift.is_finite(), "the mean of `{shape}` must be above {shift}");
                let width = if fourth.is_nan() { 1.0 } else { fourth } - shift;
                let (law, scale) = positive_law(shape, mean - shift, sd, width)?;
                (law, shift, scale)
            }
        };
        let log_constant = match law {
            Law::Normal => -normal::HALF_LN_TAU,
            Law::Uniform => 0.0,
            Law::Beta(a, b) => -ln_beta(a, b),
            Law::Gamma { shape, power } => power.abs().ln() - ln_gamma(shape),
        } - scale.ln();
        let cuts = if let Law::Normal = law { (third, fourth) } else { (f64::NAN, f64::NAN) };
        let mut prior = Self { law, shift, scale, log_constant, mean, sd, bounds: cuts, cuts };
        prior.truncate(TAIL);
        ensure!(
            log_constant.is_finite() && prior.bounds.0 < prior.bounds.1,
            "no `{shape}` has mean {mean} and deviation {sd}"
        );
        Ok(prior)
    }

    /// Sets the bounds that leave this probability out on each side.
    pub(super) fn truncate(&mut self, tail: f64) {
        let (low, high) = self.law.extremes(tail);
        self.bounds =
            ((self.shift + self.scale * low).max(self.cuts.0), (self.shift + self.scale * high).min(self.cuts.1));
    }

    /// The log density within the support, not rescaled for any bounds.
    pub(super) fn log_density(&self, x: f64) -> f64 {
        let z = (x - self.shift) / self.scale;
        let log_power = |base: f64, exponent: f64| if exponent == 0.0 { 0.0 } else { exponent * base.ln() };
        self.log_constant
            + match self.law {
                Law::Normal => -0.5 * z * z,
                Law::Uniform => 0.0,
                Law::Beta(a, b) => log_power(z, a - 1.0) + log_power(1.0 - z, b - 1.0),
                Law::Gamma { shape, power } => log_power(z, power * shape - 1.0) - z.powf(power),
            }
    }

    /// The derivative of the log density.
    pub(super) fn slope(&self, x: f64) -> f64 {
        let z = (x - self.shift) / self.scale;
        let slope = match self.law {
            Law::Normal => -z,
            Law::Uniform => 0.0,
            Law::Beta(a, b) => (a - 1.0) / z - (b - 1.0) / (1.0 - z),
            Law::Gamma { shape, power } => (power * shape - 1.0 - power * z.powf(power)) / z,
        };
        slope / self.scale
    }
}

/// The law and scale of a shape whose support starts at zero.
fn positive_law(shape: &str, mean: f64, sd: f64, width: f64) -> Result<(Law, f64)> {
    let ratio = (sd / mean).powi(2);
    ensure!(
        ratio > 1e-10,
        "the standard deviation of `{shape}` is too small beside its mean; fix the parameter instead"
    );
    Ok(match shape {
        "beta_pdf" => {
            let (share, spread) = (mean / width, sd / width);
            let total = share * (1.0 - share) / (spread * spread) - 1.0;
            ensure!(width > 0.0 && share < 1.0, "the mean of `beta_pdf` must be below its upper end");
            ensure!(
                total > 0.0,
                "with this mean, the standard deviation of `beta_pdf` must be below {:.4}",
                width * (share * (1.0 - share)).sqrt()
            );
            (Law::Beta(share * total, (1.0 - share) * total), width)
        }
        "gamma_pdf" => (Law::Gamma { shape: 1.0 / ratio, power: 1.0 }, mean * ratio),
        "inv_gamma2_pdf" => (Law::Gamma { shape: 2.0 + 1.0 / ratio, power: -1.0 }, mean * (1.0 + 1.0 / ratio)),
        "inv_gamma_pdf" | "inv_gamma1_pdf" if ratio > 1e30 => {
            (Law::Gamma { shape: 1.0, power: -2.0 }, mean / PI.sqrt())
        }
        "inv_gamma_pdf" | "inv_gamma1_pdf" => {
            // With shape 1 + e: mean² / (mean² + sd²) = e (Γ(e + ½) / Γ(e + 1))².
            let gap = |log: f64| log - 2.0 * ln_gamma_half_step(log.exp() + 0.5) + ratio.ln_1p();
            let excess = increasing_root(gap, -ratio.ln() - 2.0 * LN_2, 1.0, 1e-15).exp();
            (Law::Gamma { shape: 1.0 + excess, power: -2.0 }, mean * ln_gamma_half_step(excess + 0.5).exp())
        }
        "weibull_pdf" => {
            // With exponent 1 / r: 1 + sd² / mean² = Γ(1 + 2r) / Γ(1 + r)².
            let gap = |log: f64| ln_gamma(1.0 + 2.0 * log.exp()) - 2.0 * ln_gamma(1.0 + log.exp()) - ratio.ln_1p();
            let r = increasing_root(gap, 0.0, 1.0, 1e-15).exp();
            (Law::Gamma { shape: 1.0, power: 1.0 / r }, mean * (-ln_gamma(1.0 + r)).exp())
        }
        _ => bail!("there is no prior shape `{shape}`"),
    })
}

impl Law {
    /// The quantiles that leave `tail` on each side.
    fn extremes(self, tail: f64) -> (f64, f64) {
        match self {
            Self::Normal => (normal::quantile(tail), -normal::quantile(tail)),
            Self::Uniform => (tail, 1.0 - tail),
            Self::Beta(..) if tail == 0.0 => (0.0, 1.0),
            Self::Gamma { .. } if tail == 0.0 => (0.0, f64::INFINITY),
            Self::Beta(a, b) => {
                let lowest = |a: f64, b: f64| {
                    let log_share = |odds: f64| odds.min(0.0) - (-odds.abs()).exp().ln_1p();
                    let gap = |odds| ln_incomplete_beta(a, b, log_share(odds), log_share(-odds), ln_beta(a, b));
                    log_share(increasing_root(|odds| gap(odds) - tail.ln(), (a / b).ln(), 0.1, 1e-12)).exp()
                };
                (lowest(a, b), 1.0 - lowest(b, a))
            }
            Self::Gamma { shape, power } => {
                let below = |log: f64| checked_gamma_lr(shape, log.exp()).unwrap_or(f64::from(log > 0.0)) - tail;
                let above = |log: f64| tail - checked_gamma_ur(shape, log.exp()).unwrap_or(f64::from(log < 0.0));
                let low = (increasing_root(below, shape.ln(), 0.1, 1e-12) / power).exp();
                let high = (increasing_root(above, shape.ln(), 0.1, 1e-12) / power).exp();
                (low.min(high), low.max(high))
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_shape_has_the_stated_mass_mean_and_deviation() {
        for shape in SHAPES {
            let prior =
                Prior::new(shape, [1.5, 0.1, 1.0, if shape == "uniform_pdf" { f64::NAN } else { 3.0 }]).unwrap();
            let ((low, high), count) = (prior.bounds, 20_000);
            let step = (high - low) / f64::from(count);
            let moment = |k: i32| -> f64 {
                let points = (0..count).map(|i| low + step * (f64::from(i) + 0.5));
                points.map(|x| (x - 1.5).powi(k) * prior.log_density(x).exp() * step).sum()
            };
            assert!((moment(0) - 1.0).abs() < 1e-6 && moment(1).abs() < 1e-6, "{shape}");
            assert!((moment(2).sqrt() - 0.1).abs() < 1e-6, "{shape}");
            let quotient = (prior.log_density(1.450_001) - prior.log_density(1.449_999)) / 2e-6;
            assert!((prior.slope(1.45) - quotient).abs() < 1e-6, "{shape}");
        }
    }

    #[test]
    fn the_inverse_gamma_matches_dynare() {
        // Dynare 5.3: bounds in force and log density.
        for (mean, sd, low, high, x, log_density) in [
            (0.2, 0.2, 0.031_280_283_7, 1_054.820_356, 0.15, 1.710_017_394_466),
            (0.7, f64::INFINITY, 0.082_302_923_1, 39_493.270_847, 0.8, -0.739_207_945_834),
        ] {
            let prior = Prior::new("inv_gamma_pdf", [mean, sd, f64::NAN, f64::NAN]).unwrap();
            assert!((prior.bounds.0 / low - 1.0).abs() < 1e-4 && (prior.bounds.1 / high - 1.0).abs() < 1e-4);
            assert!((prior.log_density(x) - log_density).abs() < 1e-9);
        }
    }
}
