//! The samplers against data simulated from known parameters.

use super::components::{Components, DIFFUSE};
use super::equation::ScaledEquation;
use super::shocks::{DEGREES, LEVEL_VARIANCE, LOG_SQUARE, PERSISTENCE_SHAPES, STEP_VARIANCE, ShockOutlook, Shocks};
use super::*;
use crate::Stream;
use crate::data::{Period, Table};
use crate::numeric::chain::assert_uniform_ranks;
use crate::numeric::{self, Matrix, Vector, normal};

fn first() -> Period {
    "1800Q1".parse().unwrap()
}

fn frame(columns: Vec<Vec<f64>>) -> Frame {
    Frame::new(["a", "b"].into_iter().zip(columns.into_iter().map(|values| Series::unchecked(first(), values))))
        .unwrap()
}

fn quickly(model: Result<Model>, data: &Frame) -> Fit {
    model.unwrap().with_chain(Some(1_200), Some(200)).unwrap().fit(data, 1).unwrap()
}

fn coefficient(table: &Table, row: usize, equation: usize) -> f64 {
    table.rows[row][1 + 2 * equation].number().unwrap()
}

/// The number that follows these words in a summary's notes.
fn noted(table: &Table, words: &str) -> f64 {
    table
        .notes
        .join(" ")
        .split(words)
        .nth(1)
        .unwrap()
        .split([' ', ';'])
        .next()
        .unwrap()
        .trim_end_matches('.')
        .parse()
        .unwrap()
}

/// The root mean square of the log of estimated over true values.
fn log_error(estimate: &Series, truth: impl Fn(usize) -> f64) -> f64 {
    let errors = estimate.observations().map(|(date, value)| (value / truth((date - first()) as usize)).ln().powi(2));
    numeric::mean(&errors.collect::<Vec<_>>()).sqrt()
}

#[test]
fn the_mixture_is_the_law_of_a_log_squared_normal() {
    for x in (-40..12).map(|i| f64::from(i) / 4.0) {
        let mixture: f64 = LOG_SQUARE
            .iter()
            .map(|(weight, mean, variance)| weight * normal::pdf((x - mean) / variance.sqrt()) / variance.sqrt())
            .sum();
        assert!((mixture - normal::pdf((x / 2.0).exp()) * (x / 2.0).exp()).abs() < 6e-4);
    }
}

#[test]
fn the_sampler_is_calibrated() {
    let ranks = |index: u64| {
        let mut stream = Stream::new(index, "calibration");
        let (up, down) = (stream.gamma(PERSISTENCE_SHAPES.0), stream.gamma(PERSISTENCE_SHAPES.1));
        let (mean, persistence) = (LEVEL_VARIANCE.sqrt() * stream.normal(), (up - down) / (up + down));
        let step = STEP_VARIANCE.sqrt() * stream.normal().abs();
        let log_variance = mean + step / (1.0 - persistence * persistence).sqrt() * stream.normal();
        let mut truth =
            ShockOutlook { log_variance, mean, persistence, step, df: DEGREES[stream.index(DEGREES.len())] };
        let (slope, mut columns) = (stream.normal(), stream.normal_matrix(24, 2));
        (0..24).for_each(|t| {
            columns[(t, 1)] = slope * columns[(t, 0)] + truth.advance(&mut stream).0.sqrt() * columns[(t, 1)]
        });
        // Four periods are left out, as by `excluding`.
        let equation = ScaledEquation {
            columns: columns.remove_rows(8, 4),
            periods: (0..8).chain(12..24).collect(),
            prior_rows: Matrix::zeros(0, 2),
        };
        let shocks = Shocks::new(Variance::Stationary, Tails::Student(None), 24);
        let draws = equation.sample(shocks, Chain::new(1_000, 100).unwrap(), 9, stream.branch(0)).unwrap().draws;
        let mut quantities = |slope: f64, law: &ShockOutlook| {
            [slope, law.log_variance, law.mean, law.persistence, law.step, law.df + 0.5 * stream.uniform()]
        };
        (quantities(slope, &truth), draws.iter().map(|(slope, law)| quantities(slope[0], law)).collect())
    };
    assert_uniform_ranks((0..400).map(ranks));
}

#[test]
fn the_trends_sampler_is_calibrated() {
    let ranks = |index: u64| {
        let mut stream = Stream::new(index, "calibration");
        let mut walk = || ShockOutlook {
            log_variance: LEVEL_VARIANCE.sqrt() * stream.normal(),
            mean: 0.0,
            persistence: 1.0,
            step: 0.3,
            df: f64::INFINITY,
        };
        let (mut steps, mut noise, mut trend) = (walk(), walk(), DIFFUSE.sqrt() * stream.normal());
        let mut values = vec![trend + (noise.log_variance / 2.0).exp() * stream.normal()];
        for _ in 1..16 {
            trend += steps.advance(&mut stream).0.sqrt() * stream.normal();
            values.push(trend + noise.advance(&mut stream).0.sqrt() * stream.normal());
        }
        values[5] = f64::NAN;
        let mut components = Components::new(&values, 0.3, Tails::Normal);
        components.draw_trend(&mut stream);
        let mut draw = |_| {
            (0..40).for_each(|_| components.sweep(&mut stream));
            [components.trend.values[15], components.steps.outlook.log_variance, components.noise.outlook.log_variance]
        };
        ([trend, steps.log_variance, noise.log_variance], (0..10).map(&mut draw).collect::<Vec<_>>().split_off(1))
    };
    assert_uniform_ranks((0..400).map(ranks));
}

#[test]
fn an_autoregressions_volatility_is_recovered() {
    let (mut stream, mut y, mut logs) = (Stream::new(1, "volatility"), vec![0.0; 1_000], vec![0.0; 1_000]);
    for t in 1..1_000 {
        logs[t] = 0.95 * logs[t - 1] + 0.35 * stream.normal();
        y[t] = 1.0 + 0.6 * y[t - 1] + 2.0 * (logs[t] / 2.0).exp() * stream.normal();
    }
    let fit = quickly(Model::ar("a", 1).unwrap().stochastic_volatility(), &frame(vec![y]));
    let table = fit.summary().unwrap();
    // Each bound is about three posterior standard deviations.
    assert!((coefficient(&table, 0, 0) - 1.0).abs() < 0.27 && (coefficient(&table, 1, 0) - 0.6).abs() < 0.075);
    assert!((noted(&table, "persistence ") - 0.95).abs() < 0.045 && (noted(&table, "steps of ") - 0.35).abs() < 0.13);
    assert!(log_error(fit.volatility().unwrap().get("a").unwrap(), |t| 2.0 * (logs[t] / 2.0).exp()) < 0.33);
}

#[test]
fn t_errors_are_recovered_and_shrug_off_an_outlier() {
    let (mut stream, mut y) = (Stream::new(1, "tails"), vec![0.0; 1_000]);
    (1..1_000).for_each(|t| y[t] = 0.6 * y[t - 1] + 2.0 * stream.normal() * stream.student_factor(4.0));
    y[500] = 300.0;
    let fit = quickly(Model::ar("a", 1).unwrap().student_errors(None), &frame(vec![y.clone()]));
    let table = fit.summary().unwrap();
    assert!((coefficient(&table, 1, 0) - 0.6).abs() < 0.06 && (3.0..=5.0).contains(&noted(&table, "t with ")));

    // Far in the tail the density is still the t's, where a mixture of a thousand normals would have died away.
    let model = Model::ar("a", 1).unwrap().excluding(first() + 500, first() + 500).unwrap().student_errors(Some(4.0));
    let density = quickly(model, &frame(vec![y.clone()])).forecast(1).unwrap().density("a", 1).unwrap();
    let truth = crate::density::Density::student(0.6 * y[999], 2.0, 4.0).unwrap();
    assert!([0.0, 5.0, 500.0].iter().all(|&x| (density.log_pdf(x) - truth.log_pdf(x)).abs() < 0.3));
}

#[test]
fn a_var_is_recovered_with_the_volatility_of_each_shock() {
    // `b` is foreign, so it comes first in the recursion. Its shocks triple halfway; those to `a` halve.
    let (mut stream, mut a, mut b) = (Stream::new(1, "system"), vec![0.0; 600], vec![0.0; 600]);
    let scales = |t: usize| if t < 300 { (2.0, 0.5) } else { (1.0, 1.5) };
    for t in 1..600 {
        let shock = scales(t).1 * stream.normal();
        b[t] = 2.0 + 0.8 * b[t - 1] + shock;
        a[t] = -1.0 + 0.3 * a[t - 1] + 0.5 * b[t - 1] - 0.7 * shock + scales(t).0 * stream.normal();
    }
    let options = BvarOptions {
        prior: crate::model::BvarPrior::NormalDiffuse,
        tightness: Some(1.0),
        foreign: vec!["b".into()],
        ..Default::default()
    };
    let fit = quickly(
        Model::bvar(&["a", "b"], 1, &options).unwrap().stochastic_volatility(),
        &frame(vec![a.clone(), b.clone()]),
    );
    let (table, volatility) = (fit.summary().unwrap(), fit.volatility().unwrap());
    for (row, equation, truth) in [(1, 0, 0.3), (2, 0, 0.5), (2, 1, 0.8)] {
        assert!((coefficient(&table, row, equation) - truth).abs() < 0.08);
    }
    assert_eq!(coefficient(&table, 1, 1), 0.0);
    assert!(
        log_error(volatility.get("a").unwrap(), |t| scales(t).0) < 0.15
            && log_error(volatility.get("b").unwrap(), |t| scales(t).1) < 0.2
    );

    let (forecast, expected) =
        (fit.forecast(1).unwrap(), Vector::from_vec(vec![-1.0 + 0.3 * a[599] + 0.5 * b[599], 2.0 + 0.8 * b[599]]));
    let given = forecast
        .given(&[("b", Series::unchecked(first() + 600, vec![expected[1] + 2.0]))])
        .unwrap()
        .density("a", 1)
        .unwrap();
    assert!((forecast.density("b", 1).unwrap().sd() / 1.5 - 1.0).abs() < 0.25);
    assert!((given.mean().unwrap() - (expected[0] - 1.4)).abs() < 0.4 && (given.sd() - 1.0).abs() < 0.4);
}

#[test]
fn with_constant_normal_errors_the_recursive_form_is_the_plain_var() {
    let data =
        crate::data::dataset("us_quarterly").unwrap().between("1960Q1".parse().unwrap(), "2007Q4".parse().unwrap());
    let changes: [fn(Model) -> Result<Model>; 2] =
        [|model| model.differenced(&["tbill"]), |model| model.rolling(150)?.direct()];
    for change in changes {
        let model = change(Model::var(&["tbill", "bond10"], 2).unwrap()).unwrap();
        let density = |model: Model| model.fit(&data, 1).unwrap().forecast(4).unwrap().density("bond10", 4).unwrap();
        let (sampled, exact) = (density(model.with_chain(None, None).unwrap()), density(model));
        assert!(
            (sampled.mean().unwrap() - exact.mean().unwrap()).abs() < 0.04 * exact.sd()
                && (sampled.sd() / exact.sd() - 1.0).abs() < 0.02
        );
    }
}

#[test]
fn a_trend_and_its_volatilities_are_recovered() {
    let (mut stream, mut trend) = (Stream::new(1, "trend"), vec![5.0; 500]);
    let scales = |t: usize| (1.0 - 0.8 * t as f64 / 500.0, 0.5 + t as f64 / 500.0);
    (1..500).for_each(|t| trend[t] = trend[t - 1] + scales(t).0 * stream.normal());
    let mut y: Vec<f64> = (0..500).map(|t| trend[t] + scales(t).1 * stream.normal()).collect();
    y[200..203].fill(1e3);
    let model = Model::ucsv("a", Some(0.1)).unwrap().excluding(first() + 200, first() + 202).unwrap();
    let fit = model.with_chain(Some(1_200), Some(200)).unwrap().fit(&frame(vec![y]), 1).unwrap();
    let (estimate, volatility) = (fit.trend().unwrap(), fit.volatility().unwrap());
    assert!(
        numeric::mean(&estimate.values().iter().zip(&trend).map(|(a, b)| (a - b).powi(2)).collect::<Vec<_>>()).sqrt()
            < 0.6
    );
    assert!(
        log_error(volatility.get("trend").unwrap(), |t| scales(t).0) < 0.3
            && log_error(volatility.get("noise").unwrap(), |t| scales(t).1) < 0.25
    );

    // Paths and densities agree: a change since the origin is the variable less its last value.
    let forecast = fit.forecast(4).unwrap();
    let (level, unchanged) =
        (forecast.density("a", 4).unwrap(), forecast.diff(&["a"], 4).unwrap().density("a", 4).unwrap());
    assert!((level.sd() - unchanged.sd()).abs() < 1e-9 && (level.sd() / 1.65 - 1.0).abs() < 0.45);
}

#[test]
fn a_trends_forecast_starts_from_excluded_dates_that_its_volatilities_ignore() {
    let (mut stream, mut level) = (Stream::new(1, "excluded"), 0.0);
    let mut value = |_| {
        level += 0.5 * stream.normal();
        level + 0.5 * stream.normal()
    };
    let calm: Vec<f64> = (0..80).map(&mut value).collect();
    let shifted: Vec<f64> = (0..80).map(|t| calm[t] + if t >= 72 { 10.0 } else { 0.0 }).collect();
    let model = Model::ucsv("a", Some(0.05)).unwrap().excluding(first() + 72, first() + 79).unwrap();
    let model = model.with_chain(Some(400), Some(200)).unwrap().draws(200).unwrap();
    let fits = [calm, shifted].map(|y| model.fit(&frame(vec![y]), 1).unwrap());
    let [before, after] = fits.each_ref().map(|fit| fit.forecast(1).unwrap().density("a", 1).unwrap());
    // With steps and noise of one size the gain is 0.62, so eight periods leave nothing of the old level.
    assert!((after.mean().unwrap() - before.mean().unwrap() - 10.0).abs() < 0.3);
    assert!((after.sd() / before.sd() - 1.0).abs() < 0.1 && after.sd() < 1.2, "{}", after.sd());
    let [before, after] = fits.map(|fit| fit.volatility().unwrap().get("noise").unwrap().values().to_vec());
    assert_eq!(before, after);
}

#[test]
fn models_that_cannot_take_these_errors_say_so() {
    let refusal = |model: Result<Model>| model.unwrap().stochastic_volatility().err().unwrap().to_string();
    assert!(refusal(Model::ardl("a", 1, &["b"], 1)).contains("AR, VAR and BVAR"));
    assert!(refusal(Model::ar("a", 1).unwrap().lags_by_bic()).contains("`bic`"));
}
