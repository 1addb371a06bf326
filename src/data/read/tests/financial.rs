//! Financial years.

use super::*;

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
fn financial_years_are_read_however_they_are_written() {
    let months = "x: 2011-11 1 2 3";
    check(&[
        ("year,month,x\n2011-12,Nov,1\n2011-12,Dec,2\n2011-12,Jan,3\n", months),
        ("year,month,x\n11-12,Nov,1\n11-12,Dec,2\n11-12,Jan,3\n", months),
        ("month,x\n2011-12,\nNov,1\nDec,2\nJan,3\n", months),
        ("year,month,x\n2015-16,Feb,1\n2015-16,Mar,2\n2016-17,Apr,3\n", "x: 2016-02 1 2 3"),
        ("year,quarter,x\n2015-16,Q4 (Jan-Mar),1\n2016-17,Q1 (Apr-Jun),2\n", "x: 2016Q1 1 2"),
        ("age,year,x\n15-16,2020,1\n17-18,2020,2\n19-20,2020,3\n", "15-16: 2020 1 | 17-18: 2020 2 | 19-20: 2020 3"),
    ]);
}

#[test]
fn a_year_named_by_one_number_needs_its_start_and_its_end() {
    for text in [
        "date,x\nFY2016 Q1,1\nFY2016 Q2,2\n",
        "date,x\nQ1 FY16,1\nQ2 FY16,2\n",
        "Fiscal Year,Quarter,x\n2016,1,1\n2016,2,2\n",
    ] {
        assert!(with_warnings(text, |_| ()).1.contains("year_start"), "{text}");
        let settled = with_warnings(text, |given| (given.year_start, given.year_named_by_end) = (Some(10), Some(true)));
        assert_eq!(settled, ("x: 2015Q4 1 2".into(), String::new()));
    }
    let text = "Year,Month,x\n2015,Dec,1\n2015,Jan,2\n2015,Feb,3\n2015,Mar,4\n2016,Apr,5\n";
    assert!(summary(read(text)).contains("year_named"));
    assert_eq!(with_warnings(text, |given| given.year_named_by_end = Some(false)).0, "x: 2015-12 1 2 3 4 5");
}

#[test]
fn part_of_a_year_does_not_show_its_start() {
    let from_april = |text: &str| with_warnings(text, |given| given.year_start = Some(4));
    let quarters = "Year,Quarter,x\n2015-16,Q2,1\n2015-16,Q3,2\n2015-16,Q4,3\n";
    assert!(summary(read(quarters)).contains("year_start"));
    assert_eq!(from_april(quarters).0, "x: 2015Q3 1 2 3");
    assert_eq!(from_april("Year,Period,x\n2015-16,9,1\n2015-16,10,2\n").0, "x: 2015-12 1 2");
    let (dates, warnings) = from_april("date,x\n2016-02,1\n2016-03,2\n");
    assert!(dates == "x: 2016-02 1 2" && warnings.contains("no effect"));
}

#[test]
fn a_panel_whose_first_series_starts_late_is_of_calendar_years() {
    let rows =
        |key: &str, first: u32| (first..=12).map(|month| format!("2015,{month},{key},{month}\n")).collect::<String>();
    let got = summary(read(format!("Year,Month,geo,x\n{}{}", rows("A", 10), rows("B", 1))));
    assert_eq!(got, "A: 2015-10 10 11 12 | B: 2015-01 1 2 3 4 5 6 7 8 9 10 11 12");
}
