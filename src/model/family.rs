//! The two traits that a model family implements: one unfitted, one fitted.

use std::any::Any;
use std::sync::Arc;

use super::design::{Design, Lags};
use super::{BvarOptions, Modifier, Settings};
use crate::data::{Frame, Period, Table};
use crate::density::{Density, Joint};
use crate::error::bail;
use crate::numeric::{Matrix, Vector};
use crate::{Result, Stream};

/// What a fit is given.
pub(crate) struct Request<'a> {
    /// The model's `inputs` as known at the origin, and cut there. A column may end earlier, or be empty.
    pub(crate) data: &'a Frame,
    /// The same columns with the later values that may be seen, such as those known in advance.
    pub(crate) ahead: &'a Frame,
    /// The last period observed. Horizon h is origin + h.
    pub(crate) origin: Period,
    pub(crate) settings: &'a Settings,
    /// Derived from the seed, the specification and the origin. Clone it, or take branches of it.
    pub(crate) stream: Stream,
}

impl Request<'_> {
    pub(crate) fn with_settings<'a>(&'a self, settings: &'a Settings) -> Request<'a> {
        Request { settings, stream: self.stream.clone(), ..*self }
    }

    /// The columns of a regression on these variables, as for `Design::new`.
    pub(crate) fn design(&self, names: &[String], shifted: bool) -> Result<Design> {
        Design::new(self.data, self.ahead, names, self.settings, self.origin, shifted)
    }
}

/// A regression with normal errors of one size: what a discounted, quantile or volatile model is made from.
pub(crate) struct LinearForm {
    pub(crate) lags: Lags,
    /// None for a flat prior.
    pub(crate) prior: Option<BvarOptions>,
}

/// How a backtest schedules a family's fits.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Cost {
    /// Quicker to redo than to store.
    Cheap,
    /// Worth caching and sharing out over a cluster.
    Costly,
    /// Calls a closure, so it runs on the calling thread in date order.
    Script,
}

/// The frequencies that a family can read.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Frequencies {
    One,
    /// Whatever the data hold. Its `Request::data` goes on past the origin where `Request::ahead` does.
    Any,
    /// It ties several together, and counts origins and horizons in the lowest. Its `Request::data` holds every later
    /// value that is out.
    Mixed,
}

/// A kind of model, with its own arguments and options. Its derived `Debug` keys the cache, so that no field can be
/// left out of the key.
pub(crate) trait Family: Any + std::fmt::Debug + Send + Sync {
    /// The default name, such as `VAR(growth, rate; 4)`. Specifications that differ have different names.
    fn name(&self) -> String;

    /// Everything that decides the results, apart from the modifiers. It keys random streams.
    fn specification(&self) -> String {
        self.name()
    }

    /// The columns it forecasts. None means whichever one is asked for.
    fn variables(&self) -> &[String];

    /// The columns it reads, apart from those that `around` names. None means all.
    fn inputs(&self) -> Vec<String> {
        self.variables().to_vec()
    }

    fn frequencies(&self) -> Frequencies {
        Frequencies::One
    }

    /// Whether it estimates through missing values. Other families are given holidays at the value before.
    fn allows_gaps(&self) -> bool {
        self.frequencies() != Frequencies::One
    }

    /// Whether each horizon has a regression of its own.
    fn is_direct(&self, settings: &Settings) -> bool {
        settings.direct
    }

    fn accepts(&self, modifier: Modifier) -> bool;

    /// The plain regression that it is, if it can be given other errors.
    fn linear_form(&self) -> Option<LinearForm> {
        None
    }

    /// Refuses, before any fit, settings that cannot work out to this horizon.
    fn check(&self, _settings: &Settings, _horizon: usize) -> Result<()> {
        Ok(())
    }

    /// The origin of a fit on all of `data`: by default, the last period that every variable has.
    fn last_origin(&self, data: &Frame, settings: &Settings) -> Result<Period> {
        super::design::last_common_period(
            data,
            self.variables().iter().chain(settings.around.iter().map(|pair| &pair.1)),
        )
    }

    fn fit(&self, request: &Request) -> Result<Arc<dyn Fitted>>;

    fn cost(&self, _settings: &Settings) -> Cost {
        Cost::Costly
    }

    /// A backtest calls `fit` at every n-th origin, and `Fitted::advanced` at those between.
    fn refit_every(&self) -> usize {
        1
    }

    /// The marginal likelihood of one variable's equation, one step ahead, on the rows from `since` (or all) under a
    /// proper prior. This is `past.log_evidence`.
    fn target_evidence(&self, _request: &Request, _variable: usize, _since: Option<Period>) -> Result<Evidence> {
        bail!("this kind of model has no marginal likelihood for the target alone")
    }

    /// A quicker way to forecast from many origins out to this horizon, if the family has one.
    fn sweeper(&self, _settings: &Settings, _horizon: usize) -> Option<&dyn Sweep> {
        None
    }

    /// A way to reach each origin's fit from the one before, if the family has one.
    fn recursion(&self) -> Option<&dyn Recursion> {
        None
    }
}

/// A horizon, and the first and last origins to forecast it from.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Run {
    pub(crate) horizon: usize,
    pub(crate) first: Period,
    pub(crate) last: Period,
}

impl Run {
    /// The first and last origins of any of the runs, unless all are empty.
    pub(crate) fn span(runs: &[Self]) -> Option<(Period, Period)> {
        let wanted = || runs.iter().filter(|run| run.first <= run.last);
        wanted().map(|run| run.first).min().zip(wanted().map(|run| run.last).max())
    }
}

/// Takes a run's position, its next forecast, and a `Criterion` for each variable.
pub(crate) type Emit<'a> = &'a mut dyn FnMut(usize, Result<Joint>, &[Criterion]);

/// Forecasts from consecutive origins in one pass over data that are not revised between them.
pub(crate) trait Sweep: Sync {
    /// Calls `emit` for each run's origins in order, with exactly what a fit on the data cut there would forecast.
    /// A warning belongs to the next forecast emitted.
    fn sweep(&self, data: &Frame, settings: &Settings, variables: &[usize], runs: &[Run], emit: Emit) -> Result<()>;
}

/// Takes an origin and the fit there.
pub(crate) type Visit<'a> = &'a mut dyn FnMut(Period, Result<Arc<dyn Fitted>>);

/// Fits at consecutive origins in one pass, which makes a `Sweep`.
pub(crate) trait Recursion: Sync {
    /// Visits the origins from the first to the last, each with exactly the fit on the data cut there.
    fn each_fit(&self, data: &Frame, settings: &Settings, origins: (Period, Period), visit: Visit) -> Result<()>;
}

impl<R: Recursion> Sweep for R {
    fn sweep(&self, data: &Frame, settings: &Settings, variables: &[usize], runs: &[Run], emit: Emit) -> Result<()> {
        let Some(origins) = Run::span(runs) else { return Ok(()) };
        let criteria = vec![Criterion::default(); variables.len()];
        self.each_fit(data, settings, origins, &mut |origin, fitted| {
            for (position, run) in runs.iter().enumerate().filter(|(_, run)| (run.first..=run.last).contains(&origin)) {
                let joints = fitted.clone().and_then(|fitted| fitted.forecast(variables, &[run.horizon]));
                emit(position, joints.map(|mut joints| joints.swap_remove(0)), &criteria);
            }
        })
    }
}

/// An estimated model.
pub(crate) trait Fitted: Any + Send + Sync {
    /// The joint density of some variables (positions in `Family::variables`) at each of some ascending horizons.
    ///
    /// The result for one horizon must not depend on which others are asked for.
    fn forecast(&self, variables: &[usize], horizons: &[usize]) -> Result<Vec<Joint>>;

    /// The density of a variable's change from one horizon to a later one, if it is known without paths.
    fn change(&self, _variable: usize, _near: usize, _far: usize) -> Option<Result<Density>> {
        None
    }

    /// What printing the Fit shows: estimates as rows, diagnostics as notes.
    fn summary(&self) -> Result<Table>;

    /// Each variable less its one-step fitted value, on the rows of the estimation.
    fn residuals(&self) -> Result<Frame> {
        bail!("this kind of model keeps no residuals; a backtest's `errors` gives its forecast errors")
    }

    /// The least-squares fit of one variable's equation, from which BIC follows.
    fn criterion(&self, _variable: usize, _horizon: usize) -> Option<Criterion> {
        None
    }

    /// The log marginal likelihood of all the data.
    fn log_evidence(&self) -> Result<f64> {
        bail!("this model has no proper prior, so no marginal likelihood")
    }

    /// The same estimates, conditioned on data to a later origin.
    fn advanced(&self, _request: &Request) -> Result<Arc<dyn Fitted>> {
        bail!("this model must be estimated again at each origin")
    }

    /// The new values in `data`, weighed together for a variable's mean at a date; empty if the model cannot do that.
    fn surprises(&self, _data: &Frame, _variable: usize, _date: Period) -> Result<Vec<super::Surprise>> {
        Ok(Vec::new())
    }

    /// How many `path`s there are; none if each horizon is forecast on its own.
    fn path_count(&self) -> usize {
        0
    }

    /// The law of the next `horizon` periods given one posterior draw. Draws count alike.
    fn path(&self, _draw: usize, _horizon: usize) -> Result<GaussianPath> {
        bail!("this model forecasts each horizon on its own, so it has no paths")
    }

    /// Whether the paths have the densities of `forecast`. If not, they supply only the dependence.
    fn path_has_marginals(&self) -> bool {
        true
    }

    /// Whether the first columns of a path's loading are the variables' own shocks, ordered recursively.
    fn has_recursive_shocks(&self) -> bool {
        false
    }
}

/// The future given one draw: y = mean + loading × ε, with ε standard normal.
///
/// Row `(h - 1) × m + i` is variable i at horizon h. Simulated paths, derived quantities and conditional forecasts
/// are all built from this.
pub(crate) struct GaussianPath {
    pub(crate) mean: Vector,
    pub(crate) loading: Matrix,
}

/// A regression's residual sum of squares, rows and regressors.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Criterion {
    pub(crate) squares: f64,
    /// Zero where there is no such regression.
    pub(crate) rows: u32,
    pub(crate) regressors: u32,
}

impl Criterion {
    /// n (ln(2π SSR / n) + 1) + (k + 1) ln n
    pub(crate) fn bic(&self) -> f64 {
        let n = f64::from(self.rows);
        n * ((std::f64::consts::TAU * self.squares / n).ln() + 1.0) + f64::from(self.regressors + 1) * n.ln()
    }
}

/// A log marginal likelihood and the rows it covers.
pub(crate) struct Evidence {
    pub(crate) log_value: f64,
    /// The date of the first row's dependent variable.
    pub(crate) first: Period,
    pub(crate) rows: usize,
}
