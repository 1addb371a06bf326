//! Bayesian VARs, factor models, stochastic volatility and quantile regression.

use rhai::{Dynamic, Map};

use crate::Result;
use crate::error::Context;
use crate::model::{BvarOptions, Fit, Model};
use crate::script::Host;
use crate::script::api::Api;
use crate::script::convert::{Argument, Numbers, pairs};
use crate::script::options::options;

options! {
    struct MinnesotaOptions {
        /// "conjugate" (the default, in closed form) or "normal_diffuse" (by Gibbs sampling)
        prior: Option<String>,
        /// a map of prior means for own first lags; by default each variable's persistence
        first_lag: Option<Map>,
        /// by default chosen by the marginal likelihood, or 0.2 under "normal_diffuse"
        tightness: Option<f64>,
        /// how fast the prior tightens with the lag; 1 by default
        decay: Option<f64>,
        /// conjugate only; a looseness, or true for 1
        sum_of_coefficients: Looseness,
        initial_observation: Looseness,
        /// normal-diffuse only; the relative spread of other variables' lags, 0.5 by default
        cross: Option<f64>,
        /// normal-diffuse only; variables that take no lags of the rest
        foreign: Vec<String> = Vec::new(),
        /// normal-diffuse only; 10000 in all by default, the first 500 dropped
        iterations: Option<usize>,
        burn_in: Option<usize>,
    }

    struct FavarOptions {
        /// the names of stationary columns, which may start late or have gaps
        panel: Vec<String>,
        /// how many
        factors: usize,
        /// lags of the panel that join it; 0 by default
        panel_lags: usize = 0,
    }

    struct UcsvOptions {
        /// the standard deviation of a step in either log variance; 0.2 a quarter by default
        volatility_step: Option<f64>,
        /// 4500 and 500 by default
        iterations: Option<usize>,
        burn_in: Option<usize>,
    }

    struct VolatilityOptions {
        /// 3500 and 500 by default
        iterations: Option<usize>,
        burn_in: Option<usize>,
    }

    struct StudentOptions {
        /// the degrees of freedom; estimated by default
        df: Option<f64>,
        /// as for `stochastic_volatility`
        iterations: Option<usize>,
        burn_in: Option<usize>,
    }
}

pub(super) fn register(api: &mut Api) {
    api.section("Models");
    api.function("BVAR(variables, lags, options)")
        .about("A Bayesian VAR with a Minnesota prior.")
        .example("BVAR(core, 4, #{ first_lag: #{ rate: 0.9 } }).fit(data)")
        .body(|host: Host, variables: Vec<String>, lags: usize, options: MinnesotaOptions| {
            Model::bvar(&variables, lags, &bvar_options(options, &host)?)
        });
    api.function("FAVAR(variables, lags, options)")
        .about("A VAR in the variables and the leading principal components of a panel, estimated again at each fit.")
        .example(concat!(
            r#"let panel = dataset("us_panel").transformed(); "#,
            r#"FAVAR(core, 2, #{ panel: panel.names(), factors: 2 }).fit(join(data, panel))"#
        ))
        .body(|variables: Vec<String>, lags: usize, options: FavarOptions| {
            Model::favar(&variables, lags, &options.panel, options.factors, options.panel_lags)
        });
    api.function("UCSV(variable, options)")
        .about(
            "Stock and Watson's model of inflation: a random-walk trend plus noise, each with stochastic volatility.",
        )
        .example(r#"UCSV("inflation").fit(data).forecast(4)"#)
        .body(|variable: String, options: UcsvOptions| {
            Model::ucsv(&variable, options.volatility_step)?.with_chain(options.iterations, options.burn_in)
        });
    modifiers(api);
    api.section("Fits and forecasts");
    api.function("volatility(fit)")
        .about(
            "A Frame of the posterior mean of each shock's scale by date, for a model with stochastic volatility. \
             In a VAR a variable's shock is the part of its error that the variables before it do not explain.",
        )
        .example(r#"AR("growth", 1).stochastic_volatility().fit(data).volatility()"#)
        .body(|fit: Fit| fit.volatility());
    api.function("trend(fit)")
        .about("The posterior mean of a UCSV model's trend, as a Series.")
        .example(r#"UCSV("inflation").fit(data).trend()"#)
        .body(|fit: Fit| fit.trend());
}

fn modifiers(api: &mut Api) {
    api.section("Model modifiers");
    api.function("stochastic_volatility(model, options)")
        .about("Lets the log variance of each equation's shocks follow an AR(1), in an AR, VAR or BVAR.")
        .example(r#"AR("growth", 2).stochastic_volatility().fit(data)"#)
        .body(|model: Model, options: VolatilityOptions| {
            model.stochastic_volatility()?.with_chain(options.iterations, options.burn_in)
        });
    api.function("student_errors(model, options)")
        .about(
            "Gives shocks the tails of a t, so that outliers count for little in the estimates, in an AR, VAR, BVAR \
             or UCSV. It can be combined with `stochastic_volatility`.",
        )
        .example(r#"AR("growth", 2).student_errors(#{ df: 5 }).fit(data)"#)
        .body(|model: Model, options: StudentOptions| {
            model.student_errors(options.df)?.with_chain(options.iterations, options.burn_in)
        });
    api.function("quantile_regression(model, levels)")
        .about(
            "Estimates an AR or ARDL by a direct quantile regression at each level (by default 5, 25, 50, 75 and \
             95%), and joins the quantiles into a density as `from_quantiles` does. Predictors can then move the \
             spread and the skew, as in growth-at-risk.",
        )
        .example(concat!(
            r#"ARDL("growth", 1, "rate", 1).quantile_regression().fit(data).forecast(4).density("growth", 4)"#,
            r#".quantile(0.05)"#
        ))
        .body(|model: Model, levels: Option<Numbers>| model.quantile_regression(levels.as_deref()));
}

/// The looseness of a prior that is optional: a number, or true for 1.
struct Looseness(Option<f64>);

impl Argument for Looseness {
    const KIND: &'static str = "number";
    const OPTIONAL: bool = true;

    fn convert(value: Dynamic, host: &Host) -> Result<Self> {
        value.as_bool().map_or_else(|_| Option::convert(value, host), |wanted| Ok(wanted.then_some(1.0))).map(Self)
    }
}

fn bvar_options(options: MinnesotaOptions, host: &Host) -> Result<BvarOptions> {
    let first_lag = options.first_lag.map(|means| pairs(means, host)).transpose();
    Ok(BvarOptions {
        prior: options.prior.map(|name| name.parse()).transpose()?.unwrap_or_default(),
        first_lag: first_lag.context(|| "the option `first_lag`")?,
        tightness: options.tightness,
        decay: options.decay,
        sum_of_coefficients: options.sum_of_coefficients.0,
        initial_observation: options.initial_observation.0,
        cross: options.cross,
        foreign: options.foreign,
        iterations: options.iterations,
        burn_in: options.burn_in,
    })
}
