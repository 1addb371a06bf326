//! The forecast of a pool. Its paths are its members', with the pool's own marginals where those differ.

use super::basis::{Assumption, Basis, Forecast, Pooled, Pooling, Update};
use super::changes::Change;
use crate::Result;
use crate::data::Series;
use crate::density::Joint;
use crate::error::Context;
use crate::model::paths::{PastErrors, Paths, member_draws};
use crate::numeric::{log_sum_exp, softmax};

impl Pooled {
    fn horizons(&self) -> Vec<usize> {
        (1..=self.weights.len())
            .filter(|horizon| self.weights[horizon - 1].iter().any(|weight| *weight > 0.0))
            .collect()
    }

    /// The members that have weight at some horizon, with their positions.
    fn active(&self) -> Vec<(usize, &Forecast)> {
        self.members.iter().enumerate().filter(|(i, _)| self.weights.iter().any(|weights| weights[*i] > 0.0)).collect()
    }

    /// Each member's weight in the mixture of paths: its mean over the horizons, if it has them all.
    fn path_weights(&self) -> Option<Vec<f64>> {
        let horizons = self.horizons();
        let total = |(member, forecast): (usize, &Forecast)| {
            let is_whole = horizons.iter().all(|&horizon| forecast.has(horizon));
            f64::from(is_whole) * self.weights.iter().map(|weights| weights[member]).sum::<f64>()
        };
        crate::density::normalised(&self.members.iter().enumerate().map(total).collect::<Vec<_>>(), self.members.len())
            .ok()
    }

    /// The horizons at which the pool is not the mixture with these weights.
    fn departures(&self, mixture: &[f64]) -> Vec<usize> {
        let is_mixture = |horizon: usize| {
            (self.pooling.is_none() || self.active().len() == 1)
                && self.weights[horizon - 1].iter().zip(mixture).all(|(a, b)| (a - b).abs() < 1e-9)
        };
        self.horizons().into_iter().filter(|&horizon| !is_mixture(horizon)).collect()
    }

    fn taking_part(&self, horizon: usize) -> impl Iterator<Item = (f64, &Forecast)> {
        self.weights[horizon - 1].iter().copied().zip(&self.members).filter(|member| member.0 > 0.0)
    }
}

impl Basis for Pooled {
    fn joints(&self, of: &Forecast, variables: &[usize], horizons: &[usize]) -> Result<Vec<Joint>> {
        let joint = |&horizon: &usize| {
            let members = self.taking_part(horizon).map(|(weight, member)| {
                Ok((weight, member.joint(horizon).context(|| format!("`{}`", member.name))?.select(variables)?))
            });
            match &self.pooling {
                Some(pooling) if !self.is_assumed(of, 0, horizon) => pooling(members.collect::<Result<_>>()?),
                _ => Joint::mixture_of(members.collect::<Result<_>>()?),
            }
        };
        horizons.iter().map(joint).collect()
    }

    fn paths(&self, of: &Forecast) -> Result<Paths> {
        let Some(weights) = self.path_weights() else { return of.copula_paths(&PastErrors::default()) };
        let mut members = Vec::new();
        for (&weight, member) in weights.iter().zip(&self.members).filter(|member| *member.0 > 1e-9) {
            let paths = member.paths().context(|| format!("`{}`", member.name))?;
            members.push((weight, paths.selected(&of.all_variables(), 0, of.last_horizon())));
        }
        of.with_own_marginals(&Paths::mixture(&members)?, &self.departures(&weights))
    }

    fn dependence(&self) -> String {
        match self.path_weights() {
            None => super::fitted::dependence_note(None, PastErrors::default),
            Some(_) if self.active().len() == 1 => self.active()[0].1.dependence(),
            Some(weights) if self.departures(&weights).is_empty() => "the mixture of its members' paths".to_owned(),
            Some(_) => "the mixture of its members' paths, which is given the pool's marginals".to_owned(),
        }
    }

    fn history(&self, _: &Forecast, variable: usize) -> Result<Series> {
        // The longest, since a member may have been run on less.
        let histories =
            self.active().into_iter().map(|member| member.1.history(variable)).collect::<Result<Vec<_>>>()?;
        let length = |series: &Series| series.span().map(|(first, last)| (last, last - first));
        histories.into_iter().rev().max_by_key(length).ok_or_else(|| crate::Error::new("the pool has no members"))
    }

    fn is_assumed(&self, _: &Forecast, variable: usize, horizon: usize) -> bool {
        self.taking_part(horizon).all(|(_, member)| member.is_assumed(variable, horizon))
    }

    fn pool(&self) -> Option<(Pooled, Vec<Change>)> {
        Some((self.clone(), Vec::new()))
    }

    fn update(&self, of: &Forecast, assumption: &Assumption) -> Result<Option<Update>> {
        let (active, mut verdicts, mut updates) = (self.active(), Vec::new(), Vec::new());
        for &(position, member) in &active {
            let weights: Vec<f64> = self.weights.iter().map(|weights| weights[position]).collect();
            let usual = weights.iter().sum::<f64>() / self.horizons().len() as f64;
            let share = ((assumption.draws as f64 * usual) as usize).max(50);
            let own = Assumption { draws: share.min(member_draws(usual, active.len())), ..assumption.clone() };
            let Some(update) = member.update(&own).context(|| format!("`{}`", member.name))? else { continue };
            // At each horizon, the share of the member that models the variable, and ln of that times its density.
            let part = |horizon: usize| {
                let terms = update.verdicts.iter().map(|verdict| verdict.share(horizon).ln() + verdict.log_density);
                (update.verdicts.iter().map(|verdict| verdict.share(horizon)).sum::<f64>(), log_sum_exp(terms))
            };
            updates.push((position, (1..=weights.len()).map(part).collect::<Vec<_>>(), update.finish));
            for mut verdict in update.verdicts {
                verdict.shares = Some(weights.iter().zip(1..).map(|(weight, h)| weight * verdict.share(h)).collect());
                verdicts.push(verdict);
            }
        }
        let (mut pool, of) = (self.clone(), of.clone());
        let finish = move |means: &[f64]| {
            let mut log_weights: Vec<Vec<f64>> =
                pool.weights.iter().map(|weights| weights.iter().map(|weight| weight.ln()).collect()).collect();
            for (position, parts, finish) in updates {
                for ((weights, (share, log_density)), mean) in log_weights.iter_mut().zip(parts).zip(means) {
                    let rest = if share < 1.0 - 1e-12 { (1.0 - share).ln() } else { f64::NEG_INFINITY };
                    weights[position] += if mean.is_finite() { log_sum_exp([rest, log_density - mean]) } else { 0.0 };
                }
                pool.members[position] = finish(means);
            }
            pool.horizons()
                .into_iter()
                .for_each(|horizon| pool.weights[horizon - 1] = softmax(&log_weights[horizon - 1]));
            of.on(pool, of.horizons(), of.wanted().to_vec())
        };
        Ok((!verdicts.is_empty()).then(|| Update { verdicts, finish: Box::new(finish) }))
    }
}

impl Forecast {
    /// A pool's `stored` forecast, with the members and weights that it is made from.
    pub(crate) fn pooled(
        stored: &Self,
        members: Vec<Self>,
        weights: Vec<Vec<f64>>,
        pooling: Option<Pooling>,
    ) -> Result<Self> {
        let pool = Pooled { members, weights, pooling };
        let (horizons, known) = (pool.horizons(), stored.steps()?);
        let known = known.into_iter().map(|(horizon, joint)| (horizon, joint.clone()));
        Ok(stored.on(pool, horizons, stored.horizons()).knowing(known))
    }
}
