//! Named Series, aligned by date.

use std::cell::RefCell;
use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use super::frequencies::conversion_advice;
use super::{Frequency, Period, Series};
use crate::error::{bail, ensure, list};
use crate::{Error, Result};

thread_local! {
    static READ: RefCell<Option<HashSet<String>>> = const { RefCell::new(None) };
}

/// Runs `work`, and also returns the names of the columns that it asks any Frame for on this thread.
pub(crate) fn columns_read<T>(work: impl FnOnce() -> T) -> (T, HashSet<String>) {
    let outer = READ.replace(Some(HashSet::new()));
    let result = work();
    let read = READ.take().unwrap_or_default();
    READ.set(outer.map(|outer| &outer | &read));
    (result, read)
}

/// A Series in a Frame, with what its file said about it.
#[derive(Clone, Debug)]
pub(crate) struct Column {
    pub(crate) name: String,
    /// Series codes and key values. The column answers to any that no other column has.
    pub(crate) aliases: Vec<String>,
    /// The FRED-MD transformation code, until it is applied.
    pub(crate) code: Option<u8>,
    /// As the file gave them; empty if it gave none.
    pub(crate) units: String,
    pub(crate) series: Series,
}

impl Column {
    pub(crate) fn new(name: impl Into<String>, series: Series) -> Self {
        Self { name: name.into(), aliases: Vec::new(), code: None, units: String::new(), series }
    }
}

/// Named Series. Each keeps its own frequency, span, vintages and release dates.
///
/// ```
/// use fancast::data::{Frame, Series};
/// let data = Frame::new([("rate", Series::new("2000Q1".parse()?, vec![5.5, 5.7])?)])?;
/// assert_eq!(data.names(), ["rate"]);
/// # Ok::<(), fancast::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Frame {
    columns: Arc<Vec<Column>>,
    positions: Arc<HashMap<String, usize>>,
}

impl Frame {
    /// A Frame of these columns, in this order.
    pub fn new<S: Into<String>>(columns: impl IntoIterator<Item = (S, Series)>) -> Result<Self> {
        Self::from_columns(columns.into_iter().map(|(name, series)| Column::new(name, series)))
    }

    pub(crate) fn from_columns(columns: impl IntoIterator<Item = Column>) -> Result<Self> {
        let mut frame = Self::default();
        for column in columns {
            ensure!(
                !frame.positions.contains_key(&column.name),
                "two columns are called `{}`; give one another name",
                column.name
            );
            frame.put(column);
        }
        Ok(frame)
    }

    fn put(&mut self, mut column: Column) {
        column.series = column.series.named(&column.name);
        let columns = Arc::make_mut(&mut self.columns);
        match self.positions.get(&column.name) {
            Some(&position) => columns[position] = column,
            None => {
                Arc::make_mut(&mut self.positions).insert(column.name.clone(), columns.len());
                columns.push(column);
            }
        }
    }

    /// Adds a column at the end, or replaces the one that answers to the name.
    pub fn set(&mut self, name: &str, series: Series) -> Result<()> {
        let column = match self.column(name) {
            Ok(old) if old.series.is_copy_of(&series) => return Ok(()),
            Ok(old) => Column { series, code: None, ..old.clone() },
            Err(_) => Column::new(name, series),
        };
        self.put(column);
        Ok(())
    }

    pub(crate) fn columns(&self) -> &[Column] {
        &self.columns
    }

    /// The column names, in order.
    pub fn names(&self) -> Vec<&str> {
        self.columns.iter().map(|column| column.name.as_str()).collect()
    }

    /// A column's aliases that no other column has, and so those that it answers to.
    pub(crate) fn own_aliases<'a>(&self, column: &'a Column) -> Vec<&'a str> {
        let is_own = |alias: &&String| self.answering(alias).is_ok_and(|found| found.name == column.name);
        column.aliases.iter().filter(is_own).map(String::as_str).collect()
    }

    pub(crate) fn column(&self, name: &str) -> Result<&Column> {
        let column = self.answering(name)?;
        READ.with_borrow_mut(|read| read.as_mut().map(|read| read.insert(column.name.clone())));
        Ok(column)
    }

    fn answering(&self, name: &str) -> Result<&Column> {
        if let Some(&position) = self.positions.get(name) {
            return Ok(&self.columns[position]);
        }
        let answering: Vec<&Column> =
            self.columns.iter().filter(|column| column.aliases.iter().any(|alias| alias == name)).collect();
        match answering[..] {
            [column] => Ok(column),
            [] => {
                let aliases = self.columns.iter().flat_map(|column| &column.aliases).map(String::as_str);
                Err(Error::unknown("column", name, self.names().into_iter().chain(aliases)))
            }
            _ => bail!(
                "`{name}` fits several columns: {}",
                list(&answering.iter().map(|column| &column.name).collect::<Vec<_>>())
            ),
        }
    }

    /// The column with this name or series code.
    pub fn get(&self, name: &str) -> Result<&Series> {
        self.column(name).map(|column| &column.series)
    }

    /// These columns, under the names by which they were asked for.
    pub fn select<S: AsRef<str>>(&self, names: &[S]) -> Result<Self> {
        let chosen = names
            .iter()
            .map(|name| Ok(Column { name: name.as_ref().to_owned(), ..self.column(name.as_ref())?.clone() }));
        Self::from_columns(chosen.collect::<Result<Vec<_>>>()?)
    }

    /// The columns of both Frames, whose names must differ.
    pub fn join(&self, other: &Self) -> Result<Self> {
        Self::from_columns(self.columns.iter().chain(other.columns.iter()).cloned())
    }

    /// The columns' frequencies, lowest first.
    pub(crate) fn frequencies(&self) -> Vec<Frequency> {
        let mut frequencies: Vec<Frequency> = self.columns.iter().map(|column| column.series.frequency()).collect();
        frequencies.sort_unstable();
        frequencies.dedup();
        frequencies
    }

    /// Refuses columns of several frequencies.
    pub(crate) fn require_one_frequency(&self) -> Result<()> {
        for pair in self.columns.windows(2) {
            let (old, new) = (pair[0].series.frequency(), pair[1].series.frequency());
            ensure!(
                new == old,
                "`{}` is {new} but `{}` is {old}; {}",
                pair[1].name,
                pair[0].name,
                conversion_advice(new, old)
            );
        }
        Ok(())
    }

    /// The first and last dates at which any column has a value, at the highest frequency. A value of a lower
    /// frequency stands at its period's end.
    pub(crate) fn span(&self) -> Option<(Period, Period)> {
        let highest = *self.frequencies().last()?;
        let spans = self.columns.iter().filter_map(|column| column.series.span());
        let spans = spans.map(|(first, last)| (first.last_at(highest), last.last_at(highest)));
        spans.reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)))
    }

    /// Changes every column alike.
    pub(crate) fn try_map(&self, change: impl Fn(&Series) -> Result<Series>) -> Result<Self> {
        let changed = |column: &Column| {
            Ok(Column { series: change(&column.series)?.with_name_of(&column.series), ..column.clone() })
        };
        Ok(Self {
            columns: Arc::new(self.columns.iter().map(changed).collect::<Result<_>>()?),
            positions: self.positions.clone(),
        })
    }

    pub(crate) fn map(&self, change: impl Fn(&Series) -> Series) -> Self {
        let changed =
            |column: &Column| Column { series: change(&column.series).with_name_of(&column.series), ..column.clone() };
        Self { columns: Arc::new(self.columns.iter().map(changed).collect()), positions: self.positions.clone() }
    }

    /// Feeds a hash with every name, date, value and release date, in every stored vintage.
    pub(crate) fn digest(&self, hash: &mut impl sha2::Digest) {
        for column in self.columns.iter() {
            hash.update(format!("{:?} ", column.name));
            column.series.digest(hash);
        }
    }

    /// Every column from one date to another.
    pub fn between(&self, from: Period, to: Period) -> Self {
        self.map(|series| series.between(from, to))
    }

    /// Applies each column's FRED-MD transformation code. Columns without one stay as they are.
    pub fn transformed(&self) -> Result<Self> {
        ensure!(
            self.columns.iter().any(|column| column.code.is_some()),
            "no column has a transformation code: the file has no `transform` row, or the codes were applied already"
        );
        let apply = |column: &Column| {
            Ok(Column { series: column.series.transformed(column.code.unwrap_or(1))?, code: None, ..column.clone() })
        };
        Self::from_columns(self.columns.iter().map(apply).collect::<Result<Vec<_>>>()?)
    }
}
