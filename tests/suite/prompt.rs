//! The prompt with piped input, and the commands around it.

use crate::common::{eval, pipe, run, run_in};

#[test]
fn entries_span_lines_and_outlive_errors() {
    let entries =
        "let k = 2\nfn f(x) {\n  x + 1\n}\nlet g = |x|\n  k * f(x)\nnothing\n[1, 2]\n  .map(g)\n_.sum()\n7;\n_\n";
    let outcome = pipe(tempfile::tempdir().unwrap().path(), &[], entries);
    assert!(outcome.stderr.contains("there is no variable `nothing`"));
    assert_eq!(outcome.output(), "[4, 6]\n10.0\n10.0\n");
}

#[test]
fn an_error_in_an_earlier_entry_shows_that_entry() {
    let outcome = pipe(tempfile::tempdir().unwrap().path(), &[], "let f = |x| x.lenn()\n1\nf.call([1])\n");
    assert!(outcome.stderr.contains("entry 1:1:15") && outcome.stderr.contains("entry 3:1"), "{}", outcome.stderr);
}

#[test]
fn a_saved_session_prints_what_the_prompt_showed() {
    let folder = tempfile::tempdir().unwrap();
    let entries = [
        "let a = 1 // no semicolon",
        "fn f(x) { x }",
        "fn f(x) { 2 * x }",
        "let b = 5; oops; let c = 6",
        "1 +* 2",
        "f(a + b)",
        "_ + normal(0, 1).sample(1)[0]",
        "if a > 0 { \"yes\" } else { \"no\" }",
        "for i in 0..2 { print(i) }",
        "save_session(\"kept.rhai\");",
    ];
    let shown = pipe(folder.path(), &["--seed", "5"], &entries.join("\n")).output();
    assert_eq!(shown.lines().count(), 5);
    assert_eq!(run_in(folder.path(), &["run", "kept.rhai"]).output(), shown);
}

#[test]
fn run_stays_open_even_after_a_failure() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("a.rhai"), "let n = arg(\"n\", 1);\nthrow \"no\";").unwrap();
    let outcome = pipe(folder.path(), &["run", "-i", "a.rhai", "n=20"], "n + 1\nquit\nn\n");
    assert!(outcome.stderr.contains("a.rhai:2"));
    assert_eq!(outcome.output(), "21\n");
}

#[test]
fn help_covers_native_library_and_own_functions() {
    let start = eval("help()");
    assert!(start.lines().count() < 24 && start.lines().all(|line| line.chars().count() < 80));
    assert!(eval("help(\"backtest\")").contains("- `horizons`"));
    assert!(eval("help(log_score_weights)").contains("softmax(past.log_scores.column_sums())"));
    assert!(eval("help(normal(0, 1))").contains(".quantile(level)"));
    assert!(eval("/// Twice as much.\nfn twice(x) { 2 * x }\nhelp(\"twice\")").contains("Twice as much."));
}

#[test]
fn built_in_files_are_listed_and_copied_but_never_over_another() {
    let listed = run(&["list"]).output();
    assert!(["first_forecast", "ganics", "models/nemo.mod", "uk_vintages"].iter().all(|name| listed.contains(name)));

    let folder = tempfile::tempdir().unwrap();
    assert_eq!(run_in(folder.path(), &["copy", "first_forecast"]).output(), "first_forecast.rhai\n");
    let copy = folder.path().join("first_forecast.rhai");
    assert_eq!(std::fs::read_to_string(&copy).unwrap(), include_str!("../../examples/first_forecast.rhai"));
    std::fs::write(&copy, "edited").unwrap();
    assert_eq!(run_in(folder.path(), &["copy", "first_forecast"]).code, Some(2));
    assert_eq!(std::fs::read_to_string(&copy).unwrap(), "edited");
    assert!(run(&["copy", "ganic"]).stderr.contains("did you mean `ganics`"));
}

#[test]
fn shells_get_completions() {
    for shell in ["bash", "zsh", "fish", "powershell"] {
        assert!(run(&["completions", shell]).output().contains("interactive"), "{shell}");
    }
}

#[test]
fn values_print_what_they_hold() {
    let entries = r#"
        let s = series("2000Q1", [1.5, (), 2.25])
        s
        frame(#{ a: s, b: s.lag(1) * 1000 })
        normal(2, 1)
        #{ s: s, d: [student(0, 1, 1)], f: |x| x + s }
        matrix([[1, 0.00002], [-30, 0.00001]])
        let data = frame(#{ y: series("2000", [1, 3, 2, 5, 4, 4, 6, 5]) })
        RW("y").fit(data).forecast(2)
        let record = backtest([RW("y").named("walk")], data, #{ target: "y", from: "2005" })
        record
        record.past(1, "2006")
    "#;
    insta::assert_snapshot!(pipe(tempfile::tempdir().unwrap().path(), &[], entries).output());
}
