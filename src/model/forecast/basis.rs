//! The Forecast type, and what its densities and paths are worked out from.

use std::sync::{Arc, OnceLock};

use super::changes::Change;
use crate::Result;
use crate::data::{Frame, Period, Series};
use crate::density::Joint;
use crate::error::bail;
use crate::message::Message;
use crate::model::Model;
use crate::model::paths::Paths;

/// What one forecaster said at one origin.
#[derive(Clone)]
pub struct Forecast {
    pub(crate) name: String,
    pub(crate) origin: Period,
    /// None for a model written in script that may forecast any of several columns: those of `data`.
    pub(crate) variables: Vec<String>,
    /// The variables' history and, where they are known, their outcomes after the origin.
    pub(crate) data: Frame,
    /// What verbs have done to the meaning of the variables.
    pub(crate) changes: Vec<Change>,
    /// The horizons whose densities are sure to be needed. They are worked out together, and so are the rest.
    wanted: Vec<usize>,
    /// How many verbs lie between it and a fit or a record.
    pub(super) depth: usize,
    steps: Arc<Steps>,
}

struct Steps {
    basis: Box<dyn Basis>,
    /// Ascending, perhaps with gaps.
    horizons: Vec<usize>,
    /// The density of all the variables at each horizon.
    joints: Vec<OnceLock<Joint>>,
    paths: OnceLock<Paths>,
}

/// Where a forecast comes from. `of` is that forecast.
pub(crate) trait Basis: Send + Sync {
    /// The density of some variables at each of some ascending horizons.
    fn joints(&self, of: &Forecast, variables: &[usize], horizons: &[usize]) -> Result<Vec<Joint>>;

    /// Paths out to the last horizon, with those densities as their marginals.
    fn paths(&self, of: &Forecast) -> Result<Paths>;

    /// Where the links between horizons come from, in words.
    fn dependence(&self) -> String;

    /// A variable's values as they were known at the origin.
    fn history(&self, of: &Forecast, variable: usize) -> Result<Series>;

    fn is_assumed(&self, of: &Forecast, variable: usize, horizon: usize) -> bool;

    /// The forecast given an assumption; none if nothing in it models that variable.
    fn update(&self, of: &Forecast, assumption: &Assumption) -> Result<Option<Update>>;

    /// The pool that it is or comes from, with any changes of meaning that its own `changes` leave out.
    fn pool(&self) -> Option<(Pooled, Vec<Change>)> {
        None
    }
}

/// How a pool that is not linear makes one density of its members'.
pub(crate) type Pooling = Arc<dyn Fn(Vec<(f64, Joint)>) -> Result<Joint> + Send + Sync>;

/// The parts of a pool's forecast.
#[derive(Clone)]
pub(crate) struct Pooled {
    /// All that have a forecast at the origin, with or without weight.
    pub(crate) members: Vec<Forecast>,
    /// For each horizon from 1, a weight for each member. They are all zero where the pool has no forecast.
    pub(crate) weights: Vec<Vec<f64>>,
    /// None for a linear pool.
    pub(crate) pooling: Option<Pooling>,
}

/// Values for one variable, which need not be among those that the forecast shows.
#[derive(Clone)]
pub(crate) struct Assumption {
    pub(super) variable: String,
    /// By horizon.
    pub(super) values: Vec<(usize, f64)>,
    /// The most draws to condition.
    pub(super) draws: usize,
}

impl Assumption {
    /// Warns of a model that goes on taking the variable from the data.
    pub(crate) fn warn_if_exogenous(&self, model: &Model) {
        if let Some(name) = model.settings().exogenous.iter().find(|name| self.is_of(name)) {
            let reason = format!("`{name}` is exogenous in `{}`, which keeps the data's values for it", model.name());
            crate::runtime::warn(Message::new(reason).advising("put the assumed values in the data, and fit again"));
        }
    }

    pub(crate) fn is_of(&self, variable: &str) -> bool {
        self.variable == variable
    }
}

/// What one forecaster that models an assumed variable makes of it.
pub(super) struct Verdict {
    /// Its weight at each horizon; none where it is the whole forecast.
    pub(super) shares: Option<Vec<f64>>,
    pub(super) log_density: f64,
    /// One over its effective number of draws, before and after.
    pub(super) concentration: (f64, f64),
}

impl Verdict {
    pub(super) fn share(&self, horizon: usize) -> f64 {
        self.shares.as_ref().map_or(1.0, |shares| shares.get(horizon - 1).copied().unwrap_or(0.0))
    }
}

/// Takes, for each horizon, ln of the mean density of the assumption over all who model it.
pub(super) type Finish = Box<dyn FnOnce(&[f64]) -> Forecast>;

/// A conditional forecast that waits for the verdicts of the other members of any pool that it is in.
pub(crate) struct Update {
    pub(super) verdicts: Vec<Verdict>,
    pub(super) finish: Finish,
}

impl Steps {
    fn new(basis: Box<dyn Basis>, horizons: Vec<usize>) -> Arc<Self> {
        let joints = horizons.iter().map(|_| OnceLock::new()).collect();
        Arc::new(Self { basis, horizons, joints, paths: OnceLock::new() })
    }

    fn cell(&self, horizon: usize) -> Option<&OnceLock<Joint>> {
        self.horizons.binary_search(&horizon).ok().map(|position| &self.joints[position])
    }
}

impl Forecast {
    /// A forecast of which nothing is yet worked out. The `wanted` horizons are those that `ready` works out.
    pub(crate) fn new(
        (name, origin): (String, Period),
        (variables, data): (Vec<String>, Frame),
        basis: impl Basis + 'static,
        horizons: Vec<usize>,
        wanted: Vec<usize>,
    ) -> Self {
        let steps = Steps::new(Box::new(basis), horizons);
        Self { name, origin, variables, data, changes: Vec::new(), wanted, depth: 0, steps }
    }

    /// The same names, dates and data on another basis.
    pub(super) fn on(&self, basis: impl Basis + 'static, horizons: Vec<usize>, wanted: Vec<usize>) -> Self {
        Self { steps: Steps::new(Box::new(basis), horizons), wanted, ..self.clone() }
    }

    /// Takes densities that need not be worked out again.
    pub(crate) fn knowing(self, joints: impl IntoIterator<Item = (usize, Joint)>) -> Self {
        for (horizon, joint) in joints {
            self.steps.cell(horizon).map(|cell| cell.get_or_init(|| joint));
        }
        self
    }

    pub(super) fn knowing_paths(self, paths: Paths) -> Self {
        self.steps.paths.get_or_init(|| paths);
        self
    }

    pub(crate) fn wanting_all(self) -> Self {
        Self { wanted: self.horizons(), ..self }
    }

    /// Works out the wanted densities, so that a fault is reported by the verb that causes it.
    pub(crate) fn ready(self) -> Result<Self> {
        self.wanted().iter().try_for_each(|&horizon| self.joint(horizon).map(drop))?;
        Ok(self)
    }

    /// The horizons that have a density.
    pub fn horizons(&self) -> Vec<usize> {
        self.steps.horizons.clone()
    }

    pub(super) fn wanted(&self) -> &[usize] {
        &self.wanted
    }

    pub(crate) fn has(&self, horizon: usize) -> bool {
        self.steps.cell(horizon).is_some()
    }

    pub(crate) fn last_horizon(&self) -> usize {
        self.steps.horizons.last().copied().unwrap_or(0)
    }

    pub(super) fn all_variables(&self) -> Vec<usize> {
        (0..self.variables.len().max(1)).collect()
    }

    pub(crate) fn require(&self, horizon: usize) -> Result<()> {
        self.cell(horizon).map(drop)
    }

    fn cell(&self, horizon: usize) -> Result<&OnceLock<Joint>> {
        match self.steps.cell(horizon) {
            Some(cell) => Ok(cell),
            None => bail!(
                "`{}` has no forecast for horizon {horizon} from {}; it has {:?}",
                self.name,
                self.origin,
                self.steps.horizons
            ),
        }
    }

    /// The joint density of all the variables at one horizon.
    pub fn joint(&self, horizon: usize) -> Result<&Joint> {
        let (cell, steps) = (self.cell(horizon)?, &*self.steps);
        loop {
            if let Some(joint) = cell.get() {
                return Ok(joint);
            }
            let is_wanted = |horizon: usize| self.wanted.binary_search(&horizon).is_ok();
            let mut group: Vec<_> = steps.horizons.iter().copied().zip(&steps.joints).collect();
            group.retain(|(other, cell)| cell.get().is_none() && is_wanted(*other) == is_wanted(horizon));
            let horizons: Vec<usize> = group.iter().map(|step| step.0).collect();
            let joints = steps.basis.joints(self, &self.all_variables(), &horizons)?;
            crate::error::ensure!(joints.len() == group.len(), "`{}` gave too few densities", self.name);
            group.into_iter().zip(joints).for_each(|((_, cell), joint)| drop(cell.set(joint)));
        }
    }

    /// The density of some variables at some ascending horizons, without working out the rest.
    pub(crate) fn joints(&self, variables: &[usize], horizons: &[usize]) -> Result<Vec<Joint>> {
        let cells = horizons.iter().map(|&horizon| self.cell(horizon)).collect::<Result<Vec<_>>>()?;
        if variables == self.all_variables() || cells.iter().all(|cell| cell.get().is_some()) {
            return horizons.iter().map(|&horizon| self.joint(horizon)?.select(variables)).collect();
        }
        self.steps.basis.joints(self, variables, horizons)
    }

    /// Each horizon, with the density of all the variables.
    pub(crate) fn steps(&self) -> Result<Vec<(usize, &Joint)>> {
        self.steps.horizons.iter().map(|&horizon| Ok((horizon, self.joint(horizon)?))).collect()
    }

    pub(crate) fn paths(&self) -> Result<&Paths> {
        if let Some(paths) = self.steps.paths.get() {
            return Ok(paths);
        }
        let paths = self.steps.basis.paths(self)?;
        Ok(self.steps.paths.get_or_init(|| paths))
    }

    pub(crate) fn dependence(&self) -> String {
        self.steps.basis.dependence()
    }

    pub(crate) fn history(&self, variable: usize) -> Result<Series> {
        self.steps.basis.history(self, variable)
    }

    /// Whether the value at a horizon was assumed, rather than forecast.
    pub(crate) fn is_assumed(&self, variable: usize, horizon: usize) -> bool {
        self.has(horizon) && self.steps.basis.is_assumed(self, variable, horizon)
    }

    /// The pool that it is or comes from, and what has been done to the meaning of that pool's variables.
    pub(crate) fn pool(&self) -> Option<(Pooled, Vec<Change>)> {
        self.pool_of_basis().map(|(pool, earlier)| (pool, [earlier, self.changes.clone()].concat()))
    }

    pub(super) fn pool_of_basis(&self) -> Option<(Pooled, Vec<Change>)> {
        self.steps.basis.pool()
    }

    pub(crate) fn update(&self, assumption: &Assumption) -> Result<Option<Update>> {
        self.steps.basis.update(self, assumption)
    }
}
