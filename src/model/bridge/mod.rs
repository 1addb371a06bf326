//! Bridge and MIDAS regressions of a target on indicators of a higher frequency.
//!
//! Both regress the target on weighted sums of each indicator's latest values (`terms`), and differ only in those
//! weights. Values that are not out are forecast (`process`, `outlook`), and their errors add to the target's.

mod equation;
mod family;
mod fitted;
mod indicator;
mod options;
mod outlook;
mod process;
mod terms;
#[cfg(test)]
mod tests;

pub use options::{Aggregate, BridgeOptions, MidasOptions};
