// Bache, Jore, Mitchell and Vahey (2009), "Combining VAR and DSGE forecast densities": Tables 1 and 2 and Figure 1.
//
//   fancast run bache_jore_mitchell_vahey                    the bundled euro area data
//   fancast run bache_jore_mitchell_vahey data=norway.csv    the paper's country
//   fancast run bache_jore_mitchell_vahey starts=5 every=8   a quick look: 5 start dates, NEMO estimated every 8 quarters
//
// The file is quarterly and seasonally adjusted. It needs these levels, from Statistics Norway: gdp_mainland,
// consumption, bus_investment, exports_mainland, hours, real_wage, cpi_ate and cpi_ate_imported; and from Norges Bank
// nibor3m (per cent) and reer (up is an appreciation). GDP, prices and the interest rate must go back to 1979Q4; the rest
// may start late. Without a column `population`, it is taken to grow by population_growth=0.6 per cent a year.
// estimate=none keeps NEMO at its prior means.
//
// The paper deflates wages by the consumption deflator. If the file has one, name it as wage_deflator=COLUMN, and
// wage_hourly is divided by it in place of real_wage.
//
//   target=gdp_growth or rate   footnote 7's other targets
//   direct=last or whole        a model in changes or gaps regresses the last change or gap, h steps on (the default);
//                               or the whole move. The paper leaves this open.

let path = arg("data", "");
let first = "1998Q2";
let last = arg("to", "2007Q3");
let horizons = [1, 2, 3, 4];
let variables = ["inflation", "gdp_growth", "rate"];
let target = arg("target", "inflation");
let direct = arg("direct", "last");
if target !in variables { throw "target= must be inflation, gdp_growth or rate"; }
if direct !in ["last", "whole"] { throw "direct= must be last or whole"; }

// Table 3.
let levels = if path == "" {
    print("Bache, Jore, Mitchell and Vahey (2009), on the bundled euro area data");
    let ea = dataset("euro_area");
    #{
        gdp: ea.gdp, consumption: ea.consumption, investment: ea.investment, exports: ea.exports,
        hours: ea.employment, population: ea.labour_force, real_wage: ea.wage / ea.consumption_prices,
        prices: ea.consumption_prices, import_prices: ea.import_prices, rate: ea.short_rate,
        real_exchange_rate: ea.exchange_rate * ea.world_prices / ea.deflator,
    }
} else {
    print(`Bache, Jore, Mitchell and Vahey (2009), on ${path}`);
    let no = read_data(path);
    let deflator = arg("wage_deflator", "");
    let step = 1 + arg("population_growth", 0.6) / 400;
    let trend = series(no.gdp_mainland.start(), no.gdp_mainland.dates().map(|date, quarter| step ** quarter));
    #{
        gdp: no.gdp_mainland, consumption: no.consumption, investment: no.bus_investment, exports: no.exports_mainland,
        hours: no.hours, population: if "population" in no.names() { no.population } else { trend },
        real_wage: if deflator == "" { no.real_wage } else { no.wage_hourly / no[deflator] },
        prices: no.cpi_ate, import_prices: no.cpi_ate_imported, rate: no.nibor3m,
        real_exchange_rate: 1 / no.reer,
    }
};
let data = frame(#{
    inflation: levels.prices.growth(),
    gdp_growth: (levels.gdp / levels.population).growth(),
    rate: levels.rate,
    consumption_growth: (levels.consumption / levels.population).growth(),
    investment_growth: (levels.investment / levels.population).growth(),
    export_growth: (levels.exports / levels.population).growth(),
    wage_growth: levels.real_wage.growth(),
    import_inflation: levels.import_prices.growth(),
    real_exchange_rate: 100 * levels.real_exchange_rate.ln(),
    hours: 100 * (levels.hours / levels.population).ln(),
}).between("1980Q1", last);
let small = data.select(variables);
for name in variables {
    small[`${name} trend`] = data[name].smooth(0.05);
    small[`${name} change`] = data[name].diff();
    small[`${name} gap`] = data[name] - small[`${name} trend`].lag(1);
}

// Section 3.1: a VAR in levels, in changes and in gaps from a trend. The first name is the target.
fn three_forms(names, lags, date, direct) {
    let plain = VAR(names, lags).direct().since(date);
    if direct == "whole" {
        let trends = #{};
        for name in names { trends[name] = `${name} trend`; }
        return [plain, plain.differenced(names), plain.around(trends)];
    }
    // The change or gap at t + h, added to the level or trend at t.
    [plain] + [["change", names[0]], ["gap", `${names[0]} trend`]].map(|form| {
        let columns = names.map(|name| `${name} ${form[0]}`);
        let model = VAR(columns, lags).direct().since(date);
        custom_model(model.name(), |seen, h| {
            let forecast = model.fit(seen).forecast(h);
            forecast.density(columns[0], h) + seen[form[1]][forecast.origin()]
        })
    })
}
// 48 specifications, each from 37 start dates, 1981Q4 to 1990Q4. The earliest stands for the full sample.
let starts = arg("starts", 37);
if starts < 1 || starts > 37 { throw `starts= must be from 1 to 37, not ${starts}`; }
let rest = variables.filter(|name| name != target);
let models = [];
for start in 0..starts {
    let date = add_periods("1981Q4", div(36 * start, max(starts - 1, 1)));
    for others in [[], [rest[0]], [rest[1]], rest] {
        for lags in 1..=4 { models += three_forms([target] + others, lags, date, direct); }
    }
}

// Equation 2, with ten quarters of training.
let design = #{ target: target, horizons: horizons, from: add_periods(first, -10), to: last };
let components = backtest(models, small, design);
let ensembles = join(
    components.select(components.names().extract(0, 48)).combine(#{ "no break VAR": log_score_weights }),
    components.combine(#{ "break VAR": log_score_weights }),
);

// Section 3.2. Early samples have several modes, hence four searches.
// The grand ensembles need forecasts from 5 + h quarters before the evaluation.
let nemo = DSGE("models/nemo.mod", #{ demean: true, estimate: arg("estimate", "mode"), starts: 4, every: arg("every", 1) });
design.from = add_periods(first, -9);
let rivals = backtest([nemo.since("1987Q1").named("DSGE"), AR(target, 1).direct().named("AR(1)")], data, design);
let candidates = join(ensembles, rivals);

// Section 5 and its footnote 9.
let trained = |past| past.last(max(periods_between(add_periods(first, -5 - past.horizon), past.origin) + 1, 0));
let everything = candidates;
for kind in ["no break", "break"] {
    let rules = #{};
    rules[`${kind} VAR-DSGE`] = |past| log_score_weights(trained.call(past));
    rules[`${kind} VAR-DSGE, optimal`] = |past| optimal_weights(trained.call(past), "log_score");
    everything = everything.join(candidates.select([`${kind} VAR`, "DSGE"]).between(design.from, last).combine(rules));
}
let record = everything.between(first, last);

// Section 2.2 and its footnote 4.
fn calibration(record, names, title) {
    let rows = [];
    for h in record.horizons() {
        rows += names.map(|name| {
            let u = record.pits(name, h);
            let ratio = if h == 1 { berkowitz_ar(u) } else { berkowitz(u) };
            let independence = [1, 2, 3].map(|power| ljung_box(u, #{ first_lag: h, lags: if h == 1 { 4 } else { 5 }, moment: power }));
            [name, h] + ([ratio, anderson_darling(u), pearson(u, 8)] + independence).map(|test| test.p_value)
        });
    }
    table(["name", "h", "LR", "AD", "chi2", "LB", "LB2", "LB3"], rows, #{
        title: title,
        note: "p-values. At h = 1, LR is LR3 and LB covers lags 1 to 4; beyond it, LR2 and lags h to 5. \
               LB2 and LB3 are LB on the second and third powers. \
               LR, AD and chi2 assume independent PITs, which overlapping forecasts do not give.",
    })
}
let singles = ["no break VAR", "break VAR", "DSGE"];
let grand = ["no break VAR-DSGE", "break VAR-DSGE"];
let optimal = grand.map(|name| `${name}, optimal`);
let weights = [];
for h in horizons {
    weights += (grand + optimal).map(|name| {
        let weight = record.weights(name, h).DSGE;
        [name, h, weight[first], weight.mean(), weight[last]]
    });
}
let tables = #{
    table1: calibration(record, singles, "Table 1: the VAR ensembles and the DSGE"),
    table2: calibration(record, grand + optimal, "Table 2: the VAR-DSGE ensembles"),
    weights: table(["name", "h", "first", "mean", "last"], weights, #{ title: `The weight on the DSGE, ${first} to ${last}` }),
    scores: record.select(["AR(1)"] + singles + grand + optimal).scores(),
    versus_ar1: record.select(["AR(1)"] + singles).compare("AR(1)"),
};
for name in ["table1", "table2", "weights", "scores", "versus_ar1"] { print(tables[name]); }

fn weight_figure(record, names, title) {
    let panels = record.horizons().map(|h| {
        chart(names.map(|name| [name, record.weights(name, h).DSGE]), #{ title: `h = ${h}`, y_range: [0, 1] })
    });
    grid(panels, 2, #{ title: title, x_label: "Date forecast" })
}
let figures = #{
    figure1: weight_figure(record, grand, "Figure 1: the weight on the DSGE in the grand ensembles"),
    figure1_optimal: weight_figure(record, optimal, "The weight on the DSGE in the optimal pools"),
};

for name in tables.keys() { print(`Saved ${tables[name].save(`bache_jore_mitchell_vahey_${name}.csv`)}`); }
for name in figures.keys() { print(`Saved ${figures[name].save(`bache_jore_mitchell_vahey_${name}.svg`)}`); }
