//! Nonlinear least squares within bounds, by Levenberg and Marquardt's method.

use super::linear::dot;
use super::{Matrix, Vector};
use crate::{Result, runtime};

/// J'J and J'r for residuals r, with J by forward differences toward the origin. Coordinates are of order one.
pub(crate) fn normal_equations(
    residuals: &impl Fn(&[f64]) -> Option<Vec<f64>>,
    point: &[f64],
    current: &[f64],
) -> (Matrix, Vector) {
    let derivative = |i: usize| {
        let (mut moved, step) = (point.to_vec(), -1e-6f64.copysign(point[i]));
        moved[i] += step;
        let mut column = residuals(&moved).unwrap_or_else(|| current.to_vec());
        column.iter_mut().zip(current).for_each(|(moved, current)| *moved = (*moved - current) / step);
        column
    };
    let (n, columns) = (point.len(), (0..point.len()).map(derivative).collect::<Vec<_>>());
    (Matrix::from_fn(n, n, |i, j| dot(&columns[i], &columns[j])), Vector::from_fn(n, |i, _| dot(&columns[i], current)))
}

/// Moves `point` to a local minimum of the sum of squares, with each coordinate within ± its bound, and gives that sum.
/// It stops when a step gains less than the share `tolerance`. Infinite if there are no residuals at the start.
pub(crate) fn minimise_squares(
    residuals: impl Fn(&[f64]) -> Option<Vec<f64>>,
    point: &mut [f64],
    bounds: &[f64],
    tolerance: f64,
) -> Result<f64> {
    let Some(mut current) = residuals(point) else { return Ok(f64::INFINITY) };
    let (mut squares, mut damping) = (dot(&current, &current), 1e-3);
    for _ in 0..200 {
        runtime::check_interrupt()?;
        let (curvature, gradient) = normal_equations(&residuals, point, &current);
        let is_free =
            |&i: &usize| curvature[(i, i)] > 0.0 && (point[i].abs() < bounds[i] || gradient[i] * point[i] > 0.0);
        let free: Vec<usize> = (0..point.len()).filter(is_free).collect();
        let (curvature, gradient) = (curvature.select_rows(&free).select_columns(&free), gradient.select_rows(&free));
        let before = squares;
        while !free.is_empty() && damping < 1e6 {
            let damped = &curvature + Matrix::from_diagonal(&curvature.diagonal()) * damping;
            let Some(step) = damped.cholesky().map(|factor| factor.solve(&gradient)) else { break };
            let promised = 2.0 * step.dot(&gradient) - step.dot(&(&curvature * &step));
            let mut moved = point.to_vec();
            free.iter().zip(&step).for_each(|(&i, step)| moved[i] = (moved[i] - step).clamp(-bounds[i], bounds[i]));
            if let Some(better) = residuals(&moved).filter(|moved| dot(moved, moved) < squares) {
                point.copy_from_slice(&moved);
                (squares, current) = (dot(&better, &better), better);
                damping = if before - squares < 0.25 * promised { 4.0 * damping + 0.02 } else { 0.25 * damping };
                break;
            } else if promised < tolerance * squares {
                break;
            }
            damping = 6.0 * damping + 0.02;
        }
        if before - squares <= tolerance * squares {
            break;
        }
    }
    Ok(squares)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_curved_valley_is_followed_to_its_floor_or_to_a_bound() {
        let valley = |x: &[f64]| Some(vec![10.0 * (x[1] - x[0] * x[0]), 1.0 - x[0]]);
        for (bound, expected) in [(5.0, [1.0, 1.0]), (0.5, [0.5, 0.25])] {
            let mut point = [-0.4, 1.0];
            minimise_squares(valley, &mut point, &[bound, 5.0], 1e-12).unwrap();
            assert!((point[0] - expected[0]).abs() + (point[1] - expected[1]).abs() < 1e-5, "{point:?}");
        }
    }
}
