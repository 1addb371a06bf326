//! The M step: regressions on the smoothed states, with each period weighted by its precision.
//!
//! The errors that the data determine given the factors are not counted among the missing data. If they were, each
//! loading would be tied to its last value.

use std::ops::Range;

use super::layout::{Layout, Variable};
use super::panel::Panel;
use super::system::{Dynamics, Equation, Parameters, Positions};
use crate::numeric::linear::{add_scaled, eigenvalues};
use crate::numeric::state_space::Smoothed;
use crate::numeric::{Matrix, Vector};
use crate::{Error, Result};

/// The largest root of the factors' VAR or of an error.
const PERSISTENCE: f64 = 0.98;
/// The least share of a variable's variance that is its own shock's.
const OWN_SHARE: f64 = 1e-4;

/// Second moments of the states given the data.
pub(super) struct Moments<'a> {
    layout: &'a Layout,
    panel: &'a Panel,
    smoothed: &'a Smoothed,
    /// E[αα'], weighted and summed over the periods after the first.
    total: Matrix,
    /// The same in each period, unweighted, for the factors and their first lags.
    recent: Vec<Matrix>,
}

/// The least-squares coefficients, with a ridge that only matters where they are not determined.
fn regress(mut squares: Matrix, products: &Matrix) -> Result<Matrix> {
    squares.set_diagonal(&squares.diagonal().map(|square| square * (1.0 + 1e-10) + 1e-12));
    let solution = squares.cholesky().map(|factor| factor.solve(products));
    solution
        .filter(|solution| solution.iter().all(|value| value.is_finite()))
        .ok_or_else(|| Error::new("the factors are collinear").advising("use fewer `factors` or `blocks`"))
}

impl<'a> Moments<'a> {
    /// Without covariances, the states are taken as known.
    pub(super) fn new(layout: &'a Layout, panel: &'a Panel, smoothed: &'a Smoothed) -> Self {
        let (size, near) = (smoothed.means[0].len(), 2 * layout.factors());
        let mut moments = Self { layout, panel, smoothed, total: Matrix::zeros(size, size), recent: Vec::new() };
        for t in 0..panel.periods() {
            let moment = moments.at(t);
            if t > 0 {
                add_scaled(moments.total.as_mut_slice(), panel.weight(t), moment.as_slice());
            }
            moments.recent.push(moment.view((0, 0), (near, near)).into_owned());
        }
        moments
    }

    /// E[αα'] in one period.
    fn at(&self, t: usize) -> Matrix {
        let mean = self.smoothed.means[t].as_slice();
        let mut moment =
            self.smoothed.covariances.get(t).cloned().unwrap_or_else(|| Matrix::zeros(mean.len(), mean.len()));
        moment
            .as_mut_slice()
            .chunks_exact_mut(mean.len())
            .zip(mean)
            .for_each(|(column, x)| add_scaled(column, *x, mean));
        moment
    }

    fn dynamics(&self, group: &Range<usize>) -> Result<Dynamics> {
        let (now, before, size) = (group.clone().collect::<Vec<_>>(), self.layout.regressors(group), group.len());
        let block = |rows: &[usize], columns: &[usize]| self.total.select_rows(rows).select_columns(columns);
        let (squares, products) = (block(&before, &before), block(&before, &now));
        let mut coefficients = regress(squares.clone(), &products)?.transpose();
        let entry = |i: usize, j: usize| if i < size { coefficients[(i, j)] } else { f64::from(i == j + size) };
        let roots = eigenvalues(&Matrix::from_fn(before.len(), before.len(), entry));
        crate::runtime::check_interrupt()?;
        let roots = roots.ok_or_else(|| Error::new("the roots of the factors' VAR cannot be found"))?;
        let largest = roots.iter().map(|root| root.re.hypot(root.im)).fold(PERSISTENCE, f64::max);
        // Multiplying lag l by cˡ multiplies every root by c.
        for (j, mut column) in coefficients.column_iter_mut().enumerate() {
            column *= (PERSISTENCE / largest).powi((j / size + 1) as i32);
        }
        let cross = &coefficients * products;
        let residuals =
            block(&now, &now) - &cross - cross.transpose() + &coefficients * squares * coefficients.transpose();
        Ok(Dynamics { covariance: residuals / (self.panel.periods() - 1) as f64, coefficients })
    }

    /// For a variable at the model's frequency: loadings by GLS given the last persistence, then the error's AR(1).
    /// A value after a gap counts as a fresh draw of the error.
    fn equation(&self, variable: &Variable, column: &[f64], last: &Equation, free_loadings: bool) -> Result<Equation> {
        let r = self.layout.factors();
        // Products of [f(t); f(t-1); y(t); y(t-1)] over consecutive values, and of [f(t); y(t)] over the others.
        let (mut pairs, mut starts) = (Matrix::zeros(2 * r + 2, 2 * r + 2), Matrix::zeros(r + 1, r + 1));
        let mut states = self.total.view((0, 0), (2 * r, 2 * r)).into_owned();
        let (mut with_now, mut with_before, mut own, mut count) = (vec![0.0; 2 * r], vec![0.0; 2 * r], [0.0; 3], 0.0);
        for (t, &now) in column.iter().enumerate() {
            let (weight, mean) = (self.panel.weight(t), self.smoothed.means[t].as_slice());
            let before = if t == 0 { f64::NAN } else { column[t - 1] };
            count += f64::from(!now.is_nan());
            if !(now + before).is_nan() {
                add_scaled(&mut with_now, weight * now, mean);
                add_scaled(&mut with_before, weight * before, mean);
                add_scaled(&mut own, weight, &[now * now, now * before, before * before]);
                continue;
            }
            if t > 0 {
                add_scaled(states.as_mut_slice(), -weight, self.recent[t].as_slice());
            }
            if !now.is_nan() {
                let part = |i: usize| if i < r { mean[i] } else { now };
                let moment = |i: usize, j: usize| if i.max(j) < r { self.recent[t][(i, j)] } else { part(i) * part(j) };
                starts += Matrix::from_fn(r + 1, r + 1, moment) * weight;
            }
        }
        with_now.extend([own[0], own[1]]);
        with_before.extend([own[1], own[2]]);
        pairs.view_mut((0, 0), (2 * r, 2 * r)).copy_from(&states);
        for (position, products) in [(2 * r, with_now), (2 * r + 1, with_before)] {
            pairs.column_mut(position).copy_from_slice(&products);
            pairs.row_mut(position).copy_from_slice(&products);
        }
        // Products of [f; y] at these two lags.
        let place = |i: usize, lag: usize| if i < r { lag * r + i } else { 2 * r + lag };
        let lagged = |a: usize, b: usize| Matrix::from_fn(r + 1, r + 1, |i, j| pairs[(place(i, a), place(j, b))]);
        let (now, across, before) = (lagged(0, 0), lagged(0, 1) + lagged(1, 0), lagged(1, 1));
        let differenced = |rho: f64| &now - &across * rho + &before * (rho * rho) + &starts * (1.0 - rho * rho);

        let mut loadings = last.loadings.clone();
        if free_loadings {
            let rows = differenced(last.persistence).select_rows(&variable.factors);
            let solved = regress(rows.select_columns(&variable.factors), &rows.select_columns(&[r]))?;
            variable.factors.iter().zip(&solved).for_each(|(&factor, value)| loadings[factor] = *value);
        }
        let error = Vector::from_iterator(r + 1, loadings.iter().map(|loading| -loading).chain([1.0]));
        let size = |products: &Matrix| error.dot(&(products * &error));
        let persistence = self.persistence(0.5 * size(&across), size(&before));
        Ok(Equation { loadings, persistence, variance: (size(&differenced(persistence)) / count).max(OWN_SHARE) })
    }

    fn persistence(&self, products: f64, squares: f64) -> f64 {
        if self.layout.has_ar_errors && squares > 1e-6 {
            (products / squares).clamp(-PERSISTENCE, PERSISTENCE)
        } else {
            0.0
        }
    }

    /// For a lower-frequency variable whose error is at `error` in the state. A change in the loadings moves the middle
    /// error of each value, and with it two shocks, whose squares the loadings minimise.
    fn aggregated_equation(
        &self,
        variable: &Variable,
        column: &[f64],
        last: &Equation,
        error: usize,
        free_loadings: bool,
    ) -> Result<Equation> {
        let (k, middle, rho) = (variable.factors.len(), variable.middle(), last.persistence);
        // The aggregated factors, then the middle error's own shock and the next one.
        let mut parts = Matrix::zeros(k + 2, self.total.nrows());
        for (row, &factor) in variable.factors.iter().enumerate() {
            for (lag, weight) in variable.weights.iter().enumerate() {
                parts[(row, self.layout.state(factor, lag))] = weight / variable.weights[middle];
            }
        }
        for (row, state) in [(k, error + middle), (k + 1, error + middle - 1)] {
            (parts[(row, state)], parts[(row, state + 1)]) = (1.0, -rho);
        }
        let (mut squares, mut products, transposed) = (Matrix::zeros(k, k), Matrix::zeros(k, 1), parts.transpose());
        for t in (middle..column.len()).filter(|&t| free_loadings && !column[t].is_nan()) {
            let moment = &parts * self.at(t) * &transposed;
            let (own, next) = (self.panel.weight(t - middle), self.panel.weight(t - middle + 1));
            squares += moment.view((0, 0), (k, k)) * (own + rho * rho * next);
            products += moment.view((0, k), (k, 1)) * own - moment.view((0, k + 1), (k, 1)) * (rho * next);
        }
        let mut loadings = last.loadings.clone();
        variable.factors.iter().zip(&regress(squares, &products)?).for_each(|(&factor, step)| loadings[factor] += step);
        let [now, across, before] = [(0, 0), (0, 1), (1, 1)].map(|(a, b)| self.total[(error + a, error + b)]);
        let persistence = self.persistence(across, before);
        let variance =
            (now - 2.0 * persistence * across + persistence * persistence * before) / (column.len() - 1) as f64;
        Ok(Equation { loadings, persistence, variance: variance.max(OWN_SHARE / variable.squared_weights()) })
    }

    /// The next parameters. A variable without values keeps its equation.
    pub(super) fn maximise(&self, positions: &Positions, last: &[Equation], free_loadings: bool) -> Result<Parameters> {
        let equation = |(i, variable): (usize, &Variable)| match (&self.panel.columns[i], positions.errors[i]) {
            (column, _) if column.iter().all(|value| value.is_nan()) => Ok(last[i].clone()),
            (column, Some(error)) if variable.is_aggregated() => {
                self.aggregated_equation(variable, column, &last[i], error, free_loadings)
            }
            (column, _) => self.equation(variable, column, &last[i], free_loadings),
        };
        Ok(Parameters {
            equations: self.layout.variables.iter().enumerate().map(equation).collect::<Result<_>>()?,
            dynamics: self.layout.groups.iter().map(|group| self.dynamics(group)).collect::<Result<_>>()?,
        })
    }
}
