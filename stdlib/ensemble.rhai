// The recommended forecast: structural models, joined by whichever other members have earned a place beside them.
// Nothing in it depends on the units, the dates or the names of the data.

/// The recommended models, backtested and pooled as the forecaster "ensemble". It takes `backtest`'s options, and
/// needs no tuning. Its numbers may change between releases.
/// - `transform`: what to forecast about the target, as for `target_series`; "level" by default
/// - `predictors`: columns to model with the target, so that `given` can name them. By default the first twelve other
///   columns are tried, and get weight only once they have helped
/// - `floor`, `ceiling`: bounds on the forecasts. Without a floor, a level that has never been negative stays so
/// Example: ensemble(data, #{ target: "inflation", from: "2018Q1", horizons: [1, 4] }).forecast("ensemble")
fn ensemble(data, options) {
    if type_of(data) != "Frame" || type_of(options) != "map" || !("target" in options) {
        throw "`ensemble` takes a Frame and a map of options with a `target`, as in ensemble(data, #{ target: \"inflation\" })";
    }
    let transform = options.remove("transform") ?? "level";
    let bounds = #{ above: options.remove("floor"), below: options.remove("ceiling") }.filter(|key, value| value != ());
    let targets = data.select(options.target).names();
    let year = data[targets[0]].periods_per_year();
    let named = options.remove("predictors");
    let usable = |name| !(name in targets) && data[name].periods_per_year() >= year && data[name].count() > 0;
    let others = if named == () { data.names().filter(usable).extract(0, 12) } else { data.select(named).names() };
    others = others.filter(|name| !(name in targets));
    data = data.select(targets + others);

    // A yearly rate is forecast from its index, so that base effects are right.
    let indices = #{};
    for target in targets {
        if transform == "yoy" {
            indices[target] = `${target} (index)`;
            data[indices[target]] = data[target];
        }
        data[target] = target_series(data[target], transform);
    }

    // Where other columns end before or after the target, every forecast is made with the same edge as the latest.
    let is_revised = data.names().some(|name| data[name].vintages().len() > 0);
    let is_timed = is_revised || ["day", "ragged", "to"].some(|key| options.get(key) != ())
        || data.names().some(|name| data[name].has_release_dates());
    let leads = others.map(|name| if is_timed || data[name].count() == 0 || data[name].periods_per_year() < year { 0 } else { lead_in_days(data[name], data[targets[0]]) });
    if targets.len() == 1 && leads.some(|days| days != 0) {
        let longest = max(leads.max(), 0);
        options.day = to_int(longest + div(30, year));
        for (name, i) in others {
            data[name] = data[name].released_after(longest - leads[i]);
        }
        if longest > 0 {
            warn(`${others[leads.argmax()]} runs past the target, so each forecast is made ${options.day} days after its origin`);
        }
    }

    // Start up to ten years early where the data allow, so that the weights have learnt something by the first date.
    let lags = min(max(year, 2), 4);
    let spare = periods_to_spare(data, targets, options, lags + min(year, 12) + 10);
    let training = if options.get("from") == () && options.get("first_origin") == () { 0 } else { spare };
    training = if is_revised { 0 } else { max(0, min(training, 10 * min(year, 12))) };
    for key in ["from", "first_origin"].filter(|key| training > 0 && options.get(key) != ()) {
        options[key] = data[targets[0]].add_periods(first_period(data[targets[0]], options[key]), -training);
    }

    let beside = others.filter(|name| data[name].periods_per_year() == year);
    let plan = #{ targets: targets, year: year, lags: lags, indices: indices };
    let pool = if targets.len() > 1 {
        let record = backtest(joint_members(plan, if named == () { [] } else { beside }), data, options);
        let rule = |past| softmax(0.4 / sqrt(past.horizon) * past.last(200).log_scores.discounted(0.97 ** quarters(year)).column_sums());
        record.combine(#{ ensemble: rule }, #{ training: training })
    } else {
        let first = structural(targets[0], if transform == "yoy" { #{ log: false } } else { #{} });
        let members = [#{ model: for_target(first, plan, "structural") }];
        let indicators = others.filter(|name, i| !(name in beside) || leads[i] > 0 || is_timed && options.get("day") != ());
        if spare >= 0 {
            members += challengers(plan, if named == () { beside } else { [] });
        }
        if named != () && beside.len() > 0 {
            members += systems(plan, beside);
        }
        if indicators.len() > 0 {
            let is_mixed = indicators.some(|name| !(name in beside));
            members += nowcasters(targets[0], indicators, is_mixed && (named != () || training == 0 && is_timed));
        }
        let record = backtest(members.map(|member| member.model), data, options);
        record.combine(#{ ensemble: |past| earned_weights(past, members, year) }, #{ pool: "quantile", training: training })
    };

    if transform == "level" && targets.len() == 1 && !("above" in bounds) && data[targets[0]].values()[0] >= 0 {
        pool = pool.map(|forecast| forecast.kept_positive());
    }
    if bounds.len() > 0 {
        let each = #{};
        for target in targets {
            each[target] = bounds;
        }
        pool = pool.map(|forecast| forecast.clamped(each));
    }
    pool
}

/// What `ensemble` forecasts under each `transform`: "level", "growth" (annualised, in logs), "yoy" (growth on a year
/// before), "diff" (the change on the period before) or "log". Growth is in per cent, and the log is multiplied by 100.
/// Example: target_series(us.cpi, "yoy")
fn target_series(series, transform) {
    if transform in ["growth", "yoy", "log"] && series.count() > 0 && series.min() <= 0 {
        let date = series.dates().find(|date| series[date] <= 0);
        throw `the transform ${transform} needs positive values, but the series is ${series[date]} at ${date}`;
    }
    switch transform {
        "level" => series,
        "growth" => series.growth(),
        "yoy" => 100 * (exp(series.ln().diff(series.periods_per_year())) - 1),
        "diff" => series.diff(),
        "log" => 100 * series.ln(),
        _ => throw `the transform must be level, growth, yoy, diff or log, not ${transform}`,
    }
}

// Each member but the first has `odds`: a function from its evidence and the horizon to its weight beside the first's.
// Every member knows the seasons, so a weight that suits one horizon is safe at the next.

// Regressions that get little or no weight until they have clearly won. One with a predictor must also beat those without.
private fn challengers(plan, predictors) {
    let target = plan.targets[0];
    let own = AR(target, plan.lags);
    let forms = if plan.indices.len() > 0 { ["changes"] } else { ["levels", "changes"] };
    let odds = |evidence, h| max(evidence - 1.5, 0) ** 2;
    // Changes keep a small share unless they are clearly worse: their bands suit rates that move in bursts.
    let with_share = |evidence, h| 0.08 * exp(min(evidence * sqrt(h) + 1, 0)) + odds.call(evidence, h);
    let members = forms.map(|form| #{ model: regression(own, plan, form, form), odds: if form == "changes" { with_share } else { odds } });
    for name in predictors {
        let model = regression(ARDL(target, plan.lags, [name], 2), plan, "levels", `predictor, ${name}`);
        members.push(#{ model: model, odds: odds, rivals: forms });
    }
    members
}

// VARs of the target and the predictors that were named. They keep over half the weight unless they are clearly worse, so
// that an assumption moves the pool.
private fn systems(plan, predictors) {
    let model = VAR(plan.targets + predictors, plan.lags);
    let odds = |evidence, h| 0.6 * exp(0.5 * (max(evidence, 0) + min(evidence + 2.5, 0)));
    [
        #{ model: regression(model, plan, "levels", "VAR, levels"), odds: odds },
        #{ model: regression(model.differenced(predictors), plan, "changes", "VAR, changes"), odds: odds },
    ]
}

// Models that read values from after the origin. Those that are trusted start with most of the nowcast, and less of
// later horizons; the rest must earn it.
private fn nowcasters(target, indicators, is_trusted) {
    let odds = |evidence, h| if is_trusted { 3 / h ** 2 * exp(evidence) } else { 2 * max(evidence - 1.2, 0) ** 2 };
    let rivals = if is_trusted { [] } else { ["levels", "changes"] };
    [
        #{ model: bridge(target, indicators).named("indicators, bridge"), odds: odds, rivals: rivals },
        #{ model: MIDAS(target, indicators).named("indicators, MIDAS"), odds: odds, rivals: rivals },
    ]
}

// Several targets need joint densities, which only the regressions have.
private fn joint_members(plan, predictors) {
    let members = [];
    for lags in [1, plan.lags] {
        for form in ["levels", "changes", "changes with drift"] {
            members.push(regression(VAR(plan.targets + predictors, lags), plan, form, `${form}, ${lags} lags`));
        }
    }
    members
}

// A member's evidence is its least gain in CRPS over the first member and its rivals, in standard errors. Overlapping
// forecasts repeat the same evidence, so it counts for less at longer horizons.
private fn earned_weights(past, members, year) {
    let names = past.names;
    let losses = past.last(20 * min(year, 12)).crps;
    let gain = |own, rival| {
        if !(rival in names) || losses.rows == 0 {
            return 0;
        }
        let gains = losses.column(names.index_of(rival)) - losses.column(own);
        let squares = dot(gains, gains);
        if squares > 0 { gains.sum() / sqrt(squares * past.horizon) } else { 0 }
    };
    let weights = [];
    for (name, own) in names {
        let member = members.find(|member| member.model.name() == name);
        if "odds" in member {
            let evidence = (["structural"] + (member.get("rivals") ?? []).filter(|rival| rival in names)).map(|rival| gain.call(own, rival)).min();
            weights.push(member.odds.call(evidence, past.horizon));
        } else {
            weights.push(1);
        }
    }
    if weights.sum() > 0 { weights } else { filled(names.len(), 1) }
}

// Settings are stated for quarterly data, and converted so that they mean the same span of time.
private fn quarters(year) {
    4 / min(year, 12)
}

// With seasons, t errors and a scale that drifts. An index always enters as changes with a drift.
private fn regression(model, plan, form, name) {
    if plan.indices.len() > 0 {
        form = "changes with drift";
    }
    if form != "levels" {
        model = model.differenced(plan.targets);
    }
    let options = #{ constant: form != "changes", updating: true };
    for_target(model.seasonal().discounted(0.82 ** quarters(plan.year), options), plan, name)
}

private fn for_target(model, plan, name) {
    for target in plan.indices.keys() {
        model = model.via_index(target, plan.indices[target]);
    }
    model.named(name)
}

// How far a column runs past the target's end: at most one of the target's periods, and negative if it ends earlier.
private fn lead_in_days(column, target) {
    let later = column.between(target.add_periods(target.end(), 1), "9999");
    let years = if later.count() > 0 {
        (later.periods_between(later.start(), later.end()) + 1) / later.periods_per_year()
    } else {
        let calendar = series(column.end(), filled(1000, 0));
        (1 - calendar.between("0001", target.end()).count()) / calendar.periods_per_year()
    };
    div(min(years, 1 / target.periods_per_year()) * 365.25, 1)
}

// The first period of a series from a date on; the date itself if the series ends before it.
private fn first_period(series, date) {
    let later = series.between(date, "9999");
    if later.count() > 0 { later.start() } else { date }
}

// The values before the first forecast, less those that a regression with this reserve needs.
private fn periods_to_spare(data, targets, options, reserve) {
    let first = options.get("from") ?? options.get("first_origin");
    let target = data[targets[0]];
    if first != () && !(first_period(target, first) in target) {
        return 0;
    }
    let before = targets.map(|name| if first == () { data[name].count() / 2 } else { data[name].between("0001", first).count() });
    let horizons = options.get("horizons") ?? 1;
    let horizon = if type_of(horizons) == "i64" { horizons } else { horizons.max() };
    div(before.min() - reserve - 2 * horizon, 1)
}
