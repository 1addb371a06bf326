//! The paths of one fit or one copula, with what has been done to them.

use std::sync::Arc;

use super::gaussian::{Condition, Sum, Tilt};
use super::warp::Warp;
use crate::model::{Fitted, GaussianPath};
use crate::{Result, runtime};

/// Where normal paths come from.
#[derive(Clone)]
pub(super) enum Source {
    /// One for each posterior draw, of this many periods.
    Fit(Arc<dyn Fitted>, usize),
    Copula(Arc<GaussianPath>),
}

#[derive(Clone)]
pub(super) enum Operation {
    /// On a path of this many variables.
    Conditions(Arc<[Condition]>, usize),
    Sums(Arc<[Sum]>),
    Tilts(Arc<[Tilt]>),
}

/// One of a source's paths, and its share of the strand.
#[derive(Clone, Copy)]
pub(super) struct Draw {
    pub(super) index: usize,
    pub(super) weight: f64,
}

#[derive(Clone)]
pub(super) struct Strand {
    /// Its share of the mixture.
    pub(super) weight: f64,
    source: Source,
    /// In the order applied.
    operations: Vec<Operation>,
    /// The draws that count, with weights that sum to one.
    pub(super) draws: Arc<[Draw]>,
    /// One for each row.
    pub(super) warps: Arc<[Warp]>,
}

impl Strand {
    pub(super) fn new(source: Source, rows: usize) -> Self {
        let count = if let Source::Fit(fitted, _) = &source { fitted.path_count() } else { 1 };
        let draws = (0..count).map(|index| Draw { index, weight: 1.0 / count as f64 }).collect();
        Self { weight: 1.0, source, operations: Vec::new(), draws, warps: vec![Warp::default(); rows].into() }
    }

    pub(super) fn then(&self, operation: Operation) -> Self {
        Self { operations: self.operations.iter().cloned().chain([operation]).collect(), ..self.clone() }
    }

    /// Whether it stands for an integral over draws, which needs enough of them.
    pub(super) fn is_simulated(&self) -> bool {
        matches!(&self.source, Source::Fit(fitted, _) if fitted.path_count() > 1)
    }

    /// One draw's normal path, before the warps.
    pub(super) fn path(&self, draw: usize) -> Result<GaussianPath> {
        runtime::check_interrupt()?;
        let mut path = match &self.source {
            Source::Fit(fitted, horizon) => fitted.path(draw, *horizon)?,
            Source::Copula(path) => GaussianPath { mean: path.mean.clone(), loading: path.loading.clone() },
        };
        for operation in &self.operations {
            match operation {
                Operation::Conditions(conditions, variables) => drop(path.impose(conditions, *variables)?),
                Operation::Sums(sums) => path = path.summed(sums),
                Operation::Tilts(tilts) => drop(path.tilt(tilts)),
            }
        }
        Ok(path)
    }

    /// The draws at `count` even steps through their weights, each with the number of steps that fall to it.
    pub(super) fn systematic(&self, count: usize) -> Vec<(usize, usize)> {
        let (mut total, mut taken, mut chosen) = (0.0, 0, Vec::new());
        for draw in self.draws.iter() {
            total += draw.weight;
            let reached = ((total * count as f64).round() as usize).min(count);
            if reached > taken {
                chosen.push((draw.index, reached - taken));
                taken = reached;
            }
        }
        chosen
    }

    /// The same with at most `count` draws.
    pub(super) fn thinned(&self, count: usize) -> Self {
        if self.draws.len() <= count {
            return self.clone();
        }
        let draw = |(index, steps): (usize, usize)| Draw { index, weight: steps as f64 / count as f64 };
        Self { draws: self.systematic(count).into_iter().map(draw).collect(), ..self.clone() }
    }

    /// Each row's usual mean and standard deviation before the warps: the medians over a few draws.
    pub(super) fn outlines(&self) -> Result<Vec<(f64, f64)>> {
        let paths = self.systematic(15).into_iter().map(|draw| self.path(draw.0)).collect::<Result<Vec<_>>>()?;
        let median = |of: &dyn Fn(&GaussianPath) -> f64| {
            *paths.iter().map(of).collect::<Vec<_>>().select_nth_unstable_by(paths.len() / 2, f64::total_cmp).1
        };
        Ok((0..self.warps.len()).map(|row| (median(&|path| path.mean[row]), median(&|path| path.sd(row)))).collect())
    }

    pub(super) fn is_affine(&self, sum: &Sum) -> bool {
        sum.terms.iter().all(|term| self.warps[term.0].as_affine().is_some())
    }

    /// Sums of values as sums of normal rows: exactly where `is_affine`, and otherwise with a line for each warp.
    pub(super) fn linearised(&self, sums: &[Sum]) -> Result<Vec<Sum>> {
        let outlines = if sums.iter().all(|sum| self.is_affine(sum)) { Vec::new() } else { self.outlines()? };
        let line = |row: usize| {
            let (constant, scale) = self.warps[row].line(outlines.get(row).copied().unwrap_or_default());
            Sum { constant, terms: vec![(row, scale)] }
        };
        Ok(sums.iter().map(|sum| sum.after(line)).collect())
    }
}
