// Gerard and Nimark (2008), "Combining multivariate density forecasts using predictive criteria":
// Tables 1, 2 and B1, and Figures 1 to 4, B1 and B2.
//
//   fancast run gerard_nimark                           the bundled euro area data, with the US as the foreign economy
//   fancast run gerard_nimark data=australia.csv panel=australia_panel.csv        the paper's country
//
// Both files are quarterly. The first needs these levels, from the Australian Bureau of Statistics: gdp, consumption,
// investment, exports, imports, employment, population and real_wage; and from the Reserve Bank of Australia
// trimmed_mean (a price index), cash_rate and real_twi (up is an appreciation). For the foreign economy it needs the
// indexes g7_gdp and g7_cpi and the interest rate g3_rate. The second is any large panel with a row of FRED-MD
// transformation codes.
//
// The DSGE is sampled by NUTS until its chain has mixed; iterations=1000000 gives the paper's Metropolis chain instead.
// For a quick look, estimate=mode or estimate=none leaves the chain out, and gibbs= and draws= shorten the other
// simulations.
//
// The first value of each of these is the default.
//   stack=variable or date           the joint PITs run variable by variable, or date by date
//   ratio=serial or independent      the likelihood ratio test allows for an AR(1) in the PITs, or does not

let path = arg("data", "");
let panel_path = arg("panel", "");
if (path == "") != (panel_path == "") { throw "give both data=PATH and panel=PATH, or neither"; }
let stack = arg("stack", "variable");
let ratio = arg("ratio", "serial");
if stack !in ["variable", "date"] { throw "stack= must be variable or date"; }
if ratio !in ["serial", "independent"] { throw "ratio= must be serial or independent"; }
let first = "1992Q1";
let first_origin = "2000Q4";
let last = arg("to", "2007Q3");
let horizons = [1, 2, 4, 8];
let core = ["gdp_growth", "inflation", "rate"];
let foreign = ["foreign_growth", "foreign_inflation", "foreign_rate"];
let labels = #{ gdp_growth: "GDP growth", inflation: "Inflation", rate: "Interest rate", joint: "Multivariate" };

// Section 2: the DSGE's 13 series, which include the BVAR's seven, and the FAVAR's panel.
let levels = ();
let panel = ();
if path == "" {
    print("Gerard and Nimark (2008), on the bundled euro area data, with the US as the foreign economy");
    let ea = dataset("euro_area");
    let us = dataset("us_quarterly");
    levels = #{
        gdp: ea.gdp, consumption: ea.consumption, investment: ea.investment, exports: ea.exports, imports: ea.imports,
        real_wage: ea.wage / ea.consumption_prices, employment: ea.employment / ea.labour_force,
        prices: ea.consumption_prices, rate: ea.short_rate, real_exchange_rate: ea.exchange_rate * ea.world_prices / ea.deflator,
        foreign_gdp: us.gdp, foreign_prices: us.cpi, foreign_rate: us.fed_funds,
    };
    panel = dataset("us_panel").transformed();
    for name in ea.names() {
        panel[name] = switch name {
            "unemployment" | "short_rate" | "long_rate" => ea[name].diff(),
            "hicp_nsa" => ea[name].ln().diff(4),
            _ => ea[name].growth(),
        };
    }
} else {
    print(`Gerard and Nimark (2008), on ${path} and ${panel_path}`);
    let au = read_data(path);
    levels = #{
        gdp: au.gdp, consumption: au.consumption, investment: au.investment, exports: au.exports, imports: au.imports,
        real_wage: au.real_wage, employment: au.employment / au.population,
        prices: au.trimmed_mean, rate: au.cash_rate, real_exchange_rate: 1 / au.real_twi,
        foreign_gdp: au.g7_gdp, foreign_prices: au.g7_cpi, foreign_rate: au.g3_rate,
    };
    panel = read_data(panel_path).transformed();
}
let data = frame(#{
    gdp_growth: levels.gdp.growth(), inflation: levels.prices.growth(), rate: levels.rate,
    consumption_growth: levels.consumption.growth(), investment_growth: levels.investment.growth(),
    export_growth: levels.exports.growth(), import_growth: levels.imports.growth(), wage_growth: levels.real_wage.growth(),
    employment: 100 * levels.employment.ln(), real_exchange_rate: 100 * levels.real_exchange_rate.ln(),
    foreign_growth: levels.foreign_gdp.growth(), foreign_inflation: levels.foreign_prices.growth(), foreign_rate: levels.foreign_rate,
});
for name in panel.names() { data[`panel ${name}`] = panel[name]; }
let predictors = panel.names().map(|name| `panel ${name}`) + foreign;
let data = data.between(add_periods(first, -4), last);

// Section 2.1 and its footnote 1.
let minnesota = #{
    prior: "normal_diffuse", tightness: 0.5, cross: 0.2, foreign: foreign,
    first_lag: #{ rate: 0.9, foreign_rate: 0.9, real_exchange_rate: 0.9 },
    iterations: arg("gibbs", 10000), burn_in: 500,
};
let models = [4, 3, 2].map(|lags| BVAR(foreign + core + ["real_exchange_rate"], lags, minnesota).named(`BVAR${lags}`));
// Section 2.2.
for factors in [3, 2, 1] {
    models += [3, 2].map(|lags| FAVAR(core, lags, #{ panel: predictors, factors: factors, panel_lags: 1 }).named(`FAVAR${factors}${lags}`));
}
// Section 2.3.
let iterations = arg("iterations", 0);
let estimate = arg("estimate", if iterations > 0 { "metropolis" } else { "nuts" });
let estimation = #{ estimate: estimate, starts: 4, every: 4, demean: true, measurement_error: 0.05 };
if estimate == "metropolis" && iterations == 0 { iterations = 40000; }
if estimate in ["metropolis", "nuts"] && iterations > 0 {
    estimation += #{ iterations: iterations, burn_in: div(2 * iterations, 5) };
}
models.push(DSGE("models/open_economy.mod", estimation).named("DSGE"));
models += [4, 3, 2].map(|lags| VAR(core, lags).named(`VAR${lags}`));
let models = models.map(|model| model.since(first).draws(arg("draws", 500)));

// Sections 3 and 4. KLIC weights are those of footnote 6.
let record = backtest(models, data, #{ target: core, horizons: horizons, first_origin: first_origin });
let three = ["BVAR2", "FAVAR12", "DSGE"];
let klic = |past| optimal_weights(past, "log_score");
let pools = join(record.combine(#{ PL: log_score_weights, KLIC: klic }), record.select(three).combine(#{ EQUAL: equal_weights }));
let everything = join(record, pools);
let shown = three + ["PL", "EQUAL"];

fn final_weights(record, origin, rule, title) {
    let weights = record.horizons().map(|h| rule.call(record.past(h, origin)));
    let rows = record.past(1, origin).names.map(|name, i| [name] + weights.map(|column| column[i] / column.sum()));
    table(["name"] + record.horizons().map(|h| `h = ${h}`), rows, #{ title: title })
}

// Section 5 and its footnotes 8 and 9: an evaluation starts once the weights rest on an outcome.
let evaluated = |h| everything.between(add_periods(first_origin, 2 * h), last);
let pits = |name, h, variable| if variable == "joint" {
    let parts = evaluated.call(h).conditional_pits(name, h, ["rate", "inflation", "gdp_growth"]);
    if stack == "date" { parts.stacked() } else { transpose(parts).values() }
} else {
    evaluated.call(h).marginal(variable).pits(name, h)
};
// Appendix B: the p-value for zero mean and unit variance of Φ⁻¹(PIT), which is an AR(1) under both hypotheses.
fn serial_ratio_test(pits) {
    let z = normal(0, 1).quantile(max(min(vector(pits), 1 - 1e-16), 1e-300)).to_array();
    let now = vector(z.extract(1));
    let before = vector(z.extract(0, z.len() - 1));
    let loss = |mean, sd, rho| {
        let errors = normal(0, sd * sqrt(1 - rho * rho));
        -normal(mean, sd).log_pdf(z[0]) - errors.log_pdf(now - mean - rho * (before - mean)).sum()
    };
    let free = |x| loss.call(x[0], exp(x[1]), 0.9999 * tanh(x[2]));
    let restricted = |x| free.call([0, 0, x[0]]);
    let statistic = 2 * (restricted.call(minimise(restricted, [0])) - free.call(minimise(free, [z.mean(), ln(z.sd()), 0])));
    exp(-max(statistic, 0) / 2)
}
let ratio_test = |pits| if ratio == "serial" { serial_ratio_test(pits) } else { berkowitz(pits).p_value };
let cases = core + ["joint"];
let ljung_box_rows = [];
for name in shown + ["KLIC"] {
    for moment in 1..=3 {
        ljung_box_rows.push([name, moment] + cases.map(|variable| ljung_box(pits.call(name, 1, variable), #{ moment: moment }).p_value));
    }
}
let ratio_rows = [];
let score_rows = [];
for h in horizons {
    for name in shown + ["KLIC"] {
        ratio_rows.push([name, h] + cases.map(|variable| ratio_test.call(pits.call(name, h, variable))));
        let scores = evaluated.call(h).log_scores(name, h);
        score_rows.push([name, h, scores.count(), scores.mean()] + core.map(|variable| pits.call(name, h, variable).sd()));
    }
}
let tables = #{
    table1: final_weights(record, last, log_score_weights, `Table 1: predictive-likelihood weights at ${last}`),
    table1_klic: final_weights(record, last, klic, `KLIC weights at ${last}`),
    table2: table(["name", "moment"] + cases, ljung_box_rows, #{
        title: "Table 2: Ljung-Box tests of independence, one quarter ahead",
        note: "p-values, with four lags.",
    }),
    tableB1: table(["name", "h"] + cases, ratio_rows, #{
        title: "Table B1: likelihood ratio tests",
        note: `p-values for zero mean and unit variance, taking the PITs to be ${if ratio == "serial" { "an AR(1)" } else { "independent" }}.`,
    }),
    widths: table(["name", "h", "n", "log_score"] + core, score_rows, #{
        title: "Joint log scores, and the standard deviation of each variable's PITs",
        note: "Uniform PITs have a standard deviation of 0.29. Less means that the densities are too wide, or off centre.",
    }),
};
for name in tables.keys() { print(tables[name]); }

// Figures 1 and 3 look forward from two years before the end.
let origin = add_periods(last, -8);
let fan = models[2].fit(data.between(add_periods(first, -4), origin)).forecast(8);
let figures = #{
    figure1: grid(core.map(|variable| {
        fan.fan_chart(variable, #{ title: labels[variable], subtitle: "", bands: [0.5, 0.9], outcomes: data[variable] })
    }), 3, #{ title: `Figure 1: the forecasts of BVAR2 from ${origin}`, y_label: "Per cent a year" }),
    figure2: grid(horizons.map(|h| {
        pools.between(add_periods(first_origin, 2 * h), last).weights("PL", h).select(three).chart(#{ title: `h = ${h}`, y_range: [0, 1] })
    }), 2, #{ title: "Figure 2: predictive-likelihood weights", x_label: "Date forecast" }),
    figure3: grid(core.map(|variable| {
        everything.marginal(variable).density_chart(shown, 4, add_periods(origin, 4), #{ title: labels[variable] })
    }), 3, #{ title: `Figure 3: forecasts four quarters ahead, made in ${origin}`, x_label: "Per cent a year" }),
};
for figure in [["4", 1], ["B1", 2], ["B2", 4]] {
    let h = figure[1];
    let panels = [];
    for name in shown {
        panels += cases.map(|variable| pit_chart(pits.call(name, h, variable), #{ title: `${name}: ${labels[variable]}`, bins: 5 }));
    }
    figures[`figure${figure[0]}`] = grid(panels, 4, #{ title: `Figure ${figure[0]}: PITs at h = ${h}`, same_scale: true });
}

for name in tables.keys() { print(`Saved ${tables[name].save(`gerard_nimark_${name}.csv`)}`); }
for name in figures.keys() { print(`Saved ${figures[name].save(`gerard_nimark_${name}.svg`)}`); }
