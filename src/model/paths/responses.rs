//! A VAR's responses to recursively ordered shocks, read from the loadings of its paths.

use super::gaussian::check_length;
use crate::Result;
use crate::error::ensure;
use crate::model::{Fit, check_horizon};

impl Fit {
    /// A posterior quantile of a variable's response to a shock of one standard deviation, impact first.
    ///
    /// Shocks are made orthogonal in the order of the variables: one moves only its own and later variables on impact.
    pub(crate) fn impulse_response(&self, shock: &str, variable: &str, periods: usize, level: f64) -> Result<Vec<f64>> {
        let (draws, variables) = (self.fitted.path_count(), self.model.family().variables().len());
        ensure!(
            draws > 0 && self.fitted.has_recursive_shocks(),
            "{} has no recursively ordered shocks; use an AR, VAR, BVAR or FAVAR that iterates and has a constant \
             variance",
            self.model.name()
        );
        check_horizon(periods)?;
        check_length(periods, variables)?;
        ensure!(level > 0.0 && level < 1.0, "a quantile's level must lie between 0 and 1 (0.16 for 16%), not {level}");
        let (shock, variable) = (self.model.positions(&[shock])?[0], self.model.positions(&[variable])?[0]);
        let mut responses = vec![Vec::new(); periods];
        for draw in 0..draws {
            crate::runtime::check_interrupt()?;
            let loading = self.fitted.path(draw, periods)?.loading;
            for (period, draws) in responses.iter_mut().enumerate() {
                draws.push(loading[(period * variables + variable, shock)]);
            }
        }
        let quantile = |mut draws: Vec<f64>| {
            let rank = (level * draws.len() as f64) as usize;
            *draws.select_nth_unstable_by(rank, f64::total_cmp).1
        };
        Ok(responses.into_iter().map(quantile).collect())
    }
}
