//! Changing the warps of paths: to give rows other marginals, to transform them, and to mix several forecasters'.

use super::gaussian::Sum;
use super::law::Paths;
use super::strand::{Operation, Strand};
use super::table::Table;
use super::warp::{Stage, Warp};
use crate::Result;

/// The most draws that a member with this weight brings to a pool of so many. A large pool shares out 5,000.
pub(crate) fn member_draws(weight: f64, members: usize) -> usize {
    if members <= 8 { usize::MAX } else { ((5_000.0 * weight) as usize).max(80) }
}

impl Strand {
    /// A strand whose rows are these sums. One with several warped terms gets a line for each warp.
    fn absorbing(&self, sums: &[Sum]) -> Result<Self> {
        let mut normal = self.linearised(sums)?;
        let mut warps = vec![Warp::default(); sums.len()];
        for ((sum, normal), warp) in sums.iter().zip(&mut normal).zip(&mut warps) {
            if let ([(row, scale)], false) = (&sum.terms[..], self.is_affine(sum)) {
                *normal = Sum::of_row(*row);
                *warp = self.warps[*row].then(&[Stage::Affine { shift: sum.constant, scale: *scale }]);
            }
        }
        let mut strand = self.then(Operation::Sums(normal.into()));
        strand.warps = warps.into();
        Ok(strand)
    }
}

impl Paths {
    /// The same paths with their sums taken into the strands.
    ///
    /// Every row keeps its distribution. Where a sum has several warped terms, its dependence on the other rows becomes
    /// that of the normal paths under it.
    pub(super) fn settled(&self) -> Result<Self> {
        let is_plain = self.sums.iter().enumerate().all(|(row, sum)| *sum == Sum::of_row(row));
        if is_plain && self.sums.len() == self.strands[0].warps.len() {
            return Ok(self.clone());
        }
        let bent: Vec<usize> =
            (0..self.sums.len()).filter(|&row| self.sums[row].terms.len() > 1 && !self.is_affine(row)).collect();
        let strands = self.strands.iter().map(|strand| strand.absorbing(&self.sums)).collect::<Result<_>>()?;
        Self::plain(self.variables, strands).rewarped(bent.iter().copied().zip(self.tables(&bent)?).collect())
    }

    fn with_warps(&self, change: impl Fn(&mut [Warp])) -> Self {
        let changed = |strand: &Strand| {
            let (mut strand, mut warps) = (strand.clone(), strand.warps.to_vec());
            change(&mut warps);
            strand.warps = warps.into();
            strand
        };
        Self::plain(self.variables, self.strands.iter().map(changed).collect())
    }

    fn rewarped(&self, wanted: Vec<(usize, Table)>) -> Result<Self> {
        let rows: Vec<usize> = wanted.iter().map(|pair| pair.0).collect();
        let free = self.with_warps(|warps| rows.iter().for_each(|&row| warps[row] = warps[row].unclamped()));
        let stages = |(own, (row, wanted)): (Table, &(usize, Table))| match own.is_certain() {
            true => (*row, vec![Stage::Affine { shift: wanted.value(0.0) - own.value(0.0), scale: 1.0 }]),
            false => (*row, Stage::between(&own, wanted)),
        };
        let stages: Vec<(usize, Vec<Stage>)> = free.tables(&rows)?.into_iter().zip(&wanted).map(stages).collect();
        Ok(free.with_warps(|warps| stages.iter().for_each(|(row, stages)| warps[*row] = warps[*row].then(stages))))
    }

    /// The same order of paths at each row, with these distributions for some rows.
    pub(crate) fn matched(&self, wanted: Vec<(usize, Table)>) -> Result<Self> {
        self.settled()?.rewarped(wanted)
    }

    /// Passes some rows through a further stage.
    pub(crate) fn warped(&self, stages: &[(usize, Stage)]) -> Result<Self> {
        let mut sums: Vec<Sum> = (0..self.sums.len()).map(Sum::of_row).collect();
        for (row, stage) in stages {
            let Stage::Affine { shift, scale } = *stage else {
                return Ok(self.settled()?.with_warps(|warps| {
                    stages.iter().for_each(|(row, stage)| warps[*row] = warps[*row].then(std::slice::from_ref(stage)));
                }));
            };
            sums[*row] = Sum { constant: shift, terms: vec![(*row, scale)] };
        }
        Ok(self.summed(self.variables, &sums))
    }

    /// A path from one of these members, chosen by weights that sum to one. They must have the same rows.
    pub(crate) fn mixture(members: &[(f64, Self)]) -> Result<Self> {
        let mut strands = Vec::new();
        for (weight, member) in members {
            for mut strand in member.thinned(member_draws(*weight, members.len())).settled()?.strands {
                strand.weight *= weight;
                strands.push(strand);
            }
        }
        Ok(Self::plain(members[0].1.variables, strands))
    }
}
