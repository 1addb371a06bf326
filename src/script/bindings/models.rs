//! Regression models, modifiers, fits and forecasts.

use rhai::{Dynamic, Map};

use super::paths::horizon_of;
use crate::data::{Frame, Period};
use crate::model::discounted::Discounting;
use crate::model::{Fit, Forecast, Model};
use crate::script::Host;
use crate::script::api::Api;
use crate::script::callback::Callback;
use crate::script::convert::{Numbers, named, pairs};
use crate::script::joint_density::JointDensity;
use crate::script::options::options;

options! {
    struct CustomOptions {
        /// the column that it forecasts; by default a backtest's target, or in a `fit` the column that it reads
        variable: Option<String>,
    }

    struct DiscountOptions {
        /// the errors' degrees of freedom (4)
        df: Option<f64>,
        /// later own lags have prior standard deviation tightness / lag^decay (0.7 and 1)
        tightness: Option<f64>,
        decay: Option<f64>,
        /// false leaves it out, so that changes or gaps settle at zero
        constant: Option<bool>,
        /// a regressor this many spreads from its recent median is treated as passing (3; 0 for never)
        outliers: Option<f64>,
        /// true estimates in full only when the sample has grown by a quarter, and updates in between: far quicker
        updating: bool = false,
    }

    struct ForecastOptions {
        /// true conditions it on any of the model's variables that are already out for periods after the origin
        ragged: bool = false,
    }
}

pub(super) fn register(api: &mut Api) {
    api.section("Models");
    api.function("RW(variable)")
        .about(
            "The no-change forecast: a t with n degrees of freedom and squared scale h × the mean of the n squared \
             changes.",
        )
        .example(r#"RW("rate").fit(data).forecast(4)"#)
        .body(|variable: String| Model::random_walk(&variable));
    api.function("AR(variable, lags)")
        .about("An autoregression with a constant, under a flat prior.")
        .example(r#"AR("inflation", 2).fit(data)"#)
        .body(|variable: String, lags: usize| Model::ar(&variable, lags));
    api.function("VAR(variables, lags)")
        .about("A vector autoregression with a constant, under a flat prior.")
        .example("VAR(core, 2).fit(data)")
        .body(|variables: Vec<String>, lags: usize| Model::var(&variables, lags));
    api.function("ARDL(variable, lags, others, other_lags)")
        .about("A regression on a constant, own lags and lags of other columns. Its forecasts are always direct.")
        .example(r#"ARDL("inflation", 2, ["growth", "rate"], 1).fit(data)"#)
        .body(|variable: String, lags: usize, others: Vec<String>, other_lags: usize| {
            Model::ardl(&variable, lags, &others, other_lags)
        });
    api.function("custom_model(name, function, options)")
        .about(
            "A model written in script: `|data, h| density` gets the data up to the origin and gives the target's \
             Density h periods on. It keeps its own copy of the variables it uses. `.rolling(n)` and `.since(date)` \
             cut the data it sees.",
        )
        .example(r#"custom_model("two per cent", |seen, h| normal(2, seen.inflation.sd()))"#)
        .body(|name: String, function: Callback, options: CustomOptions| {
            let function = function.detached();
            let call = move |data: &Frame, horizon: usize| {
                function.call(vec![Dynamic::from(data.clone()), (horizon as i64).into()])
            };
            match options.variable {
                Some(variable) => Model::custom_of(&name, &variable, call),
                None => Model::custom(&name, call),
            }
        });
    modifiers(api);
    fits(api);
}

fn modifiers(api: &mut Api) {
    api.section("Model modifiers");
    api.function("named(model, name)")
        .about("The model under another name. Names in one backtest must differ.")
        .example(r#"AR("growth", 1).named("benchmark")"#)
        .body(|model: Model, name: String| model.named(&name));
    api.function("name(model)")
        .about("The model's name: the one it was given, or a description of it.")
        .example(r#"AR("growth", 1).rolling(40).name()"#)
        .body(|model: Model| model.name());
    api.function("rolling(model, rows)")
        .about(
            "Estimates on the last so many regression rows, or fewer while fewer exist. Lags may reach further back.",
        )
        .example(r#"AR("growth", 1).rolling(40)"#)
        .body(|model: Model, rows: usize| model.rolling(rows));
    api.function("since(model, date)")
        .about("Starts the regression with the row whose dependent variable is at that date.")
        .example(r#"AR("growth", 1).since("1993Q1")"#)
        .body(|model: Model, date: Period| model.since(date));
    api.function("excluding(model, from, to)")
        .about(
            "Leaves out of estimation every row that uses one of these dates, as an outcome or as a lag. Forecasts \
             still start from them.",
        )
        .example(r#"AR("growth", 1).excluding("2008Q4", "2009Q1").fit(data)"#)
        .body(|model: Model, from: Period, to: Period| model.excluding(from, to));
    api.function("direct(model)")
        .about("Uses one regression for each horizon, of y(t+h) on what is known at t, instead of iterating.")
        .example("VAR(core, 2).direct()")
        .body(|model: Model| model.direct());
    api.function("lags_by_bic(model)")
        .about("Chooses 0 to p own lags at each fit by ln|S/n| + ln(n) m k / n, on the rows that p lags allow.")
        .example(r#"AR("inflation", 4).lags_by_bic().fit(data)"#)
        .body(|model: Model| model.lags_by_bic());
    api.function("differenced(model, variables)")
        .about("Estimates on first differences of these variables, and forecasts their levels.")
        .example(r#"VAR(core, 2).differenced(["inflation", "rate"])"#)
        .body(|model: Model, names: Vec<String>| model.differenced(&names));
    api.function("around(model, bases)")
        .about(
            "Models each variable y as a gap from a column b, given as #{ y: \"b\" }: regressors are y(t) - b(t-1), \
             and the dependent variable is y(t+h) - b(t). Beyond one step it needs `.direct()`.",
        )
        .example(concat!(
            r#"data.trend = data.inflation.smooth(0.05); "#,
            r#"AR("inflation", 1).around(#{ inflation: "trend" }).direct().fit(data)"#
        ))
        .body(|host: Host, model: Model, bases: Map| model.around(&pairs::<String>(bases, &host)?));
    api.function("exogenous(model, columns)")
        .about(
            "Adds columns that enter at the date of the outcome. A forecast takes their later values from the data; \
             a backtest needs them marked with `known_in_advance()`.",
        )
        .example(
            r#"data.y = data.inflation.between("1985", "2010"); AR("y", 2).exogenous("rate").fit(data).forecast(4)"#,
        )
        .body(|model: Model, names: Vec<String>| model.exogenous(&names));
    api.function("seasonal(model)")
        .about("Gives each half, quarter, month or week of the year its own constant; for daily data, each weekday.")
        .example(r#"AR("inflation", 2).seasonal().fit(data)"#)
        .body(|model: Model| model.seasonal());
    api.function("dummy(model, from, to)")
        .about("Adds a regressor that is 1 on these dates. It is left out while the sample has none of them.")
        .example(r#"AR("growth", 1).dummy("2008Q4", "2009Q1").fit(data)"#)
        .body(|model: Model, from: Period, to: Period| model.dummy(from, to));
    api.function("predictive(model, kind)")
        .about(
            "How much estimation uncertainty the density carries: \"student\" (the default: all of it), \"normal\" \
             (that of the coefficients) or \"plug_in\" (none).",
        )
        .example(r#"AR("growth", 1).predictive("plug_in")"#)
        .body(|model: Model, kind: String| model.predictive(kind.parse()?));
    api.function("discounted(model, factor, options)")
        .about(
            "Gives an AR, VAR, ARDL or BVAR t errors whose scale is a discounted mean of past absolute errors, and \
             a Minnesota prior. It is cheap to refit and always direct. A predictor of an ARDL may be missing at \
             any date.",
        )
        .example(r#"AR("growth", 2).discounted(0.9).fit(data).forecast(4)"#)
        .body(|model: Model, factor: f64, options: DiscountOptions| {
            let usual = model.discounting(factor);
            model.discounted(Discounting {
                factor,
                df: options.df.unwrap_or(usual.df),
                tightness: options.tightness.unwrap_or(usual.tightness),
                decay: options.decay.unwrap_or(usual.decay),
                constant: options.constant.unwrap_or(usual.constant),
                outliers: options.outliers.unwrap_or(usual.outliers),
                updating: options.updating,
            })
        });
    api.function("draws(model, count)")
        .about("The number of posterior draws behind a simulated density; 1,000 by default.")
        .example("VAR(core, 2).draws(5000)")
        .body(|model: Model, count: usize| model.draws(count));
}

fn fits(api: &mut Api) {
    api.section("Fits and forecasts");
    api.function("fit(model, data)")
        .about("Estimates a model on the latest vintage, up to the last period that all its variables have.")
        .example(r#"AR("growth", 1).fit(data)"#)
        .body(|host: Host, model: Model, data: Frame| model.fit(&data, host.seed()));
    api.function("summary(fit)")
        .about("The estimates as a Table, which is what printing a Fit shows.")
        .example("fit.summary()")
        .body(|fit: Fit| fit.summary());
    api.function("log_evidence(fit)")
        .about("The log marginal likelihood of a model with a proper prior.")
        .example("BVAR(core, 2).fit(data).log_evidence()")
        .body(|fit: Fit| fit.log_evidence());
    api.function("forecast(fit, horizon, options)")
        .about("A Forecast for horizons 1 to `horizon`, or to the end of a date such as \"2027Q4\" or \"2027\".")
        .example("fit.forecast(4)")
        .body(|host: Host, fit: Fit, mut horizon: Dynamic, options: ForecastOptions| {
            if horizon.is_string() {
                horizon =
                    named::<Period>("`horizon`", horizon, &host)?.last_at(fit.origin().frequency()).to_string().into();
            }
            let horizon = horizon_of(fit.origin(), "`horizon`", horizon, &host)?;
            if options.ragged { fit.ragged_forecast(horizon) } else { fit.forecast(horizon) }
        });
    api.function("origin(forecast)")
        .about("The last period observed by a Forecast or a Fit.")
        .example("forecast.origin()")
        .body(|forecast: Forecast| forecast.origin());
    api.overload("origin(fit)", |fit: Fit| fit.origin());
    api.function("density(forecast, variable, horizon)")
        .about("The Density of one variable at one horizon or date.")
        .example(r#"forecast.density("inflation", 4)"#)
        .body(|host: Host, forecast: Forecast, variable: String, horizon: Dynamic| {
            forecast.density(&variable, horizon_of(forecast.origin(), "`horizon`", horizon, &host)?)
        });
    api.function("joint(forecast, horizon)")
        .about("The joint density of all the variables at one horizon or date.")
        .example("forecast.joint(1).log_pdf([2, 2, 1.5])")
        .body(|host: Host, forecast: Forecast, horizon: Dynamic| {
            let horizon = horizon_of(forecast.origin(), "`horizon`", horizon, &host)?;
            Ok(JointDensity { variables: forecast.variables().into(), joint: forecast.joint(horizon)?.clone() })
        });
    api.function("means(forecast, variable)")
        .about("A variable's forecast means, as a Series by date.")
        .example(r#"forecast.means("growth")"#)
        .body(|forecast: Forecast, variable: String| forecast.series(&variable, |density| density.mean()));
    api.function("quantiles(forecast, levels)")
        .about(
            "A Table of each variable's mean, standard deviation and quantiles by date; by default at 5, 15, 25, \
             50, 75, 85 and 95%.",
        )
        .example("forecast.quantiles([0.1, 0.5, 0.9])")
        .body(|forecast: Forecast, levels: Option<Numbers>| {
            forecast.quantiles(levels.as_deref().unwrap_or(&[0.05, 0.15, 0.25, 0.5, 0.75, 0.85, 0.95]))
        });
}
