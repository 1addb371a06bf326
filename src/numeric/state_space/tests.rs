//! Against statsmodels 0.15, closed forms, and the joint normal law of all states and data written out in full.

use super::*;
use crate::Stream;
use crate::numeric::normal::HALF_LN_TAU;

fn assert_near(ours: &[f64], expected: &[f64], tolerance: f64) {
    assert_eq!(ours.len(), expected.len());
    assert!(ours.iter().zip(expected).all(|(a, b)| (a - b).abs() < tolerance), "{ours:?} is not {expected:?}");
}

/// A diffuse level and slope and a stationary cycle, seen through two series with gaps and changing variances.
fn example() -> (StateSpace, Vec<Observation>) {
    let transition = Matrix::from_row_slice(3, 3, &[1.0, 1.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 0.6]);
    let shocks = Matrix::from_row_slice(3, 3, &[0.5, 0.0, 0.0, 0.1, 0.2, 0.0, 0.0, 0.0, 0.8]);
    let period = |t: usize| {
        let (x, unless) = (t as f64, |gaps: &[usize], value: f64| if gaps.contains(&t) { f64::NAN } else { value });
        let (first, second) =
            (unless(&[1, 6], 0.3 * x + (x * x).sin()), unless(&[0, 1, 13], (2.0 * x).cos() + 0.1 * x));
        let measurements = vec![
            Measurement { loading: vec![(0, 1.0), (2, 1.0)], value: first, variance: 0.2 + 0.1 * x },
            Measurement { loading: vec![(0, 0.5), (2, -2.0)], value: second, variance: 0.5 },
        ];
        Observation { measurements, shock_scales: vec![1.0 + (t % 3) as f64, 1.0, 1.0] }
    };
    (StateSpace::new(transition, shocks, vec![0, 1]).unwrap(), (0..14).map(period).collect())
}

/// The law of every period's state, end to end, given the data: by conditioning one large normal vector.
fn in_full(space: &StateSpace, observations: &[Observation]) -> Normal {
    let (m, size) = (space.states(), space.states() * observations.len());
    let mut all = Matrix::zeros(size, size);
    all.view_mut((0, 0), (m, m)).copy_from(&space.initial.covariance);
    space.diffuse.iter().for_each(|&state| all[(state, state)] = 1e7);
    for (t, observation) in observations.iter().enumerate().skip(1) {
        let earlier = &space.transition * all.view(((t - 1) * m, 0), (m, t * m));
        let shocks = Matrix::from_fn(m, space.shocks.ncols(), |i, j| space.shocks[(i, j)] * observation.shock_scale(j));
        let own = earlier.columns((t - 1) * m, m) * space.transition.transpose() + &shocks * shocks.transpose();
        all.view_mut((t * m, 0), (m, t * m)).copy_from(&earlier);
        all.view_mut((0, t * m), (t * m, m)).copy_from(&earlier.transpose());
        all.view_mut((t * m, t * m), (m, m)).copy_from(&own);
    }
    let mut law = Normal::centred(all);
    for (t, observation) in observations.iter().enumerate() {
        for measurement in observation.present() {
            let mut z = Vector::zeros(size);
            measurement.loading.iter().for_each(|&(state, weight)| z[t * m + state] = weight);
            let shared = &law.covariance * &z;
            let gain = &shared / (z.dot(&shared) + measurement.variance);
            law.mean += &gain * (measurement.value - z.dot(&law.mean));
            law.covariance -= gain * shared.transpose();
        }
    }
    law
}

#[test]
fn the_likelihood_and_smoother_match_statsmodels_with_its_exact_diffuse_start() {
    let (space, observations) = example();
    let smoothed = space.smooth(&observations).unwrap();
    let likelihoods = [smoothed.log_likelihood, space.filter(&observations).unwrap().log_likelihood];
    assert_near(&likelihoods, &[-39.195664229036275; 2], 1e-10);
    for (t, mean, variances) in [
        (0, [-0.3154054973, 0.5461642502, 0.2634384974], [0.8405193264, 0.4900232526, 0.7218673195]),
        (1, [0.0228907532, 0.5149840502, 0.1619068294], [1.0693856983, 0.3836483754, 0.6385443746]),
        (6, [1.3621411423, 0.310034428, -0.2754631923], [0.4923201342, 0.1130350418, 0.1212939277]),
        (13, [3.4783779363, 0.2581968216, -0.0341115887], [1.0123648783, 0.1622399584, 0.5527103674]),
    ] {
        assert_near(smoothed.means[t].as_slice(), &mean, 1e-9);
        assert_near(smoothed.covariances[t].diagonal().as_slice(), &variances, 1e-9);
    }
}

#[test]
fn the_smoother_and_joint_laws_are_those_of_the_whole_normal_vector() {
    let (space, mut observations) = example();
    // This measurement comes while the slope is still diffuse, and says nothing of it.
    observations[1].measurements.push(Measurement { loading: vec![(2, 1.0)], value: 0.4, variance: 0.0 });
    let combinations =
        [vec![(4, vec![(0, 1.0), (2, -1.0)]), (9, vec![(1, 2.0)])], vec![(15, vec![(0, 1.0)]), (9, vec![(2, 1.0)])]];
    let joint = space.joint(&observations, &combinations).unwrap();
    observations.resize(16, Observation::default());
    let (full, smoothed) = (in_full(&space, &observations), space.smooth(&observations).unwrap());
    for t in 0..16 {
        assert_near(smoothed.means[t].as_slice(), &full.mean.as_slice()[3 * t..][..3], 1e-5);
        assert!((&smoothed.covariances[t] - full.covariance.view((3 * t, 3 * t), (3, 3))).amax() < 1e-5);
    }
    let mut weights = Matrix::zeros(2, 48);
    for (k, combination) in combinations.iter().enumerate() {
        for (t, loading) in combination {
            loading.iter().for_each(|&(state, weight)| weights[(k, 3 * t + state)] = weight);
        }
    }
    assert_near(joint.mean.as_slice(), (&weights * full.mean).as_slice(), 1e-5);
    assert_near(joint.covariance.as_slice(), (&weights * full.covariance * weights.transpose()).as_slice(), 1e-5);
}

#[test]
fn a_random_walk_seen_exactly_is_a_brownian_bridge_across_a_gap() {
    let space = StateSpace::new(Matrix::identity(1, 1), Matrix::identity(1, 1), vec![0]).unwrap();
    let observations = [3.0, f64::NAN, f64::NAN, f64::NAN, 7.0].map(|y| Observation::single(vec![(0, 1.0)], y, 0.0));
    let smoothed = space.smooth(&observations).unwrap();
    assert_near(&smoothed.means.iter().map(|mean| mean[0]).collect::<Vec<_>>(), &[3.0, 4.0, 5.0, 6.0, 7.0], 1e-12);
    let variances: Vec<f64> = smoothed.covariances.iter().map(|covariance| covariance[0]).collect();
    assert_near(&variances, &[0.0, 0.75, 1.0, 0.75, 0.0], 1e-12);
    assert_near(&[smoothed.log_likelihood], &[-2.0 * HALF_LN_TAU - 2f64.ln() - 2.0], 1e-12);
    assert!(space.smooth(&observations[1..4]).is_err());
    assert!(StateSpace::new(Matrix::identity(1, 1), Matrix::identity(1, 1), Vec::new()).is_none());
}

#[test]
fn simulated_states_have_the_smoothed_law_within_and_across_periods() {
    let ((space, mut observations), mut stream) = (example(), Stream::new(1, "test"));
    observations.truncate(5);
    let full = in_full(&space, &observations);
    let mut draws = Matrix::zeros(15, 1500);
    for mut draw in draws.column_iter_mut() {
        let states = space.draw_states(&observations, &mut stream).unwrap();
        draw.copy_from(&(Vector::from_iterator(15, states.iter().flatten().copied()) - &full.mean));
    }
    let deviations = full.covariance.diagonal().map(f64::sqrt);
    assert!(draws.column_mean().component_div(&deviations).amax() < 0.1);
    let misses = &draws * draws.transpose() / 1500.0 - full.covariance;
    assert!(misses.component_div(&(&deviations * deviations.transpose())).amax() < 0.13);
}

#[test]
fn collapsed_measurements_give_the_same_states_and_likelihood() {
    let ((space, _), mut stream, states) = (example(), Stream::new(1, "test"), [0, 2]);
    let (mut whole, mut collapsed, mut rest) = (Vec::new(), Vec::new(), 0.0);
    for count in [5, 1, 0, 4, 2] {
        let (mut collapse, mut measurements) = (Collapse::new(&states), Vec::new());
        for _ in 0..count {
            let (weights, value, variance) = ([stream.normal(), stream.normal()], stream.normal(), stream.uniform());
            collapse.add(&weights, value, variance);
            measurements.push(Measurement { loading: states.into_iter().zip(weights).collect(), value, variance });
        }
        whole.push(Observation { measurements, shock_scales: Vec::new() });
        let (measurements, constant) = collapse.finish();
        assert_eq!(measurements.len(), count.min(2));
        collapsed.push(Observation { measurements, shock_scales: Vec::new() });
        rest += constant;
    }
    let (whole, collapsed) = (space.smooth(&whole).unwrap(), space.smooth(&collapsed).unwrap());
    assert_near(&[collapsed.log_likelihood + rest], &[whole.log_likelihood], 1e-9);
    assert_near(collapsed.means[2].as_slice(), whole.means[2].as_slice(), 1e-9);
    assert_near(collapsed.covariances[2].as_slice(), whole.covariances[2].as_slice(), 1e-9);
}

#[test]
fn the_scalar_case_agrees_with_the_general_one() {
    let (values, shock, noise) =
        ([0.5, f64::NAN, 2.0, 1.0], |t: usize| 0.5 + t as f64, |t: usize| 2.0 / (1 + t) as f64);
    let (one, initial) = (Matrix::identity(1, 1), Normal::centred(Matrix::repeat(1, 1, 9.0)));
    let space = StateSpace { transition: one.clone(), shocks: one, initial, diffuse: Vec::new() };
    let period = |t: usize| Observation {
        shock_scales: vec![shock(t).sqrt()],
        ..Observation::single(vec![(0, 1.0)], values[t], noise(t))
    };
    let smoothed = space.smooth(&[0, 1, 2, 3].map(period)).unwrap();
    let likelihood = scalar::random_walk_log_likelihood(&values, 9.0, shock, noise) - 3.0 * HALF_LN_TAU;
    assert_near(&[likelihood], &[smoothed.log_likelihood], 1e-12);

    let (mut states, mut stream) = (scalar::States::new(4), Stream::new(1, "test"));
    let observed = |t: usize| if values[t].is_nan() { (0.0, 0.0) } else { (values[t], 1.0 / noise(t)) };
    let mut draw = || {
        let walk = scalar::Transition { mean: 0.0, persistence: 1.0, initial_variance: 9.0 };
        states.draw(walk, shock, observed, &mut stream);
        states.values[1]
    };
    let draws: Vec<f64> = (0..20_000).map(|_| draw()).collect();
    let moments = [crate::numeric::mean(&draws), crate::numeric::variance(&draws)];
    assert_near(&moments, &[smoothed.means[1][0], smoothed.covariances[1][0]], 0.05);
}
