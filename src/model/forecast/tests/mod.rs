//! Forecasts against closed forms and simulation.

mod copulas;
mod fits;
mod judgement;
mod pools;
mod properties;
mod records;

use super::Forecast;
use crate::backtest::{Backtest, Options, backtest};
use crate::combine::{self, Past, Pool};
use crate::data::{Frame, Period, Series, dataset};
use crate::density::Density;
use crate::model::{Model, Predictive};
use crate::numeric::{Matrix, Vector};
use crate::{Result, Stream};

const NAMES: [&str; 2] = ["tbill", "bond10"];

fn date(text: &str) -> Period {
    text.parse().unwrap()
}

fn rates(last: &str) -> Frame {
    dataset("us_quarterly").unwrap().select(&NAMES).unwrap().between(date("2001Q1"), date(last))
}

fn plug_in() -> Model {
    Model::var(&NAMES, 1).unwrap().predictive(Predictive::PlugIn).unwrap()
}

fn forecast() -> Forecast {
    plug_in().fit(&rates("2006Q2"), 1).unwrap().forecast(6).unwrap()
}

/// Values from the first period that `forecast` forecasts.
fn path(values: &[f64]) -> Series {
    Series::new(date("2006Q3"), values.to_vec()).unwrap()
}

/// A record of the bond yield whose latest origin is that of `forecast`.
fn record(models: &[Model]) -> Backtest {
    let options = Options { first_origin: Some(date("2005Q4")), horizons: vec![1, 6], ..Options::new(&["bond10"]) };
    backtest(models, &rates("2006Q2"), &options).unwrap()
}

/// The pool called `pool`, whose weights depend on the horizon alone.
fn pooled(record: &Backtest, pool: Pool, weights: impl Fn(usize) -> Vec<f64>) -> Backtest {
    let rule = |past: &Past| Ok(weights(past.horizon()));
    record.combine(&[("pool", &rule)], &combine::Options { pool, ..Default::default() }).unwrap()
}

/// One variable's values at one horizon, over simulated paths.
fn column(forecast: &Forecast, sample: &[Vec<f64>], variable: usize, horizon: usize) -> Vec<f64> {
    sample[variable].iter().skip(horizon - 1).step_by(forecast.horizons().len()).copied().collect()
}

/// The largest gap, at the deciles, between a density's cdf and that of some values.
fn distance(density: &Density, mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    let gap = |x: f64| density.cdf(x) - values.partition_point(|value| *value <= x) as f64 / values.len() as f64;
    (1..10).map(|decile| gap(values[decile * values.len() / 10] + 1e-7).abs()).fold(0.0, f64::max)
}

fn stream() -> Stream {
    Stream::new(1, "tests of paths")
}

#[track_caller]
fn assert_fails<T>(result: Result<T>, words: &str) {
    let message = result.err().unwrap().to_string();
    assert!(message.contains(words), "{message}");
}

fn stacked() -> (Vector, Matrix) {
    stacked_on(21)
}

/// The mean and covariance of six periods of that VAR on its last `rows` rows, from its own least squares and the
/// recursion for covariances.
fn stacked_on(rows: usize) -> (Vector, Matrix) {
    let data = rates("2006Q2");
    let values = Matrix::from_fn(22, 2, |t, i| data.get(NAMES[i]).unwrap().values()[t]);
    let (x, y) = (values.rows(21 - rows, rows).insert_column(0, 1.0), values.rows(22 - rows, rows));
    let b = (x.transpose() * &x).lu().solve(&(x.transpose() * y)).unwrap();
    let (errors, a) = (y - x * &b, b.rows(1, 2).transpose());
    let (mut mean, mut covariance) = (Vector::zeros(12), Matrix::zeros(12, 12));
    let (mut level, mut variance) = (values.row(21).transpose(), Matrix::zeros(2, 2));
    for h in 0..6 {
        level = b.row(0).transpose() + &a * level;
        variance = &a * variance * a.transpose() + errors.transpose() * &errors / (rows - 3) as f64;
        mean.rows_mut(2 * h, 2).copy_from(&level);
        for later in h..6 {
            covariance.view_mut((2 * later, 2 * h), (2, 2)).copy_from(&(a.pow((later - h) as u32) * &variance));
        }
    }
    covariance.fill_upper_triangle_with_lower_triangle();
    (mean, covariance)
}

#[track_caller]
fn assert_normal(density: Density, mean: f64, variance: f64) {
    assert!((density.mean().unwrap() - mean).abs() < 1e-9 && (density.sd() - variance.sqrt()).abs() < 1e-8);
}
