// Charts: a fan, a series through 2020, a pool's weights, scores and calibration, and all of them in a report.

let us = dataset("us_quarterly");
let data = frame(#{ growth: us.gdp.growth(), inflation: us.deflator.growth(), rate: us.tbill });

// Every chart takes a map of options last.
let forecast = VAR(["inflation", "rate"], 4).fit(data).forecast(8);
let fan = forecast.fan_chart("inflation", #{ title: "US inflation", y_label: "Per cent, annualised", target: 2 });
print(fan.save("fan.svg"));

// 2020 is marked at the edge, so the other years stay readable.
let growth = data.growth.chart(#{ from: "1990", title: "US GDP growth", y_label: "Per cent, annualised", height: 320 });
print(growth.save("growth.svg"));

let models = [
    AR("inflation", 4).named("AR"),
    AR("inflation", 4).rolling(40).named("rolling AR"),
    VAR(["inflation", "rate"], 2).named("VAR"),
    RW("inflation").named("random walk"),
];
let record = backtest(models, data.between("1960", "2022"), #{ target: "inflation", from: "1985Q1" });
let all = join(record, record.combine(#{ pool: |past| softmax(past.log_scores.discounted(0.9).column_sums()) }));

// Any charts can be the panels of a grid.
let pool = grid([all.weight_chart("pool", 1), all.score_chart("AR", 1)], 2);
print(pool.save("pool.svg"));
let pits = grid([all.pit_chart("AR", 1), all.pit_cdf_chart("AR", 1)], 2);
print(pits.save("pits.svg"));

let page = report("US inflation")
    .add(fan)
    .heading("Track record")
    .text("Four models and their pool, refitted every quarter since 1985.")
    .add(all.scores())
    .add(all.history_chart("pool", 1))
    .add([pool, pits]);
print(page.save("inflation.html"));
