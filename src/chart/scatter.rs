//! Points, with their names and in groups if they have them.

use std::collections::HashSet;

use super::draw::{NAMED_POINTS, usable};
use super::panel::{Form, Mark, Panel, Point, Shape};
use super::range::{bulk, span, worth_cutting};
use super::style::PALETTE;
use super::{Chart, ChartOptions};
use crate::Result;
use crate::data::{Series, Table};
use crate::error::{bail, ensure};

/// Points to draw. `labels` and `groups` each have an entry for every point, or none.
#[derive(Clone, Debug, Default)]
pub(crate) struct Scatter {
    pub(crate) x: Vec<f64>,
    pub(crate) y: Vec<f64>,
    pub(crate) labels: Vec<String>,
    pub(crate) groups: Vec<String>,
    pub(crate) x_name: String,
    pub(crate) y_name: String,
}

impl Scatter {
    /// Two columns of a table. Its `name` column names the points, and its horizons, if it has several, group them.
    pub(crate) fn of_table(table: &Table, x: &str, y: &str) -> Result<Self> {
        let cells =
            |column: &str| table.position(column).map(|position| table.rows.iter().map(move |row| &row[position]));
        let numbers = |column: &str| {
            ensure!(cells(column)?.all(|cell| cell.text().is_none()), "the column `{column}` holds text, not numbers");
            Ok(cells(column)?.map(|cell| cell.number().unwrap_or(f64::NAN)).collect())
        };
        let labels = cells("name").into_iter().flatten().map(|cell| cell.text().unwrap_or_default().to_owned());
        let horizons = cells("h").into_iter().flatten().filter_map(|cell| Some(format!("h = {}", cell.number()?)));
        let mut groups: Vec<String> = horizons.collect();
        if !(2..=PALETTE.len()).contains(&groups.iter().collect::<HashSet<_>>().len()) {
            groups.clear();
        }
        Ok(Self {
            x: numbers(x)?,
            y: numbers(y)?,
            labels: labels.collect(),
            groups,
            x_name: x.into(),
            y_name: y.into(),
        })
    }
    /// Two series, paired by date.
    pub(crate) fn of_series(x: &Series, y: &Series) -> Result<Self> {
        let (across, up) = (x.frequency(), y.frequency());
        ensure!(across == up, "{} is {across} but {} is {up}; convert one of them", x.label(), y.label());
        let (x_values, y_values) = x.observations().filter_map(|(date, x)| Some((x, y.get(date)?))).unzip();
        let name = |series: &Series| series.name().unwrap_or_default().to_owned();
        Ok(Self { x: x_values, y: y_values, x_name: name(x), y_name: name(y), ..Self::default() })
    }
}

impl Chart {
    /// Points with a missing coordinate are skipped, and counted in a note.
    pub(crate) fn scatter(scatter: &Scatter, options: &ChartOptions) -> Result<Self> {
        let Scatter { x, y, labels, groups, .. } = scatter;
        ensure!(x.len() == y.len(), "there are {} x values but {} y values", x.len(), y.len());
        for (what, count) in [("labels", labels.len()), ("groups", groups.len())] {
            ensure!(count == 0 || count == x.len(), "there are {} points but {count} {what}", x.len());
        }
        let drawn: Vec<usize> = (0..x.len()).filter(|&i| !x[i].is_nan() && !y[i].is_nan()).collect();
        // Named points are each of interest; among unnamed ones, a few extremes may go to the edge.
        let clip = options.clip.unwrap_or(labels.is_empty());
        let range = |values: &[f64]| {
            let values = || drawn.iter().map(|&i| values[i]);
            let whole = span(values())?;
            let (low, high) = usable(if clip { worth_cutting(whole, bulk(values())?) } else { whole });
            let margin = (high - low) * if labels.is_empty() { 0.03 } else { 0.08 };
            Some((low - margin, high + margin))
        };
        let (Some(x_range), Some(y_range)) = (range(x), range(y)) else { bail!("there are no points to draw") };
        let mut panel = Panel {
            x_label: scatter.x_name.clone(),
            y_label: scatter.y_name.clone(),
            x_range: Some(x_range),
            y_range: Some(y_range),
            form: Form::Tall,
            ..Panel::default()
        };

        let mut kinds: Vec<Option<&String>> = Vec::new();
        for group in drawn.iter().map(|&i| groups.get(i)) {
            if !kinds.contains(&group) {
                ensure!(kinds.len() < PALETTE.len(), "colours can tell at most {} groups apart", PALETTE.len());
                kinds.push(group);
            }
        }
        for (place, group) in kinds.into_iter().enumerate() {
            let members = drawn.iter().copied().filter(|&i| groups.get(i) == group);
            let points: Vec<Point> = members.clone().map(|i| (x[i], y[i])).collect();
            let names = members.filter_map(|i| labels.get(i).cloned()).collect();
            let mark = Mark::new("points", Shape::Dots(points, names), options.color(place));
            panel.marks.push(mark.labelled(group.cloned().unwrap_or_default()));
        }
        if drawn.len() < x.len() {
            panel.notes.push(format!(
                "Not drawn, for a missing value: {} of {} points.",
                x.len() - drawn.len(),
                x.len()
            ));
        }
        if labels.iter().filter(|label| !label.is_empty()).count() > NAMED_POINTS {
            panel.notes.push(format!("Points are not named when there are more than {NAMED_POINTS} names."));
        }
        Self::single(panel, options)
    }
}
