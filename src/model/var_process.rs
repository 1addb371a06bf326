//! Forecasts from a VAR whose parameters are given, one draw of them at a time.

use super::GaussianPath;
use crate::density::{Joint, JointDraws};
use crate::numeric::linear::{add_scaled, dot, eigenvalues};
use crate::numeric::{Matrix, Vector};
use crate::{Result, Stream, runtime};

/// Where a VAR starts from, and how its variables turn back into the data's.
#[derive(Clone, Debug)]
pub(crate) struct Start {
    /// The constant, then each variable's first lag, and so on.
    pub(crate) regressors: Vec<f64>,
    /// Added to each variable's forecast.
    pub(crate) offsets: Vec<f64>,
    /// For a variable in differences, which are summed: what each further step adds besides its forecast.
    pub(crate) drifts: Vec<Option<f64>>,
}

/// One set of parameters.
#[derive(Clone, Debug)]
pub(crate) struct VarDraw {
    /// k × m: a column for each equation, a row for each of `Start::regressors`.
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

    fn lags(&self) -> usize {
        (self.coefficients.nrows() - 1) / self.coefficients.ncols()
    }

    /// The k × k matrix that moves the regressors on by one period.
    pub(crate) fn companion(&self) -> Matrix {
        let (k, m) = self.coefficients.shape();
        Matrix::from_fn(k, k, |i, j| match i {
            0 => f64::from(j == 0),
            _ if i <= m => self.coefficients[(j, i - 1)],
            _ => f64::from(j + m == i),
        })
    }

    /// The modulus of the largest root; above 1 the draw is explosive.
    pub(crate) fn largest_root(&self) -> Option<f64> {
        let roots = eigenvalues(&self.companion().remove_row(0).remove_column(0))?;
        Some(roots.iter().map(|root| root.re.hypot(root.im)).fold(0.0, f64::max))
    }

    /// The mean of each variable at each horizon, period by period.
    pub(crate) fn means(&self, start: &Start, horizon: usize) -> Vec<f64> {
        let (k, m) = self.coefficients.shape();
        // The latest values come first, so the lags of any period are one slice.
        let mut values = vec![0.0; horizon * m];
        values.extend(&start.regressors[1..]);
        let mut means = Vec::with_capacity(horizon * m);
        for step in 0..horizon {
            let (now, before) = values[(horizon - 1 - step) * m..].split_at_mut(m);
            for (i, equation) in self.coefficients.as_slice().chunks_exact(k).enumerate() {
                now[i] = equation[0] + dot(&equation[1..], before);
                means.push(match start.drifts[i] {
                    Some(drift) if step > 0 => means[(step - 1) * m + i] + drift + now[i],
                    _ => start.offsets[i] + now[i],
                });
            }
        }
        means
    }

    /// How one variable, 0 to `horizon` - 1 periods later, responds to a unit error in each equation.
    pub(crate) fn responses(&self, start: &Start, variable: usize, horizon: usize) -> Vec<f64> {
        let (k, m) = self.coefficients.shape();
        // A row of Φ(s) = Σ Φ(s - l) A(l): each finished period is spread over the next p.
        let mut responses = vec![0.0; (horizon + self.lags()) * m];
        responses[variable] = 1.0;
        for step in 0..horizon - 1 {
            let (done, later) = responses.split_at_mut((step + 1) * m);
            let needed = (k - 1).min((horizon - 1 - step) * m);
            for (response, equation) in done[step * m..].iter().zip(self.coefficients.as_slice().chunks_exact(k)) {
                add_scaled(&mut later[..needed], *response, &equation[1..]);
            }
        }
        responses.truncate(horizon * m);
        if start.drifts[variable].is_some() {
            (m..horizon * m).for_each(|position| responses[position] += responses[position - m]);
        }
        responses
    }

    /// The same for each of the orthogonal shocks that `root` defines.
    pub(crate) fn loadings(&self, start: &Start, variable: usize, horizon: usize) -> Vec<f64> {
        let m = self.root.nrows();
        let (responses, mut loadings) = (self.responses(start, variable, horizon), Vec::with_capacity(horizon * m));
        for response in responses.chunks_exact(m) {
            loadings.extend(self.root.as_slice().chunks_exact(m).map(|shock| dot(response, shock)));
        }
        loadings
    }

    /// The law of the next `horizon` periods. Column `s × m + j` of the loading is shock j in period s + 1.
    pub(crate) fn path(&self, start: &Start, horizon: usize) -> GaussianPath {
        let m = self.root.nrows();
        let loadings: Vec<Vec<f64>> = (0..m).map(|variable| self.loadings(start, variable, horizon)).collect();
        let loading =
            Matrix::from_fn(horizon * m, horizon * m, |row, column| match (row / m).checked_sub(column / m) {
                Some(age) => loadings[row % m][age * m + column % m],
                None => 0.0,
            });
        GaussianPath { mean: Vector::from_vec(self.means(start, horizon)), loading }
    }
}

/// At each horizon, the mixture over `draws` of the variables' density given the draw.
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
    let (m, last) = (start.offsets.len(), horizons.last().copied().unwrap_or(1));
    let mut joints: Vec<JointDraws> =
        horizons.iter().map(|_| JointDraws::new(variables.len(), df, draws.len())).collect();
    for draw in draws {
        runtime::check_interrupt()?;
        let means = draw.means(start, last);
        let loadings: Vec<Vec<f64>> = variables.iter().map(|&variable| draw.loadings(start, variable, last)).collect();
        for (joint, &horizon) in joints.iter_mut().zip(horizons) {
            joint.push(
                |i| means[(horizon - 1) * m + variables[i]],
                |i, j| dot(&loadings[i][..horizon * m], &loadings[j]),
            );
        }
    }
    joints.into_iter().map(Joint::of_draws).collect()
}
