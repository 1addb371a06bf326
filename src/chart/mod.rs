//! Charts as SVG, PNG and PDF, and the HTML report that gathers them.
//!
//! Each kind of chart describes a `Panel` in the units of its data; `draw` alone knows about pixels.

mod contributions;
mod days;
mod densities;
mod draw;
mod fan;
mod fragment;
mod histogram;
mod lines;
mod markup;
mod news;
mod numbers;
mod options;
mod panel;
mod picture;
mod pits;
mod range;
mod record;
mod report;
mod scatter;
mod scores;
mod style;
mod viewer;
mod weights;

use std::fmt;
use std::path::PathBuf;
use std::sync::Arc;

pub(crate) use fan::FanOptions;
pub(crate) use fragment::{Fragment, Sketch};
pub(crate) use lines::Paths;
pub(crate) use options::ChartOptions;
use panel::{Horizontal, Panel};
pub(crate) use pits::PitSample;
pub(crate) use report::{Excerpt, Provenance, Report};
pub(crate) use scatter::Scatter;

use crate::Result;
use crate::error::ensure;

/// Panels in one chart.
const PANELS: usize = 400;

/// One or more panels, ready to be saved or shown.
#[derive(Clone, Debug)]
pub(crate) struct Chart {
    /// Never empty.
    panels: Arc<[Panel]>,
    columns: usize,
    /// These three belong to a grid as a whole; a panel has its own.
    title: String,
    subtitle: String,
    note: String,
    width: Option<f64>,
    height: Option<f64>,
}

impl Chart {
    /// A chart of one panel, with the user's choices in place of its defaults.
    fn single(panel: Panel, options: &ChartOptions) -> Result<Self> {
        options.check()?;
        if matches!(panel.horizontal, Horizontal::Dates(_)) {
            ensure!(
                options.x_range.is_none(),
                "this chart has dates along the bottom: set `from` and `to`, not `x_range`"
            );
        } else {
            ensure!(
                options.from.is_none() && options.to.is_none(),
                "this chart has no dates along the bottom: set `x_range`, or cut the data with `between(from, to)`"
            );
        }
        Ok(Self {
            panels: Arc::new([panel.with(options)]),
            columns: 1,
            title: String::new(),
            subtitle: String::new(),
            note: String::new(),
            width: options.width,
            height: options.height,
        })
    }

    /// The charts' panels, row by row. The title, subtitle, note and size are the grid's; the rest reach each panel.
    pub(crate) fn grid(charts: &[Self], columns: usize, same_scale: bool, options: &ChartOptions) -> Result<Self> {
        options.check()?;
        ensure!(columns > 0, "a grid needs at least one column");
        ensure!(
            options.from.is_none() && options.to.is_none() && options.x_range.is_none() && options.colors.is_empty(),
            "set `from`, `to`, `x_range` and `colors` on each chart, before it goes into the grid"
        );
        let count: usize = charts.iter().map(|chart| chart.panels.len()).sum();
        ensure!((1..=PANELS).contains(&count), "a grid holds 1 to {PANELS} panels, not {count}");
        let for_each = ChartOptions { title: None, subtitle: None, note: None, ..options.clone() };
        let mut panels: Vec<Panel> =
            charts.iter().flat_map(|chart| chart.panels.iter()).map(|panel| panel.clone().with(&for_each)).collect();
        if same_scale {
            let span = panels.iter().map(|panel| panel.y_range.unwrap_or_else(|| panel.y_span())).reduce(range::union);
            panels.iter_mut().for_each(|panel| (panel.y_range, panel.y_reach) = (options.y_range, span));
        }
        let mut subtitle = options.subtitle.clone();
        if panels.iter().all(|panel| panel.subtitle == panels[0].subtitle) {
            subtitle.get_or_insert_with(|| panels[0].subtitle.clone());
            panels.iter_mut().for_each(|panel| panel.subtitle.clear());
        }
        Ok(Self {
            panels: panels.into(),
            columns: columns.min(count),
            title: options.title.clone().unwrap_or_default(),
            subtitle: subtitle.unwrap_or_default(),
            note: options.note.clone().unwrap_or_default(),
            width: options.width,
            height: options.height,
        })
    }

    /// One chart for each item: alone if there is one, else in a grid. The user's words and size go to the whole.
    pub(crate) fn for_each<T>(
        items: &[T],
        columns: Option<usize>,
        same_scale: bool,
        options: &ChartOptions,
        draw: impl Fn(&T, &ChartOptions) -> Result<Self>,
    ) -> Result<Self> {
        if let [only] = items {
            return draw(only, options);
        }
        ensure!((1..=PANELS).contains(&items.len()), "a chart holds 1 to {PANELS} panels, not {}", items.len());
        let for_panels = ChartOptions { title: None, subtitle: None, note: None, ..options.clone() };
        let charts = items.iter().map(|item| draw(item, &for_panels)).collect::<Result<Vec<_>>>()?;
        let ChartOptions { title, subtitle, note, width, height, y_range, .. } = options.clone();
        let whole = ChartOptions { title, subtitle, note, width, height, y_range, ..ChartOptions::default() };
        Self::grid(&charts, columns.unwrap_or(if matches!(items.len(), 2 | 4) { 2 } else { 3 }), same_scale, &whole)
    }

    fn title(&self) -> &str {
        match &self.panels[..] {
            [panel] if self.title.is_empty() => &panel.title,
            _ => &self.title,
        }
    }

    /// The SVG document.
    pub(crate) fn svg(&self) -> Result<String> {
        draw::render(self)
    }

    /// Opens the chart in the system's viewer, and gives the path of the temporary file.
    pub(crate) fn show(&self) -> Result<PathBuf> {
        viewer::show(&self.svg()?, ".svg")
    }
}

impl fmt::Display for Chart {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let title = self.title();
        f.write_str("Chart")?;
        if self.panels.len() > 1 {
            write!(f, " of {} panels", self.panels.len())?;
        }
        if title.is_empty() { Ok(()) } else { write!(f, ": {}", markup::printable(title)) }
    }
}
