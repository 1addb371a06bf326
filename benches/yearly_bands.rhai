// How often do 90% bands for yearly averages hold the outcome? Each forecaster is refitted on 120 quarters at the end of
// each year of a simulated series.
let years = arg("years", 1000);
let processes = #{ persistent: [0.9, 0], cyclical: [1.2, -0.5], noisy: [0.2, 0] };
for name in processes.keys() {
    let slopes = processes[name];
    let values = [0, 0];
    for shock in normal(0, 1).sample(4 * (years + 31) - 2).to_array() {
        values.push(slopes[0] * values[-1] + slopes[1] * values[-2] + shock);
    }
    let models = [
        AR("y", 2).direct().named("direct"),
        AR("y", 2).discounted(0.95).named("discounted"),
        AR("y", 2).predictive("plug_in").named("iterated"),
    ].map(|model| model.rolling(120));
    let data = frame(#{ y: series("1000Q1", values) });
    let record = backtest(models, data, #{ target: "y", first_origin: "1029Q4", horizons: [1, 4, 8] });
    let rule = |past| log_score_weights(past.last(8));
    let pools = join(record.combine(#{ linear: rule }), record.combine(#{ quantile: rule }, #{ pool: "quantile" }));
    print(name);
    print(join(record, pools).map(|forecast| forecast.annual()).scores().select(["name", "h", "n", "coverage_90"]));
}
