//! Scores and weights as Series by the date forecast. Nothing is scored until it is asked for.

use rayon::prelude::*;

use super::{Backtest, Entry, Track};
use crate::data::{Frame, Period, Series, Table};
use crate::density::{Density, Joint};
use crate::error::{Context, ensure, list};
use crate::{Result, runtime};

/// The outcome less the mean, or less the median where the tails are too heavy for a mean.
pub(crate) fn point_error(density: &Density, outcome: f64) -> f64 {
    outcome - density.centre()
}

impl Backtest {
    /// Applies `measure` in parallel to each of a track's forecasts that has an outcome. The result lines up with its entries.
    pub(crate) fn measure<T: Send>(
        &self,
        track: &Track,
        measure: impl Fn(Period, &Joint, &[f64]) -> Result<T> + Sync,
    ) -> Result<Vec<Option<T>>> {
        let measured = track.entries.par_iter().enumerate().map(|(position, entry)| {
            runtime::check_interrupt()?;
            let date = track.first_date() + position as i64;
            let scored = entry.joint().zip(self.outcomes.evaluated(date));
            scored
                .map(|(joint, outcome)| measure(date, joint, &outcome).context(|| format!("the forecast for {date}")))
                .transpose()
        });
        runtime::in_order(measured)
    }

    /// A number for each of one forecaster's scored forecasts.
    pub(crate) fn series(
        &self,
        name: &str,
        horizon: usize,
        measure: impl Fn(&Joint, &[f64]) -> Result<f64> + Sync,
    ) -> Result<Series> {
        let track = self.track(name, horizon)?;
        let values =
            self.measure(track, |_, joint, outcome| measure(joint, outcome)).context(|| format!("`{name}`"))?;
        Ok(Series::unchecked(track.first_date(), values.into_iter().map(|value| value.unwrap_or(f64::NAN)).collect())
            .named(name))
    }

    /// The log of the density at each outcome; higher is better. With several targets it is their joint density.
    pub fn log_scores(&self, name: &str, horizon: usize) -> Result<Series> {
        self.series(name, horizon, Joint::log_pdf)
    }

    /// The continuous ranked probability scores; lower is better.
    pub fn crps(&self, name: &str, horizon: usize) -> Result<Series> {
        self.require_single("the CRPS")?;
        self.series(name, horizon, |joint, outcome| Ok(joint.marginal(0)?.crps(outcome[0])))
    }

    /// Each outcome less the mean of its forecast.
    pub fn errors(&self, name: &str, horizon: usize) -> Result<Series> {
        self.require_single("a forecast error")?;
        self.series(name, horizon, |joint, outcome| Ok(point_error(&joint.marginal(0)?, outcome[0])))
    }

    /// A pool's weights by the date forecast, with a column for each member.
    pub fn weights(&self, name: &str, horizon: usize) -> Result<Frame> {
        let (track, members) = (self.track(name, horizon)?, &self.forecaster(name)?.members);
        let pools: Vec<&str> = self
            .forecasters
            .iter()
            .filter(|forecaster| !forecaster.members.is_empty())
            .map(|pool| &*pool.name)
            .collect();
        let advice = if pools.is_empty() {
            "`combine` makes pools".to_owned()
        } else {
            format!("the pools are {}", list(&pools))
        };
        ensure!(!members.is_empty(), "`{name}` is not a pool, so it has no weights; {advice}");
        let column = |member: usize| {
            let rows = track.entries.iter().zip(track.weights.chunks_exact(members.len()));
            Series::unchecked(
                track.first_date(),
                rows.map(|(entry, weights)| entry.joint().map_or(f64::NAN, |_| weights[member])).collect(),
            )
        };
        Frame::new(members.iter().enumerate().map(|(member, name)| (&**name, column(member))))
    }

    /// A row for each forecast that failed, with the reason. A pool's members are included.
    pub fn failures(&self) -> Table {
        let (mut rows, mut listed) = (Vec::new(), std::collections::HashSet::new());
        let mut waiting: std::collections::VecDeque<_> = self.forecasters.iter().collect();
        while let Some(forecaster) = waiting.pop_front() {
            waiting.extend(forecaster.recipe.iter().flat_map(|recipe| recipe.parts()));
            for track in forecaster.tracks.iter() {
                for (position, entry) in track.entries.iter().enumerate() {
                    let origin = track.first_origin + position as i64;
                    if let Entry::Failed(reason) = entry
                        && listed.insert((&forecaster.name, track.horizon, origin))
                    {
                        rows.push(vec![
                            (*forecaster.name).into(),
                            track.horizon.into(),
                            origin.to_string().into(),
                            (**reason).into(),
                        ]);
                    }
                }
            }
        }
        Table::new("Failed forecasts", ["name", "h", "origin", "reason"], rows)
    }
}
