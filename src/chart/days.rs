//! A score against the day on which the forecasts were made.

use super::lines::Lines;
use super::panel::{Extent, Horizontal, Panel};
use super::{Chart, ChartOptions};
use crate::Result;
use crate::data::Table;
use crate::error::ensure;

impl Chart {
    /// A line for each forecaster in a table of scores by day.
    pub(crate) fn of_days(
        table: &Table,
        (horizon, score): (usize, &str),
        highlight: &[String],
        options: &ChartOptions,
    ) -> Result<Self> {
        let [name, h, day, value] = ["name", "h", "day", score].map(|column| table.position(column));
        let (name, h, day, value) = (name?, h?, day?, value?);
        let rows: Vec<_> = table.rows.iter().filter(|row| row[h].number() == Some(horizon as f64)).collect();
        ensure!(!rows.is_empty(), "the backtests do not score horizon {horizon}");
        let line = |rows: &[&Vec<crate::data::Cell>]| {
            let points = rows.iter().filter_map(|row| row[day].number().zip(row[value].number()));
            (rows[0][name].text().unwrap_or_default().to_owned(), points.collect())
        };
        let lines: Lines = rows.chunk_by(|a, b| a[name] == b[name]).map(line).collect();
        ensure!(lines.iter().any(|line| line.1.len() > 1), "a line needs one forecaster's scores on at least two days");
        let y_label = match score {
            "rmse" | "crps" => format!("{}; lower is better", score.to_uppercase()),
            "log_score" => "Mean log score; higher is better".to_owned(),
            other => other.to_owned(),
        };
        let mut panel = Panel {
            title: table.title.clone(),
            subtitle: format!("h = {horizon}"),
            x_label: "Days after the end of the origin".to_owned(),
            y_label,
            horizontal: Horizontal::Steps,
            ..Panel::default()
        };
        panel.add_lines(lines, Extent::Whole, highlight, options)?;
        Self::single(panel, options)
    }
}
