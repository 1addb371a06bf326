//! The density of one variable, whatever its kind.

use std::sync::Arc;

use super::clamped::Clamped;
use super::exponential::Exponential;
use super::log_pool::LogPool;
use super::mass::mass_at;
use super::member::Member;
use super::mixture::Mixture;
use super::piecewise::Piecewise;
use super::quantile_pool::QuantilePool;
use super::recalibrated::Recalibrated;
use super::split_normal::SplitNormal;
use super::student::Student;
use super::{Draws, Law, Mass};
use crate::error::ensure;
use crate::numeric::normal;
use crate::{Result, Stream, limits, runtime};

/// A forecast of one variable at one date. It is kept in exact form and is cheap to copy.
///
/// ```
/// use fancast::density::Density;
/// let pool = Density::mixture(&[Density::normal(-1.0, 1.0)?, Density::student(1.0, 1.0, 5.0)?], &[1.0, 1.0])?;
/// assert!((pool.cdf(pool.quantile(0.9)?) - 0.9).abs() < 1e-12);
/// # Ok::<(), fancast::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Density(Kind);

/// A new kind implements `Law`, and gets a variant here, a constructor, and a place in the stored layout.
#[derive(Clone, Debug)]
pub(crate) enum Kind {
    Student(Student),
    SplitNormal(SplitNormal),
    Draws(Arc<Draws>),
    Piecewise(Arc<Piecewise>),
    Mixture(Arc<Mixture<Density>>),
    LogPool(Arc<LogPool<Density>>),
    QuantilePool(Arc<QuantilePool<Density>>),
    Recalibrated(Arc<Recalibrated<Density>>),
    Clamped(Arc<Clamped<Density>>),
    Exponential(Arc<Exponential<Density>>),
}

impl Member for Density {
    #[inline]
    fn law(&self) -> &dyn Law {
        Self::law(self)
    }

    fn as_student(&self) -> Option<&Student> {
        if let Kind::Student(law) = &self.0 { Some(law) } else { None }
    }
}

#[inline]
pub(super) fn check_location(name: &str, value: f64) -> Result<()> {
    ensure!(value.is_finite(), "the {name} must be a finite number, not {value}");
    Ok(())
}

#[inline]
fn check_positive(name: &str, value: f64) -> Result<()> {
    ensure!(value > 0.0 && value.is_finite(), "the {name} must be a positive, finite number, not {value}");
    Ok(())
}

impl Density {
    /// The normal density.
    pub fn normal(mean: f64, sd: f64) -> Result<Self> {
        check_location("mean", mean)?;
        check_positive("standard deviation", sd)?;
        Ok(Self(Kind::Student(Student { location: mean, scale: sd, df: f64::INFINITY })))
    }

    /// Student's t. Infinite `df` gives the normal.
    #[inline]
    pub fn student(location: f64, scale: f64, df: f64) -> Result<Self> {
        check_location("location", location)?;
        check_positive("scale", scale)?;
        ensure!(df > 0.0, "the degrees of freedom must be positive, not {df}");
        Ok(Self(Kind::Student(Student { location, scale, df })))
    }

    /// Two halves of normal densities joined at the mode.
    pub fn split_normal(mode: f64, sd_below: f64, sd_above: f64) -> Result<Self> {
        check_location("mode", mode)?;
        check_positive("standard deviation below the mode", sd_below)?;
        check_positive("standard deviation above the mode", sd_above)?;
        Ok(Self(Kind::SplitNormal(SplitNormal { mode, sd_below, sd_above })))
    }

    /// The split normal as the Bank of England reports it: 2 / uncertainty² = 1 / σ₁² + 1 / σ₂², and the skew is the
    /// mean less the mode, √(2/π) (σ₂ - σ₁).
    pub fn from_skew(mode: f64, uncertainty: f64, skew: f64) -> Result<Self> {
        check_positive("uncertainty", uncertainty)?;
        check_location("skew", skew)?;
        // In units of the uncertainty, with d = σ₂ - σ₁, the product p = σ₁σ₂ solves 2p² = d² + 2p.
        let gap = std::f64::consts::FRAC_PI_2.sqrt() * skew.abs() / uncertainty;
        let product = 0.5 * (1.0 + (1.0 + 2.0 * gap * gap).sqrt());
        let wide = 0.5 * (gap + (gap * gap + 4.0 * product).sqrt());
        let (below, above) = if skew < 0.0 { (wide, product / wide) } else { (product / wide, wide) };
        Self::split_normal(mode, uncertainty * below, uncertainty * above)
    }

    /// A mixture of one t (or normal) for each posterior draw. Any `weights` already sum to one.
    pub(crate) fn of_draws(df: f64, locations: Vec<f64>, scales: Vec<f64>, weights: Option<Vec<f64>>) -> Result<Self> {
        let count = locations.len();
        ensure!(
            count > 0 && scales.len() == count && weights.as_ref().is_none_or(|weights| weights.len() == count),
            "a mixture of draws needs a location, scale and weight for each"
        );
        let first = Self::student(locations[0], scales[0], df)?;
        for (&location, &scale) in locations.iter().zip(&scales) {
            Self::student(location, scale, df)?;
        }
        Ok(if count == 1 { first } else { Self(Kind::Draws(Arc::new(Draws::new(df, locations, scales, weights)))) })
    }

    /// The density whose cdf has these `levels` at these `points`; see `Piecewise`.
    pub(crate) fn piecewise(points: Vec<f64>, levels: Vec<f64>, curved: bool, tails: (f64, f64)) -> Result<Self> {
        Ok(Self(Kind::Piecewise(Arc::new(Piecewise::new(points, levels, curved, tails)?))))
    }

    /// This density with its cdf passed through that of Beta(a, b).
    pub(crate) fn recalibrated(&self, a: f64, b: f64) -> Result<Self> {
        check_positive("beta parameter a", a)?;
        check_positive("beta parameter b", b)?;
        Ok(if (a, b) == (1.0, 1.0) {
            self.clone()
        } else {
            Self(Kind::Recalibrated(Arc::new(Recalibrated::new(self.clone(), a, b))))
        })
    }

    pub(super) fn of(kind: Kind) -> Self {
        Self(kind)
    }

    pub(crate) fn kind(&self) -> &Kind {
        &self.0
    }

    #[inline]
    pub(crate) fn law(&self) -> &dyn Law {
        match &self.0 {
            Kind::Student(law) => law,
            Kind::SplitNormal(law) => law,
            Kind::Draws(law) => &**law,
            Kind::Piecewise(law) => &**law,
            Kind::Mixture(law) => &**law,
            Kind::LogPool(law) => &**law,
            Kind::QuantilePool(law) => &**law,
            Kind::Recalibrated(law) => &**law,
            Kind::Clamped(law) => &**law,
            Kind::Exponential(law) => &**law,
        }
    }

    /// The point masses, in rising order.
    #[inline]
    pub(crate) fn masses(&self) -> &[Mass] {
        if let Kind::Student(_) = self.0 { &[] } else { self.law().masses() }
    }

    #[inline]
    pub(crate) fn mass_at(&self, x: f64) -> Option<&Mass> {
        mass_at(self.masses(), x)
    }

    /// The place of the point mass that `x` misses only by rounding, or else `x`.
    #[inline]
    fn snapped(&self, x: f64) -> f64 {
        self.mass_at(x).map_or(x, |mass| mass.at)
    }

    pub(crate) fn jump(&self, x: f64) -> Mass {
        self.law().jump(x)
    }

    /// A few words on what kind of density this is.
    pub(crate) fn description(&self) -> String {
        match &self.0 {
            Kind::Student(law) if law.df.is_infinite() => "normal".to_owned(),
            Kind::Student(law) => format!("t with {} degrees of freedom", (law.df * 100.0).round() / 100.0),
            Kind::SplitNormal(_) => "split normal".to_owned(),
            Kind::Draws(law) => format!("mixture over {} draws", law.locations.len()),
            Kind::Piecewise(law) if law.curved => format!("fitted to {} quantiles", law.points.len()),
            Kind::Piecewise(_) => "histogram".to_owned(),
            Kind::Mixture(law) => format!("linear pool of {}", law.members.len()),
            Kind::LogPool(law) => format!("logarithmic pool of {}", law.members.len()),
            Kind::QuantilePool(law) if law.trim > 0.0 => format!("trimmed quantile pool of {}", law.members.len()),
            Kind::QuantilePool(law) => format!("quantile pool of {}", law.members.len()),
            Kind::Recalibrated(law) => format!("recalibrated {}", law.base.description()),
            Kind::Clamped(law) => match (law.low, law.high) {
                (low, high) if low == high => "certain".to_owned(),
                (low, f64::INFINITY) => format!("{}, with a floor at {low}", law.base.description()),
                (f64::NEG_INFINITY, high) => format!("{}, with a ceiling at {high}", law.base.description()),
                (low, high) => format!("{}, kept from {low} to {high}", law.base.description()),
            },
            Kind::Exponential(law) => format!("exponential of {}", law.base.description()),
        }
    }

    /// The mean, if the tails are thin enough for one.
    pub fn mean(&self) -> Result<f64> {
        let mean = self.law().mean();
        ensure!(
            !mean.is_nan(),
            "this density ({}) has tails too heavy for a mean; use `quantile(0.5)`",
            self.description()
        );
        Ok(mean)
    }

    /// The mean, or the median where the tails are too heavy for one.
    pub(crate) fn centre(&self) -> f64 {
        Some(self.law().mean()).filter(|mean| !mean.is_nan()).unwrap_or_else(|| self.law().quantile_at(0.0))
    }

    /// The standard deviation, which is infinite for a t with two degrees of freedom or fewer.
    pub fn sd(&self) -> f64 {
        self.law().variance().sqrt()
    }

    /// The density at `x`, or the probability of `x` if it is a point mass.
    pub fn pdf(&self, x: f64) -> f64 {
        self.log_pdf(x).exp()
    }

    /// The log of [`Density::pdf`] at `x`, which is the log score of that outcome.
    #[inline]
    pub fn log_pdf(&self, x: f64) -> f64 {
        match self.mass_at(x) {
            Some(mass) => mass.log_probability,
            None if x.is_finite() => self.law().log_pdf(x),
            None => -x.abs(),
        }
    }

    /// The probability of `x` or less.
    pub fn cdf(&self, x: f64) -> f64 {
        if x.is_finite() { self.law().cdf(self.snapped(x)) } else { x.clamp(0.0, 1.0) }
    }

    /// The probability of more than `x`, accurate where 1 - cdf would round to zero.
    pub(crate) fn survival(&self, x: f64) -> f64 {
        if x.is_finite() { self.law().log_survival(self.snapped(x)).exp() } else { (-x).clamp(0.0, 1.0) }
    }

    /// The probability of a value above `low` and up to `high`, taken from the nearer tail.
    pub(crate) fn probability(&self, low: f64, high: f64) -> f64 {
        let below = self.cdf(low);
        (if below < 0.5 { self.cdf(high) - below } else { self.survival(low) - self.survival(high) }).max(0.0)
    }

    /// The PIT of an outcome and its normal score. On a mass it lies the share `uniform()` of the way up the jump.
    pub(crate) fn drawn_pit(&self, x: f64, uniform: impl FnOnce() -> f64) -> (f64, f64) {
        let score = self.mass_at(x).map_or_else(|| self.law().normal_score(x), |mass| mass.score_at(uniform()));
        (normal::cdf(score), score)
    }

    /// The same for an outcome that was rounded to a `step`: the PIT is drawn among those of all that rounds to it.
    pub(crate) fn rounded_pit(&self, x: f64, step: f64, uniform: f64) -> (f64, f64) {
        let score = Mass::between(x, self.jump(x - step / 2.0).top, self.jump(x + step / 2.0).top).score_at(uniform);
        (normal::cdf(score), score)
    }

    /// The value with probability `p` below it.
    pub fn quantile(&self, p: f64) -> Result<f64> {
        ensure!(p > 0.0 && p < 1.0, "a quantile's level must lie between 0 and 1 (0.05 for 5%), not {p}");
        Ok(self.law().quantile_at(normal::quantile(p)))
    }

    /// The continuous ranked probability score of the outcome `x`; lower is better.
    pub fn crps(&self, x: f64) -> f64 {
        if x.is_finite() { self.law().crps(x) } else { x.abs() }
    }

    /// Independent draws.
    pub fn sample(&self, n: usize, stream: &mut Stream) -> Result<Vec<f64>> {
        ensure!(n <= limits::SAMPLE, "a sample can have at most {} draws, not {n}", limits::SAMPLE);
        (0..n).map(|_| runtime::check_interrupt().map(|()| self.law().draw(stream))).collect()
    }
}
