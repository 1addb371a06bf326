// Written by `fancast forecast`. Edit it, and run it with `fancast run`. A setting of () is chosen from the data.
set_seed(1);
let raw = dataset("us_quarterly");
let column = "deflator";
let transform = "growth";
let predictors = ();
let horizon = ();
let stem = "inflation_forecast";

// What was chosen, and why, in words.
let choices = [];

if column == () && raw.names().len() > 1 {
    throw `say which column to forecast with --target; the file has ${listed(raw.names())}`;
}
column = column ?? raw.names()[0];
if raw[column].periods_per_year() > 12 {
    raw = raw.monthly();
    choices.push("The data are daily or weekly, so they were averaged by month.");
}
let year = raw[column].periods_per_year();
let described = switch transform {
    "level" => [raw[column], column, ""],
    "growth" => [raw[column].growth(), `${column} growth`, "Per cent, annualised"],
    "yoy" => [100 * (exp(raw[column].ln().diff(year)) - 1), `${column} growth on a year earlier`, "Per cent"],
    "diff" => [raw[column].diff(), `change in ${column}`, ""],
    "log" => [100 * raw[column].ln(), `log ${column}`, "100 × natural logarithm"],
    _ => throw `the transform must be level, growth, yoy, diff or log, not ${transform}`,
};
let y = described[0];
let target = described[1];
let n = y.count();
choices.push(`The target is ${target}: ${n} values from ${y.start()} to ${y.end()}.`);
if transform == "level" && trends(y) {
    choices.push("It rises steadily. To forecast its growth instead, add --transform growth or --transform yoy.");
}

// The backtest takes the last fifteen years, or the last half of a shorter sample.
horizon = horizon ?? max(1, min(if year == 12 { 12 } else { max(2 * year, 3) }, div(n, 6)));
let first_fit = max(year, 2) + horizon + 10;
if n < first_fit + horizon + 3 {
    throw `${target} has ${n} values; a forecast ${horizon} ahead, with a track record, needs at least ${first_fit + horizon + 3}`;
}
let first_origin = y.dates()[div(max([first_fit, n / 2, n - 15 * max(year, 2)]), 1) - 1];
let horizons = [1];
horizons += [year, horizon].filter(|h, i| h > 1 && (i == 1 || h < horizon));

// Trending predictors enter as growth rates. They are chosen on the data before the backtest, so as not to flatter it.
let data = frame(#{});
data[target] = y;
let prepared = |name| if trends(raw[name].between("0001", first_origin)) && raw[name].min() > 0 { "growth" } else { "level" };
let entering = |name| if prepared.call(name) == "growth" { raw[name].growth() } else { raw[name] };
if predictors == () {
    let others = raw.names().filter(|name| raw[name].count() > 0 && !same(raw[name], raw[column]));
    let current = others.filter(|name| periods_between(raw[name].end(), y.end()) <= year);
    if current.len() < others.len() {
        choices.push(`Left out, since they end more than a year earlier: ${listed(others.filter(|name| !(name in current)))}.`);
    }
    let strengths = current.map(|name| lead_strength(entering.call(name), y.between("0001", first_origin)));
    predictors = strengths.ranking().extract(0, 3).map(|position| current[position]);
    if current.len() > 3 {
        choices.push(`Of ${current.len()} other columns, the three that best led the target up to ${first_origin} are used.`);
    }
} else {
    predictors = predictors.reduce(|all, names| all + if names in raw { [names] } else { names.split(",") }, []);
}
for name in predictors {
    name.trim();
    let x = entering.call(name);
    let label = if prepared.call(name) == "growth" { `${name} growth` } else { name };
    if label in data {
        throw `${name} is the target, or is listed twice, so it cannot be a predictor`;
    }
    data[label] = x;
    let late = if periods_between(y.start(), x.start()) > year { `, from ${x.start()}` } else { "" };
    let early = if periods_between(x.end(), y.end()) > 0 { `, to ${x.end()}; after that it is taken to say nothing` } else { "" };
    choices.push(`Predictor: ${label}${late}${early}.`);
}
if predictors.len() == 0 {
    choices.push("There are no predictors: the forecast rests on the target's own past.");
}

let benchmark = AR(target, 2).direct().named("AR(2)");
let gaps = (0..periods_between(y.start(), y.end())).to_array().map(|i| add_periods(y.start(), i)).filter(|date| !(date in y));
for date in gaps {
    benchmark = benchmark.excluding(date, date);
}
if gaps.len() > 0 {
    choices.push(`The target is missing at ${listed(gaps)}; rows that need those dates are left out.`);
}
choices.push(`The ensemble was tested on forecasts made from ${first_origin} on, each using only the data up to its origin.`);

let options = #{ target: target, first_origin: first_origin, horizons: horizons };
let pool = ensemble(data, options);
let record = join(pool, backtest(benchmark, data, options));
let outlook = pool.forecast("ensemble");
if outlook.origin() != y.end() {
    throw `no model could forecast from ${y.end()}, since ${target} is missing just before it`;
}

// The track record and the calibration, in words.
let scores = record.scores();
let tests = pool.pit_tests();
let findings = [];
for h in horizons {
    let ratio = scores.value("ensemble", h, "crps") / scores.value("AR(2)", h, "crps");
    let coverage = scores.value("ensemble", h, "coverage_90");
    let count = scores.value("ensemble", h, "n");
    let skill = `${percent(abs(1 - ratio))} ${if ratio <= 1 { "better" } else { "worse" }} than an AR(2) by CRPS`;
    findings.push(`${h} ahead, over ${count} forecasts: ${skill}; the 90% band held ${percent(coverage)} of outcomes. ${calibration(tests.value("ensemble", h, "verdict"), coverage, count / h)}`);
}

let quantiles = outlook.quantiles();
print(bullets(choices) + "\n");
print(quantiles.select(["date", "mean", "5%", "25%", "50%", "75%", "95%"]).titled(`Forecast of ${target}`));
print("\n" + bullets(findings) + "\n");

let page = report(`Forecast of ${target}`)
    .add(outlook.fan_chart(target, #{ title: `${target}, from ${y.end()}`, y_label: described[2] }))
    .text(bullets(findings))
    .add(quantiles.select(quantiles.names().extract(1)).titled("Quantiles"))
    .heading("What was chosen")
    .text(bullets(choices))
    .heading("Track record")
    .add([scores, record.compare("AR(2)")])
    .add([pool.history_chart("ensemble", 1), record.score_chart("AR(2)", 1, #{ score: "crps" })])
    .heading("Calibration")
    .text("A PIT is the forecast probability of a value below the outcome. If the forecasts are calibrated, the PITs are spread evenly.")
    .add(tests)
    .add(grid(horizons.map(|h| pool.pit_chart("ensemble", h)), horizons.len()))
    .heading("Weights")
    .text("The members are summed by where they expect the series to settle: at its mean (levels), where it is now (changes), or at a trend.")
    .add(pool.class_weights("ensemble", 1, |name| name.split(",")[0]).weight_chart(#{ title: "Weights, one period ahead" }));
print(`Report:    ${page.save(stem + ".html")}`);
print(`Quantiles: ${quantiles.save(stem + ".csv")}`);

fn calibration(verdict, coverage, independent) {
    let fault = if coverage < 0.85 { "the bands have been too narrow" } else if coverage > 0.95 { "the bands have been too wide" } else { "the bands have been off-centre or misshapen" };
    // Coverage three standard errors from 90% is poor whatever the tests say.
    if verdict == "rejected" || abs(coverage - 0.9) > 3 * sqrt(0.09 / independent) {
        `POORLY CALIBRATED: ${fault}, so treat their probabilities with caution.`
    } else if verdict == "undefined" || independent < 10 {
        "That is too few to judge calibration."
    } else if verdict == "borderline" {
        `Calibration is doubtful: ${fault}.`
    } else {
        "Calibration is not rejected."
    }
}

// Whether a series is positive and its mean growth over a year is more than 0.4 of that growth's standard deviation.
fn trends(series) {
    if series.count() == 0 || series.min() <= 0 {
        return false;
    }
    let yearly = series.ln().diff(series.periods_per_year());
    yearly.count() > 4 && yearly.mean() > 0.4 * yearly.sd()
}

fn same(a, b) {
    (a == b).count() == b.count() && (a == b).min() == 1
}

// How reliably the direction of a change in x tells that of the next change in y: a sign test, which outliers cannot sway.
fn lead_strength(x, y) {
    let sign = |change| (change > 0) - (change < 0);
    let agreement = sign.call(x.diff().lag(1)) * sign.call(y.diff());
    if agreement.count() < 8 { 0 } else { abs(agreement.sum()) / sqrt(agreement.count()) }
}

fn percent(share) {
    `${div(100 * share + 0.5, 1)}%`
}

fn bullets(lines) {
    lines.reduce(|text, line| if text == () { `- ${line}` } else { `${text}` + "\n- " + line })
}

fn listed(names) {
    let shown = names.extract(0, 8).reduce(|text, name| if text == () { name } else { `${text}; ${name}` });
    if names.len() > 8 { `${shown} and ${names.len() - 8} more` } else { shown }
}
