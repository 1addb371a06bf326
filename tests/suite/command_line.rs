//! Arguments, paths and exit codes.

use crate::common::{eval, run, run_in};

fn folder(files: &[(&str, &str)]) -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    std::fs::create_dir(folder.path().join("sub")).unwrap();
    files.iter().for_each(|(name, text)| std::fs::write(folder.path().join(name), text).unwrap());
    folder
}

#[test]
fn arguments_take_their_defaults_types_and_unknown_ones_are_refused() {
    let folder = folder(&[(
        "s.rhai",
        r#"print(`${arg("lags", 1) + 1} ${arg("rate", 0.5) * 2} ${!arg("long", false)} ${arg("at", [1]).len()} ${arg("name", "x")}`);"#,
    )]);
    let run = |more: &[&str]| run_in(folder.path(), &[&["run", "s.rhai"], more].concat());
    assert_eq!(run(&["lags=4", "rate=0.75", "long=true", "at=1,4,8", "name=a=b"]).output(), "5 1.5 false 3 a=b\n");
    assert!(run(&["lags=1.5"]).error().contains("`1.5` is not a whole number"));
    let misspelt = run(&["lag=4"]);
    assert!(misspelt.code == Some(2) && misspelt.stdout.is_empty() && misspelt.stderr.contains("did you mean `lags`"));
}

#[test]
fn paths_are_found_beside_the_script_and_saved_under_out() {
    let folder = folder(&[
        (
            "sub/main.rhai",
            r#"include("lib.rhai"); print(twice(x) + rule.call(1)); print(read_data(data.save("a/b.csv")).y.sum() + read_data("a/b.csv").y.sum());"#,
        ),
        (
            "sub/lib.rhai",
            r#"fn twice(x) { 2 * x } let x = 3; let rule = |y| twice(y); let data = frame(#{ y: series("2000", [1, 2]) });"#,
        ),
    ]);
    assert_eq!(run_in(folder.path(), &["--out", "results", "run", "sub/main.rhai"]).output(), "8\n6.0\n");
    assert!(folder.path().join("results/a/b.csv").is_file());
}

#[test]
fn exit_codes_tell_a_failed_script_from_bad_usage() {
    assert_eq!(run(&["-e", "throw \"no\""]).code, Some(1));
    for usage in [
        &["--thread", "2"][..],
        &["--threads", "0", "-e", "1"],
        &["run"],
        &["run", "kascha"],
        &["run", "ganics", "data"],
    ] {
        assert_eq!(run(usage).code, Some(2), "{usage:?}");
    }
}

#[test]
fn one_stream_advances_until_it_is_restarted() {
    assert_eq!(
        eval(
            "let draw = || normal(0, 1).sample(1)[0]; let a = draw.call(); let b = draw.call(); set_seed(1); [a == b, a == draw.call()]"
        ),
        "[false, true]"
    );
}

#[test]
fn reading_a_column_leaves_its_frame_alone() {
    let code = r#"let panel = dataset("us_panel"); let before = panel.transformed().GS1.sum(); panel["GS1"].dates().len(); panel.transformed().GS1.sum() == before"#;
    assert_eq!(eval(code), "true");
}

#[test]
fn reduce_passes_the_total_first() {
    let code = "fn minus(a, b) { a - b } let x = [1, 2]; [x.reduce(|a, b| a - b, 10), x.reduce(minus, 10), x.reduce_rev(|a, b, i| 10 * a + b + i, 0), 5.minus(1)]";
    assert_eq!(eval(code), "[7, 7, 31, 4]");
}

#[test]
fn a_path_with_single_backslashes_is_explained() {
    crate::common::fails(r#"read_data("C:\temp\new.csv")"#, &["backslash", r"C:\temp\new.csv"]);
}

/// Windows gives the main thread a megabyte.
#[cfg(unix)]
#[test]
fn deep_recursion_does_not_need_the_main_threads_stack() {
    let script = "fn depth(n) { if n == 0 { 0 } else { 1 + depth(n - 1) } } depth(450)";
    let mut shell = std::process::Command::new("sh");
    shell.args(["-c", r#"ulimit -s 1024 && exec "$0" -e "$1""#, env!("CARGO_BIN_EXE_fancast"), script]);
    assert_eq!(crate::common::Run::from(shell.output().unwrap()).output(), "450\n");
}
