//! The axes of one panel and the marks between them.

use std::collections::HashSet;

use plotters::style::text_anchor::HPos;

use super::axis::Axis;
use super::canvas::Canvas;
use super::geometry::{Area, stretches};
use super::{labels, text};
use crate::Result;
use crate::chart::panel::{Horizontal, Mark, Panel, Point, Shape};
use crate::chart::style::{Color, Font, GREY, GRID, MUTED, Pen};
use crate::runtime::check_interrupt;

/// Points in one panel beyond which none is named.
pub(in crate::chart) const NAMED_POINTS: usize = 60;

/// Two axes at their place on the page.
pub(super) struct Plot {
    pub(super) area: Area,
    x: Axis,
    y: Axis,
}

impl Plot {
    pub(super) fn new(panel: &Panel, area: Area, x_range: (f64, f64), y: Axis) -> Self {
        let x = match panel.horizontal {
            Horizontal::Dates(zero) => Axis::dates(zero, x_range, area.width()),
            kind => Axis::across(x_range, area.width(), kind == Horizontal::Steps),
        };
        Self { area, x, y }
    }

    pub(super) fn place(&self, (x, y): Point) -> Point {
        (self.area.left + self.x.share(x) * self.area.width(), self.area.bottom - self.y.share(y) * self.area.height())
    }

    fn stretches(&self, curve: &[Point]) -> Vec<Vec<Point>> {
        stretches(&curve.iter().map(|&point| self.place(point)).collect::<Vec<_>>())
    }

    /// Draws areas under lines, and lines under points. Labels stay to the left of `page_edge`.
    pub(super) fn draw(&self, canvas: &mut Canvas, marks: &[Mark], page_edge: f64) -> Result<()> {
        let layer = |mark: &Mark| match mark.shape {
            Shape::Shade(_) => 0,
            Shape::Band { .. } | Shape::Bars { .. } => 1,
            Shape::Level(..) | Shape::Upright(..) => 2,
            Shape::Line(..) | Shape::Hairs(_) => 3,
            Shape::Dots(..) => 4,
        };
        for current in 0..5 {
            match current {
                1 => self.draw_grid(canvas),
                2 => self.draw_axes(canvas, page_edge),
                _ => {}
            }
            for mark in marks.iter().filter(|mark| layer(mark) == current) {
                check_interrupt()?;
                canvas.group(mark.role, mark.name.as_deref(), |canvas| self.draw_mark(canvas, mark));
            }
        }
        self.name_points(canvas, marks);
        Ok(())
    }

    fn across(&self, y: f64) -> [Point; 2] {
        let (_, y) = self.place((0.0, y));
        [(self.area.left, y), (self.area.right, y)]
    }

    fn draw_grid(&self, canvas: &mut Canvas) {
        canvas.group("y-axis", None, |canvas| {
            for (value, label) in &self.y.ticks {
                let line = self.across(*value);
                canvas.line(&line, if *value == 0.0 { GREY } else { GRID }, Pen::THIN);
                canvas.text(label, (self.area.left - 7.0, line[0].1), Font::LABEL, HPos::Right);
            }
        });
    }

    fn draw_axes(&self, canvas: &mut Canvas, page_edge: f64) {
        let bottom = self.area.bottom;
        let tick = |canvas: &mut Canvas, value: f64, length: f64| {
            let (x, _) = self.place((value, 0.0));
            canvas.line(&[(x, bottom), (x, bottom + length)], MUTED, Pen { width: 0.8, ..Pen::THIN });
            x
        };
        canvas.group("x-axis", None, |canvas| {
            for (value, label) in &self.x.ticks {
                let x = tick(canvas, *value, 6.0);
                let half = text::width(label, Font::LABEL) / 2.0;
                canvas.text(label, (x.min(page_edge - half).max(half), bottom + 16.0), Font::LABEL, HPos::Center);
            }
            for &value in self.x.minor.iter().filter(|&&value| self.x.ticks.iter().all(|tick| tick.0 != value)) {
                tick(canvas, value, 3.0);
            }
            canvas.line(&self.across(self.y.low), MUTED, Pen::THIN);
        });
    }

    fn draw_line(&self, canvas: &mut Canvas, line: &[Point], color: Color, pen: Pen) {
        match line {
            [alone] if self.area.contains(*alone) => canvas.dot(*alone, 1.3 * pen.width, color),
            _ => self.area.cut_line(line).iter().for_each(|piece| canvas.line(piece, color, pen)),
        }
    }

    fn draw_mark(&self, canvas: &mut Canvas, &Mark { ref shape, color, .. }: &Mark) {
        let area = self.area;
        match shape {
            Shape::Shade(from) => {
                canvas.rectangle(Area { left: area.nearest(self.place((*from, 0.0))).0, ..area }, color)
            }
            Shape::Band { lower, upper } => {
                for (mut lower, mut upper) in self.stretches(lower).into_iter().zip(self.stretches(upper)) {
                    for edge in [&mut lower, &mut upper] {
                        // A band at a single date has no width of its own.
                        if let [(x, y)] = edge[..] {
                            *edge = vec![(x - 5.0, y), (x + 5.0, y)];
                        }
                    }
                    canvas
                        .polygon(&area.cut_polygon(upper.into_iter().chain(lower.into_iter().rev()).collect()), color);
                }
            }
            Shape::Bars { edges, heights } => {
                for (ends, &height) in edges.windows(2).zip(heights) {
                    let (left, top) = area.nearest(self.place((ends[0], height)));
                    let (right, bottom) = area.nearest(self.place((ends[1], 0.0)));
                    let gap = (0.08 * (right - left)).min(1.0);
                    if left < right && top < bottom {
                        canvas.rectangle(Area { left: left + gap, top, right: right - gap, bottom }, color);
                    }
                }
            }
            Shape::Level(y, pen) => self.draw_line(canvas, &self.across(*y), color, *pen),
            Shape::Upright(x, pen) => {
                let (x, _) = self.place((*x, 0.0));
                self.draw_line(canvas, &[(x, area.bottom), (x, area.top)], color, *pen);
            }
            Shape::Line(points, pen) => {
                self.stretches(points).iter().for_each(|stretch| self.draw_line(canvas, stretch, color, *pen));
            }
            Shape::Hairs(lines) => {
                for stretch in lines.iter().flat_map(|line| self.stretches(line)) {
                    self.draw_line(canvas, &stretch, color, Pen::THIN);
                }
            }
            Shape::Dots(points, _) => {
                let radius = if points.len() > NAMED_POINTS { 2.0 } else { 3.2 };
                // In a cloud, one dot stands for all those that it would nearly cover.
                let (mut covered, cell) = (HashSet::new(), if points.len() > 5000 { 3.0 } else { 1.0 });
                for point in points.iter().map(|&point| self.place(point)).filter(|&point| area.contains(point)) {
                    if covered.insert(((point.0 / cell) as i32, (point.1 / cell) as i32)) {
                        canvas.dot(point, radius, color);
                    }
                }
            }
        }
    }

    fn name_points(&self, canvas: &mut Canvas, marks: &[Mark]) {
        let (mut all, mut named) = (Vec::new(), Vec::new());
        for mark in marks {
            let Shape::Dots(points, names) = &mark.shape else { continue };
            let placed = points.iter().map(|&point| self.area.nearest(self.place(point)));
            // A cloud of unnamed points is a background, too large to steer round.
            all.extend(placed.clone().filter(|_| points.len() <= 10 * NAMED_POINTS));
            named.extend(placed.zip(names.iter().map(String::as_str)).filter(|(_, name)| !name.is_empty()));
        }
        if (1..=NAMED_POINTS).contains(&named.len()) {
            canvas.group("names", None, |canvas| labels::draw(canvas, &named, &all, self.area));
        }
    }
}
