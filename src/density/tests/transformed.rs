//! Point masses, arithmetic and exponentials, on every kind of density and inside every kind of pool.

use super::*;
use crate::numeric::normal;

const OPEN: f64 = f64::INFINITY;

fn t(location: f64, scale: f64, df: f64) -> Density {
    Density::student(location, scale, df).unwrap()
}

fn tied() -> Density {
    Density::from_quantiles(&[0.05, 0.25, 0.5, 0.75, 0.95], &[0.0, 0.0, 0.0, 1.0, 3.0]).unwrap()
}

/// Densities with point masses, bounds or exponentials in them.
pub(crate) fn unusual() -> Vec<Density> {
    let floored = [t(0.3, 1.0, OPEN), t(1.0, 2.0, 5.0), t(0.5, 0.4, 9.0)].map(|law| law.clamped(0.0, OPEN).unwrap());
    let yearly = t(0.02, 0.01, 6.0).exp().unwrap().affine(-100.0, 100.0).unwrap();
    let mixed = [yearly.clone(), t(1.0, 1.0, 8.0), t(9.0, 3.0, 4.0), floored[0].clone()];
    let shares = |members: &[Density]| weighted(members, &vec![1.0; members.len()]).unwrap();
    let made = [
        Ok(floored[0].clone()),
        Ok(yearly),
        t(0.0, 1.0, 3.0).clamped(-1.2, 2.0),
        Ok(tied()),
        t(0.0, 1.0, 1.0).clamped(-1.0, 2.0),
        t(0.3, 0.5, OPEN).exp(),
        t(0.3, 0.4, 5.0).exp(),
        tied().exp(),
        floored[2].exp(),
        Density::split_normal(0.0, 0.2, 0.4).unwrap().exp(),
        Density::from_quantiles(&[0.0, 0.3, 0.6, 1.0], &[-1.0, 0.0, 2.0, 2.0]),
        Density::mixture(&[floored[1].clone(), tied(), Density::point(2.5).unwrap(), t(1.0, 1.0, 7.0)], &[1.0; 4]),
        Density::log_pool(&floored, &[1.0, 2.0, 1.0]),
        Density::log_pool(&mixed[1..], &[1.0, 2.0, 1.0]),
        Density::quantile_pool(&floored, &[1.0, 2.0, 4.0]),
        Density::quantile_pool(&mixed, &[1.0; 4]),
        Density::quantile_pool(&mixed, &[1.0; 4]).unwrap().clamped(1.5, 6.0),
        Density::quantile_pool(&mixed, &[1.0; 4]).unwrap().recalibrated(0.8, 1.3),
        Density::trimmed_pool_of(shares(&mixed), 0.2),
        Density::trimmed_pool_of(shares(&floored), 0.5),
        Density::trimmed_pool(&[t(0.0, 1.0, OPEN), t(1.0, 1.0, OPEN), Density::point(0.7).unwrap()], &[1.0; 3], 0.5),
        floored[0].recalibrated(1.5, 0.8),
    ];
    made.map(Result::unwrap).into()
}

/// The relative error allowed in a moment or a CRPS, which is larger for a trimmed pool.
fn accuracy(density: &Density) -> f64 {
    if density.law().tolerance() > 1e-6 { 2e-3 } else { 2e-4 }
}

/// Quantiles at even steps of the normal score, with the probability of each step.
fn grid(density: &Density) -> Vec<(f64, f64, f64)> {
    let scores = (-700..=700).map(|step| f64::from(step) / 100.0);
    scores.map(|z| (normal::cdf(z), density.law().quantile_at(z), normal::pdf(z) / 100.0)).collect()
}

#[test]
fn moments_and_crps_follow_from_the_quantiles() {
    for density in unusual() {
        let (grid, sd) = (grid(&density), density.sd());
        let close = |what: &str, ours: f64, term: &dyn Fn(f64, f64) -> f64| {
            let sum: f64 = grid.iter().map(|&(level, quantile, weight)| weight * term(level, quantile)).sum();
            let tolerance = accuracy(&density);
            assert!((ours - sum).abs() < tolerance * sd.max(ours), "{what} of {}: {ours} {sum}", density.description());
        };
        let mean = density.mean().unwrap();
        close("mean", mean, &|_, quantile| quantile);
        close("variance", sd * sd, &|_, quantile| (quantile - mean).powi(2));
        for y in [-2.0, 0.0, 0.7, 2.5, 40.0] {
            close("CRPS", density.crps(y), &|level, quantile| 2.0 * (f64::from(y < quantile) - level) * (quantile - y));
            close("distance", density.law().mean_distance(y), &|_, quantile| (quantile - y).abs());
        }
    }
}

#[test]
fn the_log_score_is_the_slope_of_the_cdf_or_its_jump() {
    for density in unusual() {
        for mass in density.masses() {
            let jump = density.cdf(mass.at) - density.cdf(mass.at - 1e-9);
            assert!((density.pdf(mass.at) - jump).abs() < 1e-7, "{}: {jump} {mass:?}", density.description());
            assert_eq!(density.law().quantile_at(mass.score_at(0.5)), mass.at, "{}", density.description());
            let pit = density.drawn_pit(mass.at, || 0.25).0;
            assert!((pit - (density.cdf(mass.at) - 0.75 * jump)).abs() < 1e-7, "{}", density.description());
        }
        for level in [0.02, 0.4, 0.62, 0.9, 0.9995] {
            let x = density.quantile(level).unwrap();
            if density.mass_at(x).is_none() {
                let slope = (density.cdf(x + 1e-5) - density.cdf(x - 1e-5)) / 2e-5;
                assert!((density.cdf(x) - level).abs() < 1e-9, "{} {level}", density.description());
                assert!((density.pdf(x) / slope - 1.0).abs() < 1e-3, "{} {level}", density.description());
            }
        }
    }
}

#[test]
fn arithmetic_moves_quantiles_masses_and_scores() {
    for density in kinds().into_iter().chain(unusual()) {
        for (shift, scale) in [(0.1, 3.0), (0.7, -0.3)] {
            let (moved, name) = (density.affine(shift, scale).unwrap(), density.description());
            for level in [0.03, 0.42, 0.93] {
                let x = density.quantile(level).unwrap();
                let (y, mirrored) = (shift + scale * x, if scale < 0.0 { 1.0 - level } else { level });
                let stretch = if density.mass_at(x).is_some() { 1.0 } else { scale.abs() };
                assert!((moved.quantile(mirrored).unwrap() - y).abs() < 1e-6, "{name} {scale} {level}");
                assert!((moved.log_pdf(y) + stretch.ln() - density.log_pdf(x)).abs() < 1e-6, "{name} {scale} {level}");
                assert!(
                    (moved.crps(y) / scale.abs() / density.crps(x) - 1.0).abs() < accuracy(&density),
                    "{name} {scale} {level}"
                );
            }
        }
    }
}

#[test]
fn a_floored_normal_and_a_lognormal_have_their_closed_forms() {
    let floored = t(0.3, 1.0, OPEN).clamped(0.0, OPEN).unwrap();
    assert!((floored.mean().unwrap() - (0.3 * normal::cdf(0.3) + normal::pdf(0.3))).abs() < 1e-14);
    assert!((floored.crps(0.8) - 0.273_144_074_128_34).abs() < 1e-8);
    for df in [2.5, 6.0, OPEN] {
        let bounded = t(0.0, 1.0, df).clamped(-1.2, 3.0).unwrap();
        assert!(
            (bounded.crps(0.3) - integrals::over_values(bounded.law(), 0.3, |_, tail, _| tail * tail)).abs() < 1e-7
        );
    }
    assert_eq!(floored.log_pdf(-0.1), -OPEN);
    let raised = floored.affine(0.1, 1.0).unwrap().affine(0.2, 1.0).unwrap();
    assert!((raised.pdf(0.3) - normal::cdf(-0.3)).abs() < 1e-14 && (raised.cdf(0.3) - raised.pdf(0.3)).abs() < 1e-14);
    assert!((t(40.0, 1.0, OPEN).clamped(0.0, OPEN).unwrap().log_pdf(0.0) + 804.608_442_013_753_9).abs() < 1e-9);
    assert!((t(0.3, 1.0, OPEN).exp().unwrap().mean().unwrap() - 0.8f64.exp()).abs() < 1e-14);
}

#[test]
fn the_exponential_of_a_t_is_finite_and_agrees_with_adaptive_integrals() {
    for (scale, df) in [(1e-4, 2.5), (0.05, 4.0), (0.3, 4.0), (0.5, 30.0), (0.01, 1.5)] {
        let level = t(4.0, scale, df).exp().unwrap();
        let (mean, width) = (level.mean().unwrap(), level.law().outline().1);
        assert!((mean - integrals::mean(level.law())).abs() < 1e-5 * width, "{scale} {df}");
        for y in [-5.0, 0.5, 1.9, 40.0].map(|t| (4.0 + scale * t).exp()) {
            assert!((level.crps(y) / integrals::crps(level.law(), y) - 1.0).abs() < 1e-5, "{scale} {df} {y}");
        }
        assert!([1e-300, 1.0, 1e300].iter().all(|&y| level.log_pdf(y).is_finite()));
        let exact = t(4.0, scale, df).quantile(0.999).unwrap().exp();
        assert!((level.quantile(0.999).unwrap() / exact - 1.0).abs() < 1e-12);
    }
    // A wide one is exact to its 99% quantile, and has a mean below its 95% quantile.
    let wide = t(0.0, 1.0, 3.0).exp().unwrap();
    assert!((wide.quantile(0.99).unwrap().ln() - 4.540_702_858_698_419).abs() < 1e-8);
    assert!((1.0..wide.quantile(0.95).unwrap()).contains(&wide.mean().unwrap()) && wide.crps(1.0) < 0.5);
    assert!(t(0.0, 0.05, 1.0).exp().unwrap().crps(1.0) < 0.03);
    let pool = Density::quantile_pool(&[t(0.0, 0.5, 3.0).exp().unwrap(), t(1.0, 0.1, OPEN)], &[1.0, 1.0]).unwrap();
    assert!(pool.log_pdf(-1.0).is_finite());
    assert!(t(460.0, 1.0, 5.0).exp().unwrap_err().to_string().contains("divide it by 100"));
}

#[test]
fn tied_quantiles_and_levels_of_0_and_1_are_kept_as_given() {
    assert_eq!([0.05, 0.3, 0.5, 0.75].map(|level| tied().quantile(level).unwrap()), [0.0, 0.0, 0.0, 1.0]);
    assert!((tied().pdf(0.0) - 0.45).abs() < 1e-14 && tied().log_pdf(-1.0).is_finite());
    let flat = Density::from_quantiles(&[0.0, 0.5, 1.0], &[0.0, 1.0, 2.0]).unwrap();
    assert!((flat.crps(1.0) - 1.0 / 6.0).abs() < 1e-5 && flat.cdf(0.0) < 1e-5 && flat.log_pdf(3.0).is_finite());
    let certain = Density::from_quantiles(&[0.1, 0.9], &[0.25, 0.25]).unwrap();
    assert_eq!([certain.log_pdf(0.25), certain.crps(1.0), certain.sd()], [0.0, 0.75, 0.0]);
}

#[test]
fn a_median_has_a_mass_while_a_certain_member_is_in_the_middle() {
    let members = [t(0.0, 1.0, OPEN), t(1.0, 1.0, OPEN), Density::point(0.7).unwrap()];
    let median = Density::trimmed_pool(&members, &[1.0; 3], 0.5).unwrap();
    assert!((median.pdf(0.7) - (normal::cdf(0.7) - normal::cdf(-0.3))).abs() < 1e-12);
}

#[test]
fn the_bank_of_englands_parameters_give_their_mean_and_uncertainty() {
    for skew in [1.1, 0.0, -0.4] {
        let fan = Density::from_skew(4.0, 1.5, skew).unwrap();
        let Kind::SplitNormal(law) = fan.kind() else { panic!("not a split normal") };
        assert!((fan.mean().unwrap() - 4.0 - skew).abs() < 1e-14);
        assert!((law.sd_below.powi(-2) + law.sd_above.powi(-2) - 2.0 / 2.25).abs() < 1e-14);
    }
}
