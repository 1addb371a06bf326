// How version_1.fancast and version_1_joint.fancast were made. They hold every kind of density that version 1 has,
// a failed fit and real-time outcomes. Never make them again: every later release must open these very bytes.
// release_0_1_0.fancast is the first of them as fancast 0.1.0 wrote it.
let uk = dataset("uk_vintages");
let data = frame(#{ growth: uk.gdp.growth(), inflation: uk.cpi.growth() }).between("2005Q1", "2013Q4");
let span = #{ from: "2012Q1", to: "2012Q4", horizons: [2], release: 2 };

let models = [AR("growth", 1).draws(4).named("draws"), RW("growth").named("t"), AR("growth", 1).since("2011Q4").direct().named("late")];
let own = backtest(models, data, span + #{ target: "growth" });
let rows = [];
for dates in [["2011Q3", "2012Q1"], ["2012Q2", "2012Q4"]] {
    let when = #{ origin: dates[0], date: dates[1] };
    rows.push(when + #{ model: "normal", mean: 1, sd: 2 });
    rows.push(when + #{ model: "split", mode: 1, sd_below: 3, sd_above: 1.5 });
    rows.push(when + #{ model: "histogram", lower: [(), 0, 2], upper: [0, 2, 5], probability: [0.2, 0.5, 0.3] });
    rows.push(when + #{ model: "quantiles", level: [0.1, 0.5, 0.9], value: [-2, 1, 3] });
    rows.push(when + #{ model: "kernel", draw: [-1.5, 0.5, 1, 3.5] });
}
let single = join(own, read_forecasts(rows, data.growth, #{ release: 2 }));
let pair = single.select(["t", "normal"]);
single = join(single, single.combine(#{ linear: log_score_weights }));
single = join(single, pair.combine(#{ log: equal_weights }, #{ pool: "log" }));
single = join(single, pair.combine(#{ quantile: equal_weights }, #{ pool: "quantile" }));
let long = backtest([RW("growth").named("recalibrated")], data, #{ target: "growth", from: "2009Q1", to: "2012Q4", horizons: [2], release: 2 });
single = join(single, long.recalibrated().between("2012Q3", "2012Q4"));

let both = ["growth", "inflation"];
let joint = backtest([VAR(both, 1).draws(3).named("draws"), VAR(both, 1).direct().named("t")], data, span + #{ target: both });
joint = join(joint, joint.combine(#{ linear: log_score_weights }));

single.save("version_1.fancast");
joint.save("version_1_joint.fancast");
for record in [single, joint] {
    for name in record.names() {
        print(`${name} ${record.log_scores(name, 2).mean()}`);
    }
}
