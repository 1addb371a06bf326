//! Densities of one variable, overlaid.

use rayon::prelude::*;

use super::panel::{Mark, Panel, Point, Shape};
use super::range::span;
use super::style::{Color, INK, PALETTE, Pen, tint};
use super::{Chart, ChartOptions};
use crate::density::{Density, integrals};
use crate::error::{bail, ensure};
use crate::{Result, runtime};

const MOST: usize = 2 * PALETTE.len();
/// Evenly spaced points on each curve. Further points at its quantiles resolve any narrow peak.
const POINTS: u32 = 240;
const QUANTILES: u32 = 40;

/// All but 0.1% of each tail, or, where tails are heavy, 2.5 interquartile ranges beyond the quartiles.
fn reach(density: &Density) -> Result<[f64; 2]> {
    let (lower, upper) = (density.quantile(0.25)?, density.quantile(0.75)?);
    let far = 2.5 * (upper - lower);
    let low = density.quantile(0.001)?.max((lower - far).min(density.quantile(0.05)?));
    Ok([low, density.quantile(0.999)?.min((upper + far).max(density.quantile(0.95)?))])
}

/// The density of the exponential of a t is unbounded at zero, where it holds next to nothing.
fn is_beside_a_pole(density: &Density, x: f64, range: f64) -> bool {
    let (least, greatest) = density.law().support();
    [least, greatest].iter().any(|&end| density.mass_at(end).is_none() && (x - end).abs() < 1e-3 * range)
}

/// A line and a labelled dot for each point mass in the range. `unit` is the height of a probability of one.
fn spikes(name: &str, density: &Density, (low, high): (f64, f64), unit: f64, color: Color) -> Vec<Mark> {
    let (mut lines, mut dots, mut names, mut masses) = (Vec::new(), Vec::new(), Vec::new(), Vec::new());
    for mass in density.masses().iter().filter(|mass| (low..=high).contains(&mass.at)) {
        let probability = mass.log_probability.exp();
        if probability >= 0.005 {
            lines.extend([(mass.at, 0.0), (mass.at, unit * probability), (mass.at, f64::NAN)]);
            dots.push((mass.at, unit * probability));
            masses.push((mass.at, probability));
            names.push(format!("{:.0}%", 100.0 * probability));
        }
    }
    if dots.is_empty() {
        return Vec::new();
    }
    vec![
        Mark::new("spikes", Shape::Line(lines, Pen::DATA), color).standing_for([]),
        Mark::new("masses", Shape::Dots(dots, names), color)
            .standing_for([(format!("{name} point mass").trim().to_owned(), masses)]),
    ]
}

fn curve(density: &Density, (low, high): (f64, f64)) -> Result<Vec<Point>> {
    let spread =
        |(from, to): (f64, f64), n: u32| (0..=n).map(move |i| from + (to - from) * f64::from(i) / f64::from(n));
    let mut xs: Vec<f64> = spread((low, high), POINTS).collect();
    let [from, to] = reach(density)?;
    if to - from < (high - low) / 3.0 {
        xs.extend(spread((from, to), POINTS / 3));
    }
    for p in spread((0.01, 0.99), QUANTILES) {
        runtime::check_interrupt()?;
        xs.push(density.quantile(p)?);
    }
    // The curve steps up or down at a bound.
    xs.extend(integrals::breaks(density.law()).flat_map(|x| [-1e-9, 1e-9].map(|step| x + step * (high - low))));
    xs.retain(|&x| density.mass_at(x).is_none() && !is_beside_a_pole(density, x, high - low));
    xs.retain(|x| (low..=high).contains(x));
    xs.sort_unstable_by(f64::total_cmp);
    xs.into_par_iter().map(|x| runtime::check_interrupt().map(|()| (x, density.pdf(x)))).collect()
}

impl Chart {
    /// A curve for each density. The `outcome`, and here the `target` too, stand upright.
    pub(crate) fn densities(
        densities: &[(String, Density)],
        outcome: Option<f64>,
        options: &ChartOptions,
    ) -> Result<Self> {
        options.check()?;
        ensure!((1..=MOST).contains(&densities.len()), "a chart shows 1 to {MOST} densities, not {}", densities.len());
        ensure!(outcome.is_none_or(f64::is_finite), "`outcome` must be a finite number");
        let ends = densities.iter().map(|(_, density)| reach(density)).collect::<Result<Vec<_>>>()?.concat();
        let Some((low, high)) = span(ends) else { bail!("the densities are too wide to draw") };
        let (low, high) = if low < high { (low, high) } else { (low - 1.0, high + 1.0) };
        let margin = 0.04 * (high - low);
        let has_mass = |x: f64| densities.iter().any(|(_, density)| density.mass_at(x).is_some());
        let (low, high) = (low - margin * f64::from(has_mass(low)), high + margin * f64::from(has_mass(high)));
        let marked = outcome.into_iter().chain(options.target).flat_map(|x| [x - margin, x + margin]);
        let range = options.x_range.or(span(marked.chain([low, high]))).unwrap_or((low, high));

        let mut panel = Panel { y_label: "Density".to_owned(), x_range: Some(range), ..Panel::default() };
        panel.y_reach = Some((0.0, 0.0));
        let curves = densities.iter().map(|(_, density)| curve(density, range)).collect::<Result<Vec<_>>>()?;
        // A mass has no density: the spikes are scaled to stand about as high as the curves.
        let peak = curves.iter().flatten().map(|point| point.1).fold(0.0, f64::max);
        let masses = densities.iter().flat_map(|(_, density)| density.masses());
        let heaviest = masses.map(|mass| mass.log_probability.exp()).fold(0.0, f64::max);
        let unit = if peak > 0.0 { peak * f64::min(3.0, 1.5 / heaviest) } else { 1.0 };
        if heaviest >= 0.005 {
            panel
                .notes
                .push("A spike is a point mass. Its label gives its probability, which the axis does not.".to_owned());
        }
        for (i, ((name, density), points)) in densities.iter().zip(curves).enumerate() {
            panel.marks.extend(spikes(name, density, range, unit, options.color(i)));
            if densities.len() == 1 {
                let floor = points.iter().map(|&(x, _)| (x, 0.0)).collect();
                let area = Shape::Band { lower: floor, upper: points.clone() };
                panel.marks.push(Mark::new("area", area, tint(options.color(0), 0.2)));
            }
            let line = Mark::new("line", Shape::Line(points, ChartOptions::pen(i)), options.color(i));
            panel.marks.push(line.labelled(name));
        }
        let solid = Pen { width: 1.4, ..Pen::DATA };
        panel.marks.extend(outcome.map(|x| Mark::new("outcome", Shape::Upright(x, solid), INK).labelled("Outcome")));
        Self::single(Panel { upright_target: true, ..panel }, options)
    }
}
