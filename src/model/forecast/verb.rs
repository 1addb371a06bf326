//! A forecast made from another by a verb; and the verb that fixes some values, on which `given` ends.

use std::sync::Arc;

use super::basis::{Assumption, Basis, Forecast, Pooled, Update, Verdict};
use super::changes::Change;
use crate::Result;
use crate::data::Series;
use crate::density::{Density, Joint};
use crate::error::{Context, ensure};
use crate::model::paths::{Condition, Paths};

/// Verbs on one forecast. Each is worked out by a call within the next one's.
const DEPTH: usize = 500;

/// It holds nothing of its parent, so that it can be applied again once that has been conditioned.
pub(super) trait Verb: Send + Sync {
    fn joints(&self, parent: &Forecast, of: &Forecast, variables: &[usize], horizons: &[usize]) -> Result<Vec<Joint>>;

    fn paths(&self, parent: &Forecast, of: &Forecast) -> Result<Paths>;

    /// An assumption as it reads before the verb, and ln of the verb's slope at its values. None if the order matters.
    fn before(&self, of: &Forecast, assumption: &Assumption) -> Result<Option<(Assumption, f64)>> {
        Ok((!of.variables.contains(&assumption.variable)).then(|| (assumption.clone(), 0.0)))
    }

    fn history(&self, parent: &Forecast, of: &Forecast, variable: usize) -> Result<Series> {
        let mut changes = of.changes[parent.changes.len()..].iter();
        changes.try_fold(parent.history(variable)?, |series, change| change.apply(&of.variables[variable], &series))
    }

    fn is_assumed(&self, parent: &Forecast, variable: usize, horizon: usize) -> bool {
        parent.is_assumed(variable, horizon)
    }
}

pub(super) struct Applied {
    pub(super) parent: Forecast,
    pub(super) verb: Arc<dyn Verb>,
}

impl Basis for Applied {
    fn joints(&self, of: &Forecast, variables: &[usize], horizons: &[usize]) -> Result<Vec<Joint>> {
        self.verb.joints(&self.parent, of, variables, horizons)
    }

    fn paths(&self, of: &Forecast) -> Result<Paths> {
        self.verb.paths(&self.parent, of)
    }

    fn dependence(&self) -> String {
        self.parent.dependence()
    }

    fn history(&self, of: &Forecast, variable: usize) -> Result<Series> {
        self.verb.history(&self.parent, of, variable)
    }

    fn is_assumed(&self, _: &Forecast, variable: usize, horizon: usize) -> bool {
        self.verb.is_assumed(&self.parent, variable, horizon)
    }

    fn pool(&self) -> Option<(Pooled, Vec<Change>)> {
        self.parent.pool_of_basis()
    }

    /// The assumption goes beneath the verb where it can, which is how it reaches a pool's members.
    fn update(&self, of: &Forecast, assumption: &Assumption) -> Result<Option<Update>> {
        let Some((earlier, log_slope)) = self.verb.before(of, assumption)? else { return of.conditioned(assumption) };
        let Some(Update { mut verdicts, finish }) = self.parent.update(&earlier)? else { return Ok(None) };
        verdicts.iter_mut().for_each(|verdict| verdict.log_density -= log_slope);
        let (of, verb) = (of.clone(), self.verb.clone());
        let finish = move |means: &[f64]| {
            let means: Vec<f64> = means.iter().map(|mean| mean + log_slope).collect();
            of.on(Applied { parent: finish(&means), verb }, of.horizons(), of.wanted().to_vec())
        };
        Ok(Some(Update { verdicts, finish: Box::new(finish) }))
    }
}

/// Values that are assumed, or are already out.
pub(super) struct Fixed {
    pub(super) conditions: Vec<Condition>,
    pub(super) are_assumed: bool,
}

impl Verb for Fixed {
    fn joints(&self, _: &Forecast, of: &Forecast, variables: &[usize], horizons: &[usize]) -> Result<Vec<Joint>> {
        of.paths()?.joints(variables, horizons, |_, _| Ok(None))
    }

    fn paths(&self, parent: &Forecast, _: &Forecast) -> Result<Paths> {
        Ok(parent.paths()?.given(&self.conditions)?.0)
    }

    fn is_assumed(&self, parent: &Forecast, variable: usize, horizon: usize) -> bool {
        let row = parent.row(variable, horizon);
        self.are_assumed && self.conditions.iter().any(|condition| condition.row == row)
            || parent.is_assumed(variable, horizon)
    }
}

/// The density moved so that it has this mean, if it is off by no more than the noise of simulated paths.
pub(super) fn centred(density: &Density, mean: f64) -> Result<Option<Density>> {
    let (gap, width) = (mean - density.law().mean(), density.law().outline().1);
    let is_noise = gap.abs() > 1e-12 * (width + mean.abs()) && gap.abs() < 0.05 * width;
    (is_noise && density.masses().is_empty()).then(|| density.affine(gap, 1.0)).transpose()
}

impl Forecast {
    /// The row of its paths that holds a variable at a horizon.
    pub(super) fn row(&self, variable: usize, horizon: usize) -> usize {
        (horizon - 1) * self.variables.len().max(1) + variable
    }

    /// Refuses a custom model's forecast that cannot tell which column it is of.
    pub(super) fn require_names(&self) -> Result<()> {
        ensure!(
            !self.variables.is_empty(),
            advice: "name it, as in `custom_model(name, function, #{{ variable: \"inflation\" }})`",
            "`{}` does not say which variable it forecasts",
            self.name
        );
        Ok(())
    }

    pub(super) fn then(&self, verb: impl Verb + 'static) -> Result<Self> {
        self.then_at(verb, self.horizons(), self.wanted().to_vec())
    }

    pub(super) fn then_at(&self, verb: impl Verb + 'static, horizons: Vec<usize>, wanted: Vec<usize>) -> Result<Self> {
        ensure!(self.depth < DEPTH, "a forecast can have at most {DEPTH} verbs applied to it");
        let mut forecast = self.on(Applied { parent: self.clone(), verb: Arc::new(verb) }, horizons, wanted);
        forecast.depth += 1;
        Ok(forecast)
    }

    /// Records changes in the meaning of variables, and makes them to the data.
    pub(super) fn changed(mut self, changes: impl IntoIterator<Item = Change>) -> Result<Self> {
        for change in changes {
            self.data = change.apply_to_frame(&self.data)?;
            self.changes.push(change);
        }
        Ok(self)
    }

    pub(super) fn with_name(mut self, name: String) -> Self {
        self.name = name;
        self
    }

    /// Conditions its own paths, if it shows the variable.
    pub(crate) fn conditioned(&self, assumption: &Assumption) -> Result<Option<Update>> {
        let Some(variable) = self.variables.iter().position(|name| *name == assumption.variable) else {
            return Ok(None);
        };
        let mut conditions = Vec::new();
        // A member of a pool may stop earlier than the rest.
        for &(horizon, value) in assumption.values.iter().filter(|pair| pair.0 <= self.last_horizon()) {
            self.require(horizon)?;
            conditions.push(Condition { row: self.row(variable, horizon), value });
        }
        let before = self.paths()?.thinned(assumption.draws);
        let (paths, log_density) = before.given(&conditions).context(|| format!("`{}`", assumption.variable))?;
        let verdict =
            Verdict { shares: None, log_density, concentration: (before.concentration(), paths.concentration()) };
        let forecast = self.then(Fixed { conditions, are_assumed: true })?.knowing_paths(paths);
        Ok(Some(Update { verdicts: vec![verdict], finish: Box::new(|_| forecast) }))
    }
}
