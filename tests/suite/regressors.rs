//! `exogenous`, `seasonal` and `dummy` in every family: against statsmodels, closed forms and each other.

use crate::common::{assert_close, eval, fails, numbers, run, run_in};

/// `all` gives a model the three kinds of term.
const DATA: &str = r#"
    let us = dataset("us_quarterly");
    let data = frame(#{ y: us.cpi_nsa.growth(), g: us.gdp.growth() }).between("1985Q1", "2015Q4");
    data.x = us.import_prices.growth().known_in_advance();
    data.rate = us.tbill;
    fn all(model) { model.exogenous("x").seasonal().dummy("2008Q4", "2009Q1") }
"#;

/// One model of each family and form, with short chains.
const FAMILIES: &str = r#"
    let short = #{ iterations: 300, burn_in: 100 };
    let gibbs = BVAR(["y", "g"], 1, #{ prior: "normal_diffuse", iterations: 300, burn_in: 100 });
    let steady = BVAR(["y", "g"], 1, #{ initial_observation: 1 });
    let iterated = [VAR(["y", "g"], 1), steady, gibbs, FAVAR(["y"], 1, #{ panel: ["g", "rate"], factors: 1 }),
        AR("y", 1).stochastic_volatility(short), BVAR(["y", "g"], 1).student_errors(short)].map(|m| m.draws(200));
    let models = iterated + iterated.map(|m| m.direct()) + [AR("y", 3).lags_by_bic().direct(), ARDL("y", 1, ["g"], 1),
        AR("y", 1).quantile_regression(), VAR(["y", "g"], 1).discounted(0.95, #{ updating: true })];
"#;

#[test]
fn forecasts_are_those_of_statsmodels() {
    let got = numbers(&format!(
        r#"{DATA}
        let both = all(VAR(["y", "g"], 2)).predictive("plug_in").fit(data).forecast(4);
        let fourth = ["y", "g"].map(|name| both.density(name, 4));
        print(fourth.map(|d| d.mean()) + fourth.map(|d| d.sd()));
        let direct = all(AR("y", 2)).differenced("y").rolling(60).excluding("2005Q3", "2005Q3").direct();
        print([0.05, 0.95].map(|level| direct.fit(data).forecast(3).density("y", 3).quantile(level)));
        print(all(ARDL("y", 1, ["x"], 1)).quantile_regression().fit(data).forecast(2).density("y", 2).quantile(0.5));
        let fit = all(AR("y", 2)).predictive("normal").fit(data);
        print(fit.forecast(4).density("y", 4).sd());
        let table = fit.summary();
        [0, 2, 4, 5].map(|row| table.column("y")[row]) + [table.column("se(y)")[0]]"#
    ));
    // VAR with `exog`; OLS's prediction interval; QuantReg; the delta method by complex steps; OLS's own table.
    let var = [1.213_191_054_9, 2.758_692_519_5, 1.468_568_972_8, 2.037_141_166_5];
    let others = [-0.805_408_173_3, 3.938_204_116_8, 4.183_792_806_7, 1.479533381];
    let table = [2.538751010, -0.571257656, 0.184990781, -0.704556176, 0.311835133];
    assert_close(&got, &[&var[..], &others, &table].concat(), 1e-6);
}

#[test]
fn a_loose_prior_and_a_panel_of_one_give_the_vars_forecasts() {
    let gaps = numbers(&format!(
        r#"{DATA}
        let loose = #{{ tightness: 1000 }};
        for form in [|m| m, |m| m.direct().differenced("y").rolling(70), |m| m.differenced("y").excluding("2001", "2001")] {{
            let made = |m| all(form.call(m)).draws(3000).fit(data).forecast(3).density("y", 3);
            let flat = made.call(VAR(["y", "g"], 2));
            for other in [BVAR(["y", "g"], 2, loose), FAVAR(["y"], 2, #{{ panel: ["g"], factors: 1 }})].map(made) {{
                print([(other.mean() - flat.mean()) / flat.sd(), other.sd() / flat.sd() - 1]);
            }}
        }}"#
    ));
    // The conjugate prior spends no degrees of freedom on the lags, so it is a little narrower.
    assert_close(&gaps.iter().step_by(2).copied().collect::<Vec<_>>(), &[0.0; 6], 0.03);
    assert_close(&gaps, &[0.0; 12], 0.1);
}

#[test]
fn every_family_finds_effects_that_are_known() {
    // y is small noise about 2 x + 3 in the third quarter + 5 from 2010Q1 to 2016Q3.
    let means = numbers(&format!(
        r#"{DATA}{FAMILIES}
        let dates = (0..124).to_array();
        data.y = 2 * data.x + series("1985Q1", dates.map(|t| 0.1 * sin(t * t) + (if t % 4 == 2 {{ 3 }} else {{ 0 }}) + (if t >= 100 {{ 5 }} else {{ 0 }})));
        for model in models {{
            let forecast = model.exogenous("x").seasonal().dummy("2010Q1", "2016Q3").fit(data).forecast(4);
            print([forecast.density("y", 3).mean() - 2 * data.x["2016Q3"], forecast.density("y", 4).mean() - 2 * data.x["2016Q4"]]);
        }}"#
    ));
    assert_close(&means, &[8.0, 0.0].repeat(16), 0.1);
}

#[test]
fn a_backtest_repeats_a_fit_before_and_after_a_dummy_comes_in() {
    let gaps = numbers(&format!(
        r#"{DATA}{FAMILIES}
        let models = (models + [AR("y", 1).rolling(30).direct()]).map(|m| all(m.since("1998Q1")));
        let record = backtest(models, data, #{{ target: "y", from: "2009Q1", to: "2009Q2", horizons: [1, 2] }});
        for dates in [["2008Q3", "2009Q1"], ["2008Q4", "2009Q2"]] {{
            let known = data.between("1985", dates[0]);
            known.x = data.x;
            for m in models {{
                print(m.fit(known).forecast(2).density("y", 2).log_pdf(1) - record.density(m.name(), 2, dates[1]).log_pdf(1));
            }}
        }}"#
    ));
    assert_close(&gaps, &[0.0; 34], 0.0);
}

#[test]
fn horizons_carried_together_are_those_carried_alone() {
    let same = eval(&format!(
        r#"{DATA}
        let model = AR("y", 2).exogenous("x").seasonal().dummy("1990", "1990").direct().named("m");
        let scores = |horizons| backtest(model, data, #{{ target: "y", from: "2000Q1", to: "2015Q4", horizons: horizons }}).log_scores("m", 3).sum();
        scores.call([1, 2, 3, 4]) == scores.call([3])"#
    ));
    assert_eq!(same, "true");
}

#[test]
fn a_dummy_is_left_out_while_it_does_not_vary_and_paths_carry_the_terms() {
    let gaps = numbers(&format!(
        r#"{DATA}
        let mean = |model| model.predictive("plug_in").fit(data).forecast(2).density("y", 2).mean();
        let plain = AR("y", 1).rolling(20);
        print([["2016", "2016"], ["1990", "1990"], ["2005", "2030"]].map(|d| mean.call(plain.dummy(d[0], d[1])) - mean.call(plain)));
        let forecast = all(VAR(["y", "g"], 2)).differenced("y").predictive("plug_in").fit(data).forecast(4);
        forecast.diff("y").density("y", 4).mean() - forecast.density("y", 4).mean() + forecast.density("y", 3).mean()"#
    ));
    assert_close(&gaps, &[0.0; 4], 1e-10);
}

#[test]
fn later_exogenous_values_are_in_the_cache_key() {
    let folder = tempfile::tempdir().unwrap();
    let script = format!(
        r#"{DATA}
        data.x = (data.x + series("1985Q1", (0..128).to_array().map(|t| if t >= 124 {{ arg("rise", 0) }} else {{ 0 }}))).known_in_advance();
        let model = all(FAVAR(["y"], 1, #{{ panel: ["g"], factors: 1 }})).named("m");
        print(backtest(model, data, #{{ target: "y", first_origin: "2015Q4" }}).density("m", 1, "2016Q1").mean());"#
    );
    std::fs::write(folder.path().join("s.rhai"), script).unwrap();
    let mean = |more: &[&str]| run_in(folder.path(), &[&["run", "s.rhai"], more].concat()).output();
    let (before, after) = (mean(&["rise=0", "--cache", "c"]), mean(&["rise=9", "--cache", "c"]));
    assert!(before != after && after == mean(&["rise=9"]));
}

#[test]
fn an_assumption_that_a_member_cannot_use_is_reported() {
    let script = format!(
        r#"{DATA}
        let models = [AR("y", 1).exogenous("x").named("e"), VAR(["y", "x"], 1)].map(|m| m.predictive("plug_in"));
        let pool = backtest(models, data, #{{ target: "y", from: "2015Q4" }}).combine(#{{ pool: equal_weights }});
        pool.forecast("pool").given(#{{ x: [5] }});"#
    );
    let outcome = run(&["-e", &script]);
    assert!(outcome.code == Some(0) && outcome.stderr.contains("`x` is exogenous in `e`"), "{}", outcome.stderr);
}

#[test]
fn what_cannot_work_is_named() {
    let refused = |code: &str, words: &[&str]| fails(&format!("{DATA}{code}"), words);
    for model in [
        "AR(\"y\", 1)",
        "BVAR([\"y\"], 1).direct()",
        "AR(\"y\", 1).discounted(0.9)",
        "AR(\"y\", 1).quantile_regression()",
    ] {
        let cut = format!(r#"data.x = data.x.between("1985", "2016Q1"); all({model}).fit(data).forecast(2)"#);
        refused(&cut, &["`x`", "2016Q2"]);
        refused(&format!("data.x = 0 * data.x; all({model}).fit(data)"), &["`x` is constant"]);
    }
    refused(r#"backtest(AR("y", 1).exogenous("rate"), data, #{ target: "y" })"#, &["`rate`", "known_in_advance"]);
    refused(
        r#"data.x = data.x.excluding("2000Q1", "2000Q1"); all(AR("y", 1)).fit(data)"#,
        &["`x` is missing at 2000Q1"],
    );
    refused(r#"data.z = 2 * data.x; AR("y", 1).exogenous(["x", "z"]).fit(data)"#, &["`z` is collinear with `x`"]);
    refused(r#"VAR(["y", "x"], 1).exogenous("x")"#, &["forecasts `x`"]);
    refused(r#"RW("y").seasonal()"#, &["does not apply"]);
    refused(r#"AR("y", 1).dummy("2001", "2000")"#, &["backwards"]);
}
