//! The best linear pool by a criterion: turns a Past into the numbers that an optimiser needs.

use super::optimise::{PitCriterion, log_score_weights, pit_weights};
use super::{Measure, Past, crps};
use crate::{Error, Result};

const CRITERIA: [&str; 5] = ["log_score", "crps", "anderson_darling", "cramer_von_mises", "kolmogorov_smirnov"];

impl Past {
    /// The weights of the linear pool that would have done best over the rows, by `"log_score"`, `"crps"`,
    /// `"anderson_darling"`, `"cramer_von_mises"` or `"kolmogorov_smirnov"`. Without rows they are equal.
    pub fn optimal_weights(&self, criterion: &str) -> Result<Vec<f64>> {
        let (rows, members) = self.shape();
        let by_pits = |criterion| {
            pit_weights(
                self.matrix(Measure::Pit)?.values(),
                self.matrix(Measure::Survival)?.values(),
                members,
                criterion,
            )
        };
        match criterion {
            _ if !CRITERIA.contains(&criterion) => Err(Error::unknown("criterion", criterion, CRITERIA)),
            _ if rows == 0 || members == 1 => Ok(vec![1.0 / members as f64; members]),
            "log_score" => {
                let mut densities = Vec::with_capacity(rows * members);
                for scores in self.log_scores()?.rows() {
                    let best = scores.iter().copied().fold(f64::NEG_INFINITY, f64::max);
                    densities
                        .extend(scores.iter().map(|&score| if score == best { 1.0 } else { (score - best).exp() }));
                }
                log_score_weights(&densities, members)
            }
            "crps" => crps::crps_weights(self),
            "anderson_darling" => by_pits(PitCriterion::AndersonDarling),
            "cramer_von_mises" => by_pits(PitCriterion::CramerVonMises),
            _ => by_pits(PitCriterion::KolmogorovSmirnov),
        }
    }
}
