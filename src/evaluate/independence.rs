//! Tests that look at the order of the PITs: Ljung-Box, and Christoffersen's tests of an interval's coverage.

use super::{Pits, Test, centred};
use crate::error::ensure;
use crate::numeric::linear::dot;
use crate::runtime::check_interrupt;
use crate::{Error, Result};

/// Christoffersen's three likelihood ratios.
#[derive(Clone, Debug)]
pub(crate) struct Coverage {
    /// The interval covers as often as it should.
    pub(crate) unconditional: Test,
    /// A miss does not change the chance of another. Undefined unless both a miss and a hit have a successor.
    pub(crate) independence: Result<Test>,
    /// Both at once.
    pub(crate) conditional: Test,
}

/// The largest log likelihood of these counts of misses and hits.
fn best_likelihood(counts: [f64; 2]) -> f64 {
    counts.iter().filter(|count| **count > 0.0).map(|count| count * (count / (counts[0] + counts[1])).ln()).sum()
}

impl Pits {
    /// No autocorrelation in (u - mean)^`moment` at the lags from `first_lag` to `lags`.
    pub(crate) fn ljung_box(&self, first_lag: usize, lags: usize, moment: usize) -> Result<Test> {
        ensure!(
            (1..=lags).contains(&first_lag),
            "`first_lag` must be from 1 to `lags`, which is {lags}, not {first_lag}"
        );
        ensure!((1..=8).contains(&moment), "`moment` must be from 1 to 8, not {moment}");
        let n = self.at_least(lags.saturating_add(1))?;
        let deviations = centred(&self.values);
        let powers: Vec<f64> = deviations.iter().map(|deviation| deviation.powi(moment as i32)).collect();
        let x = centred(&powers);
        let squares = dot(&x, &x);
        ensure!(
            dot(&deviations, &deviations) > 1e-24 * n && squares > 1e-20 * dot(&powers, &powers),
            "the test is undefined: moment {moment} of the PITs never varies, so it has no autocorrelations"
        );
        let term = |k: usize| check_interrupt().map(|()| (dot(&x[k..], &x) / squares).powi(2) / (n - k as f64));
        let sum = (first_lag..=lags).map(term).sum::<Result<f64>>()?;
        Ok(Test::chi_squared(n * (n + 2.0) * sum, lags - first_lag + 1))
    }

    /// Tests the interval between the forecasts' quantiles at the levels `lower` and `upper`.
    pub(crate) fn christoffersen(&self, lower: f64, upper: f64) -> Result<Coverage> {
        let coverage = upper - lower;
        ensure!(
            lower >= 0.0 && upper <= 1.0 && coverage > 0.0 && coverage < 1.0,
            "the interval must cover a share between 0 and 1, as 0.9 does, but it runs from {lower} to {upper}"
        );
        let n = self.at_least(2)?;
        let hits: Vec<usize> = self.values.iter().map(|value| usize::from((lower..=upper).contains(value))).collect();
        let inside = hits.iter().sum::<usize>() as f64;
        let nominal = inside * coverage.ln() + (n - inside) * (-coverage).ln_1p();
        let unconditional = 2.0 * (best_likelihood([n - inside, inside]) - nominal);

        let mut after = [[0.0; 2]; 2];
        hits.windows(2).for_each(|pair| after[pair[0]][pair[1]] += 1.0);
        let pooled = best_likelihood([after[0][0] + after[1][0], after[0][1] + after[1][1]]);
        let clustering = 2.0 * (best_likelihood(after[0]) + best_likelihood(after[1]) - pooled);
        let independence = match after.iter().position(|counts| counts[0] + counts[1] == 0.0) {
            Some(state) => Err(Error::new(format!(
                "the independence test is undefined: no outcome before the last fell {} the interval",
                ["outside", "inside"][state]
            ))),
            None => Ok(Test::chi_squared(clustering, 1)),
        };
        Ok(Coverage {
            unconditional: Test::chi_squared(unconditional, 1),
            independence,
            conditional: Test::chi_squared(unconditional + clustering, 2),
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ljung_box_matches_statsmodels() {
        let pits = Pits::example();
        assert!((pits.ljung_box(1, 4, 2).unwrap().statistic - 2.67935269).abs() < 1e-7);
        assert!((pits.ljung_box(3, 5, 1).unwrap().statistic - 1.9928811).abs() < 1e-7);
        assert!(Pits::of(vec![0.3; 20]).unwrap().ljung_box(1, 4, 1).is_err());
        assert!(Pits::of([0.2, 0.7].repeat(10)).unwrap().ljung_box(1, 4, 2).is_err());
    }

    #[test]
    fn christoffersen_matches_g_tests() {
        // SciPy's power_divergence on the hits, and chi2_contingency on their transitions.
        let coverage = Pits::example().christoffersen(0.15, 0.85).unwrap();
        assert!((coverage.unconditional.statistic - 4.7526702).abs() < 1e-7);
        assert!((coverage.independence.unwrap().statistic - 8.09018435e-05).abs() < 1e-7);
        let all_inside = Pits::of(vec![0.5; 50]).unwrap().christoffersen(0.05, 0.95).unwrap();
        assert!(all_inside.independence.is_err() && all_inside.conditional.p_value < 0.01);
    }
}
