//! Release dates, the option `day`, and Frames of several frequencies.

use crate::common::{US, assert_close, eval, fails, numbers, run, run_in};

/// Defines `data`: quarterly `gdp`, out after 28 days, and monthly `ip` and `jobs`, out after 16 and 7.
const MIXED: &str = r#"
    let us = dataset("us_monthly").between("1990", "2012");
    let gdp = dataset("us_quarterly").gdp.growth().between("1990Q3", "2012Q3").released_after(28);
    let data = frame(#{ gdp: gdp, ip: us.ip.growth().released_after(16) });
    data.jobs = us.payrolls.growth().released_after(7);
    let dates = #{ target: "gdp", from: "2007Q1", to: "2009Q4", horizons: [1, 2] };
    let on = |models, day| backtest(models, data, dates + #{ day: day });
"#;

#[test]
fn a_result_is_out_when_all_that_it_uses_is() {
    let cases = [
        ("ip", "2008-08"),
        ("ip.lag(2)", "2008-10"),
        ("(ip.lag(1) - jobs)", "2008-09"),
        ("(ip.lag(3) - us.ip.lag(1))", "2008-10"),
        ("(ip.lag(3) - us.ip.known_in_advance())", "2008-11"),
        ("ip.smooth(0.1).moving_average(3).cumulative_sum()", "2008-08"),
        ("ip.quarterly()", "2008Q2"),
        ("jobs.quarterly()", "2008Q3"),
        ("ip.released_after(7)", "2008-08"),
        ("us.ip.released_after(-25)", "2008-10"),
    ];
    let ends = cases.map(|(series, _)| format!(r#"print({series}.vintage("2008-10-10").end());"#)).concat();
    let printed = eval(&format!("{MIXED} let ip = data.ip; let jobs = data.jobs; {ends}"));
    assert_eq!(printed.lines().collect::<Vec<_>>(), cases.map(|case| case.1));
    let edge = r#"["2008-10-15", "2008-10-16"].map(|day| periods_between("2008-08", data.vintage(day).ip.end()))"#;
    assert_eq!(numbers(&format!("{MIXED} {edge}")), [0.0, 1.0]);
}

#[test]
fn a_late_release_does_not_put_off_a_forecast_of_an_unrevised_target() {
    let code = r#"
        let g = dataset("uk_vintages").gdp.growth();
        let behind = custom_model("m", |seen, h| normal(periods_between(seen.x.end(), seen.rate.end()), 1));
        [g.release(1), g.release(8), g - g.release(8)].map(|x| {
            let data = frame(#{ rate: dataset("us_quarterly").tbill, x: x });
            backtest(behind, data, #{ target: "rate", from: "2014Q1", to: "2014Q1" }).density("m", 1, "2014Q1").mean()
        })"#;
    assert_eq!(numbers(code), [0.0, 7.0, 7.0]);
}

#[test]
fn a_model_forecasts_through_an_origin_that_is_not_out() {
    let code = r#"
        data.rate = dataset("us_quarterly").tbill;
        let steps = custom_model("steps", |seen, h| normal(h, 1));
        let models = [AR("gdp", 2).direct().named("ar"), VAR(["gdp", "rate"], 1).predictive("plug_in").named("var")];
        let record = on.call(models + [steps], 10);
        let known = data.between("1990", "2008Q2");
        let rate = data.rate.between("2008Q3", "2008Q3");
        let wanted = models.map(|model| model.fit(known).forecast(3));
        wanted[1] = wanted[1].given(#{ rate: rate });
        for i in 0..2 {
            let got = record.density(record.names()[i], 2, "2009Q1");
            print(`${got.mean() - wanted[i].density("gdp", 3).mean()} ${got.sd() - wanted[i].density("gdp", 3).sd()}`);
        }
        record.density("steps", 1, "2008Q4").mean()"#;
    assert_close(&numbers(&format!("{MIXED} {code}")), &[0.0, 0.0, 0.0, 0.0, 2.0], 1e-9);
}

#[test]
fn a_series_known_in_advance_is_seen_past_the_origin_unless_it_is_the_target() {
    let code = r#"
        let calendar = data.rate.known_in_advance();
        let seen = |name| custom_model(name, |seen, h| normal(periods_between("2000Q4", seen[name].end()), 1));
        let data = frame(#{ y: data.growth.known_in_advance(), calendar: 2 * calendar.lag(1), mixed: calendar + data.rate });
        let record = backtest(data.names().map(seen), data, #{ target: "y", from: "2001Q1", to: "2001Q1" });
        data.names().map(|name| record.density(name, 1, "2001Q1").mean())"#;
    assert_eq!(numbers(&format!("{US} {code}")), [61.0, 0.0, 0.0]);
}

#[test]
fn ragged_warns_when_it_can_have_no_effect() {
    let warning = |data: &str, model: &str| {
        let code =
            format!(r#"{US} {data}; backtest({model}, data, #{{ target: "growth", from: "2015Q1", ragged: true }});"#);
        run(&["-e", &code]).stderr
    };
    let (dated, system) = ("data.growth = data.growth.released_after(100)", "VAR(core, 1).draws(10)");
    assert!(warning("", system).contains("no variable is out"));
    assert!(warning(dated, "VAR(core, 1).direct()").contains("only a model that iterates"));
    assert!(!warning(dated, system).contains("no effect"));
}

#[test]
fn bics_of_direct_and_iterated_forms_of_one_model_agree_also_from_a_file() {
    let code = r#"
        let model = AR("rate", 2).rolling(60).predictive("normal");
        let models = [model.named("iterated"), model.direct().named("direct")];
        let made = |horizons| backtest(models, data, #{ target: "rate", from: "2010Q1", horizons: horizons });
        print(bma_weights(made.call([4]).past(4, "2012Q4"))[0]);
        print(bma_weights(load_backtest(made.call([1, 4]).save("a.fancast")).past(4, "2012Q4"))[0]);"#;
    assert_close(&numbers(&format!("{US} {code}")), &[0.5, 0.5], 1e-9);
    let without = r#"load_backtest(made.call([4]).save("b.fancast")).past(4, "2012Q4").bic"#;
    fails(&format!("{US} {code} {without}"), &["`direct` is direct", "horizon 1"]);
}

#[test]
fn a_backtest_made_on_a_day_keeps_its_dates_in_a_file() {
    let code = r#"
        let records = [10, 45].map(|day| load_backtest(on.call(AR("gdp", 1).direct(), day).save(`${day}.fancast`)));
        print(records.map(|record| record.past(1, "2008Q3").rows));
        records.scores_by_day().column("day").sum()"#;
    assert_eq!(numbers(&format!("{MIXED} {code}")), [6.0, 7.0, 110.0]);
}

#[test]
fn joining_backtests_of_different_days_warns() {
    let on = |day| format!(r#"backtest(RW("rate").named("{day}"), data, #{{ target: "rate", day: {day} }})"#);
    let warnings = |first, second| {
        run(&["-e", &format!("{US} join({}, {}.renamed(\"{second}\", \"b\"))", on(first), on(second))]).stderr
    };
    assert!(warnings(10, 110).contains("day 10 and the other on day 110"));
    assert!(!warnings(10, 10).contains("the other on day"));
}

#[test]
fn a_bridge_gives_its_coefficients_by_term() {
    let got = numbers(&format!(
        r#"{US} let ip = dataset("us_monthly").ip.growth().between("1960", "2015");
        let options = #{{ lags: 0, aggregate: "mean", shrink: false }};
        bridge("growth", "ip", options).fit(join(data, frame(#{{ ip: ip }}))).coefficients().ip
            - ols(data.growth, frame(#{{ ip: ip.quarterly() }})).coefficients.ip"#
    ));
    assert_close(&got, &[0.0], 1e-8);
}

#[test]
fn scores_by_day_are_each_days_scores_and_improve() {
    let code = r#"
        let records = [80, 10, 45].map(|day| on.call([bridge("gdp", ["ip", "jobs"]).named("b"), RW("gdp")], day));
        let table = records.scores_by_day();
        for record in records { print(record.scores().value("b", 1, "rmse")); }
        for day in [80, 10, 45] { print(table.filter(|row| row.day == day).value("b", 1, "rmse")); }
        let drawn = records.day_chart(1).save("days.svg");"#;
    let rmse = numbers(&format!("{MIXED} {code}"));
    assert!(rmse[..3] == rmse[3..] && rmse[0] < rmse[1], "{rmse:?}");
    fails(&format!(r#"{MIXED} {code} table.value("b", 1, "rmse")"#), &["several days"]);
    fails(&format!(r#"{MIXED} scores_by_day([on.call(RW("gdp"), ())])"#), &["`day`"]);
}

#[test]
fn release_dates_and_the_day_enter_the_caches_key() {
    let folder = tempfile::tempdir().unwrap();
    let mean = |delay: i32, day: i32, cache: &[&str]| {
        let code = format!(
            r#"{US} data.rate = data.rate.released_after({delay});
            let options = #{{ target: "growth", from: "2010Q1", to: "2010Q1", day: {day} }};
            backtest(BVAR(core, 1).draws(20).named("m"), data, options).density("m", 1, "2010Q1").mean()"#
        );
        run_in(folder.path(), &[cache, &["-e", &code]].concat()).output()
    };
    let cases = [(-60, 40), (-10, 40), (-60, 10), (50, 40)];
    let cached = cases.map(|(delay, day)| mean(delay, day, &["--cache", "fits"]));
    assert_eq!(cached, cases.map(|(delay, day)| mean(delay, day, &[])));
    assert!(cached[0] != cached[1] && cached[1] != cached[3]);
}

#[test]
fn a_frame_of_several_frequencies_prints_and_comes_back_from_a_file() {
    let printed = eval(&format!(r#"{MIXED} data.between("2008Q3", "2008Q3")"#));
    assert!(printed.starts_with("Frame: 1 quarterly column, 2 monthly columns, 2008-07 to 2008-09"), "{printed}");
    for ending in ["csv", "tsv"] {
        let code = format!(
            r#"{MIXED} let path = data.save("mixed.{ending}");
            let whole = read_data(path, #{{ frequency: "all" }});
            [whole.gdp - gdp, whole.ip - data.ip, read_data(path).gdp.quarterly() - gdp]
                .map(|gap| [gap.count(), gap.abs().sum()])"#
        );
        assert_close(&numbers(&code), &[89.0, 0.0, 275.0, 0.0, 89.0, 0.0], 1e-9);
    }
    fails(&format!("{MIXED} data.gdp + data.ip"), &["quarterly", "monthly"]);
    fails(&format!(r#"{MIXED} on.call(VAR(["gdp", "ip"], 1), 10)"#), &["`ip` is monthly", "quarterly()"]);
    fails(&format!(r#"{MIXED} backtest(bridge("ip", "gdp"), data, #{{ target: "ip" }})"#), &["lowest frequency"]);
}

#[test]
fn a_workbook_with_monthly_and_quarterly_sheets_is_read_whole() {
    let (folder, mut book) = (tempfile::tempdir().unwrap(), rust_xlsxwriter::Workbook::new());
    let sheets = [
        (["2020Q1", "2020Q2", "2020Q3"], ["date", "gdp", "prices"]),
        (["2020-01", "2020-02", "2020-03"], ["date", "ip", "prices"]),
    ];
    for (number, (dates, names)) in sheets.into_iter().enumerate() {
        let sheet = book.add_worksheet();
        sheet.write_row(0, 0, names).unwrap().write_column(1, 0, dates).unwrap();
        sheet.write_column(1, 1, [1.5, 2.5, 3.5]).unwrap().write_column(1, 2, [number as f64; 3]).unwrap();
    }
    book.save(folder.path().join("book.xlsx")).unwrap();
    let code = r#"let all = read_data("book.xlsx", #{ frequency: "all" });
        for name in all.names() { print(`${name} ${all[name].end()} ${all[name].sum()}`); }"#;
    let printed = run_in(folder.path(), &["-e", code]).output().replace(".0\n", "\n");
    assert_eq!(printed, "ip 2020-03 7.5\nprices 2020-03 3\ngdp 2020Q3 7.5\nprices (quarterly) 2020Q3 0\n");
}

#[test]
fn a_fault_in_an_old_vintage_costs_only_that_vintage() {
    let folder = tempfile::tempdir().unwrap();
    let rows = "date,X_2001Q1,X_2001Q2,X_2001Q3\n2000Q2,1,1,1\n2000Q3,2,0,2\n2000Q4,3,3,3\n2001Q1,,4,4\n2001Q2,,,5\n";
    std::fs::write(folder.path().join("x.csv"), rows).unwrap();
    let code = r#"let x = read_vintages("x.csv").growth(); x.vintages().map(|date| x.vintage(date).count())"#;
    let result = run_in(folder.path(), &["-e", code]);
    assert!(result.stderr.contains("vintage 2001Q2") && result.stderr.contains("without values"), "{}", result.stderr);
    assert_eq!(result.output().trim(), "[2, 0, 4]");
}

#[test]
fn a_weekly_series_steps_its_dates_by_weeks() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("y.csv"), "date,y\n2024-01-05,1\n2024-01-12,2\n2024-01-19,4\n").unwrap();
    let code = r#"let y = read_data("y.csv").y;
        `${y.add_periods(y.start(), 2)} ${add_periods(y.start(), 2)} ${y.periods_between(y.start(), y.end())}`"#;
    assert!(run_in(folder.path(), &["-e", code]).output().contains("2024-01-19 2024-01-07 2"));
}
