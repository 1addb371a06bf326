//! Expressions of the macro language, as trees.

use crate::Result;
use crate::error::{bail, ensure};
use crate::model::dsge::scanner::{NESTING, Scanner, Token};

#[derive(Debug)]
pub(super) enum Expression {
    Number(f64),
    Text(String),
    Name(String),
    Array(Vec<Expression>),
    Tuple(Vec<Expression>),
    /// A function or a cast.
    Call(String, Vec<Expression>),
    /// An operator with its one to three operands; indexing is `[`.
    Operation(&'static str, Vec<Expression>),
    /// `[output for pattern in items when condition]`
    Comprehension(Box<Expression>, Box<Iteration>),
}

/// `pattern in items when condition`
#[derive(Debug)]
pub(super) struct Iteration {
    pub(super) names: Vec<String>,
    pub(super) items: Expression,
    pub(super) condition: Option<Expression>,
}

/// Binary operators, loosest first. Signs and `!` bind between the last two.
const LEVELS: [&[&str]; 11] = [
    &["||"],
    &["&&"],
    &["==", "!="],
    &["<", ">", "<=", ">="],
    &["in"],
    &[":"],
    &["|"],
    &["&"],
    &["+", "-"],
    &["*", "/"],
    &["^"],
];
const POWER: usize = LEVELS.len() - 1;

pub(super) fn expression(scanner: &mut Scanner) -> Result<Expression> {
    binary(scanner, 0, 0)
}

pub(super) fn iteration(scanner: &mut Scanner, depth: usize) -> Result<Iteration> {
    let bracketed = scanner.take("(");
    let mut names = vec![scanner.name()?.to_owned()];
    while scanner.take(",") {
        names.push(scanner.name()?.to_owned());
    }
    if bracketed {
        scanner.expect(")")?;
    }
    scanner.expect("in")?;
    let items = binary(scanner, 0, depth)?;
    let condition = scanner.take("when").then(|| binary(scanner, 0, depth)).transpose()?;
    Ok(Iteration { names, items, condition })
}

fn binary(scanner: &mut Scanner, loosest: usize, mut depth: usize) -> Result<Expression> {
    let mut left = operand(scanner, depth + 1)?;
    loop {
        let find = |level: usize| Some((level, *LEVELS[level].iter().find(|operator| scanner.at(operator))?));
        let Some((level, operator)) = (loosest..LEVELS.len()).find_map(find) else { return Ok(left) };
        scanner.advance();
        // A chain nests to the left, so it counts towards the depth.
        depth += 1;
        let mut operands = vec![left, binary(scanner, level + 1, depth)?];
        if operator == ":" && scanner.take(":") {
            operands.push(binary(scanner, level + 1, depth)?);
        }
        left = Expression::Operation(operator, operands);
    }
}

fn operand(scanner: &mut Scanner, mut depth: usize) -> Result<Expression> {
    ensure!(depth <= NESTING, "a macro expression is nested more than {NESTING} deep");
    if let Some(sign) = ["-", "+", "!"].into_iter().find(|sign| scanner.take(sign)) {
        return Ok(Expression::Operation(sign, vec![binary(scanner, POWER, depth)?]));
    }
    let mut value = match scanner.advance() {
        Token::Number(value) => Expression::Number(value),
        Token::Text(text) => Expression::Text(text.to_owned()),
        Token::Name(name) if scanner.take("(") => Expression::Call(name.to_owned(), list(scanner, ")", depth)?),
        Token::Name(name) => Expression::Name(name.to_owned()),
        Token::Symbol("(") => match <[Expression; 1]>::try_from(list(scanner, ")", depth)?) {
            Ok([Expression::Name(cast)]) if matches!(&*cast, "bool" | "real" | "string" | "tuple" | "array") => {
                Expression::Call(format!("({cast})"), vec![binary(scanner, POWER, depth)?])
            }
            Ok([single]) => single,
            Err(items) => Expression::Tuple(items),
        },
        Token::Symbol("[") => array(scanner, depth)?,
        other => bail!("expected a macro expression, found {other}"),
    };
    while scanner.take("[") {
        depth += 1;
        let mut indices = list(scanner, "]", depth)?;
        let index = if indices.len() == 1 { indices.remove(0) } else { Expression::Array(indices) };
        ensure!(depth <= NESTING, "a macro expression is nested more than {NESTING} deep");
        value = Expression::Operation("[", vec![value, index]);
    }
    Ok(value)
}

fn array(scanner: &mut Scanner, depth: usize) -> Result<Expression> {
    if scanner.take("]") {
        return Ok(Expression::Array(Vec::new()));
    }
    let start = scanner.clone();
    let first = binary(scanner, 0, depth)?;
    let output = if scanner.take("for") {
        first
    } else if scanner.at("when") {
        // `[x in items when condition]` keeps x itself.
        *scanner = start;
        operand(&mut scanner.clone(), depth + 1)?
    } else {
        let mut items = vec![first];
        if !scanner.at("]") {
            scanner.expect(",")?;
        }
        items.extend(list(scanner, "]", depth)?);
        return Ok(Expression::Array(items));
    };
    // Reading twice doubles the work at each level, so these levels count for more.
    let iteration = iteration(scanner, depth + NESTING / 5)?;
    scanner.expect("]")?;
    Ok(Expression::Comprehension(Box::new(output), Box::new(iteration)))
}

fn list(scanner: &mut Scanner, close: &str, depth: usize) -> Result<Vec<Expression>> {
    let mut items = Vec::new();
    while !scanner.take(close) {
        items.push(binary(scanner, 0, depth)?);
        if !scanner.take(",") {
            scanner.expect(close)?;
            break;
        }
    }
    Ok(items)
}
