//! A model estimated at one origin.

use std::any::Any;
use std::sync::Arc;

use super::{Fitted, Frequencies, Model, Request};
use crate::data::{Frame, Period, Table};
use crate::error::{Context, ensure};
use crate::{Result, limits};

/// An estimated [`Model`].
#[derive(Clone)]
pub struct Fit {
    pub(crate) model: Model,
    pub(crate) origin: Period,
    /// The model's inputs. Columns that go on past the origin are its ragged edge.
    pub(crate) data: Frame,
    pub(crate) fitted: Arc<dyn Fitted>,
}

/// Refuses a horizon that is not a step ahead, or is past the limit.
pub(crate) fn check_horizon(horizon: usize) -> Result<()> {
    ensure!((1..=limits::HORIZON).contains(&horizon), "a horizon must be from 1 to {}, not {horizon}", limits::HORIZON);
    Ok(())
}

impl Model {
    /// Estimates the model on the latest vintage of `data`, up to the last period that all its variables have.
    pub fn fit(&self, data: &Frame, seed: u64) -> Result<Fit> {
        self.family().check(self.settings(), 1).context(|| self.name())?;
        self.fit_by(data, seed, |request| self.family().fit(request))
    }

    /// As `fit`, with another way from the request to the estimates.
    pub(super) fn fit_by(
        &self,
        data: &Frame,
        seed: u64,
        estimate: impl FnOnce(&Request) -> Result<Arc<dyn Fitted>>,
    ) -> Result<Fit> {
        let fit = || {
            let data = self.inputs(data)?.map(|series| series.latest());
            let origin = self.family().last_origin(&data, self.settings())?;
            let known = data.map(|series| match self.family().frequencies() {
                Frequencies::Mixed => series.clone(),
                Frequencies::Any if series.is_known_in_advance() => series.clone(),
                _ => series.until(origin),
            });
            let fitted = estimate(&Request { ahead: &data, ..self.request(&known, origin, seed) })?;
            Ok(Fit { model: self.clone(), origin, data, fitted })
        };
        fit().context(|| self.name())
    }
}

impl Fit {
    /// The last period observed.
    pub fn origin(&self) -> Period {
        self.origin
    }

    /// The family's own fitted type, if it is an `F`.
    pub(crate) fn fitted_as<F: Fitted>(&self) -> Option<&F> {
        (&*self.fitted as &dyn Any).downcast_ref()
    }

    /// The estimates, with diagnostics as notes.
    pub fn summary(&self) -> Result<Table> {
        let mut table = self.fitted.summary()?;
        table.title = format!("{}, fitted to {}", self.model.name(), self.origin);
        Ok(table)
    }

    /// The log marginal likelihood, for a model with a proper prior.
    pub fn log_evidence(&self) -> Result<f64> {
        self.fitted.log_evidence().context(|| self.model.name())
    }
}
