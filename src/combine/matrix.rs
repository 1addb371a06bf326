//! Numbers by row and member, as weighting rules handle them.

use std::ops::{Deref, Range};
use std::sync::Arc;

use crate::data::Frame;
use crate::error::ensure;
use crate::numeric::linear::add_scaled;
use crate::numeric::{self, algebra};
use crate::{Result, limits};

/// Rows × members. It may have no rows; it always has at least one column.
#[derive(Clone, Debug)]
pub struct Matrix {
    /// Row by row. Windows of one history share their numbers.
    values: Arc<Vec<f64>>,
    window: Range<usize>,
    columns: usize,
    /// Whether the rows have the names of the columns.
    is_symmetric: bool,
    /// Of the columns, if they came from a Frame.
    names: Option<Arc<[String]>>,
}

fn check_shape(rows: usize, columns: usize) -> Result<()> {
    ensure!(columns > 0, "a Matrix needs at least one column");
    ensure!(rows.saturating_mul(columns) <= limits::SAMPLE, "a Matrix holds at most {} numbers", limits::SAMPLE);
    Ok(())
}

impl Matrix {
    pub(crate) fn new(values: Vec<f64>, columns: usize) -> Self {
        Self { window: 0..values.len(), values: Arc::new(values), columns, is_symmetric: false, names: None }
    }

    /// Entry by entry, within the limit on size.
    pub(crate) fn of_fn(rows: usize, columns: usize, entry: impl Fn(usize, usize) -> f64) -> Result<Self> {
        check_shape(rows, columns)?;
        Ok(Self::new((0..rows * columns).map(|at| entry(at / columns, at % columns)).collect(), columns))
    }

    pub(crate) fn of_rows<Row: Deref<Target = [f64]>>(rows: &[Row]) -> Result<Self> {
        let width = rows.first().map_or(0, |row| row.len());
        ensure!(width > 0, "a Matrix needs at least one row and one column");
        ensure!(rows.iter().all(|row| row.len() == width), "the rows must all have {width} numbers, as the first does");
        Self::of_fn(rows.len(), width, |row, column| rows[row][column])
    }

    /// The dates that all columns share, as rows.
    pub(crate) fn of_frame(frame: &Frame) -> Result<Self> {
        let (dates, columns) = (frame.common_dates()?, frame.columns());
        ensure!(!dates.is_empty(), "there is no date at which every column has a value");
        let matrix = Self::of_fn(dates.len(), columns.len(), |row, column| columns[column].series.at(dates[row]))?;
        Ok(Self { names: Some(columns.iter().map(|column| column.name.clone()).collect()), ..matrix })
    }

    pub(crate) fn of_dense(dense: &numeric::Matrix) -> Result<Self> {
        Self::of_fn(dense.nrows(), dense.ncols(), |row, column| dense[(row, column)])
    }

    pub(crate) fn dense(&self) -> numeric::Matrix {
        numeric::Matrix::from_row_slice(self.shape().0, self.columns, self.values())
    }

    pub(crate) fn names(&self) -> Option<&[String]> {
        self.names.as_deref()
    }

    pub(crate) fn row_names(&self) -> Option<&[String]> {
        self.names().filter(|_| self.is_symmetric)
    }

    pub(crate) fn set_row(&mut self, row: usize, values: &[f64]) -> Result<()> {
        ensure!(
            values.len() == self.columns,
            "a row of this Matrix has {} numbers, not {}",
            self.columns,
            values.len()
        );
        Arc::make_mut(&mut self.values)[self.window.start + row * self.columns..][..self.columns]
            .copy_from_slice(values);
        Ok(())
    }

    pub(crate) fn transpose(&self) -> Result<Self> {
        let (rows, columns) = self.shape();
        Self::of_fn(columns, rows, |column, row| self.values()[row * columns + column])
    }

    pub(crate) fn product(&self, other: &Self) -> Result<Self> {
        let ((rows, inner), (other_rows, columns)) = (self.shape(), other.shape());
        ensure!(inner == other_rows, "`dot` cannot multiply {rows} by {inner} into {other_rows} by {columns}");
        check_shape(rows, columns)?;
        Self::of_dense(&(self.dense() * other.dense()))
    }

    pub(crate) fn covariance(&self) -> Result<Self> {
        Ok(Self {
            names: self.names.clone(),
            is_symmetric: true,
            ..Self::of_dense(&algebra::covariance(&self.dense())?)?
        })
    }

    pub(crate) fn correlation(&self) -> Result<Self> {
        let name =
            |column: usize| self.names().map_or(format!("column {column}"), |names| format!("`{}`", names[column]));
        Ok(Self {
            names: self.names.clone(),
            is_symmetric: true,
            ..Self::of_dense(&algebra::correlation(&self.dense(), name)?)?
        })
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
