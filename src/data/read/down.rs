//! Tables whose dates run down a column: wide, with a column for each series, or long, with key columns.

use super::axis::Axis;
use super::body::{check_ending, warn_of_stray};
use super::grid::{Grid, RawCell};
use super::header::Header;
use super::keys::{Codes, key_rows};
use super::number::{Tally, Values};
use super::raw_series::{Point, RawSeries};
use super::{ReadOptions, stamp};
use crate::data::Period;
use crate::error::{bail, list};
use crate::{Result, runtime};

/// A table with its columns sorted by what they hold.
pub(super) struct Columns<'a> {
    axis: &'a Axis<'a>,
    grid: &'a Grid,
    pub(super) header: Header<'a>,
    tallies: Vec<Tally>,
    values: Vec<usize>,
    /// Columns that may tell series apart or name them, from left to right.
    labels: Vec<usize>,
    /// The header says which column holds the values.
    has_value_header: bool,
}

/// A key column, with the row that holds its value for each dated row.
struct Key {
    column: usize,
    rows: Vec<usize>,
    codes: Codes,
}

impl<'a> Columns<'a> {
    pub(super) fn new(axis: &'a Axis<'a>, options: &ReadOptions) -> Result<Self> {
        let grid = axis.view.grid;
        let mut tallies = vec![Tally::default(); grid.width + 1];
        for &row in &axis.steps {
            runtime::check_interrupt()?;
            axis.other_lanes().for_each(|column| tallies[column].add(axis.view, (row, column), options));
        }
        let numeric: Vec<usize> = axis.other_lanes().filter(|&column| tallies[column].numbers > 0).collect();
        let header = Header::find(axis, &numeric).past_flags(&numeric, &axis.steps);
        let width = header.width().unwrap_or(grid.rows[axis.steps[0]].filled());
        check_ending(grid, &axis.steps, width, options)?;
        let mut table =
            Self { axis, grid, header, tallies, values: Vec::new(), labels: Vec::new(), has_value_header: false };
        table.sort_columns(options)?;
        Ok(table)
    }

    /// Whether a column repeats the date in another form, or holds other dates such as that of the last update.
    fn holds_dates(&self, column: usize) -> bool {
        let heading = self.header.heading(column);
        let sample =
            self.axis.steps.iter().map(|&row| self.grid.get(row, column)).filter(|entry| !entry.is_empty()).take(20);
        let is_part = heading.is_quarter() || heading.is_month() || heading.is_day();
        // Beside bare years, `Month` and `Week` are more likely terms of interest rates.
        let is_term = (is_part || heading.is_week()) && self.axis.stamps[0].bare_year().is_some();
        let is_date =
            |entry| stamp::parse(entry).is_some_and(|stamp| !stamp.is_number() || (heading.is_date() && !is_term));
        let is_count = |entry: RawCell| entry.text().parse::<u8>().is_ok_and(|count| count <= 31);
        let dates = sample.clone().filter(|&entry| is_date(entry) || (is_part && is_count(entry))).count();
        2 * dates > sample.count() && (self.tallies[column].numbers == 0 || heading.is_date())
    }

    fn sort_columns(&mut self, options: &ReadOptions) -> Result<()> {
        let columns: Vec<usize> = self.axis.other_lanes().collect();
        let headed = |test: fn(&super::words::Heading) -> bool| {
            columns
                .iter()
                .copied()
                .find(|&column| test(&self.header.heading(column)) && self.tallies[column].numbers > 0)
                .filter(|_| !self.grid.is_matlab)
        };
        let sdmx = headed(|heading| heading.is_sdmx_value());
        let named = sdmx.or_else(|| headed(|heading| heading.is_value()));
        let chosen = if options.columns.is_empty() {
            sdmx.into_iter().collect()
        } else {
            self.header.positions(&options.columns)?
        };
        let repeats = Codes::of(self.axis.stamps.iter()).repeats();
        let is_long = 4 * repeats >= self.axis.steps.len();
        for column in columns {
            let (Tally { numbers, texts, .. }, heading) = (self.tallies[column], self.header.heading(column));
            let unnamed = self.header.row.is_some() && self.header.cell(column).is_empty();
            let is_row_number = column < self.axis.lanes[0] && texts == 0 && (unnamed || heading.is_one_of("unnamed"));
            let is_aside = heading.is_remark() || heading.is_vintage() || heading.is_valid_to() || is_row_number;
            if chosen.contains(&column) || (chosen.is_empty() && Some(column) == named) {
                self.values.push(column);
            } else if (is_aside && (texts > 0 || numbers == 0 || is_row_number || is_long || named.is_some()))
                || self.holds_dates(column)
            {
                continue;
            } else if numbers == 0 && texts == 0 {
                if !unnamed && chosen.is_empty() && named.is_none() && !self.header.cell(column).is_empty() {
                    self.values.push(column);
                }
            } else if !chosen.is_empty()
                || numbers == 0
                || (texts > 0 && (named.is_some() || (is_long && texts > numbers)))
            {
                self.labels.push(column);
            } else {
                self.values.push(column);
            }
        }
        self.has_value_header = named.is_some();
        if !options.columns.is_empty() {
            self.values = chosen;
        }
        self.check_overflow()
    }

    /// Numbers beyond the header's last column mean that a separator inside a cell has pushed the rest along,
    /// unless they stand apart in a few rows, as a sum left beside a table does.
    fn check_overflow(&mut self) -> Result<()> {
        let Some(width) = self.header.width() else { return Ok(()) };
        let is_unnamed = |&column: &usize| self.tallies[column].numbers > 0 && self.header.aliases(column).is_empty();
        let (grid, steps) = (self.grid, &self.axis.steps);
        let first_row = |column: usize| steps.iter().find(|&&row| !grid.get(row, column).is_empty());
        let is_stray = |&column: &usize| {
            let is_blank = |column: usize| self.tallies[column].numbers + self.tallies[column].texts == 0;
            let is_padded =
                |&row: &usize| self.header.row.is_some_and(|header| grid.rows[row].fields <= grid.rows[header].fields);
            let gap = (width..column).take_while(|&column| is_blank(column)).count();
            let stands_apart = gap > 1 || (gap == 1 && first_row(column).is_some_and(is_padded));
            stands_apart && 2 * self.tallies[column].numbers <= steps.len()
        };
        let (strays, beyond): (Vec<usize>, Vec<usize>) =
            (width..self.axis.block.end).filter(is_unnamed).partition(is_stray);
        if let Some((&row, &column)) = strays.first().and_then(|column| first_row(*column).zip(Some(column))) {
            warn_of_stray(&grid.place(row, column));
        }
        self.values.retain(|column| strays.binary_search(column).is_err());
        let rows = beyond.into_iter().filter_map(first_row);
        match rows.min() {
            Some(&row) if self.grid.separator.is_some() => bail!(
                "{} has {} cells but the header has {width}; if a number holds the separator, as in 1,234 or 1,5, \
                 put it in quotes, and otherwise name the extra column",
                self.grid.line(row),
                self.grid.rows[row].filled()
            ),
            _ => Ok(()),
        }
    }

    fn key(&self, column: usize) -> Key {
        let first_value = self.values.first().copied().unwrap_or(0);
        let outer: Vec<usize> =
            self.labels.iter().copied().filter(|&label| label < first_value.min(self.axis.lanes[0])).collect();
        let rows = key_rows(self.grid, &self.axis.steps, column, &outer);
        Key { column, codes: Codes::of(rows.iter().map(|&row| self.grid.get(row, column).text())), rows }
    }

    /// Chooses the key columns. Too few would splice different series, and too many would split one at each flag.
    fn choose_keys(&mut self, dates: &Codes) -> Vec<Key> {
        let count = dates.ids.len();
        let first_value = self.values.first().copied().unwrap_or(0);
        let is_sdmx = self.header.heading(first_value).is_sdmx_value();
        let is_key = |key: &Key| {
            let filled = key.rows.iter().map(|&row| self.grid.get(row, key.column)).filter(|entry| !entry.is_empty());
            let is_flag = filled.clone().count() < count && filled.clone().all(|entry| entry.text().len() <= 2);
            let in_blocks = key.codes.ids.windows(2).filter(|pair| pair[0] != pair[1]).count() < key.codes.count;
            // Where no date repeats, a key shows as blocks of rows beside a single column of values.
            let splits = match dates.repeats() {
                _ if is_sdmx && key.column < first_value => true,
                0 => in_blocks && 2 * key.codes.count <= count && self.has_value_header && filled.count() == count,
                _ => !dates.determines(&key.codes),
            };
            key.codes.count == 1 || (splits && (!is_flag || (is_sdmx && key.column < first_value)))
        };
        let (before, after): (Vec<Key>, Vec<Key>) =
            (self.labels.iter().filter(|&&column| self.tallies[column].texts > 0 || is_sdmx))
                .map(|&column| self.key(column))
                .filter(is_key)
                .partition(|key| key.column < first_value || (dates.repeats() == 0 && !is_sdmx));
        let mut keys = before;
        let mut cells = keys.iter().fold(dates.clone(), |cells, key| cells.and(&key.codes));
        // What follows the values describes them, unless it is needed to tell many of them apart.
        let is_named = after.iter().any(|key| self.header.heading(key.column).is_key());
        let with_after = after.iter().fold(cells.clone(), |cells, key| cells.and(&key.codes));
        if 2 * with_after.repeats() < cells.repeats() && (10 * cells.repeats() >= count || is_named) {
            keys.extend(after);
            cells = with_after;
        }

        // Numeric codes count as keys only where dates repeat throughout, and the codes sort them into well-filled series.
        let clashes = cells.repeats();
        let value = self
            .values
            .iter()
            .copied()
            .rfind(|&column| !self.has_value_header || self.header.heading(column).is_value());
        let numeric = self
            .labels
            .iter()
            .chain(&self.values)
            .filter(|&&column| self.tallies[column].texts == 0 && Some(column) != value);
        let mut codes = Vec::new();
        for key in numeric.filter(|_| 4 * clashes >= count && !is_sdmx).map(|&column| self.key(column)) {
            let finer = cells.and(&key.codes);
            if 2 * key.codes.count <= count && finer.count > cells.count {
                cells = finer;
                codes.push(key);
            }
        }
        let series = keys.iter().chain(&codes).fold(Codes::constant(count), |groups, key| groups.and(&key.codes));
        if 10 * cells.repeats() < clashes && series.count * dates.count <= 4 * count {
            self.values.retain(|&column| codes.iter().all(|key| key.column != column));
            keys.extend(codes);
        }
        keys
    }

    /// The table's series. The `leading` columns come first among the keys, whatever else is found.
    pub(super) fn tracks(mut self, leading: &[usize], options: &ReadOptions) -> Result<Vec<RawSeries>> {
        let dates: Vec<Period> = self.axis.periods(options)?;
        let given = self.header.positions(&options.keys)?;
        self.values.retain(|column| !leading.contains(column) && !given.contains(column));
        self.labels.retain(|column| !leading.contains(column));
        let mut keys: Vec<Key> = leading.iter().chain(&given).map(|&column| self.key(column)).collect();
        if given.is_empty() {
            let cells = keys.iter().fold(Codes::of(dates.iter()), |cells, key| cells.and(&key.codes));
            keys.extend(self.choose_keys(&cells));
        }
        let groups = keys.iter().fold(Codes::constant(dates.len()), |groups, key| groups.and(&key.codes));
        let is_long = groups.count > 1 || !leading.is_empty() || (self.has_value_header && !keys.is_empty());
        if is_long && options.columns.is_empty() {
            self.set_aside_constants(&groups);
        }
        self.axis.check_undated(&self.values, self.header.row)?;
        self.warn_of_unread(&keys, is_long, options);
        let tallies: Vec<Tally> = self.values.iter().map(|&column| self.tallies[column]).collect();
        let values = Values::new(self.axis.view, &tallies, options)?;
        super::grid::check_cells(
            groups.count.saturating_mul(self.values.len()).saturating_mul(keys.len().max(self.labels.len())),
        )?;

        let (names, codes) = (self.header.names(&self.values), self.header.codes(&self.values)?);
        let is_described = |&&column: &&usize| is_long && groups.determines(&self.key(column).codes);
        let described: Vec<usize> = self.labels.iter().filter(is_described).copied().collect();
        let mut tracks = Vec::new();
        for first in groups.firsts() {
            let labels: Vec<String> =
                keys.iter().map(|key| self.grid.get(key.rows[first], key.column).label()).collect();
            let descriptions = described.iter().map(|&column| self.grid.get(self.axis.steps[first], column).label());
            for ((&column, name), &code) in self.values.iter().zip(&names).zip(&codes) {
                let heading = self.header.heading(column);
                let title = match &labels[..] {
                    [only] if heading.is_value() || heading.is_sdmx_value() => only,
                    _ => name,
                };
                let keys = labels.iter().filter(|_| is_long).chain([name]).cloned().collect();
                let aliases = descriptions
                    .clone()
                    .chain(self.header.aliases(column))
                    .chain([self.header.cell(column).label()])
                    .collect();
                let of_row = |&&column: &&usize| self.header.heading(column).is_units();
                let units = described.iter().rfind(of_row).map(|&at| self.grid.get(self.axis.steps[first], at).label());
                let units = units.unwrap_or_else(|| self.header.units(column));
                tracks.push(RawSeries { keys, title: title.clone(), aliases, code, units, points: Vec::new() });
            }
        }
        for ((&row, &date), &group) in self.axis.steps.iter().zip(&dates).zip(&groups.ids) {
            runtime::check_interrupt()?;
            let of_group = &mut tracks[group as usize * names.len()..];
            for ((track, &column), name) in of_group.iter_mut().zip(&self.values).zip(&names) {
                // In a list of vintages a blank may withdraw a value.
                let blank = (!leading.is_empty() && names.len() == 1).then_some(f64::NAN);
                if let Some(value) = values.get(row, column, name)?.or(blank) {
                    track.points.push(Point { date, value, step: row as u32, lane: column as u32 });
                }
            }
        }
        // A list of series with the date that each starts at is no time series.
        if is_long && groups.repeats() == 0 && leading.is_empty() && self.grid.sheet.is_some() && !self.has_value_header
        {
            tracks.clear();
        }
        Ok(tracks)
    }

    /// In a long table, a number that never changes within a series, such as a country's code, describes it.
    fn set_aside_constants(&mut self, groups: &Codes) {
        let is_constant = |&column: &usize| {
            let heading = self.header.heading(column);
            !heading.is_value() && !heading.is_sdmx_value() && groups.determines(&self.key(column).codes)
        };
        let (constant, varying): (Vec<usize>, Vec<usize>) = self.values.iter().copied().partition(is_constant);
        if !varying.is_empty() {
            self.values = varying;
            self.labels.extend(constant);
        }
    }

    fn warn_of_unread(&self, keys: &[Key], is_long: bool, options: &ReadOptions) {
        if is_long || !options.columns.is_empty() {
            return;
        }
        let has_digits = |column: usize| {
            let cells = self.axis.steps.iter().map(|&row| self.grid.get(row, column).text());
            2 * cells.filter(|text| text.contains(|c: char| c.is_ascii_digit())).count() > self.tallies[column].texts
        };
        let unread =
            self.labels.iter().filter(|&&column| keys.iter().all(|key| key.column != column) && has_digits(column));
        let (texts, numbers): (Vec<usize>, Vec<usize>) = unread.partition(|&&column| self.tallies[column].texts > 0);
        for (columns, reason) in [
            (texts, "for holding text rather than plain numbers"),
            (numbers, "beside the column of observed values, unless the option `columns` names them"),
        ] {
            let names: Vec<String> = columns.iter().map(|&column| self.header.cell(column).label()).collect();
            if !names.is_empty() {
                runtime::warn(format!("left out {reason}: {}", list(&names)));
            }
        }
    }
}
