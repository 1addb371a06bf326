//! The scripts of literal arrays that Dynare reads as data files.

use std::ops::Range;

use super::grid::{RawCell, check_cells};
use super::matlab_values::{Array, Variable, code, literal};
use crate::error::{Context, bail, ensure};
use crate::limits::{FILE_ARRAYS, FILE_CELLS};
use crate::{Result, runtime};

/// The name and the value of `name = value`.
fn assignment(statement: &str) -> Option<(&str, &str)> {
    let (name, value) = statement.split_once('=').map(|(name, value)| (name.trim(), value.trim()))?;
    let is_name = name.starts_with(char::is_alphabetic) && name.chars().all(|c| c.is_alphanumeric() || c == '_');
    is_name.then_some((name, value))
}

/// Whether a statement near the top starts an array.
pub(super) fn is_script(text: &str) -> bool {
    let lines = code(text).filter(|line| !line.text.is_empty()).take(12);
    let head: String = lines.flat_map(|line| line.text.chars().take(200).chain([line.ending])).collect();
    let starts_array = |(_, value): (&str, &str)| value.starts_with('[');
    let statements = |line| {
        str::split(line, ';')
            .skip_while(|part| ["clear", "close", "clc"].iter().any(|word| part.trim().starts_with(word)))
    };
    head.lines().any(|line| statements(line).next().and_then(assignment).is_some_and(starts_array))
}

/// Follows literal arrays, parts and copies of them, and `clear`. Anything else could change the data, so is refused.
pub(super) fn variables(text: &str) -> Result<Vec<(String, Variable)>> {
    let mut workspace = Workspace::default();
    let (mut statement, mut first, mut depth) = (String::new(), 1, 0usize);
    for line in code(text) {
        runtime::check_interrupt()?;
        for symbol in line.text.chars().chain([line.ending]) {
            first = if statement.is_empty() { line.number } else { first };
            depth = (depth + usize::from("[({".contains(symbol))).saturating_sub(usize::from("])}".contains(symbol)));
            if depth > 0 || !";,\n".contains(symbol) {
                statement.push(symbol);
                continue;
            }
            workspace.run(statement.trim()).context(|| format!("line {first}"))?;
            statement.clear();
        }
    }
    ensure!(
        statement.trim().is_empty(),
        "line {first} opens an array that is never closed, as if the file were cut off"
    );
    Ok(workspace.variables)
}

#[derive(Default)]
struct Workspace {
    variables: Vec<(String, Variable)>,
    /// The numbers that have been assigned so far.
    cells: usize,
}

impl Workspace {
    fn run(&mut self, statement: &str) -> Result<()> {
        let assigned = assignment(statement);
        if let Some((name, text)) = assigned
            && let Some(variable) = self.value(name, text)?
        {
            self.cells += if let Variable::Numbers(array) = &variable { array.values.len() } else { 0 };
            check_cells(self.cells)?;
            self.variables.retain(|(earlier, _)| earlier != name);
            ensure!(self.variables.len() < FILE_ARRAYS, "it holds more than the limit of {FILE_ARRAYS} variables");
            self.variables.push((name.to_owned(), variable));
            return Ok(());
        }
        let is_plain = !statement.contains(['=', '*', '-', '(']);
        match statement.split_whitespace().collect::<Vec<_>>()[..] {
            [] => {}
            ["clc" | "close" | "format" | "save", ..] if !statement.contains('=') => {}
            ["clear" | "clearvars"] | ["clear", "all"] => self.variables.clear(),
            ["clear" | "clearvars", ref names @ ..] if is_plain => {
                self.variables.retain(|(name, _)| !names.contains(&name.as_str()));
            }
            _ => bail!(
                "{} is neither an array of numbers nor a part of one; run the script in MATLAB or Octave, and save \
                 its variables with `save -v7`",
                RawCell::Text(statement).quoted()
            ),
        }
        Ok(())
    }

    /// None for what would have to be computed.
    fn value(&self, name: &str, text: &str) -> Result<Option<Variable>> {
        let within = |open: char, close: char| text.strip_prefix(open)?.strip_suffix(close);
        if let Some(inside) = within('\'', '\'').filter(|inside| !inside.contains('\'')) {
            return Ok(Some(Variable::Texts(vec![inside.to_owned()])));
        }
        if within('{', '}').is_some() || text == "struct()" {
            return Ok(Some(Variable::Other));
        }
        let bare = text.strip_suffix(".'").or(text.strip_suffix('\'')).unwrap_or(text);
        let Some(body) = bare.strip_prefix('[').and_then(|body| body.strip_suffix(']')) else {
            let array = self.part(bare).or_else(|| number(bare).map(Array::scalar));
            return Ok(array.map(|array| Variable::Numbers(if bare == text { array } else { array.transposed() })));
        };
        let (mut count, mut fault) = (0, None);
        let array = literal(text, |word| {
            count += 1;
            let value = number(word).filter(|_| count <= FILE_CELLS);
            fault = value.is_none().then(|| RawCell::Text(word).quoted());
            value
        });
        check_cells(count)?;
        match (array, fault) {
            (Some(array), _) => Ok(Some(Variable::Numbers(array))),
            (None, Some(word)) => bail!("{word} in `{name}` is not a number"),
            _ if body.trim().is_empty() => Ok(Some(Variable::Numbers(Array { rows: 0, values: Vec::new() }))),
            _ => bail!("the rows of `{name}` differ in length, from the one that ends with its number {count}"),
        }
    }

    /// An earlier array, or rows and columns of it such as `data(2:end, 1)`.
    fn part(&self, text: &str) -> Option<Array> {
        let compact: String = text.split_whitespace().collect();
        let (name, indices) = compact.split_once('(').unwrap_or((&compact, ":,:)"));
        let (_, Variable::Numbers(array)) = self.variables.iter().find(|variable| variable.0 == name)? else {
            return None;
        };
        let (rows, columns) = indices.strip_suffix(')')?.split_once(',')?;
        let (rows, columns) = (range(rows, array.rows)?, range(columns, array.columns())?);
        let values = columns.flat_map(|column| &array.values[column * array.rows..][rows.clone()]).copied().collect();
        Some(Array { rows: rows.len(), values })
    }
}

/// MATLAB also writes an exponent with `d`.
fn number(word: &str) -> Option<f64> {
    word.parse().or_else(|_| word.replace(['d', 'D'], "e").parse()).ok()
}

/// The positions, from 0, that `:`, `2` or `2:end` picks among so many.
fn range(text: &str, count: usize) -> Option<Range<usize>> {
    let index = |text: &str| if text == "end" { Some(count) } else { text.parse().ok() };
    let (first, last) = if text == ":" { ("1", "end") } else { text.split_once(':').unwrap_or((text, text)) };
    let (first, last) = (index(first)?, index(last)?);
    (1 <= first && first <= last && last <= count).then(|| first - 1..last)
}
