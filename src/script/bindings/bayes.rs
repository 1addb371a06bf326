//! Bayesian VARs, factor models, stochastic volatility and quantile regression.

use rhai::Dynamic;

use crate::Result;
use crate::model::{BvarOptions, Fit, Model};
use crate::script::api::Api;
use crate::script::convert::{Numbers, Options};

pub(super) fn register(api: &mut Api) {
    api.section("Models");
    api.function("BVAR(variables, lags, options)")
        .about(
            "A Bayesian VAR with a Minnesota prior.\n\
             - `prior`: \"conjugate\" (the default, in closed form) or \"normal_diffuse\" (by Gibbs sampling)\n\
             - `first_lag`: a map of prior means for own first lags; by default each variable's persistence\n\
             - `tightness`: by default chosen by the marginal likelihood, or 0.2 under \"normal_diffuse\"\n\
             - `decay`: how fast the prior tightens with the lag; 1 by default\n\
             - `sum_of_coefficients`, `initial_observation`: conjugate only; a looseness, or true for 1\n\
             - `cross`: normal-diffuse only; the relative spread of other variables' lags, 0.5 by default\n\
             - `foreign`: normal-diffuse only; variables that take no lags of the rest\n\
             - `iterations`, `burn_in`: normal-diffuse only; 10000 in all by default, the first 500 dropped",
        )
        .example("BVAR(core, 4, #{ first_lag: #{ rate: 0.9 } }).fit(data)")
        .body(|variables: Vec<String>, lags: usize, options: Options| {
            Model::bvar(&variables, lags, &bvar_options(&options)?)
        });
    api.function("FAVAR(variables, lags, options)")
        .about(
            "A VAR in the variables and the leading principal components of a panel, estimated again at each fit.\n\
             - `panel`: the names of stationary columns, which may start late or have gaps\n\
             - `factors`: how many\n\
             - `panel_lags`: lags of the panel that join it; 0 by default",
        )
        .example(concat!(
            r#"let panel = dataset("us_panel").transformed(); "#,
            r#"FAVAR(core, 2, #{ panel: panel.names(), factors: 2 }).fit(join(data, panel))"#
        ))
        .body(|variables: Vec<String>, lags: usize, options: Options| {
            options.allow(&["panel", "factors", "panel_lags"])?;
            let (panel, factors): (Vec<String>, _) = (options.require("panel")?, options.require("factors")?);
            Model::favar(&variables, lags, &panel, factors, options.get("panel_lags")?.unwrap_or(0))
        });
    api.function("UCSV(variable, options)")
        .about(
            "Stock and Watson's model of inflation: a random-walk trend plus noise, each with stochastic volatility.\n\
             - `volatility_step`: the standard deviation of a step in either log variance; 0.2 a quarter by default\n\
             - `iterations`, `burn_in`: 4500 and 500 by default",
        )
        .example(r#"UCSV("inflation").fit(data).forecast(4)"#)
        .body(|variable: String, options: Options| {
            options.allow(&["volatility_step", "iterations", "burn_in"])?;
            with_chain(&Model::ucsv(&variable, options.get("volatility_step")?)?, &options)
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
        .about(
            "Lets the log variance of each equation's shocks follow an AR(1), in an AR, VAR or BVAR.\n\
             - `iterations`, `burn_in`: 3500 and 500 by default",
        )
        .example(r#"AR("growth", 2).stochastic_volatility().fit(data)"#)
        .body(|model: Model, options: Options| {
            options.allow(&["iterations", "burn_in"])?;
            with_chain(&model.stochastic_volatility()?, &options)
        });
    api.function("student_errors(model, options)")
        .about(
            "Gives shocks the tails of a t, so that outliers count for little in the estimates, in an AR, VAR, BVAR \
             or UCSV. It can be combined with `stochastic_volatility`.\n\
             - `df`: the degrees of freedom; estimated by default\n\
             - `iterations`, `burn_in`: as for `stochastic_volatility`",
        )
        .example(r#"AR("growth", 2).student_errors(#{ df: 5 }).fit(data)"#)
        .body(|model: Model, options: Options| {
            options.allow(&["df", "iterations", "burn_in"])?;
            with_chain(&model.student_errors(options.get("df")?)?, &options)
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

fn with_chain(model: &Model, options: &Options) -> Result<Model> {
    model.with_chain(options.get("iterations")?, options.get("burn_in")?)
}

fn bvar_options(options: &Options) -> Result<BvarOptions> {
    options.allow(&[
        "prior",
        "first_lag",
        "tightness",
        "decay",
        "sum_of_coefficients",
        "initial_observation",
        "cross",
        "foreign",
        "iterations",
        "burn_in",
    ])?;
    let looseness = |name: &str| match options.get::<Dynamic>(name)?.and_then(|value| value.as_bool().ok()) {
        Some(wanted) => Ok(wanted.then_some(1.0)),
        None => options.get(name),
    };
    Ok(BvarOptions {
        prior: options.get::<String>("prior")?.map(|name| name.parse()).transpose()?.unwrap_or_default(),
        first_lag: options.pairs("first_lag")?,
        tightness: options.get("tightness")?,
        decay: options.get("decay")?,
        sum_of_coefficients: looseness("sum_of_coefficients")?,
        initial_observation: looseness("initial_observation")?,
        cross: options.get("cross")?,
        foreign: options.get("foreign")?.unwrap_or_default(),
        iterations: options.get("iterations")?,
        burn_in: options.get("burn_in")?,
    })
}
