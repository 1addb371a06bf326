//! Building a Table, and picking, sorting and stacking its rows and columns.

use std::cmp::Ordering;
use std::sync::Arc;

use super::{Cell, Table};
use crate::Result;
use crate::error::{ensure, list};

impl Table {
    /// A table of any cells, checked for its shape.
    pub(crate) fn checked(columns: Vec<String>, rows: Vec<Vec<Cell>>) -> Result<Self> {
        ensure!(!columns.is_empty(), "a table needs at least one column");
        let mut seen = std::collections::HashSet::new();
        for column in &columns {
            ensure!(seen.insert(column), "two columns are called `{column}`; give one another name");
        }
        for (position, row) in rows.iter().enumerate() {
            let (cells, count) = (row.len(), columns.len());
            ensure!(cells == count, "the row at position {position} has {cells} cells for {count} columns");
        }
        Ok(Self::new("", columns, rows))
    }

    /// The same title, columns and notes over other rows, which a summary would no longer describe.
    pub(crate) fn with_rows(&self, rows: Vec<Vec<Cell>>) -> Self {
        Self { rows: Arc::new(rows), summary: None, ..self.clone() }
    }

    /// Changes the title or notes, in the summary too.
    pub(crate) fn relabelled(&self, change: &impl Fn(&mut Self)) -> Self {
        let summary = self.summary.as_ref().map(|summary| Arc::new(summary.relabelled(change)));
        let mut table = Self { summary, ..self.clone() };
        change(&mut table);
        table
    }

    /// These columns, in this order.
    pub(crate) fn select(&self, columns: &[String]) -> Result<Self> {
        let positions = columns.iter().map(|column| self.position(column)).collect::<Result<Vec<_>>>()?;
        let rows = self.rows.iter().map(|row| positions.iter().map(|&position| row[position].clone()).collect());
        let summary = self.summary.as_ref().map(|summary| {
            let own = summary.columns.iter().filter(|column| !self.columns.contains(column));
            summary.select(&columns.iter().chain(own).cloned().collect::<Vec<_>>()).map(Arc::new)
        });
        let table = Self::checked(columns.to_vec(), rows.collect())?;
        Ok(Self {
            title: self.title.clone(),
            notes: self.notes.clone(),
            summary: summary.and_then(Result::ok),
            ..table
        })
    }

    /// The rows in order of one column: numbers, then text, then blanks, either way. Ties keep their order.
    pub(crate) fn sorted(&self, column: &str, descending: bool) -> Result<Self> {
        let position = self.position(column)?;
        let kind = |cell: &Cell| (cell.number().is_none(), cell.text().is_none());
        let mut rows = self.rows.to_vec();
        rows.sort_by(|a, b| {
            let (a, b) = (&a[position], &b[position]);
            let order = a.number().zip(b.number()).map_or(Ordering::Equal, |(a, b)| a.total_cmp(&b));
            let order = order.then(a.text().cmp(&b.text()));
            kind(a).cmp(&kind(b)).then(if descending { order.reverse() } else { order })
        });
        Ok(self.with_rows(rows))
    }

    /// The rows of this table and then those of another with the same columns.
    pub(crate) fn stacked(&self, other: &Self) -> Result<Self> {
        let (ours, theirs) = (&self.columns, &other.columns);
        ensure!(
            ours == theirs,
            "the tables' columns differ: {} and {}; `select` the same from each",
            list(ours),
            list(theirs)
        );
        let mut table = self.with_rows([&self.rows[..], &other.rows[..]].concat());
        table.notes.extend(other.notes.iter().filter(|note| !self.notes.contains(note)).cloned());
        if self.title != other.title {
            table.title.clear();
        }
        Ok(table)
    }
}
