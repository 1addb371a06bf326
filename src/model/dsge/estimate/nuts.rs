//! The No-U-Turn sampler (Hoffman and Gelman 2014), with multinomial choice along the trajectory (Betancourt 2017).
//!
//! It moves in coordinates in which the normal approximation at the peak is standard, so only the step is tuned.
//! A trajectory ends where the model has no likelihood, as it does where the energy diverges.

use super::Curvature;
use super::coordinates::{Chain, LogPosterior};
use crate::numeric::{Matrix, Vector, log_sum_exp};
use crate::{Result, Stream, runtime};

/// The mean acceptance probability aimed at.
const TARGET: f64 = 0.7;
/// A trajectory has at most 2 to this power steps.
const DEPTH: usize = 7;
/// The loss of energy that counts as a divergence.
const DIVERGENCE: f64 = 1_000.0;

#[derive(Clone)]
struct State {
    point: Vector,
    log_density: f64,
    /// These two are in the standard coordinates.
    gradient: Vector,
    momentum: Vector,
}

impl State {
    fn log_weight(&self) -> f64 {
        self.log_density - 0.5 * self.momentum.norm_squared()
    }
}

/// Consecutive states, in the order reached.
struct Tree {
    first_momentum: Vector,
    last: State,
    chosen: State,
    momenta: Vector,
    log_weight: f64,
}

struct Sampler<'a> {
    target: LogPosterior<'a>,
    root: &'a Matrix,
    stream: Stream,
    /// Of the present trajectory: the start's log weight, the steps taken, and the sum of their acceptance probabilities.
    start: f64,
    steps: f64,
    accepted: f64,
}

fn goes_on(momenta: &Vector, one_end: &Vector, other_end: &Vector) -> bool {
    momenta.dot(one_end) > 0.0 && momenta.dot(other_end) > 0.0
}

impl Sampler<'_> {
    fn state(&self, point: Vector, momentum: Vector) -> Option<State> {
        let (log_density, gradient) = self.target.with_gradient(&point).filter(|found| found.0.is_finite())?;
        Some(State { gradient: self.root.tr_mul(&gradient), point, log_density, momentum })
    }

    fn leapfrog(&mut self, from: &State, step: f64) -> Option<Tree> {
        self.steps += 1.0;
        let momentum = &from.momentum + 0.5 * step * &from.gradient;
        let mut state = self.state(&from.point + self.root * (step * &momentum), momentum)?;
        state.momentum.axpy(0.5 * step, &state.gradient, 1.0);
        let log_weight = Some(state.log_weight() - self.start).filter(|gain| *gain > -DIVERGENCE)?;
        self.accepted += log_weight.exp().min(1.0);
        let (first_momentum, momenta) = (state.momentum.clone(), state.momentum.clone());
        Some(Tree { first_momentum, chosen: state.clone(), last: state, momenta, log_weight })
    }

    /// The next 2 to the power `depth` states; none if they diverge or turn back.
    fn tree(&mut self, from: &State, step: f64, depth: usize) -> Option<Tree> {
        if depth == 0 {
            return self.leapfrog(from, step);
        }
        let near = self.tree(from, step, depth - 1)?;
        let far = self.tree(&near.last, step, depth - 1)?;
        let (momenta, log_weight) = (&near.momenta + &far.momenta, log_sum_exp([near.log_weight, far.log_weight]));
        let chosen = if self.stream.uniform().ln() < far.log_weight - log_weight { far.chosen } else { near.chosen };
        goes_on(&momenta, &near.first_momentum, &far.last.momentum).then_some(Tree {
            first_momentum: near.first_momentum,
            last: far.last,
            chosen,
            momenta,
            log_weight,
        })
    }

    /// The next draw, and the mean acceptance probability along the way.
    fn transition(&mut self, mut current: State, step: f64) -> (State, f64) {
        current.momentum.iter_mut().for_each(|momentum| *momentum = self.stream.normal());
        (self.start, self.steps, self.accepted) = (current.log_weight(), 0.0, 0.0);
        let (mut ends, mut momenta, mut log_weight) =
            ([current.clone(), current.clone()], current.momentum.clone(), 0.0);
        for depth in 0..DEPTH {
            let side = self.stream.index(2);
            let Some(tree) = self.tree(&ends[side], if side == 0 { -step } else { step }, depth) else { break };
            if self.stream.uniform().ln() < tree.log_weight - log_weight {
                current = tree.chosen;
            }
            (ends[side], log_weight) = (tree.last, log_sum_exp([log_weight, tree.log_weight]));
            momenta += tree.momenta;
            if !goes_on(&momenta, &ends[0].momentum, &ends[1].momentum) {
                break;
            }
        }
        (current, self.accepted / self.steps)
    }
}

/// One chain from a point with a likelihood, of which every `thinning`-th draw after the burn-in is kept.
pub(super) fn run(
    target: LogPosterior,
    spread: &Curvature,
    start: Vector,
    (iterations, burn_in, thinning): (usize, usize, usize),
    stream: Stream,
) -> Result<Chain> {
    let (n, mut sampler) =
        (start.len(), Sampler { target, root: &spread.root, stream, start: 0.0, steps: 0.0, accepted: 0.0 });
    let Some(mut current) = sampler.state(start, Vector::zeros(n)) else {
        return runtime::check_interrupt().and(Err(crate::Error::new("the sampler's start has no likelihood")));
    };
    let (mut step, mut log_steps, mut accepted, mut kept) = (0.8 * (n as f64).powf(-0.25), 0.0, 0.0, Vec::new());
    for iteration in 0..iterations {
        runtime::check_interrupt()?;
        let (next, chance) = sampler.transition(current, step);
        current = next;
        if iteration < burn_in {
            // Robbins and Monro, and then the mean over the second half of the burn-in.
            step *= (2.0 * (chance - TARGET) / (5.0 + iteration as f64).powf(0.6)).exp();
            log_steps += if iteration >= burn_in / 2 { step.ln() / (burn_in - burn_in / 2) as f64 } else { 0.0 };
            step = if iteration + 1 == burn_in { log_steps.exp() } else { step };
        } else {
            accepted += chance;
            kept.extend(((iteration - burn_in) % thinning == 0).then(|| (current.point.clone(), current.log_density)));
        }
    }
    runtime::check_interrupt()?;
    Ok(Chain { kept, acceptance: accepted / (iterations - burn_in) as f64, scale: step })
}
