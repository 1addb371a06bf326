//! A function applied to every Forecast in a record, so that yearly rates, scenarios and judgement can be scored.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::report::{Troubles, report};
use super::{Backtest, Entry, Forecaster, Recipe, Track};
use crate::data::{Frequency, Period};
use crate::error::{Context, bail, ensure};
use crate::model::{Change, Forecast};
use crate::runtime::{self, Progress};
use crate::{Error, Result};

type Function = Arc<dyn Fn(Forecast) -> Result<Forecast> + Send + Sync>;

/// One forecaster of a record, and the function.
struct Mapped {
    record: Backtest,
    function: Function,
}

impl Mapped {
    fn at(&self, origin: Period) -> Result<Forecast> {
        let Some(forecast) = self.record.outlook(&self.record.forecasters[0], origin, true)? else {
            bail!("there is no forecast at the origin {origin}")
        };
        (self.function)(forecast)
    }
}

impl Recipe for Mapped {
    fn forecast(&self, origin: Period) -> Result<Forecast> {
        self.at(origin.last_at(self.record.frequency()))
    }

    fn has_models(&self) -> bool {
        self.record.forecasters[0].has_models()
    }

    fn parts(&self) -> &[Forecaster] {
        &self.record.forecasters
    }
}

/// What the function has done so far.
#[derive(Default)]
struct Log {
    /// To the meaning of the targets, which must be the same every time. None until it has once succeeded.
    changes: Option<Vec<Change>>,
    first_error: Option<Error>,
    troubles: BTreeMap<String, Troubles>,
}

impl Log {
    fn is_annual(&self) -> bool {
        self.changes.iter().flatten().any(|change| *change == Change::Annual)
    }

    fn of(&mut self, forecaster: &Forecaster) -> &mut Troubles {
        self.troubles.entry(forecaster.name.to_string()).or_default()
    }
}

fn year_of(period: Period) -> Period {
    Period::containing(Frequency::Annual, period.last_day())
}

/// What a function's result has at each horizon that is kept.
type Steps = Result<BTreeMap<usize, Entry>>;

impl Mapped {
    /// The function's result at an origin. The outer error is a fault of the function, and ends the whole map.
    fn steps(&self, origin: Period, log: &mut Log) -> Result<Steps> {
        let (forecaster, targets) = (&self.record.forecasters[0], self.record.targets());
        let forecast = match self.at(origin) {
            Ok(forecast) => forecast,
            Err(error) => return if error.is_interrupted() { Err(error) } else { Ok(Err(error)) },
        };
        let is_annual = forecast.changes.contains(&Change::Annual);
        ensure!(
            is_annual || forecast.origin == origin,
            "it gave a forecast from {}, not from that origin",
            forecast.origin
        );
        ensure!(
            *log.changes.get_or_insert_with(|| forecast.changes.clone()) == forecast.changes,
            advice: "use `shifted` for judgement that varies, since outcomes do not follow it",
            "it transforms the variables in another way than before, so the outcomes have no single meaning"
        );
        let variables = targets.iter().map(|target| forecast.position(target)).collect::<Result<Vec<_>>>()?;
        let stored = forecaster.tracks.iter().filter(|track| track.entry(origin).joint().is_some());
        let horizons = if is_annual { forecast.horizons() } else { stored.map(|track| track.horizon).collect() };
        let entry = |horizon: usize| match forecast.joint(horizon).and_then(|joint| joint.select(&variables)) {
            Ok(joint) => (horizon, Entry::Made(joint)),
            Err(error) => (horizon, Entry::Failed(error.to_string().into())),
        };
        Ok(Ok(horizons.into_iter().map(entry).collect()))
    }

    /// The results by origin. Yearly means are taken only from the end of each year.
    fn results(&self, log: &mut Log, progress: &Progress) -> Result<BTreeMap<Period, Steps>> {
        let (forecaster, mut results) = (&self.record.forecasters[0], BTreeMap::new());
        let is_kept = |origin: Period, log: &Log| !log.is_annual() || year_of(origin + 1) != year_of(origin);
        for origin in forecaster.origins() {
            if is_kept(origin, log) {
                let (steps, warnings) = runtime::capture_warnings(|| self.steps(origin, log));
                let place = || format!("the function, for `{}` at the origin {origin}", forecaster.name);
                let steps = steps.context(place)?;
                if let Err(error) = &steps {
                    log.first_error.get_or_insert_with(|| error.clone().context(place()));
                }
                warnings.into_iter().for_each(|warning| log.of(forecaster).warn(origin, warning));
                results.insert(origin, steps);
            }
            runtime::check_interrupt()?;
            progress.advance(1);
        }
        Ok(results)
    }
}

fn entry_of(steps: &Steps, horizon: usize) -> Entry {
    match steps {
        Ok(steps) => steps.get(&horizon).cloned().unwrap_or(Entry::Absent),
        Err(error) => Entry::Failed(error.to_string().into()),
    }
}

/// The forecaster with each forecast replaced by its result. Its fits still describe it if the outcomes are the same.
fn replaced(forecaster: &Forecaster, results: &BTreeMap<Period, Steps>, same_outcomes: bool) -> Forecaster {
    let track = |track: &Track| {
        let mut track = track.clone();
        for (entry, position) in track.entries.iter_mut().zip(0..).filter(|(entry, _)| entry.joint().is_some()) {
            *entry = results
                .get(&(track.first_origin + position))
                .map_or(Entry::Absent, |steps| entry_of(steps, track.horizon));
        }
        track.criteria.retain(|_| same_outcomes);
        track
    };
    let source = forecaster.source.clone().filter(|_| same_outcomes);
    Forecaster { source, ..forecaster.with_tracks(forecaster.tracks.iter().map(track).collect()) }
}

/// A yearly forecaster, for the years that end among the dates forecast.
fn yearly(record: &Backtest, results: &BTreeMap<Period, Steps>) -> Forecaster {
    let (forecaster, frequency) = (&record.forecasters[0], record.frequency());
    let mut tracks = Vec::new();
    if let Some(((first, last), &start)) = record.span().zip(results.keys().next()) {
        for horizon in 1..=forecaster.last_horizon() / frequency.per_year() {
            let entry = |year: Period| {
                let is_forecast = (first..=last).contains(&(year + horizon as i64).last_at(frequency));
                let steps = results.get(&year.last_at(frequency)).filter(|_| is_forecast);
                steps.map_or(Entry::Absent, |steps| entry_of(steps, horizon))
            };
            tracks.push(Track::new(
                horizon,
                year_of(start),
                year_of(start).through(year_of(last)).map(entry).collect(),
            ));
        }
    }
    Forecaster::new(&forecaster.name, tracks)
}

impl Backtest {
    /// The record of what a function makes of each forecast. It is called on this thread, and again for the paths of
    /// any forecast that is taken from the result.
    ///
    /// Outcomes follow verbs that change what a variable means. After `annual` the record is yearly, with the forecasts
    /// made at the end of each year. Where the function fails, the forecast is among the `failures`.
    pub fn map(&self, function: impl Fn(Forecast) -> Result<Forecast> + Send + Sync + 'static) -> Result<Self> {
        let (function, mut log): (Function, _) = (Arc::new(function), Log::default());
        let progress = Progress::start("map", self.forecasters.iter().map(|it| it.origins().len()).sum());
        let mut all = Vec::new();
        for forecaster in self.forecasters.iter() {
            let mapped =
                Mapped { record: self.with_forecasters(vec![forecaster.clone()])?, function: function.clone() };
            all.push((mapped.results(&mut log, &progress)?, mapped));
        }
        let Some(changes) = log.changes.clone() else {
            return Err(log.first_error.unwrap_or_else(|| Error::new("there is no forecast to map")));
        };
        let mut forecasters = Vec::new();
        for (results, mapped) in all {
            let old = &mapped.record.forecasters[0];
            let new = if log.is_annual() {
                yearly(&mapped.record, &results)
            } else {
                replaced(old, &results, changes.is_empty())
            };
            for track in new.tracks.iter() {
                for (entry, origin) in track.entries.iter().zip((0..).map(|position| track.first_origin + position)) {
                    let is_new = || {
                        results.contains_key(&origin.last_at(self.frequency()))
                            && (log.is_annual()
                                || old.track(track.horizon).is_some_and(|old| old.entry(origin).joint().is_some()))
                    };
                    if let Entry::Failed(reason) = entry
                        && is_new()
                    {
                        log.of(&new).fail(origin, Error::new(reason.to_string()).context("the function"));
                    }
                }
            }
            forecasters.push(Forecaster { recipe: Some(Arc::new(mapped)), ..new });
        }
        let years = forecasters.iter().map(Forecaster::last_horizon).max().unwrap_or(0);
        let horizons = if log.is_annual() { (1..=years).collect() } else { self.horizons.clone() };
        let outcomes =
            if changes.is_empty() { self.outcomes.clone() } else { Arc::new(self.outcomes.changed(&changes)?) };
        let record = Self::new(outcomes, horizons, forecasters)?;
        ensure!(
            record.span().is_some(),
            "no forecast is left: yearly means need one from the end of a year that covers the next"
        );
        let origins = self.forecasters.iter().map(|it| it.origins().len()).max().unwrap_or(0);
        report(log.troubles.iter(), origins, true)?;
        Ok(record)
    }
}
