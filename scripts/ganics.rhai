// Ganics (2017), "Optimal density forecast combinations": pools of forecasts of US industrial production.
//
//   fancast run ganics                      bundled data, with stand-ins for the paper's predictors
//   fancast run ganics data=2016-05.csv     the paper's data
//
// The paper's file is the May 2016 vintage of FRED-MD (McCracken and Ng), from the St. Louis Fed's FRED-MD page.
// It needs the columns INDPRO, PERMIT, NAPMNOI, S&P 500 and BAAFFM, and its row of transformation codes.
// from= and to= change the months evaluated.
//
// The paper does not say how it searches for Anderson-Darling weights. Here it is one local search from a random start,
// so results move with --seed; search=wide finds a lower criterion.
//
// house_prices=FILE repeats its robustness check, with a sixth model on the column house_column=USSTHPI of a monthly or
// quarterly file. FRED-QD has that index.

let path = arg("data", "");
let data = if path == "" {
    print("Ganics (2017), on the bundled data: housing starts, hours, payrolls and the term spread are the predictors");
    let us = dataset("us_monthly");
    frame(#{
        growth: us.ip.growth(),
        Housing: us.housing_starts.ln(), Hours: us.hours, Payrolls: us.payrolls.growth(), Spread: us.bond10 - us.fed_funds,
    })
} else {
    print(`Ganics (2017), on ${path}`);
    let raw = read_data(path);
    let x = raw.transformed();
    frame(#{ growth: raw.INDPRO.growth(), Housing: x.PERMIT, Orders: x.NAPMNOI, Stocks: x["S&P 500"], Spread: x.BAAFFM })
};

// Five normal forecasts, each estimated on R = 120 months.
let predictors = data.names().filter(|name| name != "growth");
let models = predictors.map(|x| ARDL("growth", 2, x, 2).named(x)) + [AR("growth", 2).named("AR(2)")];
let estimation = |model| model.rolling(120).predictive("plug_in");
let models = models.map(estimation);

fn local_weights(past) {
    if past.rows == 0 { return equal_weights(past); }
    let pits = past.pits;
    let places = (2 * vector(0..past.rows) + 1) / past.rows;
    let criterion = |w| {
        let u = sorted(max(min(pits.dot(w), 1 - 1e-16), 1e-300));
        -past.rows - places.dot(ln(u)) - (2 - places).dot(ln(1 - u))
    };
    // Exponential draws, once scaled, are uniform over all weights.
    let start = -ln(normal(0, 1).cdf(normal(0, 1).sample(past.members)));
    minimise_weights(criterion, past.members, #{ start: start })
}
let search = arg("search", "local");
if search !in ["local", "wide"] { throw "search= must be local or wide"; }

// Weights come from the last G = 180 forecasts, so the record starts 180 months before the evaluation.
let window = 180;
let first = arg("from", "1985-03");
let last = arg("to", "2016-02");
let record = backtest(models, data, #{ target: "growth", from: add_periods(first, -window), to: last });
let calibrated = |past| if search == "local" { local_weights(past.last(window)) } else { optimal_weights(past.last(window), "anderson_darling") };
let pools = record.combine(#{
    "Anderson-Darling": calibrated,
    "Cramér-von Mises": |past| optimal_weights(past.last(window), "cramer_von_mises"),
    "Kolmogorov-Smirnov": |past| optimal_weights(past.last(window), "kolmogorov_smirnov"),
    KLIC: |past| optimal_weights(past.last(window), "log_score"),
    Equal: equal_weights,
    BIC: bic_weights,
    BMA: bma_weights,
}, #{ training: window });
let estimated = ["Anderson-Darling", "Cramér-von Mises", "Kolmogorov-Smirnov", "KLIC"];
let names = estimated + ["Equal", "AR(2)", "BIC", "BMA"];
let results = join(record, pools).between(first, last).select(names);

let rows = names.map(|name| {
    let test = rossi_sekhposyan(results.pits(name, 1), #{ simulations: 20000 });
    [name, test.ks.statistic, test.ks.p_value, test.cvm.statistic, test.cvm.p_value]
});
let uniformity = table(["weights", "ks", "ks_p", "cvm", "cvm_p"], rows, #{
    title: `Rossi-Sekhposyan tests that the PITs are uniform, ${first} to ${last}`,
    p_values: ["ks_p", "cvm_p"],
    note: "ks is √n D and cvm is W². The p-values allow for serial correlation; * is below 0.05.",
});
print(uniformity);
print(results.scores());

// A plug-in forecast's variance is its model's residual variance, so this pool shows whether fit drives the weights.
let fit = record.combine(#{ fit: |past| 1 / (past.sds * past.sds) }, #{ training: window });

let figures = #{
    data: data.growth.chart(#{ title: "US industrial production", y_label: "Growth, per cent a year", from: "1960-03", to: last }),
    weights: pools.weight_chart(estimated + ["BIC", "BMA"], 1, #{ title: "Estimated weights" }),
    pit_histograms: results.pit_chart(names, 1, #{ title: "Histograms of the PITs" }),
    pit_cdfs: results.pit_cdf_chart(names, 1, #{ title: "Distribution functions of the PITs" }),
    residual_variances: fit.weights("fit", 1).chart(#{ title: "Inverse in-sample residual variances", y_label: "Share of their sum" }),
};

let house_file = arg("house_prices", "");
if house_file != "" {
    // Each month gets the growth of the last month or quarter that has ended.
    let growth = read_data(house_file)[arg("house_column", "USSTHPI")].growth();
    let months = div(12, growth.periods_per_year());
    let held = growth.values().to_array().reduce(|all, value| { all.pad(all.len() + months, value); all }, []);
    data.Prices = series(data.growth.between(growth.start(), last).start(), held).lag(months - 1);
    // The model joins once it has five years of rows.
    let joins = record.errors("AR(2)", 1).between(add_periods(data.Prices.start(), 62), last).start();
    let sixth = backtest(estimation.call(ARDL("growth", 2, "Prices", 2).named("House prices")), data, #{ target: "growth", from: joins, to: last });
    let wider = join(record, sixth).combine(#{ "With house prices": calibrated }, #{ training: window });
    let test = rossi_sekhposyan(wider.pits("With house prices", 1), #{ simulations: 20000 });
    let share = wider.weights("With house prices", 1)["House prices"].mean();
    print(`With house prices, whose mean weight is ${round(share, 2)}: ks ${round(test.ks.statistic, 2)}, cvm ${round(test.cvm.statistic, 2)}`);
    let both = join(wider, pools.renamed("Anderson-Darling", "Without"));
    figures.house_prices = both.weight_chart(["With house prices", "Without"], 1, #{ title: "Anderson-Darling weights" });
}
print(`Saved ${uniformity.save("ganics_uniformity.csv")}`);
for name in figures.keys() { print(`Saved ${figures[name].save(`ganics_${name}.svg`)}`); }
