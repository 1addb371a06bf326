//! Every example in help, the README, `docs/` and `examples/` runs.

use std::path::{Path, PathBuf};

use crate::common::{eval, pipe, run};

fn files(folder: &str, extension: &str) -> Vec<PathBuf> {
    let all = Path::new(env!("CARGO_MANIFEST_DIR")).join(folder).read_dir().unwrap().map(|file| file.unwrap().path());
    let files: Vec<PathBuf> = all.filter(|path| path.extension().is_some_and(|own| own == extension)).collect();
    assert!(!files.is_empty());
    files
}

/// A page's fenced blocks: what follows the opening fence, and the lines inside.
fn blocks(page: &str) -> impl Iterator<Item = (&str, &str)> {
    page.split("\n```").skip(1).step_by(2).filter_map(|block| block.split_once('\n'))
}

/// The errors from typing code at the prompt. It opens no viewer.
fn errors(folder: &Path, code: &str) -> Option<String> {
    let outcome = pipe(folder, &[], &code.replace(".show()", ".to_string()"));
    assert_eq!(outcome.code, Some(0), "{}", outcome.stderr);
    outcome.stderr.lines().any(|line| line.starts_with("error")).then_some(outcome.stderr)
}

#[test]
fn the_reference_is_current() {
    let page = std::fs::read_to_string(Path::new(env!("CARGO_MANIFEST_DIR")).join("docs/reference.md")).unwrap();
    let is_current = run(&["reference"]).output() == page.replace("\r\n", "\n");
    assert!(is_current, "run `cargo run -- reference > docs/reference.md`");
}

#[test]
fn every_example_in_help_runs() {
    let reference = run(&["reference"]).output();
    let mut examples = blocks(&reference).map(|block| block.1);
    let prelude = examples.next().unwrap();
    // In its own block, an example leaves the variables as they were for the next.
    let apart = |code: &str| {
        if code.contains("fn ") { format!("{code}\n") } else { format!("{{ let data = data;\n{code}\n}}\n") }
    };
    let entries: Vec<String> = examples.map(apart).collect();
    assert!(entries.len() > 200);
    let failed = errors(tempfile::tempdir().unwrap().path(), &format!("{prelude}\n{}", entries.concat()));
    assert!(failed.is_none(), "{}", failed.unwrap());
}

#[test]
fn the_cards_in_help_run() {
    for topic in ["", "language"] {
        let card = eval(&format!("help(\"{topic}\")"));
        let lines = card.lines().take_while(|line| !line.starts_with("Finding")).filter(|line| line.starts_with(' '));
        let failed = errors(tempfile::tempdir().unwrap().path(), &lines.collect::<Vec<_>>().join("\n"));
        assert!(failed.is_none(), "{}", failed.unwrap());
    }
}

/// A page's `rhai` blocks run in order at one prompt. A block that opens with a file name, as in `csv prices.csv`, is
/// written to that file instead.
#[test]
fn every_page_runs() {
    let mut failures = Vec::new();
    for path in [files("", "md"), files("docs", "md")].concat().iter().filter(|path| !path.ends_with("reference.md")) {
        let (page, folder) =
            (std::fs::read_to_string(path).unwrap().replace("\r\n", "\n"), tempfile::tempdir().unwrap());
        let mut code = String::new();
        for (opening, text) in blocks(&page) {
            match opening.split_once(' ') {
                Some((_, name)) => std::fs::write(folder.path().join(name), format!("{text}\n")).unwrap(),
                None if opening == "rhai" => code += &format!("{text}\n"),
                None => (),
            }
        }
        failures.extend(errors(folder.path(), &code).map(|errors| format!("{}:\n{errors}", path.display())));
    }
    assert!(failures.is_empty(), "{}", failures.concat());
}

#[test]
fn every_example_script_runs() {
    for path in files("examples", "rhai") {
        let mut arguments = vec!["run", path.file_stem().unwrap().to_str().unwrap()];
        // In full, this one backtests the whole ensemble for thirty years.
        arguments.extend(arguments.contains(&"forecast_skill").then_some("from=2019Q1"));
        let outcome = run(&arguments);
        assert!(outcome.code == Some(0) && !outcome.stdout.is_empty(), "{}: {}", path.display(), outcome.stderr);
    }
}
