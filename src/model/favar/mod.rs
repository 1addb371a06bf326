//! Factor-augmented VARs: principal components of a panel, estimated at each fit, join the variables in a VAR.

mod factors;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use sha2::{Digest, Sha256};

use self::factors::FactorPanel;
use super::design::{Lags, distinct, last_common_period};
use super::regression::Regression;
use super::regression::evidence::settings_since;
use super::{Criterion, Evidence, Family, Fitted, GaussianPath, Model, Modifier, Request, Settings};
use crate::data::{Frame, Period, Table};
use crate::density::Joint;
use crate::error::{Context, ensure};
use crate::{Result, Stream, limits};

#[derive(Clone, Debug)]
struct Favar {
    names: Vec<String>,
    lags: usize,
    panel: Vec<String>,
    panel_lags: usize,
    factors: usize,
    /// The VAR in the variables and then the factors.
    var: Regression,
}

impl Model {
    /// A VAR in `variables` and the leading principal components of the `panel` columns and `panel_lags` lags of them.
    pub fn favar<S: AsRef<str>>(
        variables: &[S],
        lags: usize,
        panel: &[S],
        factors: usize,
        panel_lags: usize,
    ) -> Result<Self> {
        ensure!(lags > 0, "a FAVAR needs at least one lag");
        ensure!(!panel.is_empty(), "`panel` names no column");
        let (names, panel) = (distinct(variables)?, distinct(panel).context(|| "`panel`")?);
        let columns = panel.len().saturating_mul(panel_lags.saturating_add(1));
        ensure!(
            columns <= 10 * limits::REGRESSORS,
            "the panel and its lags would make {columns} columns; the limit is {}",
            10 * limits::REGRESSORS
        );
        ensure!(
            (1..=columns).contains(&factors),
            "`factors` must be from 1 to the panel's {columns} columns, not {factors}"
        );
        let all: Vec<String> = names.iter().cloned().chain((1..=factors).map(|i| format!("factor {i}"))).collect();
        let var = Regression::var(distinct(&all)?, lags)?;
        Ok(Self::new(Favar { names, lags, panel, panel_lags, factors, var }))
    }
}

impl Favar {
    /// The data with the factors for one horizon's regression, and a note on them.
    fn augmented(&self, request: &Request, horizon: usize) -> Result<(Frame, String)> {
        let panel = FactorPanel::new(request.data, &self.panel, self.panel_lags)?;
        let (start, _) = panel.span()?;
        let reach = (self.lags + horizon - 1) as i64;
        ensure!(start + reach <= request.origin, kind: TooFewRows, "the sample is too short: the panel starts at {start}");
        let settings = settings_since(request, Some(start + reach));
        let design = request.with_settings(&settings).design(&self.names, true)?;
        let rows = design.rows(&Lags::var(self.names.clone(), self.lags)?, horizon, 1)?;
        let first = design.date(rows.positions[0] + horizon) - reach;
        let factors = panel.factors(self.factors, (first, request.origin), &settings)?;
        let mut data = request.data.clone();
        for (name, series) in self.var.variables()[self.names.len()..].iter().zip(factors.series) {
            data.set(name, series)?;
        }
        Ok((data, factors.note))
    }

    fn fit_var(&self, request: &Request, horizon: usize) -> Result<(Arc<dyn Fitted>, String)> {
        let (data, note) = self.augmented(request, horizon)?;
        Ok((self.var.fit(&Request { data: &data, stream: request.stream.clone(), ..*request })?, note))
    }
}

impl Family for Favar {
    /// A long panel is told from others by its size and four characters of a hash of its names.
    fn name(&self) -> String {
        let panel = if self.panel.len() <= 3 {
            self.panel.join(", ")
        } else {
            let digest = Sha256::digest(self.panel.join("\n"));
            format!("{} series #{}", self.panel.len(), crate::numeric::hex(&digest[..2]))
        };
        let lagged = if self.panel_lags > 0 { format!(" to lag {}", self.panel_lags) } else { String::new() };
        let plural = if self.factors == 1 { "" } else { "s" };
        format!("FAVAR({}; {}; {} factor{plural} of {panel}{lagged})", self.names.join(", "), self.lags, self.factors)
    }

    fn specification(&self) -> String {
        format!("{} {:?}", self.name(), self.panel)
    }

    fn variables(&self) -> &[String] {
        &self.names
    }

    fn inputs(&self) -> Vec<String> {
        [&self.names[..], &self.panel].concat()
    }

    fn accepts(&self, modifier: Modifier) -> bool {
        self.var.accepts(modifier)
    }

    fn check(&self, settings: &Settings, horizon: usize) -> Result<()> {
        for name in settings.differenced.iter().chain(settings.around.iter().map(|pair| &pair.0)) {
            ensure!(self.names.contains(name), "`{name}` is in the panel; transform that column in the data instead");
        }
        self.var.check(settings, horizon)
    }

    fn last_origin(&self, data: &Frame, settings: &Settings) -> Result<Period> {
        let last = last_common_period(data, self.names.iter().chain(settings.bases()))?;
        Ok(last.min(FactorPanel::new(data, &self.panel, self.panel_lags)?.span()?.1))
    }

    fn fit(&self, request: &Request) -> Result<Arc<dyn Fitted>> {
        let (one_step, note) = self.fit_var(request, 1)?;
        let Request { data, ahead, origin, settings, stream } = request;
        let (data, settings, stream) = ((*data).clone(), (*settings).clone(), stream.clone());
        Ok(Arc::new(FavarFit {
            favar: self.clone(),
            data,
            ahead: (*ahead).clone(),
            origin: *origin,
            settings,
            stream,
            one_step,
            note,
        }))
    }

    fn target_evidence(&self, request: &Request, variable: usize, since: Option<Period>) -> Result<Evidence> {
        let (data, _) = self.augmented(request, 1)?;
        self.var.target_evidence(&Request { data: &data, stream: request.stream.clone(), ..*request }, variable, since)
    }
}

struct FavarFit {
    favar: Favar,
    data: Frame,
    ahead: Frame,
    origin: Period,
    settings: Settings,
    stream: Stream,
    one_step: Arc<dyn Fitted>,
    note: String,
}

impl FavarFit {
    /// A direct regression whose window is set by its dependent variable reaches further back, so it has its own factors.
    fn at(&self, horizon: usize) -> Result<Arc<dyn Fitted>> {
        let Self { data, ahead, origin, settings, .. } = self;
        if horizon == 1 || !settings.direct || (settings.rolling.is_none() && settings.since.is_none()) {
            return Ok(self.one_step.clone());
        }
        let request = Request { data, ahead, origin: *origin, settings, stream: self.stream.clone() };
        Ok(self.favar.fit_var(&request, horizon).context(|| format!("horizon {horizon}"))?.0)
    }
}

impl Fitted for FavarFit {
    fn forecast(&self, variables: &[usize], horizons: &[usize]) -> Result<Vec<Joint>> {
        if !self.settings.direct {
            return self.one_step.forecast(variables, horizons);
        }
        horizons.iter().map(|&horizon| Ok(self.at(horizon)?.forecast(variables, &[horizon])?.remove(0))).collect()
    }

    fn residuals(&self) -> Result<Frame> {
        self.one_step.residuals()?.select(&self.favar.names)
    }

    fn summary(&self) -> Result<Table> {
        Ok(self.one_step.summary()?.with_note(&self.note))
    }

    fn criterion(&self, variable: usize, horizon: usize) -> Option<Criterion> {
        self.at(horizon).ok()?.criterion(variable, horizon)
    }

    fn has_recursive_shocks(&self) -> bool {
        true
    }

    fn path_count(&self) -> usize {
        self.one_step.path_count()
    }

    fn path(&self, draw: usize, horizon: usize) -> Result<GaussianPath> {
        let (path, m) = (self.one_step.path(draw, horizon)?, self.favar.names.len());
        let rows: Vec<usize> = (0..path.mean.len()).filter(|row| row % (m + self.favar.factors) < m).collect();
        Ok(GaussianPath { mean: path.mean.select_rows(&rows), loading: path.loading.select_rows(&rows) })
    }
}
