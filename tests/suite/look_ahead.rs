//! Changing what is not yet out changes no forecast, whatever is computed from it and whichever model reads it.
//!
//! Each case writes two sets of raw data that differ in every value not out at one origin, by a calendar of its own.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::fmt::Write;
use std::path::Path;

use fancast::Stream;
use fancast::density::Density;
use jiff::ToSpan;
use jiff::civil::{Date, date};
use proptest::prelude::*;
use proptest::test_runner::{RngSeed, TestRunner};

use crate::common::run_in;

/// Months count from January 2000. The origin is 2013Q4, and vintages start in 2009.
const MONTHS: i32 = 186;
const ORIGIN: i32 = 167;
const FIRST_VINTAGE: i32 = 109;

fn last_day(month: i32) -> Date {
    (date(2000, 1, 1) + month.months()).last_of_month()
}

fn noise(label: &str) -> Vec<f64> {
    Density::normal(0.0, 1.0).unwrap().sample(MONTHS as usize, &mut Stream::new(1, label)).unwrap()
}

#[derive(Clone, Copy, Debug)]
enum Mode {
    Plain,
    Ragged,
    Day(i32),
}

impl Mode {
    /// The last day by which a vintage or a release date counts, and the last by which a period without one must end.
    /// The target is first out in the second month after its quarter.
    fn cutoffs(self) -> (Date, Date) {
        match self {
            Self::Day(day) => (last_day(ORIGIN) + day.days(), last_day(ORIGIN) + day.days()),
            _ => (last_day(ORIGIN + 2), last_day(ORIGIN + 1)),
        }
    }
}

/// Writes the raw series, with `change` added to whatever is not out.
fn write_data(folder: &Path, mode: Mode, change: f64) {
    let (cutoff, undated) = mode.cutoffs();
    let changed = |value: f64, is_out: bool| if is_out { value } else { value * (1.0 + change) + change };
    let ends = |step: i32| (step - 1..MONTHS).step_by(step as usize);
    // Each series' name, its months in a period, and its days until release.
    for (name, step, days) in [("u", 3, None), ("d", 3, Some(20)), ("w", 1, None), ("m", 1, Some(16))] {
        let (mut text, values) = ("date,value\n".to_owned(), noise(name));
        for end in ends(step) {
            let is_out = days.map_or(last_day(end) <= undated, |days: i32| last_day(end) + days.days() <= cutoff);
            writeln!(text, "{},{}", last_day(end), changed(values[end as usize], is_out)).unwrap();
        }
        std::fs::write(folder.join(format!("{name}.csv")), text).unwrap();
    }
    // The same with the months until a period's first vintage.
    for (name, step, delay) in [("y", 3, 2), ("r", 3, 1), ("v", 1, 1)] {
        let (mut text, values) = ("vintage,date,value\n".to_owned(), noise(name));
        for vintage in (FIRST_VINTAGE..MONTHS).filter(|&vintage| vintage > ORIGIN - 6 || vintage % 3 == 1) {
            let (revisions, day) = (noise(&format!("{name} {vintage}")), last_day(vintage));
            for end in ends(step).filter(|end| end + delay <= vintage) {
                let value = changed(values[end as usize] + 0.2 * revisions[end as usize], day <= cutoff);
                writeln!(text, "{},{},{value}", day.strftime("%Y-%m"), last_day(end)).unwrap();
            }
        }
        std::fs::write(folder.join(format!("{name}.csv")), text).unwrap();
    }
}

/// Expressions built on these leaves, with these further verbs.
fn expressions(leaves: BoxedStrategy<String>, verbs: &'static [&'static str]) -> BoxedStrategy<String> {
    const VERBS: &[&str] =
        &["lag(1)", "lag(2)", "diff()", "smooth(0.4)", "moving_average(2)", "cumulative_sum()", "abs()"];
    let grown = leaves.prop_recursive(3, 6, 2, move |inner| {
        let verb = proptest::sample::select([VERBS, verbs].concat());
        let operator = proptest::sample::select(&["+", "-", "*"][..]);
        prop_oneof![
            (inner.clone(), verb).prop_map(|(series, verb)| format!("{series}.{verb}")),
            (inner.clone(), operator, inner).prop_map(|(a, operator, b)| format!("({a} {operator} 0.7 * {b})")),
        ]
    });
    grown.boxed()
}

fn monthly() -> BoxedStrategy<String> {
    expressions(proptest::sample::select(&["w", "m", "v"][..]).prop_map(String::from).boxed(), &[])
}

fn quarterly() -> BoxedStrategy<String> {
    let plain = proptest::sample::select(&["u", "d", "r", "y", "r.lag(1)", "r.release(2)", "(u - y.lag(1))"][..]);
    let leaves =
        prop_oneof![4 => plain.prop_map(String::from), 1 => monthly().prop_map(|series| series + ".quarterly()")];
    expressions(leaves.boxed(), &["released_after(10)", "release(1)", "seasonally_adjusted()"])
}

const DSGE: &str = "var y x; varexo e f; model(linear); y = 0.5 * y(-1) + 0.3 * x + e; x = 0.6 * x(-1) + f; end;
    shocks; var e; stderr 1; var f; stderr 1; end; varobs y x;";

const SCRIPT: &str = r#"
    let plain = |name| read_data(`${name}.csv`).value;
    let u = plain.call("u"); let d = plain.call("d").released_after(20);
    let w = plain.call("w"); let m = plain.call("m").released_after(16);
    let y = read_vintages("y.csv"); let r = read_vintages("r.csv"); let v = read_vintages("v.csv");
    let data = frame(#{ y: y, x: QUARTERLY, z: u + d.lag(1), fast: MONTHLY });
    let both = ["y", "x"];
    let chain = #{ iterations: 30, burn_in: 10 };
    let models = #{
        custom: custom_model("sum", |seen, h| normal(seen.names().map(|name| seen[name].values().sum()).sum(), h)),
        walk: RW("y"),
        auto: AR("y", 1),
        vector: VAR(both, 1).draws(10),
        direct: VAR(both, 1).direct(),
        ardl: ARDL("y", 1, "x", 2),
        bayesian: BVAR(both, 1, #{ tightness: 0.5 }).draws(10),
        augmented: FAVAR("y", 1, #{ panel: ["x", "z"], factors: 1 }).draws(10),
        volatile: VAR(both, 1).stochastic_volatility(chain).draws(10),
        trend: UCSV("y", chain).draws(10),
        discounted: ARDL("y", 1, "x", 1).discounted(0.9),
        quantile: ARDL("y", 1, "x", 1).quantile_regression([0.25, 0.5, 0.75]),
        equilibrium: DSGE("model.mod", #{ estimate: "none" }),
        arima: ARIMA("y", #{ order: [1, 0, 0] }),
        structural: structural("y", #{ kind: "settling" }),
        factor: DFM(["y", "fast", "x"], 1, #{ iterations: 2 }),
        bridge: bridge("y", ["fast", "x"]),
        midas: MIDAS("y", "fast", #{ periods: 1 }),
    };
    let names = models.keys();
    let options = #{ target: "y", first_origin: "2013Q2", to: "2014Q3", horizons: [1, 2] } + OPTIONS;
    let record = backtest(names.map(|name| models[name].named(name)), data, options);
    let record = join(record, record.combine(#{ pool: log_score_weights }));
    let record = join(record, ensemble(data, options));
    for name in names + ["pool", "ensemble"] {
        let made = |h, date| {
            let value = "failed";
            try { value = record.density(name, h, date).log_pdf(0.3); } catch { }
            value
        };
        print(`${name}|${made.call(1, "2014Q1")} ${made.call(2, "2014Q2")}|${made.call(1, "2014Q3")}`);
    }
"#;

fn check(modes: impl Strategy<Value = Mode>, seed: u64) {
    let config = ProptestConfig {
        cases: 8,
        max_shrink_iters: 20,
        rng_seed: RngSeed::Fixed(seed),
        failure_persistence: None,
        ..ProptestConfig::default()
    };
    // For each model, the cases in which it forecast at the origin and the change reached a later forecast.
    let telling = RefCell::new(BTreeMap::<String, usize>::new());
    let case = |(mode, quarterly, monthly): (Mode, String, String)| {
        let options = match mode {
            Mode::Plain => "#{}".to_owned(),
            Mode::Ragged => "#{ ragged: true }".to_owned(),
            Mode::Day(day) => format!("#{{ day: {day} }}"),
        };
        let script = SCRIPT.replace("QUARTERLY", &quarterly).replace("MONTHLY", &monthly).replace("OPTIONS", &options);
        let [before, after] = [0.0, 0.5].map(|change| {
            let folder = tempfile::tempdir().unwrap();
            write_data(folder.path(), mode, change);
            std::fs::write(folder.path().join("model.mod"), DSGE).unwrap();
            run_in(folder.path(), &["-e", &script]).output()
        });
        for (before, after) in before.lines().zip(after.lines()) {
            let [before, after] = [before, after].map(|line| line.split('|').collect::<Vec<_>>());
            prop_assert_eq!(&before[..2], &after[..2]);
            let tells = !before[1].contains("failed") && before[2] != after[2];
            *telling.borrow_mut().entry(before[0].to_owned()).or_default() += usize::from(tells);
        }
        Ok(())
    };
    TestRunner::new(config).run(&(modes, quarterly(), monthly()), case).unwrap();
    assert!(telling.borrow().len() > 15 && telling.borrow().values().all(|&cases| cases >= 3), "{telling:?}");
}

#[test]
fn without_ragged() {
    check(Just(Mode::Plain), 1);
}

#[test]
fn with_ragged() {
    check(Just(Mode::Ragged), 2);
}

#[test]
fn on_any_day() {
    check((-20..125).prop_map(Mode::Day), 3);
}
