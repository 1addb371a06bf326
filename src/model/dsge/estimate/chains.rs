//! Draws from the posterior by either sampler, and what they say about each parameter.

use rayon::prelude::*;

use super::coordinates::{Chain, LogPosterior};
use super::{Curvature, Mode, Posterior, evidence, metropolis, nuts};
use crate::error::ensure;
use crate::model::dsge::options::Method;
use crate::numeric::chain::{effective_sample_size, split_r_hat};
use crate::numeric::quasi_newton::Objective;
use crate::numeric::{self, Matrix, Vector};
use crate::{Result, Stream};

/// Draws kept for the summaries, unless more are wanted for forecasts.
const KEPT: usize = 20_000;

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
        let (spread, count) = (self.spread(mode)?, self.dsge.options.chains);
        let run = |index: usize| self.run(&spread, draws.max(KEPT).div_ceil(count), index > 0, stream.branch(index));
        let chains: Vec<Chain> = (0..count).into_par_iter().map(run).collect::<Result<_>>()?;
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
            acceptance,
            scale: average(|chain| chain.scale),
            log_evidence: evidence::harmonic_mean(&Matrix::from_columns(&points), &log_densities),
        })
    }

    fn run(&self, spread: &Curvature, most: usize, dispersed: bool, mut stream: Stream) -> Result<Chain> {
        let (target, options) = (LogPosterior { posterior: self, jacobian: true }, &self.dsge.options);
        // Later chains start apart from the first, so that R-hat can tell if they fail to meet.
        let mut apart =
            (0..100 * usize::from(dispersed)).map(|_| metropolis::proposal(spread, &spread.centre, 1.5, &mut stream));
        let start = apart.find(|point| target.value(point).is_finite()).unwrap_or_else(|| spread.centre.clone());
        let lengths = (options.iterations, options.burn_in(), (options.iterations - options.burn_in()).div_ceil(most));
        let run = if options.estimate == Method::Nuts { nuts::run } else { metropolis::run };
        run(target, spread, start, lengths, stream)
    }
}
