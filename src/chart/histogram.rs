//! A histogram of plain values.

use super::draw::{brief, round_step, usable};
use super::panel::{Mark, Panel, Shape};
use super::range::{bulk, span, worth_cutting};
use super::style::tint;
use super::{Chart, ChartOptions};
use crate::Result;
use crate::error::{bail, ensure};

/// How many values fall in each bin. A bin includes its lower edge, and the last its upper edge too.
pub(super) fn counts(values: &[f64], edges: &[f64]) -> Vec<f64> {
    let bins = edges.len() - 1;
    // So that 0.3 does not fall below an edge computed as 3 × 0.1.
    let slack = 1e-9 * (edges[1] - edges[0]);
    let mut counts = vec![0.0; bins];
    for &value in values.iter().filter(|&&value| edges[0] - slack <= value && value <= edges[bins] + slack) {
        counts[edges.partition_point(|&edge| edge - slack <= value).clamp(1, bins) - 1] += 1.0;
    }
    counts
}

impl Chart {
    /// Counts in equal bins. Here `target` stands upright, at a value. Missing values are skipped.
    pub(crate) fn histogram(values: &[f64], bins: Option<usize>, options: &ChartOptions) -> Result<Self> {
        options.check()?;
        let Some(whole) = span(values.iter().copied()) else { bail!("there are no values to draw") };
        let clipped = bulk(values.iter().copied()).filter(|_| options.clip != Some(false));
        let (low, high) = usable(options.x_range.unwrap_or(clipped.map_or(whole, |bulk| worth_cutting(whole, bulk))));
        let n = values.iter().filter(|value| !value.is_nan()).count();
        let usual = (3.0 * (n as f64).cbrt()).clamp(6.0, 80.0);
        let step = round_step((high - low) / usual);
        let (low, high) = match (bins, options.x_range) {
            (None, None) => ((low / step).floor() * step, (high / step).ceil() * step),
            _ => (low, high),
        };
        let bins = bins.unwrap_or(((high - low) / step).round().max(1.0) as usize);
        ensure!((1..=1000).contains(&bins), "a histogram has 1 to 1000 bins, not {bins}");
        let edges: Vec<f64> = (0..=bins).map(|edge| low + (high - low) / bins as f64 * edge as f64).collect();
        let heights = counts(values, &edges);

        let mut panel = Panel { y_label: "Count".to_owned(), upright_target: true, ..Panel::default() };
        // Any lower, and the ticks would be fractions of a count.
        panel.y_reach = Some((0.0, 5.0));
        let left_out = n - heights.iter().sum::<f64>() as usize;
        if left_out > 0 {
            let (lowest, highest) = values.iter().fold(whole, |(low, high), &value| (low.min(value), high.max(value)));
            let (lowest, highest) = (brief(lowest), brief(highest));
            panel.notes.push(format!(
                "Off the scale: {left_out} of {n} values. The lowest of all is {lowest}, the highest {highest}."
            ));
        }
        panel.marks.push(Mark::new("bars", Shape::Bars { edges, heights }, tint(options.color(0), 0.6)));
        Self::single(panel, options)
    }
}
