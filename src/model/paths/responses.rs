//! A VAR's responses to recursively ordered shocks, read from the loadings of its paths.

use super::Paths;
use crate::Result;
use crate::error::{bail, ensure};
use crate::model::{Fit, check_horizon};

impl Fit {
    /// A posterior quantile of a variable's response to a shock of one standard deviation, impact first.
    ///
    /// Shocks are made orthogonal in the order of the variables: one moves only its own and later variables on impact.
    pub(crate) fn impulse_response(&self, shock: &str, variable: &str, periods: usize, level: f64) -> Result<Vec<f64>> {
        let Some(paths) = Paths::of(self).filter(|_| self.fitted.has_recursive_shocks()) else {
            bail!(
                "{} has no recursively ordered shocks; use an AR, VAR, BVAR or FAVAR that iterates and has a constant variance",
                self.model.name()
            )
        };
        check_horizon(periods)?;
        ensure!(level > 0.0 && level < 1.0, "a quantile's level must lie between 0 and 1 (0.16 for 16%), not {level}");
        let (shock, variable) = (self.model.positions(&[shock])?[0], self.model.positions(&[variable])?[0]);
        let mut responses = vec![Vec::new(); periods];
        for (draw, _) in paths.draws() {
            let loading = paths.path(draw, periods)?.0.loading;
            for (period, draws) in responses.iter_mut().enumerate() {
                draws.push(loading[(period * paths.variables + variable, shock)]);
            }
        }
        let quantile = |mut draws: Vec<f64>| {
            let rank = (level * draws.len() as f64) as usize;
            *draws.select_nth_unstable_by(rank, f64::total_cmp).1
        };
        Ok(responses.into_iter().map(quantile).collect())
    }
}
