//! What a caller can say about a file where the file itself leaves doubt.

use crate::data::{Frequency, Period};

/// Settles what a file leaves open. Most files need none of it, and an error names the option that it needs.
///
/// ```
/// let mut options = fancast::data::ReadOptions::default();
/// options.date_format = Some("%d/%m/%Y".into());
/// ```
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ReadOptions {
    /// A workbook's sheet, by its name or its number from 1.
    pub sheet: Option<String>,
    /// The frequency to take from a file with several, or to average to. Any weekly frequency stands for all.
    pub frequency: Option<Frequency>,
    /// Whether to read every series at its own frequency, in place of `frequency`.
    pub all_frequencies: bool,
    /// A pattern of `%Y`, `%y`, `%m`, `%b`, `%q` (quarter) and `%d`, such as `%d/%m/%Y`.
    pub date_format: Option<String>,
    /// The header of the column that holds the dates.
    pub date_column: Option<String>,
    /// The headers of the columns that hold values; others are not read.
    pub columns: Vec<String>,
    /// The headers of the columns that tell a long table's series apart.
    pub keys: Vec<String>,
    /// The one series to take from a file that holds the vintages of several.
    pub series: Option<String>,
    /// The decimal mark, `.` or `,`.
    pub decimal: Option<char>,
    /// What separates cells; a space stands for any run of spaces.
    pub separator: Option<char>,
    /// The name of a text encoding, such as `windows-1250`.
    pub encoding: Option<String>,
    /// Further marks for a missing value, such as `-999`.
    pub missing: Vec<String>,
    /// Marks that stand for zero, such as `-`.
    pub zero: Vec<String>,
    /// The date of the first row of a table that has no dates.
    pub start: Option<Period>,
    /// The month, from 1, in which the file's financial years start.
    pub year_start: Option<usize>,
    /// Whether a financial year written `2016` is the one that ends in 2016, not the one that starts then.
    pub year_named_by_end: Option<bool>,
    /// Whether times of day are local midnights written in UTC, so that those from 10:00 on belong to the next day.
    pub local_midnights: Option<bool>,
    /// Whether each vintage lists only new and revised values, and so keeps the rest from the one before.
    pub revisions_only: Option<bool>,
    /// What to do with different values for one date.
    pub duplicates: Duplicates,
    /// The first line to read, from 1.
    pub first_line: Option<usize>,
    /// The last line to read, which is then taken to be whole.
    pub last_line: Option<usize>,
}

/// What to do when a series has different values for one date.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Duplicates {
    /// Stop, naming both lines.
    #[default]
    Refuse,
    /// Keep the earliest in the file.
    First,
    /// Keep the latest in the file.
    Last,
    /// Take their mean.
    Mean,
}

impl ReadOptions {
    pub(super) fn wants_line(&self, line: usize) -> bool {
        (self.first_line.unwrap_or(0)..=self.last_line.unwrap_or(usize::MAX)).contains(&line)
    }
}
