//! A first look at data and at fits.

use std::any::TypeId;

use rhai::{Dynamic, Map};

use crate::Result;
use crate::data::{Frame, Period, Series, Table};
use crate::model::Fit;
use crate::script::api::{Api, raise};
use crate::script::convert::{named, number};

/// Rows in a `head` or `tail`.
const ROWS: usize = 6;

fn end(table: &Table, rows: usize, from_start: bool) -> Table {
    let skipped = if from_start { 0 } else { table.rows.len().saturating_sub(rows) };
    table.with_rows(table.rows.iter().skip(skipped).take(rows).cloned().collect())
}

pub(super) fn register(api: &mut Api) {
    api.section("Series and frames");
    ends(api);
    api.function("summary(frame)")
        .about("A Table that describes each column, or one Series: its dates, gaps, mean, spread and range.")
        .example("data.summary()")
        .body(|frame: Frame| frame.summary());
    api.overload("summary(series)", |series: Series| {
        Ok(Frame::new([(series.name().unwrap_or("series"), series.clone())])?.summary())
    });
    api.function("yearly_growth(series)")
        .about("A level's growth over a year, in per cent: 100 × the change in the logarithm.")
        .example("us.cpi.yearly_growth()")
        .body(|series: Series| series.yearly_growth());
    api.overload("yearly_growth(frame)", |frame: Frame| frame.try_map(Series::yearly_growth));
    api.function("year_on_year(series)")
        .about(
            "Annualised growth rates turned into rates over a year, as for a Forecast: the mean of the year's values. \
             For a level, use `yearly_growth`.",
        )
        .example("data.inflation.year_on_year()")
        .body(|series: Series| series.year_on_year());
    api.overload("year_on_year(frame)", |frame: Frame| frame.try_map(Series::year_on_year));

    let host = api.host.clone();
    api.engine.register_indexer_set(move |series: &mut Series, date: Dynamic, value: Dynamic| {
        let changed = || {
            let date = named::<Period>("the index of a Series", date, &host)?;
            let given = number(&value).map_or_else(|| named("a value of a Series", value, &host), |x| Ok(Some(x)))?;
            series.with_value(date, given.unwrap_or(f64::NAN))
        };
        *series = changed().map_err(raise)?;
        Ok(())
    });
    estimates(api);
}

fn estimates(api: &mut Api) {
    api.section("Fits and forecasts");
    api.function("coefficients(fit)")
        .about(
            "A map from each term of a regression model to its estimate, as in its `summary`. Several equations give \
             a map of such maps, by variable.",
        )
        .example("fit.coefficients().inflation")
        .body(coefficients);
    api.function("residuals(fit)")
        .about(
            "The one-step residuals of an RW, AR, ARDL, VAR, BVAR or FAVAR, at the posterior mean: a Series, or a \
             Frame for several variables.",
        )
        .example(r#"AR("growth", 1).fit(data).residuals().autocorrelations(4)"#)
        .body(residuals);
    // They are properties of the regression that `ols` gives, so they are taken as that too.
    api.operator("get$coefficients", &[TypeId::of::<Fit>()], coefficients);
    api.operator("get$residuals", &[TypeId::of::<Fit>()], residuals);
}

fn coefficients(fit: Fit) -> Result<Map> {
    let map = |terms: &[(String, f64)]| terms.iter().map(|(term, value)| (term.into(), (*value).into())).collect();
    Ok(match &fit.coefficients()?[..] {
        [only] => map(&only.terms),
        several => {
            several.iter().map(|one| (one.equation.as_str().into(), Dynamic::from_map(map(&one.terms)))).collect()
        }
    })
}

fn residuals(fit: Fit) -> Result<Dynamic> {
    let frame = fit.residuals()?;
    Ok(match frame.columns() {
        [only] => Dynamic::from(only.series.clone()),
        _ => Dynamic::from(frame),
    })
}

fn ends(api: &mut Api) {
    api.function("first(frame, rows)")
        .about("The first so many rows of a Frame or Series.")
        .example("data.first(4)")
        .body(|frame: Frame, rows: usize| frame.end(rows, true));
    api.overload("first(series, rows)", |series: Series, rows: usize| series.end(rows, true));
    api.function("last(frame, rows)")
        .about("The last so many rows of a Frame, Series or Table.")
        .example("data.last(4)")
        .body(|frame: Frame, rows: usize| frame.end(rows, false));
    api.overload("last(series, rows)", |series: Series, rows: usize| series.end(rows, false));
    api.overload("last(table, rows)", |table: Table, rows: usize| end(&table, rows, false));

    let rows = |rows: Option<usize>| rows.unwrap_or(ROWS);
    api.function("head(frame, rows)")
        .about("The same as `first`, with six rows by default.")
        .example("data.head()")
        .body(move |frame: Frame, count: Option<usize>| frame.end(rows(count), true));
    api.overload("head(series, rows)", move |series: Series, count: Option<usize>| series.end(rows(count), true));
    api.overload("head(table, rows)", move |table: Table, count: Option<usize>| end(&table, rows(count), true));
    api.function("tail(frame, rows)")
        .about("The same as `last`, with six rows by default.")
        .example("data.tail()")
        .body(move |frame: Frame, count: Option<usize>| frame.end(rows(count), false));
    api.overload("tail(series, rows)", move |series: Series, count: Option<usize>| series.end(rows(count), false));
    api.overload("tail(table, rows)", move |table: Table, count: Option<usize>| end(&table, rows(count), false));
}
