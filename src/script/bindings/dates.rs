//! Frequencies, steps between dates, vintages and release dates.

use crate::Result;
use crate::data::{Frame, Period, Series};
use crate::script::api::Api;

pub(super) fn register(api: &mut Api) {
    periods(api);
    releases(api);
}

/// A date as a period of the series' own frequency.
fn own(series: &Series, date: Period) -> Result<Period> {
    date.exactly_at(series.frequency())
}

fn periods(api: &mut Api) {
    api.function("frequency(series)")
        .about(r#""annual", "half-yearly", "quarterly", "monthly", "weekly", "business-daily" or "daily"."#)
        .example("us.gdp.frequency()")
        .body(|series: Series| series.frequency().to_string().split(' ').next().unwrap_or_default().to_owned());
    api.function("periods_per_year(series)")
        .about("1 for annual data, 4 for quarterly, 12 for monthly, 52 for weekly and 365 for daily.")
        .example("us.gdp.periods_per_year()")
        .body(|series: Series| series.frequency().per_year());
    api.function("add_periods(date, periods)")
        .about("The date this many periods later, or earlier if negative. A day's date steps by days.")
        .example(r#"add_periods("1985Q4", 2)"#)
        .body(|date: Period, periods: i64| date + periods);
    api.function("add_periods(series, date, periods)")
        .about("The same in periods of a Series' frequency, so that the dates of weekly data step by weeks.")
        .example(r#"us.gdp.add_periods("1985-11-15", 2)"#)
        .body(|series: Series, date: Period, periods: i64| Ok(own(&series, date)? + periods));
    api.function("periods_between(from, to)")
        .about("How many periods later `to` is than `from`. Between two days it counts days.")
        .example(r#"periods_between("1985Q1", "1986Q1")"#)
        .body(|from: Period, to: Period| Ok(to.exactly_at(from.frequency())? - from));
    api.function("periods_between(series, from, to)")
        .about("The same in periods of a Series' frequency.")
        .example(r#"us.gdp.periods_between("1985-02-01", "1986Q1")"#)
        .body(|series: Series, from: Period, to: Period| Ok(own(&series, to)? - own(&series, from)?));
}

fn releases(api: &mut Api) {
    api.function("vintage(series, date)")
        .about(
            "What was out by the end of that date: the last vintage, less any values not yet released. A Series with \
             neither vintages nor release dates is its own vintage.",
        )
        .example(r#"dataset("uk_vintages").gdp.vintage("2010Q1")"#)
        .body(|series: Series, date: Period| series.vintage(date));
    api.overload("vintage(frame, date)", |frame: Frame, date: Period| frame.try_map(|series| series.vintage(date)));
    api.function("release(series, k)")
        .about(
            "Each period from the k-th vintage that contains it, and out when that vintage was. Periods before the \
             first vintage's last are missing.",
        )
        .example(r#"dataset("uk_vintages").gdp.growth().release(1)"#)
        .body(|series: Series, k: usize| series.release(k));
    api.overload("release(frame, k)", |frame: Frame, k: usize| frame.try_map(|series| series.release(k)));
    api.function("vintages(series)")
        .about("The dates of a Series' vintages, oldest first; none if it is not revised.")
        .example(r#"dataset("uk_vintages").cpi.vintages().len()"#)
        .body(|series: Series| series.vintage_dates());
    api.function("released_after(series, days)")
        .about(
            "Each period is out that many days after its last day, or before it if negative. It never makes a value \
             that has a release date come out sooner. What is computed from the Series is out when all that it uses \
             is.",
        )
        .example(r#"dataset("us_monthly").ip.released_after(16).vintage("2008-10-10").end()"#)
        .body(|series: Series, days: i64| series.released_after(days));
    api.overload("released_after(frame, days)", |frame: Frame, days: i64| {
        frame.try_map(|series| series.released_after(days))
    });
    api.function("known_in_advance(series)")
        .about(
            "Lets a backtest see the Series past the origin, as for a calendar or an announced tax change. A revised \
             Series is still seen in the vintage of the time.",
        )
        .example(r#"series("2000Q1", [0, 0, 1, 0]).known_in_advance()"#)
        .body(|series: Series| series.known_in_advance());
    api.overload("known_in_advance(frame)", |frame: Frame| frame.map(Series::known_in_advance));
    api.function("has_release_dates(series)")
        .about("Whether its values have release dates, from `released_after` or `release`. Vintages do not count.")
        .example("us.gdp.released_after(28).growth().has_release_dates()")
        .body(|series: Series| series.is_dated());
}
