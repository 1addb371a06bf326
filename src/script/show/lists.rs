//! Arrays, maps, Vectors and Matrices. In a pipe, lists keep every digit.

use rhai::{Array, Dynamic, FnPtr, Map};
use unicode_width::UnicodeWidthStr;

use super::layout::{Column, PIPED_ROWS, ends, grid, printable};
use super::part::Part;
use crate::combine::Matrix;
use crate::data::digits::significant;
use crate::script::Host;
use crate::script::screen::{Screen, counted};
use crate::script::vector::Vector;
use crate::{Result, runtime};

pub(super) fn is_list(value: &Dynamic) -> bool {
    value.is_array() || value.is_map() || value.is::<Vector>()
}

pub(super) fn list(value: &Dynamic, host: &Host, screen: Screen) -> Result<String> {
    Printer { host, screen }.value(value, 0)
}

struct Printer<'a> {
    host: &'a Host,
    screen: Screen,
}

impl Printer<'_> {
    fn value(&self, value: &Dynamic, depth: usize) -> Result<String> {
        runtime::check_interrupt()?;
        if let Some(vector) = value.read_lock::<Vector>() {
            self.entries(["[", "]"], vector.len(), depth, true, |entry| Ok(self.number(vector[entry])))
        } else if let Some(array) = value.read_lock::<Array>() {
            let is_plain = array.iter().all(|item| !item.is_variant() && !is_list(item));
            self.entries(["[", "]"], array.len(), depth, is_plain, |entry| self.value(&array[entry], depth + 1))
        } else if let Some(map) = value.read_lock::<Map>() {
            let pairs: Vec<_> = map.iter().collect();
            self.entries(["#{", "}"], pairs.len(), depth, false, |entry| {
                Ok(format!("{:?}: {}", pairs[entry].0, self.value(pairs[entry].1, depth + 1)?))
            })
        } else if let Ok(number) = value.as_float() {
            Ok(self.number(number))
        } else if let Some(function) = value.read_lock::<FnPtr>() {
            Ok(signature(&function, self.host))
        } else if value.is_variant() {
            self.host.describe_by("to_debug", value.clone())
        } else {
            Ok(format!("{value:?}"))
        }
    }

    fn number(&self, value: f64) -> String {
        if self.screen.width.is_some() { significant(value, 6) } else { format!("{value:?}") }
    }

    /// On one line if they fit. Otherwise plain entries fill the lines, and others get one each.
    fn entries(
        &self,
        [open, close]: [&str; 2],
        count: usize,
        depth: usize,
        is_plain: bool,
        entry: impl Fn(usize) -> Result<String>,
    ) -> Result<String> {
        let shown = match self.screen.width {
            Some(_) => ends(count, if is_plain { 100 } else { 30 }, 5),
            None => ends(count, count, 0),
        };
        let left_out = format!("... {} more", (count + 1).saturating_sub(shown.len()));
        let texts = shown.iter().map(|position| position.map_or_else(|| Ok(left_out.clone()), &entry));
        let texts = texts.collect::<Result<Vec<String>>>()?;
        let line = format!("{open}{}{close}", texts.join(", "));
        let margin = "  ".repeat(depth + 1);
        let Some(width) = self.screen.width.filter(|&width| line.width() + margin.len() > width) else {
            return Ok(line);
        };
        let mut lines: Vec<String> = Vec::new();
        for text in texts {
            match lines.last_mut().filter(|line| is_plain && line.width() + text.width() + 2 <= width) {
                Some(line) => *line += &format!(" {text},"),
                None => lines.push(format!("{margin}{text},")),
            }
        }
        Ok(format!("{open}\n{}\n{}{close}", lines.join("\n"), &margin[2..]))
    }
}

pub(super) fn matrix_heading(matrix: &Matrix) -> String {
    format!("Matrix: {} by {}", counted(matrix.shape().0, "row"), counted(matrix.shape().1, "column"))
}

pub(super) fn matrix(matrix: &Matrix, screen: Screen) -> Vec<Part> {
    let (height, width) = matrix.shape();
    let heading = Part::heading(&matrix_heading(matrix), screen);
    if height == 0 {
        return vec![heading];
    }
    let rows = if screen.width.is_some() { ends(height, 10, 10) } else { ends(height, PIPED_ROWS, 10) };
    let label = |names: Option<&[String]>, at: usize| names.map_or(format!("[{at}]"), |names| printable(&names[at]));
    let column =
        |column: usize| Column::of(&label(matrix.names(), column), &rows, |row| matrix.values()[row * width + column]);
    let labels = Column::of("", &rows, |row| label(matrix.row_names(), row));
    let columns: Vec<Column> = [labels].into_iter().chain((0..width).map(column)).collect();
    vec![heading, grid(&columns, 1, screen)]
}

fn signature(function: &FnPtr, host: &Host) -> String {
    if !function.is_anonymous() {
        return format!("<function {}>", function.fn_name());
    }
    // A closure's first parameters are the variables that it captures.
    let functions = host.state().functions.clone();
    let definition = functions.iter_functions().find(|known| known.name == function.fn_name());
    let parameters = definition.map(|known| known.params).unwrap_or_default();
    format!("<function |{}|>", parameters.get(function.curry().len()..).unwrap_or_default().join(", "))
}
