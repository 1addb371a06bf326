//! What is checked and settled once the whole file has been read.

use super::{ModelFile, Reader, Stage};
use crate::Result;
use crate::error::{bail, ensure, list};
use crate::model::dsge::calibration::Quantity;
use crate::model::dsge::program::Program;

impl Reader<'_> {
    /// Checks what only the whole file can show.
    pub(super) fn finish(&mut self) -> Result<()> {
        let path = self.path;
        let ModelFile { declared, dynamic, steady, .. } = &mut self.file;
        ensure!(!dynamic.is_empty(), "there is no `model` block");
        let (equations, variables) = (dynamic.len(), declared.variables.len());
        ensure!(equations == variables, "the model has {equations} equations for {variables} endogenous variables");
        ensure!(steady.len() == equations, "each `[static]` equation needs a `[dynamic]` one in its place");
        let stem = path.file_stem().unwrap_or_default().to_string_lossy();
        let helper = path.with_file_name(format!("{stem}_steadystate.m"));
        ensure!(
            !helper.exists(),
            "its steady state is computed by {}, which only MATLAB can run; move those formulas to a \
             `steady_state_model` block, or give `initval` guesses, and remove that file",
            helper.display()
        );
        if self.stage < Stage::Estimated {
            if self.stage == Stage::Building {
                self.fix_solution()?;
            }
            self.file.declared.fault = self.fix_likelihood().err().or(self.fault.take());
        }
        self.finish_trends()?;
        self.finish_values()?;
        if path.with_file_name(format!("{stem}_prior_restrictions.m")).exists() {
            self.note(format!("the prior restrictions in {stem}_prior_restrictions.m need MATLAB and are not imposed"));
        }
        self.notes.extend(self.matlab.summary());
        Ok(())
    }

    fn finish_trends(&mut self) -> Result<()> {
        let ModelFile { declared, graph, .. } = &mut self.file;
        if let Some(&variable) = self.trends.keys().filter(|variable| !declared.observed.contains(variable)).min() {
            bail!("`{}` is in `observation_trends`, but not in `varobs`", declared.variables[variable]);
        }
        let zero = graph.number(0.0);
        let slopes: Vec<_> =
            declared.observed.iter().map(|variable| *self.trends.get(variable).unwrap_or(&zero)).collect();
        declared.trends = (!self.trends.is_empty()).then(|| Program::new(graph, &slopes));
        Ok(())
    }

    /// Settles the estimated parameters, and leaves the values of the first solution in force.
    fn finish_values(&mut self) -> Result<()> {
        let mode = self.mode_file.as_ref().map(|name| self.mode_values(name)).transpose();
        let mode = mode.unwrap_or_else(|error| {
            self.file.declared.fault.get_or_insert(error);
            None
        });
        if let (Some(name), Some(None)) = (&self.mode_file, &mode) {
            self.note(format!("the `mode_file` {name} is not found, so the search starts from the file's values"));
        }
        let (mode, declared) = (mode.flatten(), &mut self.file.declared);
        self.reads_files |= mode.is_some();
        for (i, entry) in declared.estimated.iter_mut().enumerate() {
            if let Some(saved) = mode.as_ref().map(|mode| mode[i]).filter(|value| value.is_finite()) {
                entry.start = saved;
                declared.calibration.set(entry.quantity, saved);
            }
            if let (Some(prior), Some(tail)) = (&mut entry.prior, self.prior_tail) {
                prior.truncate(tail);
            }
            let unset = !declared.calibration.has(entry.quantity);
            entry.settle(if unset { f64::NAN } else { declared.calibration.get(entry.quantity) })?;
            if let Some(variable) = entry.measured().find(|variable| !declared.observed.contains(variable)) {
                bail!("`{}` is estimated, but `{}` is not in `varobs`", entry.name, declared.variables[variable]);
            }
            if unset {
                declared.calibration.set(entry.quantity, entry.start);
            }
        }
        let Some(mut first) = self.simulated.take() else { return Ok(()) };
        first.calibration.parameters.resize(declared.parameters.len(), f64::NAN);
        first.initial.resize(declared.variables.len(), 0.0);
        first.exogenous.resize(declared.shocks.len(), 0.0);
        // In `stoch_simul` a shock with no value is switched off.
        let mut borrowed = Vec::new();
        for entry in declared.estimated.iter().filter(|entry| matches!(entry.quantity, Quantity::Parameter(_))) {
            if !first.calibration.has(entry.quantity) {
                first.calibration.set(entry.quantity, entry.start);
                borrowed.push(entry.name.clone());
            }
        }
        let last = std::mem::replace(&mut declared.calibration, first.calibration);
        declared.at_estimation = (self.stage == Stage::Estimated).then_some(last);
        (declared.initial, declared.exogenous, declared.unassigned) =
            (first.initial, first.exogenous, first.unassigned);
        if !borrowed.is_empty() {
            self.note(format!(
                "where the file assigns no value, as to {}, the starting value stands in",
                list(&borrowed)
            ));
        }
        Ok(())
    }
}
