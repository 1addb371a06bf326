//! The joint law of a forecast over all its horizons.
//!
//! Paths are a mixture of normal paths whose rows each pass through a monotone function, a warp. A fit gives a normal
//! path for each posterior draw, a copula gives one, and a pool mixes its members'. Warps give the rows the marginals
//! that are scored. Conditions and tilts act on the normal paths, which are recomputed when needed, never stored.

mod autoregression;
mod conditions;
mod copula;
mod curves;
mod gaussian;
mod law;
mod marginals;
mod matching;
mod responses;
mod simulation;
mod strand;
mod table;
mod tabulation;
mod tilting;
mod warp;

pub(crate) use copula::PastErrors;
pub(crate) use gaussian::check_length;
pub(super) use gaussian::{Condition, Sum};
pub(crate) use law::Paths;
pub(super) use matching::member_draws;
pub(super) use table::Table;
pub(super) use tilting::Moments;
pub(super) use warp::Stage;
