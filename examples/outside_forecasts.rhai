// Score forecasts made elsewhere, and pool them with a model's.
let data = frame(#{ inflation: dataset("us_quarterly").deflator.growth() });
let record = backtest(AR("inflation", 2), data, #{ target: "inflation", from: "2000Q1", to: "2019Q4" });

// A forecaster who always expects the target. `read_forecasts` also takes a file with these columns.
let dates = data.inflation.between("2000Q1", "2019Q4").dates();
let rows = dates.map(|date| #{ model: "target", origin: add_periods(date, -1), date: date, mean: 2, sd: 1 });
let both = join(record, read_forecasts(rows, data.inflation));

print(join(both, both.combine(#{ pooled: optimal_weights })).scores());
