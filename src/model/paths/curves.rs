//! The distribution of a sum of warped normal values.
//!
//! Along one direction t of the shocks the sum is a curve, and the probability that it lies below a value is that of
//! an interval of t. The directions across it matter only through the warps' bends, and are simulated. With one term
//! there are none, and nothing is simulated.

use super::gaussian::{Sum, least_sd};
use super::table::{Table, score_of_tails};
use super::warp::Warp;
use crate::Stream;
use crate::error::ensure;
use crate::model::GaussianPath;
use crate::numeric::{Vector, normal};
use crate::{Result, numeric};

/// Every fourth simulated point is this much further out, and weighted back, so that far tails are reached.
const STRETCH: f64 = 2.0;

/// A value of t, and the sum there.
#[derive(Clone, Copy)]
struct Node {
    t: f64,
    value: f64,
}

/// A part of a curve that does not fall. One that does is turned round, as t is symmetric.
struct Run {
    weight: f64,
    nodes: Vec<Node>,
    /// The probabilities of t before its first node and after its last.
    outside: (f64, f64),
}

#[derive(Default)]
pub(super) struct Curves {
    runs: Vec<Run>,
    /// Values on which a curve stays for a while, and which so have a mass.
    flats: Vec<f64>,
    /// Each curve's weight, value at t = 0 and width.
    outlines: Vec<(f64, f64, f64)>,
}

/// From -8 to 8, closest where most of the probability lies.
fn grid() -> impl Iterator<Item = f64> {
    (-28..=28).map(|step: i32| {
        (0.2 * f64::from(step.abs()) + 0.3 * f64::from((step.abs() - 20).max(0))) * f64::from(step.signum())
    })
}

impl Curves {
    pub(super) fn add(&mut self, weight: f64, curve: impl Fn(f64) -> f64) {
        let mut nodes: Vec<Node> = grid().map(|t| Node { t, value: curve(t) }).collect();
        let middle = nodes.len() / 2;
        let width = (nodes[middle + 10].value - nodes[middle - 10].value).abs() / 4.0;
        self.outlines.push((weight, nodes[middle].value, width));
        if nodes.windows(2).any(|pair| pair[0].value == pair[1].value) {
            nodes = self.with_corners(&nodes, &curve);
        }
        let mut start = 0;
        while start + 1 < nodes.len() {
            let falls = nodes[start + 1].value < nodes[start].value;
            let length = nodes[start..].windows(2).take_while(|pair| (pair[1].value < pair[0].value) == falls).count();
            let mut run = nodes[start..=start + length].to_vec();
            if falls {
                run.reverse();
                run.iter_mut().for_each(|node| node.t = -node.t);
            }
            self.runs.push(Run { weight, outside: (normal::cdf(run[0].t), normal::cdf(-run[length].t)), nodes: run });
            start += length;
        }
    }

    /// Adds the points at which a curve joins and leaves each flat stretch, which decide the size of its mass.
    fn with_corners(&mut self, nodes: &[Node], curve: &impl Fn(f64) -> f64) -> Vec<Node> {
        let corner = |flat: Node, beyond: f64| {
            let (mut inside, mut outside) = (flat.t, beyond);
            for _ in 0..12 {
                let t = 0.5 * (inside + outside);
                *if curve(t) == flat.value { &mut inside } else { &mut outside } = t;
            }
            Node { t: inside, value: flat.value }
        };
        let (mut all, mut start) = (Vec::new(), 0_usize);
        for level in nodes.chunk_by(|a, b| a.value == b.value) {
            let (first, last, end) = (level[0], level[level.len() - 1], start + level.len());
            if level.len() == 1 {
                all.push(first);
            } else {
                all.push(start.checked_sub(1).map_or(first, |before| corner(first, nodes[before].t)));
                all.push(nodes.get(end).map_or(last, |after| corner(last, after.t)));
                if self.flats.len() < 100 && !self.flats.contains(&first.value) {
                    self.flats.push(first.value);
                }
            }
            start = end;
        }
        all
    }

    /// Adds `count` curves for each of some draws, whose rows are the terms of `sum`. Together they have this weight.
    pub(super) fn simulate(
        &mut self,
        weight: f64,
        draws: &[(GaussianPath, usize)],
        sum: &Sum,
        warps: &[Warp],
        stream: &mut Stream,
    ) {
        let (first_run, first_curve) = (self.runs.len(), self.outlines.len());
        for (path, count) in draws {
            let slope =
                |i: usize, &(row, weight): &(usize, f64)| weight * warps[row].line((path.mean[i], path.sd(i))).1;
            let slopes = Vector::from_vec(sum.terms.iter().enumerate().map(|(i, term)| slope(i, term)).collect());
            let shocks = path.loading.ncols();
            let direction = path.loading.tr_mul(&slopes).try_normalize(0.0).unwrap_or_else(|| Vector::zeros(shocks));
            let along = &path.loading * &direction;
            for _ in 0..*count {
                let stretch = if (self.outlines.len() - first_curve) % 4 == 3 { STRETCH } else { 1.0 };
                let mut across = Vector::from_fn(shocks, |_, _| stretch * stream.normal());
                across.axpy(-across.dot(&direction), &direction, 1.0);
                let log_ratio =
                    0.5 * across.norm_squared() * (1.0 - STRETCH.powi(-2)) - (shocks - 1) as f64 * STRETCH.ln();
                let start = &path.mean + &path.loading * across;
                let (start, along) = (start.as_slice(), along.as_slice());
                self.add(1.0 / (0.75 + 0.25 * log_ratio.min(600.0).exp()), |t| {
                    let terms = sum.terms.iter().zip(start.iter().zip(along));
                    terms.fold(sum.constant, |total, (&(row, weight), (start, along))| {
                        total + weight * warps[row].apply(start + along * t)
                    })
                });
            }
        }
        let factor = weight / self.outlines[first_curve..].iter().map(|outline| outline.0).sum::<f64>();
        self.outlines[first_curve..].iter_mut().for_each(|outline| outline.0 *= factor);
        self.runs[first_run..].iter_mut().for_each(|run| run.weight *= factor);
    }

    fn score(&self, x: f64) -> f64 {
        let (mut lower, mut upper) = (0.0, 0.0);
        for Run { weight, nodes, outside } in &self.runs {
            match nodes.partition_point(|node| node.value <= x) {
                0 => upper += weight * (1.0 - outside.0 - outside.1),
                all if all == nodes.len() => lower += weight * (1.0 - outside.0 - outside.1),
                after => {
                    let (a, b) = (nodes[after - 1], nodes[after]);
                    let t = a.t + (b.t - a.t) * (x - a.value) / (b.value - a.value);
                    let tail = normal::cdf(-t.abs());
                    let (below, above) = if t < 0.0 { (tail, 1.0 - tail) } else { (1.0 - tail, tail) };
                    lower += weight * (below - outside.0);
                    upper += weight * (above - outside.1);
                }
            }
        }
        score_of_tails(lower, upper)
    }

    pub(super) fn table(mut self) -> Result<Table> {
        ensure!(
            self.outlines.iter().all(|outline| (outline.1 + outline.2).is_finite()),
            "the forecast is not a finite number: the estimates explode at this horizon"
        );
        self.outlines.sort_by(|a, b| a.1.total_cmp(&b.1));
        let totals = numeric::running_sums(&self.outlines.iter().map(|outline| outline.0).collect::<Vec<_>>());
        let (_, centre, width) = self.outlines[totals.partition_point(|&total| total < 0.5).min(totals.len() - 1)];
        let ends = self.runs.iter().flat_map(|run| [run.nodes[0].value, run.nodes[run.nodes.len() - 1].value]);
        let reach = ends.map(|value| (value - centre).abs()).fold(0.0, f64::max);
        if reach <= least_sd(centre) {
            return Ok(Table::certain(centre));
        }
        self.flats.sort_by(f64::total_cmp);
        let width = if width > least_sd(centre) { width } else { reach / 1e3 };
        Ok(Table::traced(|x| self.score(x), (centre, width), &self.flats))
    }
}
