//! A first look at data: their ends, their statistics, and one value corrected.

use super::{Cell, Frame, Period, Series, Table};
use crate::error::ensure;
use crate::{Result, limits, numeric, runtime};

/// The dates of the first or last so many periods of a span.
fn end_of((first, last): (Period, Period), periods: usize, from_start: bool) -> (Period, Period) {
    let length = periods.min(limits::PERIODS) as i64;
    if from_start { (first, last.min(first + (length - 1))) } else { (first.max(last - (length - 1)), last) }
}

impl Series {
    /// The first or last so many periods.
    pub(crate) fn end(&self, periods: usize, from_start: bool) -> Self {
        let dates = self.span().map(|span| end_of(span, periods, from_start));
        dates.map_or_else(|| self.clone(), |(from, to)| self.between(from, to))
    }

    /// The same with one value set, or made missing by NaN. An older vintage changes only if it reaches that date, so
    /// that a new value is not seen early.
    pub(crate) fn with_value(&self, date: Period, value: f64) -> Result<Self> {
        let date = date.exactly_at(self.frequency())?;
        ensure!(!value.is_infinite(), "the value for {date} is infinite");
        if self.at(date).to_bits() == value.to_bits() {
            return Ok(self.clone());
        }
        let (first, last) = self.span().unwrap_or((date, date));
        let length = (last.max(date) - first.min(date)) as usize;
        ensure!(length < limits::PERIODS, "{date} is too far from the series, which runs from {first} to {last}");
        ensure!(
            !self.is_dated() || self.timing.release_day(date).is_some(),
            "{} has release dates, and none for {date}; set the value before `released_after`",
            self.label()
        );
        let is_revised = self.is_revised();
        Ok(self.in_each_vintage(move |series| {
            let (start, end) = series.span().unwrap_or((date, date));
            if series.span().map_or(is_revised, |_| end < date.min(last)) {
                return series.clone();
            }
            let dates = start.min(date).through(end.max(date));
            let values = dates.map(|other| if other == date { value } else { series.at(other) }).collect();
            Self::unchecked(start.min(date), values).with_timing(series.timing.clone())
        }))
    }

    /// Growth over a year in per cent: 100 × the change in the logarithm.
    pub(crate) fn yearly_growth(&self) -> Result<Self> {
        self.ln()?.diff(self.frequency().per_year())?.map("growth", |change| 100.0 * change)
    }

    /// Annualised growth rates as rates over a year: the mean of the year's values.
    pub(crate) fn year_on_year(&self) -> Result<Self> {
        let values = self.observed();
        let is_steady = |pair: &[f64]| pair[0] > 0.0 && (pair[1] / pair[0] - 1.0).abs() < 0.2;
        if values.len() > 1 && values.windows(2).all(is_steady) && numeric::mean(&values) > 25.0 {
            runtime::warn(format!(
                "`year_on_year` averages growth rates, but {} looks like a level; its growth is `yearly_growth()`",
                self.label()
            ));
        }
        self.moving_average(self.frequency().per_year())
    }
}

impl Frame {
    /// The first or last so many rows.
    pub(crate) fn end(&self, rows: usize, from_start: bool) -> Self {
        let dates = self.span().map(|span| end_of(span, rows, from_start));
        dates.map_or_else(|| self.clone(), |(from, to)| self.between(from, to))
    }

    /// The dates at which every column has a value.
    pub(crate) fn common_dates(&self) -> Result<Vec<Period>> {
        self.require_one_frequency()?;
        let is_complete = |&date: &Period| self.columns().iter().all(|column| column.series.get(date).is_some());
        Ok(self.span().into_iter().flat_map(|(first, last)| first.through(last)).filter(is_complete).collect())
    }

    /// A row for each column: its span and the statistics of its latest vintage.
    pub(crate) fn summary(&self) -> Table {
        let row = |name: &str, series: &Series| {
            let mut values = series.observed();
            values.sort_by(f64::total_cmp);
            let mut cells: Vec<Cell> =
                vec![name.into(), values.len().into(), (series.values().len() - values.len()).into()];
            if let Some((first, last)) = series.span() {
                cells.extend([first, last].map(|date| date.to_string().into()));
                let [least, median, most] = [0.0, 0.5, 1.0].map(|level| numeric::quantile(&values, level));
                cells.extend(
                    [numeric::mean(&values), numeric::variance(&values).sqrt(), least, median, most].map(Cell::from),
                );
            }
            cells.resize(10, Cell::Missing);
            cells
        };
        let rows = self.columns().iter().map(|column| row(&column.name, &column.series)).collect();
        Table::new("", ["name", "n", "gaps", "first", "last", "mean", "sd", "min", "median", "max"], rows)
    }
}
