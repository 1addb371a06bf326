//! Correcting each forecaster from its own past PITs.

use std::sync::Arc;

use rayon::prelude::*;

use super::remade::RecalibrationRecipe;
use crate::backtest::{Backtest, Entry, Forecaster, Track, share_of_jump};
use crate::data::Period;
use crate::density::fit_beta;
use crate::numeric::normal;
use crate::{Result, runtime};

impl Backtest {
    /// Passes each forecast through the beta cdf that best fits the forecaster's PITs at that horizon, as far as their
    /// outcomes were known at its origin. On a linear pool this is the beta-transformed pool.
    pub fn recalibrated(&self) -> Result<Self> {
        self.require_single("recalibration")?;
        let forecaster = |forecaster: &Forecaster| {
            let tracks = forecaster.tracks.iter().map(|track| {
                // A horizon that is not scored borrows the PITs of the nearest that is.
                let scored = forecaster.tracks.iter().filter(|other| self.horizons.contains(&other.horizon));
                self.recalibrated_track(
                    track,
                    scored.min_by_key(|other| other.horizon.abs_diff(track.horizon)).unwrap_or(track),
                )
            });
            let after = Forecaster { source: None, ..forecaster.with_tracks(tracks.collect::<Result<_>>()?) };
            let recipe =
                RecalibrationRecipe { before: self.with_forecasters(vec![forecaster.clone()])?, after: after.clone() };
            Ok(Forecaster { recipe: Some(Arc::new(recipe)), ..after })
        };
        self.with_forecasters(self.forecasters.iter().map(forecaster).collect::<Result<_>>()?)
    }

    fn recalibrated_track(&self, track: &Track, record: &Track) -> Result<Track> {
        let log_tails = |(date, joint): (Period, &crate::density::Joint)| {
            let score = joint.single()?.drawn_pit(self.outcomes.seen(date)?[0], || share_of_jump(date, 0)).1;
            Some((date, (normal::log_cdf(score), normal::log_cdf(-score))))
        };
        let pits: Vec<(Period, (f64, f64))> = record.forecasts().filter_map(log_tails).collect();
        let entry = |(position, entry): (usize, &Entry)| {
            runtime::check_interrupt()?;
            let Some(density) = entry.joint().and_then(|joint| joint.single()) else { return Ok(entry.clone()) };
            let origin = track.first_origin + position as i64;
            let known: Vec<(f64, f64)> =
                pits.iter().filter(|(date, _)| self.outcomes.is_known(*date, origin)).map(|pit| pit.1).collect();
            let (a, b) = fit_beta(&known);
            Ok(Entry::Made(density.recalibrated(a, b)?.into()))
        };
        let entries = track.entries.par_iter().enumerate().map(entry).collect::<Result<_>>()?;
        Ok(Track { weights: track.weights.clone(), ..Track::new(track.horizon, track.first_origin, entries) })
    }
}
