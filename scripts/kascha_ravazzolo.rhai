// Kascha and Ravazzolo (2008), "Combining inflation density forecasts": Table 2 and Figures 1 to 3.
//
//   fancast run kascha_ravazzolo                                the US, on bundled data
//   fancast run kascha_ravazzolo country=uk data=uk.csv         or country=norway, or country=us
//
// A file needs quarterly levels of prices, money and real output, and a three-month interest rate. Their columns are
// named as in `countries` below, unless you give prices=, money=, output= or rate=. Sources: FRED for the US; the Bank
// of England's "A Millennium of Macroeconomic Data" for the UK; Statistics Norway and Norges Bank for Norway.
//
// The paper does not say what sets the random walks' variances. Here it is the last 20 rows, as for the ARs;
// walk_rows=0 takes the whole sample.

// The paper's samples: the first date, the first date forecast and the last.
let countries = #{
    us: #{ name: "US", dates: ["1960Q1", "1976Q2", "2007Q3"], columns: ["cpi", "m2", "gdp", "tbill"] },
    uk: #{ name: "UK", dates: ["1978Q1", "1994Q2", "2007Q2"], columns: ["cpi", "m2", "gdp", "tbill3m"] },
    norway: #{ name: "Norway", dates: ["1979Q2", "1995Q4", "2007Q3"], columns: ["cpi_ate", "m3", "gdp_mainland", "nibor3m"] },
};
let code = arg("country", "us").to_lower();
let path = arg("data", "");
if code !in countries { throw `country= must be us, uk or norway, not ${code}`; }
if code != "us" && path == "" { throw "only the US data are bundled; give the country's file as data=PATH"; }
let country = countries[code];
print(`Kascha and Ravazzolo (2008): ${country.name}, on ${if path == "" { "the bundled data" } else { path }}`);

// Section 3: the data, as quarterly and yearly changes.
let raw = if path == "" { dataset("us_quarterly") } else { read_data(path) };
let raw = raw.between(country.dates[0], country.dates[2]);
let p = 100 * raw[arg("prices", country.columns[0])].ln();
let m = 100 * raw[arg("money", country.columns[1])].ln();
let y = 100 * raw[arg("output", country.columns[2])].ln();
let i = raw[arg("rate", country.columns[3])];
let data = frame(#{
    inflation: p.diff(), m: m.diff(), y: y.diff(), i: i.diff(),
    m4: m.diff(4), y4: y.diff(4), i4: i.diff(4),
});

// Every model forecasts quarterly inflation. One in yearly inflation adds the last three quarters, which are known.
data.rest = -p.diff(3);
data.year_ago = data.inflation.lag(3);
let yearly = #{ inflation: "rest" };
let walk_rows = arg("walk_rows", 20);
let walk = if walk_rows == 0 { RW("inflation") } else { RW("inflation").rolling(walk_rows) };
let models = [
    walk.around(yearly).named("RWD4"),
    walk.named("RWD1"),
    walk.around(#{ inflation: "year_ago" }).named("RWD1D4"),
    AR("inflation", 1).around(yearly).rolling(20).named("AR1D4"),
    AR("inflation", 1).rolling(20).named("AR1D1"),
];
// Table 1.
let predictors = [["m"], ["i"], ["i", "y"], ["m", "y"]];
models += predictors.map(|xs, n| VAR(["inflation"] + xs, 2).rolling(50).named(`VAR${n + 1}`));
models += predictors.map(|xs, n| VAR(["inflation"] + xs.map(|x| x + "4"), 2).around(yearly).rolling(50).named(`VAR${n + 5}`));

let record = backtest(models, data, #{ target: "inflation", from: country.dates[1], to: country.dates[2] });

// Section 2.2. The paper gives no prior for BMAW; `help past.log_evidence` states ours.
let pools = record.combine(#{
    SELEC: best_weights,
    EW: equal_weights,
    RLSW: log_score_weights,
    PEW: pairwise_weights,
    BMAW: evidence_weights,
    BMAPLW: |past| log_score_weights(past.last(1)),
});
// TRIMW is a pool of pools: of those that drop one to eight models, the one with the best record so far.
let trimmings = #{};
for drop in 1..=8 { trimmings[`drop ${drop}`] = |past| trimmed_weights(past, drop); }
let trimmed = record.combine(trimmings).combine(#{ TRIMW: best_weights });
let pools = join(pools, trimmed).select(["SELEC", "EW", "RLSW", "TRIMW", "PEW", "BMAW", "BMAPLW"]);

// Section 4.
let scores = join(record, pools).scores().titled(`Table 2: out-of-sample performance, ${country.name}`);
print(scores);
print(pools.pit_tests());

let accuracy = |rows, labels, title| scatter(rows.column("rmse"), rows.column("log_score").map(|score| -score), #{
    labels: labels,
    groups: rows.column("name").map(|name| if name in record.names() { "Models" } else { "Selection and pools" }),
    title: title,
});
// The best half crowd together, so they get a panel of their own.
let middle = scores.column("log_score").quantile(0.5);
let best = scores.filter(|row| row.log_score > middle);
let unnamed = scores.column("name").map(|name| if name in best.column("name") { "" } else { name });
let figure = grid([accuracy.call(scores, unnamed, "All"), accuracy.call(best, best.column("name"), "The best half, enlarged")], 2, #{
    title: `Density and point accuracy, ${country.name}`,
    subtitle: "Lower is better on both axes",
    x_label: "Root mean squared prediction error",
    y_label: "Negative average log score",
    size: [1100, 560],
});
let weights = pools.weight_chart("RLSW", 1, #{ title: `Recursive log-score weights, ${country.name}` });
let stem = `kascha_ravazzolo_${code}`;
for saved in [scores.save(`${stem}_table2.csv`), figure.save(`${stem}_accuracy.svg`), weights.save(`${stem}_weights.svg`)] {
    print(`Saved ${saved}`);
}
