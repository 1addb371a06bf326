//! Running the program from a test.

use std::path::Path;
use std::process::{Command, Output};

/// Defines `us`, `data` (growth, inflation and rate, 1960Q1 to 2015Q4) and `core`, their names.
pub const US: &str = r#"
    let us = dataset("us_quarterly");
    let data = frame(#{ growth: us.gdp.growth(), inflation: us.deflator.growth(), rate: us.tbill }).between("1960Q1", "2015Q4");
    let core = ["growth", "inflation", "rate"];
"#;

/// How a run ended.
pub struct Run {
    pub code: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl From<Output> for Run {
    fn from(output: Output) -> Self {
        let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
        Self { code: output.status.code(), stdout: text(&output.stdout), stderr: text(&output.stderr) }
    }
}

impl Run {
    /// What a successful run printed.
    #[track_caller]
    pub fn output(self) -> String {
        assert_eq!(self.code, Some(0), "{}", self.stderr);
        self.stdout
    }

    /// The message of a failed script, without the source lines that it quotes.
    #[track_caller]
    pub fn error(self) -> String {
        assert_eq!(self.code, Some(1), "{}{}", self.stdout, self.stderr);
        let message =
            self.stderr.lines().skip_while(|line| !line.starts_with("error")).take_while(|line| !line.contains("-->"));
        message.collect::<Vec<_>>().join("\n")
    }
}

/// The program, to be run in a folder.
pub fn command(folder: &Path) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_fancast"));
    command.current_dir(folder);
    command
}

/// Runs the program in a folder.
pub fn run_in(folder: &Path, arguments: &[&str]) -> Run {
    command(folder).args(arguments).output().unwrap().into()
}

/// Runs the program in a folder, with these entries as its input.
pub fn pipe(folder: &Path, arguments: &[&str], entries: &str) -> Run {
    assert_cmd::Command::from_std(command(folder)).args(arguments).write_stdin(entries).output().unwrap().into()
}

/// Runs the program in a fresh folder.
pub fn run(arguments: &[&str]) -> Run {
    run_in(tempfile::tempdir().unwrap().path(), arguments)
}

/// What a snippet prints, with its last value.
#[track_caller]
pub fn eval(code: &str) -> String {
    run(&["-e", code]).output().trim_end().to_owned()
}

/// The numbers that a snippet prints, separated by spaces, commas or lines, and perhaps in brackets.
#[track_caller]
pub fn numbers(code: &str) -> Vec<f64> {
    let printed = eval(code);
    let words = printed.split(|c: char| c.is_whitespace() || "[],".contains(c)).filter(|word| !word.is_empty());
    words.map(|word| word.parse().unwrap_or_else(|_| panic!("`{word}` in {printed}"))).collect()
}

/// Asserts that a snippet fails with a message that has all these words.
#[track_caller]
pub fn fails(code: &str, words: &[&str]) {
    let message = run(&["-e", code]).error();
    assert!(words.iter().all(|word| message.contains(word)), "wanted {words:?} in: {message}");
}

#[track_caller]
pub fn assert_close(got: &[f64], wanted: &[f64], tolerance: f64) {
    let close = got.len() == wanted.len() && got.iter().zip(wanted).all(|(a, b)| (a - b).abs() <= tolerance);
    assert!(close, "got {got:?}, wanted {wanted:?}");
}
