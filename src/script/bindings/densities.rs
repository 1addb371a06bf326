//! Densities, their pools, and joint densities.

use std::sync::Arc;

use rhai::{Dynamic, Map};

use crate::combine::Matrix;
use crate::density::{Density, FEW_DRAWS, Joint};
use crate::error::ensure;
use crate::script::Host;
use crate::script::api::Api;
use crate::script::convert::{Numbers, Options, Returned, named, number, pairs};
use crate::script::vector::Vector;
use crate::{Error, Result, Stream, runtime};

/// A joint density whose variables have names.
#[derive(Clone)]
pub(crate) struct JointDensity {
    pub(crate) variables: Arc<[String]>,
    pub(crate) joint: Joint,
}

impl JointDensity {
    /// A Density if there is one variable, else a JointDensity.
    pub(crate) fn value(variables: &Arc<[String]>, joint: &Joint) -> Dynamic {
        joint.single().map_or_else(
            || Dynamic::from(Self { variables: variables.clone(), joint: joint.clone() }),
            |density| Dynamic::from(density.clone()),
        )
    }

    fn position(&self, name: &str) -> Result<usize> {
        self.variables
            .iter()
            .position(|variable| variable == name)
            .ok_or_else(|| Error::unknown("variable", name, &*self.variables))
    }
}

/// The ends of an interval written as `#{ above: a, below: b }`, either of which may be left out.
pub(crate) fn interval(bounds: &Options) -> Result<(f64, f64)> {
    bounds.allow(&["above", "below"])?;
    interval_among(bounds)
}

/// The same from a map that may hold other options too.
pub(super) fn interval_among(bounds: &Options) -> Result<(f64, f64)> {
    let (above, below) = (bounds.get("above")?, bounds.get("below")?);
    ensure!(above.is_some() || below.is_some(), "an event needs `above`, `below` or both, as in #{{ below: 0 }}");
    let (low, high) = (above.unwrap_or(f64::NEG_INFINITY), below.unwrap_or(f64::INFINITY));
    ensure!(low < high, "nothing is both above {low} and below {high}");
    Ok((low, high))
}

fn log_pdf(joint: &Joint, values: &[f64]) -> Result<f64> {
    let value = joint.log_pdf(values)?;
    if value.is_finite() && joint.rests_on_few_draws(values) {
        runtime::warn(FEW_DRAWS);
    }
    Ok(value)
}

pub(super) fn register(api: &mut Api) {
    api.section("Densities");
    api.function("normal(mean, sd)").about("The normal density.").example("normal(2, 1).cdf(0)").body(Density::normal);
    api.function("student(location, scale, df)")
        .about("Student's t density.")
        .example("student(2, 1, 5).sd()")
        .body(Density::student);
    api.function("split_normal(mode, sd_below, sd_above)")
        .about("Two halves of normal densities joined at the mode, as in central banks' fan charts.")
        .example("split_normal(2, 1, 1.5).mean()")
        .body(Density::split_normal);
    api.function("mixture(densities, weights)")
        .about("The linear pool: a weighted sum of densities. Weights are scaled to sum to one.")
        .example("mixture([normal(0, 1), normal(3, 1)], [2, 1])")
        .body(|members: Vec<Density>, weights: Numbers| Density::mixture(&members, &weights));
    api.function("log_pool(densities, weights)")
        .about("The logarithmic pool: the normalised product of each density raised to its weight.")
        .example("log_pool([normal(0, 1), student(3, 2, 4)], [0.6, 0.4])")
        .body(|members: Vec<Density>, weights: Numbers| Density::log_pool(&members, &weights));
    api.function("quantile_pool(densities, weights)")
        .about("The density whose quantiles are the weighted means of the members'.")
        .example("quantile_pool([normal(0, 1), student(3, 2, 4)], [0.6, 0.4])")
        .body(|members: Vec<Density>, weights: Numbers| Density::quantile_pool(&members, &weights));

    api.function("mean(density)")
        .about("The mean of a Density.")
        .example("student(2, 1, 5).mean()")
        .body(|density: Density| density.mean());
    api.function("sd(density)")
        .about("The standard deviation of a Density; infinite for a t with two degrees of freedom or fewer.")
        .example("student(2, 1, 5).sd()")
        .body(|density: Density| density.sd());
    type Pointwise = (&'static str, &'static str, &'static str, fn(&Density, f64) -> Result<f64>);
    let pointwise: [Pointwise; 5] = [
        (
            "pdf(density, x)",
            "The density at a number, or at each number of a Vector.",
            "normal(0, 1).pdf(0)",
            |density, x| Ok(density.pdf(x)),
        ),
        (
            "log_pdf(density, x)",
            "The log of the density, exact far into the tails. At an outcome it is the log score.",
            "normal(0, 1).log_pdf(40)",
            |density, x| log_pdf(&density.clone().into(), &[x]),
        ),
        (
            "cdf(density, x)",
            "The probability of x or less. At an outcome it is the PIT.",
            "normal(0, 1).cdf([-1, 0, 1])",
            |density, x| Ok(density.cdf(x)),
        ),
        (
            "quantile(density, level)",
            "The value with this probability below it.",
            "normal(0, 1).quantile(0.95)",
            Density::quantile,
        ),
        (
            "crps(density, outcome)",
            "The continuous ranked probability score, ∫ (F(x) - 1(x ≥ outcome))² dx. Lower is better.",
            "normal(0, 1).crps(0.5)",
            |density, x| Ok(density.crps(x)),
        ),
    ];
    for (signature, help, example, f) in pointwise {
        api.function(signature).about(help).example(example).body(move |host: Host, density: Density, x: Dynamic| {
            let name = format_args!("in `{signature}`, the second argument");
            if number(&x).is_some() || x.is_string() {
                return f(&density, named(name, x, &host)?).into_value();
            }
            named::<Numbers>(name, x, &host)?
                .iter()
                .map(|&x| runtime::check_interrupt().and_then(|()| f(&density, x)))
                .collect::<Result<Vector>>()
                .into_value()
        });
    }
    api.function("sample(density, count)")
        .about(
            "A Vector of independent draws, from the script's seeded stream. A joint density gives a Matrix with a \
             row for each draw.",
        )
        .example("normal(0, 1).sample(5)")
        .body(|host: Host, density: Density, count: usize| {
            host.with_stream(|stream| density.sample(count, stream)).map(Vector::from)
        });
    api.overload("sample(joint, count)", |host: Host, density: JointDensity, count: usize| {
        Ok(Matrix::new(
            host.with_stream(|stream| density.joint.sample(count, stream))?.concat(),
            density.joint.dimension(),
        ))
    });
    api.function("probability(density, event)")
        .about(
            "The probability of an event such as #{ below: 0 } or #{ above: 1, below: 3 }. For a joint density, \
             give one for each variable that matters: with more than one it is simulated, with a standard error \
             below 0.001.",
        )
        .example("forecast.joint(4).probability(#{ inflation: #{ above: 3 }, growth: #{ below: 0 } })")
        .body(|host: Host, density: Density, event: Map| {
            interval(&named("the event", event.into(), &host)?).map(|(low, high)| density.probability(low, high))
        });
    api.overload("probability(joint, event)", |host: Host, density: JointDensity, event: Map| {
        let bounds = pairs::<Options>(event, &host)?
            .iter()
            .map(|(name, bounds)| Ok((density.position(name)?, interval(bounds)?)))
            .collect::<Result<Vec<_>>>()?;
        density.joint.probability(&bounds, &mut Stream::new(host.seed(), "probability"))
    });

    api.function("names(joint)")
        .about("The variables of a joint density, in order.")
        .example("forecast.joint(1).names()")
        .body(|density: JointDensity| density.variables.to_vec());
    api.function("marginal(joint, variable)")
        .about("The Density of one variable of a joint density.")
        .example(r#"forecast.joint(1).marginal("rate")"#)
        .body(|density: JointDensity, variable: String| density.joint.marginal(density.position(&variable)?));
    api.function("log_pdf(joint, values)")
        .about(
            "The log of a joint density at a value for each variable in order, or at a map of some variables' values.",
        )
        .example("forecast.joint(1).log_pdf(#{ growth: 2, inflation: 2 })")
        .body(|host: Host, density: JointDensity, values: Dynamic| match values.try_cast_result::<Map>() {
            Ok(map) => {
                let (names, values): (Vec<String>, Vec<f64>) = pairs::<f64>(map, &host)?.into_iter().unzip();
                log_pdf(
                    &density
                        .joint
                        .select(&names.iter().map(|name| density.position(name)).collect::<Result<Vec<_>>>()?)?,
                    &values,
                )
            }
            Err(values) => log_pdf(&density.joint, &named::<Numbers>("`values`", values, &host)?),
        });
}
