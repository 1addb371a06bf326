//! Point masses, arithmetic on densities, trimmed pools and rounded outcomes, from a script.

use crate::common::{US, assert_close, eval, fails, numbers, run};

#[test]
fn arithmetic_on_a_density_follows_its_quantiles() {
    let got = numbers(
        "let d = split_normal(1, 1, 2); let q = d.quantile(0.8); d *= 1;
        [(2 * d + 1).quantile(0.8) - 2 * q, (3 - d).quantile(0.2) + q, (d / 4 - 1).quantile(0.8) - q / 4,
            (-d).quantile(0.2) + q, exp(d).quantile(0.8) / exp(q), d.clamped(#{ below: q }).pdf(q)]",
    );
    assert_close(&got, &[1.0, 3.0, -1.0, 0.0, 1.0, 0.2], 1e-9);
    fails("normal(0, 1) + normal(0, 1)", &["move together"]);
    fails("1 / normal(0, 1)", &["cannot be divided"]);
    fails("normal(0, 1).clamped(#{ above: 2, below: 1 })", &["no value"]);
    assert!(eval("0 * normal(0, 1) + 2").starts_with("Density: certain"));
}

#[test]
fn a_trimmed_pool_drops_the_extreme_quantiles() {
    let got = numbers(&format!(
        r#"{US}
        let models = [0, 1, 2, 100].map(|m| custom_model(`m${{m}}`, |data, h| normal(m, 1)));
        let record = backtest(models, data, #{{ target: "rate", from: "2015Q1" }});
        let pool = record.combine(#{{ p: equal_weights }}, #{{ pool: "quantile", trim: 0.25 }})
            .density("p", 1, "2015Q2");
        [pool.mean(), pool.sd(), pool.crps(0.3) - normal(1.5, 1).crps(0.3),
            pool.log_pdf(0.3) - normal(1.5, 1).log_pdf(0.3)]"#
    ));
    assert_close(&got, &[1.5, 1.0, 0.0, 0.0], 1e-5);
    fails("quantile_pool([normal(0, 1), normal(1, 2)], [1, 1], #{ trim: 20 })", &["0 to 0.5"]);
}

/// Defines `record`, of 300 correct forecasts of `y`, which a snippet makes from normal `draws`.
fn forecasts_of(outcomes: &str, density: &str) -> String {
    format!(
        r#"let draws = series("1940Q1", normal(0, 1).sample(301)); let y = {outcomes};
        let record = backtest([custom_model("m", |data, h| {density})],
            frame(#{{ y: y }}), #{{ target: "y", first_origin: "1940Q1" }});"#
    )
}

#[test]
fn correct_forecasts_of_floored_or_rounded_outcomes_are_not_rejected() {
    let floored = forecasts_of("max(draws, 0)", "normal(0, 1).clamped(#{ above: 0 })");
    let verdict = |options: &str| format!(r#"record.pit_tests({options}).value("m", 1, "verdict") == "rejected""#);
    assert_eq!(eval(&format!("{floored} {}", verdict(""))), "false");
    let means = r#"[record.pits("m", 1).mean(), record.past(1, "2015Q1").pits.column(0).mean(),
        record.recalibrated().pits("m", 1).mean()]"#;
    let means = numbers(&format!("{floored} {means}"));
    assert_close(&means, &[0.5, means[0], 0.5], 0.05);
    assert_close(&means[..1], &means[1..2], 1e-12);

    let (plain, drawn) = (verdict(""), verdict("#{ rounded: true }"));
    let rounded = forecasts_of("round(draws)", "normal(0, 1)");
    assert_eq!(eval(&format!("{rounded} [{plain}, {drawn}, y.rounding_step() == 1]")), "[true, false, true]");
    assert_eq!(eval(&format!("{} {drawn}", forecasts_of("round(draws)", "normal(0, 2)"))), "true");
    fails(&format!("{rounded} record.pit_tests(#{{ rounded: -1 }})"), &["positive step"]);
}

#[test]
fn tied_quantiles_and_the_bank_of_englands_skew_are_read_as_given() {
    let got = numbers(
        r#"let when = #{ origin: "2000Q1", horizon: 1 };
        let record = read_forecasts([
            when + #{ model: "tied", level: [0, 5, 25, 50, 75, 95, 100], value: [0, 0, 0, 0, 1, 3, 9] },
            when + #{ model: "bank", mode: 4, uncertainty: 1.5, skew: 1.1 },
        ], series("2000Q1", [0, 0]));
        let scores = record.scores(#{ quantiles: 0.5, intervals: 0.9 });
        print(["quantile_50", "interval_90", "log_score", "coverage_90"].map(|column| scores.value("tied", 1, column)));
        print([record.density("bank", 1, "2000Q2").mean(), record.density("bank", 1, "2000Q2").cdf(4)]);"#,
    );
    assert_close(&got, &[0.0, 3.0, 0.5f64.ln(), 1.0, 5.1, 0.31431], 1e-5);
}

#[test]
fn few_draws_get_a_warning() {
    assert!(run(&["-e", "from_draws([1, 2, 4, 5, 9])"]).stderr.contains("higher CRPS"));
    assert_eq!(run(&["-e", "from_draws(normal(0, 1).sample(50))"]).stderr, "");
}
