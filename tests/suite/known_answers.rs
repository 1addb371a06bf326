//! Scripts in `tests/answers` against values from NumPy, SciPy, statsmodels, R and Dynare.
//!
//! A script prints `key value` lines. Its `.expected` file has lines `key value tolerance`, `key <= value`,
//! `key >= value` or `key = text`.

use std::collections::HashMap;
use std::path::Path;

use crate::common::run;

fn check(name: &str) {
    let script = Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("tests/answers/{name}.rhai"));
    let output = run(&["run", script.to_str().unwrap()]).output();
    let printed: HashMap<&str, &str> = output.lines().filter_map(|line| line.split_once(' ')).collect();
    let expected = std::fs::read_to_string(script.with_extension("expected")).unwrap();
    assert!(!expected.is_empty());
    for line in expected.lines() {
        let [key, first, second] = line.splitn(3, ' ').collect::<Vec<_>>()[..] else { panic!("{line}") };
        let (got, number) = (printed[key], |text: &str| text.parse::<f64>().unwrap());
        let holds = match first {
            "=" => got == second,
            "<=" => number(got) <= number(second),
            ">=" => number(got) >= number(second),
            _ => (number(got) - number(first)).abs() <= number(second),
        };
        assert!(holds, "got {got} for `{line}`");
    }
}

macro_rules! answers {
    ($($name:ident)*) => {$(
        #[test]
        fn $name() {
            check(stringify!($name));
        }
    )*};
}

answers! {
    algebra
    arithmetic
    bvar
    densities
    favar
    first_look
    grand_ensemble
    kascha_ravazzolo
    no_look_ahead
    pandemic
    pit_tests
    pools
    rules
    forecast_skill
    joint
    uk_vintages
    regressions
    estimation_dates
    late_release
    ragged_future
    release_calendar
}
