//! `fancast forecast`: writes a script for the user's file and choices, runs it, and keeps it beside its results.

use std::path::{Path, PathBuf};

use clap::{Args, ValueEnum};

use super::Failure;
use crate::error::ensure;
use crate::script::{Script, Session};
use crate::{Error, Result};

/// The script's body; the lines before it set its variables.
const BODY: &str = include_str!("forecast.rhai");

#[derive(Args)]
pub(super) struct Request {
    /// A CSV file or workbook of time series [default: bundled US data, forecasting inflation]
    file: Option<String>,

    /// The column to forecast; needed if the file has several
    #[arg(long, value_name = "NAME")]
    target: Option<String>,

    /// Columns that may help, separated by commas, or `none` [default: up to three, chosen from the file]
    #[arg(long, value_name = "NAMES")]
    predictors: Vec<String>,

    /// How many periods ahead [default: 8 quarters, 12 months or 3 years]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=120))]
    horizon: Option<u16>,

    /// What to forecast about the column [default: level; with no file and no target, growth]
    #[arg(long, value_enum)]
    transform: Option<Transform>,

    /// An option of `read_data`, such as sheet=2, frequency=quarterly or date_format=%d/%m/%Y
    #[arg(long, value_name = "NAME=VALUE", value_parser = super::arguments::name_and_value, requires = "file")]
    read: Vec<(String, String)>,
}

#[derive(Clone, Copy, ValueEnum)]
enum Transform {
    /// The values as they are
    #[value(alias = "none")]
    Level,
    /// Annualised growth on the period before, in per cent
    Growth,
    /// Growth on a year before, in per cent
    Yoy,
    /// The change on the period before
    Diff,
    /// 100 times the natural logarithm
    Log,
}

/// Text as a script literal.
fn quoted(text: &str) -> String {
    let escaped = text.chars().map(|c| match c {
        '"' | '\\' => format!("\\{c}"),
        _ if c.is_control() => format!("\\u{:04x}", u32::from(c)),
        _ => c.to_string(),
    });
    format!("\"{}\"", escaped.collect::<String>())
}

impl Request {
    /// The start of the results' file names.
    fn stem(&self) -> String {
        let file = self.file.as_ref().and_then(|file| Path::new(file).file_stem()?.to_str());
        let name = self.target.as_deref().or(file).unwrap_or("inflation");
        let words: Vec<&str> =
            name.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty()).chain(["forecast"]).collect();
        words.join("_").chars().take(60).collect()
    }

    fn script(&self, file: Option<&Path>, seed: u64) -> String {
        let option = |(name, value): &(String, String)| {
            format!("{}: {}", quoted(name), if value.parse::<i32>().is_ok() { value.clone() } else { quoted(value) })
        };
        let options: Vec<String> = self.read.iter().map(option).collect();
        let source = match file.map(|file| quoted(&file.to_string_lossy())) {
            None => "dataset(\"us_quarterly\")".to_owned(),
            Some(path) if options.is_empty() => format!("read_data({path})"),
            Some(path) => format!("read_data({path}, #{{ {} }})", options.join(", ")),
        };
        let is_demonstration = file.is_none() && self.target.is_none();
        let target = self.target.as_deref().or(is_demonstration.then_some("deflator"));
        let transform = self.transform.unwrap_or(if is_demonstration { Transform::Growth } else { Transform::Level });
        let predictors: Vec<String> =
            self.predictors.iter().filter(|names| *names != "none").map(|names| quoted(names)).collect();
        let unless = |chosen: Option<String>| chosen.unwrap_or_else(|| "()".to_owned());
        let settings = [
            ("raw", source),
            ("column", unless(target.map(quoted))),
            ("transform", quoted(transform.to_possible_value().as_ref().map_or("level", |value| value.get_name()))),
            ("predictors", unless((!self.predictors.is_empty()).then(|| format!("[{}]", predictors.join(", "))))),
            ("horizon", unless(self.horizon.map(|horizon| horizon.to_string()))),
            ("stem", quoted(&self.stem())),
        ];
        let lines: String = settings.iter().map(|(name, value)| format!("let {name} = {value};\n")).collect();
        format!(
            "// Written by `fancast forecast`. Edit it, and run it with `fancast run`. A setting of () is chosen from the data.\nset_seed({seed});\n{lines}\n{BODY}"
        )
    }

    /// The data file by a path that holds from any folder, once it is sure that no result will replace it.
    fn input(&self, session: &Session) -> Result<Option<PathBuf>> {
        let Some(file) = &self.file else { return Ok(None) };
        let path = session.host.input_path(file)?;
        let quantiles = session.host.setup().out.join(format!("{}.csv", self.stem()));
        ensure!(
            quantiles.canonicalize().ok() != path.canonicalize().ok(),
            "the forecast would be saved over {file}; choose another folder with --out"
        );
        std::path::absolute(&path).map(Some).map_err(|cause| Error::new(format!("cannot find {file}: {cause}")))
    }

    pub(super) fn run(&self, session: &mut Session) -> std::result::Result<(), Failure> {
        let name = format!("{}.rhai", self.stem());
        let text = self.script(self.input(session)?.as_deref(), session.host.seed());
        // The user has not seen this script, so an error is shown without its lines.
        let _ = session.run(&Script::new(&name, &text)).map_err(|error| match error.to_string() {
            message if message.contains("#{") => {
                Error::new(format!("{message}\nOn this command line, give such an option as --read name=value"))
            }
            _ => error,
        })?;
        let saved = session.host.save(&name, text.as_bytes())?;
        session.host.print(&format!("Script:    {saved}"));
        Ok(())
    }
}
