// A whole forecast round on a pool: assumptions, judgement, yearly rates, what changed, and a report.
let us = dataset("us_quarterly");
let data = frame(#{ growth: us.gdp.growth(), inflation: us.deflator.growth(), rate: us.tbill }).between("1985Q1", "2019Q2");
let core = ["growth", "inflation", "rate"];

// Run the pool.
let models = [
    BVAR(core, 4).draws(300).named("BVAR"),
    VAR(core, 2).discounted(0.9).named("Discounted VAR"),
    AR("inflation", 4).direct().rolling(60).named("Direct AR"),
];
let record = backtest(models, data, #{ target: "inflation", from: "2012Q1", horizons: [1, 4, 10] });
let pools = record.combine(#{ pool: |past| discounted_weights(past, 0.9) });

// Put in the market's path for the bill rate, and the staff's view of this quarter.
let outlook = pools.forecast("pool")
    .given(#{ rate: [2.1, 1.9, 1.75, 1.6] })
    .tilted_to(#{ inflation: #{ mean: [1.5], sd: [0.5] } })
    .year_on_year("inflation");
let previous = pools.forecast("pool", "2019Q1").year_on_year("inflation");

// Publish yearly rates and calendar years, and explain what changed.
let fan = outlook.fan_chart("inflation", #{ previous: previous, target: 2, title: "US inflation over a year", subtitle: "Per cent" });
let years = outlook.annual().quantiles([0.05, 0.5, 0.95]);
let low = outlook.probability(#{ inflation: #{ below: 1, in_a_row: 2 } });
let yearly = pools.map(|forecast| forecast.year_on_year("inflation"));
print(years);

let page = report("Inflation outlook, 2019Q3").add(fan).add(years)
    .text(`The chance of two quarters in a row below 1 per cent is ${round(100 * low, 1)} per cent.`)
    .heading("What changed").add(outlook.revision(previous, "inflation"))
    .heading("Track record").add(yearly.scores()).add(yearly.history_chart("pool", 4));
print(page.save("outlook.html"));
