//! Lines against dates or against the horizon.

use super::panel::{Extent, Horizontal, Mark, Panel, Point, Shape, dated_points};
use super::style::{GREY, INK, MUTED, PALETTE, Pen, tint};
use super::{Chart, ChartOptions};
use crate::data::{Frame, Period, Series};
use crate::error::{Context, ensure};
use crate::{Error, Result};

/// Lines that colours and dashes can tell apart.
const DISTINCT: usize = 2 * PALETTE.len();
/// Lines beyond which only their spread is drawn.
const SEPARATE: usize = 100;

/// Named sequences of numbers, one for each step ahead.
pub(crate) type Paths = Vec<(String, Vec<f64>)>;

impl Chart {
    /// A line for each column. Those in `highlight` are coloured and the rest grey. Outcomes are dots.
    pub(crate) fn of_frame(
        frame: &Frame,
        highlight: &[String],
        outcomes: Option<&Series>,
        options: &ChartOptions,
    ) -> Result<Self> {
        let (zero, lines) = dated_lines(frame, options)?;
        let mut panel = Panel::dated(zero);
        if let [(name, _)] = &lines[..] {
            panel.title.clone_from(name);
            panel.hide_legend = options.target.is_none() && outcomes.is_none();
        }
        panel.add_lines(lines, Extent::Bulk, highlight, options)?;
        if let Some(outcomes) = outcomes {
            let (given, drawn) = (outcomes.frequency(), zero.frequency());
            ensure!(given == drawn, "the outcomes are {given} but the chart is {drawn}");
            let last = frame.span().map_or(zero, |(_, last)| last);
            let points = dated_points(&options.cut(&outcomes.between(zero, last)), zero);
            let dots = Mark::new("outcomes", Shape::Dots(points, Vec::new()), INK);
            panel.marks.push(dots.labelled("Outcomes").showing(Extent::Bulk));
        }
        Self::single(panel, options)
    }

    /// Lines against the steps `first`, `first` + 1, ...
    pub(crate) fn of_paths(paths: &Paths, first: f64, options: &ChartOptions) -> Result<Self> {
        Self::single(path_panel(paths, first, options)?, options)
    }

    /// A panel for each variable, with a line for each of its responses. Impact is period 0.
    pub(crate) fn impulse_responses(
        variables: &[(String, Paths)],
        columns: Option<usize>,
        options: &ChartOptions,
    ) -> Result<Self> {
        Self::for_each(variables, columns, false, options, |(variable, paths), options| {
            let mut panel = path_panel(paths, 0.0, options).context(|| format!("`{variable}`"))?;
            panel.marks.push(Mark::new("zero", Shape::Level(0.0, Pen::THIN), MUTED));
            panel.title.clone_from(variable);
            panel.x_label = "Periods after the shock".to_owned();
            Self::single(panel, options)
        })
    }
}

pub(super) type Lines = Vec<(String, Vec<Point>)>;

/// The columns between `from` and `to`, and the first date of any.
pub(super) fn dated_lines(frame: &Frame, options: &ChartOptions) -> Result<(Period, Lines)> {
    let frame = frame.map(|series| options.cut(series));
    let (zero, _) =
        frame.span().ok_or_else(|| Error::new(format!("there are no values to draw{}", options.dates_asked_for())))?;
    Ok((zero, frame.columns().iter().map(|column| (column.name.clone(), dated_points(&column.series, zero))).collect()))
}

fn path_panel(paths: &Paths, first: f64, options: &ChartOptions) -> Result<Panel> {
    ensure!(paths.iter().flat_map(|path| &path.1).any(|value| value.is_finite()), "there are no values to draw");
    ensure!(first.abs() < 1e12, "the first step must be a number of ordinary size, not {first}");
    let points = |values: &[f64]| values.iter().enumerate().map(|(i, &value)| (first + i as f64, value)).collect();
    let mut panel = Panel { horizontal: Horizontal::Steps, ..Panel::default() };
    let lines = paths.iter().map(|(name, values)| (name.clone(), points(values))).collect();
    panel.add_lines(lines, Extent::Whole, &[], options)?;
    Ok(panel)
}

impl Panel {
    /// Gives each line a look of its own, or, when there are too many for that, draws them as a grey crowd.
    pub(super) fn add_lines(
        &mut self,
        lines: Lines,
        extent: Extent,
        highlight: &[String],
        options: &ChartOptions,
    ) -> Result<()> {
        if let Some(unknown) = highlight.iter().find(|name| lines.iter().all(|line| line.0 != **name)) {
            return Err(Error::unknown("line", unknown, lines.iter().map(|line| &line.0)));
        }
        ensure!(highlight.len() <= DISTINCT, "at most {DISTINCT} lines can be highlighted, not {}", highlight.len());
        let all_distinct = highlight.is_empty() && lines.len() <= DISTINCT;
        let (mut named, crowd): (Lines, Lines) =
            lines.into_iter().partition(|line| all_distinct || highlight.contains(&line.0));
        named.sort_by_key(|line| highlight.iter().position(|name| *name == line.0));
        let crowd_name = format!("{} {}series", crowd.len(), if named.is_empty() { "" } else { "other " });
        let mut marks = Vec::new();
        if crowd.len() > SEPARATE {
            marks = spread(&crowd, &crowd_name);
        } else {
            let alone = crowd.len() == 1;
            for (i, (name, points)) in crowd.into_iter().enumerate() {
                let label = (i == 0).then(|| if alone { name.clone() } else { crowd_name.clone() });
                marks.push(Mark {
                    name: Some(name),
                    label,
                    ..Mark::new("crowd", Shape::Line(points, Pen::THIN), GREY)
                });
            }
        }
        for (i, (name, points)) in named.into_iter().enumerate() {
            let dense = points.len() > 400;
            let pen = Pen { width: if dense { 1.2 } else { Pen::DATA.width }, ..ChartOptions::pen(i) };
            marks.push(Mark::new("line", Shape::Line(points, pen), options.color(i)).labelled(name));
        }
        self.marks.extend(marks.into_iter().map(|mark| mark.showing(extent)));
        Ok(())
    }
}

/// The range, middle half and median of many lines at each x, which must be whole steps apart.
fn spread(lines: &Lines, name: &str) -> Vec<Mark> {
    let mut points: Vec<Point> =
        lines.iter().flat_map(|line| &line.1).copied().filter(|point| !point.1.is_nan()).collect();
    points.sort_unstable_by(|a, b| a.0.total_cmp(&b.0).then(a.1.total_cmp(&b.1)));
    let quantile = |share: f64| {
        let mut curve: Vec<Point> = Vec::new();
        for sorted in points.chunk_by(|a, b| a.0 == b.0) {
            let point = sorted[(share * (sorted.len() - 1) as f64).round() as usize];
            if curve.last().is_some_and(|last| point.0 - last.0 > 1.5) {
                curve.push((point.0 - 1.0, f64::NAN));
            }
            curve.push(point);
        }
        curve
    };
    let band = |tail: f64| Shape::Band { lower: quantile(tail), upper: quantile(1.0 - tail) };
    vec![
        Mark::new("band", band(0.0), tint(GREY, 0.4)).labelled(format!("Range of {name}")),
        Mark::new("band", band(0.25), GREY).labelled("Middle half"),
        Mark::new("median", Shape::Line(quantile(0.5), Pen::THIN), INK).labelled("Median"),
    ]
}
