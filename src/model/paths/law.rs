//! Paths as a mixture of strands, and sums of their values.

use std::sync::Arc;

use super::gaussian::{Sum, check_length};
use super::strand::{Source, Strand};
use crate::Result;
use crate::model::Fitted;
use crate::numeric::softmax;

/// The law of some variables over some periods. Row `(h - 1) × variables + i` is variable i at horizon h.
#[derive(Clone)]
pub(crate) struct Paths {
    pub(super) variables: usize,
    /// With the same rows, and weights that sum to one.
    pub(super) strands: Vec<Strand>,
    /// Each row as a sum of the strands' values. Sums of warped values are not warped normals, so they wait here for
    /// as long as they can.
    pub(super) sums: Arc<[Sum]>,
}

impl Paths {
    /// Paths whose rows are those of the strands.
    pub(super) fn plain(variables: usize, strands: Vec<Strand>) -> Self {
        Self { variables, sums: (0..strands[0].warps.len()).map(Sum::of_row).collect(), strands }
    }

    /// A fit's own paths, if it has any.
    pub(crate) fn of_fit(fitted: &Arc<dyn Fitted>, variables: usize, horizon: usize) -> Result<Option<Self>> {
        if fitted.path_count() == 0 {
            return Ok(None);
        }
        check_length(horizon, variables)?;
        let strand = Strand::new(Source::Fit(fitted.clone(), horizon), variables * horizon);
        strand.path(0)?;
        Ok(Some(Self::plain(variables, vec![strand])))
    }

    pub(crate) fn row(&self, variable: usize, horizon: usize) -> usize {
        (horizon - 1) * self.variables + variable
    }

    /// Paths of so many variables whose rows are these sums of the present ones.
    pub(crate) fn summed(&self, variables: usize, sums: &[Sum]) -> Self {
        let sums = sums.iter().map(|sum| sum.after(|row| self.sums[row].clone())).collect();
        Self { variables, strands: self.strands.clone(), sums }
    }

    /// Some of the variables, for `horizon` periods after the first `skipped`.
    pub(crate) fn selected(&self, variables: &[usize], skipped: usize, horizon: usize) -> Self {
        let rows = (1..=horizon).flat_map(|h| variables.iter().map(move |&variable| self.row(variable, skipped + h)));
        self.summed(variables.len(), &rows.map(Sum::of_row).collect::<Vec<_>>())
    }

    /// The same with at most about `count` draws in all.
    pub(crate) fn thinned(&self, count: usize) -> Self {
        let thinned = |strand: &Strand| strand.thinned(((count as f64 * strand.weight) as usize).max(50));
        Self { strands: self.strands.iter().map(thinned).collect(), ..self.clone() }
    }

    /// The sum of the simulated draws' squared weights: one over their effective number.
    pub(crate) fn concentration(&self) -> f64 {
        let simulated = self.strands.iter().filter(|strand| strand.is_simulated());
        simulated.flat_map(|strand| strand.draws.iter().map(|draw| (strand.weight * draw.weight).powi(2))).sum()
    }

    /// Strands whose draws' weights have been multiplied by the exponentials of `log_factors`, and scaled to sum to one.
    pub(super) fn reweighted(variables: usize, strands: Vec<(Strand, Vec<f64>)>) -> Self {
        let mut shares = softmax(&Self::log_weights(&strands)).into_iter();
        let reweighted = |(mut strand, _): (Strand, Vec<f64>)| {
            let mut draws = strand.draws.to_vec();
            draws.iter_mut().zip(&mut shares).for_each(|(draw, share)| draw.weight = share);
            draws.retain(|draw| draw.weight > 1e-30);
            let weight: f64 = draws.iter().map(|draw| draw.weight).sum();
            draws.iter_mut().for_each(|draw| draw.weight /= weight);
            (strand.weight, strand.draws) = (weight, draws.into());
            (weight > 0.0).then_some(strand)
        };
        Self::plain(variables, strands.into_iter().filter_map(reweighted).collect())
    }

    /// ln of each draw's weight in the mixture, plus its factor.
    pub(super) fn log_weights(strands: &[(Strand, Vec<f64>)]) -> Vec<f64> {
        let each = strands.iter().flat_map(|(strand, log_factors)| {
            strand.draws.iter().zip(log_factors).map(|(draw, factor)| (strand.weight * draw.weight).ln() + factor)
        });
        each.collect()
    }
}
