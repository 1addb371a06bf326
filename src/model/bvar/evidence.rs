//! The marginal likelihood of one equation of a BVAR, comparable with those of the plain regressions.
//!
//! The error variance and the constant have the prior that those use. Given the variance, the slopes have the BVAR's
//! own prior, with s(i) replaced by the error's standard deviation.

use super::Bvar;
use super::minnesota::Minnesota;
use crate::Result;
use crate::data::Period;
use crate::model::design::Design;
use crate::model::least_squares::LeastSquares;
use crate::model::regression::evidence::{of_squares, settings_since};
use crate::model::{Evidence, Request};

pub(super) fn of_equation(bvar: &Bvar, request: &Request, variable: usize, since: Option<Period>) -> Result<Evidence> {
    let settings = settings_since(request, since);
    let design = Design::new(request.data, &bvar.names, &settings, request.origin, false)?;
    let minnesota = Minnesota::new(bvar, &design, &settings, 1)?;
    let Minnesota { x, y, means, scales, dummies, rows, .. } = &minnesota;
    let spreads = minnesota.deviations(bvar, bvar.tightness(&minnesota)?).column(variable) / scales[variable];

    // Rows are measured from the sample means and the prior means, and scaled so that each coefficient's prior is N(0, σ²).
    let (k, centres, centre) = (x.ncols(), x.row_mean(), y.column(variable).mean());
    let add = |fit: &mut LeastSquares, regressors: &dyn Fn(usize) -> f64, dependent: f64| {
        let constant = regressors(0);
        let centred = |j: usize| regressors(j) - constant * centres[j];
        let gap = dependent - constant * centre - (1..k).map(|j| centred(j) * means[(j, variable)]).sum::<f64>();
        let slopes = (1..k).map(|j| centred(j) * spreads[j]);
        fit.add_row(&mut [constant].into_iter().chain(slopes).chain([gap]).collect::<Vec<_>>());
    };
    let mut prior = LeastSquares::new(k, 1);
    (0..k).for_each(|j| prior.add_row(&mut (0..=k).map(|column| f64::from(column == j)).collect::<Vec<_>>()));
    dummies.iter().for_each(|dummy| add(&mut prior, &|j| dummy[j], dummy[k + variable]));
    let mut posterior = prior.clone();
    (0..x.nrows()).for_each(|t| add(&mut posterior, &|j| x[(t, j)], y[(t, variable)]));

    let squares = posterior.cross_product(k, 0, 0) - prior.cross_product(k, 0, 0);
    let mut evidence = of_squares(&design, rows, request.data.get(&bvar.names[variable])?, squares, 0)?;
    evidence.log_value -= 0.5 * (posterior.log_determinant() - prior.log_determinant());
    Ok(evidence)
}
