//! Joint densities with new marginals, against the normals that they come from.

use super::*;
use crate::numeric::normal;

fn pair(correlation: f64) -> Joint {
    Joint::student(2, f64::INFINITY, |_| 0.0, |i, j| if i == j { 1.0 } else { correlation }).unwrap()
}

fn floored() -> Option<Density> {
    Density::normal(0.0, 1.0).unwrap().clamped(0.0, f64::INFINITY).ok()
}

#[test]
fn a_transformed_variable_changes_the_log_score_by_its_jacobian() {
    let level = Density::normal(0.0, 1.0).unwrap().exp().unwrap();
    let joint = pair(0.6).with_marginals(vec![None, Some(level)]).unwrap();
    let (old, new) = ([0.4, -0.7], [0.4, (-0.7f64).exp()]);
    assert!((joint.log_pdf(&new).unwrap() - pair(0.6).log_pdf(&old).unwrap() - 0.7).abs() < 1e-12);
    assert!((joint.conditional_pits(&new).unwrap()[1].1 - (-0.7 - 0.24) / 0.8).abs() < 1e-12);
    assert_eq!(joint.log_pdf(&[0.0, -1.0]).unwrap(), f64::NEG_INFINITY);
}

#[test]
fn a_value_on_a_mass_scores_its_probability_given_the_others() {
    let one = pair(0.6).with_marginals(vec![floored(), None]).unwrap();
    let exact = normal::log_pdf(1.0) + normal::log_cdf(-0.6 / 0.8);
    assert!((one.log_pdf(&[0.0, 1.0]).unwrap() - exact).abs() < 1e-12);
    let pit = one.select(&[1, 0]).unwrap().drawn_pits(&[1.0, 0.0], |_| 0.3).unwrap()[1].0;
    assert!((pit - 0.3 * normal::cdf(-0.75)).abs() < 1e-12);
    // Beside the mass, a member that only has a density there counts for nothing.
    let pool = Joint::mixture_of(vec![(0.25, one.clone()), (0.75, pair(0.0))]).unwrap();
    assert!((pool.log_pdf(&[0.0, 1.0]).unwrap() - exact - 0.25f64.ln()).abs() < 1e-12);

    let both = one.with_marginals(vec![None, floored()]).unwrap();
    let quadrant = 0.25 + 0.6f64.asin() / std::f64::consts::TAU;
    assert!((both.log_pdf(&[0.0, 0.0]).unwrap() - quadrant.ln()).abs() < 1e-3);
    let (on_floor, mut stream) = ((f64::NEG_INFINITY, 0.0), Stream::new(1, "floors"));
    assert!((both.probability(&[(0, on_floor), (1, on_floor)], &mut stream).unwrap() - quadrant).abs() < 0.004);
    let share = both.sample(4000, &mut stream).unwrap().iter().filter(|draw| draw[..] == [0.0, 0.0]).count();
    assert!((share as f64 / 4000.0 - quadrant).abs() < 0.025);
}

#[test]
fn draws_have_the_new_marginals_and_uniform_conditional_pits() {
    let skewed = Density::split_normal(1.0, 0.5, 2.0).unwrap();
    let base = Joint::mixture_of(vec![(0.5, pair(0.8)), (0.5, pair(0.2))]).unwrap();
    let joint = base.with_marginals(vec![Some(skewed.clone()), floored()]).unwrap();
    let mut stream = Stream::new(1, "remapped");
    let (mut first, mut second) = (Vec::new(), Vec::new());
    for draw in joint.sample(3000, &mut stream).unwrap() {
        let share = stream.uniform();
        first.push(skewed.law().normal_score(draw[0]));
        second.push(joint.drawn_pits(&draw, |_| share).unwrap()[1].1);
    }
    for scores in [&first, &second] {
        assert!(numeric::mean(scores).abs() < 0.06 && (numeric::variance(scores) - 1.0).abs() < 0.08);
    }
    assert!(numeric::linear::dot(&first, &second).abs() < 0.06 * 3000.0);
}
