//! Refitting models at every origin, and the record of their forecasts and outcomes.

mod information;
mod job;
mod measures;
mod options;
mod outcomes;
mod record;
mod run;
mod track;

pub(crate) use measures::point_error;
pub use options::{Options, Release};
pub(crate) use outcomes::Outcomes;
pub use record::Backtest;
pub use run::backtest;
pub(crate) use track::{Entry, Forecaster, Track};
