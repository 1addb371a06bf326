//! `fancast forecast` and the ensemble behind it.

use crate::common::{US, numbers, run, run_in};

/// A folder with `data.csv`, written by a script from its variable `f`.
fn with_file(code: &str) -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    run_in(folder.path(), &["-e", &format!(r#"{US} {code}; f.save("data.csv")"#)]).output();
    folder
}

#[test]
fn it_says_what_it_chose_and_its_script_reproduces_it() {
    let folder = with_file(
        r#"let f = frame(#{ "<price> index": us.cpi.between("2000", "2015"), late: us.tbill.between("2010", "2016"), old: us.m2.between("1990", "2010"), gdp: us.gdp.between("1990", "2015Q3") })"#,
    );
    let printed = run_in(
        folder.path(),
        &["forecast", "data.csv", "--target", "<price> index", "--transform", "growth", "--horizon", "2"],
    )
    .output();
    for words in [
        "63 values from 2000Q2 to 2015Q4",
        "more than a year earlier: old",
        "late, from 2010Q1",
        "gdp growth, to 2015Q3",
        "2016Q2",
    ] {
        assert!(printed.contains(words), "{words}: {printed}");
    }
    let read = |name: &str| std::fs::read_to_string(folder.path().join(name)).unwrap();
    let report = read("price_index_forecast.html");
    assert!(report.matches("<svg").count() >= 5 && !report.contains("<price>"));
    run_in(folder.path(), &["run", "price_index_forecast.rhai", "--out", "again"]).output();
    assert_eq!(read("price_index_forecast.csv"), read("again/price_index_forecast.csv"));
    assert_eq!(read("price_index_forecast.csv").lines().count(), 3);
}

#[test]
fn it_says_plainly_when_calibration_is_poor() {
    // Each value's surprise is many times the last one's, so no band can keep up.
    let folder = with_file(
        r#"let f = frame(#{ y: series("2000Q1", normal(0, 1).sample(80) * 3.0 ** max(vector(0..80) - 40, 0)) })"#,
    );
    assert!(
        run_in(folder.path(), &["forecast", "data.csv", "--horizon", "1"])
            .output()
            .contains("POORLY CALIBRATED: the bands have been too narrow")
    );
}

#[test]
fn it_refuses_what_it_cannot_do() {
    let folder = with_file(r#"let f = data.between("2012", "2015")"#);
    for (arguments, words) in [
        (&[][..], "growth; inflation; rate"),
        (&["--target", "rat"], "did you mean `rate`"),
        (&["--target", "rate"], "16 values"),
    ] {
        let message = run_in(folder.path(), &[&["forecast", "data.csv"], arguments].concat()).error();
        assert!(message.contains(words), "{message}");
    }
    assert!(run(&["forecast", "absent.csv"]).error().contains("absent.csv"));
}

#[test]
fn the_ensemble_suits_trending_seasonal_and_monthly_series() {
    // Each is compared with the true process: a walk with drift, and a monthly pattern, both with unit shocks.
    let ratios = numbers(
        r#"let walk = series("1990Q1", cumulative_sum(normal(3, 1).sample(100)) + 1e6);
        let seasonal = series("2000-01", normal(0, 1).sample(160) + 5 * cos(vector(0..160) * 1.0471975511965976));
        [[walk, "2008Q1"], [seasonal, "2011-01"]].map(|pair| ensemble(frame(#{ y: pair[0] }), #{ target: "y", from: pair[1] }).crps("ensemble", 1).mean() * sqrt(PI()))"#,
    );
    assert!(ratios.iter().all(|ratio| (0.6..1.4).contains(ratio)), "{ratios:?}");
}
