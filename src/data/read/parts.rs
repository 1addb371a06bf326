//! Dates that are split over lanes: a year, and its quarter, month or week, and perhaps a day.

use super::axis::Axis;
use super::keys::Codes;
use super::stamp::{self, Civil, Stamp};
use super::words::Heading;
use crate::data::Frequency::{self, Annual, Daily, Monthly, Quarterly, Weekly};

impl Axis<'_> {
    /// Joins years to a nearby lane of their parts, and perhaps one of days. A blank year is the one before.
    pub(super) fn with_parts(self) -> Self {
        let lane = self.lanes[0];
        let all = |year: fn(Stamp) -> Option<u32>| self.stamps.iter().copied().map(year).collect::<Option<Vec<_>>>();
        let Some(years) = all(Stamp::financial_year).or_else(|| all(Stamp::bare_year)) else { return self };
        let close = years.windows(2).filter(|pair| pair[0].abs_diff(pair[1]) <= 1).count();
        if self.prefixed
            || self.strays >= if self.view.across { 1 } else { years.len() }
            || (2 * close + 1 < years.len() && !self.is_headed(lane, Heading::is_year))
        {
            return self;
        }
        let nearby = [1, -1, 2, -2, 3].into_iter().filter_map(|offset| lane.checked_add_signed(offset));
        let days = nearby.clone().find(|&other| self.is_headed(other, Heading::is_day));
        let mut joined = nearby.filter_map(|other| self.joined(&years, other, days));
        let Some(nearest) = joined.next() else { return self };
        // Weeks of the year say more than the months beside them. Weeks of the month do not.
        let says_more = |weeks: &Self| {
            let (theirs, ours) = (Codes::of(weeks.stamps.iter()), Codes::of(nearest.stamps.iter()));
            let falls_in = |(week, coarse): (&Stamp, &Stamp)| match (week.week(), coarse) {
                (Some((_, week)), Stamp::Plain(Civil { frequency, part, .. })) => {
                    let length = 52.0 / frequency.per_year() as f64;
                    let gap = (f64::from(week) - length * (f64::from(*part) - 0.5)).abs();
                    gap.min(52.0 - gap) < 0.5 * length + 2.5
                }
                _ => false,
            };
            let is_weekly = weeks.stamps.iter().zip(&nearest.stamps).all(falls_in);
            is_weekly && weeks.steps == nearest.steps && theirs.count > ours.count && theirs.determines(&ours)
        };
        joined.find(says_more).unwrap_or(nearest)
    }

    fn joined(&self, years: &[u32], lane: usize, days: Option<usize>) -> Option<Self> {
        let view = self.view;
        let count = |step, lane| stamp::count(view.get(step, lane));
        let repeats =
            years.windows(2).any(|pair| pair[0] == pair[1]) || self.steps.windows(2).any(|pair| pair[1] > pair[0] + 1);
        let headed = |words: &str| repeats && self.is_headed(lane, |heading| heading.is_one_of(words));
        let counted: Option<Frequency> = if self.is_headed(lane, Heading::is_quarter) || headed("q") {
            Some(Quarterly)
        } else if self.is_headed(lane, Heading::is_month) || headed("m|mm") {
            Some(Monthly)
        } else if (self.is_headed(lane, Heading::is_week) && (repeats || years.len() < 3)) || headed("w|ww") {
            Some(Weekly(6))
        } else if repeats && self.is_headed(lane, Heading::is_period) {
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
        let (mut next, mut parts, mut others, is_financial) = (0, 0, 0, self.stamps[0].financial_year().is_some());
        // `KW 1` is a quarter in Dutch and a week in German.
        let week = |&step: &usize| stamp::week_of_year(view.get(step, lane));
        let in_weeks =
            counted == Some(Weekly(6)) || self.steps.iter().take(500).filter_map(week).any(|week| week.1 > 4);
        for step in self.steps[0]..view.steps() {
            let has_year = self.steps.get(next) == Some(&step);
            next += usize::from(has_year);
            let entry = view.get(step, lane);
            let part = week(&step).filter(|_| in_weeks).or_else(|| stamp::part_of_year(entry)).or_else(|| week(&step));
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
        // So is a single month beside `2011-12`, which is then a month itself.
        let is_plain = !is_financial || self.financial_years().is_some();
        (parts > others && (varies || (counted.is_some() && is_plain))).then_some(joined)
    }
}
