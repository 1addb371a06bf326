//! The marginal likelihood of one equation, under a proper prior that treats all regressions of a target alike.
//!
//! The error variance is inverse gamma, worth three observations whose mean square is that of the target's changes on
//! the same rows. Given it, slopes have Zellner's g-prior about zero with g = n, and the constant has one observation's
//! worth of information about the sample mean. The result shifts equally for all models if the units change.

use super::equation::DirectEquations;
use crate::data::{Period, Series};
use crate::error::ensure;
use crate::model::design::{Design, Lags, Rows};
use crate::model::{Evidence, Request, Settings};
use crate::numeric::special::ln_gamma;
use crate::{Result, numeric};

const PRIOR_ROWS: f64 = 3.0;

/// The request's settings with the rows starting no earlier than `since`.
pub(crate) fn settings_since(request: &Request, since: Option<Period>) -> Settings {
    let own = request.settings.since.map(|date| date.first_at(request.origin.frequency()));
    Settings { since: own.max(since), ..request.settings.clone() }
}

pub(super) fn of_regression(
    lags: &Lags,
    request: &Request,
    variable: usize,
    since: Option<Period>,
) -> Result<Evidence> {
    let design = request.with_settings(&settings_since(request, since)).design(&lags.names, true)?;
    let terms = design.terms(lags);
    let sample = || design.sample(&terms, lags.equations, 1);
    let mut equations = DirectEquations::new(lags, sample(), &[variable]);
    equations.estimate(request.origin)?;
    let fit = equations.criterion(0);
    let squares = fit.squares + (equations.total_squares(0) - fit.squares) / f64::from(fit.rows + 1);
    of_squares(
        &design,
        &sample().rows(request.origin, 1)?,
        request.data.get(&lags.names[variable])?,
        squares,
        equations.used,
    )
}

/// The evidence of a regression with `regressors` coefficients and these squares left once they are shrunk.
pub(crate) fn of_squares(
    design: &Design,
    rows: &Rows,
    target: &Series,
    squares: f64,
    regressors: usize,
) -> Result<Evidence> {
    let changes = rows.positions.iter().map(|&t| (target.at(design.date(t + 1)) - target.at(design.date(t))).powi(2));
    let prior_squares = PRIOR_ROWS * numeric::mean(&changes.filter(|change| !change.is_nan()).collect::<Vec<_>>());
    ensure!(prior_squares > 0.0, "{} does not change over the sample", target.label());
    let n = rows.positions.len() as f64;
    let constant = ln_gamma(0.5 * (PRIOR_ROWS + n)) - ln_gamma(0.5 * PRIOR_ROWS) - 0.5 * n * std::f64::consts::PI.ln();
    let fit = PRIOR_ROWS * prior_squares.ln()
        - (PRIOR_ROWS + n) * (prior_squares + squares).ln()
        - regressors as f64 * n.ln_1p();
    Ok(Evidence {
        log_value: constant + 0.5 * fit,
        first: design.date(rows.positions[0] + 1),
        rows: rows.positions.len(),
    })
}
