//! Pools that are not a weighted mean of their members, and what a rule can ask of the members' earlier densities.

use std::sync::Arc;

use rayon::prelude::*;

use super::history::History;
use super::{Matrix, Past};
use crate::backtest::{Backtest, Entry, Forecaster, Track};
use crate::density::Density;
use crate::error::{Context, ensure};
use crate::{Result, numeric, runtime};

/// A function from what is known to the pooled forecast itself.
pub(crate) type DensityRule<'a> = &'a dyn Fn(&Past) -> Result<Density>;

impl Backtest {
    /// A Backtest of one forecaster for each named rule. Rules are called on this thread, in date order.
    pub(crate) fn pool_by(&self, rules: &[(&str, DensityRule)]) -> Result<Self> {
        ensure!(!rules.is_empty(), "give at least one rule");
        self.require_single("a rule that gives a density")?;
        let tracks = self.forecasters.iter().flat_map(|forecaster| forecaster.tracks.iter());
        let horizons = std::collections::BTreeSet::from_iter(tracks.map(|track| track.horizon));
        let histories: Vec<_> = horizons.into_iter().map(|horizon| Arc::new(History::new(self, horizon))).collect();
        let pool = |&(name, rule): &(&str, DensityRule)| {
            let track = |history: &Arc<History>| {
                let entry = |&origin: &_| {
                    runtime::check_interrupt()?;
                    let Some(past) = Past::new(history, origin) else { return Ok(Entry::Absent) };
                    let place = || format!("rule `{name}` at the origin {origin}, horizon {}", history.horizon);
                    rule(&past).map(|density| Entry::Made(density.into())).context(place)
                };
                let entries = history.origins.iter().map(entry).collect::<Result<_>>()?;
                Ok(Track::new(history.horizon, history.origins[0], entries))
            };
            let tracks = histories.iter().filter(|history| !history.origins.is_empty()).map(track);
            Ok(Forecaster::new(name, tracks.collect::<Result<_>>()?))
        };
        self.with_forecasters(rules.iter().map(pool).collect::<Result<_>>()?)
    }
}

impl Past {
    /// The probability that each member gave in each row to an outcome from `low` to `high`. One that made no forecast
    /// counts as the equal-weight pool of those who did, and one that failed as the furthest from what happened.
    pub(crate) fn probabilities(&self, low: f64, high: f64) -> Result<Matrix> {
        let history = &self.history;
        history.record.require_single("`past.probabilities`")?;
        let row = |&row: &usize| {
            runtime::check_interrupt()?;
            let entry = |member: usize| history.entry(member, history.rows[row].origin);
            let own = |&member: &usize| Some(entry(member).joint()?.single()?.probability(low, high));
            let outcome = history.rows[row].outcome[0];
            let miss = |probability: &f64| (probability - f64::from(low < outcome && outcome <= high)).abs();
            let stand_in = |member: usize| {
                let others: Vec<f64> = self.peers.iter().filter_map(own).collect();
                let worst = others.iter().copied().max_by(|a, b| miss(a).total_cmp(&miss(b)));
                worst.filter(|_| matches!(entry(member), Entry::Failed(_))).unwrap_or_else(|| numeric::mean(&others))
            };
            Ok(self.members.iter().map(|member| own(member).unwrap_or_else(|| stand_in(*member))).collect::<Vec<_>>())
        };
        Ok(Matrix::new(runtime::in_order(self.rows.par_iter().map(row))?.concat(), self.members.len()))
    }
}
