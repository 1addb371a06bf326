//! The readers on files written out in the tests. The layouts follow publishers'; the numbers are made up.

mod business_days;
mod calendars;
mod faults;
mod financial;
mod fuzz;
mod layouts;
mod names;
mod resaved;
mod undated;
mod vintages;

use super::file::grids;
use super::*;
use crate::{limits, runtime};

fn options(change: impl FnOnce(&mut ReadOptions)) -> ReadOptions {
    let mut options = ReadOptions::default();
    change(&mut options);
    options
}

fn read_with(bytes: impl AsRef<[u8]>, options: &ReadOptions) -> Result<Frame> {
    frame::read(&grids(bytes.as_ref(), options)?, options)
}

fn read(bytes: impl AsRef<[u8]>) -> Result<Frame> {
    read_with(bytes, &ReadOptions::default())
}

fn revised(bytes: impl AsRef<[u8]>, options: &ReadOptions) -> Result<Series> {
    super::vintages::read(&grids(bytes.as_ref(), options)?, options)
}

/// A series as its first date and its values, with `_` in the gaps.
fn shown(series: &Series) -> String {
    let values = series.values().iter().map(|value| if value.is_nan() { " _".to_owned() } else { format!(" {value}") });
    format!("{}{}", series.start(), values.collect::<String>())
}

/// Every column as `name: 1985Q1 1 2`, or the error.
fn summary(result: Result<Frame>) -> String {
    let column = |column: &crate::data::Column| format!("{}: {}", column.name, shown(&column.series));
    match result {
        Ok(frame) => frame.columns().iter().map(column).collect::<Vec<_>>().join(" | "),
        Err(error) => format!("error: {error}"),
    }
}

/// The summary of a file read with these options, and then its warnings.
fn with_warnings(bytes: impl AsRef<[u8]>, change: impl FnOnce(&mut ReadOptions)) -> (String, String) {
    let (result, warnings) = runtime::capture_warnings(|| read_with(bytes, &options(change)));
    (summary(result), warnings.iter().map(|warning| warning.as_str()).collect::<Vec<_>>().join("\n"))
}

/// Checks every case before failing, so that one run shows all that is wrong.
#[track_caller]
fn check(cases: &[(&str, &str)]) {
    let wrong = cases.iter().map(|(text, wanted)| (text, wanted, summary(read(text)))).filter(|case| *case.1 != case.2);
    let wrong: Vec<String> =
        wrong.map(|(text, wanted, got)| format!("{text:?}\n  wanted {wanted}\n  got    {got}")).collect();
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}
