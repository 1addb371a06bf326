//! The tables of a file, one to a sheet, cut to one frequency.

use std::collections::BTreeMap;

use super::axis::{self, Axis};
use super::calendar::alike;
use super::grid::{Grid, RawCell, View};
use super::number::{self, Token};
use super::raw_series::{Point, RawSeries};
use super::words::Heading;
use super::{ReadOptions, stamp, undated};
use crate::data::Frequency;
use crate::error::{bail, list};
use crate::{Error, Result, runtime};

/// The series of one sheet or text file.
pub(super) struct Sheet<'a> {
    pub(super) view: View<'a>,
    pub(super) tracks: Vec<RawSeries>,
}

impl Sheet<'_> {
    pub(super) fn name(&self) -> &str {
        self.view.grid.sheet.as_deref().unwrap_or_default()
    }
}

/// Runs `work`, and puts the name of the sheet, if there is one, before its errors and warnings.
pub(super) fn within<T>(grid: &Grid, work: impl FnOnce() -> Result<T>) -> Result<T> {
    match &grid.sheet {
        Some(name) => super::in_context(format!("sheet `{name}`"), work),
        None => work(),
    }
}

/// Reads each sheet that has dates. A fault in the largest table is an error, and in another a warning.
pub(super) fn read<'a>(
    grids: &'a [Grid],
    across: &[bool],
    options: &ReadOptions,
    tracks: impl Fn(&Axis) -> Result<Vec<RawSeries>>,
) -> Result<Vec<Sheet<'a>>> {
    let mut axes = Vec::new();
    for grid in grids.iter().filter(|grid| grid.rows.len() > 1) {
        axes.extend(match options.start {
            Some(start) => undated::axis(grid, start, options)?,
            None => axis::locate(grid, across, options)?,
        });
    }
    if axes.iter().any(|axis| axis.stamps.iter().any(|stamp| *stamp != axis.stamps[0])) {
        axes.retain(|axis| axis.stamps.iter().any(|stamp| *stamp != axis.stamps[0]));
    }
    let size = |axis: &Axis| axis.steps.len() * axis.view.lanes();
    let Some(largest) = axes.iter().map(size).max() else { return Err(no_dates(grids, options)) };
    let is_front_matter =
        |axis: &Axis| Heading::of(RawCell::Text(axis.view.grid.sheet.as_deref().unwrap_or_default())).is_front_matter();
    axes.retain(|axis| 2 * size(axis) > largest || !is_front_matter(axis));
    let (mut sheets, mut faults) = (Vec::new(), Vec::new());
    for axis in &axes {
        match within(axis.view.grid, || tracks(axis).inspect(|tracks| warn_of_financial_years(axis, tracks))) {
            Ok(tracks) if tracks.iter().all(|track| track.points.is_empty()) => {}
            Ok(tracks) => sheets.push(Sheet { view: axis.view, tracks }),
            Err(error) if error.is_interrupted() || size(axis) == largest => return Err(error),
            Err(error) => faults.push(error),
        }
    }
    if sheets.is_empty() {
        return Err(faults.into_iter().next().unwrap_or_else(|| no_numbers(&axes[0])));
    }
    faults.into_iter().for_each(|error| runtime::warn(format!("a sheet is left out: {error}")));
    Ok(sheets)
}

fn warn_of_financial_years(axis: &Axis, tracks: &[RawSeries]) {
    let is_annual = |track: &RawSeries| track.points.iter().any(|point| point.date.frequency() == Frequency::Annual);
    if let Some(years) = axis.financial_years().filter(|_| tracks.iter().any(is_annual)) {
        runtime::warn(format!(
            "the dates are taken for financial years, each dated by the year it starts in: `{}` is {}",
            axis.written(axis.steps[0]),
            years[0]
        ));
    }
}

fn no_dates(grids: &[Grid], options: &ReadOptions) -> Error {
    let Some(grid) = grids.iter().max_by_key(|grid| grid.rows.len()).filter(|grid| !grid.rows.is_empty()) else {
        return Error::new("it is empty");
    };
    if let Some(name) = &options.date_column {
        return Error::new(format!("no column headed `{name}` holds dates; check `date_column` and `date_format`"));
    }
    if grid.rows.len() == 1 {
        return Error::new("it has one line and no rows of data below it");
    }
    let row = grid.rows.len() / 2;
    let sheet = grid.sheet.as_ref().map(|name| format!(" of sheet `{name}`")).unwrap_or_default();
    let advice = match stamp::parse(grid.get(row, 0)) {
        Some(_) => "if those are dates, head their column `date` or give the option `date_column`",
        None if matches!(number::token(grid.get(row, 0), &[]), Token::Number { .. }) => {
            "give the date of the first row with #{ start: \"1985Q1\" }, or the option `date_format`"
        }
        None => "write dates as 1985Q1, 1985-03 or 1985-03-14, or give the option `date_format`",
    };
    Error::new(format!(
        "no column or row holds dates ({}{sheet} begins with {}); {advice}",
        grid.line(row),
        grid.get(row, 0).quoted()
    ))
}

fn no_numbers(axis: &Axis) -> Error {
    let step = axis.steps[0];
    let found = axis.other_lanes().filter(|&lane| !axis.view.get(step, lane).is_empty()).last();
    Error::new(match found {
        Some(lane) => format!(
            "it has dates but no numbers: {} holds {}",
            axis.view.place(step, lane),
            axis.view.get(step, lane).quoted()
        ),
        None => "it has dates but no numbers; if its cells are parted in an unusual way, give the option `separator`"
            .to_owned(),
    })
}

/// The sheets as they are at each frequency, the finest first.
pub(super) fn by_frequency<'a>(sheets: &[Sheet<'a>]) -> Vec<Vec<Sheet<'a>>> {
    let points = sheets.iter().flat_map(|sheet| &sheet.tracks).flat_map(|track| &track.points);
    let frequencies: std::collections::BTreeSet<Frequency> = points.map(|point| point.date.frequency()).collect();
    let at = |frequency: Frequency| {
        let mut copies = sheets.iter().map(|sheet| Sheet { view: sheet.view, tracks: sheet.tracks.clone() }).collect();
        keep(&mut copies, frequency);
        copies
    };
    frequencies.into_iter().rev().map(at).collect()
}

/// Keeps the values at the frequency asked for, else at the finest, and drops the tracks that are then empty.
pub(super) fn keep_one_frequency(sheets: &mut Vec<Sheet>, options: &ReadOptions) -> Result<()> {
    let mut found: BTreeMap<Frequency, (usize, View, Point)> = BTreeMap::new();
    for sheet in sheets.iter() {
        for run in
            sheet.tracks.iter().flat_map(|track| track.points.chunk_by(|a, b| a.date.frequency() == b.date.frequency()))
        {
            found.entry(run[0].date.frequency()).or_insert((0, sheet.view, run[0])).0 += run.len();
        }
    }
    let Some((&finest, &(count, view, point))) = found.last_key_value() else { return Ok(()) };
    let all = || list(&found.keys().map(Frequency::to_string).collect::<Vec<_>>()).replace('`', "");
    let kept = match options.frequency {
        Some(wanted) => match found.keys().find(|&&frequency| alike(frequency, wanted)) {
            Some(&frequency) => frequency,
            None if wanted == Frequency::BusinessDaily && finest == Frequency::Daily => finest,
            None if wanted.is_calendar() && wanted < finest => {
                found.range(wanted..).next().map_or(finest, |next| *next.0)
            }
            None => bail!(
                "its values are {} and cannot be made {}",
                all(),
                wanted.to_string().split(' ').next().unwrap_or_default()
            ),
        },
        None if found.len() == 1 => finest,
        None => {
            let lone = sheets.iter().flat_map(|sheet| &sheet.tracks).flat_map(|track| &track.points);
            let is_lone = lone.filter(|other| other.date.frequency() == finest).all(|other| other.date == point.date);
            if is_lone && found.values().any(|other| other.0 > 2 * count) {
                bail!(
                    "{}: the date {} is the only one that is {finest}; correct it, or choose with the option `frequency`",
                    view.place(point.step as usize, point.lane as usize),
                    point.date
                );
            }
            runtime::warn(format!(
                "it has several frequencies ({}); the {finest} values are read, and the option `frequency` gives others, or \"all\"",
                all()
            ));
            finest
        }
    };
    keep(sheets, kept);
    Ok(())
}

fn keep(sheets: &mut Vec<Sheet>, kept: Frequency) {
    for sheet in sheets.iter_mut() {
        sheet.tracks.iter_mut().for_each(|track| track.points.retain(|point| point.date.frequency() == kept));
        sheet.tracks.retain(|track| !track.points.is_empty());
    }
    sheets.retain(|sheet| !sheet.tracks.is_empty());
}
