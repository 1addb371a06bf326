//! The two models as a family.

use std::sync::Arc;

use super::fitted::BridgeFit;
use super::options::{Aggregate, BridgeOptions, MidasOptions, Specification, Weighting};
use crate::data::{Frame, Period};
use crate::error::ensure;
use crate::model::design::{distinct, last_common_period};
use crate::model::{Cost, Family, Fitted, Frequencies, Model, Modifier, Request, Settings};
use crate::{Result, limits};

/// The most lags of the target, and the most of its periods over which an indicator is weighted.
const LAGS: usize = 24;
/// The highest degree of a polynomial.
const DEGREE: usize = 23;
/// The furthest horizon. The work grows with its cube.
const HORIZON: usize = 120;

#[derive(Debug)]
struct Bridge {
    specification: Specification,
    /// The options that are not at their defaults, as the name shows them.
    unusual: String,
}

impl Model {
    /// A regression of the target on its own lags and on one aggregate of each indicator over the same period.
    ///
    /// ```
    /// use fancast::data::{Frame, dataset};
    /// let gdp = dataset("us_quarterly")?.get("gdp")?.growth()?.between("1985".parse()?, "2008Q3".parse()?);
    /// let ip = dataset("us_monthly")?.get("ip")?.growth()?.between("1984".parse()?, "2008-11".parse()?);
    /// let model = fancast::model::Model::bridge("gdp", &["ip"], &Default::default())?;
    /// let nowcast = model.fit(&Frame::new([("gdp", gdp), ("ip", ip)])?, 1)?.forecast(1)?;
    /// assert!(nowcast.density("gdp", 1)?.mean()? < 0.0);
    /// # Ok::<(), fancast::Error>(())
    /// ```
    pub fn bridge<S: AsRef<str>>(target: &str, indicators: &[S], options: &BridgeOptions) -> Result<Self> {
        let unusual = match options.aggregate {
            Some(Aggregate::Mean) => "; means",
            Some(Aggregate::Growth) => "; growth",
            None => "",
        };
        let weighting = Weighting::Bridge(options.aggregate);
        Bridge::model(target, indicators, options.lags, weighting, options.shrink, unusual.to_owned())
    }

    /// A regression of the target on its own lags and on each of the indicators' latest values, whose coefficients lie
    /// on a polynomial.
    pub fn midas<S: AsRef<str>>(target: &str, indicators: &[S], options: &MidasOptions) -> Result<Self> {
        let (periods, degree) = (options.periods, options.degree.unwrap_or(if options.shrink { 5 } else { 2 }));
        ensure!((1..=LAGS).contains(&periods), "`periods` must be from 1 to {LAGS}, not {periods}");
        ensure!(degree <= DEGREE, "`degree` can be at most {DEGREE}, not {degree}");
        let unusual = [
            (periods != MidasOptions::default().periods).then(|| format!("; periods {periods}")),
            options.degree.map(|degree| format!("; degree {degree}")),
        ];
        let (weighting, unusual) = (Weighting::Polynomial { periods, degree }, unusual.into_iter().flatten().collect());
        Bridge::model(target, indicators, options.lags, weighting, options.shrink, unusual)
    }
}

impl Bridge {
    fn model<S: AsRef<str>>(
        target: &str,
        indicators: &[S],
        lags: usize,
        weighting: Weighting,
        shrink: bool,
        unusual: String,
    ) -> Result<Model> {
        ensure!(!indicators.is_empty(), "it needs at least one indicator; without any, use AR");
        ensure!(lags <= LAGS, "`lags` can be at most {LAGS}, not {lags}");
        let each = if let Weighting::Polynomial { degree, .. } = weighting { degree + 1 } else { 1 };
        let count = lags + each * indicators.len();
        ensure!(count < limits::REGRESSORS, "that would make {count} regressors; the limit is {}", limits::REGRESSORS);
        let names: Vec<&str> = [target].into_iter().chain(indicators.iter().map(AsRef::as_ref)).collect();
        let indicators = distinct(&names)?.split_off(1);
        let specification = Specification { target: target.to_owned(), indicators, lags, weighting, shrink };
        Ok(Model::new(Self { specification, unusual }))
    }
}

impl Family for Bridge {
    fn name(&self) -> String {
        let Specification { target, indicators, lags, weighting, shrink } = &self.specification;
        let kind = if matches!(weighting, Weighting::Bridge(_)) { "bridge" } else { "MIDAS" };
        let lags = if *lags == BridgeOptions::default().lags { String::new() } else { format!("; lags {lags}") };
        let plain = if *shrink { "" } else { "; least squares" };
        format!("{kind}({target}; {}{lags}{}{plain})", indicators.join(", "), self.unusual)
    }

    fn variables(&self) -> &[String] {
        std::slice::from_ref(&self.specification.target)
    }

    fn inputs(&self) -> Vec<String> {
        [self.variables(), &self.specification.indicators].concat()
    }

    fn frequencies(&self) -> Frequencies {
        Frequencies::Mixed
    }

    fn accepts(&self, modifier: Modifier) -> bool {
        matches!(modifier, Modifier::Rolling | Modifier::Since | Modifier::Excluding | Modifier::Draws)
    }

    fn check(&self, _: &Settings, horizon: usize) -> Result<()> {
        ensure!(horizon <= HORIZON, "it forecasts at most {HORIZON} periods ahead, not {horizon}");
        Ok(())
    }

    fn last_origin(&self, data: &Frame, _: &Settings) -> Result<Period> {
        last_common_period(data, self.variables())
    }

    fn fit(&self, request: &Request) -> Result<Arc<dyn Fitted>> {
        Ok(Arc::new(BridgeFit::new(&self.specification, request)?))
    }

    fn cost(&self, _: &Settings) -> Cost {
        Cost::Cheap
    }
}
