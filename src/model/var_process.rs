//! Forecasts from a VAR whose parameters are given, one draw of them at a time.

use super::GaussianPath;
use super::design::{Start, Term};
use crate::density::{Joint, JointDraws};
use crate::numeric::linear::{add_scaled, dot, eigenvalues};
use crate::numeric::{Matrix, Vector};
use crate::{Result, Stream, runtime};

/// One set of parameters.
#[derive(Clone, Debug)]
pub(crate) struct VarDraw {
    /// k × m: a column for each equation, a row for each given term and then for each lag.
    pub(crate) coefficients: Matrix,
    /// Any m × m factor of the shocks' covariance, root × root'.
    pub(crate) root: Matrix,
}

impl VarDraw {
    /// Draws coefficients about `mean` with covariance Σ ⊗ (U'U)⁻¹, where Σ = root × root' and U is `design_root`.
    ///
    /// Also gives tr(Σ⁻¹ E'E) for the draw's residuals E, given the factor of E'E at the mean.
    pub(crate) fn around(
        mean: &Matrix,
        design_root: &Matrix,
        residual_root: &Matrix,
        root: Matrix,
        stream: &mut Stream,
    ) -> (Self, f64) {
        let mut noise = stream.normal_matrix(mean.nrows(), mean.ncols());
        let squares = root.solve_lower_triangular_unchecked(residual_root).norm_squared() + noise.norm_squared();
        design_root.solve_upper_triangular_unchecked_mut(&mut noise);
        (Self { coefficients: mean + noise * root.transpose(), root }, squares)
    }

    /// The matrix that moves the regressors on by one period, if the first `given` of them stay as they are.
    pub(crate) fn companion(&self, given: usize) -> Matrix {
        let (k, m) = self.coefficients.shape();
        Matrix::from_fn(k, k, |i, j| match i.checked_sub(given) {
            None => f64::from(j == i),
            Some(variable) if variable < m => self.coefficients[(j, variable)],
            Some(_) => f64::from(j + m == i),
        })
    }

    /// The modulus of the largest root of a VAR on these terms; above 1 the draw is explosive.
    pub(crate) fn largest_root(&self, terms: &[Term]) -> Option<f64> {
        let given = terms.partition_point(|term| term.is_given());
        let roots = eigenvalues(&self.companion(given).remove_rows(0, given).remove_columns(0, given))?;
        Some(roots.iter().map(|root| root.re.hypot(root.im)).fold(0.0, f64::max))
    }

    /// The VAR's own variables at each step, the last step first, and then the start's lags. So the lags of any step
    /// are one slice.
    fn iterate(&self, start: &Start) -> Vec<f64> {
        let ((k, m), (given, steps)) = (self.coefficients.shape(), start.given.shape());
        let mut values = vec![0.0; steps * m];
        values.extend(&start.lags);
        for (step, known) in start.given.as_slice().chunks_exact(given).enumerate() {
            let (now, before) = values[(steps - 1 - step) * m..].split_at_mut(m);
            for (now, equation) in now.iter_mut().zip(self.coefficients.as_slice().chunks_exact(k)) {
                *now = dot(&equation[..given], known) + dot(&equation[given..], before);
            }
        }
        values
    }

    /// The regressors that are expected at each step, a column for each.
    pub(crate) fn expected_regressors(&self, start: &Start) -> Matrix {
        let (values, (k, m), (given, steps)) = (self.iterate(start), self.coefficients.shape(), start.given.shape());
        Matrix::from_fn(k, steps, |j, step| match j.checked_sub(given) {
            None => start.given[(j, step)],
            Some(lag) => values[(steps - step) * m + lag],
        })
    }

    /// The mean of each variable at each step, period by period.
    pub(crate) fn means(&self, start: &Start) -> Vec<f64> {
        let (values, m, steps) = (self.iterate(start), self.coefficients.ncols(), start.steps());
        let mut means = Vec::with_capacity(steps * m);
        for (step, now) in values[..steps * m].chunks_exact(m).rev().enumerate() {
            for (i, now) in now.iter().enumerate() {
                means.push(match start.drifts[i] {
                    Some(drift) if step > 0 => means[(step - 1) * m + i] + drift + now,
                    _ => start.offsets[i] + now,
                });
            }
        }
        means
    }

    /// How one variable, at each step, responds to a unit error in each equation at the first.
    fn responses(&self, start: &Start, variable: usize) -> Vec<f64> {
        let ((k, m), (given, horizon)) = (self.coefficients.shape(), start.given.shape());
        // A row of Φ(s) = Σ Φ(s - l) A(l): each finished period is spread over the next p.
        let mut responses = vec![0.0; horizon * m + start.lags.len()];
        responses[variable] = 1.0;
        for step in 0..horizon - 1 {
            let (done, later) = responses.split_at_mut((step + 1) * m);
            let needed = (k - given).min((horizon - 1 - step) * m);
            for (response, equation) in done[step * m..].iter().zip(self.coefficients.as_slice().chunks_exact(k)) {
                add_scaled(&mut later[..needed], *response, &equation[given..]);
            }
        }
        responses.truncate(horizon * m);
        if start.drifts[variable].is_some() {
            (m..horizon * m).for_each(|position| responses[position] += responses[position - m]);
        }
        responses
    }

    /// The same for each of the orthogonal shocks that `root` defines.
    pub(crate) fn loadings(&self, start: &Start, variable: usize) -> Vec<f64> {
        let m = self.root.nrows();
        let (responses, mut loadings) = (self.responses(start, variable), Vec::with_capacity(start.steps() * m));
        for response in responses.chunks_exact(m) {
            loadings.extend(self.root.as_slice().chunks_exact(m).map(|shock| dot(response, shock)));
        }
        loadings
    }

    /// The law of the start's steps. Column `s × m + j` of the loading is shock j in period s + 1.
    pub(crate) fn path(&self, start: &Start) -> GaussianPath {
        let (m, horizon) = (self.root.nrows(), start.steps());
        let loadings: Vec<Vec<f64>> = (0..m).map(|variable| self.loadings(start, variable)).collect();
        let loading =
            Matrix::from_fn(horizon * m, horizon * m, |row, column| match (row / m).checked_sub(column / m) {
                Some(age) => loadings[row % m][age * m + column % m],
                None => 0.0,
            });
        GaussianPath { mean: Vector::from_vec(self.means(start)), loading }
    }
}

/// At each horizon, up to the start's steps, the mixture over `draws` of the variables' density given the draw.
///
/// That density is normal for infinite `df`. Otherwise it is the t that results when the overall size of the shocks has
/// been integrated out, and each draw's `root` is a factor of its scale matrix.
pub(crate) fn mixtures(
    start: &Start,
    draws: impl ExactSizeIterator<Item = VarDraw>,
    df: f64,
    variables: &[usize],
    horizons: &[usize],
) -> Result<Vec<Joint>> {
    let m = start.offsets.len();
    let mut joints: Vec<JointDraws> =
        horizons.iter().map(|_| JointDraws::new(variables.len(), df, draws.len())).collect();
    for draw in draws {
        runtime::check_interrupt()?;
        let means = draw.means(start);
        let loadings: Vec<Vec<f64>> = variables.iter().map(|&variable| draw.loadings(start, variable)).collect();
        for (joint, &horizon) in joints.iter_mut().zip(horizons) {
            joint.push(
                |i| means[(horizon - 1) * m + variables[i]],
                |i, j| dot(&loadings[i][..horizon * m], &loadings[j]),
            );
        }
    }
    joints.into_iter().map(Joint::of_draws).collect()
}
