//! Gathering text, tables and charts in an HTML report.

use rhai::Dynamic;

use crate::Result;
use crate::chart::{Chart, Fragment, Provenance, Report};
use crate::data::{Frame, Series, Table};
use crate::error::ensure;
use crate::model::Forecast;
use crate::script::api::Api;
use crate::script::convert::script_type;
use crate::script::output::{Form, Shown};
use crate::script::{Host, transcript};

script_type!(Report => "Report");

pub(super) fn register(api: &mut Api) {
    api.section("Reports");
    api.value_type::<Report>(|report| {
        Ok(format!("{report}\nUse .show() to see it, or .save(\"name.html\") to keep it."))
    });
    api.in_notebook(|report: &Report| Ok(in_notebook(report)));
    api.function("report(title)")
        .about(
            "Starts a Report: one self-contained HTML file that also records the script, seed, version and a hash \
             of the data read. `heading`, `text`, `code` and `add` each give a longer Report, so chain them, or \
             write `page = page.add(...)`.",
        )
        .example(
            "report(\"US inflation\")\n\
                 \x20   .add(forecast.fan_chart(\"inflation\"))\n\
                 \x20   .heading(\"Track record\")\n\
                 \x20   .add(record.scores())\n\
                 \x20   .save(\"report.html\")",
        )
        .body(|title: String| Report::new(&title));
    api.function("heading(report, text)")
        .about("The Report with a section heading added.")
        .example(r#"report("US inflation").heading("Calibration")"#)
        .body(|report: Report, text: String| report.heading(&text));
    api.function("text(report, text)")
        .about(
            "The Report with plain text added. A blank line ends a paragraph, and lines that begin with \"- \" make \
             a list.",
        )
        .example(r#"report("US inflation").text(`The data end in ${data.inflation.end()}.`)"#)
        .body(|report: Report, text: String| report.text(&text));
    api.function("code(report, text)")
        .about("The Report with text added in a fixed-width face, keeping its spaces and line ends.")
        .example(r#"report("US inflation").code("fancast run inflation.rhai")"#)
        .body(|report: Report, text: String| report.verbatim(&text));
    api.function("add(report, value)")
        .about(
            "The Report with a Chart, Table, Frame, Series, Forecast (its quantiles) or text added, or an array of \
             them. Any other value is added as it prints.",
        )
        .example(r#"report("US inflation").add([record.scores(), record.pit_chart("ar", 1)])"#)
        .body(|host: Host, report: Report, values: Dynamic| add(report, values, &host));
    api.function("save(report, path)")
        .about(
            "Writes a Report as HTML under `--out`, and returns the path. As .xlsx, it has a sheet for each \
             table and for the numbers behind each chart.",
        )
        .example(r#"report("US inflation").add(record.scores()).save("report.html")"#)
        .body(|host: Host, report: Report, path: String| {
            if path.to_lowercase().ends_with(".xlsx") {
                return host.save(&path, &report.workbook()?);
            }
            ensure!(
                [".html", ".htm"].iter().any(|ending| path.to_lowercase().ends_with(ending)),
                "a report's file name must end in .html, or in .xlsx for its numbers; a browser prints the HTML as \
                 a PDF"
            );
            host.save(&path, report.html(&provenance(&host))?.as_bytes())
        });
    api.overload("show(report)", |host: Host, report: Report| match host.notebook() {
        Some(notebook) => notebook.show(&in_notebook(&report)).map(Dynamic::from),
        None => report.show(&provenance(&host)).map(|path| path.display().to_string().into()),
    });
}

fn in_notebook(report: &Report) -> Shown {
    let mut fragment = Fragment::default();
    fragment.report(report);
    Shown { text: report.to_string(), form: Form::Html(fragment.html()) }
}

fn add(report: Report, value: Dynamic, host: &Host) -> Result<Report> {
    let value = value.flatten();
    let parts = value
        .clone()
        .try_cast::<rhai::Array>()
        .filter(|items| !items.iter().all(|item| item.is_int() || item.is_float()));
    if let Some(parts) = parts {
        parts.into_iter().try_fold(report, |report, part| add(report, part, host))
    } else if let Some(chart) = value.clone().try_cast::<Chart>() {
        report.chart(&chart)
    } else if let Some(table) = value.clone().try_cast::<Table>() {
        Ok(report.table(&table))
    } else if let Some(forecast) = value.clone().try_cast::<Forecast>() {
        Ok(report.table(&forecast.quantiles(&[0.05, 0.25, 0.5, 0.75, 0.95])?))
    } else if let Some(frame) = value.clone().try_cast::<Frame>() {
        Ok(report.table(&frame.dated_table()?))
    } else if let Some(series) = value.clone().try_cast::<Series>() {
        Ok(report.table(&series.dated_table()?))
    } else if value.is_string() {
        Ok(report.text(&value.to_string()))
    } else {
        ensure!(!value.is_unit(), "there is nothing to add: the value is ()");
        Ok(report.verbatim(&host.display(value)?))
    }
}

fn provenance(host: &Host) -> Provenance {
    let setup = host.setup();
    let mut facts = vec![("Seed", setup.seed.to_string())];
    facts.extend((host.seed() != setup.seed).then(|| ("Seed set by the script", host.seed().to_string())));
    facts.extend(setup.arguments.iter().map(|(name, value)| ("Argument", format!("{name}={value}"))));
    facts.extend(host.data_digests().iter().map(|(label, digest)| ("Data", format!("{label}, SHA-256 {digest}"))));
    let run = host.transcript();
    let mut scripts = vec![match &run[..] {
        [only] => (only.name.clone(), only.text.to_string()),
        [.., current] => ("typed at the prompt".to_owned(), transcript::script(host) + &*current.text),
        [] => Default::default(),
    }];
    let included = host.script_files().into_iter().filter(|file| run.iter().all(|script| script.text != file.text));
    scripts.extend(included.map(|file| (file.name, file.text.to_string())));
    Provenance { facts, scripts }
}
