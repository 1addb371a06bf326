//! What can be chosen about a Bayesian VAR.

use std::str::FromStr;

use crate::error::ensure;
use crate::model::chain::Chain;
use crate::{Error, Result};

/// The form of a BVAR's Minnesota prior.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum BvarPrior {
    /// Normal-inverse-Wishart, with a posterior in closed form.
    #[default]
    Conjugate,
    /// Independent normal coefficients and a diffuse covariance, sampled by Gibbs.
    NormalDiffuse,
}

impl FromStr for BvarPrior {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        match text {
            "conjugate" => Ok(Self::Conjugate),
            "normal_diffuse" => Ok(Self::NormalDiffuse),
            _ => Err(Error::unknown("prior", text, ["conjugate", "normal_diffuse"])),
        }
    }
}

/// The options of [`Model::bvar`](crate::model::Model::bvar). Start from the default and set the fields you need.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct BvarOptions {
    /// Conjugate by default.
    pub prior: BvarPrior,
    /// Prior means of own first lags, 0 for a variable left out. By default, each variable's persistence.
    pub first_lag: Option<Vec<(String, f64)>>,
    /// The prior standard deviation of an own first lag. By default the marginal likelihood chooses it under the
    /// conjugate prior, and it is 0.2 under the other.
    pub tightness: Option<f64>,
    /// The prior standard deviation at lag l is divided by l to this power; 1 by default.
    pub decay: Option<f64>,
    /// Conjugate only: the looseness of a prior that each variable has a unit root. 1 is usual.
    pub sum_of_coefficients: Option<f64>,
    /// Conjugate only: the looseness of a prior that the first values are a steady state. 1 is usual.
    pub initial_observation: Option<f64>,
    /// Normal-diffuse only: the prior standard deviation of other variables' lags relative to own; 0.5 by default.
    pub cross: Option<f64>,
    /// Normal-diffuse only: variables that take no lags of the rest.
    pub foreign: Vec<String>,
    /// Normal-diffuse only: the length of the chain, burn-in included; 10,000 by default.
    pub iterations: Option<usize>,
    /// Normal-diffuse only: 500 by default.
    pub burn_in: Option<usize>,
}

impl BvarOptions {
    pub(crate) fn chain(&self) -> Result<Chain> {
        Chain::new(self.iterations.unwrap_or(10_000), self.burn_in.unwrap_or(500))
    }

    /// Checks the options, and lists names in the variables' order so that equal priors compare equal.
    pub(super) fn checked(&self, variables: &[String]) -> Result<Self> {
        let conjugate = self.prior == BvarPrior::Conjugate;
        let misplaced = [
            ("sum_of_coefficients", self.sum_of_coefficients.is_some() && !conjugate),
            ("initial_observation", self.initial_observation.is_some() && !conjugate),
            ("cross", self.cross.is_some() && conjugate),
            ("foreign", !self.foreign.is_empty() && conjugate),
            ("iterations", self.iterations.is_some() && conjugate),
            ("burn_in", self.burn_in.is_some() && conjugate),
        ];
        for (name, misplaced) in misplaced {
            ensure!(
                !misplaced,
                "`{name}` needs `prior: \"{}\"`",
                if conjugate { "normal_diffuse" } else { "conjugate" }
            );
        }
        for (name, value) in self.numbers() {
            let (least, most) = match name {
                "decay" => (0.0, 10.0),
                "cross" => (0.0, 1e6),
                _ => (1e-6, 1e6),
            };
            ensure!((least..=most).contains(&value), "`{name}` must be from {least} to {most}, not {value}");
        }
        self.chain()?;

        let position = |name: &String| variables.iter().position(|variable| variable == name);
        let means = self.first_lag.iter().flatten();
        for (option, name) in
            means.map(|pair| ("first_lag", &pair.0)).chain(self.foreign.iter().map(|name| ("foreign", name)))
        {
            position(name).ok_or_else(|| Error::unknown("variable", name, variables).context(format!("`{option}`")))?;
        }
        for (name, mean) in self.first_lag.iter().flatten() {
            ensure!(mean.abs() <= 2.0, "`first_lag` of `{name}` is a coefficient from -2 to 2, not {mean}");
        }
        let mut options = self.clone();
        options.first_lag.iter_mut().for_each(|means| means.sort_by_key(|pair| position(&pair.0)));
        options.foreign.sort_by_key(position);
        options.foreign.dedup();
        Ok(options)
    }

    fn numbers(&self) -> impl Iterator<Item = (&'static str, f64)> {
        let all = [
            ("tightness", self.tightness),
            ("cross", self.cross),
            ("decay", self.decay),
            ("sum_of_coefficients", self.sum_of_coefficients),
            ("initial_observation", self.initial_observation),
        ];
        all.into_iter().filter_map(|(name, value)| Some((name, value?)))
    }

    /// The options that were given, as they appear in the model's name.
    pub(super) fn description(&self) -> String {
        let mut parts = Vec::from_iter((self.prior == BvarPrior::NormalDiffuse).then(|| "normal_diffuse".to_owned()));
        parts.extend(self.numbers().map(|(name, value)| format!("{name} {value}")));
        parts.extend(self.first_lag.iter().map(|means| {
            let means: Vec<String> = means.iter().map(|(name, mean)| format!("{name}: {mean}")).collect();
            format!("first_lag({})", means.join(", "))
        }));
        parts.extend((!self.foreign.is_empty()).then(|| format!("foreign({})", self.foreign.join(", "))));
        parts.extend(self.iterations.map(|count| format!("{count} iterations")));
        parts.extend(self.burn_in.map(|count| format!("burn_in {count}")));
        parts.iter().flat_map(|part| [" ", part]).collect()
    }
}
