//! The options that every chart takes, and the named things that some draw.

use rhai::{Array, Dynamic, Map};

use crate::Result;
use crate::chart::ChartOptions;
use crate::error::{bail, ensure};
use crate::script::Host;
use crate::script::convert::{Argument, Numbers, Options, named, pairs};

const COMMON: [&str; 17] = [
    "title",
    "subtitle",
    "x_label",
    "y_label",
    "note",
    "width",
    "height",
    "size",
    "from",
    "to",
    "x_range",
    "y_range",
    "target",
    "target_label",
    "clip",
    "legend",
    "colors",
];

/// Reads the common options, and refuses any that is neither one of them nor in `own`.
pub(super) fn chart_options(options: &Options, own: &[&str]) -> Result<ChartOptions> {
    options.allow(&[own, &COMMON].concat())?;
    let two = |name: &str, form: &str| match options.get::<Numbers>(name)?.as_deref() {
        None => Ok(None),
        Some(&[first, second]) => Ok(Some((first, second))),
        Some(_) => bail!("the option `{name}` must be two numbers, {form}"),
    };
    let (width, height) = two("size", "[width, height]")?.unzip();
    let mut chosen = ChartOptions {
        title: options.get("title")?,
        subtitle: options.get("subtitle")?,
        x_label: options.get("x_label")?,
        y_label: options.get("y_label")?,
        note: options.get("note")?,
        width: options.get("width")?.or(width),
        height: options.get("height")?.or(height),
        from: options.get("from")?,
        to: options.get("to")?,
        x_range: two("x_range", "[low, high]")?,
        y_range: two("y_range", "[low, high]")?,
        target: options.get("target")?,
        target_label: options.get("target_label")?,
        clip: options.get("clip")?,
        legend: options.get("legend")?,
        colors: Vec::new(),
    };
    chosen.set_colors(&options.get::<Vec<String>>("colors")?.unwrap_or_default())?;
    Ok(chosen)
}

/// An argument that may be left out even when options follow it.
pub(super) fn before_options<T: Argument>(
    name: &str,
    value: Option<Dynamic>,
    options: Options,
    host: &Host,
) -> Result<(Option<T>, Options)> {
    match value {
        Some(map) if map.is_map() => {
            ensure!(options.allow(&[]).is_ok(), "put all the options in one map");
            Ok((None, Options::convert(map, host)?))
        }
        value => Ok((named(format_args!("`{name}`"), value.unwrap_or_default(), host)?, options)),
    }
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
