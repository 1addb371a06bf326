// Jore, Mitchell and Vahey (2008), "Combining forecast densities from VARs with uncertain instabilities":
// Tables 2 to 5 and Figures 1 and 2. The paper's horizons 0 and 4 are 1 and 5 here.
//
//   fancast run jore_mitchell_vahey                 bundled UK vintages, with wage growth for the interest rate
//   fancast run jore_mitchell_vahey data=FOLDER     the paper's US data
//
// The folder holds ROUTPUTQvQd.xlsx and PQvQd.xlsx, quarterly vintages of real output and its price index from the
// Philadelphia Fed's Real-Time Data Set for Macroeconomists. The Treasury bill rate, which is not revised, is bundled.
// The UK evaluation stops before the pandemic; to=2025Q2 runs it on.

let folder = arg("data", "");
let on_uk = folder == "";
let data = if on_uk {
    print("Jore, Mitchell and Vahey (2008), on the bundled UK vintages, with wage growth in place of the interest rate");
    let uk = dataset("uk_vintages");
    frame(#{ growth: uk.gdp.growth(), inflation: uk.cpi.growth(), rate: uk.wages.growth() })
} else {
    print(`Jore, Mitchell and Vahey (2008), on the Philadelphia Fed's vintages in ${folder}`);
    frame(#{
        growth: read_vintages(`${folder}/ROUTPUTQvQd.xlsx`).growth(),
        inflation: read_vintages(`${folder}/PQvQd.xlsx`).growth(),
        rate: dataset("us_quarterly").tbill,
    })
};
data.trend = data.inflation.smooth(0.05);
let periods = if on_uk { [["2010Q1", arg("to", "2019Q4")]] } else { [["1970Q1", "1984Q4"], ["1985Q1", arg("to", "2005Q4")]] };
let variables = ["growth", "inflation", "rate"];
let labels = #{ growth: "GDP growth", inflation: "Inflation", rate: if on_uk { "Wage growth" } else { "Interest rate" } };
let horizons = [1, 5];
let training = 10;

// Table 1: 70 models. Each is named "class: lags", as in "AR rolling: 2".
fn with_lags(class, detail, model) {
    let fixed = [1, 2, 3, 4].map(|lags| model.call(lags).named(`${class}: ${lags}${detail}`));
    fixed + [model.call(4).lags_by_bic().named(`${class}: BIC${detail}`)]
}
fn expanding_and_rolling(class, detail, window, model) {
    with_lags(class, detail, model) + with_lags(`${class} rolling`, detail, model).map(|each| each.rolling(window))
}
fn model_space(target, variables) {
    let models = expanding_and_rolling("AR", "", 40, |lags| AR(target, lags));
    models += expanding_and_rolling("VAR", "", 60, |lags| VAR(variables, lags));
    for window in [30, 40, 50, 70, 80] {
        models.push(VAR(variables, 1).rolling(window).named(`VAR rolling: 1, window ${window}`));
        models.push(VAR(variables, 4).lags_by_bic().rolling(window).named(`VAR rolling: BIC, window ${window}`));
    }
    models += expanding_and_rolling("DVAR", "", 60, |lags| VAR(variables, lags).differenced(["inflation", "rate"]));
    models += expanding_and_rolling("Detrended", "", 60, |lags| VAR(variables, lags).around(#{ inflation: "trend", rate: "trend" }));
    for other in variables.filter(|name| name != target) {
        models += expanding_and_rolling("BiVAR", `, with ${other}`, 60, |lags| VAR([target, other], lags));
    }
    models.map(|model| model.since("1955Q1").direct().predictive("normal"))
}

// Section 2.1. The recursive weights start afresh ten quarters before each evaluation period.
let pair = ["AR: 2", "Detrended: 4"];
let rolling_pair = ["AR rolling: 2", "Detrended rolling: 4"];
let results = #{};
for target in variables {
    results[target] = periods.map(|period| {
        let record = backtest(model_space(target, variables), data, #{
            target: target, horizons: horizons, from: add_periods(period[0], -training), to: period[1], release: 2,
        });
        let pairs = join(
            record.select(pair).combine(#{ PEW: equal_weights }),
            record.select(rolling_pair).combine(#{ "PEW rolling": equal_weights }),
        );
        record.join(pairs).join(record.combine(#{ EW: equal_weights, RW: log_score_weights })).between(period[0], period[1])
    });
}

let outputs = #{};
let spans = periods.map(|period| `${period[0].sub_string(0, 4)}-${period[1].sub_string(2, 2)}`);

// Table 2.
let columns = ["class", "h"];
for target in variables { columns += spans.map(|span| `${if on_uk && target == "rate" { "wages" } else { target }} ${span}`); }
let rows = [];
for h in horizons {
    let weights = [];
    for target in variables { weights += results[target].map(|record| record.class_weights("RW", h, |name| name.split(":")[0])); }
    rows += weights[0].names().map(|class| [class, h] + weights.map(|by_class| by_class[class].values()[-1]));
}
outputs["table2.csv"] = table(columns, rows, #{ title: "Table 2: recursive weights at the end of each period, by class of model" });
print(outputs["table2.csv"]);

// Tables 3 to 5.
for (target, number) in variables {
    let rows = [];
    for (record, period) in results[target] {
        for h in horizons {
            rows += ["AR: 2", "AR rolling: 2", "PEW", "PEW rolling", "EW", "RW"].map(|name| {
                let u = record.pits(name, h);
                let tests = [berkowitz(u), berkowitz_tail(u, "lower", 0.1), berkowitz_tail(u, "upper", 0.1)];
                let others = [anderson_darling(u).statistic, record.log_scores(name, h).mean()];
                [name, spans[period], h] + tests.map(|test| test.p_value) + others
            });
        }
    }
    let file = `table${number + 3}.csv`;
    outputs[file] = table(["name", "period", "h", "LR", "LR_lower", "LR_upper", "AD", "log_score"], rows, #{
        title: `Table ${number + 3}: ${labels[target]}`,
        p_values: ["LR", "LR_lower", "LR_upper"],
        note: "LR are p-values, starred below 0.05; AD is the statistic, whose 5% point is 2.5. " +
            "All assume independence, so at h = 5 they reject far too often.",
    });
    print(outputs[file]);
}

// Figure 1: one-step forecasts of growth in the last period. A mean is the outcome less the error.
let growth = results.growth[-1];
let outcome = growth.outcomes().growth.between(periods[-1][0], periods[-1][1]);
let means = |names| names.map(|name| [name, outcome - growth.errors(name, 1)]) + [["Outcome", outcome]];
let chances = |names| names.map(|name| [name, growth.probabilities(name, 1, #{ below: 0 })]);
outputs["figure1.svg"] = grid([
    chart(means.call(pair), #{ title: "Means of the two models", y_label: "Per cent a year" }),
    chart(means.call(["PEW", "RW"]), #{ title: "Means of the pools", y_label: "Per cent a year" }),
    chart(chances.call(pair), #{ title: "Probability of negative growth: models" }),
    chart(chances.call(["PEW", "RW"]), #{ title: "Probability of negative growth: pools" }),
], 2, #{ title: "Figure 1: the AR(2) and the detrended VAR(4) forecast GDP growth" });
let shown = growth.select(pair + ["PEW", "EW", "RW"]).scores(#{ event: #{ below: 0 } }).filter(|row| row.h == 1);
print(shown.titled(`GDP growth, ${spans[-1]}, with the Brier score for growth below zero`));

// Figure 2.
let panels = [];
for h in horizons {
    panels += variables.map(|target| results[target][-1].weights("RW", h).select(pair).chart(#{ title: `${labels[target]}, h = ${h}`, clip: false }));
}
outputs["figure2.svg"] = grid(panels, 3, #{ title: "Figure 2: recursive weights on the AR(2) and the detrended VAR(4)" });

for file in outputs.keys() { print(`Saved ${outputs[file].save(`jore_mitchell_vahey_${file}`)}`); }
