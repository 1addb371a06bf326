//! Bayesian models and scenarios as scripts use them.

use crate::common::{US, assert_close, fails, numbers, run};

const FORECAST: &str = r#"let forecast = BVAR(core, 2).draws(300).fit(data).forecast(8);"#;

#[test]
fn results_depend_neither_on_threads_nor_on_the_other_models() {
    let scores = |threads: &str, others: &str| {
        let code = format!(
            r#"{US} let short = #{{ iterations: 800 }};
            let panel = dataset("us_panel").transformed();
            let models = [
                BVAR(core, 2), BVAR(core, 2, #{{ prior: "normal_diffuse", iterations: 800 }}), AR("inflation", 1).stochastic_volatility(short),
                UCSV("inflation", short), FAVAR(core, 1, #{{ panel: panel.names(), factors: 2 }}),
            ].map(|model| model.rolling(40).draws(50));
            let record = backtest([{others}] + models, join(data, panel), #{{ target: "inflation", from: "2015Q1", horizons: 2 }});
            for model in models {{ print(`${{record.log_scores(model.name(), 2).mean()}}`); }}"#
        );
        run(&["--threads", threads, "-e", &code]).output()
    };
    let alone = scores("1", "");
    assert_eq!(alone.lines().count(), 5);
    assert_eq!(alone, scores("2", "BVAR(core, 1)"));
}

#[test]
fn conditions_may_be_arrays_series_or_frames() {
    let means = numbers(&format!(
        r#"{US} {FORECAST} let path = series("2016Q2", [1, 1.5]);
        for conditions in [#{{ rate: [(), 1, 1.5] }}, #{{ rate: path }}, frame(#{{ rate: path }})] {{
            let given = forecast.given(conditions);
            print(`${{given.density("inflation", 4).mean()}} ${{given.density("rate", 3).quantile(0.9)}}`);
        }}"#
    ));
    assert_close(&means, &[means[0], 1.5].repeat(3), 1e-8);
    fails(&format!("{US} {FORECAST} forecast.given(#{{ rat: 1 }})"), &["did you mean `rate`"]);
    let direct = "VAR(core, 1).direct().fit(data).forecast(2).given(#{ rate: 1 }).means(\"rate\").values()[0]";
    assert_close(&numbers(&format!("{US} {direct}")), &[1.0], 1e-8);
}

#[test]
fn events_take_dates_or_horizons() {
    let shares = numbers(&format!(
        r#"{US} {FORECAST}
        print(`${{forecast.probability(#{{ growth: #{{ above: 0, at: "2017" }} }})}}`);
        print(`${{forecast.probability(#{{ growth: [#{{ above: 0, at: [5, 6] }}, #{{ above: 0, at: ["2017Q3", 8] }}] }})}}`);
        print(`${{1 - forecast.probability(#{{ growth: #{{ below: 0, at: "2017", in_a_row: 1 }} }})}}`);"#
    ));
    assert!(shares[0] > 0.3 && shares[0] < 0.8);
    assert_close(&shares, &[shares[0]; 3], 1e-9);
}
