// What is forecast, how far ahead, and with which other columns.

fn chosen_columns(raw, targets) {
    if targets == "all" || (targets == () && raw.names().len() == 1) {
        return raw.names();
    }
    if targets == () {
        let shown = raw.names().extract(0, 40).map(|name| with_code(raw.described(name)));
        if raw.names().len() > 40 {
            shown.push(`and ${raw.names().len() - 40} more, of which the last is ${with_code(raw.described(raw.names()[-1]))}`);
        }
        if raw.names().len() > 40 && raw.names().all(|name| name.starts_with(raw.names()[0].sub_string(0, 1))) {
            shown.push("If these are vintages of one series, take the last, with --predictors none.");
        }
        throw "say which columns to forecast with --target, by name or code, or use --all. The file has:\n" + bullets(shown);
    }
    split_names(raw, targets)
}

// Names may be separated by commas, unless the whole is a column's name. Each column is taken once.
fn split_names(raw, lists) {
    let names = [];
    for list in lists {
        for name in if list in raw || !list.contains(",") { [list] } else { list.split(",") } {
            name.trim();
            if !names.some(|known| raw.described(known).name == raw.described(name).name) {
                names.push(name);
            }
        }
    }
    raw.select(names).names()
}

fn with_code(column) {
    let code = column.aliases.find(|alias| alias == alias.to_upper() && !alias.contains(" ") && !column.name.contains(alias));
    if code == () { column.name } else { `${code}  ${column.name}` }
}

// A column named by a code takes its title from the file's words for it.
fn describe_target(raw, column, transform) {
    let own = raw.described(column);
    let is_wordy = |name| name != name.to_upper() && name != "value";
    let name = if is_wordy.call(own.name) { own.name } else { own.aliases.find(|alias| alias.len() > 10 && is_wordy.call(alias)) ?? own.name };
    let words = |name| switch transform {
        "growth" => if name.len() > 30 { `growth in ${name}` } else { `${name} growth` },
        "yoy" => if name.len() > 30 { `yearly growth in ${name}` } else { `${name} growth on a year earlier` },
        "diff" => `change in ${name}`,
        "log" => `log ${name}`,
        _ => name,
    };
    let units = switch transform {
        "growth" => "Per cent, annualised",
        "yoy" => "Per cent",
        "log" => "100 × natural logarithm",
        _ => own.units,
    };
    #{ label: words.call(column), title: words.call(name), units: units }
}

fn by_month(values) {
    if values.periods_per_year() > 12 { values.monthly() } else { values }
}

// The backtest takes the last fifteen years, or the last half of a shorter sample.
fn plan_backtest(y, target, asked, was_averaged) {
    let n = y.count();
    if n < 8 {
        throw `${target} has ${n} values${if was_averaged { " once averaged by month" } else { "" }}; a forecast with a track record needs at least 8`;
    }
    let year = y.periods_per_year();
    let first = div(max([5, n / 2, n - 15 * max(year, 2)]), 1);
    let usual = if year == 12 { 12 } else { max(2 * year, 3) };
    let horizon = min(asked ?? max(1, min(usual, div(n, 5))), n - first - 1);
    let choices = [];
    if horizon < (asked ?? usual) {
        choices.push(`The sample is short, so the forecast runs ${horizon} ahead rather than ${asked ?? usual}.`);
    }
    let first_origin = y.dates()[first - 1];
    choices.push(`The ensemble was tested on forecasts made from ${first_origin} on, each using only what would have been out.`);
    let horizons = [1] + [year, horizon].filter(|h, i| h > 1 && (i == 1 || h < horizon));
    #{ first_origin: first_origin, horizons: horizons, choices: choices }
}

// The transform may lack the last values of its source, if they follow a gap.
fn describe_gaps(y, end) {
    let dates = (0..y.periods_between(y.start(), y.end())).to_array().map(|i| y.add_periods(y.start(), i));
    let gaps = dates.filter(|date| !(date in y));
    let effect = if end == y.end() { "the forecast bridges that" } else { `the target cannot be computed after ${end}, so the forecast starts there` };
    if gaps.len() == 0 { [] } else { [`It is missing at ${listed(gaps)}; ${effect}.`] }
}

fn describe_bounds(y, lowest, settings) {
    let choices = [];
    if settings.floor == () && settings.transform == "level" && y.min() >= 0 && lowest.min() <= 0 {
        choices.push("It has never been negative, so the forecast is kept at or above zero. If it can be, give a low floor, such as --floor -100.");
    }
    if settings.floor != () {
        let below = to_int((y < settings.floor).sum());
        choices.push(`The floor is ${settings.floor}${if below > 0 { `, though ${below} past values are below it` } else { "" }}.`);
    }
    if settings.ceiling != () {
        let above = to_int((y > settings.ceiling).sum());
        choices.push(`The ceiling is ${settings.ceiling}${if above > 0 { `, though ${above} past values are above it` } else { "" }}.`);
    }
    choices
}

// The columns that the ensemble is to try. They are picked on the data before the backtest, so as not to flatter it.
fn screen_predictors(raw, column, y, first_origin, named) {
    let year = y.periods_per_year();
    let choices = [];
    let candidates = [];
    let stale = [];
    for name in named ?? raw.names() {
        let values = by_month(raw[name]);
        let fault = if raw.described(name).name == raw.described(column).name || same(values, by_month(raw[column])) {
            "it is the target"
        } else if values.periods_per_year() < year {
            `it is ${values.frequency()}, and the target is ${y.frequency()}`
        } else if values.count() < 12 {
            `it has only ${values.count()} values`
        };
        if fault != () {
            if named != () {
                choices.push(`${name} is not used as a predictor: ${fault}.`);
            }
        } else if values.between(y.add_periods(y.end(), -year), "9999").count() == 0 {
            stale.push(name);
        } else {
            let candidate = stationary(raw, name, first_origin);
            candidate.is_newer = candidate.values.between(y.add_periods(y.end(), 1), "9999").count() > 0;
            candidate.strength = link(candidate, y.between("0001", first_origin));
            candidates.push(candidate);
        }
    }
    if stale.len() > 0 {
        choices.push(`Left out, since they end more than a year earlier: ${listed(stale)}.`);
    }
    let ranked = candidates.map(|candidate| candidate.strength).ranking().map(|position| candidates[position]);
    let kept = if named != () {
        ranked.extract(0, 12)
    } else {
        ranked.filter(|one| one.is_newer).extract(0, 8) + ranked.filter(|one| !one.is_newer).extract(0, 4)
    };
    if kept.len() < candidates.len() {
        choices.push(`Of ${candidates.len()} other columns, the ${kept.len()} that best foretold the target up to ${first_origin} were tried.`);
    }
    #{ candidates: kept, choices: choices }
}

// A column as it enters: by its file's transformation code, or else as growth if it trends and as changes if it wanders.
fn stationary(raw, name, first_origin) {
    let values = by_month(raw[name]);
    let early = values.between("0001", first_origin);
    let code = raw.described(name).transform;
    if code != () {
        #{ label: `${name} (code ${code})`, values: by_month(raw.select([name]).transformed()[name]) }
    } else if trends(early) && values.min() > 0 {
        #{ label: `${name} growth`, values: values.growth() }
    } else if early.diff().count() > 8 && early.diff().sd() < 0.45 * early.sd() {
        #{ label: `change in ${name}`, values: values.diff() }
    } else {
        #{ label: name, values: values }
    }
}

// How reliably the direction of a change in a column tells that of the target's next change, or of its change in the
// same period if the column is newer. It is a sign test, which outliers cannot sway.
fn link(candidate, y) {
    let x = candidate.values;
    if x.periods_per_year() != y.periods_per_year() {
        x = switch y.periods_per_year() { 1 => x.annual(), 4 => x.quarterly(), _ => return 0 };
    }
    let sign = |change| (change > 0) - (change < 0);
    let strength = |x| {
        let agreement = sign.call(x.lag(if candidate.is_newer { 0 } else { 1 })) * sign.call(y.diff());
        if agreement.count() < 8 { 0 } else { abs(agreement.sum()) / sqrt(agreement.count()) }
    };
    max(strength.call(x.diff()), strength.call(x - x.smooth(0.02).lag(1)))
}

fn describe_predictors(pool, candidates, y, horizons) {
    if candidates.len() == 0 {
        return ["There are no predictors: the forecast rests on the target's own past."];
    }
    let weights = horizons.map(|h| pool.weights("ensemble", h));
    let share = |is_member| {
        let latest = |frame| frame.names().filter(is_member).map(|name| frame[name].values()[-1]);
        weights.map(|frame| (latest.call(frame) + [0]).sum()).max()
    };
    let choices = [];
    for candidate in candidates {
        let held = share.call(|name| name == `predictor, ${candidate.label}`);
        if held >= 0.005 {
            choices.push(`Predictor: ${candidate.label}, to ${candidate.values.end()}. It has helped out of sample, and holds up to ${percent(held)} of the weight.`);
        }
    }
    let newer = candidates.filter(|one| one.is_newer).map(|one| `${one.label} (to ${one.values.end()})`);
    let held = share.call(|name| name.starts_with("indicators"));
    if held >= 0.005 {
        let used = if newer.len() > 0 { `values newer than the target's, as they did in the test: ${listed(newer)}` } else { "the more frequent columns" };
        choices.push(`Models of indicators hold up to ${percent(held)} of the weight. They use ${used}.`);
    }
    if choices.len() == 0 {
        choices.push(`No predictor is used, since none has clearly helped out of sample: ${listed(candidates.map(|one| one.label))}.`);
    }
    choices
}

// Whether a series is positive and its mean growth over a year is more than 0.4 of that growth's standard deviation.
fn trends(values) {
    if values.count() == 0 || values.min() <= 0 {
        return false;
    }
    let yearly = values.ln().diff(values.periods_per_year());
    yearly.count() > 4 && yearly.mean() > 0.4 * yearly.sd()
}

fn same(a, b) {
    a.frequency() == b.frequency() && a.count() > 0 && (a == b).count() == b.count() && (a == b).min() == 1
}
