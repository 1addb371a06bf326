//! MATLAB's `if` and `for`, which are followed where their numbers are known.

use super::Reader;
use super::Stage;
use super::expression::Setting;
use super::statement::Statement;
use super::workspace::Block;
use crate::Result;
use crate::error::ensure;
use crate::model::dsge::scanner::{NESTING, Scanner, Token};

/// Rounds of all the loops in a file, past which they are not followed.
const ROUNDS: usize = 20_000;

impl<'a> Reader<'a> {
    /// Deals with a statement that opens, divides, leaves or closes a block. Returns where to go on from.
    pub(super) fn control(&mut self, statement: &Statement<'a>) -> Result<Option<usize>> {
        let is_open = self.follows() && !self.matlab.is_doubtful();
        let (block, next) = match statement.first {
            "if" | "for" | "parfor" | "while" | "switch" | "try" if self.matlab.is_skipping() => {
                (Block::Skipped, statement.end)
            }
            "if" if is_open => self.branch(statement),
            "for" if is_open => self.round_of(statement).unwrap_or((Block::Doubtful, statement.end)),
            "if" | "for" | "parfor" | "while" | "switch" | "try" => (Block::Doubtful, statement.end),
            "elseif" | "else" => match self.matlab.blocks.pop() {
                Some(Block::Branch { runs, has_run }) if runs || has_run || statement.first == "else" => {
                    (Block::Branch { runs: !(runs || has_run), has_run: runs || has_run }, statement.end)
                }
                Some(Block::Branch { .. }) => self.branch(statement),
                Some(block) => (block, statement.end),
                None => return Ok(None),
            },
            "break" | "continue" if !self.matlab.is_skipping() => return Ok(self.leave(statement)),
            "end" | "endif" | "endfor" | "endwhile" | "endswitch" | "end_try_catch" => {
                return self.close(statement).map(Some);
            }
            _ => return Ok(None),
        };
        ensure!(self.matlab.blocks.len() < NESTING, "MATLAB statements are nested more than {NESTING} deep");
        if matches!(block, Block::Doubtful) {
            if self.follows() {
                self.doubtful_opening(statement).or_else(|error| self.defer(error, statement.start))?;
            }
            self.pass_over(statement);
        }
        self.matlab.blocks.push(block);
        Ok(Some(next))
    }

    /// The branch that an `if` or `elseif` opens, and where its condition ends.
    fn branch(&mut self, statement: &Statement<'a>) -> (Block, usize) {
        let start = statement.start + statement.first.len();
        self.scanner = Scanner::new(&self.source.text[start..statement.end]);
        let condition = self.constant(Setting::Matlab).ok().filter(|value| !value.is_nan());
        match (condition, self.scanner.peek()) {
            (Some(value), Token::End | Token::Name(_)) => {
                (Block::Branch { runs: value != 0.0, has_run: false }, start + self.scanner.offset())
            }
            _ => (Block::Doubtful, statement.end),
        }
    }

    /// The loop that a `for` opens, at its first round, and where its body starts. None if its numbers are not known.
    fn round_of(&mut self, statement: &Statement<'a>) -> Option<(Block, usize)> {
        let head = statement.text["for".len()..].trim();
        let head = head.strip_prefix('(').and_then(|inside| inside.strip_suffix(')')).unwrap_or(head);
        let (name, range) = head.split_once('=').map(|(name, range)| (name.trim(), range.trim()))?;
        // The body may follow on the line with no comma.
        let is_word_start = |&at: &usize| range[at + 1..].starts_with(char::is_alphabetic);
        let breaks = range.match_indices(' ').map(|found| found.0).filter(is_word_start).take(10);
        let mut ends = [range.len()].into_iter().chain(breaks);
        let (values, end) = ends.find_map(|end| Some((self.array(&range[..end]).filter(|it| it.rows == 1)?, end)))?;
        let body = match end == range.len() {
            true => statement.end,
            false => statement.start + statement.text.rfind(&range[end..])?,
        };
        let mut rest: Vec<f64> = values.values.into_iter().rev().collect();
        let first = rest.pop();
        self.matlab.set(name, first.map(crate::data::Array::scalar), statement.line);
        Some((Block::Loop { name: name.to_owned(), rest, body, runs: first.is_some(), is_doubtful: false }, body))
    }

    /// `break` or `continue`. One that may or may not run leaves the rest of its loop in doubt.
    fn leave(&mut self, statement: &Statement) -> Option<usize> {
        let may_not_run = self.matlab.is_doubtful();
        let innermost = self.matlab.blocks.iter_mut().rfind(|block| matches!(block, Block::Loop { .. }))?;
        if let Block::Loop { rest, runs, is_doubtful, .. } = innermost {
            (*runs, *is_doubtful) = (may_not_run, may_not_run);
            rest.retain(|_| may_not_run || statement.first == "continue");
        }
        Some(statement.end)
    }

    fn close(&mut self, statement: &Statement) -> Result<usize> {
        match self.matlab.blocks.pop() {
            Some(Block::Loop { name, mut rest, body, is_doubtful, .. }) if self.follows() && !rest.is_empty() => {
                // One more round in doubt marks all that the remaining rounds would set.
                self.matlab.rounds += 1 + (statement.start - body) / 1_000;
                let is_doubtful = is_doubtful || self.matlab.rounds > ROUNDS;
                let value = rest.pop().filter(|_| !is_doubtful);
                self.matlab.set(&name, value.map(crate::data::Array::scalar), statement.line);
                let next = Block::Loop { name, rest, body, runs: true, is_doubtful };
                self.matlab.blocks.push(if is_doubtful { Block::Doubtful } else { next });
                return Ok(body);
            }
            Some(Block::Doubtful) => self.pass_over(statement),
            Some(_) => {}
            None if self.matlab.verbatim => self.matlab.verbatim = false,
            None => {
                ensure!(self.stage > Stage::Building, "this `end` closes nothing; is a block's name misspelt?");
                self.pass_over(statement);
            }
        }
        Ok(statement.end)
    }
}
