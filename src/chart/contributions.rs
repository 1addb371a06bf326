//! The parts of a series, stacked above and below zero, with their total as a line.

use super::panel::{Mark, Panel, Shape};
use super::style::{GREY, INK, PALETTE, Pen, tint};
use super::weights::{heaviest, in_order, steps};
use super::{Chart, ChartOptions};
use crate::Result;
use crate::data::Frame;
use crate::error::bail;

impl Chart {
    /// Of too many columns, the largest keep a colour and the rest share one.
    pub(crate) fn contributions(parts: &Frame, title: String, options: &ChartOptions) -> Result<Self> {
        let parts = parts.map(|series| options.cut(series));
        let Some((first, last)) = parts.span() else { bail!("there is nothing to draw{}", options.dates_asked_for()) };
        let columns = parts.columns();
        let sum = |members: &[usize]| -> Vec<f64> {
            let at = |date| members.iter().filter_map(|&member| columns[member].series.get(date)).sum();
            first.through(last).map(at).collect()
        };
        let size = |members: &[usize]| sum(members).iter().map(|value| value.abs()).sum::<f64>();
        let each = columns.iter().enumerate().map(|(member, column)| (column.name.clone(), vec![member]));
        let mut panel = Panel { title, ..Panel::dated(first) };
        let mut stacks = [(); 2].map(|()| vec![0.0; first.through(last).len()]);
        for (place, (name, members)) in heaviest(each.collect(), size).into_iter().enumerate() {
            let is_coloured = place < PALETTE.len().max(options.colors.len());
            let color = if is_coloured { tint(options.color(place), 0.9) } else { tint(GREY, 0.7) };
            let values = sum(&members);
            for (stack, (side, label)) in stacks.iter_mut().zip([(1.0, name), (-1.0, String::new())]) {
                let inner = steps(stack);
                stack.iter_mut().zip(&values).for_each(|(height, value)| *height += side * f64::max(side * value, 0.0));
                let (lower, upper) = if side > 0.0 { (inner, steps(stack)) } else { (steps(stack), inner) };
                let numbers = (side > 0.0).then(|| (label.clone(), in_order(&values)));
                let layer = Mark::new("layer", Shape::Band { lower, upper }, color);
                panel.marks.push(layer.labelled(label).standing_for(numbers));
            }
        }
        let total = in_order(&sum(&(0..columns.len()).collect::<Vec<_>>()));
        let line = Shape::Line(total.iter().map(|&(t, total)| (t + 0.5, total)).collect(), Pen::DATA);
        panel.marks.push(Mark::new("total", line, INK).labelled("Total").standing_for([("Total".to_owned(), total)]));
        Self::single(panel, options)
    }
}
