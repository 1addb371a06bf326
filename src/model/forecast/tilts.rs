//! Judgement by entropic tilting: aims for means, standard deviations and the probabilities of ranges.

use std::collections::BTreeMap;

use super::basis::Forecast;
use super::verb::{Verb, centred};
use crate::data::Series;
use crate::density::Joint;
use crate::error::{Context, bail, ensure};
use crate::model::paths::{Moments, Paths, Table};
use crate::{Result, runtime};

/// The relative entropy beyond which less than 5% of the paths carry a tilted forecast.
const FAR: f64 = 3.0;

/// What an aim sets.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Wanted {
    Mean,
    Sd,
    /// Of more than `low` and at most `high`.
    Probability {
        low: f64,
        high: f64,
    },
}

impl Wanted {
    /// The probabilities of a histogram's bins, and of none beyond its ends.
    pub(crate) fn histogram(edges: &[f64], probabilities: &[f64]) -> Result<Vec<(Self, f64)>> {
        let (bins, total) = (probabilities.len(), probabilities.iter().sum::<f64>());
        ensure!(
            bins > 0 && edges.len() == bins + 1,
            "{bins} probabilities need {} edges, not {}",
            bins + 1,
            edges.len()
        );
        ensure!(edges.windows(2).all(|pair| pair[0] < pair[1]), "a histogram's edges must rise");
        ensure!((total - 1.0).abs() <= 0.020_001, "a histogram's probabilities sum to {total}, not to one");
        let ends = [(f64::NEG_INFINITY, edges[0], 0.0), (edges[bins], f64::INFINITY, 0.0)];
        let inside = edges.windows(2).zip(probabilities).map(|(pair, share)| (pair[0], pair[1], share / total));
        let ranges = ends.into_iter().filter(|end| end.0 < end.1).chain(inside);
        Ok(ranges.map(|(low, high, probability)| (Self::Probability { low, high }, probability)).collect())
    }
}

/// Values, by date, for something about one variable.
pub(crate) struct Aim {
    pub(crate) variable: String,
    pub(crate) wanted: Wanted,
    pub(crate) values: Series,
}

#[derive(Clone, Copy)]
struct Range {
    low: f64,
    high: f64,
    probability: f64,
}

/// All that is wanted of one variable at one horizon.
#[derive(Default)]
struct Goal {
    mean: Option<f64>,
    sd: Option<f64>,
    ranges: Vec<Range>,
}

/// By variable and horizon.
struct Tilted(BTreeMap<(usize, usize), Goal>);

/// The nearest distribution with these probabilities, by iterative proportional fitting, and its relative entropy.
fn reweighted(table: &Table, ranges: &[Range]) -> Result<(Table, f64)> {
    let mut edges: Vec<f64> = ranges.iter().flat_map(|range| [range.low, range.high]).collect();
    edges.extend([f64::NEG_INFINITY, f64::INFINITY]);
    edges.sort_by(f64::total_cmp);
    edges.dedup();
    let before: Vec<f64> = edges.windows(2).map(|cell| table.probability(cell[0], cell[1])).collect();
    let mut shares = before.clone();
    for round in 0..10_000 {
        runtime::check_interrupt()?;
        let mut worst: f64 = 0.0;
        for range in ranges {
            let cells =
                edges.partition_point(|&edge| edge < range.low)..edges.partition_point(|&edge| edge < range.high);
            let inside: f64 = shares[cells.clone()].iter().sum();
            let outside: f64 = shares[..cells.start].iter().chain(&shares[cells.end..]).sum();
            worst = worst.max((inside - range.probability).abs());
            for (cell, share) in shares.iter_mut().enumerate().filter(|share| *share.1 > 0.0) {
                *share *= if cells.contains(&cell) {
                    range.probability / inside
                } else {
                    (1.0 - range.probability) / outside
                };
            }
        }
        // Ranges that leave nothing for the rest are only approached.
        if worst < if round < 9_999 { 1e-10 } else { 2e-4 } {
            let terms = shares.iter().zip(before).filter(|pair| *pair.0 > 0.0).map(|(new, old)| new * (new / old).ln());
            return Ok((table.reweighted(&edges[1..edges.len() - 1], &shares), terms.sum()));
        }
    }
    bail!("the aims cannot be met: the probabilities contradict each other, or ask for a range that no path reaches")
}

impl Tilted {
    fn table(&self, parent: &Forecast, variable: usize, horizon: usize) -> Result<Option<(Table, f64)>> {
        let Some(goal) = self.0.get(&(variable, horizon)).filter(|goal| !goal.ranges.is_empty()) else {
            return Ok(None);
        };
        let table = Table::of(&parent.joint(horizon)?.marginal(variable)?)?;
        reweighted(&table, &goal.ranges).map(Some).context(|| parent.label(variable, horizon))
    }
}

impl Verb for Tilted {
    fn joints(&self, parent: &Forecast, of: &Forecast, variables: &[usize], horizons: &[usize]) -> Result<Vec<Joint>> {
        let known =
            |variable, horizon| self.table(parent, variable, horizon)?.map(|table| table.0.density()).transpose();
        let exact = |(joint, &horizon): (Joint, &usize)| {
            let marginal = |(position, &variable): (usize, &usize)| {
                let mean = self.0.get(&(variable, horizon)).and_then(|goal| goal.mean);
                mean.map_or(Ok(None), |mean| centred(&joint.marginal(position)?, mean))
            };
            joint.with_marginals(variables.iter().enumerate().map(marginal).collect::<Result<_>>()?)
        };
        of.paths()?.joints(variables, horizons, known)?.into_iter().zip(horizons).map(exact).collect()
    }

    /// A row with ranges gets its exact distribution. The other rows follow its mean and standard deviation.
    fn paths(&self, parent: &Forecast, _: &Forecast) -> Result<Paths> {
        let (mut moments, mut outlines, mut tables, mut furthest) = (Vec::new(), Vec::new(), Vec::new(), 0.0_f64);
        for (&(variable, horizon), goal) in &self.0 {
            let (row, density) = (parent.row(variable, horizon), parent.joint(horizon)?.marginal(variable)?);
            outlines.push(density.law().outline());
            moments.push(match self.table(parent, variable, horizon)? {
                Some((table, distance)) => {
                    let wanted = table.density()?;
                    furthest = furthest.max(distance);
                    tables.push((row, table));
                    Moments { row, mean: Some(wanted.mean()?), sd: Some(wanted.sd()) }
                }
                None => Moments { row, mean: goal.mean, sd: goal.sd },
            });
        }
        let before = parent.paths()?;
        let (paths, distance) = before.tilted(&moments, &outlines)?;
        let (share, draws) = ((-furthest.max(distance)).exp(), 1.0 / paths.concentration());
        if share < (-FAR).exp() {
            runtime::warn(format!(
                "the aims are so far from the forecast that few paths carry them: about {}% in effect",
                crate::data::digits::significant(100.0 * share, 1)
            ));
        } else if draws < f64::min(50.0, 0.25 / before.concentration()) {
            runtime::warn(format!(
                "the aims are so far from the forecast that few paths carry them: those of {draws:.0} draws"
            ));
        }
        paths.matched(tables)
    }
}

impl Forecast {
    fn label(&self, variable: usize, horizon: usize) -> String {
        format!("`{}` in {}", self.variables[variable], self.origin + horizon as i64)
    }

    /// The nearest law of paths, in relative entropy, that meets these aims.
    pub(crate) fn tilted_to(&self, aims: &[Aim]) -> Result<Self> {
        let mut names: Vec<String> = aims.iter().map(|aim| aim.variable.clone()).collect();
        let mut goals: BTreeMap<(usize, usize), Goal> = BTreeMap::new();
        for (aim, variable) in aims.iter().zip(self.positions(&names)?) {
            for (horizon, value) in self.by_horizon(&aim.variable, &aim.values)? {
                let (goal, label) = (goals.entry((variable, horizon)).or_default(), self.label(variable, horizon));
                self.require(horizon)?;
                ensure!(!self.is_assumed(variable, horizon), "the aims cannot be met: {label} is an assumption");
                let earlier = match aim.wanted {
                    Wanted::Mean => goal.mean.replace(value),
                    Wanted::Sd => {
                        ensure!(value > 0.0, "the standard deviation of {label} must be positive, not {value}");
                        goal.sd.replace(value)
                    }
                    Wanted::Probability { low, high } => {
                        ensure!(
                            (0.0..=1.0).contains(&value),
                            "a probability for {label} must be from 0 to 1, not {value}"
                        );
                        ensure!(goal.ranges.len() < 200, "{label} can have at most 200 ranges");
                        goal.ranges.push(Range { low, high, probability: value });
                        None
                    }
                };
                ensure!(earlier.is_none(), "{label} is given the same aim twice");
                ensure!(
                    goal.ranges.is_empty() || goal.mean.or(goal.sd).is_none(),
                    "{label} can have probabilities, or a mean and a standard deviation, but not both"
                );
            }
        }
        ensure!(goals.len() <= 100, "a forecast can be tilted at no more than 100 values at once, not {}", goals.len());
        names.dedup();
        let tilted = self.then(Tilted(goals))?.with_name(format!("{}, tilted {}", self.name, names.join(", ")));
        tilted.paths()?;
        tilted.ready()
    }
}
