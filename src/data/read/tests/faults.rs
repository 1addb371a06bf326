//! Files that must not be read without a word: the error, and the option that settles it.

use std::io::Write;

use super::*;

#[test]
fn an_error_names_the_line_and_the_cause() {
    let cases: &[(&str, &[&str])] = &[
        ("date,x\n01/02/2020,1\n01/03/2020,2\n01/04/2020,3\n", &["line 2", "ambiguous", "%d/%m/%Y", "%m/%d/%Y"]),
        ("date,x\n13/01/2020,1\n01/14/2020,2\n", &["line 3", "01/14/2020"]),
        ("date,x\n1985:1,1\n1985:2,2\n1985:3,3\n", &["line 2", "%Y:%q"]),
        ("date,x\n1985,\"1,234\"\n1986,987\n", &["line 2", "`1,234`", "decimal"]),
        ("date;x\n1985;1.234\n1986;987\n", &["line 2", "`1.234`", "decimal"]),
        ("date;x\n1985;1.5\n1986;2,5\n", &["line 2", "line 3", "decimal comma"]),
        ("date,x\n1985,1\n1986,2\n1985,3\n", &["1985", "line 2", "line 4", "duplicates"]),
        ("date,x,y\n1985,1,1\n1985,2,1\n1986,3,2\n1986,4,2\n", &["two values"]),
        ("geo,TIME_PERIOD,OBS_VALUE,OBS_STATUS\nNO,1985,1,A\nNO,1985,2,P\nNO,1986,3,A\n", &["two values", "line 3"]),
        ("date,x\n1985,1\n1986,about 2\n1987,3\n", &["line 3", "`about 2`", "`x`", "missing"]),
        ("date,x,y\n1985,1,s\n1986,2,s\n1987,3,4\n", &["line 2", "`s`"]),
        ("date,x\n1985,1\n1986,#DIV/0!\n", &["line 3", "#DIV/0!"]),
        ("date,x\n1985,1\n1986,inf\n", &["line 3", "`inf`"]),
        ("date,x,y\n1985,1,2\n1986,1,234,5\n1987,3,4\n", &["line 3", "4 cells", "quotes"]),
        ("date,x\n1985,1,5\n1986,2,5\n", &["line 2", "3 cells"]),
        ("date,x,y\n1985,1,2\n1986,3", &["line 3", "cut off", "last_line: 2"]),
        ("date,x,y\r1985Q1,1,2\r1985Q2,3,4\r19", &["line 4", "cut off"]),
        ("geo,unit,date,value\nNO,EUR,1985,1\nNO,EUR,1986,2\nNO,EU", &["line 4", "cut off"]),
        ("geo,1985,1986,1987\nNO,1,2,3\nSE,4", &["line 3", "cut off"]),
        ("date,x\n1985,1\n1986,\"2", &["line 3", "never closed"]),
        ("date,x,note\n1985,1,\"a\n1986,2,b\n1987,3,\"c\"\n", &["line 2", "quote"]),
        ("date,x\n1985Q3,1\n1985Q4,2\n1985Q5,3\n", &["line 4", "`1985Q5`"]),
        ("date,x\n1985Ql,1\n1985Q2,2\n1985Q3,3\n", &["line 2", "`1985Ql`"]),
        ("date,x\n1985Q1,1\n,2\n1985Q3,3\n", &["line 3", "not a date"]),
        ("date,x\n2021-02-27,1\n2021-02-28,2\n2021-02-29,3\n", &["line 4", "2021-02-29"]),
        ("date,x\n1985Q1,1\n1985Q2,2\n1985Q3,3\n1985-11,4\n", &["line 5", "only one that is monthly"]),
        ("date,a\n1985,1\n1986,2\n\ndate,b\n1987,3\n1988,4\n", &["line 5", "second table"]),
        (",1985,1986,1987\na,1,2,3\n\n,1990,1991,1992\nb,4,5,6\n", &["line 4", "second table"]),
        ("date a b\n1985 1 2\n1986 3\n1987 4 5\n", &["line 3", "fewer cells"]),
        ("date,x\ntransform,9\n1985,1\n1986,2\n", &["line 2", "1 to 7"]),
        ("a,b\n1.5,2.5\n3.5,4.5\n", &["no column or row holds dates"]),
        ("starts,x\n1657,1\n1667,2\n1620,3\n1590,4\n", &["no column or row holds dates"]),
        ("date,x\n", &["no rows"]),
        ("", &["empty"]),
        ("<!DOCTYPE html><html>", &["web page"]),
        ("PK\x03\x04 and no more", &["damaged"]),
    ];
    let results = cases.iter().map(|(text, words)| (text, words, summary(read(text))));
    let wrong =
        results.filter(|(_, words, got)| !got.starts_with("error") || !words.iter().all(|word| got.contains(word)));
    let wrong: Vec<String> =
        wrong.map(|(text, words, got)| format!("{text:?}\n  wanted {words:?}\n  got {got}")).collect();
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}

#[test]
fn each_option_settles_its_doubt() {
    let with = |text: &str, change: fn(&mut ReadOptions)| summary(read_with(text, &options(change)));
    let dates = "date,x\n01/02/2020,1\n01/03/2020,2\n";
    assert_eq!(with(dates, |given| given.date_format = Some("%d/%m/%Y".into())), "x: 2020-02 1 2");
    assert_eq!(with(dates, |given| given.date_format = Some("mm/dd/yyyy".into())), "x: 2020-01-02 1 2");
    assert_eq!(with("t,x\n1985:1,1\n1985:2,2\n", |given| given.date_format = Some("%Y:%q".into())), "x: 1985Q1 1 2");
    assert_eq!(with("date,x\n1985,\"1,234\"\n", |given| given.decimal = Some('.')), "x: 1985 1234");
    assert_eq!(with("date,x\n1985,\"1,234\"\n", |given| given.decimal = Some(',')), "x: 1985 1.234");
    let twice = "date,x\n1985,1\n1986,2\n1985,3\n";
    assert_eq!(with(twice, |given| given.duplicates = Duplicates::First), "x: 1985 1 2");
    assert_eq!(with(twice, |given| given.duplicates = Duplicates::Last), "x: 1985 3 2");
    assert_eq!(with(twice, |given| given.duplicates = Duplicates::Mean), "x: 1985 2 2");
    assert_eq!(
        with("date,x\n1985,1\n1986,s\n1987,-999.0\n1988,4\n", |given| given.missing = vec!["s".into(), "-999".into()]),
        "x: 1985 1 _ _ 4"
    );
    assert_eq!(with("date,x,y\n1985,1,2\n1986,3", |given| given.last_line = Some(2)), "x: 1985 1 | y: 1985 2");
    assert_eq!(with("date,x,y\n1985,1,2\n1986,3", |given| given.last_line = Some(3)), "x: 1985 1 3 | y: 1985 2");
    assert_eq!(with("date,a\n1985,1\n\ndate,b\n1987,3\n1988,4\n", |given| given.first_line = Some(4)), "b: 1987 3 4");
    assert_eq!(with("date,x,y\n1985,1,s\n1986,2,4\n", |given| given.columns = vec!["x".into()]), "x: 1985 1 2");
    assert_eq!(
        with("date,status,x\n1985,a,1\n1985,b,2\n", |given| given.keys = vec!["status".into()]),
        "a: 1985 1 | b: 1985 2"
    );
    assert_eq!(
        with("date,due,x\n1985,1990Q1,1\n1986,1990Q2,2\n", |given| given.date_column = Some("due".into())),
        "x: 1990Q1 1 2"
    );
    assert_eq!(with("date,x\n1985,–\n1986,-0.2\n", |given| given.zero = vec!["-".into()]), "x: 1985 0 -0.2");
    assert_eq!(with("date!x\n1985!1\n", |given| given.separator = Some('!')), "x: 1985 1");
    let polish = read_with(b"date,p\xb3ace\n1985,1\n", &options(|given| given.encoding = Some("windows-1250".into())));
    assert_eq!(summary(polish), "płace: 1985 1");
}

#[test]
fn whatever_is_left_out_or_assumed_is_reported() {
    for (text, words) in [
        ("date,x\n1985,1\n1986,2\nTotal,3\n", "line 4 has numbers but no date"),
        ("date,x,y\n1985,1,2\n1986,3\n", "line 3, the last"),
        ("date,x,y\n1985,1,\n1986,3,\n", "no value: `y`"),
        ("date,x,y\n1985,1,2 bn\n1986,3,4 bn\n", "text rather than plain numbers: `y`"),
        ("date,x\n1985,1\n1986,-999\n", "missing: -999"),
        ("date,key,value\n1985,ip,1\n1985,cpi,1\n1986,IP,2\n1986,cpi,2\n", "`ip` and `IP`"),
        ("geo,2019,2020\nNO,1,2\nSE,1 bn,2 bn\n", "line 3 is left out"),
        ("date,x\n2019-12-31T23:00:00Z,1\n2020-03-31T22:00:00Z,2\n", "local midnights"),
        ("date,x\n2020-01-02T21:00:00Z,1\n2020-01-03T21:00:00Z,2\n", "a day early"),
        ("date,x\n1985,+0.3\n1986,-\n1987,0.1\n", "probably means zero"),
        ("date,x\n1985,-\n1986,-0.3\n1987,0\n", "probably means zero"),
        ("geo,2015,2016,,\nNO,1,2,,9\nSE,3,4,,\n", "line 2, column 5 stands apart"),
        ("date,x,,,\n1985,1,,,\n1986,2,,,7\n", "line 3, column 5 stands apart"),
        ("date,x\n31382,1\n31413,2\n", "day numbers"),
        ("date,x\n1985-86,1\n1986-87,2\n", "financial years"),
        ("date,x\n1985,9\n1985Q1,1\n1985Q2,2\n", "several frequencies"),
    ] {
        let (result, warnings) = runtime::capture_warnings(|| read(text));
        assert!(result.is_ok() && warnings.len() == 1 && warnings[0].contains(words), "{text:?}: {warnings:?}");
    }
}

#[test]
fn a_second_table_is_named_as_the_cause() {
    for text in [
        "date,a\n2010Q1,1\n2010Q2,2\n\nChange\ndate,a\n2010Q1,5\n2010Q2,6\n",
        "Year,Jan,Feb,Mar,Apr\n2010,1,2,3,4\n2011,1,2,3,4\n\nYear,Q1,Q2,Q3,Q4\n2010,5,6,7,8\n",
        "Year,a,b\n2010,1,2\n2011,2,3\n2012,2,3\n\nYear,Quarter,a\n2011,Q1,1\n2011,Q2,1\n",
        ",2010,2011,2012\na,1,2,3\n\n,Low,Mid,High\nb,5,6,7\n",
        ",2010,2011,2012\na,1,2,3\n\nGrowth,Unit,2011,2012\nb,pct,6,7\n",
    ] {
        let got = summary(read(text));
        assert!(got.contains("second table") && got.contains("first_line"), "{text:?}: {got}");
    }
}

#[test]
fn text_in_a_doubtful_encoding_is_mended_or_reported() {
    let pasted = ["date,bl\u{e5}b\u{e6}r \u{f8}l,".as_bytes(), b"\xa3\n1985,1,2\n"].concat();
    assert_eq!(summary(read(pasted)), "blåbær øl: 1985 1 | £: 1985 2");
    let (_, warnings) = runtime::capture_warnings(|| read(b"date,\xf6\xe5\xed\xfb\n1985,1\n"));
    assert!(warnings[0].contains("`encoding`"));
}

fn ods(rows: &str) -> Vec<u8> {
    let content = format!(
        "<office:document-content><office:body><office:spreadsheet><table:table table:name=\"Data\">{rows}</table:table>\
         </office:spreadsheet></office:body></office:document-content>"
    );
    let mut archive = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
    let mimetype = "application/vnd.oasis.opendocument.spreadsheet";
    for (name, text) in
        [("mimetype", mimetype), ("META-INF/manifest.xml", "<manifest:manifest/>"), ("content.xml", &content)]
    {
        archive.start_file(name, zip::write::SimpleFileOptions::default()).unwrap();
        archive.write_all(text.as_bytes()).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

#[test]
fn a_cell_far_to_the_right_does_not_count_towards_the_limit() {
    let cell = |value: u32| format!("<table:table-cell office:value-type=\"float\" office:value=\"{value}\"/>");
    let far = format!("<table:table-cell table:number-columns-repeated=\"16000\"/>{}", cell(9));
    let row = |year, rest: &str| format!("<table:table-row>{}{}{rest}</table:table-row>", cell(year), cell(1));
    let (shown, warnings) = with_warnings(ods(&(row(2001, "") + row(2002, &far).as_str())), |_| ());
    assert!(shown == "value: 2001 1 1" && warnings.contains("row 2, column 16003"), "{shown} {warnings}");
}

#[test]
fn sizes_past_the_limits_are_refused_before_they_are_allocated() {
    let repeated = ods("<table:table-row table:number-rows-repeated=\"1000000\"><table:table-cell \
         table:number-columns-repeated=\"90\" office:value-type=\"float\" office:value=\"1\"/></table:table-row>");
    assert!(summary(read(repeated)).contains("more than 50000000 cells"));

    // The size that the archive declares for its last part is raised to 2 GB, and then lowered to 9 bytes.
    let mut archive = ods("");
    let size = archive.windows(4).rposition(|bytes| bytes == b"PK\x01\x02").unwrap() + 24;
    for (declared, words) in [(2_000_000_000u32, "expands to more than"), (9, "damaged")] {
        archive[size..size + 4].copy_from_slice(&declared.to_le_bytes());
        assert!(summary(read(&archive)).contains(words), "{}", summary(read(&archive)));
    }

    assert!(
        summary(read("date,x\n2020-01-01,1\n2020-01-02,1\n9999-12-31,2\n")).contains("one of the two may be mistyped")
    );
    let wide = |cell: &str| format!(",{cell}").repeat(2000);
    let sparse = format!("1001-01-01{0}\n1001-01-02{0}\n2400-01-01{0}\n", wide("1"));
    assert!(summary(read(sparse)).contains("gaps included"));
    assert!(summary(read(format!("{}\n{}", "a,".repeat(20_000), "1985\n".repeat(3000)))).contains("cells"));

    let file = tempfile::NamedTempFile::new().unwrap();
    file.as_file().set_len(limits::FILE_BYTES as u64 + 1).unwrap();
    assert!(summary(read_data(file.path(), &ReadOptions::default())).contains("limit of 500 MB"));
}
