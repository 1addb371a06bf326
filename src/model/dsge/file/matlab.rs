//! MATLAB statements between the blocks: arithmetic on known numbers is followed, what would change the model is
//! refused, and the rest is skipped, with whatever it may have set marked as unknown.

use super::expression::Setting;
use super::statement::{Statement, extent};
use super::{Reader, Stage, Symbol};
use crate::data::{Array, literal};
use crate::error::{bail, ensure};
use crate::model::dsge::scanner::{Scanner, Token};
use crate::{Error, Result};

/// Numbers in a range such as `0:0.1:1`.
const RANGE: f64 = 100_000.0;

impl<'a> Reader<'a> {
    /// Deals with the statement that starts at the scanner `before`.
    pub(super) fn matlab_statement(&mut self, before: Scanner<'a>) -> Result<()> {
        let start = before.offset();
        let mut statement = Statement::at(&self.source.text, start, self.source.place(start).line);
        if !self.matlab.verbatim {
            self.matlab.lines.entry(self.source.row(statement.end)).or_insert(start);
        }
        let outcome = match self.control(&statement) {
            Ok(None) if statement.text.is_empty() || self.matlab.is_skipping() => Ok(None),
            Ok(None) => {
                let is_prior = statement.text.contains(".prior(") || statement.text.contains(".prior (");
                ensure!(
                    !is_prior || self.stage == Stage::Estimated,
                    "`.prior(...)` is not supported; use `estimated_params`"
                );
                self.run(&mut statement).or_else(|error| self.defer(error, start)).map(|()| None)
            }
            other => other,
        };
        self.scanner = before;
        self.scanner.advance();
        // A statement is empty only at a comma, which is then passed.
        self.scanner.resume(outcome?.unwrap_or(statement.end.max(start + 1)));
        Ok(())
    }

    fn run(&mut self, statement: &mut Statement<'a>) -> Result<()> {
        let is_followed = match statement.first {
            _ if !self.follows() => false,
            "set_param_value" => self.set_parameter(statement).map(|()| true)?,
            "options_" if statement.equals.is_some() => self.set_option(statement)?,
            _ => {
                statement.ensure_model_unchanged()?;
                match self.external(statement)? {
                    Some(is_followed) => is_followed,
                    None => self.assign(statement),
                }
            }
        };
        // Once values no longer matter to the model, priors may still use them.
        let is_followed = is_followed || !self.follows() && self.assign(statement);
        if !is_followed {
            self.pass_over(statement);
        }
        Ok(())
    }

    /// Whether MATLAB code stands before this offset on its line. Dynare leaves all the rest of such a line to MATLAB.
    pub(super) fn is_behind_matlab(&self, offset: usize) -> bool {
        self.matlab.lines.get(&self.source.row(offset)).is_some_and(|&start| start < offset)
    }

    /// Notes that a statement is skipped, and that what it assigns to is no longer known.
    pub(super) fn pass_over(&mut self, statement: &Statement) {
        statement.targets().into_iter().for_each(|name| self.matlab.set(name, None, statement.line));
        self.matlab.skipped.push(statement.line);
    }

    /// Passes over the statement at this offset without reading it, since it may be MATLAB's.
    pub(super) fn skip_line(&mut self, start: usize) -> Result<()> {
        self.scanner.resume(start + extent(&self.source.text[start..]).0);
        Ok(())
    }

    /// `set_param_value('name', value)`
    fn set_parameter(&mut self, statement: &Statement<'a>) -> Result<()> {
        self.matlab.ensure_unconditional("set_param_value")?;
        self.scanner = Scanner::new(&statement.text[statement.first.len()..]);
        self.scanner.expect("(")?;
        let Token::Text(name) = self.scanner.advance() else { bail!("`set_param_value` needs a name in quotes") };
        let Some(&Symbol::Parameter(i)) = self.file.declared.symbols.get(name) else {
            return Err(Error::unknown("parameter", name, &self.file.declared.parameters));
        };
        self.scanner.expect(",")?;
        let value = self.constant(Setting::Matlab)?;
        self.file.declared.calibration.parameters[i] = value;
        self.matlab.set(name, Some(Array::scalar(value)), statement.line);
        self.scanner.expect(")")
    }

    /// The value of a whole text, if it is arithmetic on known numbers.
    pub(super) fn number(&mut self, text: &'a str) -> Option<f64> {
        self.scanner = Scanner::new(text);
        self.constant(Setting::Matlab).ok().filter(|_| self.scanner.peek() == Token::End)
    }

    /// The same for a text that may also be a matrix written out, a range, or another's name.
    pub(super) fn array(&mut self, text: &'a str) -> Option<Array> {
        let inner = text.strip_prefix('[').and_then(|rest| rest.strip_suffix(']')).unwrap_or(text);
        if inner.contains(':') && !inner.contains(['%', '[', ';', '\n']) {
            let bounds = inner.split(':').map(|part| self.number(part)).collect::<Option<Vec<f64>>>()?;
            let (first, step, last) = match bounds[..] {
                [first, last] => (first, 1.0, last),
                [first, step, last] => (first, step, last),
                _ => return None,
            };
            let count = Some(((last - first) / step + 1e-10).floor() + 1.0).filter(|count| *count <= RANGE)?;
            return Some(Array { rows: 1, values: (0..count as usize).map(|i| first + step * i as f64).collect() });
        }
        if let Ok(Some(known)) = self.matlab.get(text) {
            return Some(known.clone());
        }
        let entry = |word: &str| word.parse().ok().or_else(|| self.number(&text[text.find(word)?..][..word.len()]));
        literal(text, entry).or_else(|| self.number(text).map(Array::scalar))
    }

    /// Follows `name = value`, `name.field = value` and `name(i) = value`. A matrix may go on over several lines.
    fn assign(&mut self, statement: &mut Statement<'a>) -> bool {
        let Some(equals) = statement.equals.filter(|_| !self.matlab.is_doubtful()) else { return false };
        let (whole, mut end) = (&self.source.text, statement.end);
        if statement.right().starts_with('[') && !statement.right().contains(']') {
            let Some(close) = whole[end..].find(']') else { return false };
            end += close + 1 + extent(&whole[end + close..]).0.saturating_sub(1);
        }
        let (name, index) = statement.left().split_once('(').unwrap_or((statement.left(), ""));
        let name = name.trim();
        let is_name = name.starts_with(char::is_alphabetic)
            && name.chars().all(|c| c.is_ascii_alphanumeric() || "_.".contains(c));
        let Some(mut value) = self.array(whole[equals + 1..end].trim()).filter(|_| is_name) else { return false };
        if !index.is_empty() {
            let indices = index.trim_end().strip_suffix(')').unwrap_or("").split(',').map(|index| self.number(index));
            let (Some(indices), &[number]) = (indices.collect::<Option<Vec<f64>>>(), &value.values[..]) else {
                return false;
            };
            let Ok(Some(known)) = self.matlab.get(name) else { return false };
            let Some(place) = known.place(&indices) else { return false };
            value = known.clone();
            value.values[place] = number;
        }
        self.matlab.set(name, Some(value), statement.line);
        statement.end = end;
        true
    }
}
