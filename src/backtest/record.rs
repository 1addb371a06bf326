//! The record of forecasts and outcomes, and ways to take part of it.

use std::collections::HashSet;
use std::sync::Arc;

use rayon::prelude::*;

use super::{Entry, Forecaster, Outcomes, Track};
use crate::data::{Frequency, Period};
use crate::density::Joint;
use crate::error::{bail, ensure};
use crate::{Error, Result, runtime};

/// Every forecaster's density at every origin and horizon, with the outcomes. It is immutable and cheap to copy.
#[derive(Clone)]
pub struct Backtest {
    pub(crate) outcomes: Arc<Outcomes>,
    /// The horizons that are scored, ascending. The latest origin may also have those between them.
    pub(crate) horizons: Arc<[usize]>,
    pub(crate) forecasters: Arc<[Forecaster]>,
}

/// Refuses a name that occurs twice.
pub(super) fn check_names<'a>(names: impl Iterator<Item = &'a str>) -> Result<()> {
    let mut seen = HashSet::new();
    for name in names {
        ensure!(
            seen.insert(name),
            advice: "tell them apart with `.named(...)` on a model, or `.renamed(old, new)` on a backtest",
            "two forecasters are called `{name}`"
        );
    }
    ensure!(!seen.is_empty(), "a backtest needs at least one forecaster");
    Ok(())
}

impl Backtest {
    pub(crate) fn new(outcomes: Arc<Outcomes>, horizons: Arc<[usize]>, forecasters: Vec<Forecaster>) -> Result<Self> {
        check_names(forecasters.iter().map(|forecaster| &*forecaster.name))?;
        Ok(Self { outcomes, horizons, forecasters: forecasters.into() })
    }

    pub(crate) fn with_forecasters(&self, forecasters: Vec<Forecaster>) -> Result<Self> {
        Self::new(self.outcomes.clone(), self.horizons.clone(), forecasters)
    }

    /// The forecasters' names, in order.
    pub fn names(&self) -> Vec<&str> {
        self.forecasters.iter().map(|forecaster| &*forecaster.name).collect()
    }

    /// The variables forecast.
    pub fn targets(&self) -> Vec<String> {
        self.outcomes.names()
    }

    /// The horizons that are scored.
    pub fn horizons(&self) -> &[usize] {
        &self.horizons
    }

    pub(crate) fn frequency(&self) -> Frequency {
        self.outcomes.targets[0].history.frequency()
    }

    /// The first and last dates forecast.
    pub(crate) fn span(&self) -> Option<(Period, Period)> {
        let tracks = self.forecasters.iter().flat_map(|forecaster| forecaster.tracks.iter());
        let spans = tracks.filter_map(|track| Some((track.forecasts().next()?.0, track.forecasts().next_back()?.0)));
        spans.reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)))
    }

    pub(crate) fn forecaster(&self, name: &str) -> Result<&Forecaster> {
        self.forecasters
            .iter()
            .find(|forecaster| &*forecaster.name == name)
            .ok_or_else(|| Error::unknown("forecaster", name, self.names()))
    }

    pub(crate) fn check_horizon(&self, horizon: usize) -> Result<()> {
        ensure!(self.horizons.contains(&horizon), "the backtest has the horizons {:?}, not {horizon}", self.horizons);
        Ok(())
    }

    /// One forecaster's forecasts at a scored horizon.
    pub(crate) fn track(&self, name: &str, horizon: usize) -> Result<&Track> {
        let forecaster = self.forecaster(name)?;
        self.check_horizon(horizon)?;
        forecaster.track(horizon).ok_or_else(|| Error::new(format!("`{name}` has no forecasts at horizon {horizon}")))
    }

    /// Refuses a backtest of several targets, where `what` is defined for one.
    pub(crate) fn require_single(&self, what: &str) -> Result<()> {
        let first = &self.outcomes.targets[0].name;
        ensure!(
            self.outcomes.targets.len() == 1,
            advice: "take `.marginal(\"{first}\")` first",
            "{what} needs a single target, and this backtest is joint"
        );
        Ok(())
    }

    /// These forecasters, in this order.
    pub fn select<S: AsRef<str>>(&self, names: &[S]) -> Result<Self> {
        self.with_forecasters(names.iter().map(|name| self.forecaster(name.as_ref()).cloned()).collect::<Result<_>>()?)
    }

    /// The same record with one forecaster under a new name.
    pub fn renamed(&self, old: &str, new: &str) -> Result<Self> {
        self.forecaster(old)?;
        ensure!(!new.trim().is_empty(), "a forecaster's name cannot be empty");
        let rename = |forecaster: &Forecaster| Forecaster {
            name: if &*forecaster.name == old { new.into() } else { forecaster.name.clone() },
            ..forecaster.clone()
        };
        self.with_forecasters(self.forecasters.iter().map(rename).collect())
    }

    /// The forecasters of both records, which must have the same targets and outcomes. Their dates may differ.
    pub fn join(&self, other: &Self) -> Result<Self> {
        if let Some((ours, theirs)) = self.outcomes.day.zip(other.outcomes.day).filter(|days| days.0 != days.1) {
            runtime::warn(format!(
                "one backtest was made on day {ours} and the other on day {theirs}, so they did not see the same data"
            ));
        }
        let outcomes = match self.span().into_iter().chain(other.span()).map(|span| span.0).min() {
            Some(since) if !Arc::ptr_eq(&self.outcomes, &other.outcomes) => {
                Arc::new(self.outcomes.merged(&other.outcomes, since)?)
            }
            _ => self.outcomes.clone(),
        };
        let mut horizons = [&*self.horizons, &*other.horizons].concat();
        horizons.sort_unstable();
        horizons.dedup();
        Self::new(outcomes, horizons.into(), [&*self.forecasters, &*other.forecasters].concat())
    }

    /// Changes every track, in parallel.
    pub(crate) fn map_tracks(&self, change: impl Fn(&Track) -> Result<Track> + Sync) -> Result<Self> {
        let changed = self.forecasters.par_iter().map(|forecaster| {
            runtime::check_interrupt()?;
            Ok(forecaster.with_tracks(forecaster.tracks.iter().map(&change).collect::<Result<_>>()?))
        });
        self.with_forecasters(runtime::in_order(changed)?)
    }

    /// Keeps the forecasts for dates inside a span, or those outside it.
    fn keeping(&self, from: Period, to: Period, inside: bool) -> Result<Self> {
        let dates = from.first_at(self.frequency())..=to.last_at(self.frequency());
        ensure!(!dates.is_empty(), "the dates run backwards, from {from} to {to}");
        let kept = self.map_tracks(|track| {
            let mut track = track.clone();
            let first = track.first_date();
            let dropped = track
                .entries
                .iter_mut()
                .enumerate()
                .filter(|(position, _)| dates.contains(&(first + *position as i64)) != inside);
            dropped.for_each(|(_, entry)| *entry = Entry::Absent);
            Ok(track)
        })?;
        match (kept.span(), self.span()) {
            (None, Some((first, last))) => bail!("that leaves no forecasts: the backtest covers {first} to {last}"),
            _ => Ok(kept),
        }
    }

    /// The forecasts for dates from `from` to `to`.
    pub fn between(&self, from: Period, to: Period) -> Result<Self> {
        self.keeping(from, to, true)
    }

    /// The forecasts for all other dates.
    pub fn excluding(&self, from: Period, to: Period) -> Result<Self> {
        self.keeping(from, to, false)
    }

    pub(super) fn target_position(&self, variable: &str) -> Result<usize> {
        self.outcomes
            .targets
            .iter()
            .position(|target| target.name == variable)
            .ok_or_else(|| Error::unknown("target", variable, self.targets()))
    }

    /// The record of one target of a joint backtest. A pool keeps its weights.
    pub fn marginal(&self, variable: &str) -> Result<Self> {
        let (position, count) = (self.target_position(variable)?, self.outcomes.targets.len());
        let record = self.map_tracks(|track| {
            let marginal = |entry: &Entry| {
                Ok(if let Entry::Made(joint) = entry {
                    Entry::Made(joint.marginal(position)?.into())
                } else {
                    entry.clone()
                })
            };
            let entries = track.entries.iter().map(marginal).collect::<Result<_>>()?;
            let criteria = track.criteria.iter().skip(position).step_by(count).copied().collect();
            Ok(Track {
                criteria,
                weights: track.weights.clone(),
                ..Track::new(track.horizon, track.first_origin, entries)
            })
        })?;
        let outcomes = Outcomes { targets: vec![self.outcomes.targets[position].clone()], ..(*self.outcomes).clone() };
        Ok(Self { outcomes: Arc::new(outcomes), ..record })
    }

    /// One forecaster's density for a date, made `horizon` periods before it.
    pub fn density(&self, name: &str, horizon: usize, date: Period) -> Result<&Joint> {
        let (track, date) = (self.track(name, horizon)?, date.exactly_at(self.frequency())?);
        match (track.entry(date - horizon as i64), track.forecasts().next().zip(track.forecasts().next_back())) {
            (Entry::Made(joint), _) => Ok(joint),
            (Entry::Failed(reason), _) => bail!("`{name}` failed to forecast {date} at horizon {horizon}: {reason}"),
            (Entry::Absent, Some(((first, _), (last, _)))) => {
                bail!("`{name}` has no forecast for {date} at horizon {horizon}; its dates run from {first} to {last}")
            }
            (Entry::Absent, None) => bail!("`{name}` has no forecasts at horizon {horizon}"),
        }
    }
}
