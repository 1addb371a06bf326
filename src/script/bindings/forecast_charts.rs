//! Charts of forecasts and of backtests.

use rhai::Dynamic;

use super::chart_options::{before_options, chart_options};
use crate::Result;
use crate::backtest::Backtest;
use crate::chart::{Chart, FanOptions, PitSample};
use crate::data::{Frame, Period};
use crate::error::ensure;
use crate::model::Forecast;
use crate::script::Host;
use crate::script::api::Api;
use crate::script::convert::{Options, named};
use crate::script::vector::Vector;

pub(super) fn register(api: &mut Api) {
    api.function("fan_chart(forecast, variables, options)")
        .about(
            "The history, the median forecast and central bands about it, with any outcomes known by now. Several \
             variables get a panel each; without `variables`, all are drawn.\n\
             - `bands`: the probability in each, [0.5, 0.7, 0.9] by default\n\
             - `history`: periods of data to show\n\
             - `outcomes`: a Series to draw as dots, or false for none\n\
             - and the options of `chart`, such as `title` and `target`",
        )
        .example(r#"forecast.fan_chart("inflation", #{ title: "US inflation", y_label: "Per cent", target: 2 })"#)
        .body(fan_chart);
    api.function("history_chart(record, name, h, options)")
        .about(
            "One forecaster's past forecasts against the outcomes: its median and bands at horizon h, by the date \
             forecast. Without `h`, a thin line from each origin runs through its medians at every horizon.\n\
             - `bands`: the probability in each, [0.5, 0.9] by default\n\
             - and the options of `chart`",
        )
        .example(r#"pools.history_chart("recursive", 4)"#)
        .body(|host: Host, record: Backtest, name: String, h: Option<Dynamic>, options: Options| match before_options(
            "h", h, options, &host,
        )? {
            (None, options) => record.hair_chart(&name, &chart_options(&options, &[])?),
            (Some(h), options) => {
                let chosen = chart_options(&options, &["bands"])?;
                let fan = FanOptions { bands: options.get("bands")?, ..FanOptions::default() };
                record.history_chart(&name, h, &fan, &chosen)
            }
        });
    api.function("density_chart(record, names, h, date, options)")
        .about(
            "These forecasters' densities for one date, overlaid, with its outcome. It takes the options of `chart`.",
        )
        .example(r#"record.density_chart(["ar", "var"], 4, "2015Q1")"#)
        .body(|record: Backtest, names: Vec<String>, h: usize, date: Period, options: Options| {
            record.density_chart(&names, h, date, &chart_options(&options, &[])?)
        });
    api.function("score_chart(record, benchmark, h, options)")
        .about(
            "Each forecaster's gains over a benchmark, added up over the dates that both have. A rising line is \
             beating it.\n\
             - `score`: \"log_score\" (the default), \"crps\" or \"squared_error\"\n\
             - `highlight`: the forecasters to colour; the rest are grey\n\
             - and the options of `chart`; the sums start at `from`",
        )
        .example(r#"join(record, pools).score_chart("ar", 1)"#)
        .body(|record: Backtest, benchmark: String, h: usize, options: Options| {
            let chosen = chart_options(&options, &["score", "highlight"])?;
            let highlight: Vec<String> = options.get("highlight")?.unwrap_or_default();
            let score: Option<String> = options.get("score")?;
            record.score_chart(&benchmark, h, score.as_deref().unwrap_or("log_score"), &highlight, &chosen)
        });
    api.function("weight_chart(record, names, h, options)")
        .about(
            "A pool's weights over time, stacked; several pools get a panel each. It also stacks any Frame of \
             weights. Of more than eight members, the seven heaviest keep a layer and the rest share one.\n\
             - `by_class`: whether to sum members whose names differ only in numbers and brackets; by default, if \
             the rest would hold over a third of the weight\n\
             - and the options of `chart`",
        )
        .example(r#"pools.weight_chart("recursive", 1)"#)
        .body(|record: Backtest, names: Vec<String>, h: usize, options: Options| {
            let (chosen, by_class) = (chart_options(&options, &["by_class"])?, options.get("by_class")?);
            Chart::for_each(&names, None, false, &chosen, |name, chosen| record.weight_chart(name, h, by_class, chosen))
        });
    api.overload("weight_chart(weights, options)", |weights: Frame, options: Options| {
        let chosen = chart_options(&options, &["by_class"])?;
        Chart::weights(&weights, String::new(), options.get("by_class")?, &chosen)
    });
    pit_charts(api);
}

fn pit_charts(api: &mut Api) {
    api.function("pit_chart(record, names, h, options)")
        .about(
            "A histogram of a forecaster's PITs, or of any Series or Vector of them; several names get a panel \
             each. It is flat if the forecasts are calibrated, U-shaped if they are too narrow and humped if too \
             wide. Dashed lines give the 95% range of one bar for independent PITs.\n\
             - `bins`: 10 by default, or 5 for fewer than 50 PITs\n\
             - and the options of `chart`",
        )
        .example(r#"record.pit_chart("ar", 1)"#)
        .body(|record: Backtest, names: Vec<String>, h: usize, options: Options| {
            let (chosen, bins) = (chart_options(&options, &["bins"])?, options.get("bins")?);
            Chart::for_each(&names, None, true, &chosen, |name, chosen| {
                Chart::pit_histogram(&record.pit_sample(name, h)?, bins, chosen)
            })
        });
    api.overload("pit_chart(pits, options)", |pits: Vector, options: Options| {
        let chosen = chart_options(&options, &["bins"])?;
        Chart::pit_histogram(&PitSample::new(pits.into_values())?, options.get("bins")?, &chosen)
    });
    api.function("pit_cdf_chart(record, names, h, options)")
        .about(
            "The empirical CDF of a forecaster's PITs, or of any Series or Vector of them; several names get a \
             panel each. Independent, calibrated PITs stay inside the band 95% of the time. It takes the options of \
             `chart`.",
        )
        .example(r#"record.pit_cdf_chart(["ar", "var"], 1)"#)
        .body(|record: Backtest, names: Vec<String>, h: usize, options: Options| {
            let chosen = chart_options(&options, &[])?;
            Chart::for_each(&names, None, false, &chosen, |name, chosen| {
                Chart::pit_cdf(&record.pit_sample(name, h)?, chosen)
            })
        });
    api.overload("pit_cdf_chart(pits, options)", |pits: Vector, options: Options| {
        Chart::pit_cdf(&PitSample::new(pits.into_values())?, &chart_options(&options, &[])?)
    });
}

fn fan_chart(host: Host, forecast: Forecast, variables: Option<Dynamic>, options: Options) -> Result<Chart> {
    let (variables, options) = before_options::<Vec<String>>("variables", variables, options, &host)?;
    let variables = variables.unwrap_or_else(|| forecast.variables().to_vec());
    ensure!(!variables.is_empty(), "name the variable to draw, as in `fan_chart(\"inflation\")`");
    let chosen = chart_options(&options, &["bands", "history", "outcomes"])?;
    let mut fan =
        FanOptions { bands: options.get("bands")?, history: options.get("history")?, ..FanOptions::default() };
    match options.get::<Dynamic>("outcomes")? {
        Some(shown) if shown.is_bool() => fan.hide_outcomes = shown.as_bool() == Ok(false),
        Some(series) => {
            ensure!(variables.len() == 1, "a Series of `outcomes` needs a chart of one variable");
            fan.outcomes = Some(named("the option `outcomes`", series, &host)?);
        }
        None => {}
    }
    Chart::for_each(&variables, None, false, &chosen, |variable, chosen| forecast.fan_chart(variable, &fan, chosen))
}
