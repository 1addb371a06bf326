//! A job's results in the cache: their keys, and their way to and from the disk.
//!
//! An entry holds what one model forecast from one origin. It is a saved Backtest, checksummed and renamed into place,
//! so a reader sees all of it or none. Its first forecaster is named by the key; any others carry the fit's warnings.

use std::sync::Arc;
use std::sync::atomic::Ordering;

use sha2::{Digest, Sha256};

use super::information::Moment;
use super::job::{Job, Plan, Round};
use super::{Backtest, Cache, Entry, Forecaster, Track};
use crate::data::Period;
use crate::density::Joint;
use crate::error::ensure;
use crate::{Error, Result, numeric, runtime};

impl Cache {
    /// A job's rounds, from the folder where they are in it. Every scored horizon is kept, since an origin needs more
    /// of them as the dates forecast grow.
    pub(super) fn rounds(&self, job: &Job, plan: &Plan) -> Result<Vec<Round>> {
        if !job.is_ours {
            self.left_to_others.fetch_add(job.moments.len(), Ordering::Relaxed);
            return job.moments.iter().map(|moment| placeholder(plan, moment.origin)).collect();
        }
        let keys = keys(&self.build, job, plan);
        let stored: Vec<Option<Round>> =
            job.moments.iter().zip(&keys).map(|(moment, key)| self.load(key, moment.origin, plan)).collect();
        let missing: Vec<Period> = job
            .moments
            .iter()
            .zip(&stored)
            .filter(|(_, round)| round.is_none())
            .map(|(moment, _)| moment.origin)
            .collect();
        self.found.fetch_add(stored.len() - missing.len(), Ordering::Relaxed);
        if missing.is_empty() {
            return Ok(stored.into_iter().flatten().collect());
        }
        let fresh =
            job.rounds(|origin| if missing.contains(&origin) { kept_horizons(plan, origin) } else { Vec::new() })?;
        let keep = |((stored, fresh), (moment, key)): ((Option<Round>, Round), (&Moment, &String))| {
            stored.map_or_else(|| self.store(key, moment.origin, &fresh, plan).map(|()| fresh), Ok)
        };
        stored.into_iter().zip(fresh).zip(job.moments.iter().zip(&keys)).map(keep).collect()
    }

    fn store(&self, key: &str, origin: Period, round: &Round, plan: &Plan) -> Result<()> {
        let track = |(horizon, joint, criteria): &(usize, Result<Joint>, Vec<_>)| {
            let entry = joint
                .as_ref()
                .map_or_else(|error| Entry::Failed(error.to_string().into()), |joint| Entry::Made(joint.clone()));
            Track { criteria: criteria.clone(), ..Track::new(*horizon, origin, vec![entry]) }
        };
        let warning = |(position, warning): (usize, &crate::message::Message)| {
            Forecaster::new(
                &format!("warning {position}"),
                vec![Track::new(1, origin, vec![Entry::Failed(warning.as_str().into())])],
            )
        };
        let own = Forecaster::new(key, round.steps.iter().map(track).collect());
        let forecasters = [own].into_iter().chain(round.warnings.iter().enumerate().map(warning)).collect();
        match Backtest::new(plan.outcomes.clone(), Arc::new([1]), forecasters)?.save(self.path(key)) {
            Ok(()) => _ = self.computed.fetch_add(1, Ordering::Relaxed),
            // A shard has no other purpose, but an ordinary run should not be lost to a full disk.
            Err(error) if self.shard.is_some() => return Err(error),
            Err(_) => runtime::warn(format!(
                "fits could not be stored in {}; the run goes on without keeping them",
                self.folder.display()
            )),
        }
        Ok(())
    }

    /// None if the entry is missing or in any way damaged.
    fn load(&self, key: &str, origin: Period, plan: &Plan) -> Option<Round> {
        let record = Backtest::load(self.path(key)).ok()?;
        let (own, warnings) = record.forecasters.split_first().filter(|(own, _)| &*own.name == key)?;
        let outcome = |track: &Track| match track.entry(origin) {
            Entry::Made(joint) => Some(Ok(joint.clone())),
            Entry::Failed(reason) => Some(Err(Error::new(&**reason))),
            Entry::Absent => None,
        };
        let step = |horizon: usize| {
            own.track(horizon).and_then(|track| Some((horizon, outcome(track)?, track.criteria.clone())))
        };
        let warning = |forecaster: &Forecaster| Some(outcome(forecaster.track(1)?)?.err()?.message().clone());
        Some(Round {
            steps: kept_horizons(plan, origin).into_iter().map(step).collect::<Option<_>>()?,
            warnings: warnings.iter().map(warning).collect::<Option<_>>()?,
        })
    }
}

/// The scored horizons, and any others that this origin forecasts.
fn kept_horizons(plan: &Plan, origin: Period) -> Vec<usize> {
    let horizons = plan.schedule.scored.iter().copied().chain(plan.schedule.horizons_at(origin));
    std::collections::BTreeSet::from_iter(horizons).into_iter().collect()
}

/// Each origin's key: the program's build, the specification, the seed, what is forecast, and the data that the model
/// saw there and at the job's earlier origins, whose estimates it may carry on.
fn keys(build: &str, job: &Job, plan: &Plan) -> Vec<String> {
    let (source, options) = (job.source, plan.options);
    let request = (build, source.model.key(), source.seed, &options.targets, plan.schedule.largest(), options.ragged);
    let mut hash = Sha256::new_with_prefix(format!("{request:?}"));
    let key = |moment: &Moment| {
        source.digest(moment, &mut hash);
        numeric::hex(&hash.clone().finalize())
    };
    job.moments.iter().map(key).collect()
}

/// What stands in for another shard's fit, so that the script can go on to its next backtest. A shard prints and saves
/// nothing, so nobody sees it.
fn placeholder(plan: &Plan, origin: Period) -> Result<Round> {
    let history: Vec<Vec<f64>> = plan.outcomes.targets.iter().map(|target| target.history.observed()).collect();
    ensure!(history.iter().all(|values| values.len() > 1), "the target has too few values");
    let variance = |i: usize, j: usize| if i == j { numeric::variance(&history[i]) } else { 0.0 };
    let joint = Joint::student(history.len(), f64::INFINITY, |i| numeric::mean(&history[i]), variance);
    let steps = plan
        .schedule
        .horizons_at(origin)
        .into_iter()
        .map(|horizon| (horizon, joint.clone(), vec![Default::default(); history.len()]));
    Ok(Round { steps: steps.collect(), warnings: Vec::new() })
}
