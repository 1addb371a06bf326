//! Each way in which stock Rhai would mislead is cured, refused or warned about.

use crate::common::{eval, fails, pipe, run, run_in};

/// Entries at one prompt, each with what it must print.
#[track_caller]
fn prints(cases: &[(&str, &str)]) {
    let entries: String = cases.iter().map(|case| format!("{}\n", case.0)).collect();
    let outcome = pipe(tempfile::tempdir().unwrap().path(), &[], &entries);
    assert_eq!(outcome.stderr, "");
    assert_eq!(outcome.stdout.lines().count(), cases.len(), "{}", outcome.stdout);
    for ((entry, wanted), got) in cases.iter().zip(outcome.stdout.lines()) {
        assert_eq!(got, *wanted, "{entry}");
    }
}

#[test]
fn arithmetic_means_what_it_does_elsewhere() {
    prints(&[
        (
            "[1e-20 > 0.0, 1e-20 > 0, 1 / 0 > 1.0, -1 / 0 < 0, 1e-20 == 0, 2 == 2.0]",
            "[true, true, true, true, false, true]",
        ),
        ("[1 / 2, div(-7, 2), -7 % 3, 2 ** -1, 2 ** 3 ** 2]", "[0.5, -4, 2, 0.5, 512]"),
        (
            "let x = 1; x /= 2; let a = [1]; a[0] /= 4; let m = #{ k: 1 }; m.k /= 8; [x, a[0], m.k]",
            "[0.5, 0.25, 0.125]",
        ),
        ("let n = 1; n += 0.5; n", "1.5"),
        ("9223372036854775807 + 1 > 0", "true"),
        ("[log(exp(2)), log10(100), sqrt(4), log(8, 2), atan(0), max(1, 2.5)]", "[2.0, 2.0, 2.0, 3.0, 0.0, 2.5]"),
        ("vector([0.5, 2]) > 1", "[0.0, 1.0]"),
        ("[2.0 in [1, 2], 1e-20 in [0.0], [1, 2] == [1.0, 2.0], [1e-20] == [0.0]]", "[true, false, true, false]"),
        ("`${0.1 + 0.2} ${1 / 3}`", "0.30000000000000004 0.3333333333333333"),
    ]);
    fails("2 ^ 3", &["**"]);
    fails("-0.5.exp()", &["ambiguous"]);
    fails("eval(\"2 ^ 3\")", &["`eval`"]);
    fails("let x = 2; x ^= 3", &["**"]);
    fails("let x = 2; -x ** 2", &["-(x ** 2)"]);
    fails("let x = 0.5; 0 < x < 1", &["`<`"]);
    fails("\"1\" < 2", &["`<`"]);
    fails("#{ alpha: 1 }.alpah", &["alpha"]);
}

#[test]
fn sorting_mixes_whole_numbers_and_decimals() {
    prints(&[
        ("let a = [2.5, 1, 3]; a.sort(); a", "[1, 2.5, 3]"),
        ("a.sort_desc(); a", "[3, 2.5, 1]"),
        ("a.sort(|x, y| x - y); a", "[1, 2.5, 3]"),
        ("a.sort(|x, y| x > y); a", "[3, 2.5, 1]"),
        ("[[0.3, 0.1, 0.2].order(), sorted([2, 1])]", "[[1, 2, 0], [1.0, 2.0]]"),
        ("let w = [\"b\", \"a\"]; w.sort(); w", "[\"a\", \"b\"]"),
    ]);
    fails("let a = [2, 1]; a.sort(|x, y| x - yy)", &["`yy`"]);
    fails("let a = [2, 1]; a.sort(|x, y| \"less\")", &["`compare`"]);
}

#[test]
fn a_whole_decimal_serves_in_switch_and_ranges() {
    prints(&[
        ("switch 4 / 2 { 1 => \"one\", 2 => \"two\", _ => \"other\" }", "two"),
        ("[2.5, 7].map(|x| switch x { 2.5 => 1, 5..9 => 2, _ => 3 })", "[1, 2]"),
        ("(0..4 / 2).to_array()", "[0, 1]"),
        ("(1..=3).map(|p| `AR${p}`)", "[\"AR1\", \"AR2\", \"AR3\"]"),
        ("[range(0, 1, 0.1).len(), range(0.0, 1.0, 0.1).len(), range(0, 2.1, 0.3).len()]", "[10, 10, 7]"),
        ("range(5, 0, -2)", "[5, 3, 1]"),
    ]);
    fails("for i in 0..5 / 2 { }", &["whole number", "2.5"]);
    fails("[1, 2][1 / 1]", &["div(a, b)"]);
}

#[test]
fn text_is_found_even_if_a_function_has_that_name() {
    prints(&[(r#"["AR", "RW"].index_of("RW")"#, "1"), (r#"["abs", 1, "abs"].index_of("abs", 1)"#, "2")]);
}

#[test]
fn a_filter_needs_true_or_false() {
    prints(&[
        ("[[5, 6, 7].filter(|x, i| x > 5 && i < 2), vector([1, 2]).filter(|x| x > 1)]", "[[6], [2.0]]"),
        (
            "[[1, 2].some(|x| x > 1), [1, 2].all(|x| x > 1), [].some(|x| true), [].all(|x| false)]",
            "[true, false, false, true]",
        ),
        ("fn keep(key, value) { key == \"a\" } #{ a: 1, b: 2 }.filter(keep).keys()", "[\"a\"]"),
        (
            "fn less(total, x) { total - x } [[1, 2].reduce(less, 10), [1, 2].reduce(|total, x| total - x, 10)]",
            "[7, 7]",
        ),
    ]);
    fails("[1, 2].filter(|x| x - 1)", &["true or false"]);
}

#[test]
fn dates_take_no_arithmetic() {
    fails("\"1985Q1\" + 1", &["add_periods(date, 1)"]);
    fails("let year = \"1985\"; year += 1", &["add_periods"]);
    fails("\"1985Q1\" - \"1984Q1\"", &["periods_between"]);
    assert_eq!(eval("1985 + \"Q\" + 1"), "1985Q1");
}

#[test]
fn a_reserved_word_serves_as_a_key() {
    assert_eq!(eval("#{ var: 1, default: 2, new: 3 }.keys()"), r#"["default", "new", "var"]"#);
}

#[test]
fn adding_to_an_array_of_numbers_is_warned_about() {
    for (code, warns) in [
        ("[1, 2] + [3, 4]", true),
        ("let w = [1, 2]; w += [3, 4];", true),
        ("let w = [1, 2]; w += 1;", true),
        ("[1, 2] + [3]", false),
        ("[\"a\", \"b\"] + [\"c\", \"d\"]", false),
    ] {
        assert_eq!(run(&["--quiet", "-e", code]).stderr.starts_with("warning"), warns, "{code}");
    }
}

#[test]
fn closures_keep_the_values_they_were_made_with() {
    prints(&[
        ("let fs = []; for l in [1, 2, 3] { fs.push(|| l) } fs.map(|f| f.call())", "[1, 2, 3]"),
        ("let fs = []; for (l, i) in [5, 6] { fs.push(|| l + 10 * i) } fs.map(|f| f.call())", "[5, 16]"),
        ("let fs = []; for a in 1..3 { for b in 1..3 { fs.push(|| a * b) } } fs.map(|f| f.call())", "[1, 2, 2, 4]"),
        ("let m = #{ a: 1, b: 2 }; m.keys().map(|key| m[key])", "[1, 2]"),
        ("let v = [1, 2]; v.map(|x| x / v.sum())[1] > 0.6", "true"),
        ("const K = 1; let first = || K; first.call()", "1"),
        ("const K = 2; let second = || K; [first.call(), second.call()]", "[1, 2]"),
        ("let count = 0; for _ in 0..3 { count += 1 } count", "3"),
    ]);
}

#[test]
fn a_function_in_script_is_also_a_method() {
    assert_eq!(eval("fn scaled(x, k) { x * k } [1, 2].scaled(3).scaled(2)"), "[6.0, 12.0]");
    assert_eq!(eval("[1, 3].shrunk_weights(1)"), "[0.5, 0.5]");
    fails("fn scaled(x, k) { x * kk } (2).scaled(3)", &["`kk`"]);
}

#[test]
fn include_keeps_functions_closures_and_variables() {
    let folder = tempfile::tempdir().unwrap();
    let write = |name: &str, text: &str| std::fs::write(folder.path().join(name), text).unwrap();
    write("parts.rhai", "fn twice(x) { 2 * x } let k = 3; let scaled = |x| k * twice(x);");
    write("main.rhai", "let a = 1; include(\"parts.rhai\"); let b = 2; print([a, b, k, twice(2), scaled.call(2)]);");
    write("round.rhai", "include(\"round.rhai\");");
    assert_eq!(run_in(folder.path(), &["run", "main.rhai"]).output(), "[1, 2, 3, 4, 12]\n");
    assert!(run_in(folder.path(), &["run", "round.rhai"]).error().contains("within itself"));
}
