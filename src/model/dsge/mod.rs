//! DSGE models from Dynare `.mod` files: read, solved at first order, filtered and estimated.

mod calibration;
mod estimate;
mod estimated;
mod family;
mod file;
mod filter;
mod fit;
mod graph;
mod log_changes;
mod macros;
mod options;
mod prior;
mod program;
mod scanner;
mod solve;
#[cfg(test)]
mod tests;

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;

use self::calibration::{Calibration, Noise, Quantity};
use self::file::{ModelFile, Symbol};
pub(crate) use self::fit::DsgeFit;
pub(crate) use self::options::DsgeOptions;
use self::options::Method;
use self::solve::Equations;
use crate::data::{Cell, Table};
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

/// The rest follows from the file's text, whatever its name.
impl std::fmt::Debug for Dsge {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let Self { equations, changes, options, stem: _, observed: _, calibration: _ } = self;
        write!(f, "{:?}", (&equations.declared.digest, changes, options))
    }
}

impl Dsge {
    pub(crate) fn read(path: &Path, options: DsgeOptions) -> Result<Self> {
        Self::parse(&macros::read(path)?, path, options)
    }

    /// From the text of the file at `path`.
    pub(crate) fn parse(text: &str, path: &Path, mut options: DsgeOptions) -> Result<Self> {
        options.check()?;
        let equations = Equations::new(ModelFile::parse(text, path, &options.macros, solve::steady_state_so_far)?)?;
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

    /// The model with the values that its file has at `estimation`.
    fn for_data(&self) -> Self {
        let Some(mut calibration) = self.equations.declared.at_estimation.clone() else { return self.clone() };
        for (name, value) in &self.changes {
            // `calibrated` has already given any warning.
            if let Ok(quantity) = runtime::capture_warnings(|| self.quantity(name)).0 {
                calibration.set(quantity, *value);
            }
        }
        Self { calibration, ..self.clone() }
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

    /// Whether the model describes the logs of the data it is given.
    fn takes_logs(&self) -> bool {
        self.equations.declared.in_logs && !self.equations.declared.data_in_logs
    }
}
