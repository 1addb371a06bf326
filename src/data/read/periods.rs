//! From a table's stamps to its periods, or to the error that says what leaves them in doubt.

use super::axis::Axis;
use super::calendar::{self, Doubt, Reading};
use super::financial::{Labels, Years};
use super::grid::RawCell;
use super::stamp::{self, Stamp};
use super::words::Heading;
use super::{ReadOptions, financial, midnight, weeks};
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
        let mut periods = resolved(&self.stamps, self.view.grid.counts_from_1904, cell)?;
        midnight::localise(&mut periods, options.local_midnights, |at| self.view.get(self.steps[at], self.lanes[0]));
        let is_headed = |test: fn(&Heading) -> bool| self.lanes.iter().any(|&lane| self.is_headed(lane, test));
        if is_headed(Heading::is_epidemic_week) {
            runtime::warn(
                "the weeks are taken for ISO weeks; the CDC's end a day earlier, or in some years six days later",
            );
        }
        if let Some((place, text)) = weeks::turn_within_year(&self.stamps).map(cell) {
            bail!(
                "{place}: at `{text}` the weeks pass New Year but the year stays, so it is not the ISO week's own \
                 year; add a column `date` with each week's last day, or correct it"
            );
        }
        let in_weeks = self.stamps[0].week().is_some();
        let (years, example) = (self.years(), self.written(self.steps[self.steps.len() - 1]));
        // `2015 Q4 (Jan-Mar)` is no date of the calendar.
        if years != Years::InDates || options.year_start.is_some() || example.contains('(') {
            let is_count = |&lane: &usize| stamp::count(self.view.get(self.steps[0], lane)).is_some();
            let are_counted =
                self.lanes.get(1).is_some_and(|lane| is_count(lane) && self.is_headed(*lane, Heading::is_period));
            financial::to_calendar(&mut periods, &Labels { years, example: &example, are_counted, in_weeks }, options)?;
        }
        Ok(calendar::spaced(&periods, options.frequency))
    }
}

/// The periods as they are written. `cell` gives the place and the text of a stamp, for messages.
pub(super) fn resolved(
    stamps: &[Stamp],
    counts_from_1904: bool,
    cell: impl Fn(usize) -> (String, String),
) -> Result<Vec<Period>> {
    let mut outcome = calendar::resolve(stamps);
    if counts_from_1904 && matches!(outcome, Ok((_, Reading::Serial))) {
        outcome = calendar::resolve(&stamps.iter().map(|stamp| stamp.counted_from_1904()).collect::<Vec<_>>());
    }
    match outcome {
        Ok((periods, reading)) => {
            if reading == Reading::Serial {
                let (text, date) = (cell(0).1, periods[0]);
                runtime::warn(format!("the dates are taken for a spreadsheet's day numbers: `{text}` is {date}"));
            }
            Ok(periods)
        }
        Err(Doubt::Invalid(at)) if stamps[at].week().is_some() => Err(super::stamp::not_iso(&cell(at).0, &cell(at).1)),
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
