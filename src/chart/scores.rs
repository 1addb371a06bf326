//! Score differences added up over time, to show when one forecaster gained on another.

use super::lines::dated_lines;
use super::panel::{Extent, Horizontal, Mark, Panel, Point, Shape};
use super::style::{MUTED, Pen};
use super::{Chart, ChartOptions};
use crate::Result;
use crate::data::Frame;

/// A step is a jump when it is this many times the size that nine steps in ten stay below.
const JUMP: f64 = 15.0;

impl Chart {
    /// The running sum of each column of `gains`, from `from` on.
    pub(super) fn cumulative(
        gains: &Frame,
        words: Panel,
        highlight: &[String],
        options: &ChartOptions,
    ) -> Result<Self> {
        let (zero, mut lines) = dated_lines(gains, options)?;
        let mut panel = Panel { horizontal: Horizontal::Dates(zero), ..words };
        let steps: Vec<Point> =
            lines.iter().flat_map(|line| &line.1).copied().filter(|step| step.1.abs() > 0.0).collect();
        for (_, points) in &mut lines {
            let mut sum = 0.0;
            for (_, value) in points.iter_mut().filter(|point| !point.1.is_nan()) {
                sum += *value;
                *value = sum;
            }
        }
        panel.add_lines(lines, late_jump(&steps).map_or(Extent::Whole, Extent::Before), highlight, options)?;
        panel.marks.push(Mark::new("zero", Shape::Level(0.0, Pen::THIN), MUTED));
        Self::single(panel, options)
    }
}

/// Where the first jump in the later half of the dates is. A sum never comes back from a jump, so the usual rule for
/// extreme values would not save the years before it from being flattened.
fn late_jump(steps: &[Point]) -> Option<f64> {
    let mut sizes: Vec<f64> = steps.iter().map(|step| step.1.abs()).collect();
    sizes.sort_unstable_by(f64::total_cmp);
    let usual = *sizes.get(sizes.len() * 9 / 10)?;
    let middle = steps.iter().map(|step| step.0).reduce(f64::max)? / 2.0;
    steps.iter().filter(|step| step.0 > middle && step.1.abs() > JUMP * usual).map(|step| step.0).reduce(f64::min)
}
