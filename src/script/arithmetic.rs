//! Operators and mathematical functions, made to mean what they do in R, MATLAB and Python.
//!
//! They work entry by entry on Vectors, arrays of numbers, Matrices, Series and Frames, where a comparison gives
//! ones and zeros.

use std::any::TypeId;
use std::cmp::Ordering;

use rhai::{Array, Dynamic, ImmutableString};

use super::Host;
use super::api::{Api, Declaration};
use super::convert::{Returned, describe, named, number};
use super::vector::Vector;
use crate::combine::Matrix;
use crate::data::{Frame, Series};
use crate::error::{bail, ensure};
use crate::{Result, runtime};

type Binary = fn(f64, f64) -> f64;

const ARITHMETIC: [(&str, Binary); 6] = [
    ("+", |a, b| a + b),
    ("-", |a, b| a - b),
    ("*", |a, b| a * b),
    ("/", |a, b| a / b),
    ("%", remainder),
    ("**", f64::powf),
];

const COMPARISONS: [(&str, Binary); 6] = [
    ("<", |a, b| f64::from(a < b)),
    ("<=", |a, b| f64::from(a <= b)),
    (">", |a, b| f64::from(a > b)),
    (">=", |a, b| f64::from(a >= b)),
    ("==", |a, b| f64::from(a == b)),
    ("!=", |a, b| f64::from(a != b)),
];

/// The remainder has the sign of the divisor.
fn remainder(a: f64, b: f64) -> f64 {
    let rest = a % b;
    if rest != 0.0 && (rest < 0.0) != (b < 0.0) { rest + b } else { rest }
}

/// The result for two whole numbers, where it is whole and fits.
fn whole(operator: &str, a: i64, b: i64) -> Option<i64> {
    match operator {
        "+" => a.checked_add(b),
        "-" => a.checked_sub(b),
        "*" => a.checked_mul(b),
        "%" => a.checked_rem(b).map(|rest| if rest != 0 && (rest < 0) != (b < 0) { rest + b } else { rest }),
        "**" => a.checked_pow(u32::try_from(b).ok()?),
        "min" => Some(a.min(b)),
        "max" => Some(a.max(b)),
        _ => None,
    }
}

enum Operand {
    Number(f64),
    Vector(Vector),
    Matrix(Matrix),
    Series(Series),
    Frame(Frame),
}

impl Operand {
    fn of(value: &Dynamic, host: &Host) -> Result<Option<Self>> {
        if value.is_array() || value.is::<Vector>() {
            return named("an array in arithmetic", value.clone(), host).map(|vector| Some(Self::Vector(vector)));
        }
        let other = || value.read_lock::<Matrix>().map(|matrix| Self::Matrix(matrix.clone()));
        let series = || value.read_lock::<Series>().map(|series| Self::Series(series.clone()));
        Ok(number(value)
            .map(Self::Number)
            .or_else(other)
            .or_else(series)
            .or_else(|| value.read_lock::<Frame>().map(|frame| Self::Frame(frame.clone()))))
    }

    fn map(&self, what: &str, f: impl Fn(f64) -> f64 + Copy + Send + Sync + 'static) -> Result<Dynamic> {
        let all = |values: &[f64]| noting_nan(what, values.iter().map(|&value| f(value)).collect());
        match self {
            Self::Number(value) => Ok(all(&[*value])[0].into()),
            Self::Vector(vector) => Vector::from(all(vector)).into_value(),
            Self::Matrix(matrix) => Matrix::new(all(matrix.values()), matrix.shape().1).into_value(),
            Self::Series(series) => series.map(&format!("`{what}`"), f).into_value(),
            Self::Frame(frame) => frame.try_map(|series| series.map(&format!("`{what}`"), f)).into_value(),
        }
    }
}

/// Plain numbers follow IEEE arithmetic, as elsewhere, but a NaN does not arise unremarked.
fn noting_nan(what: &str, values: Vec<f64>) -> Vec<f64> {
    if values.iter().any(|value| value.is_nan()) {
        runtime::warn(format!("`{what}` gave NaN (not a number)"));
    }
    values
}

fn apply(operator: &str, f: Binary, left: &Dynamic, right: &Dynamic, host: &Host) -> Result<Dynamic> {
    if let Some(result) = left.as_int().ok().zip(right.as_int().ok()).and_then(|(a, b)| whole(operator, a, b)) {
        return Ok(result.into());
    }
    if let Some(result) = number(left).zip(number(right)).map(|(a, b)| f(a, b)).filter(|result| !result.is_nan()) {
        return Ok(result.into());
    }
    // The shorter side repeats: a Vector meets each row of a Matrix.
    let pairs = |a: &[f64], b: &[f64], count: usize| {
        noting_nan(operator, a.iter().cycle().zip(b.iter().cycle()).take(count).map(|(a, b)| f(*a, *b)).collect())
    };
    let by_row = |matrix: &Matrix, a: &[f64], b: &[f64], width: usize| {
        ensure!(
            width == matrix.shape().1,
            "`{operator}` needs a number for each of the Matrix's {} columns, not {width}",
            matrix.shape().1
        );
        Matrix::new(pairs(a, b, matrix.values().len()), width).into_value()
    };
    match (Operand::of(left, host)?, Operand::of(right, host)?) {
        (Some(a), Some(Operand::Number(b))) => a.map(operator, move |a| f(a, b)),
        (Some(Operand::Number(a)), Some(b)) => b.map(operator, move |b| f(a, b)),
        (Some(Operand::Vector(a)), Some(Operand::Vector(b))) => {
            ensure!(a.len() == b.len(), "`{operator}` needs Vectors of one length, not {} and {}", a.len(), b.len());
            Vector::from(pairs(&a, &b, a.len())).into_value()
        }
        (Some(Operand::Matrix(a)), Some(Operand::Matrix(b))) => {
            ensure!(
                a.shape() == b.shape(),
                "`{operator}` needs Matrices of one shape, not {:?} and {:?}",
                a.shape(),
                b.shape()
            );
            by_row(&a, a.values(), b.values(), b.shape().1)
        }
        (Some(Operand::Matrix(a)), Some(Operand::Vector(b))) => by_row(&a, a.values(), &b, b.len()),
        (Some(Operand::Vector(a)), Some(Operand::Matrix(b))) => by_row(&b, &a, b.values(), a.len()),
        (Some(Operand::Series(a)), Some(Operand::Series(b))) => a.zip(&b, operator, f).into_value(),
        (Some(Operand::Frame(a)), Some(Operand::Series(b))) => a.try_map(|a| a.zip(&b, operator, f)).into_value(),
        (Some(Operand::Series(a)), Some(Operand::Frame(b))) => b.try_map(|b| a.zip(b, operator, f)).into_value(),
        (Some(Operand::Series(_)), Some(Operand::Vector(_))) | (Some(Operand::Vector(_)), Some(Operand::Series(_))) => {
            bail!(
                "`{operator}` cannot pair a Series with a Vector, which has no dates; use `.values()` on the Series, \
                 or `series(start, values)`"
            )
        }
        _ if operator == "+" && (left.is_string() || right.is_string()) => {
            bail!("to put a value into text, write `... ${{value}} ...` in backticks")
        }
        _ => bail!("`{operator}` does not work between {} and {}", describe(left, host), describe(right, host)),
    }
}

fn compare(operator: &str, f: Binary, left: &Dynamic, right: &Dynamic, host: &Host) -> Result<Dynamic> {
    let by_order = |order: Ordering| Ok((f(f64::from(order as i8), 0.0) == 1.0).into());
    let is_text = |value: &Dynamic| value.is_string() || value.is_char();
    match (left.as_int().ok().zip(right.as_int().ok()), number(left).zip(number(right))) {
        (Some((a, b)), _) => by_order(a.cmp(&b)),
        (_, Some((a, b))) => Ok((f(a, b) == 1.0).into()),
        _ if is_text(left) && is_text(right) => by_order(left.to_string().cmp(&right.to_string())),
        _ if matches!(operator, "==" | "!=") && (left.is_unit() || right.is_unit()) => Ok((operator == "!=").into()),
        _ => apply(operator, f, left, right, host),
    }
}

pub(super) fn register(api: &mut Api) {
    let (any, array, text) = (TypeId::of::<Dynamic>(), TypeId::of::<Array>(), TypeId::of::<ImmutableString>());
    let numbers = [TypeId::of::<i64>(), TypeId::of::<f64>()];
    let containers = [TypeId::of::<Vector>(), TypeId::of::<Matrix>(), TypeId::of::<Series>(), TypeId::of::<Frame>()];
    // Rhai's own meanings stay for text and, under `+` and `==`, for two arrays.
    let mut pairs: Vec<[TypeId; 2]> =
        numbers.iter().flat_map(|&a| [[a, numbers[0]], [a, numbers[1]], [a, array], [array, a]]).collect();
    pairs.extend(containers.iter().flat_map(|&container| [[container, any], [any, container]]));

    for (operator, f) in ARITHMETIC.into_iter().chain([("min", smaller as Binary), ("max", |a, b| -smaller(-a, -b))]) {
        for types in pairs.iter().chain((operator != "+").then_some(&[array, array])) {
            api.operator(operator, types, move |host: Host, left: Dynamic, right: Dynamic| {
                apply(operator, f, &left, &right, &host)
            });
        }
    }
    for container in containers {
        api.operator("+", &[text, container], |host: Host, text: String, value: Dynamic| {
            Ok(text + host.display(value)?.as_str())
        });
    }
    for (operator, f) in COMPARISONS {
        // Left alone, Rhai says that values of different types are neither less nor greater.
        for types in pairs.iter().chain((!matches!(operator, "==" | "!=")).then_some(&[any, any])) {
            api.operator(operator, types, move |host: Host, left: Dynamic, right: Dynamic| {
                compare(operator, f, &left, &right, &host)
            });
        }
    }
    // Rhai has its own `/=`, `%=` and `**=` for numbers, which would bypass the operators above.
    for (operator, f) in ARITHMETIC {
        for types in numbers.iter().flat_map(|&a| numbers.map(|b| [a, b])) {
            let host = api.host.clone();
            api.engine.register_raw_fn(format!("{operator}="), types, move |_, values| {
                *values[0] = apply(operator, f, values[0], values[1], &host).map_err(super::api::raise)?;
                Ok(())
            });
        }
    }
    for operand in containers.into_iter().chain([array]) {
        api.operator("-", &[operand], |host: Host, value: Dynamic| {
            apply("-", |a, b| a * b, &value, &Dynamic::from(-1.0), &host)
        });
    }
    functions(api);
}

/// The smaller number, or NaN if either is.
fn smaller(a: f64, b: f64) -> f64 {
    if a <= b || a.is_nan() { a } else { b }
}

fn each(
    name: &str,
    value: &Dynamic,
    host: &Host,
    f: impl Fn(f64) -> f64 + Copy + Send + Sync + 'static,
) -> Result<Dynamic> {
    match Operand::of(value, host)? {
        Some(_) if value.is_int() && matches!(name, "abs" | "floor" | "ceiling") => {
            Ok((f(number(value).unwrap_or_default()) as i64).into())
        }
        Some(operand) => operand.map(name, f),
        None => bail!("`{name}` needs a number, Vector, Matrix, Series or Frame, not {}", describe(value, host)),
    }
}

impl Declaration<'_, '_> {
    /// Ends the declaration with a function of one number, which is applied to each value.
    fn entry_by_entry(self, f: fn(f64) -> f64) {
        let name = self.name;
        let body = move |host: Host, value: Dynamic| each(name, &value, &host, f);
        let api = self.body(body);
        // Exact types come first, so Rhai's own functions on numbers have to be replaced by name.
        for number in [TypeId::of::<i64>(), TypeId::of::<f64>()] {
            api.operator(name, &[number], body);
        }
    }
}

fn functions(api: &mut Api) {
    api.section("Numbers");
    api.function("ln(x)")
        .about("The natural logarithm of a number, or of each value in a Vector, Matrix, Series or Frame.")
        .example("ln(us.gdp)")
        .entry_by_entry(f64::ln);
    api.function("log(x)")
        .about("The natural logarithm, the same as `ln`.")
        .example("log(100)")
        .entry_by_entry(f64::ln);
    api.function("log10(x)").about("The logarithm to base 10.").example("log10(100)").entry_by_entry(f64::log10);
    api.function("exp(x)")
        .about("e to the power of a number, or of each value in a Vector, Matrix, Series or Frame.")
        .example("exp([0, 1])")
        .entry_by_entry(f64::exp);
    api.function("sqrt(x)")
        .about("The square root of a number, or of each value.")
        .example("sqrt(4)")
        .entry_by_entry(f64::sqrt);
    api.function("abs(x)")
        .about("The absolute value of a number, or of each value.")
        .example("abs([-1, 2])")
        .entry_by_entry(f64::abs);
    api.function("floor(x)")
        .about("Rounds down. For a whole number to use as an index, see `div`.")
        .example("floor(2.7)")
        .entry_by_entry(f64::floor);
    api.function("ceiling(x)").about("Rounds up.").example("ceiling(2.1)").entry_by_entry(f64::ceil);
    api.function("sin(x)").about("The sine of an angle in radians.").example("sin(1)").entry_by_entry(f64::sin);
    api.function("cos(x)").about("The cosine of an angle in radians.").example("cos(1)").entry_by_entry(f64::cos);
    api.function("tanh(x)").about("The hyperbolic tangent.").example("tanh(1)").entry_by_entry(f64::tanh);
    api.function("round(x, digits)")
        .about("Rounds to this many decimals (none by default); halves go away from zero.")
        .example("round(2.718, 2)")
        .body(|host: Host, value: Dynamic, digits: Option<i64>| {
            let factor = 10f64.powi(digits.unwrap_or(0).clamp(-300, 300) as i32);
            each(
                "round",
                &value,
                &host,
                move |x| if (x * factor).is_finite() { (x * factor).round() / factor } else { x },
            )
        });
    api.function("div(a, b)")
        .about("a / b rounded down to a whole number, for use as an index or a count. `/` itself never truncates.")
        .example("div(7, 2)")
        .body(|a: f64, b: f64| {
            ensure!((a / b).abs() < 9e15, "{a} / {b} has no exact whole part");
            Ok((a / b).floor() as i64)
        });
}
