//! The two-piece normal of central banks' fan charts.

use std::f64::consts::{FRAC_2_PI, LN_2, PI, SQRT_2};

use super::integrals::crps_from_distances;
use super::law::Law;
use crate::numeric::normal;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct SplitNormal {
    pub(crate) mode: f64,
    pub(crate) sd_below: f64,
    pub(crate) sd_above: f64,
}

impl SplitNormal {
    fn mirrored(&self) -> Self {
        Self { mode: -self.mode, sd_below: self.sd_above, sd_above: self.sd_below }
    }

    /// ln of twice the probability below the mode.
    fn log_lower_factor(&self) -> f64 {
        (2.0 * self.sd_below / (self.sd_below + self.sd_above)).ln()
    }
}

impl Law for SplitNormal {
    fn log_pdf(&self, x: f64) -> f64 {
        let sd = if x < self.mode { self.sd_below } else { self.sd_above };
        normal::log_pdf((x - self.mode) / sd) + LN_2 - (self.sd_below + self.sd_above).ln()
    }

    fn log_cdf(&self, x: f64) -> f64 {
        if x > self.mode {
            return (-self.log_survival(x).exp()).ln_1p();
        }
        self.log_lower_factor() + normal::log_cdf((x - self.mode) / self.sd_below)
    }

    fn log_survival(&self, x: f64) -> f64 {
        self.mirrored().log_cdf(-x)
    }

    fn mean(&self) -> f64 {
        self.mode + FRAC_2_PI.sqrt() * (self.sd_above - self.sd_below)
    }

    fn variance(&self) -> f64 {
        (1.0 - FRAC_2_PI) * (self.sd_above - self.sd_below).powi(2) + self.sd_below * self.sd_above
    }

    fn outline(&self) -> (f64, f64) {
        (self.mean(), self.variance().sqrt())
    }

    fn quantile_at(&self, z: f64) -> f64 {
        let below = |side: &Self, z: f64| {
            side.mode + side.sd_below * normal::quantile_of_log(normal::log_cdf(z) - side.log_lower_factor())
        };
        if normal::log_cdf(z) <= self.log_lower_factor() - LN_2 { below(self, z) } else { -below(&self.mirrored(), -z) }
    }

    fn mean_distance(&self, x: f64) -> f64 {
        if x > self.mode {
            return self.mirrored().mean_distance(-x);
        }
        // E|X - x| = E X - x + 2 ∫ F up to x.
        let z = (x - self.mode) / self.sd_below;
        self.mean() - x + 2.0 * self.log_lower_factor().exp() * self.sd_below * (z * normal::cdf(z) + normal::pdf(z))
    }

    fn half_spread(&self) -> f64 {
        let (a, b) = (self.sd_below, self.sd_above);
        ((2.0 - SQRT_2) * (a.powi(3) + b.powi(3)) + SQRT_2 * a * b * (a + b)) / (PI.sqrt() * (a + b).powi(2))
    }

    fn crps(&self, x: f64) -> f64 {
        crps_from_distances(self, x)
    }
}
