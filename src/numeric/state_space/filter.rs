//! The Kalman filter, one measurement at a time.

use super::{Measurement, Normal, Observation, StateSpace, weigh};
use crate::error::ensure;
use crate::numeric::linear::add_scaled;
use crate::numeric::normal::HALF_LN_TAU;
use crate::numeric::{Matrix, Vector};
use crate::{Result, runtime};

/// A square matrix as its entries that are not zero. Most transitions are mostly lags.
pub(super) struct Sparse(Vec<(usize, usize, f64)>);

impl Sparse {
    pub(super) fn new(matrix: &Matrix) -> Self {
        let n = matrix.nrows();
        let entries = matrix.as_slice().iter().enumerate().filter(|(_, value)| **value != 0.0);
        Self(entries.map(|(position, &value)| (position % n, position / n, value)).collect())
    }

    /// A x
    pub(super) fn times(&self, vector: &[f64]) -> Vector {
        let mut product = vec![0.0; vector.len()];
        self.0.iter().for_each(|&(i, j, value)| product[i] += value * vector[j]);
        product.into()
    }

    /// X A'
    pub(super) fn after(&self, matrix: &Matrix) -> Matrix {
        let (n, source) = (matrix.nrows(), matrix.as_slice());
        let mut product = vec![0.0; source.len()];
        self.0.iter().for_each(|&(i, j, value)| add_scaled(&mut product[i * n..][..n], value, &source[j * n..][..n]));
        Matrix::from_vec(n, matrix.ncols(), product)
    }

    /// A X A', for symmetric X.
    pub(super) fn sandwich(&self, matrix: &Matrix) -> Matrix {
        let (mut half, n) = (self.after(matrix), matrix.nrows());
        let values = half.as_mut_slice();
        (0..n).for_each(|i| (0..i).for_each(|j| values.swap(i * n + j, j * n + i)));
        // Rounding would leave an asymmetry that no measurement corrects, and that unit roots make grow.
        let mut product = self.after(&half);
        let values = product.as_mut_slice();
        (0..n).for_each(|i| (0..i).for_each(|j| values[i * n + j] = values[j * n + i]));
        product
    }
}

/// X z
pub(super) fn combine_columns(matrix: &Matrix, loading: &[(usize, f64)]) -> Vector {
    let (n, source) = (matrix.nrows(), matrix.as_slice());
    let mut sum = vec![0.0; n];
    loading.iter().for_each(|&(state, weight)| add_scaled(&mut sum, weight, &source[state * n..][..n]));
    sum.into()
}

/// X += factor × left right'
pub(super) fn add_outer(matrix: &mut Matrix, factor: f64, left: &Vector, right: &Vector) {
    let left = left.as_slice();
    for (column, &value) in matrix.as_mut_slice().chunks_exact_mut(left.len().max(1)).zip(right.as_slice()) {
        if value != 0.0 {
            add_scaled(column, factor * value, left);
        }
    }
}

/// What one measurement told. While the start is diffuse a covariance is P + κ P∞, with κ infinite.
pub(crate) struct Innovation {
    /// The value less its prediction.
    pub(crate) error: f64,
    /// z'Pz plus the noise's variance. Zero if the value was known already, and so told nothing.
    pub(crate) variance: f64,
    /// Pz
    pub(super) covariance: Vector,
    /// z'P∞z and P∞z, if they are not zero.
    pub(super) diffuse: Option<(f64, Vector)>,
}

impl Innovation {
    /// Whether the measurement went to determine the start, so that its error means nothing.
    pub(crate) fn is_diffuse(&self) -> bool {
        self.diffuse.is_some()
    }
}

/// A filter part of the way through the data.
pub(crate) struct Filter<'a> {
    space: &'a StateSpace,
    pub(super) transition: Sparse,
    /// The columns of R.
    shocks: Vec<Vector>,
    /// Given the measurements so far.
    pub(crate) state: Normal,
    /// P∞, and its rank; none once the data have determined the start.
    pub(super) diffuse: Option<(Matrix, usize)>,
    /// With a diffuse start, the limit of the log likelihood plus ½ ln κ for each diffuse state.
    pub(crate) log_likelihood: f64,
    /// Each state's variance when the period began, against which rounding is judged.
    predicted_variances: Vector,
    started: bool,
}

impl<'a> Filter<'a> {
    pub(super) fn new(space: &'a StateSpace) -> Self {
        let m = space.states();
        let diffuse = || Matrix::from_fn(m, m, |i, j| f64::from(i == j && space.diffuse.contains(&i)));
        Self {
            space,
            transition: Sparse::new(&space.transition),
            shocks: space.shocks.column_iter().map(|column| column.into_owned()).collect(),
            state: space.initial.clone(),
            diffuse: (!space.diffuse.is_empty()).then(|| (diffuse(), space.diffuse.len())),
            log_likelihood: 0.0,
            predicted_variances: space.initial.covariance.diagonal(),
            started: false,
        }
    }

    /// Moves on to this period, without looking at its measurements.
    pub(super) fn predict(&mut self, observation: &Observation) -> Result<()> {
        if std::mem::replace(&mut self.started, true) {
            self.state.mean = self.transition.times(self.state.mean.as_slice());
            self.state.covariance = self.transition.sandwich(&self.state.covariance);
            for (shock, loadings) in self.shocks.iter().enumerate() {
                add_outer(&mut self.state.covariance, observation.shock_scale(shock).powi(2), loadings, loadings);
            }
            if let Some((diffuse, _)) = &mut self.diffuse {
                *diffuse = self.transition.sandwich(diffuse);
            }
            self.predicted_variances = self.state.covariance.diagonal();
        }
        runtime::check_interrupt()
    }

    pub(super) fn update(&mut self, measurement: &Measurement) -> Innovation {
        let (Measurement { loading, value, variance: noise }, state) = (measurement, &mut self.state);
        let (error, covariance) =
            (value - weigh(loading, state.mean.as_slice()), combine_columns(&state.covariance, loading));
        let mut variance = weigh(loading, covariance.as_slice()) + noise;
        if let Some((diffuse, rank)) = &mut self.diffuse {
            let direction = combine_columns(diffuse, loading);
            let size = weigh(loading, direction.as_slice());
            if size > 1e-10 * diffuse.diagonal().max() * loading.iter().map(|entry| entry.1 * entry.1).sum::<f64>() {
                let gain = &direction / size;
                add_scaled(state.mean.as_mut_slice(), error, gain.as_slice());
                add_outer(&mut state.covariance, variance, &gain, &gain);
                add_outer(&mut state.covariance, -1.0, &gain, &covariance);
                add_outer(&mut state.covariance, -1.0, &covariance, &gain);
                add_outer(diffuse, -1.0, &gain, &direction);
                *rank -= 1;
                self.diffuse.take_if(|(_, rank)| *rank == 0);
                self.log_likelihood -= HALF_LN_TAU + 0.5 * size.ln();
                return Innovation { error, variance, covariance, diffuse: Some((size, direction)) };
            }
        }
        let before = self.predicted_variances.as_slice();
        let rounding = 1e-13 * loading.iter().map(|&(i, weight)| weight * weight * before[i].abs()).sum::<f64>();
        if variance <= rounding {
            variance = 0.0;
            if error.abs() > 1e-7 * value.abs() + 10.0 * rounding.sqrt() {
                self.log_likelihood = f64::NEG_INFINITY;
            }
        } else {
            add_scaled(state.mean.as_mut_slice(), error / variance, covariance.as_slice());
            add_outer(&mut state.covariance, -1.0 / variance, &covariance, &covariance);
            self.log_likelihood -= HALF_LN_TAU + 0.5 * (variance.ln() + error * error / variance);
        }
        Innovation { error, variance, covariance, diffuse: None }
    }

    /// Takes in the next period, and gives what each of its measurements told.
    pub(crate) fn step(&mut self, observation: &Observation) -> Result<Vec<Innovation>> {
        self.predict(observation)?;
        Ok(observation.present().map(|measurement| self.update(measurement)).collect())
    }

    pub(crate) fn check_determined(&self) -> Result<()> {
        ensure!(
            self.diffuse.is_none(),
            kind: TooFewRows,
            "there are too few values to determine the model's {} starting values",
            self.space.diffuse.len()
        );
        Ok(())
    }
}

impl StateSpace {
    /// The filter before any period.
    pub(crate) fn start(&self) -> Filter<'_> {
        Filter::new(self)
    }

    /// The filter after these periods, with their log likelihood and the last one's state.
    pub(crate) fn filter(&self, observations: &[Observation]) -> Result<Filter<'_>> {
        let mut filter = Filter::new(self);
        for observation in observations {
            filter.step(observation)?;
        }
        filter.check_determined().map(|()| filter)
    }
}
