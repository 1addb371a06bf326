//! Simulated paths.

use super::gaussian::Sum;
use super::law::Paths;
use crate::numeric::{Vector, running_sums};
use crate::{Result, Stream, runtime};

impl Paths {
    /// Hands `visit` the number and the values, at some rows, of each of `count` independent paths.
    pub(crate) fn simulate(
        &self,
        rows: &[usize],
        count: usize,
        stream: &mut Stream,
        mut visit: impl FnMut(usize, &[f64]),
    ) -> Result<()> {
        // Sums of normal rows are drawn as they are; those of warped rows are added up path by path.
        let paths = if (0..self.sums.len()).all(|row| self.is_affine(row)) { self.settled()? } else { self.clone() };
        let (mut needed, mut places) = (Vec::new(), vec![None; paths.strands[0].warps.len()]);
        for (row, _) in rows.iter().flat_map(|&row| &paths.sums[row].terms) {
            if places[*row].is_none() {
                places[*row] = Some(needed.len());
                needed.push(*row);
            }
        }
        let placed = |row: usize| places[row].map(Sum::of_row).unwrap_or_default();
        let sums: Vec<Sum> = rows.iter().map(|&row| paths.sums[row].after(placed)).collect();

        let draws: Vec<_> =
            paths.strands.iter().flat_map(|strand| strand.draws.iter().map(move |draw| (strand, draw))).collect();
        let edges = running_sums(&draws.iter().map(|(strand, draw)| strand.weight * draw.weight).collect::<Vec<_>>());
        // Each draw's law is worked out once, for all the paths that fall to it.
        let mut shares: Vec<Vec<usize>> = vec![Vec::new(); draws.len()];
        for number in 0..count {
            let position = edges[edges.len() - 1] * stream.uniform();
            shares[edges.partition_point(|&edge| edge < position).min(draws.len() - 1)].push(number);
        }
        let mut totals = vec![0.0; rows.len()];
        for ((strand, draw), share) in draws.into_iter().zip(shares).filter(|(_, share)| !share.is_empty()) {
            let path = strand.path(draw.index)?.reduced(&needed);
            let (mut shocks, mut values) = (Vector::zeros(path.loading.ncols()), path.mean.clone());
            for number in share {
                runtime::check_interrupt()?;
                shocks.iter_mut().for_each(|shock| *shock = stream.normal());
                values.copy_from(&path.mean);
                values.gemv(1.0, &path.loading, &shocks, 1.0);
                let values = values.as_mut_slice();
                values.iter_mut().zip(&needed).for_each(|(value, &row)| *value = strand.warps[row].apply(*value));
                for (total, sum) in totals.iter_mut().zip(&sums) {
                    *total =
                        sum.terms.iter().fold(sum.constant, |total, &(place, weight)| total + weight * values[place]);
                }
                visit(number, &totals);
            }
        }
        Ok(())
    }
}
