// The fewest effective draws among the Smets-Wouters model's parameters. Run dsge.rhai first, for its data.
let options = #{ estimate: arg("estimate", "nuts"), iterations: arg("iterations", 1200) };
let fit = DSGE("../tests/models/medium.mod", options).fit(read_data(arg("data", "observed.csv")));
print(fit.diagnostics().effective_draws);
