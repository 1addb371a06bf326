//! Forecasters with no paths of their own, on simulated data whose dependence is known.

use super::*;
use crate::numeric::{integrate, mean};

/// An AR(1) with unit shocks, in quarters from 1800.
fn simulated(persistence: f64, periods: usize) -> Frame {
    let (mut stream, mut last) = (stream(), 0.0);
    let values = (0..periods).map(|_| {
        last = persistence * last + stream.normal();
        last
    });
    Frame::new([("y", Series::new(date("1800Q1"), values.collect()).unwrap())]).unwrap()
}

#[test]
fn bands_for_yearly_means_hold_nine_outcomes_in_ten() {
    let model = Model::ar("y", 1).unwrap().rolling(120).unwrap();
    let models = [model.direct().unwrap(), model.predictive(Predictive::PlugIn).unwrap()]
        .map(|it| it.predictive(Predictive::PlugIn).unwrap());
    let options = Options { first_origin: Some(date("1830Q4")), horizons: vec![1, 4], ..Options::new(&["y"]) };
    let record = backtest(&models, &simulated(0.7, 1_600), &options).unwrap();
    let record =
        record.select(&[models[0].name()]).unwrap().join(&pooled(&record, Pool::Quantile, |_| vec![1.0; 2])).unwrap();
    let yearly = record.map(|forecast| forecast.annual()).unwrap();
    // With 369 years the standard error is 0.016. Independent horizons would give 0.70, and perfectly linked ones 0.96.
    for name in yearly.names() {
        let pits = yearly.pits(name, 1).unwrap().observed();
        let held = mean(&pits.iter().map(|pit| f64::from((0.05..=0.95).contains(pit))).collect::<Vec<_>>());
        assert!(pits.len() == 369 && (held - 0.89).abs() < 0.04, "{name}: {held} of {}", pits.len());
    }
}

#[test]
fn a_forecasters_own_errors_overrule_the_autoregression() {
    // The data are noise, but the forecaster has an error of its own at each origin, nine tenths of the whole.
    let bias = |data: &Frame| Stream::new(1, &data.span().unwrap().1.to_string()).normal();
    let model = [Model::custom("biased", move |data, _| Density::normal(3.0 * bias(data), 10_f64.sqrt())).unwrap()];
    let correlation = |origins: i64| {
        let first_origin = Some(date("1899Q4") - origins);
        let options = Options { first_origin, horizons: vec![1, 2], ..Options::new(&["y"]) };
        let forecast = backtest(&model, &simulated(0.0, 400), &options).unwrap().forecast("biased", None).unwrap();
        let change = forecast.diff(&["y"], 1).unwrap().density("y", 2).unwrap();
        (1.0 - change.sd().powi(2) / 20.0, forecast.dependence())
    };
    let (short, long) = (correlation(5), correlation(300));
    assert!(short.0.abs() < 0.12 && short.1.starts_with("a copula from an autoregression"), "{short:?}");
    assert!((long.0 - 0.9).abs() < 0.04 && long.1.contains("own errors from 299 origins"), "{long:?}");
}

#[test]
fn a_direct_var_keeps_the_links_between_its_variables() {
    let ((mean, covariance), fit) = (stacked(), plug_in().direct().unwrap().fit(&rates("2006Q2"), 1).unwrap());
    let given = fit.forecast(3).unwrap().given(&[("tbill", path(&[mean[0] + 0.3]))]).unwrap();
    let slope = covariance[(1, 0)] / covariance[(0, 0)];
    assert_normal(
        given.density("bond10", 1).unwrap(),
        mean[1] + 0.3 * slope,
        covariance[(1, 1)] - slope * covariance[(1, 0)],
    );
}

#[test]
fn a_sum_of_heavy_tails_is_scored_far_out() {
    // On a history of zeros and a lone jump, the autoregression links nothing: the horizons are independent.
    let noise = (0..400).map(|t| f64::from(t == 200));
    let data = Frame::new([("y", Series::new(date("1800Q1"), noise.collect()).unwrap())]).unwrap();
    let t = Density::student(0.0, 1.0, 4.0).unwrap();
    let model = Model::custom("t", |_, _| Density::student(0.0, 1.0, 4.0)).unwrap();
    let change = model.fit(&data, 1).unwrap().forecast(2).unwrap().diff(&["y"], 1).unwrap().density("y", 2).unwrap();
    let edges: Vec<f64> = (-40..=40).map(|step| 5.0 * f64::from(step)).collect();
    for (value, tolerance) in [(0.0, 0.04), (2.0, 0.04), (-6.0, 0.15), (25.0, 1.0)] {
        let exact = integrate::between(|x| t.pdf(x) * t.pdf(value - x), &edges, 1e-14).ln();
        assert!((change.log_pdf(value) - exact).abs() < tolerance, "{value}: {} {exact}", change.log_pdf(value));
    }
}
