//! A forecast of some of another's variables and dates. The rest can still be given values.

use std::sync::Arc;

use super::basis::{Assumption, Forecast, Update};
use super::verb::{Applied, Verb};
use crate::Result;
use crate::data::Series;
use crate::density::Joint;
use crate::model::paths::Paths;

struct Selection {
    /// Each variable's position and name in the parent.
    variables: Vec<(usize, String)>,
    /// Periods between the parent's origin and this one.
    skipped: usize,
}

impl Verb for Selection {
    fn joints(&self, parent: &Forecast, _: &Forecast, variables: &[usize], horizons: &[usize]) -> Result<Vec<Joint>> {
        let variables: Vec<usize> = variables.iter().map(|&variable| self.variables[variable].0).collect();
        parent.joints(&variables, &horizons.iter().map(|horizon| horizon + self.skipped).collect::<Vec<_>>())
    }

    fn paths(&self, parent: &Forecast, of: &Forecast) -> Result<Paths> {
        let variables: Vec<usize> = self.variables.iter().map(|variable| variable.0).collect();
        Ok(parent.paths()?.selected(&variables, self.skipped, of.last_horizon()))
    }

    fn before(&self, of: &Forecast, assumption: &Assumption) -> Result<Option<(Assumption, f64)>> {
        let position = of.variables.iter().position(|name| *name == assumption.variable);
        let variable = position.map_or(&assumption.variable, |position| &self.variables[position].1).clone();
        let values = assumption.values.iter().map(|&(horizon, value)| (horizon + self.skipped, value)).collect();
        Ok(Some((Assumption { variable, values, ..*assumption }, 0.0)))
    }

    fn history(&self, parent: &Forecast, _: &Forecast, variable: usize) -> Result<Series> {
        parent.history(self.variables[variable].0)
    }

    fn is_assumed(&self, parent: &Forecast, variable: usize, horizon: usize) -> bool {
        parent.is_assumed(self.variables[variable].0, horizon + self.skipped)
    }
}

impl Forecast {
    /// These variables, out to `last` periods after an origin that is `skipped` periods later. The only variable of a
    /// forecast may be given another name.
    pub(crate) fn selected(&self, names: &[String], skipped: usize, last: usize) -> Result<Self> {
        if names == self.variables && skipped == 0 && last >= self.last_horizon() {
            return Ok(self.clone());
        }
        let variable = |name: &String| {
            let position = if names.len() == 1 && self.variables.len() == 1 { 0 } else { self.position(name)? };
            Ok((position, self.variables[position].clone()))
        };
        let verb = Selection { variables: names.iter().map(variable).collect::<Result<_>>()?, skipped };
        let kept = |horizons: &[usize]| {
            horizons
                .iter()
                .filter_map(|horizon| horizon.checked_sub(skipped))
                .filter(|h| (1..=last).contains(h))
                .collect()
        };
        let mut forecast = self.then_at(verb, kept(&self.horizons()), kept(self.wanted()))?;
        (forecast.variables, forecast.origin) = (names.to_vec(), self.origin + skipped as i64);
        Ok(forecast)
    }
}

impl Update {
    /// The same under the name and data of `other`, which has the same variables.
    pub(crate) fn in_place_of(self, other: &Forecast) -> Self {
        let other = other.clone();
        let finish = move |means: &[f64]| {
            let parent = (self.finish)(means);
            let kept = |horizons: &[usize]| horizons.iter().copied().filter(|&horizon| parent.has(horizon)).collect();
            let (horizons, wanted) = (kept(&other.horizons()), kept(other.wanted()));
            let verb =
                Arc::new(Selection { variables: other.variables.iter().cloned().enumerate().collect(), skipped: 0 });
            other.on(Applied { parent, verb }, horizons, wanted)
        };
        Self { verdicts: self.verdicts, finish: Box::new(finish) }
    }
}
