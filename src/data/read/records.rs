//! A table of records under a header, whose columns the caller knows by name.

use std::path::Path;

use super::body::check_ending;
use super::grid::{Grid, RawCell, View};
use super::number::{Tally, Values};
use super::stamp::Stamper;
use super::words::Heading;
use super::{ReadOptions, calendar, file, periods};
use crate::data::{Frequency, Period};
use crate::error::{Context, bail, ensure};
use crate::{Result, runtime};

pub(crate) struct Records {
    grid: Grid,
    header: usize,
    /// The grid's rows that hold records.
    rows: Vec<usize>,
    options: ReadOptions,
}

impl Records {
    /// The table in a file whose header has a column called as the first of `anchors` or, failing that, the next. In a
    /// workbook it is on the first such sheet.
    pub(crate) fn read(path: &Path, anchors: &[&str], options: &ReadOptions) -> Result<Self> {
        let header = |grid: &Grid, anchor: &str| {
            (0..grid.rows.len().min(100)).find(|&row| grid.row(row).any(|entry| Heading::of(entry).is_one_of(anchor)))
        };
        let grids = file::grids(&file::bytes(path)?, options)?;
        let anchor = anchors.iter().find(|anchor| grids.iter().any(|grid| header(grid, anchor).is_some()));
        let mut tables = grids.into_iter().filter_map(|grid| Some((header(&grid, anchor?)?, grid)));
        let Some((header, grid)) = tables.next() else { bail!("no header has a column `{}`", anchors[0]) };
        if let (Some(sheet), Some(_)) = (&grid.sheet, tables.next()) {
            runtime::warn(format!("only sheet `{sheet}` is read; the option `sheet` gives others"));
        }
        // Footnotes fill one cell, and files joined end to end repeat their header.
        let is_record = |&row: &usize| {
            grid.row(row).filter(|entry| !entry.is_empty()).count() > 1 && !grid.row(row).eq(grid.row(header))
        };
        let rows: Vec<usize> = (header + 1..grid.rows.len()).filter(is_record).collect();
        let width = grid.rows[header].filled();
        check_ending(&grid, &rows, width, options)?;
        if let Some(&row) = rows.iter().find(|&&row| grid.rows[row].filled() > width) {
            bail!("{} has more cells than the header; if a cell holds the separator, put it in quotes", grid.line(row));
        }
        Ok(Self { grid, header, rows, options: options.clone() })
    }

    /// An empty table, for records made in a script.
    pub(crate) fn with_names(names: &[&str], options: &ReadOptions) -> Result<Self> {
        let mut grid = Grid::default();
        names.iter().try_for_each(|name| grid.push(RawCell::Text(name)))?;
        ensure!(grid.end_row(0, true)?, "there are no forecasts");
        Ok(Self { grid, header: 0, rows: Vec::new(), options: options.clone() })
    }

    /// Adds a record with an entry for each name.
    pub(crate) fn push(&mut self, record: &[RawCell]) -> Result<()> {
        let number = self.rows.len() + 1;
        record.iter().try_for_each(|&entry| self.grid.push(entry))?;
        ensure!(self.grid.end_row(number, true)?, "row {number} is empty");
        self.rows.push(number);
        Ok(())
    }

    pub(crate) fn len(&self) -> usize {
        self.rows.len()
    }

    /// "line 12", for messages.
    pub(crate) fn line(&self, record: usize) -> String {
        self.grid.line(self.rows[record])
    }

    pub(crate) fn names(&self) -> Vec<String> {
        self.grid.row(self.header).map(RawCell::label).collect()
    }

    /// The column with the first of these headers that the table has, whatever its case and punctuation.
    pub(crate) fn column(&self, names: &[&str]) -> Result<Option<usize>> {
        for name in names {
            let words = name.replace('_', " ");
            let is_called = |&column: &usize| Heading::of(self.grid.get(self.header, column)).is_one_of(&words);
            let mut found = (0..self.grid.width).filter(is_called);
            if let Some(column) = found.next() {
                ensure!(found.next().is_none(), "two columns are called `{name}`");
                return Ok(Some(column));
            }
        }
        Ok(None)
    }

    pub(crate) fn text(&self, record: usize, column: usize) -> std::borrow::Cow<'_, str> {
        self.grid.get(self.rows[record], column).text()
    }

    /// The numbers in each of these columns, with NaN for a missing one. `Inf` is read.
    pub(crate) fn numbers(&self, columns: &[usize]) -> Result<Vec<Vec<f64>>> {
        let view = View { grid: &self.grid, across: false };
        let tallies: Vec<Tally> =
            columns.iter().map(|&column| Tally::of(view, &self.rows, column, &self.options)).collect();
        let (values, names) = (Values::new(view, &tallies, &self.options)?, self.names());
        let number = |row: usize, column: usize| match values.get(row, column, &names[column]) {
            Ok(value) => Ok(value.unwrap_or(f64::NAN)),
            Err(error) => {
                self.grid.get(row, column).text().parse().ok().filter(|value: &f64| value.is_infinite()).ok_or(error)
            }
        };
        columns.iter().map(|&column| self.rows.iter().map(|&row| number(row, column)).collect()).collect()
    }

    /// The dates of some records in a column, at a frequency. A day, or a month among quarters, stands for the period that it falls in.
    ///
    /// With `spaced`, the dates must not come more often than that frequency's periods do.
    pub(crate) fn dates(
        &self,
        records: &[usize],
        column: usize,
        frequency: Frequency,
        spaced: bool,
    ) -> Result<Vec<Period>> {
        let stamper = Stamper::new(self.options.date_format.as_deref())?;
        let rows: Vec<usize> = records.iter().map(|&record| self.rows[record]).collect();
        let cell = |at: usize| (self.grid.place(rows[at], column), self.text(records[at], column).into_owned());
        let mut stamps = Vec::with_capacity(rows.len());
        for (record, &row) in rows.iter().enumerate() {
            let entry = self.grid.get(row, column);
            let repeated = stamps.last().copied().filter(|_| entry == self.grid.get(rows[record - 1], column));
            let Some(stamp) = repeated.or_else(|| stamper.parse(entry)) else {
                bail!("{}: {} is not a date", cell(record).0, entry.quoted());
            };
            stamps.push(stamp);
        }
        let written = periods::resolved(&stamps, self.grid.counts_from_1904, cell)?;
        let is_finer = |periods: &[Period]| {
            let counts = [frequency, periods[0].frequency()]
                .map(|frequency| super::keys::Codes::of(periods.iter().map(|period| period.last_at(frequency))).count);
            counts[0] < counts[1]
        };
        let found = calendar::spaced(&written, None)[0].frequency();
        ensure!(
            !spaced || !is_finer(&written),
            "the dates in `{}` are {found}, but the outcomes are {frequency}",
            self.names()[column]
        );
        let at_frequency = |(record, period): (usize, &Period)| match (period.frequency(), frequency) {
            (Frequency::Monthly, Frequency::Quarterly | Frequency::HalfYearly) => Ok(period.last_at(frequency)),
            _ => period.exactly_at(frequency).context(|| cell(record).0),
        };
        written.iter().enumerate().map(at_frequency).collect()
    }
}
