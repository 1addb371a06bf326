//! What the output is going to: a terminal of some width, with or without colour, or a file.

use std::io::IsTerminal;
use std::sync::{LazyLock, Mutex, OnceLock, PoisonError};
use std::time::{Duration, Instant};

use terminal_size::terminal_size_of;
use unicode_width::UnicodeWidthStr;

use super::code::KEYWORDS;
use super::lexer::{Kind, tokens};

/// What stands in for both streams once output goes elsewhere.
static ELSEWHERE: OnceLock<Screen> = OnceLock::new();

/// A Windows console prints colour codes as they are until it is asked not to, and an old one cannot be asked.
static TAKES_COLOUR: LazyLock<bool> = LazyLock::new(|| anstyle_query::windows::enable_ansi_colors() != Some(false));

/// How text is set off, where there is colour.
#[derive(Clone, Copy)]
pub(crate) enum Ink {
    Bold = 1,
    Faint = 2,
    Red = 31,
    Green = 32,
    Blue = 94,
    Magenta = 35,
    Cyan = 36,
}

/// The default is a file or a pipe.
#[derive(Clone, Copy, Default)]
pub(crate) struct Screen {
    /// None unless it is a terminal.
    pub(crate) width: Option<usize>,
    pub(crate) colour: bool,
}

impl Screen {
    pub(crate) fn stdout() -> Self {
        Self::of(std::io::stdout().is_terminal(), terminal_size_of(std::io::stdout()))
    }

    pub(crate) fn stderr() -> Self {
        Self::of(std::io::stderr().is_terminal(), terminal_size_of(std::io::stderr()))
    }

    /// From now on text is made for this screen, whatever terminal the process was started from.
    pub(crate) fn use_for_all_output(self) {
        ELSEWHERE.get_or_init(|| self);
    }

    fn of(is_terminal: bool, size: Option<(terminal_size::Width, terminal_size::Height)>) -> Self {
        if let Some(screen) = ELSEWHERE.get() {
            return *screen;
        }
        let refused = std::env::var_os("NO_COLOR").is_some_and(|value| !value.is_empty())
            || std::env::var_os("TERM").is_some_and(|value| value == "dumb")
            || (is_terminal && !*TAKES_COLOUR);
        let width = size.map_or(80, |(width, _)| usize::from(width.0).max(20));
        Self { width: is_terminal.then_some(width), colour: is_terminal && !refused }
    }

    pub(crate) fn paint(self, ink: Ink, text: &str) -> String {
        if self.colour { format!("\x1b[{}m{text}\x1b[0m", ink as u8) } else { text.to_owned() }
    }

    /// Code in colour.
    pub(crate) fn highlight(self, code: &str) -> String {
        let (mut text, mut done) = (String::new(), 0);
        for token in tokens(code) {
            let ink = match token.kind {
                Kind::Word if matches!(token.text, "true" | "false") => Ink::Cyan,
                Kind::Word if KEYWORDS.contains(&token.text) => Ink::Magenta,
                Kind::Word if code[token.span.end..].starts_with('(') => Ink::Blue,
                Kind::Number => Ink::Cyan,
                Kind::Text | Kind::Template => Ink::Green,
                Kind::Comment => Ink::Faint,
                Kind::Word | Kind::Symbol => continue,
            };
            text += &code[done..token.span.start];
            text += &self.paint(ink, token.text);
            done = token.span.end;
        }
        text + &code[done..]
    }

    /// A heading over names, each with its description beside it.
    pub(crate) fn listing<'a>(self, heading: &str, items: impl Iterator<Item = (&'a str, &'a str)> + Clone) -> String {
        let margin = items.clone().map(|item| item.0.width() + 4).max().unwrap_or(0);
        let beside = Self { width: self.width.map(|width| width.saturating_sub(margin).max(20)), ..self };
        let line = |(name, about): (&str, &str)| {
            let about = beside.wrap(about).replace('\n', &format!("\n{:margin$}", ""));
            format!("\n{:margin$}{about}", format!("  {name}")).trim_end().to_owned()
        };
        self.paint(Ink::Bold, heading) + items.map(line).collect::<String>().as_str()
    }

    /// Breaks lines between words to fit a terminal. What is carried over keeps the indentation of its text.
    pub(crate) fn wrap(self, text: &str) -> String {
        let Some(width) = self.width else { return text.to_owned() };
        let mut lines = Vec::new();
        for line in text.lines() {
            let words = line.trim_start();
            let margin = &line[..line.len() - words.len()];
            let carried = format!("{margin}{}", if words.starts_with("- ") { "  " } else { "" });
            let mut current = margin.to_owned();
            for word in words.split_inclusive(' ') {
                if current.width() + word.trim_end().width() > width && current.len() > carried.len() {
                    lines.push(std::mem::replace(&mut current, carried.clone()).trim_end().to_owned());
                }
                current += word;
            }
            lines.push(current);
        }
        lines.join("\n")
    }
}

/// Has warnings worded for the error stream and given to `say`. A loop that warns on every pass is heard once.
pub(crate) fn send_warnings_to(say: impl Fn(&str) + Send + Sync + 'static) {
    let last: Mutex<Option<(String, Instant)>> = Mutex::default();
    crate::on_warning(move |message| {
        let before = last.lock().unwrap_or_else(PoisonError::into_inner).replace((message.to_owned(), Instant::now()));
        if before.is_none_or(|(text, time)| text != message || time.elapsed() > Duration::from_secs(1)) {
            say(&Screen::stderr().wrap(&format!("warning: {message}")));
        }
    });
}

/// "1 row", "2 rows".
pub(crate) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_list_item_wraps_under_its_text_and_a_pipe_is_left_alone() {
        let text = "  - one two three four";
        assert_eq!(Screen { width: Some(12), colour: false }.wrap(text), "  - one two\n    three\n    four");
        assert_eq!(Screen::default().wrap(text), text);
    }
}
