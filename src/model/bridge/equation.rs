//! A regression whose coefficients are shrunk toward zero as far as the marginal likelihood asks.
//!
//! With regressors X standardised and centred, β ~ N(0, σ² / λ), and flat priors on the constant and ln σ, the log
//! marginal likelihood is -½ Σ ln(1 + dᵢ / λ) - ½ (n - 1) ln S(λ). The dᵢ are the eigenvalues of X'X, and
//! S(λ) = y'y - y'X (X'X + λ)⁻¹ X'y.

use super::indicator::Spread;
use crate::error::ensure;
use crate::numeric::linear::dot;
use crate::numeric::{Matrix, Vector};
use crate::{Error, Result, runtime};

/// A row with a value further out than this many standard deviations counts as much as one that far out.
const EXTREME: f64 = 5.0;
/// The factors tried for the fall in a coefficient's prior standard deviation with each degree of its polynomial.
const DECAYS: [f64; 3] = [0.4, 0.7, 1.0];

/// One regressor's values by row.
pub(super) struct Regressor {
    pub(super) values: Vec<f64>,
    /// Its degree as a polynomial. One above 0 is measured in the units of the last regressor of degree 0.
    pub(super) degree: usize,
}

pub(super) struct Equation {
    /// The means of the outcome and of the regressors.
    level: f64,
    centres: Vec<f64>,
    pub(super) coefficients: Vec<f64>,
    /// R, where the coefficients' covariance is `variance` × R R'.
    root: Matrix,
    /// The rows' total weight.
    weight: f64,
    /// The squared scale of the errors' t, and its degrees of freedom.
    pub(super) variance: f64,
    pub(super) df: f64,
    /// The rows that count for less than a whole one.
    pub(super) extreme_rows: usize,
}

/// The posterior for one λ and one scaling of the regressors.
struct Shrunk {
    log_evidence: f64,
    squares: f64,
    coefficients: Vector,
    root: Matrix,
}

impl Equation {
    pub(super) fn new(outcomes: &[f64], regressors: &[Regressor], shrink: bool) -> Result<Self> {
        let (n, k) = (outcomes.len(), regressors.len());
        let columns = || [outcomes].into_iter().chain(regressors.iter().map(|regressor| &regressor.values[..]));
        let mut weights = vec![1.0_f64; n];
        for column in columns().filter(|_| shrink) {
            let Spread { centre, sd } = Spread::of(column.iter().copied());
            for (weight, value) in weights.iter_mut().zip(column).filter(|_| sd > 0.0) {
                *weight = weight.min((EXTREME * sd / (value - centre)).powi(2));
            }
        }
        let weight: f64 = weights.iter().sum();
        let means: Vec<f64> = columns().map(|column| dot(column, &weights) / weight).collect();
        let x = Matrix::from_fn(n, k, |i, j| (regressors[j].values[i] - means[j + 1]) * weights[i].sqrt());
        let y = Vector::from_fn(n, |i, _| (outcomes[i] - means[0]) * weights[i].sqrt());
        let (gram, cross, total) = (x.transpose() * &x, x.transpose() * &y, y.norm_squared());
        ensure!((total + gram.trace()).is_finite(), "the data are too large to square; rescale them");
        ensure!(total > 1e-24 * weight * means[0] * means[0], "the target is constant over the sample");
        let df = if shrink { n as f64 - 1.0 } else { n as f64 - 1.0 - k as f64 };
        ensure!(
            df >= 3.0,
            kind: TooFewRows,
            "the sample is too short: {n} usable rows, where least squares needs at least {}",
            k + 4
        );

        let has_degrees = shrink && regressors.iter().any(|regressor| regressor.degree > 0);
        let mut best: Option<Shrunk> = None;
        for &decay in &DECAYS[if has_degrees { 0 } else { 2 }..] {
            runtime::check_interrupt()?;
            let mut unit = 0.0;
            let scales = Vector::from_fn(k, |j, _| {
                if regressors[j].degree == 0 || !shrink {
                    unit = if gram[(j, j)] > 0.0 { gram[(j, j)].sqrt().recip() } else { 0.0 };
                }
                unit * decay.powi(regressors[j].degree as i32)
            });
            let next = Shrunk::new(&gram, &cross, total, &scales, shrink.then_some(df))?;
            best = best.filter(|best| best.log_evidence >= next.log_evidence).or(Some(next));
        }
        let Some(Shrunk { squares, coefficients, root, .. }) = best else {
            return Err(Error::new("nothing was fitted"));
        };
        Ok(Self {
            level: means[0],
            centres: means[1..].to_vec(),
            coefficients: coefficients.as_slice().to_vec(),
            root,
            weight,
            variance: squares / df,
            df,
            extreme_rows: weights.iter().filter(|weight| **weight < 1.0).count(),
        })
    }

    pub(super) fn constant(&self) -> f64 {
        self.level - dot(&self.coefficients, &self.centres)
    }

    pub(super) fn predict(&self, regressors: &[f64]) -> f64 {
        self.constant() + dot(&self.coefficients, regressors)
    }

    /// How the error in Σ wⱼ βⱼ loads on independent errors of the size of the regression's.
    pub(super) fn loading(&self, weights: impl Fn(usize) -> f64) -> Vec<f64> {
        let weights: Vec<f64> = (0..self.centres.len()).map(weights).collect();
        (0..weights.len()).map(|column| dot(self.root.column(column).as_slice(), &weights)).collect()
    }

    /// The same for the error in a prediction's mean, that of the constant included.
    pub(super) fn prediction_loading(&self, regressors: &[f64]) -> Vec<f64> {
        let mut loading = self.loading(|j| regressors[j] - self.centres[j]);
        loading.push(self.weight.sqrt().recip());
        loading
    }
}

impl Shrunk {
    /// The best λ on a grid, given the errors' degrees of freedom; least squares without them.
    fn new(gram: &Matrix, cross: &Vector, total: f64, scales: &Vector, df: Option<f64>) -> Result<Self> {
        let k = scales.len();
        if k == 0 {
            return Ok(Self { log_evidence: 0.0, squares: total, coefficients: cross.clone(), root: gram.clone() });
        }
        let scaled = Matrix::from_fn(k, k, |i, j| gram[(i, j)] * scales[i] * scales[j]);
        let eigen = scaled
            .try_symmetric_eigen(f64::EPSILON, 200 * k)
            .ok_or_else(|| Error::new("the regression has no solution"))?;
        let (values, vectors) = (eigen.eigenvalues.map(|value| value.max(0.0)), eigen.eigenvectors);
        ensure!(df.is_some() || values.min() > 1e-12, "its regressors are collinear; drop one, or let it `shrink`");
        let along = vectors.transpose() * cross.component_mul(scales);
        let squares = |ridge: f64| {
            let explained: f64 = along.iter().zip(&values).map(|(b, d)| b * b / (d + ridge)).sum();
            (total - explained).max(1e-14 * total)
        };
        let evidence = |ridge: f64| {
            let volume: f64 = values.iter().map(|d| (d / ridge).ln_1p()).sum();
            -0.5 * (volume + df.unwrap_or(0.0) * squares(ridge).ln())
        };
        let grid = (-64..=16).map(|step| 10_f64.powf(f64::from(step) / 8.0)).map(|ridge| (evidence(ridge), ridge));
        let (log_evidence, ridge) =
            grid.filter(|_| df.is_some()).max_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or_default();
        let root = Matrix::from_fn(k, k, |i, j| scales[i] * vectors[(i, j)] / (values[j] + ridge).sqrt());
        let coefficients = &root * Vector::from_fn(k, |j, _| along[j] / (values[j] + ridge).sqrt());
        Ok(Self { log_evidence, squares: squares(ridge), coefficients, root })
    }
}
