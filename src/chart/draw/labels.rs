//! Placing the names of points where they cover neither a point nor each other.

use plotters::style::text_anchor::HPos;

use super::canvas::Canvas;
use super::geometry::Area;
use super::text;
use crate::chart::panel::Point;
use crate::chart::style::{Font, MUTED, Pen};

const HALF_HEIGHT: f64 = 6.0;
const ROUNDS: usize = 3;
/// Distances from the point to try. Beyond the first, a thin line leads to the name.
const DISTANCES: [f64; 8] = [7.0, 18.0, 30.0, 44.0, 60.0, 80.0, 105.0, 135.0];
/// Directions to try, in degrees: the sides first.
const ANGLES: [f64; 16] =
    [0.0, 180.0, 90.0, 270.0, 45.0, 315.0, 135.0, 225.0, 22.0, 338.0, 158.0, 202.0, 68.0, 292.0, 112.0, 248.0];

fn around((x, y): Point, reach: f64) -> Area {
    Area { left: x - reach, top: y - reach, right: x + reach, bottom: y + reach }
}

/// A place for a name, and the line that leads to it if it is not next to its point.
struct Place {
    point: Point,
    area: Area,
    leader: Option<[Point; 2]>,
    /// Whether it lies to the left of the point (-1), to the right (1), or straight above or below.
    side: f64,
    distance: f64,
}

impl Place {
    fn new(point: Point, width: f64, distance: f64, angle: f64) -> Self {
        let (up, across) = angle.to_radians().sin_cos();
        let side = if across.abs() < 0.1 { 0.0 } else { across.signum() };
        let end = (point.0 + distance * across, point.1 - distance * up);
        let (x, y) = (end.0 + side * width / 2.0, end.1 - up * HALF_HEIGHT);
        let area =
            Area { left: x - width / 2.0, top: y - HALF_HEIGHT, right: x + width / 2.0, bottom: y + HALF_HEIGHT };
        let leader = (distance > DISTANCES[0]).then_some([(point.0 + 4.0 * across, point.1 - 4.0 * up), end]);
        Self { point, area, leader, side, distance }
    }

    /// Its distance, plus penalties: covering something is far worse than a line that crosses something.
    fn cost<'a>(&self, dots: &[Area], others: impl Iterator<Item = &'a Self>, plot: Area) -> f64 {
        let area = self.area;
        let padded = Area { left: area.left - 5.0, right: area.right + 5.0, ..area };
        let crosses = |place: &Self, area: Area| place.leader.is_some_and(|line| !area.cut_line(&line).is_empty());
        let inside = plot.contains((area.left, area.top)) && plot.contains((area.right, area.bottom));
        // With no line to lead to it, a name is read as that of the nearest point.
        let gap = |point: Point| {
            let (x, y) = area.nearest(point);
            (x - point.0).hypot(y - point.1)
        };
        let is_rival = |dot: Area| {
            let centre = ((dot.left + dot.right) / 2.0, (dot.top + dot.bottom) / 2.0);
            self.leader.is_none() && gap(centre) < 1.6 * gap(self.point)
        };
        let for_dot = |&dot: &Area| {
            1000.0 * f64::from(dot.overlaps(padded))
                + 200.0 * f64::from(is_rival(dot))
                + 60.0 * f64::from(crosses(self, dot))
        };
        let for_name = |other: &Self| {
            1000.0 * f64::from(other.area.overlaps(padded))
                + 150.0 * f64::from(crosses(self, other.area) || crosses(other, area))
        };
        self.distance
            + 3000.0 * f64::from(!inside)
            + dots.iter().map(for_dot).sum::<f64>()
            + others.map(for_name).sum::<f64>()
    }
}

/// Names every point. Each name in turn moves to its best place, given where the others are.
pub(super) fn draw(canvas: &mut Canvas, named: &[(Point, &str)], all: &[Point], plot: Area) {
    let room = (plot.width() / 3.0).max(90.0);
    let names: Vec<String> = named.iter().map(|(_, name)| text::shorten(name, Font::POINT, room)).collect();
    let mut places: Vec<Option<Place>> = named.iter().map(|_| None).collect();
    for i in (0..named.len()).cycle().take(ROUNDS * named.len()) {
        let (point, width) = (named[i].0, text::width(&names[i], Font::POINT));
        let dots: Vec<Area> = all.iter().filter(|&&other| other != point).map(|&other| around(other, 4.0)).collect();
        places[i] = None;
        let candidates =
            DISTANCES.iter().flat_map(|&distance| ANGLES.map(|angle| Place::new(point, width, distance, angle)));
        let costed = candidates.map(|place| (place.cost(&dots, places.iter().flatten(), plot), place));
        places[i] = costed.min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, place)| place);
    }
    for (name, &Place { area, leader, side, .. }) in names.iter().zip(places.iter().flatten()) {
        if let Some(line) = leader {
            canvas.line(&line, MUTED, Pen { width: 0.5, ..Pen::THIN });
        }
        let (x, anchor) = match side {
            1.0 => (area.left + 1.0, HPos::Left),
            -1.0 => (area.right - 1.0, HPos::Right),
            _ => ((area.left + area.right) / 2.0, HPos::Center),
        };
        canvas.text(name, (x, area.top + HALF_HEIGHT), Font::POINT, anchor);
    }
}
