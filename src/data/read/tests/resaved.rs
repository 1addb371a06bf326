//! The bundled data, saved again in each way that people do, give the same numbers.

use rust_xlsxwriter::{ExcelDateTime, Format, Workbook};

use super::*;
use crate::data::{Period, dataset};

/// Three series with gaps at their ends, thousands and decimals.
fn sample(name: &str) -> Frame {
    let names = if name == "us_monthly" { ["ip", "housing_starts", "payrolls"] } else { ["gdp", "core_pce", "dollar"] };
    dataset(name).unwrap().select(&names).unwrap().between("1957".parse().unwrap(), "2002".parse().unwrap())
}

fn rows(
    data: &Frame,
    date: impl Fn(Period) -> String,
    number: impl Fn(f64) -> String,
    missing: &str,
) -> Vec<Vec<String>> {
    let (first, last) = data.span().unwrap();
    let row = |period| {
        let values = data.columns().iter().map(|column| column.series.get(period).map_or(missing.to_owned(), &number));
        [date(period)].into_iter().chain(values).collect()
    };
    let header = ["date"].into_iter().chain(data.names()).map(str::to_owned).collect();
    [header].into_iter().chain(first.through(last).map(row)).collect()
}

fn plain(data: &Frame) -> Vec<Vec<String>> {
    rows(data, |date| date.to_string(), |value| value.to_string(), "")
}

fn joined(rows: &[Vec<String>], separator: &str, end: &str) -> String {
    let cell = |cell: &String| if cell.contains(separator) { format!("\"{cell}\"") } else { cell.clone() };
    rows.iter().map(|row| row.iter().map(cell).collect::<Vec<_>>().join(separator) + end).collect()
}

#[track_caller]
fn assert_same(data: &Frame, bytes: impl AsRef<[u8]>, how: &str) {
    let (got, wanted) = (summary(read(bytes)), summary(Ok(data.clone())));
    assert!(got == wanted, "{how}: {}", got.chars().take(300).collect::<String>());
}

#[test]
fn the_general_reader_agrees_with_the_bundled_one() {
    let path = |name: &str| format!("{}/data/{name}.csv", env!("CARGO_MANIFEST_DIR"));
    for name in ["us_quarterly", "us_monthly", "us_panel", "euro_area"] {
        let (file, bundled) = (read_data(path(name), &ReadOptions::default()).unwrap(), dataset(name).unwrap());
        assert_eq!(summary(file.transformed()), summary(bundled.transformed()));
        assert_eq!(summary(Ok(file)), summary(Ok(bundled)));
    }
    let all = |series: &Series| {
        series.vintages().iter().map(|vintage| (vintage.date, shown(&vintage.series))).collect::<Vec<_>>()
    };
    for column in dataset("uk_vintages").unwrap().columns() {
        let file = read_vintages(path(&format!("uk_vintages/{}", column.name)), &ReadOptions::default()).unwrap();
        assert_eq!(all(&file), all(&column.series));
    }
}

#[test]
fn any_encoding_separator_and_line_end() {
    let mut data = sample("us_quarterly");
    data = Frame::new(
        ["BNP – år", "£", "dollar"].into_iter().zip(data.columns().iter().map(|column| column.series.clone())),
    )
    .unwrap();
    for (separator, end) in [(",", "\n"), (";", "\r\n"), ("\t", "\r"), ("|", "\n"), (", ", "\r\n")] {
        let text = joined(&plain(&data), separator, end);
        let marked = format!("\u{feff}{text}");
        assert_same(&data, text.trim_end_matches(end), "no last line end");
        assert_same(&data, &marked, "UTF-8 with a mark");
        assert_same(&data, encoding_rs::WINDOWS_1252.encode(&text).0, "Windows-1252");
        for text in [&text, &marked] {
            assert_same(&data, text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>(), "UTF-16 LE");
            assert_same(&data, text.encode_utf16().flat_map(u16::to_be_bytes).collect::<Vec<_>>(), "UTF-16 BE");
        }
    }
}

#[test]
fn any_number_and_date_format() {
    let grouped = |value: f64, gap: &str, mark: &str| {
        let text = value.to_string().replace('.', mark);
        let whole = text.find(mark).unwrap_or(text.len());
        if whole > 3 { format!("{}{gap}{}", &text[..whole - 3], &text[whole - 3..]) } else { text }
    };
    for data in [sample("us_quarterly"), sample("us_monthly").between("1998".parse().unwrap(), "2001".parse().unwrap())]
    {
        for (gap, mark, separator, missing) in
            [(",", ".", ",", "#N/A"), (".", ",", ";", ".."), ("\u{a0}", ",", "\t", ":"), ("", ",", ",", "NA")]
        {
            let rows = rows(&data, |date| date.to_string(), |value| grouped(value, gap, mark), missing);
            assert_same(&data, joined(&rows, separator, "\n"), gap);
        }
        for format in [
            "%Y-%m-%d",
            "%d/%m/%Y",
            "%-m/%-d/%Y",
            "%-m/%-d/%y",
            "%d.%m.%Y",
            "%d %b %y",
            "%b-%Y",
            "%b-%y",
            "%YM%m",
            "%Y%m%d",
            "%B %-d, %Y",
        ] {
            for day in [Period::first_day, Period::last_day] {
                let written = |date| {
                    let day: jiff::civil::Date = day(date);
                    // jiff refuses two-digit years before 1969.
                    day.strftime(&format.replace("%y", &format!("{:02}", day.year() % 100))).to_string()
                };
                assert_same(&data, joined(&rows(&data, written, |value| value.to_string(), "."), ",", "\n"), format);
            }
        }
    }
}

#[test]
fn any_shape_and_order() {
    for data in ["us_quarterly", "us_monthly"].map(sample) {
        let mut rows = plain(&data);
        let framed = format!(
            "Made-up title\nExported:,2024-01-31\n\n{}\nSource: see above, 2024\n",
            joined(&rows, ",", ",,\n\n")
        );
        assert_same(&data, framed, "titles, notes and blanks");
        let transposed: Vec<Vec<String>> =
            (0..4).map(|column| rows.iter().map(|row| row[column].clone()).collect()).collect();
        assert_same(&data, joined(&transposed, ",", "\n"), "transposed");
        rows[1..].reverse();
        assert_same(&data, joined(&rows, ",", "\n"), "newest first");
        rows[1..].sort_by_key(|row| row[1].chars().rev().collect::<String>());
        assert_same(&data, joined(&rows, ",", "\n"), "unsorted");
        let long = (1..4).flat_map(|column| rows[1..].iter().map(move |row| (column, row)));
        let long: String =
            long.map(|(column, row)| format!("{},{},{}\n", rows[0][column], row[0], row[column])).collect();
        assert_same(&data, format!("series,date,value\n{long}"), "long");
    }
}

/// A sheet of notes, then a sheet for each name with the same data, set off from the corner.
pub(super) fn workbook(data: &Frame, sheets: &[&str]) -> Vec<u8> {
    let mut book = Workbook::new();
    book.add_worksheet().write_row(0, 0, ["Updated", "2024-01-31"]).unwrap().write(1, 1, 3).unwrap();
    for name in sheets {
        let sheet = book.add_worksheet().set_name(*name).unwrap();
        let (first, last) = data.span().unwrap();
        sheet.write_row(2, 2, data.names()).unwrap();
        for (row, date) in (3..).zip(first.through(last)) {
            let day = ExcelDateTime::parse_from_str(&date.first_day().to_string()).unwrap();
            sheet.write_with_format(row, 1, &day, &Format::new().set_num_format("mmm-yy")).unwrap();
            sheet.write_row(row, 2, data.columns().iter().map(|column| column.series.get(date))).unwrap();
        }
    }
    book.save_to_buffer().unwrap()
}

#[test]
fn workbooks_of_each_kind() {
    let data = sample("us_quarterly");
    assert_same(&data, workbook(&data, &["Data"]), "xlsx");
    let twice = workbook(&data, &["First", "Second"]);
    let ((), warnings) = runtime::capture_warnings(|| assert_same(&data, &twice, "two sheets"));
    assert!(warnings.is_empty(), "{warnings:?}");
    let sheet = |name: &str| summary(read_with(&twice, &options(|given| given.sheet = Some(name.into()))));
    assert_eq!(sheet("3"), summary(Ok(data.clone())));
    assert!(sheet("Secnd").contains("did you mean `Second`"));

    // Written by the Python packages xlwt and odfpy.
    let years = data.between("1985".parse().unwrap(), "1989".parse().unwrap());
    assert_same(&years, include_bytes!("../../../../tests/files/us.xls"), "xls");
    assert_same(&years, include_bytes!("../../../../tests/files/us.ods"), "ods");
}
