//! What can be chosen about a discounted regression.

use std::fmt;

use crate::Result;
use crate::error::ensure;

/// The settings of a discounted regression.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Discounting {
    /// How much an error counts toward the scale, relative to the one after it.
    pub(crate) factor: f64,
    pub(crate) df: f64,
    pub(crate) tightness: f64,
    pub(crate) decay: f64,
    pub(crate) constant: bool,
    /// A regressor this many spreads from its recent median is taken to be a passing outlier. Zero turns that off.
    pub(crate) outliers: f64,
    /// Whether even a short sample is estimated in full only now and then, and updated in between.
    pub(crate) updating: bool,
}

impl Discounting {
    pub(super) fn new(factor: f64) -> Self {
        Self { factor, df: 4.0, tightness: 0.7, decay: 1.0, constant: true, outliers: 3.0, updating: false }
    }

    pub(super) fn check(&self) -> Result<()> {
        let Self { factor, df, tightness, decay, outliers, .. } = *self;
        ensure!(factor > 0.0 && factor <= 1.0, "the discount factor must be above 0 and at most 1, not {factor}");
        ensure!(df > 2.0 && df.is_finite(), "`df` must be a finite number above 2, not {df}");
        ensure!((1e-6..=1e6).contains(&tightness), "`tightness` must be from 0.000001 to 1000000, not {tightness}");
        ensure!((0.0..=10.0).contains(&decay), "`decay` must be from 0 to 10, not {decay}");
        ensure!(
            outliers == 0.0 || outliers >= 1.0,
            "`outliers` must be at least 1, or 0 for no such treatment, not {outliers}"
        );
        Ok(())
    }

    /// The weight that the t likelihood gives an error of this squared size.
    #[inline(always)]
    pub(super) fn robust_weight(&self, squared: f64) -> f64 {
        (self.df + 1.0) / (self.df + squared)
    }
}

/// The factor, and whatever is not the default.
impl fmt::Display for Discounting {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let usual = Self::new(self.factor);
        let numbers = [
            ("df", self.df, usual.df),
            ("tightness", self.tightness, usual.tightness),
            ("decay", self.decay, usual.decay),
            ("outliers", self.outliers, usual.outliers),
        ];
        write!(f, "{}", self.factor)?;
        for (name, value, _) in numbers.iter().filter(|(_, value, usual)| value != usual) {
            write!(f, ", {name} {value}")?;
        }
        f.write_str(if self.constant { "" } else { ", no constant" })?;
        f.write_str(if self.updating { ", updating" } else { "" })
    }
}
