// Fit one model and look at its forecast.
let us = dataset("us_quarterly");
let data = frame(#{ inflation: us.deflator.growth() });

let fit = AR("inflation", 2).since("1985Q1").fit(data);
print(fit);
print(fit.forecast(4));
