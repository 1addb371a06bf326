//! One forecaster's forecasts, by horizon and origin.

use std::sync::Arc;

use super::source::Source;
use crate::Result;
use crate::data::Period;
use crate::density::Joint;
use crate::error::bail;
use crate::model::{Criterion, Evidence, Forecast};

/// What a forecaster did at one origin and horizon.
#[derive(Clone, Debug)]
pub(crate) enum Entry {
    Absent,
    /// With the reason.
    Failed(Arc<str>),
    Made(Joint),
}

impl Entry {
    #[inline]
    pub(crate) fn joint(&self) -> Option<&Joint> {
        if let Self::Made(joint) = self { Some(joint) } else { None }
    }
}

/// Forecasts at one horizon from consecutive origins.
#[derive(Clone, Debug)]
pub(crate) struct Track {
    pub(crate) horizon: usize,
    pub(crate) first_origin: Period,
    pub(crate) entries: Vec<Entry>,
    /// One for each entry and target, or none at all.
    pub(crate) criteria: Vec<Criterion>,
    /// For a pool, one for each entry and member; zero where the member took no part.
    pub(crate) weights: Vec<f64>,
}

impl Track {
    pub(crate) fn new(horizon: usize, first_origin: Period, entries: Vec<Entry>) -> Self {
        Self { horizon, first_origin, entries, criteria: Vec::new(), weights: Vec::new() }
    }

    #[inline]
    pub(crate) fn position(&self, origin: Period) -> Option<usize> {
        usize::try_from(origin - self.first_origin).ok().filter(|&position| position < self.entries.len())
    }

    #[inline]
    pub(crate) fn entry(&self, origin: Period) -> &Entry {
        self.position(origin).map_or(&Entry::Absent, |position| &self.entries[position])
    }

    /// The date that the first entry forecasts.
    pub(crate) fn first_date(&self) -> Period {
        self.first_origin + self.horizon as i64
    }

    /// The forecasts made, each with the date it is for.
    pub(crate) fn forecasts(&self) -> impl DoubleEndedIterator<Item = (Period, &Joint)> {
        self.entries
            .iter()
            .enumerate()
            .filter_map(|(position, entry)| Some((self.first_date() + position as i64, entry.joint()?)))
    }
}

/// How a forecaster that was made from others makes its forecast at an origin again.
pub(crate) trait Recipe: Send + Sync {
    fn forecast(&self, origin: Period) -> Result<Forecast>;

    /// Whether any model beneath it can be fitted again.
    fn has_models(&self) -> bool;

    /// The forecasters that it was made from.
    fn parts(&self) -> &[Forecaster];
}

/// A model, a pool, or forecasts made elsewhere.
#[derive(Clone)]
pub(crate) struct Forecaster {
    pub(crate) name: Arc<str>,
    /// By ascending horizon.
    pub(crate) tracks: Arc<[Track]>,
    /// A pool's members; empty for anything else.
    pub(crate) members: Arc<[Arc<str>]>,
    pub(crate) source: Option<Arc<Source>>,
    pub(crate) recipe: Option<Arc<dyn Recipe>>,
    /// Whether its criteria are of a regression for each horizon, not of the one-step one; none if that is not known.
    pub(crate) direct: Option<bool>,
}

impl Forecaster {
    pub(crate) fn new(name: &str, tracks: Vec<Track>) -> Self {
        Self {
            name: name.into(),
            tracks: tracks.into(),
            members: Arc::default(),
            source: None,
            recipe: None,
            direct: None,
        }
    }

    #[inline]
    pub(crate) fn track(&self, horizon: usize) -> Option<&Track> {
        self.tracks.iter().find(|track| track.horizon == horizon)
    }

    pub(crate) fn last_horizon(&self) -> usize {
        self.tracks.last().map_or(0, |track| track.horizon)
    }

    /// The origins at which it made any forecast.
    pub(crate) fn origins(&self) -> std::collections::BTreeSet<Period> {
        self.tracks.iter().flat_map(|track| track.forecasts().map(|(date, _)| date - track.horizon as i64)).collect()
    }

    /// Whether it can forecast horizons that it did not store.
    pub(crate) fn has_models(&self) -> bool {
        self.recipe.as_ref().map_or(self.source.is_some(), |recipe| recipe.has_models())
    }

    pub(crate) fn with_tracks(&self, tracks: Vec<Track>) -> Self {
        Self { tracks: tracks.into(), ..self.clone() }
    }

    /// The marginal likelihood of the target's equation at an origin, on the rows from `since`.
    pub(crate) fn evidence(&self, target: &str, origin: Period, since: Option<Period>) -> Result<Evidence> {
        let Some(source) = &self.source else {
            bail!("only a model backtested in this run has one, not a pool or forecasts read from a file")
        };
        source.evidence(target, origin, since)
    }

    /// The criterion of the target's one-step regression at an origin, from the record or else from a new fit.
    pub(crate) fn one_step_criterion(&self, target: &str, origin: Period) -> Result<Option<Criterion>> {
        let recorded = self.track(1).and_then(|track| track.criteria.get(track.position(origin)?).copied());
        match (recorded, &self.source) {
            (None, Some(source)) => Ok(source.fit(origin)?.fitted.criterion(source.model.positions(&[target])?[0], 1)),
            _ => Ok(recorded),
        }
    }
}
