//! How values print. A terminal gets what fits it; a file or a pipe gets everything, within reason.

mod data;
mod forecasts;
mod layout;
mod lists;
mod records;

use std::any::TypeId;

use rhai::{Array, Dynamic, FnPtr, Map};

pub(crate) use self::layout::table;
use super::Host;
use super::api::Api;
use super::joint_density::JointDensity;
use super::screen::{Screen, counted};
use super::vector::Vector;
use crate::Result;
use crate::backtest::Backtest;
use crate::combine::{Matrix, Past};
use crate::data::{Frame, Series, Table};
use crate::density::Density;
use crate::model::{Fit, Forecast, Model};

pub(super) fn register(api: &mut Api) {
    api.value_type::<Table>(|table| Ok(layout::table(table, Screen::stdout())));
    api.value_type::<Series>(|series| Ok(data::series(series, Screen::stdout())));
    api.value_type::<Frame>(|frame| Ok(data::frame(frame, Screen::stdout())));
    api.value_type::<Model>(|model| Ok(model.name()));
    api.value_type::<Fit>(|fit| Ok(layout::table(&fit.summary()?, Screen::stdout())));
    api.value_type::<Forecast>(|forecast| forecasts::forecast(forecast, Screen::stdout()));
    api.value_type::<Density>(|density| forecasts::density(density, Screen::stdout()));
    api.value_type::<JointDensity>(|joint| forecasts::joint(joint, Screen::stdout()));
    api.value_type::<Backtest>(|record| Ok(records::backtest(record, Screen::stdout())));
    api.value_type::<Past>(|past| records::past(past, Screen::stdout()));
    api.value_type::<Matrix>(|matrix| Ok(lists::matrix(matrix, Screen::stdout())));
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

/// A value in a line or so.
pub(crate) fn in_brief(value: &Dynamic, host: &Host) -> Result<String> {
    let text = lists::list(value, host, Screen { width: Some(usize::MAX), colour: false })?;
    let text = text.strip_prefix('<').and_then(|text| text.strip_suffix('>')).unwrap_or(&text);
    Ok(text.char_indices().nth(100).map_or_else(|| text.to_owned(), |(cut, _)| format!("{} ...", &text[..cut])))
}
