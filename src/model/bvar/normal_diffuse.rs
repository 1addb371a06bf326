//! The posterior under independent normal coefficients and a diffuse Σ, as kept draws; and Chib's marginal likelihood.

use std::f64::consts::PI;

use super::posterior::{VarPosterior, sample_moments};
use super::rotation::System;
use super::sampler::Sampler;
use crate::density::{Joint, JointDraws};
use crate::error::ensure;
use crate::message::Message;
use crate::model::chain::Chain;
use crate::model::design::Start;
use crate::model::var_process::VarDraw;
use crate::numeric::linear::dot;
use crate::numeric::special::ln_multivariate_gamma;
use crate::numeric::{Matrix, Vector, log_sum_exp, softmax};
use crate::{Error, Result, Stream, runtime};

/// Sweeps of plain Gibbs from which the over-relaxation is set, if the burn-in is as long.
const TUNING: usize = 100;
/// Chib's method factors one matrix with a row for every coefficient.
const MOST_COEFFICIENTS: usize = 4_000;

/// Given this, Σ is inverse Wishart(E'E, n).
struct GibbsDraw {
    coefficients: Matrix,
    /// The Cholesky factor of the residual cross-products E'E.
    residual_root: Matrix,
}

pub(super) struct NormalDiffuse {
    system: System,
    draws: Vec<GibbsDraw>,
    stream: Stream,
    note: String,
}

impl NormalDiffuse {
    pub(super) fn sample(system: System, chain: Chain, wanted: usize, start: &Start, stream: &Stream) -> Result<Self> {
        let (k, m) = system.means.shape();
        let kept = chain.kept(wanted, (k + m) * m)?;
        let (mut sampler, mut draws) = (Sampler::new(&system, stream.branch(0)), Vec::with_capacity(kept));
        for (iteration, keep) in chain.steps(kept).enumerate() {
            sampler.sweep()?;
            if iteration == chain.burn_in.min(TUNING) {
                sampler.relax();
            }
            if keep? {
                draws.push(GibbsDraw { coefficients: sampler.coefficients(), residual_root: sampler.residual_root() });
            }
        }
        let means = (0..m).map(|i| draws.iter().map(|draw| fitted(start, &draw.coefficients, i)).collect());
        let variances = (0..m).map(|i| draws.iter().map(|draw| draw.residual_root.row(i).norm().ln()).collect());
        let note = chain.review(wanted, means.chain(variances));
        Ok(Self { system, draws, stream: stream.branch(1), note })
    }

    /// ln ∫ p(b) exp(-½ tr(Σ⁻¹ E'E)) db, which is Gaussian, for this Σ⁻¹.
    fn log_integral(&self, precision: &Matrix) -> Result<f64> {
        let System { equations, gaps, unexplained, .. } = &self.system;
        let owners: Vec<usize> =
            equations.iter().enumerate().flat_map(|(i, equation)| vec![i; equation.regressors.ncols()]).collect();
        let count = owners.len();
        ensure!(
            count <= MOST_COEFFICIENTS,
            "Chib's method takes up to {MOST_COEFFICIENTS} coefficients, not {count}; use the conjugate prior"
        );
        let entries = equations.iter().flat_map(|equation| equation.regressors.iter().copied());
        let (regressors, weighted) = (Matrix::from_iterator(gaps.nrows(), count, entries), gaps * precision);
        let mut curvature = regressors.transpose() * &regressors;
        for (position, entry) in curvature.iter_mut().enumerate() {
            let (a, b) = (position / count, position % count);
            *entry = *entry * precision[(owners[a], owners[b])] + f64::from(a == b);
        }
        let factor = curvature.cholesky().ok_or_else(ill_conditioned)?;
        let mode = factor.solve(&Vector::from_fn(count, |a, _| regressors.column(a).dot(&weighted.column(owners[a]))));
        let mut residuals = gaps.clone();
        (0..count).for_each(|a| residuals.column_mut(owners[a]).axpy(-mode[a], &regressors.column(a), 1.0));
        let squares = precision.dot(&(unexplained + residuals.transpose() * &residuals)) + mode.norm_squared();
        Ok(-0.5 * squares - factor.l_dirty().diagonal().map(f64::ln).sum())
    }
}

fn fitted(start: &Start, coefficients: &Matrix, variable: usize) -> f64 {
    start.offsets[variable] + dot(&start.regressors(), coefficients.column(variable).as_slice())
}

fn ill_conditioned() -> Error {
    Error::new("the errors are too nearly collinear for Chib's method")
}

impl VarPosterior for NormalDiffuse {
    fn count(&self) -> usize {
        self.draws.len()
    }

    fn draw(&self, index: usize) -> (VarDraw, f64) {
        let GibbsDraw { coefficients, residual_root } = &self.draws[index];
        let root = self.stream.branch(index).inverse_wishart_root(residual_root, self.system.rows);
        let squares = root.solve_lower_triangular_unchecked(residual_root).norm_squared();
        (VarDraw { coefficients: coefficients.clone(), root }, squares)
    }

    fn size_df(&self) -> f64 {
        self.system.rows * self.system.equations.len() as f64
    }

    fn one_step(&self, start: &Start, variables: &[usize]) -> Result<Joint> {
        let df = self.system.rows - self.system.equations.len() as f64 + 1.0;
        let mut joint = JointDraws::new(variables.len(), df, self.count());
        for GibbsDraw { coefficients, residual_root: root } in &self.draws {
            let scale = |i: usize, j: usize| root.row(variables[i]).dot(&root.row(variables[j])) / df;
            joint.push(|i| fitted(start, coefficients, variables[i]), scale);
        }
        Joint::of_draws(joint)
    }

    /// Chib (1995): p(Y) = p(Y | Σ) p(Σ) / p(Σ | Y) at a central Σ. The first factor is exact, and the last is the mean
    /// over draws of the inverse Wishart density. The powers of |Σ| cancel.
    fn log_evidence(&self) -> Result<f64> {
        let (n, m, count) = (self.system.rows, self.system.equations.len(), self.count() as f64);
        let products = || self.draws.iter().map(|draw| &draw.residual_root * draw.residual_root.transpose());
        let precision = (products().sum::<Matrix>() / (n * count)).cholesky().ok_or_else(ill_conditioned)?.inverse();
        let ordinate = |(products, draw): (Matrix, &GibbsDraw)| {
            n * draw.residual_root.diagonal().map(f64::ln).sum() - 0.5 * precision.dot(&products)
        };
        let ordinates: Vec<f64> = products().zip(&self.draws).map(ordinate).collect();
        if softmax(&ordinates).iter().map(|share| share * share).sum::<f64>() > 0.05 {
            let rough = "Chib's estimate rests on fewer than 20 draws in effect, so it is rough and probably too high";
            runtime::warn(Message::new(rough).advising("raise `.draws(...)` and `iterations`"));
        }
        let constant = ln_multivariate_gamma(m, 0.5 * n) - 0.5 * n * m as f64 * PI.ln();
        Ok(constant + self.log_integral(&precision)? - log_sum_exp(ordinates) + count.ln())
    }

    fn moments(&self) -> (Matrix, Matrix) {
        sample_moments(self.draws.iter().map(|draw| &draw.coefficients))
    }

    fn note(&self) -> String {
        self.note.clone()
    }
}
