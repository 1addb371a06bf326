//! The forms in which a table gives a density: parameters in one row, or quantiles, bins or draws in several.

use std::collections::HashMap;

use crate::Result;
use crate::data::Records;
use crate::density::Density;
use crate::error::{bail, ensure, list};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Form {
    Quantiles,
    /// A column for each quantile, headed such as `5%`.
    Percentiles,
    Histogram,
    /// `draw` counts the draws and `value` holds them.
    NumberedDraws,
    Draws,
    SplitNormal,
    /// The split normal as the Bank of England reports it.
    Skewed,
    Student,
    Normal,
}

/// Where a row fits several, the first says most: a mean and sd beside quantiles only sum them up.
const FORMS: [(Form, &[&str]); 8] = [
    (Form::Quantiles, &["level", "value"]),
    (Form::Histogram, &["probability", "lower", "upper"]),
    (Form::NumberedDraws, &["draw", "value"]),
    (Form::Draws, &["draw"]),
    (Form::SplitNormal, &["mode", "sd_below", "sd_above"]),
    (Form::Skewed, &["mode", "uncertainty", "skew"]),
    (Form::Student, &["location", "scale", "df"]),
    (Form::Normal, &["mean", "sd"]),
];

impl Form {
    pub(super) fn takes_one_row(self) -> bool {
        matches!(self, Self::Percentiles | Self::SplitNormal | Self::Skewed | Self::Student | Self::Normal)
    }

    fn names(self) -> &'static [&'static str] {
        FORMS.iter().find(|form| form.0 == self).map_or(&[], |form| form.1)
    }
}

/// The level and the position of each column that is headed by a percentage.
pub(super) fn percentiles(records: &Records) -> Vec<(f64, usize)> {
    let level = |name: &String| Some(name.strip_suffix('%')?.trim().parse::<f64>().ok()? / 100.0);
    records.names().iter().enumerate().filter_map(|(position, name)| Some((level(name)?, position))).collect()
}

/// The numbers of each form whose columns a table has.
pub(super) struct Columns {
    forms: Vec<Form>,
    numbers: HashMap<&'static str, Vec<f64>>,
    /// Each level, with its column.
    percentiles: Vec<(f64, Vec<f64>)>,
}

impl Columns {
    /// It is an error to find no form, unless they are `optional`.
    pub(super) fn new(records: &Records, optional: bool) -> Result<Self> {
        let (mut forms, mut found) = (Vec::new(), Vec::new());
        for (form, names) in FORMS {
            let position = |&name: &&str| {
                if name == "level" { records.column(&[name, "quantile"]) } else { records.column(&[name]) }
            };
            let positions: Option<Vec<usize>> = names.iter().map(position).collect::<Result<_>>()?;
            if let Some(positions) = positions {
                forms.push(form);
                found.extend(names.iter().copied().zip(positions));
            }
        }
        let (levels, columns): (Vec<f64>, Vec<usize>) = percentiles(records).into_iter().unzip();
        let mut percentiles = Vec::new();
        // They come first in a Forecast's own table, which has no origins. Elsewhere they may be only for the eye.
        let comes_first = records.column(&["origin"])?.is_none();
        match records.numbers(&columns) {
            _ if levels.len() < 2 => {}
            Err(_) if !comes_first && !forms.is_empty() => {}
            numbers => {
                percentiles = levels.into_iter().zip(numbers?).collect();
                forms.insert(if comes_first { 0 } else { forms.len() }, Form::Percentiles);
            }
        }
        ensure!(
            optional || !forms.is_empty(),
            "the columns {} give no density; it takes one of `mean, sd`; `location, scale, df`; \
             `mode, sd_below, sd_above`; `mode, uncertainty, skew`; `level, value`; \
             `lower, upper, probability`; `draw`; `5%, 50%, 95%`",
            list(&records.names())
        );
        found.sort_unstable();
        found.dedup();
        let (names, positions): (Vec<&str>, Vec<usize>) = found.into_iter().unzip();
        let numbers = names.into_iter().zip(records.numbers(&positions)?).collect();
        Ok(Self { forms, numbers, percentiles })
    }

    /// The first form that a row fills in whole or, failing that, in part.
    pub(super) fn form(&self, row: usize) -> Option<Form> {
        let has = |name: &&str| !self.numbers[name].get(row).is_none_or(|value| value.is_nan());
        let is_whole = |form: &Form| match form {
            Form::Histogram => has(&"probability"),
            Form::Percentiles => self.percentiles.iter().any(|(_, values)| !values[row].is_nan()),
            _ => form.names().iter().all(has),
        };
        let forms = || self.forms.iter().copied();
        forms().find(is_whole).or_else(|| forms().find(|form| form.names().iter().any(has)))
    }

    pub(super) fn density(&self, form: Form, rows: &[usize], records: &Records) -> Result<Density> {
        let column = |name: &str| rows.iter().map(|&row| self.numbers[name][row]).collect::<Vec<f64>>();
        for name in form.names().iter().filter(|name| !["lower", "upper"].contains(name)) {
            if let Some(position) = column(name).iter().position(|value| value.is_nan()) {
                bail!("{} has no `{name}`", records.line(rows[position]));
            }
        }
        let one = |name: &str| self.numbers[name][rows[0]];
        match form {
            Form::Normal => Density::normal(one("mean"), one("sd")),
            Form::Student => Density::student(one("location"), one("scale"), one("df")),
            Form::SplitNormal => Density::split_normal(one("mode"), one("sd_below"), one("sd_above")),
            Form::Skewed => Density::from_skew(one("mode"), one("uncertainty"), one("skew")),
            Form::NumberedDraws => Density::from_draws(&column("value")),
            Form::Draws => {
                let draws = column("draw");
                let counts = draws.len() > 10
                    && (0.0..=1.0).contains(&draws[0])
                    && draws.windows(2).all(|pair| pair[1] == pair[0] + 1.0);
                ensure!(!counts, "`draw` only counts the draws; put their values there, or in a column `value`");
                Density::from_draws(&draws)
            }
            Form::Quantiles => {
                let levels = column("level");
                let in_percent = levels.iter().any(|&level| level >= 50.0);
                Density::from_quantiles(&if in_percent { shares(levels) } else { levels }, &column("value"))
            }
            Form::Percentiles => {
                let given = self.percentiles.iter().map(|(level, values)| (*level, values[rows[0]]));
                let (levels, values): (Vec<f64>, Vec<f64>) = given.filter(|pair| !pair.1.is_nan()).unzip();
                Density::from_quantiles(&levels, &values)
            }
            Form::Histogram => histogram(&column("lower"), &column("upper"), column("probability")),
        }
    }
}

fn shares(percentages: Vec<f64>) -> Vec<f64> {
    percentages.into_iter().map(|value| value / 100.0).collect()
}

/// Bins in any order, of which a missing edge is open.
fn histogram(lower: &[f64], upper: &[f64], probabilities: Vec<f64>) -> Result<Density> {
    let in_percent = (probabilities.iter().sum::<f64>() - 100.0).abs() <= 2.0;
    let probabilities = if in_percent { shares(probabilities) } else { probabilities };
    let or = |edge: f64, open: f64| if edge.is_nan() { open } else { edge };
    let mut bins: Vec<[f64; 3]> = (0..lower.len())
        .map(|i| [or(lower[i], f64::NEG_INFINITY), or(upper[i], f64::INFINITY), probabilities[i]])
        .collect();
    bins.sort_by(|a, b| a[0].total_cmp(&b[0]));
    for pair in bins.windows(2) {
        let (end, start) = (pair[0][1], pair[1][0]);
        let width = (end - pair[0][0]).min(pair[1][1] - start).min(end.abs().max(1.0));
        ensure!(
            (start - end).abs() <= 1e-6 * width,
            "one bin ends at {end} and the next starts at {start}; bins must meet. Where outcomes are rounded, \
             1.0 to 1.9 stands for 0.95 to 1.95"
        );
    }
    let edges: Vec<f64> = bins.iter().map(|bin| bin[0]).chain(bins.last().map(|bin| bin[1])).collect();
    Density::histogram(&edges, &bins.iter().map(|bin| bin[2]).collect::<Vec<_>>())
}
