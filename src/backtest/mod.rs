//! Refitting models at every origin, and the record of their forecasts and outcomes.

mod cache;
mod cached;
mod forecasts;
mod forms;
mod information;
mod job;
mod mapped;
mod measures;
mod options;
mod outcomes;
mod outside;
mod pits;
mod record;
mod report;
mod run;
mod source;
mod storage;
mod tidy;
mod track;

pub(crate) use cache::{Cache, Shard};
pub(crate) use measures::point_error;
pub use options::Options;
pub(crate) use outcomes::Outcomes;
pub use outcomes::Release;
pub use outside::{OutsideOptions, read_forecasts};
pub(crate) use pits::{pits_at, share_of_jump};
pub use record::Backtest;
pub use run::backtest;
pub(crate) use tidy::Summary;
pub(crate) use track::{Entry, Forecaster, Recipe, Track};
