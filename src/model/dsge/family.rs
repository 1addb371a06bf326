//! A DSGE model as a family: what it needs of the data, and its likelihood and prior at the calibrated values.

use std::sync::Arc;

use super::calibration::Quantity;
use super::filter::{Observables, ReducedForm};
use super::options::Method;
use super::{Dsge, DsgeFit, estimate};
use crate::data::{Frame, Period};
use crate::error::ensure;
use crate::model::{Cost, Family, Fitted, Modifier, Request, Settings};
use crate::{Error, Result, runtime};

impl Dsge {
    pub(crate) fn log_likelihood(&self, data: &Frame, settings: &Settings) -> Result<f64> {
        self.in_file(|model| {
            self.check_observed()?;
            data.select(&self.observed)?.require_one_frequency()?;
            let sample = Observables::new(self, data, self.last_origin(data, settings)?, settings)?;
            let solution = model.solve(&self.calibration)?;
            ReducedForm::new(model, &self.calibration, &solution, &sample, false)?.log_likelihood(&sample)
        })
    }

    pub(crate) fn log_prior(&self) -> f64 {
        let entries = &self.equations.declared.estimated;
        let values: Vec<f64> = entries.iter().map(|entry| self.calibration.get(entry.quantity)).collect();
        estimate::log_prior(entries, &values)
    }

    fn check_observed(&self) -> Result<()> {
        let declared = &self.equations.declared;
        ensure!(!self.observed.is_empty(), "the file has no `varobs`, so nothing ties the model to data");
        ensure!(
            declared.in_logs || !declared.estimates_in_logs,
            "`estimation` has the option `loglinear`, but the `stoch_simul` before it does not; give it to both"
        );
        Ok(())
    }
}

impl Family for Dsge {
    fn name(&self) -> String {
        let changes: String = self.changes.iter().map(|(name, value)| format!(", {name} = {value}")).collect();
        format!("DSGE({}{}{changes})", self.stem, self.options)
    }

    fn specification(&self) -> String {
        format!("DSGE({}{}) {:?}", self.equations.declared.digest, self.options, self.changes)
    }

    fn variables(&self) -> &[String] {
        &self.observed
    }

    fn accepts(&self, modifier: Modifier) -> bool {
        matches!(modifier, Modifier::Rolling | Modifier::Since | Modifier::Excluding | Modifier::Draws)
    }

    fn check(&self, _settings: &Settings, _horizon: usize) -> Result<()> {
        self.check_observed()?;
        let entries = &self.equations.declared.estimated;
        if entries.is_empty() && self.options.estimate != Method::None {
            runtime::warn(format!("{} has no `estimated_params`, so its values are used as they are", self.name()));
        }
        for entry in entries.iter().filter(|_| self.estimates()) {
            let name = &entry.name;
            let derived = matches!(entry.quantity, Quantity::Parameter(i) if self.equations.derives(i));
            ensure!(!derived, "`{name}` cannot be estimated, since `steady_state_model` computes it");
            ensure!(
                entry.prior.is_some() || self.options.estimate != Method::Metropolis,
                "Metropolis needs a prior for every estimated parameter, and `{name}` has none"
            );
            if matches!(entry.quantity, Quantity::Parameter(i) if !self.equations.reads(i)) {
                runtime::warn(format!("`{name}` is estimated but is in no equation, so the data say nothing about it"));
            }
            if self.changes.contains_key(name) {
                runtime::warn(format!(
                    "`{name}` is estimated, so a fit does not keep its calibrated value; to keep it, give the option \
                     `estimate: \"none\"` or take it out of `estimated_params`"
                ));
            }
        }
        Ok(())
    }

    /// The filter takes what there is, so the origin is the last period with any value.
    fn last_origin(&self, data: &Frame, _settings: &Settings) -> Result<Period> {
        let ends = self.observed.iter().map(|name| Ok(data.get(name)?.span().map(|span| span.1)));
        let ends: Vec<Option<Period>> = ends.collect::<Result<_>>()?;
        ends.into_iter().flatten().max().ok_or_else(|| Error::new("the observed series have no values"))
    }

    fn fit(&self, request: &Request) -> Result<Arc<dyn Fitted>> {
        Ok(Arc::new(DsgeFit::new(self, request)?))
    }

    fn cost(&self, _settings: &Settings) -> Cost {
        if self.estimates() { Cost::Costly } else { Cost::Cheap }
    }

    fn refit_every(&self) -> usize {
        if self.estimates() { self.options.every } else { 1 }
    }
}
