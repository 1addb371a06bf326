//! Dates, Series with their vintages, Frames and Tables.

mod bundled;
pub(crate) mod digits;
mod export;
mod frame;
mod frequencies;
mod gaps;
mod inspect;
mod period;
mod read;
mod releases;
mod seasonal;
mod series;
mod spreadsheet;
mod table;
mod table_edit;
mod timing;
mod transform;
mod vintages;

pub use bundled::{DATASETS, dataset};
pub(crate) use export::{Format, Notation, check_size};
pub use frame::Frame;
pub(crate) use frame::{Column, columns_read};
pub use period::{Frequency, Period};
pub(crate) use read::{Array, RawCell, Records, Variable, in_context, literal, read_mat};
pub use read::{Duplicates, ReadOptions, read_data, read_vintages};
pub use series::Series;
pub(crate) use spreadsheet::spreadsheet;
pub(crate) use table::Cell;
pub use table::Table;
pub(crate) use timing::Cutoff;
pub(crate) use vintages::Vintage;
