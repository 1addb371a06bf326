//! One model's forecasts from a run of origins: the unit of parallel work.

use std::sync::Arc;

use super::information::Moment;
use super::options::Schedule;
use super::report::Troubles;
use super::source::Source;
use super::{Cache, Entry, Options, Outcomes, Track};
use crate::data::{Frame, Period};
use crate::density::{FEW_DRAWS, Joint};
use crate::error::Context;
use crate::message::Message;
use crate::model::{Cost, Criterion, Fit, Fitted, Run, Sweep, check_horizon};
use crate::{Error, Result, runtime};

/// What all the jobs of a backtest share.
pub(super) struct Plan<'a> {
    pub(super) options: &'a Options,
    pub(super) schedule: Schedule,
    pub(super) outcomes: Arc<Outcomes>,
    /// One for each origin, in order. The first few may serve only to estimate a model that is not refitted at all.
    pub(super) moments: Vec<Moment>,
}

pub(super) struct Job<'a> {
    pub(super) source: &'a Source,
    /// The targets' positions among the model's variables.
    pub(super) variables: &'a [usize],
    pub(super) moments: &'a [Moment],
    pub(super) sweeper: Option<&'a dyn Sweep>,
    /// For a costly job, where its fits are kept, and whether this process is to compute them.
    pub(super) cache: Option<&'a Cache>,
    pub(super) is_ours: bool,
}

/// A job's part of each of the schedule's tracks, and what went wrong at which origin.
#[derive(Default)]
pub(super) struct Output {
    pub(super) tracks: Vec<Track>,
    pub(super) troubles: Troubles,
}

/// What one origin gave.
#[derive(Default)]
pub(super) struct Round {
    /// By ascending horizon.
    pub(super) steps: Vec<(usize, Result<Joint>, Vec<Criterion>)>,
    pub(super) warnings: Vec<Message>,
}

impl Output {
    #[inline]
    fn push(&mut self, track: usize, joint: Result<Joint>, criteria: &[Criterion]) {
        let track = &mut self.tracks[track];
        let origin = track.first_origin + track.entries.len() as i64;
        criteria.iter().for_each(|criterion| track.criteria.push(*criterion));
        track.entries.push(joint.map_or_else(
            |error| {
                let entry = Entry::Failed(error.to_string().into());
                self.troubles.fail(origin, error);
                entry
            },
            Entry::Made,
        ));
    }

    /// Appends the output of the same model's next job.
    pub(super) fn extend(&mut self, next: Self) {
        if self.tracks.is_empty() {
            *self = next;
            return;
        }
        for (track, more) in self.tracks.iter_mut().zip(next.tracks) {
            track.entries.extend(more.entries);
            track.criteria.extend(more.criteria);
        }
        self.troubles.extend(next.troubles);
    }
}

impl Job<'_> {
    pub(super) fn cost(&self) -> Cost {
        self.source.model.family().cost(self.source.model.settings())
    }

    pub(super) fn run(&self, plan: &Plan) -> Result<Output> {
        let (first, last) = (self.moments[0].origin, self.moments[self.moments.len() - 1].origin);
        let empty = |(horizon, origins): &(usize, std::ops::RangeInclusive<Period>)| {
            let count = first.max(*origins.start()).through(last.min(*origins.end())).len();
            let track = Track::new(*horizon, first.max(*origins.start()), Vec::with_capacity(count));
            Track { criteria: Vec::with_capacity(count * self.variables.len()), ..track }
        };
        let mut output = Output { tracks: plan.schedule.tracks.iter().map(empty).collect(), ..Output::default() };
        match self.sweeper {
            Some(sweeper) if self.source.sees_the_same(self.moments) => {
                self.sweep(sweeper, plan, &self.source.inputs, (first, last), &mut output)?
            }
            Some(sweeper) => {
                for moment in self.moments {
                    let (given, warnings) = runtime::capture_warnings(|| self.source.given(moment));
                    match given.ok().filter(|given| given.start == moment.origin && warnings.is_empty()) {
                        Some(given) => {
                            self.sweep(sweeper, plan, &given.ahead, (moment.origin, moment.origin), &mut output)?
                        }
                        None => {
                            let round = self.round(moment, &plan.schedule.horizons_at(moment.origin), &mut None);
                            record(plan, moment.origin, round, &mut output)
                        }
                    }
                }
            }
            None => {
                let rounds = match self.cache {
                    Some(cache) => cache.rounds(self, plan)?,
                    None => self.rounds(|origin| plan.schedule.horizons_at(origin))?,
                };
                self.moments
                    .iter()
                    .zip(rounds)
                    .for_each(|(moment, round)| record(plan, moment.origin, round, &mut output));
            }
        }
        runtime::check_interrupt().map(|()| output)
    }

    fn sweep(
        &self,
        sweeper: &dyn Sweep,
        plan: &Plan,
        data: &Frame,
        (first, last): (Period, Period),
        output: &mut Output,
    ) -> Result<()> {
        let runs: Vec<Run> = plan
            .schedule
            .tracks
            .iter()
            .map(|(horizon, origins)| Run {
                horizon: *horizon,
                first: first.max(*origins.start()),
                last: last.min(*origins.end()),
            })
            .collect();
        let mut emit = |track: usize, joint, criteria: &[Criterion]| {
            let origin = output.tracks[track].first_origin + output.tracks[track].entries.len() as i64;
            runtime::take_warnings().into_iter().for_each(|warning| output.troubles.warn(origin, warning));
            output.push(track, joint, criteria)
        };
        runtime::capture_warnings(|| {
            sweeper.sweep(data, self.source.model.settings(), self.variables, &runs, &mut emit)
        })
        .0
    }

    /// Fits at the job's first origin and carries the estimates to the rest. If that fit fails, the next origin is
    /// tried.
    pub(super) fn rounds(&self, horizons: impl Fn(Period) -> Vec<usize>) -> Result<Vec<Round>> {
        let mut estimate = None;
        let mut rounds = Vec::new();
        for moment in self.moments {
            runtime::check_interrupt()?;
            rounds.push(self.round(moment, &horizons(moment.origin), &mut estimate));
        }
        runtime::check_interrupt().map(|()| rounds)
    }

    fn round(&self, moment: &Moment, horizons: &[usize], estimate: &mut Option<Arc<dyn Fitted>>) -> Round {
        let (steps, warnings) =
            runtime::capture_warnings(|| self.steps(self.source.fit_at(moment, estimate), moment.origin, horizons));
        Round { steps, warnings }
    }

    fn steps(
        &self,
        fit: Result<Fit>,
        origin: Period,
        horizons: &[usize],
    ) -> Vec<(usize, Result<Joint>, Vec<Criterion>)> {
        // A fit that stops short of the origin forecasts through it.
        let behind = fit.as_ref().map_or(0, |fit| (origin - fit.origin) as usize);
        let forecast = |horizons: &[usize]| {
            let fit = fit.as_ref().map_err(Error::clone)?;
            let horizons: Vec<usize> = horizons.iter().map(|horizon| horizon + behind).collect();
            if let Some(&last) = horizons.last().filter(|_| behind > 0) {
                let checked = check_horizon(last).and_then(|()| fit.model.family().check(fit.model.settings(), last));
                checked.context(|| format!("its data are out only to {}", fit.origin))?;
            }
            fit.target_forecast(self.variables, &horizons)
        };
        // One horizon's failure spares the others. A closure is asked for each horizon once, and no more.
        let together = (self.cost() != Cost::Script && horizons.len() > 1).then(|| forecast(horizons).ok()).flatten();
        let step = |(position, &horizon): (usize, &usize)| {
            let joint = together.as_ref().map_or_else(
                || forecast(&[horizon]).map(|mut joints| joints.swap_remove(0)),
                |joints| Ok(joints[position].clone()),
            );
            let criterion = |&variable: &usize| {
                fit.as_ref().ok().and_then(|fit| fit.fitted.criterion(variable, horizon + behind)).unwrap_or_default()
            };
            (horizon, joint, self.variables.iter().map(criterion).collect())
        };
        horizons.iter().enumerate().map(step).collect()
    }
}

/// Adds a round's scheduled horizons to the output.
fn record(plan: &Plan, origin: Period, round: Round, output: &mut Output) {
    let mut warnings = round.warnings;
    for (horizon, joint, criteria) in round.steps {
        if let Some(track) =
            plan.schedule.tracks.iter().position(|track| track.0 == horizon && track.1.contains(&origin))
        {
            let scored = joint.as_ref().ok().zip(plan.outcomes.evaluated(origin + horizon as i64));
            if scored.is_some_and(|(joint, outcome)| joint.rests_on_few_draws(&outcome)) {
                warnings.push(FEW_DRAWS.into());
            }
            output.push(track, joint, &criteria);
        }
    }
    warnings.into_iter().for_each(|warning| output.troubles.warn(origin, warning));
}
