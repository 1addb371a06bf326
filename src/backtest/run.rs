//! Running a backtest: check everything first, share out the jobs, gather them, and report what went wrong.

use std::sync::Arc;

use rayon::prelude::*;

use super::information::Information;
use super::job::{Job, Output, Plan};
use super::options::Schedule;
use super::record::check_names;
use super::report::report;
use super::source::Source;
use super::{Backtest, Cache, Forecaster, Options, Outcomes};
use crate::data::Frame;
use crate::error::{Context, ensure};
use crate::model::design::distinct;
use crate::model::{Cost, Model};
use crate::runtime::{self, Progress};
use crate::{Result, limits};

/// The fewest origins in one job of a model that sweeps through them.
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
    let information = Arc::new(Information::new(data, &targets, options.day)?);
    let plan = plan(data, options, &information, models)?;

    let prepare = |model: &Model| {
        let inputs = model.inputs(data)?;
        model.family().check(model.settings(), plan.schedule.largest())?;
        let (information, seed, anchor) = (information.clone(), options.seed, plan.schedule.anchor);
        let source = Source { model: model.clone(), inputs, information, seed, ragged: options.ragged, anchor };
        source.check_frequency()?;
        source.check_exogenous()?;
        Ok((Arc::new(source), model.positions(&targets)?))
    };
    let sources = models
        .iter()
        .zip(&names)
        .map(|(model, name)| prepare(model).context(|| format!("`{name}`")))
        .collect::<Result<Vec<_>>>()?;
    if options.ragged {
        warn_of_idle_ragged(sources.iter().map(|source| &*source.0), &plan);
    }
    let first = plan.schedule.span().0;
    // Each sweep starts from the first row, so a model has no more of them than keep the threads busy.
    let sweep_length =
        SWEEP.max(plan.moments.len().div_ceil((2 * rayon::current_num_threads()).div_ceil(models.len())));
    let mut jobs = Vec::new();
    for (index, (source, variables)) in sources.iter().enumerate() {
        let (family, settings) = (source.model.family(), source.model.settings());
        let sweeper = family.sweeper(settings, plan.schedule.largest()).filter(|_| !source.conditions());
        let length = if sweeper.is_some() { sweep_length } else { family.refit_every().max(1) };
        let cache = options.cache.as_deref().filter(|_| sweeper.is_none() && family.cost(settings) == Cost::Costly);
        for moments in plan.moments[(source.last_estimation(first) - plan.moments[0].origin) as usize..].chunks(length)
        {
            jobs.push((
                index,
                Job { source, variables, moments, sweeper, cache, is_ours: cache.is_none_or(Cache::takes_next) },
            ));
        }
    }

    let mut outputs: Vec<Output> = models.iter().map(|_| Output::default()).collect();
    for ((index, _), output) in jobs.iter().zip(run_jobs(&jobs, &plan)?) {
        outputs[*index].extend(output);
    }
    let origins = first.through(plan.schedule.span().1).len();
    let any_made = outputs.iter().flat_map(|output| &output.tracks).any(|track| track.forecasts().next().is_some());
    report(names.iter().zip(outputs.iter().map(|output| &output.troubles)), origins, any_made)?;
    let forecaster = |((name, output), (source, _)): ((&String, Output), (Arc<Source>, _))| Forecaster {
        direct: Some(source.model.family().is_direct(source.model.settings())),
        source: Some(source),
        ..Forecaster::new(name, output.tracks)
    };
    let forecasters = names.iter().zip(outputs).zip(sources).map(forecaster).collect();
    Backtest::new(plan.outcomes, plan.schedule.scored.into(), forecasters)
}

fn plan<'a>(data: &Frame, options: &'a Options, information: &Information, models: &[Model]) -> Result<Plan<'a>> {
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
        .len()
        .saturating_mul(schedule.tracks.iter().map(|(_, origins)| origins.start().through(*origins.end()).len()).sum());
    ensure!(
        forecasts <= limits::FORECASTS,
        "that would be {forecasts} forecasts; one backtest holds at most {}",
        limits::FORECASTS
    );
    let outcomes = Arc::new(Outcomes::since(data, information, options.release, Some(first))?);
    // Estimation dates count from the schedule's anchor, so a longer horizon's first origin may need an earlier one.
    let lead_in = |model: &Model| (first - schedule.anchor).rem_euclid(model.family().refit_every().max(1) as i64);
    let earliest = first - models.iter().map(lead_in).max().unwrap_or(0);
    Ok(Plan {
        options,
        schedule,
        outcomes,
        moments: earliest.through(last).map(|origin| information.at(origin)).collect(),
    })
}

/// Warns if `ragged` changes no forecast.
fn warn_of_idle_ragged<'a>(sources: impl Iterator<Item = &'a Source>, plan: &Plan) {
    let able: Vec<&Source> = sources.filter(|source| source.conditions()).collect();
    let has_edge = || able.iter().any(|source| plan.moments.iter().rev().any(|moment| source.has_edge(moment)));
    let reason = if plan.options.day.is_some() {
        "with `day`, models already see all that was out"
    } else if able.is_empty() {
        "only a model that iterates and has variables besides the targets can condition on later periods"
    } else if !runtime::capture_warnings(has_edge).0 {
        "no variable is out for a period after any origin; that takes vintages or release dates"
    } else {
        return;
    };
    runtime::warn(format!("`ragged` has no effect here: {reason}"));
}

/// Runs closures' jobs here in order, and the rest in parallel. Results come back in the order of the jobs.
fn run_jobs(jobs: &[(usize, Job)], plan: &Plan) -> Result<Vec<Output>> {
    let progress = Progress::start("backtest", jobs.iter().map(|(_, job)| job.moments.len()).sum());
    let run = |job: &Job| job.run(plan).inspect(|_| progress.advance(job.moments.len()));
    let native =
        jobs.par_iter().with_max_len(1).map(|(_, job)| (job.cost() != Cost::Script).then(|| run(job)).transpose());
    let outputs: Vec<Option<Output>> = native.collect::<Result<_>>()?;
    outputs.into_iter().zip(jobs).map(|(output, (_, job))| output.map_or_else(|| run(job), Ok)).collect()
}
