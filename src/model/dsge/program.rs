//! Expressions made quick to evaluate, and to differentiate at a point.

use super::graph::Binary::{self, *};
use super::graph::Unary::{self, *};
use super::graph::{Graph, Id, Node};

/// A number for each parameter and each variable: their values, or the derivatives for them.
pub(super) struct Inputs {
    pub(super) parameters: Vec<f64>,
    pub(super) variables: Vec<f64>,
}

impl Inputs {
    pub(super) fn zeros(&self) -> Self {
        Self { parameters: vec![0.0; self.parameters.len()], variables: vec![0.0; self.variables.len()] }
    }
}

/// Expressions compiled to a straight line of operations. Every date of a variable takes the same value.
#[derive(Debug)]
pub(super) struct Program {
    steps: Vec<Node>,
    outputs: Vec<usize>,
}

impl Program {
    pub(super) fn new(graph: &Graph, outputs: &[Id]) -> Self {
        let ids: Vec<Id> = graph.reachable(outputs).into_iter().collect();
        let slot = |id: Id| ids.partition_point(|&other| other < id);
        let step = |&id: &Id| match graph.node(id) {
            Node::Unary(function, a) => Node::Unary(function, slot(a)),
            Node::Binary(operator, a, b) => Node::Binary(operator, slot(a), slot(b)),
            leaf => leaf,
        };
        Self { steps: ids.iter().map(step).collect(), outputs: outputs.iter().map(|&id| slot(id)).collect() }
    }

    pub(super) fn reads(&self, parameter: usize) -> bool {
        self.steps.contains(&Node::Parameter(parameter))
    }

    pub(super) fn run(&self, parameters: &[f64], variables: &[f64], shocks: &[f64]) -> Vec<f64> {
        let values = self.values(parameters, variables, shocks);
        self.outputs.iter().map(|&slot| values[slot]).collect()
    }

    /// Of every step.
    fn values(&self, parameters: &[f64], variables: &[f64], shocks: &[f64]) -> Vec<f64> {
        let mut values = vec![0.0; self.steps.len()];
        for (slot, step) in self.steps.iter().enumerate() {
            values[slot] = match *step {
                Node::Number(bits) => f64::from_bits(bits),
                Node::Parameter(i) => parameters[i],
                Node::Variable(i, _) => variables[i],
                Node::Shock(i, _) => shocks[i],
                Node::Unary(function, a) => function.apply(values[a]),
                Node::Binary(operator, a, b) => operator.apply(values[a], values[b]),
            };
        }
        values
    }

    /// Adds to `sums` the derivatives of the first outputs, each times its weight, by one sweep back through the steps.
    pub(super) fn pull(&self, at: &Inputs, shocks: &[f64], weights: &[f64], sums: &mut Inputs) {
        let (values, mut pulls) = (self.values(&at.parameters, &at.variables, shocks), vec![0.0; self.steps.len()]);
        self.outputs.iter().zip(weights).for_each(|(&slot, weight)| pulls[slot] += weight);
        for (slot, step) in self.steps.iter().enumerate().rev() {
            let pull = pulls[slot];
            match *step {
                _ if pull == 0.0 => {}
                Node::Number(_) | Node::Shock(..) => {}
                Node::Parameter(i) => sums.parameters[i] += pull,
                Node::Variable(i, _) => sums.variables[i] += pull,
                Node::Unary(function, a) => pulls[a] += pull * slope(function, values[a], values[slot]),
                Node::Binary(operator, a, b) => {
                    let (first, second) = partials(operator, values[a], values[b], values[slot]);
                    pulls[a] += pull * first;
                    pulls[b] += pull * second;
                }
            }
        }
    }
}

/// The derivative of a function that is `f` at `x`. The rarer ones take a difference.
fn slope(function: Unary, x: f64, f: f64) -> f64 {
    let step = 1e-5 * if x == 0.0 { 1.0 } else { x.abs() };
    match function {
        Negate => -1.0,
        Steady => 1.0,
        Sign => 0.0,
        Exp => f,
        Ln => 1.0 / x,
        _ => (function.apply(x + step) - function.apply(x - step)) / (2.0 * step),
    }
}

/// The derivatives for both operands of an operation that gives `f`.
fn partials(operator: Binary, a: f64, b: f64, f: f64) -> (f64, f64) {
    match operator {
        Add => (1.0, 1.0),
        Subtract => (1.0, -1.0),
        Multiply => (b, a),
        Divide => (1.0 / b, -f / b),
        Power if a == 0.0 => (if b == 0.0 { 0.0 } else { b * a.powf(b - 1.0) }, 0.0),
        Power => (b * f / a, f * a.abs().ln()),
        Max | Min => (f64::from(f != b), f64::from(f == b)),
        Less | AtMost | Equal => (0.0, 0.0),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_derivative_matches_a_difference_quotient() {
        let mut graph = Graph::default();
        let x = graph.add(Node::Variable(0, 0));
        let other = graph.unary(Exp, x);
        let names = "exp ln log10 sqrt cbrt abs sin cos tan asin acos atan sinh cosh tanh asinh atanh erf erfc \
                     normcdf normpdf norminv steady_state";
        let mut roots: Vec<Id> = names.split(' ').map(|name| graph.unary(Unary::named(name).unwrap(), x)).collect();
        roots.push(graph.unary(Acosh, other));
        for operator in [Add, Subtract, Multiply, Divide, Power, Max, Min] {
            roots.extend([graph.binary(operator, x, other), graph.binary(operator, other, x)]);
        }
        for root in roots {
            let derivative = graph.derivatives(root, true).unwrap()[0].1;
            let program = Program::new(&graph, &[root, derivative]);
            let at = |x: f64| program.run(&[], &[x], &[]);
            let quotient = (at(0.300_001)[0] - at(0.299_999)[0]) / 2e-6;
            let point = Inputs { parameters: Vec::new(), variables: vec![0.3] };
            let mut sums = point.zeros();
            program.pull(&point, &[], &[1.0], &mut sums);
            for found in [at(0.3)[1], sums.variables[0]] {
                assert!((found - quotient).abs() < 1e-8, "{:?}", graph.node(root));
            }
        }
    }
}
