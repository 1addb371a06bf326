//! The Kalman filter, by the square-root Chandrasekhar recursions for as long as no series drops out.
//!
//! Each period the covariance of [s; y] given the past is kept as UᵀU + C. U has a row for each series observed, and is
//! triangular in their columns; C is what remains unknown. From a stationary start C only falls, by VᵀV, where V has no
//! more rows than U. So the next U and V follow from hyperbolic reflections of [U; V Mᵀ], and no product of two
//! state-sized matrices is needed. A series that starts late adds a row to both. After a gap or a wide start C
//! can rise, and the filter goes on by the ordinary recursion.

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch};

use super::{Observables, ReducedForm};
use crate::error::ensure;
use crate::numeric::kernels::dense::{Dense, add_row};
use crate::numeric::normal::HALF_LN_TAU;
use crate::{Error, Result, runtime};

/// The quick recursion subtracts from the unconditional variance. Below this share of it, too few digits remain.
const TRUSTED: f64 = 1e-7;

pub(super) struct Filter<'a> {
    space: &'a ReducedForm,
    /// The column of each row of `gains`.
    pub(super) pivots: Vec<usize>,
    /// U
    pub(super) gains: Dense,
    /// This period's standardised prediction errors.
    pub(super) errors: Vec<f64>,
    /// The mean of [s; y] in the first row, then V; and room for the next.
    moving: Dense,
    spare: Dense,
    /// C. Its rows for the states are up to date only if `tracks_states`.
    pub(super) covariance: Dense,
    tracks_states: bool,
    /// Ω, and room for P Mᵀ.
    noise: Dense,
    product: Dense,
    unconditional: Vec<f64>,
    quick: bool,
    /// The rows of V, which become fewer as the filter settles.
    rank: usize,
    pub(super) log_likelihood: f64,
}

impl ReducedForm {
    /// Runs over the sample, showing `visit` each period. If the quick recursion loses precision, the periods start again.
    pub(super) fn filter(
        &self,
        sample: &Observables,
        tracks_states: bool,
        mut visit: impl FnMut(usize, &Filter),
    ) -> Result<Filter<'_>> {
        let mut run = |quick: bool| {
            let mut filter = Filter::new(self, quick, tracks_states || sample.has_gaps());
            for (t, values) in sample.periods().enumerate() {
                runtime::check_interrupt()?;
                filter.step(t, values).map_err(|column| singular(sample, t, column - self.states()))?;
                visit(t, &filter);
            }
            ensure!(
                filter.log_likelihood.is_finite(),
                "the likelihood is too small to compute; check the data's units"
            );
            Ok(filter)
        };
        if self.wide.is_some() { run(false) } else { run(true).or_else(|_: Error| run(false)) }
    }
}

fn singular(sample: &Observables, t: usize, series: usize) -> Error {
    Error::new(format!(
        "the model predicts `{}` exactly in {}, so the data have no likelihood: it needs as many shocks and \
         measurement errors as observed series (see the option `measurement_error`)",
        sample.names[series],
        sample.first + t as i64
    ))
}

/// On failure, the column whose variance has vanished.
type Step = std::result::Result<(), usize>;

impl<'a> Filter<'a> {
    fn new(space: &'a ReducedForm, quick: bool, tracks_states: bool) -> Self {
        let (series, size) = (space.means.len(), space.transition.columns);
        let (noise, product) = (space.noise.t().times(&space.noise), space.start.view().times(&space.transition));
        let mut covariance = space.wide.as_ref().unwrap_or(&noise).clone();
        covariance.add_product(1.0, space.transition.t(), &product);
        Self {
            space,
            pivots: Vec::with_capacity(series),
            gains: Dense::zeros(series, size),
            errors: vec![0.0; series],
            moving: Dense::zeros(1 + series, size),
            spare: Dense::zeros(1 + series, size),
            unconditional: (0..size).map(|i| covariance[(i, i)]).collect(),
            covariance,
            tracks_states,
            noise,
            product,
            quick,
            rank: 0,
            log_likelihood: 0.0,
        }
    }

    /// The mean of the states given the periods so far.
    pub(super) fn state(&self) -> &[f64] {
        &self.moving.row(0)[..self.space.states()]
    }

    fn step(&mut self, t: usize, values: &[f64]) -> Step {
        let n = self.space.states();
        if t > 0 {
            self.quick &= self.pivots.iter().all(|column| !values[column - n].is_nan());
            if self.quick && t.is_multiple_of(16) {
                self.compress();
            }
            self.predict()?;
        }
        if self.pivots.len() < values.len() {
            self.admit(values)?;
        }
        dispatch!(Level::new(), simd => self.update(simd, values));
        Ok(())
    }

    /// Rotates V's rows, largest direction first, and drops those that change no state's variance by more than rounding.
    fn compress(&mut self) {
        let (n, stride) = (self.space.states(), self.moving.stride);
        let mut rows = &mut self.moving.padded_mut()[stride..][..self.rank * stride];
        let sums = &mut self.spare.row_mut(0)[..n];
        for kept in 0..self.rank {
            sums.fill(0.0);
            for row in rows.chunks_exact(stride) {
                sums.iter_mut().zip(row).for_each(|(sum, value)| *sum += value * value);
            }
            let shares = sums.iter().zip(&self.unconditional).map(|(sum, variance)| sum / variance).enumerate();
            let (column, share) = shares.fold((0, 0.0), |top, next| if next.1 > top.1 { next } else { top });
            if share < f64::EPSILON / 16.0 {
                self.rank = kept;
                return;
            }
            let (first, rest) = rows.split_at_mut(stride);
            for row in rest.chunks_exact_mut(stride).filter(|row| row[column].abs() > 1e-150) {
                let length = (first[column] * first[column] + row[column] * row[column]).sqrt();
                let (cos, sin) = (first[column] / length, row[column] / length);
                for (a, b) in first.iter_mut().zip(&mut row[..n]) {
                    (*a, *b) = (cos * *a + sin * *b, cos * *b - sin * *a);
                }
            }
            rows = rest;
        }
    }

    fn predict(&mut self) -> Step {
        let (transition, n, series) = (&self.space.transition, self.space.states(), self.space.means.len());
        let rank = if self.quick { self.rank } else { 0 };
        self.spare.assign(self.moving.view().block((0, 0), 1 + rank, n), transition);
        std::mem::swap(&mut self.moving, &mut self.spare);
        if !self.quick {
            self.product.assign(self.covariance.view().block((0, 0), n, n), transition);
            self.covariance.copy_from(&self.noise);
            self.covariance.add_product(1.0, transition.t(), &self.product);
            self.pivots.clear();
            self.rank = 0;
        } else if rank > 0 {
            dispatch!(Level::new(), simd => self.reflect(simd))?;
            let (first, last) =
                (if self.tracks_states { 0 } else { n }, if self.pivots.len() < series { n + series } else { n });
            if first < last {
                let rows = self.moving.stride..(1 + rank) * self.moving.stride;
                self.spare.padded_mut()[..rows.len()].copy_from_slice(&self.moving.padded()[rows]);
                self.covariance.multiply(
                    first,
                    Some(-1.0),
                    self.spare.t().block((first, 0), last - first, rank),
                    &self.spare,
                );
            }
        }
        Ok(())
    }

    /// Clears V's pivot columns into U, keeping UᵀU - VᵀV as it is. A few rows of V at a time fit in registers.
    #[inline(always)]
    fn reflect<S: Simd>(&mut self, simd: S) -> Step {
        let mut done = 0;
        while done < self.rank {
            done += match self.rank - done {
                1 => self.reflect_rows::<S, 1>(simd, done)?,
                2 => self.reflect_rows::<S, 2>(simd, done)?,
                3 | 5 | 6 => self.reflect_rows::<S, 3>(simd, done)?,
                4 | 8 => self.reflect_rows::<S, 4>(simd, done)?,
                _ => self.reflect_rows::<S, 7>(simd, done)?,
            };
        }
        Ok(())
    }

    #[inline(always)]
    fn reflect_rows<S: Simd, const R: usize>(&mut self, simd: S, first: usize) -> std::result::Result<usize, usize> {
        let (stride, lanes) = (self.gains.stride, S::f64s::LEN);
        let mut rest = &mut self.moving.padded_mut()[(1 + first) * stride..];
        let rows: [&mut [f64]; R] = std::array::from_fn(|_| {
            let (row, later) = std::mem::take(&mut rest).split_at_mut(stride);
            rest = later;
            row
        });
        let gains = self.gains.padded_mut();
        for (k, &column) in self.pivots.iter().enumerate() {
            let gain = &mut gains[k * stride..][..stride];
            let (old, mut variance, mut taken) = (gain[column], gain[column] * gain[column], [0.0; R]);
            for i in 0..R {
                taken[i] = rows[i][column];
                variance -= taken[i] * taken[i];
            }
            if variance.is_nan() || variance <= TRUSTED * self.unconditional[column] {
                return Err(column);
            }
            let new = variance.sqrt();
            let (inverse, share) = (new * (1.0 / variance), -1.0 / (old + new));
            // The pivots are the last columns, and the next reflection waits on them.
            for part in (0..stride / lanes).rev() {
                let span = part * lanes..(part + 1) * lanes;
                let before = S::f64s::from_slice(simd, &gain[span.clone()]);
                let (mut sum, mut changes) = (before * old, [before; R]);
                for i in 0..R {
                    changes[i] = S::f64s::from_slice(simd, &rows[i][span.clone()]);
                    sum = changes[i].mul_add(-taken[i], sum);
                }
                let after = sum * inverse;
                after.store_slice(&mut gain[span.clone()]);
                let mean = (before + after) * share;
                for i in 0..R {
                    mean.mul_add(taken[i], changes[i]).store_slice(&mut rows[i][span.clone()]);
                }
            }
        }
        Ok(R)
    }

    /// Moves from C to U what the series that have no row yet reveal: rows of a Cholesky factor.
    fn admit(&mut self, values: &[f64]) -> Step {
        let (n, size, first) = (self.space.states(), self.gains.columns, self.pivots.len());
        for column in (n..size).filter(|column| !values[column - n].is_nan()) {
            if self.pivots[..first].contains(&column) {
                continue;
            }
            // The new rows gather in `spare`, and each is worked out in its place among V's.
            let (k, slot) = (self.pivots.len(), 1 + self.rank);
            self.moving.row_mut(slot).copy_from_slice(self.covariance.row(column));
            self.moving.multiply(slot, Some(-1.0), self.spare.t().block((column, 0), 1, k - first), &self.spare);
            let row = self.moving.row_mut(slot);
            let least = if self.quick { TRUSTED } else { 1e-14 } * self.unconditional[column];
            if row[column].is_nan() || row[column] <= least.max(1e-11 * self.covariance[(column, column)]) {
                return Err(column);
            }
            let inverse = 1.0 / row[column].sqrt();
            row.iter_mut().for_each(|value| *value *= inverse);
            self.gains.row_mut(k).copy_from_slice(row);
            self.spare.row_mut(k - first).copy_from_slice(row);
            self.pivots.push(column);
            self.rank += 1;
        }
        let added = self.pivots.len() - first;
        self.covariance.add_product(-1.0, self.spare.t().block((0, 0), size, added), &self.spare);
        Ok(())
    }

    #[inline(always)]
    fn update<S: Simd>(&mut self, simd: S, values: &[f64]) {
        let (n, stride) = (self.space.states(), self.gains.stride);
        let mean = &mut self.moving.padded_mut()[..stride];
        let (mut squares, mut determinant) = (0.0, 1.0);
        for (k, &column) in self.pivots.iter().enumerate() {
            let gain = &self.gains.padded()[k * stride..][..stride];
            let inverse = 1.0 / gain[column];
            let error = (values[column - n] - self.space.means[column - n] - mean[column]) * inverse;
            add_row(simd, mean, error, gain);
            self.errors[k] = error;
            squares += error * error;
            determinant *= inverse;
            if !(1e-100..1e100).contains(&determinant) {
                self.log_likelihood += std::mem::replace(&mut determinant, 1.0).ln();
            }
        }
        self.log_likelihood += determinant.ln() - 0.5 * squares - HALF_LN_TAU * self.pivots.len() as f64;
    }
}
