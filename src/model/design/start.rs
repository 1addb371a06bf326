//! Where a VAR's forecast starts from.

use std::ops::RangeInclusive;

use super::columns::Design;
use super::term::Term;
use crate::Result;
use crate::numeric::Matrix;

/// What a VAR is given for the periods to come, and how its variables turn back into the data's.
#[derive(Clone, Debug)]
pub(crate) struct Start {
    /// The terms that are not lags, a column for each step.
    pub(crate) given: Matrix,
    /// Each variable's first lag, then each second lag, and so on.
    pub(crate) lags: Vec<f64>,
    /// Added to each variable's forecast.
    pub(crate) offsets: Vec<f64>,
    /// For a variable in differences, which are summed: what each further step adds besides its forecast.
    pub(crate) drifts: Vec<Option<f64>>,
}

impl Start {
    pub(crate) fn steps(&self) -> usize {
        self.given.ncols()
    }

    /// The regressors of the first step.
    pub(crate) fn regressors(&self) -> Vec<f64> {
        self.given.column(0).iter().chain(&self.lags).copied().collect()
    }
}

impl Design {
    /// The start at the last date of a VAR on these terms, with a step for each of `horizons`.
    pub(crate) fn start(&self, terms: &[Term], horizons: RangeInclusive<usize>) -> Result<Start> {
        horizons.clone().try_for_each(|horizon| self.check_ahead(self.last(), horizon))?;
        Ok(self.unchecked_start(terms, horizons))
    }

    /// One step's start with zero for an exogenous value that is missing, which will do for judging a sampler.
    pub(crate) fn rough_start(&self, terms: &[Term]) -> Start {
        let start = self.unchecked_start(terms, 1..=1);
        Start { given: start.given.map(|value| if value.is_nan() { 0.0 } else { value }), ..start }
    }

    fn unchecked_start(&self, terms: &[Term], horizons: RangeInclusive<usize>) -> Start {
        let ((given, lags), t) = (terms.split_at(terms.partition_point(|term| term.is_given())), self.last());
        let (first, steps) = (*horizons.start(), horizons.count());
        Start {
            given: Matrix::from_fn(given.len(), steps, |i, step| self.value(given[i], t, first + step)),
            lags: lags.iter().map(|&term| self.value(term, t, first)).collect(),
            offsets: (0..self.variables.len()).map(|variable| self.offset(variable, t)).collect(),
            drifts: self.variables.iter().map(|variable| variable.differenced.then_some(variable.shift)).collect(),
        }
    }
}
