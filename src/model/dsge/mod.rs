//! DSGE models from Dynare `.mod` files: read, solved at first order, filtered and estimated.

mod calibration;
mod estimate;
mod file;
mod filter;
mod fit;
mod graph;
mod macros;
mod options;
mod prior;
mod scanner;
mod solve;
#[cfg(test)]
mod tests;

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;

use self::calibration::{Calibration, Noise, Quantity};
use self::file::{ModelFile, Symbol};
use self::filter::{Observables, ReducedForm};
pub(crate) use self::fit::DsgeFit;
pub(crate) use self::options::DsgeOptions;
use self::options::Method;
use self::solve::Equations;
use super::{Cost, Family, Fitted, Modifier, Request, Settings};
use crate::data::{Cell, Frame, Period, Table};
use crate::error::{Context, bail, ensure};
use crate::{Error, Result, limits, runtime};

/// A model file, compiled, with the options for estimating it.
#[derive(Clone)]
pub(crate) struct Dsge {
    equations: Arc<Equations>,
    /// The file's name without its folder or extension.
    stem: String,
    /// The names in `varobs`.
    observed: Vec<String>,
    calibration: Calibration,
    /// What `calibrated` has changed.
    changes: BTreeMap<String, f64>,
    options: DsgeOptions,
}

impl Dsge {
    pub(crate) fn read(path: &Path, options: DsgeOptions) -> Result<Self> {
        Self::parse(&macros::read(path)?, path, options)
    }

    /// From the text of the file at `path`.
    pub(crate) fn parse(text: &str, path: &Path, mut options: DsgeOptions) -> Result<Self> {
        options.check()?;
        let equations = Equations::new(ModelFile::parse(text, path)?)?;
        let declared = &equations.declared;
        options.demean.get_or_insert(declared.demean);
        Ok(Self {
            stem: path.file_stem().unwrap_or_default().to_string_lossy().into_owned(),
            observed: declared.observed.iter().map(|&i| declared.variables[i].clone()).collect(),
            calibration: declared.calibration.clone(),
            changes: BTreeMap::new(),
            equations: Arc::new(equations),
            options,
        })
    }

    fn estimates(&self) -> bool {
        self.options.estimate != Method::None && !self.equations.declared.estimated.is_empty()
    }

    /// Says in an error which file it is about.
    fn in_file<T>(&self, work: impl FnOnce(&Equations) -> Result<T>) -> Result<T> {
        work(&self.equations).context(|| &self.equations.declared.path)
    }

    /// The same model with other values for parameters, for `stderr e` or for `corr a, b`.
    pub(crate) fn calibrated(&self, values: &[(String, f64)]) -> Result<Self> {
        let mut model = self.clone();
        for (name, value) in values {
            let quantity = self.in_file(|_| self.quantity(name))?;
            match quantity {
                _ if !value.is_finite() => bail!("`{name}` must be a finite number, not {value}"),
                Quantity::Deviation(_) if *value < 0.0 => bail!("`{name}` cannot be negative"),
                Quantity::Correlation(..) if value.abs() > 1.0 => bail!("`{name}` must be between -1 and 1"),
                _ => model.calibration.set(quantity, *value),
            }
            model.changes.insert(name.clone(), *value);
        }
        Ok(model)
    }

    fn quantity(&self, name: &str) -> Result<Quantity> {
        let declared = &self.equations.declared;
        if let Some(source) = name.strip_prefix("stderr ") {
            return declared.noise(source.trim()).map(Quantity::Deviation);
        }
        if let Some((first, second)) = name.strip_prefix("corr ").and_then(|pair| pair.split_once(',')) {
            return declared.pair(first.trim(), second.trim()).map(|(a, b)| Quantity::Correlation(a, b));
        }
        let Some(&symbol) = declared.symbols.get(name) else {
            return Err(Error::unknown("parameter", name, &declared.parameters));
        };
        let Symbol::Parameter(i) = symbol else {
            bail!("`{name}` is not a parameter; its standard deviation is called \"stderr {name}\"")
        };
        ensure!(
            !self.equations.derives(i),
            "`{name}` is computed in `steady_state_model`; change what it follows from"
        );
        if !self.equations.reads(i) {
            runtime::warn(format!(
                "`{name}` is in no equation, so changing it has no effect: assignments and `shocks` blocks are \
                 evaluated once, when the file is read"
            ));
        }
        Ok(Quantity::Parameter(i))
    }

    pub(crate) fn steady_state(&self, variable: &str) -> Result<f64> {
        self.in_file(|model| {
            let variable = model.declared.variable(variable)?;
            Ok(model.linearise(&self.calibration.parameters, None)?.steady[variable])
        })
    }

    /// The unconditional variance, without measurement error.
    pub(crate) fn variance(&self, variable: &str) -> Result<f64> {
        self.in_file(|model| model.variance(&self.calibration, model.declared.variable(variable)?))
    }

    /// Each variable's response to a shock of one standard deviation, impact first.
    pub(crate) fn impulse_responses(&self, shock: &str, variables: &[String], periods: usize) -> Result<Vec<Vec<f64>>> {
        let most = limits::PERIODS.min(limits::SAMPLE / variables.len().max(1));
        ensure!((1..=most).contains(&periods), "an impulse response takes 1 to {most} periods, not {periods}");
        self.in_file(|model| {
            let Noise::Shock(shock) = model.declared.noise(shock)? else {
                bail!("`{shock}` is a variable; the shock comes first, then the variable")
            };
            let variables: Vec<usize> =
                variables.iter().map(|name| model.declared.variable(name)).collect::<Result<_>>()?;
            model.responses(&self.calibration, shock, &variables, periods)
        })
    }

    /// A row for each period and a column for each variable.
    pub(crate) fn response_table(&self, shock: &str, variables: &[String], periods: usize) -> Result<Table> {
        let paths = self.impulse_responses(shock, variables, periods)?;
        let row = |t: usize| [Cell::from(t)].into_iter().chain(paths.iter().map(|path| path[t].into())).collect();
        let columns = ["period"].into_iter().chain(variables.iter().map(String::as_str));
        Ok(Table::new(
            format!("Responses to one standard deviation of {shock}"),
            columns,
            (0..periods).map(row).collect(),
        ))
    }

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

    /// Whether the model describes the logs of the data it is given.
    fn takes_logs(&self) -> bool {
        self.equations.declared.in_logs && !self.equations.declared.data_in_logs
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
