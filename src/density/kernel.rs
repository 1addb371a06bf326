//! A smooth density from draws: a t at each, with their mean and standard deviation.

use super::Density;
use crate::Result;
use crate::error::ensure;
use crate::numeric::{self, normal};

/// The degrees of freedom of the t put at each draw.
const KERNEL_DF: f64 = 5.0;

impl Density {
    pub(super) fn smoothed(values: &[f64]) -> Result<Self> {
        let mut sorted = values.to_vec();
        sorted.sort_by(f64::total_cmp);
        let count = sorted.len();
        ensure!(count >= 2 && sorted[0] < sorted[count - 1], "a density needs at least two draws that differ");
        let median = sorted[count / 2];
        sorted.iter_mut().for_each(|value| *value -= median);
        let (mean, variance) = (numeric::mean(&sorted), numeric::variance(&sorted));
        ensure!(variance.is_normal(), "the draws are too large, or too close together, to give a density");
        let bandwidth = bandwidth(&sorted, variance.sqrt());

        // Draws within a fifth of the bandwidth share a kernel, which bounds the cost of every later score.
        let (mut locations, mut weights, mut rest) = (Vec::new(), Vec::new(), &sorted[..]);
        while let Some(&first) = rest.first() {
            let (near, far) = rest.split_at(rest.partition_point(|value| value - first <= bandwidth / 5.0));
            locations.push(numeric::mean(near) - mean);
            weights.push(near.len() as f64 / count as f64);
            rest = far;
        }
        // The kernels add variance, so their centres move in to leave the total as it was.
        let between: f64 = locations.iter().zip(&weights).map(|(location, weight)| weight * location * location).sum();
        let shrink = ((variance - bandwidth * bandwidth) / between).sqrt();
        locations.iter_mut().for_each(|location| *location = median + mean + shrink * *location);
        let scales = vec![bandwidth * (1.0 - 2.0 / KERNEL_DF).sqrt(); locations.len()];
        Self::of_draws(KERNEL_DF, locations, scales, Some(weights))
    }
}

/// The kernel's standard deviation: 1.06 s n^(-1/5). Here s is the least of the standard deviation and, from 100 draws,
/// what the narrowest interval holding a quarter of them implies for a normal, so that two modes are not smeared.
fn bandwidth(sorted: &[f64], sd: f64) -> f64 {
    let count = sorted.len();
    let narrowest = sorted.iter().zip(&sorted[count / 4..]).map(|(low, high)| high - low).fold(f64::INFINITY, f64::min);
    let implied = narrowest / (2.0 * normal::quantile(0.625));
    // Draws heaped on one value, such as a lower bound, say nothing about the width of the rest.
    let spread = if count >= 100 && implied > 1e-6 * sd { implied.min(sd) } else { sd };
    1.06 * spread * (count as f64).powf(-0.2)
}
