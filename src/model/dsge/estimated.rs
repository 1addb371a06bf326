//! A quantity that is estimated: its start, its bounds and its prior.

use super::calibration::{Noise, Quantity};
use super::prior::Prior;
use crate::Result;
use crate::error::{bail, ensure};

/// One line of `estimated_params`.
#[derive(Clone, Debug)]
pub(super) struct Estimated {
    /// As the file writes it: `rho`, `stderr e` or `corr a, b`.
    pub(super) name: String,
    pub(super) quantity: Quantity,
    pub(super) start: f64,
    /// The tighter of the file's bounds and the prior's.
    pub(super) bounds: (f64, f64),
    /// None for maximum likelihood.
    pub(super) prior: Option<Prior>,
    pub(super) from_calibration: bool,
}

impl Estimated {
    /// Fills in the start and the bounds, given the value that the file assigns (NaN if none).
    pub(super) fn settle(&mut self, assigned: f64) -> Result<()> {
        let natural = match self.quantity {
            Quantity::Deviation(_) => (0.0, f64::INFINITY),
            Quantity::Correlation(..) => (-1.0, 1.0),
            Quantity::Parameter(_) => (f64::NEG_INFINITY, f64::INFINITY),
        };
        for (low, high) in [natural].into_iter().chain(self.prior.as_ref().map(|prior| prior.bounds)) {
            self.bounds = (self.bounds.0.max(low), self.bounds.1.min(high));
        }
        ensure!(self.bounds.0 < self.bounds.1, "the bounds of `{}` leave no room within its prior", self.name);
        let mean = self.prior.as_ref().map_or(f64::NAN, |prior| prior.mean);
        let choices = [self.start, if self.from_calibration { assigned } else { mean }, mean, assigned];
        match choices.into_iter().find(|value| value.is_finite()) {
            Some(start) => self.start = start,
            None => bail!("`{}` is estimated, but has neither a starting value nor a prior", self.name),
        }
        Ok(())
    }

    /// The variables whose measurement error it describes.
    pub(super) fn measured(&self) -> impl Iterator<Item = usize> {
        let sources = match self.quantity {
            Quantity::Parameter(_) => vec![],
            Quantity::Deviation(a) => vec![a],
            Quantity::Correlation(a, b) => vec![a, b],
        };
        sources.into_iter().filter_map(|noise| if let Noise::Error(variable) = noise { Some(variable) } else { None })
    }
}
