//! Forecasts given that some variables take stated values.

use super::basis::{Assumption, Forecast, Update, Verdict};
use crate::data::Series;
use crate::error::ensure;
use crate::numeric::log_sum_exp;
use crate::{Error, Result, runtime};

/// Warns if few draws count after conditioning, given one over their effective number before and after.
pub(super) fn review_draws((before, after): (f64, f64)) {
    if 1.0 / after < f64::min(50.0, 0.25 / before) {
        runtime::warn(
            "the conditions are so unlikely under the model that fewer than 50 draws carry the conditional forecast; \
             more `.draws(...)` would help",
        );
    }
}

impl Forecast {
    /// The forecast given that some variables take these values. Only those at the dates forecast count.
    ///
    /// In a pool, the members that model a variable are conditioned on it, and share their weight anew by how likely
    /// each made the values.
    ///
    /// ```
    /// use fancast::{data::{Series, dataset}, model::Model};
    /// let forecast = Model::var(&["tbill", "bond10"], 2)?.fit(&dataset("us_quarterly")?, 1)?.forecast(4)?;
    /// let held = forecast.given(&[("tbill", Series::new(forecast.origin() + 1, vec![3.0; 4])?)])?;
    /// assert!(held.density("bond10", 4)?.sd() < forecast.density("bond10", 4)?.sd());
    /// # Ok::<(), fancast::Error>(())
    /// ```
    pub fn given<S: AsRef<str>>(&self, values: &[(S, Series)]) -> Result<Self> {
        self.require_names()?;
        ensure!(!values.is_empty(), "the conditions name no variable");
        let (mut forecast, mut concentration) = (self.clone(), None);
        for (name, series) in values {
            let (variable, values) = (name.as_ref().to_owned(), self.by_horizon(name.as_ref(), series)?);
            let Some(Update { verdicts, finish }) =
                forecast.update(&Assumption { variable, values, draws: usize::MAX })?
            else {
                return Err(Error::unknown("modelled variable", name.as_ref(), &self.variables).context(format!(
                    "nothing in `{}` forecasts `{}`",
                    self.name,
                    name.as_ref()
                )));
            };
            let mean = |horizon: usize| {
                let shares = verdicts.iter().map(|verdict| verdict.share(horizon));
                let terms = verdicts.iter().map(|verdict| verdict.share(horizon).ln() + verdict.log_density);
                log_sum_exp(terms) - shares.sum::<f64>().ln()
            };
            let means: Vec<f64> = (1..=self.last_horizon()).map(mean).collect();
            let (before, after) = self.review_shares(name.as_ref(), &verdicts, &means);
            concentration = Some((concentration.map_or(before, |first: (f64, f64)| first.0), after));
            forecast = finish(&means);
        }
        concentration.into_iter().for_each(review_draws);
        let names: Vec<&str> = values.iter().map(|pair| pair.0.as_ref()).collect();
        forecast.with_name(format!("{} given {}", self.name, names.join(", "))).ready()
    }

    /// Warns if most of a pool takes no notice of a variable. Returns the concentration of the draws of those that do,
    /// before and after.
    fn review_shares(&self, variable: &str, verdicts: &[Verdict], means: &[f64]) -> (f64, f64) {
        let horizons = self.horizons();
        let average = |term: &dyn Fn(usize) -> f64| {
            horizons.iter().map(|&h| term(h)).filter(|term| term.is_finite()).sum::<f64>() / horizons.len() as f64
        };
        let modelled = average(&|horizon| verdicts.iter().map(|verdict| verdict.share(horizon)).sum());
        if modelled < 0.5 - 1e-9 {
            runtime::warn(format!(
                "members that hold {:.0}% of the weight of `{}` do not model `{variable}`, and keep their forecasts",
                100.0 * (1.0 - modelled),
                self.name
            ));
        }
        verdicts.iter().fold((0.0, 0.0), |(before, after), verdict| {
            let old = average(&|horizon| verdict.share(horizon)) / modelled;
            let new = average(&|h| verdict.share(h) * (verdict.log_density - means[h - 1]).exp()) / modelled;
            (before + old * old * verdict.concentration.0, after + new * new * verdict.concentration.1)
        })
    }
}
