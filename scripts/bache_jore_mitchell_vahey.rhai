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

let path = arg("data", "");
let first = "1998Q2";
let last = arg("to", "2007Q3");
let horizons = [1, 2, 3, 4];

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
    let step = 1 + arg("population_growth", 0.6) / 400;
    let trend = series(no.gdp_mainland.start(), no.gdp_mainland.dates().map(|date, quarter| step ** quarter));
    #{
        gdp: no.gdp_mainland, consumption: no.consumption, investment: no.bus_investment, exports: no.exports_mainland,
        hours: no.hours, population: if "population" in no.names() { no.population } else { trend }, real_wage: no.real_wage,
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
for name in ["inflation", "gdp_growth", "rate"] { data[`${name} trend`] = data[name].smooth(0.05); }

// Section 3.1: 48 specifications, each from 37 start dates, 1981Q4 to 1990Q4. The earliest stands for the full sample.
let specifications = [];
for others in [[], ["gdp_growth"], ["rate"], ["gdp_growth", "rate"]] {
    let names = ["inflation"] + others;
    let trends = #{};
    for name in names { trends[name] = `${name} trend`; }
    for lags in 1..=4 {
        let plain = VAR(names, lags).direct();
        specifications += [plain, plain.differenced(names), plain.around(trends)];
    }
}
let starts = arg("starts", 37);
if starts < 1 || starts > 37 { throw `starts= must be from 1 to 37, not ${starts}`; }
let models = [];
for start in 0..starts {
    let date = add_periods("1981Q4", div(36 * start, max(starts - 1, 1)));
    models += specifications.map(|model| model.since(date));
}

// Equation 2, with ten quarters of training.
let design = #{ target: "inflation", horizons: horizons, from: add_periods(first, -10), to: last };
let components = backtest(models, data, design);
let ensembles = join(
    components.select(components.names().extract(0, 48)).combine(#{ "no break VAR": log_score_weights }),
    components.combine(#{ "break VAR": log_score_weights }),
);

// Section 3.2. Early samples have several modes, hence four searches.
// The grand ensembles need forecasts from 5 + h quarters before the evaluation.
let nemo = DSGE("models/nemo.mod", #{ demean: true, estimate: arg("estimate", "mode"), starts: 4, every: arg("every", 1) });
design.from = add_periods(first, -9);
let rivals = backtest([nemo.since("1987Q1").named("DSGE"), AR("inflation", 1).direct().named("AR(1)")], data, design);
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

// Section 2.2.
fn calibration(record, names, title) {
    let rows = [];
    for h in record.horizons() {
        rows += names.map(|name| {
            let u = record.pits(name, h);
            let ratio = if h == 1 { berkowitz_ar(u) } else { berkowitz(u) };
            let independence = ljung_box(u, #{ first_lag: h, lags: if h == 1 { 4 } else { 5 } });
            [name, h] + [ratio, anderson_darling(u), pearson(u, 8), independence].map(|test| test.p_value)
        });
    }
    table(["name", "h", "LR", "AD", "chi2", "LB"], rows, #{
        title: title,
        note: "p-values. At h = 1, LR is LR3 and LB covers lags 1 to 4; beyond it, LR2 and lags h to 5. \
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
