//! `structural`, `via_index` and `ensemble`, on series whose true law is known.

use crate::common::{US, assert_close, eval, fails, numbers};

#[test]
fn it_comes_near_the_true_law_of_trending_seasonal_and_persistent_series() {
    // All three have the same unit shocks, so the true forecast's CRPS is that of a standard normal at each shock.
    let ratios = numbers(
        r#"let shocks = series("1980Q1", normal(0, 1).sample(160));
        let best = shocks.between("2000", "2019").values().to_array().map(|shock| normal(0, 1).crps(shock)).mean();
        let seasons = series("1980Q1", 5 * cos(vector(0..160) * PI() / 2));
        [cumulative_sum(shocks + 3) + 1e6, shocks + seasons, 5 * shocks.smooth(0.2)]
            .map(|y| ensemble(frame(#{ y: y }), #{ target: "y", from: "2000Q1" }).crps("ensemble", 1).mean() / best)"#,
    );
    // Fixed seasons are the hardest: they are tracked as if they might change, which costs a fifth.
    assert!(ratios.iter().all(|ratio| (0.97..1.25).contains(ratio)), "{ratios:?}");
}

#[test]
fn exact_series_are_continued() {
    let ends = numbers(
        r#"let t = vector(0..40);
        [10 + 2 * t, -5 - 0.5 * t, 0 * t + 7, 0 * t, 100 * 1.02 ** t, 50 + t + 10 * (t % 4 == 3)].map(|values|
            ensemble(frame(#{ y: series("2000Q1", values) }), #{ target: "y", horizons: 4 }).forecast("ensemble").density("y", 4).quantile(0.5))"#,
    );
    assert_close(&ends, &[96.0, -26.5, 7.0, 0.0, 100.0 * 1.02_f64.powi(43), 103.0], 0.05);
}

#[test]
fn seasons_hold_between_the_scored_horizons() {
    let got = numbers(
        r#"let y = series("2010-01", normal(100, 0.7).sample(96) + 60 * (vector(0..96) % 12 == 11));
        let made = ensemble(frame(#{ y: y }), #{ target: "y", horizons: [1, 12] }).forecast("ensemble");
        [7, 12].reduce(|all, h| all + [0.05, 0.95].map(|level| made.density("y", h).quantile(level)), [])"#,
    );
    assert_close(&got, &[98.85, 101.15, 158.85, 161.15], 2.0);
}

#[test]
fn a_jump_in_prices_leaves_the_yearly_rate_after_a_year() {
    // Prices rise 2% a year, and by 3% more in the last quarter but one.
    let medians = numbers(
        r#"let t = vector(0..60);
        let prices = series("2000Q1", 100 * 1.02 ** (t / 4) * 1.03 ** (t >= 58) * exp(cumulative_sum(normal(0, 0.0005).sample(60))));
        let other = series("2000Q1", normal(0, 1).sample(60));
        [(), ["other"]].reduce(|all, predictors| {
            let options = #{ target: "p", transform: "yoy", horizons: 6, predictors: predictors };
            let made = ensemble(frame(#{ p: prices, other: other }), options).forecast("ensemble");
            all + [2, 3, 6].map(|h| made.density("p", h).quantile(0.5))
        }, [])"#,
    );
    assert_close(&medians, &[5.06, 2.0, 2.0, 5.06, 2.0, 2.0], 0.45);
}

#[test]
fn a_random_walk_via_its_index_has_the_closed_form() {
    // The yearly change in the log index is the known part and min(h, 4) normal steps.
    for model in [r#"RW("rate").predictive("normal")"#, r#"RW("rate").predictive("normal").direct()"#] {
        let got = numbers(&format!(
            r#"{US} let cpi = us.cpi.between("2000", "2010");
        let made = {model}.via_index("rate", "cpi").fit(frame(#{{ cpi: cpi, rate: target_series(cpi, "yoy") }})).forecast(7);
        let steps = 100 * cpi.ln().diff();
        let step = sqrt((steps * steps).mean());
        let wanted = [normal(100 * ln(cpi["2010Q4"] / cpi["2010Q2"]), step * sqrt(2)), normal(0, step * 2)];
        [2, 7].map(|h, i| made.density("rate", h).quantile(0.9) - 100 * (exp(wanted[i].quantile(0.9) / 100) - 1))"#
        ));
        assert_close(&got, &[0.0, 0.0], 1e-6);
    }
}

#[test]
fn yearly_means_of_a_random_walk_have_their_true_spread() {
    // The mean of four steps of a walk has variance 30 / 16, against 4 for its last.
    let ratio = numbers(
        r#"let made = structural("y").fit(frame(#{ y: series("1950Q1", cumulative_sum(normal(0, 1).sample(240))) })).forecast(4);
        let width = |density| density.quantile(0.75) - density.quantile(0.25);
        [width.call(made.annual().density("y", 1)) / width.call(made.density("y", 4))]"#,
    );
    assert_close(&ratio, &[30.0_f64.sqrt() / 8.0], 0.07);
}

#[test]
fn a_rate_near_zero_stays_positive_with_a_sensible_mean() {
    let got = numbers(&format!(
        r#"{US} let data = us.select("tbill").between("1995", "2014");
        let at = |bounds| ensemble(data, #{{ target: "tbill", from: "2012Q1", horizons: [1, 8] }} + bounds).forecast("ensemble").density("tbill", 8);
        let usual = at.call(#{{}});
        let bounded = at.call(#{{ floor: 0.02, ceiling: 0.1 }});
        [usual.quantile(0.002), usual.mean(), usual.log_pdf(-0.5), bounded.quantile(0.0001), bounded.quantile(0.9999)]"#
    ));
    assert!(got[0] >= 0.0 && got[1] < 1.0 && got[2].is_finite() && got[3..] == [0.02, 0.1], "{got:?}");
}

#[test]
fn a_line_that_runs_into_zero_keeps_a_mean_that_is_not_negative() {
    let mean = numbers(
        r#"let y = series("2000Q1", 80.5 - 2 * vector(0..40) + normal(0, 0.1).sample(40));
        [ensemble(frame(#{ y: y }), #{ target: "y", horizons: 8 }).forecast("ensemble").density("y", 8).mean()]"#,
    );
    assert!((-1e-9..1.0).contains(&mean[0]), "{mean:?}");
}

#[test]
fn a_predictor_gets_weight_only_if_it_helps() {
    let shares = numbers(
        r#"let noise = || series("1990Q1", normal(0, 1).sample(100));
        let lead = noise.call();
        let data = frame(#{ y: lead.lag(1).between("1990", "2014") + 0.5 * noise.call(), lead: lead, junk: noise.call() });
        let weights = ensemble(data, #{ target: "y", from: "2005Q1" }).weights("ensemble", 1);
        ["lead", "junk"].map(|name| weights[`predictor, ${name}`].mean())"#,
    );
    assert!(shares[0] > 0.8 && shares[1] < 0.01, "{shares:?}");
}

#[test]
fn a_predictor_that_lacks_its_last_value_is_not_trusted_as_if_it_had_it() {
    // y is last quarter's x, which is not out. So y is a standard normal, whose 90% band is 3.3 wide.
    let width = numbers(
        r#"let x = series("1990Q1", normal(0, 1).sample(99));
        let data = frame(#{ y: x.lag(1) + series("1990Q1", normal(0, 0.1).sample(100)), x: x });
        let made = ensemble(data, #{ target: "y", from: "2008Q1" }).forecast("ensemble").density("y", 1);
        [made.quantile(0.95) - made.quantile(0.05)]"#,
    );
    assert_close(&width, &[3.3], 1.0);
}

#[test]
fn newer_and_more_frequent_columns_are_used_without_being_named() {
    // The target is the quarter's mean of a monthly series, of which the next quarter is out.
    let got = numbers(
        r#"let months = series("1990-01", normal(0, 3).sample(300).to_array() + [4, 5, 6]);
        let y = months.quarterly().between("1990", "2014") + series("1990Q1", normal(0, 0.3).sample(100));
        let pool = ensemble(frame(#{ y: y, months: months }), #{ target: "y", from: "2008Q1" });
        [pool.forecast("ensemble").density("y", 1).mean(), pool.scores().value("ensemble", 1, "rmse")]"#,
    );
    assert!((got[0] - 5.0).abs() < 0.7 && got[1] < 0.5, "{got:?}");
}

#[test]
fn named_predictors_can_be_assumed() {
    // y = 2 x + noise in the same period, and x is unforeseeable.
    let means = numbers(
        r#"let x = series("1990Q1", normal(0, 1).sample(100));
        let data = frame(#{ y: 2 * x + series("1990Q1", normal(0, 0.5).sample(100)), x: x });
        let made = ensemble(data, #{ target: "y", predictors: ["x"], from: "2010Q1", horizons: 2 }).forecast("ensemble");
        [-1, 1].map(|value| made.given(#{ x: [value] }).density("y", 1).mean())"#,
    );
    assert!((1.2..4.4).contains(&(means[1] - means[0])), "{means:?}");
}

#[test]
fn later_data_change_no_earlier_forecast() {
    let gaps = numbers(&format!(
        r#"{US} let data = us.select(["cpi", "tbill"]).between("1995", "2012");
        let changed = data;
        changed.cpi = data.cpi * (1 + series("1995Q1", vector(0..72) >= 60));
        changed.tbill = data.tbill - 9 * series("1995Q1", vector(0..72) >= 60);
        [["cpi", "yoy"], ["tbill", "level"]].map(|pair| {{
            let options = #{{ target: pair[0], transform: pair[1], from: "2008Q1", horizons: 5 }};
            let low = |data| ensemble(data, options).density("ensemble", 5, "2011Q1").quantile(0.05);
            low.call(data) - low.call(changed)
        }})"#
    ));
    assert_eq!(gaps, [0.0, 0.0]);
}

#[test]
fn units_change_nothing_and_several_targets_are_joint() {
    let got = numbers(&format!(
        r#"{US} let gdp = us.gdp.between("2000", "2012");
        let high = |unit| ensemble(frame(#{{ y: gdp * unit }}), #{{ target: "y" }}).forecast("ensemble").density("y", 1).quantile(0.9) / unit;
        let both = ensemble(data, #{{ target: ["growth", "rate"], from: "2014Q1" }}).forecast("ensemble");
        [high.call(1e-9) / high.call(1e9), both.joint(1).names().len()]"#
    ));
    assert_close(&got, &[1.0, 2.0], 1e-6);
}

#[test]
fn it_lists_its_members_failures() {
    let names = eval(&format!(
        r#"{US} ensemble(data.select("rate").between("2000", "2015").excluding("2014Q1", "2014Q1"), #{{ target: "rate" }}).failures().rows().map(|row| row.name)"#
    ));
    assert!(names.contains("changes") && !names.contains("structural") && !names.contains("ensemble"), "{names}");
}

#[test]
fn bad_input_names_its_cause() {
    for (code, words) in [
        (r#"structural("growth", #{ log: true }).fit(data)"#, "no logarithm"),
        (r#"structural("growth").fit(data.between("2000", "2000"))"#, "4 values"),
        (r#"structural("growth", #{ seasons: 1000 })"#, "1 (none) to 60"),
        (r#"structural("growth", #{ kind: "trendy" })"#, "trending"),
        (r#"structural("y").fit(frame(#{ y: data.growth * 1e200 })).forecast(1)"#, "too large"),
        (r#"AR("rate", 1).via_index("rate", "growth").fit(data)"#, "the index `growth`"),
        (r#"ensemble(data, #{ target: "rate", transform: "yearly" })"#, "level, growth, yoy"),
    ] {
        fails(&format!("{US} {code}"), &[words]);
    }
}

#[test]
fn attempts_keep_failures_apart_and_do_not_depend_on_threads() {
    let code = r#"attempts((0..9).to_array(), |i| { if i == 4 { throw "four" } warn(`w${i}`); normal(i, 1).sample(1)[0] })
        .reduce(|text, one| `${text} ${one.error ?? one.value}${one.warnings}`, "")"#;
    let on = |threads| crate::common::run(&["--threads", threads, "-e", code]).output();
    assert_eq!(on("1"), on("4"));
    assert!(on("4").contains(r#"["w3"] four[] "#), "{}", on("4"));
}
