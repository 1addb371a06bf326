//! Draws from the posterior by either sampler, and what they say about each parameter.

use rayon::prelude::*;

use super::coordinates::{Chain, LogPosterior};
use super::nuts::Walk;
use super::{Curvature, Mode, Posterior, evidence, metropolis};
use crate::error::ensure;
use crate::model::chain::has_mixed;
use crate::model::dsge::options::Method;
use crate::numeric::chain::{effective_sample_size, split_r_hat};
use crate::numeric::quasi_newton::Objective;
use crate::numeric::{self, Matrix, Vector};
use crate::{Result, Stream};

/// Draws kept for the summaries, unless more are wanted for forecasts.
const KEPT: usize = 20_000;
/// A chain of no set length grows by so many iterations at a time, and at most to so many.
const FURTHER: usize = 300;
const LONGEST: usize = 12_000;

/// What is known of one parameter from the draws.
#[derive(Clone, Debug)]
pub(in crate::model::dsge) struct Marginal {
    pub(in crate::model::dsge) mean: f64,
    pub(in crate::model::dsge) sd: f64,
    /// The 5% and 95% quantiles.
    pub(in crate::model::dsge) band: [f64; 2],
    pub(in crate::model::dsge) effective_draws: f64,
    pub(in crate::model::dsge) r_hat: f64,
}

#[derive(Clone, Debug)]
pub(in crate::model::dsge) struct Chains {
    /// Evenly spaced draws, for forecasts.
    pub(in crate::model::dsge) draws: Vec<Vec<f64>>,
    pub(in crate::model::dsge) marginals: Vec<Marginal>,
    /// Of each chain, the burn-in included.
    pub(in crate::model::dsge) iterations: usize,
    /// After the burn-in.
    pub(in crate::model::dsge) acceptance: f64,
    pub(in crate::model::dsge) scale: f64,
    pub(in crate::model::dsge) log_evidence: Option<f64>,
}

impl Chains {
    /// The largest R-hat and the fewest effective draws among the parameters.
    pub(in crate::model::dsge) fn worst(&self) -> (f64, f64) {
        let worse = |(r_hat, draws): (f64, f64), it: &Marginal| (r_hat.max(it.r_hat), draws.min(it.effective_draws));
        self.marginals.iter().fold((0.0, f64::INFINITY), worse)
    }
}

impl Posterior<'_> {
    pub(in crate::model::dsge) fn sample(&self, mode: &Mode, draws: usize, stream: &Stream) -> Result<Chains> {
        let (spread, options) = (self.spread(mode)?, &self.dsge.options);
        let (target, burn_in) = (LogPosterior { posterior: self, jacobian: true }, options.burn_in());
        let mut iterations = options.iterations();
        let thinning = (iterations - burn_in).div_ceil(draws.max(KEPT).div_ceil(options.chains));
        let starts = (0..options.chains).into_par_iter().map(|index| start(target, &spread, index, stream));
        if options.estimate == Method::Metropolis {
            let run =
                |(start, stream)| metropolis::run(target, &spread, start, (iterations, burn_in, thinning), stream);
            return self.summarised(&starts.map(run).collect::<Result<Vec<_>>>()?, iterations, draws);
        }
        let walks = starts.map(|(start, stream)| Walk::new(target, &spread.root, start, burn_in, stream));
        let (mut walks, mut more) = (walks.collect::<Result<Vec<_>>>()?, iterations - burn_in);
        loop {
            let chains = walks.par_iter_mut().map(|walk| walk.advance(more, thinning)).collect::<Result<Vec<_>>>()?;
            let chains = self.summarised(&chains, iterations, draws)?;
            let (r_hat, effective_draws) = chains.worst();
            if options.iterations.is_some() || iterations >= LONGEST || has_mixed(r_hat, effective_draws) {
                return Ok(chains);
            }
            (iterations, more) = (iterations + FURTHER, FURTHER);
        }
    }

    fn summarised(&self, chains: &[Chain], iterations: usize, draws: usize) -> Result<Chains> {
        let count = chains.len();
        let average = |figure: fn(&Chain) -> f64| chains.iter().map(figure).sum::<f64>() / count as f64;
        let (points, log_densities): (Vec<Vector>, Vec<f64>) =
            chains.iter().flat_map(|chain| chain.kept.clone()).unzip();
        let values: Vec<Vec<f64>> = points.iter().map(|point| self.values(point)).collect();
        let marginal = |i: usize| {
            let mut all: Vec<f64> = values.iter().map(|draw| draw[i]).collect();
            let each: Vec<&[f64]> = all.chunks(all.len() / count).collect();
            let (effective_draws, r_hat) =
                (each.iter().map(|chain| effective_sample_size(chain)).sum(), split_r_hat(&each));
            all.sort_by(f64::total_cmp);
            let band = [0.05, 0.95].map(|level| all[(level * all.len() as f64) as usize]);
            Marginal { mean: numeric::mean(&all), sd: numeric::variance(&all).sqrt(), band, effective_draws, r_hat }
        };
        let (draws, acceptance) = (draws.min(values.len()), average(|chain| chain.acceptance));
        ensure!(acceptance > 0.0, "the chain never moved; give it a longer `burn_in` in which to tune its step");
        Ok(Chains {
            draws: (1..=draws).map(|k| values[k * values.len() / draws - 1].clone()).collect(),
            marginals: (0..self.entries.len()).map(marginal).collect(),
            iterations,
            acceptance,
            scale: average(|chain| chain.scale),
            log_evidence: evidence::harmonic_mean(&Matrix::from_columns(&points), &log_densities),
        })
    }
}

/// A chain's first point and its stream. Later chains start apart, so that R-hat can tell if they fail to meet.
fn start(target: LogPosterior, spread: &Curvature, index: usize, stream: &Stream) -> (Vector, Stream) {
    let mut stream = stream.branch(index);
    let tries = if index > 0 { 100 } else { 0 };
    let mut apart = (0..tries).map(|_| metropolis::proposal(spread, &spread.centre, 1.5, &mut stream));
    (apart.find(|point| target.value(point).is_finite()).unwrap_or_else(|| spread.centre.clone()), stream)
}
