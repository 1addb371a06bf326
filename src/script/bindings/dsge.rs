//! DSGE models and what is asked of them and of their fits.

use std::path::Path;

use rhai::{Dynamic, Map};

use super::chart_options::{PanelOptions, Style};
use crate::chart::{Chart, Paths};
use crate::data::Frame;
use crate::model::dsge::{Dsge, DsgeFit, DsgeOptions};
use crate::model::{Fit, Model};
use crate::script::api::Api;
use crate::script::convert::pairs;
use crate::script::options::options;
use crate::script::vector::Vector;
use crate::script::{Host, built_in};
use crate::{Error, Result};

/// An example that starts from the built-in New Keynesian model.
macro_rules! example {
    ($rest:literal) => {
        concat!(r#"DSGE("models/new_keynesian.mod")"#, $rest)
    };
}

options! {
    struct EstimationOptions {
        /// "mode" (the default), "metropolis", "nuts" or "none"
        estimate: Option<String>,
        /// the mode is searched for from the file's starting values and from n - 1 random points; 4 by default
        starts: Option<usize>,
        /// by default 20,000 a chain, burn-in included; a quarter of them; and 1. Unless its length is given, "nuts"
        /// makes 1,200 and goes on until it has mixed
        iterations: Option<usize>,
        burn_in: Option<usize>,
        chains: Option<usize>,
        /// a backtest estimates at every n-th origin, and filters at all
        every: Option<usize>,
        /// each series' sample mean replaces its steady state
        demean: Option<bool>,
        /// a share of each series' variance, such as 0.05, where the file gives it no error
        measurement_error: Option<f64>,
        /// values for the file's macro variables, such as #{ slow: true }
        macros: Option<Map>,
    }
}

/// A value as Dynare's macro language writes it.
fn macro_text(value: Dynamic, depth: usize) -> Result<String> {
    let value = value.flatten();
    match value.clone().try_cast::<rhai::Array>() {
        Some(items) if depth < 3 => {
            let items = items.into_iter().map(|item| macro_text(item, depth + 1)).collect::<Result<Vec<_>>>()?;
            Ok(format!("[{}]", items.join(", ")))
        }
        None if value.is_string() && !value.to_string().contains('"') => Ok(format!("\"{value}\"")),
        None if value.is_bool() || value.is_int() || value.is_float() => Ok(value.to_string()),
        _ => Err(Error::new("a macro's value is a number, true or false, text without double quotes, or an array")),
    }
}

fn load(host: Host, path: String, options: EstimationOptions) -> Result<Model> {
    let usual = DsgeOptions::default();
    let estimate = options.estimate.map_or(Ok(usual.estimate), |method| method.parse())?;
    let macros =
        options.macros.unwrap_or_default().into_iter().map(|(name, value)| Ok((name.into(), macro_text(value, 0)?)));
    let options = DsgeOptions {
        estimate,
        macros: macros.collect::<Result<_>>()?,
        iterations: options.iterations,
        burn_in: options.burn_in,
        chains: options.chains.unwrap_or(usual.chains),
        starts: options.starts.unwrap_or(usual.starts),
        every: options.every.unwrap_or(usual.every),
        demean: options.demean,
        measurement_error: options.measurement_error.unwrap_or(usual.measurement_error),
    };
    let dsge = match (host.input_path(&path), built_in::file(&path)) {
        (Err(_), Some(text)) => Dsge::parse(text, Path::new(&path), options),
        (file, _) => Dsge::read(&file?, options),
    };
    dsge.map(Model::new)
}

fn not_dsge(model: &Model) -> Error {
    Error::new(format!("this needs a DSGE model, and {} is not one", model.name()))
}

fn dsge(model: &Model) -> Result<&Dsge> {
    model.family_as().ok_or_else(|| not_dsge(model))
}

fn fitted(fit: &Fit) -> Result<&DsgeFit> {
    fit.fitted_as().ok_or_else(|| not_dsge(&fit.model))
}

fn impulse_chart(
    model: Model,
    shocks: Vec<String>,
    variables: Vec<String>,
    periods: usize,
    options: PanelOptions,
) -> Result<Chart> {
    let mut chosen = options.style.chosen()?;
    let mut panels: Vec<(String, Paths)> = variables.iter().map(|name| (name.clone(), Vec::new())).collect();
    for shock in &shocks {
        for (panel, path) in panels.iter_mut().zip(dsge(&model)?.impulse_responses(shock, &variables, periods)?) {
            panel.1.push((shock.clone(), path));
        }
    }
    chosen.subtitle.get_or_insert_with(|| "Responses to a shock of one standard deviation".into());
    Chart::impulse_responses(&panels, options.columns, &chosen)
}

fn map<Name: AsRef<str>>(entries: Vec<(Name, f64)>) -> Map {
    entries.into_iter().map(|(name, value)| (name.as_ref().into(), Dynamic::from(value))).collect()
}

pub(super) fn register(api: &mut Api) {
    api.section("DSGE models");
    api.function("DSGE(path, options)")
        .about(
            "A model from a Dynare .mod file, solved at first order; its `varobs` name columns of the data. Built \
             in are models/new_keynesian.mod, models/nemo.mod and models/open_economy.mod.",
        )
        .example(r#"DSGE("models/new_keynesian.mod", #{ every: 4 }).fit(data)"#)
        .body(load);
    api.function("calibrated(model, values)")
        .about(
            "The DSGE model with other values in place of those its file assigns. A key is a parameter, \"stderr \
             e\" or \"corr a, b\". A fit still estimates whatever is in `estimated_params`.",
        )
        .example(example!(r#".calibrated(#{ kappa: 0.1, "stderr e_policy": 0.25 }).variance("inflation")"#))
        .body(|host: Host, model: Model, values: Map| {
            Ok(model.with_family(dsge(&model)?.calibrated(&pairs(values, &host)?)?))
        });
    api.function("steady_state(model, variable)")
        .about("A DSGE variable's steady state.")
        .example(example!(r#".steady_state("rate")"#))
        .body(|model: Model, variable: String| dsge(&model)?.steady_state(&variable));
    api.function("variance(model, variable)")
        .about("A DSGE variable's unconditional variance, without measurement error.")
        .example(example!(r#".variance("gap")"#))
        .body(|model: Model, variable: String| dsge(&model)?.variance(&variable));
    api.function("impulse_response(model, shock, variable, periods)")
        .about(
            "A Vector of a DSGE variable's deviations from its steady state after a shock of one standard \
             deviation, impact first. Correlated shocks are made orthogonal in the order of `varexo`.",
        )
        .example(example!(r#".impulse_response("e_policy", "inflation", 12)"#))
        .body(|model: Model, shock: String, variable: String, periods: usize| {
            Ok(Vector::from(dsge(&model)?.impulse_responses(&shock, &[variable], periods)?.concat()))
        });
    api.function("impulse_table(model, shock, variables, periods)")
        .about("Several variables' impulse responses as a Table, with the impact in period 0.")
        .example(example!(r#".impulse_table("e_policy", core, 8)"#))
        .body(|model: Model, shock: String, variables: Vec<String>, periods: usize| {
            dsge(&model)?.response_table(&shock, &variables, periods)
        });
    api.function("impulse_chart(model, shocks, variables, periods, options)")
        .about("A DSGE model's impulse responses: a panel for each variable, with a line for each shock.")
        .example(example!(r#".impulse_chart(["e_policy", "e_markup"], core, 12)"#))
        .body(impulse_chart);
    api.function("log_likelihood(model, data)")
        .about(
            "A DSGE model's exact log likelihood, by the Kalman filter from the start that its file asks for. Values \
             may be missing.",
        )
        .example(example!(".log_likelihood(data)"))
        .body(|model: Model, data: Frame| dsge(&model)?.log_likelihood(&data, model.settings()));
    api.function("smoothed(fit)")
        .about(
            "A Frame of a DSGE model's variables and shocks at each date, given the whole sample, at the fit's \
             estimates. `model.smoothed(data)` uses the file's values.",
        )
        .example(example!(".fit(data).smoothed().gap"))
        .body(|fit: Fit| fitted(&fit)?.smoothed(None));
    api.overload("smoothed(model, data)", |model: Model, data: Frame| {
        dsge(&model)?.smoothed(&data, model.settings(), None)
    });
    api.function("shock_decomposition(fit, variable)")
        .about(
            "A Frame of what each shock, and the \"initial values\", have contributed to a DSGE variable's smoothed \
             deviation from its steady state. `model.shock_decomposition(data, variable)` uses the file's values.",
        )
        .example(example!(r#".fit(data).shock_decomposition("inflation").e_policy"#))
        .body(|fit: Fit, variable: String| fitted(&fit)?.smoothed(Some(&variable)));
    api.overload("shock_decomposition(model, data, variable)", |model: Model, data: Frame, variable: String| {
        dsge(&model)?.smoothed(&data, model.settings(), Some(&variable))
    });
    api.function("decomposition_chart(fit, variable, options)")
        .about("A DSGE variable's shock decomposition, stacked above and below zero, with the total as a line.")
        .example(example!(r#".fit(data).decomposition_chart("gap")"#))
        .body(|fit: Fit, variable: String, options: Style| {
            let mut chosen = options.chosen()?;
            chosen.subtitle.get_or_insert_with(|| "Contributions to the deviation from the steady state".into());
            Chart::contributions(&fitted(&fit)?.smoothed(Some(&variable))?, variable, &chosen)
        });
    api.function("log_prior(model)")
        .about("The log density of a DSGE model's priors at its present values; minus infinity outside their bounds.")
        .example(example!(".log_prior()"))
        .body(|model: Model| Ok(dsge(&model)?.log_prior()));
    api.function("parameters(fit)")
        .about("A map of a DSGE fit's estimates: the mode, or the posterior means. `calibrated` accepts it.")
        .example(example!(".fit(data).parameters().kappa"))
        .body(|fit: Fit| Ok(map(fitted(&fit)?.parameters())));
    api.function("log_posterior(fit)")
        .about("A DSGE fit's log likelihood plus log prior at the mode.")
        .example(example!(".fit(data).log_posterior()"))
        .body(|fit: Fit| fitted(&fit)?.log_posterior());
    api.function("diagnostics(fit)")
        .about(
            "A map of how a DSGE fit's chains ran: `acceptance_rate`, the tuned `scale`, and the worst \
             `r_hat` and `effective_draws` among the parameters.",
        )
        .example(concat!(
            r#"DSGE("models/new_keynesian.mod", #{ estimate: "metropolis", iterations: 8000 }).fit(data)"#,
            r#".diagnostics()"#
        ))
        .body(|fit: Fit| Ok(map(fitted(&fit)?.diagnostics()?)));
}
