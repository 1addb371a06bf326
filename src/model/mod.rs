//! Model specifications, their fits and their forecasts.
//!
//! A family (a file or folder here) implements [`Family`] and [`Fitted`]; [`Model`] adds the modifiers they share.

mod arima;
mod bridge;
mod bvar;
mod chain;
mod custom;
pub(crate) mod design;
mod dfm;
pub(crate) mod discounted;
pub(crate) mod dsge;
mod estimates;
mod family;
mod favar;
mod fit;
mod forecast;
pub(crate) mod least_squares;
mod news;
mod paths;
mod quantile;
mod random_walk;
pub(crate) mod regression;
mod settings;
mod specification;
pub(crate) mod structural;
mod surprise;
mod timeline;
pub(crate) mod var_process;
mod volatility;
mod yearly_rate;

pub use arima::ArimaOptions;
pub use bridge::{Aggregate, BridgeOptions, MidasOptions};
pub use bvar::{BvarOptions, BvarPrior};
pub use dfm::{DfmErrors, DfmOptions};
pub(crate) use family::{
    Cost, Criterion, Emit, Evidence, Family, Fitted, Frequencies, GaussianPath, LinearForm, Recursion, Request, Run,
    Sweep, Visit,
};
pub use fit::Fit;
pub(crate) use fit::check_horizon;
pub use forecast::Forecast;
pub(crate) use forecast::{
    Aim, Assumption, Basis, Change, PathEvent, Pooled, Pooling, Update, Wanted, dependence_note,
};
pub(crate) use paths::{PastErrors, Paths};
pub use settings::Predictive;
pub(crate) use settings::{Modifier, Settings};
pub use specification::Model;
pub(crate) use surprise::Surprise;
pub(crate) use timeline::{Timeline, TimelineOptions};
