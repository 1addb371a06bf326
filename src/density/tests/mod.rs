//! Every kind of density against brute-force integrals of its own pdf, and some against SciPy.

mod joints;
pub(crate) mod transformed;

use super::*;
use crate::Stream;
use crate::numeric::{self, integrate};

fn kinds() -> Vec<Density> {
    let members = [Density::normal(0.0, 1.0).unwrap(), Density::student(3.0, 2.0, 6.0).unwrap()];
    let mut stream = Stream::new(1, "draws");
    let (locations, scales) = (0..80).map(|_| (0.4 * stream.normal(), (0.2 * stream.normal()).exp())).unzip();
    let draws = Density::of_draws(40.0, locations, scales, None).unwrap();
    let narrow_and_far = [members[0].clone(), Density::student(9.0, 0.05, 8.0).unwrap()];
    vec![
        members[0].clone(),
        members[1].clone(),
        Density::split_normal(1.0, 0.5, 2.0).unwrap(),
        Density::mixture(&[members[0].clone(), Density::normal(2.0, 0.3).unwrap()], &[1.0, 2.0]).unwrap(),
        Density::mixture(&narrow_and_far, &[3.0, 1.0]).unwrap(),
        Density::mixture(&[draws.clone(), members[1].clone()], &[1.0, 1.0]).unwrap(),
        draws,
        Density::log_pool(&members, &[0.6, 0.4]).unwrap(),
        Density::quantile_pool(&members, &[0.6, 0.4]).unwrap(),
        members[1].recalibrated(1.6, 0.9).unwrap(),
    ]
}

fn brute_force(f: impl Fn(f64) -> f64, low: f64, high: f64) -> f64 {
    let (low, high) = (low.asinh(), high.asinh());
    let edges: Vec<f64> = (0..=30).map(|i| low + (high - low) * f64::from(i) / 30.0).collect();
    integrate::between(|t| f(t.sinh()) * t.cosh(), &edges, 1e-11)
}

#[test]
fn moments_cdf_and_crps_follow_from_the_pdf() {
    for density in kinds() {
        let close =
            |ours: f64, brute: f64| assert!((ours - brute).abs() < 2e-7, "{}: {ours} {brute}", density.description());
        let mean = brute_force(|x| x * density.pdf(x), -1e5, 1e5);
        close(density.mean().unwrap(), mean);
        close(density.sd(), brute_force(|x| (x - mean).powi(2) * density.pdf(x), -1e5, 1e5).sqrt());
        for y in [-0.7, 2.5] {
            close(density.cdf(y), brute_force(|x| density.pdf(x), -1e5, y));
            let crps = brute_force(|x| density.cdf(x).powi(2), -300.0, y)
                + brute_force(|x| density.survival(x).powi(2), y, 300.0);
            close(density.crps(y), crps);
        }
    }
}

#[test]
fn quantiles_invert_the_cdf_in_both_tails() {
    let mut stream = Stream::new(1, "levels");
    for density in kinds() {
        for z in (0..12).map(|_| 3.0 * stream.normal()).chain([-15.0, 15.0]) {
            let back = density.law().normal_score(density.law().quantile_at(z));
            assert!((back - z).abs() < 1e-7, "{}: {z} {back}", density.description());
        }
    }
}

#[test]
fn samples_have_the_right_mean_and_median() {
    for density in kinds() {
        let draws = density.sample(2000, &mut Stream::new(1, "sample")).unwrap();
        assert!(
            (numeric::mean(&draws) - density.mean().unwrap()).abs() < 0.09 * density.sd(),
            "{}",
            density.description()
        );
        let median = density.quantile(0.5).unwrap();
        assert!(draws.iter().filter(|draw| **draw < median).count().abs_diff(1000) < 90, "{}", density.description());
    }
}

#[test]
fn pools_match_scipy() {
    let members = [Density::normal(0.0, 1.0).unwrap(), Density::student(3.0, 2.0, 4.0).unwrap()];
    let log = Density::log_pool(&members, &[0.6, 0.4]).unwrap();
    assert!((log.log_pdf(0.5) + 1.147_787_708_251_662_8).abs() < 1e-8);
    let quantile = Density::quantile_pool(&members, &[0.6, 0.4]).unwrap();
    assert!((quantile.cdf(0.5) - 0.316_354_117_728_703_6).abs() < 1e-8);
    let far = Density::mixture(&[members[0].clone(), Density::normal(0.0, 1.0).unwrap()], &[1.0, 1.0]).unwrap();
    assert!((far.log_pdf(40.0) + 800.918_938_533_204_7).abs() < 1e-9);
    assert!((far.law().normal_score(40.0) - 40.0).abs() < 1e-9);
}

#[test]
fn a_cauchy_has_a_crps_but_no_mean() {
    let cauchy = Density::student(0.0, 1.0, 1.0).unwrap();
    assert!(cauchy.mean().is_err());
    assert!((cauchy.crps(0.0) - 4f64.ln() / std::f64::consts::PI).abs() < 1e-8);
}

#[test]
fn beta_fit_recovers_known_parameters() {
    let mut stream = Stream::new(1, "beta");
    let tails: Vec<(f64, f64)> = (0..20_000)
        .map(|_| {
            let (x, y) = (stream.gamma(2.0), stream.gamma(0.9));
            ((x / (x + y)).ln(), (y / (x + y)).ln())
        })
        .collect();
    let (a, b) = fit_beta(&tails);
    assert!((a - 2.0).abs() < 0.07 && (b - 0.9).abs() < 0.03, "{a} {b}");
}

#[test]
fn a_bivariate_t_has_its_closed_form_and_uniform_conditional_pits() {
    let scale = [[2.0, 0.6], [0.6, 1.0]];
    let joint = Joint::student(2, 5.0, |i| i as f64, |i, j| scale[i][j]).unwrap();
    let (x, y, determinant) = (1.5, -2.0, 1.64_f64);
    let form = (x * x - 1.2 * x * y + 2.0 * y * y) / determinant;
    let exact = -(std::f64::consts::TAU * determinant.sqrt()).ln() - 3.5 * (1.0 + form / 5.0).ln();
    assert!((joint.log_pdf(&[x, y + 1.0]).unwrap() - exact).abs() < 1e-12);

    let other = Joint::student(2, f64::INFINITY, |_| 3.0, |i, j| if i == j { 1.0 } else { -0.8 }).unwrap();
    let pool = Joint::mixture_of(vec![(0.25, joint), (0.75, other)]).unwrap();
    let draws = pool.sample(5000, &mut Stream::new(1, "joint")).unwrap();
    let scores: Vec<f64> = draws.iter().map(|draw| pool.conditional_pits(draw).unwrap()[1].1).collect();
    assert!(numeric::mean(&scores).abs() < 0.05 && (numeric::variance(&scores) - 1.0).abs() < 0.06);
}
