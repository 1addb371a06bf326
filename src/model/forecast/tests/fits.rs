//! A fit's paths against the closed forms of a VAR with known estimates.

use super::*;
use crate::model::PathEvent;
use crate::{numeric, runtime};

#[test]
fn a_conditional_forecast_is_the_conditional_normal() {
    let (mean, covariance) = stacked();
    let (rows, values) = ([0, 4, 6], Vector::from_vec(vec![5.0, 4.0, 3.5]));
    let gain =
        covariance.select_columns(&rows) * covariance.select_columns(&rows).select_rows(&rows).try_inverse().unwrap();
    let (mean, covariance) =
        (&mean + &gain * (values - mean.select_rows(&rows)), &covariance - gain * covariance.select_rows(&rows));

    let path = |first: &str, values: &[f64]| [("tbill", Series::new(date(first), values.to_vec()).unwrap())];
    let at_once = forecast().given(&path("2006Q3", &[5.0, f64::NAN, 4.0, 3.5])).unwrap();
    let in_turn = forecast().given(&path("2007Q1", &[4.0, 3.5])).unwrap().given(&path("2006Q3", &[5.0])).unwrap();
    for given in [&at_once, &in_turn] {
        for row in [1, 2, 3, 7, 10, 11] {
            assert_normal(given.density(NAMES[row % 2], 1 + row / 2).unwrap(), mean[row], covariance[(row, row)]);
        }
        assert_normal(given.density("tbill", 3).unwrap(), 4.0, 0.0);
    }
    assert!(at_once.given(&path("2006Q3", &[6.0])).err().unwrap().to_string().contains("contradicts"));
    assert!(at_once.given(&path("2006Q1", &[6.0])).err().unwrap().to_string().contains("no value"));
}

#[test]
fn reweighted_draws_give_the_conditional_t() {
    let forecast =
        Model::var(&NAMES, 1).unwrap().draws(20_000).unwrap().fit(&rates("2006Q2"), 1).unwrap().forecast(1).unwrap();
    let (joint, rate) = (forecast.joint(1).unwrap(), forecast.density("tbill", 1).unwrap().quantile(0.995).unwrap());
    let given = |rate: f64| forecast.given(&[("tbill", Series::new(date("2006Q3"), vec![rate]).unwrap())]).unwrap();
    let density = given(rate).density("bond10", 1).unwrap();
    for level in [0.02, 0.5, 0.9] {
        let exact = joint.conditional_pits(&[rate, density.quantile(level).unwrap()]).unwrap()[1].0;
        assert!((exact - level).abs() < 0.005, "{exact}");
    }
    assert!(runtime::capture_warnings(|| given(rate + 10.0)).1[0].contains("fewer than 50 draws"));
}

#[test]
fn derived_quantities_use_history_and_covariances() {
    let ((mean, covariance), data) = (stacked(), rates("2006Q2"));
    let seen = |name: &str, period: &str| data.get(name).unwrap().at(date(period));
    let check = |density: Result<Density>, known: f64, terms: &[(usize, f64)]| {
        let mut weights = Vector::zeros(12);
        terms.iter().for_each(|&(row, weight)| weights[row] = weight);
        assert_normal(density.unwrap(), known + weights.dot(&mean), weights.dot(&(&covariance * &weights)));
    };
    let (yearly, annual) = (forecast().year_on_year(&["bond10"]).unwrap(), forecast().annual().unwrap());
    check(yearly.density("bond10", 3), seen("bond10", "2006Q2") / 4.0, &[(1, 0.25), (3, 0.25), (5, 0.25)]);
    check(yearly.density("tbill", 3), 0.0, &[(4, 1.0)]);
    assert_eq!((annual.origin(), annual.horizons()), (date("2005"), vec![1, 2]));
    check(
        annual.density("tbill", 1),
        (seen("tbill", "2006Q1") + seen("tbill", "2006Q2")) / 4.0,
        &[(0, 0.25), (2, 0.25)],
    );
    check(annual.density("tbill", 2), 0.0, &[(4, 0.25), (6, 0.25), (8, 0.25), (10, 0.25)]);

    let changes = forecast().diff(&["tbill"], 4).unwrap();
    check(changes.density("tbill", 2), -seen("tbill", "2005Q4"), &[(2, 1.0)]);
    check(changes.density("tbill", 6), 0.0, &[(10, 1.0), (2, -1.0)]);
    let before: f64 = ["2005Q1", "2005Q2", "2005Q3", "2005Q4"].iter().map(|period| seen("tbill", period)).sum();
    let known = (seen("tbill", "2006Q1") + seen("tbill", "2006Q2") - before) / 4.0;
    check(changes.annual().unwrap().density("tbill", 1), known, &[(0, 0.25), (2, 0.25)]);
}

#[test]
fn events_and_samples_have_the_orthant_probabilities() {
    let (mean, covariance) = stacked();
    let both = |a: usize, b: usize| {
        0.25 + (covariance[(a, b)] / (covariance[(a, a)] * covariance[(b, b)]).sqrt()).asin() / std::f64::consts::TAU
    };
    let above = |row: usize| PathEvent {
        variable: NAMES[row % 2].to_owned(),
        bounds: (mean[row], f64::INFINITY),
        horizons: Some(vec![1 + row / 2]),
        in_a_row: None,
    };
    let mut stream = Stream::new(1, "events");
    assert!((forecast().probability(&[above(2), above(9)], &mut stream).unwrap() - both(2, 9)).abs() < 0.004);

    let sample = forecast().sample(20_000, &mut stream).unwrap();
    let share = |holds: &dyn Fn(&[f64], &[f64]) -> bool| {
        numeric::mean(
            &sample[0].chunks(6).zip(sample[1].chunks(6)).map(|(a, b)| f64::from(holds(a, b))).collect::<Vec<_>>(),
        )
    };
    assert!((share(&|bill, bond| bill[1] > mean[2] && bond[4] > mean[9]) - both(2, 9)).abs() < 0.012);
    let spell = PathEvent { horizons: None, in_a_row: Some(2), ..above(7) };
    let counted = share(&|_, bond| bond.windows(2).any(|pair| pair[0].min(pair[1]) > mean[7]));
    assert!((forecast().probability(&[spell], &mut stream).unwrap() - counted).abs() < 0.012);
}

#[test]
fn the_ragged_edge_is_used_only_when_asked_for() {
    let mut data = rates("2006Q3");
    data.set("bond10", data.get("bond10").unwrap().until(date("2006Q2"))).unwrap();
    let ((mean, covariance), fit) = (stacked(), plug_in().fit(&data, 1).unwrap());
    let (slope, surprise) =
        (covariance[(1, 0)] / covariance[(0, 0)], data.get("tbill").unwrap().at(date("2006Q3")) - mean[0]);
    let models = [plug_in().named("iterated").unwrap(), plug_in().direct().unwrap().named("direct").unwrap()];
    let from_backtest = |name: &str, ragged: bool| {
        let options = Options { ragged, from: Some(date("2006Q1")), ..Options::new(&["bond10"]) };
        backtest(&models, &data, &options)?.density(name, 1, date("2006Q3"))?.marginal(0)
    };
    for density in [fit.ragged_forecast(1).unwrap().density("bond10", 1), from_backtest("iterated", true)] {
        assert_normal(density.unwrap(), mean[1] + slope * surprise, covariance[(1, 1)] - slope * covariance[(1, 0)]);
    }
    for density in
        [fit.forecast(1).unwrap().density("bond10", 1), from_backtest("iterated", false), from_backtest("direct", true)]
    {
        assert_normal(density.unwrap(), mean[1], covariance[(1, 1)]);
    }
}

#[test]
fn a_response_is_the_covariance_with_the_first_shock() {
    let (covariance, fit) = (stacked().1, plug_in().fit(&rates("2006Q2"), 1).unwrap());
    for (period, response) in fit.impulse_response("tbill", "bond10", 6, 0.5).unwrap().into_iter().enumerate() {
        assert!((response - covariance[(2 * period + 1, 0)] / covariance[(0, 0)].sqrt()).abs() < 1e-9);
    }
    assert_eq!(fit.impulse_response("bond10", "tbill", 1, 0.5).unwrap(), [0.0]);
}

#[test]
fn a_normal_predictive_keeps_its_marginals() {
    let model = Model::var(&NAMES, 2).unwrap().predictive(Predictive::Normal).unwrap().draws(100).unwrap();
    let forecast = model.fit(&rates("2006Q2"), 1).unwrap().forecast(8).unwrap();
    let (yearly, before) = (forecast.year_on_year(&["bond10"]).unwrap(), forecast.density("tbill", 8).unwrap());
    assert_eq!(yearly.density("tbill", 8).unwrap().sd(), before.sd());
    let sample = yearly.sample(10_000, &mut stream()).unwrap();
    assert!(distance(&before, column(&yearly, &sample, 0, 8)) < 0.015);
}

#[test]
fn a_custom_model_answers_only_to_a_column_that_it_reads() {
    let reading = |names: &'static [&str]| {
        let function = move |data: &Frame, _| data.select(names).and_then(|_| Density::normal(0.0, 1.0));
        Model::custom("own", function).unwrap().fit(&rates("2006Q2"), 1).unwrap().forecast(4).unwrap()
    };
    assert_eq!(reading(&["bond10"]).year_on_year(&["bond10"]).unwrap().variables(), ["bond10"]);
    assert_fails(reading(&["bond10"]).density("tbill", 1), "no forecast variable `tbill`");
    assert!(runtime::capture_warnings(|| reading(&NAMES).density("tbill", 1).unwrap()).1[0].contains("does not say"));
    assert_fails(reading(&NAMES).annual(), "does not say which variable");

    let named =
        [Model::custom_of("own", "tbill", |data, _| Density::normal(data.get("bond10")?.values()[0], 1.0)).unwrap()];
    assert_eq!(named[0].fit(&rates("2006Q2"), 1).unwrap().forecast(1).unwrap().variables(), ["tbill"]);
    assert_fails(backtest(&named, &rates("2006Q2"), &Options::new(&["bond10"])), "does not forecast `bond10`");
}
