//! Finding the column or row that holds the dates.

use std::borrow::Cow;

use super::calendar;
use super::financial::Years;
use super::grid::{Grid, RawCell, View};
use super::keys::Codes;
use super::number::{self, Token};
use super::stamp::{self, Civil, Stamp, Stamper};
use super::words::Heading;
use super::{ReadOptions, weeks};
use crate::data::Frequency::{Annual, Daily, Quarterly};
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
            let Some(axis) = found.map(|axis| axis.trimmed(&numbers).with_parts().reread()) else { continue };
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
                false => stamper.parse(entry).or_else(|| axis.continued(entry)).or_else(|| {
                    let above = (0..axis.steps.first().map_or(step, |&first| first)).rev().take(3);
                    stamp::under(entry, |test| above.clone().any(|step| test(&Heading::of(view.get(step, lane)))))
                }),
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
        // Above its months, `2011-12` is a year.
        if axis.stamps.iter().any(|stamp| matches!(stamp, Stamp::Financial(_))) {
            let whole = |year| Stamp::Financial(Civil::new(year, (Annual, 1)));
            axis.stamps.iter_mut().for_each(|stamp| *stamp = stamp.financial_year().map_or(*stamp, whole));
        }
        (!axis.steps.is_empty() && between <= axis.steps.len() + 20).then_some(axis)
    }

    /// A bare `Q2` or `Feb` belongs to the year of the date before it, if that is a financial year or it comes
    /// later in that year.
    fn continued(&self, entry: RawCell) -> Option<Stamp> {
        let (last, (frequency, part)) = (*self.stamps.last()?, stamp::part_of_year(entry)?);
        let last = match (last, last.financial_year()) {
            (Stamp::Financial(Civil { year, .. }), _) | (_, Some(year))
                if frequency != Annual && self.stamps[0].financial_year().is_some() =>
            {
                return Some(Stamp::Financial(Civil::new(year, (frequency, part))));
            }
            (Stamp::Plain(civil), _) => civil,
            _ => Civil::new(last.bare_year()?, (Annual, 1)),
        };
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

    pub(super) fn is_headed(&self, lane: usize, test: impl Fn(&Heading) -> bool) -> bool {
        self.headers(lane).any(|entry| test(&Heading::of(entry)))
    }

    /// The year in which each date starts, if all are written as `2015-16` and cannot be months.
    pub(super) fn financial_years(&self) -> Option<Vec<u32>> {
        let years = self.stamps.iter().map(|stamp| stamp.financial_year()).collect::<Option<Vec<_>>>()?;
        years.iter().any(|&year| year != years[0] || year % 100 >= 12).then_some(years)
    }

    /// What the file says of its years.
    pub(super) fn years(&self) -> Years {
        let is_marked = || self.written(self.steps[0]).to_lowercase().contains("fy");
        if self.financial_years().is_some() || self.stamps.iter().any(|stamp| matches!(stamp, Stamp::Financial(_))) {
            Years::Spanning
        } else if is_marked() || self.headers(self.lanes[0]).take(2).any(|entry| Heading::of(entry).is_fiscal()) {
            Years::Fiscal
        } else if self.lanes.len() > 1 || self.stamps[0].bare_year().is_some() {
            Years::Plain
        } else {
            Years::InDates
        }
    }

    /// Settles spellings that only the whole lane can: `201931`, `2019-31` and `KW 1 2021` as weeks, and Korea's
    /// `2015 1/4` as a quarter.
    fn reread(self) -> Self {
        let is_headed = self.is_headed(self.lanes[0], Heading::is_week);
        let cells = || self.steps.iter().map(|&step| self.view.get(step, self.lanes[0]).text()).zip(&self.stamps);
        let quarter = |(text, stamp): (Cow<str>, &Stamp)| match *stamp {
            Stamp::Plain(Civil { frequency: Daily, year, part: part @ 1..=4, day: 4 })
                if text.ends_with("/4") && text.matches('/').count() == 1 =>
            {
                Some(Stamp::Plain(Civil::new(year, (Quarterly, part))))
            }
            _ => None,
        };
        let stamps = weeks::numbered(&self.stamps, is_headed).or_else(|| weeks::lettered(cells(), is_headed));
        match stamps.or_else(|| cells().map(quarter).collect()) {
            Some(stamps) => Self { stamps, ..self },
            None => self,
        }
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
        let is_week = self.stamps[0].week().is_some();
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
