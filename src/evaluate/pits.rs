//! A sample of probability integral transforms, as the calibration tests take it.

use crate::Result;
use crate::data::Series;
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
    pub(crate) fn new(values: Vec<f64>) -> Result<Self> {
        if let Some(position) = values.iter().position(|value| !is_probability(*value)) {
            bail!("a PIT lies from 0 to 1, but the value at position {position} is {}", values[position]);
        }
        let values: Vec<f64> = values.iter().map(|value| value.min(1.0)).collect();
        Ok(Self { scores: values.iter().map(|&value| normal::quantile(value)).collect(), values })
    }

    pub(crate) fn of_series(series: &Series) -> Result<Self> {
        if let Some((date, value)) = series.observations().find(|(_, value)| !is_probability(*value)) {
            bail!("a PIT lies from 0 to 1, but {} is {value} in {date}", series.label());
        }
        let Some(scores) = series.normal_scores() else { return Self::new(series.observed()) };
        let pairs = series.values().iter().zip(scores).filter(|(value, _)| !value.is_nan());
        let (values, scores) = pairs.map(|(value, score)| (value.min(1.0), score)).unzip();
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
        ensure!(n >= least, "the test is undefined on {n} PITs: with {lags} lags it needs at least {least}");
        Ok(n as f64)
    }
}

/// A weighted sum of PITs can round to just above one.
fn is_probability(value: f64) -> bool {
    (0.0..=1.0 + 1e-12).contains(&value)
}

#[cfg(test)]
impl Pits {
    /// Sixty dependent and skewed PITs that another program can rebuild: uₜ = ((t² × 0.618034) mod 1)^1.2 for t = 1 to 60.
    pub(super) fn example() -> Self {
        Self::new((1..=60).map(|t| (f64::from(t * t) * 0.618_034).fract().powf(1.2)).collect()).unwrap()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::evaluate::Tail;

    #[test]
    fn a_bare_zero_or_one_rejects_but_a_far_outcome_stays_finite() {
        for (edge, tail) in [(0.0, Tail::Lower), (1.0, Tail::Upper)] {
            let bare = Pits::new(vec![0.1, 0.3, 0.5, 0.7, edge]).unwrap();
            let scores = [-1.0, 0.2, 0.5, -0.3, 80.0 * edge - 40.0];
            let far = Series::of_pits("2000".parse().unwrap(), scores.map(|z| (normal::cdf(z), z)));
            for (pits, finite) in [(bare, false), (Pits::of_series(&far).unwrap(), true)] {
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
        assert!(Pits::new(vec![0.5, 1.5]).unwrap_err().to_string().contains("position 1 is 1.5"));
        assert!(Pits::new(vec![f64::NAN]).is_err());
        assert!(Pits::new(Vec::new()).unwrap().kolmogorov_smirnov().unwrap_err().to_string().contains("undefined"));
    }
}
