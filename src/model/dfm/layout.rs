//! The shape of a factor model: which factors load on which variables, and how frequencies are tied together.

use std::ops::Range;

use super::options::{DfmErrors, DfmOptions};
use crate::Result;
use crate::data::{Frame, Frequency};
use crate::error::ensure;

#[derive(Clone, Debug)]
pub(super) struct Variable {
    pub(super) name: String,
    /// Weekly and daily data count as monthly beside coarser ones.
    pub(super) frequency: Frequency,
    /// The factors that load on it.
    pub(super) factors: Vec<usize>,
    /// Its value is the sum of these weights times its latent values now, one period back, and so on.
    pub(super) weights: Vec<f64>,
    /// How many of the model's periods one of its own spans.
    pub(super) span: usize,
}

#[derive(Clone, Debug)]
pub(super) struct Layout {
    /// The highest, at which the factors move.
    pub(super) frequency: Frequency,
    pub(super) variables: Vec<Variable>,
    pub(super) factor_names: Vec<String>,
    /// The factors in a group follow one VAR, and groups are independent.
    pub(super) groups: Vec<Range<usize>>,
    pub(super) lags: usize,
    /// The periods of each factor that the state holds.
    pub(super) depth: usize,
    pub(super) has_ar_errors: bool,
}

impl Variable {
    pub(super) fn is_aggregated(&self) -> bool {
        self.span > 1
    }

    /// Its variance if its latent values are independent with unit variance.
    pub(super) fn squared_weights(&self) -> f64 {
        self.weights.iter().map(|weight| weight * weight).sum()
    }

    /// The lag of a latent value that is part of only one observed value.
    pub(super) fn middle(&self) -> usize {
        self.weights.len() / 2
    }
}

impl Layout {
    pub(super) fn new(names: &[String], lags: usize, options: &DfmOptions, data: &Frame) -> Result<Self> {
        let mut own = names.iter().map(|name| Ok(data.get(name)?.frequency())).collect::<Result<Vec<_>>>()?;
        if own.iter().any(|&frequency| frequency != own[0]) {
            ensure!(
                own.iter().any(|frequency| frequency.is_calendar()),
                kind: Impossible,
                "weekly and daily data can be mixed only with monthly or coarser data"
            );
            own.iter_mut().for_each(|frequency| *frequency = Frequency::Monthly.min(*frequency));
        }
        let frequency = own.iter().copied().fold(own[0], Frequency::max);
        let (common, total) = (options.factors, options.factors + options.blocks.len());
        let variable = |(name, &own): (&String, &Frequency)| {
            let span = frequency.per_year() / own.per_year();
            // Mariano and Murasawa (2003): the growth of an average is a triangular sum of growth rates.
            let triangle = (1..2 * span).map(|lag| lag.min(2 * span - lag) as f64);
            let weights = if options.averages.contains(name) { vec![1.0; span] } else { triangle.collect() };
            let loads = |&factor: &usize| factor < common || options.blocks[factor - common].1.contains(name);
            Variable { name: name.clone(), frequency: own, factors: (0..total).filter(loads).collect(), weights, span }
        };
        let variables: Vec<Variable> = names.iter().zip(&own).map(variable).collect();
        let numbered = (1..=common).map(|number| if common == 1 { "factor".into() } else { format!("factor{number}") });
        let groups = std::iter::once(0..common).chain((common..total).map(|factor| factor..factor + 1));
        Ok(Self {
            frequency,
            factor_names: numbered.chain(options.blocks.iter().map(|(name, _)| name.clone())).collect(),
            groups: groups.filter(|group| !group.is_empty()).collect(),
            lags,
            depth: variables.iter().map(|variable| variable.weights.len()).fold(lags + 1, usize::max),
            variables,
            has_ar_errors: options.errors == DfmErrors::Ar1,
        })
    }

    pub(super) fn factors(&self) -> usize {
        self.factor_names.len()
    }

    /// Where a factor's lag is in the state.
    pub(super) fn state(&self, factor: usize, lag: usize) -> usize {
        lag * self.factors() + factor
    }

    /// The states on which a group's VAR regresses, first lags first.
    pub(super) fn regressors(&self, group: &Range<usize>) -> Vec<usize> {
        (1..=self.lags).flat_map(|lag| group.clone().map(move |factor| self.state(factor, lag))).collect()
    }
}
