//! Structural models, and yearly rates from an index.

use crate::model::Model;
use crate::model::structural::StructuralOptions;
use crate::script::api::Api;
use crate::script::options::options;

options! {
    struct Options {
        /// true for logs or false for levels; by default both, for as long as the values are positive
        log: Option<bool>,
        /// the periods in a seasonal pattern, or 1 for none; by default a year's, or a week's for daily data
        seasons: Option<usize>,
        /// "settling", "drifting", "trending" or "cyclical"; by default all four
        kind: Option<String>,
    }
}

pub(super) fn register(api: &mut Api) {
    api.section("Models");
    api.function("structural(variable, options)")
        .about(
            "Structural models of a damped trend, a cycle and seasons, weighted by their recent scores. They are the \
             state-space relatives of exponential smoothing (ETS), with robust updating and a drifting scale. They \
             take gaps, and need five values.",
        )
        .example(r#"structural("cpi_nsa").fit(us).forecast(4)"#)
        .body(|variable: String, Options { log, seasons, kind }: Options| {
            Model::structural(&variable, StructuralOptions { log, seasons, kind })
        });
    api.function("via_index(model, variable, index)")
        .about(
            "Forecasts a yearly rate with its base effects. The model is fitted to 100 ln(index) in place of the \
             variable, which must be the index's growth on a year before, in per cent.",
        )
        .example(concat!(
            r#"let prices = frame(#{ cpi: us.cpi, rate: 100 * (us.cpi / us.cpi.lag(4) - 1) }); "#,
            r#"AR("rate", 4).differenced("rate").via_index("rate", "cpi").fit(prices).forecast(4)"#
        ))
        .body(|model: Model, variable: String, index: String| model.via_index(&variable, &index));
}
