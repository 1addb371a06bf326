//! Models whose shocks have stochastic volatility or t tails: AR, VAR and BVAR, and the unobserved-components model.

mod components;
mod equation;
mod fitted;
mod law;
mod recursive;
mod shocks;
#[cfg(test)]
mod tests;
mod trend;

use std::sync::Arc;

use self::fitted::{VolatileFit, VolatileVar};
use self::law::ErrorLaw;
use self::shocks::{Tails, Variance};
use self::trend::{Trend, TrendFit};
use super::bvar::minnesota::Bvar;
use super::chain::Chain;
use super::{BvarOptions, Family, Fit, Fitted, LinearForm, Model, Modifier, Request, Settings};
use crate::Result;
use crate::data::{Frame, Series};
use crate::error::{bail, ensure};

const CHAIN: Chain = Chain { iterations: 3_500, burn_in: 500 };
/// The prior standard deviation of an AR's or VAR's coefficients, in standard units: flat for practical purposes.
const FLAT: f64 = 10.0;

#[derive(Clone, Debug)]
struct Volatile {
    /// The name of the model with constant, normal errors.
    base: String,
    var: VolatileVar,
}

impl Model {
    /// Lets the log variance of each equation's shocks follow an AR(1). For AR, VAR and BVAR.
    pub fn stochastic_volatility(&self) -> Result<Self> {
        ensure!(self.family_as::<Trend>().is_none(), "UCSV has stochastic volatility already");
        self.with_errors("stochastic_volatility", |errors| errors.variance = Variance::Stationary)
    }

    /// Gives shocks t tails with these degrees of freedom, or estimated ones. For AR, VAR, BVAR and UCSV.
    pub fn student_errors(&self, df: Option<f64>) -> Result<Self> {
        if let Some(df) = df {
            ensure!(df > 2.0 && df <= 1e3, "`df` must be above 2 and at most 1000, not {df}");
        }
        self.with_errors("student_errors", |errors| errors.tails = Tails::Student(df))
    }

    /// Sets the length of the chain of a model with stochastic volatility or t errors.
    pub(crate) fn with_chain(&self, iterations: Option<usize>, burn_in: Option<usize>) -> Result<Self> {
        let mut checked = Ok(CHAIN);
        let model = self.with_errors("iterations", |ErrorLaw { chain, .. }| {
            checked = Chain::new(iterations.unwrap_or(chain.iterations), burn_in.unwrap_or(chain.burn_in));
            *chain = *checked.as_ref().unwrap_or(chain);
        });
        checked.and(model)
    }

    fn with_errors(&self, modifier: &str, change: impl FnOnce(&mut ErrorLaw)) -> Result<Self> {
        if let Some(mut trend) = self.family_as::<Trend>().cloned() {
            change(&mut trend.errors);
            return Ok(self.with_family(trend));
        }
        let (base, errors) =
            (self.family().name(), ErrorLaw { variance: Variance::Constant, tails: Tails::Normal, chain: CHAIN });
        let mut family = match (self.family_as::<Volatile>(), self.family().linear_form()) {
            (Some(family), _) => family.clone(),
            (_, Some(LinearForm { lags, prior: Some(options) })) => {
                let chain = options.iterations.or(options.burn_in).map_or(Ok(CHAIN), |_| options.chain())?;
                let errors = ErrorLaw { chain, ..errors };
                Volatile { base, var: VolatileVar { bvar: Bvar { lags, options }, flat: false, errors } }
            }
            (_, Some(LinearForm { lags, .. })) if lags.is_var() => {
                let (tightness, decay, first_lag) = (Some(FLAT), Some(0.0), Some(Vec::new()));
                let options = BvarOptions { tightness, decay, first_lag, ..Default::default() };
                Volatile { base, var: VolatileVar { bvar: Bvar { lags, options }, flat: true, errors } }
            }
            _ => bail!("`{modifier}` does not apply to {base}; it is for AR, VAR and BVAR"),
        };
        change(&mut family.var.errors);
        self.converted(family, modifier)
    }
}

impl Family for Volatile {
    fn name(&self) -> String {
        format!("{}{}", self.base, self.var.errors.description(CHAIN))
    }

    fn variables(&self) -> &[String] {
        self.var.bvar.variables()
    }

    fn accepts(&self, modifier: Modifier) -> bool {
        self.var.bvar.accepts(modifier)
    }

    fn check(&self, settings: &Settings, horizon: usize) -> Result<()> {
        self.var.bvar.check(settings, horizon)
    }

    fn fit(&self, request: &Request) -> Result<Arc<dyn Fitted>> {
        Ok(Arc::new(VolatileFit::new(&self.var, request)?))
    }
}

impl Fit {
    /// The posterior mean of each shock's scale, exp(h / 2), by date.
    pub fn volatility(&self) -> Result<Frame> {
        match (self.fitted_as::<VolatileFit>(), self.fitted_as::<TrendFit>()) {
            (Some(fitted), _) => Ok(fitted.volatility().clone()),
            (_, Some(fitted)) => fitted.volatility(),
            _ => bail!(
                "{} has no stochastic volatility; add `.stochastic_volatility()` to an AR, VAR or BVAR",
                self.model.name()
            ),
        }
    }

    /// The posterior mean of a UCSV model's trend, by date.
    pub fn trend(&self) -> Result<Series> {
        match self.fitted_as::<TrendFit>() {
            Some(fitted) => Ok(fitted.trend().clone().named("trend")),
            None => bail!("{} has no trend; UCSV has", self.model.name()),
        }
    }
}
