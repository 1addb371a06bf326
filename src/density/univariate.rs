//! The density of one variable, whatever its kind.

use std::sync::Arc;

use super::log_pool::LogPool;
use super::mixture::Mixture;
use super::piecewise::Piecewise;
use super::quantile_pool::QuantilePool;
use super::recalibrated::Recalibrated;
use super::split_normal::SplitNormal;
use super::student::Student;
use super::{Draws, Law, weighted};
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

/// A new kind implements `Law`, and gets a variant here and a constructor below.
#[derive(Clone, Debug)]
pub(crate) enum Kind {
    Student(Student),
    SplitNormal(SplitNormal),
    Draws(Arc<Draws>),
    Piecewise(Arc<Piecewise>),
    Mixture(Arc<Mixture>),
    LogPool(Arc<LogPool>),
    QuantilePool(Arc<QuantilePool>),
    Recalibrated(Arc<Recalibrated>),
}

#[inline]
fn check_location(name: &str, value: f64) -> Result<()> {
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

    /// The linear pool. Weights are scaled to sum to one.
    pub fn mixture(members: &[Self], weights: &[f64]) -> Result<Self> {
        weighted(members, weights).map(Self::mixture_of)
    }

    /// The normalised product of the densities raised to their weights.
    pub fn log_pool(members: &[Self], weights: &[f64]) -> Result<Self> {
        Self::log_pool_of(weighted(members, weights)?)
    }

    /// The density whose quantiles are the weighted means of the members'.
    pub fn quantile_pool(members: &[Self], weights: &[f64]) -> Result<Self> {
        Self::quantile_pool_of(weighted(members, weights)?)
    }

    /// As `mixture`, from positive weights that already sum to one. The same goes for the next two.
    pub(crate) fn mixture_of(members: Vec<(f64, Self)>) -> Self {
        if let [(_, only)] = &members[..] { only.clone() } else { Self(Kind::Mixture(Arc::new(Mixture::new(members)))) }
    }

    pub(crate) fn log_pool_of(members: Vec<(f64, Self)>) -> Result<Self> {
        match (&members[..], same_df(&members)) {
            ([(_, only)], _) => Ok(only.clone()),
            // A product of normals is normal, and their precisions add.
            (_, Some((f64::INFINITY, laws))) => {
                let precisions = || laws.iter().map(|(weight, law)| (weight / (law.scale * law.scale), law.location));
                let total: f64 = precisions().map(|(precision, _)| precision).sum();
                Self::normal(precisions().map(|(precision, mean)| precision / total * mean).sum(), total.powf(-0.5))
            }
            _ => Ok(Self(Kind::LogPool(Arc::new(LogPool::new(members)?)))),
        }
    }

    pub(crate) fn quantile_pool_of(members: Vec<(f64, Self)>) -> Result<Self> {
        match (&members[..], same_df(&members)) {
            ([(_, only)], _) => Ok(only.clone()),
            (_, Some((df, laws))) => {
                let average = |part: fn(&Student) -> f64| laws.iter().map(|(weight, law)| weight * part(law)).sum();
                Self::student(average(|law| law.location), average(|law| law.scale), df)
            }
            _ => Ok(Self(Kind::QuantilePool(Arc::new(QuantilePool { members })))),
        }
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
        }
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
            Kind::QuantilePool(law) => format!("quantile pool of {}", law.members.len()),
            Kind::Recalibrated(law) => format!("recalibrated {}", law.base.description()),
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

    /// The standard deviation, which is infinite for a t with two degrees of freedom or fewer.
    pub fn sd(&self) -> f64 {
        self.law().variance().sqrt()
    }

    /// The density at `x`.
    pub fn pdf(&self, x: f64) -> f64 {
        self.log_pdf(x).exp()
    }

    /// The log of the density at `x`, which is the log score of that outcome.
    #[inline]
    pub fn log_pdf(&self, x: f64) -> f64 {
        if x.is_finite() { self.law().log_pdf(x) } else { -x.abs() }
    }

    /// The probability of `x` or less.
    pub fn cdf(&self, x: f64) -> f64 {
        if x.is_finite() { self.law().cdf(x) } else { x.clamp(0.0, 1.0) }
    }

    /// The probability of more than `x`, accurate where 1 - cdf would round to zero.
    pub(crate) fn survival(&self, x: f64) -> f64 {
        if x.is_finite() { self.law().log_survival(x).exp() } else { (-x).clamp(0.0, 1.0) }
    }

    /// The probability of a value from `low` to `high`, taken from the nearer tail.
    pub(crate) fn probability(&self, low: f64, high: f64) -> f64 {
        let below = self.cdf(low);
        (if below < 0.5 { self.cdf(high) - below } else { self.survival(low) - self.survival(high) }).max(0.0)
    }

    /// The PIT of an outcome and its normal score.
    pub(crate) fn pit(&self, x: f64) -> (f64, f64) {
        let score = self.law().normal_score(x);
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

/// The degrees of freedom and the members, if all are t (or normal) with the same.
fn same_df(members: &[(f64, Density)]) -> Option<(f64, Vec<(f64, Student)>)> {
    let student =
        |(weight, member): &(f64, Density)| if let Kind::Student(law) = member.0 { Some((*weight, law)) } else { None };
    let laws: Vec<(f64, Student)> = members.iter().map(student).collect::<Option<_>>()?;
    let df = laws.first()?.1.df;
    laws.iter().all(|(_, law)| law.df == df).then_some((df, laws))
}
