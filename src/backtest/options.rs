//! What a backtest forecasts, and from which origins.

use std::ops::RangeInclusive;
use std::sync::Arc;

use super::{Cache, Release};
use crate::data::Period;
use crate::error::{bail, ensure};
use crate::model::check_horizon;
use crate::{Result, numeric};

/// The settings of a [`backtest`](super::backtest). Start from [`Options::new`] and set the fields you need.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// The columns forecast; several are scored jointly.
    pub targets: Vec<String>,
    /// Steps ahead; 1 by default.
    pub horizons: Vec<usize>,
    /// The first date forecast, at every horizon. Without it or `first_origin`, the first fit has half of the data.
    pub from: Option<Period>,
    /// The last date forecast. Without it the backtest runs on to the latest origin.
    pub to: Option<Period>,
    /// The first origin, in place of `from`.
    pub first_origin: Option<Period>,
    /// The first release by default.
    pub release: Release,
    /// Whether models that can do so condition on observations that are already out for periods after the origin.
    pub ragged: bool,
    /// Makes each forecast this many days after its origin's last day, from all that was out by then.
    pub day: Option<i64>,
    /// The seed from which every fit's random stream derives.
    pub seed: u64,
    pub(crate) cache: Option<Arc<Cache>>,
}

impl Options {
    /// One-step forecasts of these targets.
    pub fn new<S: AsRef<str>>(targets: &[S]) -> Self {
        let targets = targets.iter().map(|target| target.as_ref().to_owned()).collect();
        let seed = numeric::random::DEFAULT_SEED;
        Self {
            targets,
            horizons: vec![1],
            from: None,
            to: None,
            first_origin: None,
            release: Release::Nth(1),
            ragged: false,
            day: None,
            seed,
            cache: None,
        }
    }
}

/// The origins from which each horizon is forecast.
pub(super) struct Schedule {
    /// The horizons asked for, ascending.
    pub(super) scored: Vec<usize>,
    /// Those, and the horizons between them, which only the latest origin forecasts.
    pub(super) tracks: Vec<(usize, RangeInclusive<Period>)>,
    /// The first origin of a one-step forecast, whether or not that horizon is asked for.
    pub(super) anchor: Period,
}

impl Schedule {
    /// `default_first` is the first origin if the options give none; `latest` is the last period that every target has.
    pub(super) fn new(options: &Options, default_first: Period, latest: Period) -> Result<Self> {
        let mut scored = options.horizons.clone();
        scored.sort_unstable();
        scored.dedup();
        scored.iter().try_for_each(|&horizon| check_horizon(horizon))?;
        let Some(&largest) = scored.last() else { bail!("`horizons` is empty; give at least one, such as [1]") };
        ensure!(
            options.from.is_none() || options.first_origin.is_none(),
            "give `from` (the first date forecast) or `first_origin`, not both"
        );

        let frequency = latest.frequency();
        let (from, to) =
            (options.from.map(|date| date.first_at(frequency)), options.to.map(|date| date.last_at(frequency)));
        if let (Some(from), Some(to)) = (from, to) {
            ensure!(from <= to, "`from` ({from}) is after `to` ({to})");
        }
        let first_origin = options.first_origin.map_or(default_first, |date| date.first_at(frequency));
        let origins = |horizon: usize| {
            let first = from.map_or(first_origin, |from| from - horizon as i64);
            let last = to.map_or(latest, |to| latest.min(to - horizon as i64));
            if scored.contains(&horizon) { first..=last } else { first.max(latest)..=last }
        };
        let tracks: Vec<_> = (1..=largest)
            .map(|horizon| (horizon, origins(horizon)))
            .filter(|(_, origins)| !origins.is_empty())
            .collect();
        for horizon in &scored {
            let first = *origins(*horizon).start();
            ensure!(
                first <= latest,
                "the first origin at horizon {horizon} would be {first}, but the target ends at {latest}"
            );
            ensure!(
                !origins(*horizon).is_empty(),
                "at horizon {horizon} the first date forecast, {}, is after `to`",
                first + *horizon as i64
            );
        }
        Ok(Self { scored, tracks, anchor: from.map_or(first_origin, |from| from - 1) })
    }

    /// The first and last origins at any horizon.
    pub(super) fn span(&self) -> (Period, Period) {
        let first = *self.tracks[0].1.start();
        self.tracks
            .iter()
            .fold((first, first), |(first, last), (_, origins)| (first.min(*origins.start()), last.max(*origins.end())))
    }

    pub(super) fn largest(&self) -> usize {
        self.scored[self.scored.len() - 1]
    }

    pub(super) fn horizons_at(&self, origin: Period) -> Vec<usize> {
        self.tracks.iter().filter(|(_, origins)| origins.contains(&origin)).map(|track| track.0).collect()
    }
}
