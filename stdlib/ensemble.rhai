// The recommended forecast: a suite of robust, shrunken regressions, pooled by their recent log scores.
// Nothing in it depends on the units, the dates or the names of the data.

/// The recommended suite, backtested and pooled as the forecaster "ensemble". It takes `backtest`'s options and needs no tuning.
/// - `predictors`: the columns that may help; by default the others in `data`, up to the first twelve
/// Example: ensemble(data, #{ target: "inflation", from: "2018Q1", horizons: [1, 4] }).forecast("ensemble")
fn ensemble(data, options) {
    if type_of(data) != "Frame" || type_of(options) != "map" || !("target" in options) {
        throw "`ensemble` takes a Frame and a map of options with a `target`, as in ensemble(data, #{ target: \"inflation\" })";
    }
    let targets = data.select(options.target).names();
    let others = data.names().filter(|name| !(name in targets)).extract(0, 12);
    let predictors = data.select(options.remove("predictors") ?? others).names().filter(|name| !(name in targets));
    let names = targets + predictors;

    // Settings are stated for quarterly data, and converted so that they mean the same span of time.
    let year = data[targets[0]].periods_per_year();
    let quarters = 4 / min(year, 12);
    let long = min(max(year, 2), 12);

    // Each form is one view of where the series settles: at its mean, wherever it is now, or at a trend.
    let forms = [
        #{ name: "levels", constant: true, apply: |model, used| model },
        #{ name: "changes", constant: false, apply: |model, used| model.differenced(used) },
        #{ name: "changes with drift", constant: true, apply: |model, used| model.differenced(used) },
    ];
    for trend in [#{ name: "slow trend", weight: 0.05 }, #{ name: "fast trend", weight: 0.2 }] {
        for name in names {
            data[`${name} (${trend.name})`] = data[name].smooth(1 - (1 - trend.weight) ** quarters);
        }
        forms.push(#{ name: trend.name, constant: false, apply: |model, used| model.around(trend_columns(used, trend.name)) });
    }

    let shapes = [
        #{ name: "one lag", model: VAR(targets, 1), used: targets, decay: 1 },
        #{ name: `${long} lags`, model: VAR(targets, long), used: targets, decay: 1 },
    ];
    if predictors.len() > 0 && targets.len() == 1 {
        shapes.push(#{ name: "predictors", model: ARDL(targets[0], long, predictors, 2), used: names, decay: 1 });
    }
    // With no decay in the prior, last year's value can count fully, as seasonal data need.
    let seasonal = #{ name: "seasonal", model: VAR(targets, long), used: targets, decay: 0 };

    let models = [];
    for form in forms {
        for shape in shapes + if form.constant { [seasonal] } else { [] } {
            for scale in [#{ name: "quick", factor: 0.7 }, #{ name: "steady", factor: 0.93 }] {
                let model = form.apply.call(shape.model, shape.used);
                let robust = model.discounted(scale.factor ** quarters, #{ constant: form.constant, decay: shape.decay });
                models.push(robust.named(`${form.name}, ${shape.name}, ${scale.name} scale`));
            }
        }
    }

    // Start up to five years early where the data allow, so that the weights have learnt something by the first date.
    let training = training_periods(data, targets, options, 5 * long, 6 * long);
    for key in ["from", "first_origin"].filter(|key| training > 0 && options.get(key) != ()) {
        options[key] = data[targets[0]].add_periods(first_period(data[targets[0]], options[key]), -training);
    }
    // Overlapping forecasts repeat the same evidence, so scores count for less at longer horizons.
    let rule = |past| softmax(0.4 / sqrt(past.horizon) * past.log_scores.discounted(0.97 ** quarters).column_sums());
    backtest(models, data, options).combine(#{ ensemble: rule }, #{ training: training })
}

private fn trend_columns(names, trend) {
    let columns = #{};
    for name in names {
        columns[name] = `${name} (${trend})`;
    }
    columns
}

// The first period of a series from a date on; the date itself if the series ends before it.
private fn first_period(series, date) {
    let later = series.between(date, "9999");
    if later.count() > 0 { later.start() } else { date }
}

// Up to `most` periods before the first date, leaving `reserve` for the first fit. Vintages do not reach back, so they get none.
private fn training_periods(data, targets, options, most, reserve) {
    let first = options.get("from") ?? options.get("first_origin");
    let target = data[targets[0]];
    if first == () || data.names().some(|name| data[name].vintages().len() > 0) || !(first_period(target, first) in target) {
        return 0;
    }
    let before = targets.map(|name| data[name].between("0001", first).count()).min();
    let horizons = options.get("horizons") ?? 1;
    let horizon = if type_of(horizons) == "i64" { horizons } else { horizons.max() };
    div(max(0, min(most, before - reserve - 2 * horizon)), 1)
}
