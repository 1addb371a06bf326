//! Carrying out one entry, which is code or one of the prompt's own words.

use rhai::Dynamic;

use crate::Result;
use crate::script::screen::Screen;
use crate::script::{Script, Session, show};

/// What is left for the front end to do.
pub(crate) enum Outcome {
    Nothing,
    Show(Dynamic),
    Quit,
}

pub(crate) fn perform(session: &mut Session, entry: &Script) -> Result<Outcome> {
    match command(&entry.text, session) {
        Command::Nothing => Ok(Outcome::Nothing),
        Command::Quit => Ok(Outcome::Quit),
        Command::Variables => variables(session).map(|()| Outcome::Nothing),
        Command::Code(code) => {
            let value = session.enter(&Script { text: code.into(), ..entry.clone() })?;
            Ok(value.map_or(Outcome::Nothing, Outcome::Show))
        }
    }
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
