//! Reading files as people have them.
//!
//! Bytes become a grid of cells (`text`, `workbook`, `matlab`). The dates are found in it (`axis`) and understood
//! (`stamp`, `calendar`, `financial`). The table around them gives raw series (`down`, `across`), which become a Frame
//! or vintages.
//! No rule is about one publisher; where the rules leave doubt, the reader stops and names the option that settles it.

mod across;
mod axis;
mod body;
mod business_days;
mod calendar;
mod context;
mod down;
mod east_asian;
mod editions;
mod encoding;
mod file;
mod financial;
mod footnotes;
mod frame;
mod grid;
mod header;
mod keys;
mod mat_file;
mod matlab;
mod matlab_script;
mod matlab_values;
mod midnight;
mod naming;
mod number;
mod options;
mod parts;
mod periods;
mod raw_series;
mod records;
mod sheets;
mod stamp;
#[cfg(test)]
mod tests;
mod text;
mod undated;
mod vintages;
mod weeks;
mod words;
mod workbook;

use std::path::Path;

pub(crate) use context::in_context;
use grid::Grid;
pub(crate) use grid::RawCell;
pub(crate) use matlab_values::{Array, Variable, literal};
pub use options::{Duplicates, ReadOptions};
pub(crate) use records::Records;

use super::{Frame, Series};
use crate::Result;

/// The time series in a CSV, TSV, xlsx, xls, ods or MATLAB file, whether wide, long or transposed.
///
/// ```
/// let data = fancast::data::read_data("data/us_monthly.csv", &Default::default())?;
/// assert_eq!(data.get("cpi")?.get("1959-01".parse()?), Some(29.01));
/// # Ok::<(), fancast::Error>(())
/// ```
pub fn read_data(path: impl AsRef<Path>, options: &ReadOptions) -> Result<Frame> {
    with_file(path.as_ref(), options, |grids| frame::read(grids, options))
}

/// A Series with its vintages, from a file with a column for each vintage or a vintage in each row.
///
/// ```
/// let gdp = fancast::data::read_vintages("data/uk_vintages/gdp.csv", &Default::default())?;
/// assert_eq!(gdp.vintage("2003Q3".parse()?)?.get("1990Q1".parse()?), Some(165_456.0));
/// # Ok::<(), fancast::Error>(())
/// ```
pub fn read_vintages(path: impl AsRef<Path>, options: &ReadOptions) -> Result<Series> {
    with_file(path.as_ref(), options, |grids| vintages::read(grids, options))
}

fn with_file<T>(path: &Path, options: &ReadOptions, read: impl FnOnce(&[Grid]) -> Result<T>) -> Result<T> {
    in_context(path.display(), || {
        let grids = file::grids(&file::bytes(path)?, options)?;
        read(&grids)
    })
}

/// The variables of a `.mat` file.
pub(crate) fn read_mat(path: &Path) -> Result<Vec<(String, Variable)>> {
    mat_file::variables(&file::bytes(path)?)
}
