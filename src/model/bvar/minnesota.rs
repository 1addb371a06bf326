//! One horizon's regression, with the means and scales that a Minnesota prior takes from its rows.

use super::{Bvar, BvarPrior};
use crate::Result;
use crate::error::ensure;
use crate::model::Settings;
use crate::model::design::{Design, Rows};
use crate::model::least_squares::LeastSquares;
use crate::numeric::Matrix;

/// The prior standard deviation of a constant, in residual standard deviations.
pub(super) const CONSTANT_SPREAD: f64 = 1e3;

pub(crate) struct Minnesota {
    pub(crate) rows: Rows,
    /// The constant, then every variable's first lag, and so on.
    pub(crate) x: Matrix,
    pub(crate) y: Matrix,
    /// s(i): the residual standard deviation of each variable's own autoregression.
    pub(crate) scales: Vec<f64>,
    /// The prior mean of the coefficients, a column for each equation.
    pub(crate) means: Matrix,
    /// For each regressor but the constant, 1 / (l^decay s(j)).
    pub(super) spreads: Vec<f64>,
    /// Rows of regressors and dependent variables that state the sum-of-coefficients and initial-observation priors.
    pub(crate) dummies: Vec<Vec<f64>>,
}

impl Minnesota {
    pub(crate) fn new(bvar: &Bvar, design: &Design, settings: &Settings, horizon: usize) -> Result<Self> {
        let (m, lags, options) = (bvar.names.len(), bvar.lags, &bvar.options);
        let least = if options.prior == BvarPrior::Conjugate { lags + 3 } else { (lags + 3).max(m + 2) };
        let rows = design.var_rows(lags, horizon, least)?;
        let (x, y) = design.var_matrices(lags, &rows);
        let differenced = |i: usize| settings.differenced.contains(&bvar.names[i]);

        let (mut scales, mut means) = (Vec::new(), Matrix::zeros(x.ncols(), m));
        for (i, name) in bvar.names.iter().enumerate() {
            let own: Vec<usize> = [0].into_iter().chain((0..lags).map(|lag| 1 + lag * m + i)).collect();
            let fit = LeastSquares::of(&x.select_columns(&own), &y.columns(i, 1).into_owned());
            ensure!(fit.variation(lags + 1).is_finite(), "`{name}` is too large to square; rescale it");
            ensure!(
                fit.redundant_column(&vec![0.0; lags + 2]).is_none(),
                "{}`{name}` is constant, or an exact function of its own lags, over the sample; leave it out",
                if differenced(i) { "the change in " } else { "" }
            );
            scales.push((fit.cross_product(lags + 1, 0, 0) / (y.nrows() - lags - 1) as f64).sqrt());
            if lags > 0 {
                // A direct regression's coefficient is what an AR(1) implies at that horizon.
                let first_step = if differenced(i) { 1 } else { horizon as i32 };
                let implied = |persistence: f64| (first_step..=horizon as i32).map(|h| persistence.powi(h)).sum();
                means[(1 + i, i)] = match &options.first_lag {
                    Some(given) => given.iter().find(|pair| pair.0 == *name).map_or(0.0, |pair| implied(pair.1)),
                    None => fit.coefficients(2)[1].clamp(0.0, implied(1.0)),
                };
            }
        }
        let decay = options.decay.unwrap_or(1.0);
        let spreads = (0..m * lags).map(|j| ((1 + j / m) as f64).powf(-decay) / scales[j % m]).collect();

        // A dummy row says that variables held at their first values stay there.
        let dummy = |looseness: f64, only: Option<usize>| {
            let first = |i: usize| (0..lags).map(|lag| x[(0, 1 + lag * m + i)]).sum::<f64>() / lags as f64;
            let held = |i: usize| if only.is_none_or(|only| only == i) { first(i) } else { 0.0 };
            let dependents = (0..m).map(|i| held(i) * if differenced(i) { horizon as f64 } else { 1.0 });
            let row = [f64::from(only.is_none())].into_iter().chain((0..m * lags).map(|j| held(j % m)));
            row.chain(dependents).map(|value| value / looseness).collect::<Vec<f64>>()
        };
        let mut dummies = Vec::from_iter(options.initial_observation.map(|looseness| dummy(looseness, None)));
        if let Some(looseness) = options.sum_of_coefficients {
            dummies.extend((0..m).map(|i| dummy(looseness, Some(i))));
        }
        Ok(Self { rows, x, y, scales, means, spreads, dummies })
    }

    /// The prior standard deviations of independent coefficients, laid out as `means`. An excluded one has zero.
    pub(crate) fn deviations(&self, bvar: &Bvar, tightness: f64) -> Matrix {
        let (m, options) = (self.scales.len(), &bvar.options);
        let cross = if options.prior == BvarPrior::Conjugate { 1.0 } else { options.cross.unwrap_or(0.5) };
        Matrix::from_fn(self.x.ncols(), m, |row, i| {
            self.scales[i]
                * match row.checked_sub(1) {
                    None => CONSTANT_SPREAD,
                    Some(j) if j % m == i => tightness * self.spreads[j],
                    Some(j) if bvar.is_foreign(i) && !bvar.is_foreign(j % m) => 0.0,
                    Some(j) => tightness * cross * self.spreads[j],
                }
        })
    }

    /// How many rows there are, and their dates.
    pub(crate) fn sample_note(&self, design: &Design) -> String {
        let (positions, n) = (&self.rows.positions, self.y.nrows());
        let date = |row: usize| design.date(positions[row] + self.rows.horizon);
        format!("{n} rows, {} to {}.", date(0), date(n - 1))
    }
}
