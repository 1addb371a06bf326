//! Bayesian VARs and factor models.

use rhai::Dynamic;

use crate::Result;
use crate::model::{BvarOptions, Model};
use crate::script::api::Api;
use crate::script::convert::Options;

pub(super) fn register(api: &mut Api) {
    api.section("Models");
    api.function(
        "BVAR(variables, lags, options)",
        "A Bayesian VAR with a Minnesota prior. Options: `prior` (\"conjugate\", in closed form, or \"normal_diffuse\", by Gibbs sampling); \
         `first_lag` (a map of prior means for own first lags; by default each variable's persistence); `tightness` (by default chosen by \
         the marginal likelihood, or 0.2 under \"normal_diffuse\"); `decay` (1). Conjugate only: `sum_of_coefficients` and \
         `initial_observation` (true, or a looseness, where true is 1). Normal-diffuse only: `cross` (0.5), `foreign` (variables that \
         take no lags of the rest), `iterations` (10000, including the burn-in) and `burn_in` (500).",
        "BVAR(core, 4, #{ first_lag: #{ rate: 0.9 } }).fit(data)",
        |variables: Vec<String>, lags: usize, options: Options| Model::bvar(&variables, lags, &bvar_options(&options)?),
    );
    api.function(
        "FAVAR(variables, lags, options)",
        "A VAR in the variables and the leading principal components of a panel, which are estimated again at each fit. Options: `panel` \
         (the names of stationary columns, which may start late or have gaps), `factors` (how many) and `panel_lags` (0: lags of the \
         panel that join it).",
        r#"let panel = dataset("us_panel").transformed(); FAVAR(core, 2, #{ panel: panel.names(), factors: 2 }).fit(join(data, panel))"#,
        |variables: Vec<String>, lags: usize, options: Options| {
            options.allow(&["panel", "factors", "panel_lags"])?;
            let (panel, factors): (Vec<String>, _) = (options.require("panel")?, options.require("factors")?);
            Model::favar(&variables, lags, &panel, factors, options.get("panel_lags")?.unwrap_or(0))
        },
    );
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
