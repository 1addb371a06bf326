// A seven-variable BVAR(4) with the normal-diffuse prior. Argument: iterations.
let us = dataset("us_quarterly");
let data = join(us.select(["deflator", "gdp", "consumption", "investment"]).growth(), us.select(["tbill", "unemployment", "bond10"]));
let prior = #{
    prior: "normal_diffuse",
    tightness: 0.5,
    cross: 0.2,
    first_lag: #{ tbill: 0.9, unemployment: 0.9, bond10: 0.9 },
    iterations: arg("iterations", 20000),
};
print(BVAR(data.names(), 4, prior).fit(data.between("1992", "2007Q3")).forecast(1).density("deflator", 1).mean());
