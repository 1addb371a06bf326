//! A flat-prior VAR carried beyond one step.

use crate::density::Joint;
use crate::model::design::{Start, Term};
use crate::model::least_squares::LeastSquares;
use crate::model::var_process::{VarDraw, mixtures};
use crate::model::{GaussianPath, Predictive, Request};
use crate::numeric::Matrix;
use crate::numeric::linear::{cholesky, dot};
use crate::{Result, Stream, runtime};

pub(super) struct Iterated {
    terms: Vec<Term>,
    /// The least-squares coefficients, with Σ = S / (n - k).
    estimate: VarDraw,
    /// U with U'U = X'X.
    design_root: Matrix,
    rows: f64,
    /// n - k
    residual_df: f64,
    predictive: Predictive,
    draws: usize,
    stream: Stream,
}

impl Iterated {
    /// None if the residual covariance is singular.
    pub(super) fn new(fit: &LeastSquares, terms: &[Term], request: &Request) -> Option<Self> {
        let k = terms.len();
        let residual_df = (fit.rows - k) as f64;
        let estimate =
            VarDraw { coefficients: fit.coefficients(k), root: cholesky(fit.cross_products(k) / residual_df)? };
        let (predictive, draws) = (request.settings.predictive, request.settings.draws());
        Some(Self {
            terms: terms.to_vec(),
            estimate,
            design_root: fit.root(k),
            rows: fit.rows as f64,
            residual_df,
            predictive,
            draws,
            stream: request.stream.clone(),
        })
    }

    /// One posterior draw, and tr(Σ⁻¹ E'E) for its own residuals E. Under `"normal"` only the coefficients are drawn.
    fn draw(&self, index: usize) -> (VarDraw, f64) {
        let mut stream = self.stream.branch(index);
        let residual_root = &self.estimate.root * self.residual_df.sqrt();
        let root = match self.predictive {
            Predictive::Student => stream.inverse_wishart_root(&residual_root, self.residual_df),
            _ => self.estimate.root.clone(),
        };
        VarDraw::around(&self.estimate.coefficients, &self.design_root, &residual_root, root, &mut stream)
    }

    pub(super) fn forecast(&self, start: &Start, variables: &[usize], horizons: &[usize]) -> Result<Vec<Joint>> {
        match self.predictive {
            Predictive::PlugIn => {
                mixtures(start, [self.estimate.clone()].into_iter(), f64::INFINITY, variables, horizons)
            }
            Predictive::Normal => self.with_estimation_error(start, variables, horizons),
            Predictive::Student => {
                // Given the coefficients and the shape of Σ, its size is inverse χ² with m n degrees of freedom.
                // Integrating that out turns each draw's normal into a t, which holds up further into the tails.
                let df = self.rows * start.offsets.len() as f64;
                let rescaled = (0..self.draws).map(|index| {
                    let (draw, squares) = self.draw(index);
                    VarDraw { root: draw.root * (squares / df).sqrt(), ..draw }
                });
                mixtures(start, rescaled, df, variables, horizons)
            }
        }
    }

    /// E[x(a)'(X'X)⁻¹x(b)] for the regressors x that are forecast at two steps.
    ///
    /// With lags alone that is tr[B'^a Γ⁻¹ B^b Γ] / n, a mean over starting values (Lütkepohl 2005, 3.5.2). Dated terms
    /// have no law to take a mean over, so with them x is the forecast from this origin.
    fn leverages(&self, start: &Start) -> Result<Matrix> {
        let (root, last) = (&self.design_root, start.steps());
        if self.terms.iter().any(|term| term.is_dated()) {
            let standard = root.tr_solve_upper_triangular_unchecked(&self.estimate.expected_regressors(start));
            return Ok(standard.tr_mul(&standard));
        }
        // With Γ ∝ U'U, each trace is the inner product of two powers of U'⁻¹ B U'.
        let companion = self.estimate.companion(start.given.nrows());
        let step = root.tr_solve_upper_triangular_unchecked(&(companion * root.transpose()));
        let (mut powers, mut traces) = (vec![Matrix::identity(step.nrows(), step.nrows())], Matrix::zeros(last, last));
        for a in 0..last {
            runtime::check_interrupt()?;
            for b in 0..=a {
                traces[(a, b)] = powers[a].dot(&powers[b]);
                traces[(b, a)] = traces[(a, b)];
            }
            powers.push(&powers[a] * &step);
        }
        Ok(traces / self.rows)
    }

    /// Σ(h) + Σᵢ Σⱼ leverage(h-1-i, h-1-j) Φᵢ Σ Φⱼ', by the delta method.
    fn with_estimation_error(&self, start: &Start, variables: &[usize], horizons: &[usize]) -> Result<Vec<Joint>> {
        let (m, leverages, means) = (start.offsets.len(), self.leverages(start)?, self.estimate.means(start));
        let loadings: Vec<Vec<f64>> =
            variables.iter().map(|&variable| self.estimate.loadings(start, variable)).collect();
        let joint = |&h: &usize| {
            runtime::check_interrupt()?;
            let covariance = |i: usize, j: usize| {
                let term = |a: usize, b: usize| {
                    (f64::from(a == b) + leverages[(h - 1 - a, h - 1 - b)])
                        * dot(&loadings[i][a * m..][..m], &loadings[j][b * m..])
                };
                (0..h).map(|a| (0..h).map(|b| term(a, b)).sum::<f64>()).sum()
            };
            Joint::student(variables.len(), f64::INFINITY, |i| means[(h - 1) * m + variables[i]], covariance)
        };
        horizons.iter().map(joint).collect()
    }

    pub(super) fn path_count(&self) -> usize {
        if self.predictive == Predictive::PlugIn { 1 } else { self.draws }
    }

    pub(super) fn path(&self, draw: usize, start: &Start) -> GaussianPath {
        if self.predictive == Predictive::PlugIn { self.estimate.path(start) } else { self.draw(draw).0.path(start) }
    }

    /// A note on the largest root and, if asked, the share of explosive draws among the first 200.
    pub(super) fn stability(&self, with_draws: bool) -> Result<Option<String>> {
        let Some(root) = self.estimate.largest_root(&self.terms).filter(|root| *root > 0.0) else { return Ok(None) };
        let mut note = format!("Largest root: {root:.3}.");
        if with_draws {
            let (count, mut explosive) = (self.draws.min(200), 0.0);
            for index in 0..count {
                runtime::check_interrupt()?;
                explosive += f64::from(self.draw(index).0.largest_root(&self.terms).is_some_and(|root| root > 1.0));
            }
            note += &format!(
                " {:.0}% of {count} posterior draws are explosive; they are kept.",
                100.0 * explosive / count as f64
            );
        }
        Ok(Some(note))
    }
}
