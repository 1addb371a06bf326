//! Dynare's macro processor: `@#` directives and `@{...}`, expanded to plain text that remembers where it came from.

mod scope;
mod syntax;
mod value;

use std::fmt::{self, Display};
use std::io::Read;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use self::scope::Scope;
use self::value::Value;
use super::scanner::{NESTING, Scanner, Token};
use crate::error::{Context, bail, ensure};
use crate::{Error, Result};

/// Bytes in a file, and in the text that it expands to.
const BYTES: usize = 8_000_000;

/// A line of a file.
#[derive(Clone, Debug)]
pub(super) struct Place {
    file: Rc<str>,
    pub(super) line: usize,
}

impl Display for Place {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "{}, line {}", self.file, self.line)
    }
}

/// The text with no macro left in it.
pub(super) struct Expanded {
    pub(super) text: String,
    /// Where each line starts in `text`, and where it was written. Never empty.
    lines: Vec<(usize, Place)>,
}

impl Expanded {
    pub(super) fn place(&self, offset: usize) -> &Place {
        &self.lines[self.row(offset)].1
    }

    /// Which line of the expanded text an offset is on.
    pub(super) fn row(&self, offset: usize) -> usize {
        self.lines.partition_point(|(start, _)| *start <= offset).saturating_sub(1)
    }
}

/// Reads a model file. Bytes that are not UTF-8, which turn up in comments and labels, are replaced.
pub(super) fn read(path: &Path) -> Result<String> {
    let fail = |cause| Error::new(format!("cannot read {}: {cause}", path.display()));
    ensure!(std::fs::metadata(path).map_err(fail)?.is_file(), "{} is not a file", path.display());
    let mut bytes = Vec::new();
    std::fs::File::open(path).and_then(|file| file.take(BYTES as u64 + 1).read_to_end(&mut bytes)).map_err(fail)?;
    ensure!(bytes.len() <= BYTES, "{} is larger than {} MB", path.display(), BYTES / 1_000_000);
    Ok(encoding_rs::UTF_8.decode(&bytes).0.into_owned())
}

/// The directives that the options on a file's first line come to, as in `// --+ options: -Dslow=1 +--`.
fn first_line(text: &str) -> String {
    let line = text.lines().find(|line| !line.trim().is_empty()).unwrap_or_default();
    let options =
        line.split_once("--+").and_then(|(_, rest)| rest.trim_start().strip_prefix("options:")?.split_once("+--"));
    let mut depth = 0;
    let divides = |letter: char| {
        depth += i32::from(matches!(letter, '[' | '(')) - i32::from(matches!(letter, ']' | ')'));
        depth == 0 && matches!(letter, ' ' | '\t' | ',')
    };
    let directive = |option: &str| match option.split_at_checked(2)? {
        ("-D", definition) => {
            Some(format!("@#define {definition}{}", if definition.contains('=') { "" } else { " = true" }))
        }
        ("-I", folder) => Some(format!("@#includepath \"{}\"", folder.trim_matches('"'))),
        _ => None,
    };
    options.unwrap_or_default().0.split(divides).filter_map(directive).collect::<Vec<_>>().join("\n")
}

/// Expands the text of the file at `path`, beside which included files are looked for. `values` are macro variables'
/// names and expressions, which replace any on the first line.
pub(super) fn expand(text: &str, path: &Path, values: &[(String, String)]) -> Result<Expanded> {
    let start = Place { file: path.display().to_string().into(), line: 1 };
    let mut expander = Expander {
        scope: Scope::default(),
        folders: path.parent().map(Path::to_owned).into_iter().collect(),
        output: Expanded { text: String::new(), lines: vec![(0, start)] },
    };
    let mut given = lines(&first_line(text), path);
    given.iter_mut().for_each(|line| line.place.line = 1);
    expander.run(&given, 0)?;
    for (name, value) in values {
        whole(&format!("{name} = {value}"), |scanner| expander.define(scanner))
            .context(|| format!("the macro `{name}`"))?;
    }
    let shown = |expander: &mut Expander| -> Vec<_> {
        values.iter().map(|(name, _)| expander.value(name).map(|value| value.to_string()).ok()).collect()
    };
    let before = shown(&mut expander);
    expander.run(&lines(text, path), 0)?;
    for (((name, _), before), after) in values.iter().zip(before).zip(shown(&mut expander)) {
        ensure!(
            before == after,
            "{}: its `@#define` replaces the value given to `{name}`; put that line inside `@#ifndef {name}`",
            path.display()
        );
        if !text.contains(name) && !text.contains("include") {
            crate::runtime::warn(format!("{} has no macro `{name}`", path.display()));
        }
    }
    Ok(expander.output)
}

struct Line {
    place: Place,
    /// The word after `@#`, in lower case; empty for ordinary text.
    directive: String,
    text: String,
}

fn lines(text: &str, path: &Path) -> Vec<Line> {
    let file: Rc<str> = path.display().to_string().into();
    let text = text.replace("\r\n", "\n").replace('\r', "\n");
    let mut numbered = text.lines().enumerate();
    let mut lines = Vec::new();
    while let Some((index, line)) = numbered.next() {
        let place = Place { file: file.clone(), line: index + 1 };
        let Some(rest) = line.trim_start().strip_prefix("@#").map(str::trim_start) else {
            lines.push(Line { place, directive: String::new(), text: line.to_owned() });
            continue;
        };
        let (word, mut rest) = rest.split_at(rest.find(|c: char| !c.is_ascii_alphabetic()).unwrap_or(rest.len()));
        let mut text = String::new();
        while let Some((head, tail)) = rest.rsplit_once("\\\\")
            && (tail.trim().is_empty() || tail.trim_start().starts_with("//"))
        {
            text.extend([head, " "]);
            rest = numbered.next().map_or("", |(_, line)| line);
        }
        let directive = if word.is_empty() { " ".into() } else { word.to_lowercase() };
        lines.push(Line { place, directive, text: text + rest });
    }
    lines
}

/// The positions of the lines that open, divide and close the block starting at `lines[0]`.
fn block(lines: &[Line]) -> Result<Vec<usize>> {
    let close = if lines[0].directive == "for" { "endfor" } else { "endif" };
    let (mut marks, mut depth) = (vec![0], 0);
    for (index, line) in lines.iter().enumerate().skip(1) {
        match &*line.directive {
            "if" | "ifdef" | "ifndef" | "for" => depth += 1,
            "endif" | "endfor" if depth > 0 => depth -= 1,
            "else" | "elseif" if depth == 0 && close == "endif" => marks.push(index),
            word if word == close => return Ok([marks, vec![index]].concat()),
            "endif" | "endfor" => break,
            _ => {}
        }
    }
    bail!("{}: `@#{}` has no `@#{close}`", lines[0].place, lines[0].directive)
}

struct Expander {
    scope: Scope,
    folders: Vec<PathBuf>,
    output: Expanded,
}

impl Expander {
    fn run(&mut self, mut lines: &[Line], depth: usize) -> Result<()> {
        while let Some(line) = lines.first() {
            let here = || &line.place;
            ensure!(depth <= NESTING, "{}: macro blocks and included files nest more than {NESTING} deep", line.place);
            self.scope.spend(4 + line.text.len()).context(here)?;
            let mut last = 0;
            match &*line.directive {
                "" => self.emit(line).context(here)?,
                "if" | "ifdef" | "ifndef" | "for" => {
                    let marks = block(lines)?;
                    last = marks[marks.len() - 1];
                    self.scope.spend(last).context(here)?;
                    self.run_block(lines, &marks, depth + 1)?;
                }
                "include" => {
                    let included = self.include(&line.text).context(here)?;
                    self.run(&included, depth + 1)?;
                }
                _ => self.directive(line).context(here)?,
            }
            lines = &lines[last + 1..];
        }
        Ok(())
    }

    fn run_block(&mut self, lines: &[Line], marks: &[usize], depth: usize) -> Result<()> {
        for pair in marks.windows(2) {
            let (head, body) = (&lines[pair[0]], &lines[pair[0] + 1..pair[1]]);
            let here = || &head.place;
            if head.directive == "for" {
                let iteration = whole(&head.text, |scanner| syntax::iteration(scanner, 0)).context(here)?;
                for item in self.scope.items(&iteration).context(here)? {
                    if self.scope.enter(&iteration, item).context(here)? {
                        self.run(body, depth)?;
                    }
                }
            } else if self.holds(head).context(here)? {
                return self.run(body, depth);
            }
        }
        Ok(())
    }

    fn holds(&mut self, line: &Line) -> Result<bool> {
        match &*line.directive {
            "else" => whole(&line.text, |_| Ok(true)),
            "if" | "elseif" => self.value(&line.text)?.truth(),
            test => Ok(self.scope.defines(whole(&line.text, Scanner::name)?) == (test == "ifdef")),
        }
    }

    fn value(&mut self, text: &str) -> Result<Value> {
        self.scope.evaluate(&whole(text, syntax::expression)?)
    }

    fn directive(&mut self, line: &Line) -> Result<()> {
        match &*line.directive {
            "define" => whole(&line.text, |scanner| self.define(scanner))?,
            "includepath" => {
                let folder = self.value(&line.text)?.to_string();
                ensure!(self.folders.len() <= NESTING, "there are more than {NESTING} include paths");
                self.folders.push(self.folders.first().map_or(folder.clone().into(), |home| home.join(folder)));
            }
            "error" => bail!("the file stops here with `@#error`: {}", self.value(&line.text)?),
            "echo" | "echomacrovars" | "line" => {}
            word @ ("else" | "elseif" | "endif" | "endfor") => bail!("`@#{word}` closes nothing"),
            word => {
                let known = ["define", "if", "ifdef", "ifndef", "else", "endif", "for", "endfor", "include"];
                return Err(Error::unknown("macro directive", word, known));
            }
        }
        Ok(())
    }

    fn define(&mut self, scanner: &mut Scanner) -> Result<()> {
        let name = scanner.name()?.to_owned();
        if scanner.take("(") {
            let mut names = Vec::new();
            while !scanner.take(")") {
                names.push(scanner.name()?.to_owned());
                scanner.take(",");
            }
            scanner.expect("=")?;
            self.scope.functions.insert(name, Rc::new((names, syntax::expression(scanner)?)));
        } else {
            let given = scanner.take("=").then(|| self.scope.evaluate(&syntax::expression(scanner)?));
            self.scope.variables.insert(name, given.transpose()?.unwrap_or(Value::Bool(true)));
        }
        Ok(())
    }

    fn include(&mut self, argument: &str) -> Result<Vec<Line>> {
        let name = self.value(argument)?.to_string();
        let found = self.folders.iter().map(|folder| folder.join(&name)).find(|path| path.exists());
        let path = found.unwrap_or_else(|| name.into());
        let text = read(&path)?;
        self.scope.spend(2_000 + text.len())?;
        Ok(lines(&text, &path))
    }

    fn emit(&mut self, line: &Line) -> Result<()> {
        self.output.lines.push((self.output.text.len(), line.place.clone()));
        let mut rest = &*line.text;
        while let Some((before, after)) = rest.split_once("@{") {
            self.output.text.push_str(before);
            let mut scanner = Scanner::new(after);
            let value = syntax::expression(&mut scanner).and_then(|expression| {
                ensure!(scanner.at("}"), "`@{{` has no `}}`");
                self.scope.evaluate(&expression)
            });
            let read = &line.text[..line.text.len() - after.len()];
            match value {
                Ok(value) => self.output.text.push_str(&value.to_string()),
                // A comment may mention a macro that does not exist.
                Err(error) if !error.is_interrupted() && read.trim_start().starts_with(['/', '%']) => {
                    ensure!(Scanner::new(read).peek() == Token::End, "{error}");
                    rest = "";
                    break;
                }
                Err(error) => return Err(error),
            }
            rest = &after[scanner.offset() + 1..];
        }
        self.output.text.extend([rest, "\n"]);
        ensure!(self.output.text.len() <= BYTES, "the macros expand to more than {} MB", BYTES / 1_000_000);
        Ok(())
    }
}

/// Reads all of a directive's text, which may end with a semicolon.
fn whole<'a, T>(text: &'a str, read: impl FnOnce(&mut Scanner<'a>) -> Result<T>) -> Result<T> {
    let mut scanner = Scanner::new(text);
    let value = read(&mut scanner)?;
    scanner.take(";");
    ensure!(scanner.peek() == Token::End, "expected the end of the line, found {}", scanner.peek());
    Ok(value)
}
