// Nowcast US growth in the autumn of 2008, and see what each release did to it.
let us = dataset("us_monthly").between("1985", "2009");
let data = frame(#{
    gdp: dataset("us_quarterly").gdp.growth().between("1985", "2009").released_after(28),
    production: us.ip.growth().released_after(16),
    payrolls: us.payrolls.growth().released_after(5),
    unemployment: us.unemployment.diff().released_after(5),
    hours: us.hours.diff().released_after(5),
    starts: us.housing_starts.growth().released_after(18),
});

// Estimate on what was out by the end of October.
let fit = DFM(data.names(), 2).fit(data.vintage("2008-10-31"));
print(fit);
print(fit.forecast(1).density("gdp", 1));

// November brings October's figures.
let later = data.vintage("2008-11-30");
print(fit.news(later, "gdp", "2008Q4"));
print(fit.updated(later).forecast(1).density("gdp", 1));

fit.news_chart(data, "gdp", "2008Q4", #{ from: "2008-10-31", to: "2009-01-23" }).save("nowcast.svg");
