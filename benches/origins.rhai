// An iterated VAR on a rolling window of simulated data. Arguments, for scaling: origins, draws.
let origins = arg("origins", 100);
let data = frame(#{});
for name in ["a", "b", "c"] {
    data[name] = series("1000Q1", normal(0, 1).sample(origins + 99)).smooth(0.5);
}
let model = VAR(data.names(), 4).rolling(80).draws(arg("draws", 1000)).named("var");
let record = backtest(model, data, #{ target: "a", first_origin: "1024Q4", horizons: [1, 4] });
print(record.log_scores("var", 4).mean());
