//! Dynamic factor models, and what new data do to a forecast.

use rhai::Map;

use super::chart_options::Style;
use crate::Result;
use crate::chart::Chart;
use crate::data::{Frame, Period};
use crate::error::Context;
use crate::model::{DfmOptions, Fit, Model, TimelineOptions};
use crate::script::Host;
use crate::script::api::Api;
use crate::script::convert::pairs;
use crate::script::options::options;

options! {
    struct Dfm {
        /// how many load on every variable; 1 by default
        factors: usize = 1,
        /// a map from the names of further factors to the only variables that each loads on
        blocks: Map = Map::new(),
        /// "ar1" (the default), or "white" for errors without dynamics of their own
        errors: String = "ar1".to_owned(),
        /// the lower-frequency variables that are averages over their period, not growth rates
        averages: Vec<String> = Vec::new(),
        /// runs exactly this many EM iterations; by default until the likelihood settles
        iterations: Option<usize>,
        /// whether EM moves the loadings from their principal-component start; by default only under white errors
        free_loadings: Option<bool>,
        /// false to treat outliers and turbulent periods like any others
        robust: bool = true,
        /// a backtest estimates at every n-th origin, and filters at those between
        every: usize = 1,
    }

    struct TimelineTable {
        /// the first and last days; by default from the start of `date` to four weeks after its end
        from: Option<Period>,
        to: Option<Period>,
        /// the days in a step, 7 by default
        days: usize = 7,
        /// a map from names to lists of series, whose impacts are summed
        groups: Map = Map::new(),
    }

    struct TimelineChart {
        /// the days in a step, 7 by default
        days: usize = 7,
        /// a map from names to lists of series, whose impacts are summed
        groups: Map = Map::new(),
    } + style: Style
}

fn lists(option: &str, map: Map, host: &Host) -> Result<Vec<(String, Vec<String>)>> {
    pairs(map, host).context(|| format!("the option `{option}`"))
}

/// Quarterly and monthly data, with a fit on them, for the examples.
macro_rules! with_fit {
    ($code:literal) => {
        concat!(
            "let m = dataset(\"us_monthly\").between(\"1995\", \"2009\").released_after(16);\n",
            "let d = frame(#{ gdp: us.gdp.growth().between(\"1995\", \"2009\").released_after(28), ",
            "ip: m.ip.growth(), jobs: m.payrolls.growth() });\n",
            "let fit = DFM([\"gdp\", \"ip\", \"jobs\"], 1).fit(d.vintage(\"2008-11-01\"));\n",
            $code
        )
    };
}

pub(super) fn register(api: &mut Api) {
    api.section("Models");
    api.function("DFM(variables, lags, options)")
        .about(
            "A dynamic factor model, estimated by EM, for stationary series of several frequencies with any gaps. \
             Origins and horizons count periods of the lowest frequency, and every later value of the others is used.",
        )
        .example(with_fit!(r#"fit.forecast(1).density("gdp", 1)"#))
        .body(|host: Host, variables: Vec<String>, lags: usize, options: Dfm| {
            let Dfm { factors, blocks, errors, averages, iterations, free_loadings, robust, every } = options;
            let (blocks, errors) = (lists("blocks", blocks, &host)?, errors.parse()?);
            Model::dfm(
                &variables,
                lags,
                &DfmOptions { factors, blocks, errors, averages, iterations, free_loadings, robust, every },
            )
        });
    api.section("Fits and forecasts");
    api.function("factors(fit)")
        .about("A Frame of a DFM's factors given all the data, at its highest frequency.")
        .example(r#"DFM(core, 1).fit(data).factors()"#)
        .body(|fit: Fit| fit.factors());
    api.function("updated(fit, data)")
        .about("The same estimates on other data, for a DFM, bridge, MIDAS, ARIMA or DSGE model.")
        .example(with_fit!(r#"fit.updated(d.vintage("2008-12-01")).forecast(1)"#))
        .body(|fit: Fit, data: Frame| fit.updated(&data));
    api.function("news(fit, data, variable, date)")
        .about(
            "A Table with a row for each revised series and each new value in `data`. Its column `impact` sums to the \
             move in the variable's mean at that date, from `fit` to `fit.updated(data)`.",
        )
        .example(with_fit!(r#"fit.news(d.vintage("2008-12-01"), "gdp", "2008Q4")"#))
        .body(|fit: Fit, data: Frame, variable: String, date: Period| fit.news(&data, &variable, date));
    api.function("news_timeline(fit, data, variable, date, options)")
        .about(
            "A Table of the variable's mean at that date week by week, with each series' impact and that of revisions. \
             The data need vintages or release dates. The estimates stay as they are.",
        )
        .example(with_fit!(r#"fit.news_timeline(d, "gdp", "2008Q4")"#))
        .body(|host: Host, fit: Fit, data: Frame, variable: String, date: Period, options: TimelineTable| {
            let TimelineTable { from, to, days, groups } = options;
            let options = TimelineOptions { from, to, days, groups: lists("groups", groups, &host)? };
            fit.timeline(&data, &variable, date, &options).map(|timeline| timeline.table())
        });
    api.section("Charts");
    api.function("news_chart(fit, data, variable, date, options)")
        .about("Draws `news_timeline`: the mean week by week, with the impacts of releases stacked under it.")
        .example(with_fit!(r#"fit.news_chart(d, "gdp", "2008Q4", #{ from: "2008-11-01" })"#))
        .body(|host: Host, fit: Fit, data: Frame, variable: String, date: Period, options: TimelineChart| {
            let (style, groups) = (options.style.chosen()?, lists("groups", options.groups, &host)?);
            let options = TimelineOptions { from: style.from, to: style.to, days: options.days, groups };
            Chart::news(&fit.timeline(&data, &variable, date, &options)?, &style)
        });
}
