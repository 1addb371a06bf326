//! Quantiles of a t in a tenth of a microsecond, for the pools and integrals that need them by the thousand.
//!
//! With t the quantile at level Φ(z), df ln(1 + t²/df) / z² is a smooth function of z and 1/df, near one. It is
//! interpolated by Chebyshev polynomials, in cells that are filled from the exact quantile when first used.

use std::f64::consts::PI;
use std::sync::OnceLock;

use crate::numeric::normal;
use crate::numeric::student::StudentT;

const TERMS: usize = 12;
/// Cells are one wide in |z|, and an eighth wide in 1/df.
const SCORES: usize = 8;
const BANDS: usize = 4;
pub(super) const LEAST_DF: f64 = 2.0;

type Cell = [[f64; TERMS]; TERMS];

/// The quantile at level Φ(z) of a t with unit scale.
#[inline]
pub(super) fn unit_quantile(df: f64, z: f64) -> f64 {
    if df.is_infinite() { z } else { unit_quantiles(df)(z) }
}

/// The same as a function of z, which is quicker while z stays within a cell.
#[inline]
pub(super) fn unit_quantiles(df: f64) -> impl FnMut(f64) -> f64 {
    static CELLS: [[OnceLock<Box<Cell>>; BANDS]; SCORES] = [const { [const { OnceLock::new() }; BANDS] }; SCORES];
    let (inverse, mut current, mut terms) = (1.0 / df, SCORES, [0.0; TERMS]);
    let band = ((8.0 * inverse) as usize).min(BANDS - 1);
    move |z| {
        if !((LEAST_DF..f64::INFINITY).contains(&df) && z.abs() < SCORES as f64) {
            return exact(df, z);
        }
        let score = z.abs() as usize;
        if score != current {
            (current, terms) = (score, [0.0; TERMS]);
            let cell = CELLS[score][band].get_or_init(|| fill(score, band));
            for (row, factor) in cell.iter().zip(polynomials(8.0 * inverse - band as f64)) {
                terms.iter_mut().zip(row).for_each(|(term, entry)| *term += factor * entry);
            }
        }
        let ratio: f64 =
            terms.iter().zip(polynomials(z.abs() - score as f64)).map(|(term, factor)| term * factor).sum();
        (df * (ratio * z * z * inverse).exp_m1()).sqrt().copysign(z)
    }
}

fn exact(df: f64, z: f64) -> f64 {
    StudentT::new(df).quantile_of_log(normal::log_cdf(-z.abs())).copysign(z)
}

/// The Chebyshev polynomials on 0 to 1.
#[inline]
fn polynomials(share: f64) -> [f64; TERMS] {
    let mut values = [1.0; TERMS];
    values[1] = 2.0 * share - 1.0;
    for k in 2..TERMS {
        values[k] = 2.0 * values[k / 2] * values[k - k / 2] - values[k % 2];
    }
    values
}

fn fill(score: usize, band: usize) -> Box<Cell> {
    let nodes: [f64; TERMS] = std::array::from_fn(|k| 0.5 + 0.5 * (PI * (k as f64 + 0.5) / TERMS as f64).cos());
    let weights = |node: f64| {
        let mut weights = polynomials(node).map(|value| 2.0 * value / TERMS as f64);
        weights[0] /= 2.0;
        weights
    };
    let mut cell = Box::new([[0.0; TERMS]; TERMS]);
    for across in nodes {
        for down in nodes {
            let (z, df) = (score as f64 + across, 8.0 / (band as f64 + down));
            let (ratio, factors) = (df * (exact(df, z).powi(2) / df).ln_1p() / (z * z), weights(across));
            for (row, weight) in cell.iter_mut().zip(weights(down)) {
                row.iter_mut().zip(factors).for_each(|(entry, factor)| *entry += ratio * weight * factor);
            }
        }
    }
    cell
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_table_has_the_exact_quantiles() {
        for df in [2.0, 2.3, 3.0, 4.0, 7.9, 8.0, 19.5, 44.0, 46.0, 300.0, 1e7] {
            for z in (-39..40).map(|step| 0.2 * f64::from(step) + 0.003) {
                let (ours, exact) = (unit_quantile(df, z), exact(df, z));
                let tolerance = if z.abs() < 4.0 { 1e-10 } else { 1e-8 };
                assert!((ours - exact).abs() < tolerance * exact.abs().max(1.0), "{df} {z}: {ours} {exact}");
            }
        }
        // With two degrees of freedom the quantile is (2p - 1) / √(2p (1 - p)).
        assert!((unit_quantile(2.0, normal::quantile(0.9)) - 0.8 / 0.18f64.sqrt()).abs() < 1e-12);
    }
}
