//! Shapes and text in pixels, drawn by plotters into one SVG document.
//!
//! Plotters rounds coordinates to whole units, so a unit is a tenth of a pixel and the `viewBox` scales it back. It has
//! no groups or dashes either: each shape is drawn apart and placed in a group that carries them.

use plotters::coord::Shift;
use plotters::prelude::{
    Circle, Color as _, DrawingArea, FontStyle, IntoDrawingArea, PathElement, Polygon, Rectangle, SVGBackend, Text,
    TextStyle,
};
use plotters::style::text_anchor::{HPos, Pos, VPos};

use super::geometry::Area;
use crate::chart::markup::{escape, printable};
use crate::chart::panel::Point;
use crate::chart::style::{Color, Dash, FONT_FAMILY, Font, Pen, WHITE};
use crate::{Error, Result};

const UNITS_PER_PIXEL: f64 = 10.0;
/// Plotters divides every font size by this.
const FONT_DIVISOR: f64 = 1.24;
/// Attributes that plotters repeats on every element, though they are the default or are set once on the root.
const REDUNDANT: [&str; 3] = [" opacity=\"1\"", " font-family=\"sans-serif\"", " text-anchor=\"start\""];

fn units(pixels: f64) -> i32 {
    (pixels * UNITS_PER_PIXEL).round() as i32
}

fn place((x, y): Point) -> (i32, i32) {
    (units(x), units(y))
}

/// Rounds the points, and drops those in the middle of a level or upright run.
fn path(points: &[Point]) -> Vec<(i32, i32)> {
    let mut path: Vec<(i32, i32)> = Vec::new();
    for next in points.iter().copied().map(place) {
        let between = |a: i32, b: i32, c: i32| (a.min(c)..=a.max(c)).contains(&b);
        if let [.., a, b] = path[..]
            && (a.0 == next.0 || a.1 == next.1)
            && between(a.0, b.0, next.0)
            && between(a.1, b.1, next.1)
        {
            path.pop();
        }
        path.push(next);
    }
    path.dedup();
    path
}

#[derive(Default)]
pub(super) struct Canvas {
    body: String,
    failure: Option<String>,
}

impl Canvas {
    fn draw<E: ToString>(&mut self, paint: impl FnOnce(&DrawingArea<SVGBackend, Shift>) -> std::result::Result<(), E>) {
        let mut document = String::new();
        let side = i32::MAX as u32 / 2;
        if let Err(failure) = paint(&SVGBackend::with_string(&mut document, (side, side)).into_drawing_area()) {
            self.failure = Some(failure.to_string());
        }
        let inner = document.split_once('\n').and_then(|(_, rest)| rest.strip_suffix("</svg>\n")).unwrap_or_default();
        // Quotation marks in users' text are escaped by now, so only attributes can match.
        let lean = REDUNDANT.iter().fold(inner.to_owned(), |element, attribute| element.replace(attribute, ""));
        self.body += &lean.replace("\">\n", "\">").replace("\n</text>", "</text>");
    }

    /// Groups shapes under a class, and under a name that a browser shows on hovering.
    pub(super) fn group(&mut self, class: &str, name: Option<&str>, paint: impl FnOnce(&mut Self)) {
        let title = name.map(|name| format!("<title>{}</title>", escape(name))).unwrap_or_default();
        self.within(&format!("class=\"{class}\""), |canvas| {
            canvas.body += &title;
            paint(canvas);
        });
    }

    fn within(&mut self, attributes: &str, paint: impl FnOnce(&mut Self)) {
        self.body += &format!("<g {attributes}>");
        paint(self);
        self.body += "</g>\n";
    }

    pub(super) fn line(&mut self, points: &[Point], color: Color, pen: Pen) {
        let element = PathElement::new(path(points), color.stroke_width(units(pen.width) as u32));
        let stroke = |canvas: &mut Self| canvas.draw(|area| area.draw(&element));
        match pen.dash {
            Dash::Solid => stroke(self),
            Dash::Dashed => self.within("stroke-dasharray=\"55 35\"", stroke),
            Dash::Dotted => self.within("stroke-dasharray=\"18 24\"", stroke),
        }
    }

    pub(super) fn polygon(&mut self, corners: &[Point], color: Color) {
        if corners.len() > 2 {
            self.draw(|area| area.draw(&Polygon::new(path(corners), color.filled())));
        }
    }

    pub(super) fn rectangle(&mut self, shape: Area, color: Color) {
        let corners = [place((shape.left, shape.top)), place((shape.right, shape.bottom))];
        self.draw(|area| area.draw(&Rectangle::new(corners, color.filled())));
    }

    pub(super) fn dot(&mut self, centre: Point, radius: f64, color: Color) {
        self.draw(|area| area.draw(&Circle::new(place(centre), units(radius), color.filled())));
    }

    /// One line of text, centred vertically on the point.
    pub(super) fn text(&mut self, text: &str, at: Point, font: Font, anchor: HPos) {
        let weight = if font.bold { FontStyle::Bold } else { FontStyle::Normal };
        let face = ("sans-serif", f64::from(units(font.size)) * FONT_DIVISOR, weight);
        let style = TextStyle::from(face).color(&font.color).pos(Pos::new(anchor, VPos::Center));
        self.draw(|area| area.draw(&Text::new(printable(text), place(at), style)));
    }

    /// The document, on a white ground, with `description` for those who cannot see it.
    pub(super) fn finish(self, width: f64, height: f64, description: &str) -> Result<String> {
        let mut ground = Self::default();
        ground.rectangle(Area { left: 0.0, top: 0.0, right: width, bottom: height }, WHITE);
        if let Some(failure) = self.failure.or(ground.failure) {
            return Err(Error::new(format!("cannot draw the chart: {failure}")));
        }
        Ok(format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" viewBox=\"0 0 {} {}\" \
             role=\"img\" aria-label=\"{}\" font-family=\"{FONT_FAMILY}\" stroke-linejoin=\"round\">\n{}{}</svg>\n",
            units(width),
            units(height),
            escape(description),
            ground.body,
            self.body
        ))
    }
}
