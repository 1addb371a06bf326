//! Bayesian VARs under a Minnesota prior, conjugate or normal-diffuse.

pub(crate) mod conjugate;
mod evidence;
mod fitted;
pub(crate) mod minnesota;
mod normal_diffuse;
mod options;
pub(crate) mod posterior;
mod rotation;
mod sampler;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use self::minnesota::Bvar;
pub use self::options::{BvarOptions, BvarPrior};
use super::design::{Lags, distinct};
use super::{Cost, Evidence, Family, Fitted, LinearForm, Model, Modifier, Request, Settings};
use crate::Result;
use crate::data::Period;
use crate::error::ensure;

impl Model {
    /// A Bayesian VAR with a constant and a Minnesota prior.
    ///
    /// ```
    /// use fancast::{data::dataset, model::{BvarOptions, Model}};
    /// let model = Model::bvar(&["tbill", "unemployment"], 4, &BvarOptions::default())?;
    /// assert!(model.fit(&dataset("us_quarterly")?, 1)?.log_evidence()? < 0.0);
    /// # Ok::<(), fancast::Error>(())
    /// ```
    pub fn bvar<S: AsRef<str>>(variables: &[S], lags: usize, options: &BvarOptions) -> Result<Self> {
        let names = distinct(variables)?;
        ensure!(lags > 0, "a BVAR needs at least one lag");
        let lags = Lags::var(names, lags)?;
        Ok(Self::new(Bvar { options: options.checked(&lags.names)?, lags }))
    }
}

impl Family for Bvar {
    fn name(&self) -> String {
        format!("BVAR({}; {}){}", self.lags.names.join(", "), self.lags.own, self.options.description())
    }

    fn variables(&self) -> &[String] {
        &self.lags.names
    }

    fn accepts(&self, modifier: Modifier) -> bool {
        !matches!(modifier, Modifier::LagsByBic | Modifier::Predictive)
    }

    fn linear_form(&self) -> Option<LinearForm> {
        Some(LinearForm { lags: self.lags.clone(), prior: Some(self.options.clone()) })
    }

    fn check(&self, settings: &Settings, horizon: usize) -> Result<()> {
        settings.check_around(settings.direct, horizon)
    }

    fn fit(&self, request: &Request) -> Result<Arc<dyn Fitted>> {
        Ok(Arc::new(fitted::BvarFit::new(self, request)?))
    }

    fn cost(&self, settings: &Settings) -> Cost {
        let small = self.options.prior == BvarPrior::Conjugate && settings.draws() * self.lags.equations <= 10_000;
        if small { Cost::Cheap } else { Cost::Costly }
    }

    fn target_evidence(&self, request: &Request, variable: usize, since: Option<Period>) -> Result<Evidence> {
        evidence::of_equation(self, request, variable, since)
    }
}
