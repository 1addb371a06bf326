//! What can be chosen about a bridge or MIDAS regression.

use std::str::FromStr;

use crate::{Error, Result};

/// How a bridge equation turns an indicator's months into a quarter.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Aggregate {
    /// The mean of the quarter's months, for an indicator in levels.
    Mean,
    /// The weights 1, 2, 3, 2, 1 on the last five months, which turn monthly growth into that of the quarterly mean.
    Growth,
}

impl FromStr for Aggregate {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        match text {
            "mean" => Ok(Self::Mean),
            "growth" => Ok(Self::Growth),
            _ => Err(Error::unknown("aggregate", text, ["mean", "growth"])),
        }
    }
}

/// The options of [`Model::bridge`](crate::model::Model::bridge). Start from the default and set the fields you need.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct BridgeOptions {
    /// The target's own lags; 1 by default.
    pub lags: usize,
    /// By default, each indicator takes whichever is more correlated with the target.
    pub aggregate: Option<Aggregate>,
    /// Whether coefficients are shrunk and extreme rows count for less, as by default. Otherwise it is least squares.
    pub shrink: bool,
}

impl Default for BridgeOptions {
    fn default() -> Self {
        Self { lags: 1, aggregate: None, shrink: true }
    }
}

/// The options of [`Model::midas`](crate::model::Model::midas). Start from the default and set the fields you need.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct MidasOptions {
    /// The target's own lags; 1 by default.
    pub lags: usize,
    /// How many of the target's periods the indicators' values cover, the current one included; 2 by default.
    pub periods: usize,
    /// The degree of the polynomial on which an indicator's coefficients lie. By default it is 5, which leaves the six
    /// months of two quarters free, or 2 without `shrink`.
    pub degree: Option<usize>,
    /// As for a bridge equation. Higher degrees are shrunk harder.
    pub shrink: bool,
}

impl Default for MidasOptions {
    fn default() -> Self {
        Self { lags: 1, periods: 2, degree: None, shrink: true }
    }
}

/// The weights that either model puts on an indicator's values.
#[derive(Clone, Copy, Debug)]
pub(super) enum Weighting {
    Bridge(Option<Aggregate>),
    Polynomial { periods: usize, degree: usize },
}

/// Either model.
#[derive(Clone, Debug)]
pub(super) struct Specification {
    pub(super) target: String,
    pub(super) indicators: Vec<String>,
    pub(super) lags: usize,
    pub(super) weighting: Weighting,
    pub(super) shrink: bool,
}

impl Specification {
    /// How many of the target's periods one row's indicators reach over.
    pub(super) fn periods(&self) -> usize {
        match self.weighting {
            Weighting::Bridge(Some(Aggregate::Mean)) => 1,
            Weighting::Bridge(_) => 2,
            Weighting::Polynomial { periods, .. } => periods,
        }
    }
}
