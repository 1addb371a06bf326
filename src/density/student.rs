//! The t density with location and scale, and the normal as its limit.

use super::integrals::crps_from_distances;
use super::law::Law;
use super::student_table::{LEAST_DF, unit_quantile};
use crate::numeric::normal;
use crate::numeric::random::Stream;
use crate::numeric::student::StudentT;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Student {
    pub(crate) location: f64,
    pub(crate) scale: f64,
    /// Infinite for the normal.
    pub(crate) df: f64,
}

impl Student {
    #[inline]
    fn standard(&self, x: f64) -> f64 {
        (x - self.location) / self.scale
    }
}

/// The variance of a t with unit scale.
pub(super) fn unit_variance(df: f64) -> f64 {
    if df > 2.0 { 1.0 / (1.0 - 2.0 / df) } else { f64::INFINITY }
}

impl Law for Student {
    #[inline]
    fn log_pdf(&self, x: f64) -> f64 {
        StudentT::new(self.df).log_pdf(self.standard(x)) - self.scale.ln()
    }

    fn log_cdf(&self, x: f64) -> f64 {
        StudentT::new(self.df).log_cdf(self.standard(x))
    }

    fn log_survival(&self, x: f64) -> f64 {
        StudentT::new(self.df).log_cdf(-self.standard(x))
    }

    fn cdf(&self, x: f64) -> f64 {
        StudentT::new(self.df).cdf(self.standard(x))
    }

    fn mean(&self) -> f64 {
        if self.df > 1.0 { self.location } else { f64::NAN }
    }

    fn variance(&self) -> f64 {
        self.scale * self.scale * unit_variance(self.df)
    }

    fn outline(&self) -> (f64, f64) {
        (self.location, self.scale)
    }

    fn normal_score(&self, x: f64) -> f64 {
        let t = self.standard(x);
        if self.df.is_infinite() {
            t
        } else {
            normal::quantile_of_log(StudentT::new(self.df).log_cdf(-t.abs())).copysign(t)
        }
    }

    fn quantile_at(&self, z: f64) -> f64 {
        self.location + self.scale * unit_quantile(self.df, z)
    }

    fn has_cheap_quantiles(&self) -> bool {
        self.df >= LEAST_DF
    }

    fn draw(&self, stream: &mut Stream) -> f64 {
        self.location + self.scale * stream.normal() * stream.student_factor(self.df)
    }

    fn mean_distance(&self, x: f64) -> f64 {
        self.scale * StudentT::new(self.df).mean_distance(self.standard(x))
    }

    fn half_spread(&self) -> f64 {
        self.scale * StudentT::new(self.df).half_spread()
    }

    fn crps(&self, x: f64) -> f64 {
        if self.df <= 0.5 { f64::INFINITY } else { crps_from_distances(self, x) }
    }
}
