//! MATLAB statements between the blocks: plain arithmetic is followed, what would change the model is refused,
//! and the rest is skipped.

use std::collections::HashMap;

use super::{Reader, Stage, Symbol};
use crate::Result;
use crate::error::{bail, ensure};
use crate::model::dsge::macros;
use crate::model::dsge::scanner::{Scanner, Token};

/// What MATLAB would know at this point of the file.
#[derive(Default)]
pub(super) struct Workspace<'a> {
    /// Undeclared names: the value, or the line on which it came from something that was skipped.
    values: HashMap<&'a str, std::result::Result<f64, usize>>,
    /// The open `if`, `for` and like statements.
    open: usize,
    pub(super) verbatim: bool,
    skipped: Vec<usize>,
}

impl Workspace<'_> {
    pub(super) fn value(&self, name: &str) -> Result<Option<f64>> {
        match self.values.get(name) {
            Some(Err(line)) => bail!("`{name}` comes from MATLAB code on line {line}; assign it a number instead"),
            known => Ok(known.and_then(|value| value.ok())),
        }
    }

    pub(super) fn ensure_unconditional(&self, what: &str) -> Result<()> {
        ensure!(
            self.open == 0,
            "`{what}` is set inside a MATLAB `if` or loop, which is not run; use `@#if` or `@#for`"
        );
        Ok(())
    }

    pub(super) fn summary(&mut self) -> Option<String> {
        self.skipped.dedup();
        Some(match self.skipped[..] {
            [] => return None,
            [line] => format!("skipped the MATLAB code on line {line}"),
            [first, .., last] => {
                format!("skipped {} lines of MATLAB code between lines {first} and {last}", self.skipped.len())
            }
        })
    }
}

/// The length of the statement that `text` starts with, and the position of its `=` if it assigns.
fn extent(text: &str) -> (usize, Option<usize>) {
    let bytes = text.as_bytes();
    let (mut i, mut depth, mut quote, mut equals) = (0, 0usize, None, None);
    while let Some(&byte) = bytes.get(i) {
        let (previous, rest) = (if i > 0 { bytes[i - 1] } else { b' ' }, &bytes[i..]);
        match byte {
            b'\n' => break,
            _ if quote.is_some() => quote = quote.filter(|&open| open != byte),
            // After a value, an apostrophe transposes.
            b'\'' if previous.is_ascii_alphanumeric() || b"_)]}.".contains(&previous) => {}
            b'\'' | b'"' => quote = Some(byte),
            b'(' | b'[' | b'{' => depth += 1,
            b')' | b']' | b'}' => depth = depth.saturating_sub(1),
            b';' | b',' if depth == 0 => break,
            b'=' if depth == 0 && !b"=<>~!".contains(&previous) && !rest.starts_with(b"==") => {
                equals = equals.or(Some(i))
            }
            b'%' => break,
            _ if rest.starts_with(b"//") || rest.starts_with(b"/*") => break,
            _ if rest.starts_with(b"...") => i += rest.iter().position(|&byte| byte == b'\n').unwrap_or(rest.len() - 1),
            _ => {}
        }
        i += 1;
    }
    (i, equals)
}

impl<'a> Reader<'a> {
    /// Deals with the statement that starts at the scanner `before`.
    pub(super) fn matlab_statement(&mut self, before: Scanner<'a>) -> Result<()> {
        let start = before.offset();
        let rest = &self.source.text[start..];

        let first = match before.peek() {
            Token::Name(name) => name,
            _ => "",
        };
        let (length, equals) =
            if matches!(first, "else" | "otherwise" | "try") { (first.len(), None) } else { extent(rest) };
        let (text, line) = (&rest[..length], self.source.place(start).line);
        let mut followed = length == 0;
        match first {
            "if" | "for" | "parfor" | "while" | "switch" | "try" => self.matlab.open += 1,
            "end" | "endif" | "endfor" | "endwhile" | "endswitch" | "end_try_catch" => match self.matlab.open {
                0 if self.matlab.verbatim => (self.matlab.verbatim, followed) = (false, true),
                0 => {
                    ensure!(self.stage > Stage::Building, "this `end` closes nothing; is a block's name misspelt?");
                }
                _ => self.matlab.open -= 1,
            },
            _ => {}
        }
        let is_prior = text.contains(".prior(") || text.contains(".prior (");
        ensure!(!is_prior || self.stage == Stage::Estimated, "`.prior(...)` is not supported; use `estimated_params`");
        if first == "set_param_value" && self.stage == Stage::Building {
            self.set_parameter()?;
            followed = true;
        } else if self.stage == Stage::Building {
            let target = if first.starts_with("eval") { text } else { &text[..equals.unwrap_or(0)] };
            let changes = ["M_.", "oo_.steady_state", "oo_.exo_steady_state", "options_.loglinear"];
            let harmless = ["_names", "M_.dname", "M_.fname"].iter().any(|part| target.contains(part));
            let is_target = |part: &&str| target.starts_with(part) || (target == text && target.contains(part));
            ensure!(
                !text.contains("set_param_value") && (harmless || !changes.iter().any(is_target)),
                "this MATLAB statement changes the model and cannot be run; write it as a plain assignment"
            );
            if let Token::Name(called) = Scanner::new(&text[equals.map_or(0, |equals| equals + 1)..]).peek() {
                let code = macros::read(&self.path.with_file_name(format!("{called}.m"))).unwrap_or_default();
                ensure!(
                    !code.contains("set_param_value") && !code.lines().any(|line| line.trim_start().starts_with("M_.")),
                    "{called}.m changes the model and cannot be run; write its values as plain assignments"
                );
            }
        }
        if let Some(equals) = equals {
            followed |= self.follow_assignment(&text[..equals], start + equals + 1, start + length, line);
        }
        if !followed {
            self.matlab.skipped.push(line);
        }
        self.scanner = before;
        // A statement is empty only at a comma, which is then passed.
        self.scanner.resume(start + length.max(1));
        Ok(())
    }

    /// Passes over the statement at this offset without reading it, since it may be MATLAB's.
    pub(super) fn skip_line(&mut self, start: usize) -> Result<()> {
        self.scanner.resume(start + extent(&self.source.text[start..]).0);
        Ok(())
    }

    /// `set_param_value('name', value)`, from after its first word.
    fn set_parameter(&mut self) -> Result<()> {
        self.matlab.ensure_unconditional("set_param_value")?;
        self.scanner.expect("(")?;
        let Token::Text(name) = self.scanner.advance() else { bail!("`set_param_value` needs a name in quotes") };
        let Some(&Symbol::Parameter(i)) = self.file.declared.symbols.get(name) else {
            return Err(crate::Error::unknown("parameter", name, &self.file.declared.parameters));
        };
        self.scanner.expect(",")?;
        self.file.declared.calibration.parameters[i] = self.value()?;
        self.scanner.expect(")")
    }

    /// Remembers `name = arithmetic`, and otherwise that the names on the left are no longer known.
    fn follow_assignment(&mut self, left: &'a str, from: usize, to: usize, line: usize) -> bool {
        self.scanner = Scanner::new(&self.source.text[from..to]);
        let mut names = Scanner::new(left);
        if let (Token::Name(name), Token::End, 0) = (names.advance(), names.peek(), self.matlab.open)
            && !self.file.declared.symbols.contains_key(name)
            && let Ok(value) = self.value()
            && self.scanner.peek() == Token::End
        {
            self.matlab.values.insert(name, Ok(value));
            return true;
        }
        let (mut names, several) = (Scanner::new(left), left.starts_with('['));
        names.take("for");
        while names.peek() != Token::End {
            if let Token::Name(name) = names.advance() {
                self.matlab.values.insert(name, Err(line));
                if !several {
                    break;
                }
            }
        }
        false
    }
}
