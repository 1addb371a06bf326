//! A Forecast from a record. The densities that were stored cost nothing; other horizons and the paths come from
//! making the forecast again, when they are asked for.

use std::sync::{Arc, OnceLock};

use super::{Backtest, Entry, Forecaster, Outcomes};
use crate::data::{Frame, Period, Series};
use crate::density::Joint;
use crate::error::{Context, bail};
use crate::model::{Assumption, Basis, Change, Forecast, PastErrors, Paths, Pooled, Update, dependence_note};
use crate::{Result, runtime};

/// The most origins whose errors shape a copula.
const ORIGINS: i64 = 400;

struct Recorded {
    forecaster: Forecaster,
    outcomes: Arc<Outcomes>,
    scored: Arc<[usize]>,
    origin: Period,
    /// Its last horizon.
    last: usize,
    remade: OnceLock<Forecast>,
}

impl Recorded {
    fn stored(&self) -> impl Iterator<Item = (usize, Joint)> {
        let tracks = self.forecaster.tracks.iter();
        tracks.filter_map(|track| Some((track.horizon, track.entry(self.origin).joint()?.clone())))
    }

    /// Its errors from earlier origins, each over its density's width. `variables` numbers the targets.
    fn past_errors(&self, variables: &[usize]) -> PastErrors {
        let is_scored = |horizon: usize| self.scored.contains(&horizon);
        let tracks: Vec<_> = self.forecaster.tracks.iter().filter(|track| is_scored(track.horizon)).collect();
        let row = |origin: Period| {
            let mut row = Vec::new();
            for track in &tracks {
                let (joint, date) = (track.entry(origin).joint()?, origin + track.horizon as i64);
                let outcomes = self.outcomes.seen(date).filter(|_| self.outcomes.is_known(date, self.origin))?;
                for (target, outcome) in outcomes.into_iter().enumerate() {
                    let (centre, width) = joint.marginal(target).ok()?.law().outline();
                    row.push((outcome - centre) / width);
                }
            }
            Some(row)
        };
        let columns = tracks.iter().flat_map(|track| variables.iter().map(|&variable| (variable, track.horizon)));
        let origins = (self.origin - ORIGINS).through(self.origin).filter(|_| tracks.len() > 1);
        PastErrors { columns: columns.collect(), rows: origins.filter_map(row).collect() }
    }

    fn own_errors(&self) -> PastErrors {
        self.past_errors(&(0..self.outcomes.targets.len()).collect::<Vec<_>>())
    }

    /// The forecast made again, if what it was made from is at hand.
    fn remade(&self) -> Result<Option<&Forecast>> {
        if let Some(forecast) = self.remade.get() {
            return Ok(Some(forecast));
        }
        let (targets, last) = (self.outcomes.names(), self.last);
        let forecast = match (&self.forecaster.recipe, &self.forecaster.source) {
            (Some(recipe), _) => recipe.forecast(self.origin)?.selected(&targets, 0, last)?,
            (None, Some(source)) => {
                // A record that was joined to another may have taken that one's name for its target.
                let own = Some(&source.information.targets).filter(|own| own.len() == 1).unwrap_or(&targets);
                // The backtest has already passed on the fit's warnings.
                let fit = runtime::capture_warnings(|| source.fit(self.origin)).0?;
                let (skipped, variables) = ((self.origin - fit.origin) as usize, source.model.positions(own)?);
                let mut errors =
                    if fit.fitted.path_count() == 0 { self.past_errors(&variables) } else { PastErrors::default() };
                errors.columns.iter_mut().for_each(|column| column.1 += skipped);
                let mut whole = fit.backtest_forecast(own, skipped + last, errors)?;
                if whole.variables == *own {
                    whole = whole.knowing(self.stored().map(|(horizon, joint)| (horizon + skipped, joint)));
                }
                whole.selected(own, skipped, last)?.selected(&targets, 0, last)?
            }
            (None, None) => return Ok(None),
        };
        Ok(Some(self.remade.get_or_init(|| forecast)))
    }

    /// The same, unless it is a model, of which something can be said without a refit.
    fn remade_by_recipe(&self) -> Option<&Forecast> {
        self.forecaster.recipe.as_ref().and_then(|_| runtime::capture_warnings(|| self.remade()).0.ok().flatten())
    }
}

impl Basis for Recorded {
    fn joints(&self, _: &Forecast, variables: &[usize], horizons: &[usize]) -> Result<Vec<Joint>> {
        let Some(forecast) = self.remade()? else { bail!("its models are not at hand") };
        forecast.joints(variables, horizons)
    }

    fn paths(&self, of: &Forecast) -> Result<Paths> {
        let paths = |forecast: &Forecast| {
            of.horizons().into_iter().try_for_each(|horizon| forecast.require(horizon))?;
            forecast.paths().cloned()
        };
        let own = self.remade().and_then(|remade| remade.map(paths).transpose());
        match own {
            Ok(Some(paths)) => Ok(paths),
            Err(error) if error.is_interrupted() => Err(error),
            own => {
                let paths = of.copula_paths(&self.own_errors())?;
                if let Err(error) = own {
                    runtime::warn(format!(
                        "`{}` cannot give its own paths, so a copula links its horizons: {error}",
                        of.name
                    ));
                }
                Ok(paths)
            }
        }
    }

    fn dependence(&self) -> String {
        let model = self.forecaster.source.as_ref().map(|source| &source.model);
        self.remade_by_recipe().map_or_else(|| dependence_note(model, || self.own_errors()), Forecast::dependence)
    }

    fn history(&self, _: &Forecast, variable: usize) -> Result<Series> {
        let target = &self.outcomes.targets[variable];
        match (&self.forecaster.source, self.remade_by_recipe()) {
            (_, Some(forecast)) => forecast.history(variable),
            (Some(source), None) => source.known_target(&target.name, self.origin),
            // Without vintages, the nearest to what was known is each value as it first came out.
            (None, None) => {
                let value = |date: Period| match target.seen.get(date) {
                    Some(value) if self.outcomes.is_known(date, self.origin) => value,
                    _ => target.history.at(date),
                };
                let first = target.history.start();
                Ok(Series::unchecked(first, first.through(self.origin).map(value).collect()))
            }
        }
    }

    fn is_assumed(&self, _: &Forecast, variable: usize, horizon: usize) -> bool {
        self.remade_by_recipe().is_some_and(|forecast| forecast.is_assumed(variable, horizon))
    }

    fn update(&self, of: &Forecast, assumption: &Assumption) -> Result<Option<Update>> {
        let is_ignored = |source: &Arc<super::source::Source>| {
            let variables = source.model.family().variables();
            self.forecaster.recipe.is_none()
                && !variables.iter().chain(&of.variables).any(|name| assumption.is_of(name))
        };
        if let Some(source) = self.forecaster.source.as_ref().filter(|source| is_ignored(source)) {
            assumption.warn_if_exogenous(&source.model);
            return Ok(None);
        }
        match self.remade()? {
            Some(forecast) => Ok(forecast.update(assumption)?.map(|update| update.in_place_of(of))),
            None => of.conditioned(assumption),
        }
    }

    fn pool(&self) -> Option<(Pooled, Vec<Change>)> {
        self.remade_by_recipe()?.pool()
    }
}

impl Backtest {
    /// A forecaster's forecast at an origin, with only its stored densities worked out; none if it stored none.
    ///
    /// If `whole`, and its models are at hand, it has every horizon that did not fail.
    pub(crate) fn outlook(&self, forecaster: &Forecaster, origin: Period, whole: bool) -> Result<Option<Forecast>> {
        let (outcomes, scored) = (self.outcomes.clone(), self.horizons.clone());
        let mut basis =
            Recorded { forecaster: forecaster.clone(), outcomes, scored, origin, last: 0, remade: OnceLock::new() };
        let stored: Vec<(usize, Joint)> = basis.stored().collect();
        if stored.is_empty() {
            return Ok(None);
        }
        let wanted: Vec<usize> = stored.iter().map(|step| step.0).collect();
        let has_failed = |horizon: &usize| {
            forecaster.track(*horizon).is_some_and(|track| matches!(track.entry(origin), Entry::Failed(_)))
        };
        let horizons: Vec<usize> = match whole && forecaster.has_models() {
            true => (1..=forecaster.last_horizon()).filter(|horizon| !has_failed(horizon)).collect(),
            false => wanted.clone(),
        };
        basis.last = horizons[horizons.len() - 1];
        let data = Frame::new(self.outcomes.targets.iter().map(|target| (&target.name, target.history.clone())))?;
        let forecast =
            Forecast::new((forecaster.name.to_string(), origin), (self.targets(), data), basis, horizons, wanted);
        Ok(Some(forecast.knowing(stored)))
    }

    /// What one forecaster said at an origin: by default, the last at which it said anything.
    ///
    /// Horizons that were not stored there are filled in by fitting its models again, if they are at hand.
    pub fn forecast(&self, name: &str, origin: Option<Period>) -> Result<Forecast> {
        let forecaster = self.forecaster(name)?;
        let tracks = forecaster.tracks.iter();
        let last = tracks.filter_map(|track| Some(track.forecasts().next_back()?.0 - track.horizon as i64)).max();
        let Some(last) = last else { bail!(advice: "`failures()` says why", "`{name}` made no forecast") };
        let origin = origin.map_or(Ok(last), |origin| origin.exactly_at(self.frequency()))?;
        let outlook = |whole: bool| {
            let forecast = self.outlook(forecaster, origin, whole)?;
            forecast.ok_or_else(|| {
                crate::Error::new(format!(
                    "`{name}` made no forecast at the origin {origin}; its last origin is {last}"
                ))
            })
        };
        let forecast = outlook(true)?;
        match forecast.steps().map(drop).context(|| format!("`{name}` has only its stored horizons at {origin}")) {
            Ok(()) => Ok(forecast.wanting_all()),
            Err(error) => {
                runtime::check_interrupt()?;
                runtime::warn(error.to_string());
                outlook(false)
            }
        }
    }
}
