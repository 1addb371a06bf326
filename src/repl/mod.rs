//! The prompt: reads entries from a terminal or a pipe, runs them and shows their values.

mod complete;
mod editor;
mod input;
mod quoted;

use std::io::{IsTerminal, Write};
use std::sync::atomic::{AtomicBool, Ordering};

use self::input::{Input, Piped};
use crate::script::screen::Screen;
use crate::script::{Script, Session, show};
use crate::{Error, Result, runtime};

/// The exit code of a program that Ctrl-C has ended.
const INTERRUPTED: i32 = 130;

/// Reads entries until the input ends or the user leaves. A `first` script runs before them, and may fail.
pub(crate) fn run(mut session: Session, first: Option<&Script>) -> Result<()> {
    static IS_WORKING: AtomicBool = AtomicBool::new(false);
    let is_terminal = std::io::stdin().is_terminal();
    let on_interrupt = move || {
        if !is_terminal && !IS_WORKING.load(Ordering::Relaxed) {
            std::process::exit(INTERRUPTED);
        }
        runtime::set_interrupted(true);
    };
    ctrlc::set_handler(on_interrupt).map_err(|cause| Error::new(format!("cannot catch Ctrl-C: {cause}")))?;
    let attempt = |session: &mut Session, work: &dyn Fn(&mut Session) -> Result<()>| {
        runtime::set_interrupted(false);
        IS_WORKING.store(true, Ordering::Relaxed);
        let outcome = work(session);
        IS_WORKING.store(false, Ordering::Relaxed);
        runtime::set_interrupted(false);
        let message = match outcome {
            Ok(()) => return,
            // The terminal has echoed ^C.
            Err(error) if error.is_interrupted() => "\rinterrupted; your variables are kept".to_owned(),
            Err(error) => session.render(&error),
        };
        let _ = writeln!(std::io::stderr(), "{message}");
    };

    let mut input: Box<dyn Input> = if is_terminal { Box::new(editor::Editor::new()?) } else { Box::new(Piped::new()) };
    if let Some(script) = first {
        attempt(&mut session, &|session| session.run(script).and_then(|_| session.check_arguments(script, true)));
    } else if is_terminal {
        let version = env!("CARGO_PKG_VERSION");
        session.host.print(&format!("fancast {version}. Type help() for a start, and quit to leave."));
    }
    for number in 1.. {
        let Some(entry) = input.entry(&session)? else { break };
        match command(&entry, &session) {
            Command::Nothing => (),
            Command::Quit => break,
            Command::Variables => attempt(&mut session, &|session| variables(session)),
            Command::Code(code) => attempt(&mut session, &|session| {
                if let Some(value) = session.enter(&Script::new(format!("entry {number}"), &code))? {
                    session.host.print(&show::value(value, &session.host)?);
                }
                Ok(())
            }),
        }
    }
    Ok(())
}

enum Command {
    Nothing,
    Quit,
    Variables,
    Code(String),
}

/// The prompt also takes a few words that are not code, spelt as other programs spell them.
fn command(entry: &str, session: &Session) -> Command {
    let words = entry.trim().trim_end_matches(';');
    let topic = words.strip_prefix('?').or_else(|| words.strip_prefix("help ")).map(str::trim);
    let is_topic = |topic: &&str| topic.chars().all(|c| c.is_alphanumeric() || "_. ".contains(c));
    match (words, topic.filter(is_topic)) {
        ("", _) => Command::Nothing,
        _ if session.scope.contains(words) => Command::Code(entry.to_owned()),
        ("quit" | "quit()" | "exit" | "exit()" | "q()" | ":q", _) => Command::Quit,
        ("variables" | "variables()" | "ls()" | "who" | "whos", _) => Command::Variables,
        ("help", _) => Command::Code("help()".to_owned()),
        (_, Some(topic)) => Command::Code(format!("help(\"{topic}\")")),
        _ => Command::Code(entry.to_owned()),
    }
}

fn variables(session: &Session) -> Result<()> {
    let mut lines = Vec::new();
    for (name, value) in session.variables() {
        lines.push((name, show::in_brief(&value, &session.host)?));
    }
    let heading = if lines.is_empty() { "No variables yet; `let x = 1` makes one" } else { "Variables" };
    session.host.print(&Screen::stdout().listing(heading, lines.iter().map(|(name, text)| (&**name, &**text))));
    Ok(())
}
