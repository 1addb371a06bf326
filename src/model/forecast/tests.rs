//! Paths against the closed forms of a VAR with known estimates.

use super::*;
use crate::backtest::{Options, backtest};
use crate::data::{Frame, Period, Series, dataset};
use crate::density::Density;
use crate::model::{Model, Predictive};
use crate::numeric::{Matrix, Vector};
use crate::{Result, Stream, numeric, runtime};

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

/// The mean and covariance of six periods of that VAR, from its own least squares and the recursion for covariances.
fn stacked() -> (Vector, Matrix) {
    let data = rates("2006Q2");
    let values = Matrix::from_fn(22, 2, |t, i| data.get(NAMES[i]).unwrap().values()[t]);
    let (x, y) = (values.rows(0, 21).insert_column(0, 1.0), values.rows(1, 21));
    let b = (x.transpose() * &x).lu().solve(&(x.transpose() * y)).unwrap();
    let (errors, a) = (y - x * &b, b.rows(1, 2).transpose());
    let (mut mean, mut covariance) = (Vector::zeros(12), Matrix::zeros(12, 12));
    let (mut level, mut variance) = (values.row(21).transpose(), Matrix::zeros(2, 2));
    for h in 0..6 {
        level = b.row(0).transpose() + &a * level;
        variance = &a * variance * a.transpose() + errors.transpose() * &errors / 18.0;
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
