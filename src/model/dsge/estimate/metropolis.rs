//! Random-walk Metropolis in the unbounded coordinates, with its step tuned during the burn-in.

use super::Curvature;
use super::coordinates::{Chain, LogPosterior};
use crate::numeric::Vector;
use crate::numeric::quasi_newton::Objective;
use crate::{Result, Stream, runtime};

/// The acceptance rate aimed at.
const TARGET: f64 = 0.25;

pub(super) fn proposal(spread: &Curvature, from: &Vector, scale: f64, stream: &mut Stream) -> Vector {
    from + &spread.root * Vector::from_fn(from.len(), |_, _| scale * stream.normal())
}

/// One chain, of which every `thinning`-th draw after the burn-in is kept.
pub(super) fn run(
    target: LogPosterior,
    spread: &Curvature,
    start: Vector,
    (iterations, burn_in, thinning): (usize, usize, usize),
    mut stream: Stream,
) -> Result<Chain> {
    let mut current = (start.clone(), target.value(&start));
    let (mut scale, mut accepted, mut kept) = (2.38 / (start.len() as f64).sqrt(), 0, Vec::new());
    for iteration in 0..iterations {
        runtime::check_interrupt()?;
        let point = proposal(spread, &current.0, scale, &mut stream);
        let log_density = target.value(&point);
        let chance = (log_density - current.1).exp().min(1.0);
        if stream.uniform() < chance {
            current = (point, log_density);
            accepted += usize::from(iteration >= burn_in);
        }
        if iteration < burn_in {
            // Robbins and Monro. The scale is fixed afterwards, so the kept draws are an ordinary Markov chain.
            scale *= ((chance - TARGET) / (10.0 + iteration as f64).powf(0.6)).exp();
        } else if (iteration - burn_in) % thinning == 0 {
            kept.push(current.clone());
        }
    }
    runtime::check_interrupt()?;
    Ok(Chain { kept, acceptance: accepted as f64 / (iterations - burn_in) as f64, scale })
}
