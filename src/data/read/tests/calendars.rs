//! Financial years, weeks, time zones, business days, and dates in other languages.

use encoding_rs::{BIG5, EUC_JP, EUC_KR, GBK, SHIFT_JIS};

use super::*;
use crate::data::Frequency;

#[test]
fn parts_of_financial_years_get_calendar_dates() {
    check(&[
        ("Year,Jul,Oct,Jan,Apr\n2015-16,1,2,3,4\n2016-17,5,,,\n", "value: 2015-07 1 _ _ 2 _ _ 3 _ _ 4 _ _ 5"),
        ("Year,Apr-Jun,Jul-Sep,Oct-Dec,Jan-Mar\n2015/16,1,2,3,4\n2016/17,5,,,\n", "value: 2015Q2 1 2 3 4 5"),
        (",2015-16,2016-17\nApr-Jun,1,5\nJul-Sep,2,\nOct-Dec,3,\nJan-Mar,4,\n", "value: 2015Q2 1 2 3 4 5"),
        ("year,month,x\n2015-16,Nov,1\n,Dec,2\n,Jan,3\n,Feb,4\n", "x: 2015-11 1 2 3 4"),
        ("year,month,x\n2015-16,2,4\n2015-16,1,3\n2015-16,12,2\n2015-16,11,1\n", "x: 2015-11 1 2 3 4"),
        ("date,x\n2015-16 Nov,1\n2015-16 Dec,2\n2015-16 Jan,3\n", "x: 2015-11 1 2 3"),
        ("year,month,x\n2015,Nov,1\n2015,Dec,2\n2016,Jan,3\n", "x: 2015-11 1 2 3"),
    ]);
    let with = |text: &str, change: fn(&mut ReadOptions)| summary(read_with(text, &options(change)));
    for numbered in
        ["Year,Q1,Q2,Q3,Q4\n2015-16,1,2,3,4\n", "date,value\nQ1 2015-16,1\nQ2 2015-16,2\nQ3 2015-16,3\nQ4 2015-16,4\n"]
    {
        assert!(with(numbered, |_| ()).contains("year_start"));
        assert_eq!(with(numbered, |given| given.year_start = Some(7)), "value: 2015Q3 1 2 3 4");
        assert!(with(numbered, |given| given.year_start = Some(2)).contains("no quarterly periods"));
    }
    let plain = "Year,Oct-Dec,Jan-Mar,Apr-Jun,Jul-Sep\n2016,1,2,3,4\n2017,5,6,7,8\n";
    assert!(with(plain, |_| ()).contains("year_named"));
    assert_eq!(with(plain, |given| given.year_named_by_end = Some(true)), "value: 2015Q4 1 2 3 4 5 6 7 8");
    assert_eq!(with(plain, |given| given.year_named_by_end = Some(false)), "value: 2016Q4 1 2 3 4 5 6 7 8");
}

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
    for text in ["year,week,x\n2021,52,1\n2021,53,2\n", "date,x\n202011,1\n202012,2\n202013,3\n202101,4\n"] {
        assert!(summary(read(text)).contains("is not a date"), "{text}");
    }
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
    ]);
}

#[test]
fn day_numbers_count_from_the_workbooks_own_epoch() {
    let read = |counts_from_1904: bool| {
        let mut grids = grids(b"date,x\n42004,1\n42035,2\n42063,3\n", &ReadOptions::default()).unwrap();
        grids[0].counts_from_1904 = counts_from_1904;
        summary(frame::read(&grids, &ReadOptions::default()))
    };
    assert_eq!([read(false), read(true)], ["x: 2014-12 1 2 3", "x: 2019-01 1 2 3"]);
}

#[test]
fn monday_follows_friday() {
    let days = [5, 6, 9, 10, 11, 12, 13, 16].map(|day| format!("2023-01-{day:02},{day}\n")).concat();
    let (text, monday) = (format!("date,x\n{days}"), "2023-01-09".parse().unwrap());
    let business = read(&text).unwrap().get("x").unwrap().clone();
    assert_eq!(shown(&business.diff(1).unwrap()), "2023-01-06 1 3 1 1 1 1 3");
    assert_eq!((business.get(monday), business.get(monday - 1)), (Some(9.0), None));
    let daily = read_with(&text, &options(|given| given.frequency = Some(Frequency::Daily))).unwrap();
    assert_eq!(shown(daily.get("x").unwrap()), "2023-01-05 5 6 _ _ 9 10 11 12 13 _ _ 16");
    let doubled = business.zip(daily.get("x").unwrap(), "+", |a, b| a + b).unwrap();
    assert_eq!(shown(&doubled), "2023-01-05 10 12 18 20 22 24 26 32");
    assert_eq!(read(text + "2023-01-07,1\n").unwrap().get("x").unwrap().frequency(), Frequency::Daily);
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
    ] {
        assert_eq!(summary(read(format!("date;x\n{written};1\n"))), format!("x: {date} 1"), "{written}");
    }
    check(&[
        ("年,月,x\n2010年,1月,1\n,2月,2\n", "x: 2010-01 1 2"),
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
