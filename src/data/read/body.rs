//! Where a table begins and ends, and the checks that nothing in or around it is passed over unseen.

use super::ReadOptions;
use super::axis::Axis;
use super::grid::{Grid, RawCell};
use super::keys::Codes;
use super::number::{self, Token, count_numbers, is_number};
use super::periods::not_a_date;
use super::stamp::{self, Stamper};
use super::words::Heading;
use crate::error::bail;
use crate::{Result, runtime};

/// Whether a label is a slip for a date rather than a word such as `Total` or `transform`.
fn is_broken_date(label: &str) -> bool {
    let long_word = label.split(|c: char| !c.is_alphabetic()).any(|word| word.chars().count() > 3);
    let digits = label.bytes().filter(u8::is_ascii_digit).count();
    let named_month = label.split(|c: char| !c.is_alphabetic()).any(|word| super::words::month(word).is_some());
    (digits >= 3 && (!long_word || named_month) && label.len() <= 24)
        || stamp::part_of_year(RawCell::Text(label)).is_some()
}

pub(super) fn warn_of_stray(place: &str) {
    runtime::warn(format!("the number at {place} stands apart, under no header, and is left out"));
}

impl Axis<'_> {
    /// The lanes that may hold values: every other column, or the rows below the dates.
    pub(super) fn other_lanes(&self) -> impl Iterator<Item = usize> + '_ {
        let first = if self.view.across { self.lanes[0] } else { self.block.start };
        (first..self.block.end).filter(|lane| !self.lanes.contains(lane))
    }

    /// The tables that stand side by side, each a column of dates with its values to the right; none if there is one.
    ///
    /// A further column of dates starts a table if it is headed as dates or not at all. An `expiry` only describes rows.
    pub(super) fn side_by_side(&self, options: &ReadOptions) -> Result<Vec<Self>> {
        let view = self.view;
        if view.across
            || self.lanes.len() > 1
            || self.start.is_some()
            || options.date_column.is_some()
            || !options.columns.is_empty()
        {
            return Ok(Vec::new());
        }
        let (stamper, numbers) = (Stamper::new(options.date_format.as_deref())?, count_numbers(view.grid));
        let (mut tables, mut has_values): (Vec<Self>, bool) = (Vec::new(), false);
        for lane in 0..view.lanes() {
            runtime::check_interrupt()?;
            let dates = Self::scan(view, lane, &stamper, false).map(|axis| axis.trimmed(&numbers)).filter(|axis| {
                let header = axis.headers(lane).next().unwrap_or(RawCell::Empty);
                let is_plain = !axis.stamps.iter().any(|stamp| stamp.is_number());
                let is_first = tables.is_empty() && lane == self.lanes[0];
                // R and pandas number a repeated header, as `date.1`.
                let stem = Heading::of(RawCell::Text(header.text().trim_end_matches(|c: char| !c.is_alphabetic())));
                let fits =
                    is_first || Heading::of(header).is_date() || (is_plain && (header.is_empty() || stem.is_date()));
                fits && Codes::of(axis.stamps.iter()).repeats() == 0
            });
            match (dates, tables.last_mut()) {
                (Some(axis), None) if !has_values => tables.push(axis),
                (Some(axis), Some(last)) if has_values => {
                    last.block.end = lane;
                    tables.push(Self { block: lane..view.lanes(), ..axis });
                    has_values = false;
                }
                (Some(_), _) => {}
                (None, _) => has_values |= self.steps.iter().any(|&step| is_number(view.get(step, lane))),
            }
        }
        Ok(if tables.len() > 1 && has_values { tables } else { Vec::new() })
    }

    /// Drops the dates in titles and footnotes: those that other text parts from the dates that have values.
    /// `numbers` is what `count_numbers` gives.
    pub(super) fn trimmed(mut self, numbers: &[u8]) -> Self {
        if self.view.across {
            return self;
        }
        let has_value = |&step: &usize| numbers[step] > u8::from(is_number(self.view.get(step, self.lanes[0])));
        let (Some(mut first), Some(mut last)) =
            (self.steps.iter().position(has_value), self.steps.iter().rposition(has_value))
        else {
            return self;
        };
        let adjoins = |at: usize| self.steps[at] + 1 == self.steps[at + 1];
        // A year may stand in a row of its own, above its quarters.
        let is_year = |at: usize| self.stamps[at].bare_year().is_some();
        while first > 0 && (adjoins(first - 1) || (is_year(first - 1) && is_year(first))) {
            first -= 1;
        }
        while last + 1 < self.steps.len() && adjoins(last) {
            last += 1;
        }
        self.steps = self.steps[first..=last].to_vec();
        self.stamps = self.stamps[first..=last].to_vec();
        self
    }

    /// Looks at the steps without a date. One with values is refused among the dates, and reported beyond them.
    pub(super) fn check_undated(&self, value_lanes: &[usize], header: Option<usize>) -> Result<()> {
        let (view, first, last) = (self.view, self.steps[0], self.steps[self.steps.len() - 1]);
        let repeats_header = |step| (0..first).any(|above| view.grid.row(above).eq(view.grid.row(step)));
        let (mut left_out, mut stray) = (Vec::new(), None);
        for step in (0..view.steps()).filter(|&step| Some(step) != header && self.steps.binary_search(&step).is_err()) {
            let tokens = value_lanes.iter().map(|&lane| number::token(view.get(step, lane), &[]));
            let has_value = tokens.clone().any(|token| matches!(token, Token::Number { .. }));
            let (label, inside) = (self.written(step), first < step && step < last);
            if inside && !view.across && repeats_header(step) {
                continue;
            }
            let sums_up = Heading::of(RawCell::Text(&label)).is_summary();
            let near = step + 1 >= first || header.is_some_and(|header| step > header);
            if has_value && !sums_up && (inside || (near && is_broken_date(&label))) {
                return Err(not_a_date(&view.place(step, self.lanes[0]), &label));
            }
            if view.across {
                if let Some(&lane) = value_lanes.iter().find(|&&lane| is_number(view.get(step, lane)))
                    && step > last
                    && (0..=self.lanes[0]).all(|above| view.get(step, above).is_empty())
                {
                    stray.get_or_insert((step, lane));
                }
                continue;
            }
            let cells = view.grid.row(step).filter(|entry| !entry.is_empty()).count();
            if inside && cells > 1 && tokens.clone().any(|token| token == Token::Text) && !sums_up {
                bail!(
                    "{} has text and no date, as if a second table began there; \
                     choose one table with the options `first_line` and `last_line`",
                    view.grid.line(step)
                );
            }
            if has_value && (step > first || (label.is_empty() && step + 1 == first)) {
                left_out.push(step);
            }
        }
        stray.into_iter().for_each(|(step, lane)| warn_of_stray(&view.place(step, lane)));
        if let [step, rest @ ..] = &left_out[..] {
            let more = if rest.is_empty() { String::new() } else { format!(", as are {} more", rest.len()) };
            runtime::warn(format!("{} has numbers but no date, and is left out{more}", view.grid.line(*step)));
        }
        Ok(())
    }
}

/// Refuses a text file that stops in the middle of a row. `rows` hold data, and a whole row has `width` cells.
pub(super) fn check_ending(grid: &Grid, rows: &[usize], width: usize, options: &ReadOptions) -> Result<()> {
    let (Some(separator), Some((&last, earlier))) = (grid.separator, rows.split_last()) else { return Ok(()) };
    let is_short = |&row: &usize| grid.rows[row].fields < width;
    if let (b' ', Some(&row)) = (separator, rows.iter().find(|&&row| grid.rows[row].filled() < width)) {
        bail!(
            "{} has fewer cells than the header, and spaces do not show which is missing; mark it with `NA`",
            grid.line(row)
        );
    }
    let end = grid.rows.len() - 1;
    if options.last_line.is_some_and(|line| line <= grid.rows[end].line) || !is_short(&end) {
        return Ok(());
    }
    let (line, fields) = (grid.rows[end].line, grid.rows[end].fields);
    let (is_cut, is_suspect) = if end == last {
        let ragged = earlier.iter().any(is_short);
        let shorter = earlier.last().is_none_or(|&before| fields < grid.rows[before].fields);
        (grid.open_ended && !ragged, shorter && (grid.open_ended || !ragged))
    } else {
        // A stump with no date or value yet is told from a footnote by being one word, or by starting as data rows do.
        let start = grid.get(end, 0);
        let one_word = fields == 1 && !start.text().contains([' ', ':', '`']);
        let starts_alike =
            !start.is_empty() && rows.iter().any(|&row| grid.get(row, 0).text().starts_with(&*start.text()));
        (grid.open_ended && end == last + 1 && !grid.rows[end].follows_blank && (one_word || starts_alike), false)
    };
    if is_cut {
        bail!(
            "the file ends in the middle of line {line}, after {fields} of {width} cells, as if it were cut off; get it \
             again, or leave that line out with #{{ last_line: {} }} (#{{ last_line: {line} }} takes it as it is)",
            line - 1
        );
    }
    if is_suspect {
        runtime::warn(format!(
            "line {line}, the last, has only {fields} of {width} cells; check that the file is whole"
        ));
    }
    Ok(())
}
