//! When the estimates are made in full, and when they are only updated.
//!
//! Full estimates fall where the sample has grown by a quarter, so all of them together cost five times the last. Their
//! dates depend on the data alone: a fit and any backtest give the same forecast from the same origin.

use super::estimates::Estimates;
use super::problem::Problem;
use crate::data::Period;
use crate::density::Joint;
use crate::model::design::Sample;
use crate::{Error, Result};

/// The periods up to which every origin has a full estimate: with `updating`, and without.
const SHORT: usize = 32;
const LONG: usize = 1_000;

/// The full estimate at a position, kept for the next origin or horizon.
#[derive(Default)]
struct KeptEstimates<'a>(Option<(usize, Result<Estimates<'a>>)>);

impl<'a> KeptEstimates<'a> {
    fn at(&mut self, anchor: usize, make: impl FnOnce() -> Result<Estimates<'a>>) -> Result<&mut Estimates<'a>> {
        self.0.take_if(|(position, _)| *position != anchor);
        let (_, estimates) = self.0.get_or_insert_with(|| (anchor, make()));
        estimates.as_mut().map_err(|error| Error::clone(error))
    }
}

/// Estimates for origins that come in order.
pub(super) struct Refits<'a> {
    problem: &'a Problem,
    variables: &'a [usize],
    horizons: &'a [usize],
    one_step: Sample<'a>,
    scheduled: KeptEstimates<'a>,
    /// For an origin that the scheduled estimate cannot serve.
    extra: KeptEstimates<'a>,
}

impl<'a> Refits<'a> {
    pub(super) fn new(problem: &'a Problem, variables: &'a [usize], horizons: &'a [usize]) -> Self {
        let (scheduled, extra) = Default::default();
        Self { problem, variables, horizons, one_step: problem.sample(1), scheduled, extra }
    }

    /// The position of the last full estimate that is due by the position t. A window that rolls has one at each.
    fn anchor(&self, t: usize) -> usize {
        let (first, mut span) = (self.one_step.first, if self.problem.options.updating { SHORT } else { LONG });
        if t <= first + span || self.problem.design.settings.rolling.is_some() {
            return t;
        }
        while first + span + span / 4 <= t {
            span += span / 4;
        }
        first + span
    }

    /// Whether a dummy has come into use between two positions.
    fn gains_dummy(&self, horizon: usize, anchor: usize, t: usize) -> bool {
        let terms = |horizon: usize, t: usize| self.problem.rows(horizon, t).ok().map(|(rows, _)| rows.terms);
        self.one_step.has_dummies() && [1, horizon].iter().any(|&horizon| terms(horizon, anchor) != terms(horizon, t))
    }

    /// Does `work` with the estimates at an origin. Where the scheduled ones failed, fitted exactly or lack a dummy,
    /// they are made afresh.
    pub(super) fn with<T>(
        &mut self,
        origin: Period,
        horizon: usize,
        work: impl Fn(&mut Estimates) -> Result<T>,
    ) -> Result<T> {
        let (Self { problem, variables, horizons, .. }, t) = (&*self, self.one_step.origin(origin)?);
        let (problem, variables, horizons, anchor) = (*problem, *variables, *horizons, self.anchor(t));
        let estimate = |anchor: usize| move || Estimates::new(problem, variables, horizons, anchor);
        if anchor == t {
            return work(self.scheduled.at(t, estimate(t))?);
        }
        if !self.gains_dummy(horizon, anchor, t)
            && let Ok(estimates) = self.scheduled.at(anchor, estimate(anchor))
            && !estimates.is_exact
        {
            estimates.advance(t);
            if let Ok(result) = work(estimates) {
                return Ok(result);
            }
        }
        work(self.extra.at(t, estimate(t))?)
    }

    /// The variables' density, and the first date whose row is left out for a missing value.
    pub(super) fn forecast(&mut self, origin: Period, horizon: usize) -> Result<(Joint, Option<Period>)> {
        self.problem.design.check_ahead(self.one_step.origin(origin)?, horizon)?;
        self.with(origin, horizon, |estimates| Ok((estimates.forecast(horizon)?, estimates.gap)))
    }
}
