//! A DSGE model as a family: what it needs of the data, and its likelihood and prior at the calibrated values.

use std::sync::Arc;

use super::calibration::Quantity;
use super::filter::{History, Observables, ReducedForm};
use super::options::Method;
use super::{Dsge, DsgeFit, estimate};
use crate::data::{Frame, Period};
use crate::error::ensure;
use crate::model::{Cost, Family, Fitted, Modifier, Request, Settings};
use crate::{Error, Result, runtime};

impl Dsge {
    /// Works on the sample that the modifiers leave, with the values that the file has at `estimation`.
    fn on_data<T>(
        &self,
        data: &Frame,
        settings: &Settings,
        work: impl FnOnce(&Self, &Observables) -> Result<T>,
    ) -> Result<T> {
        self.check_observed()?;
        self.in_file(|_| {
            data.select(&self.observed)?.require_one_frequency()?;
            let dsge = self.for_data();
            work(&dsge, &Observables::new(&dsge, data, self.last_origin(data, settings)?, settings)?)
        })
    }

    pub(crate) fn log_likelihood(&self, data: &Frame, settings: &Settings) -> Result<f64> {
        self.on_data(data, settings, |Self { equations, calibration, .. }, sample| {
            ReducedForm::new(equations, calibration, &equations.solve(calibration)?, sample, false)?
                .log_likelihood(sample)
        })
    }

    /// Every variable and shock at each date, given the whole sample; or, for a `variable`, what each shock has
    /// contributed to it.
    pub(crate) fn smoothed(&self, data: &Frame, settings: &Settings, variable: Option<&str>) -> Result<Frame> {
        self.on_data(data, settings, |dsge, sample| {
            History::new(&dsge.equations, &dsge.calibration, sample)?.frame(variable)
        })
    }

    pub(crate) fn log_prior(&self) -> f64 {
        let entries = &self.equations.declared.estimated;
        let calibration = self.for_data().calibration;
        let values: Vec<f64> = entries.iter().map(|entry| calibration.get(entry.quantity)).collect();
        estimate::log_prior(entries, &values)
    }

    fn check_observed(&self) -> Result<()> {
        let declared = &self.equations.declared;
        declared.fault.clone().map_or(Ok(()), Err)?;
        ensure!(!self.observed.is_empty(), "{} has no `varobs`, so nothing ties the model to data", declared.path);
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

    fn allows_gaps(&self) -> bool {
        true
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
                entry.prior.is_some() || !self.options.estimate.samples(),
                "a sampler needs a prior for every estimated parameter, and `{name}` has none"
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
        Ok(Arc::new(DsgeFit::new(&self.for_data(), request)?))
    }

    fn cost(&self, _settings: &Settings) -> Cost {
        if self.estimates() { Cost::Costly } else { Cost::Cheap }
    }

    fn refit_every(&self) -> usize {
        if self.estimates() { self.options.every } else { 1 }
    }
}
