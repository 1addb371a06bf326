// The pool of five monthly models with the best log score over the last 180 months, at 552 origins.
let us = dataset("us_monthly");
let data = frame(#{ ip: us.ip.growth(), starts: us.housing_starts.ln(), hours: us.hours, spread: us.bond10 - us.fed_funds, jobs: us.payrolls.growth() });
let models = [AR("ip", 2)] + ["starts", "hours", "spread", "jobs"].map(|other| ARDL("ip", 2, other, 2));
let record = backtest(models.map(|model| model.rolling(120).predictive("plug_in")), data, #{ target: "ip", from: "1970-03", to: "2016-02" });
print(record.combine(#{ best: |past| optimal_weights(past.last(180)) }).log_scores("best", 1).between("1985-03", "2016-02").mean());
