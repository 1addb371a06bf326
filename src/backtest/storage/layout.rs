//! The stored Backtest, as `docs/formats.md` describes it.
//!
//! These types are the format: postcard writes their fields in order, without names. They must not change, except that
//! a new variant may be added at the end of an enum, and a new part after the last, along with a higher version number.

use std::borrow::Cow;

use serde::{Deserialize, Serialize};

#[derive(Serialize, Deserialize)]
pub(super) struct Record<'a> {
    /// 0 to 3: years, halves, quarters, months. 4: days. 5 to 11: weeks that end on Monday to Sunday.
    pub(super) frequency: u8,
    pub(super) horizons: Vec<u32>,
    pub(super) targets: Vec<Target<'a>>,
    pub(super) as_of: Series<'a>,
    /// Each refers only to those before it.
    pub(super) densities: Vec<Density<'a>>,
    pub(super) forecasters: Vec<StoredForecaster<'a>>,
}

/// What follows the record from version 2. A file of version 1 has the default.
#[derive(Default, Serialize, Deserialize)]
pub(super) struct Additions {
    /// The days after its origin's last on which each forecast was made.
    pub(super) day: Option<i64>,
    /// For each forecaster, whether its fits are of regressions for each horizon, if that is known.
    pub(super) direct: Vec<Option<bool>>,
}

/// Periods after the one that contains 1 January 1970.
pub(super) type Date = i32;

/// A position in `Record::densities`.
pub(super) type Index = u32;

#[derive(Serialize, Deserialize)]
pub(super) struct Series<'a> {
    pub(super) start: Date,
    pub(super) values: Cow<'a, [f64]>,
}

#[derive(Serialize, Deserialize)]
pub(super) struct Target<'a> {
    pub(super) name: String,
    pub(super) history: Series<'a>,
    pub(super) evaluated: Series<'a>,
    pub(super) seen: Series<'a>,
    pub(super) released: Series<'a>,
}

#[derive(Serialize, Deserialize)]
pub(super) enum Density<'a> {
    Student {
        location: f64,
        scale: f64,
        df: f64,
    },
    SplitNormal {
        mode: f64,
        sd_below: f64,
        sd_above: f64,
    },
    Draws {
        df: f64,
        locations: Cow<'a, [f64]>,
        scales: Cow<'a, [f64]>,
        weights: Option<Cow<'a, [f64]>>,
    },
    Piecewise {
        points: Cow<'a, [f64]>,
        levels: Cow<'a, [f64]>,
        curved: bool,
        tails: (f64, f64),
    },
    LinearPool(Vec<(f64, Index)>),
    LogPool(Vec<(f64, Index)>),
    QuantilePool(Vec<(f64, Index)>),
    Recalibrated {
        base: Index,
        a: f64,
        b: f64,
    },
    JointDraws {
        dimension: u32,
        df: f64,
        means: Cow<'a, [f64]>,
        scales: Cow<'a, [f64]>,
        weights: Option<Cow<'a, [f64]>>,
    },
    // From version 2.
    Clamped {
        base: Index,
        low: f64,
        high: f64,
    },
    Exponential {
        base: Index,
        shift: f64,
        scale: f64,
    },
    TrimmedPool {
        members: Vec<(f64, Index)>,
        trim: f64,
    },
    Remapped {
        base: Index,
        marginals: Vec<Option<Index>>,
    },
}

#[derive(Serialize, Deserialize)]
pub(super) struct StoredForecaster<'a> {
    pub(super) name: String,
    pub(super) members: Vec<String>,
    pub(super) tracks: Vec<StoredTrack<'a>>,
}

#[derive(Serialize, Deserialize)]
pub(super) struct StoredTrack<'a> {
    pub(super) horizon: u32,
    pub(super) first_origin: Date,
    pub(super) entries: Vec<StoredEntry>,
    /// A residual sum of squares, rows and regressors for each entry and target, or none.
    pub(super) criteria: Vec<(f64, u32, u32)>,
    pub(super) weights: Cow<'a, [f64]>,
}

#[derive(Serialize, Deserialize)]
pub(super) enum StoredEntry {
    Absent,
    Failed(String),
    Made(Index),
}
