let columns = chosen_columns(raw, targets);
for file in indicators {
    raw = join(raw, file.select(file.names().filter(|name| !(name in raw.names()))));
}
let settings = #{ transform: transform, horizon: horizon, floor: floor, ceiling: ceiling, is_alone: columns.len() == 1 };
settings.predictors = if predictors == () { () } else { split_names(raw, predictors) };

let results = attempts(columns, |column| forecast_column(raw, column, settings));
let made = results.filter(|result| result.error == ()).map(|result| result.value);
let failures = [];
for (result, i) in results {
    if result.error != () {
        failures.push(if settings.is_alone { result.error } else { `${columns[i]}: ${result.error}` });
    }
}
if made.len() == 0 {
    throw if settings.is_alone { failures[0] } else { "no series could be forecast:\n" + bullets(failures) };
}

let quantiles = made.map(|one| one.quantiles).reduce(|all, more| if all == () { more } else { join(all, more) });
let page = if settings.is_alone { present_one(made[0], results[0].warnings) } else { present_several(made, failures) };
if !settings.is_alone {
    quantiles = made.reduce(|all, one| all.noted(described_forecast(one)), quantiles);
}
let files = [
    ["Report:   ", page, ".html"],
    ["Quantiles:", quantiles, ".csv"],
    ["Workbook: ", if settings.is_alone { page } else { page.add(quantiles.titled("Quantiles")) }, ".xlsx"],
    ["Chart:    ", picture(made), ".png"],
];
// One file that cannot be written, such as a workbook that is open, does not cost the others.
let unsaved = [];
for file in files {
    try { print(`${file[0]} ${file[1].save(stem + file[2])}`); } catch (error) { unsaved.push(error); }
}
if unsaved.len() > 0 { throw if unsaved.len() == 1 { unsaved[0] } else { bullets(unsaved) }; }

// One column's forecast, its track record, and what was chosen in words.
fn forecast_column(raw, column, settings) {
    let about = describe_target(raw, column, settings.transform);
    let target = about.label;
    let source = by_month(raw[column]);
    if source.count() > 2 && source.diff().count() == 0 {
        throw `${column} is ${source.frequency()} but has no two values in a row; if it is quarterly, add --read frequency=quarterly`;
    }
    let y = target_series(source, settings.transform);
    let was_averaged = source.periods_per_year() != raw[column].periods_per_year();
    let plan = plan_backtest(y, target, settings.horizon, was_averaged);
    let choices = [`The target is ${about.title}: ${y.count()} values from ${y.start()} to ${y.end()}.`];
    if was_averaged {
        choices.push(`The data are ${raw[column].frequency()}, so they were averaged by month.`);
    }
    if settings.transform == "level" && trends(y) {
        choices.push("It rises steadily. To forecast its growth instead, add --transform growth or --transform yoy.");
    }
    choices += describe_gaps(source, y.end()) + plan.choices;

    let screened = screen_predictors(raw, column, y, plan.first_origin, settings.predictors);
    let data = frame(#{});
    data[target] = source;
    for candidate in screened.candidates {
        data[candidate.label] = candidate.values;
    }
    let pool = ensemble(data, #{
        target: target,
        transform: settings.transform,
        first_origin: plan.first_origin,
        horizons: plan.horizons,
        floor: settings.floor,
        ceiling: settings.ceiling,
    });
    let outlook = pool.forecast("ensemble");
    choices += screened.choices + describe_predictors(pool, screened.candidates, y, plan.horizons);
    choices += describe_bounds(y, outlook.quantiles([0.01]).column("1%"), settings);

    let verdicts = judge(pool, y, if settings.transform == "yoy" { source } else { () }, plan.horizons);
    let fan = outlook.fan_chart(target, #{ title: about.title, subtitle: `Forecast from ${y.end()}`, y_label: about.units });
    let one = #{ about: about, y: y, choices: choices, verdicts: verdicts, quantiles: outlook.quantiles(), fan: fan };
    if settings.is_alone {
        one.pool = pool;
    }
    one
}
