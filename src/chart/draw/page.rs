//! Laying out a chart: a heading, rows of panels with their axes aligned, then the legend and notes.

use plotters::style::text_anchor::HPos;

use super::axis::{Axis, usable};
use super::canvas::Canvas;
use super::geometry::Area;
use super::legend::{self, Legend};
use super::overflow::Overflow;
use super::plot::Plot;
use super::text;
use crate::Result;
use crate::chart::Chart;
use crate::chart::panel::{Form, Horizontal, Panel, Point};
use crate::chart::style::Font;

const MARGIN: f64 = 14.0;
const COLUMN_GAP: f64 = 18.0;
const ROW_GAP: f64 = 10.0;
/// Between the words above a plot and its top, and between its bottom and whatever follows the tick labels.
const ABOVE_PLOT: f64 = 12.0;
const BELOW_PLOT: f64 = 31.0;
/// Room on the right for half of the last tick label.
const BESIDE_PLOT: f64 = 8.0;
/// A chart grows beyond the size asked for rather than leave a plot smaller than this.
const SMALLEST_PLOT: f64 = 60.0;
const NARROWEST_PANEL: f64 = 150.0;

/// Lines of text, one below the other.
struct Lines(Vec<(String, Font)>);

impl Lines {
    fn wrap<'a>(texts: impl IntoIterator<Item = (&'a String, Font)>, room: f64) -> Self {
        let wrapped =
            |(words, font): (&String, Font)| text::wrap(words, font, room).into_iter().map(move |line| (line, font));
        Self(texts.into_iter().flat_map(wrapped).collect())
    }

    fn notes<'a>(notes: impl IntoIterator<Item = &'a String>, room: f64) -> Self {
        Self::wrap(notes.into_iter().map(|note| (note, Font::NOTE)), room)
    }

    fn height(&self) -> f64 {
        self.0.iter().map(|(_, font)| font.line_height()).sum()
    }

    fn draw(&self, canvas: &mut Canvas, (x, mut top): Point, anchor: HPos) {
        for (line, font) in &self.0 {
            canvas.text(line, (x, top + font.line_height() / 2.0), *font, anchor);
            top += font.line_height();
        }
    }
}

/// A panel measured for its cell of the page.
struct Cell<'a> {
    panel: &'a Panel,
    x_range: (f64, f64),
    y: Axis,
    overflow: Overflow<'a>,
    heading: Lines,
    y_label: Lines,
    x_label: Lines,
    legend: Legend,
    notes: Lines,
}

/// What the whole page settles for each of its cells.
struct Setting<'a> {
    width: f64,
    plot_height: f64,
    title_font: Font,
    /// Whether the legend stands once, at the foot of the page, like these notes.
    common_legend: bool,
    common_notes: &'a [String],
}

impl<'a> Cell<'a> {
    fn measure(panel: &'a Panel, setting: &Setting) -> Self {
        let intervals = (setting.plot_height / 34.0).clamp(4.0, 8.0);
        let y = Axis::numbers(panel.y_range.unwrap_or_else(|| panel.y_span()), intervals, panel.y_range.is_none());
        let x_range = match (panel.horizontal, panel.x_span()) {
            (Horizontal::Numbers, span) => usable(span),
            (_, (first, last)) if first == last => (first - 1.0, last + 1.0),
            (_, span) => span,
        };
        let overflow = Overflow::find(panel, x_range, &y);
        let own_notes = panel.notes.iter().filter(|note| !setting.common_notes.contains(note));
        let entries = if setting.common_legend { Vec::new() } else { legend::entries(panel) };
        Self {
            heading: Lines::wrap([(&panel.title, setting.title_font), (&panel.subtitle, Font::LABEL)], setting.width),
            y_label: Lines::wrap([(&panel.y_label, Font::LABEL)], setting.width),
            x_label: Lines::wrap([(&panel.x_label, Font::LABEL)], setting.width - y.widest_label() - 30.0),
            legend: Legend::arrange(entries, setting.width),
            notes: Lines::notes(overflow.note().iter().chain(own_notes), setting.width),
            panel,
            x_range,
            y,
            overflow,
        }
    }

    fn above(&self) -> f64 {
        let gap = if self.heading.0.is_empty() || self.y_label.0.is_empty() { 0.0 } else { 4.0 };
        self.heading.height() + gap + self.y_label.height() + ABOVE_PLOT
    }

    fn below(&self) -> f64 {
        BELOW_PLOT
            + self.x_label_height()
            + self.legend.height()
            + self.notes.height()
            + if self.notes.0.is_empty() { 0.0 } else { 4.0 }
    }

    fn x_label_height(&self) -> f64 {
        if self.x_label.0.is_empty() { 0.0 } else { self.x_label.height() + 1.0 }
    }

    fn draw(&self, canvas: &mut Canvas, (left, top): Point, area: Area) -> Result<()> {
        self.heading.draw(canvas, (left, top), HPos::Left);
        self.y_label.draw(canvas, (left, area.top - ABOVE_PLOT - self.y_label.height()), HPos::Left);
        let plot = Plot::new(self.panel, area, self.x_range, self.y.clone());
        plot.draw(canvas, &self.panel.marks, area.right + BESIDE_PLOT + MARGIN - 2.0)?;
        self.overflow.draw(canvas, &plot);
        let below = area.bottom + BELOW_PLOT;
        self.x_label.draw(canvas, ((area.left + area.right) / 2.0, below - 5.0), HPos::Center);
        self.legend.draw(canvas, (left, below + self.x_label_height()));
        self.notes.draw(canvas, (left, below + self.x_label_height() + self.legend.height()), HPos::Left);
        Ok(())
    }
}

fn largest<'a, 'b: 'a>(cells: impl IntoIterator<Item = &'a Cell<'b>>, measure: impl Fn(&Cell<'b>) -> f64) -> f64 {
    cells.into_iter().map(measure).fold(0.0, f64::max)
}

/// The panels, with a label that a whole column or row shares kept only at its bottom or left.
fn without_repeated_labels(chart: &Chart) -> Vec<Panel> {
    let (all, columns) = (&chart.panels, chart.columns);
    let mut panels = all.to_vec();
    for (i, panel) in panels.iter_mut().enumerate() {
        let (mut column, row) = (all[i % columns..].iter().step_by(columns), all[i - i % columns..].iter());
        if i + columns < all.len() && column.all(|other| other.x_label == panel.x_label) {
            panel.x_label.clear();
        }
        if i % columns > 0 && row.take(columns).all(|other| other.y_label == panel.y_label) {
            panel.y_label.clear();
        }
    }
    panels
}

/// The chart as an SVG document.
pub(in crate::chart) fn render(chart: &Chart) -> Result<String> {
    let (panels, columns) = (&without_repeated_labels(chart), chart.columns);
    let (single, rows) = (panels.len() == 1, panels.len().div_ceil(columns) as f64);
    let gaps = 2.0 * MARGIN + (columns - 1) as f64 * COLUMN_GAP;
    let form = if panels.iter().all(|panel| panel.form == panels[0].form) { panels[0].form } else { Form::Wide };
    let usual_width = match columns {
        1 if form == Form::Square => 480.0,
        1 => 720.0,
        _ => (240.0 * columns as f64).max(900.0),
    };
    let width = chart.width.unwrap_or(usual_width).max(gaps + columns as f64 * NARROWEST_PANEL).round();
    let (room, cell_width) = (width - 2.0 * MARGIN, (width - gaps) / columns as f64);

    let common_legend = legend::common(panels).filter(|_| !single);
    let mut notes = if single { Vec::new() } else { panels[0].notes.clone() };
    notes.retain(|note| panels.iter().all(|panel| panel.notes.contains(note)));
    let plot_height = match form {
        Form::Square => 0.75 * cell_width,
        Form::Tall => 0.62 * cell_width,
        Form::Wide if single => (0.42 * width).max(170.0),
        Form::Wide => (0.55 * cell_width).clamp(110.0, 220.0),
    };
    let mut setting = Setting {
        width: cell_width,
        plot_height: plot_height.round(),
        title_font: if single && chart.title.is_empty() { Font::TITLE } else { Font::PANEL_TITLE },
        common_legend: common_legend.is_some(),
        common_notes: &notes,
    };
    let heading = Lines::wrap([(&chart.title, Font::TITLE), (&chart.subtitle, Font::LABEL)], room);
    let heading_height = if heading.0.is_empty() { 0.0 } else { heading.height() + ROW_GAP };
    let legend = Legend::arrange(common_legend.unwrap_or_default(), room);
    let foot = Lines::notes(notes.iter().chain([&chart.note]), room);

    let measure = |setting: &Setting| panels.iter().map(|panel| Cell::measure(panel, setting)).collect::<Vec<_>>();
    let all_but_plots = |cells: &[Cell]| {
        let words: f64 = cells.chunks(columns).map(|row| largest(row, Cell::above) + largest(row, Cell::below)).sum();
        2.0 * MARGIN + heading_height + words + (rows - 1.0) * ROW_GAP + legend.height() + foot.height()
    };
    let mut cells = measure(&setting);
    if let Some(height) = chart.height {
        // The ticks depend on the height, the notes on the ticks, and the height that is left on the notes.
        let plot_height = |cells: &[Cell]| ((height - all_but_plots(cells)) / rows).max(SMALLEST_PLOT);
        setting.plot_height = plot_height(&cells);
        cells = measure(&setting);
        setting.plot_height = plot_height(&cells);
    }

    let mut canvas = Canvas::default();
    heading.draw(&mut canvas, (MARGIN, MARGIN), HPos::Left);
    // One indent for all gives plots of one width, and so the same dates get the same ticks.
    let indent = largest(&cells, |cell| cell.y.widest_label()) + 8.0;
    let mut top = MARGIN + heading_height;
    for row in cells.chunks(columns) {
        let plot_top = top + largest(row, Cell::above);
        let bottom = plot_top + setting.plot_height;
        for (column, cell) in row.iter().enumerate() {
            let left = MARGIN + column as f64 * (cell_width + COLUMN_GAP);

            let right = left + cell_width - BESIDE_PLOT;
            let area = Area { left: (left + indent).min(right - SMALLEST_PLOT), top: plot_top, right, bottom };
            cell.draw(&mut canvas, (left, top), area)?;
        }
        top = bottom + largest(row, Cell::below) + ROW_GAP;
    }
    legend.draw(&mut canvas, (MARGIN, top - ROW_GAP));
    foot.draw(&mut canvas, (MARGIN, top - ROW_GAP + legend.height()), HPos::Left);
    canvas.finish(width, (all_but_plots(&cells) + rows * setting.plot_height).round(), &chart.to_string())
}
