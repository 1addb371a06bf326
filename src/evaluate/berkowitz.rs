//! Berkowitz's likelihood-ratio tests, on the normal scores of the PITs.

use super::{Pits, Test, centred};
use crate::Result;
use crate::error::ensure;
use crate::numeric::linear::dot;
use crate::numeric::{normal, solve};

/// One end of a distribution.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Tail {
    Lower,
    Upper,
}

/// What a bare 0 or 1 gives: its likelihood under the null is zero.
const IMPOSSIBLE: Test = Test { statistic: f64::INFINITY, p_value: 0.0 };

impl Pits {
    /// Mean 0 and variance 1, against any normal distribution.
    pub(crate) fn berkowitz(&self) -> Result<Test> {
        let (n, squares) = (self.at_least(2)?, dot(&self.scores, &self.scores));
        if squares.is_infinite() {
            return Ok(IMPOSSIBLE);
        }
        let deviations = centred(&self.scores);
        Ok(Test::chi_squared(squares - n - n * (dot(&deviations, &deviations) / n).ln(), 2))
    }

    /// Mean 0, variance 1 and independence, against a stationary AR(1) by its exact likelihood.
    pub(crate) fn berkowitz_ar(&self) -> Result<Test> {
        let (n, squares) = (self.at_least(4)?, dot(&self.scores, &self.scores));
        if squares.is_infinite() {
            return Ok(IMPOSSIBLE);
        }
        let z = centred(&self.scores);
        // -2 ln L, up to a constant, at ρ = tanh x and the best mean and variance for that ρ.
        let deviance = |x: f64| {
            let rho = x.tanh();
            let (first, innovations) = (1.0 - rho * rho, z.windows(2).map(|pair| pair[1] - rho * pair[0]));
            let mean = (first * z[0] + (1.0 - rho) * innovations.clone().sum::<f64>())
                / (first + (n - 1.0) * (1.0 - rho).powi(2));
            let later: f64 = innovations.map(|innovation| (innovation - (1.0 - rho) * mean).powi(2)).sum();
            n * ((first * (z[0] - mean).powi(2) + later) / n).ln() - first.ln()
        };
        let grid = (-20..=20).map(|step| 0.4 * f64::from(step)).map(|x| (deviance(x), x));
        let near = grid.min_by(|a, b| a.0.total_cmp(&b.0)).map_or(0.0, |(_, x)| x);
        Ok(Test::chi_squared(squares - n - deviance(solve::minimum(deviance, near - 0.4, near + 0.4, 1e-8)), 3))
    }

    /// Mean 0 and variance 1, with every score outside the tail censored at the tail's edge.
    pub(crate) fn berkowitz_tail(&self, tail: Tail, share: f64) -> Result<Test> {
        ensure!(share > 0.0 && share < 1.0, "the tail's share must lie between 0 and 1, as in 0.1, but it is {share}");
        let (n, edge) = (self.at_least(2)?, normal::quantile(share));
        let sign = if tail == Tail::Lower { 1.0 } else { -1.0 };
        let beyond: Vec<f64> = self.scores.iter().map(|z| sign * z - edge).filter(|distance| *distance < 0.0).collect();
        let (count, sum, squares) = (beyond.len() as f64, beyond.iter().sum::<f64>(), dot(&beyond, &beyond));
        if squares.is_infinite() {
            return Ok(IMPOSSIBLE);
        }
        if beyond.len() == self.len() {
            return self.berkowitz();
        }
        // Concave in h = 1 / σ and τ = (μ - edge) / σ, and for a given τ the best h solves a quadratic.
        let likelihood = |h: f64, tau: f64| {
            count * h.ln() - 0.5 * (h * h * squares - 2.0 * h * tau * sum + count * tau * tau)
                + (n - count) * normal::log_cdf(tau)
        };
        let best_h = |tau: f64| (tau * sum + ((tau * sum).powi(2) + 4.0 * count * squares).sqrt()) / (2.0 * squares);
        let fall = |tau: f64| {
            count * tau - best_h(tau) * sum - (n - count) * (normal::log_pdf(tau) - normal::log_cdf(tau)).exp()
        };
        // With nothing in the tail, the likelihood rises to 1 as the mean moves away from it.
        let best = if beyond.is_empty() {
            0.0
        } else {
            let tau = solve::increasing_root(fall, -edge, 0.5, 1e-12);
            likelihood(best_h(tau), tau)
        };
        Ok(Test::chi_squared(2.0 * (best - likelihood(1.0, -edge)), 2))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn statistics_match_general_optimisers() {
        // From SciPy's norm.fit, on censored data for the tails, and statsmodels' ARIMA(1, 0, 0).
        let pits = Pits::example();
        let found = [
            pits.berkowitz(),
            pits.berkowitz_ar(),
            pits.berkowitz_tail(Tail::Lower, 0.1),
            pits.berkowitz_tail(Tail::Upper, 0.2),
        ];
        for (test, expected) in found.into_iter().zip([5.68071511, 6.28166159, 6.26233816, 1.1940202]) {
            assert!((test.as_ref().unwrap().statistic - expected).abs() < 1e-5, "{test:?}");
        }
    }

    #[test]
    fn an_empty_tail_and_equal_pits_have_their_limits() {
        let pits = Pits::of(vec![0.6; 30]).unwrap();
        assert!((pits.berkowitz_tail(Tail::Lower, 0.1).unwrap().statistic + 60.0 * 0.9f64.ln()).abs() < 1e-12);
        assert!(pits.berkowitz().unwrap().p_value < 1e-99 && pits.berkowitz_ar().unwrap().p_value < 1e-99);
    }
}
