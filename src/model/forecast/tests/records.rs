//! Forecasts taken from a record, and records made by `map`.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use super::*;
use crate::runtime::capture_warnings;

fn yearly(forecast: Forecast) -> Result<Forecast> {
    forecast.year_on_year(forecast.variables())
}

#[test]
fn an_earlier_origin_has_every_horizon_and_its_paths() {
    let options = Options { from: Some(date("2006Q1")), horizons: vec![1, 6], ..Options::new(&["bond10"]) };
    let record = backtest(&[plug_in().named("var").unwrap()], &rates("2010Q4"), &options).unwrap();
    let (earlier, (mean, covariance)) = (record.forecast("var", Some(date("2006Q2"))).unwrap(), stacked());
    assert_normal(earlier.density("bond10", 3).unwrap(), mean[5], covariance[(5, 5)]);
    let expected = forecast().annual().unwrap().density("bond10", 2).unwrap();
    let mapped = record.map(yearly).unwrap();
    let found = mapped.density("var", 6, date("2007Q4")).unwrap().marginal(0).unwrap();
    assert_normal(found, expected.mean().unwrap(), expected.sd().powi(2));
    let outcome =
        crate::numeric::mean(rates("2007Q4").get("bond10").unwrap().between(date("2007"), date("2007")).values());
    assert!((mapped.log_scores("var", 6).unwrap().at(date("2007Q4")) - expected.log_pdf(outcome)).abs() < 1e-7);

    let annual = record.map(|forecast| forecast.annual()).unwrap();
    assert_eq!(annual.horizons(), [1]);
    let from_the_end =
        record.forecast("var", Some(date("2006Q4"))).unwrap().annual().unwrap().density("bond10", 1).unwrap();
    assert!((annual.log_scores("var", 1).unwrap().at(date("2007")) - from_the_end.log_pdf(outcome)).abs() < 1e-9);
    assert_eq!(annual.forecast("var", Some(date("2006"))).unwrap().sample(3, &mut stream()).unwrap()[0].len(), 3);
}

#[test]
fn a_map_that_needs_no_paths_fits_nothing() {
    let calls = Arc::new(AtomicUsize::new(0));
    let counter = calls.clone();
    let function =
        move |_: &Frame, _| Density::normal(4.0, 1.0).inspect(|_| _ = counter.fetch_add(1, Ordering::Relaxed));
    let pools =
        pooled(&record(&[Model::custom("own", function).unwrap(), plug_in()]), Pool::Quantile, |_| vec![1.0, 3.0]);
    let before = calls.load(Ordering::Relaxed);
    let floored = pools.map(|forecast| forecast.clamped(&[("bond10", (4.5, f64::INFINITY))])).unwrap();
    let latest = floored.forecast("pool", None).unwrap();
    assert!(latest.dependence().contains("members' paths") && !latest.is_assumed(0, 1));
    assert_eq!((latest.horizons().len(), calls.load(Ordering::Relaxed)), (6, before));
    assert_eq!(floored.weights("pool", 6).unwrap().get("own").unwrap().values(), [0.25; 3]);
    assert_eq!(floored.forecast("pool", Some(date("2006Q1"))).unwrap().density("bond10", 2).unwrap().cdf(4.49), 0.0);
    assert_eq!(calls.load(Ordering::Relaxed), before + 4);
}

#[test]
fn a_function_that_fails_for_some_forecasts_is_recorded() {
    let record = record(&[plug_in(), Model::random_walk("bond10")]);
    let hold = |forecast: Forecast| forecast.given(&[("tbill", Series::new(forecast.origin() + 1, vec![4.5])?)]);
    let (mapped, warnings) = capture_warnings(|| record.map(hold).unwrap());
    assert!(warnings[0].contains("`RW(bond10)` failed at 3 of") && mapped.forecast(&plug_in().name(), None).is_ok());
    assert_fails(mapped.density("RW(bond10)", 1, date("2006Q1")), "forecasts `tbill`");
    assert_fails(record.select(&["RW(bond10)"]).unwrap().map(hold), "at the origin 2005Q4");
    let varying =
        |forecast: Forecast| forecast.affine(&[("bond10".to_owned(), forecast.density("bond10", 1)?.sd(), 1.0)]);
    assert_fails(record.map(varying), "no single meaning");
    assert_fails(record.map(|_| Ok(forecast())), "not from that origin");
}

#[test]
fn a_loaded_record_has_paths_but_only_its_stored_horizons() {
    let folder = tempfile::tempdir().unwrap();
    let (record, file) = (record(&[plug_in().named("var").unwrap()]), folder.path().join("record.fancast"));
    record.map(|forecast| forecast.exp(&["bond10"])).unwrap().save(&file).unwrap();
    let loaded = Backtest::load(&file).unwrap();
    let latest = loaded.forecast("var", None).unwrap();
    let sample = latest.sample(10_000, &mut stream()).unwrap();
    assert!(distance(&latest.density("bond10", 4).unwrap(), column(&latest, &sample, 0, 4)) < 0.016);
    let (earlier, warnings) =
        capture_warnings(|| yearly(loaded.forecast("var", Some(date("2006Q1"))).unwrap()).unwrap());
    assert!(earlier.horizons() == [1] && warnings[0].contains("only the horizons [1, 6]"));
}

#[test]
fn yearly_rates_of_revised_data_start_from_the_vintage_of_the_day() {
    let vintage = |out: &str, count: usize, revision: f64| {
        let values = (0..count).map(|t| (t as f64).powi(2).sin() + revision);
        (date(out), Series::new(date("2000Q1"), values.collect()).unwrap())
    };
    let vintages = vec![vintage("2005Q1", 20, 0.0), vintage("2005Q2", 21, 1.0), vintage("2005Q3", 22, 5.0)];
    let year = |number: usize, last: usize| vintages[number].1.values()[last - 3..=last].to_vec();
    let (known, published) = (year(0, 19)[1..].iter().sum::<f64>(), year(1, 20).iter().sum::<f64>() / 4.0);
    let data = Frame::new([("y", Series::from_vintages(vintages.clone()).unwrap())]).unwrap();
    let options = Options { first_origin: Some(date("2004Q4")), ..Options::new(&["y"]) };
    let record =
        backtest(&[Model::custom("zero", |_, _| Density::normal(0.0, 1.0)).unwrap()], &data, &options).unwrap();
    let error = record.map(yearly).unwrap().errors("zero", 1).unwrap().at(date("2005Q1"));
    assert!((error - (published - known / 4.0)).abs() < 1e-12);
}
