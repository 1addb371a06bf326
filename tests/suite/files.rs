//! Files through scripts: outside forecasts in, results out, and saved backtests.

use crate::common::{US, assert_close, eval, fails, numbers, run_in};

const OUTCOMES: &str = r#"let y = series("2000Q1", [1.0, 2.0, 3.0, 4.0]);"#;

/// Runs a snippet beside a file `f.csv`.
fn with_file(contents: &str, code: &str) -> crate::common::Run {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("f.csv"), contents).unwrap();
    run_in(folder.path(), &["-e", &format!("{OUTCOMES} {code}")])
}

#[test]
fn each_form_of_forecast_gives_its_constructors_density() {
    let cases = [
        ("mean,sd", "1,2", "normal(1, 2)"),
        ("Location,Scale,DF", "1,2,5", "student(1, 2, 5)"),
        ("mode,sd_below,sd_above", "1,2,0.5", "split_normal(1, 2, 0.5)"),
        ("level,value", "0.9,4|0.1,0|0.5,1", "from_quantiles([0.1, 0.5, 0.9], [0, 1, 4])"),
        ("mean,sd,level,value", "9,9,10%,0|9,9,90%,4", "from_quantiles([0.1, 0.9], [0, 4])"),
        (
            "lower,upper,probability",
            "1,3,0.5|-Inf,1,0.25|3,,0.25",
            "histogram([-1.0 / 0.0, 1, 3, 1.0 / 0.0], [0.25, 0.5, 0.25])",
        ),
        ("lower,upper,probability", "0,1,25|1,2.5,75", "histogram([0, 1, 2.5], [0.25, 0.75])"),
        ("draw", "0.5|1.5|4", "from_draws([0.5, 1.5, 4])"),
        ("draw,value", "1,0.5|2,1.5|3,4", "from_draws([0.5, 1.5, 4])"),
    ];
    for (header, rows, density) in cases {
        let rows: String = rows.split('|').map(|row| format!("m,2000-03-31,2000 Q3,{row}\n")).collect();
        let code = format!(r#"read_forecasts("f.csv", y).log_scores("m", 2)["2000Q3"] == {density}.log_pdf(3)"#);
        assert_eq!(
            with_file(&format!("model,origin,date,{header}\n{rows}"), &code).output().trim(),
            "true",
            "{header}"
        );
    }
}

#[test]
fn forecasts_may_be_built_in_a_script() {
    let scores = numbers(&format!(
        r#"{OUTCOMES}
        let sources = [
            [#{{ model: "m", origin: "2000Q1", date: "2000Q2", mean: 0, sd: 1 }}, #{{ model: "m", origin: "2000Q2", date: "2000Q3", density: normal(0, 1) }}],
            #{{ model: "m", origin: ["2000Q1", "2000Q2"], horizon: 1, mean: [0, 0], sd: 1 }},
        ];
        for source in sources {{ print(read_forecasts(source, y).log_scores("m", 1).mean()); }}"#
    ));
    assert_close(&scores, &[-0.5 * std::f64::consts::TAU.ln() - 3.25; 2], 1e-12);
}

#[test]
fn a_faulty_forecast_is_named_by_its_line() {
    let cases: [(&str, &[&str]); 11] = [
        ("level,value\nm,2000Q1,2000Q2,0.1,2\nm,2000Q1,2000Q2,0.9,1", &["line 2", "`m` for 2000Q2", "cross"]),
        ("lower,upper,probability\nm,2000Q1,2000Q2,0,1,0.5\nm,2000Q1,2000Q2,1,2,0.3", &["line 2", "sum to 0.8"]),
        ("lower,upper,probability\nm,2000Q1,2000Q2,0,0.9,0.5\nm,2000Q1,2000Q2,1,2,0.5", &["0.9", "must meet"]),
        ("mean,sd\nm,2000Q1,2000Q2,0,1\nm,2000Q1,2000Q2,1,1", &["line 3", "second forecast"]),
        ("mean,sd\nm,2000Q2,2000Q2,0,1", &["line 2", "last period observed"]),
        ("mean,sd\nm,2000Q1,2000Q2,0,-1", &["line 2", "positive"]),
        ("mean,sd\nm,2000Q1,2000Q2,0,", &["line 2 has no `sd`"]),
        ("mean,sd\nm,2000Q1,2001,0,1", &["line 2", "annual"]),
        ("mean,sd\nm,1999Q4,2000-01,0,1\nm,1999Q4,2000-02,0,1\nm,1999Q4,2000-03,0,1", &["monthly", "quarterly"]),
        ("h,mean,sd\nm,2000Q1,2000Q2,2,0,1", &["line 2", "horizon 2"]),
        ("mean,variance\nm,2000Q1,2000Q2,0,1", &["no density", "mean, sd"]),
    ];
    for (rest, words) in cases {
        let message = with_file(&format!("model,origin,date,{rest}\n"), r#"read_forecasts("f.csv", y)"#).error();
        assert!(words.iter().all(|word| message.contains(word)), "wanted {words:?} in: {message}");
    }
}

#[test]
fn saved_data_read_back_exactly() {
    let same = eval(&format!(
        r#"{US}
        data["=cmd()"] = data.rate / 3;
        let back = read_data(data.save("out/data.csv"));
        let gdp = dataset("uk_vintages").gdp.growth();
        let vintages = read_vintages(gdp.save("gdp.tsv", #{{ vintages: true }}));
        [back.names() == data.names(), back["=cmd()"]["1999Q1"] == data["=cmd()"]["1999Q1"],
            back.growth.mean() == data.growth.mean(), vintages.release(2).mean() == gdp.release(2).mean()]"#
    ));
    assert_eq!(same, "[true, true, true, true]");
    fails(r#"dataset("us_monthly").save("data.ods")"#, &["data.ods", ".csv", ".xlsx"]);
    fails(r#"read_data(dataset("us_monthly").save("a.csv"), #{ frequncy: "annual" })"#, &["`frequency`"]);
}

#[test]
fn saved_quantiles_and_draws_read_back_as_forecasts() {
    let gaps = numbers(&format!(
        r#"{US}
        let forecast = VAR(core, 1).direct().named("m").fit(data.between("1960Q1", "2010Q4")).forecast(2);
        let exact = forecast.density("rate", 2);
        for options in [#{{ levels: [0.2, 0.7] }}, #{{ draws: 2000 }}] {{
            let back = read_forecasts(forecast.save("f.csv", options), data.rate).density("m", 2, "2011Q2");
            print((back.quantile(0.7) - exact.quantile(0.7)) / exact.sd());
        }}"#
    ));
    assert!(gaps[0].abs() < 1e-12 && gaps[1].abs() < 0.1, "{gaps:?}");
}

#[test]
fn a_loaded_backtest_scores_and_pools_to_the_last_digit() {
    let printed = eval(
        r#"let uk = dataset("uk_vintages");
        let data = frame(#{ growth: uk.gdp.growth() });
        let models = [AR("growth", 1).draws(50).since("1995Q1").named("a"), AR("growth", 2).draws(50).since("1995Q1").named("b")];
        let record = backtest(models, data, #{ target: "growth", from: "2022Q1", horizons: [1, 3], release: 3 });
        for each in [record, load_backtest(record.save("r.fancast"))] {
            let pools = each.combine(#{ bma: bma_weights, recursive: log_score_weights });
            let again = load_backtest(pools.save("p.fancast"));
            print([each.past(3, "2024Q1").rows, pools.crps("bma", 1).mean(), again.log_scores("recursive", 3).mean(),
                again.weights("recursive", 1).a.mean(), again.forecast("bma").density("growth", 2).quantile(0.1)].map(|x| `${x}`));
        }"#,
    );
    let (before, after) = printed.split_once('\n').unwrap();
    assert_eq!(before, after);
}

/// The numbers are those that `tests/files/version_1.rhai` printed from memory when it wrote the files.
#[test]
fn files_of_version_1_still_open() {
    let code = r#"for file in ["version_1.fancast", "version_1_joint.fancast"] {
        let record = load_backtest(file);
        for name in record.names() { print(`${name} ${record.log_scores(name, 2).mean()}`); }
    }"#;
    assert_prints(&["-e", code], "version_1", 1e-8);
}

#[test]
fn files_of_the_first_release_and_of_version_2_score_as_they_did() {
    for name in ["release_0_1_0", "version_2", "version_2_joint"] {
        assert_prints(&["run", "scores.rhai", &format!("file={name}.fancast")], name, 1e-6);
    }
}

/// Asserts that a run in `tests/files` prints the names and numbers in one of its `.expected` files.
fn assert_prints(arguments: &[&str], expected: &str, tolerance: f64) {
    let folder = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/files");
    let split = |text: &str| -> (Vec<String>, Vec<f64>) {
        let pairs = text.lines().map(|line| line.split_once(' ').unwrap());
        pairs.map(|(name, score)| (name.to_owned(), score.parse::<f64>().unwrap())).unzip()
    };
    let wanted = split(&std::fs::read_to_string(folder.join(format!("{expected}.expected"))).unwrap());
    let got = split(&run_in(&folder, arguments).output());
    assert!(!got.0.is_empty() && got.0 == wanted.0, "{expected}: {:?}", got.0);
    assert_close(&got.1, &wanted.1, tolerance);
}

#[test]
fn a_save_that_fails_leaves_the_old_file_whole() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("f.csv"), "old").unwrap();
    let code = format!(r#"{US} AR("rate", 1).fit(data).forecast(2).save("f.csv", #{{ levels: [0.5, 7] }})"#);
    assert!(run_in(folder.path(), &["-e", &code]).error().contains("between 0 and 1"));
    assert_eq!(std::fs::read_to_string(folder.path().join("f.csv")).unwrap(), "old");
    assert_eq!(folder.path().read_dir().unwrap().count(), 1);
}
