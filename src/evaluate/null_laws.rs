//! Upper-tail probabilities of A², W² and D for n independent uniform PITs.

use std::f64::consts::PI;

use crate::numeric::linear::dot;
use crate::numeric::special::ln_gamma;

/// Coefficients from the constant up.
fn polynomial(x: f64, coefficients: &[f64]) -> f64 {
    coefficients.iter().rev().fold(0.0, |rest, coefficient| coefficient + x * rest)
}

/// Marsaglia and Marsaglia's (2004) approximation to the limit, and their correction for n.
pub(super) fn anderson_darling(statistic: f64, n: f64) -> f64 {
    const FAR: f64 = 6.0;
    if statistic > FAR {
        // Their correction never falls below 0.0006 / n. The limit's tail, which is that of its largest χ² term, does.
        let tail = |x: f64| libm::erfc(x.sqrt()) * (1.0 + 11.0 / (36.0 * x));
        return anderson_darling(FAR, n) * tail(statistic) / tail(FAR);
    }
    let x = statistic.max(1e-3);
    let limit = if x < 2.0 {
        (-1.2337141 / x).exp() / x.sqrt()
            * polynomial(x, &[2.00012, 0.247105, -0.0649821, 0.0347962, -0.011672, 0.00168691])
    } else {
        (-polynomial(x, &[1.0776, -2.30695, 0.43424, -0.082433, 0.008056, -0.0003146]).exp()).exp()
    };
    let knot = 0.01265 + 0.1757 / n;
    let correction = if limit > 0.8 {
        polynomial(limit, &[-130.2137, 745.2337, -1705.091, 1950.646, -1116.360, 255.7844])
    } else if limit > knot {
        let t = (limit - knot) / (0.8 - knot);
        polynomial(t, &[-0.00022633, 6.54034, -14.6538, 14.458, -8.259, 1.91864]) * (0.04213 + 0.01365 / n)
    } else {
        let t = limit / knot;
        t.sqrt() * (1.0 - t) * (49.0 * t - 102.0) * polynomial(1.0 / n, &[0.00006, 0.00078, 0.0037])
    };
    (1.0 - limit - correction / n).clamp(0.0, 1.0)
}

/// exp(-z) Kᵥ(z), by the trapezoid rule on ∫ exp(-z cosh t) cosh(νt) dt, which converges geometrically.
fn damped_bessel(order: f64, z: f64) -> f64 {
    let step = 0.25 / z.sqrt().max(1.0);
    let points = (1..).map(|i| f64::from(i) * step).take_while(|t| z * (t.cosh() - 1.0) < 45.0);
    step * (0.5 * (-2.0 * z).exp() + points.map(|t| (-z * (1.0 + t.cosh())).exp() * (order * t).cosh()).sum::<f64>())
}

/// Csörgő and Faraway's (1996) expansion V(x) + ψ₁(x) / n.
pub(super) fn cramer_von_mises(x: f64, n: f64) -> f64 {
    if x >= (n / 3.0).min(6.0) || x <= 1.0 / (12.0 * n) {
        return f64::from(x <= 1.0 / (12.0 * n));
    }
    // Their parabolic cylinder functions at j / (2√x), with the powers of x that go with them.
    let cylinders = |j: f64| {
        let z = j * j / (16.0 * x);
        let [low, middle, high] = [0.25, 0.75, 1.25].map(|order| damped_bessel(order, z));
        let ratio = z / x;
        [
            ratio.powf(0.25) * low,
            ratio.powf(0.75) * (low + middle),
            ratio.powf(1.25) * (2.0 * low + 3.0 * middle - high),
        ]
    };
    let (mut limit, mut correction, mut factor) = (0.0, 0.0, 1.0 / PI);
    for k in (0..).map(f64::from).take_while(|k| k * k < 25.0 * x) {
        let [first, second, third] = [1.0, 3.0, 5.0].map(|offset| cylinders(4.0 * k + offset));
        let odd = 2.0 * k + 1.0;
        limit += 2.0 * factor * first[0];
        correction -= factor
            * (odd * (second[1] / 9.0 + 7.0 * (first[1] + third[1]) / 144.0 + (odd + 2.0) * third[2] / 12.0)
                + first[2] / 72.0);
        factor *= (k + 0.5) / (k + 1.0);
    }
    (1.0 - limit - (limit / 12.0 + correction) / n).clamp(0.0, 1.0)
}

/// P(D ≥ d). It is exact to ten digits up to n = 20,000, and to five beyond.
pub(super) fn kolmogorov_smirnov(d: f64, count: usize) -> f64 {
    let n = count as f64;
    let tail = if n * d <= 0.5 {
        1.0
    } else if d >= 0.5 || n * d * d > 3.5 {
        // The empirical cdf can hardly cross both bounds, so the one-sided law (Birnbaum and Tingey) is doubled.
        let term = |j: f64| {
            let choices = ln_gamma(n + 1.0) - ln_gamma(j + 1.0) - ln_gamma(n - j + 1.0);
            (choices + (n - j) * (1.0 - d - j / n).ln() + (j - 1.0) * (d + j / n).ln()).exp()
        };
        2.0 * d * (0..count).map(|j| j as f64).take_while(|j| 1.0 - d - j / n > 0.0).map(term).sum::<f64>()
    } else if count > 20_000 {
        let x = n.sqrt() * d;
        let x = (x + 1.0 / (6.0 * n.sqrt()) + (x - 1.0) / (4.0 * n)).max(0.1);
        (1..100).map(|k| -2.0 * (-1f64).powi(k) * (-2.0 * (f64::from(k) * x).powi(2)).exp()).sum()
    } else {
        1.0 - within_band(d, count)
    };
    tail.clamp(0.0, 1.0)
}

/// P(D < d) by Durbin's matrix, whose n-th power is applied to one vector. Its entries are Poisson probabilities.
fn within_band(d: f64, count: usize) -> f64 {
    const BAND: usize = 22;
    let n = count as f64;
    let k = (n * d).ceil() as usize;
    let (size, h) = (2 * k - 1, k as f64 - n * d);
    let row = |i: usize| -> Vec<f64> {
        let entry = |j: usize| {
            let jump = (i + 1 - j) as i32;
            let (first, last) = (f64::from(j == 0), f64::from(i == size - 1));
            let share = 1.0 - (first + last) * h.powi(jump) + first * last * (2.0 * h - 1.0).max(0.0).powi(jump);
            share * (-1.0 - ln_gamma(f64::from(jump + 1))).exp()
        };
        (i.saturating_sub(BAND)..size.min(i + 2)).map(entry).collect()
    };
    let rows: Vec<Vec<f64>> = (0..size).map(row).collect();
    let mut state: Vec<f64> = (0..size).map(|i| f64::from(i == k - 1)).collect();
    for _ in 0..count {
        state = rows.iter().enumerate().map(|(i, row)| dot(row, &state[i.saturating_sub(BAND)..])).collect();
    }
    state[k - 1] * (ln_gamma(n + 1.0) + n - n * n.ln()).exp()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn kolmogorov_smirnov_and_cramer_von_mises_match_scipy() {
        for (n, d, expected) in [
            (1, 0.7, 0.6),
            (3, 0.3, 0.886222222),
            (5, 0.25, 0.8446),
            (10, 0.4, 0.0589892452),
            (10, 0.9, 2e-10),
            (124, 0.2, 7.99854935e-05),
            (3000, 0.02, 0.178898136),
            (50000, 0.005, 0.163533635),
        ] {
            let found = kolmogorov_smirnov(d, n);
            assert!((found / expected - 1.0f64).abs() < 1e-4, "D = {d}, n = {n}: {found}");
        }
        for (n, x, expected) in [
            (5.0, 0.03, 0.986926948),
            (10.0, 0.2, 0.269743619),
            (50.0, 0.46, 0.0499872321),
            (400.0, 1.5, 0.000169299809),
        ] {
            let found = cramer_von_mises(x, n);
            assert!((found - expected).abs() < 1e-7, "W² = {x}, n = {n}: {found}");
        }
    }

    #[test]
    fn anderson_darling_has_the_tabulated_points() {
        // The limit's 10%, 5%, 1% and 0.1% points, then a value from R's goftest at n = 124.
        for (x, n, expected) in [(1.933, 1e9, 0.1), (2.492, 1e9, 0.05), (3.878, 1e9, 0.01), (5.97, 1e9, 0.001)] {
            assert!((anderson_darling(x, n) / expected - 1.0f64).abs() < 0.01, "{x}");
        }
        assert!((anderson_darling(1.119389085, 124.0) - 0.300170877).abs() < 1e-4);
        assert_eq!(anderson_darling(f64::INFINITY, 5.0), 0.0);
    }
}
