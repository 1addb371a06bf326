//! The standard normal distribution, accurate in both tails.

use std::f64::consts::{FRAC_1_SQRT_2, LN_2, SQRT_2};

/// ½ ln 2π
pub(crate) const HALF_LN_TAU: f64 = 0.918_938_533_204_672_8;

#[inline]
pub(crate) fn log_pdf(z: f64) -> f64 {
    -0.5 * z * z - HALF_LN_TAU
}

#[inline]
pub(crate) fn pdf(z: f64) -> f64 {
    log_pdf(z).exp()
}

#[inline]
pub(crate) fn cdf(z: f64) -> f64 {
    0.5 * libm::erfc(-z * FRAC_1_SQRT_2)
}

/// The probability of a value between two others, taken from the nearer tail.
pub(crate) fn between(low: f64, high: f64) -> f64 {
    (if low > 0.0 { cdf(-low) - cdf(-high) } else { cdf(high) - cdf(low) }).max(0.0)
}

pub(crate) fn log_cdf(z: f64) -> f64 {
    if z > 0.0 {
        (-cdf(-z)).ln_1p()
    } else if z > -30.0 {
        cdf(z).ln()
    } else {
        // Mills' ratio: Φ(z) = φ(z) / -z × (1 - 1/z² + 3/z⁴ - ...), good to 1e-17 here.
        let series = (1..=8).rev().fold(1.0, |rest, k| 1.0 - f64::from(2 * k - 1) * rest / (z * z));
        log_pdf(z) - (-z).ln() + series.ln()
    }
}

/// Φ⁻¹(p): infinite at 0 and 1, and NaN outside them.
pub(crate) fn quantile(p: f64) -> f64 {
    if (0.0..=1.0).contains(&p) { -SQRT_2 * statrs::function::erf::erfc_inv(2.0 * p) } else { f64::NAN }
}

/// Φ⁻¹(exp(`log_p`)), finite however small the probability.
pub(crate) fn quantile_of_log(log_p: f64) -> f64 {
    if log_p > -LN_2 {
        return -quantile(-log_p.min(0.0).exp_m1());
    }
    if log_p > -600.0 || !log_p.is_finite() {
        return quantile(log_p.exp());
    }
    // Newton steps on ln Φ, whose slope out here is -z - 1/z.
    (0..5).fold(-(-2.0 * log_p).sqrt(), |z, _| z + (log_cdf(z) - log_p) / (z + 1.0 / z))
}

/// E|Z - z| for a standard normal Z.
#[inline]
pub(crate) fn mean_distance(z: f64) -> f64 {
    z * libm::erf(z * FRAC_1_SQRT_2) + 2.0 * pdf(z)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn tails_match_scipy() {
        assert!((log_cdf(-40.0) + 804.608_442_013_753_9).abs() < 1e-10);
        assert!((log_cdf(-10.0) + 53.231_285_150_512_48).abs() < 1e-12);
        assert!((quantile(0.975) - 1.959_963_984_540_054).abs() < 1e-14);
    }

    #[test]
    fn the_quantile_of_a_log_inverts_the_log_cdf() {
        for z in [-1e4, -300.0, -40.0, -34.0, -29.0, -8.0, -0.3, 0.4, 6.0, 20.0] {
            assert!((quantile_of_log(log_cdf(z)) - z).abs() < 1e-11 * z.abs(), "{z}");
        }
    }
}
