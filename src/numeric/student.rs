//! Student's t with unit scale. Infinite degrees of freedom give the normal.

use std::f64::consts::{LN_2, PI};
use std::sync::LazyLock;

use super::special::{half_step_excess, ln_gamma_half_step, ln_incomplete_beta};
use super::{normal, solve};

/// ½ ln π
const HALF_LN_PI: f64 = 0.572_364_942_924_700_1;

/// A t distribution with its normalising constant worked out, to evaluate at many points.
#[derive(Clone, Copy, Debug)]
pub(crate) struct StudentT {
    pub(crate) df: f64,
    log_peak: f64,
}

impl StudentT {
    #[inline]
    pub(crate) fn new(df: f64) -> Self {
        // Regressions give whole degrees of freedom, by the hundred thousand.
        static WHOLE: LazyLock<[f64; 256]> =
            LazyLock::new(|| std::array::from_fn(|df| half_step_excess(0.5 * df as f64)));
        let whole = df as u8;
        let excess = if f64::from(whole) == df { WHOLE[usize::from(whole)] } else { half_step_excess(0.5 * df) };
        Self { df, log_peak: excess - normal::HALF_LN_TAU }
    }

    /// ln B(df/2, ½)
    fn ln_beta(&self) -> f64 {
        -self.log_peak - 0.5 * self.df.ln()
    }

    /// ln(1 + t²/df), even where t² overflows.
    #[inline]
    fn log_kernel(&self, t: f64) -> f64 {
        if t.abs() < 1e150 { (t * t / self.df).ln_1p() } else { 2.0 * t.abs().ln() - self.df.ln() }
    }

    #[inline]
    pub(crate) fn log_pdf(&self, t: f64) -> f64 {
        if self.df.is_infinite() {
            normal::log_pdf(t)
        } else {
            self.log_peak - 0.5 * (self.df + 1.0) * self.log_kernel(t)
        }
    }

    /// The normal score of |t| by the expansion of Hill (1970), which is exact to 1e-12 where it is offered.
    #[inline]
    fn normal_score(&self, t: f64) -> Option<f64> {
        if self.df < 45.0 {
            return None;
        }
        let a = self.df - 0.5;
        let (y, b) = (a * self.log_kernel(t), 48.0 * a * a);
        (y < 0.25 * a).then(|| {
            (((((-0.4 * y - 3.3) * y - 24.0) * y - 85.5) / (0.8 * y * y + 100.0 + b) + y + 3.0) / b + 1.0) * y.sqrt()
        })
    }

    /// ln P(T > |t|)
    fn log_tail(&self, t: f64) -> f64 {
        if let Some(z) = self.normal_score(t) {
            return normal::log_cdf(-z);
        }
        let ln_rest = -(self.df / (t * t)).ln_1p();
        ln_incomplete_beta(0.5 * self.df, 0.5, -self.log_kernel(t), ln_rest, self.ln_beta()) - LN_2
    }

    #[inline]
    pub(crate) fn cdf(&self, t: f64) -> f64 {
        if self.df.is_infinite() {
            return normal::cdf(t);
        }
        let tail = self.normal_score(t).map_or_else(|| self.log_tail(t).exp(), |z| normal::cdf(-z));
        if t > 0.0 { 1.0 - tail } else { tail }
    }

    pub(crate) fn log_cdf(&self, t: f64) -> f64 {
        match t {
            _ if self.df.is_infinite() => normal::log_cdf(t),
            _ if t > 0.0 => (-self.cdf(-t)).ln_1p(),
            _ => self.log_tail(t),
        }
    }

    /// The t whose cdf is exp(`log_p`).
    pub(crate) fn quantile_of_log(&self, log_p: f64) -> f64 {
        let z = normal::quantile_of_log(log_p);
        if self.df.is_infinite() || z == 0.0 || !z.is_finite() {
            return z;
        }
        // Solve in the lower tail, and in ln |t|, where the log tail is nearly a straight line.
        let target = if z < 0.0 { log_p } else { (-log_p.exp_m1()).ln() };
        let start = z.abs().ln();
        let log_size = solve::increasing_root(|s| target - self.log_tail(s.min(709.0).exp()), start, 0.25, 1e-15);
        log_size.exp().copysign(z)
    }

    /// E|T - t|, infinite for df ≤ 1.
    #[inline]
    pub(crate) fn mean_distance(&self, t: f64) -> f64 {
        match self.df {
            f64::INFINITY => normal::mean_distance(t),
            df if df <= 1.0 => f64::INFINITY,
            df => {
                t * (2.0 * self.cdf(t) - 1.0)
                    + 2.0 * df / (df - 1.0) * (self.log_peak - 0.5 * (df - 1.0) * self.log_kernel(t)).exp()
            }
        }
    }

    /// ½ E|T - T'| for two independent draws.
    pub(crate) fn half_spread(&self) -> f64 {
        match self.df {
            f64::INFINITY => 1.0 / PI.sqrt(),
            df if df <= 1.0 => f64::INFINITY,
            df => {
                2.0 * df.sqrt() / (df - 1.0) * (HALF_LN_PI - ln_gamma_half_step(df - 0.5) - 2.0 * self.ln_beta()).exp()
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn one_and_two_degrees_of_freedom_have_closed_forms() {
        for t in [-1e6_f64, -7.0, -0.5, 0.0, 1.3, 40.0] {
            assert!((StudentT::new(1.0).cdf(t) - (0.5 + t.atan() / PI)).abs() < 1e-14, "{t}");
            assert!((StudentT::new(2.0).cdf(t) - (0.5 + t / (2.0 * (2.0 + t * t).sqrt()))).abs() < 1e-14, "{t}");
        }
    }

    #[test]
    fn the_expansion_agrees_with_the_continued_fraction() {
        for df in [45.0, 60.0, 200.0, 3000.0] {
            let law = StudentT::new(df);
            for t in (1..200).map(|i| 0.1 * f64::from(i)) {
                let exact =
                    ln_incomplete_beta(0.5 * df, 0.5, -law.log_kernel(t), -(df / (t * t)).ln_1p(), law.ln_beta())
                        - LN_2;
                assert!((law.cdf(-t) - exact.exp()).abs() < 1e-12, "{df} {t} {}", law.cdf(-t) - exact.exp());
                assert!((law.log_cdf(-t) / exact - 1.0).abs() < 1e-9, "{df} {t} {}", law.log_cdf(-t) / exact - 1.0);
            }
        }
    }

    #[test]
    fn quantiles_invert_the_cdf_far_out() {
        for df in [0.7, 3.0, 25.0, 400.0] {
            let law = StudentT::new(df);
            for p in [1e-100, 1e-9, 0.2, 0.4999, 0.7, 0.999_999] {
                assert!((law.cdf(law.quantile_of_log(f64::ln(p))) / p - 1.0).abs() < 1e-9, "{df} {p}");
            }
        }
    }
}
