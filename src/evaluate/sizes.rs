//! How often each test rejects a true null at the 5% level, by seeded simulation.
//!
//! `cargo test --lib size_table -- --ignored --nocapture` prints the table in the documentation.

use rayon::prelude::*;

use super::pit_table::{TestedPits, overall};
use super::{Bootstrap, Centre, LossDifferences, Pits, Tail, confidence_set};
use crate::Stream;
use crate::numeric::normal;

/// The standardised errors of correct forecasts of a random walk, which overlap as far as errors can.
fn errors(n: usize, horizon: usize, stream: &mut Stream) -> Vec<f64> {
    let shocks: Vec<f64> = (1..n + horizon).map(|_| stream.normal()).collect();
    shocks.windows(horizon).map(|window| window.iter().sum::<f64>() / (horizon as f64).sqrt()).collect()
}

fn p_values(n: usize, horizon: usize, seed: u64) -> Vec<(&'static str, f64)> {
    let mut stream = Stream::new(seed, "sizes");
    let pits = Pits::of(errors(n, horizon, &mut stream).into_iter().map(normal::cdf).collect()).unwrap();
    let lags = pits.lags_at(horizon);
    let [rossi, centred] =
        [Centre::Sample, Centre::Uniform].map(|centre| pits.rossi_sekhposyan(lags, centre, 499, seed).unwrap());
    let coverage = pits.christoffersen(0.15, 0.85).unwrap();
    let losses: Vec<Vec<f64>> =
        (0..5).map(|_| errors(n, horizon, &mut stream).iter().map(|e| e * e).collect()).collect();
    let differences = LossDifferences::new(&losses[0], &losses[1], horizon).unwrap();
    let set = confidence_set(&losses, horizon, Bootstrap { simulations: 200, ..Bootstrap::new(seed) }).unwrap();
    let (tests, valid) = TestedPits { pits: pits.clone(), reach: horizon }.tests(Ok(centred));
    vec![
        ("berkowitz", pits.berkowitz().unwrap().p_value),
        ("berkowitz_ar", pits.berkowitz_ar().unwrap().p_value),
        ("berkowitz_tail", pits.berkowitz_tail(Tail::Lower, 0.1).unwrap().p_value),
        ("anderson_darling", pits.anderson_darling().unwrap().p_value),
        ("cramer_von_mises", pits.cramer_von_mises().unwrap().p_value),
        ("kolmogorov_smirnov", pits.kolmogorov_smirnov().unwrap().p_value),
        ("pearson", pits.pearson(8).unwrap().p_value),
        ("ljung_box", pits.ljung_box(horizon, horizon + 3, 1).unwrap().p_value),
        ("christoffersen", coverage.conditional.p_value),
        ("christoffersen.coverage", coverage.unconditional.p_value),
        ("christoffersen.independence", coverage.independence.map_or(1.0, |test| test.p_value)),
        ("rossi_sekhposyan.ks", rossi.ks.p_value),
        ("rossi_sekhposyan.cvm", rossi.cvm.p_value),
        ("rs_ks", centred.ks.p_value),
        ("rs_cvm", centred.cvm.p_value),
        ("knueppel", pits.knueppel(4, lags).unwrap().p_value),
        ("diebold_mariano", differences.diebold_mariano().p_value),
        ("fluctuation_test", differences.fluctuation(None, 199, seed).unwrap().test.p_value),
        ("model_confidence_set", set.into_iter().fold(1.0, f64::min)),
        ("pit_tests", overall(&tests[..valid]).unwrap().1),
    ]
}

/// Each test's rejections, in percent.
fn sizes(n: usize, horizon: usize, samples: u64) -> Vec<(&'static str, f64)> {
    let all: Vec<_> = (0..samples).into_par_iter().map(|seed| p_values(n, horizon, seed)).collect();
    let size = |test: usize| 100.0 * all.iter().filter(|sample| sample[test].1 <= 0.05).count() as f64 / samples as f64;
    all[0].iter().enumerate().map(|(test, (name, _))| (*name, size(test))).collect()
}

#[test]
fn every_test_rejects_about_one_correct_sample_in_twenty() {
    for (name, size) in sizes(120, 1, 1000) {
        let conservative = ["rs_ks", "rs_cvm", "knueppel", "model_confidence_set", "pit_tests"].contains(&name);
        assert!((if conservative { 1.5..=6.0 } else { 3.0..=8.0 }).contains(&size), "{name} rejects {size}%");
    }
}

#[test]
fn on_overlapping_samples_only_the_tests_that_allow_for_it_stay_near_their_level() {
    for (position, (name, size)) in sizes(120, 4, 500).into_iter().enumerate() {
        let allowed = match name {
            _ if position < 11 => 15.0..=100.0,
            "rs_ks" | "rs_cvm" | "pit_tests" => 1.5..=8.0,
            _ => 1.5..=13.0,
        };
        assert!(allowed.contains(&size), "{name} rejects {size}%");
    }
}

#[test]
#[ignore = "takes a minute"]
fn size_table() {
    let designs = [(40, 1), (120, 1), (400, 1), (40, 4), (120, 4), (400, 4), (120, 8)];
    let columns = designs.map(|(n, horizon)| sizes(n, horizon, 4000));
    println!("(n, h): {designs:?}");
    for (test, (name, _)) in columns[0].iter().enumerate() {
        println!("| `{name}` | {} |", columns.each_ref().map(|column| format!("{:.1}", column[test].1)).join(" | "));
    }
}
