// 2,000 solutions and likelihoods of the Smets-Wouters model on 156 quarters. It saves its data for Dynare.
let us = dataset("us_quarterly");
let real = (us.select(["gdp", "consumption", "investment"]) / us.population).growth() / 4;
let hours = 100 * (us.hours / us.population).ln().between("1966", "2004");
let data = frame(#{
    dy: real.gdp,
    dc: real.consumption,
    dinve: real.investment,
    dw: us.real_wage.growth() / 4,
    labobs: hours - hours.mean(),
    pinfobs: us.deflator.growth() / 4,
    robs: us.fed_funds / 4,
}).between("1966", "2004");
data.save("observed.csv");

let model = DSGE("../tests/models/medium.mod");
let values = (0..2000).to_array().map(|i| model.calibrated(#{ habit: 0.712401 + i * 1e-12 }).log_likelihood(data));
print(values.mean());
