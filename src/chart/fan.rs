//! Forecast densities over time as nested bands: one forecast after its history, or past forecasts against outcomes.

use rayon::prelude::*;

use super::panel::{Extent, Horizontal, Mark, Panel, Point, Shape, dated_points};
use super::style::{Color, Dash, INK, MUTED, Pen, SHADE, tint};
use super::{Chart, ChartOptions};
use crate::data::{Period, Series};
use crate::density::Density;
use crate::error::{Context, bail, ensure};
use crate::model::Forecast;
use crate::{Result, runtime};

/// Densities by the date forecast, in date order.
pub(super) type Dated = [(Period, Density)];

/// Settings for the charts that have bands.
#[derive(Clone, Default)]
pub(crate) struct FanOptions {
    /// The probability that each central band holds.
    pub(crate) bands: Option<Vec<f64>>,
    /// Periods of history to show.
    pub(crate) history: Option<usize>,
    /// In place of those that the forecast knows.
    pub(crate) outcomes: Option<Series>,
    pub(crate) hide_outcomes: bool,
    pub(crate) previous: Option<Forecast>,
}

impl FanOptions {
    /// Widest first.
    fn coverages(&self, usual: &[f64]) -> Result<Vec<f64>> {
        let mut bands = self.bands.clone().unwrap_or_else(|| usual.to_vec());
        if let Some(band) = bands.iter().find(|&&band| !(band > 0.0 && band < 1.0)) {
            bail!("`bands` are probabilities between 0 and 1, such as [0.5, 0.9], not {band}");
        }
        ensure!(bands.len() <= 20, "at most 20 bands can be told apart, not {}", bands.len());
        bands.sort_by(|a, b| b.total_cmp(a));
        bands.dedup();
        Ok(bands)
    }
}

/// One quantile of each density, with a gap wherever a date is skipped.
pub(super) fn quantile_curve(densities: &Dated, zero: Period, p: f64) -> Result<Vec<Point>> {
    let quantile = |(_, density): &(Period, Density)| runtime::check_interrupt().and_then(|()| density.quantile(p));
    let quantiles = densities.par_iter().map(quantile).collect::<Result<Vec<f64>>>()?;
    let mut curve: Vec<Point> = Vec::new();
    for ((date, _), quantile) in densities.iter().zip(quantiles) {
        let x = (*date - zero) as f64;
        if curve.last().is_some_and(|last| x - last.0 > 1.0) {
            curve.push((x - 1.0, f64::NAN));
        }
        curve.push((x, quantile));
    }
    Ok(curve)
}

/// The median, then bands between the quantiles (1 ± coverage) / 2, darker toward the middle.
fn fan_marks(curve: impl Fn(f64) -> Result<Vec<Point>>, coverages: &[f64], color: Color) -> Result<Vec<Mark>> {
    let mut marks = vec![Mark::new("median", Shape::Line(curve(0.5)?, Pen::DATA), color).labelled("Median")];
    for (i, coverage) in coverages.iter().enumerate() {
        let band = Shape::Band { lower: curve(0.5 - coverage / 2.0)?, upper: curve(0.5 + coverage / 2.0)? };
        let strength = 0.2 + 0.54 * i as f64 / coverages.len() as f64;
        let percent = (coverage * 1e8).round() / 1e6;
        marks.push(Mark::new("band", band, tint(color, strength)).labelled(format!("{percent}%")));
    }
    Ok(marks)
}

/// The stretches of a curve whose steps end at a chosen point. Each starts from the point before.
fn steps_to(curve: &[Point], is_chosen: impl Fn(f64) -> bool) -> Vec<Point> {
    let mut kept: Vec<Point> = Vec::new();
    for (position, &point) in curve.iter().enumerate().filter(|(_, point)| is_chosen(point.0)) {
        if let Some(&before) = curve[..position].last().filter(|before| kept.last() != Some(before)) {
            kept.extend(kept.last().map(|last| (last.0, f64::NAN)));
            kept.push(before);
        }
        kept.push(point);
    }
    kept
}

/// A dotted line for a floor or a ceiling on which some density has at least `least` of its probability.
fn bound_marks(densities: &[&(Period, Density)], zero: Period, least: f64) -> Vec<Mark> {
    let bound = |(label, end): (&str, usize)| {
        let mass = |density: &Density| density.mass_at(<[f64; 2]>::from(density.law().support())[end]).copied();
        let is_met = |density: &Density| mass(density).is_some_and(|mass| mass.log_probability >= least.ln());
        let point = |(date, density): &&(Period, Density)| {
            ((*date - zero) as f64, mass(density).map_or(f64::NAN, |mass| mass.at))
        };
        let line = Shape::Line(densities.iter().map(point).collect(), Pen { dash: Dash::Dotted, ..Pen::DATA });
        densities.iter().any(|dated| is_met(&dated.1)).then(|| Mark::new("bound", line, MUTED).labelled(label))
    };
    [("Floor", 0), ("Ceiling", 1)].into_iter().filter_map(bound).collect()
}

impl Forecast {
    /// The median from the last value known, as far as it lies among some dates of a later forecast's chart.
    fn previous_median(&self, variable: &str, zero: Period, (first, last): (Period, Period)) -> Result<Vec<Point>> {
        let (own, wanted) = (self.origin.frequency(), zero.frequency());
        ensure!(own == wanted, "the previous forecast is {own} but this one is {wanted}");
        let mut densities = self.densities(variable).context(|| "the previous forecast")?;
        densities.retain(|(date, _)| (first..=last).contains(date));
        ensure!(!densities.is_empty(), "the previous forecast has no date from {first} to {last}");
        let tip = self.data.get(variable).ok().and_then(|series| series.get(self.origin));
        let tip = tip.filter(|_| self.origin >= first && densities[0].0 == self.origin + 1);
        let tip = tip.map(|tip| ((self.origin - zero) as f64, tip));
        Ok(tip.into_iter().chain(quantile_curve(&densities, zero, 0.5)?).collect())
    }

    /// One variable's fan, opening from the last value of its history.
    pub(crate) fn fan_chart(&self, variable: &str, fan: &FanOptions, options: &ChartOptions) -> Result<Chart> {
        let (origin, forecasts, data) = (self.origin, self.densities(variable)?, self.data.get(variable).ok());
        let frequency = origin.frequency();
        let end = options.to.map(|to| to.last_at(frequency));
        let forecasts = &forecasts[..forecasts.partition_point(|(date, _)| end.is_none_or(|end| *date <= end))];
        let Some(&(last, _)) = forecasts.last() else {
            bail!("the forecast starts in {}, so there is none to draw{}", origin + 1, options.dates_asked_for())
        };
        let usual = (3 * (last - origin)).max((4 * frequency.per_year() as i64).clamp(12, 60)) + 1;
        let first = match (options.from, fan.history) {
            (Some(_), Some(_)) => bail!("`from` and `history` both say where the chart starts; give one of them"),
            (Some(from), None) => from.first_at(frequency),
            (None, periods) => origin + 1 - periods.map_or(usual, |periods| periods.min(1 << 30) as i64),
        };
        ensure!(first <= origin + 1, "`from` must not be after {}, where the forecast starts", origin + 1);

        let subtitle = format!("{}, from data up to {origin}", self.name);
        let mut panel = Panel { title: variable.to_owned(), subtitle, ..Panel::dated(origin) };
        let history = data.map(|series| series.between(first, origin)).filter(|series| series.span().is_some());
        if let Some(history) = &history {
            let line = Mark::new("history", Shape::Line(dated_points(history, origin), Pen::DATA), INK);
            panel.marks.push(Mark::new("forecast-period", Shape::Shade(0.0), SHADE));
            panel.marks.push(line.labelled("Data").showing(Extent::Bulk));
        }
        let tip = history.and_then(|series| series.get(origin)).filter(|_| forecasts[0].0 == origin + 1);
        let curve = |p| -> Result<Vec<Point>> {
            Ok(tip.map(|tip| (0.0, tip)).into_iter().chain(quantile_curve(forecasts, origin, p)?).collect())
        };
        let coverages = fan.coverages(&[0.5, 0.7, 0.9])?;
        let position = self.variables.iter().position(|name| name == variable).unwrap_or(0);
        let is_assumed = |horizon: f64| self.is_assumed(position, horizon as usize);
        let free: Vec<_> = forecasts.iter().filter(|(date, _)| !is_assumed((*date - origin) as f64)).collect();
        if !free.is_empty() {
            let mut marks = fan_marks(curve, &coverages, options.color(0))?;
            if let Shape::Line(median, _) = &mut marks[0].shape {
                *median = steps_to(median, |horizon| horizon > 0.0 && !is_assumed(horizon));
            }
            panel.marks.extend(marks);
            let beyond_bands = coverages.first().map_or(0.5, |widest| (1.0 - widest) / 2.0);
            panel.marks.extend(bound_marks(&free, origin, beyond_bands));
        }
        if free.len() < forecasts.len() {
            let (mut values, color) = (curve(0.5)?, options.color(2));
            let path = Shape::Line(steps_to(&values, is_assumed), Pen::THIN);
            panel.marks.push(Mark::new("assumed-path", path, color).standing_for([]));
            values.retain(|point| is_assumed(point.0));
            panel.marks.push(Mark::new("assumed", Shape::Dots(values, Vec::new()), color).labelled("Assumed"));
        }
        if let Some(previous) = &fan.previous {
            let line = Shape::Line(
                previous.previous_median(variable, origin, (first, last))?,
                Pen { dash: Dash::Dashed, ..Pen::DATA },
            );
            let label = match previous.origin {
                own if own == origin => "Previous median".to_owned(),
                own => format!("Median from {own}"),
            };
            panel.marks.push(Mark::new("previous", line, options.color(1)).labelled(label));
        }
        if let [.., (before, _), _] = forecasts
            && last - *before > 1
        {
            // The last date stands alone, as a box that needs room on both sides.
            panel.x_range = Some((panel.x_span().0, (last - origin) as f64 + 0.5));
        }
        if let Some(outcomes) = fan.outcomes.as_ref().or(data).filter(|_| !fan.hide_outcomes) {
            let given = outcomes.frequency();
            ensure!(given == frequency, "the outcomes are {given} but the forecast is {frequency}");
            let points = dated_points(&outcomes.between(origin + 1, last), origin);
            if !points.is_empty() {
                let dots = Mark::new("outcomes", Shape::Dots(points, Vec::new()), INK);
                panel.marks.push(dots.labelled("Outcomes").showing(Extent::Near));
            }
        }
        Chart::single(panel, options)
    }
}

impl Chart {
    /// The forecasts made for each date at one horizon, against what happened.
    pub(super) fn bands_against_outcomes(
        mut panel: Panel,
        forecasts: &Dated,
        outcomes: &Series,
        fan: &FanOptions,
        options: &ChartOptions,
    ) -> Result<Self> {
        let shown: Vec<_> = forecasts.iter().filter(|(date, _)| options.includes(*date)).cloned().collect();
        let (Some(&(first, _)), Some(&(last, _))) = (shown.first(), shown.last()) else {
            bail!("there are no forecasts to draw{}", options.dates_asked_for())
        };
        panel.horizontal = Horizontal::Dates(first);
        panel.marks = fan_marks(|p| quantile_curve(&shown, first, p), &fan.coverages(&[0.5, 0.9])?, options.color(0))?;
        let dots = Shape::Dots(dated_points(&outcomes.between(first, last), first), Vec::new());
        // Forecasts stay wild for many dates after one extreme outcome.
        panel.marks.iter_mut().for_each(|mark| mark.extent = Extent::Usual);
        panel.marks.push(Mark::new("outcomes", dots, INK).labelled("Outcomes").showing(Extent::Bulk));
        Self::single(panel, options)
    }
}
