//! The discounted regression on simulated data with known parameters.

use super::*;
use crate::Stream;
use crate::backtest::{Options, backtest};
use crate::data::Series;
use crate::density::{Density, Kind};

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

fn frame(start: &str, columns: &[&[f64]]) -> Frame {
    let series = |values: &&[f64]| Series::new(start.parse().unwrap(), values.to_vec()).unwrap();
    Frame::new(["y", "x"].into_iter().zip(columns.iter().map(series))).unwrap()
}

fn density(model: &Model, options: Discounting, data: &Frame, horizon: usize) -> Density {
    model.discounted(options).unwrap().fit(data, 1).unwrap().forecast(horizon).unwrap().density("y", horizon).unwrap()
}

#[test]
fn a_series_that_is_fitted_exactly_is_continued() {
    const PATTERN: [f64; 12] = [3.0, 1.0, 4.0, 1.0, 5.0, 9.0, 100.0, 6.0, 5.0, 3.0, 5.0, 8.0];
    let line: fn(f64) -> f64 = |t| 1e3 + 0.1 * t;
    let both = |t: f64| 0.3 * t + PATTERN[t as usize % 12];
    let ar = |lags| Model::ar("y", lags).unwrap();
    let changes = |lags| ar(lags).differenced(&["y"]).unwrap();
    let seasonal = |model: Model| model.seasonal().unwrap();
    let cases = [
        (line, vec![ar(1), ar(12), changes(2), seasonal(ar(2))], true),
        (line, vec![changes(1), changes(12)], false),
        (|_| 4.25, vec![ar(1), changes(12), seasonal(ar(1))], true),
        (|_| 0.0, vec![ar(1), changes(0)], false),
        (|t| PATTERN[t as usize % 12], vec![seasonal(ar(1)), seasonal(ar(12)), seasonal(changes(1))], true),
        (|t| PATTERN[t as usize % 12], vec![seasonal(changes(1))], false),
        (both, vec![seasonal(ar(1)), seasonal(changes(2))], true),
    ];
    for (truth, models, constant) in cases {
        let data = frame("2000-01", &[&(0..65).map(|t| truth(f64::from(t))).collect::<Vec<_>>()]);
        for (model, (horizon, updating)) in models.iter().flat_map(|model| [(model, (1, false)), (model, (14, true))]) {
            let density = density(model, Discounting { constant, updating, ..Discounting::new(0.9) }, &data, horizon);
            let miss = density.mean().unwrap() - truth(64.0 + horizon as f64);
            assert!(
                miss.abs() < 3.0 * density.sd() && density.sd() < 1e-4,
                "{}: {miss}, {}",
                model.name(),
                density.sd()
            );
        }
    }
}

#[test]
fn a_trending_predictor_that_lacks_its_last_values_goes_on() {
    // y follows the growth of x, whose last values a median would put far back.
    let (mut stream, mut x) = (Stream::new(1, "ragged"), vec![100.0, 101.0]);
    (2..200).for_each(|t| x.push(x[t - 1] + 1.0 + 0.3 * stream.normal()));
    let y: Vec<f64> = (0..200).map(|t| x[t.max(2) - 1] - x[t.max(2) - 2] + 0.1 * stream.normal()).collect();
    let model = Model::ardl("y", 1, &["x"], 2).unwrap();
    for known in [199, 197] {
        let median = density(&model, Discounting::new(0.95), &frame("1900Q1", &[&y, &x[..known]]), 1).mean().unwrap();
        assert!((median - 1.0).abs() < 0.1, "{median}");
    }
}

#[test]
fn updating_stays_close_to_a_full_estimate_and_a_backtest_repeats_a_fit() {
    let (mut y, x) = simulate(130, |t| if t < 100 { 0.5 } else { 1.0 });
    let (data, start) = (frame("1950Q1", &[&y, &x[..125]]), "1950Q1".parse::<Period>().unwrap());
    // The limit for outliers is not updated, and so would differ once the scale has doubled.
    let (full, ardl) =
        (Discounting { outliers: 0.0, ..Discounting::new(0.9) }, Model::ardl("y", 2, &["x"], 1).unwrap());
    let updating = Discounting { updating: true, ..full };
    for origin in (100..130).step_by(3) {
        let known = data.between(start, start + origin);
        let [exact, updated] = [full, updating].map(|options| density(&ardl, options, &known, 2));
        assert!(
            (updated.mean().unwrap() - exact.mean().unwrap()).abs() < 0.15 * exact.sd(),
            "{origin}: {exact:?} {updated:?}"
        );
        assert!((updated.sd() / exact.sd() - 1.0).abs() < 0.1, "{origin}: {}", updated.sd() / exact.sd());
    }

    y[103] = f64::NAN;
    let (data, mut options) = (frame("1950Q1", &[&y, &x[..125]]), Options::new(&["y"]));
    (options.first_origin, options.horizons) = (Some(start + 20), vec![1, 3]);
    let dated = ardl.seasonal().unwrap().dummy(start + 107, start + 108).unwrap();
    for model in [ardl.rolling(30).unwrap(), dated, ardl.excluding(start + 110, start + 111).unwrap()] {
        let record = backtest(&[model.discounted(updating).unwrap().named("m").unwrap()], &data, &options).unwrap();
        for origin in [30, 34, 35, 99, 106, 107, 112, 126].map(|t| start + t) {
            let fitted = density(&model, updating, &data.between(start, origin), 3);
            let recorded = record.density("m", 3, origin + 3).unwrap();
            assert_eq!(fitted.log_pdf(2.0), recorded.log_pdf(&[2.0]).unwrap(), "{} at {origin}", model.name());
        }
    }
}
