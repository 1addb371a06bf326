//! What a chart shows, in the units of its data: marks on a pair of axes, and the words around them.

use super::ChartOptions;
use super::style::{Color, INK, Pen};
use crate::data::{Frequency, Period, Series};

pub(super) type Point = (f64, f64);

/// In lines and bands, a NaN height is a gap.
#[derive(Clone, Debug)]
pub(super) enum Shape {
    /// The background to the right of some x.
    Shade(f64),
    /// The area between two curves with the same x.
    Band {
        lower: Vec<Point>,
        upper: Vec<Point>,
    },
    Bars {
        edges: Vec<f64>,
        heights: Vec<f64>,
    },
    /// A line across the panel at some y.
    Level(f64, Pen),
    /// A line up the panel at some x.
    Upright(f64, Pen),
    Line(Vec<Point>, Pen),
    /// Many short, thin lines without gaps.
    Hairs(Vec<Vec<Point>>),
    /// With a name for each point, or for none.
    Dots(Vec<Point>, Vec<String>),
}

/// How much of a mark the vertical axis must show.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Extent {
    Whole,
    /// All but a few extreme values.
    Bulk,
    /// What it covers at most dates: all but its highest and lowest tenth.
    Usual,
    /// All of it, unless that would take most of the room from the other marks.
    Near,
    /// The part to the left of some x.
    Before(f64),
}

#[derive(Clone, Debug)]
pub(super) struct Mark {
    /// The class of its group in the SVG.
    pub(super) role: &'static str,
    pub(super) shape: Shape,
    pub(super) color: Color,
    /// What notes and tooltips call it.
    pub(super) name: Option<String>,
    /// Its entry in the legend.
    pub(super) label: Option<String>,
    pub(super) extent: Extent,
    /// The numbers that it stands for, by name, where they cannot be read off its shape.
    pub(super) numbers: Option<Vec<(String, Vec<Point>)>>,
}

impl Mark {
    pub(super) fn new(role: &'static str, shape: Shape, color: Color) -> Self {
        Self { role, shape, color, name: None, label: None, extent: Extent::Whole, numbers: None }
    }

    /// Names it, in the legend too. An empty name is none.
    pub(super) fn labelled(self, label: impl Into<String>) -> Self {
        let label = Some(label.into()).filter(|label| !label.is_empty());
        Self { name: label.clone(), label, ..self }
    }

    pub(super) fn showing(self, extent: Extent) -> Self {
        Self { extent, ..self }
    }

    pub(super) fn standing_for(self, numbers: impl IntoIterator<Item = (String, Vec<Point>)>) -> Self {
        Self { numbers: Some(numbers.into_iter().collect()), ..self }
    }

    /// The sequences of points that the axes must make room for. A NaN coordinate asks for none.
    pub(super) fn curves(&self) -> Vec<Vec<Point>> {
        match &self.shape {
            Shape::Shade(_) => Vec::new(),
            Shape::Band { lower, upper } => vec![lower.clone(), upper.clone()],
            Shape::Bars { edges, heights } => {
                vec![edges.iter().copied().zip(heights.iter().copied().chain([0.0])).collect()]
            }
            Shape::Hairs(lines) => vec![lines.concat()],
            Shape::Level(y, _) => vec![vec![(f64::NAN, *y)]],
            Shape::Upright(x, _) => vec![vec![(*x, f64::NAN)]],
            Shape::Line(points, _) | Shape::Dots(points, _) => vec![points.clone()],
        }
    }
}

/// What the horizontal axis measures.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) enum Horizontal {
    #[default]
    Numbers,
    /// Whole numbers, such as horizons.
    Steps,
    /// Periods after this one.
    Dates(Period),
}

/// The proportions that suit a panel when no size is asked for.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) enum Form {
    #[default]
    Wide,
    Tall,
    Square,
}

/// One pair of axes with its marks.
#[derive(Clone, Debug, Default)]
pub(super) struct Panel {
    pub(super) title: String,
    pub(super) subtitle: String,
    pub(super) x_label: String,
    pub(super) y_label: String,
    pub(super) notes: Vec<String>,
    pub(super) horizontal: Horizontal,
    pub(super) x_range: Option<(f64, f64)>,
    pub(super) y_range: Option<(f64, f64)>,
    /// Heights that the vertical axis covers in any case. Unlike `y_range`, they are rounded outward.
    pub(super) y_reach: Option<(f64, f64)>,
    /// In the legend's order.
    pub(super) marks: Vec<Mark>,
    pub(super) hide_legend: bool,
    /// Whether the variable runs along the bottom, so that a target for it stands upright.
    pub(super) upright_target: bool,
    pub(super) form: Form,
}

impl Panel {
    pub(super) fn dated(zero: Period) -> Self {
        Self { horizontal: Horizontal::Dates(zero), ..Self::default() }
    }

    /// Puts the user's choices in place of the defaults.
    pub(super) fn with(mut self, options: &ChartOptions) -> Self {
        for (text, chosen) in [
            (&mut self.title, &options.title),
            (&mut self.subtitle, &options.subtitle),
            (&mut self.x_label, &options.x_label),
            (&mut self.y_label, &options.y_label),
        ] {
            if let Some(chosen) = chosen {
                text.clone_from(chosen);
            }
        }
        self.notes.extend(options.note.clone());
        self.x_range = options.x_range.or(self.x_range);
        self.y_range = options.y_range.or(self.y_range);
        self.hide_legend = options.legend.map_or(self.hide_legend, |legend| !legend);
        if options.clip == Some(false) {
            self.marks.iter_mut().for_each(|mark| mark.extent = Extent::Whole);
        }
        if let Some(target) = options.target {
            let line = if self.upright_target { Shape::Upright } else { Shape::Level };
            self.marks.push(Mark::new("target", line(target, Pen::GUIDE), INK).labelled(options.target_name()));
        }
        self
    }
}

/// A series as points on a date axis that starts at `zero`. A period longer than its steps stands at its middle.
///
/// Weekends and holidays are not gaps in a daily series that never has a value at the weekend.
pub(super) fn dated_points(series: &Series, zero: Period) -> Vec<Point> {
    const LONGEST_HOLIDAY: i64 = 4;
    let working_days =
        series.frequency() >= Frequency::BusinessDaily && series.observations().all(|(date, _)| !date.is_weekend());
    let longest_step = if working_days { LONGEST_HOLIDAY + 1 } else { 1 };
    let mut points = Vec::new();
    let mut previous = None;
    for (date, value) in series.observations() {
        let [first, last] = [date.first_at(zero.frequency()), date.last_at(zero.frequency())].map(|end| end - zero);
        let x = (first + last) as f64 / 2.0;
        if previous.is_some_and(|previous| date - previous > longest_step) {
            points.push((x - 1.0, f64::NAN));
        }
        points.push((x, value));
        previous = Some(date);
    }
    points
}
