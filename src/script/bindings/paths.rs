//! What follows from a forecast's whole paths: conditions, derived quantities, events and impulse responses.

use rhai::{Dynamic, Map};

use super::densities::Bounds;
use crate::combine::Matrix;
use crate::data::{Frame, Period, Series};
use crate::error::ensure;
use crate::model::{Fit, Forecast, PathEvent};
use crate::script::Host;
use crate::script::api::Api;
use crate::script::convert::{named, pairs};
use crate::script::options::options;
use crate::script::vector::Vector;
use crate::{Result, Stream};

options! {
    /// What is to hold for one variable.
    struct PathBounds {
        /// horizons or dates; by default all
        at: Option<Vec<Dynamic>>,
        /// the event need hold only for so many consecutive periods
        in_a_row: Option<usize>,
    } + bounds: Bounds

    struct ResponseOptions {
        /// the posterior quantile; 0.5, the median, by default
        level: f64 = 0.5,
    }
}

pub(super) fn register(api: &mut Api) {
    api.section("Paths and scenarios");
    api.function("given(forecast, conditions)")
        .about(
            "The forecast given that some variables take stated values. `conditions` is a Frame, or a map from \
             variables to a Series or to an array that starts at horizon 1, with () for a period left free. Every \
             shock may move to meet them, and posterior draws are weighted by how likely they make them. So are \
             those members of a pool that model the variable, which need not be a target.",
        )
        .example("forecast.given(#{ rate: [1.5, 1.25, (), 1] })")
        .body(|host: Host, forecast: Forecast, conditions: Dynamic| {
            forecast.given(&by_variable(&forecast, "`conditions`", conditions, &host)?)
        });
    api.function("year_on_year(forecast, variables)")
        .about(
            "The forecast with these annualised growth rates turned into rates over a year: the mean of the year's \
             values, observed or forecast.",
        )
        .example(r#"forecast.year_on_year(["growth", "inflation"]).fan_chart("inflation")"#)
        .body(|forecast: Forecast, variables: Vec<String>| forecast.year_on_year(&variables));
    api.function("diff(forecast, variables, periods)")
        .about(
            "The forecast with these variables turned into changes over so many periods (1 by default). For 100 × \
             the log of a quarterly level, 4 gives growth over a year.",
        )
        .example(r#"forecast.diff("rate", 4)"#)
        .body(|forecast: Forecast, variables: Vec<String>, periods: Option<usize>| {
            forecast.diff(&variables, periods.unwrap_or(1))
        });
    api.function("annual(forecast)")
        .about(
            "A yearly Forecast of every variable's calendar-year mean, for the years that it covers to their end. \
             Horizon 1 is the first year not yet over. After `year_on_year` it gives growth from one year's average \
             to the next.",
        )
        .example(r#"forecast.year_on_year("growth").annual().quantiles()"#)
        .body(|forecast: Forecast| forecast.annual());
    api.function("probability(forecast, event)")
        .about(
            "The probability that something holds for every variable named. Each takes `above`, `below` or both; \
             `at` (horizons or dates; by default all); and `in_a_row` (it need hold only for so many consecutive \
             periods among those; by default it must hold in all). A variable may have an array of such maps. The \
             standard error is at most 0.001.",
        )
        .example("forecast.probability(#{ growth: #{ below: 0, in_a_row: 2 }, inflation: #{ above: 2, at: 4 } })")
        .body(|host: Host, forecast: Forecast, event: Map| {
            let mut events = Vec::new();
            for (variable, parts) in pairs::<Vec<PathBounds>>(event, &host)? {
                for part in parts {
                    events.push(path_event(&forecast, &variable, part, &host)?);
                }
            }
            forecast.probability(&events, &mut Stream::new(host.seed(), "probability"))
        });
    api.function("sample(forecast, count)")
        .about(
            "Simulated paths: a map from each variable to a Matrix with a row for each path and a column for each \
             horizon.",
        )
        .example("forecast.sample(100).growth.column_means()")
        .body(|host: Host, forecast: Forecast, count: usize| {
            let samples = host.with_stream(|stream| forecast.sample(count, stream))?;
            let matrix = |values| Dynamic::from(Matrix::new(values, forecast.horizons().len()));
            Ok(forecast.variables().iter().map(Into::into).zip(samples.into_iter().map(matrix)).collect::<Map>())
        });
    api.function("impulse_response(fit, shock, variable, periods, options)")
        .about(
            "A Vector of a VAR's response to a shock of one standard deviation in the variable `shock`, impact \
             first. On impact a shock moves only its own variable and those listed after it.",
        )
        .example(r#"fit.impulse_response("rate", "growth", 12, #{ level: 0.16 })"#)
        .body(|fit: Fit, shock: String, variable: String, periods: usize, options: ResponseOptions| {
            fit.impulse_response(&shock, &variable, periods, options.level).map(Vector::from)
        });
}

/// Values by date, from a Series or from an array that starts at horizon 1.
pub(super) fn dated(forecast: &Forecast, name: &str, values: Dynamic, host: &Host) -> Result<Series> {
    values.try_cast_result::<Series>().or_else(|values| {
        let (values, last) =
            (named::<Vec<Option<f64>>>(format_args!("`{name}`"), values, host)?, forecast.last_horizon());
        ensure!(values.len() <= last, "`{name}` is given {} values, but the forecast has {last} periods", values.len());
        Series::new(forecast.origin() + 1, values.into_iter().map(|value| value.unwrap_or(f64::NAN)).collect())
    })
}

/// The same for each variable of a Frame or a map.
pub(super) fn by_variable(
    forecast: &Forecast,
    what: &str,
    values: Dynamic,
    host: &Host,
) -> Result<Vec<(String, Series)>> {
    match values.try_cast_result::<Frame>() {
        Ok(frame) => Ok(frame.columns().iter().map(|column| (column.name.clone(), column.series.clone())).collect()),
        Err(other) => {
            let each = |(name, values): (String, Dynamic)| dated(forecast, &name, values, host).map(|it| (name, it));
            pairs(named::<Map>(what, other, host)?, host)?.into_iter().map(each).collect()
        }
    }
}

/// A horizon, given as a number or as one of the dates after the origin.
pub(super) fn horizon_of(origin: Period, what: &str, when: Dynamic, host: &Host) -> Result<usize> {
    if !when.is_string() {
        return named(what, when, host);
    }
    let date = named::<Period>(what, when, host)?.exactly_at(origin.frequency())?;
    ensure!(date > origin, "the forecast starts at {}, after {date}", origin + 1);
    Ok((date - origin) as usize)
}

fn path_event(forecast: &Forecast, variable: &str, event: PathBounds, host: &Host) -> Result<PathEvent> {
    let origin = forecast.origin();
    // A date coarser than the forecast, such as a year, stands for all its periods.
    let horizons = |when: Dynamic| {
        if !when.is_string() {
            return Ok(vec![named("`at`", when, host)?]);
        }
        let date: Period = named("`at`", when, host)?;
        let (first, last) = (date.first_at(origin.frequency()), date.last_at(origin.frequency()));
        ensure!(first > origin, "`at` has {date}, but the forecast starts at {}", origin + 1);
        Ok(first.through(last).map(|period| (period - origin) as usize).collect())
    };
    let at = event.at.map(|all| all.into_iter().map(horizons).collect::<Result<Vec<_>>>());
    Ok(PathEvent {
        variable: variable.to_owned(),
        bounds: event.bounds.interval()?,
        horizons: at.transpose()?.map(|horizons| horizons.concat()),
        in_a_row: event.in_a_row,
    })
}
