// Jore, Mitchell and Vahey (2008), "Combining forecast densities from VARs with uncertain instabilities":
// Tables 2 to 5 and Figures 1 and 2. The paper's horizons 0 and 4 are 1 and 5 here.
//
//   fancast run jore_mitchell_vahey                 bundled UK vintages, with wage growth for the interest rate
//   fancast run jore_mitchell_vahey data=FOLDER     the paper's US data
//
// The folder holds ROUTPUTQvQd.xlsx and PQvQd.xlsx, quarterly vintages of real output and its price index from the
// Philadelphia Fed's Real-Time Data Set for Macroeconomists. The Treasury bill rate, which is not revised, is bundled.
// The UK evaluation stops before the pandemic; to=2025Q2 runs it on.
//
// The paper leaves two things open. The first value of each is the default.
//   direct=last or whole      a model in changes or gaps regresses the last change or gap, h steps on; or the whole move
//   window=quarters or rows   a rolling window counts every quarter used, with the lags and horizon; or regression rows

let folder = arg("data", "");
let on_uk = folder == "";
let reading = #{ direct: arg("direct", "last"), window: arg("window", "quarters") };
if reading.direct !in ["last", "whole"] { throw "direct= must be last or whole"; }
if reading.window !in ["quarters", "rows"] { throw "window= must be quarters or rows"; }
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
for name in ["inflation", "rate"] {
    data[`${name} change`] = data[name].diff();
    data[`${name} gap`] = data[name] - data.trend.lag(1);
}
let periods = if on_uk { [["2010Q1", arg("to", "2019Q4")]] } else { [["1970Q1", "1984Q4"], ["1985Q1", arg("to", "2005Q4")]] };
let variables = ["growth", "inflation", "rate"];
let labels = #{ growth: "GDP growth", inflation: "Inflation", rate: if on_uk { "Wage growth" } else { "Interest rate" } };
let horizons = [1, 5];
let training = 10;

// One VAR for horizon h. Its `form` is "level", or the "change" or "gap" of inflation and the interest rate.
fn member(target, names, form, lags, window, h, reading) {
    let most = if type_of(lags) == "string" { 4 } else { lags };
    let adds_base = form != "level" && target != "growth" && h > 1 && reading.direct == "last";
    let model = VAR(names.map(|name| if adds_base && name != "growth" { `${name} ${form}` } else { name }), most);
    if form == "change" && !adds_base { model = model.differenced(["inflation", "rate"]); }
    if form == "gap" && !adds_base { model = model.around(#{ inflation: "trend", rate: "trend" }); }
    if type_of(lags) == "string" { model = model.lags_by_bic(); }
    if window > 0 { model = model.rolling(if reading.window == "rows" { window } else { window - most - h + 1 }); }
    let model = model.since("1955Q1").direct().predictive("normal");
    if !adds_base { return model; }
    // The change or gap at t + h, added to the level or trend at t.
    let base = if form == "change" { target } else { "trend" };
    custom_model(form, |seen, h| {
        let forecast = model.fit(seen).forecast(h);
        forecast.density(`${target} ${form}`, h) + seen[base][forecast.origin()]
    })
}

// Table 1: 70 models. Each is named "class: lags", as in "AR rolling: 2".
fn model_space(target, variables, h, reading) {
    let classes = [
        #{ name: "AR", names: [target], form: "level", window: 40, detail: "" },
        #{ name: "VAR", names: variables, form: "level", window: 60, detail: "" },
        #{ name: "DVAR", names: variables, form: "change", window: 60, detail: "" },
        #{ name: "Detrended", names: variables, form: "gap", window: 60, detail: "" },
    ];
    for other in variables.filter(|name| name != target) {
        classes.push(#{ name: "BiVAR", names: [target, other], form: "level", window: 60, detail: `, with ${other}` });
    }
    let models = [];
    for class in classes {
        for window in [0, class.window] {
            let name = if window == 0 { class.name } else { `${class.name} rolling` };
            models += [1, 2, 3, 4, "BIC"].map(|lags| {
                member(target, class.names, class.form, lags, window, h, reading).named(`${name}: ${lags}${class.detail}`)
            });
        }
    }
    for window in [30, 40, 50, 70, 80] {
        models += [1, "BIC"].map(|lags| {
            member(target, variables, "level", lags, window, h, reading).named(`VAR rolling: ${lags}, window ${window}`)
        });
    }
    models
}

// Section 2.1. The recursive weights start afresh ten quarters before each evaluation period.
let pair = ["AR: 2", "Detrended: 4"];
let rolling_pair = ["AR rolling: 2", "Detrended rolling: 4"];
// results[target][period][position of the horizon] is a Backtest.
let results = #{};
for target in variables {
    results[target] = periods.map(|period| horizons.map(|h| {
        let record = backtest(model_space(target, variables, h, reading), data, #{
            target: target, horizons: h, from: add_periods(period[0], -training), to: period[1], release: 2,
        });
        let pairs = join(
            record.select(pair).combine(#{ PEW: equal_weights }),
            record.select(rolling_pair).combine(#{ "PEW rolling": equal_weights }),
        );
        record.join(pairs).join(record.combine(#{ EW: equal_weights, RW: log_score_weights })).between(period[0], period[1])
    }));
}

let outputs = #{};
let spans = periods.map(|period| `${period[0].sub_string(0, 4)}-${period[1].sub_string(2, 2)}`);

// Table 2.
let columns = ["class", "h"];
for target in variables { columns += spans.map(|span| `${if on_uk && target == "rate" { "wages" } else { target }} ${span}`); }
let rows = [];
for (h, k) in horizons {
    let weights = [];
    for target in variables { weights += results[target].map(|records| records[k].class_weights("RW", h, |name| name.split(":")[0])); }
    rows += weights[0].names().map(|class| [class, h] + weights.map(|by_class| by_class[class].values()[-1]));
}
outputs["table2.csv"] = table(columns, rows, #{ title: "Table 2: recursive weights at the end of each period, by class of model" });
print(outputs["table2.csv"]);

// Tables 3 to 5.
for (target, number) in variables {
    let rows = [];
    for (records, period) in results[target] {
        for (record, k) in records {
            let h = horizons[k];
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
let growth = results.growth[-1][0];
let outcome = growth.outcomes().growth.between(periods[-1][0], periods[-1][1]);
let means = |names| names.map(|name| [name, outcome - growth.errors(name, 1)]);
let chances = |names| names.map(|name| [name, growth.probabilities(name, 1, #{ below: 0 })]);
let rows = [
    [
        chart(means.call(pair), #{ title: "Means of the two models", y_label: "Per cent a year", outcomes: outcome }),
        chart(means.call(["PEW", "RW"]), #{ title: "Means of the pools", y_label: "Per cent a year", outcomes: outcome }),
    ],
    [
        chart(chances.call(pair), #{ title: "Probability of negative growth: models", clip: false }),
        chart(chances.call(["PEW", "RW"]), #{ title: "Probability of negative growth: pools", clip: false }),
    ],
];
outputs["figure1.svg"] = grid(rows.map(|row| grid(row, 2, #{ same_scale: true })), 2, #{
    title: "Figure 1: the AR(2) and the detrended VAR(4) forecast GDP growth",
});
let shown = growth.select(pair + ["PEW", "EW", "RW"]).scores(#{ event: #{ below: 0 } });
print(shown.titled(`GDP growth, ${spans[-1]}, with the Brier score for growth below zero`));

// Figure 2.
let panels = [];
for (h, k) in horizons {
    panels += variables.map(|target| results[target][-1][k].weights("RW", h).select(pair).chart(#{ title: `${labels[target]}, h = ${h}`, clip: false }));
}
outputs["figure2.svg"] = grid(panels, 3, #{ title: "Figure 2: recursive weights on the AR(2) and the detrended VAR(4)", same_scale: true });

for file in outputs.keys() { print(`Saved ${outputs[file].save(`jore_mitchell_vahey_${file}`)}`); }
