//! From a table's stamps to its periods, or to the error that says what leaves them in doubt.

use super::axis::Axis;
use super::calendar::{self, Doubt, Reading};
use super::grid::RawCell;
use super::stamp::Stamp;
use super::{ReadOptions, financial, midnight};
use crate::data::Period;
use crate::error::bail;
use crate::{Error, Result, runtime};

impl Axis<'_> {
    /// The period of each step, at the frequency that their spacing shows.
    pub(super) fn periods(&self, options: &ReadOptions) -> Result<Vec<Period>> {
        if let Some(start) = self.start {
            return Ok(start.through(start + (self.steps.len() as i64 - 1)).collect());
        }
        let cell = |at: usize| (self.view.place(self.steps[at], self.lanes[0]), self.written(self.steps[at]));
        let is_serial = || matches!(calendar::resolve(&self.stamps), Ok((_, Reading::Serial)));
        let mut periods = match self.view.grid.counts_from_1904 && is_serial() {
            true => resolved(&self.stamps.iter().map(|stamp| stamp.counted_from_1904()).collect::<Vec<_>>(), cell)?,
            false => resolved(&self.stamps, cell)?,
        };
        midnight::localise(&mut periods, |at| self.view.get(self.steps[at], self.lanes[0]));
        let is_financial = self.stamps.iter().any(|stamp| matches!(stamp, Stamp::Financial(_)));
        if is_financial || self.lanes.len() > 1 || options.year_start.is_some() {
            let label = self.written(self.steps[self.steps.len() - 1]);
            financial::to_calendar(&mut periods, is_financial, &label, options)?;
        }
        Ok(calendar::spaced(&periods, options.frequency))
    }
}

/// The periods as they are written. `cell` gives the place and the text of a stamp, for messages.
pub(super) fn resolved(stamps: &[Stamp], cell: impl Fn(usize) -> (String, String)) -> Result<Vec<Period>> {
    match calendar::resolve(stamps) {
        Ok((periods, reading)) => {
            if reading == Reading::Serial {
                let (text, date) = (cell(0).1, periods[0]);
                runtime::warn(format!("the dates are taken for a spreadsheet's day numbers: `{text}` is {date}"));
            }
            Ok(periods)
        }
        Err(Doubt::Invalid(at)) => Err(not_a_date(&cell(at).0, &cell(at).1)),
        Err(Doubt::Ambiguous { position, readings }) => {
            let (place, text) = cell(position);
            let [first, second] = readings.map(|(reading, period)| match pattern(reading, stamps[position], &text) {
                Some(pattern) => format!("{period} with #{{ date_format: \"{pattern}\" }}"),
                None => period.to_string(),
            });
            let doubt = if matches!(stamps[position], Stamp::Triple { .. }) {
                "day or month first"
            } else {
                "months or quarters"
            };
            bail!(
                "{place}: the date `{text}` is ambiguous ({doubt}), and no other date tells: it is {first}, or {second}"
            )
        }
    }
}

pub(super) fn not_a_date(place: &str, text: &str) -> Error {
    Error::new(format!(
        "{place}: {} is not a date, or not one written like the others; correct it, give the option `date_format`, \
         or leave the line out with `first_line` or `last_line`",
        RawCell::Text(text).quoted()
    ))
}

/// The `date_format` that gives this reading of a cell.
fn pattern(reading: Reading, stamp: Stamp, text: &str) -> Option<String> {
    let mark: String = text.chars().find(|c| !c.is_ascii_digit()).into_iter().collect();
    let year = if matches!(stamp, Stamp::Triple { numbers: [.., ..100], .. }) { "%y" } else { "%Y" };
    let year_leads = text.bytes().take_while(u8::is_ascii_digit).count() >= 4;
    let part = if reading == Reading::Months { "%m" } else { "%q" };
    let fields = match reading {
        Reading::DayFirst => vec!["%d", "%m", year],
        Reading::MonthFirst => vec!["%m", "%d", year],
        Reading::YearFirst => vec![year, "%m", "%d"],
        Reading::Months | Reading::Quarters if year_leads => vec![year, part],
        Reading::Months | Reading::Quarters => vec![part, year],
        _ => return None,
    };
    Some(fields.join(&mark))
}
