//! One quantile regression, solved as a linear programme by a primal-dual interior-point method.
//!
//! The dual is to maximise y'a subject to X'a = (1 - τ) X'1 and 0 ≤ a ≤ 1 (Portnoy and Koenker 1997). The multipliers
//! of its bounds are the residuals' negative and positive parts, and those of its equalities are the coefficients.

use crate::numeric::{Matrix, Vector};
use crate::{Result, runtime};

/// The coefficients that minimise the check loss at `level`. `x` has orthonormal columns, and `y` is of order one.
pub(super) fn solve(x: &Matrix, y: &Vector, level: f64) -> Result<Vector> {
    let n = y.len();
    let mut coefficients = x.tr_mul(y);
    let residuals = y - x * &coefficients;
    let (mut lower, mut upper) = (Vector::repeat(n, 1.0 - level), Vector::repeat(n, level));
    let (mut negative, mut positive) =
        (residuals.map(|r| 0.1 + f64::max(-r, 0.0)), residuals.map(|r| 0.1 + r.max(0.0)));
    for _ in 0..500 {
        runtime::check_interrupt()?;
        let gap = (lower.dot(&negative) + upper.dot(&positive)) / (2 * n) as f64;
        if gap < 1e-12 {
            break;
        }
        // A Newton step toward the point where every product is a fifth of that gap is a weighted regression.
        let barrier = 0.2 * gap;
        let weights = Vector::from_fn(n, |i, _| 1.0 / (negative[i] / lower[i] + positive[i] / upper[i]));
        let target = Vector::from_fn(n, |i, _| positive[i] - negative[i] + barrier / lower[i] - barrier / upper[i]);
        let weighted = Matrix::from_fn(x.ncols(), n, |j, i| x[(i, j)] * weights[i]);
        // The weights part so far only next to a solution that is not unique.
        let Some(factor) = (&weighted * x).cholesky() else { break };
        let shift = factor.solve(&(weighted * &target));
        let rise = (target - x * &shift).component_mul(&weights);
        let change = |part: &Vector, room: &Vector, sign: f64| {
            Vector::from_fn(n, |i, _| (barrier - sign * part[i] * rise[i]) / room[i] - part[i])
        };
        let (to_negative, to_positive) = (change(&negative, &lower, 1.0), change(&positive, &upper, -1.0));

        let reach = |values: &Vector, moves: &Vector| {
            values
                .iter()
                .zip(moves)
                .filter(|pair| *pair.1 < 0.0)
                .map(|(value, step)| -0.99 * value / step)
                .fold(1.0, f64::min)
        };
        let primal = reach(&lower, &rise).min(reach(&upper, &-&rise));
        let dual = reach(&negative, &to_negative).min(reach(&positive, &to_positive));
        lower.axpy(primal, &rise, 1.0);
        upper.axpy(-primal, &rise, 1.0);
        negative.axpy(dual, &to_negative, 1.0);
        positive.axpy(dual, &to_positive, 1.0);
        coefficients.axpy(dual, &shift, 1.0);
    }
    Ok(coefficients)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Stream;

    #[test]
    fn no_line_through_two_points_does_better() {
        let mut stream = Stream::new(1, "quantiles");
        for case in 0..60 {
            // Rounding makes ties, and so solutions that are not unique.
            let mut values =
                stream.normal_matrix(20, 2).map(|value| if case % 2 == 0 { value.powi(3) } else { value.round() });
            values[(0, 0)] = 5.0;
            let (t, y, level) = (values.column(0), values.column(1).into_owned(), [0.05, 0.5, 0.8][case % 3]);
            let loss = |residuals: Vector| residuals.map(|r| r * (level - f64::from(r < 0.0))).sum();
            let pairs = (0..20).flat_map(|a| (0..a).map(move |b| (a, b))).filter(|&(a, b)| t[a] != t[b]);
            let line = |(a, b): (usize, usize)| {
                loss(y.add_scalar(-y[a]) - t.add_scalar(-t[a]) * ((y[b] - y[a]) / (t[b] - t[a])))
            };
            let x = t.insert_column(0, 1.0).qr().q();
            let found = loss(&y - &x * solve(&x, &y, level).unwrap());
            assert!((found - pairs.map(line).fold(f64::INFINITY, f64::min)).abs() < 1e-7, "case {case}");
        }
    }
}
