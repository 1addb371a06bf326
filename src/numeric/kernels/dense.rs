//! Small matrices laid out for the processor's widest vector instructions, which are chosen at run time.

use std::ops::{Index, IndexMut};

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch};

/// Numbers in the widest vector. Rows start at multiples of it, and what pads them is never read as a value.
const LANES: usize = 8;

/// A matrix stored by rows.
#[derive(Debug)]
pub(crate) struct Dense {
    pub(crate) rows: usize,
    pub(crate) columns: usize,
    pub(crate) stride: usize,
    start: usize,
    storage: Vec<f64>,
}

/// A block of a matrix or of its transpose, as the left factor of a product.
#[derive(Clone, Copy)]
pub(crate) struct View<'a> {
    values: &'a [f64],
    rows: usize,
    columns: usize,
    steps: (usize, usize),
}

impl View<'_> {
    pub(crate) fn block(self, (row, column): (usize, usize), rows: usize, columns: usize) -> Self {
        debug_assert!(row + rows <= self.rows && column + columns <= self.columns);
        let values = self.values.get(row * self.steps.0 + column * self.steps.1..).unwrap_or(&[]);
        Self { values, rows, columns, ..self }
    }

    /// The product with the leading rows of `right`.
    pub(crate) fn times(self, right: &Dense) -> Dense {
        let mut product = Dense::zeros(self.rows, right.columns);
        product.assign(self, right);
        product
    }
}

impl Dense {
    pub(crate) fn zeros(rows: usize, columns: usize) -> Self {
        let stride = columns.max(1).next_multiple_of(LANES);
        let storage = vec![0.0; rows * stride + LANES];
        let start = storage.as_ptr().align_offset(8 * LANES).min(LANES);
        Self { rows, columns, stride, start, storage }
    }

    pub(crate) fn identity(size: usize) -> Self {
        let mut identity = Self::zeros(size, size);
        (0..size).for_each(|i| identity[(i, i)] = 1.0);
        identity
    }

    pub(crate) fn from_fn(rows: usize, columns: usize, mut entry: impl FnMut(usize, usize) -> f64) -> Self {
        let mut matrix = Self::zeros(rows, columns);
        for i in 0..rows {
            matrix.row_mut(i).iter_mut().enumerate().for_each(|(j, value)| *value = entry(i, j));
        }
        matrix
    }

    /// A copy of these rows, `columns` wide from the column `first`.
    pub(crate) fn select(&self, rows: impl ExactSizeIterator<Item = usize>, first: usize, columns: usize) -> Self {
        let mut part = Self::zeros(rows.len(), columns);
        for (to, from) in rows.enumerate() {
            part.row_mut(to).copy_from_slice(&self.row(from)[first..first + columns]);
        }
        part
    }

    /// Every row with its padding.
    #[inline(always)]
    pub(crate) fn padded(&self) -> &[f64] {
        &self.storage[self.start..][..self.rows * self.stride]
    }

    #[inline(always)]
    pub(crate) fn padded_mut(&mut self) -> &mut [f64] {
        &mut self.storage[self.start..][..self.rows * self.stride]
    }

    #[inline(always)]
    pub(crate) fn row(&self, i: usize) -> &[f64] {
        &self.storage[self.start + i * self.stride..][..self.columns]
    }

    #[inline(always)]
    pub(crate) fn row_mut(&mut self, i: usize) -> &mut [f64] {
        &mut self.storage[self.start + i * self.stride..][..self.columns]
    }

    pub(crate) fn view(&self) -> View<'_> {
        View { values: self.padded(), rows: self.rows, columns: self.columns, steps: (self.stride, 1) }
    }

    /// A view of the transpose.
    pub(crate) fn t(&self) -> View<'_> {
        View { values: self.padded(), rows: self.columns, columns: self.rows, steps: (1, self.stride) }
    }

    pub(crate) fn transposed(&self) -> Self {
        Self::from_fn(self.columns, self.rows, |i, j| self[(j, i)])
    }

    /// The largest absolute value; infinite if there is a NaN.
    pub(crate) fn largest(&self) -> f64 {
        dispatch!(Level::new(), simd => largest(simd, self))
    }

    /// Copies a matrix of the same shape.
    pub(crate) fn copy_from(&mut self, other: &Self) {
        self.padded_mut().copy_from_slice(other.padded());
    }

    pub(crate) fn scaled(mut self, factor: f64) -> Self {
        self.padded_mut().iter_mut().for_each(|value| *value *= factor);
        self
    }

    /// Adds a multiple of a matrix of the same shape.
    pub(crate) fn add(&mut self, factor: f64, other: &Self) {
        dispatch!(Level::new(), simd => add_row(simd, self.padded_mut(), factor, other.padded()));
    }

    /// Sets the leading rows to `left` times the leading rows and columns of `right`.
    pub(crate) fn assign(&mut self, left: View, right: &Self) {
        self.multiply(0, None, left, right);
    }

    /// As `assign`, but adds a multiple of the product.
    pub(crate) fn add_product(&mut self, factor: f64, left: View, right: &Self) {
        self.multiply(0, Some(factor), left, right);
    }

    /// The general product, into the rows from `first`.
    pub(crate) fn multiply(&mut self, first: usize, factor: Option<f64>, left: View, right: &Self) {
        debug_assert!(first + left.rows <= self.rows && left.columns <= right.rows && self.columns <= right.columns);
        dispatch!(Level::new(), simd => multiply(simd, self, first, factor, left, right));
    }

    /// Solves `self` X = `right` by elimination with row pivoting; None if `self` is singular to working precision.
    pub(crate) fn solve(mut self, mut right: Self) -> Option<Self> {
        self.solve_in_place(&mut right).then_some(right)
    }

    /// As `solve`, leaving X in `right` and nothing of use in `self`.
    pub(crate) fn solve_in_place(&mut self, right: &mut Self) -> bool {
        dispatch!(Level::new(), simd => eliminate(simd, self, right))
    }
}

impl Clone for Dense {
    fn clone(&self) -> Self {
        let mut copy = Self::zeros(self.rows, self.columns);
        copy.copy_from(self);
        copy
    }
}

impl Index<(usize, usize)> for Dense {
    type Output = f64;

    #[inline(always)]
    fn index(&self, (i, j): (usize, usize)) -> &f64 {
        &self.storage[self.start + i * self.stride + j]
    }
}

impl IndexMut<(usize, usize)> for Dense {
    #[inline(always)]
    fn index_mut(&mut self, (i, j): (usize, usize)) -> &mut f64 {
        &mut self.storage[self.start + i * self.stride + j]
    }
}

/// y += a x, for padded rows.
#[inline(always)]
pub(crate) fn add_row<S: Simd>(simd: S, y: &mut [f64], a: f64, x: &[f64]) {
    for (y, x) in y.chunks_exact_mut(S::f64s::LEN).zip(x.chunks_exact(S::f64s::LEN)) {
        S::f64s::from_slice(simd, x).mul_add(a, S::f64s::from_slice(simd, y)).store_slice(y);
    }
}

#[inline(always)]
fn largest<S: Simd>(simd: S, matrix: &Dense) -> f64 {
    let (values, lanes, mut largest) = (matrix.padded(), S::f64s::LEN, 0.0);
    for column in (0..matrix.columns).step_by(lanes) {
        let (mut top, mut sum) = (S::f64s::splat(simd, 0.0), S::f64s::splat(simd, 0.0));
        for i in 0..matrix.rows {
            let sizes = S::f64s::from_slice(simd, &values[i * matrix.stride + column..][..lanes]).abs();
            (top, sum) = (top.max(sizes), sum + sizes);
        }
        for lane in 0..lanes.min(matrix.columns - column) {
            largest = f64::max(largest, if sum[lane].is_nan() { f64::INFINITY } else { top[lane] });
        }
    }
    largest
}

#[inline(always)]
fn multiply<S: Simd>(simd: S, out: &mut Dense, first: usize, factor: Option<f64>, left: View, right: &Dense) {
    let (stride, vectors) = (out.stride, out.columns.div_ceil(S::f64s::LEN));
    let target = &mut out.padded_mut()[first * stride..][..left.rows * stride];
    if left.columns == 0 {
        return factor.map_or_else(|| target.fill(0.0), drop);
    }
    let reach = (left.columns - 1) * left.steps.1 + 1;
    for (band, target) in target.chunks_mut(4 * stride).enumerate() {
        // A short last band repeats its last row, and stores only what it has.
        let row = |i: usize| &left.values[(4 * band + i).min(left.rows - 1) * left.steps.0..][..reach];
        let band = Band { rows: [row(0), row(1), row(2), row(3)], left, right, stride, factor };
        let mut done = 0;
        while done < vectors {
            done += match vectors - done {
                1 => band.tile::<S, 1>(simd, target, done * S::f64s::LEN),
                2 | 4 => band.tile::<S, 2>(simd, target, done * S::f64s::LEN),
                _ => band.tile::<S, 3>(simd, target, done * S::f64s::LEN),
            };
        }
    }
}

/// Four rows of a product.
struct Band<'a> {
    rows: [&'a [f64]; 4],
    left: View<'a>,
    right: &'a Dense,
    stride: usize,
    factor: Option<f64>,
}

impl Band<'_> {
    /// Computes `W` vectors of each row from this column on, in registers.
    #[inline(always)]
    fn tile<S: Simd, const W: usize>(&self, simd: S, target: &mut [f64], column: usize) -> usize {
        let lanes = S::f64s::LEN;
        let zero = S::f64s::splat(simd, 0.0);
        let (mut sums, mut loaded) = ([[zero; W]; 4], [zero; W]);
        let (right, stride, step) = (self.right.padded(), self.right.stride, self.left.steps.1);
        for k in 0..self.left.columns {
            let source = &right[k * stride + column..][..W * lanes];
            for w in 0..W {
                loaded[w] = S::f64s::from_slice(simd, &source[w * lanes..][..lanes]);
            }
            for (sums, row) in sums.iter_mut().zip(self.rows) {
                let coefficient = S::f64s::splat(simd, row[k * step]);
                for w in 0..W {
                    sums[w] = loaded[w].mul_add(coefficient, sums[w]);
                }
            }
        }
        for (i, sums) in sums.into_iter().enumerate() {
            let Some(row) = target.get_mut(i * self.stride + column..i * self.stride + column + W * lanes) else {
                break;
            };
            for w in 0..W {
                let slot = &mut row[w * lanes..][..lanes];
                match self.factor {
                    Some(factor) => sums[w].mul_add(factor, S::f64s::from_slice(simd, slot)).store_slice(slot),
                    None => sums[w].store_slice(slot),
                }
            }
        }
        W
    }
}

#[inline(always)]
fn eliminate<S: Simd>(simd: S, left: &mut Dense, right: &mut Dense) -> bool {
    let (n, wide, width) = (left.rows, left.stride, right.stride);
    let (a, b) = (left.padded_mut(), right.padded_mut());
    let mut sizes = vec![0.0; wide];
    for i in 0..n {
        for (size, value) in sizes.iter_mut().zip(&a[i * wide..][..wide]) {
            *size = if value.abs() > *size { value.abs() } else { *size };
        }
    }
    for k in 0..n {
        let (mut best, mut size) = (k, 0.0);
        for i in k..n {
            if a[i * wide + k].abs() > size {
                (best, size) = (i, a[i * wide + k].abs());
            }
        }
        if size <= 1e-14 * sizes[k] {
            return false;
        }
        let ((a_pivot, a_below), (b_pivot, b_below)) =
            (a[k * wide..].split_at_mut(wide), b[k * width..].split_at_mut(width));
        if best > k {
            a_pivot.swap_with_slice(&mut a_below[(best - k - 1) * wide..][..wide]);
            b_pivot.swap_with_slice(&mut b_below[(best - k - 1) * width..][..width]);
        }
        let (inverse, from) = (1.0 / a_pivot[k], k / LANES * LANES);
        for i in 0..n - k - 1 {
            let row = &mut a_below[i * wide..][..wide];
            // Most equations hold few variables.
            if row[k] != 0.0 {
                let factor = -row[k] * inverse;
                add_row(simd, &mut row[from..], factor, &a_pivot[from..]);
                add_row(simd, &mut b_below[i * width..][..width], factor, b_pivot);
            }
        }
    }
    for k in (0..n).rev() {
        let (above, solved) = b[..(k + 1) * width].split_at_mut(k * width);
        let inverse = 1.0 / a[k * wide + k];
        for part in solved.chunks_exact_mut(S::f64s::LEN) {
            (S::f64s::from_slice(simd, part) * inverse).store_slice(part);
        }
        for i in (0..k).rev() {
            if a[i * wide + k] != 0.0 {
                add_row(simd, &mut above[i * width..][..width], -a[i * wide + k], solved);
            }
        }
    }
    true
}

/// Σ Aᵏ C Bᵏ, the solution of X = A X B + C, by doubling. None unless the powers die out.
pub(crate) fn stein(mut left: Dense, mut sum: Dense, mut right: Dense) -> Option<Dense> {
    for _ in 0..40 {
        if left.largest() * right.largest() < 1e-18 {
            return Some(sum);
        }
        let term = sum.view().times(&right);
        sum.add_product(1.0, left.view(), &term);
        (left, right) = (left.view().times(&left), right.view().times(&right));
    }
    None
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Stream;
    use crate::numeric::Matrix;

    fn dense(matrix: &Matrix) -> Dense {
        Dense::from_fn(matrix.nrows(), matrix.ncols(), |i, j| matrix[(i, j)])
    }

    fn gap(mut ours: Dense, expected: &Matrix) -> f64 {
        ours.add(-1.0, &dense(expected));
        ours.largest()
    }

    #[test]
    fn products_and_solutions_match_nalgebra_at_awkward_sizes() {
        let mut stream = Stream::new(1, "test");
        for (rows, inner, columns) in [(1, 1, 1), (3, 0, 2), (5, 7, 9), (4, 8, 32), (13, 31, 44), (2, 3, 57)] {
            let (a, b) = (stream.normal_matrix(rows, inner), stream.normal_matrix(inner, columns));
            let mut product = dense(&a).view().times(&dense(&b));
            product.add_product(2.0, dense(&a.transpose()).t(), &dense(&b));
            assert!(gap(product, &(&a * &b * 3.0)) < 1e-12);
            let square = stream.normal_matrix(inner, inner);
            assert!(gap(dense(&square).solve(dense(&(&square * &b))).unwrap(), &b) < 1e-10);
        }
        assert!(Dense::from_fn(3, 3, |i, j| (i + j) as f64).solve(Dense::identity(3)).is_none());
    }

    #[test]
    fn a_processor_without_wide_vectors_gets_the_same_product() {
        let mut stream = Stream::new(1, "test");
        let (a, b) = (stream.normal_matrix(7, 11), stream.normal_matrix(11, 21));
        let (left, right, mut product) = (dense(&a), dense(&b), Dense::zeros(7, 21));
        dispatch!(Level::baseline(), simd => multiply(simd, &mut product, 0, None, left.view(), &right));
        assert!(gap(product, &(a * b)) < 1e-13);
    }
}
