//! What one forecaster said at one origin, and the verbs that make one forecast from another.
//!
//! A [`Forecast`] works out its densities and its paths from a `Basis` (a fit, a pool, or a verb on another forecast)
//! when they are first asked for. A verb that needs no paths so costs no refit and no simulation.

mod assumptions;
mod basis;
mod changes;
mod densities;
mod events;
mod filters;
mod fitted;
mod pointwise;
mod pooled;
mod revision;
mod selection;
#[cfg(test)]
mod tests;
mod tilts;
mod verb;

pub use basis::Forecast;
pub(crate) use basis::{Assumption, Basis, Pooled, Pooling, Update};
pub(crate) use changes::Change;
pub(crate) use events::PathEvent;
pub(crate) use fitted::dependence_note;
pub(crate) use tilts::{Aim, Wanted};
