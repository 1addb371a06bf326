//! The key to the marks, set below the axes where it can hide nothing.

use plotters::style::text_anchor::HPos;

use super::canvas::Canvas;
use super::geometry::Area;
use super::text;
use crate::chart::panel::{Panel, Point, Shape};
use crate::chart::style::{Color, Font, Pen};

const KEY_WIDTH: f64 = 20.0;
const KEY_GAP: f64 = 6.0;
const ENTRY_GAP: f64 = 16.0;
const ROW_HEIGHT: f64 = 18.0;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Key {
    Line(Pen),
    Patch,
    Dot,
}

#[derive(Clone, Debug, PartialEq)]
pub(super) struct LegendItem {
    label: String,
    look: (Key, Color),
}

/// One entry for each labelled mark.
pub(super) fn entries(panel: &Panel) -> Vec<LegendItem> {
    let marks = panel.marks.iter().filter(|_| !panel.hide_legend);
    let entries = marks.filter_map(|mark| {
        let key = match mark.shape {
            Shape::Line(_, pen) | Shape::Level(_, pen) | Shape::Upright(_, pen) => Key::Line(pen),
            Shape::Shade(_) | Shape::Band { .. } | Shape::Bars { .. } => Key::Patch,
            Shape::Hairs(_) => Key::Line(Pen::THIN),
            Shape::Dots(..) => Key::Dot,
        };
        Some(LegendItem { label: mark.label.clone()?, look: (key, mark.color) })
    });
    entries.collect()
}

/// One legend for all the panels, unless a name or a look means different things in two of them.
pub(super) fn common(panels: &[Panel]) -> Option<Vec<LegendItem>> {
    let mut all: Vec<LegendItem> = Vec::new();
    for entry in panels.iter().flat_map(entries) {
        match all.iter().find(|other| other.label == entry.label || other.look == entry.look) {
            Some(other) if *other == entry => {}
            Some(_) => return None,
            None => all.push(entry),
        }
    }
    Some(all)
}

/// Entries with their places, measured from the legend's top left corner.
#[derive(Default)]
pub(super) struct Legend(Vec<(LegendItem, Point)>);

impl Legend {
    /// Sets the entries in as many aligned columns as fit in `room`.
    pub(super) fn arrange(mut entries: Vec<LegendItem>, room: f64) -> Self {
        for entry in &mut entries {
            entry.label = text::shorten(&entry.label, Font::LEGEND, room - KEY_WIDTH - KEY_GAP);
        }
        let width = |entry: &LegendItem| KEY_WIDTH + KEY_GAP + text::width(&entry.label, Font::LEGEND) + ENTRY_GAP;
        let widths = |columns: usize| -> Vec<f64> {
            (0..columns).map(|first| entries[first..].iter().step_by(columns).map(width).fold(0.0, f64::max)).collect()
        };
        let mut even_rows = (1..=entries.len()).map(|rows| entries.len().div_ceil(rows));
        let Some(columns) = even_rows.find(|&n| n == 1 || widths(n).iter().sum::<f64>() <= room + ENTRY_GAP) else {
            return Self::default();
        };
        let widths = widths(columns);
        let place = |i: usize| (widths[..i % columns].iter().sum(), ((i / columns) as f64 + 0.5) * ROW_HEIGHT);
        Self(entries.into_iter().enumerate().map(|(i, entry)| (entry, place(i))).collect())
    }

    pub(super) fn height(&self) -> f64 {
        self.0.last().map_or(0.0, |(_, (_, y))| y + ROW_HEIGHT / 2.0 + 4.0)
    }

    pub(super) fn draw(&self, canvas: &mut Canvas, (left, top): Point) {
        if self.0.is_empty() {
            return;
        }
        canvas.group("legend", None, |canvas| {
            for (LegendItem { label, look: (key, color) }, (x, y)) in &self.0 {
                let (left, right, y) = (left + x, left + x + KEY_WIDTH, top + y);
                match key {
                    Key::Line(pen) => canvas.line(&[(left, y), (right, y)], *color, *pen),
                    Key::Patch => canvas.rectangle(Area { left, top: y - 5.5, right, bottom: y + 5.5 }, *color),
                    Key::Dot => canvas.dot((right - 5.0, y), 3.2, *color),
                }
                canvas.text(label, (right + KEY_GAP, y), Font::LEGEND, HPos::Left);
            }
        });
    }
}
