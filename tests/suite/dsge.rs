//! DSGE models from scripts: backtests, conditional forecasts and messages.

use crate::common::{US, assert_close, eval, fails, numbers, run, run_in};

const MODEL: &str = r#"fn model(options) { DSGE("models/new_keynesian.mod", options) }"#;

fn script(code: &str) -> String {
    format!(r#"{US} {MODEL} let data = data.between("1990Q1", "2006Q4"); {code}"#)
}

/// Asserts that the script prints pairs of equal numbers.
#[track_caller]
fn assert_pairs(code: &str, tolerance: f64) {
    let printed = numbers(&script(code));
    assert!(!printed.is_empty());
    printed.chunks(2).for_each(|pair| assert_close(&pair[..1], &pair[1..], tolerance));
}

#[test]
fn joint_log_scores_add_up_to_the_likelihood() {
    assert_pairs(
        r#"let fixed = model(#{ estimate: "none" }).named("m");
        let record = backtest(fixed, data, #{ target: core, from: "2004Q1" });
        print(record.log_scores("m", 1).values().sum());
        print(fixed.log_likelihood(data) - fixed.log_likelihood(data.between("1990Q1", "2003Q4")));"#,
        1e-8,
    );
}

#[test]
fn between_estimations_a_backtest_keeps_the_parameters_and_filters_new_data() {
    assert_pairs(
        r#"let record = backtest(model(#{ every: 3, starts: 1 }).named("m"), data, #{ target: "rate", first_origin: "2005Q4" });
        for dates in [["2005Q4", "2005Q4", "2006Q1"], ["2005Q4", "2006Q2", "2006Q3"], ["2006Q3", "2006Q3", "2006Q4"]] {
            let values = model(#{ starts: 1 }).fit(data.between("1990Q1", dates[0])).parameters();
            let fit = model(#{ estimate: "none" }).calibrated(values).fit(data.between("1990Q1", dates[1]));
            print(record.density("m", 1, dates[2]).quantile(0.9));
            print(fit.forecast(1).density("rate", 1).quantile(0.9));
        }"#,
        1e-9,
    );
}

#[test]
fn demeaned_forecasts_return_to_the_mean_of_the_window() {
    assert_pairs(
        r#"let fit = model(#{ estimate: "none", demean: true }).rolling(20).fit(data);
        print(fit.forecast(300).density("rate", 300).mean());
        print(data.rate.between("2002Q1", "2006Q4").mean());"#,
        1e-9,
    );
}

#[test]
fn conditional_and_ragged_forecasts_are_ratios_of_likelihoods() {
    assert_pairs(
        r#"let fixed = model(#{ estimate: "none" }).named("m");
        let before = data.between("1990Q1", "2006Q2");
        let ragged = before;
        ragged.rate = data.rate;
        let more = ragged;
        more.growth = data.growth.between("1990Q1", "2006Q3");
        let expected = fixed.log_likelihood(more) - fixed.log_likelihood(ragged);

        let given = fixed.fit(before).forecast(2).given(#{ rate: [data.rate["2006Q3"], data.rate["2006Q4"]] });
        let record = backtest(fixed, ragged, #{ target: "growth", first_origin: "2006Q1", ragged: true });
        for forecast in [given, record.forecast("m", "2006Q2")] {
            print([forecast.density("growth", 1).log_pdf(data.growth["2006Q3"]), expected]);
        }"#,
        1e-8,
    );
}

#[test]
fn a_chain_depends_on_the_seed_and_not_on_the_threads() {
    let code = script(
        r#"let fit = model(#{ estimate: "metropolis", iterations: 600, chains: 2, starts: 1 }).draws(100).fit(data);
        print(fit.forecast(4).density("rate", 4).sd()); print(fit.diagnostics().r_hat);"#,
    );
    let with = |option: &str, value: &str| run(&["-e", &code, option, value]);
    let first = with("--threads", "1");
    assert!(first.stderr.contains("has not converged"), "{}", first.stderr);
    let first = first.output();
    assert_eq!(first, with("--threads", "3").output());
    assert_ne!(first, with("--seed", "5").output());
}

#[test]
fn responses_come_as_a_table_and_a_chart() {
    let table =
        eval(&script(r#"model(#{}).calibrated(#{ "stderr e_demand": 2 }).impulse_table("e_demand", "demand", 3)"#));
    assert!(table.contains("1.6") && table.contains("1.28"), "{table}");
    let folder = tempfile::tempdir().unwrap();
    run_in(folder.path(), &["-e", &script(r#"model(#{}).impulse_chart("e_policy", core, 8).save("a.svg")"#)]).output();
    let chart = std::fs::read_to_string(folder.path().join("a.svg")).unwrap();
    assert!(chart.contains(">inflation<") && chart.contains("e_policy"));
}

#[test]
fn mistakes_are_named() {
    for (code, words) in [
        (r#"model(#{ estimate: "mcmc" })"#, &["`mcmc`", "`metropolis`"][..]),
        ("model(#{ measurement_error: 5 })", &["share", "0.05"]),
        ("model(#{}).calibrated(#{ kapa: 1 })", &["`kappa`"]),
        (r#"model(#{}).calibrated(#{ phi_pi: 0.5 }).variance("gap")"#, &["indeterminate", "moduli"]),
        (r#"model(#{}).impulse_response("gap", "e_policy", 4)"#, &["shock comes first"]),
        (r#"model(#{}).fit(data.select(["growth", "rate"]))"#, &["`inflation`"]),
        ("model(#{}).direct()", &["`direct` does not apply"]),
        (r#"AR("rate", 1).log_prior()"#, &["needs a DSGE model"]),
    ] {
        fails(&script(code), words);
    }
}
