//! The No-U-Turn sampler (Hoffman and Gelman 2014), with multinomial choice along the trajectory (Betancourt 2017).
//!
//! It moves in coordinates in which a normal approximation to the posterior is standard. A trajectory ends where the
//! model has no likelihood, as it does where the energy diverges.

use super::coordinates::{Chain, LogPosterior};
use super::tuning::{Step, fitted_root};
use crate::numeric::{Matrix, Vector, log_sum_exp};
use crate::{Error, Result, Stream, runtime};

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
    /// A square root of the approximation's covariance.
    root: Matrix,
    stream: Stream,
    /// Of the present trajectory: the start's log weight, the steps taken, and the sum of their chances of acceptance.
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
        let mut state = self.state(&from.point + &self.root * (step * &momentum), momentum)?;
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

/// A chain that can be carried on.
pub(super) struct Walk<'a> {
    sampler: Sampler<'a>,
    current: State,
    step: f64,
    /// After the burn-in: the iterations made, the sum of their acceptance probabilities, and the draws kept.
    made: usize,
    accepted: f64,
    kept: Vec<(Vector, f64)>,
}

impl<'a> Walk<'a> {
    /// Runs the burn-in from a point with a likelihood. The approximation is fitted anew twice along the way.
    pub(super) fn new(
        target: LogPosterior<'a>,
        root: &Matrix,
        start: Vector,
        burn_in: usize,
        stream: Stream,
    ) -> Result<Self> {
        let n = start.len();
        let mut sampler = Sampler { target, root: root.clone(), stream, start: 0.0, steps: 0.0, accepted: 0.0 };
        let Some(mut current) = sampler.state(start, Vector::zeros(n)) else {
            return runtime::check_interrupt().and(Err(Error::new("the sampler's start has no likelihood")));
        };
        let (mut step, mut points, mut gradients) = (Step::new(0.8 * (n as f64).powf(-0.25)), Vec::new(), Vec::new());
        for iteration in 1..=burn_in {
            runtime::check_interrupt()?;
            let (next, chance) = sampler.transition(current, step.size);
            current = next;
            step.adjust(chance - TARGET);
            if iteration > burn_in / 30 && iteration % burn_in.div_ceil(2_000) == 0 {
                points.push(current.point.clone());
                gradients.push(current.gradient.clone());
            }
            let is_due = [3, 7].iter().any(|tenths| iteration == burn_in * tenths / 10);
            if let Some(change) = is_due.then(|| fitted_root(&sampler.root, &points, &gradients)).flatten() {
                sampler.root *= &change;
                for gradient in gradients.iter_mut().chain([&mut current.gradient]) {
                    *gradient = change.tr_mul(gradient);
                }
                step = Step::new(step.settled());
            }
        }
        Ok(Self { sampler, current, step: step.settled(), made: 0, accepted: 0.0, kept: Vec::new() })
    }

    /// Makes more iterations, of which every `thinning`-th is kept, and gives the chain so far.
    pub(super) fn advance(&mut self, iterations: usize, thinning: usize) -> Result<Chain> {
        for _ in 0..iterations {
            let (next, chance) = self.sampler.transition(self.current.clone(), self.step);
            runtime::check_interrupt()?;
            self.kept.extend(self.made.is_multiple_of(thinning).then(|| (next.point.clone(), next.log_density)));
            (self.current, self.made, self.accepted) = (next, self.made + 1, self.accepted + chance);
        }
        Ok(Chain { kept: self.kept.clone(), acceptance: self.accepted / self.made as f64, scale: self.step })
    }
}
