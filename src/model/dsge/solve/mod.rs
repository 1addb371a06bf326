//! A model compiled once, and its first-order solution at any parameter values.

mod doubling;
mod moments;
mod roots;
mod solution;
mod steady;

use std::collections::HashMap;

pub(super) use self::steady::steady_state_so_far;
use super::calibration::{Calibration, Noise};
use super::file::{Declarations, ModelFile, SIZE, Symbol};
use super::graph::{Id, Node};
use super::program::{Inputs, Program};
use crate::error::{Context, bail, ensure};
use crate::numeric::kernels::dense::Dense;
use crate::{Error, Result};

/// Which matrix of A y(+1) + B y + C y(-1) + D e = 0 a derivative belongs to, and its column there.
#[derive(Clone, Copy, Debug)]
pub(super) enum Column {
    /// A position in `forward`.
    Lead(usize),
    Now(usize),
    /// A position in `states`.
    Lag(usize),
    Shock(usize),
}

/// The equations with at most one lead and one lag. Hidden variables, after the declared ones, carry the rest.
#[derive(Debug)]
pub(super) struct Equations {
    pub(super) declared: Declarations,
    pub(super) size: usize,
    /// The variables that appear with a lag, and with a lead.
    pub(super) states: Vec<usize>,
    pub(super) forward: Vec<usize>,
    /// The equation and column of each output of `slopes`.
    pub(super) terms: Vec<(usize, Column)>,
    slopes: Program,
    labels: Vec<String>,
    statics: steady::Statics,
}

/// The model around its steady state.
pub(super) struct Linearised {
    /// Of the declared variables.
    pub(super) steady: Vec<f64>,
    /// One for each of `terms`.
    pub(super) slopes: Vec<f64>,
    /// The parameters as `steady_state_model` leaves them, and the steady state in levels.
    at: Inputs,
}

pub(super) struct Solution {
    pub(super) around: Linearised,
    /// Each variable's deviation from the steady state, as a row of coefficients on last period's states and then on
    /// this period's shocks.
    pub(super) rule: Dense,
}

/// Rewrites long leads and lags, and lagged shocks, as chains of hidden variables.
struct Chains {
    size: usize,
    /// The hidden variable that equals a dated variable or shock.
    hidden: HashMap<Node, usize>,
    /// Equation, variable or shock within one period of now, and derivative.
    terms: Vec<(usize, Node, Id)>,
    signs: [Id; 2],
}

impl Chains {
    fn shorten(&mut self, dated: Node) -> Result<Node> {
        let (mut link, steps, direction) = match dated {
            Node::Variable(i, lead) if lead.abs() > 1 => {
                (Node::Variable(i, lead.signum()), lead.unsigned_abs() - 1, lead.signum())
            }
            Node::Shock(i, lead) if lead < 0 => (Node::Shock(i, 0), lead.unsigned_abs(), -1),
            _ => return Ok(dated),
        };
        for _ in 0..steps {
            let variable = *self.hidden.entry(link).or_insert_with(|| {
                self.terms.push((self.size, Node::Variable(self.size, 0), self.signs[0]));
                self.terms.push((self.size, link, self.signs[1]));
                self.size += 1;
                self.size - 1
            });
            ensure!(self.size <= SIZE, "with its leads and lags the model has more than {SIZE} variables");
            link = Node::Variable(variable, direction);
        }
        Ok(link)
    }
}

impl Equations {
    pub(super) fn new(file: ModelFile) -> Result<Self> {
        let path = file.declared.path.clone();
        let model = Self::compile(file).context(|| path)?;
        let Declarations { calibration, unassigned, .. } = &model.declared;
        let missing = unassigned.iter().filter(|(i, _)| calibration.parameters[**i].is_nan() && model.reads(**i));
        match missing.min_by_key(|(i, _)| **i) {
            Some((_, cause)) => Err(cause.clone()),
            None => Ok(model),
        }
    }

    fn compile(ModelFile { declared, mut graph, dynamic, steady }: ModelFile) -> Result<Self> {
        let signs = [1.0, -1.0].map(|sign| graph.number(sign));
        let mut chains = Chains { size: dynamic.len(), hidden: HashMap::new(), terms: Vec::new(), signs };
        let mut unused = vec![true; dynamic.len()];
        for (row, equation) in dynamic.iter().enumerate() {
            for (dated, slope) in graph.derivatives(equation.residual, false)? {
                let dated = match dated {
                    // A future shock is expected to be zero.
                    Node::Shock(_, 1..) => continue,
                    Node::Variable(i, lead) => {
                        unused[i] = false;
                        Node::Variable(i, lead - i32::from(declared.predetermined.contains(&i)))
                    }
                    shock => shock,
                };
                let dated = chains.shorten(dated)?;
                chains.terms.push((row, dated, slope));
            }
        }
        if let Some(i) = unused.iter().position(|&unused| unused) {
            bail!("the variable `{}` is in no equation", declared.variables[i]);
        }
        let dated = |date: i32| {
            let mut present = vec![false; chains.size];
            for term in &chains.terms {
                if let Node::Variable(i, lead) = term.1 {
                    present[i] |= lead == date;
                }
            }
            (0..chains.size).filter(|&i| present[i]).collect::<Vec<_>>()
        };
        let (states, forward) = (dated(-1), dated(1));
        let column = |node: Node| match node {
            Node::Variable(i, 1) => Some(Column::Lead(forward.binary_search(&i).ok()?)),
            Node::Variable(i, -1) => Some(Column::Lag(states.binary_search(&i).ok()?)),
            Node::Variable(i, _) => Some(Column::Now(i)),
            Node::Shock(i, _) => Some(Column::Shock(i)),
            _ => None,
        };
        let (terms, slopes): (Vec<_>, Vec<_>) =
            chains.terms.iter().filter_map(|&(row, node, slope)| Some(((row, column(node)?), slope))).unzip();
        Ok(Self {
            statics: steady::Statics::new(&mut graph, &steady)?,
            slopes: Program::new(&graph, &slopes),
            labels: dynamic.into_iter().map(|equation| equation.label).collect(),
            size: chains.size,
            declared,
            states,
            forward,
            terms,
        })
    }

    pub(super) fn shocks(&self) -> Vec<Noise> {
        (0..self.declared.shocks.len()).map(Noise::Shock).collect()
    }

    /// Roots up to this modulus count as stable. By default unit roots pass.
    fn stable(&self) -> f64 {
        self.declared.stable.unwrap_or(1.0 + 1e-6)
    }

    /// The slope of each observed series; none without `observation_trends`.
    pub(super) fn trends(&self, calibration: &Calibration) -> Vec<f64> {
        let Declarations { trends: Some(trends), closed_form, initial, exogenous, .. } = &self.declared else {
            return Vec::new();
        };
        let (mut parameters, mut levels) = (calibration.parameters.clone(), initial.clone());
        closed_form.iter().for_each(|form| form.apply(&mut parameters, &mut levels, exogenous));
        trends.run(&parameters, &levels, exogenous)
    }

    /// Whether `steady_state_model` overwrites this parameter without reading it.
    pub(super) fn derives(&self, parameter: usize) -> bool {
        let closed_form = self.declared.closed_form.as_ref();
        closed_form
            .is_some_and(|form| form.targets.contains(&Symbol::Parameter(parameter)) && !form.program.reads(parameter))
    }

    /// Whether the solution depends on the value given to this parameter.
    pub(super) fn reads(&self, parameter: usize) -> bool {
        let closed_form = self.declared.closed_form.as_ref().map(|form| &form.program);
        let mut programs =
            [&self.slopes, &self.statics.program].into_iter().chain(closed_form).chain(&self.declared.trends);
        !self.derives(parameter) && programs.any(|program| program.reads(parameter))
    }

    /// Where a NaN has turned up, a parameter with no value is the likeliest cause.
    fn blame(&self, parameters: &[f64], otherwise: Error) -> Error {
        match (0..parameters.len()).find(|&i| parameters[i].is_nan() && self.reads(i)) {
            Some(i) => Error::new(format!("the parameter `{}` has no value", self.declared.parameters[i])),
            None => otherwise,
        }
    }

    /// The steady state, searched for from `near` if that is given, and the derivatives there.
    pub(super) fn linearise(&self, given: &[f64], near: Option<&[f64]>) -> Result<Linearised> {
        let at = self.steady_state(given, near).map_err(|error| self.blame(given, error))?;
        let mut steady = at.variables.clone();
        let mut slopes = self.slopes.run(&at.parameters, &steady, &self.declared.exogenous);
        if let Some(term) = slopes.iter().position(|slope| !slope.is_finite()) {
            let label = &self.labels[self.terms[term].0];
            return Err(self.blame(given, Error::new(format!("{label} has no finite derivative at the steady state"))));
        }
        if self.declared.in_logs {
            let is_logged = |&i: &usize| self.is_logged(i);
            if let Some(i) = (0..steady.len()).filter(is_logged).find(|&i| steady[i] <= 0.0) {
                bail!(
                    "`loglinear` needs a positive steady state, but `{}` is {}",
                    self.declared.variables[i],
                    steady[i]
                );
            }
            for (slope, (_, column)) in slopes.iter_mut().zip(&self.terms) {
                *slope *= self.variable(*column).filter(is_logged).map_or(1.0, |i| steady[i]);
            }
            (0..steady.len()).filter(is_logged).for_each(|i| steady[i] = steady[i].ln());
        }
        Ok(Linearised { steady, slopes, at })
    }

    /// From derivatives for a linearisation's steady state and slopes, and for the trends, to those for the parameters.
    pub(super) fn pull(
        &self,
        given: &[f64],
        around: &Linearised,
        steady: &[f64],
        slopes: &[f64],
        trends: &[f64],
    ) -> Option<Vec<f64>> {
        let (levels, mut sums, mut weights) = (&around.at.variables, around.at.zeros(), slopes.to_vec());
        sums.variables.copy_from_slice(steady);
        for (term, (_, column)) in self.terms.iter().enumerate() {
            if let Some(i) = self.variable(*column).filter(|&i| self.is_logged(i)) {
                sums.variables[i] += slopes[term] * around.slopes[term];
                weights[term] *= levels[i];
            }
        }
        (0..levels.len()).filter(|&i| self.is_logged(i)).for_each(|i| sums.variables[i] /= levels[i]);
        self.slopes.pull(&around.at, &self.declared.exogenous, &weights, &mut sums);
        if let Some(program) = &self.declared.trends {
            program.pull(&around.at, &self.declared.exogenous, trends, &mut sums);
        }
        self.pull_steady_state(given, &around.at, sums)
    }

    fn is_logged(&self, variable: usize) -> bool {
        self.declared.in_logs && variable < self.declared.variables.len() && !self.declared.is_hidden(variable)
    }

    fn variable(&self, column: Column) -> Option<usize> {
        match column {
            Column::Lead(j) => Some(self.forward[j]),
            Column::Now(i) => Some(i),
            Column::Lag(j) => Some(self.states[j]),
            Column::Shock(_) => None,
        }
    }

    /// For each equation, the factor that makes its largest derivative for a variable one.
    pub(super) fn row_factors(&self, slopes: &[f64]) -> Vec<f64> {
        let mut sizes = vec![0.0; self.size];
        for (&(row, column), slope) in self.terms.iter().zip(slopes) {
            if !matches!(column, Column::Shock(_)) && slope.abs() > sizes[row] {
                sizes[row] = slope.abs();
            }
        }
        sizes.into_iter().map(|size| if size > 0.0 { 1.0 / size } else { 1.0 }).collect()
    }
}
