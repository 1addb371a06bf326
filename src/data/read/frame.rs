//! From a file's tables to a Frame.

use std::collections::HashSet;

use super::axis::Axis;
use super::calendar::{alike, spacing};
use super::down::Columns;
use super::grid::Grid;
use super::keys::{self, Codes};
use super::raw_series::{self, RawSeries};
use super::sheets::{self, Sheet};
use super::{ReadOptions, across};
use crate::data::{Column, Frame, Frequency, Period, Series};
use crate::error::{ensure, list};
use crate::{Result, runtime};

pub(super) fn read(grids: &[Grid], options: &ReadOptions) -> Result<Frame> {
    ensure!(
        options.series.is_none(),
        "the option `series` is for `read_vintages`; choose series with `.select(names)`"
    );
    let mut sheets = sheets::read(grids, &[false, true], options, |axis| tracks(axis, options))?;
    let is_empty_column = |track: &&RawSeries| track.points.is_empty() && track.keys.len() == 1;
    let empty: Vec<&String> =
        sheets.iter().flat_map(|sheet| &sheet.tracks).filter(is_empty_column).map(|track| &track.title).collect();
    if !empty.is_empty() {
        runtime::warn(format!("left out for having no value: {}", list(&empty)));
    }
    let spans = |sheets: &[Sheet]| -> Vec<(Period, Period)> {
        sheets.iter().flat_map(|sheet| &sheet.tracks).filter_map(RawSeries::span).collect()
    };
    if !options.all_frequencies {
        sheets::keep_one_frequency(&mut sheets, options)?;
        raw_series::check_periods(spans(&sheets).into_iter())?;
        return Frame::from_columns(columns(sheets, options)?);
    }
    let parts = sheets::by_frequency(&sheets);
    raw_series::check_periods(parts.iter().flat_map(|sheets| spans(sheets)))?;
    let (mut all, mut taken) = (Vec::new(), HashSet::new());
    for sheets in parts {
        for mut column in columns(sheets, options)? {
            let dates: Vec<Period> = column.series.observations().map(|(date, _)| date).collect();
            if let Some(own) = spacing(&dates).filter(|&own| own < column.series.frequency() && dates.len() > 2) {
                column.series = converted(&column.series, own)?;
            }
            if !taken.insert(column.name.clone()) {
                column.name = format!("{} ({})", column.name, column.series.frequency());
                column.aliases.clear();
            }
            all.push(column);
        }
    }
    Frame::from_columns(all)
}

/// The series of sheets that have one frequency.
fn columns(mut sheets: Vec<Sheet>, options: &ReadOptions) -> Result<Vec<Column>> {
    // Sheets are joined as long as their series have different names.
    let (mut columns, mut taken, mut passed_over) = (Vec::new(), HashSet::new(), Vec::new());
    for sheet in &mut sheets {
        let names = distinct_names(sheet);
        if names.iter().any(|name| taken.contains(name)) {
            passed_over.push(sheet.name().to_owned());
            continue;
        }
        taken.extend(names.iter().cloned());
        if sheet.tracks.iter().any(|track| track.keys.len() > 1) {
            warn_of_respellings(&names);
        }
        for (track, name) in sheet.tracks.iter_mut().zip(names) {
            let series = sheets::within(sheet.view.grid, || track.series(&name, sheet.view, options))?;
            let series = options.frequency.map_or(Ok(series.clone()), |wanted| converted(&series, wanted))?;
            let (aliases, units) = (aliases(track, &name), track.units.clone());
            columns.push(Column { aliases, code: track.code, units, ..Column::new(name, series) });
            track.points = Vec::new();
        }
    }
    if !passed_over.is_empty() {
        runtime::warn(format!(
            "sheet `{}` is read, but not {}, with series of the same names; choose with the option `sheet`",
            sheets[0].name(),
            list(&passed_over)
        ));
    }
    Ok(columns)
}

fn tracks(axis: &Axis, options: &ReadOptions) -> Result<Vec<RawSeries>> {
    let down = |axis| Columns::new(axis, options)?.tracks(&[], options);
    let tables = axis.side_by_side(options)?;
    let tracks = match &tables[..] {
        [] if axis.view.across => across::tracks(axis, options)?,
        [] => down(axis)?,
        tables => tables.iter().map(down).collect::<Result<Vec<_>>>()?.concat(),
    };
    Ok(raw_series::folded(tracks))
}

/// The tracks' names. Those that nothing tells apart are numbered, so that asking for the bare name is an error.
fn distinct_names(sheet: &mut Sheet) -> Vec<String> {
    let mut names = keys::names(&sheet.tracks);
    let codes = Codes::of(names.iter());
    let mut totals = vec![0; codes.count];
    codes.ids.iter().for_each(|&id| totals[id as usize] += 1);
    let (mut seen, mut shared) = (vec![0; codes.count], Vec::new());
    for ((name, track), id) in names.iter_mut().zip(&mut sheet.tracks).zip(codes.ids.iter().map(|&id| id as usize)) {
        if totals[id] > 1 {
            seen[id] += 1;
            shared.extend((seen[id] == 1).then(|| name.clone()));
            track.aliases.push(name.clone());
            *name = format!("{name} ({})", seen[id]);
        }
    }
    if let Some(first) = shared.first() {
        runtime::warn(format!(
            "several series are called {}; they are numbered in order, as `{first} (1)`",
            list(&shared)
        ));
    }
    names
}

/// A key that is mistyped in some rows splits its series in two.
fn warn_of_respellings(names: &[String]) {
    let plain = |name: &String| name.trim_end_matches(['.', '*']).to_lowercase().replace(' ', "");
    let codes = Codes::of(names.iter().map(plain));
    let firsts = codes.firsts();
    if let Some((at, &id)) = codes.ids.iter().enumerate().find(|&(at, &id)| firsts[id as usize] != at) {
        runtime::warn(format!(
            "`{}` and `{}` are read as two series, though their names hardly differ",
            names[firsts[id as usize]], names[at]
        ));
    }
}

fn aliases(track: &RawSeries, name: &str) -> Vec<String> {
    let labels = track.keys.iter().chain(&track.aliases);
    let all = labels.flat_map(|label| [label.as_str()].into_iter().chain(keys::names_within(label)));
    let mut seen = HashSet::from([name, ""]);
    all.filter(|alias| seen.insert(alias)).map(str::to_owned).collect()
}

/// Means at a coarser frequency. A series that already has that spacing, such as a quarterly one among months, is
/// only dated anew.
fn converted(series: &Series, wanted: Frequency) -> Result<Series> {
    if alike(series.frequency(), wanted) {
        return Ok(series.clone());
    }
    let dates: Vec<Period> = series.observations().map(|(date, _)| date).collect();
    if spacing(&dates) != Some(wanted) && (dates.len() > 1 || series.frequency() != Frequency::Daily) {
        return series.at_frequency(wanted);
    }
    let first = series.start().last_at(wanted);
    let mut values = Vec::new();
    for (date, value) in series.observations() {
        values.resize((date.last_at(wanted) - first) as usize, f64::NAN);
        values.push(value);
    }
    Series::new(first, values)
}
