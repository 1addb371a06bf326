//! Weekends and holidays.

use super::*;
use crate::data::Frequency;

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
fn a_weekend_that_keeps_all_days_is_reported() {
    let days = [5, 6, 7, 9, 13, 16, 20, 23].map(|day| format!("2023-01-{day:02},{day}\n")).concat();
    let text = format!("date,x\n{days}");
    assert!(with_warnings(&text, |_| ()).1.contains("on 2023-01-07"));
    let (shown, warnings) = with_warnings(&text, |given| given.frequency = Some(Frequency::BusinessDaily));
    assert!(shown.starts_with("x: 2023-01-05 5 6 9 _") && warnings.is_empty());
}

#[test]
fn a_holiday_loses_no_other_day() {
    let days = [5, 6, 9, 11, 12, 13, 16].map(|day| format!("2023-01-{day:02},{day}\n")).concat();
    let series = read(format!("date,x\n{days}")).unwrap().get("x").unwrap().clone();
    assert_eq!(shown(&series.diff(1).unwrap()), "2023-01-06 1 3 _ 2 1 1 3");
    assert_eq!(shown(&series.moving_average(2).unwrap()), "2023-01-06 5.5 7.5 _ 11 11.5 12.5 14.5");
    assert_eq!(shown(&series.carried_forward()), "2023-01-05 5 6 9 9 11 12 13 16");
    let late = series.released_after(2).unwrap().carried_forward();
    assert_eq!(shown(&late.vintage("2023-01-11".parse().unwrap()).unwrap()), "2023-01-05 5 6 9");
    assert_eq!(shown(&late.vintage("2023-01-12".parse().unwrap()).unwrap()), "2023-01-05 5 6 9 9");
}

#[test]
fn each_vintage_carries_its_own_values() {
    let text = "date,X_20040101,X_20050101\n2001,1,2\n2002,,\n2003,3,3\n";
    let series = revised(text, &ReadOptions::default()).unwrap().carried_forward();
    assert_eq!(shown(&series.vintage("2004".parse().unwrap()).unwrap()), "2001 1 1 3");
    assert_eq!(shown(&series), "2001 2 2 3");
}
