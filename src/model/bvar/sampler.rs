//! The Gibbs sampler for independent normal coefficients: one equation at a time given the rest, then Σ⁻¹.
//!
//! In the coordinates of `rotation.rs`, an equation's coefficients are independent given everything else. A sweep is
//! therefore two products of a k × k matrix with a vector for each equation, whatever the number of rows.

use fearless_simd::{Level, dispatch};

use super::rotation::System;
use crate::numeric::linear::{add_scaled, dot};
use crate::numeric::{Matrix, Vector};
use crate::{Error, Result, Stream};

const LANES: usize = 8;

/// A matrix cut into bands of `LANES` rows, so that a product's running sums stay in registers.
struct Banded {
    columns: usize,
    bands: Vec<[f64; LANES]>,
}

impl Banded {
    fn new(matrix: &Matrix) -> Self {
        let columns = matrix.ncols();
        let band = |position: usize| {
            let entry = |lane: usize| matrix.get((position / columns * LANES + lane, position % columns));
            std::array::from_fn(|lane| entry(lane).copied().unwrap_or(0.0))
        };
        Self { columns, bands: (0..matrix.nrows().div_ceil(LANES) * columns).map(band).collect() }
    }

    /// Writes the product with `vector`, padded with zeros to whole bands.
    #[inline(always)]
    fn multiply(&self, vector: &[f64], product: &mut [f64]) {
        for (band, product) in self.bands.chunks_exact(self.columns).zip(product.as_chunks_mut::<LANES>().0) {
            let mut sums = [0.0; LANES];
            for (column, value) in band.iter().zip(vector) {
                for lane in 0..LANES {
                    sums[lane] += column[lane] * value;
                }
            }
            *product = sums;
        }
    }
}

/// One equation's part of the sampler.
struct EquationBlock {
    /// W and W'.
    forward: Banded,
    backward: Banded,
    /// The squared lengths of W's columns.
    squares: Vec<f64>,
    coordinates: Vec<f64>,
    /// How far a draw leans to the other side of its conditional mean from the last: 0 for plain Gibbs, up to 1.
    relaxation: f64,
}

pub(super) struct Sampler<'a> {
    system: &'a System,
    blocks: Vec<EquationBlock>,
    /// Laid out as `System::gaps`.
    residuals: Vec<f64>,
    /// Σ⁻¹
    precision: Vec<f64>,
    /// The Cholesky factor of the residual cross-products.
    root: Matrix,
    bartlett: Vec<f64>,
    scratch: [Vec<f64>; 3],
    stream: Stream,
}

impl<'a> Sampler<'a> {
    pub(super) fn new(system: &'a System, stream: Stream) -> Self {
        let (k, m) = system.means.shape();
        let blocks = system.equations.iter().map(|equation| EquationBlock {
            forward: Banded::new(&equation.regressors),
            backward: Banded::new(&equation.regressors.transpose()),
            squares: equation.regressors.column_iter().map(|column| column.norm_squared()).collect(),
            coordinates: vec![0.0; equation.regressors.ncols()],
            relaxation: 0.0,
        });
        let mut precision = vec![0.0; m * m];
        (0..m).for_each(|i| precision[i * m + i] = system.scales[i].powi(-2));
        Self {
            system,
            blocks: blocks.collect(),
            residuals: system.gaps.as_slice().to_vec(),
            precision,
            root: Matrix::zeros(m, m),
            bartlett: vec![0.0; m * m],
            scratch: std::array::from_fn(|_| vec![0.0; k.next_multiple_of(LANES)]),
            stream,
        }
    }

    /// One iteration, compiled for the widest vectors that the processor has. The width changes no result.
    pub(super) fn sweep(&mut self) -> Result<()> {
        dispatch!(Level::new(), _ => self.draw_all())
    }

    #[inline(always)]
    fn draw_all(&mut self) -> Result<()> {
        for i in 0..self.blocks.len() {
            self.draw_equation(i);
        }
        self.draw_precision()
    }

    #[inline(always)]
    fn draw_equation(&mut self, i: usize) {
        let (rank, m) = self.system.gaps.shape();
        let (block, weights) = (&mut self.blocks[i], &self.precision[i * m..][..m]);
        let gap = &self.system.gaps.as_slice()[i * rank..][..rank];
        let [combined, product, noise] = &mut self.scratch;

        // The dependent variable, less what the other equations' residuals say about its own, times its precision.
        combined.fill(0.0);
        for (j, residuals) in self.residuals.chunks_exact(rank).enumerate() {
            add_scaled(combined, weights[j], if j == i { gap } else { residuals });
        }
        block.backward.multiply(combined, product);

        let (lean, weight) = (block.relaxation, weights[i]);
        let fresh = (1.0 - lean * lean).sqrt();
        noise[..block.squares.len()].fill_with(|| self.stream.normal());
        let given = block.squares.iter().zip(&*product).zip(&*noise);
        for (coordinate, ((square, product), noise)) in block.coordinates.iter_mut().zip(given) {
            let variance = 1.0 / (1.0 + weight * square);
            *coordinate = (1.0 + lean) * variance * product - lean * *coordinate + fresh * variance.sqrt() * noise;
        }

        block.forward.multiply(&block.coordinates, product);
        for ((residual, gap), fitted) in self.residuals[i * rank..].iter_mut().zip(gap).zip(&*product) {
            *residual = gap - fitted;
        }
    }

    /// With E'E = LL' and Bartlett's triangle A, Σ⁻¹ = (L'⁻¹A)(L'⁻¹A)' is Wishart((E'E)⁻¹, n).
    #[inline(always)]
    fn draw_precision(&mut self) -> Result<()> {
        let System { gaps, unexplained, rows, scales, .. } = self.system;
        let (rank, m) = gaps.shape();
        for (i, left) in self.residuals.chunks_exact(rank).enumerate() {
            for (j, right) in self.residuals.chunks_exact(rank).enumerate().take(i + 1) {
                self.root[(i, j)] = unexplained[(i, j)] + dot(left, right);
            }
        }
        let root = std::mem::take(&mut self.root).cholesky().map(nalgebra::Cholesky::unpack);
        let Some(root) = root.filter(|root| (0..m).all(|i| (1e-5 * scales[i]..f64::INFINITY).contains(&root[(i, i)])))
        else {
            return Err(Error::new(
                "the errors' covariance collapsed: a variable follows exactly from the others and their lags; leave it out, or use more rows, fewer lags or the conjugate prior",
            ));
        };
        self.root = root;
        self.precision.fill(0.0);
        for (j, column) in self.bartlett.chunks_exact_mut(m).enumerate() {
            column[..j].fill(0.0);
            column[j] = self.stream.chi_squared(rows - j as f64).sqrt();
            column[j + 1..].fill_with(|| self.stream.normal());
        }
        // The columns are solved together, since each one alone is a chain of dependent divisions.
        for (i, below) in self.root.as_slice().chunks_exact(m).enumerate().rev() {
            let inverse = 1.0 / below[i];
            for column in self.bartlett.chunks_exact_mut(m) {
                column[i] = (column[i] - dot(&below[i + 1..], &column[i + 1..])) * inverse;
            }
        }
        for column in self.bartlett.chunks_exact(m) {
            self.precision.chunks_exact_mut(m).zip(column).for_each(|(row, value)| add_scaled(row, *value, column));
        }
        Ok(())
    }

    /// Turns on Adler's (1981) over-relaxation, which leaves the posterior as it is.
    ///
    /// Plain Gibbs creeps where the other equations' errors explain a share R² near 1 of an equation's. The lean that
    /// is best for two such equations is (1 - √(1 - R²)) / (1 + √(1 - R²)).
    pub(super) fn relax(&mut self) {
        let (root, m) = (self.residual_root(), self.blocks.len());
        let inverse = root.solve_lower_triangular_unchecked(&Matrix::identity(m, m));
        for (i, block) in self.blocks.iter_mut().enumerate() {
            let left = 1.0 / (root.row(i).norm() * inverse.column(i).norm());
            block.relaxation = ((1.0 - left) / (1.0 + left)).clamp(0.0, 0.95);
        }
    }

    pub(super) fn coefficients(&self) -> Matrix {
        let mut coefficients = self.system.means.clone();
        for (i, (equation, block)) in self.system.equations.iter().zip(&self.blocks).enumerate() {
            coefficients.column_mut(i).gemv(
                1.0,
                &equation.rotation,
                &Vector::from_column_slice(&block.coordinates),
                1.0,
            );
        }
        coefficients
    }

    /// The lower Cholesky factor of the residual cross-products at `coefficients`.
    pub(super) fn residual_root(&self) -> Matrix {
        self.root.clone()
    }
}
