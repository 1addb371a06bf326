//! Expressions as one graph in which equal parts are stored once, with exact derivatives.
//!
//! A node's operands come before it, so nothing here recurses, however long an equation is.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::f64::consts::{FRAC_2_SQRT_PI, LN_10};

use crate::error::ensure;
use crate::numeric::normal;
use crate::{Result, runtime};

/// Nodes made or visited for one model.
const WORK: usize = 10_000_000;

/// A node's position in its graph.
pub(super) type Id = usize;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[rustfmt::skip]
pub(super) enum Unary {
    Negate, Exp, Ln, Log10, Sqrt, Cbrt, Abs, Sign,
    Sin, Cos, Tan, Asin, Acos, Atan, Sinh, Cosh, Tanh, Asinh, Acosh, Atanh,
    Erf, Erfc, NormalCdf, NormalPdf, NormalQuantile,
    /// `STEADY_STATE(x)`: equal to x in the steady state, and constant outside it.
    Steady,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[rustfmt::skip]
pub(super) enum Binary { Add, Subtract, Multiply, Divide, Power, Max, Min, Less, AtMost, Equal }

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Node {
    /// The bits of a float.
    Number(u64),
    Parameter(usize),
    /// Which one, and how many periods ahead.
    Variable(usize, i32),
    Shock(usize, i32),
    Unary(Unary, Id),
    Binary(Binary, Id, Id),
}

use self::Binary::*;
use self::Unary::*;

impl Unary {
    #[rustfmt::skip]
    pub(super) fn named(name: &str) -> Option<Self> {
        Some(match name {
            "exp" => Exp, "ln" | "log" => Ln, "log10" => Log10, "sqrt" => Sqrt, "cbrt" => Cbrt,
            "abs" => Abs, "sign" => Sign, "erf" => Erf, "erfc" => Erfc,
            "sin" => Sin, "cos" => Cos, "tan" => Tan, "asin" => Asin, "acos" => Acos, "atan" => Atan,
            "sinh" => Sinh, "cosh" => Cosh, "tanh" => Tanh, "asinh" => Asinh, "acosh" => Acosh, "atanh" => Atanh,
            "normcdf" => NormalCdf, "normpdf" => NormalPdf, "norminv" => NormalQuantile, "steady_state" => Steady,
            _ => return None,
        })
    }

    #[rustfmt::skip]
    pub(super) fn apply(self, x: f64) -> f64 {
        match self {
            Negate => -x, Exp => x.exp(), Ln => x.ln(), Log10 => x.log10(), Sqrt => x.sqrt(), Cbrt => x.cbrt(),
            Abs => x.abs(), Sign => if x == 0.0 { 0.0 } else { x.signum() }, Erf => libm::erf(x), Erfc => libm::erfc(x),
            Sin => x.sin(), Cos => x.cos(), Tan => x.tan(), Asin => x.asin(), Acos => x.acos(), Atan => x.atan(),
            Sinh => x.sinh(), Cosh => x.cosh(), Tanh => x.tanh(),
            Asinh => x.asinh(), Acosh => x.acosh(), Atanh => x.atanh(),
            NormalCdf => normal::cdf(x), NormalPdf => normal::pdf(x), Steady => x,
            NormalQuantile => if x > 0.0 && x < 1.0 { normal::quantile(x) } else { f64::NAN },
        }
    }
}

impl Binary {
    #[inline]
    pub(super) fn apply(self, a: f64, b: f64) -> f64 {
        match self {
            Add => a + b,
            Subtract => a - b,
            Multiply => a * b,
            Divide => a / b,
            Power => a.powf(b),
            _ if a.is_nan() || b.is_nan() => f64::NAN,
            Max => a.max(b),
            Min => a.min(b),
            Less => f64::from(a < b),
            AtMost => f64::from(a <= b),
            Equal => f64::from(a == b),
        }
    }
}

#[derive(Default)]
pub(super) struct Graph {
    nodes: Vec<Node>,
    /// Whether the node depends on a variable or a shock.
    varies: Vec<bool>,
    known: HashMap<Node, Id>,
    visited: usize,
}

impl Graph {
    pub(super) fn node(&self, id: Id) -> Node {
        self.nodes[id]
    }

    pub(super) fn add(&mut self, node: Node) -> Id {
        *self.known.entry(node).or_insert_with(|| {
            self.varies.push(match node {
                Node::Number(_) | Node::Parameter(_) => false,
                Node::Variable(..) | Node::Shock(..) => true,
                Node::Unary(_, a) => self.varies[a],
                Node::Binary(_, a, b) => self.varies[a] || self.varies[b],
            });
            self.nodes.push(node);
            self.nodes.len() - 1
        })
    }

    pub(super) fn number(&mut self, value: f64) -> Id {
        self.add(Node::Number(value.to_bits()))
    }

    pub(super) fn constant(&self, id: Id) -> Option<f64> {
        if let Node::Number(bits) = self.nodes[id] { Some(f64::from_bits(bits)) } else { None }
    }

    pub(super) fn unary(&mut self, function: Unary, a: Id) -> Id {
        match (function, self.nodes[a]) {
            (_, Node::Number(bits)) => self.number(function.apply(f64::from_bits(bits))),
            (Negate, Node::Unary(Negate, inner)) => inner,
            _ => self.add(Node::Unary(function, a)),
        }
    }

    pub(super) fn binary(&mut self, operator: Binary, a: Id, b: Id) -> Id {
        match (operator, self.constant(a), self.constant(b)) {
            (_, Some(a), Some(b)) => self.number(operator.apply(a, b)),
            (Add | Subtract, _, Some(0.0)) | (Multiply | Divide | Power, _, Some(1.0)) | (Multiply, Some(0.0), _) => a,
            (Add, Some(0.0), _) | (Multiply, Some(1.0), _) | (Multiply, _, Some(0.0)) => b,
            (Subtract, Some(0.0), _) | (Multiply, Some(-1.0), _) => self.unary(Negate, b),
            (Multiply, _, Some(-1.0)) => self.unary(Negate, a),
            _ => self.add(Node::Binary(operator, a, b)),
        }
    }

    /// Fails once the model has grown beyond reason, as a few `#` variables built on each other can make it.
    fn spend(&mut self, work: usize) -> Result<()> {
        self.visited += work;
        ensure!(self.visited + 5 * self.nodes.len() <= WORK, "the equations are too large");
        runtime::check_interrupt()
    }

    /// The nodes that the roots depend on, themselves included, operands first.
    pub(super) fn reachable(&self, roots: &[Id]) -> BTreeSet<Id> {
        let (mut found, mut pending) = (BTreeSet::new(), roots.to_vec());
        while let Some(id) = pending.pop() {
            match (found.insert(id), self.nodes[id]) {
                (true, Node::Unary(_, a)) => pending.push(a),
                (true, Node::Binary(_, a, b)) => pending.extend([a, b]),
                _ => {}
            }
        }
        found
    }

    /// The same expression, `periods` later.
    pub(super) fn shifted(&mut self, root: Id, periods: i32) -> Result<Id> {
        let mut moved = HashMap::new();
        for id in self.reachable(&[root]) {
            self.spend(1)?;
            let new = match self.nodes[id] {
                Node::Variable(i, lead) => self.add(Node::Variable(i, lead.saturating_add(periods))),
                Node::Shock(i, lead) => self.add(Node::Shock(i, lead.saturating_add(periods))),
                Node::Unary(function, a) => self.unary(function, moved[&a]),
                Node::Binary(operator, a, b) => self.binary(operator, moved[&a], moved[&b]),
                _ => id,
            };
            moved.insert(id, new);
        }
        Ok(moved[&root])
    }

    /// The derivative for each dated variable and shock in the expression, by one reverse sweep.
    /// `STEADY_STATE(x)` moves with x only if `steady` is set.
    pub(super) fn derivatives(&mut self, root: Id, steady: bool) -> Result<Vec<(Node, Id)>> {
        let (mut pending, mut found) = (BTreeMap::from([(root, self.number(1.0))]), Vec::new());
        while let Some((id, outer)) = pending.pop_last() {
            self.spend(1)?;
            let operands = match self.nodes[id] {
                _ if self.constant(outer) == Some(0.0) => continue,
                Node::Unary(Steady, _) if !steady => continue,
                Node::Number(_) | Node::Parameter(_) => continue,
                Node::Unary(_, a) => vec![a],
                Node::Binary(_, a, b) => vec![a, b],
                leaf => {
                    found.push((leaf, outer));
                    continue;
                }
            };
            for (position, operand) in operands.into_iter().enumerate() {
                if self.varies[operand] {
                    let inner = self.partial(id, position == 0);
                    let term = self.binary(Multiply, outer, inner);
                    let total = pending.get(&operand).map_or(term, |&earlier| self.binary(Add, earlier, term));
                    pending.insert(operand, total);
                }
            }
        }
        Ok(found)
    }

    /// The derivative of the node `f` with respect to its first or second operand.
    fn partial(&mut self, f: Id, first: bool) -> Id {
        let (zero, one) = (self.number(0.0), self.number(1.0));
        let (operator, a, b) = match self.nodes[f] {
            Node::Unary(function, x) => return self.slope(function, x, f),
            Node::Binary(operator, a, b) => (operator, a, b),
            _ => return zero,
        };
        match (operator, first) {
            (Add, _) | (Subtract, true) => one,
            (Subtract, false) => self.number(-1.0),
            (Multiply, true) => b,
            (Multiply, false) => a,
            (Divide, true) => self.binary(Divide, one, b),
            (Divide, false) => {
                let ratio = self.binary(Divide, f, b);
                self.unary(Negate, ratio)
            }
            (Power, true) => {
                let exponent = self.binary(Subtract, b, one);
                let lower = self.binary(Power, a, exponent);
                self.binary(Multiply, b, lower)
            }
            (Power, false) => {
                let log = self.unary(Ln, a);
                self.binary(Multiply, f, log)
            }
            // At a tie Dynare follows the second argument.
            (Max, true) => self.binary(Less, b, a),
            (Max, false) => self.binary(AtMost, a, b),
            (Min, true) => self.binary(Less, a, b),
            (Min, false) => self.binary(AtMost, b, a),
            (Less | AtMost | Equal, _) => zero,
        }
    }

    /// (a + b x²) to a power, the form of most inverse functions' derivatives.
    fn quadratic_power(&mut self, a: f64, b: f64, x: Id, power: f64) -> Id {
        let [a, b, power] = [a, b, power].map(|value| self.number(value));
        let square = self.binary(Multiply, x, x);
        let scaled = self.binary(Multiply, b, square);
        let base = self.binary(Add, a, scaled);
        self.binary(Power, base, power)
    }

    /// The derivative of `f`, which is `function` of `x`: a constant times or over an expression.
    fn slope(&mut self, function: Unary, x: Id, f: Id) -> Id {
        let (constant, operator, rest) = match function {
            Negate => return self.number(-1.0),
            Steady => return self.number(1.0),
            Sign => return self.number(0.0),
            Exp => return f,
            Abs => return self.unary(Sign, x),
            Sin => return self.unary(Cos, x),
            Sinh => return self.unary(Cosh, x),
            Cosh => return self.unary(Sinh, x),
            NormalCdf => return self.unary(NormalPdf, x),
            Tan => return self.quadratic_power(1.0, 1.0, f, 1.0),
            Tanh => return self.quadratic_power(1.0, -1.0, f, 1.0),
            Cbrt => return self.quadratic_power(0.0, 3.0, f, -1.0),
            Asin => return self.quadratic_power(1.0, -1.0, x, -0.5),
            Atan => return self.quadratic_power(1.0, 1.0, x, -1.0),
            Asinh => return self.quadratic_power(1.0, 1.0, x, -0.5),
            Acosh => return self.quadratic_power(-1.0, 1.0, x, -0.5),
            Atanh => return self.quadratic_power(1.0, -1.0, x, -1.0),
            Acos => (-1.0, Multiply, self.quadratic_power(1.0, -1.0, x, -0.5)),
            Ln => (1.0, Divide, x),
            Log10 => (1.0 / LN_10, Divide, x),
            Sqrt => (0.5, Divide, f),
            Cos => (-1.0, Multiply, self.unary(Sin, x)),
            NormalPdf => (-1.0, Multiply, self.binary(Multiply, x, f)),
            NormalQuantile => (1.0, Divide, self.unary(NormalPdf, f)),
            Erf | Erfc => {
                let exponent = self.quadratic_power(0.0, -1.0, x, 1.0);
                (if function == Erf { FRAC_2_SQRT_PI } else { -FRAC_2_SQRT_PI }, Multiply, self.unary(Exp, exponent))
            }
        };
        let constant = self.number(constant);
        self.binary(operator, constant, rest)
    }
}
