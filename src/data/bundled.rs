//! The datasets compiled into the program.

use super::{Column, Frame, Period, Series};
use crate::{Error, Result};

/// The name and a one-line description of each bundled dataset.
pub const DATASETS: &[(&str, &str)] = &[
    ("us_quarterly", "US output, prices, interest rates, money and labour: 21 series, 1947Q1 to 2022Q3"),
    ("us_monthly", "US production, labour, prices and interest rates: 11 series, 1959-01 to 2022-09"),
    ("us_panel", "67 US series with FRED-MD transformation codes, for factor models, 1959Q1 to 2022Q2"),
    ("euro_area", "the ECB's Area-Wide Model database: 22 series, 1970Q1 to 2017Q4"),
    ("uk_vintages", "UK GDP, CPI, unemployment and wages from 1990Q1, as known each quarter from 2003 to 2025"),
];

/// A bundled dataset, by one of the names in [`DATASETS`].
///
/// ```
/// let us = fancast::data::dataset("us_quarterly")?;
/// assert_eq!(us.get("tbill")?.get("1947Q1".parse()?), Some(0.38));
/// # Ok::<(), fancast::Error>(())
/// ```
pub fn dataset(name: &str) -> Result<Frame> {
    match name {
        "us_quarterly" => Frame::from_columns(columns(include_str!("../../data/us_quarterly.csv"))?),
        "us_monthly" => Frame::from_columns(columns(include_str!("../../data/us_monthly.csv"))?),
        "us_panel" => Frame::from_columns(columns(include_str!("../../data/us_panel.csv"))?),
        "euro_area" => Frame::from_columns(columns(include_str!("../../data/euro_area.csv"))?),
        "uk_vintages" => Frame::new([
            ("gdp", revised(include_str!("../../data/uk_vintages/gdp.csv"))?),
            ("cpi", revised(include_str!("../../data/uk_vintages/cpi.csv"))?),
            ("unemployment", revised(include_str!("../../data/uk_vintages/unemployment.csv"))?),
            ("wages", revised(include_str!("../../data/uk_vintages/wages.csv"))?),
        ]),
        _ => Err(Error::unknown("dataset", name, DATASETS.iter().map(|(name, _)| name))),
    }
}

/// Reads a header, perhaps a row of codes, and consecutive dates. Nothing is detected, which keeps start-up quick.
fn columns(text: &str) -> Result<Vec<Column>> {
    let mut lines = text.lines().peekable();
    let names: Vec<&str> = lines.next().unwrap_or_default().split(',').skip(1).collect();
    let codes = lines.next_if(|line| line.starts_with("transform,")).unwrap_or_default();
    let mut codes = codes.split(',').skip(1).map(|code| code.parse().ok());
    let start: Period = lines.peek().and_then(|line| line.split(',').next()).unwrap_or_default().parse()?;
    let mut values = vec![Vec::new(); names.len()];
    for line in lines {
        for (column, cell) in values.iter_mut().zip(line.split(',').skip(1)) {
            column.push(cell.parse().unwrap_or(f64::NAN));
        }
    }
    let column =
        |(name, values)| Ok(Column { code: codes.next().flatten(), ..Column::new(name, Series::new(start, values)?) });
    names.into_iter().zip(values).map(column).collect()
}

/// Reads a file with a column `name_2003Q3` for each vintage.
fn revised(text: &str) -> Result<Series> {
    let vintage = |column: Column| Ok((column.name.rsplit('_').next().unwrap_or_default().parse()?, column.series));
    Series::from_vintages(columns(text)?.into_iter().map(vintage).collect::<Result<_>>()?)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_dataset_has_the_span_that_its_description_gives() {
        for (name, description) in &DATASETS[..4] {
            let data = dataset(name).unwrap();
            let (first, last) = data.span().unwrap();
            assert!(description.ends_with(&format!("{first} to {last}")), "{name}");
            assert!(description.contains(&format!("{} ", data.names().len())), "{name}");
        }
        assert_eq!(dataset("us_panel").unwrap().columns()[0].code, Some(5));
        assert!(dataset("us_quartely").unwrap_err().to_string().contains("us_quarterly"));
    }

    #[test]
    fn the_uk_data_keep_their_vintages() {
        let uk = dataset("uk_vintages").unwrap();
        let first = uk.get("gdp").unwrap().vintage("2003Q3".parse().unwrap()).unwrap();
        assert_eq!(first.get("1990Q1".parse().unwrap()), Some(165_456.0));
    }
}
