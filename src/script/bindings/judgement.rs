//! Judgement on a Forecast, and arithmetic on its variables.

use std::any::TypeId;

use rhai::{Dynamic, Map};

use super::densities::Bounds;
use super::density_arithmetic::shift_and_scale;
use super::paths::{by_variable, dated, horizon_of};
use crate::Result;
use crate::backtest::Backtest;
use crate::data::Series;
use crate::error::{Context, bail, ensure};
use crate::model::{Aim, Forecast, Wanted};
use crate::script::Host;
use crate::script::api::Api;
use crate::script::callback::Callback;
use crate::script::convert::{Numbers, named, pairs};
use crate::script::options::options;

options! {
    /// What one variable is tilted to.
    struct Aims {
        /// values, as for `given`
        mean: Option<Dynamic>,
        sd: Option<Dynamic>,
        /// values for the probability of the range that `above` and `below` give
        probability: Option<Dynamic>,
        /// a histogram
        edges: Option<Numbers>,
        probabilities: Option<Numbers>,
        /// the histogram's horizon or date; 1 by default
        at: Option<Dynamic>,
    } + range: Bounds
}

pub(super) fn register(api: &mut Api) {
    api.section("Judgement");
    api.function("tilted_to(forecast, aims)")
        .about(
            "The nearest law of paths, in relative entropy, that meets the aims. Each variable has a map, or an array \
             of maps, with `mean` and `sd` (values as for `given`); or `above`, `below` and their `probability`; or a \
             histogram's `edges`, `probabilities` and `at`. Other dates and variables move with it.",
        )
        .example("forecast.tilted_to(#{ inflation: #{ mean: [2.1] }, growth: #{ below: 0, probability: [(), 0.3] } })")
        .body(|host: Host, forecast: Forecast, aims: Map| {
            let aims = pairs::<Vec<Aims>>(aims, &host).context(|| "write aims as in #{ inflation: #{ mean: [2] } }")?;
            let mut all = Vec::new();
            for (variable, parts) in aims {
                for part in parts {
                    all.extend(part.listed(&forecast, &variable, &host).context(|| format!("`{variable}`"))?);
                }
            }
            forecast.tilted_to(&all)
        });
    api.function("shifted(forecast, amounts)")
        .about("The forecast with amounts added at their dates, and no other change. They are written as for `given`.")
        .example("forecast.shifted(#{ inflation: [0.4, 0.2] })")
        .body(|host: Host, forecast: Forecast, amounts: Dynamic| {
            forecast.shifted(&by_variable(&forecast, "`amounts`", amounts, &host)?)
        });
    api.function("clamped(forecast, bounds)")
        .about("The forecast with each variable named kept at or above its `above`, and at or below its `below`.")
        .example("forecast.clamped(#{ rate: #{ above: 0 } })")
        .body(|host: Host, forecast: Forecast, bounds: Map| {
            let interval = |(name, Bounds { above, below }): (String, Bounds)| {
                ensure!(above.or(below).is_some(), "`{name}` needs `above`, `below` or both, as in #{{ above: 0 }}");
                Ok((name, (above.unwrap_or(f64::NEG_INFINITY), below.unwrap_or(f64::INFINITY))))
            };
            let bounds =
                pairs(bounds, &host).context(|| "give each variable its bounds, as in #{ rate: #{ above: 0 } }")?;
            forecast.clamped(&bounds.into_iter().map(interval).collect::<Result<Vec<_>>>()?)
        });
    api.function("kept_positive(forecast)")
        .about(
            "If its one variable has never been negative, the forecast with negative values put on zero, all but a \
             chance of 0.1%. Unlike a floor, that keeps the log score finite when a rate first turns negative.",
        )
        .example(r#"RW("tbill").fit(us.between("2000", "2015")).forecast(4).kept_positive()"#)
        .body(|forecast: Forecast| forecast.kept_positive());
    api.function("exp(forecast, variables)")
        .about(
            "The forecast of the exponentials of these variables; by default of all. A Forecast also takes `+`, `-`, \
             `*` and `/`, with a number for every variable or a map of numbers for some.",
        )
        .example(r#"exp(forecast / #{ growth: 100 }, "growth")"#)
        .body(|forecast: Forecast, variables: Option<Vec<String>>| {
            forecast.exp(variables.as_deref().unwrap_or(forecast.variables()))
        });
    api.function("compounded(forecast, variables)")
        .about(
            "Turns logarithmic rates, as `growth` gives them, into compounded ones: 100 (exp(g / 100) - 1). Take \
             `year_on_year` and `annual` first. It also takes a Series.",
        )
        .example(r#"forecast.year_on_year("inflation").compounded("inflation")"#)
        .body(|forecast: Forecast, variables: Vec<String>| forecast.compounded(&variables));
    api.overload("compounded(series)", |series: Series| {
        series.map("`compounded`", |rate| 100.0 * (rate / 100.0).exp_m1())
    });
    api.function("map(record, function)")
        .about(
            "The Backtest of what `|forecast| ...` makes of every Forecast. Outcomes follow `year_on_year`, `diff`, \
             `annual`, `compounded`, arithmetic and `exp`, but not `given`, `tilted_to`, `shifted` or `clamped`.",
        )
        .example(r#"record.map(|forecast| forecast.shifted(#{ inflation: 0.2 })).scores()"#)
        .body(|record: Backtest, function: Callback| {
            let function = function.detached();
            record.map(move |forecast| function.call(vec![Dynamic::from(forecast)]))
        });
    operators(api);
}

fn operators(api: &mut Api) {
    let forecast = TypeId::of::<Forecast>();
    for operator in ["+", "-", "*", "/"] {
        for other in [TypeId::of::<i64>(), TypeId::of::<f64>(), TypeId::of::<Map>()] {
            api.operator(operator, &[forecast, other], move |host: Host, left: Forecast, right: Dynamic| {
                arithmetic(operator, &left, right, false, &host)
            });
            api.operator(operator, &[other, forecast], move |host: Host, left: Dynamic, right: Forecast| {
                arithmetic(operator, &right, left, true, &host)
            });
        }
        api.operator(operator, &[forecast, forecast], move |_: Forecast, _: Forecast| -> Result<Forecast> {
            bail!("`{operator}` of two forecasts depends on how they move together, which they do not say")
        });
    }
    api.operator("-", &[forecast], |host: Host, forecast: Forecast| {
        arithmetic("*", &forecast, (-1.0).into(), false, &host)
    });
}

/// A forecast and a number for every variable, or a map of them. `first` says that the numbers stand on the left.
fn arithmetic(operator: &str, forecast: &Forecast, numbers: Dynamic, first: bool, host: &Host) -> Result<Forecast> {
    let numbers: Vec<(String, f64)> = match numbers.try_cast_result::<Map>() {
        Ok(map) => pairs(map, host)?,
        Err(number) => {
            let number: f64 = named("the number", number, host)?;
            forecast.variables().iter().map(|name| (name.clone(), number)).collect()
        }
    };
    let line = |(name, number): (String, f64)| shift_and_scale(operator, number, first).map(|(a, b)| (name, a, b));
    forecast.affine(&numbers.into_iter().map(line).collect::<Result<Vec<_>>>()?)
}

impl Aims {
    fn listed(self, forecast: &Forecast, variable: &str, host: &Host) -> Result<Vec<Aim>> {
        let aim = |wanted: Wanted, values: Series| Aim { variable: variable.to_owned(), wanted, values };
        let mut aims = Vec::new();
        for (name, wanted, values) in [("mean", Wanted::Mean, self.mean), ("sd", Wanted::Sd, self.sd)] {
            aims.extend(
                values.map(|values| dated(forecast, name, values, host)).transpose()?.map(|it| aim(wanted, it)),
            );
        }
        if self.probability.is_some() || self.range.above.or(self.range.below).is_some() {
            let (low, high) = self.range.interval()?;
            let Some(values) = self.probability else { bail!("a range needs its `probability`") };
            aims.push(aim(Wanted::Probability { low, high }, dated(forecast, "probability", values, host)?));
        }
        match (self.edges, self.probabilities) {
            (Some(edges), Some(probabilities)) => {
                let horizon = self.at.map_or(Ok(1), |at| horizon_of(forecast.origin(), "`at`", at, host))?;
                for (wanted, probability) in Wanted::histogram(&edges, &probabilities)? {
                    aims.push(aim(wanted, Series::new(forecast.origin() + horizon as i64, vec![probability])?));
                }
            }
            (None, None) => {
                ensure!(self.at.is_none(), "`at` is for a histogram; date other values with an array or a Series");
            }
            _ => bail!("a histogram needs both `edges` and `probabilities`"),
        }
        ensure!(!aims.is_empty(), "there is no aim, such as #{{ mean: [2] }}");
        Ok(aims)
    }
}
