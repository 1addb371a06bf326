//! MATLAB's variables as a table.

use std::collections::BTreeMap;

use super::grid::{Grid, RawCell, check_cells};
use super::matlab_values::{Array, Variable};
use super::stamp::{self, Stamp};
use super::{ReadOptions, keys};
use crate::data::Period;
use crate::error::{bail, ensure, list};
use crate::limits::FILE_ARRAYS;
use crate::{Result, runtime};

/// What Dynare writes beside the vectors of a `dseries`.
const DSERIES: [&str; 6] = ["INIT__", "FREQ__", "NAMES__", "TEX__", "OPS__", "TAGS__"];

/// A row vector is a series too.
fn length(array: &Array) -> usize {
    if array.rows == 1 { array.values.len() } else { array.rows }
}

/// The variable that holds a field such as `data.y`.
fn stem(name: &str) -> &str {
    name.split('.').next().unwrap_or_default()
}

/// The first date of a `dseries`.
fn first_date(variables: &[(String, Variable)]) -> Option<Period> {
    let (_, Variable::Texts(texts)) = variables.iter().find(|(name, _)| name == DSERIES[0])? else { return None };
    let text = texts.first()?.replace('Y', " annual");
    if let Stamp::Plain(civil) = stamp::parse(RawCell::Text(&text))? { civil.period() } else { None }
}

/// The arrays that make the table: those of the length that most have, among the `columns` if they are given.
/// A structure's fields count only if they are asked for, or if there is nothing else.
fn chosen<'a>(variables: &'a [(String, Variable)], options: &ReadOptions) -> Vec<(&'a str, &'a Array)> {
    let series = |(name, variable): &'a (String, Variable)| match variable {
        Variable::Numbers(array) if array.values.len() > 1 => Some((name.as_str(), array)),
        _ => None,
    };
    let mut arrays: Vec<(&str, &Array)> = variables.iter().filter_map(series).collect();
    let is_asked = |name: &str| {
        let holds = |column: &str| column == name || column.rsplit_once('_').is_some_and(|parts| parts.0 == name);
        options.columns.iter().any(|column| holds(column))
    };
    if arrays.iter().any(|(name, _)| !name.contains('.')) {
        arrays.retain(|(name, _)| !name.contains('.') || is_asked(name));
    }
    let mut votes: BTreeMap<usize, (usize, usize)> = BTreeMap::new();
    for (name, array) in &arrays {
        let (asked, all) = votes.entry(length(array)).or_default();
        (*asked, *all) = (*asked + usize::from(is_asked(name)), *all + 1);
    }
    let usual = votes.into_iter().max_by_key(|&(_, votes)| votes).map(|(length, _)| length);
    arrays.retain(|(_, array)| Some(length(array)) == usual);
    arrays
}

/// A column for each vector, and for each column of a matrix. Scalars are no series.
pub(super) fn table(variables: &[(String, Variable)], options: &ReadOptions) -> Result<Grid> {
    let stems = keys::Codes::of(variables.iter().map(|(name, _)| stem(name)));
    ensure!(stems.count <= FILE_ARRAYS, "it holds more than the limit of {FILE_ARRAYS} variables");
    let arrays = chosen(variables, options);
    let taken: std::collections::HashSet<&str> = arrays.iter().map(|array| array.0).collect();
    let is_scalar = |variable: &Variable| matches!(variable, Variable::Numbers(array) if array.values.len() <= 1);
    let is_missed = |(name, variable): &&(String, Variable)| {
        !taken.contains(name.as_str()) && !is_scalar(variable) && !DSERIES.contains(&stem(name))
    };
    let left_out: Vec<&String> = variables.iter().filter(is_missed).map(|(name, _)| name).collect();
    let Some(length) = arrays.first().map(|(_, array)| length(array)) else {
        let others = if left_out.is_empty() { String::new() } else { format!(", only {}", list(&left_out)) };
        bail!("it holds no vector or matrix of real numbers{others}; save each series as a vector of its own")
    };
    if let Some(name) = left_out.iter().find(|name| options.columns.contains(name)) {
        bail!("`{name}` is not {length} real numbers long, as `{}` is; read it on its own", arrays[0].0);
    }
    if !left_out.is_empty() && options.columns.is_empty() {
        runtime::warn(format!(
            "arrays of {length} real numbers are read, and the option `columns` takes others; left out: {}",
            list(&left_out)
        ));
    }
    let (mut grid, start) = (Grid::default(), first_date(variables));
    grid.is_matlab = true;
    start.iter().try_for_each(|_| grid.push(RawCell::Text("date")))?;
    for &(name, array) in &arrays {
        let count = array.values.len() / length;
        check_cells((grid.pending() + count).saturating_mul(length))?;
        for column in 1..=count {
            grid.push(RawCell::Text(&if count == 1 { name.to_owned() } else { format!("{name}_{column}") }))?;
        }
    }
    grid.end_row(0, true)?;
    for row in 0..length {
        start.iter().try_for_each(|&start| grid.push(RawCell::Text(&(start + row as i64).to_string())))?;
        for value in arrays.iter().flat_map(|(_, array)| array.values[row..].iter().step_by(length)) {
            match value.is_finite() {
                true => grid.push(RawCell::Number(*value))?,
                false => grid.push(RawCell::Text(&value.to_string()))?,
            }
        }
        grid.end_row(row + 1, true)?;
    }
    Ok(grid)
}
