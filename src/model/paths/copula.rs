//! Dependence for a forecaster that gives each horizon on its own: a normal copula.
//!
//! Its correlations start as those of an autoregression. Between the horizons at which the forecaster has a record,
//! they move toward those of its own errors. Within one horizon they are those of its joint density.

use std::sync::Arc;

use super::autoregression::error_path;
use super::gaussian::check_length;
use super::law::Paths;
use super::strand::{Source, Strand};
use crate::data::{Period, Series};
use crate::density::{Joint, JointKind};
use crate::model::GaussianPath;
use crate::numeric::{Matrix, normal};
use crate::{Result, Stream};

/// A forecaster's standardised errors from earlier origins, as far as they were known.
#[derive(Clone, Debug, Default)]
pub(crate) struct PastErrors {
    /// The variable and horizon of each column.
    pub(crate) columns: Vec<(usize, usize)>,
    /// One for each origin that has them all.
    pub(crate) rows: Vec<Vec<f64>>,
}

impl PastErrors {
    /// Whether there are enough to say anything about the links between horizons.
    pub(crate) fn are_enough(&self) -> bool {
        self.rows.len() >= 10 && self.columns.iter().any(|column| column.1 != self.columns[0].1)
    }
}

fn correlation(covariance: &Matrix) -> Matrix {
    let sd = |i: usize| covariance[(i, i)].sqrt().max(f64::MIN_POSITIVE.sqrt());
    covariance.map_with_location(|i, j, entry| if i == j { 1.0 } else { entry / sd(i) / sd(j) })
}

/// The correlations of the normal scores of each column's ranks, which one wild outcome cannot decide.
fn rank_correlation(rows: &[Vec<f64>]) -> Matrix {
    let mut scores = Matrix::zeros(rows.len(), rows[0].len());
    for (j, mut column) in scores.column_iter_mut().enumerate() {
        let mut order: Vec<usize> = (0..rows.len()).collect();
        order.sort_by(|&a, &b| rows[a][j].total_cmp(&rows[b][j]));
        let mut before = 0;
        for tied in order.chunk_by(|&a, &b| rows[a][j] == rows[b][j]) {
            let rank = before as f64 + 0.5 * (tied.len() + 1) as f64;
            tied.iter().for_each(|&i| column[i] = normal::quantile(rank / (rows.len() + 1) as f64));
            before += tied.len();
        }
    }
    correlation(&(scores.transpose() * scores))
}

fn joint_correlation(joint: &Joint) -> Result<Matrix> {
    let m = joint.dimension();
    Ok(match joint.kind() {
        JointKind::Draws(draws) => {
            let over_draws =
                |term: &dyn Fn(usize) -> f64| (0..draws.count()).map(|draw| draws.weight(draw) * term(draw)).sum();
            let means: Vec<f64> = (0..m).map(|i| over_draws(&|draw| draws.mean(draw, i))).collect();
            let gap = |draw: usize, i: usize| draws.mean(draw, i) - means[i];
            correlation(&Matrix::from_fn(m, m, |i, j| {
                over_draws(&|draw| draws.scale(draw, i, j) + gap(draw, i) * gap(draw, j))
            }))
        }
        _ => rank_correlation(&joint.sample(4_000, &mut Stream::new(0, "correlation"))?),
    })
}

/// A correlation matrix raised to a power, with eigenvalues kept off zero.
fn power(matrix: Matrix, exponent: f64) -> Matrix {
    let mut parts = matrix.symmetric_eigen();
    parts.eigenvalues.apply(|value| *value = value.max(1e-9).powf(exponent));
    parts.recompose()
}

/// Gives some rows the correlations `wanted`. If `others_follow`, the rest keep their regression on those rows.
fn impose_correlation(loading: &mut Matrix, rows: &[usize], wanted: Matrix, others_follow: bool) {
    let old = loading.select_rows(rows);
    let present = &old * old.transpose();
    let new = power(wanted, 0.5) * power(present.clone(), -0.5) * &old;
    if others_follow {
        *loading += &*loading * old.transpose() * power(present, -1.0) * (&new - old);
    }
    rows.iter().enumerate().for_each(|(i, &row)| loading.set_row(row, &new.row(i)));
    loading.row_iter_mut().for_each(|mut row| row /= row.norm());
}

/// The correlations of the errors, shrunk toward `prior` by the share of their distance from it that noise would
/// explain (Schäfer and Strimmer 2005). Errors h steps ahead overlap, so h origins count as one.
fn shrunk(errors: &PastErrors, prior: &Matrix) -> Matrix {
    let own = rank_correlation(&errors.rows);
    let (mut noise, mut distance) = (0.0, 0.0);
    for (i, j) in (0..own.nrows()).flat_map(|i| (0..i).map(move |j| (i, j))) {
        let overlap = 0.5 * (errors.columns[i].1 + errors.columns[j].1) as f64;
        noise += (1.0 - own[(i, j)].powi(2).min(prior[(i, j)].powi(2))).powi(2) * overlap / errors.rows.len() as f64;
        distance += (own[(i, j)] - prior[(i, j)]).powi(2);
    }
    let share = (noise / (noise + distance)).max(0.02);
    own * (1.0 - share) + prior * share
}

impl Paths {
    /// Standard normal paths for variables with these histories, and these joint densities by horizon.
    pub(crate) fn of_copula(
        histories: &[Series],
        origin: Period,
        steps: &[(usize, &Joint)],
        errors: &PastErrors,
    ) -> Result<Self> {
        let (m, horizon) = (histories.len(), steps.last().map_or(1, |step| step.0));
        check_length(horizon, m)?;
        let GaussianPath { mean, mut loading } = error_path(histories, origin, horizon);
        if errors.are_enough() && errors.columns.iter().all(|column| column.1 <= horizon) {
            let rows: Vec<usize> =
                errors.columns.iter().map(|(variable, horizon)| (horizon - 1) * m + variable).collect();
            let recorded = loading.select_rows(&rows);
            impose_correlation(&mut loading, &rows, shrunk(errors, &(&recorded * recorded.transpose())), true);
        }
        for (horizon, joint) in steps.iter().filter(|_| m > 1) {
            crate::runtime::check_interrupt()?;
            let rows: Vec<usize> = ((horizon - 1) * m..horizon * m).collect();
            impose_correlation(&mut loading, &rows, joint_correlation(joint)?, false);
        }
        let source = Source::Copula(Arc::new(GaussianPath { mean, loading }));
        Ok(Self::plain(m, vec![Strand::new(source, horizon * m)]))
    }
}
