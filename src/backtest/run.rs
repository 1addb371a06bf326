//! Running a backtest: check everything first, share out the jobs, gather them, and report what went wrong.

use std::sync::Arc;

use rayon::prelude::*;

use super::information::Information;
use super::job::{Job, Output, Plan};
use super::options::Schedule;
use super::record::check_names;
use super::report::report;
use super::track::Source;
use super::{Backtest, Cache, Forecaster, Options, Outcomes};
use crate::data::Frame;
use crate::error::{Context, ensure};
use crate::model::design::distinct;
use crate::model::{Cost, Model};
use crate::runtime::Progress;
use crate::{Result, limits};

/// Origins in one job of a model that sweeps through them.
const SWEEP: usize = 256;

/// Refits every model at every origin, on the data as they were known there.
///
/// A fit that fails is recorded in [`Backtest::failures`] and stops nothing else.
///
/// ```
/// use fancast::{backtest::{Options, backtest}, data::dataset, model::Model};
/// let mut options = Options::new(&["tbill"]);
/// options.from = Some("2000Q1".parse()?);
/// let record = backtest(&[Model::random_walk("tbill")], &dataset("us_quarterly")?, &options)?;
/// assert!(record.log_scores("RW(tbill)", 1)?.get("2010Q1".parse()?).is_some());
/// # Ok::<(), fancast::Error>(())
/// ```
pub fn backtest(models: &[Model], data: &Frame, options: &Options) -> Result<Backtest> {
    ensure!(!options.targets.is_empty(), "`target` names no column");
    let targets = distinct(&options.targets)?;
    let names: Vec<String> = models.iter().map(Model::name).collect();
    check_names(names.iter().map(String::as_str))?;
    let information = Arc::new(Information::new(data, &targets)?);
    let plan = plan(data, options, &information, models.len())?;

    let prepare = |model: &Model| {
        let inputs = model.inputs(data)?;
        model.family().check(model.settings(), plan.schedule.largest())?;
        let source = Source { model: model.clone(), inputs, information: information.clone(), seed: options.seed };
        Ok((Arc::new(source), model.positions(&targets)?))
    };
    let sources = models
        .iter()
        .zip(&names)
        .map(|(model, name)| prepare(model).context(|| format!("`{name}`")))
        .collect::<Result<Vec<_>>>()?;
    let mut jobs = Vec::new();
    for (index, (source, variables)) in sources.iter().enumerate() {
        let (family, settings) = (source.model.family(), source.model.settings());
        let sweeper = family.sweeper(settings, plan.schedule.largest()).filter(|_| !options.ragged || settings.direct);
        let length = if sweeper.is_some() { SWEEP } else { family.refit_every().max(1) };
        let cache = options.cache.as_deref().filter(|_| sweeper.is_none() && family.cost(settings) == Cost::Costly);
        for views in plan.views.chunks(length) {
            jobs.push((
                index,
                Job { source, variables, views, sweeper, cache, is_ours: cache.is_none_or(Cache::takes_next) },
            ));
        }
    }

    let mut outputs: Vec<Output> = models.iter().map(|_| Output::default()).collect();
    for ((index, _), output) in jobs.iter().zip(run_jobs(&jobs, &plan)?) {
        outputs[*index].extend(output);
    }
    let any_made = outputs.iter().flat_map(|output| &output.tracks).any(|track| track.forecasts().next().is_some());
    report(names.iter().zip(outputs.iter().map(|output| &output.troubles)), plan.views.len(), any_made)?;
    let forecaster = |((name, output), (source, _)): ((&String, Output), (Arc<Source>, _))| Forecaster {
        source: Some(source),
        ..Forecaster::new(name, output.tracks)
    };
    let forecasters = names.iter().zip(outputs).zip(sources).map(forecaster).collect();
    Backtest::new(plan.outcomes, plan.schedule.scored.into(), forecasters)
}

fn plan<'a>(data: &Frame, options: &'a Options, information: &Information, models: usize) -> Result<Plan<'a>> {
    let latest = information.latest;
    let start =
        data.select(&options.targets)?.columns().iter().map(|column| column.series.start()).max().unwrap_or(latest);
    let middle = start + (latest - start) / 2;
    let schedule =
        Schedule::new(options, information.earliest().map_or(middle, |earliest| middle.max(earliest.0)), latest)?;
    let (first, last) = schedule.span();
    information.check_origin(first)?;
    // Origins before the data can only fail; a few are harmless, but many are a mistyped date.
    ensure!(start - first <= 1_000, "the first origin would be {first}, long before the target starts at {start}");
    let forecasts = models
        .saturating_mul(schedule.tracks.iter().map(|(_, origins)| origins.start().through(*origins.end()).len()).sum());
    ensure!(
        forecasts <= limits::FORECASTS,
        "that would be {forecasts} forecasts; one backtest holds at most {}",
        limits::FORECASTS
    );
    let outcomes = Arc::new(Outcomes::new(data, &options.targets, options.release)?);
    Ok(Plan { options, schedule, outcomes, views: first.through(last).map(|origin| information.at(origin)).collect() })
}

/// Runs closures' jobs here in order, and the rest in parallel. Results come back in the order of the jobs.
fn run_jobs(jobs: &[(usize, Job)], plan: &Plan) -> Result<Vec<Output>> {
    let progress = Progress::start("backtest", jobs.iter().map(|(_, job)| job.views.len()).sum());
    let run = |job: &Job| job.run(plan).inspect(|_| progress.advance(job.views.len()));
    let native =
        jobs.par_iter().with_max_len(1).map(|(_, job)| (job.cost() != Cost::Script).then(|| run(job)).transpose());
    let outputs: Vec<Option<Output>> = native.collect::<Result<_>>()?;
    outputs.into_iter().zip(jobs).map(|(output, (_, job))| output.map_or_else(|| run(job), Ok)).collect()
}
