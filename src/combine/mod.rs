//! Pooling forecasters: what a weighting rule sees, how it is applied, and the weight optimisers.

mod by_density;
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

pub(crate) use by_density::DensityRule;
pub(crate) use history::Measure;
pub use matrix::Matrix;
pub use past::Past;
pub use pooling::{Options, Pool, Rule};
