//! What can be done to one normal path so that it stays normal: sums of its rows, conditions and tilts.

use crate::density::JointDraws;
use crate::error::{bail, ensure};
use crate::model::GaussianPath;
use crate::numeric::linear::dot;
use crate::numeric::{Matrix, Vector};
use crate::{Result, limits};

/// A constant plus some rows of a path, each with its weight.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Sum {
    pub(crate) constant: f64,
    pub(crate) terms: Vec<(usize, f64)>,
}

impl Sum {
    pub(crate) fn of_row(row: usize) -> Self {
        Self { constant: 0.0, terms: vec![(row, 1.0)] }
    }

    /// This sum of rows that are themselves sums.
    pub(super) fn after(&self, inner: impl Fn(usize) -> Self) -> Self {
        let mut sum = Self { constant: self.constant, terms: Vec::new() };
        for &(row, weight) in &self.terms {
            let part = inner(row);
            sum.constant += weight * part.constant;
            for (row, factor) in part.terms {
                match sum.terms.iter_mut().find(|term| term.0 == row) {
                    Some(term) => term.1 += weight * factor,
                    None => sum.terms.push((row, weight * factor)),
                }
            }
        }
        sum.terms.retain(|term| term.1 != 0.0);
        sum
    }

    pub(super) fn rows(&self) -> Vec<usize> {
        self.terms.iter().map(|term| term.0).collect()
    }
}

/// That a row takes a value.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Condition {
    pub(crate) row: usize,
    pub(crate) value: f64,
}

/// The factor exp(pull × u - squeeze × u² / 2) on a path's density, where u = shift + scale × the row.
#[derive(Clone, Copy, Debug)]
pub(super) struct Tilt {
    pub(super) row: usize,
    pub(super) shift: f64,
    pub(super) scale: f64,
    pub(super) pull: f64,
    pub(super) squeeze: f64,
}

/// Refuses paths whose loadings would be too many to hold and work through for every draw.
pub(crate) fn check_length(horizon: usize, variables: usize) -> Result<()> {
    ensure!(
        horizon * variables <= limits::PATH,
        "a path of {variables} variables can have at most {} periods, not {horizon}",
        limits::PATH / variables
    );
    Ok(())
}

/// The standard deviation given to a value that is known exactly, as a density needs some width.
pub(super) fn least_sd(value: f64) -> f64 {
    (1e-9 * value).abs().max(1e-15)
}

impl GaussianPath {
    /// Adds the law of some rows to a mixture, with its covariance multiplied by `factor`.
    pub(crate) fn add_to(&self, joint: &mut JointDraws, rows: impl Iterator<Item = usize>, factor: f64) {
        let rows: Vec<(f64, Vec<f64>)> =
            rows.map(|row| (self.mean[row], self.loading.row(row).iter().copied().collect())).collect();
        joint.push(
            |i| rows[i].0,
            |i, j| match factor * dot(&rows[i].1, &rows[j].1) {
                0.0 if i == j => least_sd(rows[i].0).powi(2),
                covariance => covariance,
            },
        );
    }

    pub(super) fn sd(&self, row: usize) -> f64 {
        self.loading.row(row).norm()
    }

    /// The law of some rows, with no more shocks than there are rows: with L' = QR, R' has the covariance of L.
    pub(super) fn reduced(&self, rows: &[usize]) -> Self {
        let loading = match rows {
            [] => Matrix::zeros(0, 0),
            [row] => Matrix::from_element(1, 1, self.sd(*row)),
            _ => self.loading.select_rows(rows).transpose().qr().unpack_r().transpose(),
        };
        Self { mean: self.mean.select_rows(rows), loading }
    }

    pub(super) fn summed(&self, sums: &[Sum]) -> Self {
        let total =
            |sum: &Sum, values: &[f64]| sum.terms.iter().map(|&(row, weight)| weight * values[row]).sum::<f64>();
        let mean = sums.iter().map(|sum| sum.constant + total(sum, self.mean.as_slice()));
        let columns = self.loading.as_slice().chunks_exact(self.mean.len());
        let entries = columns.flat_map(|column| sums.iter().map(move |sum| total(sum, column)));
        Self {
            mean: Vector::from_iterator(sums.len(), mean),
            loading: Matrix::from_iterator(sums.len(), self.loading.ncols(), entries),
        }
    }

    /// Conditions on each value in turn. Returns ln of their density, leaving out the normal's constant.
    ///
    /// A row that was already fixed must agree with its value, and adds nothing.
    pub(super) fn impose(&mut self, conditions: &[Condition], variables: usize) -> Result<f64> {
        let before: Vec<f64> = conditions.iter().map(|condition| self.sd(condition.row)).collect();
        let mut log_density = 0.0;
        for (&Condition { row, value }, sd_before) in conditions.iter().zip(before) {
            let direction = self.loading.row(row).transpose();
            let (sd, surprise) = (direction.norm(), value - self.mean[row]);
            ensure!(
                (sd + surprise).is_finite(),
                "the forecast is not a finite number: the estimates explode at this horizon"
            );
            if sd > 1e-9 * sd_before {
                let gain = &self.loading * &direction / (sd * sd);
                self.mean.axpy(surprise, &gain, 1.0);
                self.loading.ger(-1.0, &gain, &direction, 1.0);
                log_density -= 0.5 * (surprise / sd).powi(2) + sd.ln();
            } else if surprise.abs() > 1e-6 * (sd_before + value.abs()) + 1e-12 {
                bail!("the value at horizon {} contradicts the other conditions, which fix it", row / variables + 1);
            }
            self.mean[row] = value;
            self.loading.row_mut(row).fill(0.0);
        }
        Ok(log_density)
    }

    /// Multiplies the density by these factors. Returns ln of their expectation, which is NaN if there is none.
    pub(super) fn tilt(&mut self, tilts: &[Tilt]) -> f64 {
        let mut log_mean = 0.0;
        // Narrowing comes first, since it makes room for widening.
        let narrowing = tilts.iter().filter(|tilt| tilt.squeeze >= 0.0);
        for tilt in narrowing.chain(tilts.iter().filter(|tilt| tilt.squeeze < 0.0)) {
            let direction = self.loading.row(tilt.row).transpose() * tilt.scale;
            let (mean, variance) = (tilt.shift + tilt.scale * self.mean[tilt.row], direction.norm_squared());
            let (pull, precision) = (tilt.pull - tilt.squeeze * mean, 1.0 + tilt.squeeze * variance);
            let covariances = &self.loading * &direction;
            self.mean.axpy(pull / precision, &covariances, 1.0);
            if tilt.squeeze != 0.0 {
                self.loading.ger(-tilt.squeeze / (precision + precision.sqrt()), &covariances, &direction, 1.0);
            }
            log_mean += (tilt.pull - 0.5 * tilt.squeeze * mean) * mean
                + 0.5 * (pull * pull * variance / precision - precision.ln());
        }
        log_mean
    }
}
