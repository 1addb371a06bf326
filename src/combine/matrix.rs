//! Numbers by row and member, as weighting rules handle them.

use std::ops::Range;
use std::sync::Arc;

use crate::Result;
use crate::error::ensure;
use crate::numeric::linear::add_scaled;

/// Rows × members. It may have no rows; it always has at least one column.
#[derive(Clone, Debug)]
pub struct Matrix {
    /// Row by row. Windows of one history share their numbers.
    values: Arc<Vec<f64>>,
    window: Range<usize>,
    columns: usize,
}

impl Matrix {
    pub(crate) fn new(values: Vec<f64>, columns: usize) -> Self {
        Self { window: 0..values.len(), values: Arc::new(values), columns }
    }

    /// Some consecutive rows, without copying them.
    pub(crate) fn slice(&self, rows: Range<usize>) -> Self {
        let start = self.window.start;
        Self { window: start + rows.start * self.columns..start + rows.end * self.columns, ..self.clone() }
    }

    /// The number of rows and of columns.
    pub fn shape(&self) -> (usize, usize) {
        (self.window.len() / self.columns, self.columns)
    }

    pub(crate) fn values(&self) -> &[f64] {
        &self.values[self.window.clone()]
    }

    /// The rows, oldest first.
    pub fn rows(&self) -> std::slice::ChunksExact<'_, f64> {
        self.values().chunks_exact(self.columns)
    }

    /// Each member's sum over the rows.
    pub fn column_sums(&self) -> Vec<f64> {
        let mut sums = vec![0.0; self.columns];
        self.rows().for_each(|row| add_scaled(&mut sums, 1.0, row));
        sums
    }

    /// Each member's mean; zeros if there are no rows, so that a rule then treats all alike.
    pub(crate) fn column_means(&self) -> Vec<f64> {
        let count = self.shape().0.max(1) as f64;
        self.column_sums().into_iter().map(|sum| sum / count).collect()
    }

    /// The last row times 1, the one before times `factor`, the one before that times its square, and so on.
    pub(crate) fn discounted(&self, factor: f64) -> Result<Self> {
        ensure!((0.0..=1.0).contains(&factor), "a discount factor must be from 0 to 1, not {factor}");
        let (mut values, mut weight) = (self.values().to_vec(), 1.0);
        for row in values.chunks_exact_mut(self.columns).rev() {
            // A forgotten row counts for nothing even if a score in it is infinite.
            if weight > 0.0 {
                row.iter_mut().for_each(|value| *value *= weight)
            } else {
                row.fill(0.0)
            }
            weight *= factor;
        }
        Ok(Self::new(values, self.columns))
    }

    /// Each row's weighted sum.
    pub(crate) fn dot(&self, weights: &[f64]) -> Result<Vec<f64>> {
        ensure!(
            weights.len() == self.columns,
            "the matrix has {} columns but the vector has {} entries",
            self.columns,
            weights.len()
        );
        let used = |row: &[f64]| {
            row.iter().zip(weights).filter(|(_, weight)| **weight != 0.0).map(|(value, weight)| value * weight).sum()
        };
        Ok(self.rows().map(used).collect())
    }
}
