//! A distribution as its normal scores at some points, which makes its cdf and quantiles quick for every path.

use std::collections::BTreeMap;

use crate::Result;
use crate::density::Density;
use crate::numeric::normal;

/// The largest normal score kept, at which a tail holds about 1e-12.
pub(super) const REACH: f64 = 7.0;

/// Φ⁻¹ of the cdf is a straight line between points.
#[derive(Clone, Debug)]
pub(crate) struct Table {
    /// Two or more, ascending. A point mass is there twice, unless it is on a bound.
    pub(super) points: Vec<f64>,
    /// Rising.
    pub(super) scores: Vec<f64>,
    /// A floor and a ceiling with a mass on them, or infinite.
    pub(super) low: f64,
    pub(super) high: f64,
}

/// The height at x of straight lines through ascending points, continued beyond the ends.
#[inline]
pub(super) fn interpolate(from: &[f64], to: &[f64], x: f64) -> f64 {
    let i = from[1..from.len() - 1].partition_point(|&point| point <= x);
    let (run, rise) = (from[i + 1] - from[i], to[i + 1] - to[i]);
    if run > 0.0 && rise != 0.0 { to[i] + rise * ((x - from[i]) / run) } else { to[i + usize::from(x >= from[i])] }
}

/// The normal score of a value with these probabilities at or below it and above it.
pub(super) fn score_of_tails(lower: f64, upper: f64) -> f64 {
    let score = normal::quantile((lower.min(upper) / (lower + upper)).max(0.0));
    if lower < upper { score } else { -score }
}

/// One t or normal of a mixture.
#[derive(Clone, Copy)]
pub(super) struct Component {
    pub(super) weight: f64,
    pub(super) location: f64,
    pub(super) scale: f64,
}

/// A mixture with fewer components: those close in location and scale become one with their mean and variance.
pub(super) fn merged(components: impl Iterator<Item = Component>, df: f64) -> Vec<Component> {
    let mut cells: BTreeMap<(i64, i64), (f64, [f64; 4])> = BTreeMap::new();
    for Component { weight, location, scale } in components.filter(|component| component.weight > 0.0) {
        let size = (5.0 * scale.ln()).round();
        let cell = (size as i64, (2.0 * location * (-0.2 * size).exp()).round() as i64);
        let (first, sums) = cells.entry(cell).or_insert((location, [0.0; 4]));
        let gap = location - *first;
        sums.iter_mut().zip([1.0, gap, gap * gap, scale * scale]).for_each(|(sum, term)| *sum += weight * term);
    }
    let component = |(first, [weight, gaps, squares, scales]): (f64, [f64; 4])| {
        let between = (squares / weight - (gaps / weight).powi(2)).max(0.0) * (1.0 - 2.0 / df).max(0.5);
        Component { weight, location: first + gaps / weight, scale: (scales / weight + between).sqrt() }
    };
    cells.into_values().map(component).collect()
}

/// Adds points between two until a straight line is within about 0.001 of the score in the body.
fn refine(score: &impl Fn(f64) -> f64, left: (f64, f64), right: (f64, f64), depth: u32, nodes: &mut Vec<(f64, f64)>) {
    let point = 0.5 * left.0 + 0.5 * right.0;
    if depth == 0 || right.1 < -REACH || left.1 > REACH || point <= left.0 || point >= right.0 {
        return;
    }
    let middle = (point, score(point));
    let bend = (middle.1 - 0.5 * (left.1 + right.1)).abs();
    let is_straight = bend < 0.002 * (1.0 + 0.25 * middle.1 * middle.1) && right.1 - left.1 < 0.6;
    let depth = if is_straight || bend.is_nan() { 0 } else { depth - 1 };
    refine(score, left, middle, depth, nodes);
    nodes.push(middle);
    refine(score, middle, right, depth, nodes);
}

impl Table {
    pub(super) fn normal(mean: f64, sd: f64) -> Self {
        Self { points: vec![mean, mean + sd], scores: vec![0.0, 1.0], low: f64::NEG_INFINITY, high: f64::INFINITY }
    }

    pub(super) fn certain(value: f64) -> Self {
        Self::normal(value, 0.0)
    }

    /// From a function that gives each value's normal score, a rough centre and width, and the values at which the
    /// cdf may jump or turn.
    pub(super) fn traced(score: impl Fn(f64) -> f64, (centre, width): (f64, f64), breaks: &[f64]) -> Self {
        let score = |x: f64| score(x).clamp(-REACH - 1.0, REACH + 1.0);
        let mut seeds: Vec<(f64, f64)> =
            breaks.iter().flat_map(|x| [x.next_down(), *x]).chain([centre]).map(|x| (x, score(x))).collect();
        for side in [-1.0, 1.0] {
            for x in (0..200).map(|step| centre + side * width * f64::powi(2.0, step)) {
                seeds.push((x, score(x)));
                if side * seeds[seeds.len() - 1].1 > REACH {
                    break;
                }
            }
        }
        seeds.sort_by(|a, b| a.0.total_cmp(&b.0));
        let (mut nodes, mut low, mut high) = (Vec::new(), f64::NEG_INFINITY, f64::INFINITY);
        for pair in seeds.windows(2) {
            let (left, right) = (pair[0], pair[1]);
            let is_jump = left.0 == right.0.next_down();
            if !is_jump {
                nodes.push(left);
                refine(&score, left, right, 40, &mut nodes);
            } else if right.1 - left.1 > 1e-6 {
                nodes.push((right.0, left.1));
                low = if left.1 < -REACH && right.1 >= -REACH { right.0 } else { low };
                high = if right.1 > REACH && left.1 <= REACH { right.0 } else { high };
            }
        }
        let (points, mut scores): (Vec<f64>, Vec<f64>) = nodes.into_iter().filter(|node| node.1.abs() <= REACH).unzip();
        (1..scores.len()).for_each(|i| scores[i] = scores[i].max(scores[i - 1] + 1e-9));
        match points[..] {
            [first, .., last] if first < last => Self { points, scores, low, high },
            _ => Self::certain(if low.is_finite() { low } else { centre }),
        }
    }

    pub(super) fn score(&self, x: f64) -> f64 {
        match x {
            _ if x >= self.high || self.is_certain() && x >= self.points[0] => f64::INFINITY,
            _ if x < self.low || self.is_certain() => f64::NEG_INFINITY,
            _ => interpolate(&self.points, &self.scores, x),
        }
    }

    /// The quantile at level Φ(z).
    pub(super) fn value(&self, z: f64) -> f64 {
        interpolate(&self.scores, &self.points, z).clamp(self.low, self.high)
    }

    /// The median, and a width that is never zero.
    pub(super) fn outline(&self) -> (f64, f64) {
        let free = |z: f64| interpolate(&self.scores, &self.points, z);
        (self.value(0.0), (0.5 * (free(1.0) - free(-1.0))).max(super::gaussian::least_sd(self.value(0.0))))
    }

    pub(super) fn is_certain(&self) -> bool {
        self.points[0] == self.points[self.points.len() - 1]
    }

    /// The mean and standard deviation, if it is normal or certain.
    pub(super) fn as_normal(&self) -> Option<(f64, f64)> {
        let last = self.points.len() - 1;
        let sd = (self.points[last] - self.points[0]) / (self.scores[last] - self.scores[0]);
        let mean = self.points[0] - sd * self.scores[0];
        let fits = self.points.iter().zip(&self.scores).all(|(point, z)| (point - mean - sd * z).abs() <= 1e-7 * sd);
        (fits && self.low.is_infinite() && self.high.is_infinite()).then_some((mean, sd))
    }

    /// The same shape within each range between `edges`, which now holds that share of the probability.
    pub(crate) fn reweighted(&self, edges: &[f64], shares: &[f64]) -> Self {
        let score = |x: f64| {
            let (range, z) = (edges.partition_point(|&edge| edge < x), self.score(x));
            let below = range.checked_sub(1).map_or(f64::NEG_INFINITY, |edge| self.score(edges[edge]));
            let above = edges.get(range).map_or(f64::INFINITY, |&edge| self.score(edge));
            let factor = shares[range] / normal::between(below, above).max(f64::MIN_POSITIVE);
            score_of_tails(
                shares[..range].iter().sum::<f64>() + factor * normal::between(below, z),
                shares[range + 1..].iter().sum::<f64>() + factor * normal::between(z, above),
            )
        };
        let ties = self.points.windows(2).filter(|pair| pair[0] == pair[1]).map(|pair| pair[0]);
        let mut breaks: Vec<f64> = ties.chain([self.low, self.high]).chain(edges.iter().copied()).collect();
        breaks.retain(|x| x.is_finite());
        breaks.sort_by(f64::total_cmp);
        breaks.dedup();
        Self::traced(score, self.outline(), &breaks)
    }

    /// The probability of more than `low` and at most `high`.
    pub(crate) fn probability(&self, low: f64, high: f64) -> f64 {
        normal::between(self.score(low), self.score(high))
    }

    pub(crate) fn density(&self) -> Result<Density> {
        if let Some((mean, sd)) = self.as_normal() {
            return Density::normal(mean, sd.max(super::gaussian::least_sd(mean)));
        }
        let mut nodes: Vec<(f64, f64)> =
            self.points.iter().zip(&self.scores).map(|(&point, &z)| (point, normal::cdf(z))).collect();
        nodes.dedup_by(|later, earlier| later.1 - earlier.1 < 1e-15);
        // Each tail goes on from the density at the last point.
        let scale = |z: f64, inward: f64| {
            let slope = (self.value(z + inward) - self.value(z)) / inward;
            (slope * normal::cdf(-z.abs()) / normal::pdf(z)).max(1e-6 * self.outline().1)
        };
        let tails = (scale(self.scores[0], 0.1), scale(self.scores[self.scores.len() - 1], -0.1));
        let (points, levels) = nodes.into_iter().unzip();
        Density::piecewise(points, levels, true, tails)?.clamped(self.low, self.high)
    }
}
