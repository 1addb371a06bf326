//! Reading Tables, reshaping them, and making one's own.

use rhai::{Array, Dynamic, Map};

use crate::data::{Cell, Table};
use crate::evaluate::with_stars;
use crate::script::Host;
use crate::script::api::Api;
use crate::script::callback::Callback;
use crate::script::convert::{Argument, Returned, mismatch};
use crate::script::options::options;
use crate::{Error, Result};

impl Argument for Cell {
    const KIND: &'static str = "number or text";

    fn convert(value: Dynamic, host: &Host) -> Result<Self> {
        match (value.as_int(), value.as_float()) {
            (Ok(whole), _) => Ok(Self::Integer(whole)),
            (_, Ok(number)) => Ok(number.into()),
            _ if value.is_unit() => Ok(Self::Missing),
            _ if value.is_string() || value.is_char() || value.is_bool() => Ok(value.to_string().into()),
            _ => Err(mismatch("a number, text, or () for a blank", &value, host)),
        }
    }
}

fn value_of(cell: &Cell) -> Dynamic {
    match cell {
        Cell::Text(text) => text.clone().into(),
        Cell::Integer(whole) => (*whole).into(),
        Cell::Number(number) | Cell::Marked(number) => (*number).into(),
        Cell::Missing => Dynamic::UNIT,
    }
}

fn record(table: &Table, row: &[Cell]) -> Map {
    table.columns.iter().zip(row).map(|(column, cell)| (column.into(), value_of(cell))).collect()
}

options! {
    struct TableOptions {
        /// text to print above and below
        title: String = String::new(),
        note: Option<String>,
        /// columns in which numbers below 0.05 get a star
        p_values: Vec<String> = Vec::new(),
    }

    struct SortOptions {
        /// true for falling order
        descending: bool = false,
    }
}

pub(super) fn register(api: &mut Api) {
    api.section("Tables");
    reading(api);
    reshaping(api);
}

fn reading(api: &mut Api) {
    api.function("table(columns, rows, options)")
        .about("A Table from column names and an array of rows, each an array of numbers and text; `()` is a blank.")
        .example(r#"table(["series", "mean"], core.map(|name| [name, data[name].mean()]), #{ title: "Means" })"#)
        .body(|columns: Vec<String>, rows: Vec<Vec<Cell>>, options: TableOptions| {
            let TableOptions { title, note, p_values } = options;
            let table = Table { title, notes: note.into_iter().collect(), ..Table::checked(columns, rows)? };
            with_stars(&table, &p_values)
        });
    api.function("value(table, name, horizon, column)")
        .about("The cell for one forecaster and horizon. A blank one is an error that says why it is blank.")
        .example(r#"record.scores().value("ar", 4, "crps")"#)
        .body(|table: Table, name: String, horizon: usize, column: String| {
            match table.cell(&name, horizon, &column)? {
                Cell::Missing => table.value(&name, horizon, &column).into_value(),
                cell => Ok(value_of(cell)),
            }
        });
    api.function("column(table, name)")
        .about("One column as an array, with `()` for a blank.")
        .example(r#"record.scores().column("rmse").min()"#)
        .body(|table: Table, name: String| {
            table
                .position(&name)
                .map(|position| table.rows.iter().map(|row| value_of(&row[position])).collect::<Array>())
        });
    api.function("rows(table)")
        .about("An array with a map for each row, from column names to cells.")
        .example("record.scores().rows()[0].log_score")
        .body(|table: Table| table.rows.iter().map(|row| record(&table, row)).collect::<Vec<_>>());
    api.function("names(table)")
        .about("The names of a Table's columns.")
        .example("record.scores().names()")
        .body(|table: Table| table.columns);
    api.function("len(table)")
        .about("The number of rows in a Table.")
        .example("record.failures().len()")
        .body(|table: Table| table.rows.len());
}

fn reshaping(api: &mut Api) {
    api.function("select(table, columns)")
        .about("These columns of a Table, in this order.")
        .example(r#"record.scores().select(["name", "h", "crps"])"#)
        .body(|table: Table, columns: Vec<String>| table.select(&columns));
    api.function("filter(table, keep)")
        .about("The rows for which a function of the row, as a map, is true.")
        .example("record.scores().filter(|row| row.h == 4)")
        .body(|table: Table, keep: Callback| {
            let mut rows = Vec::new();
            for row in table.rows.iter() {
                if keep.call(vec![record(&table, row).into()])? {
                    rows.push(row.clone());
                }
            }
            Ok::<_, Error>(table.with_rows(rows))
        });
    api.function("sorted(table, column, options)")
        .about("The rows in rising order of a column. Blanks come last.")
        .example(r#"record.scores().sorted("log_score", #{ descending: true })"#)
        .body(|table: Table, column: String, options: SortOptions| table.sorted(&column, options.descending));
    api.function("first(table, rows)")
        .about("The first so many rows of a Table.")
        .example(r#"record.scores().sorted("crps").first(2)"#)
        .body(|table: Table, rows: usize| table.with_rows(table.rows.iter().take(rows).cloned().collect()));
    api.function("join(a, b)")
        .about("The rows of two Tables with the same columns.")
        .example("join(record.scores(), pools.scores())")
        .body(|a: Table, b: Table| a.stacked(&b));
    api.function("titled(table, title)")
        .about("The Table under another title.")
        .example(r#"record.scores().titled("Table 2")"#)
        .body(|table: Table, title: String| table.relabelled(&|table| table.title.clone_from(&title)));
    api.function("noted(table, note)")
        .about("The Table with one more note below it.")
        .example(r#"record.scores().noted("Source: BEA.")"#)
        .body(|table: Table, note: String| table.relabelled(&|table| table.notes.push(note.clone())));
}
