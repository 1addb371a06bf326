// How the recommended ensemble does against an AR(2), on four US or euro-area series at horizons 1 and 4.
// Arguments: economy=us or economy=euro_area; from=DATE, the first date scored.
let economy = arg("economy", "us");
let from = arg("from", "1990Q1");

let data = if economy == "us" {
    let us = dataset("us_quarterly");
    frame(#{ growth: us.gdp.growth(), inflation: us.deflator.growth(), rate: us.tbill, unemployment: us.unemployment }).between("1960", "2022")
} else {
    let euro = dataset(economy);
    frame(#{ growth: euro.gdp.growth(), inflation: euro.deflator.growth(), rate: euro.short_rate, unemployment: euro.unemployment })
};

let rows = [];
for target in data.names() {
    let options = #{ target: target, from: from, to: data.end(), horizons: [1, 4] };
    let scores = join(ensemble(data, options), backtest(AR(target, 2).direct().named("ar"), data, options)).scores();
    for h in [1, 4] {
        let of = |name, column| scores.value(name, h, column);
        rows.push([
            target,
            h,
            of.call("ensemble", "crps") / of.call("ar", "crps"),
            of.call("ensemble", "log_score") - of.call("ar", "log_score"),
            of.call("ensemble", "coverage_90"),
        ]);
    }
}
rows.push(["mean", ()] + [2, 3, 4].map(|column| rows.map(|row| row[column]).mean()));
print(table(["series", "h", "crps_ratio", "log_score_gain", "coverage_90"], rows, #{ title: `The ensemble against an AR(2), from ${from}` }));
