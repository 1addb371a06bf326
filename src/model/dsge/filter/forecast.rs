//! The future of the observed series given the sample: uncertainty about the last state, new shocks and measurement error.

use super::{Observables, ReducedForm};
use crate::Result;
use crate::model::GaussianPath;
use crate::numeric::kernels::dense::Dense;
use crate::numeric::linear::add_scaled;
use crate::numeric::{Matrix, Vector};

/// A state space with its state filtered to the origin.
pub(in crate::model::dsge) struct Outlook {
    space: ReducedForm,
    /// The state's mean, then rows whose cross-product is its covariance.
    state: Dense,
    /// What a trend's slope is multiplied by at the origin.
    time: f64,
}

impl Outlook {
    pub(in crate::model::dsge) fn new(space: ReducedForm, sample: &Observables) -> Result<Self> {
        let (n, time, sample) =
            (space.states(), sample.time(sample.periods().len() - 1), sample.detrended(&space.trends));
        if let Some(whole) = &space.whole {
            let (_, mean, covariance) = whole.filtered(&whole.observations(sample.periods(), &space.means), 0)?;
            let root = crate::numeric::linear::semidefinite_root(&covariance).factor;
            let state = Dense::from_fn(1 + root.ncols(), n, |i, j| if i == 0 { mean[j] } else { root[(j, i - 1)] });
            return Ok(Self { state, space, time });
        }
        let filter = space.filter(&sample, true, |_, _| {})?;
        let (mut rest, mut rows) = (filter.covariance.select(0..n, 0, n), vec![filter.state().to_vec()]);
        // A pivoted Cholesky factor: the covariance is singular wherever the data reveal a state.
        let start = space.wide.as_ref().unwrap_or(&space.start);
        let open = |rest: &Dense, i: usize| start[(i, i)] > 0.0 && rest[(i, i)] > 1e-13 * start[(i, i)];
        while let Some(i) = (0..n).filter(|&i| open(&rest, i)).max_by(|&a, &b| rest[(a, a)].total_cmp(&rest[(b, b)])) {
            let row: Vec<f64> = rest.row(i).iter().map(|value| value / rest[(i, i)].sqrt()).collect();
            (0..n).for_each(|j| add_scaled(rest.row_mut(j), -row[j], &row));
            rest[(i, i)] = 0.0;
            rows.push(row);
        }
        Ok(Self { state: Dense::from_fn(rows.len(), n, |i, j| rows[i][j]), space, time })
    }

    /// A series' mean and trend at a horizon.
    fn level(&self, series: usize, horizon: usize) -> f64 {
        self.space.means[series]
            + self.space.trends.get(series).map_or(0.0, |slope| slope * (self.time + horizon as f64))
    }

    /// For horizons 1, 2, ...: [s; y] that follows from each row of `state`, and from each source of noise in the first
    /// period. A later period's noise has the same effects, later.
    fn steps(&self) -> impl Iterator<Item = (Dense, Dense)> {
        let (n, transition) = (self.space.states(), &self.space.transition);
        let next = move |rows: &Dense| rows.view().block((0, 0), rows.rows, n).times(transition);
        let first = (next(&self.state), self.space.noise.clone());
        std::iter::successors(Some(first), move |(state, noise)| Some((next(state), next(noise))))
    }

    /// The mean and covariance of some series at horizons 1, 2, ...
    pub(in crate::model::dsge) fn moments(&self, series: &[usize]) -> impl Iterator<Item = (Vec<f64>, Dense)> {
        let n = self.space.states();
        let mut from_noise = Dense::zeros(series.len(), series.len());
        self.steps().zip(1..).map(move |((state, noise), horizon)| {
            let effects = |rows: &Dense, skipped: usize| {
                Dense::from_fn(rows.rows - skipped, series.len(), |i, j| rows[(skipped + i, n + series[j])])
            };
            let (of_state, of_noise) = (effects(&state, 1), effects(&noise, 0));
            from_noise.add_product(1.0, of_noise.t(), &of_noise);
            let mut covariance = from_noise.clone();
            covariance.add_product(1.0, of_state.t(), &of_state);
            (series.iter().map(|&i| self.level(i, horizon) + state[(0, n + i)]).collect(), covariance)
        })
    }

    pub(in crate::model::dsge) fn path(&self, horizon: usize) -> GaussianPath {
        let (n, m) = (self.space.states(), self.space.means.len());
        let (unknown, sources) = (self.state.rows - 1, self.space.noise.rows);
        let (mut mean, mut loading) =
            (Vector::zeros(horizon * m), Matrix::zeros(horizon * m, unknown + horizon * sources));
        for (h, (state, noise)) in self.steps().take(horizon).enumerate() {
            for i in 0..m {
                mean[h * m + i] = self.level(i, h + 1) + state[(0, n + i)];
                (0..unknown).for_each(|k| loading[(h * m + i, k)] = state[(1 + k, n + i)]);
                for delay in 0..horizon - h {
                    (0..sources).for_each(|k| {
                        loading[((h + delay) * m + i, unknown + delay * sources + k)] = noise[(k, n + i)]
                    });
                }
            }
        }
        GaussianPath { mean, loading }
    }
}
