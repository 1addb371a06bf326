//! Cholesky factors and solves on plain slices, for samplers that cannot afford to allocate.
//!
//! A matrix of order n is stored row by row, and only its lower triangle is read or written.

use super::linear::{add_scaled, dot};

/// Replaces a matrix by its Cholesky factor L. Returns false if it is not positive definite.
pub(crate) fn factor(matrix: &mut [f64], n: usize) -> bool {
    for i in 0..n {
        let (done, rest) = matrix.split_at_mut(i * n);
        solve(done, n, &mut rest[..i]);
        let pivot = rest[i] - dot(&rest[..i], &rest[..i]);
        if !(pivot > 0.0 && pivot.is_finite()) {
            return false;
        }
        rest[i] = pivot.sqrt();
    }
    true
}

/// Replaces `values` by L⁻¹ `values`. If they are fewer than n, the leading block of L is used.
#[inline]
pub(crate) fn solve(root: &[f64], n: usize, values: &mut [f64]) {
    for (i, row) in root.chunks_exact(n).enumerate().take(values.len()) {
        values[i] = (values[i] - dot(&row[..i], values)) / row[i];
    }
}

/// Replaces `values` by L'⁻¹ `values`.
#[inline]
pub(crate) fn solve_transposed(root: &[f64], n: usize, values: &mut [f64]) {
    for (i, row) in root.chunks_exact(n).enumerate().rev() {
        let value = values[i] / row[i];
        values[i] = value;
        add_scaled(&mut values[..i], -value, row);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_factor_solves_its_system() {
        let mut matrix = [4.0, 0.0, 0.0, 2.0, 10.0, 0.0, -2.0, 2.0, 6.0];
        assert!(factor(&mut matrix, 3));
        assert_eq!(matrix, [2.0, 0.0, 0.0, 1.0, 3.0, 0.0, -1.0, 1.0, 2.0]);
        let mut values = [2.0, 28.0, 20.0];
        solve(&matrix, 3, &mut values);
        solve_transposed(&matrix, 3, &mut values);
        assert_eq!(values, [1.0, 2.0, 3.0]);
        assert!(!factor(&mut [1.0, 0.0, 2.0, 1.0], 2));
    }
}
