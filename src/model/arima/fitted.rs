//! Forecasts from an estimated ARIMA process, by the Kalman filter on the series itself.

use std::sync::Arc;

use super::estimate::Likelihood;
use super::history::History;
use super::process::Process;
use super::{ArimaOptions, choose};
use crate::data::{Cell, Period, Table};
use crate::density::{Density, Joint};
use crate::error::ensure;
use crate::model::{Fitted, GaussianPath, Predictive, Request, Settings};
use crate::numeric::linear::{dot, semidefinite_root};
use crate::numeric::state_space::{Filter, Loading, Normal, Observation, StateSpace};
use crate::numeric::{Matrix, Vector};
use crate::{Error, Result, Stream};

pub(super) struct Estimates {
    variable: String,
    logs: bool,
    predictive: Predictive,
    process: Process,
    space: StateSpace,
    loading: Loading,
    /// The values estimated on, their first date, and the level that they are measured from.
    sample: Vec<f64>,
    first: Period,
    level: f64,
    /// The size of a rounding error in the values.
    rounding: f64,
}

/// How the series depends, at horizons 1, 2, ..., on the state at the origin and on the first shock.
pub(super) struct Responses {
    to_state: Vec<Vector>,
    to_shock: Vec<f64>,
}

impl Estimates {
    pub(super) fn new(variable: &str, options: &ArimaOptions, history: &History, settings: &Settings) -> Result<Self> {
        let History { first, level, .. } = *history;
        let sample = history.for_estimation(options.estimation_length(history.values.len()));
        let largest = sample.iter().fold(f64::from(options.logs), |top, value| top.max((level + value).abs()));
        let rounding = 1e-13 * if largest > 0.0 { largest } else { 1.0 };
        let process = choose::estimate(options, options.period_at(first.frequency())?, &sample, rounding)?;
        let (space, loading) = process
            .state_space(settings.predictive == Predictive::PlugIn)
            .ok_or_else(|| Error::new("the estimates have a unit root; difference the series once more"))?;
        let (variable, logs, predictive) = (variable.to_owned(), options.logs, settings.predictive);
        Ok(Self { variable, logs, predictive, process, space, loading, sample, first, level, rounding })
    }

    pub(super) fn responses(&self, horizon: usize) -> Responses {
        let (mut row, mut responses) =
            (Vector::zeros(self.space.states()), Responses { to_state: vec![], to_shock: vec![] });
        self.loading.iter().for_each(|&(state, weight)| row[state] = weight);
        for _ in 0..horizon {
            responses.to_shock.push(dot(row.as_slice(), self.space.shocks.as_slice()));
            row = self.space.transition.tr_mul(&row);
            responses.to_state.push(row.clone());
        }
        responses
    }
}

/// The filter as it moves from one origin to a later one.
pub(super) struct Tracker<'a> {
    estimates: &'a Estimates,
    filter: Filter<'a>,
    /// A second filter that skips the excluded dates, which must not set the shocks' size.
    unexcluded: Filter<'a>,
    periods: usize,
    /// The sum of the squared standardised errors, and their number.
    squares: f64,
    errors: usize,
}

impl<'a> Tracker<'a> {
    pub(super) fn new(estimates: &'a Estimates) -> Self {
        let (filter, unexcluded) = (estimates.space.start(), estimates.space.start());
        Self { estimates, filter, unexcluded, periods: 0, squares: 0.0, errors: 0 }
    }

    /// Takes in the part of the history that it has not seen.
    pub(super) fn advance(&mut self, history: &History) -> Result<Outlook> {
        let Estimates { logs, predictive, process, loading, level, rounding, .. } = self.estimates;
        for (t, value) in history.values.iter().enumerate().skip(self.periods) {
            let observation = Observation::single(loading.clone(), value + (history.level - level), 0.0);
            let mut innovations = self.filter.step(&observation)?;
            if let Some(&excluded) = history.excluded.get(t) {
                innovations = self.unexcluded.step(&if excluded { Observation::default() } else { observation })?;
            }
            for innovation in innovations.iter().filter(|innovation| !innovation.is_diffuse()) {
                self.squares += innovation.error.powi(2) / innovation.variance;
                self.errors += 1;
            }
        }
        self.periods = history.values.len();
        self.filter.check_determined()?;
        // A diffuse constant has used up one error already.
        let spent = if *predictive == Predictive::PlugIn { 0 } else { process.orders.degrees.iter().sum() };
        ensure!(self.errors > spent, kind: TooFewRows, "the sample is too short for {}", process.orders);
        let df = (self.errors - spent) as f64;
        Ok(Outlook {
            state: self.filter.state.clone(),
            level: *level,
            // A series that is fitted exactly is continued, with the least width that a density can have.
            scale: (self.squares / df).sqrt().max(10.0 * rounding),
            df: if *predictive == Predictive::Student { df.max(3.0) } else { f64::INFINITY },
            logs: *logs,
        })
    }
}

/// What is known at an origin.
pub(super) struct Outlook {
    /// Its covariance is for shocks of unit size.
    state: Normal,
    level: f64,
    /// Of the shocks.
    scale: f64,
    df: f64,
    logs: bool,
}

impl Outlook {
    fn mean(&self, responses: &Responses, horizon: usize) -> f64 {
        self.level + responses.to_state[horizon - 1].dot(&self.state.mean)
    }

    pub(super) fn density(&self, responses: &Responses, horizon: usize) -> Result<Joint> {
        let (row, shocks) = (&responses.to_state[horizon - 1], &responses.to_shock[..horizon]);
        let variance = row.dot(&(&self.state.covariance * row)).max(0.0) + dot(shocks, shocks);
        let density = Density::student(self.mean(responses, horizon), self.scale * variance.sqrt(), self.df)?;
        Ok(if self.logs { density.exp()? } else { density }.into())
    }
}

pub(super) struct ArimaFit {
    estimates: Arc<Estimates>,
    outlook: Outlook,
    /// A factor of the state's covariance.
    root: Matrix,
    draws: usize,
    stream: Stream,
}

impl ArimaFit {
    pub(super) fn new(estimates: Arc<Estimates>, history: &History, request: &Request) -> Result<Self> {
        let outlook = Tracker::new(&estimates).advance(history)?;
        // What is left of the variance of a lag that was observed is rounding, which the factor must not magnify.
        let (covariance, known) = (&outlook.state.covariance, |i: usize| outlook.state.covariance[(i, i)] < 1e-11);
        let unknown = covariance.map_with_location(|i, j, value| if known(i) || known(j) { 0.0 } else { value });
        let draws = if outlook.df.is_finite() { request.settings.draws() } else { 1 };
        Ok(Self { root: semidefinite_root(&unknown).factor, estimates, outlook, draws, stream: request.stream.clone() })
    }
}

impl Fitted for ArimaFit {
    fn forecast(&self, _: &[usize], horizons: &[usize]) -> Result<Vec<Joint>> {
        let responses = self.estimates.responses(horizons.last().copied().unwrap_or(1));
        horizons.iter().map(|&horizon| self.outlook.density(&responses, horizon)).collect()
    }

    fn summary(&self) -> Result<Table> {
        let Estimates { process, sample, first, level, .. } = &*self.estimates;
        let (orders, likelihood) = (process.orders, Likelihood::new(sample, &process.orders));
        let terms = ["ar", "ma", "seasonal_ar", "seasonal_ma"].into_iter().zip(orders.degrees);
        let names = terms.flat_map(|(name, degree)| (1..=degree).map(move |lag| format!("{name}{lag}")));
        let names = names.chain([if orders.lost() > 0 { "drift" } else { "mean" }.to_owned()]);
        let errors = likelihood.standard_errors(process).unwrap_or_default();
        let row = |(i, (name, value)): (usize, (String, &f64))| {
            let value = if name == "mean" { level + value } else { *value };
            vec![name.into(), value.into(), errors.get(i).map_or(Cell::Missing, |&error| error.into())]
        };
        let mut rows: Vec<Vec<Cell>> = names.zip(&process.coefficients).enumerate().map(row).collect();
        rows.push(vec!["shock_sd".into(), self.outlook.scale.into(), Cell::Missing]);
        let (count, last) = (sample.iter().filter(|value| !value.is_nan()).count(), *first + (sample.len() as i64 - 1));
        let logs = if self.outlook.logs { "the logs of " } else { "" };
        let fit = match likelihood.whitened(process).filter(|_| self.outlook.scale > 10.0 * self.estimates.rounding) {
            Some(whitened) => format!("Log likelihood {:.3}.", whitened.concentrated_log_likelihood()),
            None => "It fits them exactly.".to_owned(),
        };
        let note = format!("{orders} on {logs}{count} values, {first} to {last}. {fit}");
        Ok(Table::new("", ["term", "estimate", "standard_error"], rows).with_note(note))
    }

    fn advanced(&self, request: &Request) -> Result<Arc<dyn Fitted>> {
        let Estimates { variable, logs, .. } = &*self.estimates;
        let history = History::new(variable, *logs, request.data, request.origin, request.settings)?;
        Ok(Arc::new(Self::new(self.estimates.clone(), &history, request)?))
    }

    fn path_count(&self) -> usize {
        self.draws
    }

    fn path(&self, draw: usize, horizon: usize) -> Result<GaussianPath> {
        let (responses, outlook) = (self.estimates.responses(horizon), &self.outlook);
        let loading =
            Matrix::from_fn(horizon, horizon + self.root.ncols(), |h, shock| match shock.checked_sub(horizon) {
                None => h.checked_sub(shock).map_or(0.0, |age| responses.to_shock[age]),
                Some(part) => responses.to_state[h].dot(&self.root.column(part)),
            });
        Ok(GaussianPath {
            mean: Vector::from_fn(horizon, |h, _| outlook.mean(&responses, h + 1)),
            loading: loading * (outlook.scale * self.stream.branch(draw).student_factor(outlook.df)),
        })
    }

    fn path_has_marginals(&self) -> bool {
        !self.outlook.logs
    }
}
