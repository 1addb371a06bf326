//! Rows of results under named columns.

use std::sync::Arc;

use crate::error::bail;
use crate::{Error, Result};

/// One entry of a Table.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Cell {
    Text(String),
    Integer(i64),
    Number(f64),
    /// A number shown with a star, such as a p-value that rejects. Files get the number alone.
    Marked(f64),
    /// Undefined here; the Table's notes say why.
    Missing,
}

impl Cell {
    pub(crate) fn number(&self) -> Option<f64> {
        match self {
            Self::Integer(value) => Some(*value as f64),
            Self::Number(value) | Self::Marked(value) => Some(*value),
            Self::Text(_) | Self::Missing => None,
        }
    }

    pub(crate) fn text(&self) -> Option<&str> {
        if let Self::Text(text) = self { Some(text) } else { None }
    }
}

impl From<f64> for Cell {
    fn from(value: f64) -> Self {
        if value.is_nan() { Self::Missing } else { Self::Number(value) }
    }
}

impl From<usize> for Cell {
    fn from(value: usize) -> Self {
        Self::Integer(value as i64)
    }
}

impl From<&str> for Cell {
    fn from(text: &str) -> Self {
        Self::Text(text.to_owned())
    }
}

impl From<String> for Cell {
    fn from(text: String) -> Self {
        Self::Text(text)
    }
}

/// Results in rows and named columns. Tables about forecasters begin with the columns `name` and `h`.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Table {
    pub(crate) title: String,
    pub(crate) columns: Vec<String>,
    /// Each as long as `columns`.
    pub(crate) rows: Arc<Vec<Vec<Cell>>>,
    pub(crate) notes: Vec<String>,
    /// What to print in place of a table too long to read. Files get every row.
    pub(crate) summary: Option<Arc<Table>>,
}

impl Table {
    pub(crate) fn new<S: Into<String>>(
        title: impl Into<String>,
        columns: impl IntoIterator<Item = S>,
        rows: Vec<Vec<Cell>>,
    ) -> Self {
        Self {
            title: title.into(),
            columns: columns.into_iter().map(Into::into).collect(),
            rows: Arc::new(rows),
            ..Self::default()
        }
    }

    pub(crate) fn with_note(mut self, note: impl Into<String>) -> Self {
        self.notes.push(note.into());
        self
    }

    pub(crate) fn position(&self, column: &str) -> Result<usize> {
        self.columns
            .iter()
            .position(|name| name == column)
            .ok_or_else(|| Error::unknown("column", column, &self.columns))
    }

    /// The cell in the row for this forecaster and horizon.
    pub(crate) fn cell(&self, name: &str, horizon: usize, column: &str) -> Result<&Cell> {
        let (names, horizons, column) = (self.position("name")?, self.position("h")?, self.position(column)?);
        let mut named = self.rows.iter().filter(|row| row[names].text() == Some(name)).peekable();
        if named.peek().is_none() {
            let mut known: Vec<&str> = self.rows.iter().filter_map(|row| row[names].text()).collect();
            known.dedup();
            return Err(Error::unknown("forecaster", name, known));
        }
        match named.find(|row| row[horizons].number() == Some(horizon as f64)) {
            Some(row) if self.position("day").is_ok() && named.any(|other| other[horizons] == row[horizons]) => {
                bail!(advice: "choose one with `.filter(|row| row.day == ...)`", "`{name}` has rows for several days")
            }
            Some(row) => Ok(&row[column]),
            None => bail!("the table has no row for `{name}` at horizon {horizon}"),
        }
    }

    /// The number in the row for this forecaster and horizon.
    pub fn value(&self, name: &str, horizon: usize, column: &str) -> Result<f64> {
        match self.cell(name, horizon, column)?.number() {
            Some(value) => Ok(value),
            None => bail!("`{column}` has no number for `{name}` at horizon {horizon}. {}", self.notes.join(" ")),
        }
    }
}
