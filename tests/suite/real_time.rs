//! Nothing made at an origin may depend on what came out later.

use fancast::Stream;
use fancast::backtest::{Backtest, Options, Release, backtest};
use fancast::combine::{self, Past};
use fancast::data::{Frame, Period, Series};
use fancast::density::Density;
use fancast::model::Model;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::common::fails;

const PERIODS: usize = 60;
/// The position of the last period in the first vintage.
const FIRST: usize = 39;

fn date(position: usize) -> Period {
    "2000Q1".parse::<Period>().unwrap() + position as i64
}

fn noise(seed: u64, label: &str, count: usize) -> Vec<f64> {
    Density::normal(0.0, 1.0).unwrap().sample(count, &mut Stream::new(seed, label)).unwrap()
}

/// The vintage that ends at `last` comes out in the next quarter. `edit` may change it, or empty it.
fn revised(name: &str, edit: impl Fn(usize, &mut Vec<f64>)) -> Series {
    let vintage = |last: usize| {
        let mut values: Vec<f64> = noise(1, name, last + 1)
            .iter()
            .zip(noise(last as u64, "revision", last + 1))
            .map(|(x, error)| x + 0.2 * error)
            .collect();
        edit(last, &mut values);
        (date(last + 1), Series::new(date(0), values).unwrap())
    };
    Series::from_vintages((FIRST..PERIODS).map(vintage).collect()).unwrap()
}

fn run(data: &Frame, release: Release) -> Backtest {
    let mean = Model::custom("mean", |data, _| {
        Density::normal(data.get("x")?.observations().map(|pair| pair.1).sum::<f64>() / 50.0, 1.0)
    })
    .unwrap();
    let models = [
        Model::ar("y", 2).unwrap().lags_by_bic().unwrap().direct().unwrap().named("ar").unwrap(),
        Model::var(&["y", "x", "z"], 1).unwrap().rolling(25).unwrap().draws(20).unwrap().named("var").unwrap(),
        mean,
    ];
    let mut options = Options::new(&["y"]);
    (options.first_origin, options.horizons, options.release) = (Some(date(FIRST)), vec![1, 2], release);
    let record = backtest(&models, data, &options).unwrap();
    let rules: [(&str, combine::Rule); 2] = [
        ("log", &|past: &Past| past.optimal_weights("log_score")),
        ("crps", &|past: &Past| past.optimal_weights("crps")),
    ];
    let pools = record.combine(&rules, &combine::Options::default()).unwrap();
    record.join(&pools.recalibrated().unwrap()).unwrap()
}

/// Every density and weight made at an origin.
fn made_at(record: &Backtest, origin: usize) -> Vec<f64> {
    let mut numbers = Vec::new();
    for horizon in [1, 2] {
        let forecast = date(origin + horizon);
        numbers.extend(
            record.names().iter().map(|name| record.density(name, horizon, forecast).unwrap().log_pdf(&[0.3]).unwrap()),
        );
        numbers.extend(
            ["log", "crps"]
                .map(|pool| record.weights(pool, horizon).unwrap().get("ar").unwrap().get(forecast).unwrap()),
        );
    }
    numbers
}

fn unrevised(name: &str, change_after: usize, by: f64) -> Series {
    let values = noise(1, name, PERIODS)
        .into_iter()
        .enumerate()
        .map(|(t, value)| if t > change_after { value * by + by } else { value });
    Series::new(date(0), values.collect()).unwrap()
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 8, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn data_after_an_origin_change_nothing_made_at_it(origin in FIRST..PERIODS - 2, by in 2.0..50.0) {
        let data = |after: usize| Frame::new(["y", "x", "z"].map(|name| (name, unrevised(name, after, by)))).unwrap();
        let (before, after) = (run(&data(PERIODS), Release::Nth(1)), run(&data(origin), Release::Nth(1)));
        prop_assert_eq!(made_at(&before, origin), made_at(&after, origin));
        prop_assert_ne!(made_at(&before, origin + 1), made_at(&after, origin + 1));
    }

    #[test]
    fn vintages_after_an_origins_change_nothing_made_at_it(origin in FIRST..PERIODS - 2, by in 2.0..50.0, release in 0..4_usize) {
        let release = if release == 0 { Release::Latest } else { Release::Nth(release) };
        let data = |after: usize| {
            let edit = |last: usize, values: &mut Vec<f64>| values.iter_mut().filter(|_| last > after).for_each(|value| *value = *value * by + by);
            Frame::new([("y", revised("y", edit)), ("x", revised("x", edit)), ("z", unrevised("z", after, by))]).unwrap()
        };
        let (before, after) = (run(&data(PERIODS), release), run(&data(origin), release));
        prop_assert_eq!(made_at(&before, origin), made_at(&after, origin));
        prop_assert_ne!(made_at(&before, origin + 1), made_at(&after, origin + 1));
    }
}

#[test]
fn a_vintage_that_is_missing_or_short_shifts_no_date() {
    let y = revised("y", |last, values| match last {
        45 => values.clear(),
        50 => values.truncate(50),
        55 => values[..20].fill(f64::NAN),
        _ => (),
    });
    let data = Frame::new([("y", y.clone())]).unwrap();
    let last_value =
        Model::custom("last", |data, _| Density::normal(data.get("y")?.observations().last().unwrap().1, 1.0)).unwrap();
    let mut options = Options::new(&["y"]);
    (options.first_origin, options.release) = (Some(date(FIRST)), Release::Nth(2));
    let record = backtest(&[last_value], &data, &options).unwrap();
    // Each origin, the last period of the vintage that first has it, and the last period whose second release is then out.
    for (origin, vintage, known) in [(44, 44, 43), (45, 46, 44), (46, 46, 44), (47, 47, 46), (50, 51, 49), (55, 55, 54)]
    {
        let seen = record.density("last", 1, date(origin + 1)).unwrap().marginal(0).unwrap().mean().unwrap();
        assert_eq!(Some(seen), y.vintage(date(vintage + 1)).unwrap().get(date(origin)), "{origin}");
        assert_eq!(record.past(1, date(origin)).unwrap().dates().last(), Some(&date(known)), "{origin}");
    }
}

#[test]
fn an_origin_before_the_first_vintage_is_refused() {
    let code = r#"backtest(AR("gdp", 1), dataset("uk_vintages"), #{ target: "gdp", from: "2000Q1" })"#;
    fails(code, &["1999Q4", "first vintage of `gdp`", "2003Q2"]);
}
