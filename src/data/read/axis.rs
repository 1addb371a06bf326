//! Finding the column or row that holds the dates.

use super::calendar;
use super::grid::{Grid, RawCell, View};
use super::keys::Codes;
use super::number::{self, Token};
use super::stamp::{self, Civil, Stamp, Stamper};
use super::words::Heading;
use super::{ReadOptions, weeks};
use crate::data::Frequency::{self, Annual, Daily, Monthly, Quarterly, Weekly};
use crate::data::Period;
use crate::{Result, runtime};

/// How far from the top a row of dates is sought, and how much text may precede a column of them.
const PREAMBLE: usize = 500;

/// The dates of a table.
#[derive(Clone)]
pub(super) struct Axis<'a> {
    pub(super) view: View<'a>,
    /// The lane of the dates, or the lanes of the year and its parts.
    pub(super) lanes: Vec<usize>,
    /// The steps that have a date, in the file's order.
    pub(super) steps: Vec<usize>,
    pub(super) stamps: Vec<Stamp>,
    /// Each date follows the name of a measure in its cell, as in `Price index 2020M01`.
    pub(super) prefixed: bool,
    /// Numbers in the lane that are no dates.
    pub(super) strays: usize,
    /// The lanes that the dates apply to: all, unless tables stand side by side.
    pub(super) block: std::ops::Range<usize>,
    /// The first step's date, where the file has none.
    pub(super) start: Option<Period>,
}

/// The likeliest dates in a grid: the lane with most distinct ones, favouring a header that says so.
pub(super) fn locate<'a>(grid: &'a Grid, across: &[bool], options: &ReadOptions) -> Result<Option<Axis<'a>>> {
    let stamper = Stamper::new(options.date_format.as_deref())?;
    let numbers = number::count_numbers(grid);
    let mut best: Option<(f64, Axis)> = None;
    for view in across.iter().map(|&across| View { grid, across }) {
        let mut candidates = 0;
        for lane in 0..if view.across { view.lanes().min(PREAMBLE) } else { view.lanes() } {
            runtime::check_interrupt()?;
            let found = Axis::scan(view, lane, &stamper, false);
            let found = found.or_else(|| view.across.then(|| Axis::scan(view, lane, &stamper, true))?);
            let Some(axis) = found.map(|axis| axis.trimmed(&numbers).with_parts().with_weeks()) else { continue };
            candidates += 1;
            if candidates > PREAMBLE {
                break;
            }
            if let Some(score) = axis.score(options).filter(|&score| best.as_ref().is_none_or(|best| score > best.0)) {
                best = Some((score, axis));
            }
        }
    }
    Ok(best.map(|(_, axis)| axis))
}

/// The measure and the date in a cell such as `Price index 2020M01`.
pub(super) fn split_prefix(entry: RawCell<'_>) -> Option<(&str, &str)> {
    if let RawCell::Text(text) = entry { text.rsplit_once(' ') } else { None }
}

impl<'a> Axis<'a> {
    pub(super) fn scan(view: View<'a>, lane: usize, stamper: &Stamper, prefixed: bool) -> Option<Self> {
        let mut axis = Self {
            view,
            lanes: vec![lane],
            steps: Vec::new(),
            stamps: Vec::new(),
            prefixed,
            strays: 0,
            block: 0..view.lanes(),
            start: None,
        };
        // Cells that are no dates: all of them, those between dates, and those before the first.
        let (mut undated, mut between, mut before) = (0, 0, 0);
        for step in 0..view.steps() {
            let entry = view.get(step, lane);
            if entry.is_empty() {
                continue;
            }
            let stamp = match prefixed {
                true => split_prefix(entry).and_then(|(_, date)| stamper.parse(RawCell::Text(date))),
                false => stamper.parse(entry).or_else(|| axis.continued(entry)),
            };
            if let Some(stamp) = stamp {
                if axis.steps.is_empty() {
                    before = undated;
                }
                between = undated - before;
                axis.steps.push(step);
                axis.stamps.push(stamp);
                continue;
            }
            undated += 1;
            axis.strays += usize::from(matches!(number::token(entry, &[]), Token::Number { .. }));
            if axis.strays > 30 + axis.steps.len() || (undated > PREAMBLE && axis.steps.is_empty()) {
                return None;
            }
        }
        (!axis.steps.is_empty() && between <= axis.steps.len() + 20).then_some(axis)
    }

    /// A bare `Q2` or `Feb` belongs to the year of the date before it, as long as it comes later in that year.
    fn continued(&self, entry: RawCell) -> Option<Stamp> {
        let last = match *self.stamps.last()? {
            Stamp::Plain(civil) => civil,
            other => Civil::new(other.bare_year()?, (Annual, 1)),
        };
        let (frequency, part) = stamp::part_of_year(entry)?;
        let onward = last.frequency == Annual || (last.frequency == frequency && part > last.part);
        onward.then(|| Stamp::Plain(Civil::new(last.year, (frequency, part))))
    }

    /// The cells that precede the first date in a lane, nearest first.
    pub(super) fn headers(&self, lane: usize) -> impl Iterator<Item = RawCell<'a>> + use<'a> {
        let view = self.view;
        // `Quarter` in a row labelled `Frequency` heads nothing.
        let heads = move |&step: &usize| {
            lane == 0 || view.across || !Heading::of(view.get(step, 0)).is_one_of("frequency|freq")
        };
        (0..self.steps[0]).rev().take(12).filter(heads).map(move |step| view.get(step, lane))
    }

    fn is_headed(&self, lane: usize, test: impl Fn(&Heading) -> bool) -> bool {
        self.headers(lane).any(|entry| test(&Heading::of(entry)))
    }

    /// The year in which each date starts, if all are written as `2015-16` and cannot be months.
    pub(super) fn financial_years(&self) -> Option<Vec<u32>> {
        let years = self.stamps.iter().map(|stamp| stamp.financial_year()).collect::<Option<Vec<_>>>()?;
        years.iter().any(|&year| year != years[0] || year % 100 >= 12).then_some(years)
    }

    /// Takes `201931` or `2019-31` for a week.
    fn with_weeks(self) -> Self {
        let is_headed = self.is_headed(self.lanes[0], Heading::is_week);
        match weeks::numbered(&self.stamps, is_headed) {
            Some(stamps) => Self { stamps, ..self },
            None => self,
        }
    }

    /// Joins years to a nearby lane of quarters, months or weeks, and perhaps one of days. A blank year is the one before.
    fn with_parts(self) -> Self {
        let lane = self.lanes[0];
        let bare = || self.stamps.iter().map(|stamp| stamp.bare_year()).collect::<Option<Vec<_>>>();
        let Some(years) = self.financial_years().or_else(bare) else { return self };
        let close = years.windows(2).filter(|pair| pair[0].abs_diff(pair[1]) <= 1).count();
        if self.prefixed
            || self.strays >= if self.view.across { 1 } else { years.len() }
            || (2 * close + 1 < years.len() && !self.is_headed(lane, Heading::is_year))
        {
            return self;
        }
        let nearby = [1, -1, 2, -2, 3].into_iter().filter_map(|offset| lane.checked_add_signed(offset));
        let days = nearby.clone().find(|&other| self.is_headed(other, Heading::is_day));
        nearby.into_iter().find_map(|other| self.joined(&years, other, days)).unwrap_or(self)
    }

    fn joined(&self, years: &[u32], lane: usize, days: Option<usize>) -> Option<Self> {
        let view = self.view;
        let count =
            |step, lane| view.get(step, lane).text().parse::<f64>().ok().filter(|n| n.fract() == 0.0).map(|n| n as u32);
        let repeats =
            years.windows(2).any(|pair| pair[0] == pair[1]) || self.steps.windows(2).any(|pair| pair[1] > pair[0] + 1);
        let headed = |words: &str| repeats && self.is_headed(lane, |heading| heading.is_one_of(words));
        let counted: Option<Frequency> = if self.is_headed(lane, Heading::is_quarter) || headed("q") {
            Some(Quarterly)
        } else if self.is_headed(lane, Heading::is_month) || headed("m|mm") {
            Some(Monthly)
        } else if self.is_headed(lane, Heading::is_week) || headed("w|ww") {
            Some(Weekly(6))
        } else if headed("period|per") {
            self.steps
                .iter()
                .filter_map(|&step| count(step, lane))
                .max()
                .map(|most| if most > 4 { Monthly } else { Quarterly })
        } else {
            None
        };
        let mut joined = Self {
            lanes: vec![self.lanes[0], lane],
            steps: Vec::new(),
            stamps: Vec::new(),
            block: self.block.clone(),
            ..*self
        };
        let (mut next, mut parts, mut others, is_financial) = (0, 0, 0, self.financial_years().is_some());
        for step in self.steps[0]..view.steps() {
            let has_year = self.steps.get(next) == Some(&step);
            next += usize::from(has_year);
            let entry = view.get(step, lane);
            let part = stamp::part_of_year(entry).or_else(|| stamp::week_of_year(entry));
            let part = part.or_else(|| counted.zip(count(step, lane)));
            let mut civil = match part {
                Some(part) if has_year => Civil::new(years[next - 1], part),
                Some(part) if view.get(step, self.lanes[0]).is_empty() => {
                    // Where the parts start again without a new year, the year is not known.
                    let Some(&Stamp::Plain(last)) = joined.stamps.last() else { continue };
                    let is_back = |stamp: &Stamp| *stamp == Stamp::Plain(Civil::new(years[next - 1], part));
                    let starts_again = match is_financial {
                        true => joined.stamps.iter().rev().take(12).any(is_back),
                        false => last.frequency == part.0 && part.1 == 1 && last.part > 2,
                    };
                    if starts_again {
                        continue;
                    }
                    Civil::new(years[next - 1], part)
                }
                None if has_year && entry.is_empty() => Civil::new(years[next - 1], (Annual, 1)),
                _ => {
                    others += usize::from(has_year);
                    continue;
                }
            };
            if let (Some(days), Monthly) = (days, civil.frequency) {
                let Some(day) = count(step, days) else { continue };
                (civil.frequency, civil.day) = (Daily, day);
                joined.lanes.resize(3, days);
            }
            parts += usize::from(civil.frequency != Annual);
            joined.steps.push(step);
            joined.stamps.push(Stamp::Plain(civil));
        }
        // A lane that says `M2` or `May` throughout is a key, not a part of the date.
        let varies = Codes::of(joined.steps.iter().map(|&step| view.get(step, lane).text())).count > 1;
        if is_financial {
            joined.stamps.iter_mut().for_each(|stamp| *stamp = stamp.in_financial_year());
        }
        (parts > others && (varies || counted.is_some())).then_some(joined)
    }

    fn score(&self, options: &ReadOptions) -> Option<f64> {
        let lane = self.lanes[0];
        let distinct = Codes::of(self.stamps.iter()).count as f64;
        if let Some(name) = &options.date_column {
            return self.headers(lane).any(|entry| entry.is_called(name)).then_some(distinct);
        }
        let named = self.is_headed(lane, Heading::is_date);
        let numeric = 2 * self.stamps.iter().filter(|stamp| stamp.is_number()).count() > self.stamps.len();
        if numeric && !named && !self.is_regular() {
            return None;
        }
        // `1999Feb` beside `1999-02-28` says the frequency outright.
        let explicit = matches!(self.stamps[0], Stamp::Plain(civil) if civil.frequency.is_calendar());
        // A day beside a year and a week says on which day the week ends.
        let is_week = matches!(self.stamps[0], Stamp::Plain(Civil { frequency: Weekly(_), .. }));
        let nearest = self.headers(lane).next().map(Heading::of);
        let dates_vintages = nearest.is_some_and(|heading| heading.is_vintage() || heading.is_valid_to());
        // A column of years within a transposed table, such as each series' base year.
        let dates_above = |row: usize| {
            self.view.grid.row(row).take(PREAMBLE).filter(|&entry| stamp::parse(entry).is_some()).count() >= 2
        };
        let is_inside =
            !self.view.across && !named && lane > 0 && self.steps[0].checked_sub(1).is_some_and(dates_above);
        let weights = [
            (true, self.steps.len() as f64 / (self.steps.len() + self.strays) as f64),
            (is_inside, 0.02),
            (named && distinct > 1.0 && (self.lanes.len() > 1 || !self.is_headed(lane, Heading::is_year)), 16.0),
            (named, 1.02),
            (explicit, 1.01),
            (is_week, 0.9),
            (numeric && !named, 0.9),
            (self.view.across, 0.6),
            (self.prefixed, 0.05),
            (dates_vintages && !named, 0.001),
        ];
        Some(weights.iter().filter(|(applies, _)| *applies).fold(distinct, |score, (_, weight)| score * weight))
    }

    /// Whether bare numbers with no telling header behave as dates do: mostly moving on by one period, or one stride.
    fn is_regular(&self) -> bool {
        let Ok((periods, _)) = calendar::resolve(&self.stamps) else { return false };
        let periods = calendar::spaced(&periods, None);
        let moves: Vec<i64> = periods.windows(2).map(|pair| pair[1] - pair[0]).filter(|&step| step != 0).collect();
        let share = |stride: i64| moves.iter().filter(|&&step| step == stride).count() as f64 / moves.len() as f64;
        let in_years = periods[0].frequency() == Annual;
        let in_order = moves.iter().all(|&step| step > 0) || moves.iter().all(|&step| step < 0);
        let strides: &[i64] = if in_years && in_order { &[1, -1, 5, -5, 10, -10] } else { &[1, -1] };
        (in_years || moves.len() >= 3) && strides.iter().any(|&stride| share(stride) >= 0.5)
    }

    /// The date as the file writes it.
    pub(super) fn written(&self, step: usize) -> String {
        let cells: Vec<String> = self.lanes.iter().map(|&lane| self.view.get(step, lane).label()).collect();
        cells.join(" ").trim().to_owned()
    }
}
