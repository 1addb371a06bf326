//! A nowcast as the data come out, with the impact of each step's releases stacked under it.

use super::panel::{Mark, Panel, Point, Shape};
use super::style::{GREY, INK, PALETTE, Pen, tint};
use super::weights::heaviest;
use super::{Chart, ChartOptions};
use crate::Result;
use crate::model::Timeline;

impl Chart {
    /// Gains stack up from zero and losses down. Of too many series, those that moved it least share a layer.
    pub(crate) fn news(timeline: &Timeline, options: &ChartOptions) -> Result<Self> {
        let Timeline { title, days, means, impacts } = timeline;
        let places: Vec<f64> = days.iter().map(|&day| (day - days[0]) as f64).collect();
        let half =
            0.4 * places.windows(2).map(|pair| pair[1] - pair[0]).fold(f64::INFINITY, f64::min).max(0.4 * places[1]);
        let x_range = Some((-0.6 * places[1], places[places.len() - 1] + 0.6 * places[1]));
        let panel = |title: &str| Panel { title: title.to_owned(), x_range, ..Panel::dated(days[0]) };

        let (mut above, mut below) = (panel("Mean"), panel("Impact of releases"));
        let points: Vec<Point> = places.iter().copied().zip(means.iter().copied()).collect();
        above.marks.push(Mark::new("line", Shape::Line(points.clone(), ChartOptions::pen(0)), INK).standing_for([]));
        let dots = Mark::new("dots", Shape::Dots(points.clone(), Vec::new()), INK);
        above.marks.push(dots.standing_for([("Mean".to_owned(), points)]));

        let size =
            |members: &[usize]| members.iter().flat_map(|&i| &impacts[i].1).map(|impact| impact.abs()).sum::<f64>();
        let moved = (0..impacts.len()).filter(|&i| size(&[i]) > 0.0).map(|i| (impacts[i].0.clone(), vec![i]));
        let mut reached = vec![[0.0; 2]; days.len()];
        for (place, (name, members)) in heaviest(moved.collect(), size).into_iter().enumerate() {
            let (mut lower, mut upper, mut signed) = (Vec::new(), Vec::new(), Vec::new());
            for (step, &x) in places.iter().enumerate() {
                let impact: f64 = members.iter().map(|&i| impacts[i].1[step]).sum();
                signed.push((x, impact));
                if impact != 0.0 {
                    let end = &mut reached[step][usize::from(impact < 0.0)];
                    for (edge, y) in [(&mut lower, *end + impact.min(0.0)), (&mut upper, *end + impact.max(0.0))] {
                        edge.extend([(x - half, y), (x + half, y), (x + half, f64::NAN)]);
                    }
                    *end += impact;
                }
            }
            let color = if place < PALETTE.len().max(options.colors.len()) { options.color(place) } else { GREY };
            let layer = Mark::new("layer", Shape::Band { lower, upper }, tint(color, 0.9)).labelled(&name);
            below.marks.push(layer.standing_for([(name, signed)]));
        }
        below.marks.push(Mark::new("zero", Shape::Level(0.0, Pen::GUIDE), INK));

        // The vertical range and the target are the mean's.
        let for_mean =
            ChartOptions { title: None, subtitle: None, note: None, from: None, to: None, ..options.clone() };
        let for_impacts = ChartOptions { y_range: None, target: None, ..for_mean.clone() };
        let ChartOptions { subtitle, note, width, height, .. } = options.clone();
        let title = options.title.clone().or_else(|| Some(title.clone()));
        let whole = ChartOptions { title, subtitle, note, width, height, ..ChartOptions::default() };
        Self::grid(&[Self::single(above, &for_mean)?, Self::single(below, &for_impacts)?], 1, false, &whole)
    }
}
