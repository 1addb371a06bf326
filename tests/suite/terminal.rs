//! The prompt in a pseudo-terminal.
#![cfg(unix)]

use std::path::Path;

use rexpect::session::PtySession;

use crate::common::command;

struct Prompt(PtySession);

impl Prompt {
    fn open(folder: &Path, colour: bool) -> Self {
        let mut program = command(folder);
        program.env("TERM", "xterm").env("FANCAST_HISTORY", folder.join("history"));
        program.env("NO_COLOR", if colour { "" } else { "1" });
        let mut prompt = Self(rexpect::session::spawn_command(program, Some(60_000)).unwrap());
        prompt.until(">> ");
        prompt
    }

    /// What is written up to this text.
    #[track_caller]
    fn until(&mut self, text: &str) -> String {
        self.0.exp_string(text).unwrap()
    }

    fn press(&mut self, keys: &str) {
        self.0.send(keys).unwrap();
        self.0.flush().unwrap();
    }

    /// Presses keys and Enter, and returns what is written from then to the next prompt.
    #[track_caller]
    fn enter(&mut self, keys: &str, next: &str) -> String {
        self.press(&format!("{keys}\r"));
        // The editor turns bracketed paste off when it has a line, and on before it prompts.
        self.until("\x1b[?2004l");
        let written = self.until("\x1b[?2004h");
        self.until(next);
        written.trim().to_owned()
    }
}

#[test]
fn an_entry_spans_lines_and_is_remembered_by_the_next_run() {
    let folder = tempfile::tempdir().unwrap();
    let mut prompt = Prompt::open(folder.path(), false);
    prompt.enter("[20,", ".. ");
    assert_eq!(prompt.enter("22].sum()", ">> "), "42.0");
    prompt.press("\x04");
    prompt.0.exp_eof().unwrap();
    assert_eq!(Prompt::open(folder.path(), false).enter("\x1b[A", ">> "), "42.0");
}

#[test]
fn tab_completes_variables_columns_methods_and_paths() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("prices.csv"), "date,index\n2000Q1,100\n2000Q2,104\n").unwrap();
    let mut prompt = Prompt::open(folder.path(), false);
    assert_eq!(prompt.enter("let mine = read_d\t\"pri\t)", ">> "), "");
    assert_eq!(prompt.enter("mine.ind\t.mea\t)", ">> "), "102.0");
    assert_eq!(prompt.enter("let outcome_count = mine[\"in\t].count(); outcome_\t", ">> "), "2");
}

#[test]
fn ctrl_c_stops_script_and_native_work_and_keeps_the_variables() {
    let folder = tempfile::tempdir().unwrap();
    let mut prompt = Prompt::open(folder.path(), false);
    prompt.enter("let kept = 6; let us = dataset(\"us_quarterly\")", ">> ");
    let gibbs = "BVAR([\"tbill\", \"bond10\"], 8, #{ prior: \"normal_diffuse\", iterations: 10000000 }).fit(us)";
    for work in ["loop { try { kept = 6 } catch { } }", gibbs] {
        prompt.press(&format!("print(kept * 111); {work}\r"));
        prompt.until("666");
        std::thread::sleep(std::time::Duration::from_millis(200));
        prompt.press("\x03");
        prompt.until("interrupted");
        prompt.until(">> ");
    }
    prompt.enter("[1,", ".. ");
    prompt.press("\x03");
    prompt.until(">> ");
    assert_eq!(prompt.enter("kept * 7", ">> "), "42");
}

#[test]
fn there_is_colour_unless_it_is_refused() {
    let folder = tempfile::tempdir().unwrap();
    for colour in [true, false] {
        let mut prompt = Prompt::open(folder.path(), colour);
        prompt.press("let x = y\r");
        let written = prompt.until("there is no variable");
        assert_eq!(written.contains("\x1b[35mlet"), colour);
        assert_eq!(written.contains("\x1b[0m"), colour);
    }
}
