//! A script's own names survive any function that a later release adds, and do not reach into the library.

use crate::common::{eval, fails};

/// The names of the functions and properties in the reference.
fn built_in() -> Vec<String> {
    let reference = crate::common::run(&["reference"]).output();
    let signatures = reference.lines().filter_map(|line| line.strip_prefix("### `"));
    let name = |signature: &str| signature.split(['(', '`']).next().unwrap().rsplit('.').next().unwrap().to_owned();
    let mut names: Vec<String> = signatures.map(name).collect();
    names.retain(|name| !["print", "type_of", "call", "include"].contains(&name.as_str()));
    names.sort();
    names.dedup();
    names
}

#[test]
fn a_variable_a_key_or_a_column_may_have_the_name_of_any_function() {
    let uses = |name: &String| {
        format!(
            "{{ let {name} = 1; let f = frame(#{{ {name}: s }}); f.{name} = f.{name} + {name}; \
             total += f.{name}[\"2000\"] + #{{ {name}: 1 }}.{name} + [0].map(|x| {name})[0]; }}\n"
        )
    };
    let names = built_in();
    let script =
        format!("let total = 0; let s = series(\"2000\", [1]); {} total", String::from_iter(names.iter().map(uses)));
    assert_eq!(eval(&script), format!("{}.0", 4 * names.len()));
}

#[test]
fn an_own_function_wins_over_any_built_in_one_and_as_a_method_over_any_later_one() {
    let fixed: Vec<&str> = include_str!("../../src/script/fixed_names.txt").split_whitespace().collect();
    let names = built_in();
    // Values that the built-in functions would take.
    let calls = [("x", "[1, 2]", ""), ("x, a", "[1, 2]", "[3, 4]"), ("x, a, b", "data", "1, 2")];
    for (parameters, first, rest) in calls {
        let mut script = "let data = dataset(\"euro_area\"); let total = 0;".to_owned();
        let mut count = 0;
        for name in &names {
            script += &format!("fn {name}({parameters}) {{ 1 }} total += {name}({first}, {rest});");
            script += &format!("{{ let f = {name}; total += f.call({first}, {rest}); }}");
            count += 2;
            if !fixed.contains(&name.as_str()) {
                script += &format!("total += {first}.{name}({rest});");
                count += 1;
            }
        }
        assert_eq!(eval(&format!("{script} total")), count.to_string(), "{parameters}");
    }
    assert_eq!(eval("fn mean(x) { 2 * x.mean() } mean([1, 3])"), "4.0");
}

#[test]
fn the_library_is_not_moved_by_own_functions_of_any_name() {
    let uses = r#"
        let record = backtest([AR("y", 1), RW("y"), AR("y", 2)], data, #{ target: "y", from: "2015Q1" });
        let past = record.past(1, "2018Q4");
        print([online_crps_weights(past), trimmed_weights(past, 1, |past| past.sds), fixed_share_weights(past, 0.1)]);
        print([bates_granger_weights(past), trimmed_cdf_pool(past, 1).sd()]);
        print(ensemble(data, #{ target: "y", from: "2019Q3" }).log_scores("ensemble", 1)["2019Q4"]);"#;
    let data = r#"let data = frame(#{ y: dataset("us_quarterly").cpi.growth() }).between("2000", "2019");"#;
    let files = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/stdlib")).unwrap();
    let library: String = files.map(|file| std::fs::read_to_string(file.unwrap().path()).unwrap()).collect();
    let called =
        library.split('(').filter_map(|before| before.rsplit(|c: char| !c.is_alphanumeric() && c != '_').next());
    let kept = |name: &&str| {
        name.starts_with(|c: char| c.is_ascii_alphabetic())
            && !format!("{data} {uses} type_of( call( if( in( for( return( while( else(").contains(&format!("{name}("))
    };
    let names = std::collections::BTreeSet::from_iter(called.filter(kept));
    assert!(["softmax", "shares", "push", "equal_weights"].iter().all(|name| names.contains(name)));
    let definitions = |name: &&str| {
        ["", "a", "a, b", "a, b, c"]
            .map(|parameters| format!("fn {name}({parameters}) {{ throw \"{name}\" }}\n"))
            .concat()
    };
    let own: String = names.iter().map(definitions).collect();
    assert_eq!(eval(&format!("{own} {data} {uses}")), eval(&format!("{data} {uses}")));
}

#[test]
fn a_rule_given_to_the_library_still_finds_own_functions() {
    let script = r#"include("demo"); fn shares(past) { [1, 3] } fn best_weights(past) { shares(past) }"#;
    assert_eq!(eval(&format!("{script} trimmed_weights(past, 0, best_weights)")), "[0.25, 0.75]");
    fails("shares([1, 3])", &["no function `shares`"]);
}
