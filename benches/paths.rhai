// Each verb on a fresh forecast from a pool of 50 members, whose weights differ by horizon. Half have 1,000 draws each.
let us = dataset("us_quarterly");
let data = frame(#{ growth: us.gdp.growth(), inflation: us.deflator.growth(), rate: us.tbill }).between("1960Q1", "2019Q4");
let core = ["growth", "inflation", "rate"];
let models = [];
for window in [60, 80, 100, 130, 160] {
    for lags in [1, 2, 3, 4, 5] {
        models.push(VAR(core, lags).rolling(window));
        models.push(if lags < 4 { AR("inflation", lags).discounted(0.9) } else { VAR(core, lags - 3).direct() }.rolling(window));
    }
}
let record = backtest(models, data, #{ target: "inflation", from: "2018Q1", horizons: [1, 4, 8] });
let pools = record.combine(#{ pool: log_score_weights }, #{ pool: arg("pool", "linear") });
let verbs = #{
    year_on_year: |forecast| forecast.year_on_year("inflation"),
    annual: |forecast| forecast.annual(),
    given: |forecast| forecast.given(#{ rate: [1.5, 1.5, 1.75, 2] }),
    tilted_to: |forecast| forecast.tilted_to(#{ inflation: #{ mean: [2, 2.1] } }),
    clamped: |forecast| forecast.clamped(#{ inflation: #{ above: 0 } }),
    sample: |forecast| forecast.sample(10000),
    probability: |forecast| forecast.probability(#{ inflation: #{ below: 1, in_a_row: 2 } }),
};
for name in verbs.keys() {
    let start = timestamp();
    verbs[name].call(pools.forecast("pool"));
    print(`${name}: ${round(start.elapsed, 2)} s`);
}
