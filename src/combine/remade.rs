//! How a pool or a recalibrated forecaster is made again at one origin, for its paths and its other horizons.

use crate::Result;
use crate::backtest::{Backtest, Forecaster, Recipe, Track};
use crate::data::Period;
use crate::density::{Density, Kind};
use crate::error::bail;
use crate::model::{Forecast, Pooling};

pub(super) struct PoolRecipe {
    pub(super) members: Backtest,
    pub(super) pool: Forecaster,
    /// None for a linear pool.
    pub(super) pooling: Option<Pooling>,
}

impl PoolRecipe {
    /// Each member's weight at a horizon. One that was not stored gets weights between those on either side.
    fn weights(&self, origin: Period, horizon: usize) -> Vec<f64> {
        let count = self.members.forecasters.len();
        let stored = || self.pool.tracks.iter().filter(|track| track.entry(origin).joint().is_some());
        let sides = [stored().rfind(|track| track.horizon <= horizon), stored().find(|track| track.horizon >= horizon)];
        let weight = |member: usize, track: &Track| {
            let own = track.position(origin).map_or(0.0, |position| track.weights[position * count + member]);
            own / track.horizon.abs_diff(horizon).max(1) as f64
        };
        (0..count).map(|member| sides.iter().flatten().map(|track| weight(member, track)).sum()).collect()
    }
}

impl Recipe for PoolRecipe {
    fn forecast(&self, origin: Period) -> Result<Forecast> {
        let mut members = Vec::new();
        for (position, member) in self.members.forecasters.iter().enumerate() {
            members.extend(self.members.outlook(member, origin, true)?.map(|forecast| (position, forecast)));
        }
        let Some(own) = self.members.outlook(&self.pool, origin, false)? else {
            bail!("the pool has no forecast at the origin {origin}")
        };
        let weights = |horizon: usize| {
            let all = self.weights(origin, horizon);
            let present: Vec<f64> =
                members.iter().map(|(i, member)| f64::from(member.has(horizon)) * all[*i]).collect();
            crate::density::normalised(&present, present.len()).unwrap_or(present)
        };
        let weights = (1..=self.pool.last_horizon()).map(weights).collect();
        Forecast::pooled(&own, members.into_iter().map(|member| member.1).collect(), weights, self.pooling.clone())
    }

    fn has_models(&self) -> bool {
        self.members.forecasters.iter().any(Forecaster::has_models)
    }

    fn parts(&self) -> &[Forecaster] {
        &self.members.forecasters
    }
}

pub(super) struct RecalibrationRecipe {
    /// Of the one forecaster, before and after.
    pub(super) before: Backtest,
    pub(super) after: Forecaster,
}

impl Recipe for RecalibrationRecipe {
    /// A horizon that was not stored takes the correction of the nearest that was.
    fn forecast(&self, origin: Period) -> Result<Forecast> {
        let base = &self.before.forecasters[0];
        let Some(forecast) = self.before.outlook(base, origin, true)? else {
            bail!("there is no forecast at the origin {origin}")
        };
        let parameters = |(before, after): (&Track, &Track)| {
            let single = |track: &Track| track.entry(origin).joint()?.single().map(|density| density.kind().clone());
            Some(match (single(before)?, single(after)?) {
                (Kind::Recalibrated(old), Kind::Recalibrated(new)) if std::sync::Arc::ptr_eq(&old, &new) => {
                    (after.horizon, 1.0, 1.0)
                }
                (_, Kind::Recalibrated(law)) => (after.horizon, law.a, law.b),
                _ => (after.horizon, 1.0, 1.0),
            })
        };
        let stored: Vec<(usize, f64, f64)> =
            base.tracks.iter().zip(self.after.tracks.iter()).filter_map(parameters).collect();
        forecast.corrected(move |horizon, density: Density| {
            match stored.iter().min_by_key(|it| it.0.abs_diff(horizon)) {
                Some(&(_, a, b)) => density.recalibrated(a, b),
                None => Ok(density),
            }
        })
    }

    fn has_models(&self) -> bool {
        self.before.forecasters[0].has_models()
    }

    fn parts(&self) -> &[Forecaster] {
        &self.before.forecasters
    }
}
