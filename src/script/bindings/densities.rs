//! Densities, their pools, and joint densities.

use rhai::{Dynamic, Map};

use crate::combine::Matrix;
use crate::density::{Density, FEW_DRAWS, Joint};
use crate::error::ensure;
use crate::script::Host;
use crate::script::api::{Api, Declaration};
use crate::script::convert::{Numbers, Returned, named, number, pairs};
use crate::script::joint_density::JointDensity;
use crate::script::options::options;
use crate::script::vector::Vector;
use crate::{Result, Stream, runtime};

options! {
    /// An event.
    pub(super) struct Bounds {
        /// the event's ends, one of which may be left out
        above: Option<f64>,
        below: Option<f64>,
    }

    struct Trimming {
        /// the share of the weight dropped at each end of the members' quantiles; 0.5 leaves their median
        trim: f64 = 0.0,
    }
}

impl Bounds {
    pub(super) fn interval(&self) -> Result<(f64, f64)> {
        let Self { above, below } = *self;
        ensure!(above.is_some() || below.is_some(), "an event needs `above`, `below` or both, as in #{{ below: 0 }}");
        let (low, high) = (above.unwrap_or(f64::NEG_INFINITY), below.unwrap_or(f64::INFINITY));
        ensure!(low < high, "nothing is both above {low} and below {high}");
        Ok((low, high))
    }
}

impl Declaration<'_, '_> {
    /// Ends the declaration with a function of a Density and a number, which is applied to each number of a Vector.
    fn pointwise(self, f: fn(&Density, f64) -> Result<f64>) {
        let signature = self.signature;
        self.body(move |host: Host, density: Density, x: Dynamic| {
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
    api.function("from_skew(mode, uncertainty, skew)")
        .about(
            "The split normal as the Bank of England reports it. The skew is the mean less the mode, and \
             2 / uncertainty² is the sum of 1 / sd² over the two halves.",
        )
        .example("from_skew(2, 1.5, 0.4).mean()")
        .body(Density::from_skew);
    api.function("mixture(densities, weights)")
        .about("The linear pool: a weighted sum of densities. Weights are scaled to sum to one.")
        .example("mixture([normal(0, 1), normal(3, 1)], [2, 1])")
        .body(|members: Vec<Density>, weights: Numbers| Density::mixture(&members, &weights));
    api.function("log_pool(densities, weights)")
        .about("The logarithmic pool: the normalised product of each density raised to its weight.")
        .example("log_pool([normal(0, 1), student(3, 2, 4)], [0.6, 0.4])")
        .body(|members: Vec<Density>, weights: Numbers| Density::log_pool(&members, &weights));
    api.function("quantile_pool(densities, weights, options)")
        .about("The density whose quantiles are the weighted means of the members'.")
        .example("quantile_pool([normal(0, 1), student(3, 2, 4)], [0.6, 0.4])")
        .body(|members: Vec<Density>, weights: Numbers, options: Trimming| {
            Density::trimmed_pool(&members, &weights, options.trim)
        });

    api.function("mean(density)")
        .about("The mean of a Density.")
        .example("student(2, 1, 5).mean()")
        .body(|density: Density| density.mean());
    api.function("sd(density)")
        .about("The standard deviation of a Density; infinite for a t with two degrees of freedom or fewer.")
        .example("student(2, 1, 5).sd()")
        .body(|density: Density| density.sd());
    api.function("pdf(density, x)")
        .about("The density at a number, or at each number of a Vector. On a point mass it is that probability.")
        .example("normal(0, 1).pdf(0)")
        .pointwise(|density, x| Ok(density.pdf(x)));
    api.function("log_pdf(density, x)")
        .about("The log of the density, exact far into the tails. At an outcome it is the log score.")
        .example("normal(0, 1).log_pdf(40)")
        .pointwise(|density, x| log_pdf(&density.clone().into(), &[x]));
    api.function("cdf(density, x)")
        .about("The probability of x or less. At an outcome it is the PIT.")
        .example("normal(0, 1).cdf([-1, 0, 1])")
        .pointwise(|density, x| Ok(density.cdf(x)));
    api.function("quantile(density, level)")
        .about("The value with this probability below it.")
        .example("normal(0, 1).quantile(0.95)")
        .pointwise(Density::quantile);
    api.function("crps(density, outcome)")
        .about("The continuous ranked probability score, ∫ (F(x) - 1(x ≥ outcome))² dx. Lower is better.")
        .example("normal(0, 1).crps(0.5)")
        .pointwise(|density, x| Ok(density.crps(x)));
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
            named::<Bounds>("the event", event.into(), &host)?
                .interval()
                .map(|(low, high)| density.probability(low, high))
        });
    api.overload("probability(joint, event)", |host: Host, density: JointDensity, event: Map| {
        let bounds = pairs::<Bounds>(event, &host)?
            .iter()
            .map(|(name, bounds)| Ok((density.position(name)?, bounds.interval()?)))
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
