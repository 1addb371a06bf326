//! The text of every script that has run, so that an error anywhere can show its line.
//!
//! A Rhai position does not say which text it is in, and closures outlive the entry or file that made them. So each
//! text is given its own range of line numbers, by parsing it after that many empty lines.

use std::path::PathBuf;
use std::sync::Arc;

use super::prepare::Insertions;

/// Code to run, and where it came from.
#[derive(Clone, Debug)]
pub(crate) struct Script {
    /// As messages call it.
    pub(crate) name: String,
    pub(crate) text: Arc<str>,
    /// Where relative paths are looked for after the working directory.
    pub(crate) folder: Option<PathBuf>,
    /// Part of the standard library, whose lines an error shows only after the user's own.
    pub(crate) is_library: bool,
    /// The number that messages give its first line, which is not 1 for a later entry of a notebook's cell.
    pub(crate) first_line: usize,
}

impl Script {
    pub(crate) fn new(name: impl Into<String>, text: &str) -> Self {
        let text = text.strip_prefix('\u{feff}').unwrap_or(text).replace("\r\n", "\n");
        Self { name: name.into(), text: text.into(), folder: None, is_library: false, first_line: 1 }
    }

    fn is(&self, other: &Self) -> bool {
        self.name == other.name && self.first_line == other.first_line && self.text == other.text
    }
}

struct Source {
    script: Script,
    lines_before: usize,
    insertions: Insertions,
}

#[derive(Default)]
pub(super) struct Sources {
    sources: Vec<Source>,
    lines: usize,
}

impl Sources {
    /// Registers a script and returns the text for Rhai to parse.
    pub(super) fn add(&mut self, script: &Script, insertions: Insertions) -> String {
        let same = self.sources.iter().find(|source| source.script.is(script));
        let lines_before = same.map_or(self.lines, |source| source.lines_before);
        let text = "\n".repeat(lines_before) + with_insertions(&script.text, &insertions).as_str();
        if same.is_none() {
            self.lines += script.text.lines().count() + 2;
            self.sources.push(Source { script: script.clone(), lines_before, insertions });
        }
        text
    }

    pub(super) fn scripts(&self) -> impl Iterator<Item = &Script> {
        self.sources.iter().map(|source| &source.script)
    }

    /// The texts of the user's own scripts and entries, oldest first.
    pub(super) fn texts(&self) -> Vec<Arc<str>> {
        self.sources
            .iter()
            .filter(|source| !source.script.is_library)
            .map(|source| source.script.text.clone())
            .collect()
    }

    /// The position that Rhai would report for a byte of a script.
    pub(super) fn position(&self, script: &Script, offset: usize) -> (usize, usize) {
        let source = self.sources.iter().rfind(|source| source.script.is(script));
        let earlier = source.iter().flat_map(|source| &source.insertions).filter(|insertion| insertion.0 <= offset);
        let before = with_insertions(&script.text[..offset], &earlier.cloned().collect());
        let line = source.map_or(0, |source| source.lines_before) + before.matches('\n').count() + 1;
        (line, before.rsplit('\n').next().unwrap_or("").chars().count() + 1)
    }

    /// The script and the byte offset in it for a line and column as Rhai reports them.
    pub(super) fn locate(&self, (line, column): (usize, usize)) -> Option<(&Script, usize)> {
        let source =
            self.sources.iter().rfind(|source| source.lines_before < line).filter(|_| line < usize::from(u16::MAX))?;
        let parsed = with_insertions(&source.script.text, &source.insertions);
        let start: usize = parsed.split_inclusive('\n').take(line - source.lines_before - 1).map(str::len).sum();
        let mut offset =
            start + parsed[start..].chars().take(column.saturating_sub(1)).map(char::len_utf8).sum::<usize>();
        for (at, text) in &source.insertions {
            offset -= offset.saturating_sub(*at).min(text.len());
        }
        Some((&source.script, offset))
    }
}

fn with_insertions(text: &str, insertions: &Insertions) -> String {
    let (mut result, mut done) = (String::new(), 0);
    for (at, insertion) in insertions {
        result += &text[done..*at];
        result += insertion;
        done = *at;
    }
    result += &text[done..];
    // A first line for the shell is a comment.
    if result.starts_with("#!") {
        result.replace_range(..2, "//");
    }
    result
}
