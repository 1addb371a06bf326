//! A sample of probability integral transforms, as the calibration tests take it.

use crate::Result;
use crate::error::{bail, ensure};
use crate::numeric::normal;

/// PITs in date order, with their normal scores. Where dates are missing, the neighbours count as consecutive.
#[derive(Clone, Debug)]
pub(crate) struct Pits {
    pub(super) values: Vec<f64>,
    /// Φ⁻¹ of each value: infinite for a bare 0 or 1, finite for a forecast's PIT that merely rounds to one.
    pub(super) scores: Vec<f64>,
}

impl Pits {
    /// `scores` are the values' normal scores, if they are known more exactly than the values can tell.
    pub(crate) fn new(values: &[f64], scores: Option<&[f64]>) -> Result<Self> {
        // A weighted sum of PITs can round to just above one.
        if let Some(position) = values.iter().position(|value| !(0.0..=1.0 + 1e-12).contains(value)) {
            bail!("entry {position} is {}, which is not from 0 to 1", values[position]);
        }
        let values: Vec<f64> = values.iter().map(|value| value.min(1.0)).collect();
        let scores = scores.map_or_else(|| values.iter().map(|&value| normal::quantile(value)).collect(), Vec::from);
        Ok(Self { values, scores })
    }

    pub(super) fn len(&self) -> usize {
        self.values.len()
    }

    /// The sample size, or an error if a test that needs `least` PITs is undefined.
    pub(super) fn at_least(&self, least: usize) -> Result<f64> {
        ensure!(self.len() >= least, "the test is undefined on {} PITs: it needs at least {least}", self.len());
        Ok(self.len() as f64)
    }

    /// The lags of a HAC covariance: ⌊0.75 n^(1/3)⌋, or 2 (h - 1) if that is more.
    ///
    /// Errors overlap up to lag h - 1, but Bartlett's weights would count little of that if they stopped there.
    pub(crate) fn lags_at(&self, horizon: usize) -> usize {
        ((0.75 * (self.len() as f64).cbrt() + 1e-9) as usize).max(2 * horizon.saturating_sub(1))
    }

    /// Checks that there are enough PITs for a HAC covariance with these lags to mean anything.
    pub(super) fn check_lags(&self, lags: usize) -> Result<f64> {
        let (n, least) = (self.len(), lags.saturating_add(1).saturating_mul(2).max(4));
        ensure!(n >= least, "the test is undefined on {n} PITs: with `lags: {lags}` it needs at least {least}");
        Ok(n as f64)
    }
}

#[cfg(test)]
impl Pits {
    pub(super) fn of(values: Vec<f64>) -> Result<Self> {
        Self::new(&values, None)
    }

    /// Sixty dependent and skewed PITs that another program can rebuild: uₜ = ((t² × 0.618034) mod 1)^1.2 for t = 1 to 60.
    pub(super) fn example() -> Self {
        Self::of((1..=60).map(|t| (f64::from(t * t) * 0.618_034).fract().powf(1.2)).collect()).unwrap()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::evaluate::Tail;

    #[test]
    fn a_bare_zero_or_one_rejects_but_a_far_outcome_stays_finite() {
        for (edge, tail) in [(0.0, Tail::Lower), (1.0, Tail::Upper)] {
            let bare = Pits::of(vec![0.1, 0.3, 0.5, 0.7, edge]).unwrap();
            let scores = [-1.0, 0.2, 0.5, -0.3, 80.0 * edge - 40.0];
            let far = Pits::new(&scores.map(normal::cdf), Some(&scores)).unwrap();
            for (pits, finite) in [(bare, false), (far, true)] {
                for test in
                    [pits.berkowitz(), pits.berkowitz_ar(), pits.berkowitz_tail(tail, 0.1), pits.anderson_darling()]
                {
                    let test = test.unwrap();
                    assert!(test.p_value < 1e-9 && test.statistic.is_finite() == finite, "{test:?}");
                }
            }
        }
    }

    #[test]
    fn what_is_not_a_pit_is_named() {
        assert!(Pits::of(vec![0.5, 1.5]).unwrap_err().to_string().contains("entry 1 is 1.5"));
        assert!(Pits::of(vec![f64::NAN]).is_err());
        assert!(Pits::of(Vec::new()).unwrap().kolmogorov_smirnov().unwrap_err().to_string().contains("undefined"));
    }
}
