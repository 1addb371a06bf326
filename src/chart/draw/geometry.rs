//! Cutting lines and areas to a rectangle, and dropping detail too fine to see.

use crate::chart::panel::Point;

/// A rectangle in pixels; y grows downward.
#[derive(Clone, Copy, Debug)]
pub(super) struct Area {
    pub(super) left: f64,
    pub(super) top: f64,
    pub(super) right: f64,
    pub(super) bottom: f64,
}

impl Area {
    pub(super) fn width(self) -> f64 {
        self.right - self.left
    }

    pub(super) fn height(self) -> f64 {
        self.bottom - self.top
    }

    /// How far a point lies inside each of the four edges.
    fn depths(self, (x, y): Point) -> [f64; 4] {
        [x - self.left, self.right - x, y - self.top, self.bottom - y]
    }

    /// Allows for the rounding of a point that lies on an edge.
    pub(super) fn contains(self, point: Point) -> bool {
        self.depths(point).iter().all(|&depth| depth > -1e-6)
    }

    pub(super) fn nearest(self, (x, y): Point) -> Point {
        (x.clamp(self.left, self.right), y.clamp(self.top, self.bottom))
    }

    pub(super) fn overlaps(self, other: Self) -> bool {
        self.left < other.right && other.left < self.right && self.top < other.bottom && other.top < self.bottom
    }

    /// The pieces of a line that lie inside.
    pub(super) fn cut_line(self, line: &[Point]) -> Vec<Vec<Point>> {
        let mut pieces: Vec<Vec<Point>> = Vec::new();
        let mut joined = false;
        for pair in line.windows(2) {
            let (mut enter, mut leave) = (0.0f64, 1.0f64);
            for (from, to) in self.depths(pair[0]).into_iter().zip(self.depths(pair[1])) {
                match (from < -1e-6, to < -1e-6) {
                    (true, true) => leave = -1.0,
                    (true, false) => enter = enter.max(from / (from - to)),
                    (false, true) => leave = leave.min(from / (from - to)),
                    (false, false) => {}
                }
            }
            if enter <= leave {
                let end = along(pair[0], pair[1], leave);
                match pieces.last_mut().filter(|_| joined) {
                    Some(piece) => piece.push(end),
                    None => pieces.push(vec![along(pair[0], pair[1], enter), end]),
                }
            }
            joined = enter <= leave && leave == 1.0;
        }
        pieces
    }

    /// The part of a polygon that lies inside (Sutherland and Hodgman's method).
    pub(super) fn cut_polygon(self, mut corners: Vec<Point>) -> Vec<Point> {
        for edge in 0..4 {
            let mut kept = Vec::new();
            for (&a, &b) in corners.iter().zip(corners.iter().cycle().skip(1)) {
                let (from, to) = (self.depths(a)[edge], self.depths(b)[edge]);
                kept.extend((from >= 0.0).then_some(a));
                kept.extend(((from >= 0.0) != (to >= 0.0)).then(|| along(a, b, from / (from - to))));
            }
            corners = kept;
        }
        corners
    }
}

fn along(from: Point, to: Point, share: f64) -> Point {
    (from.0 + share * (to.0 - from.0), from.1 + share * (to.1 - from.1))
}

/// The stretches of a curve between its gaps. A gap narrower than half a pixel could not be seen, and is closed.
pub(super) fn stretches(curve: &[Point]) -> Vec<Vec<Point>> {
    let mut stretches: Vec<Vec<Point>> = Vec::new();
    for run in curve.split(|point| point.1.is_nan()).filter(|run| !run.is_empty()) {
        match stretches.last_mut().filter(|last| last.last().is_some_and(|end| run[0].0 - end.0 < 0.5)) {
            Some(last) => last.extend(run),
            None => stretches.push(run.to_vec()),
        }
    }
    stretches.iter().map(|stretch| thin(stretch)).collect()
}

/// Keeps the first, highest, lowest and last point in each column of pixels, so no spike is lost.
fn thin(curve: &[Point]) -> Vec<Point> {
    let mut kept = Vec::new();
    for column in curve.chunk_by(|a, b| a.0.floor() == b.0.floor()) {
        let by_height = |a: &usize, b: &usize| column[*a].1.total_cmp(&column[*b].1);
        let (lowest, highest) = ((0..column.len()).min_by(by_height), (0..column.len()).max_by(by_height));
        let mut chosen = vec![0, lowest.unwrap_or(0), highest.unwrap_or(0), column.len() - 1];
        chosen.sort_unstable();
        chosen.dedup();
        kept.extend(chosen.into_iter().map(|position| column[position]));
    }
    kept
}

#[cfg(test)]
mod tests {
    use super::*;

    const SQUARE: Area = Area { left: 0.0, top: 0.0, right: 10.0, bottom: 10.0 };

    #[test]
    fn a_line_that_leaves_keeps_its_slope_and_is_not_drawn_along_the_edge() {
        let pieces = SQUARE.cut_line(&[(0.0, 5.0), (2.0, 15.0), (4.0, 25.0), (8.0, 5.0), (9.0, 6.0)]);
        assert_eq!(pieces, [vec![(0.0, 5.0), (1.0, 10.0)], vec![(7.0, 10.0), (8.0, 5.0), (9.0, 6.0)]]);
    }

    #[test]
    fn a_polygon_is_cut_at_the_edge() {
        let cut = SQUARE.cut_polygon(vec![(0.0, 0.0), (8.0, 0.0), (4.0, 20.0)]);
        assert_eq!(cut, [(0.0, 0.0), (8.0, 0.0), (6.0, 10.0), (2.0, 10.0)]);
    }

    #[test]
    fn thinning_keeps_a_spike() {
        let curve: Vec<Point> = (0..10_000).map(|i| (f64::from(i) / 1e3, f64::from(i == 4321))).collect();
        let thinned = stretches(&curve).concat();
        assert!(thinned.len() <= 40 && thinned.contains(&(4.321, 1.0)));
    }
}
