//! Charts of data, densities and plain numbers, and what can be done with a chart.

use rhai::Dynamic;

use super::chart_options::{chart_options, converted, entries};
use crate::Result;
use crate::chart::{Chart, Paths, Scatter};
use crate::data::{Frame, Series, Table};
use crate::density::Density;
use crate::error::ensure;
use crate::script::Host;
use crate::script::api::Api;
use crate::script::convert::{Options, describe, named, script_type};
use crate::script::vector::Vector;

script_type!(Chart => "Chart");

pub(super) fn register(api: &mut Api) {
    api.section("Charts");
    api.value_type::<Chart>(|chart| Ok(format!("{chart}\nUse .show() to see it, or .save(\"name.svg\") to keep it.")));
    api.function("chart(values, options)")
        .about(
            "Draws a Series or Frame against dates, a Density as a curve, or a Vector against 1, 2, ... To overlay \
             several of one kind, give a map of them, or an array of [name, value] pairs, which keeps its order.\n\
             - `highlight`: for a Frame, the columns to colour; the rest are grey\n\
             - `outcome`: for densities, where to draw an upright line\n\
             - `first`: for Vectors, the number of the first step\n\
             \n\
             Every kind of chart takes these options:\n\
             - `title`, `subtitle`, `x_label`, `y_label`, `note`: its words\n\
             - `width`, `height`, or `size`: pixels\n\
             - `from`, `to`: the dates shown\n\
             - `x_range`, `y_range`: [low, high]\n\
             - `target`, `target_label`: a dashed line at that value, and its name\n\
             - `clip`: false keeps extreme values such as 2020's on the scale, instead of marking them at its edge\n\
             - `legend`: false hides it\n\
             - `colors`: such as [\"#12273F\"], in place of the palette",
        )
        .example(
            "data.chart(#{ title: \"The US economy\", y_label: \"Per cent\", from: \"2000\" });\n\
             chart(#{ calm: normal(2, 0.5), wild: student(2, 1, 4) }, #{ outcome: 3.1 })",
        )
        .body(overlay);
    api.function("impulse_chart(responses, options)")
        .about(
            "Impulse responses, impact first: a panel for each variable of a map, or of an array of [name, value] \
             pairs. A value is a Vector, or a map of Vectors to compare.\n\
             - `columns`: panels in a row\n\
             - and the options of `chart`",
        )
        .example("impulse_chart(#{ output: #{ fast: [-0.5, -0.2, 0], slow: [-0.5, -0.4, -0.3] } })")
        .body(|host: Host, responses: Dynamic, options: Options| {
            let variables = converted::<Dynamic>(entries(responses, &host)?, &host)?.into_iter();
            let variables = variables.map(|(name, value)| Ok((name, paths(entries(value, &host)?, &host)?)));
            let chosen = chart_options(&options, &["columns"])?;
            Chart::impulse_responses(&variables.collect::<Result<Vec<_>>>()?, options.get("columns")?, &chosen)
        });
    api.function("scatter(x, y, options)")
        .about(
            "Points from two Vectors, from two Series paired by date, or from two columns of a Table, whose rows \
             name them.\n\
             - `labels`: a name for each point\n\
             - `groups`: a group for each point, shown by colour\n\
             - and the options of `chart`",
        )
        .example(
            "scatter(data.rate, data.inflation);\n\
             join(record, pools).scores().scatter(\"rmse\", \"log_score\")",
        )
        .body(|host: Host, x: Dynamic, y: Dynamic, options: Options| {
            let points = match (x.clone().try_cast::<Series>(), y.clone().try_cast::<Series>()) {
                (Some(x), Some(y)) => Scatter::of_series(&x, &y)?,
                _ => {
                    let (x, y) = (named::<Vector>("`x`", x, &host)?, named::<Vector>("`y`", y, &host)?);
                    Scatter { x: x.into_values(), y: y.into_values(), ..Scatter::default() }
                }
            };
            scatter(points, &options)
        });
    api.overload("scatter(table, x, y, options)", |table: Table, x: String, y: String, options: Options| {
        scatter(Scatter::of_table(&table, &x, &y)?, &options)
    });
    api.function("histogram_chart(values, options)")
        .about(
            "Counts the values of a Vector, array or Series in equal bins.\n\
             - `bins`: how many; by default they have round edges\n\
             - and the options of `chart`; `x_range` fixes the outer edges, and `target` stands upright",
        )
        .example("histogram_chart(normal(2, 1).sample(500), #{ target: 2, target_label: \"True mean\" })")
        .body(|values: Vector, options: Options| {
            let chosen = chart_options(&options, &["bins"])?;
            Chart::histogram(&values, options.get("bins")?, &chosen)
        });
    api.function("grid(charts, columns, options)")
        .about(
            "Sets charts as panels, row by row, with one legend if their colours mean the same.\n\
             - `same_scale`: true gives them all one vertical axis\n\
             - `title`, `subtitle`, `note` and the size are the grid's; `x_label`, `y_label`, `y_range`, `target`, \
             `clip` and `legend` reach every panel",
        )
        .example(r#"grid(core.map(|name| data[name].chart()), 3, #{ title: "The data", same_scale: true })"#)
        .body(|charts: Vec<Chart>, columns: usize, options: Options| {
            let chosen = chart_options(&options, &["same_scale"])?;
            Chart::grid(&charts, columns, options.get("same_scale")?.unwrap_or(false), &chosen)
        });
    api.function("save(chart, path)")
        .about("Writes a Chart as SVG under `--out`, and returns the path.")
        .example(r#"data.inflation.chart().save("inflation.svg")"#)
        .body(|host: Host, chart: Chart, path: String| {
            ensure!(
                path.to_lowercase().ends_with(".svg"),
                "a chart is saved as SVG, so its file name must end in .svg; `rsvg-convert` or Inkscape makes a \
                 PDF or PNG of it"
            );
            host.save(&path, chart.svg()?.as_bytes())
        });
    api.function("show(chart)")
        .about(
            "Opens a Chart in the system's viewer, or a Report in the browser, and returns the path of the \
             temporary file.",
        )
        .example(
            "let picture = data.inflation.chart();\n\
             // picture.show()",
        )
        .body(|chart: Chart| chart.show().map(|path| path.display().to_string()));
}

fn paths(entries: Vec<(String, Dynamic)>, host: &Host) -> Result<Paths> {
    Ok(converted::<Vector>(entries, host)?.into_iter().map(|(name, path)| (name, path.into_values())).collect())
}

fn scatter(mut points: Scatter, options: &Options) -> Result<Chart> {
    let chosen = chart_options(options, &["labels", "groups"])?;
    points.labels = options.get("labels")?.unwrap_or(points.labels);
    points.groups = options.get("groups")?.unwrap_or(points.groups);
    Chart::scatter(&points, &chosen)
}

/// The first of the values decides the kind of chart.
fn overlay(host: Host, values: Dynamic, options: Options) -> Result<Chart> {
    let lines = |frame: &Frame| {
        let chosen = chart_options(&options, &["highlight"])?;
        Chart::of_frame(frame, &options.get::<Vec<String>>("highlight")?.unwrap_or_default(), &chosen)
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
        let chosen = chart_options(&options, &["outcome"])?;
        Chart::densities(&converted(entries, &host)?, options.get("outcome")?, &chosen)
    } else {
        ensure!(
            first.is::<Vector>() || first.is_array(),
            "`chart` draws a Series, Frame, Density or Vector, or a map of them, not {}; \
             a Forecast has `fan_chart`, and a Backtest `history_chart`, `pit_chart`, `score_chart` and `weight_chart`",
            describe(&first, &host)
        );
        let chosen = chart_options(&options, &["first"])?;
        Chart::of_paths(&paths(entries, &host)?, options.get::<i64>("first")?.unwrap_or(1) as f64, &chosen)
    }
}
