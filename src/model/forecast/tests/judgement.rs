//! Tilting, shifts, floors and arithmetic, against the closed forms of normal paths.

use super::*;
use crate::model::{Aim, Wanted};
use crate::numeric::normal;
use crate::runtime::capture_warnings;

fn aim(variable: &str, wanted: Wanted, values: &[f64]) -> Aim {
    Aim { variable: variable.to_owned(), wanted, values: path(values) }
}

fn below(high: f64) -> Wanted {
    Wanted::Probability { low: f64::NEG_INFINITY, high }
}

fn heavy_tailed() -> Forecast {
    let model = Model::custom_of("t", "bond10", |_, horizon| Density::student(5.0, 0.3 * (horizon as f64).sqrt(), 4.0));
    model.unwrap().fit(&rates("2006Q2"), 1).unwrap().forecast(6).unwrap()
}

#[test]
fn a_tilted_normal_moves_by_the_regression_on_the_aims() {
    let (mean, covariance) = stacked();
    let (rows, aims) = ([0, 5], Vector::from_vec(vec![mean[0] + 0.2, mean[5] - 0.3]));
    let gain =
        covariance.select_columns(&rows) * covariance.select_columns(&rows).select_rows(&rows).try_inverse().unwrap();
    let moved = &mean + gain * (&aims - mean.select_rows(&rows));
    let both = [aim("tbill", Wanted::Mean, &[aims[0]]), aim("bond10", Wanted::Mean, &[f64::NAN, f64::NAN, aims[1]])];
    let tilted = forecast().tilted_to(&both).unwrap();
    for row in 0..12 {
        assert_normal(tilted.density(NAMES[row % 2], 1 + row / 2).unwrap(), moved[row], covariance[(row, row)]);
    }
    for sd in [0.1, 0.6] {
        let (tilted, slope) = (
            forecast().tilted_to(&[aim("tbill", Wanted::Sd, &[sd])]).unwrap(),
            covariance[(7, 0)] / covariance[(0, 0)],
        );
        let variance = covariance[(7, 7)] + slope * slope * (sd * sd - covariance[(0, 0)]);
        assert_normal(tilted.density("bond10", 4).unwrap(), mean[7], variance);
    }
}

#[test]
fn tilting_a_pool_reweights_its_members() {
    let models = [plug_in().named("long").unwrap(), plug_in().rolling(14).unwrap().named("short").unwrap()];
    let pool = pooled(&record(&models), Pool::Linear, |_| vec![0.5, 0.5]).forecast("pool", None).unwrap();
    // exp(λ y) with λ = 2 moves each member by λ × its covariances, and multiplies its weight by E exp(λ y).
    let members = [21, 14].map(stacked_on);
    let weights = members.each_ref().map(|(mean, covariance)| (2.0 * mean[1] + 2.0 * covariance[(1, 1)]).exp());
    let mean_at = |row: usize| {
        let means = members
            .iter()
            .zip(weights)
            .map(|((mean, covariance), weight)| weight * (mean[row] + 2.0 * covariance[(row, 1)]));
        means.sum::<f64>() / (weights[0] + weights[1])
    };
    let tilted = pool.tilted_to(&[aim("bond10", Wanted::Mean, &[mean_at(1)])]).unwrap();
    assert!((tilted.density("bond10", 3).unwrap().mean().unwrap() - mean_at(5)).abs() < 1e-8);
}

#[test]
fn heavy_tails_meet_their_aims_in_the_densities_and_the_paths() {
    let tilted = heavy_tailed()
        .tilted_to(&[aim("bond10", Wanted::Mean, &[5.3, 5.6]), aim("bond10", Wanted::Sd, &[0.2])])
        .unwrap();
    let (first, sample) = (tilted.density("bond10", 1).unwrap(), tilted.sample(10_000, &mut stream()).unwrap());
    assert!((first.mean().unwrap() - 5.3).abs() < 1e-9 && (first.sd() - 0.2).abs() < 0.002);
    assert!((crate::numeric::mean(&column(&tilted, &sample, 0, 2)) - 5.6).abs() < 0.02);
    assert!(distance(&tilted.density("bond10", 5).unwrap(), column(&tilted, &sample, 0, 5)) < 0.016);
}

#[test]
fn ranges_get_their_probabilities_and_the_rest_follows() {
    let ((mean, covariance), sd) = (stacked(), stacked().1[(0, 0)].sqrt());
    let tilted = forecast()
        .tilted_to(&[aim("tbill", below(mean[0]), &[0.8]), aim("tbill", below(mean[0] - sd), &[0.3])])
        .unwrap();
    let first = tilted.density("tbill", 1).unwrap();
    assert!((first.cdf(mean[0]) - 0.8).abs() < 1e-6 && (first.cdf(mean[0] - sd) - 0.3).abs() < 1e-6);
    assert!((first.cdf(mean[0] + sd) - (0.8 + 0.4 * (normal::cdf(1.0) - 0.5))).abs() < 1e-3);
    // Each range keeps its truncated normal, whose mean is known.
    let (centre, side, tail) = (normal::pdf(0.0), normal::pdf(1.0), normal::cdf(-1.0));
    let shift = sd * (-0.3 * side / tail + 0.5 * (side - centre) / (0.5 - tail) + 0.4 * centre);
    let later = mean[6] + covariance[(6, 0)] / covariance[(0, 0)] * shift;
    assert!((tilted.density("tbill", 4).unwrap().mean().unwrap() - later).abs() < 2e-3 * sd);
    assert!(distance(&first, column(&tilted, &tilted.sample(10_000, &mut stream()).unwrap(), 0, 1)) < 0.016);
}

#[test]
fn distant_aims_are_warned_of_and_impossible_ones_refused() {
    let ((mean, covariance), floored) = (stacked(), forecast().clamped(&[("tbill", (5.0, f64::INFINITY))]).unwrap());
    let warnings = |sds: f64| {
        capture_warnings(|| {
            forecast().tilted_to(&[aim("tbill", Wanted::Mean, &[mean[0] + sds * covariance[(0, 0)].sqrt()])]).unwrap()
        })
        .1
    };
    assert!(warnings(1.5).is_empty() && warnings(4.0)[0].contains("few paths carry"));
    assert_fails(floored.tilted_to(&[aim("tbill", Wanted::Mean, &[4.9])]), "cannot be met");
    assert_fails(floored.tilted_to(&[aim("tbill", below(4.9), &[0.1])]), "cannot be met");
    assert_fails(
        floored.tilted_to(&[aim("tbill", below(5.1), &[0.6]), aim("tbill", below(5.2), &[0.5])]),
        "cannot be met",
    );
    let held = forecast().given(&[("tbill", path(&[5.0]))]).unwrap();
    assert_fails(held.tilted_to(&[aim("tbill", Wanted::Mean, &[5.1])]), "is an assumption");
    assert_fails(floored.given(&[("tbill", path(&[4.0]))]), "below its floor");
}

#[test]
fn a_floor_leaves_a_mass_in_yearly_means() {
    let floor = forecast().density("tbill", 4).unwrap().quantile(0.5).unwrap();
    let floored = forecast().clamped(&[("tbill", (floor, f64::INFINITY))]).unwrap();
    let paths = forecast().sample(40_000, &mut stream()).unwrap().remove(0);
    let means: Vec<f64> =
        paths.chunks(6).map(|path| path[2..].iter().map(|x| x.max(floor)).sum::<f64>() / 4.0).collect();
    let yearly = floored.annual().unwrap().density("tbill", 2).unwrap();
    let on_floor = means.iter().filter(|mean| **mean < floor + 1e-12).count() as f64 / 40_000.0;
    assert!(on_floor > 0.1 && (yearly.masses()[0].log_probability.exp() - on_floor).abs() < 0.012, "{on_floor}");
    assert!(distance(&yearly, means) < 0.012 && yearly.cdf(floor - 1e-9) == 0.0);

    let changes = paths.chunks(6).map(|path| path[4].max(floor) - path[3].max(floor)).collect();
    assert!(distance(&floored.diff(&["tbill"], 1).unwrap().density("tbill", 5).unwrap(), changes) < 0.012);
}

#[test]
fn arithmetic_and_exp_reach_the_paths_and_the_data() {
    let (mean, covariance) = stacked();
    let levels = forecast().affine(&[("tbill".to_owned(), 1.0, -0.5)]).unwrap().exp(&["tbill"]).unwrap();
    let expected = |row: usize| (1.0 - 0.5 * mean[row] + covariance[(row, row)] / 8.0).exp();
    assert!((levels.density("tbill", 6).unwrap().mean().unwrap() - expected(10)).abs() < 1e-9);
    let last = (1.0 - 0.5 * rates("2006Q2").get("tbill").unwrap().at(date("2006Q2"))).exp();
    let change = levels.diff(&["tbill"], 1).unwrap().density("tbill", 1).unwrap();
    assert!((change.mean().unwrap() - (expected(0) - last)).abs() < 1e-9);
    let values = [(1.0 - 0.5 * mean[0] - 0.1).exp(), mean[1] + 0.2];
    let original = forecast().joint(1).unwrap().log_pdf(&[mean[0] + 0.2, mean[1] + 0.2]).unwrap();
    assert!((levels.joint(1).unwrap().log_pdf(&values).unwrap() - (original - (0.5 * values[0]).ln())).abs() < 1e-6);

    let (direct, through) =
        (forecast().given(&[("tbill", path(&[5.0]))]), levels.given(&[("tbill", path(&[(-1.5_f64).exp()]))]));
    let direct = direct.unwrap().density("bond10", 3).unwrap();
    assert_normal(through.unwrap().density("bond10", 3).unwrap(), direct.mean().unwrap(), direct.sd().powi(2));
    let compounded = forecast().compounded(&["tbill"]).unwrap().density("tbill", 2).unwrap();
    assert!((compounded.quantile(0.5).unwrap() - 100.0 * (mean[2] / 100.0).exp_m1()).abs() < 1e-9);
}

#[test]
fn a_shift_moves_its_own_dates_alone() {
    let ((mean, covariance), shifted) = (stacked(), forecast().shifted(&[("tbill", path(&[f64::NAN, 0.4]))]).unwrap());
    assert_normal(shifted.density("tbill", 2).unwrap(), mean[2] + 0.4, covariance[(2, 2)]);
    assert_normal(shifted.density("tbill", 3).unwrap(), mean[4], covariance[(4, 4)]);
    let variance = covariance[(4, 4)] + covariance[(2, 2)] - 2.0 * covariance[(4, 2)];
    assert_normal(shifted.diff(&["tbill"], 1).unwrap().density("tbill", 3).unwrap(), mean[4] - mean[2] - 0.4, variance);
}

#[test]
fn a_new_mean_moves_the_body_of_a_scale_mixture_and_not_its_tail() {
    // Five changes leave the walk's scale so uncertain that a few draws are many times wider than the rest.
    let data = rates("2006Q2").between(date("2005Q1"), date("2006Q2"));
    let forecast = Model::random_walk("tbill").draws(300).unwrap().fit(&data, 1).unwrap().forecast(2).unwrap();
    let before = forecast.density("tbill", 1).unwrap();
    for distance in [0.7, 2.0] {
        let mean = before.mean().unwrap() + distance * before.sd();
        let after = forecast.tilted_to(&[aim("tbill", Wanted::Mean, &[mean])]).unwrap().density("tbill", 1).unwrap();
        assert!((after.mean().unwrap() - mean).abs() < 1e-6 && (after.sd() / before.sd() - 1.0).abs() < 0.15);
        assert!((after.quantile(0.5).unwrap() - mean).abs() < 0.3 * before.sd());
    }
}

#[test]
fn an_assumed_value_on_a_bound_counts_as_below_it() {
    let held = forecast().given(&[("tbill", path(&[5.0]))]).unwrap();
    let chance = |bounds: (f64, f64)| {
        let event =
            crate::model::PathEvent { variable: "tbill".into(), bounds, horizons: Some(vec![1]), in_a_row: None };
        held.probability(&[event], &mut stream()).unwrap()
    };
    assert_eq!([chance((f64::NEG_INFINITY, 5.0)), chance((5.0, f64::INFINITY))], [1.0, 0.0]);
}
