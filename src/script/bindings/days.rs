//! Scores by the day on which the forecasts were made.

use super::chart_options::Style;
use crate::backtest::Backtest;
use crate::chart::Chart;
use crate::evaluate;
use crate::script::Host;
use crate::script::api::Api;
use crate::script::options::options;

options! {
    struct DayChartOptions {
        /// a column of `scores_by_day`: "rmse" (the default), "crps", "log_score" or "coverage_90"
        score: String = "rmse".to_owned(),
        /// the forecasters to colour; the rest are grey
        highlight: Vec<String> = Vec::new(),
    } + style: Style
}

pub(super) fn register(api: &mut Api) {
    let table = |host: &Host, records: &[Backtest]| {
        Backtest::scores_by_day(records, &evaluate::Options { seed: host.seed(), ..Default::default() })
    };
    api.section("Evaluation");
    api.function("scores_by_day(records)")
        .about(
            "A Table of the scores of several Backtests made with different values of `day`, on the dates that all \
             share. It shows how a nowcast improves as the data come out.",
        )
        .example(r#"[-30, 30].map(|day| backtest(RW("rate"), data, #{ target: "rate", day: day })).scores_by_day()"#)
        .body(move |host: Host, records: Vec<Backtest>| table(&host, &records));
    api.function("day_chart(records, h, options)")
        .about("One score of those Backtests against the day, with a line for each forecaster.")
        .example(r#"[-30, 30].map(|day| backtest(RW("rate"), data, #{ target: "rate", day: day })).day_chart(1)"#)
        .body(move |host: Host, records: Vec<Backtest>, h: usize, options: DayChartOptions| {
            let style = options.style.chosen()?;
            Chart::of_days(&table(&host, &records)?, (h, &options.score), &options.highlight, &style)
        });
}
