// Score forecasts made elsewhere, and pool them with a model's.
let data = frame(#{ inflation: dataset("us_quarterly").deflator.growth() });
let own = backtest(AR("inflation", 2).rolling(60), data, #{ target: "inflation", from: "2000Q1", to: "2019Q4" });

// These two forecasters are made up, and base their views on recent inflation: a survey with a histogram that is open
// at both ends, and a staff forecast of three quantiles. `read_forecasts` also takes a file with these columns.
let recent = data.inflation.smooth(0.3);
let rows = [];
for origin in recent.between("1999Q4", "2019Q3").dates() {
    let view = recent[origin];
    let when = #{ origin: origin, date: add_periods(origin, 1) };
    rows.push(when + #{
        model: "survey",
        lower: [(), view - 1, view, view + 1],
        upper: [view - 1, view, view + 1, ()],
        probability: [0.15, 0.35, 0.35, 0.15],
    });
    rows.push(when + #{ model: "staff", level: [0.05, 0.5, 0.95], value: [0.6, 1 + view / 2, 3.6] });
}
let record = join(own, read_forecasts(rows, data.inflation));

print(join(record, record.combine(#{ equal: equal_weights, optimal: optimal_weights })).scores());
