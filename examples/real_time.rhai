// Backtest on the data as they were known at the time.
let revised = dataset("uk_vintages").gdp.growth();
let latest = revised.vintage(revised.vintages()[-1]);
print(frame(#{ first_release: revised.release(1), latest: latest }).between("2008Q1", "2009Q4"));

// The same call serves both; only the data differ.
let model = AR("growth", 1);
let options = #{ target: "growth", from: "2005Q1", to: "2019Q4" };
print(backtest(model, frame(#{ growth: revised }), options).scores().titled("As known then, against first releases"));
print(backtest(model, frame(#{ growth: latest }), options).scores().titled("With hindsight"));
