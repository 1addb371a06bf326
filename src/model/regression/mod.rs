//! AR, VAR and ARDL models under a flat prior.

mod equation;
pub(crate) mod evidence;
mod fitted;
mod iterated;
mod lockstep;

use std::sync::Arc;

use self::equation::Equations;
use self::lockstep::{LANES, Lane};
use super::design::{Design, Term, distinct, last_common_period, var_terms};
use super::{
    Cost, Criterion, Emit, Evidence, Family, Fitted, Model, Modifier, Predictive, Request, Run, Settings, Sweep,
};
use crate::data::{Frame, Period};
use crate::error::ensure;
use crate::{Result, limits, runtime};

/// A regression of the first `equations` of `names` on their own lags and on lags of the rest.
#[derive(Clone, Debug)]
pub(crate) struct Regression {
    names: Vec<String>,
    equations: usize,
    lags: usize,
    other_lags: usize,
}

impl Model {
    /// An autoregression with a constant.
    pub fn ar(variable: &str, lags: usize) -> Result<Self> {
        Self::var(&[variable], lags)
    }

    /// A vector autoregression with a constant.
    pub fn var<S: AsRef<str>>(variables: &[S], lags: usize) -> Result<Self> {
        Regression::var(distinct(variables)?, lags).map(Self::new)
    }

    /// A regression on a constant, own lags and lags of other columns. Its forecasts are always direct.
    pub fn ardl<S: AsRef<str>>(variable: &str, lags: usize, others: &[S], other_lags: usize) -> Result<Self> {
        ensure!(
            !others.is_empty() && other_lags > 0,
            "an ARDL needs at least one lag of at least one other column; without any, use AR"
        );
        let names = distinct(&[variable].into_iter().chain(others.iter().map(AsRef::as_ref)).collect::<Vec<_>>())?;
        Regression { names, equations: 1, lags, other_lags }.within_limits().map(Self::new)
    }
}

impl Regression {
    pub(crate) fn var(names: Vec<String>, lags: usize) -> Result<Self> {
        Self { equations: names.len(), names, lags, other_lags: 0 }.within_limits()
    }

    fn within_limits(self) -> Result<Self> {
        let count = self
            .lags
            .saturating_mul(self.equations)
            .saturating_add(self.other_lags.saturating_mul(self.names.len() - self.equations));
        ensure!(
            count < limits::REGRESSORS,
            "that many lags would make {count} regressors; the limit is {}",
            limits::REGRESSORS
        );
        Ok(self)
    }

    /// The regressors after the constant. Own lags come last, so that fewer of them make a leading block.
    pub(super) fn terms(&self) -> Vec<Term> {
        let others = var_terms(self.names.len() - self.equations, self.other_lags)
            .into_iter()
            .map(|(other, lag)| (self.equations + other, lag));
        others.chain(var_terms(self.equations, self.lags)).collect()
    }

    /// The number of lags, unless this is an ARDL.
    pub(crate) fn var_lags(&self) -> Option<usize> {
        (self.other_lags == 0).then_some(self.lags)
    }
}

/// Refuses to iterate a model whose base column would itself have to be forecast.
pub(crate) fn check_around(settings: &Settings, direct: bool, horizon: usize) -> Result<()> {
    ensure!(
        direct || horizon == 1 || settings.around.is_empty(),
        kind: Impossible,
        "a model with `.around(...)` needs `.direct()` to forecast beyond one step"
    );
    Ok(())
}

impl Family for Regression {
    fn name(&self) -> String {
        let (own, others) = self.names.split_at(self.equations);
        match own {
            [variable] if others.is_empty() => format!("AR({variable}; {})", self.lags),
            [variable] => format!("ARDL({variable}; {}; {}; {})", self.lags, others.join(", "), self.other_lags),
            _ => format!("VAR({}; {})", own.join(", "), self.lags),
        }
    }

    fn variables(&self) -> &[String] {
        &self.names[..self.equations]
    }

    fn inputs(&self) -> Vec<String> {
        self.names.clone()
    }

    fn is_direct(&self, settings: &Settings) -> bool {
        settings.direct || self.other_lags > 0
    }

    fn accepts(&self, _: Modifier) -> bool {
        true
    }

    fn check(&self, settings: &Settings, horizon: usize) -> Result<()> {
        check_around(settings, self.is_direct(settings), horizon)
    }

    fn last_origin(&self, data: &Frame, settings: &Settings) -> Result<Period> {
        last_common_period(data, self.names.iter().chain(settings.around.iter().map(|pair| &pair.1)))
    }

    fn fit(&self, request: &Request) -> Result<Arc<dyn Fitted>> {
        Ok(Arc::new(fitted::RegressionFit::new(self.clone(), request)?))
    }

    fn cost(&self, settings: &Settings) -> Cost {
        if self.is_direct(settings)
            || settings.predictive != Predictive::Student
            || settings.draws() * self.equations <= 10_000
        {
            Cost::Cheap
        } else {
            Cost::Costly
        }
    }

    fn target_evidence(&self, request: &Request, variable: usize, since: Option<Period>) -> Result<Evidence> {
        evidence::of_regression(self, request, variable, since)
    }

    fn sweeper(&self, settings: &Settings, horizon: usize) -> Option<&dyn Sweep> {
        (horizon == 1 || self.is_direct(settings)).then_some(self)
    }
}

impl Sweep for Regression {
    fn sweep(&self, data: &Frame, settings: &Settings, variables: &[usize], runs: &[Run], emit: Emit) -> Result<()> {
        let wanted = || runs.iter().enumerate().filter(|(_, run)| run.first <= run.last);
        let Some(end) = wanted().map(|(_, run)| run.last).max() else { return Ok(()) };
        let (design, terms) = (Design::new(data, &self.names, settings, end, true)?, self.terms());
        let lane = |(run, &Run { horizon, first: next, last }): (usize, &Run)| Lane {
            run,
            sample: design.sample(&terms, self.equations, horizon),
            next,
            last,
        };
        let is_expanding = settings.rolling.is_none() && settings.excluded.is_empty() && !settings.lags_by_bic;
        let (mut plain, others): (Vec<Lane>, Vec<Lane>) =
            wanted().map(lane).partition(|lane| is_expanding && variables.len() == 1 && lane.is_plain());
        for lanes in plain.chunks_mut(LANES).filter(|lanes| lanes.len() > 1) {
            lockstep::advance(lanes, variables[0], settings.predictive, emit)?;
        }
        for Lane { run, sample, next, last } in plain.into_iter().chain(others).filter(|lane| lane.next <= lane.last) {
            let mut equations = Equations::new(self, settings, sample, variables);
            let mut criteria = vec![Criterion::default(); variables.len()];
            for origin in next.through(last) {
                runtime::check_interrupt()?;
                let joint = equations.estimate(origin).and_then(|()| equations.density());
                criteria.iter_mut().enumerate().for_each(|(i, criterion)| *criterion = equations.criterion(i));
                emit(run, joint, &criteria);
            }
        }
        Ok(())
    }
}
