// Find the chance of high inflation and falling output at once.
let us = dataset("us_quarterly");
let data = frame(#{ growth: us.gdp.growth(), inflation: us.deflator.growth(), rate: us.tbill });

let model = BVAR(["growth", "inflation", "rate"], 4).excluding("2020Q1", "2020Q4");
let next_year = model.fit(data).forecast(4).joint(4);
print(next_year);

let chance = next_year.probability(#{ inflation: #{ above: 4 }, growth: #{ below: 0 } });
print(`Inflation above 4 with growth below 0: ${round(100 * chance, 1)} per cent`);
