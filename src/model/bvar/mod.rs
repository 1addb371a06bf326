//! Bayesian VARs under a Minnesota prior, conjugate or normal-diffuse.

mod conjugate;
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

use self::minnesota::Minnesota;
pub use self::options::{BvarOptions, BvarPrior};
use super::design::distinct;
use super::regression::{Regression, check_around};
use super::{Cost, Evidence, Family, Fitted, Model, Modifier, Request, Settings};
use crate::Result;
use crate::data::Period;
use crate::error::ensure;

#[derive(Clone, Debug)]
pub(crate) struct Bvar {
    pub(crate) names: Vec<String>,
    pub(crate) lags: usize,
    pub(crate) options: BvarOptions,
}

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
        Regression::var(names.clone(), lags)?;
        Ok(Self::new(Bvar { options: options.checked(&names)?, names, lags }))
    }
}

impl Bvar {
    pub(crate) fn is_foreign(&self, variable: usize) -> bool {
        self.options.foreign.contains(&self.names[variable])
    }

    /// The tightness given, or else the default for these rows.
    pub(crate) fn tightness(&self, minnesota: &Minnesota) -> Result<f64> {
        match (self.options.tightness, self.options.prior) {
            (Some(tightness), _) => Ok(tightness),
            (None, BvarPrior::NormalDiffuse) => Ok(0.2),
            (None, BvarPrior::Conjugate) => conjugate::Marginal::new(minnesota).best_tightness(),
        }
    }

    /// What the prior came to on these rows.
    pub(crate) fn prior_note(&self, minnesota: &Minnesota, tightness: f64) -> String {
        let chosen = self.options.tightness.is_none() && self.options.prior == BvarPrior::Conjugate;
        let mean = |(i, name): (usize, &String)| format!("{name} {:.2}", minnesota.means[(1 + i, i)]);
        format!(
            "Tightness {tightness:.3}{}. Prior means of own first lags: {}.",
            if chosen { ", chosen by the marginal likelihood" } else { "" },
            self.names.iter().enumerate().map(mean).collect::<Vec<_>>().join(", ")
        )
    }
}

impl Family for Bvar {
    fn name(&self) -> String {
        format!("BVAR({}; {}){}", self.names.join(", "), self.lags, self.options.description())
    }

    fn variables(&self) -> &[String] {
        &self.names
    }

    fn accepts(&self, modifier: Modifier) -> bool {
        use Modifier::{Around, Differenced, Direct, Draws, Excluding, Rolling, Since};
        matches!(modifier, Rolling | Since | Excluding | Direct | Differenced | Around | Draws)
    }

    fn check(&self, settings: &Settings, horizon: usize) -> Result<()> {
        check_around(settings, settings.direct, horizon)
    }

    fn fit(&self, request: &Request) -> Result<Arc<dyn Fitted>> {
        Ok(Arc::new(fitted::BvarFit::new(self, request)?))
    }

    fn cost(&self, settings: &Settings) -> Cost {
        let small = self.options.prior == BvarPrior::Conjugate && settings.draws() * self.names.len() <= 10_000;
        if small { Cost::Cheap } else { Cost::Costly }
    }

    fn target_evidence(&self, request: &Request, variable: usize, since: Option<Period>) -> Result<Evidence> {
        evidence::of_equation(self, request, variable, since)
    }
}
