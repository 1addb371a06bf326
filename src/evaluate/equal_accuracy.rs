//! Tests that two forecasters are equally accurate: on average (Diebold-Mariano) and at all times (Giacomini-Rossi).

use rayon::prelude::*;

use super::{Test, centred, check_simulations, long_run_covariance, newey_west};
use crate::error::{bail, ensure};
use crate::numeric::linear::dot;
use crate::numeric::mean;
use crate::numeric::student::StudentT;
use crate::runtime::check_interrupt;
use crate::{Result, Stream};

/// One forecaster's losses less another's, for forecasts `horizon` steps ahead.
pub(crate) struct LossDifferences {
    values: Vec<f64>,
    horizon: usize,
    /// The long-run standard deviation.
    spread: f64,
}

/// The fluctuation test, and what is drawn to show it.
#[derive(Clone, Debug)]
pub(crate) struct Fluctuation {
    pub(crate) test: Test,
    /// The standardised mean difference in each window.
    pub(crate) path: Vec<f64>,
    /// The path leaves ± this with probability 5% under the null.
    pub(crate) critical_value: f64,
}

/// Autocovariances to lag h - 1, under Bartlett's weights only if their plain sum is not positive.
fn long_run_sd(values: &[f64], horizon: usize) -> f64 {
    let x = centred(values);
    let plain = long_run_covariance(&x, &x, horizon - 1, |_| 1.0);
    if plain > 1e-12 * dot(&x, &x) / x.len() as f64 { plain } else { newey_west(&x, &x, horizon - 1) }.sqrt()
}

fn standardised_sums(values: &[f64], window: usize, spread: f64) -> impl Iterator<Item = f64> {
    let (mut sum, scale) = (values[..window - 1].iter().sum::<f64>(), spread * (window as f64).sqrt());
    values[window - 1..].iter().zip(values).map(move |(newest, oldest)| {
        let whole = sum + newest;
        sum = whole - oldest;
        whole / scale
    })
}

fn largest_size(path: impl Iterator<Item = f64>) -> f64 {
    path.fold(0.0, |largest, value| value.abs().max(largest))
}

impl LossDifferences {
    pub(crate) fn new(a: &[f64], b: &[f64], horizon: usize) -> Result<Self> {
        let n = a.len();
        ensure!(n == b.len(), "the two lists of losses must be equally long, but they have {n} and {} values", b.len());
        ensure!(horizon >= 1, "the horizon must be at least 1");
        ensure!(n > horizon, "the test is undefined on {n} pairs of losses: it needs more than the horizon, {horizon}");
        if let Some(loss) = a.iter().chain(b).find(|loss| !loss.is_finite()) {
            bail!("the test is undefined: a loss is {loss}");
        }
        // Neither test depends on the unit, and in this one no square overflows.
        let unit = largest_size(a.iter().chain(b).copied()).max(f64::MIN_POSITIVE);
        let values: Vec<f64> = a.iter().zip(b).map(|(a, b)| a / unit - b / unit).collect();
        let spread = long_run_sd(&values, horizon);
        ensure!(spread > 1e-13, "the test is undefined: the losses differ by the same amount at every date");
        Ok(Self { values, horizon, spread })
    }

    /// With Harvey, Leybourne and Newbold's small-sample factor, against t(n - 1) on both sides.
    pub(crate) fn diebold_mariano(&self) -> Test {
        let (n, h) = (self.values.len() as f64, self.horizon as f64);
        let statistic = mean(&self.values) / self.spread * (n + 1.0 - 2.0 * h + h * (h - 1.0) / n).sqrt();
        Test { statistic, p_value: 2.0 * StudentT::new(n - 1.0).cdf(-statistic.abs()) }
    }

    /// The largest standardised mean over windows of `window` dates, by default 30% of them.
    ///
    /// The null is simulated at this sample's size from normal differences, so it includes the error in `spread`.
    pub(crate) fn fluctuation(&self, window: Option<usize>, simulations: usize, seed: u64) -> Result<Fluctuation> {
        check_simulations(simulations)?;
        let n = self.values.len();
        let window = window.unwrap_or((3 * n).div_ceil(10).max(2));
        ensure!((2..=n).contains(&window), "`window` must be from 2 to the {n} dates compared, not {window}");
        let stream = Stream::new(seed, "fluctuation_test");
        let draw = |index: usize| {
            check_interrupt()?;
            let mut stream = stream.branch(index);
            let noise: Vec<f64> = (0..n).map(|_| stream.normal()).collect();
            Ok(largest_size(standardised_sums(&noise, window, long_run_sd(&noise, self.horizon))))
        };
        let mut null = (0..simulations).into_par_iter().map(draw).collect::<Result<Vec<f64>>>()?;
        null.sort_unstable_by(f64::total_cmp);
        let path: Vec<f64> = standardised_sums(&self.values, window, self.spread).collect();
        let statistic = largest_size(path.iter().copied());
        let test =
            Test::simulated(statistic, simulations - null.partition_point(|&draw| draw < statistic), simulations);
        Ok(Fluctuation { test, path, critical_value: null[simulations - simulations / 20] })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::evaluate::Pits;

    #[test]
    fn one_step_ahead_diebold_mariano_is_the_t_test() {
        // SciPy's ttest_1samp.
        let test = LossDifferences::new(&Pits::example().values, &[0.5; 60], 1).unwrap().diebold_mariano();
        assert!((test.statistic + 1.34715809).abs() < 1e-7 && (test.p_value - 0.183080751).abs() < 1e-7);
    }

    #[test]
    fn a_negative_variance_falls_back_on_bartlett_weights() {
        // Mean 1, γ₀ = 1 and γ₁ = -3/4, so the variance is 1/4; the factor is √(4 + 1 - 4 + 1/2).
        let test = LossDifferences::new(&[2.0, 0.0, 2.0, 0.0], &[0.0; 4], 2).unwrap().diebold_mariano();
        assert!((test.statistic - 2.0 * 1.5f64.sqrt()).abs() < 1e-12);
    }

    #[test]
    fn undefined_comparisons_say_so() {
        for (a, horizon) in [([0.1, 0.2, 0.3], 1), ([1.1, 1.2, 1.3], 1), ([0.0, f64::INFINITY, 1.0], 1), ([3.0; 3], 3)]
        {
            let error = LossDifferences::new(&a, &[0.1, 0.2, 0.3], horizon).err().unwrap();
            assert!(error.to_string().contains("undefined"), "{error}");
        }
    }

    #[test]
    fn the_fluctuation_test_sees_a_reversal_that_the_average_hides() {
        let mut stream = Stream::new(1, "reversal");
        let losses: Vec<f64> = (0..500).map(|t| stream.normal() + if t < 250 { 0.5 } else { -0.5 }).collect();
        let differences = LossDifferences::new(&losses, &[0.0; 500], 1).unwrap();
        let found = differences.fluctuation(None, 4000, 1).unwrap();
        assert!(differences.diebold_mariano().p_value > 0.05 && found.test.p_value < 0.001);
        assert!(found.path.len() == 351 && found.path[0] > 3.0 && found.path[350] < -3.0);
        // Giacomini and Rossi's 5% value for windows of 30% is 3.012.
        assert!((found.critical_value - 3.012).abs() < 0.1, "{}", found.critical_value);
    }
}
