//! Reading data and outside forecasts.

use rhai::{Array, Dynamic, Map};

use super::saving::mark;
use crate::backtest::{Backtest, OutsideOptions, Release, read_forecasts};
use crate::data::{
    Duplicates, Frame, Frequency, Period, RawCell, ReadOptions, Records, Series, read_data, read_vintages,
};
use crate::density::Density;
use crate::error::{bail, ensure};
use crate::script::Host;
use crate::script::api::Api;
use crate::script::convert::{Numbers, describe, named, number};
use crate::script::options::options;
use crate::script::vector::Vector;
use crate::{Error, Result, limits};

options! {
    /// What every reader takes.
    struct FileOptions {
        /// a name, or a number from 1. By default, all sheets whose series have different names
        sheet: Option<Dynamic>,
        /// such as "%d/%m/%Y", from %Y, %y, %m, %b, %q (quarter) and %d
        date_format: Option<String>,
        /// such as ",", ";" and "windows-1250"
        decimal: Option<String>,
        separator: Option<String>,
        encoding: Option<String>,
        /// further marks for a missing value, such as -999
        missing: Vec<Dynamic> = Vec::new(),
        /// the part of the file to read
        first_line: Option<usize>,
        last_line: Option<usize>,
    }

    struct DataOptions of "read_data" {
        /// "annual", "half-yearly", "quarterly", "monthly", "weekly", "business-daily" or "daily", to choose among
        /// the file's or to average to; "all" reads each series at its own
        frequency: Option<String>,
        /// the headers of the dates, of the values, and of what tells a long table's series apart
        date_column: Option<String>,
        columns: Vec<String> = Vec::new(),
        keys: Vec<String> = Vec::new(),
        /// "first", "last" or "mean", where a date has two values
        duplicates: Option<String>,
        /// marks that stand for zero, such as "-"
        zero: Vec<Dynamic> = Vec::new(),
        /// the date of the first row of a table that has no dates
        start: Option<Period>,
        /// for financial years: the month they start in, from 1, and whether `2016` names their "start" or "end"
        year_start: Option<usize>,
        year_named: Option<String>,
        /// whether times such as 23:00 are local midnights written in UTC, which belong to the next day
        local_midnights: Option<bool>,
    } + file: FileOptions

    struct VintageOptions {
        /// the one to read, where the file has several
        series: Option<String>,
        /// whether each vintage lists only new and revised values, and keeps the rest from the one before
        revisions_only: Option<bool>,
    } + data: DataOptions

    struct ForecastFileOptions {
        /// which vintage is the outcome: 1 (the default), 2, ... or "latest"
        release: Release = Release::Nth(1),
        /// the rows to take, where a column `variable` names several
        variable: Option<String>,
    } + file: FileOptions

}

pub(super) fn register(api: &mut Api) {
    api.section("Files");
    reading(api);
    super::saving::register(api);
    api.section("Forecasts made elsewhere");
    outside(api);
}

fn reading(api: &mut Api) {
    api.function("read_data(path, options)")
        .about(
            "A Frame from a CSV, TSV, Excel (xlsx, xls), ods or MATLAB file: wide, long or transposed, as its \
             publisher wrote it. Most files need no option, and an error names the one it needs.",
        )
        .example(r#"read_data(data.save("data.csv"), #{ frequency: "annual" })"#)
        .body(|host: Host, path: String, options: DataOptions| {
            read_data(host.input_path(&path)?, &data_options(options)?).inspect(|data| host.note_data(&path, data))
        });
    api.function("read_vintages(path, options)")
        .about(
            "A Series with vintages, from a file with a column for each (`ROUTPUT65Q4`, `GDPC1_19911204`) or with a \
             column `vintage` or `realtime_start`, as the Philadelphia Fed and ALFRED give them.",
        )
        .example(r#"read_vintages(dataset("uk_vintages").gdp.save("gdp.csv", #{ vintages: true })).release(1)"#)
        .body(|host: Host, path: String, options: VintageOptions| {
            let VintageOptions { series, revisions_only, data } = options;
            let options = ReadOptions { series, revisions_only, ..data_options(data)? };
            let series = read_vintages(host.input_path(&path)?, &options)?;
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

fn file_options(options: FileOptions) -> Result<ReadOptions> {
    Ok(ReadOptions {
        sheet: options.sheet.map(|sheet| sheet.to_string()),
        date_format: options.date_format,
        decimal: mark("decimal", options.decimal)?,
        separator: mark("separator", options.separator)?,
        encoding: options.encoding,
        missing: options.missing.iter().map(ToString::to_string).collect(),
        first_line: options.first_line,
        last_line: options.last_line,
        ..ReadOptions::default()
    })
}

fn data_options(options: DataOptions) -> Result<ReadOptions> {
    let frequencies = [
        ("annual", Frequency::Annual),
        ("half-yearly", Frequency::HalfYearly),
        ("quarterly", Frequency::Quarterly),
        ("monthly", Frequency::Monthly),
        ("weekly", Frequency::Weekly(6)),
        ("business-daily", Frequency::BusinessDaily),
        ("daily", Frequency::Daily),
    ];
    let all_frequencies = options.frequency.as_ref().is_some_and(|name| name.eq_ignore_ascii_case("all"));
    let duplicates = [("first", Duplicates::First), ("last", Duplicates::Last), ("mean", Duplicates::Mean)];
    Ok(ReadOptions {
        frequency: choice("frequency", options.frequency.filter(|_| !all_frequencies), &frequencies)?,
        all_frequencies,
        date_column: options.date_column,
        columns: options.columns,
        keys: options.keys,
        zero: options.zero.iter().map(ToString::to_string).collect(),
        start: options.start,
        year_start: options.year_start,
        local_midnights: options.local_midnights,
        year_named_by_end: choice("year_named", options.year_named, &[("start", false), ("end", true)])?,
        duplicates: choice("duplicates", options.duplicates, &duplicates)?.unwrap_or_default(),
        ..file_options(options.file)?
    })
}

fn choice<T: Copy>(name: &str, given: Option<String>, choices: &[(&str, T)]) -> Result<Option<T>> {
    let chosen = |given: String| match choices.iter().find(|choice| choice.0.eq_ignore_ascii_case(&given)) {
        Some(choice) => Ok(choice.1),
        None => Err(Error::unknown(&format!("`{name}` called"), &given, choices.iter().map(|choice| choice.0))),
    };
    given.map(chosen).transpose()
}

fn outside(api: &mut Api) {
    api.function("read_forecasts(source, outcomes, options)")
        .about(
            "A Backtest of forecasts made elsewhere, scored against a Series. The source is a file, an array of \
             maps or a map of arrays, with the columns `model`, `origin` (the last period observed), `date` and one \
             of: `mean, sd`; `location, scale, df`; `mode, sd_below, sd_above`; `mode, uncertainty, skew`; \
             `level, value`; `lower, upper, probability`; `draw`; or, in a script, `density`.",
        )
        .example(concat!(
            r#"read_forecasts([#{ model: "staff", origin: "2009Q4", date: "2010Q1", mean: 1.2, sd: 0.8 }], "#,
            r#"data.inflation)"#
        ))
        .body(|host: Host, source: Dynamic, outcomes: Series, options: ForecastFileOptions| {
            let ForecastFileOptions { release, variable, file } = options;
            let options = OutsideOptions { release, variable, file: file_options(file)? };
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
             and beyond the outermost it has exponential tails. Quantiles with one value are a point mass.",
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
                (_, Some(text)) => RawCell::Text(text),
                (None, _) => RawCell::Empty,
                (Some(value), _) => match number(value) {
                    Some(number) => RawCell::Number(number),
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
