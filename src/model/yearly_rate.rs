//! A yearly rate forecast from a model of its index, so that each change leaves the rate exactly a year after it came.

use std::sync::Arc;

use super::{Cost, Family, Fitted, GaussianPath, Model, Modifier, Recursion, Request, Settings, Sweep, Visit};
use crate::data::{Frame, Period, Series, Table};
use crate::density::{Density, Joint};
use crate::error::{Context, ensure, error};
use crate::{Error, Result};

#[derive(Debug)]
struct FromIndex {
    /// It sees 100 ln(index) under the rate's name.
    inner: Arc<dyn Family>,
    /// The rate's position among the variables.
    variable: usize,
    index: String,
}

/// A fit of the log index, read as a fit of the rate.
struct RateFit {
    inner: Arc<dyn Fitted>,
    variable: usize,
    variables: usize,
    /// 100 ln(index) in the year up to the origin: the base of each horizon in the year after it.
    bases: Vec<f64>,
}

impl Model {
    /// Fits the model to 100 ln(`index`) in place of `variable`, and forecasts `variable` as the index's growth on a
    /// year before, in per cent.
    pub(crate) fn via_index(&self, variable: &str, index: &str) -> Result<Self> {
        let (family, name) = (self.family(), self.family().name());
        let position = family.variables().iter().position(|own| own == variable);
        let variable =
            position.ok_or_else(|| Error::unknown("variable", variable, family.variables()).context(&name))?;
        ensure!(!family.inputs().iter().any(|input| input == index), "{name} already reads `{index}`");
        Ok(self.with_family(FromIndex { inner: self.shared_family(), variable, index: index.to_owned() }))
    }
}

impl FromIndex {
    fn rate(&self) -> &str {
        &self.inner.variables()[self.variable]
    }

    /// The data as the inner model sees them.
    fn in_logs(&self, data: &Frame) -> Result<Frame> {
        let logs = data.get(&self.index)?.ln().context(|| format!("the index `{}`", self.index))?;
        let mut data = data.clone();
        data.set(self.rate(), logs.map("100 ln", |log| 100.0 * log)?)?;
        Ok(data)
    }

    fn read(&self, inner: Arc<dyn Fitted>, logs: &Frame, origin: Period) -> Result<Arc<dyn Fitted>> {
        let (logs, year) = (logs.get(self.rate())?, origin.frequency().per_year() as i64);
        let bases = (origin - (year - 1)).through(origin).map(|date| filled(logs, date, origin)).collect();
        Ok(Arc::new(RateFit { inner, variable: self.variable, variables: self.variables().len(), bases }))
    }
}

/// The value at a date. A gap is bridged by a straight line, or by the last value if none follows by the origin.
fn filled(series: &Series, date: Period, origin: Period) -> f64 {
    let known = |date: Period| series.get(date).map(|value| (date, value));
    let before = series.start().through(date).rev().find_map(known);
    match (before, date.through(origin).find_map(known)) {
        (Some((from, low)), Some((to, high))) if from < to => {
            low + (high - low) * (date - from) as f64 / (to - from) as f64
        }
        _ => before.map_or(f64::NAN, |(_, value)| value),
    }
}

impl Family for FromIndex {
    fn name(&self) -> String {
        format!("{} via {}", self.inner.name(), self.index)
    }

    fn specification(&self) -> String {
        format!("{} with {} via {}", self.inner.specification(), self.rate(), self.index)
    }

    fn variables(&self) -> &[String] {
        self.inner.variables()
    }

    fn inputs(&self) -> Vec<String> {
        self.inner.inputs().into_iter().chain([self.index.clone()]).collect()
    }

    fn accepts(&self, modifier: Modifier) -> bool {
        self.inner.accepts(modifier)
    }

    fn check(&self, settings: &Settings, horizon: usize) -> Result<()> {
        self.inner.check(settings, horizon)
    }

    fn last_origin(&self, data: &Frame, settings: &Settings) -> Result<Period> {
        self.inner.last_origin(&self.in_logs(data)?, settings)
    }

    fn fit(&self, request: &Request) -> Result<Arc<dyn Fitted>> {
        let data = self.in_logs(request.data)?;
        let inner = self.inner.fit(&Request { data: &data, stream: request.stream.clone(), ..*request })?;
        self.read(inner, &data, request.origin)
    }

    fn cost(&self, settings: &Settings) -> Cost {
        self.inner.cost(settings)
    }

    fn is_direct(&self, settings: &Settings) -> bool {
        self.inner.is_direct(settings)
    }

    fn sweeper(&self, _: &Settings, _: usize) -> Option<&dyn Sweep> {
        self.inner.recursion().map(|_| self as &dyn Sweep)
    }
}

impl Recursion for FromIndex {
    fn each_fit(&self, data: &Frame, settings: &Settings, origins: (Period, Period), visit: Visit) -> Result<()> {
        let recursion = self.inner.recursion().ok_or_else(|| error!("{} is fitted origin by origin", self.name()))?;
        let data = self.in_logs(&data.map(|series| series.until(origins.1)))?;
        recursion.each_fit(&data, settings, origins, &mut |origin, fitted| {
            visit(origin, fitted.and_then(|inner| self.read(inner, &data, origin)));
        })
    }
}

impl RateFit {
    fn base(&self, horizon: usize) -> Result<f64> {
        let base = self.bases[horizon - 1];
        ensure!(base.is_finite(), kind: TooFewRows, "the sample is too short: the index has less than a year of values");
        Ok(base)
    }

    /// The change in the log index over the year up to a horizon, given the density of the log index there.
    fn yearly_change(&self, horizon: usize, level: &Density) -> Result<Density> {
        let year = self.bases.len();
        if horizon <= year {
            return level.affine(-self.base(horizon)?, 1.0);
        }
        if let Some(change) = self.inner.change(self.variable, horizon - year, horizon) {
            return change;
        }
        if self.inner.path_count() == 0 {
            return self.change_without_paths(horizon, level);
        }
        let (row, mut means, mut sds) = ((horizon - 1) * self.variables + self.variable, Vec::new(), Vec::new());
        for draw in 0..self.inner.path_count() {
            let path = self.changes(draw, horizon)?;
            means.push(path.mean[row]);
            sds.push(path.loading.row(row).norm());
        }
        Density::of_draws(f64::INFINITY, means, sds, None)
    }

    /// Takes the last year's change to be uncorrelated with the change before it, as in a random walk, and no surer
    /// than the first year's. The density keeps the shape of the level's.
    fn change_without_paths(&self, horizon: usize, level: &Density) -> Result<Density> {
        let outline = |density: &Density| -> Result<(f64, f64)> {
            Ok((density.quantile(0.5)?, density.quantile(0.75)? - density.quantile(0.25)?))
        };
        let at = |horizon: usize| outline(&self.inner.forecast(&[self.variable], &[horizon])?[0].marginal(0)?);
        let ((median, width), (earlier_median, earlier_width)) = (outline(level)?, at(horizon - self.bases.len())?);
        let squared = (width * width - earlier_width * earlier_width).max(at(self.bases.len())?.1.powi(2));
        let factor = if width > 0.0 { squared.sqrt() / width } else { 1.0 };
        level.affine(median - earlier_median - factor * median, factor)
    }

    /// A path with yearly changes in place of the log index.
    fn changes(&self, draw: usize, horizon: usize) -> Result<GaussianPath> {
        let (mut path, year) = (self.inner.path(draw, horizon)?, self.bases.len());
        for h in (1..=horizon).rev() {
            let row = (h - 1) * self.variables + self.variable;
            if h <= year {
                path.mean[row] -= self.base(h)?;
            } else {
                let earlier = row - year * self.variables;
                let loadings = path.loading.row(row) - path.loading.row(earlier);
                path.mean[row] -= path.mean[earlier];
                path.loading.set_row(row, &loadings);
            }
        }
        Ok(path)
    }
}

impl Fitted for RateFit {
    fn forecast(&self, variables: &[usize], horizons: &[usize]) -> Result<Vec<Joint>> {
        let joints = self.inner.forecast(variables, horizons)?;
        let Some(position) = variables.iter().position(|&variable| variable == self.variable) else {
            return Ok(joints);
        };
        let with_rate = |(joint, &horizon): (Joint, &usize)| {
            let change = self.yearly_change(horizon, &joint.marginal(position)?)?;
            let mut marginals = vec![None; variables.len()];
            marginals[position] = Some(change.affine(0.0, 0.01)?.exp()?.affine(-100.0, 100.0)?);
            joint.with_marginals(marginals)
        };
        joints.into_iter().zip(horizons).map(with_rate).collect()
    }

    fn summary(&self) -> Result<Table> {
        Ok(self.inner.summary()?.with_note("The estimates are for 100 × the natural logarithm of the index."))
    }

    fn path_count(&self) -> usize {
        self.inner.path_count()
    }

    fn path_has_marginals(&self) -> bool {
        false
    }

    fn path(&self, draw: usize, horizon: usize) -> Result<GaussianPath> {
        self.changes(draw, horizon)
    }
}
