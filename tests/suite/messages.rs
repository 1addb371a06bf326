//! The messages for the faulty scripts in `tests/faulty`. Review changes with `cargo insta review`.

use std::path::{Path, PathBuf};

use crate::common::{pipe, run, run_in};

fn folder() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/faulty")
}

#[track_caller]
fn check(name: &str, messages: &str) {
    for jargon in ["i64", "f64", "ImmutableString", "fancast::", "Dynamic", "anon$", "__", "getter", "\x1b"] {
        assert!(!messages.contains(jargon), "`{jargon}` in {messages}");
    }
    insta::with_settings!({ snapshot_path => folder().join("messages"), prepend_module_to_snapshot => false }, {
        insta::assert_snapshot!(name, messages);
    });
}

#[test]
fn scripts() {
    let files = folder().read_dir().unwrap().map(|file| file.unwrap().file_name().into_string().unwrap());
    let names: Vec<String> = files.filter_map(|file| Some(file.strip_suffix(".rhai")?.to_owned())).collect();
    assert!(!names.is_empty());
    for name in names {
        let outcome = run_in(&folder(), &["run", &format!("{name}.rhai")]);
        assert_eq!(outcome.code, Some(1), "{name}");
        check(&name, &outcome.stderr);
    }
}

#[test]
fn one_liners() {
    let message = |line: &str| {
        let outcome = run(&["-e", line]);
        assert_eq!(outcome.code, Some(1), "{line}");
        outcome.stderr + "\n"
    };
    check("one_liners", &include_str!("../faulty/one_liners.txt").lines().map(message).collect::<String>());
}

#[test]
fn entries_at_the_prompt() {
    let entries = include_str!("../faulty/with_demo.txt");
    let outcome = pipe(&folder(), &[], &format!("include(\"demo\")\n{entries}"));
    assert_eq!(outcome.stderr.lines().filter(|line| line.starts_with("error")).count(), entries.lines().count());
    check("with_demo", &outcome.stderr);
}
