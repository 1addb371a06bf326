//! Values beyond the ends of an axis: marked at the edge, and named in a note.

use plotters::style::text_anchor::HPos;

use super::axis::Axis;
use super::canvas::Canvas;
use super::geometry::Area;
use super::plot::Plot;
use super::text::{self, brief};
use crate::chart::panel::{Horizontal, Mark, Panel, Point, Shape};
use crate::chart::style::Font;

/// Excursions that the note spells out.
const NAMED: usize = 5;

/// Consecutive points of one mark that are off the scale on one side.
struct Excursion {
    /// The position of its mark in the panel.
    mark: usize,
    first: f64,
    furthest: Point,
    /// How far out it goes, in lengths of the axis.
    distance: f64,
    description: String,
    /// For a lone value: the x to the left of which there is room to write it.
    clear_of: Option<f64>,
}

/// All that a panel's axes leave out, furthest first.
pub(super) struct Overflow<'a> {
    panel: &'a Panel,
    excursions: Vec<Excursion>,
    /// What is cut that has no single value to name.
    also_cut: Vec<String>,
}

fn describe(run: &[Point], (x, y): Point, to_the_end: bool, horizontal: Horizontal) -> String {
    let place = |x: f64| match horizontal {
        Horizontal::Dates(zero) => (zero + x.round() as i64).to_string(),
        Horizontal::Steps => format!("step {x}"),
        Horizontal::Numbers => brief(x),
    };
    match *run {
        [first, .., last] if to_the_end => format!("{} onward (ends at {})", place(first.0), brief(last.1)),
        [first, .., last] => format!("{} to {} (reaches {})", place(first.0), place(last.0), brief(y)),
        _ if horizontal == Horizontal::Numbers => format!("({}, {})", place(x), brief(y)),
        _ => format!("{} ({})", place(x), brief(y)),
    }
}

impl<'a> Overflow<'a> {
    pub(super) fn find(panel: &'a Panel, (left, right): (f64, f64), y: &Axis) -> Self {
        let side =
            |point: &Point| if point.1.is_nan() || y.contains(point.1) { 0.0 } else { (point.1 - y.low).signum() };
        let distance = |point: &Point| (y.share(point.1) - 0.5).abs();
        let in_view = |point: &Point| (left..=right).contains(&point.0);
        let excursion = |mark: usize, run: &[Point], to_the_end: bool| {
            let furthest =
                run.iter().fold(run[0], |far, next| if distance(next) > distance(&far) { *next } else { far });
            let description = describe(run, furthest, to_the_end, panel.horizontal);
            Excursion { mark, first: run[0].0, furthest, distance: distance(&furthest), description, clear_of: None }
        };
        let guide = |mark: &Mark, at: f64| mark.name.as_ref().map(|name| format!("{name} ({})", brief(at)));
        let dated = matches!(panel.horizontal, Horizontal::Dates(_));
        let (mut excursions, mut also_cut) = (Vec::new(), Vec::new());
        for (position, mark) in panel.marks.iter().enumerate() {
            match &mark.shape {
                Shape::Line(points, _) => {
                    let visible: Vec<Point> = points.iter().copied().filter(in_view).collect();
                    for run in visible.chunk_by(|a, b| side(a) == side(b)).filter(|run| side(&run[0]) != 0.0) {
                        let clear_of = (dated && run.len() == 1).then_some(run[0].0 - 1.0);
                        excursions
                            .push(Excursion { clear_of, ..excursion(position, run, run.last() == visible.last()) });
                    }
                }
                Shape::Dots(points, names) => {
                    let outside = |point: &Point| !point.1.is_nan() && (side(point) != 0.0 || !in_view(point));
                    for (i, point) in points.iter().enumerate().filter(|(_, point)| outside(point)) {
                        let mut found = excursion(position, &[*point], false);
                        found.clear_of = dated.then_some(point.0);
                        if let Some(name) = names.get(i) {
                            found.description = format!("{name} {}", found.description);
                        }
                        excursions.push(found);
                    }
                }
                Shape::Band { .. } | Shape::Bars { .. } | Shape::Hairs(_) => {
                    if mark.curves().iter().flatten().any(|point| in_view(point) && side(point) != 0.0) {
                        let hairs = matches!(mark.shape, Shape::Hairs(_));
                        also_cut.push(
                            if hairs { "parts of some thin lines" } else { "part of the shaded area" }.to_owned(),
                        );
                    }
                }
                Shape::Level(at, _) if !y.contains(*at) => also_cut.extend(guide(mark, *at)),
                Shape::Upright(at, _) if !in_view(&(*at, 0.0)) => also_cut.extend(guide(mark, *at)),
                Shape::Shade(_) | Shape::Level(..) | Shape::Upright(..) => {}
            }
        }
        excursions.sort_by(|a, b| b.distance.total_cmp(&a.distance));
        also_cut.dedup();
        Self { panel, excursions, also_cut }
    }

    pub(super) fn note(&self) -> Option<String> {
        let mut named: Vec<&Excursion> = self.excursions.iter().take(NAMED).collect();
        named.sort_by(|a, b| a.mark.cmp(&b.mark).then(a.first.total_cmp(&b.first)));
        let marks = &self.panel.marks;
        let several = marks
            .iter()
            .filter(|mark| matches!(mark.shape, Shape::Line(..) | Shape::Hairs(_) | Shape::Dots(..)))
            .count()
            > 1;
        let of_one_mark = |excursions: &[&Excursion]| {
            let list =
                excursions.iter().map(|excursion| excursion.description.as_str()).collect::<Vec<_>>().join(" and ");
            let mark = &marks[excursions[0].mark];
            match &mark.name {
                Some(name) if several && self.panel.horizontal != Horizontal::Numbers => format!("{name}, {list}"),
                _ => list,
            }
        };
        let mut parts: Vec<String> = named.chunk_by(|a, b| a.mark == b.mark).map(of_one_mark).collect();
        parts.extend((self.excursions.len() > NAMED).then(|| format!("{} more", self.excursions.len() - NAMED)));
        parts.extend(self.also_cut.iter().cloned());
        (!parts.is_empty()).then(|| format!("Off the scale: {}.", parts.join("; ")))
    }

    /// An arrowhead where each excursion leaves, and the furthest values beside theirs.
    pub(super) fn draw(&self, canvas: &mut Canvas, plot: &Plot) {
        let (mut tips, mut labels): (Vec<Point>, Vec<Area>) = (Vec::new(), Vec::new());
        for excursion in &self.excursions {
            let beyond = plot.place((excursion.first, excursion.furthest.1));
            let (x, y) = plot.area.nearest(beyond);
            if tips.iter().any(|tip| (tip.0 - x).abs() < 2.0 && (tip.1 - y).abs() < 2.0) {
                continue;
            }
            tips.push((x, y));
            let (dx, dy) = if beyond.1 == y { ((x - beyond.0).signum(), 0.0) } else { (0.0, (y - beyond.1).signum()) };
            let corner = |side: f64| (x + 8.0 * dx + side * dy, y + 8.0 * dy + side * dx);
            canvas.group("off-scale", Some(&excursion.description), |canvas| {
                canvas.polygon(&[(x, y), corner(4.5), corner(-4.5)], self.panel.marks[excursion.mark].color);
                let Some(clear_of) = excursion.clear_of.filter(|_| tips.len() <= NAMED) else { return };
                let value = brief(excursion.furthest.1);
                let (right, middle) = ((plot.place((clear_of, 0.0)).0 - 3.0).min(x - 8.0), y + 7.5 * dy);
                let left = right - text::width(&value, Font::POINT);
                let label = Area { left, top: middle - 6.0, right: x + 6.0, bottom: middle + 6.0 };
                if left > plot.area.left && labels.iter().all(|other| !other.overlaps(label)) {
                    canvas.text(&value, (right, middle), Font::POINT, HPos::Right);
                    labels.push(label);
                }
            });
        }
    }
}
