//! Maximum likelihood by EM with any pattern of gaps (Bańbura and Modugno 2014).
//!
//! Every fit starts from the principal components of its own sample, so no result depends on what was fitted before.
//!
//! Bańbura and Modugno put AR(1) errors in the state, where they absorb any misfit, so their M step returns the
//! loadings that it was given. That is the default here too. With `free_loadings` they maximise the likelihood.

use super::layout::Layout;
use super::maximisation::Moments;
use super::options::DfmOptions;
use super::panel::Panel;
use super::system::{Equation, Parameters, Positions};
use crate::error::ensure;
use crate::numeric::state_space::Smoothed;
use crate::numeric::{Matrix, Vector};
use crate::{Error, Result};

/// EM stops when an iteration changes the log likelihood by less than this for each value, or after so many.
const SETTLED: f64 = 2e-6;
const MOST_ITERATIONS: usize = 300;

/// How the search ended.
#[derive(Clone, Copy, Debug)]
pub(super) struct Convergence {
    pub(super) iterations: usize,
    pub(super) has_settled: bool,
}

/// A column for each factor: the leading components of its group's variables, less what earlier groups explain.
fn principal_components(layout: &Layout, panel: &Panel) -> Result<Matrix> {
    let periods = panel.periods();
    // Gaps are set to the mean, and a lower-frequency value stands for each period that it spans.
    let value = |t: usize, i: usize| {
        let ahead = &panel.columns[i][t..periods.min(t + layout.variables[i].span)];
        ahead.iter().find(|value| !value.is_nan()).map_or(0.0, |value| value / panel.scale(t))
    };
    let (mut rest, mut factors) =
        (Matrix::from_fn(periods, layout.variables.len(), value), Matrix::zeros(periods, layout.factors()));
    for group in &layout.groups {
        let is_member = |&i: &usize| layout.variables[i].factors.contains(&group.start);
        let mut members: Vec<usize> = (0..layout.variables.len()).filter(is_member).collect();
        let is_timely =
            |&i: &usize| !layout.variables[i].is_aggregated() && panel.columns[i].iter().any(|y| !y.is_nan());
        if members.iter().filter(|i| is_timely(i)).count() >= group.len() {
            members.retain(is_timely);
        }
        let values = rest.select_columns(&members);
        let eigen = (values.transpose() * &values).try_symmetric_eigen(f64::EPSILON, 100 * members.len());
        let eigen = eigen.ok_or_else(|| Error::new("the principal components cannot be found"))?;
        let mut order: Vec<usize> = (0..members.len()).collect();
        order.sort_by(|&a, &b| eigen.eigenvalues[b].total_cmp(&eigen.eigenvalues[a]));
        for (factor, component) in group.clone().zip(order) {
            ensure!(
                eigen.eigenvalues[component] > 1e-8,
                advice: "use fewer `factors` or `blocks`",
                "the data leave nothing for `{}` to explain",
                layout.factor_names[factor]
            );
            // The sign makes the factor rise with its first variable.
            let direction = eigen.eigenvectors.column(component);
            let unit = (&values * direction).normalize() * 1f64.copysign(direction[0]);
            for &member in &members {
                let explained = rest.column(member).dot(&unit);
                rest.column_mut(member).axpy(-explained, &unit, 1.0);
            }
            for t in 0..periods {
                // The variables that are present stand in for the rest.
                let is_present = |i: usize| layout.variables[i].is_aggregated() || !panel.columns[i][t].is_nan();
                let present = members.iter().zip(&direction).filter(|(i, _)| is_present(**i));
                let share = present.map(|(_, weight)| weight * weight).sum::<f64>().max(0.25);
                factors[(t, factor)] = unit[t] / share * (periods as f64).sqrt() * panel.scale(t);
            }
        }
    }
    Ok(factors)
}

/// One M step that takes the principal components as the factors.
fn start(layout: &Layout, positions: &Positions, panel: &Panel) -> Result<Parameters> {
    let (factors, r) = (principal_components(layout, panel)?, layout.factors());
    let state = |t: usize| {
        let lagged = |state: usize| t.checked_sub(state / r).filter(|_| state < layout.depth * r);
        let mut state = Vector::from_fn(positions.states, |i, _| lagged(i).map_or(0.0, |t| factors[(t, i % r)]));
        // With loadings of zero, a lower-frequency value is all error.
        for ((variable, column), error) in layout.variables.iter().zip(&panel.columns).zip(&positions.errors) {
            if let Some(error) = error.filter(|_| !column[t].is_nan()) {
                state[error + variable.middle()] = column[t] / variable.weights[variable.middle()];
            }
        }
        state
    };
    let known = Smoothed { means: (0..panel.periods()).map(state).collect(), covariances: vec![], log_likelihood: 0.0 };
    let unloaded = |weights: f64| Equation { loadings: vec![0.0; r], persistence: 0.0, variance: 1.0 / weights };
    let unloaded: Vec<Equation> =
        layout.variables.iter().map(|variable| unloaded(variable.squared_weights())).collect();
    let mut parameters = Moments::new(layout, panel, &known).maximise(positions, &unloaded, true)?;
    for (i, equation) in parameters.equations.iter_mut().enumerate() {
        let (variable, column) = (&layout.variables[i], &panel.columns[i]);
        if variable.is_aggregated() {
            let share = if column.iter().all(|value| value.is_nan()) { 1.0 } else { 0.5 };
            (equation.persistence, equation.variance) = (0.0, share * unloaded[i].variance);
        }
        // A component that a few variables make up fits them too well, and EM is slow to leave such a start.
        equation.variance = equation.variance.max(0.1 * unloaded[i].variance);
    }
    Ok(parameters)
}

/// The estimates after exactly the iterations asked for, or else once the likelihood has settled.
pub(super) fn estimate(layout: &Layout, panel: &Panel, options: &DfmOptions) -> Result<(Parameters, Convergence)> {
    let positions = Positions::new(layout, panel)?;
    let free_loadings = options.free_loadings.unwrap_or(!layout.has_ar_errors);
    let values = panel.columns.iter().flatten().filter(|value| !value.is_nan()).count() as f64;
    let (mut parameters, mut last) = (start(layout, &positions, panel)?, f64::NEG_INFINITY);
    let mut convergence = Convergence { iterations: 0, has_settled: false };
    while options.iterations.map_or(!convergence.has_settled && convergence.iterations < MOST_ITERATIONS, |count| {
        convergence.iterations < count
    }) {
        let system = parameters.system(layout, &positions, panel)?;
        let smoothed = system.space.smooth(&system.observations)?;
        let likelihood = smoothed.log_likelihood + system.constant;
        ensure!(likelihood.is_finite(), "the data have no likelihood under the model");
        parameters =
            Moments::new(layout, panel, &smoothed).maximise(&positions, &parameters.equations, free_loadings)?;
        convergence.iterations += 1;
        convergence.has_settled = (likelihood - std::mem::replace(&mut last, likelihood)).abs() < SETTLED * values;
    }
    Ok((parameters, convergence))
}
