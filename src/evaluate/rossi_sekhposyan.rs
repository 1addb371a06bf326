//! Rossi and Sekhposyan's tests of uniformity, whose simulated null allows for serial correlation.
//!
//! The null is the Gaussian process with the Newey-West covariance of 1(u ≤ r) on a grid of r. That 999 × 999 matrix
//! is never formed. If ξ is a moving average of normals over lags + 1 terms, its autocorrelations are Bartlett's
//! weights, so n^(-½) Σ ξₜ (1(uₜ ≤ r) - F(r)) has exactly that covariance, and a draw is one pass over the sorted PITs.
//! In the paper F is the sample's own cdf. With the null's F(r) = r, correct forecasts are rejected less often.

use rayon::prelude::*;

use super::{Pits, Test, check_simulations};
use crate::runtime::check_interrupt;
use crate::{Result, Stream};

/// The grid is r = 1/1000, ..., 999/1000.
const GRID: usize = 1000;
/// Draws made side by side.
const LANES: usize = 16;
type Lanes = [f64; LANES];

/// What the indicators are centred on.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Centre {
    Sample,
    Uniform,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct RossiSekhposyan {
    pub(crate) ks: Test,
    pub(crate) cvm: Test,
}

impl Pits {
    pub(crate) fn rossi_sekhposyan(
        &self,
        lags: usize,
        centre: Centre,
        simulations: usize,
        seed: u64,
    ) -> Result<RossiSekhposyan> {
        Ok(test_together(&[self], lags, centre, simulations, seed)?[0])
    }
}

/// Tests samples of one length on the same draws. Each gets the result that it would get alone.
pub(super) fn test_together(
    samples: &[&Pits],
    lags: usize,
    centre: Centre,
    simulations: usize,
    seed: u64,
) -> Result<Vec<RossiSekhposyan>> {
    check_simulations(simulations)?;
    let Some(first) = samples.first() else { return Ok(Vec::new()) };
    first.check_lags(lags)?;
    let (stream, processes) =
        (Stream::new(seed, "rossi_sekhposyan"), samples.iter().map(|pits| Process::of(pits, centre)));
    let processes: Vec<Process> = processes.collect();
    let batch = |index: usize| {
        check_interrupt()?;
        let (multipliers, totals) = multipliers(first.len(), lags, &mut stream.branch(index));
        let lanes = LANES.min(simulations - index * LANES);
        Ok(processes.iter().map(|process| process.exceedances(&multipliers, &totals, lanes)).collect())
    };
    let add =
        |a: Vec<[usize; 2]>, b: Vec<[usize; 2]>| Ok(a.iter().zip(b).map(|(a, b)| [a[0] + b[0], a[1] + b[1]]).collect());
    let counts = (0..simulations.div_ceil(LANES)).into_par_iter().map(batch);
    let counts: Result<Vec<[usize; 2]>> = counts.try_reduce(|| vec![[0; 2]; samples.len()], add);
    let result = |(process, [ks, cvm]): (&Process, [usize; 2])| RossiSekhposyan {
        ks: Test::simulated(process.largest, ks, simulations),
        cvm: Test::simulated(process.squared, cvm, simulations),
    };
    Ok(processes.iter().zip(counts?).map(result).collect())
}

/// ξₜ / √n for each date, and their sum.
fn multipliers(n: usize, lags: usize, stream: &mut Stream) -> (Vec<Lanes>, Lanes) {
    let scale = 1.0 / ((n * (lags + 1)) as f64).sqrt();
    let (mut walk, mut totals) = (vec![[0.0; LANES]; n + lags + 1], [0.0; LANES]);
    for t in 1..walk.len() {
        walk[t] = walk[t - 1].map(|level| level + scale * stream.normal());
    }
    for t in 0..n {
        for lane in 0..LANES {
            walk[t][lane] = walk[t + lags + 1][lane] - walk[t][lane];
            totals[lane] += walk[t][lane];
        }
    }
    (walk, totals)
}

/// A sample's empirical process, as the simulation needs it.
struct Process {
    largest: f64,
    squared: f64,
    steps: Vec<Step>,
}

/// The points of the grid from one PIT up to the next.
struct Step {
    /// The position of that PIT's date; none for the points below the first.
    date: Option<usize>,
    /// Their share of the grid.
    share: f64,
    /// The mean of F on them, the distance from it to either end, and its variance.
    middle: f64,
    reach: f64,
    variance: f64,
}

impl Process {
    fn of(pits: &Pits, centre: Centre) -> Self {
        let mut order: Vec<usize> = (0..pits.len()).collect();
        order.sort_by(|&a, &b| pits.values[a].total_cmp(&pits.values[b]));
        let grid = GRID as f64;
        let first_point =
            |rank: usize| order.get(rank).map_or(grid, |&t| (pits.values[t] * grid).ceil().clamp(1.0, grid));
        let step = |passed: usize| {
            let rank = passed.checked_sub(1);
            let (first, end) = (rank.map_or(1.0, first_point), first_point(passed));
            let (date, count) = (rank.map(|rank| order[rank]), end - first);
            let (middle, reach, variance) = match centre {
                Centre::Sample => (passed as f64 / pits.len() as f64, 0.0, 0.0),
                Centre::Uniform => (
                    (first + end - 1.0) / 2.0 / grid,
                    (count - 1.0) / 2.0 / grid,
                    (count * count - 1.0) / 12.0 / grid / grid,
                ),
            };
            Step { date, share: count / (grid - 1.0), middle, reach, variance }
        };
        let steps = (0..=pits.len()).map(step).collect();
        Self { largest: pits.largest_distance(), squared: pits.squared_distance(), steps }
    }

    /// How many of the first `lanes` draws reach each of the two statistics.
    fn exceedances(&self, multipliers: &[Lanes], totals: &Lanes, lanes: usize) -> [usize; 2] {
        let [mut sum, mut largest, mut mean] = [[0.0; LANES]; 3];
        let (sizes, variance) =
            (totals.map(f64::abs), self.steps.iter().map(|step| step.share * step.variance).sum::<f64>());
        for step in &self.steps {
            let (multiplier, on_grid) =
                (step.date.map_or(&[0.0; LANES], |t| &multipliers[t]), f64::from(step.share > 0.0));
            for lane in 0..LANES {
                sum[lane] += multiplier[lane];
                let level = sum[lane] - totals[lane] * step.middle;
                let farthest = on_grid * (level.abs() + sizes[lane] * step.reach);
                largest[lane] = if farthest > largest[lane] { farthest } else { largest[lane] };
                mean[lane] += step.share * level * level;
            }
        }
        mean.iter_mut().zip(totals).for_each(|(mean, total)| *mean += total * total * variance);
        let reaching = |draws: Lanes, statistic: f64| draws[..lanes].iter().filter(|draw| **draw >= statistic).count();
        [reaching(largest, self.largest), reaching(mean, self.squared)]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn p_values_match_draws_from_the_full_covariance_matrix() {
        // NumPy, 200,000 draws through an eigendecomposition of the 999 × 999 Newey-West matrix.
        let (pits, other) = (Pits::example(), Pits::of(vec![0.5; 60]).unwrap());
        let alone = pits.rossi_sekhposyan(5, Centre::Sample, 40_000, 1).unwrap();
        assert!((alone.ks.p_value - 0.0233).abs() < 0.008 && (alone.cvm.p_value - 0.0551).abs() < 0.008, "{alone:?}");
        let together = test_together(&[&other, &pits], 5, Centre::Sample, 40_000, 1).unwrap();
        assert!(together[0].ks.p_value < 1e-4 && together[1].ks == alone.ks);
    }

    #[test]
    fn centred_on_the_uniform_they_match_the_full_matrix_too() {
        // NumPy in the same way, with 1(u ≤ r) - r in the covariance.
        let test = Pits::example().rossi_sekhposyan(5, Centre::Uniform, 40_000, 1).unwrap();
        assert!((test.ks.p_value - 0.0699).abs() < 0.008 && (test.cvm.p_value - 0.1052).abs() < 0.008, "{test:?}");
    }
}
