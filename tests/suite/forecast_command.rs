//! `fancast forecast`.

use crate::common::{US, run, run_in};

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
    for words in
        ["63 values from 2000Q2 to 2015Q4", "more than a year earlier: old", "than the best naive forecast", "2016Q2"]
    {
        assert!(printed.contains(words), "{words}: {printed}");
    }
    let read = |name: &str| std::fs::read_to_string(folder.path().join(name)).unwrap();
    let report = read("price_index_forecast.html");
    assert!(report.matches("<svg").count() >= 4 && !report.contains("<price>"));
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
    let folder = with_file(r#"let f = data.between("2015", "2015")"#);
    for (arguments, words) in [
        (&[][..], "- growth\n- inflation\n- rate"),
        (&["--target", "rat"], "did you mean `rate`"),
        (&["--target", "rate"], "4 values"),
    ] {
        let message = run_in(folder.path(), &[&["forecast", "data.csv"], arguments].concat()).error();
        assert!(message.contains(words), "{message}");
    }
    assert!(run(&["forecast", "absent.csv"]).error().contains("absent.csv"));
}

#[test]
fn several_columns_share_a_report_and_one_that_fails_stops_no_other() {
    let folder = with_file(r#"let f = data.between("2006", "2015"); f.stub = data.rate.between("2015", "2015")"#);
    let printed =
        run_in(folder.path(), &["forecast", "data.csv", "--all", "--horizon", "2", "--predictors", "none"]).output();
    assert!(printed.contains("Forecasts of 3 series") && printed.contains("- stub: stub has 4 values"), "{printed}");
    let read = |name: &str| std::fs::read_to_string(folder.path().join(name)).unwrap();
    assert_eq!(read("data_forecast.csv").lines().count(), 7);
    assert_eq!(read("data_forecast.html").matches("<svg").count(), 3);
}

#[test]
fn a_gap_a_short_sample_and_a_floor_take_a_line_each() {
    let folder = with_file(r#"let f = data.select("growth").between("2008", "2015").excluding("2015Q2", "2015Q2")"#);
    let done = run_in(folder.path(), &["forecast", "data.csv", "--horizon", "40", "--floor", "-0.5"]);
    assert_eq!(done.stderr, "");
    let printed = done.output();
    for words in ["missing at 2015Q2", "runs 15 ahead rather than 40", "The floor is -0.5"] {
        assert_eq!(printed.matches(words).count(), 1, "{words}: {printed}");
    }
    assert!(!printed.contains("failures()") && !printed.contains(".excluding"));
}

#[test]
fn it_uses_the_files_own_title_units_and_codes() {
    let folder = tempfile::tempdir().unwrap();
    let rows: String = (0..12).map(|i| format!("{},{},{}\n", 2000 + i, 100 + i * i % 7, 50 - i)).collect();
    let header = "Title,Output of wheat,Output of rye\nUnits,Tonnes,Bushels\nSeries ID,WHT1,RYE2\n";
    std::fs::write(folder.path().join("crops.csv"), format!("{header}{rows}")).unwrap();
    assert!(run_in(folder.path(), &["forecast", "crops.csv"]).error().contains("- RYE2  Output of rye"));
    let printed = run_in(folder.path(), &["forecast", "crops.csv", "--target", "WHT1"]).output();
    assert!(printed.contains("Forecast of Output of wheat (Tonnes)"), "{printed}");
}

#[test]
fn a_further_file_of_indicators_makes_a_nowcast() {
    let folder = with_file(
        r#"let months = series("1995-01", normal(0, 3).sample(242)); frame(#{ sales: months }).save("monthly.csv");
        let f = frame(#{ y: months.quarterly() + series("1995Q1", normal(0, 0.3).sample(80)) })"#,
    );
    let printed = run_in(folder.path(), &["forecast", "data.csv", "monthly.csv", "--horizon", "1"]).output();
    assert!(printed.contains("sales (to 2015-02)") && printed.contains("which is significant"), "{printed}");
}

#[test]
fn a_gain_that_rests_on_2020_is_said_to() {
    // The pandemic's swings swamp every forecast, and hide how the rest compare.
    let folder = with_file(r#"let f = us.select("unemployment").between("1995", "2022")"#);
    assert!(run_in(folder.path(), &["forecast", "data.csv", "--horizon", "1"]).output().contains("Without 2020 it is"));
}

#[test]
fn a_script_written_by_the_first_release_still_runs() {
    let script = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/files/forecast_0_1.rhai");
    assert!(run(&["run", script]).output().contains("Forecast of deflator growth"));
}
