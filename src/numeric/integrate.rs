//! Numerical integration of smooth and piecewise smooth functions.

use std::sync::LazyLock;

const ORDER: usize = 10;

/// Gauss-Legendre nodes on (-1, 1) with their weights, by Newton's method on the Legendre polynomial.
static RULE: LazyLock<[(f64, f64); ORDER]> = LazyLock::new(|| {
    let n = ORDER as f64;
    std::array::from_fn(|i| {
        let (mut x, mut slope) = ((std::f64::consts::PI * (i as f64 + 0.75) / (n + 0.5)).cos(), 1.0);
        for _ in 0..8 {
            let (value, before) = (1..=ORDER)
                .map(|k| k as f64)
                .fold((1.0, 0.0), |(p, q), k| (((2.0 * k - 1.0) * x * p - (k - 1.0) * q) / k, p));
            slope = n * (x * value - before) / (x * x - 1.0);
            x -= value / slope;
        }
        (x, 2.0 / ((1.0 - x * x) * slope * slope))
    })
});

/// The ten nodes and weights of the Gauss-Legendre rule from `low` to `high`.
pub(crate) fn nodes(low: f64, high: f64) -> impl Iterator<Item = (f64, f64)> {
    let half = 0.5 * (high - low);
    RULE.iter().map(move |(x, weight)| (low + half * (1.0 + x), half * weight))
}

/// The integral from `low` to `high` by one Gauss-Legendre rule.
pub(crate) fn panel(f: &impl Fn(f64) -> f64, low: f64, high: f64) -> f64 {
    nodes(low, high).map(|(x, weight)| weight * f(x)).sum()
}

/// Panels `(low, high, integral)` that cover the `edges` in order, each halved until halving changes it by less than
/// `tolerance`.
pub(crate) fn panels(f: &impl Fn(f64) -> f64, edges: &[f64], tolerance: f64) -> Vec<(f64, f64, f64)> {
    let mut done = Vec::new();
    let mut open: Vec<_> = edges.windows(2).rev().map(|pair| (pair[0], pair[1], panel(f, pair[0], pair[1]))).collect();
    while let Some((low, high, whole)) = open.pop() {
        let middle = 0.5 * (low + high);
        let halves = [(low, middle, panel(f, low, middle)), (middle, high, panel(f, middle, high))];
        if (halves[0].2 + halves[1].2 - whole).abs() > tolerance && done.len() + open.len() < 4_000 {
            open.extend(halves.into_iter().rev());
        } else {
            done.extend(halves);
        }
    }
    done
}

/// The integral over the `edges`, which should include any kinks.
pub(crate) fn between(f: impl Fn(f64) -> f64, edges: &[f64], tolerance: f64) -> f64 {
    panels(&f, edges, tolerance).iter().map(|panel| panel.2).sum()
}

/// The integral over the real line of a function that lies within a few `scale`s of `centre` and falls away on both
/// sides.
///
/// With x = centre + scale sinh(t) even a power tail decays exponentially, and the trapezoid rule then doubles its
/// digits with each halving of the step. A kink or a narrow feature spoils that, and adaptive panels take over.
pub(crate) fn over_line(f: impl Fn(f64) -> f64, centre: f64, scale: f64) -> f64 {
    let g = |t: f64| f(centre + scale * t.sinh()) * t.cosh();
    let mut step = 0.5;
    let mut sum = g(0.0);
    let [low, high] = [-step, step].map(|stride| {
        let mut t = 0.0_f64;
        loop {
            t += stride;
            let term = g(t);
            sum += term;
            if (t.abs() >= 1.5 && term.abs() <= 1e-13 * sum.abs()) || t.abs() >= 300.0 {
                return t;
            }
        }
    });
    for level in 0..4 {
        let before = sum * step;
        sum += (0..((high - low) / step) as usize).map(|i| g(low + (i as f64 + 0.5) * step)).sum::<f64>();
        step *= 0.5;
        let tolerance = if level == 0 { 1e-9 } else { 1e-8 };
        if (sum * step - before).abs() <= tolerance * before.abs() {
            return scale * sum * step;
        }
    }
    let edges: Vec<f64> = (0..=((high - low) * 2.0) as usize).map(|i| low + 0.5 * i as f64).collect();
    scale * between(g, &edges, 1e-11 * (sum * step).abs())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn integrates_heavy_tails_and_kinks() {
        assert!((over_line(|x| 1.0 / (1.0 + x * x), 0.3, 2.0) - std::f64::consts::PI).abs() < 1e-10);
        assert!((over_line(|x| (-(x - 0.37).abs()).exp(), 0.0, 1.0) - 2.0).abs() < 1e-8);
        assert!((between(f64::sqrt, &[0.0, 1.0], 1e-13) - 2.0 / 3.0).abs() < 1e-11);
    }
}
