//! The rows above a column of dates: which of them names the columns, and what the others add.

use std::collections::{HashMap, HashSet};

use super::axis::Axis;
use super::grid::{Grid, RawCell};
use super::keys::Codes;
use super::number::{self, Token};
use super::words::Heading;
use crate::error::bail;
use crate::{Error, Result};

/// How many rows above the first date may belong to the header.
const DEPTH: usize = 60;
/// How many rows above a name may hold its first words.
const STACK: usize = 8;

pub(super) struct Header<'a> {
    grid: &'a Grid,
    date_column: usize,
    rows: std::ops::Range<usize>,
    /// The row of names, if there is one.
    pub(super) row: Option<usize>,
    /// 1 if the names start above the second column, as R writes a table with row names.
    shift: usize,
    /// The columns whose names stand above the flags to their left, in order.
    flagged: Vec<usize>,
}

impl<'a> Header<'a> {
    /// Prefers a row that heads the dates with a word such as `date`, then one labelled `Title`, then the fullest.
    pub(super) fn find(axis: &Axis<'a>, numeric: &[usize]) -> Self {
        let (grid, date_column, first) = (axis.view.grid, axis.lanes[0], axis.steps[0]);
        let rows = first.saturating_sub(DEPTH)..first;
        let label = |row: usize| Heading::of(grid.get(row, date_column));
        let covered = |row: usize| numeric.iter().filter(|&&column| !grid.get(row, column).is_empty()).count();
        let filled = |row: usize| axis.other_lanes().filter(|&column| !grid.get(row, column).is_empty()).count();
        let candidates: Vec<usize> = rows.clone().filter(|&row| filled(row) > 0 && !label(row).is_property()).collect();
        let most = candidates.iter().map(|&row| covered(row)).max().unwrap_or(0);
        let full: Vec<usize> = candidates.iter().copied().filter(|&row| covered(row) == most).collect();
        let is_wordy = |row: usize| {
            axis.other_lanes().any(|column| {
                number::token(grid.get(row, column), &[]) == Token::Text
                    && super::stamp::parse(grid.get(row, column)).is_none()
            })
        };
        let fullest = || {
            let best = full.iter().map(|&row| (is_wordy(row), filled(row))).max()?;
            let tied: Vec<usize> = full.iter().copied().filter(|&row| (is_wordy(row), filled(row)) == best).collect();
            // Of equals, those after the last blank line; of these, an unlabelled first or else the last with a label.
            let block = (rows.start..=*tied.last()?).rfind(|&row| grid.rows[row].follows_blank).unwrap_or(0);
            let mut tied = tied.into_iter().filter(|&row| row >= block).peekable();
            let is_labelled = |&row: &usize| !grid.get(row, date_column).is_empty();
            tied.next_if(|row| !is_labelled(row)).or_else(|| tied.rfind(is_labelled))
        };
        let row = full.iter().copied().rfind(|&row| label(row).is_date());
        let row = row.or_else(|| full.iter().copied().find(|&row| label(row).is_title())).or_else(fullest);

        let above = first.checked_sub(1).filter(|&above| {
            let one_short = axis.steps.iter().all(|&step| grid.rows[step].fields == grid.rows[above].fields + 1);
            // A decimal comma also adds a cell to each row.
            let is_numbered = axis.start.is_some()
                && grid.separator != Some(b',')
                && (1..).zip(&axis.steps).all(|(number, &step)| grid.get(step, 0).text().parse() == Ok(number));
            let fits_later = is_numbered || date_column == 0 || Heading::of(grid.get(above, date_column - 1)).is_date();
            let unnamed_last = numeric.last() == Some(&grid.rows[above].fields);
            grid.separator.is_some()
                && above == 0
                && one_short
                && fits_later
                && unnamed_last
                && !label(above).is_date()
                && !grid.get(above, 0).is_empty()
        });
        Self { grid, date_column, rows, row: above.or(row), shift: usize::from(above.is_some()), flagged: Vec::new() }
    }

    /// Where a name spans a column of flags and then one of values, the name moved on to the values.
    pub(super) fn past_flags(self, numeric: &[usize], steps: &[usize]) -> Self {
        let follows_name = |&column: &usize| {
            let flags = column.saturating_sub(1);
            let is_flags = flags > self.date_column && numeric.binary_search(&flags).is_err();
            is_flags && self.cell(column).is_empty() && !self.cell(flags).is_empty()
        };
        let all_follow = numeric.len() > 1 && numeric.iter().all(follows_name);
        // Otherwise the name may be a key's, or a separator within a cell may have pushed the values along.
        let follows_flags = |&column: &usize| {
            let mut flags = steps.iter().map(|&row| self.grid.get(row, column - 1));
            let is_spanned = self.row.is_some_and(|row| self.grid.rows[row].fields > column);
            (is_spanned || self.grid.separator.is_none())
                && flags.clone().all(|flag| flag.text().chars().count() <= 4)
                && flags.any(RawCell::is_empty)
        };
        let moves = |column: &usize| self.shift == 0 && (all_follow || (follows_name(column) && follows_flags(column)));
        Self { flagged: numeric.iter().copied().filter(moves).collect(), ..self }
    }

    pub(super) fn cell(&self, column: usize) -> RawCell<'a> {
        let is_flagged = |column: usize| self.flagged.binary_search(&column).is_ok();
        let source =
            column.checked_sub(self.shift + usize::from(is_flagged(column))).filter(|_| !is_flagged(column + 1));
        self.row.zip(source).map_or(RawCell::Empty, |(row, column)| self.grid.get(row, column))
    }

    pub(super) fn heading(&self, column: usize) -> Heading {
        Heading::of(self.cell(column))
    }

    /// The number of columns up to the last that has a name.
    pub(super) fn width(&self) -> Option<usize> {
        let flagged = self.flagged.last().map_or(0, |last| last + 1);
        self.row.map(|row| flagged.max(self.grid.rows[row].filled() + self.shift))
    }

    /// The columns with these names or codes.
    pub(super) fn positions(&self, names: &[String]) -> Result<Vec<usize>> {
        let columns = 0..self.grid.width;
        let position = |name: &String| {
            let exact = columns.clone().find(|&column| self.cell(column).label() == *name);
            let named = exact.or_else(|| columns.clone().find(|&column| self.cell(column).is_called(name)));
            named.or_else(|| columns.clone().find(|&column| self.aliases(column).contains(name))).ok_or_else(|| {
                let known = columns.clone().map(|column| self.cell(column).label()).filter(|name| !name.is_empty());
                Error::unknown("column", name, known)
            })
        };
        names.iter().map(position).collect()
    }

    fn other_rows(&self) -> impl Iterator<Item = usize> + '_ {
        self.rows.clone().filter(|&row| Some(row) != self.row)
    }

    /// The series codes and titles above a column.
    pub(super) fn aliases(&self, column: usize) -> Vec<String> {
        let rows = self.other_rows().filter(|&row| !Heading::of(self.grid.get(row, self.date_column)).is_property());
        let cells =
            rows.map(|row| self.grid.get(row, column)).filter(|&entry| number::token(entry, &[]) == Token::Text);
        let stacked = Some(self.stack(column)).filter(|words| words.len() > 1).map(|words| words.join(" "));
        cells.filter(|&entry| super::stamp::parse(entry).is_none()).map(RawCell::label).chain(stacked).collect()
    }

    /// The rows straight above the names that may hold their first words, nearest first.
    fn stacked_rows(&self) -> impl Iterator<Item = usize> + '_ {
        let names = self.row.filter(|&row| row > 0 && self.grid.get(row - 1, self.date_column).is_empty());
        self.rows_above(names.unwrap_or(0))
    }

    /// The rows of the header that run on down to this one, nearest first.
    fn rows_above(&self, names: usize) -> impl Iterator<Item = usize> + '_ {
        let adjoins = |&row: &usize| {
            // A blank line parts a title from the header, but not one row of words from the next.
            let is_title = self.grid.row(row).filter(|cell| !cell.is_empty()).count() < 2;
            let is_apart = is_title && self.grid.rows[row + 1].follows_blank;
            !is_apart && !Heading::of(self.grid.get(row, self.date_column)).is_property()
        };
        (0..names).rev().take(STACK).take_while(adjoins)
    }

    /// The words that run down a column to its name, with the name.
    fn stack(&self, column: usize) -> Vec<String> {
        let cells = self.stacked_rows().map(|row| self.grid.get(row, column)).take_while(|cell| !cell.is_empty());
        let mut words: Vec<String> = [self.cell(column)].into_iter().chain(cells).map(RawCell::label).collect();
        words.retain(|word| !word.is_empty());
        words.reverse();
        words
    }

    /// Whether a row's cells are merged across columns, if it has blanks between them: most then span a name that
    /// another also does.
    fn is_merged(&self, row: usize, columns: &[usize], names: &Codes) -> Option<bool> {
        let first = columns.iter().position(|&column| !self.grid.get(row, column).is_empty())?;
        let positions: Vec<usize> = (first..columns.len()).collect();
        let spans: Vec<&[usize]> =
            positions.chunk_by(|_, &next| self.grid.get(row, columns[next]).is_empty()).collect();
        let (firsts, mut is_shared) = (names.firsts(), vec![false; names.count]);
        let span_of = |position: usize| spans.partition_point(|span| span[0] <= position);
        for (position, &id) in names.ids.iter().enumerate() {
            is_shared[id as usize] |= span_of(position) != span_of(firsts[id as usize]);
        }
        let wide = || spans.iter().filter(|span| span.len() > 1);
        let sharing =
            wide().filter(|span| span.iter().any(|&position| is_shared[names.ids[position] as usize])).count();
        (spans.len() > 1 && wide().count() > 0).then(|| 2 * sharing > wide().count())
    }

    /// Where names run down several rows, gives all its words to each whose last could mean another column.
    fn complete(&self, names: &mut [String], columns: &[usize]) {
        let codes = Codes::of(names.iter());
        let kinds: Vec<bool> = self.stacked_rows().filter_map(|row| self.is_merged(row, columns, &codes)).collect();
        let stacks: Vec<Vec<String>> = columns.iter().map(|&column| self.stack(column)).collect();
        let mut holders: HashMap<&String, usize> = HashMap::new();
        stacks.iter().flat_map(HashSet::<&String>::from_iter).for_each(|word| *holders.entry(word).or_default() += 1);
        let is_stacked = kinds.contains(&false) || (kinds.is_empty() && codes.repeats() == 0);
        for (name, stack) in names.iter_mut().zip(&stacks).filter(|_| is_stacked) {
            if holders.get(name).is_some_and(|&count| count > 1) {
                *name = stack.join(" ");
            }
        }
    }

    /// The units that rows above a column give, or nothing.
    pub(super) fn units(&self, column: usize) -> String {
        let rows = self.other_rows().filter(|&row| Heading::of(self.grid.get(row, self.date_column)).is_units());
        let parts: Vec<String> = rows.map(|row| self.grid.get(row, column).label()).collect();
        parts.join(" ").trim().to_owned()
    }

    /// A column's header or, under `Flag` and `Value`, the name that spans the two.
    fn own_name(&self, column: usize) -> RawCell<'a> {
        let is_pair = column > 0 && self.heading(column).is_value() && self.heading(column - 1).is_remark();
        let above = self.row.and_then(|row| row.checked_sub(1)).filter(|_| is_pair);
        let spanning =
            above.filter(|&row| self.grid.get(row, column).is_empty()).map(|row| self.grid.get(row, column - 1));
        spanning.filter(|name| !name.is_empty() && column - 1 != self.date_column).unwrap_or(self.cell(column))
    }

    /// The unlabelled rows between the names and the values.
    fn words_below(&self) -> impl Iterator<Item = usize> + '_ {
        let is_unlabelled = |&row: &usize| self.grid.get(row, self.date_column).is_empty();
        (self.row.map_or(self.rows.end, |row| row + 1)..self.rows.end).take(STACK).take_while(is_unlabelled)
    }

    /// All that is written in a column of the header, from top to bottom.
    fn all_words(&self, column: usize) -> String {
        let names = self.row.unwrap_or(0);
        let top = self.rows_above(names).last().unwrap_or(names);
        let cells = (top..=names).chain(self.words_below()).map(|row| self.grid.get(row, column));
        cells.filter(|cell| !cell.is_empty()).map(RawCell::label).collect::<Vec<_>>().join(" ")
    }

    /// The name of each column. Those that share one also take the text of the rows that tell them apart.
    pub(super) fn names(&self, columns: &[usize]) -> Vec<String> {
        let mut names: Vec<String> = columns.iter().map(|&column| self.own_name(column).label()).collect();
        let (codes, mut is_qualified) = (Codes::of(names.iter()), false);
        let firsts = codes.firsts();
        for (at, &id) in codes.ids.iter().enumerate() {
            is_qualified |= firsts[id as usize] != at && self.heading(columns[at]).is_qualifier();
        }
        self.complete(&mut names, columns);
        for row in self.other_rows() {
            let groups = Codes::of(names.iter());
            if groups.repeats() == 0 {
                break;
            }
            // A merged cell stands in the first of its columns.
            let mut spanning = RawCell::Empty;
            let mut spread = |column: usize| {
                spanning = Some(self.grid.get(row, column)).filter(|entry| !entry.is_empty()).unwrap_or(spanning);
                spanning
            };
            let cells: Vec<RawCell> = columns.iter().map(|&column| spread(column)).collect();
            if Heading::of(self.grid.get(row, self.date_column)).is_transform() {
                continue;
            }
            let (firsts, mut is_split) = (groups.firsts(), vec![false; groups.count]);
            for (&id, cell) in groups.ids.iter().zip(&cells) {
                is_split[id as usize] |= *cell != cells[firsts[id as usize]];
            }
            for ((name, &id), cell) in names.iter_mut().zip(&groups.ids).zip(&cells) {
                if is_split[id as usize] && !cell.is_empty() {
                    *name = match (name.is_empty(), Some(row) < self.row) {
                        (true, _) => cell.label(),
                        (false, true) => format!("{}, {name}", cell.label()),
                        (false, false) => format!("{name}, {}", cell.label()),
                    };
                }
            }
        }
        // Cells are not merged after all if that leaves names alike which their own words tell apart.
        let repeats = Codes::of(names.iter()).repeats();
        if repeats > 0 || is_qualified {
            let whole: Vec<String> = columns.iter().map(|&column| self.all_words(column)).collect();
            let are_phrases = is_qualified && self.words_below().next().is_some();
            if self.row.is_some() && Codes::of(whole.iter()).repeats() < repeats + usize::from(are_phrases) {
                names = whole;
            }
        }
        for (name, column) in names.iter_mut().zip(columns).filter(|(name, _)| name.is_empty()) {
            *name = if columns.len() == 1 { "value".to_owned() } else { format!("column_{}", column + 1) };
        }
        names
    }

    /// The FRED-MD transformation code of each column.
    pub(super) fn codes(&self, columns: &[usize]) -> Result<Vec<Option<u8>>> {
        let row = self.rows.clone().find(|&row| Heading::of(self.grid.get(row, self.date_column)).is_transform());
        let Some(row) = row else { return Ok(vec![None; columns.len()]) };
        let code = |&column: &usize| match number::token(self.grid.get(row, column), &[]) {
            Token::Missing => Ok(None),
            Token::Number { point: Some(code @ 1.0..=7.0), .. } if code.fract() == 0.0 => Ok(Some(code as u8)),
            _ => bail!(
                "{}: {} is no transformation code; the codes are 1 to 7",
                self.grid.place(row, column),
                self.grid.get(row, column).quoted()
            ),
        };
        columns.iter().map(code).collect()
    }
}
