//! The minimum of any function of weights that are not negative and sum to one.
//!
//! Each step solves a quadratic model exactly on the simplex, so a weight can be exactly zero. The function is never
//! called outside the simplex: derivatives are taken toward its vertices, and so are known but for a constant, which
//! no step feels. A function that turns out to have kinks is finished without derivatives.

use super::nelder_mead::polish;
use super::quasi_newton::{Optimum, Stop};
use super::{Matrix, Vector};
use crate::error::ensure;
use crate::{Result, runtime};

/// The weights `share` of the way toward a vertex.
fn toward(weights: &Vector, vertex: usize, share: f64) -> Vector {
    let mut moved = weights * (1.0 - share);
    moved[vertex] += share;
    moved
}

/// The derivatives toward each vertex, and the greatest change in one of them from one side to the other.
fn slopes(function: &mut impl FnMut(&Vector) -> f64, at: &Optimum) -> (Vector, f64) {
    let mut jump: f64 = 0.0;
    let slopes = Vector::from_fn(at.point.len(), |vertex, _| {
        let step = (1e-3 * at.point[vertex]).clamp(1e-8, 1e-6);
        let mut slope = |step: f64| {
            Some((function(&toward(&at.point, vertex, step)) - at.value) / step).filter(|slope| slope.is_finite())
        };
        match (slope(step), (at.point[vertex] > 2.0 * step).then(|| slope(-step)).flatten()) {
            (Some(forward), Some(backward)) => {
                jump = jump.max((forward - backward).abs());
                0.5 * (forward + backward)
            }
            (forward, backward) => forward.or(backward).unwrap_or(0.0),
        }
    });
    (slopes, jump)
}

/// Second differences toward pairs of vertices.
fn second_differences(function: &mut impl FnMut(&Vector) -> f64, at: &Optimum) -> Matrix {
    let n = at.point.len();
    let step = 1e-3 / n as f64;
    let single = Vector::from_fn(n, |vertex, _| function(&toward(&at.point, vertex, step)));
    let mut differences = Matrix::zeros(n, n);
    for (i, j) in (0..n).flat_map(|i| (0..=i).map(move |j| (i, j))) {
        let mut moved = toward(&at.point, i, 2.0 * step);
        (moved[i], moved[j]) = if i == j { (moved[i], moved[j]) } else { (moved[i] - step, moved[j] + step) };
        let second = (function(&moved) - single[i] - single[j] + at.value) / (step * step);
        (differences[(i, j)], differences[(j, i)]) = if second.is_finite() { (second, second) } else { (0.0, 0.0) };
    }
    differences
}

/// The weights w that minimise g's + ½ s'Hs, where s = w - `from`, by an active-set method. H is positive definite.
fn quadratic_minimum(gradient: &Vector, curvature: &Matrix, from: &Vector) -> Vector {
    let n = from.len();
    let (mut weights, mut free) = (from.clone(), Vec::from_iter((0..n).filter(|&j| from[j] > 0.0)));
    let slopes_at = |weights: &Vector| gradient + curvature * (weights - from);
    for _ in 0..10 * n {
        let Some(factors) = curvature.select_rows(&free).select_columns(&free).cholesky() else { break };
        let slopes = slopes_at(&weights).select_rows(&free);
        let (newton, level) = (factors.solve(&slopes.add_scalar(-slopes.mean())), factors.solve(&slopes.map(|_| 1.0)));
        let step = &level * (newton.sum() / level.sum()) - newton;
        let room = |i: usize| weights[free[i]] / -step[i];
        let blocked =
            (0..free.len()).filter(|&i| step[i] < 0.0 && room(i) < 1.0).min_by(|&a, &b| room(a).total_cmp(&room(b)));
        let length = blocked.map_or(1.0, room);
        free.iter().zip(&step).for_each(|(&j, step)| weights[j] = (weights[j] + length * step).max(0.0));
        if let Some(i) = blocked {
            weights[free.remove(i)] = 0.0;
            continue;
        }
        let slopes = slopes_at(&weights);
        let level = slopes.dot(&weights) - 1e-12 * slopes.amax();
        let gaining = (0..n).filter(|j| !free.contains(j) && slopes[*j] < level);
        let Some(entering) = gaining.min_by(|&a, &b| slopes[a].total_cmp(&slopes[b])) else { break };
        free.push(entering);
    }
    &weights / weights.sum()
}

/// A local minimum from `start`. The function gives NaN or infinity where it is not defined.
pub(crate) fn minimise_weights(mut function: impl FnMut(&[f64]) -> f64, start: &[f64]) -> Result<Optimum> {
    let (n, value) = (start.len(), function(start));
    ensure!(value.is_finite(), "the function is {value} at the starting weights, where it must be finite");
    let mut best = Optimum { point: Vector::from_column_slice(start), value, stop: Stop::Converged };
    if n == 1 {
        return Ok(best);
    }
    let function = &mut |weights: &Vector| {
        Some(function(weights.as_slice())).filter(|value| value.is_finite()).unwrap_or(f64::INFINITY)
    };
    let (mut gradient, mut jump) = slopes(function, &best);
    let mut eigen = second_differences(function, &best).symmetric_eigen();
    // About how much the function changes across the simplex.
    let scale = gradient.amax().max(1e-3 * eigen.eigenvalues.amax()).max(1e-6 * value.abs()).max(1e-300);
    let negligible = 1e-12 * scale + 4e-16 * value.abs();
    let is_saddle = eigen.eigenvalues.min() < -1e-2 * eigen.eigenvalues.amax();
    eigen.eigenvalues.apply(|curvature| *curvature = curvature.abs().max(1e-4 * scale));
    let (mut curvature, mut is_settled) = (eigen.recompose(), false);

    for _ in 0..100 + 10 * n {
        runtime::check_interrupt()?;
        let aim = quadratic_minimum(&gradient, &curvature, &best.point);
        let promised = -gradient.dot(&(&aim - &best.point));
        let attempt = |length: f64| {
            let point = if length == 1.0 { aim.clone() } else { best.point.lerp(&aim, length) };
            let value = function(&point);
            (best.value - value > 1e-4 * length * promised).then_some((point, value))
        };
        let lengths = std::iter::successors(Some(1.0), |length| Some(0.4 * length));
        let Some((point, value)) = lengths.take_while(|length| length * promised > negligible).find_map(attempt) else {
            is_settled = promised < 1e4 * negligible;
            break;
        };
        let step = &point - std::mem::replace(&mut best.point, point.clone());
        best.value = value;
        let before = gradient;
        (gradient, jump) = slopes(function, &best);
        update(&mut curvature, &step, &gradient - before);
    }

    let is_stuck = best.value == value && (is_saddle || gradient.amax() == 0.0);
    // A kink on the boundary cannot be seen from both sides. It makes the slope inward differ from the mean slope.
    let inward = (function(&best.point.lerp(&Vector::repeat(n, 1.0 / n as f64), 1e-8)) - best.value) / 1e-8;
    let is_cornered = best.point.min() < 1e-7 && (inward - gradient.mean()).abs() > 1e-3 * scale.max(gradient.amax());
    if is_settled && !is_stuck && !is_cornered && jump < 1e-3 * scale {
        return Ok(best);
    }
    let shares = |x: &Vector| x.abs() / x.lp_norm(1);
    let mut polished =
        |from| polish(&mut |x: &Vector| function(&shares(x)), from, &Vector::repeat(n, 1.0), 1e4 * negligible);
    let mut found = polished(best)?;
    if is_cornered && jump < 1e-3 * scale {
        let afresh = polished(Optimum { point: Vector::from_column_slice(start), value, stop: Stop::Stalled })?;
        found = if afresh.value < found.value { afresh } else { found };
    }
    Ok(Optimum { point: shares(&found.point), ..found })
}

/// The BFGS update, with Powell's damping to keep the matrix positive definite.
fn update(curvature: &mut Matrix, step: &Vector, change: Vector) {
    let image = &*curvature * step;
    let change = change.add_scalar(image.mean() - change.mean());
    let (expected, found) = (step.dot(&image), step.dot(&change));
    let change = image.lerp(&change, if found < 0.2 * expected { 0.8 * expected / (expected - found) } else { 1.0 });
    if expected > 0.0 {
        curvature.ger(1.0 / step.dot(&change), &change, &change, 1.0);
        curvature.ger(-1.0 / expected, &image, &image, 1.0);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Stream;

    fn minimum(function: impl Fn(&[f64]) -> f64, count: usize) -> Vector {
        let checked = |weights: &[f64]| {
            assert!(weights.iter().all(|weight| *weight >= 0.0) && (weights.iter().sum::<f64>() - 1.0).abs() < 1e-12);
            function(weights)
        };
        let found = minimise_weights(checked, &vec![1.0 / count as f64; count]).unwrap();
        assert_eq!(found.stop, Stop::Converged);
        found.point
    }

    #[track_caller]
    fn assert_near(found: &Vector, wanted: &[f64], tolerance: f64) {
        assert!((found - Vector::from_column_slice(wanted)).amax() <= tolerance, "{found}");
    }

    #[test]
    fn closed_forms_are_found_in_any_units() {
        for unit in [1e-9, 1.0, 1e9] {
            // The projection of (0.7, 0.5, -1), inverse variances, a vertex, and a softmax.
            let squares = |w: &[f64]| unit * ((w[0] - 0.7).powi(2) + (w[1] - 0.5).powi(2) + (w[2] + 1.0).powi(2));
            assert_near(&minimum(squares, 3), &[0.6, 0.4, 0.0], 1e-6);
            assert_near(&minimum(|w| unit * (w[0] * w[0] + 999.0 * w[1] * w[1]), 2), &[0.999, 0.001], 1e-6);
            assert_near(&minimum(|w| unit * (5.0 + 2.0 * w[0] + w[1] + 3.0 * w[2]), 3), &[0.0, 1.0, 0.0], 0.0);
            let entropy = |w: &[f64]| unit * (0..4).map(|j| w[j] * (w[j].ln() + 2.0 * j as f64)).sum::<f64>();
            assert_near(&minimum(entropy, 4), &crate::numeric::softmax(&[0.0, -2.0, -4.0, -6.0]), 1e-5);
        }
    }

    #[test]
    fn kinks_saddles_and_plains_are_handled() {
        let kinked = |w: &[f64]| 20.0 * (w[0] - 2.0 * w[1]).abs() + (w[2] - 0.1).abs();
        assert_near(&minimum(kinked, 3), &[0.6, 0.3, 0.1], 1e-4);
        assert!(minimum(|w| -w.iter().map(|w| w * w).sum::<f64>(), 3).max() > 0.9999);
        assert_near(&minimum(|_| 1.0, 2), &[0.5, 0.5], 0.0);
    }

    #[test]
    fn a_pool_of_like_members_meets_its_first_order_conditions_in_few_calls() {
        let mut stream = Stream::new(1, "pool");
        for rows in [3, 20, 200] {
            let densities = (stream.normal_matrix(rows, 10) * 0.3).map(f64::exp);
            let calls = std::cell::Cell::new(0);
            let loss = |w: &[f64]| {
                calls.set(calls.get() + 1);
                -(&densities * Vector::from_column_slice(w)).map(f64::ln).sum()
            };
            let ratios = densities.transpose() * (&densities * minimum(loss, 10)).map(f64::recip) / rows as f64;
            assert!(ratios.max() < 1.0 + 1e-5 && calls.get() < 500, "{} after {}", ratios.max(), calls.get());
        }
    }
}
