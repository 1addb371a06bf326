//! Density forecasting: estimate models, backtest them on real-time data, pool their densities and test the result.

mod chart;
mod cli;
mod error;
mod kernel;
mod limits;
mod message;
mod numeric;
mod repl;
mod runtime;
mod script;
mod windows;

pub mod backtest;
pub mod combine;
pub mod data;
pub mod density;
pub mod evaluate;
pub mod model;

#[doc(hidden)]
pub use cli::main as run_command_line;
pub use error::{Error, Result};
pub use message::ErrorKind;
pub use numeric::random::Stream;
pub use runtime::on_warning;
