//! Dynamic factor models of data with several frequencies and any gaps, for nowcasting.

mod conditional;
mod em;
mod fitted;
mod layout;
mod maximisation;
mod options;
mod panel;
mod system;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use self::fitted::{DfmFit, Estimates};
use self::layout::Layout;
pub use self::options::{DfmErrors, DfmOptions};
use self::panel::{Columns, LEAST_VALUES, Panel, Units};
use super::design::distinct;
use super::{Family, Fit, Fitted, Frequencies, Model, Modifier, Request, Settings};
use crate::data::{Frame, Period, Series};
use crate::error::{bail, ensure, list};
use crate::{Result, limits, runtime};

#[derive(Debug)]
struct Dfm {
    variables: Vec<String>,
    lags: usize,
    options: DfmOptions,
}

impl Model {
    /// A dynamic factor model whose factors follow a VAR with so many lags. The variables must be stationary, and may
    /// differ in frequency. Origins and horizons count periods of the lowest.
    ///
    /// ```
    /// use fancast::{data::dataset, model::{DfmOptions, Model}};
    /// let model = Model::dfm(&["gdp", "consumption", "investment"], 1, &DfmOptions::default())?;
    /// assert_eq!(model.name(), "DFM(gdp, consumption, investment; 1)");
    /// # Ok::<(), fancast::Error>(())
    /// ```
    pub fn dfm<S: AsRef<str>>(variables: &[S], lags: usize, options: &DfmOptions) -> Result<Self> {
        let variables = distinct(variables)?;
        ensure!(variables.len() <= limits::PATH, "a DFM takes at most {} variables", limits::PATH);
        options.check(&variables, lags)?;
        Ok(Self::new(Dfm { variables, lags, options: options.clone() }))
    }
}

impl Fit {
    /// A dynamic factor model's factors given all the data, at its highest frequency.
    pub fn factors(&self) -> Result<Frame> {
        match self.fitted_as::<DfmFit>() {
            Some(fit) => fit.factors(),
            None => bail!("`factors` needs the fit of a DFM, not of {}", self.model.name()),
        }
    }
}

impl Dfm {
    /// The first variable of the lowest frequency, which sets the origin.
    fn leader<'a>(&self, data: &'a Frame) -> Result<(usize, &'a Series)> {
        let all = self.variables.iter().map(|name| data.get(name)).collect::<Result<Vec<_>>>()?;
        let lowest = (0..all.len()).min_by_key(|&i| all[i].frequency()).unwrap_or(0);
        Ok((lowest, all[lowest]))
    }

    /// The model's first period, and the values to estimate on.
    fn sample(&self, layout: &Layout, request: &Request) -> Result<(Period, Columns)> {
        let Request { data, origin, settings, .. } = *request;
        let at = |date: Period| date.first_at(layout.frequency);
        let earliest = data.columns().iter().filter_map(|column| Some(at(column.series.span()?.0))).min();
        let window = settings.rolling.map(|rows| at(origin - (rows.min(limits::PERIODS) as i64 - 1)));
        let first = earliest.max(settings.since.map(at)).max(window).unwrap_or(at(origin));
        let mut columns = panel::columns(layout, data, first)?;
        for (column, variable) in columns.iter_mut().zip(&layout.variables).filter(|_| !settings.excluded.is_empty()) {
            for (t, value) in column.iter_mut().enumerate() {
                if (0..variable.span).any(|back| settings.excludes(first + t as i64 - back as i64)) {
                    *value = f64::NAN;
                }
            }
        }
        Ok((first, columns))
    }

    /// Refuses a sample that is too thin, and warns of variables that it leaves out.
    fn review(&self, layout: &Layout, units: &[Units], periods: usize, request: &Request) -> Result<()> {
        let (leader, origin) = (self.leader(request.data)?.0, request.origin);
        ensure!(
            units[leader].is_used,
            kind: TooFewRows,
            "`{}` is constant or has fewer than {LEAST_VALUES} values in the sample up to {origin}",
            self.variables[leader]
        );
        let needed = 2 * layout.groups.iter().map(|group| group.len() * self.lags).fold(0, usize::max) + self.lags + 4;
        ensure!(
            periods >= needed,
            kind: TooFewRows,
            "the sample is too short: {periods} periods, where {needed} are needed"
        );
        let unused: Vec<&String> =
            self.variables.iter().zip(units).filter(|(_, units)| !units.is_used).map(|(name, _)| name).collect();
        let reason = format!("constant or with fewer than {LEAST_VALUES} values: {}", list(&unused));
        ensure!(
            self.variables.len() - unused.len() > layout.factors(),
            kind: TooFewRows,
            "too few variables are left for the factors without those that are {reason}"
        );
        if !unused.is_empty() {
            runtime::warn(format!("variables are left out, and their own forecasts mean nothing, when {reason}"));
        }
        Ok(())
    }
}

impl Family for Dfm {
    fn name(&self) -> String {
        format!("DFM({}; {}){}", self.variables.join(", "), self.lags, self.options.description())
    }

    fn variables(&self) -> &[String] {
        &self.variables
    }

    fn frequencies(&self) -> Frequencies {
        Frequencies::Mixed
    }

    fn accepts(&self, modifier: Modifier) -> bool {
        matches!(modifier, Modifier::Rolling | Modifier::Since | Modifier::Excluding)
    }

    fn last_origin(&self, data: &Frame, _: &Settings) -> Result<Period> {
        let (leader, series) = self.leader(data)?;
        match series.span() {
            Some((_, last)) => Ok(last),
            None => bail!(kind: TooFewRows, "`{}` has no values", self.variables[leader]),
        }
    }

    fn fit(&self, request: &Request) -> Result<Arc<dyn Fitted>> {
        let layout = Layout::new(&self.variables, self.lags, &self.options, request.data)?;
        let (first, columns) = self.sample(&layout, request)?;
        let units = Units::of(&layout, &columns, self.options.robust);
        self.review(&layout, &units, columns[0].len(), request)?;
        let panel = Panel::new(&layout, &columns, &units);
        let (parameters, convergence) = em::estimate(&layout, &panel, &self.options)?;
        let estimates = Arc::new(Estimates { layout, first, units, parameters, convergence });
        Ok(Arc::new(DfmFit::new(estimates, request.data, request.origin)?))
    }

    fn refit_every(&self) -> usize {
        self.options.every
    }
}
