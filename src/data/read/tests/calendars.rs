//! Weeks, time zones, and dates in other languages.

use encoding_rs::{BIG5, EUC_JP, EUC_KR, GBK, SHIFT_JIS};

use super::*;

#[test]
fn a_year_and_a_week_are_a_date() {
    let weeks = "x: 2020-12-27 1 2 3";
    check(&[
        ("year,week,x\n2020,52,1\n2020,53,2\n2021,1,3\n", weeks),
        ("week,year,x\nW52,2020,1\nW53,2020,2\nW01,2021,3\n", weeks),
        ("date,x\n202052,1\n202053,2\n202101,3\n", weeks),
        ("date,x\n2020-52,1\n2020-53,2\n2021-01,3\n", weeks),
        ("week,x\n202101,1\n202102,2\n", "x: 2021-01-10 1 2"),
        ("date,x\n202101,1\n202102,2\n", "x: 2021-01 1 2"),
    ]);
    assert!(summary(read("date,x\n202011,1\n202012,2\n202013,3\n202101,4\n")).contains("is not a date"));
    for text in ["year,week,x\n2021,52,1\n2021,53,2\n", "year,week,x\n2022,0,1\n2022,1,2\n"] {
        assert!(summary(read(text)).contains("no ISO week"), "{text}");
    }
}

#[test]
fn weeks_are_told_from_quarters_months_and_rates() {
    let (early, late) = ("x: 2021-01-10 1 2", "x: 2020-12-27 1 2");
    check(&[
        ("Woche,x\nKW 1 2021,1\nKW 2 2021,2\n", early),
        ("Datum,x\nKW 4/2021,1\nKW 5/2021,2\n", "x: 2021-01-31 1 2"),
        ("Perioden,x\n2021KW01,1\n2021KW02,2\n", "x: 2021Q1 1 2"),
        ("Jahr,Woche,x\n2021,KW 1,1\n2021,KW 2,2\n", early),
        ("Week,x\n2020.09,1\n2020.1,2\n2020.11,3\n", "x: 2020-03-01 1 2 3"),
        ("Year,Week,geo,x\n2020,1,a,1\n2020,52,a,\n2020,1,b,2\n2020,52,b,\n", "a: 2020-01-05 1 | b: 2020-01-05 2"),
        ("YearWk,x\n202101,1\n202102,2\n", early),
        ("Year,WeekOfYear,x\n2020,52,1\n2020,53,2\n", late),
        ("Year,Month,Week,x\n2020,12,52,1\n2020,12,53,2\n", late),
        ("Woche,x\n52.2020,1\n53.2020,2\n", late),
        ("日期,x\n2020年第52周,1\n2020年第53周,2\n", late),
        ("Year,Week,Week ending\n2020,48,2020-11-27\n2020,49,2020-12-04\n", "Week: 2020-11-27 48 49"),
        ("Year,Week,Month\n2010,1,3.5\n2011,2,4.5\n2012,3,5.5\n", "Week: 2010 1 2 3 | Month: 2010 3.5 4.5 5.5"),
    ]);
    let each = |cell: fn(u32) -> String| (1..=13).map(cell).collect::<String>();
    let wanted = format!("value: 2021-01-10{}", each(|week| format!(" {week}")));
    let wide = format!("Year{}\n2021{}\n", each(|week| format!(",W{week}")), each(|week| format!(",{week}")));
    check(&[(&wide, &wanted), (&format!("Week,2021,2022\n{}", each(|week| format!("{week},{week},\n"))), &wanted)]);
}

#[test]
fn local_midnights_in_utc_are_the_next_day_and_a_close_is_not() {
    check(&[
        ("time,x\n2014-12-31T23:00:00Z,1\n2015-03-31T22:00:00Z,2\n2015-06-30T22:00:00Z,3\n", "x: 2015Q1 1 2 3"),
        ("time,x\n2014-12-31 18:30:00+00:00,1\n2015-01-31 18:30:00+00:00,2\n", "x: 2015-01 1 2"),
        ("time,x\n2015-03-01T00:00:00Z,1\n2015-03-31T23:00:00Z,2\n", "x: 2015-03 1 2"),
        ("time,x\n2023-01-05T15:00:00Z,1\n2023-01-08T15:00:00Z,2\n", "x: 2023-01-06 1 _ _ 2"),
        ("time,x\n2023-01-06T21:00:00Z,1\n2023-01-09T21:00:00Z,2\n", "x: 2023-01-06 1 _ _ 2"),
        ("time,x\n2015-01-31T23:59:59Z,1\n2015-02-28T23:59:59Z,2\n", "x: 2015-01 1 2"),
        ("time,x\n2015-01-31T23:00:00+01:00,1\n2015-02-28T23:00:00+01:00,2\n", "x: 2015-01 1 2"),
        ("time,x\n2015-01-31 16:00:00,1\n2015-02-28 16:00:00,2\n", "x: 2015-01 1 2"),
        ("time,x\n2015-03-31T21:00:00Z,1\n2015-06-30T21:00:00Z,2\n", "x: 2015Q1 1 2"),
        ("time,x\n2015-01-04T12:00Z,1\n2015-01-11T12:00Z,2\n", "x: 2015-01-04 1 2"),
        ("time,x\n2015-01-04 17:30,1\n2015-01-05 17:30,2\n", "x: 2015-01-04 1 2"),
    ]);
}

#[test]
fn an_option_says_whether_times_are_midnights() {
    let text = "time,x\n12/31/2014 11:00:00 PM,1\n01/31/2015 11:00:00 PM,2\n";
    assert!(with_warnings(text, |_| ()).1.contains("local_midnights"));
    assert_eq!(
        with_warnings(text, |given| given.local_midnights = Some(true)),
        ("x: 2015-01 1 2".into(), String::new())
    );
    let text = "time,x\n2014-12-31T23:00Z,1\n2015-01-31T23:00Z,2\n";
    assert_eq!(
        with_warnings(text, |given| given.local_midnights = Some(false)),
        ("x: 2014-12 1 2".into(), String::new())
    );
}

#[test]
fn weeks_that_are_not_of_their_iso_year_are_refused() {
    for (text, words) in [
        ("Year,Month,Week,v\n2019,12,51,1\n2019,12,52,2\n2019,12,1,3\n2020,1,2,4\n", "pass New Year"),
        ("Year,Week,v\n2020,51,1\n2020,52,2\n2020,1,3\n2020,2,4\n", "pass New Year"),
        ("Fiscal Year,Week,v\n2020,1,1\n2020,2,2\n2020,3,3\n", "financial years"),
        ("Year,Month,Week,v\n2020,3,1,5\n2020,3,2,6\n2020,3,3,9\n2020,3,4,7\n", "2020-03"),
    ] {
        let grids = grids(text.as_bytes(), &ReadOptions::default()).unwrap();
        let found = summary(frame::read(&grids, &ReadOptions::default()));
        assert!(found.contains(words), "{text}: {found}");
    }
}

#[test]
fn day_numbers_count_from_the_workbooks_own_epoch() {
    let read = |counts_from_1904: bool| {
        let mut grids = grids(b"date,x\n42004,1\n42035,2\n42063,3\n", &ReadOptions::default()).unwrap();
        grids[0].counts_from_1904 = counts_from_1904;
        summary(frame::read(&grids, &ReadOptions::default()))
    };
    assert_eq!([read(false), read(true)], ["x: 2014-12 1 2 3", "x: 2019-01 1 2 3"]);
    let mut grids = grids(b"date,vintage,x\n2013,40794,1\n2014,40794,2\n", &ReadOptions::default()).unwrap();
    grids[0].counts_from_1904 = true;
    let series = crate::data::read::vintages::read(&grids, &ReadOptions::default()).unwrap();
    assert_eq!(series.vintage_dates()[0].to_string(), "2015-09-09");
}

#[test]
fn dates_in_words_and_in_other_scripts() {
    for (written, date) in [
        ("1º trimestre 2010", "2010Q1"),
        ("3° trimestre de 2010", "2010Q3"),
        ("2ème trimestre 2010", "2010Q2"),
        ("Fourth quarter of 2010", "2010Q4"),
        ("2010 segundo semestre", "2010H2"),
        ("marzo de 2010", "2010-03"),
        ("2010年", "2010"),
        ("2010年11月份", "2010-11"),
        ("２０１０年３月", "2010-03"),
        ("二〇一〇年十二月", "2010-12"),
        ("2010年第三季度", "2010Q3"),
        ("2010年4～6月期", "2010Q2"),
        ("2010年第2四半期", "2010Q2"),
        ("2010年3月14日", "2010-03-14"),
        ("平成22年3月", "2010-03"),
        ("令和元年5月", "2019-05"),
        ("民國99年3月", "2010-03"),
        ("2010년 4분기", "2010Q4"),
        ("2010 3/4", "2010Q3"),
        ("2015年12月(速報)", "2015-12"),
        ("2015年（平成27年）12月", "2015-12"),
        ("平成27年(2015)12月", "2015-12"),
        ("H27.12", "2015-12"),
        ("104年12月", "2015-12"),
        ("2015/ 4- 6.", "2015Q2"),
        ("Quarter 4 (Oct to Dec) 2015", "2015Q4"),
        ("fjärde kvartalet 2015", "2015Q4"),
    ] {
        assert_eq!(summary(read(format!("date;x\n{written};1\n"))), format!("x: {date} 1"), "{written}");
    }
    check(&[
        ("年,月,x\n2010年,1月,1\n,2月,2\n", "x: 2010-01 1 2"),
        ("date,x\n2015 1/4,1\n2015 1/5,2\n", "x: 2015-01-04 1 2"),
        ("date,x\n2015/ 1- 3.,1\n4- 6.,2\n", "x: 2015Q1 1 2"),
        ("Year,Quarter,x\n2015,First,1\n2015,2nd,2\n", "x: 2015Q1 1 2"),
        ("年度,x\n2010年度,1\n2011年度,2\n", "x: 2010 1 2"),
    ]);
}

#[test]
fn east_asian_code_pages_are_found() {
    let japanese = "年月,物価指数\n2010年1月,1\n2010年2月,2\n";
    for (encoding, text, name) in [
        (SHIFT_JIS, japanese, "物価指数"),
        (EUC_JP, japanese, "物価指数"),
        (GBK, "时间,居民消费价格指数\n2010年1月,1\n2010年2月,2\n", "居民消费价格指数"),
        (BIG5, "時間,消費者物價指數\n2010年1月,1\n2010年2月,2\n", "消費者物價指數"),
        (EUC_KR, "시점,소비자물가\n2010년 1월,1\n2010년 2월,2\n", "소비자물가"),
    ] {
        assert_eq!(summary(read(encoding.encode(text).0)), format!("{name}: 2010-01 1 2"), "{}", encoding.name());
    }
}
