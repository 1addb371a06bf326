//! Evaluation tables, further scores and scripts' own Tables, through scripts.

use crate::common::{US, assert_close, eval, fails, numbers, run};

/// Defines `record`: the forecasters `a` and `b` for 2000Q1 to 2015Q4, one and four steps ahead.
fn with_record(code: &str) -> String {
    let models = r#"[AR("growth", 2).rolling(40).direct().named("a"), VAR(core, 2).direct().named("b")]"#;
    format!(
        r#"{US} let options = #{{ target: "growth", from: "2000Q1", to: "2015Q4", horizons: [1, 4] }};
        let record = backtest({models}, data, options); {code}"#
    )
}

/// Asserts that the snippet prints numbers in equal pairs.
#[track_caller]
fn pairs_agree(code: &str, tolerance: f64) {
    let printed = numbers(&with_record(code));
    let (left, right): (Vec<f64>, Vec<f64>) = printed.chunks(2).map(|pair| (pair[0], pair[1])).unzip();
    assert!(!left.is_empty());
    assert_close(&left, &right, tolerance);
}

#[test]
fn table_cells_are_the_means_and_tests_of_the_series() {
    pairs_agree(
        r#"let t = record.scores(#{ quantiles: 0.05, intervals: 0.9, weighted_crps: ["tails", "centre"], event: #{ below: 0 } });
        let u = record.pits("a", 4);
        let miss = record.probabilities("a", 4, #{ below: 0 }) - (data.growth < 0);
        print([t.value("a", 4, "brier"), (miss * miss).mean()]);
        print([t.value("a", 4, "coverage_90"), ((u >= 0.05) * (u <= 0.95)).mean()]);
        print([t.value("a", 4, "crps"), t.value("a", 4, "crps_tails") + 4 * t.value("a", 4, "crps_centre")]);
        print([t.value("a", 4, "interval_90"), 20 * (t.value("a", 4, "quantile_5") + record.quantile_scores("a", 4, 0.95).mean())]);
        let c = record.compare("b");
        print([c.value("a", 4, "rmse_ratio"), t.value("a", 4, "rmse") / t.value("b", 4, "rmse")]);
        print([c.value("a", 4, "crps_p"), diebold_mariano(record.crps("a", 4), record.crps("b", 4), 4).p_value]);
        print([64 * c.value("a", 4, "log_score_gain"), record.cumulative_gain("a", 4, "b")["2015Q4"]]);
        print([64 * (t.value("b", 4, "crps") - t.value("a", 4, "crps")), record.cumulative_gain("a", 4, "b", "crps")["2015Q4"]]);
        let p = record.pit_tests();
        print([p.value("a", 4, "rs_ks"), rossi_sekhposyan(u, #{ lags: 6, centre: "uniform" }).ks.p_value]);
        print([p.value("a", 4, "ljung_box"), ljung_box(u, #{ first_lag: 4, lags: 7 }).p_value]);
        print([p.value("b", 1, "berkowitz"), berkowitz_ar(record.pits("b", 1)).p_value]);"#,
        1e-6,
    );
}

#[test]
fn tables_use_shared_dates_and_a_failed_forecaster_does_not_empty_them() {
    let code = with_record(
        r#"options.from = "2010Q1";
        let broken = custom_model("broken", |data, h| throw "no forecast");
        let all = join(record, backtest([RW("growth").named("late"), broken], data, options));
        print(all.scores().filter(|row| row.h == 1).column("n"));
        print(all.scores(#{ common: false }).filter(|row| row.h == 1).column("n"));
        print(all.compare("a", #{ common: false }).filter(|row| row.h == 1).column("n"));
        print(all.excluding("2012", "2012").pit_tests().filter(|row| row.h == 4).column("n"));
        print(all.model_confidence_set().value("broken", 1, "n"));"#,
    );
    let ran = run(&["-e", &code]);
    assert!(ran.stderr.contains("24 of 64 at horizon 1") && ran.stderr.contains("nothing to evaluate for `broken`"));
    assert_eq!(ran.output(), "[24, 24, 24, 0]\n[64, 64, 24, 0]\n[64, 24, 0]\n[20, 20, 20, 0]\n0\n");
    let apart =
        r#"join(record.select("a").between("2000", "2004"), record.select("b").between("2005", "2009")).scores()"#;
    fails(&with_record(apart), &["share no scored date", "common: false"]);
}

#[test]
fn beyond_one_step_only_robust_tests_are_starred() {
    let code = with_record(
        r#"let wide = backtest(custom_model("wide", |data, h| normal(6, 8)), data, options).pit_tests();
        print(wide.column("verdict")); print(wide);"#,
    );
    let printed = eval(&code);
    let stars: Vec<usize> = printed
        .lines()
        .filter(|line| line.trim_start().starts_with("wide"))
        .map(|line| line.matches('*').count())
        .collect();
    assert!(stars[0] >= 6 && (2..=3).contains(&stars[1]), "{printed}");
    assert!(printed.starts_with(r#"["rejected", "rejected"]"#) && printed.contains("assume independence"), "{printed}");
}

#[test]
fn a_joint_record_has_joint_scores() {
    pairs_agree(
        r#"let joint = backtest([1, 4].map(|p| VAR(core, p).named(`p${p}`)), data, #{ target: core, from: "2012Q1" });
        let t = joint.scores();
        print([t.value("p1", 1, "log_score"), joint.log_scores("p1", 1).mean()]);
        print([t.value("p1", 1, "rmse_rate"), joint.marginal("rate").scores().value("p1", 1, "rmse")]);
        print([joint.compare("p4").value("p1", 1, "energy_score_ratio"), joint.energy_scores("p1", 1).mean() / t.value("p4", 1, "energy_score")]);
        print([joint.pit_tests().value("p1", 1, "anderson_darling"), anderson_darling(joint.conditional_pits("p1", 1, core).stacked()).p_value]);"#,
        1e-10,
    );
}

#[test]
fn a_long_table_prints_a_summary_and_weights_sum_by_class() {
    let printed = eval(&with_record(
        r#"let models = [];
        for rows in 20..80 { models.push(AR("growth", 1).rolling(rows).direct()); }
        let many = join(record, backtest(models, data, options));
        let pool = many.combine(#{ everyone: equal_weights });
        print(pool.class_weights("everyone", 1, |name| if name.len() == 1 { "named" } else { "rest" }).named["2010Q1"] * 62);
        let t = join(many, pool).scores();
        print(t.len()); print(t);"#,
    ));
    let lines: Vec<&str> = printed.lines().collect();
    assert_close(&[lines[0].parse().unwrap(), lines[1].parse().unwrap()], &[2.0, 126.0], 1e-12);
    assert!(lines.len() < 35 && printed.contains("63 of 63") && printed.matches("everyone").count() == 2, "{printed}");
}

#[test]
fn an_undefined_test_says_so() {
    let twins =
        r#"let t = join(record, record.select("a").renamed("a", "twin")).compare("a"); t.value("twin", 1, "crps_p")"#;
    fails(&with_record(twins), &["undefined", "same amount"]);
    fails("christoffersen(filled(30, 0.5), 0.9).independence", &["undefined", "outside"]);
    fails("berkowitz([0.2, 1.4])", &["PITs", "1.4"]);
    fails("rossi_sekhposyan([0.1, 0.5, 0.7, 0.9], #{ lags: 9 })", &["undefined", "lags: 9"]);
    fails("berkowitz([0.2, 0.4]).pvalue", &["p_value"]);
}

#[test]
fn losses_are_paired_by_date() {
    pairs_agree(
        r#"let a = record.crps("a", 1); let b = record.crps("b", 1).between("2005", "2015").excluding("2009", "2009");
        let aligned = (a + 0 * b).values();
        print([diebold_mariano(a, b, 1).statistic, diebold_mariano(aligned, b.values(), 1).statistic]);
        let by_date = fluctuation_test(a, b, 1, #{ window: 12, simulations: 200 }).path;
        let plain = fluctuation_test(aligned, b.values(), 1, #{ window: 12, simulations: 200 }).path;
        print([by_date["2007Q4"], plain[0], by_date["2010Q1"], plain[5], by_date.count(), 29]);
        let set = model_confidence_set(frame(#{ a: a, b: record.crps("b", 1) }));
        print([set.column("p_value").min(), record.model_confidence_set(#{ score: "crps" }).first(2).column("p_value").min()]);"#,
        1e-12,
    );
}

#[test]
fn a_script_builds_and_reshapes_a_table() {
    let table = r#"let t = table(["k", "x"], [["a", 2], ["b", ()], ["c", 3.5], ["d", -1]]);"#;
    assert_eq!(
        eval(&format!(r#"{table} print(t.sorted("x", #{{ descending: true }}).column("k"))"#)),
        r#"["c", "a", "d", "b"]"#
    );
    assert_eq!(
        eval(&format!(r#"{table} join(t, t).sorted("x").select("k").first(3).rows()[2].k + "!""#)).trim_matches('"'),
        "a!"
    );
    fails(r#"table(["k", "x"], [["a", 1], ["b"]])"#, &["position 1", "2 columns"]);
    fails(&format!(r#"{table} join(t, t.select("k"))"#), &["columns differ"]);
}
