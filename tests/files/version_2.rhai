// How version_2.fancast and version_2_joint.fancast were made. They hold every kind of density that version 2 adds.
// Never make them again: every later release must open these very bytes.
let us = dataset("us_quarterly");
let data = frame(#{ rate: max(us.tbill, 0.25), growth: us.gdp.growth() }).between("2000Q1", "2012Q4");
let span = #{ from: "2008Q3", to: "2009Q2", horizons: [2], day: 45 };

let views = #{
    floored: student(0.5, 1, 5).clamped(#{ above: 0.25 }),
    level: 2 * exp(student(-1, 0.4, 6)) - 1,
    tied: from_quantiles([0, 0.25, 0.5, 0.9, 1], [0.25, 0.25, 0.25, 1, 3]),
};
views.trimmed = quantile_pool(views.values(), [1, 2, 1], #{ trim: 0.2 });
views.log = log_pool([views.floored, views.tied], [1, 1]);
views.linear = mixture([views.level, 0 * views.level + 0.25], [3, 1]);
let models = views.keys().map(|name| custom_model(name, |data, h| views[name]));
backtest(models, data, span + #{ target: "rate" }).save("version_2.fancast");

let both = ["rate", "growth"];
backtest([VAR(both, 1).direct().named("floored")], data, span + #{ target: both })
    .map(|forecast| forecast.clamped(#{ rate: #{ above: 0.25 } }))
    .save("version_2_joint.fancast");
