//! Reading data and outside forecasts, and saving results.

use std::path::Path;

use rhai::{Array, Dynamic, Map};

use super::backtests::release;
use crate::backtest::{Backtest, OutsideOptions, Summary, read_forecasts};
use crate::data::{
    DECIMALS, Duplicates, Entry, Format, Frame, Frequency, ReadOptions, Records, Series, Table, read_data,
    read_vintages,
};
use crate::density::Density;
use crate::error::{bail, ensure};
use crate::model::Forecast;
use crate::script::Host;
use crate::script::api::Api;
use crate::script::convert::{Numbers, Options, describe, named, number};
use crate::script::vector::Vector;
use crate::{Error, Result, limits};

/// The options that every reader takes, and those about time series.
const FILE: [&str; 8] =
    ["sheet", "date_format", "decimal", "separator", "encoding", "missing", "first_line", "last_line"];
const SERIES: [&str; 5] = ["frequency", "date_column", "columns", "keys", "duplicates"];

pub(super) fn register(api: &mut Api) {
    api.section("Files");
    reading(api);
    saving(api);
    api.section("Forecasts made elsewhere");
    outside(api);
}

fn reading(api: &mut Api) {
    api.function("read_data(path, options)")
        .about(
            "A Frame from a CSV, TSV, xlsx, xls or ods file: wide, long or transposed, as its publisher wrote it. \
             Most files need no option, and an error names the one it needs.\n\
             - `sheet`: a name, or a number from 1. By default, all sheets whose series have different names\n\
             - `frequency`: \"annual\", \"half-yearly\", \"quarterly\", \"monthly\", \"weekly\" or \"daily\", to \
             choose among the file's or to average to\n\
             - `date_format`: such as \"%d/%m/%Y\", from %Y, %y, %m, %b, %q (quarter) and %d\n\
             - `date_column`, `columns`, `keys`: the headers of the dates, of the values, and of what tells a long \
             table's series apart\n\
             - `decimal`, `separator`, `encoding`: such as \",\", \";\" and \"windows-1250\"\n\
             - `missing`: further marks for a missing value, such as -999\n\
             - `duplicates`: \"first\", \"last\" or \"mean\", where a date has two values\n\
             - `first_line`, `last_line`: the part of the file to read",
        )
        .example(r#"read_data(data.save("data.csv"), #{ frequency: "annual" })"#)
        .body(|host: Host, path: String, options: Options| {
            options.allow(&[&FILE[..], &SERIES].concat())?;
            read_data(host.input_path(&path)?, &read_options(&options)?).inspect(|data| host.note_data(&path, data))
        });
    api.function("read_vintages(path, options)")
        .about(
            "A Series with vintages, from a file with a column for each (`ROUTPUT65Q4`, `GDPC1_19911204`) or with a \
             column `vintage` or `realtime_start`, as the Philadelphia Fed and ALFRED give them. It takes the \
             options of `read_data`, and `series` to choose among several.",
        )
        .example(r#"read_vintages(dataset("uk_vintages").gdp.save("gdp.csv", #{ vintages: true })).release(1)"#)
        .body(|host: Host, path: String, options: Options| {
            options.allow(&[&FILE[..], &SERIES, &["series"]].concat())?;
            let series = read_vintages(host.input_path(&path)?, &read_options(&options)?)?;
            host.note_data(&path, &Frame::new([("vintages", series.clone())])?);
            Ok(series)
        });
    api.function("load_backtest(path)")
        .about(
            "A Backtest exactly as it was saved, by this or an earlier release. It can be scored, joined and pooled \
             again. It holds no models, so a rule cannot ask it for `past.log_evidence`.",
        )
        .example(r#"load_backtest(record.save("record.fancast")).names()"#)
        .body(|host: Host, path: String| Backtest::load(host.input_path(&path)?));
}

fn read_options(options: &Options) -> Result<ReadOptions> {
    let mark = |name: &str| match options.get::<String>(name)?.as_deref() {
        Some("tab" | "\\t") => Ok(Some('\t')),
        Some(text) if text.chars().count() != 1 => bail!("the option `{name}` must be one character, not \"{text}\""),
        text => Ok(text.and_then(|text| text.chars().next())),
    };
    let frequencies = [
        ("annual", Frequency::Annual),
        ("half-yearly", Frequency::HalfYearly),
        ("quarterly", Frequency::Quarterly),
        ("monthly", Frequency::Monthly),
        ("weekly", Frequency::Weekly(6)),
        ("daily", Frequency::Daily),
    ];
    let duplicates = [("first", Duplicates::First), ("last", Duplicates::Last), ("mean", Duplicates::Mean)];
    Ok(ReadOptions {
        sheet: options.get::<Dynamic>("sheet")?.map(|sheet| sheet.to_string()),
        frequency: choice(options, "frequency", &frequencies)?,
        date_format: options.get("date_format")?,
        date_column: options.get("date_column")?,
        columns: options.get("columns")?.unwrap_or_default(),
        keys: options.get("keys")?.unwrap_or_default(),
        series: options.get("series")?,
        decimal: mark("decimal")?,
        separator: mark("separator")?,
        encoding: options.get("encoding")?,
        missing: options.get::<Vec<Dynamic>>("missing")?.iter().flatten().map(ToString::to_string).collect(),
        duplicates: choice(options, "duplicates", &duplicates)?.unwrap_or_default(),
        first_line: options.get("first_line")?,
        last_line: options.get("last_line")?,
    })
}

fn choice<T: Copy>(options: &Options, name: &str, choices: &[(&str, T)]) -> Result<Option<T>> {
    let chosen = |given: String| match choices.iter().find(|choice| choice.0.eq_ignore_ascii_case(&given)) {
        Some(choice) => Ok(choice.1),
        None => Err(Error::unknown(&format!("`{name}` called"), &given, choices.iter().map(|choice| choice.0))),
    };
    options.get(name)?.map(chosen).transpose()
}

fn saving(api: &mut Api) {
    api.function("save(table, path, options)")
        .about(
            "Writes a Table, Frame, Series, Forecast or Backtest under --out, whole or not at all, and returns the \
             path. The ending chooses the format: .csv, .tsv and .json keep every digit; .md and .tex are rounded. \
             A Backtest with any other ending, such as .fancast, is kept exactly, for `load_backtest`.\n\
             - `decimals`: for .md and .tex; 3 by default\n\
             - `levels`: the quantiles that stand for each forecast; 13 from 0.01 to 0.99 by default\n\
             - `draws`: so many draws in place of quantiles\n\
             - `vintages`: true saves every vintage of a Series, and not just the latest",
        )
        .example(r#"record.forecast(record.names()[0]).save("forecast.csv", #{ levels: [0.05, 0.5, 0.95] })"#)
        .body(|host: Host, table: Table, path: String, options: Options| {
            save(&host, &path, &options, &[], || Ok(table))
        });
    api.overload("save(frame, path, options)", |host: Host, frame: Frame, path: String, options: Options| {
        save(&host, &path, &options, &[], || frame.dated_table())
    });
    api.overload("save(series, path, options)", |host: Host, series: Series, path: String, options: Options| {
        let table =
            || if options.get("vintages")? == Some(true) { series.vintage_table() } else { series.dated_table() };
        save(&host, &path, &options, &["vintages"], table)
    });
    api.overload("save(forecast, path, options)", |host: Host, forecast: Forecast, path: String, options: Options| {
        save(&host, &path, &options, &["levels", "draws"], || forecast.tidy(&summary(&options, &host)?))
    });
    api.overload("save(record, path, options)", |host: Host, record: Backtest, path: String, options: Options| {
        if Format::of(Path::new(&path)).is_ok() {
            return save(&host, &path, &options, &["levels", "draws"], || record.tidy(&summary(&options, &host)?));
        }
        let is_document = ["xlsx", "xls", "ods", "html", "svg", "png", "pdf"]
            .iter()
            .any(|ending| path.to_lowercase().ends_with(&format!(".{ending}")));
        ensure!(!is_document, "a Backtest saves exactly as .fancast, or as a table in .csv, .tsv, .json, .md or .tex");
        options.allow(&[])?;
        host.save_with(&path, |path| record.save(path))
    });
}

fn save(
    host: &Host,
    path: &str,
    options: &Options,
    own: &[&str],
    table: impl FnOnce() -> Result<Table>,
) -> Result<String> {
    options.allow(&[own, &["decimals"]].concat())?;
    let (format, decimals) = (Format::of(Path::new(path))?, options.get("decimals")?);
    ensure!(
        decimals.is_none() || matches!(format, Format::Markdown | Format::Latex),
        "`decimals` is for .md and .tex; the other formats keep every digit"
    );
    host.save_with(path, |path| table()?.save_rounded(path, decimals.unwrap_or(DECIMALS)))
}

fn summary(options: &Options, host: &Host) -> Result<Summary> {
    match (options.get("levels")?, options.get("draws")?) {
        (Some(_), Some(_)) => bail!("give `levels` or `draws`, not both"),
        (Some(levels), None) => Ok(Summary::Quantiles(levels)),
        (None, Some(count)) => {
            Ok(Summary::Draws(count, host.with_stream(|stream| stream.index(u32::MAX as usize)) as u64))
        }
        (None, None) => Ok(Summary::default()),
    }
}

fn outside(api: &mut Api) {
    api.function("read_forecasts(source, outcomes, options)")
        .about(
            "A Backtest of forecasts made elsewhere, scored against a Series. The source is a file, an array of \
             maps or a map of arrays, with the columns `model`, `origin` (the last period observed), `date` and one \
             of: `mean, sd`; `location, scale, df`; `mode, sd_below, sd_above`; `level, value`; `lower, upper, \
             probability`; `draw`; or, in a script, `density`.\n\
             - `release`: which vintage is the outcome: 1 (the default), 2, ... or \"latest\"\n\
             - `variable`: the rows to take, where a column `variable` names several\n\
             - `sheet`, `date_format`, `decimal`, `separator`, `encoding`, `missing`, `first_line`, `last_line`: as \
             in `read_data`",
        )
        .example(concat!(
            r#"read_forecasts([#{ model: "staff", origin: "2009Q4", date: "2010Q1", mean: 1.2, sd: 0.8 }], "#,
            r#"data.inflation)"#
        ))
        .body(|host: Host, source: Dynamic, outcomes: Series, options: Options| {
            options.allow(&[&FILE[..], &["release", "variable"]].concat())?;
            let (release, variable, file) =
                (release(&options, &host)?, options.get("variable")?, read_options(&options)?);
            let options = OutsideOptions { release, variable, file };
            if source.is_string() {
                return read_forecasts(host.input_path(&source.to_string())?, &outcomes, &options);
            }
            from_values(source, &outcomes, &options, &host)
        });
    api.function("histogram(edges, probabilities)")
        .about(
            "A Density that is uniform within each bin. The probabilities sum to one, and there is one more edge. \
             An open end (an edge of `-1.0 / 0.0` or `1.0 / 0.0`) is an exponential tail. So that every outcome has \
             a score, a closed end gets such a tail with probability 0.001, and an empty bin gets 0.0001.",
        )
        .example("histogram([0, 1, 2, 3], [0.2, 0.5, 0.3]).cdf(1.5)")
        .body(|edges: Numbers, probabilities: Numbers| Density::histogram(&edges, &probabilities));
    api.function("from_quantiles(levels, values)")
        .about(
            "The Density with these quantiles, which must not cross. Between two of them it is part of a normal, \
             and beyond the outermost it has exponential tails.",
        )
        .example("from_quantiles([0.05, 0.5, 0.95], [0.5, 2, 4.5]).crps(3)")
        .body(|levels: Numbers, values: Numbers| Density::from_quantiles(&levels, &values));
    api.function("from_draws(values)")
        .about(
            "A smooth Density with the mean and standard deviation of draws made elsewhere. It is a kernel estimate \
             with the tails of a t with five degrees of freedom, so an outcome beyond the last draw has a moderate \
             score.",
        )
        .example("from_draws(normal(2, 1).sample(1000)).log_pdf(7)")
        .body(|values: Numbers| Density::from_draws(&values));
}

/// A map whose arrays run side by side, as rows. Its single values stand in every row.
fn unfolded(map: Map, rows: &mut Vec<Map>, host: &Host) -> Result<()> {
    let is_list = |value: &Dynamic| value.is_array() || value.is::<Vector>();
    let (lists, single): (Map, Map) =
        map.into_iter().map(|(name, value)| (name, value.flatten())).partition(|(_, value)| is_list(value));
    let lists = lists.into_iter().map(|(name, list)| Ok((name.clone(), named::<Array>(&name, list, host)?)));
    let lists = lists.collect::<Result<Vec<_>>>()?;
    let count = lists.first().map_or(1, |(_, list)| list.len());
    if let Some((name, list)) = lists.iter().find(|(_, list)| list.len() != count) {
        bail!("`{name}` has {} entries but `{}` has {count}", list.len(), lists[0].0);
    }
    let cells = (rows.len() + count).saturating_mul(single.len() + lists.len());
    ensure!(cells <= limits::FILE_CELLS, "the forecasts come to more than {} cells", limits::FILE_CELLS);
    let row = |at: usize| {
        single.clone().into_iter().chain(lists.iter().map(|(name, list)| (name.clone(), list[at].clone()))).collect()
    };
    rows.extend((0..count).map(row));
    Ok(())
}

fn from_values(source: Dynamic, outcomes: &Series, options: &OutsideOptions, host: &Host) -> Result<Backtest> {
    ensure!(
        source.is_array() || source.is_map(),
        "the forecasts must be a file's path, an array of maps or a map of arrays, not {}",
        describe(&source, host)
    );
    let mut rows = Vec::new();
    for map in named::<Vec<Map>>("the list of forecasts", source, host)? {
        unfolded(map, &mut rows, host)?;
    }
    let given = rows.iter_mut().map(|row| named("`density`", row.remove("density").unwrap_or_default(), host));
    let given: Vec<Option<Density>> = given.collect::<Result<_>>()?;
    let names = std::collections::BTreeSet::from_iter(rows.iter().flat_map(|row| row.keys().map(|name| name.as_str())));
    let names = Vec::from_iter(names);
    let mut records = Records::with_names(&names, &options.file)?;
    for (position, row) in rows.iter().enumerate() {
        let texts: Vec<Option<String>> = names
            .iter()
            .map(|&name| row.get(name).filter(|value| value.is_string()).map(ToString::to_string))
            .collect();
        let mut entries = Vec::new();
        for (&name, text) in names.iter().zip(&texts) {
            entries.push(match (row.get(name).filter(|value| !value.is_unit()), text) {
                (_, Some(text)) => Entry::Text(text),
                (None, _) => Entry::Empty,
                (Some(value), _) => match number(value) {
                    Some(number) => Entry::Number(number),
                    None => bail!(
                        "in row {}, `{name}` must be a number or text, not {}",
                        position + 1,
                        describe(value, host)
                    ),
                },
            });
        }
        records.push(&entries)?;
    }
    Backtest::of_records(&records, &given, outcomes, options)
}
