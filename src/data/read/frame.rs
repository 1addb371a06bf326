//! From a file's tables to a Frame.

use std::collections::{HashMap, HashSet};

use super::axis::Axis;
use super::business_days::{are_business_days, warn_of_weekends};
use super::calendar::{alike, spacing};
use super::down::Columns;
use super::grid::Grid;
use super::naming::{aliases, distinct_names, share_no_aliases, warn_of_respellings};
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
    // Sheets are joined as long as series of one name agree wherever both have a value.
    let (mut columns, mut taken, mut passed_over) = (Vec::<Column>::new(), HashMap::<String, usize>::new(), Vec::new());
    let mut extended = Vec::new();
    for sheet in &mut sheets {
        let names = distinct_names(sheet);
        let conflicts = |(track, name): (&RawSeries, &String)| {
            let Some(known) = taken.get(name).map(|&at| &columns[at].series) else { return false };
            let pairs = track.points.iter().filter_map(|point| Some((known.get(point.date)?, point.value)));
            track.points.iter().any(|point| point.date.frequency() != known.frequency())
                || !agree(&Vec::from_iter(pairs))
        };
        if sheet.tracks.iter().zip(&names).any(conflicts) {
            passed_over.push(sheet.name().to_owned());
            continue;
        }
        if sheet.tracks.iter().any(|track| track.keys.len() > 1) {
            warn_of_respellings(&names);
        }
        for (track, name) in sheet.tracks.iter_mut().zip(names) {
            let series = sheets::within(sheet.view.grid, || track.series(&name, sheet.view, options))?;
            if let Some(&at) = taken.get(&name) {
                let whole = continued(&columns[at].series, &series)?;
                if whole.span() != columns[at].series.span() && !extended.contains(&name) {
                    extended.push(name.clone());
                }
                if series.observations().any(|(date, value)| whole.get(date) != Some(value)) {
                    runtime::warn(format!("`{name}` differs between sheets only by rounding; the first is read"));
                }
                columns[at].series = whole;
                continue;
            }
            taken.insert(name.clone(), columns.len());
            let (aliases, units) = (aliases(track, &name), track.units.clone());
            columns.push(Column { aliases, code: track.code, units, ..Column::new(name, series) });
            track.points = Vec::new();
        }
    }
    if !passed_over.is_empty() {
        runtime::warn(format!(
            "sheet `{}` is read, but not {}, with other values under the same names; choose with the option `sheet`",
            sheets[0].name(),
            list(&passed_over)
        ));
    }
    if !extended.is_empty() {
        let names = list(&extended);
        runtime::warn(format!("continued from one sheet to another: {names}; the option `sheet` reads one alone"));
    }
    share_no_aliases(&mut columns);
    let business = are_business_days(columns.iter().map(|column| &column.series)).then_some(Frequency::BusinessDaily);
    if options.frequency.or(business).is_none() {
        warn_of_weekends(&columns);
    }
    if let Some(wanted) = options.frequency.or(business) {
        for column in &mut columns {
            column.series = converted(&column.series, wanted)?;
        }
    }
    Ok(columns)
}

/// Whether the values of each pair are the same or, in three or more, one is always the other rounded. Small whole
/// numbers would agree so by chance.
fn agree(pairs: &[(f64, f64)]) -> bool {
    let is_rounded = |side: fn(&(f64, f64)) -> f64| {
        let decimals = |value: f64| value.to_string().split_once('.').map_or(0, |(_, decimals)| decimals.len());
        let unit = 0.1f64.powi(pairs.iter().map(side).map(decimals).max().unwrap_or(0) as i32);
        let is_fine = unit < 1.0 || pairs.iter().any(|pair| side(pair).abs() >= 100.0);
        is_fine && pairs.iter().all(|(a, b)| (a - b).abs() <= 0.500_001 * unit)
    };
    pairs.iter().all(|(a, b)| a == b) || (pairs.len() > 2 && (is_rounded(|pair| pair.0) || is_rounded(|pair| pair.1)))
}

/// One series from its parts on two sheets.
fn continued(first: &Series, second: &Series) -> Result<Series> {
    let spans = [first, second].into_iter().filter_map(Series::span);
    let Some((start, end)) = spans.reduce(|a, b| (a.0.min(b.0), a.1.max(b.1))) else { return Ok(first.clone()) };
    raw_series::check_periods([(start, end)].into_iter())?;
    Series::new(start, start.through(end).map(|date| first.get(date).unwrap_or_else(|| second.at(date))).collect())
}

fn tracks(axis: &Axis, options: &ReadOptions) -> Result<Vec<RawSeries>> {
    let down = |axis| Columns::new(axis, options)?.tracks(&[], options);
    let tables = axis.side_by_side(options)?;
    let tracks = match &tables[..] {
        [] if axis.view.across => across::tracks(axis, options)?,
        [] => down(axis)?,
        tables => tables.iter().map(down).collect::<Result<Vec<_>>>()?.concat(),
    };
    raw_series::folded(tracks, axis.years(), options)
}

/// Means at a coarser frequency. A series that already has that spacing, such as a quarterly one among months, is
/// only dated anew.
fn converted(series: &Series, wanted: Frequency) -> Result<Series> {
    if alike(series.frequency(), wanted) {
        return Ok(series.clone());
    }
    if wanted >= Frequency::BusinessDaily {
        return series.at_frequency(wanted);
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
