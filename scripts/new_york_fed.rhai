// The New York Fed's public nowcasting example: 25 series, a global factor and three blocks. Its data are not bundled.
// Argument: vintages, a file with the columns series, vintage, date and value, in which series have their FRED codes.
let file = arg("vintages", "nyfed_example_vintages.csv");
let raw = |code| read_vintages(file, #{ series: code });
let data = frame(#{ GDPC1: raw.call("GDPC1").quarterly().growth(), ULCNFB: raw.call("ULCNFB").quarterly().growth() });

let groups = #{
    labour: ["PAYEMS", "JTSJOL", "UNRATE", "ULCNFB"],
    manufacturing: ["DGORDER", "INDPRO", "TCU", "BUSINV"],
    housing: ["HOUST", "PERMIT", "TTLCONS"],
    consumption: ["RSAFS", "PCEC96", "DSPIC96"],
    trade: ["BOPTEXP", "BOPTIMP", "IR", "IQ"],
    prices: ["CPIAUCSL", "CPILFESL", "PCEPI", "PCEPILFE"],
    surveys: ["GACDISA066MSFRBNY", "GACDFSA066MSFRBPHI"],
};
for code in groups.surveys { data[code] = raw.call(code); }
for code in ["PAYEMS", "JTSJOL", "UNRATE", "PERMIT", "TCU"] { data[code] = raw.call(code).diff(); }
for group in groups.values() {
    for code in group {
        if !(code in data.names()) { data[code] = raw.call(code).growth(); }
    }
}

let blocks = #{
    soft: groups.surveys,
    labour: groups.labour,
    real: ["GDPC1", "DGORDER", "INDPRO", "TCU", "BOPTEXP", "BOPTIMP", "BUSINV"] + groups.housing + groups.consumption,
};
let fit = DFM(data.names(), 1, #{ blocks: blocks }).since("2000Q1").fit(data.vintage("2016-06-29"));
print(fit);

print(fit.updated(data.vintage("2016-12-16")).news(data.vintage("2016-12-23"), "GDPC1", "2016Q4"));
let weeks = #{ from: "2016-07-01", to: "2016-12-23", groups: groups };
print(fit.news_timeline(data, "GDPC1", "2016Q4", weeks));
fit.news_chart(data, "GDPC1", "2016Q4", weeks).save("new_york_fed.svg");
