//! Pooling forecasters: what a weighting rule sees, how it is applied, and the weight optimisers.

mod crps;
mod gaps;
mod history;
mod matrix;
mod optimal;
mod optimise;
mod past;
mod pooling;
mod recalibrate;
mod remade;

pub(crate) use history::Measure;
pub use matrix::Matrix;
pub use past::Past;
pub use pooling::{Options, Pool, Rule};
