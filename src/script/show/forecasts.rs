//! Densities and Forecasts: their quantiles, and a small picture.

use unicode_width::UnicodeWidthStr;

use super::data::extremes;
use super::layout::{self, BLOCKS, Column, ROWS, ends, grid, printable};
use super::part::Part;
use crate::chart::Sketch;
use crate::data::digits::significant;
use crate::density::Density;
use crate::model::Forecast;
use crate::script::joint_density::JointDensity;
use crate::script::screen::Screen;
use crate::{Result, runtime};

const LEVELS: [f64; 5] = [0.05, 0.25, 0.5, 0.75, 0.95];
const HEADINGS: [&str; 7] = ["mean", "sd", "5%", "25%", "50%", "75%", "95%"];
/// Lines in the picture of a density.
const HEIGHT: usize = 4;

/// The numbers under `HEADINGS`.
fn summary(density: &Density) -> Result<Vec<f64>> {
    runtime::check_interrupt()?;
    let quantiles = LEVELS.iter().map(|&level| density.quantile(level)).collect::<Result<Vec<f64>>>()?;
    // Quantiles are found by search, which leaves a median of zero a little off.
    let noise = 1e-9 * (quantiles[3] - quantiles[1]);
    let all = [density.mean().unwrap_or(f64::NAN), density.sd()].into_iter().chain(quantiles);
    Ok(all.map(|value| if value.abs() < noise { 0.0 } else { value }).collect())
}

fn summary_columns(summaries: &[Vec<f64>], rows: &[Option<usize>]) -> Vec<Column> {
    let column = |(position, heading): (usize, &&str)| Column::of(heading, rows, |row| summaries[row][position]);
    HEADINGS.iter().enumerate().map(column).collect()
}

/// Two numbers, with enough digits to tell them apart.
fn limits(low: f64, high: f64) -> [String; 2] {
    let digits = 3 + (low.abs().max(high.abs()) / (high - low)).log10().clamp(0.0, 9.0) as usize;
    [significant(low, digits), significant(high, digits)]
}

/// Two numbers at the ends of a line.
fn axis(low: f64, high: f64, width: usize) -> String {
    let [low, high] = limits(low, high);
    format!("{low} {high:>0$}", width.saturating_sub(low.len() + 1))
}

pub(super) fn density_heading(density: &Density) -> String {
    let mean = density.mean().map_or_else(|_| "no mean".to_owned(), |mean| format!("mean {}", significant(mean, 4)));
    format!("Density: {}, {mean}, sd {}", density.description(), significant(density.sd(), 4))
}

pub(super) fn density(density: &Density, screen: Screen) -> Result<Vec<Part>> {
    let summary = summary(density)?;
    let heading = Part::heading(&format!("Density: {}", density.description()), screen);
    if summary[2] == summary[6] {
        return Ok(vec![heading, grid(&summary_columns(&[summary], &[Some(0)]), 0, screen)]);
    }
    let width = screen.width.unwrap_or(80).min(51);
    // Heavy tails would squeeze the body into one column.
    let reach = summary[6] - summary[2];
    let low = density.quantile(0.005)?.max(summary[2] - reach / 2.0);
    let high = density.quantile(0.995)?.min(summary[6] + reach / 2.0);
    let edge = |step: usize| runtime::check_interrupt().map(|()| low + (high - low) * step as f64 / width as f64);
    let mut below = (0..=width).map(|step| edge(step).map(|x| density.cdf(x))).collect::<Result<Vec<f64>>>()?;
    below[0] -= density.jump(low).log_probability.exp();
    let masses: Vec<f64> = below.windows(2).map(|pair| pair[1] - pair[0]).collect();
    let eighths = (8 * HEIGHT) as f64 / extremes(&masses).1;

    let mut lines = Vec::new();
    for line in (0..HEIGHT).rev() {
        let block = |mass: &f64| BLOCKS[((mass * eighths).round() as usize).saturating_sub(8 * line).min(8)];
        lines.push(masses.iter().map(block).collect::<String>().trim_end().to_owned());
    }
    lines.push(axis(low, high, width));
    let heights = masses.iter().map(|mass| mass * eighths / (8 * HEIGHT) as f64).collect();
    let picture = Part::picture(lines.join("\n"), Sketch { heights, lines: HEIGHT, ends: Some(limits(low, high)) });
    Ok(vec![heading, picture, grid(&summary_columns(&[summary], &[Some(0)]), 0, screen)])
}

pub(super) fn joint(density: &JointDensity, screen: Screen) -> Result<Vec<Part>> {
    let count = density.variables.len();
    let summaries = (0..count).map(|row| summary(&density.joint.marginal(row)?)).collect::<Result<Vec<_>>>()?;
    let rows = ends(count, ROWS, 0);
    let mut columns = summary_columns(&summaries, &rows);
    columns.insert(0, Column::of("variable", &rows, |row| density.variables[row].as_str()));
    let heading = printable(&format!("Joint density of {}", density.variables.join(", ")));
    Ok(vec![Part::heading(&heading, screen), grid(&columns, 1, screen)])
}

pub(super) fn forecast_heading(forecast: &Forecast) -> String {
    printable(&format!("Forecast by {} from {}", forecast.name, forecast.origin))
}

/// The 90% and 50% intervals and the median, on a line from `low` to `high`.
fn band(quantiles: &[f64], low: f64, high: f64, width: usize) -> String {
    let place = |position: usize| ((quantiles[position] - low) / (high - low) * (width - 1) as f64).round() as usize;
    let mark = |at: usize| match at {
        _ if at == place(2) => '█',
        _ if (place(1)..=place(3)).contains(&at) => '▒',
        _ if at >= place(0) => '░',
        _ => ' ',
    };
    (0..=place(4).min(width - 1)).map(mark).collect()
}

pub(super) fn forecast(forecast: &Forecast, screen: Screen) -> Result<Vec<Part>> {
    let horizons = forecast.horizons();
    let rows = ends(horizons.len(), if screen.width.is_some() { 24 } else { horizons.len() }, 4);
    let mut parts = vec![Part::heading(&forecast_heading(forecast), screen)];
    for position in 0..forecast.variables.len().max(1) {
        let mut summaries = vec![Vec::new(); horizons.len()];
        for &row in rows.iter().flatten() {
            summaries[row] = summary(&forecast.joint(horizons[row])?.marginal(position)?)?;
        }
        let mut columns = vec![
            Column::of("h", &rows, |row| horizons[row]),
            Column::of("date", &rows, |row| (forecast.origin + horizons[row] as i64).to_string()),
        ];
        columns.extend(summary_columns(&summaries, &rows));
        let (used, available) = (layout::width(&columns), screen.width.unwrap_or(100));
        if used + 14 > available {
            // The quartiles make way for the picture, which shows them.
            columns.remove(7);
            columns.remove(5);
        }
        let used = layout::width(&columns);
        let width = available.saturating_sub(used + 3).min(36);
        let mut table = grid(&columns, 2, screen);
        if width >= 11 {
            let quantiles: Vec<f64> = summaries.iter().flat_map(|summary| summary.iter().skip(2).copied()).collect();
            let (low, high) = extremes(&quantiles);
            let band = |row: usize| band(&summaries[row][2..], low, high, width);
            let scale = Some(axis(low, high, width)).filter(|scale| scale.len() <= width).unwrap_or_default();
            let pictures = [scale].into_iter().chain(rows.iter().map(|row| row.map(band).unwrap_or_default()));
            let beside = |(line, picture): (&str, String)| {
                format!("{line}{}{picture}", " ".repeat((used + 2).saturating_sub(line.width()))).trim_end().to_owned()
            };
            table.text = table.text.lines().zip(pictures).map(beside).collect::<Vec<_>>().join("\n");
        }
        if let Some(name) = forecast.variables.get(position) {
            parts.extend([Part::blank_line(), Part::heading(&printable(name), screen)]);
        }
        parts.push(table);
    }
    if horizons.len() > 1 {
        parts.push(Part::note(&format!("\nHorizons are linked by {}.", forecast.dependence()), screen));
    }
    Ok(parts)
}
