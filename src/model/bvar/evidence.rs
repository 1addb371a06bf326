//! The marginal likelihood of one equation of a BVAR, comparable with those of the plain regressions.
//!
//! The error variance and the constant have the prior that those use. Given the variance, the slopes have the BVAR's
//! own prior, with s(i) replaced by the error's standard deviation. Seasons, dummies and exogenous columns have one
//! observation's worth of information, as they do there.

use super::conjugate::tightness;
use super::minnesota::{Bvar, Minnesota};
use crate::Result;
use crate::data::Period;
use crate::model::least_squares::LeastSquares;
use crate::model::regression::evidence::{of_squares, settings_since};
use crate::model::{Evidence, Request};

pub(super) fn of_equation(bvar: &Bvar, request: &Request, variable: usize, since: Option<Period>) -> Result<Evidence> {
    let design = request.with_settings(&settings_since(request, since)).design(&bvar.lags.names, false)?;
    let minnesota = Minnesota::new(bvar, &design, 1)?;
    let Minnesota { x, y, means, scales, prior_rows, rows, .. } = &minnesota;
    let spreads = minnesota.deviations(bvar, tightness(bvar, &minnesota)?).column(variable) / scales[variable];
    let spreads = spreads.map_with_location(|j, _, spread| {
        if rows.terms[j].is_dated() { x.column(j).variance().sqrt().recip() } else { spread }
    });

    // Rows are measured from the sample and prior means, and scaled so that each coefficient's prior is N(0, σ²).
    let (k, centres, centre, constant) = (x.ncols(), x.row_mean(), y.column(variable).mean(), minnesota.constant());
    let add = |fit: &mut LeastSquares, regressors: &dyn Fn(usize) -> f64, dependent: f64| {
        let one = regressors(constant);
        let centred = |j: usize| regressors(j) - one * centres[j];
        let gap = dependent - one * centre - (0..k).map(|j| centred(j) * means[(j, variable)]).sum::<f64>();
        let scaled = (0..k).map(|j| if j == constant { one } else { centred(j) * spreads[j] });
        fit.add_row(&mut scaled.chain([gap]).collect::<Vec<_>>());
    };
    let mut prior = LeastSquares::new(k, 1);
    (0..k).for_each(|j| prior.add_row(&mut (0..=k).map(|column| f64::from(column == j)).collect::<Vec<_>>()));
    prior_rows.iter().for_each(|row| add(&mut prior, &|j| row[j], row[k + variable]));
    let mut posterior = prior.clone();
    (0..x.nrows()).for_each(|t| add(&mut posterior, &|j| x[(t, j)], y[(t, variable)]));

    let squares = posterior.cross_product(k, 0, 0) - prior.cross_product(k, 0, 0);
    let mut evidence = of_squares(&design, rows, request.data.get(&bvar.lags.names[variable])?, squares, 0)?;
    evidence.log_value -= 0.5 * (posterior.log_determinant() - prior.log_determinant());
    Ok(evidence)
}
