//! Against statsmodels 0.15's SARIMAX with an exact diffuse start, and against known processes.

use super::*;
use crate::Stream;
use crate::backtest::{Options, backtest};
use crate::data::{Period, Series, dataset};
use crate::model::{Fit, Predictive};

fn date(text: &str) -> Period {
    text.parse().unwrap()
}

fn frame(start: &str, values: impl IntoIterator<Item = f64>) -> Frame {
    Frame::new([("y", Series::new(date(start), values.into_iter().collect()).unwrap())]).unwrap()
}

fn us(column: &str) -> Vec<f64> {
    dataset("us_quarterly").unwrap().get(column).unwrap().between(date("1990"), date("2009")).values().to_vec()
}

fn given(order: [usize; 3], seasonal: [usize; 3]) -> ArimaOptions {
    ArimaOptions { order: Some(order), seasonal: Some(seasonal), ..ArimaOptions::default() }
}

fn fit(options: &ArimaOptions, data: &Frame) -> Fit {
    Model::arima("y", options).unwrap().fit(data, 1).unwrap()
}

fn note(fit: &Fit) -> String {
    fit.summary().unwrap().notes[0].clone()
}

/// `moments` are the means at horizons 1 and 6, then the standard deviations.
fn assert_matches(options: ArimaOptions, values: Vec<f64>, coefficients: &[f64], likelihood: &str, moments: [f64; 4]) {
    let model = Model::arima("y", &options).unwrap().predictive(Predictive::PlugIn).unwrap();
    let fit = model.fit(&frame("1990Q1", values), 1).unwrap();
    for (row, expected) in fit.summary().unwrap().rows.iter().zip(coefficients) {
        assert!((row[1].number().unwrap() - expected).abs() < 2e-3, "{row:?} is not {expected}");
    }
    assert!(note(&fit).contains(likelihood), "{}", note(&fit));
    let (forecast, path) = (fit.forecast(6).unwrap(), fit.fitted.path(0, 6).unwrap());
    for (i, horizon) in [1, 6].into_iter().enumerate() {
        let density = forecast.density("y", horizon).unwrap();
        assert!((density.mean().unwrap() - moments[i]).abs() + (density.sd() - moments[2 + i]).abs() < 5e-3);
        assert!((path.mean[horizon - 1] - density.mean().unwrap()).abs() < 1e-9);
        assert!((path.loading.row(horizon - 1).norm() - density.sd()).abs() < 1e-7);
    }
}

#[test]
fn estimates_likelihoods_and_forecasts_match_statsmodels() {
    let (airline, mut prices) = (given([0, 1, 1], [0, 1, 1]), us("cpi_nsa"));
    let moments = [217.69494, 225.3046, 1.08187, 3.73695];
    assert_matches(airline.clone(), prices.clone(), &[0.35593, -0.75465], "-114.088", moments);
    let drifting = ArimaOptions { drift: Some(true), ..given([1, 1, 0], [1, 0, 0]) };
    let moments = [216.9112, 222.73242, 1.17862, 3.59873];
    assert_matches(drifting, prices.clone(), &[0.1553, 0.24569, 1.12319], "-125.216", moments);
    let moments = [0.23563, 2.49237, 0.33691, 1.49665];
    assert_matches(given([2, 0, 1], [0; 3]), us("tbill"), &[1.82634, -0.86988, -0.35646], "-28.723", moments);
    [20, 21, 50].into_iter().for_each(|t| prices[t] = f64::NAN);
    assert_matches(airline, prices, &[0.3124, -0.75531], "-112.496", [217.64225, 225.23726, 1.10341, 3.70242]);
}

#[test]
fn a_random_walk_with_drift_has_the_textbook_t_density() {
    let options = ArimaOptions { drift: Some(true), ..given([0, 1, 0], [0; 3]) };
    let fit = fit(&options, &frame("2000", [0.0, 1.0, 4.0, 6.0, 10.0, 10.0]));
    // Five changes with mean 2 and variance 2.5; three steps ahead the squared scale is 2.5 (3 + 9 / 5).
    let (ours, expected) =
        (fit.forecast(3).unwrap().density("y", 3).unwrap(), crate::density::Density::student(16.0, 12f64.sqrt(), 4.0));
    assert!((ours.log_pdf(21.0) - expected.unwrap().log_pdf(21.0)).abs() < 1e-9);
    assert!((fit.summary().unwrap().rows[0][2].number().unwrap() - 0.4f64.sqrt()).abs() < 1e-5);
}

#[test]
fn the_search_finds_known_processes_with_or_without_gaps() {
    let mut stream = Stream::new(2, "test");
    let shocks: Vec<f64> = (0..200).map(|_| stream.normal()).collect();
    let (mut cycle, mut seasonal) = (vec![0.0; 200], vec![0.0, 30.0, -10.0, 5.0]);
    (1..200).for_each(|t| cycle[t] = shocks[t] - 0.6 * cycle[t - 1]);
    (4..200).for_each(|t| seasonal.push(seasonal[t - 4] + 1.0 + shocks[t] - 0.6 * shocks[t - 4]));
    // AICc need not pick the true orders, but it must find the true differences and do at least as well.
    let aic = |fit: &Fit| {
        let likelihood: f64 = note(fit).rsplit(' ').next().unwrap().trim_end_matches('.').parse().unwrap();
        2.0 * (fit.summary().unwrap().rows.len() as f64 - likelihood)
    };
    let mut gappy = seasonal.clone();
    gappy[77] = f64::NAN;
    let drifting = ArimaOptions { drift: Some(true), ..given([0; 3], [0, 1, 1]) };
    for (data, truth, [regular, seasons]) in [
        (frame("1800", cycle), given([1, 0, 0], [0; 3]), [",0,", ") on"]),
        (frame("1970Q1", seasonal), drifting.clone(), [",0,", ",1,"]),
        (frame("1970Q1", gappy), drifting, [",0,", ",1,"]),
    ] {
        let chosen = fit(&ArimaOptions::default(), &data);
        assert!(note(&chosen)[7..].starts_with(regular) && note(&chosen)[11..].contains(seasons), "{}", note(&chosen));
        assert!(aic(&chosen) < aic(&fit(&truth, &data)) + 0.01, "{}", note(&chosen));
    }
}

#[test]
fn a_series_that_is_fitted_exactly_is_continued() {
    let shapes: [fn(f64) -> f64; 5] =
        [|_| 0.0, |_| 7.0, |t| 3.0 + 0.1 * t, |t| t * t, |t| 0.3 * t + [5.0, 1.0, 2.0, 9.0][t as usize % 4]];
    let logs = (ArimaOptions { logs: true, ..ArimaOptions::default() }, (|t| 1.05f64.powf(t)) as fn(f64) -> f64);
    let cases = shapes.map(|shape| (ArimaOptions::default(), shape));
    for (options, shape) in cases.into_iter().chain([logs, (given([1, 1, 1], [0, 1, 1]), shapes[4])]) {
        for gap in [13, 99] {
            let values = (0..30).map(|t| if t == gap { f64::NAN } else { shape(f64::from(t)) });
            let density = fit(&options, &frame("2000Q1", values)).forecast(6).unwrap().density("y", 6).unwrap();
            assert!((density.quantile(0.9).unwrap() - shape(35.0)).abs() < 1e-6, "{} at {gap}", shape(35.0));
        }
    }
}

#[test]
fn a_scheduled_backtest_equals_fits_at_each_origin() {
    let mut values = us("cpi_nsa")[..44].to_vec();
    (values[36], values[42]) = (f64::NAN, -1.0);
    let options = ArimaOptions { refit_growth: Some(0.2), logs: true, ..given([0, 1, 1], [0, 1, 0]) };
    let model = Model::arima("y", &options).unwrap().excluding(date("1992Q1"), date("1992Q2")).unwrap();
    let (data, mut plan) = (frame("1990Q1", values), Options::new(&["y"]));
    (plan.horizons, plan.from) = (vec![1, 3], Some(date("1995Q3")));
    let record = backtest(std::slice::from_ref(&model), &data, &plan).unwrap();
    for origin in date("1995Q2").through(date("1999Q4")) {
        let known = data.between(date("1990"), origin);
        let alone = model.family().fit(&model.request(&known, origin, 1)).unwrap().forecast(&[0], &[3]).unwrap();
        let score = record.log_scores(&model.name(), 3).unwrap().get(origin + 3);
        let outcome = data.get("y").unwrap().get(origin + 3).filter(|outcome| *outcome > 0.0);
        assert!(outcome.is_none_or(|outcome| score == Some(alone[0].log_pdf(&[outcome]).unwrap())), "{origin}");
    }
    assert!(record.failures().rows.iter().any(|row| format!("{row:?}").contains("needs positive values")));
}

#[test]
fn excluded_dates_set_neither_the_estimates_nor_the_spread() {
    let model =
        Model::arima("y", &given([1, 1, 0], [0; 3])).unwrap().excluding(date("1995Q1"), date("1995Q1")).unwrap();
    let spread = |outlier: f64| {
        let mut values = us("tbill");
        values[20] = outlier;
        model.fit(&frame("1990Q1", values), 1).unwrap().forecast(2).unwrap().density("y", 2).unwrap().sd()
    };
    assert!((spread(5.0) - spread(500.0)).abs() < 1e-9);
}
