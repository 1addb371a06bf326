//! The options that every chart takes, and the named things that some draw.

use rhai::{Array, Dynamic, Map};

use crate::Result;
use crate::chart::ChartOptions;
use crate::data::Period;
use crate::error::{bail, ensure};
use crate::script::Host;
use crate::script::convert::{Argument, Numbers, named, pairs};
use crate::script::options::options;

options! {
    /// What every kind of chart takes.
    pub(super) struct Style of "chart" {
        /// its words
        title: Option<String>,
        subtitle: Option<String>,
        x_label: Option<String>,
        y_label: Option<String>,
        note: Option<String>,
        /// pixels; `size` is [width, height]
        width: Option<f64>,
        height: Option<f64>,
        size: Option<Numbers>,
        /// the dates shown
        from: Option<Period>,
        to: Option<Period>,
        /// [low, high]
        x_range: Option<Numbers>,
        y_range: Option<Numbers>,
        /// a dashed line at that value, and its name
        target: Option<f64>,
        target_label: Option<String>,
        /// false keeps extreme values such as 2020's on the scale, instead of marking them at its edge
        clip: Option<bool>,
        /// false hides it
        legend: Option<bool>,
        /// such as ["#12273F"], in place of the palette
        colors: Vec<String> = Vec::new(),
    }

    pub(super) struct PanelOptions {
        /// panels in a row
        columns: Option<usize>,
    } + style: Style
}

impl Style {
    pub(super) fn chosen(self) -> Result<ChartOptions> {
        let two = |name: &str, numbers: Option<Numbers>, form: &str| match numbers.as_deref() {
            None => Ok(None),
            Some(&[first, second]) => Ok(Some((first, second))),
            Some(_) => bail!("the option `{name}` must be two numbers, {form}"),
        };
        let (width, height) = two("size", self.size, "[width, height]")?.unzip();
        let mut chosen = ChartOptions {
            title: self.title,
            subtitle: self.subtitle,
            x_label: self.x_label,
            y_label: self.y_label,
            note: self.note,
            width: self.width.or(width),
            height: self.height.or(height),
            from: self.from,
            to: self.to,
            x_range: two("x_range", self.x_range, "[low, high]")?,
            y_range: two("y_range", self.y_range, "[low, high]")?,
            target: self.target,
            target_label: self.target_label,
            clip: self.clip,
            legend: self.legend,
            colors: Vec::new(),
        };
        chosen.set_colors(&self.colors)?;
        Ok(chosen)
    }
}

/// An argument that may be left out even when options follow it.
pub(super) fn before_options<T: Argument, Options: Argument>(
    name: &str,
    value: Option<Dynamic>,
    options: Option<Options>,
    host: &Host,
) -> Result<(Option<T>, Options)> {
    let value = value.unwrap_or_default();
    if value.is_map() {
        ensure!(options.is_none(), "put all the options in one map");
        return Ok((None, Options::convert(value, host)?));
    }
    let options = options.map_or_else(|| Options::convert(Dynamic::UNIT, host), Ok)?;
    Ok((named(format_args!("`{name}`"), value, host)?, options))
}

/// The things in a map, in an array of `[name, value]` pairs or in a plain array. Anything else, an array of numbers
/// included, is one thing without a name.
pub(super) fn entries(value: Dynamic, host: &Host) -> Result<Vec<(String, Dynamic)>> {
    let is_list =
        value.read_lock::<Array>().is_some_and(|items| items.iter().all(|item| !item.is_int() && !item.is_float()));
    let entries = if value.is_map() {
        pairs(Map::convert(value, host)?, host)?
    } else if is_list {
        let entry = |item: Dynamic| {
            let pair = item.read_lock::<Array>().and_then(|pair| match &pair[..] {
                [name, value] if name.is_string() => Some((name.to_string(), value.flatten_clone())),
                _ => None,
            });
            pair.unwrap_or((String::new(), item))
        };
        Vec::<Dynamic>::convert(value, host)?.into_iter().map(entry).collect()
    } else {
        vec![(String::new(), value)]
    };
    ensure!(!entries.is_empty(), "there is nothing to draw");
    Ok(entries)
}

/// Converts each thing. Of several, those without a name are numbered from 1.
pub(super) fn converted<T: Argument>(entries: Vec<(String, Dynamic)>, host: &Host) -> Result<Vec<(String, T)>> {
    let several = entries.len() > 1;
    let convert = |(position, (name, value)): (usize, (String, Dynamic))| {
        let name = if name.is_empty() && several { (position + 1).to_string() } else { name };
        let called = if name.is_empty() { "the thing to draw".to_owned() } else { format!("`{name}`") };
        Ok((name, named(called, value, host)?))
    };
    entries.into_iter().enumerate().map(convert).collect()
}
