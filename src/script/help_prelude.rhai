let us = dataset("us_quarterly");
let data = frame(#{ growth: us.gdp.growth(), inflation: us.deflator.growth(), rate: us.tbill })
    .between("1985Q1", "2019Q4");
let core = ["growth", "inflation", "rate"];
let models = [AR("inflation", 2).rolling(60).direct().named("ar"), VAR(core, 2).rolling(60).direct().named("var")];
let record = backtest(models, data, #{ target: "inflation", from: "2010Q1", horizons: [1, 4] });
let pools = record.combine(#{ equal: equal_weights, recursive: log_score_weights });
let past = record.past(1, "2015Q4");
let fit = VAR(core, 2).draws(200).fit(data);
let forecast = fit.forecast(8);
