//! How values print.

use comfy_table::{CellAlignment, presets};

use super::api::Api;
use super::bindings::JointDensity;
use super::vector::Vector;
use crate::Result;
use crate::backtest::Backtest;
use crate::combine::{Matrix, Past};
use crate::data::{Cell, Frame, Series, Table};
use crate::density::Density;
use crate::model::{Fit, Forecast, Model};

pub(super) fn register(api: &mut Api) {
    api.value_type::<Table>(table);
    api.value_type::<Series>(|series| Ok(format!("Series {:?}", series.span())));
    api.value_type::<Frame>(|frame| Ok(format!("Frame {:?}", frame.names())));
    api.value_type::<Model>(|model| Ok(model.name()));
    api.value_type::<Fit>(|fit| table(&fit.summary()?));
    api.value_type::<Forecast>(|forecast| table(&forecast.quantiles(&[0.05, 0.25, 0.5, 0.75, 0.95])?));
    api.value_type::<Density>(|density| Ok(density.description()));
    api.value_type::<JointDensity>(|joint| Ok(format!("Joint density of {}", joint.variables.join(", "))));
    api.value_type::<Backtest>(|record| Ok(format!("Backtest of {} forecasters", record.names().len())));
    api.value_type::<Past>(|past| Ok(format!("Past at {}", past.origin())));
    api.value_type::<Matrix>(|matrix| Ok(format!("{:?}", matrix.rows().collect::<Vec<_>>())));
    api.named_type::<Vector>("Vector", |vector| Ok(format!("{:?}", &**vector)));
}

pub(super) fn table(table: &Table) -> Result<String> {
    let table = table.summary.as_deref().unwrap_or(table);
    let mut text = comfy_table::Table::new();
    text.load_style(presets::NOTHING).set_header(&table.columns);
    for row in table.rows.iter() {
        text.add_row(row.iter().map(|cell| match cell {
            Cell::Text(text) => text.clone(),
            Cell::Integer(value) => value.to_string(),
            Cell::Number(value) => format!("{value:.3}"),
            Cell::Marked(value) => format!("*{value:.3}"),
            Cell::Missing => "-".to_owned(),
        }));
    }
    text.column_iter_mut().skip(1).for_each(|column| column.set_cell_alignment(CellAlignment::Right));
    Ok([vec![table.title.clone(), text.to_string()], table.notes.clone()].concat().join("\n"))
}
