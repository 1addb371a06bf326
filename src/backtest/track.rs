//! One forecaster's forecasts, by horizon and origin.

use std::sync::Arc;

use super::information::Information;
use crate::Result;
use crate::data::{Frame, Period};
use crate::density::Joint;
use crate::error::bail;
use crate::model::{Criterion, Evidence, Model};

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

/// What a model's forecasts were made from, kept to work out its evidence when a rule asks for it.
pub(crate) struct Source {
    pub(super) model: Model,
    pub(super) inputs: Frame,
    pub(super) information: Arc<Information>,
    pub(super) seed: u64,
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
}

impl Forecaster {
    pub(crate) fn new(name: &str, tracks: Vec<Track>) -> Self {
        Self { name: name.into(), tracks: tracks.into(), members: Arc::default(), source: None }
    }

    #[inline]
    pub(crate) fn track(&self, horizon: usize) -> Option<&Track> {
        self.tracks.iter().find(|track| track.horizon == horizon)
    }

    pub(crate) fn with_tracks(&self, tracks: Vec<Track>) -> Self {
        Self { tracks: tracks.into(), ..self.clone() }
    }

    /// The marginal likelihood of the target's equation at an origin, on the rows from `since`.
    pub(crate) fn evidence(&self, target: &str, origin: Period, since: Option<Period>) -> Result<Evidence> {
        let Some(source) = &self.source else {
            bail!("only a model backtested in this run has one, not a pool or forecasts read from a file")
        };
        let (model, data) = (&source.model, source.information.at(origin).known(&source.inputs));
        model.family().target_evidence(
            &model.request(&data, origin, source.seed),
            model.positions(&[target])?[0],
            since,
        )
    }
}
