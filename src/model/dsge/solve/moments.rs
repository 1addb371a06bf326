//! Impulse responses and unconditional variances of a solved model.

use super::{Equations, Solution};
use crate::error::{bail, ensure};
use crate::model::dsge::calibration::Calibration;
use crate::numeric::kernels::dense::Dense;
use crate::numeric::linear::dot;
use crate::{Result, runtime};

impl Equations {
    /// Row j is every variable's response on impact to the j-th orthogonalised shock, of one standard deviation.
    pub(in crate::model::dsge) fn impulses(&self, calibration: &Calibration, solution: &Solution) -> Result<Dense> {
        let (root, count) = (calibration.root(&self.shocks())?, self.declared.shocks.len());
        let loading = Dense::from_fn(count, self.size, |j, i| solution.rule[(i, self.states.len() + j)]);
        Ok(Dense::from_fn(count, count, |i, j| root[(j, i)]).view().times(&loading))
    }

    /// A path for each of these variables, impact first.
    pub(in crate::model::dsge) fn responses(
        &self,
        calibration: &Calibration,
        shock: usize,
        variables: &[usize],
        periods: usize,
    ) -> Result<Vec<Vec<f64>>> {
        let solution = self.solve(calibration)?;
        let mut now = self.impulses(calibration, &solution)?.row(shock).to_vec();
        let mut paths = vec![Vec::with_capacity(periods); variables.len()];
        for _ in 0..periods {
            runtime::check_interrupt()?;
            paths.iter_mut().zip(variables).for_each(|(path, &i)| path.push(now[i]));
            let states: Vec<f64> = self.states.iter().map(|&i| now[i]).collect();
            now.iter_mut().enumerate().for_each(|(i, value)| *value = dot(solution.rule.row(i), &states));
        }
        ensure!(paths.iter().flatten().all(|value| value.is_finite()), "the responses are too large to compute");
        Ok(paths)
    }

    /// Sums the variable's own squared responses, by doubling, so it exists whenever that variable is stationary,
    /// whatever unit roots the others have.
    pub(in crate::model::dsge) fn variance(&self, calibration: &Calibration, variable: usize) -> Result<f64> {
        let (solution, n) = (self.solve(calibration)?, self.states.len());
        let impulses = self.impulses(calibration, &solution)?;
        let own = solution.rule.select(variable..variable + 1, 0, n);
        let mut power = solution.rule.select(self.states.iter().copied(), 0, n);
        let negligible = 1e-9 * own.largest() + 1e-14 * power.largest();
        let mut squares = own.t().times(&own);
        for _ in 0..26 {
            runtime::check_interrupt()?;
            if own.view().times(&power).largest() <= negligible {
                let first = Dense::from_fn(impulses.rows, n, |j, k| impulses[(j, self.states[k])]);
                let later = first.view().times(&squares);
                let variance = |j: usize| impulses[(j, variable)].powi(2) + dot(first.row(j), later.row(j));
                let total: f64 = (0..impulses.rows).map(variance).sum();
                ensure!(total.is_finite(), "the variance is too large to compute");
                return Ok(total.max(0.0));
            }
            let moved = squares.view().times(&power);
            squares.add_product(1.0, power.t(), &moved);
            power = power.view().times(&power);
        }
        bail!("`{}` has a unit root, so it has no unconditional variance", self.declared.variables[variable])
    }
}
