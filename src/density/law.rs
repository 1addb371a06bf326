//! What every kind of density answers. A kind gives its pdf and tails; the rest has numerical defaults.

use super::mass::mass_at;
use super::{Mass, integrals};
use crate::numeric::random::Stream;
use crate::numeric::{normal, solve};

pub(crate) trait Law {
    /// ln of the density of what lies on no point mass.
    fn log_pdf(&self, x: f64) -> f64;

    /// ln P(X ≤ x), accurate far into the lower tail.
    fn log_cdf(&self, x: f64) -> f64;

    /// ln P(X > x), accurate far into the upper tail.
    fn log_survival(&self, x: f64) -> f64;

    /// NaN if the tails are too heavy for one.
    fn mean(&self) -> f64;

    /// Infinite if the tails are too heavy for one.
    fn variance(&self) -> f64;

    /// A rough centre and width, both finite, from which searches and integrals start.
    fn outline(&self) -> (f64, f64);

    /// In rising order.
    fn masses(&self) -> &[Mass] {
        &[]
    }

    fn mass_at(&self, x: f64) -> Option<&Mass> {
        mass_at(self.masses(), x)
    }

    /// The jump of the cdf at `x`, which has no height unless there is a point mass.
    fn jump(&self, x: f64) -> Mass {
        self.mass_at(x).copied().unwrap_or_else(|| {
            let score = if x.is_finite() { self.normal_score(x) } else { x };
            Mass { at: x, log_probability: f64::NEG_INFINITY, foot: score, top: score }
        })
    }

    /// The least and the greatest value.
    fn support(&self) -> (f64, f64) {
        (f64::NEG_INFINITY, f64::INFINITY)
    }

    /// Whether a quantile costs less than the cdf, so that integrals are best taken over levels.
    fn has_cheap_quantiles(&self) -> bool {
        false
    }

    /// Whether it interpolates many quantiles that reach far into the tails.
    fn is_fine_table(&self) -> bool {
        false
    }

    /// The error allowed in a panel of an integral over levels, as a share of the law's width.
    fn tolerance(&self) -> f64 {
        1e-7
    }

    fn cdf(&self, x: f64) -> f64 {
        self.log_cdf(x).exp()
    }

    /// The cdf to an absolute error of about 1e-8, for integrals that need it at many points.
    fn quick_cdf(&self, x: f64) -> f64 {
        self.cdf(x)
    }

    /// The same for 1 - cdf.
    fn quick_survival(&self, x: f64) -> f64 {
        self.log_survival(x).exp()
    }

    /// Φ⁻¹ of the cdf, taken from the nearer tail.
    fn normal_score(&self, x: f64) -> f64 {
        let lower = self.log_cdf(x);
        if lower < -0.1 { normal::quantile_of_log(lower) } else { -normal::quantile_of_log(self.log_survival(x)) }
    }

    /// The quantile at level Φ(z).
    fn quantile_at(&self, z: f64) -> f64 {
        if let Some(mass) = self.masses().iter().find(|mass| mass.holds(z)) {
            return mass.at;
        }
        let (centre, width) = self.outline();
        solve::increasing_root(|x| self.normal_score(x) - z, centre + width * z, 0.2 * width, 1e-14 * width)
    }

    /// ln of the slope of the quantile function at level Φ(z), which is 1 / pdf, or zero within a jump.
    fn log_slope(&self, z: f64) -> f64 {
        if self.masses().iter().any(|mass| mass.holds(z)) {
            f64::NEG_INFINITY
        } else {
            -self.log_pdf(self.quantile_at(z))
        }
    }

    fn draw(&self, stream: &mut Stream) -> f64 {
        self.quantile_at(stream.normal())
    }

    /// E|X - x|
    fn mean_distance(&self, x: f64) -> f64 {
        integrals::mean_distance(self, x)
    }

    /// ½ E|X - X'| for two independent draws, which is ∫ F (1 - F).
    fn half_spread(&self) -> f64 {
        integrals::half_spread(self)
    }

    /// ∫ (F(t) - 1(t ≥ x))² dt
    fn crps(&self, x: f64) -> f64 {
        integrals::crps(self, x)
    }
}
