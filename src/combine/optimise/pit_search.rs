//! The linear pool with the most uniform PITs: a wide search over a criterion with many local minima.
//!
//! Many points are screened, the best descend a little, and the best of those descend fully. Then the leaders are
//! shaken and descend again. All random points come from fixed streams, so the answer depends on the PITs alone.

use rayon::prelude::*;

use super::calibration::{Loss, MemberPits, PitCriterion, PoolPits, on_simplex};
use super::{check_shape, equal_weights, same_column, share_among_twins};
use crate::error::ensure;
use crate::runtime::check_interrupt;
use crate::{Result, Stream};

/// How many pools each stage of the search looks at.
struct Effort {
    screened: usize,
    starts: usize,
    shakes: usize,
    finalists: usize,
}

const SMOOTH: Effort = Effort { screened: 400, starts: 12, shakes: 4, finalists: 3 };
/// The largest gap is a far rougher function of the weights than a sum over gaps.
const ROUGH: Effort = Effort { screened: 1500, starts: 24, shakes: 12, finalists: 4 };

/// A value of the criterion, and the weights that give it.
type Candidate = (f64, Vec<f64>);

/// The weights that bring the pool's PITs nearest to uniform, given each member's cdf and its complement at each outcome.
pub(crate) fn pit_weights(lower: &[f64], upper: &[f64], members: usize, criterion: PitCriterion) -> Result<Vec<f64>> {
    check_shape(lower, members)?;
    let valid = |(u, v): (&f64, &f64)| *u >= 0.0 && *v >= 0.0 && (u + v - 1.0).abs() < 1e-3;
    ensure!(lower.len() == upper.len() && lower.iter().zip(upper).all(valid), "a member's PIT is not a probability");
    if lower.is_empty() || members == 1 {
        return Ok(equal_weights(members));
    }
    let loss = match criterion {
        PitCriterion::AndersonDarling => Loss::AndersonDarling,
        PitCriterion::CramerVonMises => Loss::Norm(1),
        PitCriterion::KolmogorovSmirnov => Loss::Largest,
    };
    let search = Search { pits: &MemberPits::new(lower, upper, members), loss, stream: Stream::new(0, "pit weights") };
    let mut weights = search.run()?;
    share_among_twins(&mut weights, |a, b| same_column(lower, members, a, b) && same_column(upper, members, a, b));
    Ok(weights)
}

struct Search<'a> {
    pits: &'a MemberPits,
    loss: Loss,
    stream: Stream,
}

impl Search<'_> {
    fn run(&self) -> Result<Vec<f64>> {
        let effort = if self.loss == Loss::Largest { ROUGH } else { SMOOTH };
        // Below five members the simplex is so much smaller that fewer points cover it as densely.
        let points = self.pits.members + effort.screened * self.pits.members.min(5).pow(3) / 125;
        let mut screened = self.each(points, |pool, index| Ok((pool.measure(&self.point(index), self.loss), index)))?;
        screened.sort_by(|a, b| a.0.total_cmp(&b.0));
        let screened = screened.iter().take(300).map(|&(value, index)| (value, self.point(index))).collect();
        let starts = leaders(screened, effort.starts, 0.2);
        let rough = self.each(starts.len(), |pool, index| self.polish(pool, &starts[index], false))?;
        let mut best = leaders(rough, effort.finalists, 0.1);
        for (round, reach) in [0.3, 0.1].into_iter().enumerate() {
            let shaken = self.each(effort.shakes, |pool, index| {
                let (near, far) = (&best[index % best.len()].1, self.point(points + round * effort.shakes + index));
                let weights = on_simplex(near.iter().zip(far).map(|(near, far)| near + reach * (far - near)));
                self.polish(pool, &(f64::INFINITY, weights), false)
            })?;
            best.extend(shaken);
            best = leaders(best, effort.finalists, 0.03);
        }
        let finished = self.each(best.len(), |pool, index| self.polish(pool, &best[index], true))?;
        Ok(leaders(finished, 1, 0.0).swap_remove(0).1)
    }

    fn each<T: Send>(&self, count: usize, work: impl Fn(&mut PoolPits, usize) -> Result<T> + Sync) -> Result<Vec<T>> {
        let job = |pool: &mut PoolPits, index| check_interrupt().and_then(|()| work(pool, index));
        (0..count).into_par_iter().map_init(|| PoolPits::new(self.pits), job).collect()
    }

    /// Each member alone, then equal weights, then random weights on two to seven picks: minima mostly lie on faces.
    fn point(&self, index: usize) -> Vec<f64> {
        let members = self.pits.members;
        let mut weights = vec![0.0; members];
        if index < members {
            weights[index] = 1.0;
        } else if index == members {
            return equal_weights(members);
        } else {
            let mut stream = self.stream.branch(index - members);
            for _ in 0..2 + stream.index(6) {
                weights[stream.index(members)] += stream.uniform();
            }
        }
        on_simplex(weights.into_iter())
    }

    fn polish(&self, pool: &mut PoolPits, start: &Candidate, fully: bool) -> Result<Candidate> {
        let mut weights = start.1.clone();
        if self.loss != Loss::Largest {
            return Ok((pool.descend(&mut weights, self.loss, if fully { 30 } else { 3 })?, weights));
        }
        let mut best = start.clone();
        let (norms, steps): (&[u32], _) = if fully { (&[7, 9, 11, 13], 8) } else { (&[5, 7], 2) };
        for &k in norms {
            pool.descend(&mut weights, Loss::Norm(k), steps)?;
            let value = pool.measure(&weights, self.loss);
            if value < best.0 {
                best = (value, weights.clone());
            }
        }
        Ok(best)
    }
}

/// The best `count` candidates, passing over any whose weights differ from a better one's by less than `apart` in all.
fn leaders(mut candidates: Vec<Candidate>, count: usize, apart: f64) -> Vec<Candidate> {
    candidates.sort_by(|a, b| a.0.total_cmp(&b.0));
    let mut kept: Vec<Candidate> = Vec::with_capacity(count);
    for candidate in candidates {
        let distance = |other: &Candidate| other.1.iter().zip(&candidate.1).map(|(a, b)| (a - b).abs()).sum::<f64>();
        if kept.len() < count && kept.iter().all(|other| distance(other) >= apart) {
            kept.push(candidate);
        }
    }
    kept
}

#[cfg(test)]
mod tests {
    use super::PitCriterion::{AndersonDarling, CramerVonMises, KolmogorovSmirnov};
    use super::*;
    use crate::numeric::linear::dot;
    use crate::numeric::normal;

    const CRITERIA: [PitCriterion; 3] = [AndersonDarling, CramerVonMises, KolmogorovSmirnov];

    /// Normal forecasts of standard normal outcomes, each member with a bias, a width and a noise of its own.
    fn forecasts(rows: usize, members: usize, stream: &mut Stream) -> (Vec<f64>, Vec<f64>) {
        let faults: Vec<_> = (0..members).map(|_| (0.2 * stream.normal(), (0.3 * stream.normal()).exp())).collect();
        let mut scores = Vec::new();
        for _ in 0..rows {
            let outcome = stream.normal();
            scores.extend(faults.iter().map(|(bias, sd)| (outcome - bias - 0.4 * stream.normal()) / sd));
        }
        scores.iter().map(|&z| (normal::cdf(z), normal::cdf(-z))).unzip()
    }

    /// A², W² or D, straight from its definition.
    fn statistic(lower: &[f64], weights: &[f64], criterion: PitCriterion) -> f64 {
        let mut pits: Vec<f64> = lower.chunks(weights.len()).map(|row| dot(row, weights)).collect();
        pits.sort_by(f64::total_cmp);
        let n = pits.len() as f64;
        let ranked = pits.iter().enumerate().map(|(i, u)| ((i as f64 + 0.5) / n, u));
        match criterion {
            AndersonDarling => -n - 2.0 * ranked.map(|(c, u)| c * u.ln() + (1.0 - c) * (1.0 - u).ln()).sum::<f64>(),
            CramerVonMises => 1.0 / (12.0 * n) + ranked.map(|(c, u)| (u - c).powi(2)).sum::<f64>(),
            KolmogorovSmirnov => 0.5 / n + ranked.map(|(c, u)| (u - c).abs()).fold(0.0, f64::max),
        }
    }

    #[test]
    fn the_search_is_as_good_as_a_fine_grid() {
        let mut stream = Stream::new(1, "grid");
        for _ in 0..4 {
            let (lower, upper) = forecasts(60, 3, &mut stream);
            for criterion in CRITERIA {
                let grid =
                    (0..=70).flat_map(|a| (0..=70 - a).map(move |b| [a, b, 70 - a - b].map(|n| n as f64 / 70.0)));
                let best = grid.map(|weights| statistic(&lower, &weights, criterion)).fold(f64::INFINITY, f64::min);
                let found = statistic(&lower, &pit_weights(&lower, &upper, 3, criterion).unwrap(), criterion);
                assert!(found < 1.005 * best, "{criterion:?}: {found} against {best}");
            }
        }
    }

    #[test]
    fn hundreds_of_members_do_better_than_their_first_five_on_any_number_of_threads() {
        let (lower, upper) = forecasts(50, 200, &mut Stream::new(1, "many"));
        let five = |values: &[f64]| values.chunks(200).flat_map(|row| row[..5].to_vec()).collect::<Vec<_>>();
        for criterion in CRITERIA {
            let [one, three] = [1, 3].map(|threads| {
                let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
                pool.install(|| pit_weights(&lower, &upper, 200, criterion).unwrap())
            });
            assert_eq!(one, three);
            let few = pit_weights(&five(&lower), &five(&upper), 5, criterion).unwrap();
            assert!(statistic(&lower, &one, criterion) < 0.8 * statistic(&five(&lower), &few, criterion));
        }
    }

    #[test]
    fn anderson_darling_sees_the_upper_tail_as_well_as_the_lower() {
        let (mut lower, mut upper) = forecasts(40, 3, &mut Stream::new(1, "tails"));
        lower.extend([1e-30, 1e-18, 0.0, 0.0, 0.0, 0.0]);
        upper.extend([1.0; 6]);
        let below = pit_weights(&lower, &upper, 3, AndersonDarling).unwrap();
        let above = pit_weights(&upper, &lower, 3, AndersonDarling).unwrap();
        assert!(below[1] > 0.0 && below.iter().zip(above).all(|(a, b)| (a - b).abs() < 1e-6), "{below:?}");
    }

    #[test]
    fn twins_share_and_bad_pits_are_refused() {
        for criterion in CRITERIA {
            let weights = pit_weights(&[0.2, 0.6, 0.2], &[0.8, 0.4, 0.8], 3, criterion).unwrap();
            assert!(weights.iter().zip([0.125, 0.75, 0.125]).all(|(a, b)| (a - b).abs() < 1e-4), "{weights:?}");
            assert!(pit_weights(&[0.5, f64::NAN], &[0.5, 0.5], 2, criterion).is_err());
        }
    }
}
