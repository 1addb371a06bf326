//! The steady state: checked if the file gives formulas, and otherwise found by Newton's method.

use super::Equations;
use crate::error::{bail, ensure};
use crate::model::dsge::file::{Equation, ModelFile, Snapshot};
use crate::model::dsge::graph::{Graph, Node};
use crate::model::dsge::program::{Inputs, Program};
use crate::numeric::kernels::dense::Dense;
use crate::{Result, Stream, runtime};

/// The equations with their dates removed.
#[derive(Debug)]
pub(super) struct Statics {
    /// The residuals, then a derivative for each of `terms`.
    pub(super) program: Program,
    /// Equation and variable. Those that repeat add up.
    terms: Vec<(usize, usize)>,
    labels: Vec<String>,
}

struct Point {
    values: Vec<f64>,
    outputs: Vec<f64>,
    /// One over the size of each equation's largest term, which makes its residual relative.
    weights: Vec<f64>,
}

impl Point {
    fn squares(&self, weights: &[f64]) -> f64 {
        let sum: f64 = weights.iter().zip(&self.outputs).map(|(weight, residual)| (weight * residual).powi(2)).sum();
        if self.outputs.iter().all(|value| value.is_finite()) { sum } else { f64::INFINITY }
    }

    /// The equation furthest from holding, and its relative residual.
    fn worst(&self) -> (usize, f64) {
        let misses = self.weights.iter().zip(&self.outputs).map(|(weight, residual)| (weight * residual).abs());
        let misses = misses.map(|miss| if miss.is_nan() { f64::INFINITY } else { miss });
        misses.enumerate().fold((0, 0.0), |worst, next| if next.1 > worst.1 { next } else { worst })
    }
}

struct Search<'a> {
    statics: &'a Statics,
    parameters: &'a [f64],
    shocks: &'a [f64],
    /// The file's guesses, which also tell what counts as small for each variable.
    initial: &'a [f64],
}

impl Statics {
    pub(super) fn new(graph: &mut Graph, equations: &[Equation]) -> Result<Self> {
        let mut outputs: Vec<_> = equations.iter().map(|equation| equation.residual).collect();
        let mut terms = Vec::new();
        for (row, equation) in equations.iter().enumerate() {
            for (dated, slope) in graph.derivatives(equation.residual, true)? {
                if let Node::Variable(i, _) = dated {
                    terms.push((row, i));
                    outputs.push(slope);
                }
            }
        }
        let labels = equations.iter().map(|equation| equation.label.clone()).collect();
        Ok(Self { program: Program::new(graph, &outputs), terms, labels })
    }
}

/// The steady state of a file that is still being read, at the values of an earlier point.
pub(in crate::model::dsge) fn steady_state_so_far(file: &mut ModelFile, at: &Snapshot) -> Result<Vec<f64>> {
    let (declared, mut parameters, mut values) =
        (&file.declared, at.calibration.parameters.clone(), at.initial.clone());
    let is_whole = file.steady.len() == values.len() && values.len() == declared.variables.len();
    ensure!(
        is_whole && parameters.len() == declared.parameters.len() && at.exogenous.len() == declared.shocks.len(),
        "the model is not yet complete"
    );
    if let Some(closed_form) = &declared.closed_form {
        closed_form.apply(&mut parameters, &mut values, &at.exogenous);
        return Ok(values);
    }
    let statics = Statics::new(&mut file.graph, &file.steady)?;
    Search { statics: &statics, parameters: &parameters, shocks: &at.exogenous, initial: &at.initial }.find(&values, 40)
}

impl Equations {
    /// The parameters as `steady_state_model` leaves them, and the steady state in levels.
    pub(super) fn steady_state(&self, given: &[f64], near: Option<&[f64]>) -> Result<Inputs> {
        let (declared, labels) = (&self.declared, &self.statics.labels);
        let (mut parameters, mut values) = (given.to_vec(), declared.initial.clone());
        if let Some(closed_form) = &declared.closed_form {
            closed_form.apply(&mut parameters, &mut values, &declared.exogenous);
            if let Some(i) = values.iter().position(|value| !value.is_finite()) {
                bail!("`steady_state_model` makes `{}` {}", declared.variables[i], values[i]);
            }
        }
        let search = Search {
            statics: &self.statics,
            parameters: &parameters,
            shocks: &declared.exogenous,
            initial: &declared.initial,
        };
        let values = if declared.closed_form.is_some() {
            let point = search.at(values);
            let holds = |&i: &usize| declared.unchecked || point.outputs[i].abs() * point.weights[i].min(1.0) <= 1e-5;
            if let Some(i) = (0..labels.len()).find(|i| !holds(i)) {
                bail!("`steady_state_model` does not solve {}, which is off by {:.3e}", labels[i], point.outputs[i]);
            }
            point.values
        } else {
            let level = |(i, value): (usize, &f64)| {
                if declared.in_logs && !declared.is_hidden(i) { value.exp() } else { *value }
            };
            match near {
                Some(near) => search.find(&near.iter().enumerate().map(level).collect::<Vec<_>>(), 2)?,
                None => search.find(&values, 40)?,
            }
        };
        Ok(Inputs { parameters, variables: values })
    }

    /// From derivatives for what `steady_state` has found to those for the parameters that it was given.
    pub(super) fn pull_steady_state(&self, given: &[f64], found: &Inputs, mut sums: Inputs) -> Option<Vec<f64>> {
        let (shocks, initial) = (&self.declared.exogenous, &self.declared.initial);
        if let Some(closed_form) = &self.declared.closed_form {
            closed_form.pull(&Inputs { parameters: given.to_vec(), variables: initial.clone() }, shocks, &mut sums);
        } else if sums.variables.iter().any(|sum| *sum != 0.0) {
            // With residuals R and their Jacobian J, the steady state moves by -J⁻¹ dR.
            let search = Search { statics: &self.statics, parameters: given, shocks, initial };
            let point = search.at(found.variables.clone());
            let jacobian = search.system(&point, &point.weights).0;
            let pulls = Dense::from_fn(jacobian.rows, 1, |i, _| sums.variables[i]);
            let multipliers = jacobian.transposed().solve(pulls.clone()).or_else(|| {
                Some(jacobian.view().times(&damped(&jacobian.t().times(&jacobian), 1e-12).solve(pulls)?))
            })?;
            let weights: Vec<f64> = (0..jacobian.rows).map(|i| -multipliers[(i, 0)] * point.weights[i]).collect();
            self.statics.program.pull(found, shocks, &weights, &mut sums);
        }
        Some(sums.parameters)
    }
}

impl Search<'_> {
    /// A variable's size, kept from zero so that rounding in one that is zero does not count as a large error.
    fn size(&self, values: &[f64], i: usize) -> f64 {
        values[i].abs().max(if self.initial[i] == 0.0 { 0.01 } else { self.initial[i].abs().min(0.01) })
    }

    fn at(&self, values: Vec<f64>) -> Point {
        let outputs = self.statics.program.run(self.parameters, &values, self.shocks);
        let mut sizes = vec![0.0; values.len()];
        for (&(row, i), slope) in self.statics.terms.iter().zip(&outputs[values.len()..]) {
            sizes[row] = f64::max(sizes[row], slope.abs() * self.size(&values, i));
        }
        let weight = |size: f64| if size > 0.0 && size.is_finite() { 1.0 / size } else { 1.0 };
        Point { values, outputs, weights: sizes.into_iter().map(weight).collect() }
    }

    /// Tries relative and absolute residuals in turn: from the guess, and then from points ever further from it. In half
    /// of those, guesses of zero, which logs and ratios cannot take, are moved too.
    fn find(&self, guess: &[f64], attempts: usize) -> Result<Vec<f64>> {
        let mut closest: Option<Point> = None;
        for attempt in 0..attempts {
            let mut start = guess.to_vec();
            if attempt >= 2 {
                let mut stream = Stream::new(attempt as u64, "steady state");
                for value in &mut start {
                    let centre = if *value == 0.0 && attempt % 4 >= 2 { 0.5 } else { *value };
                    *value = centre * (0.02 * attempt as f64 * stream.normal()).exp();
                }
            }
            let point = self.descend(self.at(start), attempt % 2 == 0)?;
            if point.worst().1 <= 1e-9 {
                if self.is_proper(&point, guess) {
                    return Ok(point.values);
                }
                continue;
            }
            closest = closest.filter(|other| other.worst().1 <= point.worst().1).or(Some(point));
        }
        let advice = "give better `initval` guesses or a `steady_state_model` block";
        let Some(point) = closest else { bail!("the search for a steady state ran off to zero or infinity; {advice}") };
        let (label, residual) = (&self.statics.labels[point.worst().0], point.outputs[point.worst().0]);
        ensure!(residual.is_finite(), "no steady state was found: {label} gives {residual} at the guesses; {advice}");
        bail!("no steady state was found: {label} is still off by {residual:.3e}; if there is one, {advice}")
    }

    /// Equations also come to hold as the economy vanishes, or as marginal utility does. Neither is a steady state.
    fn is_proper(&self, point: &Point, guess: &[f64]) -> bool {
        let n = guess.len();
        let vanished = |i: usize| point.values[i].abs() < 1e-7 * self.size(guess, i);
        if (0..n).any(|i| point.values[i] != 0.0 && vanished(i)) {
            let limit = self.at((0..n).map(|i| if vanished(i) { 0.0 } else { point.values[i] }).collect());
            if limit.outputs.iter().any(|value| !value.is_finite()) {
                return false;
            }
        }
        let largest = |values: &[f64]| values.iter().fold(1.0, |top, value| value.abs().max(top));
        if largest(&point.values) < 100.0 * largest(guess) || self.at(guess.to_vec()).outputs[n..] == point.outputs[n..]
        {
            return true;
        }
        let (jacobian, residuals) = self.system(point, &point.weights);
        jacobian
            .solve(residuals)
            .is_some_and(|step| (0..n).all(|i| step[(i, 0)].abs() < 1e-6 * self.size(&point.values, i)))
    }

    /// The Jacobian and the residuals, each equation times its weight.
    fn system(&self, point: &Point, weights: &[f64]) -> (Dense, Dense) {
        let n = weights.len();
        let mut jacobian = Dense::zeros(n, n);
        for (&(row, i), slope) in self.statics.terms.iter().zip(&point.outputs[n..]) {
            jacobian[(row, i)] += weights[row] * slope;
        }
        (jacobian, Dense::from_fn(n, 1, |i, _| weights[i] * point.outputs[i]))
    }

    fn descend(&self, mut point: Point, relative: bool) -> Result<Point> {
        for _ in 0..200 {
            runtime::check_interrupt()?;
            if point.worst().1 <= 1e-13 {
                break;
            }
            let weights = if relative { point.weights.clone() } else { vec![1.0; point.values.len()] };
            match self.step(&point, &weights) {
                Some(next) => point = next,
                None => break,
            }
        }
        Ok(point)
    }

    /// A better point: by a Newton step, shortened if need be, or else by one of Levenberg and Marquardt. The second
    /// also serves where a unit root leaves a level free, and keeps that level near its guess.
    fn step(&self, point: &Point, weights: &[f64]) -> Option<Point> {
        let (n, squares) = (weights.len(), point.squares(weights));
        if !squares.is_finite() {
            return None;
        }
        let (jacobian, residuals) = self.system(point, weights);
        let attempt = |step: &Dense, share: f64| {
            let next = self.at((0..n).map(|i| point.values[i] - share * step[(i, 0)]).collect());
            (next.squares(weights) < squares * (1.0 - 1e-8)).then_some(next)
        };
        // Residuals are relative, so a huge step would seem to cure even a drift that has no steady state.
        let reach = 1e11 * point.values.iter().fold(1.0, |top, value| value.abs().max(top));
        let newton = jacobian.clone().solve(residuals.clone()).filter(|step| step.largest() < reach);
        // Far from the solution a whole step can cross to where the equations mean nothing.
        let shortened = |step: &Dense| {
            let stride = (0..n).map(|i| step[(i, 0)].abs() / point.values[i].abs().max(0.3)).fold(0.5, f64::max);
            (0..8).find_map(|halvings| attempt(step, 0.5f64.powi(1 + halvings) / stride))
        };
        let whole = |step: &Dense| attempt(step, 1.0).filter(|next| next.squares(weights) < 1e-4 * squares);
        newton.and_then(|step| whole(&step).or_else(|| shortened(&step))).or_else(|| {
            let (normal, gradient) = (jacobian.t().times(&jacobian), jacobian.t().times(&residuals));
            (-6..4).find_map(|power| attempt(&damped(&normal, 100f64.powi(power)).solve(gradient.clone())?, 1.0))
        })
    }
}

/// JᵀJ with its diagonal raised by this share.
fn damped(normal: &Dense, share: f64) -> Dense {
    let mut damped = normal.clone();
    (0..normal.rows).for_each(|i| damped[(i, i)] += share * normal[(i, i)].max(1e-8));
    damped
}
