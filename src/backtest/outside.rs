//! A Backtest of forecasts made elsewhere.

use std::collections::{BTreeMap, HashMap};
use std::path::Path;
use std::sync::Arc;

use super::forms::{Columns, Form, percentiles};
use super::{Backtest, Entry, Forecaster, Outcomes, Release, Track};
use crate::data::{Frame, Period, ReadOptions, Records, Series, in_context};
use crate::density::Density;
use crate::error::{Context, bail, ensure, list};
use crate::{Error, Result, limits, runtime};

/// The settings of [`read_forecasts`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct OutsideOptions {
    /// Which vintage of revised outcomes is scored; the first release by default.
    pub release: Release,
    /// The rows to take where a column `variable` names several; by default, those named as the outcomes are.
    pub variable: Option<String>,
    /// How the file is written.
    pub file: ReadOptions,
}

impl Default for OutsideOptions {
    fn default() -> Self {
        Self { release: Release::Nth(1), variable: None, file: ReadOptions::default() }
    }
}

/// Reads a long table of forecasts, to be scored against `outcomes`.
///
/// Its columns are `model`, `origin`, `date` and one of `mean, sd`; `location, scale, df`; `mode, sd_below, sd_above`;
/// `level, value`; `lower, upper, probability`; `draw`; `5%, 50%, ...`. Any two of `origin`, `date` and `h` will do.
pub fn read_forecasts(path: impl AsRef<Path>, outcomes: &Series, options: &OutsideOptions) -> Result<Backtest> {
    let path = path.as_ref();
    in_context(path.display(), || {
        let records = Records::read(path, &["origin", "h|horizon"], &options.file)?;
        Backtest::of_records(&records, &[], outcomes, options)
    })
}

/// Each forecaster's name, and its records by horizon and origin.
type Grouped = Vec<(String, BTreeMap<(usize, Period), Vec<usize>>)>;

impl Backtest {
    /// `given` has a ready density for any record that needs no other numbers.
    pub(crate) fn of_records(
        records: &Records,
        given: &[Option<Density>],
        outcomes: &Series,
        options: &OutsideOptions,
    ) -> Result<Self> {
        ensure!(records.len() > 0, "there are no forecasts");
        ensure!(outcomes.span().is_some(), "the outcomes have no value");
        let columns = Columns::new(records, given.iter().any(Option::is_some))?;
        let grouped = grouped(records, outcomes, options)?;
        let tracks = |forecasts: &BTreeMap<(usize, Period), Vec<usize>>| {
            let keys: Vec<(usize, Period)> = forecasts.keys().copied().collect();
            keys.chunk_by(|a, b| a.0 == b.0)
                .map(|same| (same[0].0, same[0].1, same[same.len() - 1].1))
                .collect::<Vec<_>>()
        };
        let slots = grouped
            .iter()
            .flat_map(|(_, forecasts)| tracks(forecasts))
            .map(|(_, first, last)| first.through(last).len());
        ensure!(
            slots.sum::<usize>() <= limits::FORECASTS,
            "the origins span more than the {} forecasts that one backtest holds; one may be mistyped",
            limits::FORECASTS
        );

        let (mut forecasters, mut horizons, mut remarks) = (Vec::new(), Vec::new(), Vec::new());
        for (name, forecasts) in &grouped {
            let mut built = Vec::new();
            for (horizon, first, last) in tracks(forecasts) {
                let mut entries = vec![Entry::Absent; first.through(last).len()];
                for (&(_, origin), rows) in forecasts.range((horizon, first)..=(horizon, last)) {
                    runtime::check_interrupt()?;
                    let place =
                        || format!("{}, `{name}` for {} from {origin}", records.line(rows[0]), origin + horizon as i64);
                    let (density, warnings) = runtime::capture_warnings(|| density(records, &columns, given, rows));
                    match density.context(place)? {
                        Some(density) => entries[(origin - first) as usize] = Entry::Made(density.into()),
                        None => remarks.push(format!("{}: it has no numbers, and is left out", place())),
                    }
                    remarks.extend(warnings.iter().map(|warning| format!("{}: {warning}", place())));
                }
                horizons.push(horizon);
                built.push(Track::new(horizon, first, entries));
            }
            forecasters.push(Forecaster::new(name, built));
        }
        remarks.iter().take(3).for_each(runtime::warn);
        if remarks.len() > 3 {
            runtime::warn(format!("{} more such remarks are not shown", remarks.len() - 3));
        }
        horizons.sort_unstable();
        horizons.dedup();

        let target = outcomes.name().unwrap_or("outcome").to_owned();
        let scored = Outcomes::new(&Frame::new([(&target, outcomes.clone())])?, &[target], options.release)?;
        let record = Self::new(Arc::new(scored), horizons.into(), forecasters)?;
        let Some((first, last)) = record.span() else { bail!("no row holds a forecast") };
        if first.through(last).all(|date| record.outcomes.evaluated(date).is_none()) {
            runtime::warn(format!(
                "none of the dates forecast, {first} to {last}, has an outcome to be scored against"
            ));
        }
        Ok(record)
    }
}

fn density(records: &Records, columns: &Columns, given: &[Option<Density>], rows: &[usize]) -> Result<Option<Density>> {
    let ready = rows.iter().find_map(|&row| given.get(row)?.clone());
    let form = rows.iter().find_map(|&row| columns.form(row));
    if let (true, Some(&second)) = (ready.is_some() || form.is_some_and(Form::takes_one_row), rows.get(1)) {
        bail!("{} is a second forecast with that model, origin and date", records.line(second));
    }
    match (ready, form) {
        (None, Some(form)) => columns.density(form, rows, records).map(Some),
        (ready, _) => Ok(ready),
    }
}

fn grouped(records: &Records, outcomes: &Series, options: &OutsideOptions) -> Result<Grouped> {
    let lacking = |name: &str| Error::unknown("column", name, records.names());
    let rows: Vec<usize> = (0..records.len()).filter(variable_filter(records, outcomes, options)?).collect();
    let origins = records
        .column(&["origin"])?
        .map(|column| records.dates(&rows, column, outcomes.frequency(), false))
        .transpose()?;
    let dates = records
        .column(&["date", "target_date"])?
        .map(|column| records.dates(&rows, column, outcomes.frequency(), true))
        .transpose()?;
    let stated = records.column(&["horizon", "h"])?.map(|column| records.numbers(&[column])).transpose()?;
    let model = records.column(&["model", "name", "forecaster"])?;

    let (mut grouped, mut positions): (Grouped, HashMap<String, usize>) = Default::default();
    for (at, &row) in rows.iter().enumerate() {
        let stated = stated.as_ref().map(|column| column[0][row]);
        let (origin, horizon) = match (&origins, &dates, stated) {
            (Some(origins), Some(dates), _) => (origins[at], (dates[at] - origins[at]) as f64),
            (Some(origins), None, Some(horizon)) => (origins[at], horizon),
            (None, Some(dates), Some(horizon)) => (dates[at] - horizon.clamp(-1e4, 1e4) as i64, horizon),
            (Some(_), None, None) => return Err(lacking("date")),
            (None, ..) => return Err(lacking("origin")),
        };
        ensure!(
            horizon.fract() == 0.0 && (1.0..=limits::HORIZON as f64).contains(&horizon),
            "{}: the horizon from the origin {origin} is {horizon}, and must be a whole number from 1 to {}. The origin \
             is the last period observed, so a forecast of the current period has the one before as its origin",
            records.line(row),
            limits::HORIZON
        );
        if let Some(stated) = stated.filter(|&stated| stated != horizon && !stated.is_nan()) {
            bail!("{}: it gives the horizon {stated}, but its date less its origin is {horizon}", records.line(row));
        }
        let name = model.map_or("outside".into(), |column| records.text(row, column));
        ensure!(!name.is_empty(), "{} names no model", records.line(row));
        let position = positions.get(&*name).copied().unwrap_or_else(|| {
            positions.insert(name.to_string(), grouped.len());
            grouped.push((name.to_string(), BTreeMap::new()));
            grouped.len() - 1
        });
        grouped[position].1.entry((horizon as usize, origin)).or_default().push(row);
    }
    Ok(grouped)
}

/// Whether a record is about the variable wanted.
fn variable_filter<'a>(
    records: &'a Records,
    outcomes: &Series,
    options: &OutsideOptions,
) -> Result<impl Fn(&usize) -> bool + 'a> {
    // A Forecast's table of quantiles has no origins, and its names are those of the variables.
    let is_quantiles = records.column(&["origin"])?.is_none() && !percentiles(records).is_empty();
    let column = records.column(if is_quantiles { &["variable", "name"] } else { &["variable"] })?;
    let mut known: Vec<String> = Vec::new();
    if let Some(column) = column {
        let distinct: std::collections::BTreeSet<_> = (0..records.len()).map(|row| records.text(row, column)).collect();
        known.extend(distinct.into_iter().map(String::from));
    }
    let wanted = match (&options.variable, outcomes.name()) {
        (Some(name), _) if known.contains(name) => name.clone(),
        (Some(name), _) => return Err(Error::unknown("variable", name, known)),
        _ if known.len() <= 1 => known.pop().unwrap_or_default(),
        (None, Some(name)) if known.iter().any(|known| known == name) => name.to_owned(),
        _ => bail!("it forecasts several variables, {}; choose with #{{ variable: {:?} }}", list(&known), known[0]),
    };
    Ok(move |&row: &usize| column.is_none_or(|column| records.text(row, column) == wanted))
}
