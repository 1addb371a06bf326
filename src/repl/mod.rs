//! The prompt: reads entries from a terminal or a pipe, runs them and shows their values.

mod complete;
mod editor;
mod entry;
mod input;
mod quoted;

use std::io::{IsTerminal, Write};
use std::sync::atomic::{AtomicBool, Ordering};

pub(crate) use self::complete::Names;
pub(crate) use self::entry::{Outcome, perform};
use self::input::{Input, Piped};
pub(crate) use self::input::{carries_on, is_unfinished};
use crate::script::{Script, Session, show};
use crate::{Error, Result, runtime};

/// The exit code of a program that Ctrl-C has ended.
const INTERRUPTED: i32 = 130;
/// What is said of an entry that was stopped.
pub(crate) const INTERRUPTION: &str = "interrupted; your variables are kept";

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
    let attempt = |session: &mut Session, work: &mut dyn FnMut(&mut Session) -> Result<()>| {
        runtime::set_interrupted(false);
        IS_WORKING.store(true, Ordering::Relaxed);
        let outcome = work(session);
        IS_WORKING.store(false, Ordering::Relaxed);
        runtime::set_interrupted(false);
        let message = match outcome {
            Ok(()) => return,
            // The terminal has echoed ^C.
            Err(error) if error.is_interrupted() => format!("\r{INTERRUPTION}"),
            Err(error) => session.render(&error),
        };
        let _ = writeln!(std::io::stderr(), "{message}");
    };

    let mut input: Box<dyn Input> = if is_terminal { Box::new(editor::Editor::new()?) } else { Box::new(Piped::new()) };
    if let Some(script) = first {
        attempt(&mut session, &mut |session| session.run(script).and_then(|_| session.check_arguments(script, true)));
    } else if is_terminal {
        let version = env!("CARGO_PKG_VERSION");
        session.host.print(&format!("fancast {version}. Type help() for a start, and quit to leave."));
    }
    for number in 1.. {
        let Some(entry) = input.entry(&session)? else { break };
        let (entry, mut is_last) = (Script::new(format!("entry {number}"), &entry), false);
        attempt(&mut session, &mut |session| {
            match perform(session, &entry)? {
                Outcome::Nothing => (),
                Outcome::Show(value) => session.host.print(&show::value(value, &session.host)?),
                Outcome::Quit => is_last = true,
            }
            Ok(())
        });
        if is_last {
            break;
        }
    }
    Ok(())
}
