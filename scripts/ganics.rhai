// Ganics (2017), "Optimal density forecast combinations": pools of forecasts of US industrial production.
//
//   fancast run ganics                      bundled data, with stand-ins for the paper's predictors
//   fancast run ganics data=2016-05.csv     the paper's data
//
// The paper's file is the May 2016 vintage of FRED-MD (McCracken and Ng), from the St. Louis Fed's FRED-MD page.
// It needs the columns INDPRO, PERMIT, NAPMNOI, S&P 500 and BAAFFM, and its row of transformation codes.
// from= and to= change the months evaluated.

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
let models = models.map(|model| model.rolling(120).predictive("plug_in"));

// Weights come from the last G = 180 forecasts, so the record starts 180 months before the evaluation.
let window = 180;
let first = arg("from", "1985-03");
let last = arg("to", "2016-02");
let record = backtest(models, data, #{ target: "growth", from: add_periods(first, -window), to: last });
let pools = record.combine(#{
    "Anderson-Darling": |past| optimal_weights(past.last(window), "anderson_darling"),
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
print(`Saved ${uniformity.save("ganics_uniformity.csv")}`);
for name in figures.keys() { print(`Saved ${figures[name].save(`ganics_${name}.svg`)}`); }
