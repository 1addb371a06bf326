// Prints the scores of the saved backtest `file`. Each file's .expected is this, run by the version that wrote it.
let record = load_backtest(arg("file", ""));
for name in record.names() {
    let own = record.marginal(record.forecast(name).quantiles([0.5]).column("name")[0]);
    print(`${name} ${record.log_scores(name, 2).mean()}`);
    print(`crps ${own.crps(name, 2).mean()}`);
    print(`pit ${own.pits(name, 2).mean()}`);
    print(`error ${own.errors(name, 2).mean()}`);
}
