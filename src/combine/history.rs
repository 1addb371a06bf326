//! Every scored forecast at one horizon, with each measure worked out once, when a rule first reads it.

use std::sync::{Mutex, OnceLock};

use rayon::prelude::*;

use super::Matrix;
use super::gaps::CdfGaps;
use crate::backtest::{Backtest, Entry, Track, point_error, share_of_jump};
use crate::data::Period;
use crate::density::{Density, Joint};
use crate::error::Context;
use crate::{Result, numeric, runtime};

/// Origins handled together, forecaster by forecaster, so that each track's neighbouring entries are read at once.
/// There are still enough blocks to keep every thread busy.
pub(super) fn block_length(origins: usize) -> usize {
    origins.div_ceil(4 * rayon::current_num_threads() - 3).clamp(1, 64)
}

/// What a rule can read about a forecast and its outcome.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Measure {
    LogScore,
    Pit,
    /// 1 - PIT, without the rounding.
    Survival,
    Crps,
    Error,
}

impl Measure {
    #[inline]
    fn of(self, joint: &Joint, outcome: &[f64], date: Period) -> Result<f64> {
        Ok(match (self, joint.single()) {
            (Self::Pit | Self::Survival, Some(density)) if density.mass_at(outcome[0]).is_some() => {
                let score = density.drawn_pit(outcome[0], || share_of_jump(date, 0)).1;
                numeric::normal::cdf(if self == Self::Pit { score } else { -score })
            }
            (Self::Pit, Some(density)) => density.cdf(outcome[0]),
            (Self::Survival, Some(density)) => density.survival(outcome[0]),
            (Self::Crps, Some(density)) => density.crps(outcome[0]),
            (Self::Error, Some(density)) => point_error(density, outcome[0]),
            _ => joint.log_pdf(outcome)?,
        })
    }

    /// Larger is worse.
    fn badness(self, value: f64) -> f64 {
        match self {
            Self::LogScore => -value,
            Self::Pit | Self::Survival => (value - 0.5).abs(),
            Self::Crps | Self::Error => value.abs(),
        }
    }
}

/// One date's forecasts.
pub(super) struct ScoredDate {
    pub(super) origin: Period,
    pub(super) outcome: Vec<f64>,
    /// Whether every forecaster made one.
    pub(super) complete: bool,
    /// The CRPS of the equal-weight pool of some forecasters, kept while they stay the same.
    stand_in: Mutex<Option<(Vec<usize>, f64)>>,
    gaps: OnceLock<CdfGaps>,
}

pub(super) struct History {
    pub(super) record: Backtest,
    pub(super) horizon: usize,
    /// Where this horizon is among each forecaster's tracks.
    tracks: Vec<Option<usize>>,
    /// Consecutive, and covering every track.
    pub(super) origins: Vec<Period>,
    /// Origins × forecasters.
    made: Vec<bool>,
    /// Oldest first, including rows not yet known at a given origin: `Past` leaves those out.
    pub(super) rows: Vec<ScoredDate>,
    /// Rows × forecasters, NaN where there is no forecast.
    measures: [OnceLock<Matrix>; 5],
}

impl History {
    pub(super) fn new(record: &Backtest, horizon: usize) -> Self {
        let count = record.forecasters.len();
        let tracks = record
            .forecasters
            .iter()
            .map(|forecaster| forecaster.tracks.iter().position(|track| track.horizon == horizon))
            .collect();
        let found = || {
            record
                .forecasters
                .iter()
                .enumerate()
                .filter_map(|(index, forecaster)| Some((index, forecaster.track(horizon)?)))
        };
        let first = found().map(|(_, track)| track.first_origin).min();
        let end = found().map(|(_, track)| track.first_origin + track.entries.len() as i64).max();
        let origins: Vec<Period> = first.zip(end).into_iter().flat_map(|(first, end)| first.through(end - 1)).collect();
        let mut made = vec![false; origins.len() * count];
        for (index, track) in found() {
            let slots = made
                .iter_mut()
                .skip(first.map_or(0, |first| track.first_origin - first) as usize * count + index)
                .step_by(count);
            slots.zip(&track.entries).for_each(|(made, entry)| *made = entry.joint().is_some());
        }
        let row = |(&origin, made): (&Period, &[bool])| {
            let outcome = record.outcomes.seen(origin + horizon as i64).filter(|_| made.contains(&true))?;
            Some(ScoredDate {
                origin,
                outcome,
                complete: !made.contains(&false),
                stand_in: Mutex::default(),
                gaps: OnceLock::new(),
            })
        };
        let rows = origins.iter().zip(made.chunks_exact(count)).filter_map(row).collect();
        Self { record: record.clone(), horizon, tracks, origins, made, rows, measures: Default::default() }
    }

    /// For each forecaster, whether it made a forecast at an origin. Empty outside `origins`.
    pub(super) fn made(&self, origin: Period) -> &[bool] {
        self.origins
            .binary_search(&origin)
            .map_or(&[], |position| &self.made[position * self.tracks.len()..][..self.tracks.len()])
    }

    /// The origins at which anyone made a forecast.
    pub(super) fn active_origins(&self) -> impl Iterator<Item = Period> {
        self.origins.iter().copied().filter(|&origin| self.made(origin).contains(&true))
    }

    #[inline]
    pub(super) fn track(&self, forecaster: usize) -> Option<&Track> {
        self.tracks[forecaster].map(|position| &self.record.forecasters[forecaster].tracks[position])
    }

    #[inline]
    pub(super) fn entry(&self, forecaster: usize, origin: Period) -> &Entry {
        self.track(forecaster).map_or(&Entry::Absent, |track| track.entry(origin))
    }

    pub(super) fn measure(&self, measure: Measure) -> Result<&Matrix> {
        let slot = &self.measures[measure as usize];
        if let Some(matrix) = slot.get() {
            return Ok(matrix);
        }
        let (count, block) = (self.tracks.len(), block_length(self.rows.len()));
        let mut values = vec![f64::NAN; self.rows.len() * count];
        values.par_chunks_mut(block * count).zip(self.rows.par_chunks(block)).try_for_each(|(values, rows)| {
            for forecaster in 0..count {
                runtime::check_interrupt()?;
                for (position, row) in rows.iter().enumerate() {
                    if let Some(joint) = self.entry(forecaster, row.origin).joint() {
                        values[position * count + forecaster] = measure
                            .of(joint, &row.outcome, row.origin + self.horizon as i64)
                            .context(|| format!("`{}`", self.record.forecasters[forecaster].name))?;
                    }
                }
            }
            Ok::<(), crate::Error>(())
        })?;
        Ok(slot.get_or_init(|| Matrix::new(values, count)))
    }

    /// Each forecaster's weighted gaps between its cdf and the outcome's step in a row.
    pub(super) fn gaps(&self, row: usize) -> &[Vec<f64>] {
        let row = &self.rows[row];
        let density = |forecaster| self.entry(forecaster, row.origin).joint()?.single();
        let all = || (0..self.tracks.len()).map(density).collect::<Vec<_>>();
        &row.gaps.get_or_init(|| CdfGaps::new(&all(), row.outcome[0])).0
    }

    /// Those of the `peers` that made a forecast in a row.
    pub(super) fn present(&self, row: usize, peers: &[usize]) -> Vec<usize> {
        let made = self.made(self.rows[row].origin);
        peers.iter().copied().filter(|&peer| made[peer]).collect()
    }

    /// The worst of the `present` by a measure, given that measure's row. A member whose fit failed counts as this one.
    pub(super) fn worst(measure: Measure, values: &[f64], present: &[usize]) -> usize {
        present.iter().copied().fold(present[0], |worst, next| {
            if measure.badness(values[next]) > measure.badness(values[worst]) { next } else { worst }
        })
    }

    /// The measure for the equal-weight pool of the `present`. A member that made no forecast counts as this.
    pub(super) fn pooled(&self, measure: Measure, row: usize, values: &[f64], present: &[usize]) -> Result<f64> {
        let (row, count) = (&self.rows[row], present.len() as f64);
        let own = || present.iter().map(|&forecaster| values[forecaster]);
        match measure {
            Measure::LogScore => Ok(numeric::log_sum_exp(own()) - count.ln()),
            Measure::Crps => {
                let mut kept = row.stand_in.lock().unwrap_or_else(std::sync::PoisonError::into_inner);
                if let Some((_, crps)) = kept.as_ref().filter(|(members, _)| members == present) {
                    return Ok(*crps);
                }
                let densities: Vec<Density> = present
                    .iter()
                    .filter_map(|&forecaster| self.entry(forecaster, row.origin).joint()?.single().cloned())
                    .collect();
                let crps = Density::mixture(&densities, &vec![1.0; densities.len()])?.crps(row.outcome[0]);
                *kept = Some((present.to_vec(), crps));
                Ok(crps)
            }
            _ => Ok(own().sum::<f64>() / count),
        }
    }
}
