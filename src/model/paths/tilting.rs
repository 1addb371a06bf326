//! Entropic tilting: the nearest law of paths that has given means and standard deviations (Robertson, Tallman and
//! Whiteman 2005).
//!
//! The density is multiplied by exp(λ'u - κ'u² / 2), which leaves each normal path normal. Here u is the row itself or,
//! under a warp, the line that stands in for it: a t has no exponential moments, so no nearest law exists for it.
//! Newton's method finds λ and κ, with moments that go through the warps.

use super::gaussian::Tilt;
use super::law::Paths;
use super::strand::Operation;
use super::warp::{Stage, Warp};
use crate::error::bail;
use crate::model::GaussianPath;
use crate::numeric::{Matrix, Vector, log_sum_exp, normal};
use crate::{Result, runtime};

/// A new mean that widens a row by more than this is being met in its tail.
const WIDENING: f64 = 1.1;

/// What one row is to have. Without a mean it keeps the one that the other aims give it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Moments {
    pub(crate) row: usize,
    pub(crate) mean: Option<f64>,
    pub(crate) sd: Option<f64>,
}

/// One strand at the rows aimed at, in units of their present widths.
struct Part {
    /// Each draw's log weight in the mixture, and its path.
    draws: Vec<(f64, GaussianPath)>,
    warps: Vec<Warp>,
    /// The shift and scale that give u.
    lines: Vec<(f64, f64)>,
}

/// A moment that is aimed at: of the value at one of the rows, or of minus half its square.
#[derive(Clone, Copy)]
struct Aim {
    place: usize,
    is_square: bool,
    value: f64,
}

/// The law after a tilt.
struct State {
    /// λ or κ for each aim.
    parameters: Vector,
    /// ln of each draw's mean factor, by part.
    log_factors: Vec<Vec<f64>>,
    means: Vector,
    /// The standard deviation of each row's value, and of its u.
    spreads: Vec<(f64, f64)>,
    /// Each aim's moment less its value, and their slopes in the parameters.
    gaps: Vector,
    slopes: Matrix,
    relative_entropy: f64,
}

struct Problem {
    parts: Vec<Part>,
    /// Points and weights for integrals over a standard normal.
    nodes: Vec<(f64, f64)>,
}

fn tilts(lines: &[(f64, f64)], aims: &[Aim], parameters: &Vector) -> Vec<Tilt> {
    let free = |(row, &(shift, scale)): (usize, &(f64, f64))| Tilt { row, shift, scale, pull: 0.0, squeeze: 0.0 };
    let mut tilts: Vec<Tilt> = lines.iter().enumerate().map(free).collect();
    for (aim, &parameter) in aims.iter().zip(parameters.iter()) {
        *if aim.is_square { &mut tilts[aim.place].squeeze } else { &mut tilts[aim.place].pull } = parameter;
    }
    tilts
}

impl Problem {
    /// E[f], E[f t] and E[f (t² - 1)] for f the value at mean + sd × t, and for f minus half its square.
    fn expansions(&self, warp: &Warp, mean: f64, sd: f64) -> [[f64; 3]; 2] {
        if let Some((shift, scale)) = warp.as_affine() {
            let (mean, sd) = (shift + scale * mean, scale * sd);
            return [[mean, sd, 0.0], [-0.5 * (mean * mean + sd * sd), -mean * sd, -sd * sd]];
        }
        let mut sums = [[0.0; 3]; 2];
        for &(t, weight) in &self.nodes {
            let value = warp.apply(mean + sd * t);
            for (sums, f) in sums.iter_mut().zip([weight * value, -0.5 * weight * value * value]) {
                *sums = [sums[0] + f, sums[1] + f * t, sums[2] + f * (t * t - 1.0)];
            }
        }
        sums
    }

    /// None if the tilt leaves some draw without a density.
    fn state(&self, aims: &[Aim], parameters: Vector) -> Option<State> {
        let (mut tilted, mut log_factors) = (Vec::new(), Vec::new());
        for part in &self.parts {
            let (tilts, mut factors) = (tilts(&part.lines, aims, &parameters), Vec::new());
            for (log_weight, path) in &part.draws {
                let mut path = GaussianPath { mean: path.mean.clone(), loading: path.loading.clone() };
                let factor = Some(path.tilt(&tilts)).filter(|factor| factor.is_finite())?;
                factors.push(factor);
                tilted.push((part, log_weight + factor, path));
            }
            log_factors.push(factors);
        }
        let (log_total, count) = (log_sum_exp(tilted.iter().map(|draw| draw.1)), aims.len());
        let (mut moments, mut features) = (Vector::zeros(count), Vector::zeros(count));
        let (mut means, mut slopes) = (Vector::zeros(self.parts[0].warps.len()), Matrix::zeros(count, count));
        let mut sums = vec![[0.0; 3]; means.len()];
        for (part, log_weight, path) in tilted {
            let (weight, covariance) = ((log_weight - log_total).exp(), &path.loading * path.loading.transpose());
            let sd = |place: usize| covariance[(place, place)].sqrt();
            let expansion = |place: usize| self.expansions(&part.warps[place], path.mean[place], sd(place));
            let expansions: Vec<_> = (0..means.len()).map(expansion).collect();
            means.iter_mut().zip(&expansions).for_each(|(mean, expansion)| *mean += weight * expansion[0][0]);
            for (place, (sums, (shift, scale))) in sums.iter_mut().zip(&part.lines).enumerate() {
                let u = shift + scale * path.mean[place];
                let terms = [-2.0 * expansions[place][1][0], u, u * u + (scale * sd(place)).powi(2)];
                sums.iter_mut().zip(terms).for_each(|(sum, term)| *sum += weight * term);
            }
            for (j, cause) in aims.iter().enumerate() {
                let (shift, scale) = part.lines[cause.place];
                let u = shift + scale * path.mean[cause.place];
                let feature = if cause.is_square { -0.5 * (u * u + (scale * sd(cause.place)).powi(2)) } else { u };
                features[j] += weight * feature;
                moments[j] += weight * expansions[cause.place][usize::from(cause.is_square)][0];
                for (i, aim) in aims.iter().enumerate() {
                    let [level, linear, quadratic] = expansions[aim.place][usize::from(aim.is_square)];
                    // The regression of the cause's u on the aim's t.
                    let link = scale * covariance[(aim.place, cause.place)] / sd(aim.place).max(f64::MIN_POSITIVE);
                    let within =
                        if cause.is_square { -link * (u * linear + 0.5 * link * quadratic) } else { link * linear };
                    slopes[(i, j)] += weight * (level * feature + within);
                }
            }
        }
        slopes.ger(-1.0, &moments, &features, 1.0);
        let gaps = Vector::from_fn(count, |i, _| moments[i] - aims[i].value);
        let relative_entropy = parameters.dot(&features) - log_total;
        let spread = |(mean, [squares, u, u_squares]): (&f64, [f64; 3])| {
            ((squares - mean * mean).sqrt(), (u_squares - u * u).sqrt())
        };
        let spreads = means.iter().zip(sums).map(spread).collect();
        Some(State { parameters, log_factors, means, spreads, gaps, slopes, relative_entropy })
    }

    /// The search starts from a slight squeeze, which tames the widest draws.
    fn solve(&self, aims: &[Aim]) -> Result<State> {
        let mut current = self.state(aims, Vector::from_fn(aims.len(), |i, _| 0.1 * f64::from(aims[i].is_square)));
        for _ in 0..100 {
            let Some(state) = current.take() else { break };
            if state.gaps.iter().all(|gap| gap.abs() < 1e-9) {
                return Ok(state);
            }
            let Ok(step) = state.slopes.clone().svd(true, true).solve(&state.gaps, 1e-13) else { break };
            for halvings in 0..25 {
                runtime::check_interrupt()?;
                current = self.state(aims, &state.parameters - &step * 0.5_f64.powi(halvings));
                current = current.filter(|next| next.gaps.norm() < state.gaps.norm());
                if current.is_some() {
                    break;
                }
            }
            // Slopes through a warp are approximate, so the last digits may be out of reach.
            let has_stalled = current.as_ref().is_none_or(|next| next.gaps.norm() > 0.5 * state.gaps.norm());
            if has_stalled && state.gaps.amax() < 1e-4 {
                return Ok(state);
            }
        }
        bail!("the aims cannot be met: no weighting of the forecast's paths has them all")
    }
}

impl Paths {
    /// The tilted paths, and their relative entropy from these. `outlines` gives each row's rough centre and width.
    pub(crate) fn tilted(&self, moments: &[Moments], outlines: &[(f64, f64)]) -> Result<(Self, f64)> {
        let (paths, rows) = (self.settled()?, moments.iter().map(|aim| aim.row).collect::<Vec<_>>());
        let mut parts = Vec::new();
        for strand in &paths.strands {
            let (usual, mut draws) = (strand.outlines()?, Vec::new());
            for draw in strand.draws.iter() {
                draws.push(((strand.weight * draw.weight).ln(), strand.path(draw.index)?.reduced(&rows)));
            }
            let standard = |(&row, (centre, width)): (&usize, &(f64, f64))| {
                strand.warps[row].then(&[Stage::Affine { shift: -centre / width, scale: 1.0 / width }])
            };
            let warps: Vec<Warp> = rows.iter().zip(outlines).map(standard).collect();
            let lines = warps.iter().zip(&rows).map(|(warp, &row)| warp.unclamped().line(usual[row])).collect();
            parts.push(Part { draws, warps, lines });
        }
        // Many draws smooth out a warp's corners, so each needs fewer points.
        let half = (4_000 / parts.iter().map(|part| part.draws.len()).sum::<usize>()).clamp(8, 200) as i32;
        let step = 6.0 / f64::from(half);
        let nodes = (-half..=half).map(|i| (f64::from(i) * step, step * normal::pdf(f64::from(i) * step))).collect();
        let problem = Problem { parts, nodes };

        let standard_mean =
            |place: usize| moments[place].mean.map(|mean| (mean - outlines[place].0) / outlines[place].1);
        let mean_aim = |place: usize, value: f64| Aim { place, is_square: false, value };
        let mut aims: Vec<Aim> =
            (0..rows.len()).filter_map(|place| Some(mean_aim(place, standard_mean(place)?))).collect();
        let mut state = problem.solve(&aims)?;
        let mut sds: Vec<Option<f64>> =
            moments.iter().zip(outlines).map(|(aim, outline)| Some(aim.sd? / outline.1)).collect();
        // Among draws of very different widths, the cheapest way to a mean is to move the few widest far out.
        if let Some(before) = problem.state(&[], Vector::zeros(0)).filter(|_| paths.concentration() > 0.0) {
            for (sd, (before, after)) in sds.iter_mut().zip(before.spreads.iter().zip(&state.spreads)) {
                *sd = sd.or((after.1 > WIDENING * before.1).then_some(before.0));
            }
        }
        if sds.iter().any(Option::is_some) {
            for (place, sd) in sds.iter().enumerate().filter_map(|(place, sd)| Some((place, (*sd)?))) {
                let mean = standard_mean(place).unwrap_or(state.means[place]);
                aims.extend(moments[place].mean.is_none().then(|| mean_aim(place, mean)));
                aims.push(Aim { place, is_square: true, value: -0.5 * (mean * mean + sd * sd) });
            }
            state = problem.solve(&aims)?;
        }
        let mut strands = Vec::new();
        for ((strand, part), log_factors) in paths.strands.iter().zip(&problem.parts).zip(state.log_factors) {
            let placed = tilts(&part.lines, &aims, &state.parameters)
                .into_iter()
                .map(|tilt| Tilt { row: rows[tilt.row], ..tilt });
            strands.push((strand.then(Operation::Tilts(placed.collect())), log_factors));
        }
        Ok((Self::reweighted(self.variables, strands), state.relative_entropy))
    }
}
