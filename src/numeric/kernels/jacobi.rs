//! One-sided Jacobi rotations.

use crate::numeric::Matrix;
use crate::numeric::linear::dot;
use crate::{Result, runtime};

/// Rotates pairs of `columns` until all are orthogonal, and does the same to `companion`.
///
/// Unlike an eigendecomposition of the cross-products, this stays accurate when the columns differ in size by many
/// orders, as a regression's constant does. Squared lengths far below `floor` do not matter.
pub(crate) fn orthogonalise(columns: &mut Matrix, companion: &mut Matrix, floor: f64) -> Result<()> {
    fn pair(matrix: &mut Matrix, a: usize, b: usize) -> (&mut [f64], &mut [f64]) {
        let n = matrix.nrows();
        let (left, right) = matrix.as_mut_slice().split_at_mut(b * n);
        (&mut left[a * n..][..n], &mut right[..n])
    }
    let count = columns.ncols();
    for _ in 0..60 {
        let mut settled = true;
        for b in 1..count {
            runtime::check_interrupt()?;
            for a in 0..b {
                let (left, right) = pair(columns, a, b);
                let (aa, bb, ab) = (dot(left, left), dot(right, right), dot(left, right));
                if ab.abs() > 1e-14 * (aa + floor).sqrt() * (bb + floor).sqrt() {
                    settled = false;
                    let ratio = (bb - aa) / (2.0 * ab);
                    let tangent = ratio.signum() / (ratio.abs() + (1.0 + ratio * ratio).sqrt());
                    let cosine = 1.0 / (1.0 + tangent * tangent).sqrt();
                    for (left, right) in [(left, right), pair(companion, a, b)] {
                        for (u, v) in left.iter_mut().zip(right) {
                            (*u, *v) = (cosine * (*u - tangent * *v), cosine * (*v + tangent * *u));
                        }
                    }
                }
            }
        }
        if settled {
            break;
        }
    }
    Ok(())
}
