//! Reading files as people have them.
//!
//! Bytes become a grid of cells (`text`, `workbook`). The dates are found in it (`axis`) and understood (`stamp`,
//! `calendar`). The table around them gives tracks (`down`, `across`), which become a Frame or vintages.
//! No rule is about one publisher; where the rules leave doubt, the reader stops and names the option that settles it.

mod across;
mod axis;
mod body;
mod calendar;
mod down;
mod frame;
mod grid;
mod header;
mod keys;
mod number;
mod options;
mod records;
mod sheets;
mod stamp;
#[cfg(test)]
mod tests;
mod text;
mod track;
mod vintages;
mod words;
mod workbook;

use std::fmt::Display;
use std::io::Read;
use std::path::Path;

pub(crate) use grid::Entry;
use grid::Grid;
pub use options::{Duplicates, ReadOptions};
pub(crate) use records::Records;

use super::{Frame, Series};
use crate::error::{Context, ensure};
use crate::{Error, Result, limits, runtime};

/// The time series in a CSV, TSV, xlsx, xls or ods file, whether wide, long or transposed.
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
        let grids = grids(&bytes(path)?, options)?;
        read(&grids)
    })
}

/// Runs `work`, and puts `context` before its error or its warnings.
pub(crate) fn in_context<T>(context: impl Display, work: impl FnOnce() -> Result<T>) -> Result<T> {
    let (result, warnings) = runtime::capture_warnings(work);
    if result.is_ok() {
        warnings.into_iter().for_each(|warning| runtime::warn(warning.context(&context)));
    }
    result.context(|| context)
}

fn bytes(path: &Path) -> Result<Vec<u8>> {
    let unreadable = |cause: std::io::Error| Error::new(format!("cannot read it: {cause}"));
    ensure!(!path.is_dir(), "it is a folder; name a file in it");
    let file = std::fs::File::open(path).map_err(unreadable)?;
    let length = file.metadata().map_err(unreadable)?.len();
    grid::check_bytes(length, "it holds")?;
    // A pipe declares no length.
    let mut bytes = Vec::with_capacity(length as usize + 1);
    file.take(limits::FILE_BYTES as u64 + 1).read_to_end(&mut bytes).map_err(unreadable)?;
    grid::check_bytes(bytes.len() as u64, "it holds")?;
    Ok(bytes)
}

fn grids(bytes: &[u8], options: &ReadOptions) -> Result<Vec<Grid>> {
    ensure!(!bytes.starts_with(b"\x1f\x8b"), "it is compressed with gzip; unpack it first");
    if workbook::is_workbook(bytes) {
        return workbook::grids(bytes, options);
    }
    ensure!(options.sheet.is_none(), "it is a text file, which has no sheets; leave out the option `sheet`");
    Ok(vec![text::grid(bytes, options)?])
}
