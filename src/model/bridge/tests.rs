//! Bridge and MIDAS regressions against least squares, and against simulated economies whose laws are known.

use super::{Aggregate, BridgeOptions, MidasOptions};
use crate::Stream;
use crate::data::{Frame, Period, Series};
use crate::density::Density;
use crate::model::Model;
use crate::numeric::{Matrix, Vector, mean};
use crate::runtime::capture_warnings;

fn date(text: &str) -> Period {
    text.parse().unwrap()
}

fn autoregression(label: &str, persistence: f64, count: usize) -> Vec<f64> {
    let (mut stream, mut value) = (Stream::new(1, label), 0.0);
    let mut next = || {
        value = persistence * value + stream.normal();
        value
    };
    (0..count).map(|_| next()).collect()
}

/// A monthly AR(1) `x` with coefficient 0.5, and y = 1 + Σ weights × x + 0.5 e, with the weights latest first. `y` has
/// `quarters` values, and `x` runs `months` further.
fn economy(weights: &[f64], quarters: usize, months: usize) -> (Vec<f64>, Vec<f64>) {
    let (mut x, noise) = (autoregression("x", 0.5, 3 * quarters + 12), autoregression("e", 0.0, quarters));
    let sum = |t: usize| x[..3 * t + 3].iter().rev().zip(weights).map(|(x, weight)| x * weight).sum::<f64>();
    let y = (0..quarters).map(|t| 1.0 + sum(t) + 0.5 * noise[t]).collect();
    x.truncate(3 * quarters + months);
    (y, x)
}

fn frame(y: &[f64], indicators: &[(&str, &[f64])]) -> Frame {
    let monthly = indicators.iter().map(|(name, x)| (*name, Series::new(date("1000-01"), x.to_vec()).unwrap()));
    Frame::new([("y", Series::new(date("1000Q1"), y.to_vec()).unwrap())].into_iter().chain(monthly)).unwrap()
}

fn density(model: &Model, data: &Frame, horizon: usize) -> Density {
    model.fit(data, 1).unwrap().forecast(horizon).unwrap().density("y", horizon).unwrap()
}

fn both(indicators: &[&str]) -> [Model; 2] {
    [Model::bridge("y", indicators, &Default::default()), Model::midas("y", indicators, &Default::default())]
        .map(Result::unwrap)
}

#[test]
fn with_every_month_out_it_is_the_t_of_least_squares() {
    let (y, x) = economy(&[1.0, 0.5, 0.2], 40, 3);
    let bridge = BridgeOptions { aggregate: Some(Aggregate::Mean), shrink: false, ..Default::default() };
    let midas = MidasOptions { periods: 1, shrink: false, ..Default::default() };
    for (model, k) in [(Model::bridge("y", &["x"], &bridge), 3), (Model::midas("y", &["x"], &midas), 5)] {
        let regressor = |t: usize, j: usize| match j {
            0 => 1.0,
            1 => y[t - 1],
            _ if k == 3 => mean(&x[3 * t..3 * t + 3]),
            _ => x[3 * t + j - 2],
        };
        let (design, next) =
            (Matrix::from_fn(39, k, |i, j| regressor(i + 1, j)), Vector::from_fn(k, |j, _| regressor(40, j)));
        let (inverse, outcomes) =
            ((design.transpose() * &design).try_inverse().unwrap(), Vector::from_column_slice(&y[1..]));
        let coefficients = &inverse * design.transpose() * &outcomes;
        let (squares, df) = ((outcomes - design * &coefficients).norm_squared(), (39 - k) as f64);
        let scale = (squares / df * (1.0 + next.dot(&(inverse * &next)))).sqrt();
        let wanted = Density::student(next.dot(&coefficients), scale, df).unwrap();
        let got = density(&model.unwrap(), &frame(&y, &[("x", &x)]), 1);
        assert!([-1.0, 2.0].iter().all(|&x| (got.log_pdf(x) - wanted.log_pdf(x)).abs() < 1e-8));
    }
}

#[test]
fn months_that_are_not_out_add_their_variance_at_every_horizon() {
    for weights in [&[1.0, 1.0, 1.0][..], &[0.4, 0.8, 1.2, 0.8, 0.4]] {
        for months in 0..=3 {
            let (y, x) = economy(weights, 1500, months);
            for (model, horizon) in both(&["x"]).iter().flat_map(|model| [(model, 1), (model, 3)]) {
                let end = 3 * (1500 + horizon);
                // The effect on y of the surprise in one month, and of the last month that is out.
                let effect = |at: usize| {
                    let later = weights.iter().enumerate().filter(|(j, _)| end - 1 - j >= at);
                    later.map(|(j, weight)| weight * 0.5_f64.powi((end - 1 - j - at) as i32)).sum::<f64>()
                };
                let earlier = weights.iter().enumerate().filter(|(j, _)| end - j < x.len());
                let wanted_mean =
                    1.0 + effect(x.len() - 1) * x[x.len() - 1] + earlier.map(|(j, w)| w * x[end - 1 - j]).sum::<f64>();
                let wanted_sd = (0.25 + (x.len()..end).map(|at| effect(at).powi(2)).sum::<f64>()).sqrt();
                let got = density(model, &frame(&y, &[("x", &x)]), horizon);
                let case = format!("{} {weights:?}, {months} months, horizon {horizon}", model.name());
                assert!((got.sd() / wanted_sd - 1.0).abs() < 0.05, "{case}: sd {} for {wanted_sd}", got.sd());
                assert!((got.mean().unwrap() - wanted_mean).abs() < 0.12 * wanted_sd, "{case}: {:?}", got.mean());
            }
        }
    }
}

#[test]
fn paths_share_the_months_that_two_quarters_have_in_common() {
    let (y, x) = economy(&[0.4, 0.8, 1.2, 0.8, 0.4], 1500, 0);
    let fit = both(&["x"])[0].fit(&frame(&y, &[("x", &x)]), 1).unwrap();
    let loading = fit.fitted.path(0, 2).unwrap().loading;
    // y(1) loads 1.7, 1 and 0.4 on its months' surprises, and y(2) loads 0.6125, 1.225 and 1.65 on them.
    let second = 0.25 + [0.6125_f64, 1.225, 1.65, 1.7, 1.0, 0.4].iter().map(|x| x * x).sum::<f64>();
    let wanted = (1.7 * 0.6125 + 1.225 + 0.4 * 1.65) / ((0.25 + 1.7 * 1.7 + 1.0 + 0.16) * second).sqrt();
    let got = loading.row(0).dot(&loading.row(1)) / (loading.row(0).norm() * loading.row(1).norm());
    assert!((got - wanted).abs() < 0.03, "{got} for {wanted}");
}

#[test]
fn an_indicator_that_is_out_tells_of_a_like_one_that_is_not() {
    let (y, x) = economy(&[1.0, 1.0, 1.0], 400, 3);
    let noise = autoregression("twin", 0.5, x.len());
    let twin: Vec<f64> = x.iter().zip(noise).map(|(x, noise)| x + 0.2 * noise).collect();
    let sd = |months: usize| {
        density(&both(&["x", "twin"])[0], &frame(&y, &[("x", &x[..1200]), ("twin", &twin[..1200 + months])]), 1).sd()
    };
    // Surprises load 1.75, 1.5 and 1, and the twin leaves 0.04 / 1.04 of their variance.
    let wanted = |share: f64| (0.25 + share * (1.75 * 1.75 + 2.25 + 1.0)).sqrt();
    assert!((sd(0) / wanted(1.0) - 1.0).abs() < 0.08 && (sd(3) / wanted(0.04 / 1.04) - 1.0).abs() < 0.1);
}

#[test]
fn an_absent_or_broken_indicator_costs_only_itself() {
    let (y, x) = economy(&[1.0, 1.0, 1.0], 80, 2);
    let other = autoregression("other", 0.3, x.len());
    let stub: Vec<f64> =
        other.iter().enumerate().map(|(t, x)| if t + 8 < other.len() { f64::NAN } else { *x }).collect();
    for (alone, with) in both(&["x"]).iter().zip(both(&["x", "z"])) {
        let wanted = density(alone, &frame(&y, &[("x", &x)]), 1);
        for broken in [&[][..], &stub, &[3.0; 242], &other[..200]] {
            let (got, warnings) = capture_warnings(|| density(&with, &frame(&y, &[("x", &x), ("z", broken)]), 1));
            assert_eq!(got.log_pdf(1.0), wanted.log_pdf(1.0));
            assert!(warnings.len() == 1 && warnings[0].contains("`z` is left out"));
        }
        let slipped = [&x[..241], &[1000.0]].concat();
        let with_x = |x: &[f64]| density(&with, &frame(&y, &[("x", x), ("z", &other)]), 1).log_pdf(1.0);
        let (got, warnings) = capture_warnings(|| with_x(&slipped));
        assert!(got == with_x(&x[..241]) && warnings[0].contains("fault in the data"));
    }
}

#[test]
fn a_collapse_is_read_as_one_and_does_not_rule_later_estimates() {
    let (mut y, mut x) = economy(&[1.0, 1.0, 1.0], 120, 3);
    let mut z = autoregression("z", 0.0, x.len());
    let calm = frame(&y, &[("x", &x), ("z", &z)]);
    // The target falls by half of what the indicator says.
    (x[300], z[300], y[100]) = (x[300] - 100.0, -50.0, y[100] - 50.0);
    for model in both(&["x", "z"]) {
        let during = density(&model, &frame(&y[..100], &[("x", &x[..303]), ("z", &z[..303])]), 1);
        assert!((during.mean().unwrap() + 100.0).abs() < 20.0, "{:?}", during.mean());
        let (after, wanted) = (density(&model, &frame(&y, &[("x", &x), ("z", &z)]), 1), density(&model, &calm, 1));
        assert!((after.mean().unwrap() - wanted.mean().unwrap()).abs() < 0.6 && after.sd() < 2.0 * wanted.sd());
    }
}

#[test]
fn weekly_and_daily_indicators_narrow_a_monthly_nowcast_as_they_come_out() {
    let (first, noise) = (date("2000-01"), autoregression("e", 0.0, 200));
    let daily = Series::new(date("2000-01-01"), autoregression("x", 0.9, 6200)).unwrap();
    let means = daily.at_frequency(first.frequency()).unwrap();
    let y = (0..200).map(|t| means.at(first + t as i64) + 0.1 * noise[t]).collect();
    let y = Series::new(first, y).unwrap();
    let fridays = crate::data::Frequency::Weekly(4);
    let weekly =
        Series::new(daily.start().last_at(fridays), daily.values().chunks_exact(7).map(mean).collect()).unwrap();
    for x in [daily, weekly] {
        let sd = |day: &str| {
            density(&both(&["x"])[0], &Frame::new([("y", y.clone()), ("x", x.until(date(day)))]).unwrap(), 1).sd()
        };
        let sds = ["2016-08-31", "2016-09-16", "2016-09-30"].map(sd);
        assert!(sds[0] > 1.3 * sds[1] && sds[1] > 1.3 * sds[2], "{sds:?}");
    }
}
