//! Paths given some of their values.
//!
//! Every shock may move to meet the conditions (Waggoner and Zha 1999). They are also evidence on the parameters, so
//! each draw is weighted by its density of them.

use super::gaussian::Condition;
use super::law::Paths;
use super::strand::{Operation, Strand};
use crate::Result;
use crate::error::ensure;
use crate::numeric::log_sum_exp;

impl Strand {
    /// The strand given these values, and ln of each draw's density of them. None if its warps cannot give them.
    fn given(&self, conditions: &[Condition], variables: usize) -> Result<Option<(Self, Vec<f64>)>> {
        let is_affine = conditions.iter().all(|condition| self.warps[condition.row].as_affine().is_some());
        let outlines = if is_affine { Vec::new() } else { self.outlines()? };
        let (mut normal, mut log_slope) = (Vec::new(), 0.0);
        for &Condition { row, value } in conditions {
            let outline = outlines.get(row).copied().unwrap_or_default();
            let Some((value, slope)) = self.warps[row].inverse(value, outline) else { return Ok(None) };
            normal.push(Condition { row, value });
            log_slope += slope;
        }
        let log_density = |draw: usize| Ok(self.path(draw)?.impose(&normal, variables)? - log_slope);
        let log_densities = self.draws.iter().map(|draw| log_density(draw.index)).collect::<Result<_>>()?;
        Ok(Some((self.then(Operation::Conditions(normal.into(), variables)), log_densities)))
    }
}

impl Paths {
    /// The paths given these values, and ln of their density apart from a constant for each value.
    pub(crate) fn given(&self, conditions: &[Condition]) -> Result<(Self, f64)> {
        let mut strands = Vec::new();
        for strand in self.settled()?.strands {
            strands.extend(strand.given(conditions, self.variables)?);
        }
        ensure!(!strands.is_empty(), "the conditions lie beyond a floor or a ceiling of the forecast");
        let log_density = log_sum_exp(Self::log_weights(&strands));
        ensure!(log_density.is_finite(), "the conditions are too far out to have any density");
        Ok((Self::reweighted(self.variables, strands), log_density))
    }
}
