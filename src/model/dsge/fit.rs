//! A DSGE model estimated on one sample and filtered to an origin.

use std::sync::{Arc, OnceLock};

use rayon::prelude::*;

use super::Dsge;
use super::estimate::{Chains, Curvature, Mode, Posterior};
use super::filter::{History, Observables, Outlook};
use super::options::Method;
use crate::data::{Cell, Frame, Table};
use crate::density::{Joint, JointDraws};
use crate::error::{bail, ensure};
use crate::model::{Fitted, GaussianPath, Request};
use crate::{Result, limits, runtime};

/// What estimation leaves, shared by the origins until the next one.
struct Estimates {
    dsge: Dsge,
    sample: Observables,
    mode: Option<Mode>,
    chains: Option<Chains>,
    /// Computed when first wanted: a forecast does not need it.
    curvature: OnceLock<Curvature>,
}

pub(crate) struct DsgeFit {
    estimates: Arc<Estimates>,
    /// The rows that forecasts start from.
    sample: Observables,
}

impl DsgeFit {
    pub(super) fn new(dsge: &Dsge, request: &Request) -> Result<Self> {
        let sample = Observables::new(dsge, request.data, request.origin, request.settings)?;
        let (posterior, mut stream) = (Posterior::new(dsge, &sample), request.stream.clone());
        let mode = dsge.estimates().then(|| posterior.mode(dsge.options.starts, &mut stream)).transpose()?;
        let chains = match (&mode, dsge.options.estimate) {
            (Some(mode), Method::Metropolis | Method::Nuts) => {
                Some(posterior.sample(mode, request.settings.draws(), &stream)?)
            }
            (Some(_), _) => None,
            (None, _) => posterior.reduced_form(&[])?.log_likelihood(&sample).map(|_| None)?,
        };
        if mode.as_ref().is_some_and(|mode| !mode.converged) {
            runtime::warn("the search for the mode stopped before it converged; check the priors, or raise `starts`");
        }
        if let Some(chains) = &chains {
            let (r_hat, effective_draws) = chains.worst();
            let draws = dsge.options.chains * (chains.iterations - dsge.options.burn_in());
            crate::model::chain::review_mixing(r_hat, effective_draws, draws);
        }
        Self::filtered(
            Arc::new(Estimates { dsge: dsge.clone(), sample, mode, chains, curvature: OnceLock::new() }),
            request,
        )
    }

    fn filtered(estimates: Arc<Estimates>, request: &Request) -> Result<Self> {
        let treatment = &estimates.sample.treatment;
        let sample =
            Observables::for_forecast(&estimates.dsge, request.data, request.origin, request.settings, treatment)?;
        Ok(Self { estimates, sample })
    }

    /// The estimated parameters by name: the mode, the posterior means, or the values given.
    pub(crate) fn parameters(&self) -> Vec<(String, f64)> {
        let Estimates { dsge, mode, chains, .. } = &*self.estimates;
        let value = |i: usize, quantity| match (chains, mode) {
            (Some(chains), _) => chains.marginals[i].mean,
            (None, Some(mode)) => mode.values[i],
            (None, None) => dsge.calibration.get(quantity),
        };
        let entries = dsge.equations.declared.estimated.iter().enumerate();
        entries.map(|(i, entry)| (entry.name.clone(), value(i, entry.quantity))).collect()
    }

    /// As `Dsge::smoothed`, at the estimates and on the rows that forecasts start from.
    pub(crate) fn smoothed(&self, variable: Option<&str>) -> Result<Frame> {
        let (dsge, values) = (&self.estimates.dsge, self.parameters().into_iter().map(|it| it.1).collect::<Vec<_>>());
        History::new(&dsge.equations, &Posterior::new(dsge, &self.sample).calibration(&values), &self.sample)?
            .frame(variable)
    }

    /// Log likelihood plus log prior at the mode, or at the values given.
    pub(crate) fn log_posterior(&self) -> Result<f64> {
        let Estimates { dsge, sample, mode, .. } = &*self.estimates;
        match mode {
            Some(mode) => Ok(mode.log_posterior),
            None => Ok(Posterior::new(dsge, sample).reduced_form(&[])?.log_likelihood(sample)? + dsge.log_prior()),
        }
    }

    /// The acceptance rate and step, and the worst R-hat and effective sample size among the parameters.
    pub(crate) fn diagnostics(&self) -> Result<Vec<(&'static str, f64)>> {
        let Some(chains) = &self.estimates.chains else {
            bail!("only a fit with `estimate: \"metropolis\"` or `\"nuts\"` has a chain")
        };
        let (r_hat, effective_draws) = chains.worst();
        Ok(vec![
            ("acceptance_rate", chains.acceptance),
            ("scale", chains.scale),
            ("r_hat", r_hat),
            ("effective_draws", effective_draws),
        ])
    }

    fn curvature(&self, mode: &Mode) -> Result<&Curvature> {
        let Estimates { dsge, sample, curvature, .. } = &*self.estimates;
        match curvature.get() {
            Some(known) => Ok(known),
            None => Posterior::new(dsge, sample).curvature(mode).map(|found| curvature.get_or_init(|| found)),
        }
    }

    fn draw(&self, index: usize) -> &[f64] {
        match (&self.estimates.chains, &self.estimates.mode) {
            (Some(chains), _) => &chains.draws[index],
            (None, Some(mode)) => &mode.values,
            (None, None) => &[],
        }
    }

    fn outlook(&self, posterior: &Posterior, draw: usize) -> Result<Outlook> {
        Outlook::new(posterior.reduced_form(self.draw(draw))?, &self.sample)
    }

    fn check_forecastable(&self, mut series: impl Iterator<Item = usize>) -> Result<()> {
        ensure!(
            !self.estimates.dsge.takes_logs(),
            "with `loglinear` the model forecasts logs, not the series themselves; give it their logs, and add \
             `logdata` to `estimation`"
        );
        match series.find(|&i| !self.sample.treatment.covers(i)) {
            Some(i) => bail!("`{}` has too few values for `demean` or `measurement_error`", self.sample.names[i]),
            None => Ok(()),
        }
    }

    fn has_priors(&self) -> bool {
        self.estimates.dsge.equations.declared.estimated.iter().all(|entry| entry.prior.is_some())
    }

    fn notes(&self, mode: &Mode) -> Result<Vec<String>> {
        let kernel = if self.has_priors() { "posterior" } else { "likelihood, with any priors," };
        let mut notes = vec![format!("The log {kernel} is {:.4} at the mode.", mode.log_posterior)];
        if let Some(chains) = &self.estimates.chains {
            let options = &self.estimates.dsge.options;
            notes.push(format!(
                "{}: {} × {} iterations, the first {} dropped; step {:.3}, acceptance rate {:.3}.",
                if options.estimate == Method::Nuts { "NUTS" } else { "Metropolis" },
                options.chains,
                chains.iterations,
                options.burn_in(),
                chains.scale,
                chains.acceptance
            ));
            notes.extend(chains.log_evidence.map(|value| format!("Log evidence {value:.4} (modified harmonic mean).")));
        } else {
            let curvature = self.curvature(mode)?;
            notes.extend(self.has_priors().then(|| format!("Log evidence {:.4} (Laplace).", curvature.log_evidence)));
            notes.extend(curvature.caveat.as_ref().map(|fault| format!("The normal approximation is rough: {fault}.")));
        }
        Ok(notes)
    }
}

impl Fitted for DsgeFit {
    fn forecast(&self, variables: &[usize], horizons: &[usize]) -> Result<Vec<Joint>> {
        self.check_forecastable(variables.iter().copied())?;
        let posterior = Posterior::new(&self.estimates.dsge, &self.sample);
        let moments = |draw: usize| {
            let outlook = self.outlook(&posterior, draw)?;
            let steps = (1..=horizons.last().copied().unwrap_or(0)).zip(outlook.moments(variables));
            Ok(steps.filter(|(h, _)| horizons.binary_search(h).is_ok()).map(|step| step.1).collect::<Vec<_>>())
        };
        let count = self.path_count();
        let mut joints: Vec<_> =
            horizons.iter().map(|_| JointDraws::new(variables.len(), f64::INFINITY, count)).collect();
        for first in (0..count).step_by(64) {
            for steps in (first..count.min(first + 64)).into_par_iter().map(moments).collect::<Result<Vec<_>>>()? {
                for (joint, (mean, covariance)) in joints.iter_mut().zip(steps) {
                    joint.push(|i| mean[i], |i, j| covariance[(i, j)]);
                }
            }
        }
        joints.into_iter().map(Joint::of_draws).collect()
    }

    fn summary(&self) -> Result<Table> {
        let Estimates { dsge, sample, mode, chains, .. } = &*self.estimates;
        let mut columns = vec!["parameter", "prior_mean", "prior_sd"];
        let mut rows: Vec<Vec<Cell>> = Vec::new();
        for (i, entry) in dsge.equations.declared.estimated.iter().enumerate() {
            let mut figures = entry.prior.as_ref().map_or(vec![f64::NAN; 2], |prior| vec![prior.mean, prior.sd]);
            match (mode, chains) {
                (Some(mode), Some(chains)) => {
                    let it = &chains.marginals[i];
                    figures.extend([
                        mode.values[i],
                        it.mean,
                        it.sd,
                        it.band[0],
                        it.band[1],
                        it.effective_draws,
                        it.r_hat,
                    ]);
                }
                (Some(mode), None) => figures.extend([mode.values[i], self.curvature(mode)?.deviations[i]]),
                (None, _) => figures.push(dsge.calibration.get(entry.quantity)),
            }
            rows.push([entry.name.as_str().into()].into_iter().chain(figures.into_iter().map(Cell::from)).collect());
        }
        columns.extend(match (mode, chains) {
            (Some(_), Some(_)) => &["mode", "mean", "sd", "q05", "q95", "effective_draws", "r_hat"][..],
            (Some(_), None) => &["mode", "sd"],
            (None, _) => &["value"],
        });
        let periods = sample.periods().len();
        let span = format!("{periods} periods, {} to {}.", sample.first, sample.first + (periods as i64 - 1));
        let mut table = Table::new("", columns, rows).with_note(span);
        if let Some(mode) = mode {
            table.notes.extend(self.notes(mode)?);
        }
        Ok(table)
    }

    fn log_evidence(&self) -> Result<f64> {
        let Estimates { dsge, sample, mode, chains, .. } = &*self.estimates;
        // With nothing estimated there is nothing to integrate over.
        let Some(mode) = mode else { return Posterior::new(dsge, sample).reduced_form(&[])?.log_likelihood(sample) };
        ensure!(self.has_priors(), "the evidence needs a prior for every estimated parameter");
        if let Some(chains) = chains {
            let Some(value) = chains.log_evidence else {
                bail!("the chain is too short for the evidence; raise `iterations`")
            };
            return Ok(value);
        }
        let curvature = self.curvature(mode)?;
        if let Some(fault) = &curvature.caveat {
            runtime::warn(format!(
                "the Laplace approximation is rough: {fault}; `estimate: \"metropolis\"` does better"
            ));
        }
        Ok(curvature.log_evidence)
    }

    fn advanced(&self, request: &Request) -> Result<Arc<dyn Fitted>> {
        Ok(Arc::new(Self::filtered(self.estimates.clone(), request)?))
    }

    fn path_count(&self) -> usize {
        self.estimates.chains.as_ref().map_or(1, |chains| chains.draws.len())
    }

    fn path(&self, draw: usize, horizon: usize) -> Result<GaussianPath> {
        let (dsge, series) = (&self.estimates.dsge, self.sample.names.len());
        self.check_forecastable(0..series)?;
        let numbers = horizon * series * horizon * (series + dsge.equations.declared.shocks.len());
        ensure!(numbers <= limits::SAMPLE, "paths of {horizon} periods are too long for a model of this size");
        Ok(self.outlook(&Posterior::new(dsge, &self.sample), draw)?.path(horizon))
    }
}
