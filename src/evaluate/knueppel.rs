//! Knüppel's (2015) test of the PITs' raw moments, which allows for serial correlation.

use super::{Pits, Test, newey_west};
use crate::Result;
use crate::error::{bail, ensure};
use crate::numeric::linear::cholesky;
use crate::numeric::{Matrix, Vector, mean};

impl Pits {
    /// Compares the first `moments` moments of √12 (u - ½) with a uniform's.
    ///
    /// The covariance is taken under the null, as Knüppel advises: about the uniform's moments, not the sample's, and
    /// with odd and even moments uncorrelated. Without that the test rejects far too often in small samples.
    pub(crate) fn knueppel(&self, moments: usize, lags: usize) -> Result<Test> {
        ensure!((1..=8).contains(&moments), "`moments` must be from 1 to 8, not {moments}");
        let n = self.check_lags(lags)?;
        let excess = |power: i32| -> Vec<f64> {
            let expected = if power % 2 == 0 { 3f64.powi(power / 2) / f64::from(power + 1) } else { 0.0 };
            self.values.iter().map(|u| (12f64.sqrt() * (u - 0.5)).powi(power) - expected).collect()
        };
        let excesses: Vec<Vec<f64>> = (1..=moments as i32).map(excess).collect();
        let covariance = Matrix::from_fn(moments, moments, |i, j| {
            if i % 2 == j % 2 { newey_west(&excesses[i], &excesses[j], lags) } else { 0.0 }
        });
        let full_rank = |root: &Matrix| (0..moments).all(|i| root[(i, i)].powi(2) > 1e-12 * covariance[(i, i)]);
        let Some(root) = cholesky(covariance.clone()).filter(full_rank) else {
            bail!("the test is undefined: the PITs take too few different values to tell {moments} moments apart");
        };
        let means = Vector::from_iterator(moments, excesses.iter().map(|excess| mean(excess)));
        Ok(Test::chi_squared(n * root.solve_lower_triangular_unchecked(&means).norm_squared(), moments))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_statistic_matches_one_built_on_the_hac_covariance_of_statsmodels() {
        assert!((Pits::example().knueppel(4, 3).unwrap().statistic - 6.36918026).abs() < 1e-7);
        assert!(Pits::of(vec![0.3; 40]).unwrap().knueppel(4, 2).unwrap_err().to_string().contains("undefined"));
    }
}
