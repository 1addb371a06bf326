//! One variable's discounted regression: the path of its scale from one-step errors, then any horizon given that path.

use super::Discounting;
use super::regressors::Regressors;
use crate::model::design::Term;
use crate::numeric::linear::{add_scaled, dot};
use crate::numeric::{self, Matrix, Vector};
use crate::{Error, Result, runtime};

/// An error beyond this many scales moves the scale only by its logarithm.
const CAP: f64 = 2.0;
/// The scale never falls below this share of the mean absolute error, even while a rate is pinned.
const FLOOR: f64 = 0.02;
/// The power to which the scale's departure from its usual size carries over to the forecast.
const PERSISTENCE: f64 = 0.9;
/// The prior standard deviation of another variable's lag, relative to an own lag's, with up to three such variables.
const CROSS: f64 = 0.5;

pub(super) struct Equation {
    variable: usize,
    /// One step ahead, by term, and then any constant.
    pub(super) coefficients: Vec<f64>,
    prior_precisions: Vec<f64>,
    /// The size of error expected at each position, from the errors up to it.
    scales: Vec<f64>,
    usual_scale: f64,
}

/// A t density, and the errors behind it, standardised and weighted.
pub(super) struct Ahead {
    pub(super) location: f64,
    pub(super) scale: f64,
    pub(super) errors: Vec<f64>,
}

/// A regression's columns, laid end to end.
struct Rows {
    positions: Vec<usize>,
    x: Vec<f64>,
    y: Vec<f64>,
}

impl Rows {
    fn new(regressors: &Regressors, variable: usize, horizon: usize, options: &Discounting) -> Result<Self> {
        let positions = regressors.rows(horizon)?;
        let y = positions.iter().map(|&t| regressors.design.dependent(variable, t, horizon)).collect();
        Ok(Self { x: columns(regressors, &positions, options), y, positions })
    }

    /// The posterior mode given weights: the coefficients, the errors, and the Cholesky factor of the precision.
    fn solve(&self, weights: &[f64], prior: impl Fn(usize) -> f64) -> Result<(Vector, Vec<f64>, Matrix)> {
        runtime::check_interrupt()?;
        let (n, k) = (self.y.len(), self.x.len() / self.y.len());
        let (mut precision, mut moments, mut weighted) = (Matrix::zeros(k, k), Vector::zeros(k), vec![0.0; n]);
        for (i, column) in self.x.chunks_exact(n).enumerate() {
            weighted
                .iter_mut()
                .zip(column.iter().zip(weights))
                .for_each(|(product, (x, weight))| *product = x * weight);
            self.x
                .chunks_exact(n)
                .take(i + 1)
                .enumerate()
                .for_each(|(j, other)| precision[(i, j)] = dot(&weighted, other));
            precision[(i, i)] = precision[(i, i)] * (1.0 + 1e-13) + prior(i);
            moments[i] = dot(&weighted, &self.y);
        }
        let factor = precision
            .cholesky()
            .ok_or_else(|| Error::new("the regressors are collinear; leave one out, or lower `tightness`"))?;
        let (coefficients, mut errors) = (factor.solve(&moments), self.y.clone());
        self.x
            .chunks_exact(n)
            .zip(&coefficients)
            .for_each(|(column, coefficient)| add_scaled(&mut errors, -coefficient, column));
        Ok((coefficients, errors, factor.unpack()))
    }
}

fn columns(regressors: &Regressors, positions: &[usize], options: &Discounting) -> Vec<f64> {
    let mut x = Vec::with_capacity((regressors.terms.len() + 1) * positions.len());
    regressors.terms.iter().for_each(|&term| x.extend(regressors.column(term, positions)));
    x.extend(positions.iter().filter(|_| options.constant).map(|_| 1.0));
    x
}

/// The weight that a t likelihood gives an error of this squared size.
fn robust_weight(squared: f64, df: f64) -> f64 {
    (df + 1.0) / (df + squared)
}

impl Equation {
    pub(super) fn new(regressors: &Regressors, variable: usize, options: &Discounting) -> Result<Self> {
        let (rows, units) = (Rows::new(regressors, variable, 1, options)?, &regressors.units);
        let cross = CROSS * (3.0 / (units.len() as f64 - 1.0)).min(1.0).sqrt();
        let prior_sd = |term: &Term| {
            let &Term::Lag { variable: other, lag } = term else { return f64::INFINITY };
            match options.tightness / ((lag + 1) as f64).powf(options.decay) {
                _ if (other, lag) == (variable, 0) => 10.0,
                sd if other == variable || units[other] == 0.0 => sd,
                sd => sd * cross * units[variable] / units[other],
            }
        };
        let prior_precisions: Vec<f64> =
            regressors.terms.iter().map(|term| prior_sd(term).powi(-2)).chain([0.0]).collect();

        let mut weights = vec![units[variable].powi(-2); rows.y.len()];
        let (mut coefficients, mut scales) = (Vec::new(), Vec::new());
        for _ in 0..3 {
            let (estimate, errors, _) = rows.solve(&weights, |i| prior_precisions[i])?;
            (coefficients, scales) = (
                estimate.as_slice().to_vec(),
                filter(&rows.positions, &errors, regressors.design.last(), options.factor),
            );
            let weight = |(&t, error): (&usize, &f64)| {
                robust_weight((error / scales[t]).powi(2), options.df) / scales[t].powi(2)
            };
            weights = rows.positions.iter().zip(&errors).map(weight).collect();
            crate::error::ensure!(
                weights.iter().all(|weight| weight.is_finite()),
                "`{}` is fitted exactly, so its forecast would have no variance",
                regressors.design.name(variable)
            );
        }
        scales.iter_mut().for_each(|scale| *scale = scale.ln());
        let usual = rows.positions.iter().map(|&t| scales[t]).sum::<f64>() / rows.y.len() as f64;
        scales.iter_mut().for_each(|scale| *scale = (usual + PERSISTENCE * (*scale - usual)).exp());
        Ok(Self { variable, coefficients, prior_precisions, scales, usual_scale: usual.exp() })
    }

    pub(super) fn relative_scale(&self) -> f64 {
        self.scales[self.scales.len() - 1] / self.usual_scale
    }

    /// The direct regression at a horizon, whose errors have squared scale `multiple` × scale(t)².
    ///
    /// Rows overlap beyond one step, so each counts as 1 / horizon of an observation; so does the prior, since
    /// coefficients grow with the horizon.
    pub(super) fn ahead(&self, regressors: &Regressors, horizon: usize, options: &Discounting) -> Result<Ahead> {
        let (rows, df, steps) = (Rows::new(regressors, self.variable, horizon, options)?, options.df, horizon as f64);
        let (mut multiple, mut standard) = (steps, vec![0.0; rows.y.len()]);
        let mut pass = || {
            let weight = |(&t, z): (&usize, &f64)| {
                robust_weight(z * z / multiple, df) / (steps * multiple * self.scales[t].powi(2))
            };
            let weights: Vec<f64> = rows.positions.iter().zip(&standard).map(weight).collect();
            let (coefficients, errors, root) = rows.solve(&weights, |i| self.prior_precisions[i] / steps)?;
            standard = rows.positions.iter().zip(errors).map(|(&t, error)| error / self.scales[t]).collect();
            for _ in 0..4 {
                multiple = standard.iter().map(|z| robust_weight(z * z / multiple, df) * z * z).sum::<f64>()
                    / standard.len() as f64;
            }
            Ok::<_, Error>((coefficients, root))
        };
        (0..3).try_for_each(|_| pass().map(drop))?;
        let (coefficients, root) = pass()?;

        let origin = regressors.design.last();
        let now = Vector::from_vec(columns(regressors, &[origin], options));
        // In-sample errors are too small by about k / n.
        let shocks = multiple * self.scales[origin].powi(2) * (1.0 + now.len() as f64 / rows.y.len() as f64);
        Ok(Ahead {
            location: regressors.design.offset(self.variable, origin) + coefficients.dot(&now),
            scale: (shocks + root.solve_lower_triangular_unchecked(&now).norm_squared()).sqrt(),
            errors: standard.iter().map(|z| z * (robust_weight(z * z / multiple, df) / multiple).sqrt()).collect(),
        })
    }
}

/// The scale at each position up to `last`: a discounted mean of the absolute errors known there. It starts from the
/// same mean taken backward in time.
fn filter(positions: &[usize], errors: &[f64], last: usize, factor: f64) -> Vec<f64> {
    let sizes: Vec<f64> = errors.iter().map(|error| error.abs()).collect();
    let floor = FLOOR * numeric::mean(&sizes);
    let (sum, count) =
        sizes.iter().rev().fold((0.0, 0.0), |(sum, count), size| (factor * sum + size, factor * count + 1.0));
    let (mut level, mut rows) = (sum / count, positions.iter().zip(sizes).peekable());
    let step = |t: usize| {
        let scale = level + floor;
        if let Some((_, size)) = rows.next_if(|row| *row.0 == t) {
            let cap = CAP * scale;
            level += (1.0 - factor) * (if size > cap { cap * (1.0 + (size / cap).ln()) } else { size } - level);
        }
        scale
    };
    (0..=last).map(step).collect()
}
