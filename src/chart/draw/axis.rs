//! Where an axis ends, and its ticks: round numbers or dates, as many as have room.

use super::text;
use crate::chart::style::Font;
use crate::data::{Frequency, Period};

/// A range of values with labelled ticks.
#[derive(Clone, Debug)]
pub(super) struct Axis {
    pub(super) low: f64,
    pub(super) high: f64,
    pub(super) ticks: Vec<(f64, String)>,
    /// Ticks without a label.
    pub(super) minor: Vec<f64>,
}

/// The smallest of 1, 2 or 5 times a power of ten that is at least `least`.
pub(in crate::chart) fn round_step(least: f64) -> f64 {
    let power = 10f64.powf(least.log10().floor());
    [1.0, 2.0, 5.0]
        .into_iter()
        .map(|digit| digit * power)
        .find(|&step| step >= least * 0.999_999)
        .unwrap_or(10.0 * power)
}

/// Opens a range too narrow to divide, and closes one too wide to subtract.
pub(in crate::chart) fn usable((low, high): (f64, f64)) -> (f64, f64) {
    let (low, high) = (low.clamp(-1e300, 1e300), high.clamp(-1e300, 1e300));
    let size = low.abs().max(high.abs());
    if high - low > (1e-13 * size).max(1e-290) {
        return (low, high);
    }
    let margin = if size < 1e-280 { 1.0 } else { 0.1 * size };
    (low - margin, high + margin)
}

impl Axis {
    /// About `intervals` round steps. With `widen`, the range grows to begin and end on a tick.
    pub(super) fn numbers(range: (f64, f64), intervals: f64, widen: bool) -> Self {
        let (low, high) = usable(range);
        let step = round_step((high - low) / intervals);
        let outward = ((low / step + 1e-9).floor() * step, (high / step - 1e-9).ceil() * step);
        Self::with_step(if widen { outward } else { (low, high) }, step)
    }

    fn with_step((low, high): (f64, f64), step: f64) -> Self {
        let multiples = (low / step - 1e-6).ceil() as i64..=(high / step + 1e-6).floor() as i64;
        let size = low.abs().max(high.abs());
        let ticks = multiples.map(|k| (k as f64 * step, tick_label(k as f64 * step, step, size))).collect();
        Self { low, high, ticks, minor: Vec::new() }
    }

    /// A horizontal axis of numbers, `length` pixels long, whose labels do not touch.
    pub(super) fn across(range: (f64, f64), length: f64, whole_numbers: bool) -> Self {
        let (low, high) = usable(range);
        let mut step = round_step((high - low) / (length / 48.0).clamp(2.0, 10.0));
        if whole_numbers {
            step = step.max(1.0);
        }
        loop {
            let axis = Self::with_step((low, high), step);
            if axis.has_room(length, 14.0) {
                return axis;
            }
            step = round_step(1.5 * step);
        }
    }

    /// An axis of periods after `zero`. A year's tick stands at its first period.
    pub(super) fn dates(zero: Period, (low, high): (f64, f64), length: f64) -> Self {
        let frequency = zero.frequency();
        let (first, last) = (zero + low.ceil() as i64, zero + high.floor() as i64);
        let ticks_of = |unit: Frequency, every: i64| -> Option<Vec<(f64, String)>> {
            let (start, end) = (first.first_at(unit), last.last_at(unit));
            let epoch = Period::containing(unit, jiff::civil::date(2000, 1, 1));
            let dates = start.through(end).filter(|&date| (date - epoch) % every == 0);
            let placed = dates.map(|date| ((date.first_at(frequency) - zero) as f64, date.to_string()));
            ((end - start) / every < length as i64).then(|| placed.filter(|(x, _)| (low..=high).contains(x)).collect())
        };
        let within_year: &[(Frequency, i64)] = match frequency {
            Frequency::Annual => &[],
            Frequency::HalfYearly => &[(frequency, 1)],
            Frequency::Quarterly => &[(frequency, 1), (frequency, 2)],
            Frequency::Monthly => &[(frequency, 1), (frequency, 2), (frequency, 3), (frequency, 6)],
            Frequency::Weekly(_) => &[(frequency, 1), (frequency, 2)],
            Frequency::BusinessDaily => &[(frequency, 1), (frequency, 5), (frequency, 10)],
            Frequency::Daily => &[(frequency, 1), (frequency, 2), (frequency, 7), (frequency, 14)],
        };
        let months =
            [1, 2, 3, 6].map(|every| (Frequency::Monthly, every)).into_iter().filter(|_| !frequency.is_calendar());
        let years = [1, 2, 5, 10, 20, 50, 100, 200, 500, 1000, 5000].map(|every| (Frequency::Annual, every));
        // From four years on, the years alone are easier to read.
        let short = high - low < 4.0 * frequency.per_year() as f64;
        let candidates = within_year.iter().copied().chain(months).filter(|_| short).chain(years);
        let mut axis = candidates
            .filter_map(|(unit, every)| Some(Self { low, high, ticks: ticks_of(unit, every)?, minor: Vec::new() }))
            .find(|axis| !axis.ticks.is_empty() && axis.has_room(length, 18.0))
            .unwrap_or_else(|| Self { low, high, ticks: vec![(low.ceil(), first.to_string())], minor: Vec::new() });
        let minor = [frequency, Frequency::Annual].into_iter().filter_map(|unit| ticks_of(unit, 1));
        let minor = minor.into_iter().find(|ticks| ticks.len() as f64 * 7.0 <= length).unwrap_or_default();
        axis.minor = minor.into_iter().map(|(x, _)| x).collect();
        axis
    }

    /// How far along a value lies, from 0 to 1. Values far outside are brought near enough to calculate with.
    pub(super) fn share(&self, value: f64) -> f64 {
        ((value - self.low) / (self.high - self.low)).clamp(-1e6, 1e6)
    }

    pub(super) fn contains(&self, value: f64) -> bool {
        (-1e-9..=1.0 + 1e-9).contains(&self.share(value))
    }

    pub(super) fn widest_label(&self) -> f64 {
        self.ticks.iter().map(|(_, label)| text::width(label, Font::LABEL)).fold(0.0, f64::max)
    }

    fn has_room(&self, length: f64, gap: f64) -> bool {
        let needed = self.widest_label() + gap;
        self.ticks.windows(2).all(|pair| (self.share(pair[1].0) - self.share(pair[0].0)) * length >= needed)
    }
}

/// A tick with as many digits as tell it from the next; `size` is the largest on its axis.
fn tick_label(value: f64, step: f64, size: f64) -> String {
    let last_digit = (step.log10() + 1e-9).floor();
    let text = if value == 0.0 && !(-6.0..0.0).contains(&last_digit) {
        "0".to_owned()
    } else if !(1e-4..1e15).contains(&size) || last_digit >= 8.0 {
        format!("{value:.*e}", ((value.abs().log10() + 1e-9).floor() - last_digit).max(0.0) as usize)
    } else if size >= 1e4 && last_digit >= 0.0 {
        let digits = format!("{:.0}", value.abs());
        let groups: Vec<_> = digits.as_bytes().rchunks(3).rev().map(String::from_utf8_lossy).collect();
        format!("{}{}", if value < 0.0 { "-" } else { "" }, groups.join(","))
    } else {
        format!("{value:.*}", (-last_digit).max(0.0) as usize)
    };
    text.replace('-', "−")
}

#[cfg(test)]
mod tests {
    use super::*;

    fn labels(axis: &Axis) -> Vec<&str> {
        axis.ticks.iter().map(|(_, label)| label.as_str()).collect()
    }

    #[test]
    fn numbers_are_round_and_distinct_at_any_size() {
        assert_eq!(labels(&Axis::numbers((-0.7, 1.3), 5.0, true)), ["−1.0", "−0.5", "0.0", "0.5", "1.0", "1.5"]);
        assert_eq!(labels(&Axis::numbers((0.0, 19_000.0), 2.0, true)), ["0", "10,000", "20,000"]);
        for range in [(1e9, 1e9 + 0.01), (1e-20, 3e-20), (5.0, 5.0), (0.0, 0.0), (f64::MIN, f64::MAX), (0.0, 5e-324)] {
            let axis = Axis::numbers(range, 6.0, true);
            let labels = labels(&axis);
            assert!((3..10).contains(&labels.len()) && labels.windows(2).all(|pair| pair[0] != pair[1]), "{labels:?}");
        }
    }

    #[test]
    fn dates_coarsen_as_the_span_grows() {
        let axis = |start: &str, periods: f64| Axis::dates(start.parse().unwrap(), (0.0, periods), 320.0);
        assert_eq!(labels(&axis("2019Q3", 3.0)), ["2019Q3", "2019Q4", "2020Q1", "2020Q2"]);
        assert_eq!(axis("2019Q3", 16.0).ticks[0], (2.0, "2020".to_owned()));
        assert_eq!(labels(&axis("1959-02", 760.0)), ["1960", "1970", "1980", "1990", "2000", "2010", "2020"]);
        assert_eq!(axis("2024-01-15", 100.0).ticks[0], (17.0, "2024-02".to_owned()));
    }
}
