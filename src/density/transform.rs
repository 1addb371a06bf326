//! The densities of functions of a variable: a + bX, exp(X), and X kept within bounds.

use std::sync::Arc;

use super::clamped::Clamped;
use super::exponential::{ExpMap, Exponential};
use super::univariate::check_location;
use super::{Density, Kind};
use crate::Result;
use crate::error::ensure;

/// The exponential of this still has a square.
const LARGEST_LOG: f64 = 300.0;

impl Density {
    /// A value that is certain.
    pub(crate) fn point(value: f64) -> Result<Self> {
        check_location("value", value)?;
        let outline = Self::normal(value, 1e-3 * value.abs().max(1.0))?;
        Ok(Self::of(Kind::Clamped(Arc::new(Clamped::new(outline, value, value)))))
    }

    /// The density that puts values below `low` on `low`, and those above `high` on `high`. Either may be infinite.
    ///
    /// ```
    /// let rate = fancast::density::Density::normal(0.0, 1.0)?.clamped(0.0, f64::INFINITY)?;
    /// assert_eq!(rate.quantile(0.3)?, 0.0);
    /// assert!((rate.log_pdf(0.0) - 0.5_f64.ln()).abs() < 1e-15);
    /// # Ok::<(), fancast::Error>(())
    /// ```
    pub fn clamped(&self, low: f64, high: f64) -> Result<Self> {
        ensure!(
            low <= high && low < f64::INFINITY && high > f64::NEG_INFINITY,
            "no value is both at or above {low} and at or below {high}"
        );
        let (least, greatest) = self.law().support();
        match self.kind() {
            _ if least.clamp(low, high) == greatest.clamp(low, high) => Self::point(least.clamp(low, high)),
            _ if low <= least && greatest <= high => Ok(self.clone()),
            Kind::Clamped(law) => law.base.clamped(law.low.max(low), law.high.min(high)),
            _ => Ok(Self::of(Kind::Clamped(Arc::new(Clamped::new(self.clone(), low, high))))),
        }
    }

    /// The density of `shift` + `scale` × X. It is of the same kind as that of X.
    pub fn affine(&self, shift: f64, scale: f64) -> Result<Self> {
        check_location("number added", shift)?;
        check_location("factor", scale)?;
        let (moved, size, is_mirrored) = (|x: f64| shift + scale * x, scale.abs(), scale < 0.0);
        let ordered = |a: f64, b: f64| if is_mirrored { (b, a) } else { (a, b) };
        let each = |members: &[(f64, Self)]| -> Result<Vec<(f64, Self)>> {
            members.iter().map(|(weight, member)| Ok((*weight, member.affine(shift, scale)?))).collect()
        };
        match self.kind() {
            _ if scale == 0.0 => Self::point(shift),
            _ if (shift, scale) == (0.0, 1.0) => Ok(self.clone()),
            Kind::Student(law) => Self::student(moved(law.location), size * law.scale, law.df),
            Kind::SplitNormal(law) => {
                let (below, above) = ordered(law.sd_below, law.sd_above);
                Self::split_normal(moved(law.mode), size * below, size * above)
            }
            Kind::Draws(law) => {
                let locations = law.locations.iter().copied().map(moved).collect();
                let scales = law.scales.iter().map(|own| size * own).collect();
                Self::of_draws(law.df, locations, scales, law.weights.clone())
            }
            Kind::Piecewise(law) => {
                let mut points: Vec<f64> = law.points.iter().copied().map(moved).collect();
                let mut levels = law.levels.clone();
                if is_mirrored {
                    points.reverse();
                    levels = levels.iter().rev().map(|level| 1.0 - level).collect();
                }
                Self::piecewise(points, levels, law.curved, ordered(size * law.tails.0, size * law.tails.1))
            }
            Kind::Mixture(law) => each(&law.members).map(Self::mixture_of),
            Kind::LogPool(law) => Self::continuous_log_pool(each(&law.members)?),
            Kind::QuantilePool(law) => Self::trimmed_pool_of(each(&law.members)?, law.trim),
            Kind::Recalibrated(law) => {
                let (a, b) = ordered(law.a, law.b);
                law.base.affine(shift, scale)?.recalibrated(a, b)
            }
            Kind::Clamped(law) => {
                let (low, high) = ordered(moved(law.low), moved(law.high));
                if low == high { Self::point(low) } else { law.base.affine(shift, scale)?.clamped(low, high) }
            }
            Kind::Exponential(law) => Self::exponential(&law.base, law.map, moved(law.shift), scale * law.scale),
        }
    }

    /// The density of exp(X).
    ///
    /// The exponential of a t has no mean and no finite CRPS. So for any X but a normal, exp is followed only as far as
    /// the 99.9% quantile of X, and then along its tangent. If that is more than 3 above the median, the tangent
    /// starts there or at the 99% quantile, whichever is higher. The result has a mean whenever X has.
    ///
    /// ```
    /// let level = fancast::density::Density::student(0.0, 0.05, 4.0)?.exp()?;
    /// assert!((level.quantile(0.5)? - 1.0).abs() < 1e-15 && (level.mean()? - 1.0025).abs() < 1e-4);
    /// # Ok::<(), fancast::Error>(())
    /// ```
    pub fn exp(&self) -> Result<Self> {
        match self.kind() {
            Kind::Clamped(law) if law.low == law.high => Self::point(law.low.exp()),
            // With the bounds outside, later arithmetic moves their masses exactly as it moves an outcome on them.
            Kind::Clamped(law) if law.base.exp_map() == self.exp_map() => {
                law.base.exp()?.clamped(law.low.exp(), law.high.exp())
            }
            _ => Self::exponential(self, self.exp_map(), 0.0, 1.0),
        }
    }

    /// What `exp` does to a value of this density.
    pub(crate) fn exp_map(&self) -> ExpMap {
        let map = match self.kind() {
            Kind::Student(law) if law.df.is_infinite() => ExpMap { knot: f64::INFINITY },
            Kind::Clamped(law) => law.base.exp_map(),
            _ => ExpMap::with_knot(self.law()),
        };
        // A point mass must land where the exponential of an outcome on it does.
        self.masses().last().map_or(map, |mass| ExpMap { knot: map.knot.max(mass.at) })
    }

    /// The density of `shift` + `scale` × `map`(X), where the map is the base's own.
    pub(crate) fn exponential(base: &Self, map: ExpMap, shift: f64, scale: f64) -> Result<Self> {
        let (centre, width) = base.law().outline();
        let highest = if map.knot.is_finite() { map.knot } else { centre + width * width };
        ensure!(
            centre > -LARGEST_LOG && highest < LARGEST_LOG,
            "a density around {centre:.4} with a spread of {width:.4} is out of range for `exp`; if it is 100 times a \
             logarithm, divide it by 100 first"
        );
        ensure!(shift.is_finite() && scale.is_normal(), "the result is too large or too small to be a density");
        Ok(Self::of(Kind::Exponential(Arc::new(Exponential::new(base.clone(), map, shift, scale)))))
    }
}
