// 48 direct VARs × 37 start dates, at 48 dates and four horizons, pooled by log score.
// Arguments, for scaling: copies (of the 37 starts), rule=script.
let us = dataset("us_quarterly").between("1979", "2007Q3");
let data = frame(#{ p: us.deflator.growth(), y: us.gdp.growth(), r: us.tbill });
let sets = [["p"], ["p", "y"], ["p", "r"], ["p", "y", "r"]];
for name in sets[3] {
    data[name + "*"] = data[name].smooth(0.05);
}

let models = [];
for set in sets {
    let trends = #{};
    for name in set {
        trends[name] = name + "*";
    }
    for lags in 1..=4 {
        let levels = VAR(set, lags).direct();
        for model in [levels, levels.differenced(set), levels.around(trends)] {
            for i in 0..37 * arg("copies", 1) {
                models.push(model.since(add_periods("1980Q4", i % 37)).named(`${models.len()}`));
            }
        }
    }
}

let record = backtest(models, data, #{ target: "p", from: "1995Q4", to: "2007Q3", horizons: [1, 2, 3, 4] });
let rule = if arg("rule", "built in") == "script" { |past| softmax(past.log_scores.discounted(0.9).column_sums()) } else { log_score_weights };
print(record.combine(#{ pool: rule }).log_scores("pool", 4).mean());
