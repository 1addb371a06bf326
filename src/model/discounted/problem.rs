//! What a discounted regression has at every origin: its columns, its terms and its rule for rows.

use super::options::Discounting;
use crate::Result;
use crate::data::Period;
use crate::model::design::{Design, Lags, Rows, Sample, Term};

/// Fewer rows than this say too little about the scale.
pub(super) const LEAST_ROWS: usize = 8;

pub(super) struct Problem {
    pub(super) design: Design,
    pub(super) lags: Lags,
    pub(super) options: Discounting,
    terms: Vec<Term>,
    /// The terms without which a row is left out: all but the predictors' lags.
    required: Vec<Term>,
}

impl Problem {
    pub(super) fn new(design: Design, lags: &Lags, options: Discounting) -> Self {
        let constant = options.constant.then_some(Term::Constant);
        let terms: Vec<Term> = lags.terms().chain(design.dated_terms()).chain(constant).collect();
        let is_required = |term: &Term| term.variable().is_none_or(|variable| variable < lags.equations);
        Self {
            required: terms.iter().copied().filter(is_required).collect(),
            design,
            lags: lags.clone(),
            options,
            terms,
        }
    }

    pub(super) fn sample(&self, horizon: usize) -> Sample<'_> {
        self.design.sample(&self.required, self.lags.equations, horizon)
    }

    /// The rows at an origin's position, and the date of the first that is left out for a missing value.
    pub(super) fn rows(&self, horizon: usize, origin: usize) -> Result<(Rows, Option<Period>)> {
        let (sample, mut gap) = (self.sample(horizon), None);
        let whole = |&t: &usize| sample.check_row(t).inspect_err(|_| gap = Some(self.design.date(t + horizon))).is_ok();
        let mut positions: Vec<usize> = (sample.first..(origin + 1).saturating_sub(horizon))
            .rev()
            .filter(|&t| sample.keeps(t))
            .filter(whole)
            .take(self.design.settings.rolling.unwrap_or(usize::MAX))
            .collect();
        positions.reverse();
        let terms = sample.in_use(&self.terms, &positions);
        sample.check_count(positions.len(), LEAST_ROWS, &terms, self.design.date(origin))?;
        Ok((Rows { positions, horizon, terms }, gap))
    }

    /// How many periods before its own a row's lags reach.
    pub(super) fn reach(&self) -> usize {
        self.lags.own.max(self.lags.other).saturating_sub(1)
    }
}
