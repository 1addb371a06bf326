//! The model confidence set of Hansen, Lunde and Nason (2011), by their T-max statistic and a circular block bootstrap.

use rayon::prelude::*;

use super::{centred, check_simulations};
use crate::error::ensure;
use crate::numeric::linear::{add_scaled, dot};
use crate::numeric::mean;
use crate::runtime::{Progress, check_interrupt};
use crate::{Result, Stream, limits};

/// How the dates are resampled.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Bootstrap {
    /// Consecutive dates drawn together. Without it, the larger of ⌊n^(1/3)⌋ and 2h - 1.
    pub(crate) block: Option<usize>,
    pub(crate) simulations: usize,
    pub(crate) seed: u64,
}

impl Bootstrap {
    pub(crate) fn new(seed: u64) -> Self {
        Self { block: None, simulations: 2000, seed }
    }

    /// For each member, its mean loss in each resample less its mean loss in the sample.
    fn errors(&self, losses: &[Vec<f64>], horizon: usize) -> Result<Vec<Vec<f64>>> {
        check_simulations(self.simulations)?;
        let n = losses[0].len();
        let block = self.block.unwrap_or((((n as f64).cbrt() + 1e-9) as usize).max(2 * horizon.max(1) - 1));
        ensure!(block >= 1, "`block` must be at least 1");
        ensure!(n / 3 >= block, "the confidence set is undefined on {n} dates: it needs three blocks of {block}");
        ensure!(losses.len() * self.simulations <= limits::NUMBERS, "so many forecasters need fewer `simulations`");
        let stream = Stream::new(self.seed, "model_confidence_set");
        // Blocks centred on the sample mean vary less than about the true one, by this factor.
        let scale = 1.0 / (n as f64 * (1.0 - block as f64 / n as f64).sqrt());
        let resample = |losses: &Vec<f64>| {
            let (deviations, mut stream) = (centred(losses), stream.clone());
            let mut sums = vec![0.0; n + block + 1];
            (0..n + block).for_each(|t| sums[t + 1] = sums[t] + deviations[t % n]);
            let mut draw = |filled: usize| {
                let start = stream.index(n);
                sums[start + block.min(n - filled)] - sums[start]
            };
            let error = |_| check_interrupt().map(|()| scale * (0..n).step_by(block).map(&mut draw).sum::<f64>());
            (0..self.simulations).map(error).collect()
        };
        losses.par_iter().map(resample).collect()
    }
}

/// Each member's p-value, from its losses on the same dates: it is in the set at confidence c if p ≥ 1 - c.
///
/// A member with an infinite loss is out at any confidence.
pub(crate) fn confidence_set(losses: &[Vec<f64>], horizon: usize, bootstrap: Bootstrap) -> Result<Vec<f64>> {
    let has_dates = losses.first().is_some_and(|losses| !losses.is_empty());
    ensure!(has_dates, "the confidence set is undefined: there is no date on which every forecaster has a loss");
    let mut left: Vec<usize> = (0..losses.len()).filter(|&i| losses[i].iter().all(|loss| loss.is_finite())).collect();
    ensure!(!left.is_empty(), "the confidence set is undefined: no forecaster has a finite loss at every date");
    let errors = bootstrap.errors(losses, horizon)?;
    let means: Vec<f64> = losses.iter().map(|losses| mean(losses)).collect();
    let (mut p_values, mut highest) = (vec![0.0; losses.len()], 0.0);
    let progress = Progress::start("model confidence set", left.len());
    while !left.is_empty() {
        check_interrupt()?;
        progress.advance(1);
        let (position, p_value) = weakest(&left, &means, &errors);
        highest = p_value.max(highest);
        let worst = left[position];
        left.retain(|&member| {
            let leaves = member == worst || losses[member] == losses[worst];
            p_values[member] = highest;
            !leaves
        });
    }
    Ok(p_values)
}

/// The position of the member whose loss is most clearly above the set's average, and the p-value of that excess.
fn weakest(set: &[usize], means: &[f64], errors: &[Vec<f64>]) -> (usize, f64) {
    let draws = errors[0].len();
    let mut common = vec![0.0; draws];
    set.iter().for_each(|&member| add_scaled(&mut common, 1.0 / set.len() as f64, &errors[member]));
    let average = set.iter().map(|&member| means[member]).sum::<f64>() / set.len() as f64;
    let (mut largest, mut own) = (vec![0.0; draws], vec![0.0; draws]);
    let (mut weakest, mut statistic) = (0, 0.0);
    for (position, &member) in set.iter().enumerate() {
        own.iter_mut().zip(&errors[member]).zip(&common).for_each(|((own, error), common)| *own = error - common);
        let spread = (dot(&own, &own) / draws as f64).sqrt();
        let (excess, rounding) = (means[member] - average, 1e-12 * average.abs() + 1e-150);
        let precision = 1.0 / spread.max(rounding);
        for (largest, own) in largest.iter_mut().zip(&own) {
            *largest = if own * precision > *largest { own * precision } else { *largest };
        }
        if excess > rounding && excess * precision > statistic {
            (weakest, statistic) = (position, excess * precision);
        }
    }
    let reaching = largest.iter().filter(|&&draw| draw >= statistic).count();
    (weakest, reaching as f64 / draws as f64)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::evaluate::LossDifferences;

    fn losses(excesses: &[f64], n: usize) -> Vec<Vec<f64>> {
        let mut stream = Stream::new(1, "losses");
        excesses.iter().map(|excess| (0..n).map(|_| excess + stream.normal()).collect()).collect()
    }

    #[test]
    fn bad_members_leave_and_twins_stay_together() {
        let mut losses = losses(&[0.0, 1.0, 0.0, 0.7, 0.0], 200);
        losses[4][7] = f64::INFINITY;
        losses.extend([losses[0].clone(), losses[2].clone()]);
        let p = confidence_set(&losses, 1, Bootstrap::new(1)).unwrap();
        assert!(p[0].min(p[2]) > 0.1 && p[0].max(p[2]) == 1.0 && p[1].max(p[3]) < 0.01 && p[4] == 0.0, "{p:?}");
        assert_eq!((p[0], p[2]), (p[5], p[6]));
    }

    #[test]
    fn with_two_members_it_agrees_with_the_t_test() {
        let losses = losses(&[0.1, 0.0], 400);
        let p = confidence_set(&losses, 1, Bootstrap { block: Some(1), simulations: 20_000, seed: 1 }).unwrap();
        let expected = LossDifferences::new(&losses[0], &losses[1], 1).unwrap().diebold_mariano().p_value;
        assert!((p[0].min(p[1]) - expected).abs() < 0.015, "{p:?} against {expected}");
    }
}
