//! A model as users hold it: a family, its modifiers and a name.

use std::any::Any;
use std::sync::Arc;

use super::design::distinct;
use super::settings::DateRange;
use super::{Family, Frequencies, Modifier, Predictive, Request, Settings};
use crate::data::{Frame, Period, Series};
use crate::error::{bail, ensure};
use crate::{Error, Result, Stream, limits};

/// A specification, not yet estimated. Modifiers return a new Model.
///
/// ```
/// use fancast::{data::dataset, model::Model};
/// let fit = Model::ar("tbill", 2)?.rolling(80)?.fit(&dataset("us_quarterly")?, 1)?;
/// let density = fit.forecast(4)?.density("tbill", 4)?;
/// assert!(density.sd() > 0.0);
/// # Ok::<(), fancast::Error>(())
/// ```
#[derive(Clone)]
pub struct Model {
    family: Arc<dyn Family>,
    settings: Arc<Settings>,
    name: Option<Arc<str>>,
}

impl Model {
    pub(crate) fn new(family: impl Family) -> Self {
        Self { family: Arc::new(family), settings: Arc::default(), name: None }
    }

    pub(crate) fn family(&self) -> &dyn Family {
        &*self.family
    }

    pub(crate) fn shared_family(&self) -> Arc<dyn Family> {
        self.family.clone()
    }

    /// The family, if it is an `F`.
    pub(crate) fn family_as<F: Family>(&self) -> Option<&F> {
        (&*self.family as &dyn Any).downcast_ref()
    }

    /// The same name and modifiers on another family.
    pub(crate) fn with_family(&self, family: impl Family) -> Self {
        Self { family: Arc::new(family), ..self.clone() }
    }

    /// As `with_family`, for a family that takes the modifiers of the sample and the variables, and perhaps `draws`.
    pub(crate) fn converted(&self, family: impl Family, modifier: &str) -> Result<Self> {
        let others = Settings {
            rolling: None,
            since: None,
            excluded: Vec::new(),
            direct: false,
            differenced: Vec::new(),
            around: Vec::new(),
            exogenous: Vec::new(),
            seasonal: false,
            dummies: Vec::new(),
            draws: self.settings.draws.filter(|_| !family.accepts(Modifier::Draws)),
            ..self.settings().clone()
        };
        ensure!(others == Settings::default(), "`{modifier}` cannot be combined with `{}`", others.suffix().trim());
        Ok(self.with_family(family))
    }

    pub(crate) fn settings(&self) -> &Settings {
        &self.settings
    }

    /// The name given by `named`, or else a description of the specification.
    pub fn name(&self) -> String {
        self.name.as_deref().map_or_else(|| self.family.name() + self.settings.suffix().as_str(), str::to_owned)
    }

    /// Everything that decides the results; the name does not.
    pub(crate) fn specification(&self) -> String {
        self.family.specification() + self.settings.suffix().as_str()
    }

    /// The specification and every field behind it, for the cache.
    pub(crate) fn key(&self) -> String {
        format!("{} {:?} {:?}", self.specification(), self.family, self.settings)
    }

    /// The same model under another name.
    pub fn named(&self, name: &str) -> Result<Self> {
        ensure!(!name.trim().is_empty(), "a model's name cannot be empty");
        Ok(Self { name: Some(name.into()), ..self.clone() })
    }

    fn modified(&self, modifier: Modifier, change: impl FnOnce(&mut Settings)) -> Result<Self> {
        ensure!(self.family.accepts(modifier), "`{}` does not apply to {}", modifier.name(), self.family.name());
        let mut model = self.clone();
        change(Arc::make_mut(&mut model.settings));
        Ok(model)
    }

    /// Estimates on the last `rows` regression rows.
    pub fn rolling(&self, rows: usize) -> Result<Self> {
        ensure!(rows >= 1, "a rolling window needs at least one row");
        self.modified(Modifier::Rolling, |settings| settings.rolling = Some(rows))
    }

    /// Starts with the row whose dependent variable is at `date`.
    pub fn since(&self, date: Period) -> Result<Self> {
        self.modified(Modifier::Since, |settings| settings.since = Some(date))
    }

    /// Leaves out of estimation every row that uses a date from `from` to `to`. Forecasts still start from such dates.
    pub fn excluding(&self, from: Period, to: Period) -> Result<Self> {
        ensure!(from.first_day() <= to.last_day(), "the dates to exclude run backwards, from {from} to {to}");
        self.modified(Modifier::Excluding, |settings| settings.excluded.push(DateRange { from, to }))
    }

    /// Uses one regression for each horizon instead of iterating.
    pub fn direct(&self) -> Result<Self> {
        self.modified(Modifier::Direct, |settings| settings.direct = true)
    }

    /// Chooses from no lags up to the model's number by BIC, at each fit.
    pub fn lags_by_bic(&self) -> Result<Self> {
        self.modified(Modifier::LagsByBic, |settings| settings.lags_by_bic = true)
    }

    /// Estimates on first differences of these variables, and forecasts their levels.
    pub fn differenced<S: AsRef<str>>(&self, names: &[S]) -> Result<Self> {
        let names: Vec<String> = names.iter().map(|name| name.as_ref().to_owned()).collect();
        self.modified(Modifier::Differenced, |settings| settings.differenced.extend(names))?.with_one_base_each()
    }

    /// Models each variable as a gap from the previous value of another column, such as its trend.
    pub fn around<S: AsRef<str>>(&self, pairs: &[(S, S)]) -> Result<Self> {
        let pairs = pairs.iter().map(|(variable, base)| (variable.as_ref().to_owned(), base.as_ref().to_owned()));
        self.modified(Modifier::Around, |settings| settings.around.extend(pairs))?.with_one_base_each()
    }

    fn with_one_base_each(self) -> Result<Self> {
        let inputs = self.family.inputs();
        let changed: Vec<&String> =
            self.settings.differenced.iter().chain(self.settings.around.iter().map(|pair| &pair.0)).collect();
        for (position, name) in changed.iter().enumerate() {
            if !inputs.contains(name) {
                return Err(Error::unknown("variable", name, &inputs).context(self.family.name()));
            }
            ensure!(
                !changed[..position].contains(name),
                "`{name}` is already differenced or taken around a column; it can be only one of these, once"
            );
        }
        Ok(self)
    }

    /// Adds columns that enter at the date of the outcome. A forecast takes their later values from the data.
    ///
    /// ```
    /// use fancast::{data::{Frame, dataset}, model::Model};
    /// let us = dataset("us_quarterly")?;
    /// let bond = us.get("bond10")?.between("1980".parse()?, "2015".parse()?);
    /// let data = Frame::new([("bond", bond), ("tbill", us.get("tbill")?.clone())])?;
    /// let fit = Model::ar("bond", 2)?.exogenous(&["tbill"])?.fit(&data, 1)?;
    /// assert_eq!(fit.origin().to_string(), "2015Q4");
    /// assert!(fit.forecast(8).is_ok() && fit.forecast(800).is_err());
    /// # Ok::<(), fancast::Error>(())
    /// ```
    pub fn exogenous<S: AsRef<str>>(&self, names: &[S]) -> Result<Self> {
        ensure!(!names.is_empty(), "`exogenous` names no column");
        let earlier = self.settings.exogenous.iter().map(String::as_str);
        let all: Vec<&str> = earlier.chain(names.iter().map(AsRef::as_ref)).collect();
        ensure!(all.len() < limits::REGRESSORS, "a model takes fewer than {} exogenous columns", limits::REGRESSORS);
        let all = distinct(&all)?;
        let own = all.iter().find(|name| self.family.variables().contains(name)).cloned();
        let model = self.modified(Modifier::Exogenous, |settings| settings.exogenous = all)?;
        match own {
            Some(name) => bail!("{} forecasts `{name}`, so that cannot be exogenous", self.family.name()),
            None => Ok(model),
        }
    }

    /// Gives each part of the year a constant of its own; for daily data, each day of the week.
    pub fn seasonal(&self) -> Result<Self> {
        self.modified(Modifier::Seasonal, |settings| settings.seasonal = true)
    }

    /// Adds a regressor that is 1 from `from` to `to`. It is left out while the sample has none of these dates.
    pub fn dummy(&self, from: Period, to: Period) -> Result<Self> {
        ensure!(from.first_day() <= to.last_day(), "the dummy's dates run backwards, from {from} to {to}");
        let (dates, dummies) = (DateRange { from, to }, &self.settings.dummies);
        ensure!(!dummies.contains(&dates), "the model already has a dummy for {dates}");
        ensure!(dummies.len() + 1 < limits::REGRESSORS, "a model takes fewer than {} dummies", limits::REGRESSORS);
        self.modified(Modifier::Dummy, |settings| settings.dummies.push(dates))
    }

    /// Chooses how much estimation uncertainty the density carries.
    pub fn predictive(&self, kind: Predictive) -> Result<Self> {
        self.modified(Modifier::Predictive, |settings| settings.predictive = kind)
    }

    /// Sets the number of posterior draws behind a simulated density.
    pub fn draws(&self, draws: usize) -> Result<Self> {
        ensure!((1..=limits::DRAWS).contains(&draws), "a model takes 1 to {} draws, not {draws}", limits::DRAWS);
        self.modified(Modifier::Draws, |settings| settings.draws = Some(draws))
    }

    /// The columns of `data` that the model reads.
    pub(crate) fn inputs(&self, data: &Frame) -> Result<Frame> {
        let mut names = self.family.inputs();
        if names.is_empty() {
            return Ok(data.clone());
        }
        names.extend(self.settings.bases().chain(&self.settings.exogenous).cloned());
        let mut seen = std::collections::HashSet::new();
        names.retain(|name| seen.insert(name.clone()));
        let inputs = data.select(&names)?;
        if self.family.frequencies() == Frequencies::One {
            inputs.require_one_frequency()?;
        }
        if self.family.allows_gaps() {
            return Ok(inputs);
        }
        for column in inputs.columns().iter().filter(|column| column.series.has_holidays()) {
            crate::runtime::warn(format!(
                "models take each holiday in `{}` at the value before it; `.carried_forward()` does so to the data",
                column.name
            ));
        }
        Ok(inputs.map(Series::over_holidays))
    }

    /// The positions of these names among the model's variables.
    pub(crate) fn positions<S: AsRef<str>>(&self, names: &[S]) -> Result<Vec<usize>> {
        let variables = self.family.variables();
        if variables.is_empty() {
            ensure!(names.len() == 1, "it forecasts one variable at a time, not several jointly");
            return Ok(vec![0]);
        }
        let position = |name: &str| {
            let found = variables.iter().position(|variable| variable == name);
            found.ok_or_else(|| {
                Error::new(format!("it does not forecast `{name}`, only {}", crate::error::list(variables)))
            })
        };
        names.iter().map(|name| position(name.as_ref())).collect()
    }

    /// The request for a fit on `data`, which are already cut at `origin`.
    pub(crate) fn request<'a>(&'a self, data: &'a Frame, origin: Period, seed: u64) -> Request<'a> {
        Request {
            data,
            ahead: data,
            origin,
            settings: &self.settings,
            stream: Stream::new(seed, &format!("{} at {origin}", self.specification())),
        }
    }
}
