// The rules of the standard library that are built on algebra. The expected values come from SciPy's SLSQP, a particle
// filter and root searches on the members' normal densities.
let us = dataset("us_quarterly");
let data = frame(#{ y: us.deflator.growth() }).between("1960Q1", "2015Q4");
let models = [AR("y", 1), AR("y", 4).rolling(40), AR("y", 0).rolling(12), AR("y", 2).rolling(20), AR("y", 1).rolling(80)];
let models = models.map(|model| model.direct().predictive("plug_in"));
let record = backtest(models, data, #{ target: "y", from: "1990Q1", horizons: 2 });
let past = record.past(2, "2012Q4");

let weights = #{
    bates_granger: bates_granger_weights(past),
    penalised: penalised_weights(past, 1.5),
    censored_below: censored_weights(past, #{ below: 1.2 }),
    censored_upper: censored_weights(past, "upper", 0.25),
    bernstein: bernstein_weights(past),
    dynamic_two: dynamic_pool_weights(past.select([0, 1]), 0.9),
    dynamic_three: dynamic_pool_weights(past.select([0, 1, 2]), 0.95),
};
for name in weights.keys() {
    for (weight, member) in weights[name] { print(`${name}${member} ${weight}`); }
}
let trimmed = record.between("2013Q2", "2013Q2").pool_by(#{
    cdfs: |past| trimmed_cdf_pool(past, 1),
    quantiles: |past| trimmed_quantile_pool(past, 1),
    median: |past| trimmed_cdf_pool(past, 9),
});
for name in trimmed.names() {
    for level in [0.01, 0.3, 0.9] { print(`${name}${level} ${trimmed.density(name, 2, "2013Q2").quantile(level)}`); }
}
