//! How values print. A terminal gets what fits it; a file or a pipe gets everything, within reason.

mod data;
mod forecasts;
mod layout;
mod lists;
mod part;
mod records;

use std::any::TypeId;

use rhai::{Array, Dynamic, FnPtr, Map};

use self::part::Part;
use super::Host;
use super::api::Api;
use super::convert::Argument;
use super::joint_density::JointDensity;
use super::output::{Form, Shown};
use super::screen::{Screen, counted};
use super::vector::Vector;
use crate::Result;
use crate::backtest::Backtest;
use crate::combine::{Matrix, Past};
use crate::data::{Frame, Series, Table};
use crate::density::Density;
use crate::model::{Fit, Forecast, Model};

pub(super) fn register(api: &mut Api) {
    tabular::<Table>(api, |table| Ok(table.clone()));
    in_parts::<Series>(api, |series, screen| Ok(data::series(series, screen)));
    in_parts::<Frame>(api, |frame, screen| Ok(data::frame(frame, screen)));
    api.value_type::<Model>(|model| Ok(model.name()));
    tabular::<Fit>(api, Fit::summary);
    in_parts::<Forecast>(api, forecasts::forecast);
    in_parts::<Density>(api, forecasts::density);
    in_parts::<JointDensity>(api, forecasts::joint);
    in_parts::<Backtest>(api, |record, screen| Ok(records::backtest(record, screen)));
    in_parts::<Past>(api, records::past);
    in_parts::<Matrix>(api, |matrix, screen| Ok(lists::matrix(matrix, screen)));
    api.named_type::<Vector>("Vector", |vector| Ok(format!("{:?}", &**vector)));

    // Inside an array or a map, a value takes one line.
    brief(api, |table: &Table| format!("Table of {}. {}", counted(table.rows.len(), "row"), table.title));
    brief(api, data::series_heading);
    brief(api, data::frame_heading);
    brief(api, |fit: &Fit| format!("Fit of {} to {}", fit.model.name(), fit.origin));
    brief(api, forecasts::forecast_heading);
    brief(api, forecasts::density_heading);
    brief(api, records::backtest_heading);
    brief(api, lists::matrix_heading);

    for list in [TypeId::of::<Array>(), TypeId::of::<Map>(), TypeId::of::<Vector>(), TypeId::of::<FnPtr>()] {
        api.operator("print", &[list], |host: Host, list: Dynamic| value(list, &host));
    }
}

/// Names a type that prints as a table.
pub(crate) fn tabular<T: Argument + Clone + Send + Sync>(api: &mut Api, table: fn(&T) -> Result<Table>) {
    in_parts(api, move |value: &T, screen| Ok(layout::table(&table(value)?, screen)));
}

fn in_parts<T: Argument + Clone + Send + Sync>(
    api: &mut Api,
    parts: impl Fn(&T, Screen) -> Result<Vec<Part>> + Copy + Send + Sync + 'static,
) {
    api.value_type::<T>(move |value| Ok(part::text(&parts(value, Screen::stdout())?)));
    api.in_notebook::<T>(move |value| {
        let parts = parts(value, Screen::stdout())?;
        Ok(Shown { text: part::text(&parts), form: Form::Html(part::html(&parts)) })
    });
}

fn brief<T: Clone + Send + Sync + 'static>(api: &mut Api, heading: fn(&T) -> String) {
    api.operator("to_debug", &[TypeId::of::<T>()], move |value: Dynamic| {
        value
            .read_lock::<T>()
            .map(|value| format!("<{}>", heading(&value).trim_end_matches(['.', ' '])))
            .unwrap_or_default()
    });
}

/// A value as `print` and the prompt show it.
pub(crate) fn value(value: Dynamic, host: &Host) -> Result<String> {
    if lists::is_list(&value) || value.is_fnptr() {
        lists::list(&value, host, Screen::stdout())
    } else {
        host.display(value)
    }
}

/// A value as a notebook shows it.
pub(crate) fn in_notebook(value: Dynamic, host: &Host) -> Result<Shown> {
    let value = value.flatten();
    match host.notebook_form(&value) {
        Some(shown) => shown,
        None => Ok(Shown { text: self::value(value, host)?, form: Form::Text }),
    }
}

/// A value in a line or so.
pub(crate) fn in_brief(value: &Dynamic, host: &Host) -> Result<String> {
    let text = lists::list(value, host, Screen { width: Some(usize::MAX), colour: false })?;
    let text = text.strip_prefix('<').and_then(|text| text.strip_suffix('>')).unwrap_or(&text);
    Ok(text.char_indices().nth(100).map_or_else(|| text.to_owned(), |(cut, _)| format!("{} ...", &text[..cut])))
}
