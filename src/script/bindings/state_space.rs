//! ARIMA models and seasonal adjustment.

use crate::Result;
use crate::data::{Frame, Series};
use crate::error::bail;
use crate::model::{ArimaOptions, Model};
use crate::script::api::Api;
use crate::script::options::options;

options! {
    struct Arima {
        /// [p, d, q]; by default chosen at each estimation
        order: Option<Vec<usize>>,
        /// [P, D, Q]; by default chosen if `order` is, and otherwise none
        seasonal: Option<Vec<usize>>,
        /// the periods in a seasonal cycle; by default a year, or a week for daily data
        period: Option<usize>,
        /// whether the differenced series has a mean; by default chosen if `order` is, and otherwise false
        drift: Option<bool>,
        /// true to model the logarithm; the forecast is still of the series itself
        logs: bool = false,
        /// a backtest estimates at every n-th origin, and filters at those between
        every: Option<usize>,
        /// estimate again only when the sample has grown by this share, such as 0.1, and filter the later values
        refit_growth: Option<f64>,
    }
}

fn three(option: &str, orders: Option<Vec<usize>>) -> Result<Option<[usize; 3]>> {
    match orders.map(<[usize; 3]>::try_from).transpose() {
        Ok(orders) => Ok(orders),
        Err(orders) => bail!("`{option}` takes three numbers (AR lags, differences, MA lags), not {}", orders.len()),
    }
}

pub(super) fn register(api: &mut Api) {
    api.section("Models");
    api.function("ARIMA(variable, options)")
        .about(
            "A seasonal ARIMA model by exact maximum likelihood. Without `order`, tests choose the differences and \
             AICc the lags. The series may have gaps.",
        )
        .example(r#"ARIMA("cpi_nsa", #{ order: [0, 1, 1], seasonal: [0, 1, 1], logs: true }).fit(us).forecast(4)"#)
        .body(|variable: String, options: Arima| {
            let Arima { order, seasonal, period, drift, logs, every, refit_growth } = options;
            let (order, seasonal) = (three("order", order)?, three("seasonal", seasonal)?);
            Model::arima(&variable, &ArimaOptions { order, seasonal, period, drift, logs, every, refit_growth })
        });
    api.section("Series");
    api.function("seasonally_adjusted(series)")
        .about(
            "The Series without its seasonal pattern, by a structural model with drifting seasons. The result is \
             revised: each date's vintage uses only the data up to that date, so a backtest cannot look ahead.",
        )
        .example("us.cpi_nsa.seasonally_adjusted().growth()")
        .body(|series: Series| series.seasonally_adjusted());
    api.overload("seasonally_adjusted(frame)", |frame: Frame| frame.try_map(Series::seasonally_adjusted));
}
