// Backtest three models, and test which forecasts best.
let us = dataset("us_quarterly");
let data = frame(#{ growth: us.gdp.growth(), inflation: us.deflator.growth(), rate: us.tbill });

let models = [
    RW("inflation").named("walk"),
    AR("inflation", 4).rolling(60).direct().named("ar"),
    VAR(["growth", "inflation", "rate"], 2).rolling(60).direct().named("var"),
];
let record = backtest(models, data, #{ target: "inflation", from: "1990Q1", to: "2019Q4", horizons: [1, 4] });

print(record.scores());
print(record.compare("walk"));
