//! Applying weighting rules at every origin, and building their pools.

use std::str::FromStr;
use std::sync::Arc;

use rayon::prelude::*;

use super::Past;
use super::history::{History, block_length};
use super::remade::PoolRecipe;
use crate::backtest::{Backtest, Entry, Forecaster, Track};
use crate::data::Period;
use crate::density::{Density, Joint, normalised};
use crate::error::{Context, bail, ensure};
use crate::model::Pooling;
use crate::runtime::{self, Progress};
use crate::{Error, Result};

/// A function from what is known to one non-negative number for each member. They are scaled to sum to one.
pub type Rule<'a> = &'a dyn Fn(&Past) -> Result<Vec<f64>>;

/// How weighted densities become one.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Pool {
    /// Their weighted sum.
    #[default]
    Linear,
    /// The normalised product of their powers.
    Log,
    /// The weighted mean of their quantiles.
    Quantile,
}

impl FromStr for Pool {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        match text {
            "linear" => Ok(Self::Linear),
            "log" => Ok(Self::Log),
            "quantile" => Ok(Self::Quantile),
            _ => Err(Error::unknown("pool", text, ["linear", "log", "quantile"])),
        }
    }
}

/// The settings of [`Backtest::combine`].
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// Linear by default.
    pub pool: Pool,
    /// For a quantile pool, the share of the weight that is dropped at each end of the members' quantiles.
    pub trim: f64,
    /// The first this many dates at each horizon train the rules but get no pooled forecast.
    pub training: usize,
}

impl Options {
    /// How it pools one horizon's densities, unless it is linear.
    fn pooling(&self) -> Option<Pooling> {
        let options = self.clone();
        let pooling = move |members| {
            pool(members, &options)?.joint().cloned().ok_or_else(|| Error::new("a pool needs at least one member"))
        };
        (self.pool != Pool::Linear).then(|| Arc::new(pooling) as Pooling)
    }
}

impl Backtest {
    /// A Backtest of one pool for each named rule. Rules are called on this thread, in date order within each horizon.
    ///
    /// At the latest origin, a horizon that is not scored has no record of its own: its weights are interpolated from
    /// the scored horizons on either side.
    pub fn combine(&self, rules: &[(&str, Rule)], options: &Options) -> Result<Self> {
        ensure!(!rules.is_empty(), "give at least one rule, such as #{{ equal: equal_weights }}");
        ensure!(options.trim == 0.0 || options.pool == Pool::Quantile, "`trim` needs a quantile pool");
        if options.pool != Pool::Linear {
            self.require_single("a logarithmic or quantile pool")?;
        }
        let mut horizons: Vec<usize> = self
            .forecasters
            .iter()
            .flat_map(|forecaster| forecaster.tracks.iter().map(|track| track.horizon))
            .collect();
        horizons.sort_unstable_by_key(|horizon| (!self.horizons.contains(horizon), *horizon));
        horizons.dedup();

        let mut pools: Vec<Vec<Track>> = vec![Vec::new(); rules.len()];
        let (done, warnings) = runtime::capture_warnings(|| {
            for &horizon in &horizons {
                let history = Arc::new(History::new(self, horizon));
                let Some(first_active) = history.active_origins().next() else { continue };
                let scored = self.horizons.contains(&horizon);
                let weights = if scored {
                    apply_rules(&history, rules)?
                } else {
                    pools.iter().map(|tracks| self.borrowed_weights(&history, tracks)).collect()
                };
                let start = first_active + if scored { options.training as i64 } else { 0 };
                for ((name, _), (tracks, weights)) in rules.iter().zip(pools.iter_mut().zip(weights)) {
                    let entries = pool_track(&history, &weights, start, options)
                        .context(|| format!("rule `{name}`, horizon {horizon}"))?;
                    tracks.push(Track { weights, ..Track::new(horizon, history.origins[0], entries) });
                }
            }
            Ok::<(), Error>(())
        });
        let mut shown = std::collections::HashSet::new();
        warnings.into_iter().filter(|warning| shown.insert(warning.clone())).for_each(runtime::warn);
        done?;

        let members: Arc<[Arc<str>]> = self.forecasters.iter().map(|forecaster| forecaster.name.clone()).collect();
        let forecaster = |((name, _), mut tracks): (&(&str, Rule), Vec<Track>)| {
            tracks.sort_by_key(|track| track.horizon);
            let pool = Forecaster { members: members.clone(), ..Forecaster::new(name, tracks) };
            let recipe = PoolRecipe { members: self.clone(), pool: pool.clone(), pooling: options.pooling() };
            Forecaster { recipe: Some(Arc::new(recipe)), ..pool }
        };
        let pools = self.with_forecasters(rules.iter().zip(pools).map(forecaster).collect())?;
        ensure!(pools.span().is_some(), "a training period of {} leaves no date to forecast", options.training);
        Ok(pools)
    }

    /// Weights for a horizon that is not scored, from the pool's `tracks` at those that are.
    fn borrowed_weights(&self, history: &History, tracks: &[Track]) -> Vec<f64> {
        let (count, horizon) = (self.forecasters.len(), history.horizon);
        let row = |&origin: &Period| {
            let known = || {
                tracks
                    .iter()
                    .filter(|track| self.horizons.contains(&track.horizon) && track.entry(origin).joint().is_some())
            };
            let neighbours =
                [known().rfind(|track| track.horizon < horizon), known().find(|track| track.horizon > horizon)];
            let weight = |member: usize, track: &Track| {
                track.position(origin).map_or(0.0, |position| track.weights[position * count + member])
                    / track.horizon.abs_diff(horizon) as f64
            };
            let made = |member: usize| f64::from(history.entry(member, origin).joint().is_some());
            let blended: Vec<f64> = (0..count)
                .map(|member| {
                    made(member) * neighbours.iter().flatten().map(|track| weight(member, track)).sum::<f64>()
                })
                .collect();
            normalised(&blended, count).unwrap_or_else(|_| vec![0.0; count])
        };
        history.origins.iter().flat_map(row).collect()
    }
}

/// Each rule's weights by origin and forecaster.
fn apply_rules(history: &Arc<History>, rules: &[(&str, Rule)]) -> Result<Vec<Vec<f64>>> {
    let (count, origins) = (history.record.forecasters.len(), &history.origins);
    let progress = Progress::start(&format!("weights, horizon {}", history.horizon), origins.len());
    let mut all = vec![vec![0.0; origins.len() * count]; rules.len()];
    let mut previous: Vec<Option<Arc<[f64]>>> = vec![None; rules.len()];
    for (position, &origin) in origins.iter().enumerate() {
        let Some(past) = Past::new(history, origin) else { continue };
        for (((name, rule), all), previous) in rules.iter().zip(&mut all).zip(&mut previous) {
            runtime::check_interrupt()?;
            let weights = rule(&past.with_previous(previous.take()))
                .and_then(|weights| checked(&past, &weights))
                .context(|| format!("rule `{name}` at the origin {origin}, horizon {}", history.horizon))?;
            let mut by_forecaster = vec![f64::NAN; count];
            for (&member, weight) in past.members.iter().zip(weights) {
                (by_forecaster[member], all[position * count + member]) = (weight, weight);
            }
            *previous = Some(by_forecaster.into());
        }
        progress.advance(1);
    }
    Ok(all)
}

fn checked(past: &Past, weights: &[f64]) -> Result<Vec<f64>> {
    let members = past.members.len();
    ensure!(
        weights.len() == members,
        "it returned {} weights for {members} members; return one for each of `past.names`",
        weights.len()
    );
    if let Some(member) = weights.iter().position(|weight| !(weight.is_finite() && *weight >= 0.0)) {
        let (weight, name) = (weights[member], past.names()[member]);
        let fault = if weight.is_nan() {
            "NaN (not a number)"
        } else if weight < 0.0 {
            "negative"
        } else {
            "infinite"
        };
        let advice = if past.rows.is_empty() {
            "; there are no rows yet, so return `equal_weights(past)` when `past.rows == 0`"
        } else {
            ""
        };
        bail!("its weight for `{name}` is {fault}: {weight}{advice}");
    }
    normalised(weights, members)
}

/// The pooled forecast at each origin from `start` on.
fn pool_track(history: &History, weights: &[f64], start: Period, options: &Options) -> Result<Vec<Entry>> {
    let (count, length) = (history.record.forecasters.len(), block_length(history.origins.len()));
    let block = |(origins, weights): (&[Period], &[f64])| -> Result<Vec<Entry>> {
        let room = |weights: &[f64]| Vec::with_capacity(weights.iter().filter(|weight| **weight > 0.0).count());
        let mut members: Vec<Vec<(f64, Joint)>> = weights.chunks_exact(count).map(room).collect();
        for (forecaster, track) in (0..count).filter_map(|forecaster| Some((forecaster, history.track(forecaster)?))) {
            for ((&origin, weights), members) in origins.iter().zip(weights.chunks_exact(count)).zip(&mut members) {
                if let Some(joint) =
                    track.entry(origin).joint().filter(|_| origin >= start && weights[forecaster] > 0.0)
                {
                    members.push((weights[forecaster], joint.clone()));
                }
            }
        }
        origins
            .iter()
            .zip(members)
            .map(|(origin, members)| pool(members, options).context(|| format!("the origin {origin}")))
            .collect()
    };
    let blocks = history.origins.par_chunks(length).zip(weights.par_chunks(length * count)).map(block);
    Ok(runtime::in_order(blocks)?.into_iter().flatten().collect())
}

fn pool(members: Vec<(f64, Joint)>, options: &Options) -> Result<Entry> {
    runtime::check_interrupt()?;
    Ok(match options.pool {
        _ if members.is_empty() => Entry::Absent,
        Pool::Linear => Entry::Made(Joint::mixture_of(members)?),
        Pool::Log => Entry::Made(Density::log_pool_of(Joint::singles(members))?.into()),
        Pool::Quantile => Entry::Made(Density::trimmed_pool_of(Joint::singles(members), options.trim)?.into()),
    })
}
