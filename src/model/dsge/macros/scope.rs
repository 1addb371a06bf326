//! Macro variables and functions, and evaluation within a budget.

use std::collections::HashMap;
use std::rc::Rc;

use super::syntax::{Expression, Iteration};
use super::value::{self, Value};
use crate::error::{bail, ensure};
use crate::model::dsge::scanner::NESTING;
use crate::{Error, Result, runtime};

/// Lines, loop turns and values handled in expanding one file: a fraction of a second.
const BUDGET: usize = 20_000_000;

#[derive(Default)]
pub(super) struct Scope {
    pub(super) variables: HashMap<String, Value>,
    pub(super) functions: HashMap<String, Rc<(Vec<String>, Expression)>>,
    spent: usize,
    depth: usize,
}

impl Scope {
    pub(super) fn spend(&mut self, work: usize) -> Result<()> {
        self.spent += work;
        ensure!(self.spent <= BUDGET, "the macros take too many steps to expand; look for a runaway loop");
        runtime::check_interrupt()
    }

    pub(super) fn defines(&self, name: &str) -> bool {
        self.variables.contains_key(name) || self.functions.contains_key(name)
    }

    pub(super) fn evaluate(&mut self, expression: &Expression) -> Result<Value> {
        ensure!(self.depth < 2 * NESTING, "macro functions call each other more than {NESTING} deep");
        self.depth += 1;
        let value = self.compute(expression);
        self.depth -= 1;
        let value = value?;
        self.spend(4 + value.size())?;
        ensure!(value.depth() <= NESTING, "a macro array is nested more than {NESTING} deep");
        Ok(value)
    }

    fn each(&mut self, expressions: &[Expression]) -> Result<Vec<Value>> {
        expressions.iter().map(|expression| self.evaluate(expression)).collect()
    }

    fn compute(&mut self, expression: &Expression) -> Result<Value> {
        Ok(match expression {
            Expression::Number(value) => Value::Number(*value),
            Expression::Text(text) => Value::Text(text.clone()),
            Expression::Name(name) => match (self.variables.get(name), name.parse()) {
                (Some(value), _) => value.clone(),
                (None, Ok(truth)) => Value::Bool(truth),
                _ => return Err(unknown(name, &self.variables)),
            },
            Expression::Array(items) => Value::Array(self.each(items)?),
            Expression::Tuple(items) => Value::Tuple(self.each(items)?),
            Expression::Operation(operator @ ("&&" | "||"), operands) => {
                let first = self.evaluate(&operands[0])?.truth()?;
                Value::Bool(if first == (*operator == "||") { first } else { self.evaluate(&operands[1])?.truth()? })
            }
            Expression::Operation(operator, operands) => {
                let operands = self.each(operands)?;
                if let ("-" | "&" | "|", [a, b]) = (*operator, &operands[..]) {
                    self.spend(a.items().len() * b.items().len())?;
                }
                value::operate(operator, &operands)?
            }
            Expression::Call(name, arguments) => self.call(name, arguments)?,
            Expression::Comprehension(output, iteration) => {
                let mut outputs = Vec::new();
                for item in self.items(iteration)? {
                    if self.enter(iteration, item)? {
                        outputs.push(self.evaluate(output)?);
                    }
                }
                Value::Array(outputs)
            }
        })
    }

    fn call(&mut self, name: &str, arguments: &[Expression]) -> Result<Value> {
        if let ("defined", [Expression::Name(name)]) = (name, arguments) {
            return Ok(Value::Bool(self.defines(name)));
        }
        let arguments = self.each(arguments)?;
        let Some(function) = self.functions.get(name).cloned() else { return value::call(name, &arguments) };
        let (names, body) = &*function;
        ensure!(names.len() == arguments.len(), "the macro function `{name}` takes {} arguments", names.len());
        let bind = |(name, value): (&String, Value)| (name.clone(), self.variables.insert(name.clone(), value));
        let hidden: Vec<_> = names.iter().zip(arguments).map(bind).collect();
        let result = self.evaluate(body);
        for (name, value) in hidden.into_iter().rev() {
            match value {
                Some(value) => self.variables.insert(name, value),
                None => self.variables.remove(&name),
            };
        }
        result
    }

    /// What a loop runs over.
    pub(super) fn items(&mut self, iteration: &Iteration) -> Result<Vec<Value>> {
        match self.evaluate(&iteration.items)? {
            Value::Array(items) => Ok(items),
            other => bail!("a macro loop runs over an array, not {}", other.kind()),
        }
    }

    /// Gives the loop's names their values, and tells whether this turn is taken.
    pub(super) fn enter(&mut self, iteration: &Iteration, item: Value) -> Result<bool> {
        let names = &iteration.names;
        let values = if names.len() == 1 { vec![item] } else { item.items().to_vec() };
        ensure!(values.len() == names.len(), "the loop has {} names for {} values", names.len(), values.len());
        self.spend(8 + names.iter().map(String::len).sum::<usize>())?;
        self.variables.extend(names.iter().cloned().zip(values));
        iteration.condition.as_ref().map_or(Ok(true), |condition| self.evaluate(condition)?.truth())
    }
}

fn unknown(name: &str, variables: &HashMap<String, Value>) -> Error {
    let mut known: Vec<&String> = variables.keys().collect();
    known.sort();
    Error::unknown("macro variable", name, known)
}
