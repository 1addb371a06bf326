//! AR, VAR and ARDL models under a flat prior.

mod equation;
pub(crate) mod evidence;
mod fitted;
mod iterated;
mod lockstep;

use std::sync::Arc;

use self::equation::DirectEquations;
use self::lockstep::{LANES, Lane};
use super::design::{Design, Lags, distinct, last_common_period};
use super::{
    Cost, Criterion, Emit, Evidence, Family, Fitted, LinearForm, Model, Modifier, Predictive, Request, Run, Settings,
    Sweep,
};
use crate::data::{Frame, Period};
use crate::error::ensure;
use crate::{Result, runtime};

#[derive(Clone, Debug)]
pub(crate) struct Regression {
    pub(crate) lags: Lags,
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
        Ok(Self::new(Regression { lags: Lags::new(names, 1, lags, other_lags)? }))
    }
}

impl Regression {
    pub(crate) fn var(names: Vec<String>, lags: usize) -> Result<Self> {
        Ok(Self { lags: Lags::var(names, lags)? })
    }
}

impl Family for Regression {
    fn name(&self) -> String {
        self.lags.to_string()
    }

    fn variables(&self) -> &[String] {
        self.lags.variables()
    }

    fn inputs(&self) -> Vec<String> {
        self.lags.names.clone()
    }

    fn linear_form(&self) -> Option<LinearForm> {
        Some(LinearForm { lags: self.lags.clone(), prior: None })
    }

    fn is_direct(&self, settings: &Settings) -> bool {
        self.lags.is_direct(settings)
    }

    fn accepts(&self, _: Modifier) -> bool {
        true
    }

    fn check(&self, settings: &Settings, horizon: usize) -> Result<()> {
        settings.check_around(self.lags.is_direct(settings), horizon)
    }

    fn last_origin(&self, data: &Frame, settings: &Settings) -> Result<Period> {
        last_common_period(data, self.lags.names.iter().chain(settings.bases()))
    }

    fn fit(&self, request: &Request) -> Result<Arc<dyn Fitted>> {
        Ok(Arc::new(fitted::RegressionFit::new(&self.lags, request)?))
    }

    fn cost(&self, settings: &Settings) -> Cost {
        if self.lags.is_direct(settings)
            || settings.predictive != Predictive::Student
            || settings.draws() * self.lags.equations <= 10_000
        {
            Cost::Cheap
        } else {
            Cost::Costly
        }
    }

    fn target_evidence(&self, request: &Request, variable: usize, since: Option<Period>) -> Result<Evidence> {
        evidence::of_regression(&self.lags, request, variable, since)
    }

    fn sweeper(&self, settings: &Settings, horizon: usize) -> Option<&dyn Sweep> {
        (horizon == 1 || self.lags.is_direct(settings)).then_some(self)
    }
}

impl Sweep for Regression {
    fn sweep(&self, data: &Frame, settings: &Settings, variables: &[usize], runs: &[Run], emit: Emit) -> Result<()> {
        let wanted = || runs.iter().enumerate().filter(|(_, run)| run.first <= run.last);
        let Some((_, end)) = Run::span(runs) else { return Ok(()) };
        let design = Design::new(data, data, &self.lags.names, settings, end, true)?;
        let terms = design.terms(&self.lags);
        let lane = |(run, &Run { horizon, first: next, last }): (usize, &Run)| Lane {
            run,
            sample: design.sample(&terms, self.lags.equations, horizon),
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
            let mut equations = DirectEquations::new(&self.lags, sample, variables);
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
