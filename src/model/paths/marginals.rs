//! The densities of the rows of paths: exact mixtures of normals where every warp is a line, and otherwise tables.

use super::curves::Curves;
use super::gaussian::Sum;
use super::law::Paths;
use super::strand::Strand;
use super::table::{Component, Table, merged};
use crate::density::{Density, Joint, JointDraws};
use crate::{Result, Stream, runtime};

/// Curves behind the distribution of a sum, where paths differ by draw and where they do not.
const CURVES_OVER_DRAWS: f64 = 1024.0;
const CURVES: f64 = 384.0;
/// Rows whose curves are held at once.
const BATCH: usize = 32;

impl Strand {
    /// Adds the curves of sums that have one term or none, from all the draws.
    fn add_single(&self, rows: &mut [(&Sum, &mut Curves)]) -> Result<()> {
        let mut components = vec![Vec::new(); rows.len()];
        for draw in self.draws.iter() {
            let path = self.path(draw.index)?;
            for ((sum, _), components) in rows.iter().zip(&mut components) {
                let (location, scale) =
                    sum.terms.first().map_or((0.0, 0.0), |&(row, _)| (path.mean[row], path.sd(row)));
                components.push(Component { weight: self.weight * draw.weight, location, scale });
            }
        }
        for ((sum, curves), components) in rows.iter_mut().zip(components) {
            for Component { weight, location, scale } in merged(components.into_iter(), f64::INFINITY) {
                let term = |t: f64, &(row, factor): &(usize, f64)| factor * self.warps[row].apply(location + scale * t);
                curves.add(weight, |t| sum.constant + sum.terms.first().map_or(0.0, |first| term(t, first)));
            }
        }
        Ok(())
    }

    /// Adds about `count` curves for each of some sums of several terms.
    fn add_several(&self, rows: &mut [(&Sum, &mut Curves)], count: usize, stream: &Stream) -> Result<()> {
        let mut draws: Vec<Vec<_>> = rows.iter().map(|_| Vec::new()).collect();
        for (draw, steps) in self.systematic(count) {
            let path = self.path(draw)?;
            rows.iter().zip(&mut draws).for_each(|((sum, _), draws)| draws.push((path.reduced(&sum.rows()), steps)));
        }
        for ((sum, curves), draws) in rows.iter_mut().zip(draws) {
            runtime::check_interrupt()?;
            curves.simulate(self.weight, &draws, sum, &self.warps, &mut stream.clone());
        }
        Ok(())
    }
}

impl Paths {
    /// Whether a row is a mixture of normals.
    pub(super) fn is_affine(&self, row: usize) -> bool {
        self.strands.iter().all(|strand| strand.is_affine(&self.sums[row]))
    }

    /// The distributions of some rows. That of one row does not depend on which others are asked for.
    pub(crate) fn tables(&self, rows: &[usize]) -> Result<Vec<Table>> {
        let total = if self.strands.iter().any(Strand::is_simulated) { CURVES_OVER_DRAWS } else { CURVES };
        let (stream, mut tables) = (Stream::new(0, "sums of paths"), Vec::new());
        for rows in rows.chunks(BATCH) {
            let mut curves: Vec<Curves> = rows.iter().map(|_| Curves::default()).collect();
            let (mut single, mut several): (Vec<_>, Vec<_>) =
                rows.iter().map(|&row| &self.sums[row]).zip(&mut curves).partition(|(sum, _)| sum.terms.len() <= 1);
            for (number, strand) in self.strands.iter().enumerate() {
                if !single.is_empty() {
                    strand.add_single(&mut single)?;
                }
                if !several.is_empty() {
                    let count = 4 * (total * strand.weight / 4.0).ceil().max(2.0) as usize;
                    strand.add_several(&mut several, count, &stream.branch(number))?;
                }
            }
            for curves in curves {
                runtime::check_interrupt()?;
                tables.push(curves.table()?);
            }
        }
        Ok(tables)
    }

    /// For each group of rows, their mixture of normals, with a line in place of each warp.
    fn normal_joints(&self, groups: &[Vec<usize>]) -> Result<Vec<Joint>> {
        let sums: Vec<Sum> = groups.iter().flatten().map(|&row| self.sums[row].clone()).collect();
        let weights: Vec<f64> = self
            .strands
            .iter()
            .flat_map(|strand| strand.draws.iter().map(|draw| strand.weight * draw.weight))
            .collect();
        let weights = Some(weights).filter(|weights| weights.iter().any(|weight| *weight != weights[0]));
        let empty = |rows: &Vec<usize>| JointDraws {
            weights: weights.clone(),
            ..JointDraws::new(rows.len(), f64::INFINITY, 0)
        };
        let mut joints: Vec<JointDraws> = groups.iter().map(empty).collect();
        for strand in self.strands.iter().filter(|_| !groups.is_empty()) {
            let sums = strand.linearised(&sums)?;
            for draw in strand.draws.iter() {
                let (path, mut first) = (strand.path(draw.index)?.summed(&sums), 0);
                for joint in &mut joints {
                    path.add_to(joint, first..first + joint.dimension, 1.0);
                    first += joint.dimension;
                }
            }
        }
        joints.into_iter().map(Joint::of_draws).collect()
    }

    /// The density of some variables at each of some horizons. `known` gives any marginal that need not be worked
    /// out, by variable and horizon.
    pub(crate) fn joints(
        &self,
        variables: &[usize],
        horizons: &[usize],
        known: impl Fn(usize, usize) -> Result<Option<Density>>,
    ) -> Result<Vec<Joint>> {
        let (mut marginals, mut warped, mut groups) = (Vec::new(), Vec::new(), Vec::new());
        for &horizon in horizons {
            let rows: Vec<usize> = variables.iter().map(|&variable| self.row(variable, horizon)).collect();
            let given = variables.iter().map(|&variable| known(variable, horizon)).collect::<Result<Vec<_>>>()?;
            let open = rows.iter().zip(&given).filter(|(_, given)| given.is_none()).map(|(&row, _)| row);
            warped.extend(open.filter(|&row| !self.is_affine(row)));
            if rows.len() > 1 || given[0].is_none() && self.is_affine(rows[0]) {
                groups.push(rows.clone());
            }
            marginals.push((rows, given));
        }
        let (mut tables, mut normal) = (self.tables(&warped)?.into_iter(), self.normal_joints(&groups)?.into_iter());
        let joint = |(rows, mut marginals): (Vec<usize>, Vec<Option<Density>>)| {
            for (&row, marginal) in rows.iter().zip(&mut marginals) {
                if marginal.is_none() && !self.is_affine(row) {
                    *marginal = tables.next().map(|table| table.density()).transpose()?;
                }
            }
            match (&marginals[..], groups.contains(&rows).then(|| normal.next()).flatten()) {
                (_, Some(joint)) if marginals.iter().all(Option::is_none) => Ok(joint),
                (_, Some(joint)) => joint.with_marginals(marginals),
                ([Some(only)], None) => Ok(only.clone().into()),
                _ => Err(crate::Error::new("no variable is asked for")),
            }
        };
        marginals.into_iter().map(joint).collect()
    }
}
