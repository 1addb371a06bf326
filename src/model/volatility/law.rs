//! The errors that a model is given.

use super::shocks::{Tails, Variance};
use crate::model::chain::Chain;

/// The law of a model's shocks, and the chain that samples it.
#[derive(Clone, Copy, Debug)]
pub(super) struct ErrorLaw {
    pub(super) variance: Variance,
    pub(super) tails: Tails,
    pub(super) chain: Chain,
}

impl ErrorLaw {
    /// What these add to a model's name.
    pub(super) fn description(&self, usual: Chain) -> String {
        let volatility = if self.variance == Variance::Stationary { " SV" } else { "" };
        let tails = match self.tails {
            Tails::Normal => String::new(),
            Tails::Student(None) => " t".to_owned(),
            Tails::Student(Some(df)) => format!(" t({df})"),
        };
        let Chain { iterations, burn_in } = self.chain;
        let chain =
            if self.chain == usual { String::new() } else { format!(" {iterations} iterations burn_in {burn_in}") };
        format!("{volatility}{tails}{chain}")
    }
}
