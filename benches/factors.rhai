// 25 EM iterations of a four-factor model of GDP and the monthly data, which enter as changes over one to six months.
let us = dataset("us_monthly");
let data = frame(#{ gdp: dataset("us_quarterly").gdp.growth().between("1985Q1", "2015Q4") });
for name in us.names() {
    let level = if name in ["unemployment", "fed_funds", "tbill", "bond10"] { us[name] } else { log(us[name]) };
    for months in 1..=6 { data[`${name}_${months}`] = level.diff(months).between("1985-01", "2016-02"); }
}
let options = #{ factors: 4, errors: "white", iterations: 25, robust: false };
print(DFM(data.names(), 2, options).fit(data).forecast(1).density("gdp", 1).mean());
