//! Seeded random streams, the same on every platform.

use rand::{RngExt, SeedableRng};
use rand_distr::{Distribution, Gamma, StandardNormal};
use sha2::{Digest, Sha256};

use super::Matrix;

/// The seed used when none is given.
pub(crate) const DEFAULT_SEED: u64 = 1;

/// A stream of random numbers, named by a seed and a label.
///
/// ```
/// let mut stream = fancast::Stream::new(1, "example");
/// let draws = fancast::density::Density::normal(0.0, 1.0)?.sample(3, &mut stream)?;
/// assert_eq!(draws.len(), 3);
/// # Ok::<(), fancast::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Stream(rand::rngs::Xoshiro256PlusPlus);

impl Stream {
    /// The stream for this seed and label. Different labels give independent streams.
    pub fn new(seed: u64, label: &str) -> Self {
        let digest = Sha256::new().chain_update(seed.to_le_bytes()).chain_update(label).finalize();
        Self(SeedableRng::from_seed(digest.into()))
    }

    /// A stream of its own for one of many parallel jobs, leaving this one as it is.
    pub(crate) fn branch(&self, index: usize) -> Self {
        let base: u64 = self.0.clone().random();
        Self(SeedableRng::seed_from_u64(base ^ (index as u64).wrapping_mul(0xD134_2543_DE82_EF95)))
    }

    /// Uniform on the open interval (0, 1).
    #[inline]
    pub(crate) fn uniform(&mut self) -> f64 {
        self.0.sample(rand_distr::Open01)
    }

    /// One of 0, 1, ..., `count` - 1.
    #[inline]
    pub(crate) fn index(&mut self, count: usize) -> usize {
        ((self.uniform() * count as f64) as usize).min(count.saturating_sub(1))
    }

    #[inline]
    pub(crate) fn normal(&mut self) -> f64 {
        self.0.sample(StandardNormal)
    }

    /// Gamma with unit scale; NaN unless the shape is positive.
    #[inline]
    pub(crate) fn gamma(&mut self, shape: f64) -> f64 {
        Gamma::new(shape, 1.0).map_or(f64::NAN, |law| law.sample(&mut self.0))
    }

    #[inline]
    pub(crate) fn chi_squared(&mut self, df: f64) -> f64 {
        2.0 * self.gamma(0.5 * df)
    }

    /// The factor that turns a normal draw into a t draw: √(df / χ²), or 1 for infinite `df`.
    pub(crate) fn student_factor(&mut self, df: f64) -> f64 {
        if df.is_infinite() { 1.0 } else { (df / self.chi_squared(df)).sqrt() }
    }

    pub(crate) fn normal_matrix(&mut self, rows: usize, columns: usize) -> Matrix {
        Matrix::from_fn(rows, columns, |_, _| self.normal())
    }

    /// The lower Cholesky factor of a draw from the inverse Wishart distribution with scale `root` × `root`ᵀ.
    pub(crate) fn inverse_wishart_root(&mut self, root: &Matrix, df: f64) -> Matrix {
        // Bartlett: W = TᵀT with T lower triangular is Wishart(I, df), so root T⁻¹ is a factor of the draw.
        let m = root.nrows();
        let bartlett = Matrix::from_fn(m, m, |i, j| match i.cmp(&j) {
            std::cmp::Ordering::Equal => self.chi_squared(df - (m - 1 - i) as f64).sqrt(),
            std::cmp::Ordering::Greater => self.normal(),
            std::cmp::Ordering::Less => 0.0,
        });
        bartlett.tr_solve_lower_triangular_unchecked(&root.transpose()).transpose()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn inverse_wishart_draws_have_the_known_mean() {
        let root = Matrix::from_row_slice(2, 2, &[2.0, 0.0, -1.0, 0.5]);
        let mut stream = Stream::new(1, "test");
        let mut total = Matrix::zeros(2, 2);
        for _ in 0..20_000 {
            let draw = stream.inverse_wishart_root(&root, 12.0);
            total += &draw * draw.transpose();
        }
        let expected = &root * root.transpose() / 9.0;
        assert!((total / 20_000.0 - &expected).component_div(&expected).amax() < 0.02);
    }
}
