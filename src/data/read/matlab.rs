//! MATLAB's arrays as a table, and the scripts of literal arrays that Dynare reads as data files.

use super::grid::{Grid, RawCell, check_cells};
use crate::error::{Context, bail, ensure, list};
use crate::limits::FILE_ARRAYS;
use crate::{Result, runtime};

/// A matrix of numbers, column by column.
pub(super) struct NamedArray {
    pub(super) name: String,
    pub(super) rows: usize,
    pub(super) values: Vec<f64>,
}

impl NamedArray {
    /// A row vector is a series too.
    fn length(&self) -> usize {
        if self.rows == 1 { self.values.len() } else { self.rows }
    }
}

/// A column for each vector, and for each column of a matrix. Scalars are no series, and `left_out` holds no numbers.
pub(super) fn table(mut arrays: Vec<NamedArray>, mut left_out: Vec<String>) -> Result<Grid> {
    arrays.retain(|array| array.values.len() > 1);
    let Some(length) = arrays.iter().map(NamedArray::length).max() else {
        let others = if left_out.is_empty() { String::new() } else { format!(", only {}", list(&left_out)) };
        bail!("it holds no vector or matrix of real numbers{others}; save each series as a vector of its own")
    };
    left_out.extend(arrays.extract_if(.., |array| array.length() < length).map(|array| array.name));
    if !left_out.is_empty() {
        runtime::warn(format!("left out for not being {length} real numbers long: {}", list(&left_out)));
    }
    let mut grid = Grid::default();
    for NamedArray { name, values, .. } in &arrays {
        let count = values.len() / length;
        check_cells((grid.pending() + count).saturating_mul(length))?;
        for column in 1..=count {
            grid.push(RawCell::Text(&if count == 1 { name.clone() } else { format!("{name}_{column}") }))?;
        }
    }
    grid.end_row(0, true)?;
    for row in 0..length {
        for value in arrays.iter().flat_map(|array| array.values[row..].iter().step_by(length)) {
            match value.is_finite() {
                true => grid.push(RawCell::Number(*value))?,
                false => grid.push(RawCell::Text(&value.to_string()))?,
            }
        }
        grid.end_row(row + 1, true)?;
    }
    Ok(grid)
}

fn code(line: &str) -> &str {
    line.split(['%', '#']).next().unwrap_or_default().trim()
}

/// The name and the value of `name = value`.
fn assignment(statement: &str) -> Option<(&str, &str)> {
    let (name, value) = statement.split_once('=').map(|(name, value)| (name.trim(), value.trim()))?;
    let is_name = name.starts_with(char::is_alphabetic) && name.chars().all(|c| c.is_alphanumeric() || c == '_');
    is_name.then_some((name, value))
}

/// Whether a line near the top starts an array.
pub(super) fn is_script(text: &str) -> bool {
    let mut lines = text.lines().map(code).filter(|line| !line.is_empty()).take(10);
    lines.any(|line| assignment(line).is_some_and(|(_, value)| value.starts_with('[')))
}

/// Reads `y = [1; 2; 3];`, transposed or not, and `y = data(:, 2);`. Anything else could change the data, so is refused.
pub(super) fn script(text: &str) -> Result<Grid> {
    let (mut arrays, mut statement, mut first, mut cells) = (Vec::<NamedArray>::new(), String::new(), 1, 0);
    let mut is_open = false;
    for (number, line) in (1..).zip(text.lines().map(code)) {
        runtime::check_interrupt()?;
        let (line, ending) = line.split_once("...").map_or((line, ';'), |(line, _)| (line, ' '));
        for symbol in line.chars().chain([ending]) {
            first = if statement.is_empty() { number } else { first };
            is_open = symbol == '[' || (is_open && symbol != ']');
            if symbol != ';' || is_open {
                statement.push(symbol);
                continue;
            }
            if let Some(array) = evaluate(statement.trim(), &arrays).context(|| format!("line {first}"))? {
                cells += array.values.len();
                check_cells(cells)?;
                ensure!(arrays.len() < FILE_ARRAYS, "it holds more than the limit of {FILE_ARRAYS} variables");
                arrays.retain(|earlier| earlier.name != array.name);
                arrays.push(array);
            }
            statement.clear();
        }
    }
    ensure!(
        statement.trim().is_empty(),
        "line {first} opens an array that is never closed, as if the file were cut off"
    );
    table(arrays, Vec::new())
}

fn evaluate(statement: &str, earlier: &[NamedArray]) -> Result<Option<NamedArray>> {
    if statement.is_empty() || (earlier.is_empty() && ["clear", "clear all", "clc"].contains(&statement)) {
        return Ok(None);
    }
    let column = |value: &str| {
        let compact: String = value.split_whitespace().collect();
        let (source, column) = compact.strip_suffix(')')?.split_once("(:,")?;
        let source = earlier.iter().find(|array| array.name == source && array.rows > 0)?;
        source.values.chunks(source.rows).nth(column.parse::<usize>().ok()?.checked_sub(1)?).map(<[f64]>::to_vec)
    };
    if let Some((name, value)) = assignment(statement) {
        let (body, is_turned) = value.strip_suffix('\'').map_or((value, false), |body| (body.trim_end(), true));
        if let Some(body) = body.strip_prefix('[').and_then(|body| body.strip_suffix(']')) {
            return literal(name, body, is_turned).map(Some);
        }
        if let Some(values) = column(value).or_else(|| Some(vec![value.parse().ok()?])) {
            return Ok(Some(NamedArray { name: name.to_owned(), rows: values.len(), values }));
        }
    }
    bail!(
        "{} is neither an array of numbers nor a column of one; run the script in MATLAB or Octave, and save its \
         variables with `save -v7`",
        RawCell::Text(statement).quoted()
    )
}

fn literal(name: &str, body: &str, is_turned: bool) -> Result<NamedArray> {
    let (mut values, mut height, mut width) = (Vec::new(), 0, 0);
    for row in body.split(';').filter(|row| !row.trim().is_empty()) {
        for word in row.split(|c: char| c == ',' || c.is_whitespace()).filter(|word| !word.is_empty()) {
            let Ok(value) = word.parse() else { bail!("{} in `{name}` is not a number", RawCell::Text(word).quoted()) };
            values.push(value);
            check_cells(values.len())?;
        }
        (height, width) = (height + 1, if height == 0 { values.len() } else { width });
        ensure!(values.len() == height * width, "row {height} of `{name}` has not {width} numbers, as the first has");
    }
    let by_column = || (0..values.len()).map(|at| values[at % height * width + at / height]).collect();
    let (rows, values) = if is_turned { (width, values) } else { (height, by_column()) };
    Ok(NamedArray { name: name.to_owned(), rows, values })
}
