//! `fancast forecast`: writes a script for the user's file and choices, runs it, and keeps it beside its results.

use std::path::{Path, PathBuf};

use clap::{Args, ValueEnum};

use super::Failure;
use crate::error::ensure;
use crate::script::{Script, Session};
use crate::{Error, Result};

/// The script's body; the lines before it set its variables.
const BODY: [&str; 4] = [
    include_str!("main.rhai"),
    include_str!("choices.rhai"),
    include_str!("verdicts.rhai"),
    include_str!("report.rhai"),
];

#[derive(Args)]
pub(super) struct Request {
    /// A CSV file or workbook of time series [default: bundled US data, forecasting inflation]
    file: Option<String>,

    /// Further files of indicators, such as monthly data for a quarterly target
    indicators: Vec<String>,

    /// The columns to forecast, by name or code and separated by commas; needed if the file has several
    #[arg(long, value_name = "NAMES")]
    target: Vec<String>,

    /// Forecast every column of the file
    #[arg(long, conflicts_with = "target")]
    all: bool,

    /// Columns to try as predictors, separated by commas, or `none` [default: chosen from the files]
    #[arg(long, value_name = "NAMES")]
    predictors: Vec<String>,

    /// How many periods ahead [default: 8 quarters, 12 months or 3 years]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=120))]
    horizon: Option<u16>,

    /// What to forecast about the column [default: level; with no file and no target, growth]
    #[arg(long, value_enum)]
    transform: Option<Transform>,

    /// The lowest value that the forecast may take [default: zero, for a level that has never been negative]
    #[arg(long, value_name = "X", allow_negative_numbers = true, value_parser = finite)]
    floor: Option<f64>,

    /// The highest value that the forecast may take
    #[arg(long, value_name = "X", allow_negative_numbers = true, value_parser = finite)]
    ceiling: Option<f64>,

    /// An option of `read_data` for the first file, such as sheet=2, frequency=quarterly or date_format=%d/%m/%Y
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

fn finite(text: &str) -> std::result::Result<f64, &'static str> {
    text.parse().ok().filter(|number: &f64| number.is_finite()).ok_or("it must be a number, such as 0 or -0.5")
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
        let only = self.target.first().filter(|_| self.target.len() == 1).map(String::as_str);
        let name = only.or(file).unwrap_or(if self.is_demonstration() { "inflation" } else { "us" });
        let words: Vec<&str> =
            name.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty()).chain(["forecast"]).collect();
        words.join("_").chars().take(60).collect()
    }

    fn is_demonstration(&self) -> bool {
        self.file.is_none() && self.target.is_empty() && !self.all
    }

    /// `files` are the data file, if there is one, and then the indicators'.
    fn script(&self, files: &[PathBuf], seed: u64) -> String {
        let option = |(name, value): &(String, String)| {
            format!("{}: {}", quoted(name), if value.parse::<i32>().is_ok() { value.clone() } else { quoted(value) })
        };
        let options: Vec<String> = self.read.iter().map(option).collect();
        let mut paths = files.iter().map(|file| quoted(&file.to_string_lossy()));
        let source = match paths.next() {
            None => "dataset(\"us_quarterly\")".to_owned(),
            Some(path) if options.is_empty() => format!("read_data({path})"),
            Some(path) => format!("read_data({path}, #{{ {} }})", options.join(", ")),
        };
        let array = |items: Vec<String>| format!("[{}]", items.join(", "));
        let targets = match &self.target[..] {
            _ if self.all => Some(quoted("all")),
            [] => self.is_demonstration().then(|| array(vec![quoted("deflator")])),
            names => Some(array(names.iter().map(|name| quoted(name)).collect())),
        };
        let usual = if self.is_demonstration() { Transform::Growth } else { Transform::Level };
        let transform = self.transform.unwrap_or(usual);
        let predictors = self.predictors.iter().filter(|names| *names != "none").map(|names| quoted(names)).collect();
        let unless = |chosen: Option<String>| chosen.unwrap_or_else(|| "()".to_owned());
        let settings = [
            ("raw", source),
            ("indicators", array(paths.map(|path| format!("read_data({path})")).collect())),
            ("targets", unless(targets)),
            ("transform", quoted(transform.to_possible_value().as_ref().map_or("level", |value| value.get_name()))),
            ("predictors", unless((!self.predictors.is_empty()).then(|| array(predictors)))),
            ("horizon", unless(self.horizon.map(|horizon| horizon.to_string()))),
            ("floor", unless(self.floor.map(|floor| format!("{floor:?}")))),
            ("ceiling", unless(self.ceiling.map(|ceiling| format!("{ceiling:?}")))),
            ("stem", quoted(&self.stem())),
        ];
        let lines: String = settings.iter().map(|(name, value)| format!("let {name} = {value};\n")).collect();
        format!(
            "// Written by `fancast forecast`. Edit it, and run it with `fancast run`. A setting of () is chosen from \
             the data.\nset_seed({seed});\n{lines}\n{}",
            BODY.join("\n")
        )
    }

    /// A data file by a path that holds from any folder, once it is sure that no result will replace it.
    fn input(&self, file: &str, session: &Session) -> Result<PathBuf> {
        let path = session.host.input_path(file)?;
        for ending in ["csv", "xlsx"] {
            let result = session.host.setup().out.join(format!("{}.{ending}", self.stem()));
            ensure!(
                result.canonicalize().ok() != path.canonicalize().ok(),
                "the forecast would be saved over {file}; choose another folder with --out"
            );
        }
        std::path::absolute(&path).map_err(|cause| Error::new(format!("cannot find {file}: {cause}")))
    }

    pub(super) fn run(&self, session: &mut Session) -> std::result::Result<(), Failure> {
        if let Some((floor, ceiling)) = self.floor.zip(self.ceiling).filter(|(floor, ceiling)| floor >= ceiling) {
            return Err(Failure::usage(Error::new(format!("--floor {floor} must be below --ceiling {ceiling}"))));
        }
        let name = format!("{}.rhai", self.stem());
        let files = self.file.iter().chain(&self.indicators).map(|file| self.input(file, session));
        let text = self.script(&files.collect::<Result<Vec<_>>>()?, session.host.seed());
        let outcome = session.run(&Script::new(&name, &text));
        // The script is kept once there are results, even if one of their files could not be written.
        if session.scope.contains("unsaved") {
            let saved = session.host.save(&name, text.as_bytes());
            if saved.is_ok() || outcome.is_ok() {
                session.host.print(&format!("Script:    {}", saved?));
            }
        }
        // The user has not seen this script, so an error is shown without its lines.
        let _ = outcome.map_err(|error| match error.to_string() {
            message if message.contains("#{") => {
                Error::new(format!("{message}\nOn this command line, give such an option as --read name=value"))
            }
            _ => error,
        })?;
        Ok(())
    }
}
