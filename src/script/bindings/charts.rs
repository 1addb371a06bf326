//! Charts of data, densities and plain numbers, and what can be done with a chart.

use std::path::Path;

use rhai::Dynamic;

use super::chart_options::{PanelOptions, Style, converted, entries};
use super::saving::{self, Written};
use crate::Result;
use crate::chart::{Chart, Paths, Scatter};
use crate::data::{Format, Frame, Notation, Series, Table};
use crate::density::Density;
use crate::error::{bail, ensure};
use crate::script::Host;
use crate::script::api::Api;
use crate::script::convert::{describe, named, script_type};
use crate::script::options::options;
use crate::script::output::{Form, Shown};
use crate::script::vector::Vector;

script_type!(Chart => "Chart");

options! {
    struct OverlayOptions {
        /// for a Frame, the columns to colour; the rest are grey
        highlight: Option<Vec<String>>,
        /// for Series, another to draw as dots over the same dates
        outcomes: Option<Series>,
        /// for densities, where to draw an upright line
        outcome: Option<f64>,
        /// for Vectors, the number of the first step
        first: Option<i64>,
    } + style: Style

    struct ScatterOptions {
        /// a name for each point
        labels: Option<Vec<String>>,
        /// a group for each point, shown by colour
        groups: Option<Vec<String>>,
    } + style: Style

    struct HistogramOptions {
        /// how many; by default they have round edges
        bins: Option<usize>,
    } + style: Style

    struct GridOptions {
        /// true gives them all one vertical axis
        same_scale: bool = false,
    } + style: Style
}

pub(super) fn register(api: &mut Api) {
    api.section("Charts");
    api.value_type::<Chart>(|chart| Ok(format!("{chart}\nUse .show() to see it, or .save(\"name.svg\") to keep it.")));
    api.in_notebook(|chart: &Chart| Ok(in_notebook(chart)));
    api.function("chart(values, options)")
        .about(
            "Draws a Series or Frame against dates, a Density as a curve, or a Vector against 1, 2, ... To overlay \
             several of one kind, give a map of them, or an array of [name, value] pairs, which keeps its order. \
             Every kind of chart takes the options from `title` on.",
        )
        .example(
            "data.chart(#{ title: \"The US economy\", y_label: \"Per cent\", from: \"2000\" });\n\
             chart(#{ calm: normal(2, 0.5), wild: student(2, 1, 4) }, #{ outcome: 3.1 })",
        )
        .body(overlay);
    api.function("impulse_chart(responses, options)")
        .about(
            "Impulse responses, impact first: a panel for each variable of a map, or of an array of [name, value] \
             pairs. A value is a Vector, or a map of Vectors to compare.",
        )
        .example("impulse_chart(#{ output: #{ fast: [-0.5, -0.2, 0], slow: [-0.5, -0.4, -0.3] } })")
        .body(|host: Host, responses: Dynamic, options: PanelOptions| {
            let variables = converted::<Dynamic>(entries(responses, &host)?, &host)?.into_iter();
            let variables = variables.map(|(name, value)| Ok((name, paths(entries(value, &host)?, &host)?)));
            let chosen = options.style.chosen()?;
            Chart::impulse_responses(&variables.collect::<Result<Vec<_>>>()?, options.columns, &chosen)
        });
    api.function("scatter(x, y, options)")
        .about(
            "Points from two Vectors, from two Series paired by date, or from two columns of a Table, whose rows \
             name them.",
        )
        .example(
            "scatter(data.rate, data.inflation);\n\
             join(record, pools).scores().scatter(\"rmse\", \"log_score\")",
        )
        .body(|host: Host, x: Dynamic, y: Dynamic, options: ScatterOptions| {
            let points = match (x.clone().try_cast::<Series>(), y.clone().try_cast::<Series>()) {
                (Some(x), Some(y)) => Scatter::of_series(&x, &y)?,
                _ => {
                    let (x, y) = (named::<Vector>("`x`", x, &host)?, named::<Vector>("`y`", y, &host)?);
                    Scatter { x: x.into_values(), y: y.into_values(), ..Scatter::default() }
                }
            };
            scatter(points, options)
        });
    api.overload("scatter(table, x, y, options)", |table: Table, x: String, y: String, options: ScatterOptions| {
        scatter(Scatter::of_table(&table, &x, &y)?, options)
    });
    api.function("histogram_chart(values, options)")
        .about(
            "Counts the values of a Vector, array or Series in equal bins. `x_range` fixes the outer edges, and \
             `target` stands upright.",
        )
        .example("histogram_chart(normal(2, 1).sample(500), #{ target: 2, target_label: \"True mean\" })")
        .body(|values: Vector, options: HistogramOptions| {
            let chosen = options.style.chosen()?;
            Chart::histogram(&values, options.bins, &chosen)
        });
    api.function("grid(charts, columns, options)")
        .about(
            "Sets charts as panels, row by row, with one legend if their colours mean the same. `title`, \
             `subtitle`, `note` and the size are the grid's; `x_label`, `y_label`, `y_range`, `target`, `clip` and \
             `legend` reach every panel.",
        )
        .example(r#"grid(core.map(|name| data[name].chart()), 3, #{ title: "The data", same_scale: true })"#)
        .body(|charts: Vec<Chart>, columns: usize, options: GridOptions| {
            let chosen = options.style.chosen()?;
            Chart::grid(&charts, columns, options.same_scale, &chosen)
        });
    api.function("save(chart, path, options)")
        .about(
            "Writes a Chart under `--out` as .svg, .png (300 dots to the inch) or .pdf, and returns the path. With a \
             table's ending, such as .csv or .xlsx, it writes the chart's numbers.",
        )
        .example(r#"data.inflation.chart().save("inflation.svg")"#)
        .body(save);
    api.function("numbers(chart)")
        .about("A Table of the numbers behind a Chart, with a column for each line and each edge of a band.")
        .example(r#"forecast.fan_chart("inflation", #{ history: 2 }).numbers()"#)
        .body(|chart: Chart| chart.numbers());
    api.function("show(chart)")
        .about(
            "Opens a Chart in the system's viewer, or a Report in the browser, and returns the path of the \
             temporary file. A notebook shows either in place.",
        )
        .example(
            "let picture = data.inflation.chart();\n\
             // picture.show()",
        )
        .body(|host: Host, chart: Chart| match host.notebook() {
            Some(notebook) => notebook.show(&in_notebook(&chart)).map(Dynamic::from),
            None => chart.show().map(|path| path.display().to_string().into()),
        });
}

fn in_notebook(chart: &Chart) -> Shown {
    Shown { text: chart.to_string(), form: Form::Chart(chart.clone()) }
}

fn save(host: Host, chart: Chart, path: String, options: Written) -> Result<String> {
    let draw = match Path::new(&path).extension().unwrap_or_default().to_string_lossy().to_lowercase().as_str() {
        "svg" => |chart: &Chart| chart.svg().map(String::into_bytes),
        "png" => Chart::png,
        "pdf" => Chart::pdf,
        _ if Format::of(Path::new(&path)).is_ok() => return saving::save(&host, &path, &options, || chart.numbers()),
        _ => bail!("a chart's file name must end in .svg, .png or .pdf, or for its numbers in .csv or .xlsx"),
    };
    ensure!(options.notation()? == Notation::default(), "a picture takes no options when it is saved");
    host.save(&path, &draw(&chart)?)
}

fn paths(entries: Vec<(String, Dynamic)>, host: &Host) -> Result<Paths> {
    Ok(converted::<Vector>(entries, host)?.into_iter().map(|(name, path)| (name, path.into_values())).collect())
}

fn scatter(mut points: Scatter, options: ScatterOptions) -> Result<Chart> {
    let chosen = options.style.chosen()?;
    points.labels = options.labels.unwrap_or(points.labels);
    points.groups = options.groups.unwrap_or(points.groups);
    Chart::scatter(&points, &chosen)
}

/// The first of the values decides the kind of chart.
fn overlay(host: Host, values: Dynamic, options: OverlayOptions) -> Result<Chart> {
    let OverlayOptions { highlight, outcomes, outcome, first: first_step, style } = options;
    let chosen = style.chosen()?;
    let given = [
        ("highlight", highlight.is_some()),
        ("outcomes", outcomes.is_some()),
        ("outcome", outcome.is_some()),
        ("first", first_step.is_some()),
    ];
    let only = |own: &[&str], kind: &str| match given.iter().find(|&&(name, is_given)| is_given && !own.contains(&name))
    {
        Some((name, _)) => bail!("there is no option `{name}` for a chart of {kind}"),
        None => Ok(()),
    };
    let lines = |frame: &Frame| {
        only(&["highlight", "outcomes"], "Series")?;
        Chart::of_frame(frame, highlight.as_deref().unwrap_or_default(), outcomes.as_ref(), &chosen)
    };
    if let Some(frame) = values.read_lock::<Frame>() {
        return lines(&frame);
    }
    let mut entries = entries(values, &host)?;
    let first = entries[0].1.clone();
    if first.is::<Series>() {
        // A series lends its own name, unless another has it too.
        let own_name =
            |value: &Dynamic| value.read_lock::<Series>().and_then(|series| series.name().map(str::to_owned));
        let own: Vec<Option<String>> = entries.iter().map(|(_, value)| own_name(value)).collect();
        for ((name, _), lent) in entries.iter_mut().zip(&own).filter(|((name, _), _)| name.is_empty()) {
            *name = lent.clone().filter(|_| own.iter().filter(|other| *other == lent).count() == 1).unwrap_or_default();
        }
        lines(&Frame::new(converted::<Series>(entries, &host)?)?)
    } else if first.is::<Density>() {
        only(&["outcome"], "densities")?;
        Chart::densities(&converted(entries, &host)?, outcome, &chosen)
    } else {
        ensure!(
            first.is::<Vector>() || first.is_array(),
            "`chart` draws a Series, Frame, Density or Vector, or a map of them, not {}; \
             a Forecast has `fan_chart`, and a Backtest `history_chart`, `pit_chart`, `score_chart` and `weight_chart`",
            describe(&first, &host)
        );
        only(&["first"], "Vectors")?;
        Chart::of_paths(&paths(entries, &host)?, first_step.unwrap_or(1) as f64, &chosen)
    }
}
