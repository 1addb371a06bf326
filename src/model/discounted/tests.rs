//! The discounted regression on simulated data with known parameters.

use super::*;
use crate::Stream;
use crate::data::Series;
use crate::density::Kind;

/// y(t) = 1 + 0.6 y(t-1) + 0.3 x(t-1) + scale(t) × t(4), with x standard normal.
fn simulate(n: usize, scale: impl Fn(usize) -> f64) -> (Vec<f64>, Vec<f64>) {
    let mut stream = Stream::new(1, "discounted");
    let (mut y, mut x) = (vec![2.5], vec![0.0]);
    for t in 1..n {
        y.push(1.0 + 0.6 * y[t - 1] + 0.3 * x[t - 1] + scale(t) * stream.normal() * stream.student_factor(4.0));
        x.push(stream.normal());
    }
    (y, x)
}

fn forecast(y: &[f64], x: &[f64], horizon: usize, outliers: f64) -> (f64, f64) {
    let series = |values: &[f64]| Series::new("1000Q1".parse().unwrap(), values.to_vec()).unwrap();
    let data = Frame::new([("y", series(y)), ("x", series(x))]).unwrap();
    let model =
        Model::ardl("y", 1, &["x"], 1).unwrap().discounted(Discounting { outliers, ..Discounting::new(0.98) }).unwrap();
    let density = model.fit(&data, 1).unwrap().forecast(horizon).unwrap().density("y", horizon).unwrap();
    let Kind::Student(law) = density.kind() else { panic!("not a t") };
    (law.location, law.scale)
}

#[test]
fn it_recovers_the_mean_and_follows_a_change_of_scale() {
    for (before, after) in [(0.5, 0.5), (1.5, 0.5), (0.3, 0.9)] {
        let (y, x) = simulate(3000, |t| if t < 2700 { before } else { after });
        // These shocks are all part of the process, so none is to be treated as a passing outlier.
        let (location, scale) = forecast(&y, &x, 1, 0.0);
        assert!((location - (1.0 + 0.6 * y[2999] + 0.3 * x[2999])).abs() < 0.08, "{location}");
        assert!((scale / after - 1.0).abs() < 0.2, "{scale} for {after}");
    }
}

#[test]
fn a_wild_last_value_is_not_extrapolated() {
    let (mut y, x) = simulate(300, |_| 0.5);
    y[299] = -40.0;
    assert!((forecast(&y, &x, 1, 3.0).0 - 2.5).abs() < 1.5);
}

#[test]
fn units_and_level_do_not_matter_and_an_empty_predictor_is_ignored() {
    let (y, x) = simulate(200, |_| 0.5);
    let (location, scale) = forecast(&y, &x, 3, 3.0);
    let moved: Vec<f64> = y.iter().map(|y| 1e9 + 10.0 * y).collect();
    let (far, wide) = forecast(&moved, &x.iter().map(|x| x * 1e-4).collect::<Vec<_>>(), 3, 3.0);
    assert!(((far - 1e9) / 10.0 - location).abs() < 1e-6 && (wide / 10.0 - scale).abs() < 1e-6);
    assert_eq!(forecast(&y, &[], 1, 3.0), forecast(&y, &[7.0; 200], 1, 3.0));
}
