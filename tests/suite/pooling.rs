//! Weighting rules, and what they see of members that enter, leave or fail.

use crate::common::{US, assert_close, eval, fails, numbers, run};

/// Adds `options`, `record` of three models, and its `past` at 2005Q4.
fn with_record(code: &str) -> String {
    format!(
        r#"{US}
        let options = #{{ target: "inflation", from: "2000Q1", to: "2009Q4" }};
        let models = [AR("inflation", 4).named("a"), VAR(core, 1).rolling(40).named("b"), RW("inflation").named("c")];
        let record = backtest(models, data, options);
        let past = record.past(1, "2005Q4");
        {code}"#
    )
}

const RULES: &str = r#"#{
    a: equal_weights, b: log_score_weights, c: best_weights, d: pairwise_weights, e: inverse_mse_weights, f: inverse_crps_weights,
    g: online_crps_weights, h: |p| trimmed_weights(p, 1), i: |p| trimmed_weights(p, 1, inverse_mse_weights), j: |p| dma_weights(p, 0.9),
    k: |p| discounted_weights(p, 0.9), l: |p| fixed_share_weights(p, 0.1), m: |p| shrunk_weights(best_weights(p), 0.5),
    n: optimal_weights, o: |p| optimal_weights(p, "crps"), p: |p| optimal_weights(p.last(6), "anderson_darling"),
}"#;

#[test]
fn every_rule_starts_equal_and_gives_weights_that_sum_to_one() {
    let found = numbers(&with_record(&format!(
        r#"let rules = {RULES};
        let pools = record.combine(rules);
        for name in pools.names() {{
            let w = pools.weights(name, 1);
            print([abs(w.a + w.b + w.c - 1).max(), min(w.stacked().min(), 0), w.b["2000Q1"] - 1 / 3, rules[name].call(past).sum() - 1]);
        }}"#
    )));
    assert_close(&found, &[0.0; 64], 1e-12);
}

#[test]
fn online_rules_follow_their_recursions() {
    let gaps = numbers(&with_record(
        r#"let dma = filled(3, 1 / 3);
        let share = dma;
        for row in 0..past.rows {
            let density = past.log_scores[row].exp();
            dma = (dma * density) ** 0.9;
            share = 0.8 * share * density / share.dot(density) + 0.2 / 3;
        }
        let inverse = 1 / vector(["a", "b", "c"].map(|name| record.crps(name, 1).between("2000", "2005").mean()));
        let differences = [dma / dma.sum() - dma_weights(past, 0.9), share - fixed_share_weights(past, 0.2), inverse / inverse.sum() - inverse_crps_weights(past)];
        differences.map(|gap| abs(gap).max())"#,
    ));
    assert_close(&gaps, &[0.0; 3], 1e-12);
}

#[test]
fn online_crps_learning_finds_a_clearly_better_member() {
    let weight = numbers(&with_record(
        r#"let wide = backtest(custom_model("wide", |seen, h| normal(10, 5)), data, options);
        online_crps_weights(join(record, wide).past(1, "2009Q3"))[3]"#,
    ));
    assert!(weight[0] < 1e-6, "{weight:?}");
}

#[test]
fn no_nearby_pool_has_a_lower_crps_than_the_optimal_one() {
    let excess = numbers(&with_record(
        r#"let total = |w| past.dates.map(|date| mixture(past.names.map(|name| record.density(name, 1, date)), w).crps(data.inflation[date])).sum();
        let best = optimal_weights(past, "crps");
        [[1, 0, 0], [0, 1, 0], [0, 0, 1]].map(|corner| total.call(0.999 * best + 0.001 * corner) - total.call(best))"#,
    ));
    assert!(excess.iter().all(|excess| *excess > -1e-9) && excess.iter().any(|excess| *excess > 1e-8), "{excess:?}");
}

#[test]
fn an_absent_member_counts_as_the_pool_and_a_failed_one_as_the_worst() {
    let script = with_record(
        r#"let late = backtest(AR("inflation", 1).named("late"), data, #{ target: "inflation", from: "2004Q1" });
        let shaky = custom_model("shaky", |seen, h| if seen.end() == "1999Q4" { throw "no data" } else { normal(2, 1) });
        let all = join(join(record, late), backtest(shaky, data, options));
        let seen = all.past(1, "2005Q4");
        let pool = record.combine(#{ equal: equal_weights });
        print(seen.log_scores[0][3] - pool.log_scores("equal", 1)["2000Q1"]);
        print(seen.crps[0][3] - pool.crps("equal", 1)["2000Q1"]);
        print(seen.log_scores[0][4] - past.log_scores[0].min());
        print(seen.present.column_sums().to_array());
        print([all.past(1, "1999Q4").members, all.past(1, "2012Q1").members, all.failures().len()]);
        print(optimal_weights(seen, "crps").sum());"#,
    );
    let run = run(&["-e", &script]);
    assert_eq!(run.stderr.matches("`shaky` failed at 1 of 40 origins").count(), 1, "{}", run.stderr);
    assert_close(&numbers(&script), &[0.0, 0.0, 0.0, 24.0, 24.0, 24.0, 8.0, 23.0, 3.0, 1.0, 1.0, 1.0], 1e-9);
}

#[test]
fn previous_weights_let_a_rule_recurse() {
    let gap = numbers(&with_record(
        r#"let pools = record.combine(#{ step: |p| p.previous_weights * p.last(1).log_scores.column_sums().exp(), whole: log_score_weights });
        abs(pools.weights("step", 1).a - pools.weights("whole", 1).a).max()"#,
    ));
    assert_close(&gap, &[0.0], 1e-12);
}

#[test]
fn training_dates_teach_but_are_not_scored() {
    let printed = eval(&with_record(
        r#"let both = [0, 10].map(|n| record.combine(#{ r: log_score_weights }, #{ training: n }).log_scores("r", 1));
        `${both[1].start()} ${abs(both[0] - both[1]).max() == 0}`"#,
    ));
    assert_eq!(printed, "2002Q3 true");
}

#[test]
fn combine_builds_the_pool_asked_for() {
    let gaps = numbers(&with_record(
        r#"let w = log_score_weights(past);
        let pooled = |kind| record.combine(#{ r: log_score_weights }, #{ pool: kind }).density("r", 1, "2006Q1").cdf(2);
        [pooled.call("log") - log_pool(past.densities, w).cdf(2), pooled.call("quantile") - quantile_pool(past.densities, w).cdf(2)]"#,
    ));
    assert_close(&gaps, &[0.0; 2], 1e-10);
}

#[test]
fn the_latest_origin_interpolates_weights_between_scored_horizons() {
    let gaps = numbers(&format!(
        r#"{US}
        let models = [0, 3].map(|mean| custom_model(`m${{mean}}`, |seen, h| normal(mean, 1)));
        let record = backtest(models, data, #{{ target: "rate", from: "2015Q1", horizons: [1, 4] }});
        record.combine(#{{ r: |p| if p.horizon == 1 {{ [1, 0] }} else {{ [0, 1] }} }}).forecast("r").means("rate").values().to_array()"#
    ));
    assert_close(&gaps, &[0.0, 1.0, 2.0, 3.0], 1e-12);
}

#[test]
fn recalibration_narrows_a_forecaster_that_is_too_wide() {
    let found = numbers(
        r#"let data = frame(#{ y: series("1900Q1", normal(0, 1).sample(400)) });
        let record = backtest(custom_model("wide", |seen, h| normal(0.5, 2)), data, #{ target: "y", from: "1900Q2" });
        let last = record.recalibrated().forecast("wide").density("y", 1);
        [last.mean(), last.sd()]"#,
    );
    assert_close(&found, &[0.0, 1.0], 0.15);
}

#[test]
fn bad_weights_name_the_rule_origin_and_horizon() {
    for (weights, word) in [
        ("[1, 2]", "2 weights for 3"),
        ("[1, -1, 1]", "negative"),
        ("[1, 0.0 / 0.0, 1]", "NaN"),
        ("[0, 0, 0]", "all zero"),
        ("()", "must be"),
    ] {
        fails(
            &with_record(&format!("record.combine(#{{ mine: |past| {weights} }})")),
            &["`mine`", "1999Q4", "horizon 1", word],
        );
    }
    fails(
        &with_record(r#"join(record, backtest(RW("inflation"), data * 2, options))"#),
        &["different outcomes", "2000Q1"],
    );
    fails(
        &with_record("record.combine(#{ a: equal_weights }).combine(#{ e: evidence_weights })"),
        &["`a`", "marginal likelihood"],
    );
}
