//! Regression models, modifiers, fits and forecasts.

use rhai::{Dynamic, Map};

use super::JointDensity;
use crate::data::{Frame, Period};
use crate::model::discounted::Discounting;
use crate::model::{Fit, Forecast, Model};
use crate::script::Host;
use crate::script::api::Api;
use crate::script::callback::Callback;
use crate::script::convert::{Numbers, Options, pairs};

pub(super) fn register(api: &mut Api) {
    api.section("Models");
    api.function("RW(variable)", "The no-change forecast: a t with n degrees of freedom and squared scale h × the mean of the n squared changes.", r#"RW("rate").fit(data).forecast(4)"#, |variable: String| Model::random_walk(&variable));
    api.function(
        "AR(variable, lags)",
        "An autoregression with a constant, under a flat prior.",
        r#"AR("inflation", 2).fit(data)"#,
        |variable: String, lags: usize| Model::ar(&variable, lags),
    );
    api.function(
        "VAR(variables, lags)",
        "A vector autoregression with a constant, under a flat prior.",
        "VAR(core, 2).fit(data)",
        |variables: Vec<String>, lags: usize| Model::var(&variables, lags),
    );
    api.function(
        "ARDL(variable, lags, others, other_lags)",
        "A regression on a constant, own lags and lags of other columns. Its forecasts are always direct.",
        r#"ARDL("inflation", 2, ["growth", "rate"], 1).fit(data)"#,
        |variable: String, lags: usize, others: Vec<String>, other_lags: usize| {
            Model::ardl(&variable, lags, &others, other_lags)
        },
    );
    api.function(
        "custom_model(name, function)",
        "A model written in script: `|data, h| density` gets the data up to the origin and gives the target's Density h periods on. \
         It keeps its own copy of the variables it uses. `.rolling(n)` and `.since(date)` cut the data it sees.",
        r#"custom_model("two per cent", |seen, h| normal(2, seen.inflation.sd()))"#,
        |name: String, function: Callback| {
            let function = function.detached();
            Model::custom(&name, move |data, horizon| function.call(vec![Dynamic::from(data.clone()), (horizon as i64).into()]))
        },
    );
    modifiers(api);
    fits(api);
}

fn modifiers(api: &mut Api) {
    api.section("Model modifiers");
    api.function(
        "named(model, name)",
        "The model under another name. Names in one backtest must differ.",
        r#"AR("growth", 1).named("benchmark")"#,
        |model: Model, name: String| model.named(&name),
    );
    api.function(
        "name(model)",
        "The model's name: the one it was given, or a description of it.",
        r#"AR("growth", 1).rolling(40).name()"#,
        |model: Model| model.name(),
    );
    api.function(
        "rolling(model, rows)",
        "Estimates on the last so many regression rows, or fewer while fewer exist. Lags may reach further back.",
        r#"AR("growth", 1).rolling(40)"#,
        |model: Model, rows: usize| model.rolling(rows),
    );
    api.function(
        "since(model, date)",
        "Starts the regression with the row whose dependent variable is at that date.",
        r#"AR("growth", 1).since("1993Q1")"#,
        |model: Model, date: Period| model.since(date),
    );
    api.function(
        "excluding(model, from, to)",
        "Leaves out of estimation every row that uses one of these dates, as an outcome or as a lag. Forecasts still start from them.",
        r#"AR("growth", 1).excluding("2008Q4", "2009Q1").fit(data)"#,
        |model: Model, from: Period, to: Period| model.excluding(from, to),
    );
    api.function(
        "direct(model)",
        "Uses one regression for each horizon, of y(t+h) on what is known at t, instead of iterating.",
        "VAR(core, 2).direct()",
        |model: Model| model.direct(),
    );
    api.function(
        "lags_by_bic(model)",
        "Chooses 0 to p own lags at each fit by ln|S/n| + ln(n) m k / n, on the rows that p lags allow.",
        r#"AR("inflation", 4).lags_by_bic().fit(data)"#,
        |model: Model| model.lags_by_bic(),
    );
    api.function(
        "differenced(model, variables)",
        "Estimates on first differences of these variables, and forecasts their levels.",
        r#"VAR(core, 2).differenced(["inflation", "rate"])"#,
        |model: Model, names: Vec<String>| model.differenced(&names),
    );
    api.function(
        "around(model, bases)",
        "Models each variable y as a gap from a column b, given as #{ y: \"b\" }: regressors are y(t) - b(t-1), and the dependent variable \
         is y(t+h) - b(t). Beyond one step it needs `.direct()`.",
        r#"data.trend = data.inflation.smooth(0.05); AR("inflation", 1).around(#{ inflation: "trend" }).direct().fit(data)"#,
        |host: Host, model: Model, bases: Map| model.around(&pairs::<String>(bases, &host)?),
    );
    api.function(
        "predictive(model, kind)",
        "How much estimation uncertainty the density carries: \"student\" (the default: all of it), \"normal\" (that of the coefficients) or \"plug_in\" (none).",
        r#"AR("growth", 1).predictive("plug_in")"#,
        |model: Model, kind: String| model.predictive(kind.parse()?),
    );
    api.function(
        "discounted(model, factor, options)",
        "Gives an AR, VAR, ARDL or BVAR t errors whose scale is a discounted mean of past absolute errors, and a Minnesota prior. It is \
         cheap to refit and always direct. A predictor of an ARDL may be missing at any date.\n\
         - `df`: the errors' degrees of freedom (4)\n\
         - `tightness`, `decay`: later own lags have prior standard deviation tightness / lag^decay (0.7 and 1)\n\
         - `constant`: false leaves it out, so that changes or gaps settle at zero\n\
         - `outliers`: a regressor this many spreads from its recent median is treated as passing (3; 0 for never)",
        r#"AR("growth", 2).discounted(0.9).fit(data).forecast(4)"#,
        |model: Model, factor: f64, options: Options| {
            options.allow(&["df", "tightness", "decay", "constant", "outliers"])?;
            let usual = model.discounting(factor);
            model.discounted(Discounting {
                factor,
                df: options.get("df")?.unwrap_or(usual.df),
                tightness: options.get("tightness")?.unwrap_or(usual.tightness),
                decay: options.get("decay")?.unwrap_or(usual.decay),
                constant: options.get("constant")?.unwrap_or(usual.constant),
                outliers: options.get("outliers")?.unwrap_or(usual.outliers),
            })
        },
    );
    api.function(
        "draws(model, count)",
        "The number of posterior draws behind a simulated density; 1,000 by default.",
        "VAR(core, 2).draws(5000)",
        |model: Model, count: usize| model.draws(count),
    );
}

fn fits(api: &mut Api) {
    api.section("Fits and forecasts");
    api.function(
        "fit(model, data)",
        "Estimates a model on the latest vintage, up to the last period that all its variables have.",
        r#"AR("growth", 1).fit(data)"#,
        |host: Host, model: Model, data: Frame| model.fit(&data, host.seed()),
    );
    api.function(
        "summary(fit)",
        "The estimates as a Table, which is what printing a Fit shows.",
        "fit.summary()",
        |fit: Fit| fit.summary(),
    );
    api.function(
        "log_evidence(fit)",
        "The log marginal likelihood of a model with a proper prior.",
        "BVAR(core, 2).fit(data).log_evidence()",
        |fit: Fit| fit.log_evidence(),
    );
    api.function(
        "forecast(fit, horizon, options)",
        "A Forecast for horizons 1 to `horizon`. With `ragged: true` it is conditioned on any of the model's variables \
         that are already out for periods after the origin.",
        "fit.forecast(4)",
        |fit: Fit, horizon: usize, options: Options| {
            options.allow(&["ragged"])?;
            if options.get("ragged")? == Some(true) { fit.ragged_forecast(horizon) } else { fit.forecast(horizon) }
        },
    );
    api.function(
        "origin(forecast)",
        "The last period observed by a Forecast or a Fit.",
        "forecast.origin()",
        |forecast: Forecast| forecast.origin(),
    );
    api.overload("origin(fit)", |fit: Fit| fit.origin());
    api.function(
        "density(forecast, variable, horizon)",
        "The Density of one variable at one horizon.",
        r#"forecast.density("inflation", 4)"#,
        |forecast: Forecast, variable: String, horizon: usize| forecast.density(&variable, horizon),
    );
    api.function(
        "joint(forecast, horizon)",
        "The joint density of all the variables at one horizon.",
        "forecast.joint(1).log_pdf([2, 2, 1.5])",
        |forecast: Forecast, horizon: usize| {
            Ok(JointDensity { variables: forecast.variables().into(), joint: forecast.joint(horizon)?.clone() })
        },
    );
    api.function(
        "means(forecast, variable)",
        "A variable's forecast means, as a Series by date.",
        r#"forecast.means("growth")"#,
        |forecast: Forecast, variable: String| forecast.series(&variable, |density| density.mean()),
    );
    api.function(
        "quantiles(forecast, levels)",
        "A Table of each variable's mean, standard deviation and quantiles by date; by default at 5, 15, 25, 50, 75, 85 and 95%.",
        "forecast.quantiles([0.1, 0.5, 0.9])",
        |forecast: Forecast, levels: Option<Numbers>| forecast.quantiles(levels.as_deref().unwrap_or(&[0.05, 0.15, 0.25, 0.5, 0.75, 0.85, 0.95])),
    );
}
