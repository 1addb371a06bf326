//! Regressions with t errors whose scale drifts, cheap enough to refit thousands of times.
//!
//! The scale is a discounted mean of past absolute errors. Rows are weighted by it, coefficients are shrunk as under a
//! Minnesota prior, and each horizon has its own regression. `docs/models.md` gives the formulas.

mod equation;
mod regressors;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use self::equation::Equation;
use self::regressors::Regressors;
use super::design::{Lags, last_common_period};
use super::{BvarOptions, Cost, Family, Fitted, LinearForm, Model, Modifier, Predictive, Request, Settings};
use crate::Result;
use crate::data::{Cell, Frame, Period, Table};
use crate::density::Joint;
use crate::error::{bail, ensure};

/// The settings of a discounted regression.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Discounting {
    /// How much an error counts toward the scale, relative to the one after it.
    pub(crate) factor: f64,
    pub(crate) df: f64,
    pub(crate) tightness: f64,
    pub(crate) decay: f64,
    pub(crate) constant: bool,
    /// A regressor this many spreads from its recent median is taken to be a passing outlier. Zero turns that off.
    pub(crate) outliers: f64,
}

impl Discounting {
    fn new(factor: f64) -> Self {
        Self { factor, df: 4.0, tightness: 0.7, decay: 1.0, constant: true, outliers: 3.0 }
    }
}

#[derive(Debug)]
struct Discounted {
    lags: Lags,
    options: Discounting,
}

impl Model {
    /// The default settings for discounting this model, which keep a BVAR's `tightness` and `decay`.
    pub(crate) fn discounting(&self, factor: f64) -> Discounting {
        let (usual, own) = (Discounting::new(factor), self.family().linear_form().and_then(|form| form.prior));
        let BvarOptions { tightness, decay, .. } = own.unwrap_or_default();
        Discounting { tightness: tightness.unwrap_or(usual.tightness), decay: decay.unwrap_or(usual.decay), ..usual }
    }

    /// An AR, VAR, ARDL or BVAR with a drifting scale and t errors.
    pub(crate) fn discounted(&self, options: Discounting) -> Result<Self> {
        let Some(LinearForm { lags, prior }) = self.family().linear_form() else {
            bail!("`discounted` applies once to an AR, VAR, ARDL or BVAR, not to {}", self.family().name())
        };
        ensure!(
            BvarOptions { tightness: None, decay: None, ..prior.unwrap_or_default() } == BvarOptions::default(),
            "a discounted BVAR has a Minnesota prior of its own, and takes only the options `tightness` and `decay`"
        );
        let Discounting { factor, df, tightness, decay, outliers, .. } = options;
        ensure!(factor > 0.0 && factor <= 1.0, "the discount factor must be above 0 and at most 1, not {factor}");
        ensure!(df > 2.0 && df.is_finite(), "`df` must be a finite number above 2, not {df}");
        ensure!((1e-6..=1e6).contains(&tightness), "`tightness` must be from 0.000001 to 1000000, not {tightness}");
        ensure!((0.0..=10.0).contains(&decay), "`decay` must be from 0 to 10, not {decay}");
        ensure!(
            outliers == 0.0 || outliers >= 1.0,
            "`outliers` must be at least 1, or 0 for no such treatment, not {outliers}"
        );
        let settings = self.settings();
        let plain = !settings.lags_by_bic && settings.predictive == Predictive::Student && settings.draws.is_none();
        ensure!(plain, "`lags_by_bic`, `predictive` and `draws` do not apply to a discounted model");
        Ok(self.with_family(Discounted { lags, options }))
    }
}

impl Family for Discounted {
    fn name(&self) -> String {
        let (options, usual) = (self.options, Discounting::new(self.options.factor));
        let numbers = [
            ("df", options.df, usual.df),
            ("tightness", options.tightness, usual.tightness),
            ("decay", options.decay, usual.decay),
            ("outliers", options.outliers, usual.outliers),
        ];
        let unusual: String = numbers
            .iter()
            .filter(|(_, value, usual)| value != usual)
            .map(|(name, value, _)| format!(", {name} {value}"))
            .collect();
        format!(
            "{} discounted({}{unusual}{})",
            self.lags,
            options.factor,
            if options.constant { "" } else { ", no constant" }
        )
    }

    fn variables(&self) -> &[String] {
        self.lags.variables()
    }

    fn inputs(&self) -> Vec<String> {
        self.lags.names.clone()
    }

    fn is_direct(&self, _: &Settings) -> bool {
        true
    }

    fn accepts(&self, modifier: Modifier) -> bool {
        use Modifier::{Around, Differenced, Direct, Excluding, Rolling, Since};
        matches!(modifier, Rolling | Since | Excluding | Direct | Differenced | Around)
    }

    fn last_origin(&self, data: &Frame, _: &Settings) -> Result<Period> {
        last_common_period(data, self.variables())
    }

    fn fit(&self, request: &Request) -> Result<Arc<dyn Fitted>> {
        let regressors = Regressors::new(&self.lags, request, &self.options)?;
        let equations = (0..self.variables().len())
            .map(|variable| Equation::new(&regressors, variable, &self.options))
            .collect::<Result<_>>()?;
        Ok(Arc::new(DiscountedFit { regressors, equations, options: self.options }))
    }

    fn cost(&self, _: &Settings) -> Cost {
        Cost::Cheap
    }
}

struct DiscountedFit {
    regressors: Regressors,
    equations: Vec<Equation>,
    options: Discounting,
}

impl Fitted for DiscountedFit {
    fn forecast(&self, variables: &[usize], horizons: &[usize]) -> Result<Vec<Joint>> {
        let joint = |&horizon: &usize| {
            let ahead = variables
                .iter()
                .map(|&variable| self.equations[variable].ahead(&self.regressors, horizon, &self.options))
                .collect::<Result<Vec<_>>>()?;
            // Correlations are those of the weighted, standardised errors, drawn toward zero by one row for each variable.
            let product = |i: usize, j: usize| {
                crate::numeric::linear::dot(&ahead[i].errors, &ahead[j].errors)
                    + if i == j { ahead.len() as f64 } else { 0.0 }
            };
            let scale = |i: usize, j: usize| {
                ahead[i].scale
                    * ahead[j].scale
                    * if i == j { 1.0 } else { product(i, j) / (product(i, i) * product(j, j)).sqrt() }
            };
            Joint::student(ahead.len(), self.options.df, |i| ahead[i].location, scale)
        };
        horizons.iter().map(joint).collect()
    }

    fn summary(&self) -> Result<Table> {
        let design = &self.regressors.design;
        let names: Vec<&str> = (0..self.equations.len()).map(|variable| design.name(variable)).collect();
        let row = |(column, &term): (usize, _)| {
            let slopes = self.equations.iter().map(|equation| Cell::from(equation.coefficients[column]));
            [design.term_name(term).into()].into_iter().chain(slopes).collect()
        };
        let rows = self.regressors.terms.iter().enumerate().map(row).collect();
        let scales: Vec<String> = names
            .iter()
            .zip(&self.equations)
            .map(|(name, equation)| format!("{name} {:.2}", equation.relative_scale()))
            .collect();
        let note =
            format!("One-step slopes. The errors' scale now, relative to its usual size: {}.", scales.join(", "));
        Ok(Table::new("", ["term"].into_iter().chain(names), rows).with_note(note))
    }
}
