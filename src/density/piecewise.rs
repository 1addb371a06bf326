//! A density given by its cdf at some points, with an exponential tail beyond the first and the last.
//!
//! A point that is repeated is a point mass.

use super::Mass;
use super::integrals::crps_from_distances;
use super::law::Law;
use crate::Result;
use crate::error::ensure;
use crate::numeric::{integrate, normal};

/// The probability put beyond a point whose level is 0 or 1, so that every outcome has a finite score.
const BEYOND_END: f64 = 1e-6;

#[derive(Debug)]
pub(crate) struct Piecewise {
    /// Never falling.
    pub(crate) points: Vec<f64>,
    /// The cdf at each point: rising, from 0 to 1.
    pub(crate) levels: Vec<f64>,
    /// Between points it is Φ⁻¹(cdf) that is linear, rather than the cdf, except next to a level of 0 or 1.
    pub(crate) curved: bool,
    /// The mean distance beyond the first point, and beyond the last, of what lies there.
    pub(crate) tails: (f64, f64),
    /// The levels with room made for the tails, and Φ⁻¹ of them.
    cdfs: Vec<f64>,
    scores: Vec<f64>,
    masses: Vec<Mass>,
    /// ∫ F up to each point.
    areas: Vec<f64>,
    variance: f64,
    half_spread: f64,
}

pub(super) fn with_room_for_tails(levels: &[f64]) -> Vec<f64> {
    let (mut cdfs, last) = (levels.to_vec(), levels.len() - 1);
    if levels[0] == 0.0 {
        cdfs[0] = BEYOND_END.min(levels[1] / 2.0);
    }
    if levels[last] == 1.0 {
        cdfs[last] = 1.0 - BEYOND_END.min((1.0 - levels[last - 1]) / 2.0);
    }
    cdfs
}

impl Piecewise {
    pub(super) fn new(points: Vec<f64>, levels: Vec<f64>, curved: bool, tails: (f64, f64)) -> Result<Self> {
        let count = points.len();
        let rises = |values: &[f64]| values.windows(2).all(|pair| pair[0] < pair[1]);
        let fault = "the points or their probabilities lie too close together to give a density";
        ensure!(count >= 2 && count == levels.len() && points.is_sorted() && points[0] < points[count - 1], "{fault}");
        let cdfs = with_room_for_tails(&levels);
        let scores: Vec<f64> = cdfs.iter().map(|&level| normal::quantile(level)).collect();
        let (below, above) = (cdfs[0], 1.0 - cdfs[count - 1]);
        ensure!(
            rises(if curved { &scores } else { &cdfs }) && below > 0.0 && above > 0.0 && tails.0 > 0.0 && tails.1 > 0.0,
            "{fault}"
        );
        let pairs: Vec<(f64, f64)> = points.iter().copied().zip(scores.iter().copied()).collect();
        let ties = pairs.chunk_by(|a, b| a.0 == b.0).filter(|tied| tied.len() > 1);
        let masses = ties.map(|tied| Mass::between(tied[0].0, tied[0].1, tied[tied.len() - 1].1)).collect();
        let half_spread = tails.0 * below * (1.0 - below / 2.0) + tails.1 * above * (1.0 - above / 2.0);
        let areas = vec![below * tails.0];
        let mut law = Self { points, levels, curved, tails, cdfs, scores, masses, areas, variance: 0.0, half_spread };
        for piece in 0..law.last() {
            law.areas.push(law.areas[piece] + law.width(piece) * law.integral(piece, 1.0, |_, cdf, _| cdf));
            law.half_spread += law.width(piece) * law.integral(piece, 1.0, |_, cdf, _| cdf * (1.0 - cdf));
        }
        let (mean, range) = (law.mean(), law.points[law.last()] - law.points[0]);
        let inside = (0..law.last()).map(|piece| {
            let square = |t: f64| ((law.points[piece] - mean + t * law.width(piece)) / range).powi(2);
            range * range * law.integral(piece, 1.0, |t, _, slope| square(t) * slope)
        });
        law.variance = inside.sum::<f64>()
            + below * ((law.points[0] - mean - tails.0).powi(2) + tails.0 * tails.0)
            + above * ((law.points[law.last()] - mean + tails.1).powi(2) + tails.1 * tails.1);
        ensure!(law.variance.is_normal(), "the values are too large, or too close together, to give a density");
        Ok(law)
    }

    fn last(&self) -> usize {
        self.points.len() - 1
    }

    fn width(&self, piece: usize) -> f64 {
        self.points[piece + 1] - self.points[piece]
    }

    fn is_curved(&self, piece: usize) -> bool {
        self.curved && self.levels[piece] > 0.0 && self.levels[piece + 1] < 1.0
    }

    /// What is linear along a piece: its value at the start, and its rise.
    fn line(&self, piece: usize) -> (f64, f64) {
        let heights = if self.is_curved(piece) { &self.scores } else { &self.cdfs };
        (heights[piece], heights[piece + 1] - heights[piece])
    }

    /// The cdf and its slope in t, at the share t of the way through a piece.
    fn within(&self, piece: usize, t: f64) -> (f64, f64) {
        let (start, rise) = self.line(piece);
        let height = start + t * rise;
        if self.is_curved(piece) { (normal::cdf(height), rise * normal::pdf(height)) } else { (height, rise) }
    }

    /// ∫ f(t, cdf, slope) dt from 0 to `end`.
    fn integral(&self, piece: usize, end: f64, f: impl Fn(f64, f64, f64) -> f64) -> f64 {
        let integrand = |t: f64| {
            let (cdf, slope) = self.within(piece, t);
            f(t, cdf, slope)
        };
        integrate::between(integrand, &[0.0, end], 1e-13)
    }

    /// The piece that holds x, and how far through it. A piece includes its lower end, and the last also its upper.
    fn locate(&self, x: f64) -> (usize, f64) {
        let piece = self.points.partition_point(|&point| point <= x).clamp(1, self.last()) - 1;
        (piece, if self.width(piece) > 0.0 { (x - self.points[piece]) / self.width(piece) } else { 1.0 })
    }

    /// ln of the probability beyond x, and the tail's scale, if x lies in the lower tail.
    fn lower_tail(&self, x: f64) -> Option<(f64, f64)> {
        (x < self.points[0]).then(|| (self.cdfs[0].ln() + (x - self.points[0]) / self.tails.0, self.tails.0))
    }

    fn upper_tail(&self, x: f64) -> Option<(f64, f64)> {
        let end = self.points[self.last()];
        (x > end).then(|| ((-self.cdfs[self.last()]).ln_1p() - (x - end) / self.tails.1, self.tails.1))
    }

    /// P(X ≤ x) and P(X > x), in logs.
    fn log_sides(&self, x: f64) -> (f64, f64) {
        match (self.lower_tail(x), self.upper_tail(x)) {
            (Some((tail, _)), _) => (tail, (-tail.exp()).ln_1p()),
            (_, Some((tail, _))) => ((-tail.exp()).ln_1p(), tail),
            _ => {
                let (piece, t) = self.locate(x);
                let cdf = self.within(piece, t).0;
                (cdf.ln(), (-cdf).ln_1p())
            }
        }
    }
}

impl Law for Piecewise {
    fn log_pdf(&self, x: f64) -> f64 {
        if let Some((tail, scale)) = self.lower_tail(x).or_else(|| self.upper_tail(x)) {
            return tail - scale.ln();
        }
        let (piece, t) = self.locate(x);
        if self.width(piece) > 0.0 { (self.within(piece, t).1 / self.width(piece)).ln() } else { f64::NEG_INFINITY }
    }

    fn log_cdf(&self, x: f64) -> f64 {
        self.log_sides(x).0
    }

    fn log_survival(&self, x: f64) -> f64 {
        self.log_sides(x).1
    }

    fn is_fine_table(&self) -> bool {
        self.curved && self.levels[0] < 1e-9
    }

    fn masses(&self) -> &[Mass] {
        &self.masses
    }

    fn mean(&self) -> f64 {
        let last = self.last();
        self.points[last] - self.areas[last] + (1.0 - self.cdfs[last]) * self.tails.1
    }

    fn variance(&self) -> f64 {
        self.variance
    }

    fn outline(&self) -> (f64, f64) {
        (self.mean(), self.variance.sqrt())
    }

    fn quantile_at(&self, z: f64) -> f64 {
        let last = self.last();
        match self.scores.partition_point(|&known| known <= z) {
            above if above > 0 && self.scores[above - 1] == z => self.points[above - 1],
            0 => self.points[0] + self.tails.0 * (normal::log_cdf(z) - self.cdfs[0].ln()),
            above if above > last => {
                self.points[last] + self.tails.1 * ((-self.cdfs[last]).ln_1p() - normal::log_cdf(-z))
            }
            above => {
                let (start, rise) = self.line(above - 1);
                let share = (if self.is_curved(above - 1) { z } else { normal::cdf(z) } - start) / rise;
                self.points[above - 1] + share * self.width(above - 1)
            }
        }
    }

    /// E|X - x| = E X - x + 2 ∫ F up to x, and beyond the last point x - E X + 2 ∫ (1 - F) from x.
    fn mean_distance(&self, x: f64) -> f64 {
        if let Some((tail, scale)) = self.lower_tail(x).or_else(|| self.upper_tail(x)) {
            return (self.mean() - x).abs() + 2.0 * scale * tail.exp();
        }
        let (piece, t) = self.locate(x);
        self.mean() - x + 2.0 * (self.areas[piece] + self.width(piece) * self.integral(piece, t, |_, cdf, _| cdf))
    }

    fn half_spread(&self) -> f64 {
        self.half_spread
    }

    fn crps(&self, x: f64) -> f64 {
        crps_from_distances(self, x)
    }
}
