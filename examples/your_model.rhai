// Write a model in script, and backtest it beside a built-in one.
let data = frame(#{ inflation: dataset("us_quarterly").deflator.growth() });

// Inflation will be what it was over the last year, give or take that forecast's own recent errors.
let last_year = custom_model("last year", |seen, h| {
    let average = seen.inflation.moving_average(4);
    let errors = seen.inflation - average.lag(h);
    student(average[average.end()], sqrt((errors ** 2).mean()), 8)
});

let models = [last_year.rolling(40), AR("inflation", 4).direct()];
print(backtest(models, data, #{ target: "inflation", from: "1990Q1", to: "2019Q4", horizons: [1, 4] }).scores());
