// Every weighting rule of the standard library on one record, and the ones that cannot be told from the best.

let us = dataset("us_quarterly");
let data = frame(#{ growth: us.gdp.growth(), inflation: us.deflator.growth(), rate: us.tbill }).between("1960Q1", "2019Q4");
let models = [
    AR("inflation", 1).named("AR(1)"),
    AR("inflation", 4).named("AR(4)"),
    AR("inflation", 3).differenced("inflation").named("changes"),
    ARDL("inflation", 4, "growth", 1).named("growth"),
    ARDL("inflation", 2, "rate", 2).named("rate"),
].map(|model| model.rolling(60));
let record = backtest(models, data, #{ target: "inflation", from: "1985Q1" });

let weighted = record.combine(#{
    equal: equal_weights,
    "log score": log_score_weights,
    best: best_weights,
    pairwise: pairwise_weights,
    "drop the worst": |past| trimmed_weights(past, 1),
    BIC: bic_weights,
    BMA: bma_weights,
    evidence: evidence_weights,
    "inverse MSE": inverse_mse_weights,
    "inverse CRPS": inverse_crps_weights,
    discounted: |past| discounted_weights(past, 0.9),
    DMA: |past| dma_weights(past, 0.95),
    "fixed share": |past| fixed_share_weights(past, 0.05),
    "online CRPS": online_crps_weights,
    Bernstein: bernstein_weights,
    "dynamic pool": |past| dynamic_pool_weights(past, 0.9),
    optimal: optimal_weights,
    "optimal, shrunk": |past| shrunk_weights(optimal_weights(past), 0.5),
    penalised: |past| penalised_weights(past, 2),
    "Bates-Granger": bates_granger_weights,
    "upper tail": |past| censored_weights(past, "upper", 0.25),
});
let trimmed = record.pool_by(#{
    "trimmed cdfs": |past| trimmed_cdf_pool(past, 1),
    "trimmed quantiles": |past| trimmed_quantile_pool(past, 1),
});

// The first five years only train the rules.
let race = join(weighted, trimmed).between("1990Q1", "2019Q4");
print(race.scores().sorted("log_score", #{ descending: true }));
print(race.model_confidence_set());
