//! The values of the indicators that are not out: their means, and the covariance of their surprises.
//!
//! Surprises of one date are correlated across indicators, so those that are out tell of those that are not.

use super::indicator::Indicator;
use super::process::{CLIP, Filtered, Process};
use crate::numeric::linear::{cholesky, dot};
use crate::numeric::{Matrix, mean};
use crate::{Error, Result, runtime};

/// A surprise of this many standard deviations is a fault in the data, unless other indicators have large ones too.
const SUSPECT: f64 = 20.0;
/// One of this many is a fault in any case.
const ABSURD: f64 = 500.0;
/// The share of an excess in the variance of recent surprises that is left one value later.
const CALMING: f64 = 0.7;

/// Indicators with the same number of values in a period.
pub(super) struct Group {
    /// Their positions among all the indicators.
    pub(super) members: Vec<usize>,
    processes: Vec<Process>,
    correlation: Matrix,
}

/// A group's values up to some period's end.
pub(super) struct Outlook {
    /// By member: the values that are out, and then the means of the rest.
    pub(super) values: Vec<Vec<f64>>,
    /// By member: the effects of a surprise on its own date and on later ones.
    responses: Vec<Vec<f64>>,
    /// The first position at which some member is not out.
    first: usize,
    /// From there on, the covariance of the members' surprises; zero for those that are out.
    covariances: Vec<Matrix>,
}

impl Group {
    /// Estimates each group on the values up to the end of the period `last`.
    pub(super) fn all(indicators: &[Indicator], last: usize) -> Vec<Self> {
        let mut sizes: Vec<usize> = indicators.iter().map(|indicator| indicator.parts).collect();
        sizes.sort_unstable();
        sizes.dedup();
        let group = |parts: usize| {
            let members: Vec<usize> = (0..indicators.len()).filter(|&i| indicators[i].parts == parts).collect();
            let length = (last + 1) * parts;
            let processes: Vec<Process> = members.iter().map(|&i| Process::new(&indicators[i], length)).collect();
            let clipped = |(&i, process): (&usize, &Process)| {
                let mut surprises = process.filtered(&indicators[i].values).surprises;
                surprises.resize(length, f64::NAN);
                surprises.iter().map(|z| if z.is_nan() { 0.0 } else { z.clamp(-CLIP, CLIP) }).collect()
            };
            let surprises: Vec<Vec<f64>> = members.iter().zip(&processes).map(clipped).collect();
            let lengths: Vec<f64> = surprises.iter().map(|z| dot(z, z).sqrt().max(f64::MIN_POSITIVE)).collect();
            // Shrinking keeps the matrix regular when the indicators are many or alike.
            let kept = length as f64 / (length + members.len()) as f64;
            let correlation = Matrix::from_fn(members.len(), members.len(), |i, j| {
                if i == j { 1.0 } else { kept * dot(&surprises[i], &surprises[j]) / lengths[i] / lengths[j] }
            });
            Self { members, processes, correlation }
        };
        sizes.into_iter().map(group).collect()
    }

    fn filtered(&self, indicators: &[Indicator]) -> Vec<Filtered> {
        self.members.iter().zip(&self.processes).map(|(&i, process)| process.filtered(&indicators[i].values)).collect()
    }

    /// Makes missing, with a warning, each value from the period `first` on that looks like a fault in the data.
    pub(super) fn drop_faults(&self, indicators: &mut [Indicator], first: usize) {
        let filtered = self.filtered(indicators);
        let size =
            |member: usize, at: usize| filtered[member].surprises.get(at).map(|z| z.abs()).filter(|z| !z.is_nan());
        for (member, &position) in self.members.iter().enumerate() {
            let indicator = &mut indicators[position];
            for at in first * indicator.parts..indicator.values.len() {
                let Some(own) = size(member, at).filter(|&size| size > SUSPECT) else { continue };
                let others = || (0..filtered.len()).filter(|&other| other != member && size(other, at).is_some());
                let is_shaken =
                    |&other: &usize| (at.saturating_sub(2)..=at + 1).any(|near| size(other, near) > Some(3.0));
                if own > ABSURD || 4 * others().filter(is_shaken).count() < others().count() {
                    runtime::warn(format!(
                        "a recent value of `{}` is left out as a fault in the data: {} is {own:.0} standard deviations \
                         from its forecast",
                        indicator.name, indicator.values[at]
                    ));
                    indicator.values[at] = f64::NAN;
                }
            }
            indicator.drop_trailing_gap();
        }
    }

    /// The members' values up to the end of the period `last`.
    pub(super) fn outlook(&self, indicators: &[Indicator], last: usize) -> Result<Outlook> {
        let (mut filtered, count) = (self.filtered(indicators), self.members.len());
        let end = indicators[self.members[0]].end_of(last);
        let out: Vec<usize> = filtered.iter().map(|own| own.values.len()).collect();
        let (first, latest) = (*out.iter().min().unwrap_or(&0), *out.iter().max().unwrap_or(&0));
        // After surprises of over twice the usual size, the next are expected to be large too.
        let recent = filtered.iter().flat_map(|own| own.surprises.iter().skip(latest.saturating_sub(3)));
        let excess = (mean(&recent.filter(|z| !z.is_nan()).map(|z| z * z).collect::<Vec<_>>()) / 4.0 - 1.0).max(0.0);
        let mut covariances = Vec::new();
        for at in first..end {
            runtime::check_interrupt()?;
            let surprise = |member: usize| filtered[member].surprises.get(at).copied().filter(|z| !z.is_nan());
            let known: Vec<(usize, f64)> = (0..count).filter_map(|member| Some((member, surprise(member)?))).collect();
            let (means, covariance) = self.given(&known)?;
            let factor = 1.0 + excess * CALMING.powi(at.saturating_sub(latest) as i32);
            let entry = |i: usize, j: usize| if at < out[i].max(out[j]) { 0.0 } else { factor * covariance[(i, j)] };
            covariances.push(Matrix::from_fn(count, count, entry));
            for (member, own) in filtered.iter_mut().enumerate().filter(|(member, _)| at >= out[*member]) {
                let process = &self.processes[member];
                let prediction = process.predict(&own.cleaned);
                own.values.push(prediction + process.sd * means[member]);
                own.cleaned.push(prediction + process.sd * means[member].clamp(-CLIP, CLIP));
            }
        }
        let responses = self.processes.iter().map(|process| process.responses(covariances.len())).collect();
        Ok(Outlook { values: filtered.into_iter().map(|own| own.values).collect(), responses, first, covariances })
    }

    /// The mean and covariance of one date's surprises, given some members'.
    fn given(&self, known: &[(usize, f64)]) -> Result<(Vec<f64>, Matrix)> {
        let (all, count) = (&self.correlation, self.members.len());
        if known.is_empty() {
            return Ok((vec![0.0; count], all.clone()));
        }
        let root = cholesky(Matrix::from_fn(known.len(), known.len(), |i, j| all[(known[i].0, known[j].0)]));
        let root = root.ok_or_else(|| Error::new("the indicators' surprises have no regular covariance"))?;
        let cross =
            root.solve_lower_triangular_unchecked(&Matrix::from_fn(known.len(), count, |i, j| all[(known[i].0, j)]));
        let whitened = root.solve_lower_triangular_unchecked(&Matrix::from_fn(known.len(), 1, |i, _| known[i].1));
        Ok(((cross.transpose() * whitened).as_slice().to_vec(), all - cross.transpose() * &cross))
    }
}

impl Outlook {
    /// The covariance of one weighted sum of all the members at each of some ascending ends of periods. Each member's
    /// `weights` are on its last values, oldest first.
    pub(super) fn covariance(&self, weights: &[Vec<f64>], ends: &[usize]) -> Matrix {
        let mut total = Matrix::zeros(ends.len(), ends.len());
        for (at, covariance) in (self.first..).zip(&self.covariances) {
            let loading = Matrix::from_fn(ends.len(), weights.len(), |sum, member| {
                let dated = (ends[sum] - weights[member].len()..).zip(&weights[member]);
                dated
                    .filter(|(date, _)| *date >= at)
                    .map(|(date, weight)| weight * self.responses[member][date - at])
                    .sum()
            });
            total += &loading * covariance * loading.transpose();
        }
        total
    }
}
