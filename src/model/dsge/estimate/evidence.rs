//! The posterior's curvature, and the marginal likelihood by Laplace's method and by the modified harmonic mean.

use statrs::function::gamma::checked_gamma_lr;

use super::coordinates::LogPosterior;
use super::{Mode, Posterior};
use crate::numeric::linear::cholesky;
use crate::numeric::normal::HALF_LN_TAU;
use crate::numeric::quasi_newton::{Objective, maximise};
use crate::numeric::{Matrix, Vector, log_sum_exp};
use crate::{Result, runtime};

/// A normal approximation to the posterior, in the unbounded coordinates.
#[derive(Clone, Debug)]
pub(in crate::model::dsge) struct Curvature {
    pub(super) centre: Vector,
    /// A square root of the covariance.
    pub(super) root: Matrix,
    /// Standard deviations of the parameters as written.
    pub(in crate::model::dsge) deviations: Vec<f64>,
    pub(in crate::model::dsge) log_evidence: f64,
    /// Why the textbook approximation at the mode could not be used.
    pub(in crate::model::dsge) caveat: Option<String>,
}

impl Posterior<'_> {
    /// The approximation at the mode, if that is a smooth peak within the bounds; otherwise that of `spread`.
    pub(in crate::model::dsge) fn curvature(&self, mode: &Mode) -> Result<Curvature> {
        let fault = if mode.at_edge {
            "the mode is at the edge of the region with a unique stable solution".into()
        } else if !mode.on_bounds.is_empty() {
            format!("the mode is on a bound of {}", crate::error::list(&mode.on_bounds))
        } else {
            // Where the gradient vanishes, a change of coordinates only rescales the Hessian.
            let curvature = LogPosterior { posterior: self, jacobian: false }.approximate(&mode.point, 1e-6)?;
            match curvature.caveat {
                Some(fault) => fault,
                None => return Ok(curvature),
            }
        };
        Ok(Curvature { caveat: Some(fault), ..self.spread(mode)? })
    }

    /// The approximation at the peak of the coordinates' own density, which exists even if the mode is on a bound.
    pub(super) fn spread(&self, mode: &Mode) -> Result<Curvature> {
        let target = LogPosterior { posterior: self, jacobian: true };
        let inside = Some(self.point(&mode.values, 0.01)).filter(|point| target.value(point).is_finite());
        target.approximate(&maximise(&target, inside.unwrap_or_else(|| mode.point.clone()))?.point, 0.1)
    }
}

impl LogPosterior<'_> {
    /// Differences of the gradient give the Hessian. A direction with less curvature than `least` is given its absolute
    /// curvature, and at least about the prior's.
    fn approximate(&self, point: &Vector, least: f64) -> Result<Curvature> {
        const STEP: f64 = 1e-4;
        let (n, gradient) = (point.len(), self.gradient(point));
        let mut hessian = Matrix::zeros(n, n);
        for i in 0..n {
            runtime::check_interrupt()?;
            let quotient = |step: f64| {
                let mut moved = point.clone();
                moved[i] += step;
                self.value(&moved).is_finite().then(|| (&gradient - self.gradient(&moved)) / step)
            };
            match (quotient(STEP), quotient(-STEP)) {
                (Some(up), Some(down)) => hessian.set_column(i, &(0.5 * (up + down))),
                (Some(one), None) | (None, Some(one)) => hessian.set_column(i, &one),
                (None, None) => {}
            }
        }
        runtime::check_interrupt()?;
        let symmetric = Some(0.5 * (&hessian + hessian.transpose())).filter(|h| h.iter().all(|x| x.is_finite()));
        let (mut root, values) = match symmetric.and_then(|matrix| matrix.try_symmetric_eigen(f64::EPSILON, 100 * n)) {
            Some(eigen) => (eigen.eigenvectors, eigen.eigenvalues),
            None => (Matrix::identity(n, n), Vector::zeros(n)),
        };
        let caveat = (values.min() < least).then(|| "the Hessian at the mode is not positive definite".to_owned());
        let values = values.map(|value| if value < least { value.abs().max(0.5) } else { value });
        root.column_iter_mut().zip(&values).for_each(|(mut column, value)| column /= value.sqrt());
        let stretches = self.posterior.stretches(point);
        let log_density = LogPosterior { jacobian: true, ..*self }.value(point);
        Ok(Curvature {
            deviations: (0..n).map(|i| stretches[i] * root.row(i).norm()).collect(),
            log_evidence: log_density + n as f64 * HALF_LN_TAU - 0.5 * values.map(f64::ln).sum(),
            centre: point.clone(),
            root,
            caveat,
        })
    }
}

/// Geweke's estimate from draws (the columns) and their log posteriors: 1 / p(y) is the posterior mean of g / posterior,
/// for g a normal fitted to the draws and cut to the share 0.1, ..., 0.9 of its mass. The nine logs are averaged.
///
/// Each half of the draws is weighed by the normal fitted to the other half: a normal fitted to the same draws is too
/// high at them, by much when there are many parameters. None if the draws are too few or too alike.
pub(super) fn harmonic_mean(draws: &Matrix, log_densities: &[f64]) -> Option<f64> {
    let (n, half) = (draws.nrows(), draws.ncols() / 2);
    // For each draw, the normal's mass within its distance, and ln(normal / posterior).
    let mut terms = Vec::new();
    for (fitted, weighed) in [(0, half), (half, 0)] {
        let mean = draws.columns(fitted, half).column_mean();
        let centred = |first: usize| Matrix::from_fn(n, half, |i, j| draws[(i, first + j)] - mean[i]);
        let root = cholesky(centred(fitted) * centred(fitted).transpose() / half as f64).filter(|_| half > 2 * n)?;
        let constant = -(n as f64) * HALF_LN_TAU - root.diagonal().map(f64::ln).sum();
        for (draw, log_density) in
            root.solve_lower_triangular(&centred(weighed))?.column_iter().zip(&log_densities[weighed..])
        {
            let distance = 0.5 * draw.norm_squared();
            terms.push((checked_gamma_lr(0.5 * n as f64, distance).unwrap_or(0.0), constant - distance - log_density));
        }
    }
    let estimate = |share: f64| {
        let inside = terms.iter().filter(|term| term.0 <= share).map(|term| term.1);
        (share * terms.len() as f64).ln() - log_sum_exp(inside)
    };
    let estimates: Vec<f64> =
        (1..10).map(|tenths| estimate(0.1 * f64::from(tenths))).filter(|x| x.is_finite()).collect();
    (!estimates.is_empty()).then(|| crate::numeric::mean(&estimates))
}
