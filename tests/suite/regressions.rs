//! RW, AR, VAR and ARDL models: closed forms that the reference answers leave out, and bad input.

use crate::common::{US, assert_close, eval, fails, numbers, run};

#[test]
fn a_drifting_walk_has_its_closed_form_under_each_predictive_kind() {
    // With n changes of mean d and variance s², the level h steps on has mean y + h d and squared scale s² (h + h² / n).
    let gaps = numbers(&format!(
        r#"{US}
        let short = data.between("2010Q1", "2015Q4");
        let changes = short.rate.diff();
        let n = changes.count();
        let mean = short.rate["2015Q4"] + 6 * changes.mean();
        let scale = changes.sd() * sqrt(6 + 36 / n);
        let density = |kind| AR("rate", 0).differenced("rate").predictive(kind).draws(20000).fit(short).forecast(6).density("rate", 6);
        print([density.call("plug_in").mean() - mean, density.call("plug_in").sd() - changes.sd() * sqrt(6), density.call("normal").sd() - scale]);
        [-2, 0.5, 4].map(|t| density.call("student").cdf(mean + t * scale) / student(0, 1, n - 1).cdf(t))"#
    ));
    assert_close(&gaps[..3], &[0.0; 3], 1e-12);
    assert_close(&gaps[3..], &[1.0; 3], 0.02);
}

#[test]
fn a_huge_level_changes_nothing_but_the_mean() {
    let gaps = numbers(&format!(
        r#"{US}
        let high = data + 1e9;
        for model in [RW("rate"), VAR(core, 4), VAR(core, 2).rolling(40).direct(), VAR(core, 2).differenced("rate").predictive("normal")] {{
            let both = [data, high].map(|d| model.fit(d).forecast(4).density("rate", 4));
            print([both[1].mean() - 1e9 - both[0].mean(), both[1].sd() - both[0].sd()]);
        }}"#
    ));
    assert_close(&gaps, &[0.0; 8], 1e-5);
}

#[test]
fn a_backtest_gives_exactly_what_a_fit_on_the_cut_data_gives() {
    let same = eval(&format!(
        r#"{US}
        let models = [VAR(core, 2).direct(), VAR(core, 3).lags_by_bic().rolling(50).direct(), VAR(core, 1).draws(50), AR("rate", 2).discounted(0.9)];
        let record = backtest(models, data, #{{ target: "rate", from: "1990Q1", to: "1992Q4", horizons: [1, 3] }});
        models.map(|m| m.fit(data.between("1960", "1991Q1")).forecast(3).density("rate", 3).log_pdf(4) == record.density(m.name(), 3, "1991Q4").log_pdf(4))"#
    ));
    assert_eq!(same, "[true, true, true, true]");
}

#[test]
fn excluded_dates_do_not_reach_the_estimates() {
    let gaps = numbers(&format!(
        r#"{US}
        let model = VAR(core, 2).differenced("rate").excluding("1980Q1", "1980Q4").direct();
        let spike = series("1960Q1", (0..224).to_array().map(|i| if i >= 80 && i < 84 {{ 500 }} else {{ 0 }}));
        let means = [data, data + spike, data.excluding("1980", "1980")].map(|d| model.fit(d).forecast(2).density("rate", 2).mean());
        [means[1] - means[0], means[2] - means[0]]"#
    ));
    assert_close(&gaps, &[0.0; 2], 1e-12);
}

#[test]
fn evidence_is_the_multivariate_t_that_the_prior_implies() {
    // From scipy.stats.multivariate_t, on the eleven rows that the AR(1) allows.
    let evidence = numbers(
        r#"let data = frame(#{ y: series("2000Q1", [1.0, 1.8, 1.1, 2.6, 2.2, 3.4, 2.5, 2.9, 4.1, 3.0, 3.6, 3.3]) });
        backtest([AR("y", 1), RW("y")], data, #{ target: "y", first_origin: "2002Q4" }).past(1, "2002Q4").log_evidence.to_array()"#,
    );
    assert_close(&evidence, &[-15.382_290_855_931_476, -15.348_245_963_855_053], 1e-10);
}

#[test]
fn neither_threads_nor_other_models_change_a_result() {
    let script = |models: &str| {
        format!(
            r#"{US} backtest([{models}], data, #{{ target: core, from: "2010Q1", horizons: [3] }}).log_scores("a", 3).mean()"#
        )
    };
    let own = r#"VAR(core, 2).draws(100).named("a")"#;
    let alone = run(&["--threads", "1", "-e", &script(own)]).output();
    assert_eq!(alone, run(&["-e", &script(&format!("VAR(core, 1).draws(100), {own}")), "--threads", "3"]).output());
    assert_ne!(alone, run(&["--seed", "2", "-e", &script(own)]).output());
}

#[test]
fn bad_input_names_its_cause() {
    let cases: [(&str, &[&str]); 12] = [
        (r#"AR("inflaton", 2).fit(data)"#, &["inflaton", "did you mean `inflation`"]),
        (r#"VAR(core, 4).rolling(10).fit(data)"#, &["too short", "rolling(10)"]),
        (r#"AR("rate", 1).since("2030Q1").fit(data)"#, &["too short", "2030Q1"]),
        (r#"data.rate = data.rate.excluding("1990Q2", "1990Q2"); VAR(core, 1).fit(data)"#, &["`rate`", "1990Q2"]),
        (r#"data.flat = 0 * data.rate + 0.1; VAR(["rate", "flat"], 1).fit(data)"#, &["`flat` is constant"]),
        (
            r#"data.real = data.rate - data.inflation; VAR(core + ["real"], 1).fit(data)"#,
            &["real", "collinear", "inflation", "rate"],
        ),
        (
            r#"data.old = data.rate.lag(1); VAR(["rate", "old"], 1).fit(data)"#,
            &["`old` is an exact function", "rate(-1)"],
        ),
        (r#"data.ip = dataset("us_monthly").ip; VAR(["rate", "ip"], 1).fit(data)"#, &["monthly", "quarterly()"]),
        (r#"data.b = data.rate; AR("rate", 1).around(#{ rate: "b" }).fit(data).forecast(2)"#, &["direct()"]),
        (r#"data.growth.ln()"#, &["growth", "1960Q2"]),
        (r#"AR("rate", 1).fit(data * 1e200)"#, &["rescale"]),
        (r#"backtest(AR("rate", 1), data, #{ target: "growth" })"#, &["does not forecast `growth`"]),
    ];
    for (code, words) in cases {
        fails(&format!("{US} {code}"), words);
    }
}

#[test]
fn a_log_density_that_rests_on_few_draws_warns() {
    let warned = |x: f64| {
        run(&["-e", &format!(r#"{US} VAR(core, 2).fit(data).forecast(2).density("rate", 2).log_pdf({x})"#)])
            .stderr
            .contains("few draws")
    };
    assert!(warned(40.0) && !warned(1.0));
}

#[test]
fn a_discounted_bvar_keeps_its_tightness_and_refuses_what_it_would_ignore() {
    let names = eval(r#"BVAR(["a", "b"], 2, #{ tightness: 0.3 }).discounted(0.9).name()"#);
    assert_eq!(names, "VAR(a, b; 2) discounted(0.9, tightness 0.3)");
    fails(r#"BVAR(["a", "b"], 2, #{ sum_of_coefficients: 1 }).discounted(0.9)"#, &["only the options"]);
}

#[test]
fn horizons_give_the_same_together_as_alone() {
    // Together they share vector lanes. `step` is constant at first, so the earliest fits fail.
    let same = eval(&format!(
        r#"{US}
        data.step = (series("1960Q1", 0..224) > 130) * data.growth;
        let models = [VAR(core, 3).differenced("rate").since("1975Q2"), AR("rate", 0).predictive("normal"), ARDL("rate", 2, "step", 1), AR("rate", 1).since("1989Q2")];
        let run = |horizons| backtest(models.map(|m| m.direct()), data, #{{ target: "rate", from: "1990Q1", horizons: horizons }});
        let together = run.call([1, 2, 3, 4, 5, 8]);
        let same = [together.failures().len() > 0];
        for h in together.horizons() {{
            let alone = run.call([h]);
            for name in alone.names() {{
                same.push(together.log_scores(name, h).values().to_array() == alone.log_scores(name, h).values().to_array());
            }}
        }}
        [same.len(), same.filter(|x| x).len()]"#
    ));
    assert_eq!(same, "[25, 25]");
}
