//! From a Backtest to its stored layout. A density that several forecasts share is stored once.

use std::borrow::Cow;
use std::collections::HashMap;
use std::sync::Arc;

use sha2::{Digest, Sha256};

use super::dates::{FREQUENCIES, epoch};
use super::layout::{self, Index};
use crate::backtest::{Backtest, Entry, Track};
use crate::data::{Period, Series};
use crate::density::{Density, Joint, JointKind, Kind};
use crate::{Error, Result, runtime};

pub(super) fn record(record: &Backtest) -> Result<(layout::Record<'_>, layout::Additions)> {
    let mut densities = Densities::default();
    let mut forecasters = Vec::new();
    for forecaster in record.forecasters.iter() {
        runtime::check_interrupt()?;
        forecasters.push(layout::StoredForecaster {
            name: forecaster.name.to_string(),
            members: forecaster.members.iter().map(ToString::to_string).collect(),
            tracks: forecaster.tracks.iter().map(|track| densities.track(track)).collect::<Result<_>>()?,
        });
    }
    let targets = record.outcomes.targets.iter().map(|target| layout::Target {
        name: target.name.clone(),
        history: series(&target.history),
        evaluated: series(&target.evaluated),
        seen: series(&target.seen),
        released: series(&target.released),
    });
    let frequency = FREQUENCIES.iter().position(|&frequency| frequency == record.frequency());
    let stored = layout::Record {
        frequency: frequency.ok_or_else(|| Error::new("its frequency cannot be saved"))? as u8,
        horizons: record.horizons.iter().map(|&horizon| horizon as u32).collect(),
        targets: targets.collect(),
        as_of: series(&record.outcomes.as_of),
        densities: densities.stored,
        forecasters,
    };
    let direct = record.forecasters.iter().map(|forecaster| forecaster.direct).collect();
    Ok((stored, layout::Additions { day: record.outcomes.day, direct }))
}

fn date(period: Period) -> layout::Date {
    (period - epoch(period.frequency())) as layout::Date
}

fn series(series: &Series) -> layout::Series<'_> {
    layout::Series { start: date(series.start()), values: series.values().into() }
}

#[derive(Default)]
struct Densities<'a> {
    stored: Vec<layout::Density<'a>>,
    /// Spares a second walk through what is shared in memory.
    by_address: HashMap<*const (), Index>,
    /// By the stored bytes, or their hash if they are long.
    by_content: HashMap<[u8; 32], Index>,
}

impl<'a> Densities<'a> {
    fn track(&mut self, track: &'a Track) -> Result<layout::StoredTrack<'a>> {
        let entries = track.entries.iter().map(|entry| match entry {
            Entry::Absent => Ok(layout::StoredEntry::Absent),
            Entry::Failed(reason) => Ok(layout::StoredEntry::Failed(reason.to_string())),
            Entry::Made(joint) => self.joint(joint).map(layout::StoredEntry::Made),
        });
        Ok(layout::StoredTrack {
            horizon: track.horizon as u32,
            first_origin: date(track.first_origin),
            entries: entries.collect::<Result<_>>()?,
            criteria: track.criteria.iter().map(|fit| (fit.squares, fit.rows, fit.regressors)).collect(),
            weights: Cow::from(&track.weights),
        })
    }

    fn add(&mut self, density: layout::Density<'a>) -> Result<Index> {
        let mut key = [0; 32];
        if postcard::to_slice(&density, &mut key).is_err() {
            key = Sha256::digest(postcard::to_stdvec(&density).map_err(|cause| Error::new(cause.to_string()))?).into();
        }
        Ok(*self.by_content.entry(key).or_insert_with(|| {
            self.stored.push(density);
            (self.stored.len() - 1) as Index
        }))
    }

    fn shared<T: ?Sized>(
        &mut self,
        law: &Arc<T>,
        stored: impl FnOnce(&mut Self) -> Result<layout::Density<'a>>,
    ) -> Result<Index> {
        let address = Arc::as_ptr(law).cast::<()>();
        if let Some(&index) = self.by_address.get(&address) {
            return Ok(index);
        }
        let density = stored(self)?;
        let index = self.add(density)?;
        self.by_address.insert(address, index);
        Ok(index)
    }

    fn members(&mut self, members: &'a [(f64, Density)]) -> Result<Vec<(f64, Index)>> {
        members.iter().map(|(weight, member)| Ok((*weight, self.single(member)?))).collect()
    }

    fn single(&mut self, density: &'a Density) -> Result<Index> {
        use layout::Density as Stored;
        match density.kind() {
            Kind::Student(law) => self.add(Stored::Student { location: law.location, scale: law.scale, df: law.df }),
            Kind::SplitNormal(law) => {
                self.add(Stored::SplitNormal { mode: law.mode, sd_below: law.sd_below, sd_above: law.sd_above })
            }
            Kind::Draws(law) => self.shared(law, |_| {
                let (locations, scales) = (Cow::from(&law.locations), Cow::from(&law.scales));
                Ok(Stored::Draws { df: law.df, locations, scales, weights: law.weights.as_ref().map(Cow::from) })
            }),
            Kind::Piecewise(law) => self.shared(law, |_| {
                let (points, levels) = (Cow::from(&law.points), Cow::from(&law.levels));
                Ok(Stored::Piecewise { points, levels, curved: law.curved, tails: law.tails })
            }),
            Kind::Mixture(law) => self.shared(law, |all| all.members(&law.members).map(Stored::LinearPool)),
            Kind::LogPool(law) => self.shared(law, |all| all.members(&law.members).map(Stored::LogPool)),
            Kind::QuantilePool(law) if law.trim > 0.0 => {
                self.shared(law, |all| Ok(Stored::TrimmedPool { members: all.members(&law.members)?, trim: law.trim }))
            }
            Kind::QuantilePool(law) => self.shared(law, |all| all.members(&law.members).map(Stored::QuantilePool)),
            Kind::Recalibrated(law) => {
                self.shared(law, |all| Ok(Stored::Recalibrated { base: all.single(&law.base)?, a: law.a, b: law.b }))
            }
            Kind::Clamped(law) => self
                .shared(law, |all| Ok(Stored::Clamped { base: all.single(&law.base)?, low: law.low, high: law.high })),
            Kind::Exponential(law) => self.shared(law, |all| {
                Ok(Stored::Exponential { base: all.single(&law.base)?, shift: law.shift, scale: law.scale })
            }),
        }
    }

    fn joint(&mut self, joint: &'a Joint) -> Result<Index> {
        match joint.kind() {
            JointKind::Single(density) => self.single(density),
            JointKind::Draws(law) => self.shared(law, |_| {
                let (means, scales, weights) =
                    (Cow::from(&law.means), Cow::from(&law.scales), law.weights.as_ref().map(Cow::from));
                Ok(layout::Density::JointDraws { dimension: law.dimension as u32, df: law.df, means, scales, weights })
            }),
            JointKind::Pool(members) => self.shared(members, |all| {
                let members = members.iter().map(|(weight, member)| Ok((*weight, all.joint(member)?)));
                members.collect::<Result<_>>().map(layout::Density::LinearPool)
            }),
            JointKind::Remapped(law) => self.shared(law, |all| {
                let base = all.joint(&law.base)?;
                let marginals = (0..joint.dimension()).map(|i| law.marginal(i).map(|new| all.single(new)).transpose());
                Ok(layout::Density::Remapped { base, marginals: marginals.collect::<Result<_>>()? })
            }),
        }
    }
}
