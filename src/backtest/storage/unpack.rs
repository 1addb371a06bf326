//! From the stored layout to a Backtest. Nothing in the file is trusted, whatever its checksum says.

use std::borrow::Cow;
use std::sync::Arc;

use super::dates::{FREQUENCIES, epoch};
use super::layout::{self, Index};
use crate::backtest::outcomes::Target;
use crate::backtest::{Backtest, Entry, Forecaster, Outcomes, Track};
use crate::data::{Frequency, Period, Series};
use crate::density::{Density, Joint, JointDraws};
use crate::error::{bail, ensure};
use crate::model::{Criterion, check_horizon};
use crate::{Error, Result, limits, runtime};

/// Pools within pools. Evaluating a density recurses this deep.
const DEPTH: usize = 200;

pub(super) fn record(stored: layout::Record, additions: layout::Additions) -> Result<Backtest> {
    let Some(&frequency) = FREQUENCIES.get(usize::from(stored.frequency)) else { bail!("its frequency is unknown") };
    let target = |target: layout::Target| {
        let named = |stored| series(stored, frequency).map(|series| series.named(&target.name));
        let (history, evaluated, seen) = (named(target.history)?, named(target.evaluated)?, named(target.seen)?);
        Ok(Target {
            history,
            evaluated,
            seen,
            released: series(target.released, frequency)?,
            name: target.name,
            vintages: None,
        })
    };
    let targets: Vec<Target> = stored.targets.into_iter().map(target).collect::<Result<_>>()?;
    let outcomes = Outcomes { targets, as_of: series(stored.as_of, frequency)?, day: additions.day };
    ensure!(!crate::model::design::distinct(&outcomes.names())?.is_empty(), "it has no target");
    let horizons: Vec<usize> = stored.horizons.iter().map(|&horizon| horizon as usize).collect();
    check_horizons(&horizons)?;
    ensure!(!horizons.is_empty(), "it has no horizon");

    let mut densities = Densities(Vec::with_capacity(stored.densities.len()));
    for density in stored.densities {
        runtime::check_interrupt()?;
        densities.add(density)?;
    }
    let mut forecasters = Vec::new();
    let mut origins = Vec::new();
    for forecaster in stored.forecasters {
        let shape = (outcomes.targets.len(), forecaster.members.len());
        let tracks = forecaster.tracks.into_iter().map(|track| densities.track(track, frequency, shape));
        let tracks: Vec<Track> = tracks.collect::<Result<_>>()?;
        check_horizons(&tracks.iter().map(|track| track.horizon).collect::<Vec<_>>())?;
        origins.extend(
            tracks.iter().flat_map(|track| [track.first_origin, track.first_origin + track.entries.len() as i64]),
        );
        let members = forecaster.members.into_iter().map(Arc::from).collect();
        let direct = additions.direct.get(forecasters.len()).copied().flatten();
        forecasters.push(Forecaster { members, direct, ..Forecaster::new(&forecaster.name, tracks) });
    }
    let span = origins.iter().max().zip(origins.iter().min()).map_or(0, |(&last, &first)| last - first);
    ensure!(span as usize <= limits::PERIODS, "its origins span {span} periods");
    Backtest::new(Arc::new(outcomes), horizons.into(), forecasters)
}

fn check_horizons(horizons: &[usize]) -> Result<()> {
    ensure!(horizons.windows(2).all(|pair| pair[0] < pair[1]), "its horizons are out of order");
    horizons.iter().copied().try_for_each(check_horizon)
}

fn date(stored: layout::Date, frequency: Frequency) -> Result<Period> {
    ensure!(
        stored.unsigned_abs() as usize <= 10_000 * frequency.per_year() + limits::PERIODS,
        "a date is out of range"
    );
    Ok(epoch(frequency) + i64::from(stored))
}

fn series(stored: layout::Series, frequency: Frequency) -> Result<Series> {
    Series::new(date(stored.start, frequency)?, stored.values.into_owned())
}

fn check_shares(weights: impl Iterator<Item = f64> + Clone) -> Result<()> {
    let is_whole = weights.clone().all(|weight| weight >= 0.0) && (weights.sum::<f64>() - 1.0).abs() < 1e-6;
    ensure!(is_whole, "a density's weights do not sum to one");
    Ok(())
}

fn shares(weights: Option<Cow<[f64]>>) -> Result<Option<Vec<f64>>> {
    weights.map(|weights| check_shares(weights.iter().copied()).map(|()| weights.into_owned())).transpose()
}

struct Node {
    joint: Joint,
    depth: usize,
    /// The densities that one evaluation visits. Pools that share members can make it grow exponentially.
    visits: usize,
}

struct Densities(Vec<Node>);

impl Densities {
    fn node(&self, index: Index) -> Result<&Node> {
        self.0.get(index as usize).ok_or_else(|| Error::new("it refers to a density that it does not hold"))
    }

    fn single(&self, index: Index) -> Result<Density> {
        self.node(index)?
            .joint
            .single()
            .cloned()
            .ok_or_else(|| Error::new("a joint density stands where one of one variable must"))
    }

    fn members<T>(&self, members: &[(f64, Index)], get: impl Fn(Index) -> Result<T>) -> Result<Vec<(f64, T)>> {
        check_shares(members.iter().map(|member| member.0))?;
        members.iter().map(|&(weight, index)| Ok((weight, get(index)?))).collect()
    }

    fn add(&mut self, stored: layout::Density) -> Result<()> {
        use layout::Density as Stored;
        let parts: Vec<Index> = match &stored {
            Stored::LinearPool(members)
            | Stored::LogPool(members)
            | Stored::QuantilePool(members)
            | Stored::TrimmedPool { members, .. } => members.iter().map(|member| member.1).collect(),
            Stored::Recalibrated { base, .. } | Stored::Clamped { base, .. } | Stored::Exponential { base, .. } => {
                vec![*base]
            }
            Stored::Remapped { base, marginals } => marginals.iter().flatten().chain([base]).copied().collect(),
            _ => Vec::new(),
        };
        let (mut depth, mut visits) = (0, 1);
        for index in parts {
            let part = self.node(index)?;
            (depth, visits) = (depth.max(part.depth + 1), visits + part.visits);
            ensure!(depth <= DEPTH && visits <= limits::NUMBERS, "its pools are nested too deeply");
        }
        let single = |index| self.single(index);
        let joint = match stored {
            Stored::Student { location, scale, df } => Density::student(location, scale, df)?.into(),
            Stored::SplitNormal { mode, sd_below, sd_above } => Density::split_normal(mode, sd_below, sd_above)?.into(),
            Stored::Draws { df, locations, scales, weights } => {
                Density::of_draws(df, locations.into_owned(), scales.into_owned(), shares(weights)?)?.into()
            }
            Stored::Piecewise { points, levels, curved, tails } => {
                Density::piecewise(points.into_owned(), levels.into_owned(), curved, tails)?.into()
            }
            Stored::LinearPool(members) => {
                Joint::mixture_of(self.members(&members, |index| Ok(self.node(index)?.joint.clone()))?)?
            }
            Stored::LogPool(members) => Density::continuous_log_pool(self.members(&members, single)?)?.into(),
            Stored::QuantilePool(members) => Density::quantile_pool_of(self.members(&members, single)?)?.into(),
            Stored::Recalibrated { base, a, b } => single(base)?.recalibrated(a, b)?.into(),
            Stored::Clamped { base, low, high } => single(base)?.clamped(low, high)?.into(),
            Stored::Exponential { base, shift, scale } => {
                let base = single(base)?;
                Density::exponential(&base, base.exp_map(), shift, scale)?.into()
            }
            Stored::TrimmedPool { members, trim } => {
                Density::trimmed_pool_of(self.members(&members, single)?, trim)?.into()
            }
            Stored::Remapped { base, marginals } => {
                let marginals = marginals.into_iter().map(|index| index.map(single).transpose());
                self.node(base)?.joint.with_marginals(marginals.collect::<Result<_>>()?)?
            }
            Stored::JointDraws { dimension, df, means, scales, weights } => {
                let (means, scales) = (means.into_owned(), scales.into_owned());
                Joint::of_draws(JointDraws {
                    dimension: dimension as usize,
                    df,
                    means,
                    scales,
                    weights: shares(weights)?,
                })?
            }
        };
        self.0.push(Node { joint, depth, visits });
        Ok(())
    }

    fn track(
        &self,
        stored: layout::StoredTrack,
        frequency: Frequency,
        (targets, members): (usize, usize),
    ) -> Result<Track> {
        let count = stored.entries.len();
        ensure!(
            (stored.criteria.is_empty() || stored.criteria.len() == count * targets)
                && stored.weights.len() == count * members,
            "a forecaster's fits or weights do not match its forecasts"
        );
        ensure!(
            stored.weights.iter().all(|weight| (0.0..=1.000_001).contains(weight)),
            "a pool's weight is out of range"
        );
        let entry = |entry| match entry {
            layout::StoredEntry::Absent => Ok(Entry::Absent),
            layout::StoredEntry::Failed(reason) => Ok(Entry::Failed(reason.into())),
            layout::StoredEntry::Made(index) => {
                let joint = &self.node(index)?.joint;
                ensure!(
                    joint.dimension() == targets,
                    "a forecast has {} variables for {targets} targets",
                    joint.dimension()
                );
                Ok(Entry::Made(joint.clone()))
            }
        };
        let criterion = |(squares, rows, regressors): (f64, u32, u32)| {
            ensure!(rows == 0 || (squares >= 0.0 && regressors < u32::MAX), "a fit's record is out of range");
            Ok(Criterion { squares, rows, regressors })
        };
        let entries = stored.entries.into_iter().map(entry).collect::<Result<_>>()?;
        Ok(Track {
            criteria: stored.criteria.into_iter().map(criterion).collect::<Result<_>>()?,
            weights: stored.weights.into_owned(),
            ..Track::new(stored.horizon as usize, date(stored.first_origin, frequency)?, entries)
        })
    }
}
