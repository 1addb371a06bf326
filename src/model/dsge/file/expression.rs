//! Expressions in a model file.

use super::settings::among;
use super::{Equation, Reader, SIZE, Symbol};
use crate::error::{bail, ensure};
use crate::model::dsge::graph::{Binary, Id, Node, Unary};
use crate::model::dsge::scanner::{NESTING, Token};
use crate::{Error, Result};

/// Where an expression stands, which decides what its names mean.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Setting {
    Model,
    SteadyState,
    /// In any other of Dynare's statements: it is evaluated at once.
    Value,
    /// Likewise in one of MATLAB's, which knows its own variables and not the model's.
    Matlab,
}

/// Binary operators, loosest first. Signs bind tighter than these, and `^` tighter still.
const LEVELS: [&[&str]; 8] =
    [&["||"], &["&&"], &["|"], &["&"], &["==", "!=", "~="], &["<", ">", "<=", ">="], &["+", "-"], &["*", "/"]];

/// As in MATLAB, a quotient within rounding of a whole number leaves nothing.
fn modulo(x: f64, y: f64) -> f64 {
    match x / y {
        _ if y == 0.0 => x,
        times if y.fract() != 0.0 && (times - times.round()).abs() <= f64::EPSILON * times.abs() => 0.0,
        times => x - times.floor() * y,
    }
}

impl Reader<'_> {
    pub(super) fn expression(&mut self, setting: Setting) -> Result<Id> {
        self.operations(setting, 0, 0)
    }

    pub(super) fn value(&mut self) -> Result<f64> {
        self.constant(Setting::Value)
    }

    pub(super) fn constant(&mut self, setting: Setting) -> Result<f64> {
        let id = self.expression(setting)?;
        Ok(self.file.graph.constant(id).unwrap_or(f64::NAN))
    }

    fn operations(&mut self, setting: Setting, loosest: usize, depth: usize) -> Result<Id> {
        let mut left = self.signed(setting, depth + 1, true)?;
        // Only MATLAB has the four logical operators.
        let loosest = if setting == Setting::Matlab { loosest } else { loosest.max(4) };
        loop {
            let find = |level: usize| Some((level, *LEVELS[level].iter().find(|symbol| self.scanner.at(symbol))?));
            let Some((level, symbol)) = (loosest..LEVELS.len()).find_map(find) else { return Ok(left) };
            self.scanner.advance();
            let right = self.operations(setting, level + 1, depth)?;
            let graph = &mut self.file.graph;
            left = match symbol {
                "+" => graph.sum(Binary::Add, left, right)?,
                "-" => graph.sum(Binary::Subtract, left, right)?,
                "||" | "|" | "&&" | "&" => {
                    let zero = graph.number(0.0);
                    let [left, right] = [left, right].map(|side| graph.binary(Binary::Equal, side, zero));
                    let fails =
                        graph.binary(if symbol.starts_with('|') { Binary::Min } else { Binary::Max }, left, right);
                    graph.binary(Binary::Equal, fails, zero)
                }
                "*" => graph.binary(Binary::Multiply, left, right),
                "/" => graph.binary(Binary::Divide, left, right),
                "<" => graph.binary(Binary::Less, left, right),
                ">" => graph.binary(Binary::Less, right, left),
                "<=" => graph.binary(Binary::AtMost, left, right),
                ">=" => graph.binary(Binary::AtMost, right, left),
                "==" => graph.binary(Binary::Equal, left, right),
                _ => {
                    let (one, equal) = (graph.number(1.0), graph.binary(Binary::Equal, left, right));
                    graph.binary(Binary::Subtract, one, equal)
                }
            };
        }
    }

    /// An operand with its signs and, unless it is itself an exponent, its power.
    fn signed(&mut self, setting: Setting, depth: usize, may_raise: bool) -> Result<Id> {
        ensure!(depth <= NESTING, "an expression is nested more than {NESTING} deep");
        if self.scanner.take("+") {
            return self.signed(setting, depth + 1, may_raise);
        }
        if self.scanner.take("-") {
            let operand = self.signed(setting, depth + 1, may_raise)?;
            return Ok(self.file.graph.unary(Unary::Negate, operand));
        }
        if setting == Setting::Matlab && (self.scanner.take("~") || self.scanner.take("!")) {
            let (operand, zero) = (self.signed(setting, depth + 1, may_raise)?, self.file.graph.number(0.0));
            return Ok(self.file.graph.binary(Binary::Equal, operand, zero));
        }
        let base = match self.scanner.advance() {
            Token::Number(value) => self.file.graph.number(value),
            Token::Name(name) => self.named(name, setting, depth)?,
            Token::Symbol("(") => {
                let inner = self.operations(setting, 0, depth)?;
                self.scanner.expect(")")?;
                inner
            }
            other => bail!("expected a number, a name or `(`, found {other}"),
        };
        if !self.scanner.take("^") {
            return Ok(base);
        }
        ensure!(may_raise, "`a^b^c` is ambiguous; write `(a^b)^c` or `a^(b^c)`");
        let exponent = self.signed(setting, depth + 1, false)?;
        Ok(self.file.graph.binary(Binary::Power, base, exponent))
    }

    fn named(&mut self, name: &str, setting: Setting, depth: usize) -> Result<Id> {
        let symbol = self.file.declared.symbols.get(name).copied();
        let defined = match setting {
            Setting::Model => self.locals.get(name).copied(),
            Setting::SteadyState => self.assigned.get(name).copied(),
            Setting::Value => None,
            Setting::Matlab => return self.undeclared(name, setting, depth),
        };
        if symbol.is_none() && defined.is_none() {
            return self.undeclared(name, setting, depth);
        }
        let lead = if self.scanner.at("(") {
            ensure!(setting == Setting::Model, "`{name}` can have a lead or lag only in the `model` block");
            self.lead(depth)?
        } else {
            0
        };
        if let (Some(Symbol::Variable(i)), Setting::Value) = (symbol, setting) {
            let level = self.level(i)?;
            return Ok(self.file.graph.number(level));
        }
        let (declared, graph) = (&self.file.declared, &mut self.file.graph);
        Ok(match (defined, symbol, setting) {
            (Some(id), ..) if lead == 0 => id,
            (Some(id), ..) => graph.shifted(id, lead)?,
            (_, Some(Symbol::Parameter(i)), Setting::Value) => {
                let value = declared.calibration.parameters[i];
                if let Some(cause) = declared.unassigned.get(&i).filter(|_| value.is_nan()) {
                    bail!("`{name}` has no value ({})", cause.to_string().chars().take(300).collect::<String>());
                }
                ensure!(!value.is_nan(), "the parameter `{name}` is used before it has a value");
                graph.number(value)
            }
            (_, Some(Symbol::Shock(i)), Setting::Value) => graph.number(declared.exogenous[i]),
            (_, Some(Symbol::Parameter(i)), _) => graph.add(Node::Parameter(i)),
            (_, Some(Symbol::Shock(i)), _) => graph.add(Node::Shock(i, lead)),
            (_, Some(Symbol::Variable(i)), Setting::Model) => graph.add(Node::Variable(i, lead)),
            _ if self.source.text.contains("ramsey_") => {
                bail!("`{name}` is a Ramsey instrument, which is not supported")
            }
            _ => bail!("`{name}` is used in `steady_state_model` before it is assigned"),
        })
    }

    /// `(+1)` or `(-2)`.
    fn lead(&mut self, depth: usize) -> Result<i32> {
        self.scanner.expect("(")?;
        let id = self.operations(Setting::Model, 0, depth)?;
        self.scanner.expect(")")?;
        match self.file.graph.constant(id) {
            Some(lead) if lead.fract() == 0.0 && lead.abs() <= SIZE as f64 => Ok(lead as i32),
            _ => bail!("a lead or lag must be a whole number up to {SIZE}; is a `*` missing before the bracket?"),
        }
    }

    fn undeclared(&mut self, name: &str, setting: Setting, depth: usize) -> Result<Id> {
        let lower = name.to_lowercase();
        let is_value = matches!(setting, Setting::Value | Setting::Matlab);
        if is_value && let Some(value) = self.in_workspace(name, setting, depth)? {
            return Ok(self.file.graph.number(value));
        }
        if lower == "expectation" && setting == Setting::Model {
            return self.expectation(depth);
        }
        if self.scanner.take("(") {
            return self.call(name, setting, depth);
        }
        // These are common names for an elasticity and for inflation.
        if is_value && matches!(name, "pi" | "eps") {
            self.matlab.ensure_unset(name)?;
        }
        let constant = match &*lower {
            "inf" => f64::INFINITY,
            "nan" => f64::NAN,
            "pi" if setting != Setting::Model => std::f64::consts::PI,
            "eps" if is_value => f64::EPSILON,
            "true" | "false" if is_value => f64::from(lower == "true"),
            _ => {
                if is_value {
                    self.matlab.ensure_unset(name)?;
                }
                return match self.file.declared.symbols.get(name) {
                    Some(Symbol::Parameter(_)) => self.named(name, Setting::Value, depth),
                    Some(_) => bail!("`{name}` belongs to the model, and has no value in a MATLAB statement"),
                    None => Err(self.unknown(name, "variable or parameter")),
                };
            }
        };
        Ok(self.file.graph.number(constant))
    }

    /// A MATLAB variable's number, with any fields and indices that follow its name; or a `length`.
    fn in_workspace(&mut self, name: &str, setting: Setting, depth: usize) -> Result<Option<f64>> {
        let (mut name, mut ahead) = (name.to_owned(), self.scanner.clone());
        if matches!(&*name, "length" | "numel") && ahead.take("(") {
            let Some(array) = self.matlab.get(ahead.name()?)?.filter(|array| array.is_vector()) else {
                return Ok(None);
            };
            self.scanner = ahead;
            return self.scanner.expect(")").map(|()| Some(array.values.len() as f64));
        }
        while ahead.take(".")
            && let Token::Name(field) = ahead.advance()
        {
            (name, self.scanner) = (format!("{name}.{field}"), ahead.clone());
        }
        let mut indices = Vec::new();
        if self.matlab.get(&name)?.is_some() && self.scanner.take("(") {
            while indices.is_empty() || self.scanner.take(",") {
                if let Some(array) = self.matlab.get(&name)?.filter(|_| self.scanner.take("end")) {
                    let last = if self.scanner.at(",") { array.rows } else { array.columns() };
                    let is_only = indices.is_empty() && !self.scanner.at(",");
                    indices.push(if is_only { array.values.len() } else { last } as f64);
                    continue;
                }
                let index = self.operations(setting, 0, depth)?;
                indices.push(self.file.graph.constant(index).unwrap_or(f64::NAN));
            }
            self.scanner.expect(")")?;
        }
        let Some(array) = self.matlab.get(&name)? else { return Ok(None) };
        match if indices.is_empty() { (array.values.len() == 1).then_some(0) } else { array.place(&indices) } {
            Some(place) => Ok(Some(array.values[place])),
            None => bail!("`{name}` is {} by {}, so that is not one of its numbers", array.rows, array.columns()),
        }
    }

    fn unknown(&self, name: &str, kind: &str) -> Error {
        let declared = &self.file.declared;
        Error::unknown(kind, name, declared.variables.iter().chain(&declared.shocks).chain(&declared.parameters))
    }

    fn call(&mut self, name: &str, setting: Setting, depth: usize) -> Result<Id> {
        let lower = name.to_lowercase();
        let function = Unary::named(&lower).filter(|function| *function != Unary::Steady || setting == Setting::Model);
        let rounds = matches!(setting, Setting::Value | Setting::Matlab) && among("ceil fix floor mod round", name);
        if function.is_none() && !rounds && !matches!(&*lower, "min" | "max" | "diff") {
            ensure!(setting == Setting::Model, "`{name}` is not a function that can be computed without MATLAB");
            return Err(self.unknown(name, "variable or supported function"));
        }
        let mut arguments = vec![self.operations(setting, 0, depth)?];
        while self.scanner.take(",") {
            arguments.push(self.operations(setting, 0, depth)?);
        }
        self.scanner.expect(")")?;
        let graph = &mut self.file.graph;
        let known = |id: Id| graph.constant(id).unwrap_or(f64::NAN);
        Ok(match (&*lower, function, &arguments[..]) {
            ("ceil", _, &[x]) => graph.number(known(x).ceil()),
            ("fix", _, &[x]) => graph.number(known(x).trunc()),
            ("floor", _, &[x]) => graph.number(known(x).floor()),
            ("round", _, &[x]) => graph.number(known(x).round()),
            ("mod", _, &[x, y]) => graph.number(modulo(known(x), known(y))),
            (_, Some(function), &[x]) => graph.unary(function, x),
            ("min", _, &[a, b]) => graph.binary(Binary::Min, a, b),
            ("max", _, &[a, b]) => graph.binary(Binary::Max, a, b),
            ("diff", _, &[x]) if setting == Setting::Model => {
                let before = graph.shifted(x, -1)?;
                graph.sum(Binary::Subtract, x, before)?
            }
            ("norminv", Some(function), &[p, mean, sd]) => {
                let z = graph.unary(function, p);
                let gap = graph.binary(Binary::Multiply, sd, z);
                graph.binary(Binary::Add, mean, gap)
            }
            ("normcdf" | "normpdf", Some(function), &[x, mean, sd]) => {
                let gap = graph.binary(Binary::Subtract, x, mean);
                let z = graph.binary(Binary::Divide, gap, sd);
                let standard = graph.unary(function, z);
                if function == Unary::NormalPdf { graph.binary(Binary::Divide, standard, sd) } else { standard }
            }
            _ => bail!("`{name}` cannot take {} arguments here", arguments.len()),
        })
    }

    /// `EXPECTATION(-k)(x)` is x's steady state plus z(-k), for a hidden variable z that is x(+k) less that steady state.
    fn expectation(&mut self, depth: usize) -> Result<Id> {
        let lead = self.lead(depth)?;
        ensure!(lead <= 0, "`EXPECTATION` needs a past date, such as `EXPECTATION(-1)`");
        self.scanner.expect("(")?;
        let inner = self.operations(Setting::Model, 0, depth)?;
        self.scanner.expect(")")?;
        let index = self.file.declared.variables.len();
        self.declare(&format!("EXPECTATION {index}"), "var")?;
        let graph = &mut self.file.graph;
        let [now, then] = [0, lead].map(|lead| graph.add(Node::Variable(index, lead)));
        let (ahead, steady) = (graph.shifted(inner, -lead)?, graph.unary(Unary::Steady, inner));
        let deviation = graph.binary(Binary::Subtract, ahead, steady);
        let label = format!("the expectation on line {}", self.source.place(self.scanner.last_offset()).line);
        self.file
            .dynamic
            .push(Equation { residual: graph.binary(Binary::Subtract, now, deviation), label: label.clone() });
        self.file.steady.push(Equation { residual: now, label });
        Ok(graph.binary(Binary::Add, steady, then))
    }
}
