//! The normal-inverse-Wishart posterior, found by least squares on the data plus rows that state the prior.

use std::f64::consts::PI;

use super::minnesota::{Bvar, Minnesota};
use super::options::BvarPrior;
use super::posterior::VarPosterior;
use crate::density::Joint;
use crate::model::design::Start;
use crate::model::least_squares::LeastSquares;
use crate::model::var_process::VarDraw;
use crate::numeric::linear::cholesky;
use crate::numeric::special::ln_multivariate_gamma;
use crate::numeric::{Matrix, Vector, solve};
use crate::{Error, Result, Stream, runtime};

/// Σ ~ inverse Wishart(scale, df), and given Σ the coefficients are normal with covariance Σ ⊗ (U'U)⁻¹.
pub(super) struct Conjugate {
    coefficients: Matrix,
    /// U
    design_root: Matrix,
    /// The lower Cholesky factor of the scale.
    scale_root: Matrix,
    df: f64,
    log_evidence: f64,
    draws: usize,
    stream: Stream,
}

/// A regression with the rows of the prior in it.
struct Shrunk {
    fit: LeastSquares,
    scale_root: Matrix,
    df: f64,
    /// The log of its normalising constant, apart from terms that all such fits share.
    log_constant: f64,
}

/// The tightness given, or else the default for these rows.
pub(crate) fn tightness(bvar: &Bvar, minnesota: &Minnesota) -> Result<f64> {
    match (bvar.options.tightness, bvar.options.prior) {
        (Some(tightness), _) => Ok(tightness),
        (None, BvarPrior::NormalDiffuse) => Ok(0.2),
        (None, BvarPrior::Conjugate) => MarginalLikelihood::new(minnesota).best_tightness(),
    }
}

/// What the marginal likelihood needs at every tightness: the dummy rows factored with the data, and alone.
pub(super) struct MarginalLikelihood<'a> {
    minnesota: &'a Minnesota,
    with_data: LeastSquares,
    without_data: LeastSquares,
}

impl<'a> MarginalLikelihood<'a> {
    pub(super) fn new(minnesota: &'a Minnesota) -> Self {
        let Minnesota { x, y, prior_rows, spreads, rows, .. } = minnesota;
        let mut without_data = LeastSquares::new(x.ncols(), y.ncols());
        let mut row = vec![0.0; x.ncols() + y.ncols()];
        for j in (0..x.ncols()).filter(|&j| rows.terms[j].is_given()) {
            row.fill(0.0);
            row[j] = 1.0 / spreads[j];
            without_data.add_row(&mut row);
        }
        // Those rows are prior information on coefficients, and so add no degree of freedom.
        without_data.rows = 0;
        prior_rows.iter().for_each(|row| without_data.add_row(&mut row.clone()));
        let mut with_data = without_data.clone();
        for (x, y) in x.row_iter().zip(y.row_iter()) {
            row.iter_mut().zip(x.iter().chain(y.iter())).for_each(|(entry, value)| *entry = *value);
            with_data.add_row(&mut row);
        }
        Self { minnesota, with_data, without_data }
    }

    /// Adds a row for each slope's prior.
    fn shrunk(&self, fit: &LeastSquares, tightness: f64) -> Option<Shrunk> {
        let Minnesota { means, spreads, scales, rows, .. } = self.minnesota;
        let (k, m) = means.shape();
        let (df, mut fit, mut row) = ((fit.rows + m + 2) as f64, fit.clone(), vec![0.0; k + m]);
        for j in (0..k).filter(|&j| !rows.terms[j].is_given()) {
            let weight = 1.0 / (tightness * spreads[j]);
            row.fill(0.0);
            row[j] = weight;
            (0..m).for_each(|i| row[k + i] = weight * means[(j, i)]);
            fit.add_row(&mut row);
        }
        let prior_scale = Matrix::from_diagonal(&Vector::from_iterator(m, scales.iter().map(|s| s * s)));
        let scale_root = cholesky(fit.cross_products(k) + prior_scale)?;
        let log_constant = ln_multivariate_gamma(m, 0.5 * df)
            - df * scale_root.diagonal().map(f64::ln).sum()
            - 0.5 * m as f64 * fit.log_determinant();
        Some(Shrunk { fit, scale_root, df, log_constant })
    }

    /// The log marginal likelihood of the data given the dummy rows.
    fn log_value(&self, tightness: f64) -> Option<f64> {
        let (posterior, prior) =
            (self.shrunk(&self.with_data, tightness)?, self.shrunk(&self.without_data, tightness)?);
        Some(posterior.log_constant - prior.log_constant - 0.5 * self.minnesota.y.len() as f64 * PI.ln())
            .filter(|value| value.is_finite())
    }

    /// The tightness from 0.001 to 10 with the highest marginal likelihood. A grid goes first, as there can be two peaks.
    fn best_tightness(&self) -> Result<f64> {
        let loss = |power: f64| match runtime::check_interrupt() {
            Ok(()) => self.log_value(10f64.powf(power)).map_or(f64::INFINITY, |value| -value),
            Err(_) => f64::INFINITY,
        };
        let grid = (-6..=2).map(|step| 0.5 * f64::from(step)).map(|power| (power, loss(power)));
        let best = grid.min_by(|a, b| a.1.total_cmp(&b.1)).map_or(0.0, |point| point.0);
        let power = solve::minimum(loss, f64::max(best - 0.5, -3.0), f64::min(best + 0.5, 1.0), 1e-3);
        runtime::check_interrupt().map(|()| 10f64.powf(power))
    }

    pub(super) fn posterior(&self, tightness: f64, draws: usize, stream: Stream) -> Result<Conjugate> {
        let (Shrunk { fit, scale_root, df, .. }, log_evidence) = self
            .shrunk(&self.with_data, tightness)
            .zip(self.log_value(tightness))
            .ok_or_else(|| Error::new("the data are too large or too small to square; rescale them"))?;
        let (coefficients, design_root) = (fit.coefficients(fit.regressors), fit.root(fit.regressors));
        Ok(Conjugate { coefficients, design_root, scale_root, df, log_evidence, draws, stream })
    }
}

impl VarPosterior for Conjugate {
    fn count(&self) -> usize {
        self.draws
    }

    fn draw(&self, index: usize) -> (VarDraw, f64) {
        let mut stream = self.stream.branch(index);
        let root = stream.inverse_wishart_root(&self.scale_root, self.df);
        VarDraw::around(&self.coefficients, &self.design_root, &self.scale_root, root, &mut stream)
    }

    fn size_df(&self) -> f64 {
        let (k, m) = self.coefficients.shape();
        m as f64 * (self.df + k as f64)
    }

    fn one_step(&self, start: &Start, variables: &[usize]) -> Result<Joint> {
        let x = Vector::from_vec(start.regressors());
        let leverage = self.design_root.tr_solve_upper_triangular_unchecked(&x).norm_squared();
        let df = self.df - self.scale_root.nrows() as f64 + 1.0;
        let row = |i: usize| self.scale_root.row(variables[i]);
        Joint::student(
            variables.len(),
            df,
            |i| start.offsets[variables[i]] + self.coefficients.column(variables[i]).dot(&x),
            |i, j| (1.0 + leverage) / df * row(i).dot(&row(j)),
        )
    }

    fn log_evidence(&self) -> Result<f64> {
        Ok(self.log_evidence)
    }

    fn moments(&self) -> (Matrix, Matrix) {
        let (k, m) = self.coefficients.shape();
        let spread = self.design_root.solve_upper_triangular_unchecked(&Matrix::identity(k, k));
        let sd = |i: usize| self.scale_root.row(i).norm() / (self.df - m as f64 - 1.0).sqrt();
        (self.coefficients.clone(), Matrix::from_fn(k, m, |j, i| spread.row(j).norm() * sd(i)))
    }

    fn note(&self) -> String {
        format!(
            "Log marginal likelihood: {:.2}. The {} draws are independent, so that is their effective sample size.",
            self.log_evidence, self.draws
        )
    }
}
