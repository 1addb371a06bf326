//! All the models filtered side by side, and their weights.

use fearless_simd::{Level, dispatch};

use super::filter::{Filter, Observation};
use super::lanes::Lanes;
use super::prior::{EVIDENCE_POWERS, EVIDENCE_WEIGHT, Kind, Shape};
use crate::numeric::{log_sum_exp, softmax};
use crate::{Result, runtime};

/// The models of one kind, in levels or in logs.
#[derive(Clone)]
pub(super) struct Group {
    pub(super) kind: &'static Kind,
    pub(super) in_logs: bool,
    pub(super) filters: Vec<Filter>,
    /// The group's weight in the whole bank, as of the last `weigh`.
    pub(super) share: f64,
    /// Each model's weight among all those of its form.
    pub(super) weights: Vec<Lanes>,
}

#[derive(Clone)]
pub(super) struct Bank {
    pub(super) groups: Vec<Group>,
    shape: Shape,
    /// Values seen, gaps apart.
    pub(super) count: usize,
}

/// One period of the series: its value, NaN in a gap, and whether it counts toward the scale and the weights.
pub(super) type Datum = (f64, bool);

impl Bank {
    /// The bank after its first value. `forms` says whether each version is in logs.
    pub(super) fn new(kinds: &[&'static Kind], forms: &[bool], shape: Shape, first: f64) -> Self {
        let mut groups = Vec::new();
        for &kind in kinds {
            let parameters = kind.models(&shape);
            for &in_logs in forms.iter().filter(|in_logs| !**in_logs || first > 0.0) {
                let first = if in_logs { first.ln() } else { first };
                let filters = parameters.iter().map(|eight| Filter::new(*eight, &shape, first)).collect();
                groups.push(Group { kind, in_logs, filters, share: 0.0, weights: Vec::new() });
            }
        }
        Self { groups, shape, count: 1 }
    }

    /// Filters the next periods. The first value that is not positive ends the models in logs.
    pub(super) fn advance(&mut self, data: &[Datum]) -> Result<()> {
        if data.iter().any(|datum| datum.0 <= 0.0) {
            self.groups.retain(|group| !group.in_logs);
        }
        self.count += data.iter().filter(|datum| !datum.0.is_nan()).count();
        for group in &mut self.groups {
            let observation = |&(value, counts): &Datum| match group.in_logs {
                true => Observation { value: value.ln(), jacobian: -value.ln(), counts },
                false => Observation { value, jacobian: 0.0, counts },
            };
            let observations: Vec<Observation> = data.iter().map(observation).collect();
            for filter in &mut group.filters {
                runtime::check_interrupt()?;
                dispatch!(Level::new(), _ => filter.advance_through(&observations));
            }
        }
        Ok(())
    }

    /// Weighs the groups by their evidence, and the models within each by the scores that suit its kind.
    pub(super) fn weigh(&mut self) {
        let mut log_odds = Vec::with_capacity(self.groups.len());
        for group in &mut self.groups {
            let tempered = |powers: [f64; 3]| -> Vec<f64> {
                let powers = self.shape.at_frequency(powers);
                let score = |filter: &Filter| (0..3).fold(Lanes::ZERO, |sum, i| sum + filter.scores[i] * powers[i]).0;
                group.filters.iter().flat_map(score).collect()
            };
            let evidence = EVIDENCE_WEIGHT * log_sum_exp(tempered(EVIDENCE_POWERS));
            log_odds.push(group.kind.log_odds(group.in_logs, &self.shape) + evidence);
            group.weights = softmax(&tempered(group.kind.powers)).as_chunks().0.iter().copied().map(Lanes).collect();
        }
        let log_total = |in_logs: bool| {
            log_sum_exp(self.groups.iter().zip(&log_odds).filter(|pair| pair.0.in_logs == in_logs).map(|pair| *pair.1))
        };
        let log_totals = [log_total(false), log_total(true)];
        for ((group, share), odds) in self.groups.iter_mut().zip(softmax(&log_odds)).zip(log_odds) {
            let within_form = (odds - log_totals[usize::from(group.in_logs)]).exp();
            group.weights.iter_mut().for_each(|weights| *weights = *weights * within_form);
            group.share = share;
        }
    }

    /// The weight of the groups that pass a test.
    pub(super) fn share(&self, keep: impl Fn(&Group) -> bool) -> f64 {
        self.groups.iter().filter(|group| keep(group)).fold(0.0, |sum, group| sum + group.share)
    }
}

impl Group {
    /// The filters that hold enough weight to matter, with their weights.
    pub(super) fn weighted(&self) -> impl Iterator<Item = (&Filter, Lanes)> {
        self.filters.iter().zip(self.weights.iter().copied()).filter(|(_, weights)| weights.sum() > 1e-6)
    }
}
