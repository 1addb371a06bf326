//! Tests that independent PITs are uniform: by the distance between distribution functions, and by bins.

use super::{Pits, Test, null_laws};
use crate::error::ensure;
use crate::numeric::normal;
use crate::{Result, limits};

/// Each value in rising order, with (i - ½) / n.
fn ranked(values: &[f64]) -> impl Iterator<Item = (f64, f64)> {
    let (mut sorted, n) = (values.to_vec(), values.len() as f64);
    sorted.sort_unstable_by(f64::total_cmp);
    sorted.into_iter().enumerate().map(move |(i, value)| (value, (i as f64 + 0.5) / n))
}

impl Pits {
    pub(crate) fn anderson_darling(&self) -> Result<Test> {
        let n = self.at_least(2)?;
        let logs: f64 =
            ranked(&self.scores).map(|(z, c)| c * normal::log_cdf(z) + (1.0 - c) * normal::log_cdf(-z)).sum();
        let statistic = -n - 2.0 * logs;
        Ok(Test { statistic, p_value: null_laws::anderson_darling(statistic, n) })
    }

    pub(crate) fn cramer_von_mises(&self) -> Result<Test> {
        let (n, statistic) = (self.at_least(2)?, self.squared_distance());
        Ok(Test { statistic, p_value: null_laws::cramer_von_mises(statistic, n) })
    }

    pub(crate) fn kolmogorov_smirnov(&self) -> Result<Test> {
        let (n, statistic) = (self.at_least(1)?, self.largest_distance());
        Ok(Test { statistic, p_value: null_laws::kolmogorov_smirnov(statistic / n.sqrt(), self.len()) })
    }

    /// W²
    pub(super) fn squared_distance(&self) -> f64 {
        1.0 / (12.0 * self.len() as f64) + ranked(&self.values).map(|(u, c)| (u - c).powi(2)).sum::<f64>()
    }

    /// √n D
    pub(super) fn largest_distance(&self) -> f64 {
        let n = self.len() as f64;
        n.sqrt() * (0.5 / n + ranked(&self.values).map(|(u, c)| (u - c).abs()).fold(0.0, f64::max))
    }

    /// Pearson's χ² on equal bins, each of which includes its lower edge.
    pub(crate) fn pearson(&self, bins: usize) -> Result<Test> {
        ensure!((2..=limits::PERIODS).contains(&bins), "the test takes from 2 to {} bins, not {bins}", limits::PERIODS);
        let expected = self.at_least(2)? / bins as f64;
        let mut counts = vec![0.0; bins];
        for value in &self.values {
            counts[((value * bins as f64) as usize).min(bins - 1)] += 1.0;
        }
        Ok(Test::chi_squared(counts.iter().map(|count| (count - expected).powi(2) / expected).sum(), bins - 1))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn results_match_scipy() {
        // cramervonmises, kstest (exact), chisquare, and the statistic of goodness_of_fit.
        let pits = Pits::example();
        let found = [pits.cramer_von_mises(), pits.kolmogorov_smirnov(), pits.pearson(8)];
        for (test, (statistic, p_value)) in
            found.into_iter().zip([(0.441865625, 0.0558051174), (1.39055774, 0.0365738841), (19.2, 0.00758337347)])
        {
            let test = test.unwrap();
            assert!((test.statistic - statistic).abs() < 1e-7 && (test.p_value - p_value).abs() < 1e-7, "{test:?}");
        }
        assert!((pits.anderson_darling().unwrap().statistic - 2.78745787).abs() < 1e-7);
    }
}
