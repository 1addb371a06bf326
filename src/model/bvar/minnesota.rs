//! One horizon's regression, with the means and scales that a Minnesota prior takes from its rows.

use super::options::{BvarOptions, BvarPrior};
use crate::Result;
use crate::error::{bail, ensure};
use crate::model::design::{Design, Lags, Rows, Term};
use crate::model::least_squares::LeastSquares;
use crate::numeric::Matrix;

/// The prior standard deviation of a constant, a season or a dummy, in residual standard deviations; and that of the
/// effect of one standard deviation of an exogenous column.
const DIFFUSE_SPREAD: f64 = 1e3;

#[derive(Clone, Debug)]
pub(crate) struct Bvar {
    pub(crate) lags: Lags,
    pub(crate) options: BvarOptions,
}

impl Bvar {
    pub(crate) fn is_foreign(&self, variable: usize) -> bool {
        self.options.foreign.contains(&self.lags.names[variable])
    }
}

pub(crate) struct Minnesota {
    pub(crate) rows: Rows,
    /// A column for each of the rows' terms.
    pub(crate) x: Matrix,
    pub(crate) y: Matrix,
    /// s(i): the residual standard deviation of each variable's regression on its own lags and the given terms.
    pub(crate) scales: Vec<f64>,
    /// The prior mean of the coefficients, a column for each equation.
    pub(crate) means: Matrix,
    /// Each term's prior standard deviation for errors of size one: for a lag, 1 / (l^decay s(j)) before the tightness.
    pub(super) spreads: Vec<f64>,
    /// Rows of regressors and dependent variables that state the sum-of-coefficients and initial-observation priors.
    pub(crate) prior_rows: Vec<Vec<f64>>,
}

/// The positions among `terms` of a variable's lags, in order.
fn lags_of(terms: &[Term], variable: usize) -> impl Iterator<Item = usize> {
    (0..terms.len()).filter(move |&j| terms[j].variable() == Some(variable))
}

impl Minnesota {
    pub(crate) fn new(bvar: &Bvar, design: &Design, horizon: usize) -> Result<Self> {
        let (Bvar { options, .. }, Lags { names, equations: m, own: lags, .. }) = (bvar, &bvar.lags);
        let least = if options.prior == BvarPrior::Conjugate { lags + 3 } else { (lags + 3).max(m + 2) };
        let rows = design.rows(&bvar.lags, horizon, least)?;
        let (x, y, terms) = (rows.regressors(design), rows.dependents(design, *m), &rows.terms);
        let given = terms.partition_point(|term| term.is_given());

        let (mut scales, mut means) = (Vec::new(), Matrix::zeros(x.ncols(), *m));
        for (i, name) in names.iter().enumerate() {
            let (own, differenced) =
                (Vec::from_iter((0..given).chain(lags_of(terms, i))), design.settings.differenced.contains(name));
            let (k, fit) = (own.len(), LeastSquares::of(&x.select_columns(&own), &y.columns(i, 1).into_owned()));
            ensure!(fit.variation(k).is_finite(), "`{name}` is too large to square; rescale it");
            match fit.redundant_column(&vec![0.0; k + 1]) {
                None => scales.push((fit.cross_product(k, 0, 0) / (y.nrows() - k) as f64).sqrt()),
                Some(column) if column < given => return Err(design.redundancy(&fit, terms, &[i], column)),
                Some(_) => bail!(
                    "{}`{name}` is constant, or an exact function of its own lags{}, over the sample; leave it out",
                    if differenced { "the change in " } else { "" },
                    if given > 1 { " and the other terms" } else { "" }
                ),
            }
            if let Some(first_lag) = lags_of(terms, i).next() {
                // A direct regression's coefficient is what an AR(1) implies at that horizon.
                let first_step = if differenced { 1 } else { horizon as i32 };
                let implied = |persistence: f64| (first_step..=horizon as i32).map(|h| persistence.powi(h)).sum();
                means[(first_lag, i)] = match &options.first_lag {
                    Some(stated) => stated.iter().find(|(of, _)| of == name).map_or(0.0, |(_, mean)| implied(*mean)),
                    None => fit.coefficients(given + 1)[given].clamp(0.0, implied(1.0)),
                };
            }
        }
        let spread = |(j, term): (usize, &Term)| match *term {
            Term::Lag { variable, lag } => ((1 + lag) as f64).powf(-options.decay.unwrap_or(1.0)) / scales[variable],
            Term::Exogenous(_) => DIFFUSE_SPREAD / x.column(j).variance().sqrt(),
            Term::Constant | Term::Season(_) | Term::Dummy(_) => DIFFUSE_SPREAD,
        };
        let spreads = terms.iter().enumerate().map(spread).collect();
        let prior_rows = steady_rows(bvar, design, &rows, &x);
        Ok(Self { rows, x, y, scales, means, spreads, prior_rows })
    }

    /// The position of the constant among the terms.
    pub(crate) fn constant(&self) -> usize {
        self.rows.terms.iter().take_while(|term| **term != Term::Constant).count()
    }

    /// The prior standard deviations of independent coefficients, laid out as `means`. An excluded one has zero.
    pub(crate) fn deviations(&self, bvar: &Bvar, tightness: f64) -> Matrix {
        let options = &bvar.options;
        let cross = if options.prior == BvarPrior::Conjugate { 1.0 } else { options.cross.unwrap_or(0.5) };
        Matrix::from_fn(self.x.ncols(), self.scales.len(), |j, i| {
            self.scales[i]
                * match self.rows.terms[j].variable() {
                    None => self.spreads[j],
                    Some(variable) if variable == i => tightness * self.spreads[j],
                    Some(variable) if bvar.is_foreign(i) && !bvar.is_foreign(variable) => 0.0,
                    Some(_) => tightness * cross * self.spreads[j],
                }
        })
    }

    /// What the prior came to on these rows.
    pub(crate) fn note(&self, Bvar { lags, options }: &Bvar, tightness: f64) -> String {
        let chosen = options.tightness.is_none() && options.prior == BvarPrior::Conjugate;
        let mean = |(i, name): (usize, &String)| {
            Some(format!("{name} {:.2}", self.means[(lags_of(&self.rows.terms, i).next()?, i)]))
        };
        format!(
            "Tightness {tightness:.3}{}. Prior means of own first lags: {}.",
            if chosen { ", chosen by the marginal likelihood" } else { "" },
            lags.names.iter().enumerate().filter_map(mean).collect::<Vec<_>>().join(", ")
        )
    }
}

/// Rows which say that variables held at their first values stay there: all together, and each alone.
fn steady_rows(Bvar { lags, options }: &Bvar, design: &Design, rows: &Rows, x: &Matrix) -> Vec<Vec<f64>> {
    let row = |looseness: f64, only: Option<usize>| {
        let first = |i: usize| lags_of(&rows.terms, i).map(|j| x[(0, j)]).sum::<f64>() / lags.own as f64;
        let held = |i: usize| if only.is_none_or(|only| only == i) { first(i) } else { 0.0 };
        let regressors = rows.terms.iter().enumerate().map(|(j, term)| match *term {
            Term::Lag { variable, .. } => held(variable),
            _ if only.is_some() => 0.0,
            // What was given when those values were seen, or failing that in the first row.
            _ => {
                let sum: f64 = (0..lags.own).map(|lag| design.value(*term, rows.positions[0] - lag, 0)).sum();
                if sum.is_nan() { x[(0, j)] } else { sum / lags.own as f64 }
            }
        });
        let steps = |i: usize| if design.settings.differenced.contains(&lags.names[i]) { rows.horizon } else { 1 };
        let dependents = (0..lags.equations).map(|i| held(i) * steps(i) as f64);
        regressors.chain(dependents).map(|value| value / looseness).collect::<Vec<f64>>()
    };
    let mut steady = Vec::from_iter(options.initial_observation.map(|looseness| row(looseness, None)));
    if let Some(looseness) = options.sum_of_coefficients {
        steady.extend((0..lags.equations).map(|i| row(looseness, Some(i))));
    }
    steady
}
