//! Series and Frames.

use rhai::{Dynamic, Map};

use crate::data::{Frame, Frequency, Period, Series, dataset};
use crate::error::{bail, ensure};
use crate::script::api::{Api, raise};
use crate::script::catalogue::Form;
use crate::script::convert::{named, number, pairs};
use crate::script::vector::Vector;
use crate::script::{Host, diagnostic};
use crate::{Error, Result};

pub(super) fn register(api: &mut Api) {
    api.section("Series and frames");
    frames(api);
    series(api);
    transformations(api);
    super::dates::register(api);
}

fn frames(api: &mut Api) {
    api.function("dataset(name)")
        .about("A bundled Frame: `us_quarterly`, `us_monthly`, `us_panel`, `euro_area` or `uk_vintages`.")
        .example(r#"dataset("euro_area")"#)
        .body(|host: Host, name: String| dataset(&name).inspect(|data| host.note_data(&name, data)));
    api.function("frame(columns)")
        .about(
            "A Frame from a map of Series, aligned by date, in alphabetical order. Their frequencies may differ. Read \
             a column as `f.name` or `f[\"S&P 500\"]`; assign to add or replace one.",
        )
        .example("frame(#{ growth: us.gdp.growth(), rate: us.tbill })")
        .body(|host: Host, columns: Map| Frame::new(pairs::<Series>(columns, &host)?));
    api.index("frame[name]", |host: Host, frame: Frame, name: String| {
        frame.get(&name).cloned().map_err(|error| {
            let is_method = |form: &Form| form.parameters.first().is_some_and(|(_, first)| first.kind == "Frame");
            if host.built_in().iter().any(|topic| topic.name == name && topic.forms.iter().any(is_method)) {
                Error::new(format!("{error}. A method needs brackets, as in `.{name}()`"))
            } else {
                error
            }
        })
    });
    let host = api.host.clone();
    api.engine.register_indexer_set(move |frame: &mut Frame, name: Dynamic, series: Dynamic| {
        let set = || frame.set(&named::<String>("a column's name", name, &host)?, named("a column", series, &host)?);
        set().map_err(raise)
    });
    api.operator(
        "contains",
        &[std::any::TypeId::of::<Frame>(), std::any::TypeId::of::<Dynamic>()],
        |frame: Frame, name: String| frame.get(&name).is_ok(),
    );
    api.function("names(frame)")
        .about("The names of a Frame's columns, in order.")
        .example("us.names()")
        .body(|frame: Frame| frame.names().into_iter().map(str::to_owned).collect::<Vec<_>>());
    api.function("select(frame, names)")
        .about("These columns, in this order.")
        .example(r#"us.select(["gdp", "cpi"])"#)
        .body(|frame: Frame, names: Vec<String>| frame.select(&names));
    api.function("join(a, b)")
        .about("The columns of two Frames, whose names must differ.")
        .example("join(data, us)")
        .body(|a: Frame, b: Frame| a.join(&b));
    api.function("described(frame, name)")
        .about(
            "What the file said of a column: a map of its `name`, the `aliases` that it also answers to, its `units` \
             (or \"\") and its `transform` code (or `()`).",
        )
        .example(r#"dataset("us_panel").described("INDPRO")"#)
        .body(|frame: Frame, name: String| -> Result<Dynamic> {
            let column = frame.column(&name)?;
            let aliases = frame.own_aliases(column).into_iter().map(|alias| alias.into()).collect();
            let fields = [
                ("name", column.name.as_str().into()),
                ("aliases", Dynamic::from_array(aliases)),
                ("units", column.units.as_str().into()),
                ("transform", column.code.map_or(Dynamic::UNIT, |code| i64::from(code).into())),
            ];
            Ok(Dynamic::from_map(fields.into_iter().map(|(key, value)| (key.into(), value)).collect()))
        });
    api.function("transformed(frame)")
        .about(
            "Applies the file's FRED-MD codes: 1 level, 2 change, 3 second change, 4 log, 5 change in log, 6 second \
             change in log, 7 change in the growth rate.",
        )
        .example(r#"dataset("us_panel").transformed()"#)
        .body(|frame: Frame| frame.transformed());
    api.function("stacked(frame)")
        .about(
            "A Frame's values as one Vector, date by date and in the order of its columns. Dates with a missing \
             value are left out.",
        )
        .example("data.stacked()")
        .body(|frame: Frame| frame.require_one_frequency().map(|()| stacked(&frame)));
}

fn stacked(frame: &Frame) -> Vector {
    let columns = || frame.columns().iter().map(|column| &column.series);
    let dates: Vec<Period> = frame
        .span()
        .into_iter()
        .flat_map(|(first, last)| first.through(last))
        .filter(|&date| columns().all(|series| series.get(date).is_some()))
        .collect();
    let cells = || dates.iter().flat_map(|&date| columns().map(move |series| (series, date)));
    let mut vector: Vector = cells().map(|(series, date)| series.at(date)).collect();
    vector.normal_scores =
        cells().map(|(series, date)| Some(series.normal_scores()?[(date - series.start()) as usize])).collect();
    vector
}

fn span(series: &Series) -> Result<(Period, Period)> {
    series.span().ok_or_else(|| Error::new(format!("{} has no values", series.label())))
}

fn ordered(from: Period, to: Period) -> Result<()> {
    ensure!(from.first_day() <= to.last_day(), "the dates run backwards, from {from} to {to}");
    Ok(())
}

fn series(api: &mut Api) {
    api.function("series(start, values)")
        .about(
            "A Series of consecutive values from a date, which also sets the frequency. Write `()` for a missing \
             value. `s[\"1985Q1\"]` reads one value, and `s[\"1985Q1\"] = 2` sets it.",
        )
        .example(r#"series("2000Q1", [1.5, 1.7, (), 2.0])"#)
        .body(|host: Host, start: Period, values: Vec<Dynamic>| {
            let value = |item: Dynamic| {
                number(&item).map_or_else(|| named::<Option<f64>>("each value", item, &host).map(|_| f64::NAN), Ok)
            };
            Series::new(start, values.into_iter().map(value).collect::<Result<_>>()?)
        });
    api.index("series[date]", |host: Host, series: Series, date: Dynamic| {
        let word = date
            .read_lock::<rhai::ImmutableString>()
            .filter(|text| text.starts_with(char::is_alphabetic))
            .map(|text| text.to_string());
        if let Some(word) = word {
            bail!("{}", diagnostic::property(&word, "Series", &host.catalogue()));
        }
        let date = named::<Period>("the index of a Series", date, &host)?.exactly_at(series.frequency())?;
        let (first, last) = span(&series)?;
        series.get(date).ok_or_else(|| {
            Error::new(format!("{} has no value for {date}; it runs from {first} to {last}", series.label()))
        })
    });
    api.operator(
        "contains",
        &[std::any::TypeId::of::<Series>(), std::any::TypeId::of::<Dynamic>()],
        |series: Series, date: Period| {
            let is_closed = date.is_weekend() && series.frequency() == crate::data::Frequency::BusinessDaily;
            Ok(!is_closed && series.get(date.exactly_at(series.frequency())?).is_some())
        },
    );
    api.function("count(series)")
        .about("The number of values that are not missing.")
        .example("us.dollar.count()")
        .body(|series: Series| series.observations().count());
    api.function("start(series)")
        .about("The first date with a value.")
        .example("us.m2.start()")
        .body(|series: Series| Ok(span(&series)?.0));
    api.function("end(series)")
        .about("The last date with a value.")
        .example("us.m2.end()")
        .body(|series: Series| Ok(span(&series)?.1));
    let frame_span = |frame: &Frame| frame.span().ok_or_else(|| Error::new("the Frame has no values"));
    api.overload("start(frame)", move |frame: Frame| Ok(frame_span(&frame)?.0));
    api.overload("end(frame)", move |frame: Frame| Ok(frame_span(&frame)?.1));
    api.function("values(series)")
        .about("The values that are not missing, as a Vector.")
        .example("data.rate.values()")
        .body(|series: Series| Vector::of_series(&series));
    api.function("dates(series)")
        .about("The dates that have a value, as an array.")
        .example("data.rate.dates()[0]")
        .body(|series: Series| series.observations().map(|(date, _)| date).collect::<Vec<_>>());

    api.function("between(series, from, to)")
        .about(
            "The part of a Series or Frame from one date to another, both included. A year stands for all its periods.",
        )
        .example(r#"us.gdp.between("2000", "2009Q2")"#)
        .body(|series: Series, from: Period, to: Period| ordered(from, to).map(|()| series.between(from, to)));
    api.overload("between(frame, from, to)", |frame: Frame, from: Period, to: Period| {
        ordered(from, to).map(|()| frame.between(from, to))
    });
    api.function("excluding(series, from, to)")
        .about("A Series or Frame with these dates made missing.")
        .example(r#"us.gdp.growth().excluding("2020Q1", "2020Q4").sd()"#)
        .body(|series: Series, from: Period, to: Period| ordered(from, to).map(|()| series.excluding(from, to)));
    api.overload("excluding(frame, from, to)", |frame: Frame, from: Period, to: Period| {
        ordered(from, to).map(|()| frame.map(|series| series.excluding(from, to)))
    });
}

fn transformations(api: &mut Api) {
    api.function("diff(series, periods)")
        .about("The change over one period, or over several. Among business days it reaches back over holidays.")
        .example("(100 * us.cpi.ln()).diff(4)")
        .body(|series: Series, k: Option<usize>| series.diff(k.unwrap_or(1)));
    api.overload("diff(frame, periods)", |frame: Frame, k: Option<usize>| {
        frame.try_map(|series| series.diff(k.unwrap_or(1)))
    });
    api.function("lag(series, periods)")
        .about("The value that many periods earlier. There are no leads, since a backtest could then see the future.")
        .example("data.rate.lag(1)")
        .body(|series: Series, k: Option<usize>| series.lag(k.unwrap_or(1)));
    api.overload("lag(frame, periods)", |frame: Frame, k: Option<usize>| {
        frame.try_map(|series| series.lag(k.unwrap_or(1)))
    });
    api.function("growth(series)")
        .about("Annualised growth in per cent: 100 × periods a year × the change in the logarithm.")
        .example("us.gdp.growth()")
        .body(|series: Series| series.growth());
    api.overload("growth(frame)", |frame: Frame| frame.try_map(Series::growth));
    api.function("smooth(series, weight)")
        .about("Exponential smoothing: s(t) = s(t-1) + weight × (x(t) - s(t-1)), starting at the first value.")
        .example("data.inflation.smooth(0.05)")
        .body(|series: Series, weight: f64| series.smooth(weight));
    api.overload("smooth(frame, weight)", |frame: Frame, weight: f64| frame.try_map(|series| series.smooth(weight)));
    api.function("moving_average(series, periods)")
        .about("The mean of the last so many periods, of which holidays among business days are left out.")
        .example("data.inflation.moving_average(4)")
        .body(|series: Series, n: usize| series.moving_average(n));
    api.function("carried_forward(series)")
        .about("Each gap, such as a holiday, filled with the last value before it. The series ends where it did.")
        .example(r#"data.rate.excluding("2009Q1", "2009Q2").carried_forward()"#)
        .body(|series: Series| series.carried_forward());
    api.overload("carried_forward(frame)", |frame: Frame| frame.map(Series::carried_forward));
    api.overload("cumulative_sum(series)", |series: Series| series.cumulative_sum());
    api.function("monthly(series)")
        .about(
            "Monthly means of daily or weekly data. A month that the data cover only in part, at either end, is \
             left out.",
        )
        .example(r#"series("2024-01-01", filled(60, 1)).monthly()"#)
        .body(|series: Series| series.at_frequency(Frequency::Monthly));
    api.overload("monthly(frame)", |frame: Frame| frame.try_map(|series| series.at_frequency(Frequency::Monthly)));
    api.function("quarterly(series)")
        .about(
            "Quarterly means. A quarter needs all of its months. A monthly Series with a value in only one month of \
             each quarter is dated by quarter instead.",
        )
        .example(r#"dataset("us_monthly").cpi.quarterly()"#)
        .body(|series: Series| series.at_frequency(Frequency::Quarterly));
    api.overload("quarterly(frame)", |frame: Frame| frame.try_map(|series| series.at_frequency(Frequency::Quarterly)));
    api.function("annual(series)")
        .about("Annual means. A year needs all of its quarters or months.")
        .example("us.gdp.annual()")
        .body(|series: Series| series.at_frequency(Frequency::Annual));
    api.overload("annual(frame)", |frame: Frame| frame.try_map(|series| series.at_frequency(Frequency::Annual)));
}
