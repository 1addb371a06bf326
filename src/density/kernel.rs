//! A smooth density from draws, which may have weights: a t at each, with their mean and standard deviation.

use super::reported::check_numbers;
use super::{Density, normalised};
use crate::Result;
use crate::error::ensure;
use crate::numeric::normal;

/// The degrees of freedom of the t put at each draw.
const KERNEL_DF: f64 = 5.0;

/// A value and its weight.
type Draw = (f64, f64);

fn total(draws: &[Draw]) -> f64 {
    draws.iter().map(|draw| draw.1).sum()
}

fn mean(draws: &[Draw]) -> f64 {
    draws.iter().map(|(value, weight)| weight * value).sum::<f64>() / total(draws)
}

impl Density {
    /// As `from_draws`, with weights. Draws heaped on the least or the greatest value are a bound with a point mass.
    #[allow(dead_code)]
    pub(crate) fn from_weighted_draws(values: &[f64], weights: &[f64]) -> Result<Self> {
        check_numbers("draws", values)?;
        let weighted = values.iter().copied().zip(normalised(weights, values.len())?);
        let mut draws: Vec<Draw> = weighted.filter(|draw| draw.1 > 1e-100).collect();
        draws.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        let (least, greatest) = (draws[0].0, draws[draws.len() - 1].0);
        let heap = |on: f64| Some(draws.iter().filter(|draw| draw.0 == on).count()).filter(|count| *count >= 3);
        let (floor, ceiling) = (heap(least), heap(greatest));
        let rest = draws.get(floor.unwrap_or(0)..draws.len() - ceiling.unwrap_or(0)).unwrap_or_default();
        let (low, high) = (floor.map_or(f64::NEG_INFINITY, |_| least), ceiling.map_or(f64::INFINITY, |_| greatest));
        let mut parts = Vec::new();
        let is_spread = rest.first().zip(rest.last()).is_some_and(|(first, last)| first.0 < last.0);
        for tied in draws.chunk_by(|a, b| a.0 == b.0).filter(|tied| !is_spread || [low, high].contains(&tied[0].0)) {
            parts.push((total(tied), Self::point(tied[0].0)?));
        }
        if is_spread {
            parts.push((total(rest), Self::smoothed(rest.to_vec())?.clamped(low, high)?));
        }
        Ok(Self::mixture_of(parts))
    }

    pub(super) fn smoothed(mut draws: Vec<Draw>) -> Result<Self> {
        draws.sort_by(|a, b| a.0.total_cmp(&b.0));
        let (count, all) = (draws.len(), total(&draws));
        ensure!(count >= 2 && draws[0].0 < draws[count - 1].0, "a density needs at least two draws that differ");
        let median = draws[count / 2].0;
        draws.iter_mut().for_each(|draw| draw.0 -= median);
        let effective = (all * all / draws.iter().map(|draw| draw.1 * draw.1).sum::<f64>()).max(2.0);
        let centre = mean(&draws);
        let squares: f64 = draws.iter().map(|(value, weight)| weight * (value - centre).powi(2)).sum();
        let variance = squares / (all - all / effective);
        ensure!(variance.is_normal(), "the draws are too large, or too close together, to give a density");
        let bandwidth = bandwidth(&draws, effective, variance.sqrt());

        // Draws within a fifth of the bandwidth share a kernel, which bounds the cost of every later score.
        let (mut locations, mut weights, mut rest) = (Vec::new(), Vec::new(), &draws[..]);
        while let Some(&(first, _)) = rest.first() {
            let (near, far) = rest.split_at(rest.partition_point(|draw| draw.0 - first <= bandwidth / 5.0));
            locations.push(mean(near) - centre);
            weights.push(total(near) / all);
            rest = far;
        }
        // The kernels add variance, so their centres move in to leave the total as it was.
        let between: f64 = locations.iter().zip(&weights).map(|(location, weight)| weight * location * location).sum();
        let shrink = ((variance - bandwidth * bandwidth) / between).sqrt();
        locations.iter_mut().for_each(|location| *location = median + centre + shrink * *location);
        let scales = vec![bandwidth * (1.0 - 2.0 / KERNEL_DF).sqrt(); locations.len()];
        Self::of_draws(KERNEL_DF, locations, scales, Some(weights))
    }
}

/// The kernel's standard deviation: 1.06 s n^(-1/5), for n effective draws. Here s is the least of the standard
/// deviation and, from 100 draws, what the narrowest interval holding a quarter of the weight implies for a normal, so
/// that two modes are not smeared.
fn bandwidth(sorted: &[Draw], effective: f64, sd: f64) -> f64 {
    let (quarter, mut first, mut held, mut narrowest) = (total(sorted) / 4.0, 0, 0.0, f64::INFINITY);
    for &(value, weight) in sorted {
        held += weight;
        while held > quarter {
            narrowest = narrowest.min(value - sorted[first].0);
            held -= sorted[first].1;
            first += 1;
        }
    }
    let implied = narrowest / (2.0 * normal::quantile(0.625));
    // Draws heaped on one value, such as a lower bound, say nothing about the width of the rest.
    let spread = if effective >= 100.0 && implied > 1e-6 * sd { implied.min(sd) } else { sd };
    1.06 * spread * effective.powf(-0.2)
}
