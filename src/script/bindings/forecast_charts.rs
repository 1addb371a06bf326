//! Charts of forecasts and of backtests.

use rhai::Dynamic;

use super::chart_options::{Style, before_options};
use super::rounding::Rounded;
use crate::Result;
use crate::backtest::Backtest;
use crate::chart::{Chart, FanOptions, PitSample};
use crate::data::{Frame, Period};
use crate::error::ensure;
use crate::model::Forecast;
use crate::script::Host;
use crate::script::api::Api;
use crate::script::convert::named;
use crate::script::options::options;
use crate::script::vector::Vector;

options! {
    struct FanChartOptions {
        /// the probability in each, [0.5, 0.7, 0.9] by default
        bands: Option<Vec<f64>>,
        /// periods of data to show
        history: Option<usize>,
        /// a Series to draw as dots, or false for none
        outcomes: Option<Dynamic>,
        /// an earlier Forecast, whose median is drawn as a dashed line
        previous: Option<Forecast>,
    } + style: Style

    struct HistoryOptions {
        /// the probability in each, [0.5, 0.9] by default
        bands: Option<Vec<f64>>,
    } + style: Style

    struct ScoreChartOptions {
        /// "log_score" (the default), "crps" or "squared_error"
        score: String = "log_score".to_owned(),
        /// the forecasters to colour; the rest are grey
        highlight: Vec<String> = Vec::new(),
    } + style: Style

    struct WeightChartOptions {
        /// whether to sum members whose names differ only in numbers and brackets; by default, if the rest would hold
        /// over a third of the weight
        by_class: Option<bool>,
    } + style: Style

    struct PitChartOptions {
        /// 10 by default, or 5 for fewer than 50 PITs
        bins: Option<usize>,
    } + style: Style

    struct RecordPitOptions {} + outcomes: Rounded + chart: PitChartOptions

    struct RecordCdfOptions {} + outcomes: Rounded + style: Style
}

pub(super) fn register(api: &mut Api) {
    api.function("fan_chart(forecast, variables, options)")
        .about(
            "The history, the median forecast and central bands about it, with any outcomes known by now. Values \
             that were assumed are drawn as such. Several variables get a panel each; without `variables`, all are \
             drawn.",
        )
        .example(r#"forecast.fan_chart("inflation", #{ title: "US inflation", y_label: "Per cent", target: 2 })"#)
        .body(fan_chart);
    api.function("history_chart(record, name, h, options)")
        .about(
            "One forecaster's past forecasts against the outcomes: its median and bands at horizon h, by the date \
             forecast. Without `h`, a thin line from each origin runs through its medians at every horizon.",
        )
        .example(r#"pools.history_chart("recursive", 4)"#)
        .body(|host: Host, record: Backtest, name: String, h: Option<Dynamic>, options: Option<HistoryOptions>| {
            let (h, HistoryOptions { bands, style }) = before_options("h", h, options, &host)?;
            let Some(h) = h else {
                ensure!(bands.is_none(), "`bands` needs a horizon, as in `history_chart(name, 4, ...)`");
                return record.hair_chart(&name, &style.chosen()?);
            };
            record.history_chart(&name, h, &FanOptions { bands, ..FanOptions::default() }, &style.chosen()?)
        });
    api.function("density_chart(record, names, h, date, options)")
        .about("These forecasters' densities for one date, overlaid, with its outcome.")
        .example(r#"record.density_chart(["ar", "var"], 4, "2015Q1")"#)
        .body(|record: Backtest, names: Vec<String>, h: usize, date: Period, style: Style| {
            record.density_chart(&names, h, date, &style.chosen()?)
        });
    api.function("score_chart(record, benchmark, h, options)")
        .about(
            "Each forecaster's gains over a benchmark, added up over the dates that both have. A rising line is \
             beating it. The sums start at `from`.",
        )
        .example(r#"join(record, pools).score_chart("ar", 1)"#)
        .body(|record: Backtest, benchmark: String, h: usize, options: ScoreChartOptions| {
            record.score_chart(&benchmark, h, &options.score, &options.highlight, &options.style.chosen()?)
        });
    api.function("weight_chart(record, names, h, options)")
        .about(
            "A pool's weights over time, stacked; several pools get a panel each. It also stacks any Frame of \
             weights. Of more than eight members, the seven heaviest keep a layer and the rest share one.",
        )
        .example(r#"pools.weight_chart("recursive", 1)"#)
        .body(|record: Backtest, names: Vec<String>, h: usize, options: WeightChartOptions| {
            let (chosen, by_class) = (options.style.chosen()?, options.by_class);
            Chart::for_each(&names, None, false, &chosen, |name, chosen| record.weight_chart(name, h, by_class, chosen))
        });
    api.overload("weight_chart(weights, options)", |weights: Frame, options: WeightChartOptions| {
        let chosen = options.style.chosen()?;
        Chart::weights(&weights, String::new(), options.by_class, &chosen)
    });
    pit_charts(api);
}

fn pit_charts(api: &mut Api) {
    api.function("pit_chart(record, names, h, options)")
        .about(
            "A histogram of a forecaster's PITs, or of any Series or Vector of them; several names get a panel \
             each. It is flat if the forecasts are calibrated, U-shaped if they are too narrow and humped if too \
             wide. Dashed lines give the 95% range of one bar for independent PITs.",
        )
        .example(r#"record.pit_chart("ar", 1)"#)
        .body(|record: Backtest, names: Vec<String>, h: usize, options: RecordPitOptions| {
            let (chosen, bins, step) =
                (options.chart.style.chosen()?, options.chart.bins, options.outcomes.step(&record)?);
            Chart::for_each(&names, None, true, &chosen, |name, chosen| {
                Chart::pit_histogram(&record.pit_sample(name, h, step)?, bins, chosen)
            })
        });
    api.overload("pit_chart(pits, options)", |pits: Vector, options: PitChartOptions| {
        let chosen = options.style.chosen()?;
        Chart::pit_histogram(&PitSample::new(pits.into_values())?, options.bins, &chosen)
    });
    api.function("pit_cdf_chart(record, names, h, options)")
        .about(
            "The empirical CDF of a forecaster's PITs, or of any Series or Vector of them; several names get a \
             panel each. Independent, calibrated PITs stay inside the band 95% of the time.",
        )
        .example(r#"record.pit_cdf_chart(["ar", "var"], 1)"#)
        .body(|record: Backtest, names: Vec<String>, h: usize, options: RecordCdfOptions| {
            let (chosen, step) = (options.style.chosen()?, options.outcomes.step(&record)?);
            Chart::for_each(&names, None, false, &chosen, |name, chosen| {
                Chart::pit_cdf(&record.pit_sample(name, h, step)?, chosen)
            })
        });
    api.overload("pit_cdf_chart(pits, options)", |pits: Vector, style: Style| {
        Chart::pit_cdf(&PitSample::new(pits.into_values())?, &style.chosen()?)
    });
}

fn fan_chart(
    host: Host,
    forecast: Forecast,
    variables: Option<Dynamic>,
    options: Option<FanChartOptions>,
) -> Result<Chart> {
    let (variables, options) = before_options::<Vec<String>, _>("variables", variables, options, &host)?;
    let variables = variables.unwrap_or_else(|| forecast.variables().to_vec());
    ensure!(!variables.is_empty(), "name the variable to draw, as in `fan_chart(\"inflation\")`");
    let chosen = options.style.chosen()?;
    let mut fan = FanOptions {
        bands: options.bands,
        history: options.history,
        previous: options.previous,
        ..FanOptions::default()
    };
    match options.outcomes {
        Some(shown) if shown.is_bool() => fan.hide_outcomes = shown.as_bool() == Ok(false),
        Some(series) => {
            ensure!(variables.len() == 1, "a Series of `outcomes` needs a chart of one variable");
            fan.outcomes = Some(named("the option `outcomes`", series, &host)?);
        }
        None => {}
    }
    Chart::for_each(&variables, None, false, &chosen, |variable, chosen| forecast.fan_chart(variable, &fan, chosen))
}
