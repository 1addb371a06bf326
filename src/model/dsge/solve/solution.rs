//! The one stable solution of a model, or the reason that it has none.

use super::{Equations, Linearised, Solution, doubling, roots};
use crate::Result;
use crate::model::dsge::calibration::Calibration;

impl Equations {
    /// The solution, or None, without the cost of finding out why, if there is not exactly one that is stable.
    pub(in crate::model::dsge) fn try_solve(&self, around: Linearised) -> Option<Solution> {
        Some(Solution { rule: doubling::rule(self, &around.slopes)?, around })
    }

    pub(in crate::model::dsge) fn solve(&self, calibration: &Calibration) -> Result<Solution> {
        let around = self.linearise(&calibration.parameters, None)?;
        match doubling::rule(self, &around.slopes) {
            Some(rule) => Ok(Solution { around, rule }),
            None => crate::runtime::check_interrupt().and(Err(roots::diagnosis(self, &around.slopes))),
        }
    }
}
