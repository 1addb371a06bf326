//! A factor model in state-space form, with as small a state as the data allow.
//!
//! The state holds the factors' lags and the errors of lower-frequency variables. Any other AR(1) error is removed by
//! taking from each value ρᵏ times the last one, k periods before (Jungbacker, Koopman and van der Wel 2011). It joins
//! the state only if some k is beyond the factors' lags. Each period's values are then collapsed onto the factors.

use super::layout::Layout;
use super::panel::Panel;
use crate::error::ensure;
use crate::numeric::Matrix;
use crate::numeric::linear::semidefinite_root;
use crate::numeric::state_space::{Collapse, Loading, Measurement, Observation, StateSpace};
use crate::{Error, Result, limits};

/// One variable's latent value is `loadings` × factors + e, where e(t) = `persistence` × e(t-1) + shock.
#[derive(Clone, Debug)]
pub(super) struct Equation {
    /// One for each factor.
    pub(super) loadings: Vec<f64>,
    pub(super) persistence: f64,
    /// Of the shock.
    pub(super) variance: f64,
}

/// A group's VAR.
#[derive(Clone, Debug)]
pub(super) struct Dynamics {
    /// A row for each factor, and a column for each of `Layout::regressors`.
    pub(super) coefficients: Matrix,
    pub(super) covariance: Matrix,
}

#[derive(Clone, Debug)]
pub(super) struct Parameters {
    pub(super) equations: Vec<Equation>,
    pub(super) dynamics: Vec<Dynamics>,
}

/// Where the errors are in the state.
pub(super) struct Positions {
    /// For each variable, the position of its error, which its lags follow; none if it is not in the state.
    pub(super) errors: Vec<Option<usize>>,
    pub(super) states: usize,
}

pub(super) struct System {
    pub(super) space: StateSpace,
    pub(super) observations: Vec<Observation>,
    /// What collapsing has taken out of the log likelihood.
    pub(super) constant: f64,
}

impl Equation {
    /// The variance of the error in period t, given that in an earlier period or given nothing.
    pub(super) fn error_variance(&self, panel: &Panel, known: Option<usize>, t: usize) -> f64 {
        let square = self.persistence * self.persistence;
        let (from, start) = known.map_or((0, 1.0 / (1.0 - square)), |known| (known, 0.0));
        self.variance * (from + 1..=t).fold(start, |variance, t| square * variance + panel.scale(t).powi(2))
    }
}

impl Positions {
    pub(super) fn new(layout: &Layout, panel: &Panel) -> Result<Self> {
        let mut positions = Self { errors: Vec::new(), states: layout.depth * layout.factors() };
        for (variable, column) in layout.variables.iter().zip(&panel.columns) {
            let dates: Vec<usize> = (0..column.len()).filter(|&t| !column[t].is_nan()).collect();
            let has_long_gap = dates.windows(2).any(|pair| pair[1] - pair[0] >= layout.depth);
            let length = if variable.is_aggregated() {
                variable.weights.len().max(variable.middle() + 2)
            } else {
                usize::from(layout.has_ar_errors && has_long_gap)
            };
            positions.errors.push((length > 0).then_some(positions.states));
            positions.states += length;
        }
        let (states, periods) = (positions.states, panel.periods());
        ensure!(
            states * states * periods <= limits::SAMPLE,
            advice: "shorten the sample with `.since(...)`, or use fewer lower-frequency variables",
            "the model has {states} states in {periods} periods, which is too large to smooth"
        );
        Ok(positions)
    }

    /// A variable's value as a sum of states, but for an error that is not among them.
    pub(super) fn loading(&self, layout: &Layout, i: usize, equation: &Equation) -> Loading {
        let (variable, mut loading) = (&layout.variables[i], Vec::new());
        for (lag, weight) in variable.weights.iter().enumerate() {
            loading.extend(variable.factors.iter().map(|&j| (layout.state(j, lag), weight * equation.loadings[j])));
            loading.extend(self.errors[i].map(|error| (error + lag, *weight)));
        }
        loading
    }
}

impl Parameters {
    fn state_space(&self, layout: &Layout, positions: &Positions) -> Result<StateSpace> {
        let (size, factors) = (positions.states, layout.factors());
        let carried: Vec<(usize, &Equation)> = positions
            .errors
            .iter()
            .zip(&self.equations)
            .filter_map(|(at, equation)| Some(((*at)?, equation)))
            .collect();
        let lagged = |state: usize| if state < layout.depth * factors { factors } else { 1 };
        let mut transition = Matrix::from_fn(size, size, |i, j| f64::from(i == j + lagged(i)));
        let mut shocks = Matrix::zeros(size, factors + carried.len());
        for (group, Dynamics { coefficients, covariance }) in layout.groups.iter().zip(&self.dynamics) {
            for (column, state) in layout.regressors(group).into_iter().enumerate() {
                transition
                    .view_mut((group.start, state - factors), (group.len(), 1))
                    .copy_from(&coefficients.column(column));
            }
            let root = semidefinite_root(covariance).factor;
            shocks.view_mut((group.start, group.start), root.shape()).copy_from(&root);
        }
        for (shock, (state, equation)) in (factors..).zip(carried) {
            (transition[(state, state - 1)], transition[(state, state)]) = (0.0, equation.persistence);
            shocks[(state, shock)] = equation.variance.sqrt();
        }
        StateSpace::new(transition, shocks, Vec::new()).ok_or_else(|| Error::new("the factors are not stationary"))
    }

    pub(super) fn system(&self, layout: &Layout, positions: &Positions, panel: &Panel) -> Result<System> {
        let (space, factors) = (self.state_space(layout, positions)?, layout.factors());
        let collapsed: Vec<usize> = (0..factors * (1 + usize::from(layout.has_ar_errors))).collect();
        // The weights of a value less ρ times the one before, on the factors now and one period back.
        let differenced = |equation: &Equation| -> Vec<f64> {
            let before = equation.loadings.iter().map(|loading| -equation.persistence * loading);
            equation.loadings.iter().copied().chain(before).take(collapsed.len()).collect()
        };
        let weights: Vec<Vec<f64>> = self.equations.iter().map(differenced).collect();
        let mut system = System { observations: Vec::with_capacity(panel.periods()), space, constant: 0.0 };
        let mut latest: Vec<Option<usize>> = vec![None; self.equations.len()];
        for t in 0..panel.periods() {
            let (mut collapse, mut others, scale) = (Collapse::new(&collapsed), Vec::new(), panel.scale(t));
            for (i, (column, equation)) in panel.columns.iter().zip(&self.equations).enumerate() {
                let (value, rho) = (column[t], equation.persistence);
                if value.is_nan() {
                    continue;
                }
                match latest[i].replace(t) {
                    _ if positions.errors[i].is_some() => {
                        others.push(Measurement {
                            loading: positions.loading(layout, i, equation),
                            value,
                            variance: 0.0,
                        });
                    }
                    Some(last) if last + 1 == t || !layout.has_ar_errors => {
                        collapse.add(&weights[i], value - rho * column[last], equation.variance * scale * scale);
                    }
                    Some(last) => {
                        let (share, mut loading) =
                            (rho.powi((t - last) as i32), positions.loading(layout, i, equation));
                        let then = |(factor, weight): (usize, &f64)| (layout.state(factor, t - last), -share * weight);
                        loading.extend(equation.loadings.iter().enumerate().map(then));
                        let variance = equation.error_variance(panel, Some(last), t);
                        others.push(Measurement { loading, value: value - share * column[last], variance });
                    }
                    None => {
                        let mut now = equation.loadings.clone();
                        now.resize(collapsed.len(), 0.0);
                        collapse.add(&now, value, equation.error_variance(panel, None, t));
                    }
                }
            }
            let (mut measurements, constant) = collapse.finish();
            measurements.extend(others);
            system.constant += constant;
            system.push(measurements, scale);
        }
        Ok(system)
    }
}

impl System {
    /// Adds a period in which all shocks have this scale.
    pub(super) fn push(&mut self, measurements: Vec<Measurement>, scale: f64) {
        let shock_scales = if scale == 1.0 { Vec::new() } else { vec![scale; self.space.shocks.ncols()] };
        self.observations.push(Observation { measurements, shock_scales });
    }
}
