//! What can be chosen about an ARIMA model.

use super::process::Orders;
use crate::Result;
use crate::data::Frequency;
use crate::error::ensure;

/// The longest lag that differences and either polynomial may reach together.
const LONGEST_LAG: usize = 250;

/// The options of [`Model::arima`](crate::model::Model::arima). Start from the default and set the fields you need.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct ArimaOptions {
    /// p, d and q. By default they are chosen at each estimation.
    pub order: Option<[usize; 3]>,
    /// P, D and Q. By default they are chosen if `order` is, and are otherwise zero.
    pub seasonal: Option<[usize; 3]>,
    /// Periods in a seasonal cycle. By default a year, or a week for daily data.
    pub period: Option<usize>,
    /// Whether the differenced series has a mean. By default this is chosen if `order` is, and is otherwise false.
    pub drift: Option<bool>,
    /// Whether to model the logarithm. The forecast is still of the series itself.
    pub logs: bool,
    /// A backtest estimates at every n-th origin, and only filters at those between.
    pub every: Option<usize>,
    /// Estimate again only when the sample has grown by this share, and filter the later values.
    pub refit_growth: Option<f64>,
}

impl ArimaOptions {
    pub(super) fn check(&self) -> Result<()> {
        let ([p, d, q], [seasonal_p, seasonal_d, seasonal_q]) = self.orders();
        ensure!(p.max(q) <= 24 && d <= 3, "`order` allows up to 24 lags and 3 differences");
        ensure!(seasonal_p.max(seasonal_q) <= 4 && seasonal_d <= 2, "`seasonal` allows up to 4 lags and 2 differences");
        ensure!(self.period.is_none_or(|period| (1..=60).contains(&period)), "`period` must be from 1 to 60");
        ensure!(
            self.drift != Some(true) || self.order.is_none() || d + seasonal_d > 0,
            "`drift` needs a difference; without one the model has a mean already"
        );
        ensure!(self.every != Some(0), "`every` must be at least 1");
        if let Some(share) = self.refit_growth {
            ensure!(share > 0.0 && share <= 1.0, "`refit_growth` must be above 0 and at most 1, not {share}");
            ensure!(self.every.is_none(), "give `every` or `refit_growth`, not both");
        }
        Ok(())
    }

    fn orders(&self) -> ([usize; 3], [usize; 3]) {
        (self.order.unwrap_or_default(), self.seasonal.unwrap_or_default())
    }

    /// The orders that are given, with zeros for those left open.
    pub(super) fn given(&self, period: usize) -> Orders {
        let ([p, differences, q], [seasonal_p, seasonal_differences, seasonal_q]) = self.orders();
        let constant = differences + seasonal_differences == 0 || self.drift == Some(true);
        Orders { degrees: [p, q, seasonal_p, seasonal_q], differences, seasonal_differences, period, constant }
    }

    pub(super) fn period_at(&self, frequency: Frequency) -> Result<usize> {
        let period = self.period.unwrap_or(frequency.seasons());
        let ([p, d, q], seasonal @ [seasonal_p, seasonal_d, seasonal_q]) = self.orders();
        ensure!(
            period > 1 || seasonal == [0; 3],
            kind: Impossible,
            "`seasonal` needs a `period` of at least 2, and the data are {frequency}"
        );
        let reach = d + p.max(q) + period * (seasonal_d + seasonal_p.max(seasonal_q));
        ensure!(
            reach <= LONGEST_LAG,
            kind: Impossible,
            "these orders reach {reach} periods back; the limit is {LONGEST_LAG}"
        );
        Ok(period)
    }

    /// How many of a sample's first periods the estimates use. It depends on the sample's length alone.
    pub(super) fn estimation_length(&self, length: usize) -> usize {
        let Some(share) = self.refit_growth else { return length };
        let stages = std::iter::successors(Some(24), |&stage| Some(stage + ((stage as f64 * share) as usize).max(1)));
        stages.take_while(|&stage| stage <= length).last().unwrap_or(length)
    }

    /// What the options add to a model's name, after the variable.
    pub(super) fn description(&self) -> String {
        let triple = |[p, d, q]: [usize; 3]| format!("{p},{d},{q}");
        let parts = [
            self.order.map(|order| format!("; {}", triple(order))),
            Some(")".to_owned()),
            self.seasonal.map(|order| format!(" seasonal {}", triple(order))),
            self.period.map(|period| format!(" period {period}")),
            self.drift.map(|drift| if drift { " drift" } else { " no drift" }.to_owned()),
            self.logs.then(|| " logs".to_owned()),
            self.every.map(|every| format!(" every {every}")),
            self.refit_growth.map(|share| format!(" refit_growth {share}")),
        ];
        parts.into_iter().flatten().collect()
    }
}
