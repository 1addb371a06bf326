//! A solved model in the plain state-space form, for a diffuse start and for the smoother.
//!
//! Its state is the lagged and the observed variables, in a basis in which any unit roots come first; then the
//! measurement errors; then the shocks, made orthogonal.

use crate::error::bail;
use crate::model::dsge::file::Start;
use crate::model::dsge::solve::{Equations, Solution};
use crate::numeric::kernels::dense::Dense;
use crate::numeric::linear::eigenvalues;
use crate::numeric::state_space::{Loading, Measurement, Normal, Observation, StateSpace};
use crate::numeric::{Matrix, Vector};
use crate::{Error, Result, Stream, runtime};

/// Roots this close to the unit circle count as on it.
const UNIT: f64 = 1.0 - 1e-6;

pub(super) struct Whole {
    pub(super) space: StateSpace,
    /// The lagged and the observed variables, in their order before the change of basis.
    pub(super) variables: Vec<usize>,
    /// The rows that give the model's `states` from this state.
    pub(super) states: Matrix,
    /// The same for each observed series, less its mean.
    loadings: Vec<Loading>,
    /// How many shocks end the state.
    pub(super) shocks: usize,
}

/// A square matrix that starts with these columns. The others are orthonormal, and at right angles to them.
fn completed(columns: &Matrix) -> Matrix {
    let (n, k) = columns.shape();
    let mut all =
        Matrix::from_fn(n, k + n, |i, j| if j < k { columns[(i, j)] } else { f64::from(i + k == j) }).qr().q();
    all.columns_mut(0, k).copy_from(columns);
    all
}

/// A basis that puts the unit roots first; how many there are; and how many of them, again first, show in the
/// variables at the positions `seen`.
///
/// A diffuse likelihood depends on the units of its trends. As in Dynare, they are orthonormal over the first `lagged`
/// variables.
fn unit_roots_first(transition: &Matrix, lagged: usize, seen: &[usize]) -> Result<(Matrix, usize, usize)> {
    let (n, fault) = (transition.nrows(), || Error::new("the model's unit roots cannot be told from its other roots"));
    let count = eigenvalues(transition).ok_or_else(fault)?.iter().filter(|root| root.re.hypot(root.im) > UNIT).count();
    if count == 0 {
        return Ok((Matrix::identity(n, n), 0, 0));
    }
    // Repeated powers leave only the space of the largest roots.
    let (power, mut basis) = (transition.pow(128), Stream::new(0, "unit roots").normal_matrix(n, count));
    for round in 0.. {
        runtime::check_interrupt()?;
        basis = (&power * basis).qr().q();
        let moved = transition * &basis;
        match (&moved - &basis * (basis.transpose() * &moved)).amax() / transition.amax() {
            gap if gap < if round < 100 { 1e-14 } else { 1e-11 } => break,
            gap if round > 100_000 || gap.is_nan() => return Err(fault()),
            _ => {}
        }
    }
    let basis = &basis * basis.rows(0, lagged).qr().r().try_inverse().ok_or_else(fault)?;
    let (mut moved, mut shown) = (basis.clone(), Matrix::zeros(count, count));
    for _ in 0..count {
        shown += moved.select_rows(seen).transpose() * moved.select_rows(seen);
        moved = transition * moved;
    }
    let parts = shown.symmetric_eigen();
    let mut order: Vec<usize> = (0..count).collect();
    order.sort_by(|&a, &b| parts.eigenvalues[b].total_cmp(&parts.eigenvalues[a]));
    let visible = parts.eigenvalues.iter().filter(|size| **size > 1e-14 * parts.eigenvalues.max().max(1.0)).count();
    Ok((completed(&(basis * parts.eigenvectors.select_columns(&order))), count, visible))
}

impl Whole {
    /// `impulses` has a row for each orthogonal shock, and `errors` is a factor of the measurement errors' covariance.
    pub(super) fn new(model: &Equations, solution: &Solution, impulses: &Dense, errors: &Matrix) -> Result<Self> {
        let observed = &model.declared.observed;
        let mut kept = model.states.clone();
        kept.extend(observed.iter().filter(|variable| !model.states.contains(variable)));
        let seen: Vec<usize> =
            observed.iter().filter_map(|variable| kept.iter().position(|it| it == variable)).collect();
        let (n, lagged, series, shocks) = (kept.len(), model.states.len(), observed.len(), impulses.rows);
        let own = Matrix::from_fn(n, n, |i, j| if j < lagged { solution.rule[(kept[i], j)] } else { 0.0 });
        let (basis, roots, visible) = match model.declared.start {
            Start::Wide(_) => (Matrix::identity(n, n), 0, 0),
            Start::Stationary | Start::Diffuse => unit_roots_first(&own, lagged, &seen)?,
        };
        let Some(inverse) = basis.clone().try_inverse() else { bail!("the model's unit roots cannot be told apart") };

        let size = n + series + shocks;
        let (mut transition, mut noise) = (Matrix::zeros(size, size), Matrix::zeros(size, shocks + series));
        transition.view_mut((0, 0), (n, n)).copy_from(&(&inverse * own * &basis));
        transition.view_mut((roots, 0), (n - roots, roots)).fill(0.0);
        let impacts = Matrix::from_fn(n, shocks, |i, j| impulses[(j, kept[i])]);
        noise.view_mut((0, 0), (n, shocks)).copy_from(&(inverse * impacts));
        noise.view_mut((n, shocks), (series, series)).copy_from(errors);
        noise.view_mut((n + series, 0), (shocks, shocks)).fill_with_identity();
        let space = if let Start::Wide(variance) = model.declared.start {
            let mut covariance = &noise * noise.transpose();
            covariance.rows_mut(0, n).fill(0.0);
            covariance.columns_mut(0, n).fill(0.0);
            covariance.view_mut((0, 0), (n, n)).fill_diagonal(variance);
            StateSpace { transition, shocks: noise, initial: Normal::centred(covariance), diffuse: Vec::new() }
        } else {
            let Some(mut space) = StateSpace::new(transition, noise, (0..roots).collect()) else {
                bail!("the model has no stationary distribution to start the filter from")
            };
            // A trend that no series shows starts at its steady state.
            space.diffuse.truncate(visible);
            space
        };
        let loading = |(series, &place): (usize, &usize)| {
            let weights = (0..n).map(|j| (j, basis[(place, j)])).filter(|entry| entry.1.abs() > 1e-14);
            weights.chain([(n + series, 1.0)]).collect()
        };
        let states = basis.rows(0, lagged).into_owned().resize_horizontally(size, 0.0);
        Ok(Self { space, variables: kept, states, loadings: seen.iter().enumerate().map(loading).collect(), shocks })
    }

    /// Each period's values, less these means.
    pub(super) fn observations<'a>(&self, periods: impl Iterator<Item = &'a [f64]>, means: &[f64]) -> Vec<Observation> {
        let period = |values: &[f64]| {
            let measurement = |i: usize| Measurement {
                loading: self.loadings[i].clone(),
                value: values[i] - means[i],
                variance: 0.0,
            };
            Observation { measurements: (0..values.len()).map(measurement).collect(), shock_scales: Vec::new() }
        };
        periods.map(period).collect()
    }

    /// The log likelihood of all but the first `presample` periods, and the law of the model's states after the last.
    pub(super) fn filtered(&self, observations: &[Observation], presample: usize) -> Result<(f64, Vector, Matrix)> {
        let (mut filter, mut left_out) = (self.space.start(), 0.0);
        for (period, observation) in observations.iter().enumerate() {
            if filter.step(observation)?.iter().any(|it| it.variance == 0.0 && !it.is_diffuse()) {
                bail!(
                    "the model predicts a series exactly, so the data have no likelihood: it needs as many shocks and \
                     measurement errors as observed series (see the option `measurement_error`)"
                );
            }
            left_out = if period < presample { filter.log_likelihood } else { left_out };
        }
        filter.check_determined()?;
        let Normal { mean, covariance } = &filter.state;
        Ok((filter.log_likelihood - left_out, &self.states * mean, &self.states * covariance * self.states.transpose()))
    }
}
