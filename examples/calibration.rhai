// See whether a model's densities are too wide or too narrow.
let data = frame(#{ growth: dataset("us_quarterly").gdp.growth() });

// Growth was calmer after 1984, so a model that remembers the 1950s is too cautious.
let models = [AR("growth", 2).named("all data"), AR("growth", 2).rolling(40).named("ten years")];
let record = backtest(models, data, #{ target: "growth", from: "1990Q1", to: "2019Q4" });

print(record.pit_tests());
print(berkowitz(record.pits("all data", 1)));
print(record.pit_chart(record.names(), 1).save("pits.svg"));
