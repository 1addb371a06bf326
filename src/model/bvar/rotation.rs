//! Each equation's coefficients in coordinates where its prior is standard normal and its regressors are orthogonal.
//!
//! With X = QR and prior standard deviations D, write b = mean + D V c, where V holds the eigenvectors of D X'X D.
//! The residuals, in the k coordinates of Q, are then `gap` - W c, and the columns of W = R D V are orthogonal.

use crate::Result;
use crate::numeric::Matrix;
use crate::numeric::kernels::jacobi::orthogonalise;

/// The data and prior of a system of regressions on the same regressors, reduced to what its posterior depends on.
pub(super) struct System {
    pub(super) equations: Vec<RotatedEquation>,
    /// The prior means of the coefficients.
    pub(super) means: Matrix,
    /// Q'(Y - X `means`), a column for each equation.
    pub(super) gaps: Matrix,
    /// The residual cross-products that no coefficients can explain.
    pub(super) unexplained: Matrix,
    pub(super) rows: f64,
    /// A rough residual standard deviation for each equation.
    pub(super) scales: Vec<f64>,
}

pub(super) struct RotatedEquation {
    /// W, with a column for each coefficient that is not fixed at its prior mean.
    pub(super) regressors: Matrix,
    /// D V
    pub(super) rotation: Matrix,
}

impl System {
    pub(super) fn new(x: &Matrix, y: &Matrix, means: &Matrix, deviations: &Matrix, scales: &[f64]) -> Result<Self> {
        let ((n, k), m) = (x.shape(), y.ncols());
        let gaps = y - x * means;
        let triangle = Matrix::from_iterator(n, k + m, x.iter().chain(&gaps).copied()).qr().unpack_r();
        let rank = n.min(k);
        let rest = triangle.view((rank, k), (triangle.nrows() - rank, m));
        let equation = |i: usize| {
            let free: Vec<usize> = (0..k).filter(|&j| deviations[(j, i)] > 0.0).collect();
            let mut rotation = Matrix::from_diagonal(&deviations.column(i)).select_columns(&free);
            let mut regressors = triangle.view((0, 0), (rank, k)) * &rotation;
            orthogonalise(&mut regressors, &mut rotation, scales[i].powi(2))?;
            Ok(RotatedEquation { regressors, rotation })
        };
        Ok(Self {
            equations: (0..m).map(equation).collect::<Result<_>>()?,
            means: means.clone(),
            gaps: triangle.view((0, k), (rank, m)).into_owned(),
            unexplained: rest.transpose() * rest,
            rows: n as f64,
            scales: scales.to_vec(),
        })
    }
}
