//! Values of the macro language and the operations on them.

use std::fmt::{self, Display};

use crate::Result;
use crate::error::{bail, ensure};
use crate::model::dsge::graph::Unary;

/// Elements in one array.
const LENGTH: usize = 100_000;

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Value {
    Bool(bool),
    Number(f64),
    Text(String),
    Array(Vec<Value>),
    Tuple(Vec<Value>),
}

use Value::{Array, Bool, Number, Text, Tuple};

impl Value {
    pub(super) fn number(&self) -> Result<f64> {
        match self {
            Number(value) => Ok(*value),
            Bool(value) => Ok(f64::from(*value)),
            other => bail!("expected a number, found {}", other.kind()),
        }
    }

    pub(super) fn truth(&self) -> Result<bool> {
        Ok(self.number()? != 0.0)
    }

    pub(super) fn kind(&self) -> &'static str {
        match self {
            Bool(_) => "a boolean",
            Number(_) => "a number",
            Text(_) => "a string",
            Array(_) => "an array",
            Tuple(_) => "a tuple",
        }
    }

    pub(super) fn items(&self) -> &[Self] {
        match self {
            Array(items) | Tuple(items) => items,
            single => std::slice::from_ref(single),
        }
    }

    /// Roughly the work of copying it.
    pub(super) fn size(&self) -> usize {
        match self {
            Text(text) => 1 + text.len(),
            Array(items) | Tuple(items) => 1 + items.iter().map(Self::size).sum::<usize>(),
            _ => 1,
        }
    }

    pub(super) fn depth(&self) -> usize {
        match self {
            Array(items) | Tuple(items) => 1 + items.iter().map(Self::depth).max().unwrap_or(0),
            _ => 0,
        }
    }
}

impl Display for Value {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let joined = || self.items().iter().map(Self::to_string).collect::<Vec<_>>().join(", ");
        match self {
            Bool(value) => write!(out, "{value}"),
            // Fifteen digits, so that 0.1 * 30 can stand in a name or a lag.
            Number(value) => write!(out, "{}", format!("{value:.14e}").parse().unwrap_or(*value)),
            Text(text) => write!(out, "{text}"),
            Array(_) => write!(out, "[{}]", joined()),
            Tuple(_) => write!(out, "({})", joined()),
        }
    }
}

pub(super) fn operate(operator: &str, operands: &[Value]) -> Result<Value> {
    if let [left @ Array(_), right @ Array(_)] = operands {
        let linear = matches!(operator, "+" | "==" | "!=" | "[");
        ensure!(linear || left.size() * right.size() <= 20 * LENGTH, "the arrays are too large for `{operator}`");
    }
    let kept = |items: &[Value], others: &[Value], present: bool| -> Vec<Value> {
        items.iter().filter(|item| others.contains(item) == present).cloned().collect()
    };
    Ok(match (operator, operands) {
        ("!", [value]) => Bool(!value.truth()?),
        ("-", [value]) => Number(-value.number()?),
        ("+", [value]) => Number(value.number()?),
        (":", [from, to]) => range(from.number()?, 1.0, to.number()?)?,
        (":", [from, step, to]) => range(from.number()?, step.number()?, to.number()?)?,
        ("in", [item, Array(items) | Tuple(items)]) => Bool(items.contains(item)),
        ("[", [value, index]) => element(value, index)?,
        ("+", [Text(a), Text(b)]) => Text(format!("{a}{b}")),
        ("+", [Array(a), Array(b)]) => Array([&a[..], b].concat()),
        ("-", [Array(a), Array(b)]) => Array(kept(a, b, false)),
        ("&", [Array(a), Array(b)]) => Array(kept(a, b, true)),
        ("|", [Array(a), Array(b)]) => Array([a.clone(), kept(b, a, false)].concat()),
        ("*", [Array(a), Array(b)]) => {
            Array(a.iter().flat_map(|a| b.iter().map(|b| Tuple([a.items(), b.items()].concat()))).collect())
        }
        ("^", [base @ Array(_), Number(power)]) if (1.0..=16.0).contains(power) && power.fract() == 0.0 => {
            (1..*power as usize).try_fold(base.clone(), |product, _| operate("*", &[product, base.clone()]))?
        }
        ("<" | ">" | "<=" | ">=", [Text(a), Text(b)]) => {
            operate(operator, &[Number(f64::from(a.cmp(b) as i8)), Number(0.0)])?
        }
        (_, [a @ (Number(_) | Bool(_)), b @ (Number(_) | Bool(_))]) => arithmetic(operator, a.number()?, b.number()?)?,
        ("==", [a, b]) => Bool(a == b),
        ("!=", [a, b]) => Bool(a != b),
        _ => bail!("`{operator}` does not apply to {}", kinds(operands)),
    })
}

fn kinds(values: &[Value]) -> String {
    if values.is_empty() { "nothing".into() } else { values.iter().map(Value::kind).collect::<Vec<_>>().join(" and ") }
}

fn arithmetic(operator: &str, a: f64, b: f64) -> Result<Value> {
    Ok(match operator {
        "+" => Number(a + b),
        "-" => Number(a - b),
        "*" => Number(a * b),
        "/" => Number(a / b),
        "^" => Number(a.powf(b)),
        "==" => Bool(a == b),
        "!=" => Bool(a != b),
        "<" => Bool(a < b),
        ">" => Bool(a > b),
        "<=" => Bool(a <= b),
        ">=" => Bool(a >= b),
        _ => bail!("`{operator}` does not apply to two numbers"),
    })
}

fn range(from: f64, step: f64, to: f64) -> Result<Value> {
    let count = ((to - from) / step + 1e-10).floor() + 1.0;
    ensure!(count <= LENGTH as f64 && step != 0.0, "a range may have at most {LENGTH} elements");
    Ok(Array((0..count as usize).map(|i| Number(from + step * i as f64)).collect()))
}

fn element(value: &Value, index: &Value) -> Result<Value> {
    let positions = |length: usize| -> Result<Vec<usize>> {
        let position = |index: &Value| {
            let index = index.number()?;
            ensure!(
                index >= 1.0 && index <= length as f64 && index.fract() == 0.0,
                "no element {index} among {length}"
            );
            Ok(index as usize - 1)
        };
        index.items().iter().flat_map(Value::items).map(position).collect()
    };
    match value {
        Text(text) => {
            let letters: Vec<char> = text.chars().collect();
            Ok(Text(positions(letters.len())?.into_iter().map(|i| letters[i]).collect()))
        }
        Array(items) | Tuple(items) => {
            let positions = positions(items.len())?;
            let mut size = 0;
            for &i in &positions {
                size += items[i].size();
                ensure!(size <= 20 * LENGTH, "the selection is too large");
            }
            Ok(match index {
                Number(_) => items[positions[0]].clone(),
                _ => Array(positions.into_iter().map(|i| items[i].clone()).collect()),
            })
        }
        other => bail!("{} has no elements", other.kind()),
    }
}

pub(super) fn call(function: &str, arguments: &[Value]) -> Result<Value> {
    Ok(match (function, arguments) {
        ("length", [Text(text)]) => Number(text.chars().count() as f64),
        ("length", [value]) => Number(value.items().len() as f64),
        ("isempty" | "empty", [_]) => Bool(call("length", arguments)? == Number(0.0)),
        ("isboolean", [value]) => Bool(matches!(value, Bool(_))),
        ("isreal", [value]) => Bool(matches!(value, Number(_))),
        ("isstring", [value]) => Bool(matches!(value, Text(_))),
        ("isarray", [value]) => Bool(matches!(value, Array(_))),
        ("istuple", [value]) => Bool(matches!(value, Tuple(_))),
        ("sum", [Array(items)]) => Number(items.iter().map(Value::number).sum::<Result<f64>>()?),
        ("(string)", [value]) => Text(value.to_string()),
        ("(array)", [value]) => Array(value.items().to_vec()),
        ("(tuple)", [value]) => Tuple(value.items().to_vec()),
        ("(real)" | "(bool)", [Array(items) | Tuple(items)]) if items.len() == 1 => call(function, items)?,
        ("(real)" | "(bool)", [Text(text)]) => match (text.trim().parse(), text.trim().parse()) {
            (Ok(number), _) => call(function, &[Number(number)])?,
            (_, Ok(truth)) => call(function, &[Bool(truth)])?,
            _ => bail!("\"{text}\" is not a number"),
        },
        ("(real)", [value]) => Number(value.number()?),
        ("(bool)", [value]) => Bool(value.truth()?),
        ("min", [Number(a), Number(b)]) => Number(a.min(*b)),
        ("max", [Number(a), Number(b)]) => Number(a.max(*b)),
        ("mod", [Number(a), Number(b)]) => Number(a % b),
        ("floor", [Number(x)]) => Number(x.floor()),
        ("ceil", [Number(x)]) => Number(x.ceil()),
        ("round", [Number(x)]) => Number(x.round()),
        ("trunc", [Number(x)]) => Number(x.trunc()),
        ("gamma", [Number(x)]) => Number(libm::tgamma(*x)),
        ("lgamma", [Number(x)]) => Number(libm::lgamma(*x)),
        _ => match (Unary::named(function), arguments) {
            (Some(function), [Number(x)]) => Number(function.apply(*x)),
            _ => bail!("there is no macro function `{function}` of {}", kinds(arguments)),
        },
    })
}
