//! Saving tables, data, forecasts and backtests.

use std::path::Path;

use crate::Result;
use crate::backtest::{Backtest, Summary};
use crate::data::{Format, Frame, Notation, Series, Table};
use crate::error::{bail, ensure};
use crate::model::Forecast;
use crate::script::Host;
use crate::script::api::Api;
use crate::script::options::options;

/// Endings under which a Backtest in fancast's own format would pass for another program's file.
const OTHER_PROGRAMS: &str = "\
    parquet pq feather arrow ipc orc avro h5 hdf hdf5 nc npy npz pkl pickle joblib jld jld2 rds rda rdata fst qs mat \
    dta sav zsav por sas7bdat xpt wf1 wf2 gdt gdtb rat db sqlite sqlite3 duckdb mdb accdb dbf sql \
    xlsm xlsb xls ods numbers doc docx odt rtf ppt pptx odp pdf ps eps svg png jpg jpeg gif tif tiff bmp webp emf \
    html htm xml yaml yml toml jsonl ndjson txt text tab prn psv zip gz tgz bz2 xz zst 7z rar tar \
    rhai mod r rmd qmd py ipynb m jl do prg";

options! {
    pub(super) struct Written {
        /// for .md and .tex; 3 by default
        decimals: Option<usize>,
        /// for .csv and .tsv, such as ";" and ",". A decimal comma makes a .csv's separator a semicolon
        separator: Option<String>,
        decimal: Option<String>,
    }

    struct SavedSeries {
        /// true saves every vintage of a Series, and not just the latest
        vintages: bool = false,
    } + written: Written

    struct SavedForecasts {
        /// the quantiles that stand for each forecast; 13 from 0.01 to 0.99 by default
        levels: Option<Vec<f64>>,
        /// so many draws in place of quantiles
        draws: Option<usize>,
    } + written: Written
}

/// An option that is one character.
pub(super) fn mark(name: &str, text: Option<String>) -> Result<Option<char>> {
    match text.as_deref() {
        Some("tab" | "\\t") => Ok(Some('\t')),
        Some(text) if text.chars().count() != 1 => bail!("the option `{name}` must be one character, not \"{text}\""),
        text => Ok(text.and_then(|text| text.chars().next())),
    }
}

impl Written {
    pub(super) fn notation(&self) -> Result<Notation> {
        let (separator, decimal_mark) =
            (mark("separator", self.separator.clone())?, mark("decimal", self.decimal.clone())?);
        Ok(Notation { decimals: self.decimals, separator, decimal_mark })
    }
}

pub(super) fn register(api: &mut Api) {
    api.function("save(table, path, options)")
        .about(
            "Writes a Table, Frame, Series, Forecast or Backtest under --out, whole or not at all, and returns the \
             path. The ending chooses the format: .csv, .tsv, .xlsx and .json keep every digit; .md and .tex are \
             rounded. A Backtest saved as .fancast is kept exactly, for `load_backtest`; \
             another program's ending is refused.",
        )
        .example(r#"record.forecast(record.names()[0]).save("forecast.csv", #{ levels: [0.05, 0.5, 0.95] })"#)
        .body(|host: Host, table: Table, path: String, options: Written| save(&host, &path, &options, || Ok(table)));
    api.overload("save(frame, path, options)", |host: Host, frame: Frame, path: String, options: Written| {
        save(&host, &path, &options, || frame.dated_table())
    });
    api.overload("save(series, path, options)", |host: Host, series: Series, path: String, options: SavedSeries| {
        let table = || if options.vintages { series.vintage_table() } else { series.dated_table() };
        save(&host, &path, &options.written, table)
    });
    api.overload(
        "save(forecast, path, options)",
        |host: Host, forecast: Forecast, path: String, options: SavedForecasts| {
            save(&host, &path, &options.written, || forecast.tidy(&summary(&options, &host)?))
        },
    );
    api.overload(
        "save(record, path, options)",
        |host: Host, record: Backtest, path: String, options: SavedForecasts| {
            if Format::of(Path::new(&path)).is_ok() {
                return save(&host, &path, &options.written, || record.tidy(&summary(&options, &host)?));
            }
            let ending = Path::new(&path).extension().unwrap_or_default().to_string_lossy().to_lowercase();
            ensure!(
                !OTHER_PROGRAMS.split(' ').any(|known| known == ending),
                "fancast does not write a Backtest as .{ending}; it saves exactly as .fancast, or as a table in .csv, \
                 .tsv, .xlsx, .json, .md or .tex"
            );
            ensure!(
                options.levels.is_none()
                    && options.draws.is_none()
                    && options.written.notation()? == Notation::default(),
                "a Backtest that is saved exactly takes no options"
            );
            host.save_with(&path, |path| record.save(path))
        },
    );
}

pub(super) fn save(
    host: &Host,
    path: &str,
    written: &Written,
    table: impl FnOnce() -> Result<Table>,
) -> Result<String> {
    let notation = written.notation()?;
    notation.check(Format::of(Path::new(path))?)?;
    host.save_with(path, |path| table()?.save_in(path, notation))
}

fn summary(options: &SavedForecasts, host: &Host) -> Result<Summary> {
    match (options.levels.clone(), options.draws) {
        (Some(_), Some(_)) => bail!("give `levels` or `draws`, not both"),
        (Some(levels), None) => Ok(Summary::Quantiles(levels)),
        (None, Some(count)) => {
            Ok(Summary::Draws(count, host.with_stream(|stream| stream.index(u32::MAX as usize)) as u64))
        }
        (None, None) => Ok(Summary::default()),
    }
}
