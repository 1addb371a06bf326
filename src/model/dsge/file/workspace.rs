//! What MATLAB would know at a point of the file: its variables, and the `if` and `for` statements that are open.

use std::collections::BTreeMap;

use crate::Result;
use crate::data::Array;
use crate::error::{bail, ensure};

/// Numbers that all the variables may hold.
const NUMBERS: usize = 5_000_000;

/// An open statement.
pub(super) enum Block {
    /// An `if` whose conditions so far were known: whether this branch runs, and whether an earlier one did.
    Branch { runs: bool, has_run: bool },
    /// A `for` over known numbers, with those still to come last first, and where its body starts.
    Loop { name: String, rest: Vec<f64>, body: usize, runs: bool, is_doubtful: bool },
    /// One that may or may not run.
    Doubtful,
    /// One inside a branch that does not run.
    Skipped,
}

#[derive(Default)]
pub(super) struct Workspace {
    /// The value, or the line on which it came from something that was skipped.
    values: BTreeMap<String, std::result::Result<Array, usize>>,
    /// The last line of skipped code that may have set any variable.
    unknown_since: Option<usize>,
    numbers: usize,
    pub(super) blocks: Vec<Block>,
    /// Rounds of loops so far.
    pub(super) rounds: usize,
    pub(super) verbatim: bool,
    pub(super) skipped: Vec<usize>,
    /// For a line of the expanded text, where its MATLAB code starts.
    pub(super) lines: BTreeMap<usize, usize>,
}

impl Workspace {
    pub(super) fn get(&self, name: &str) -> Result<Option<&Array>> {
        match self.values.get(name) {
            Some(Err(line)) => bail!("`{name}` comes from MATLAB code on line {line}; assign it a number instead"),
            known => Ok(known.and_then(|value| value.as_ref().ok())),
        }
    }

    /// Refuses a name that has no value here, if skipped code may have given it one.
    pub(super) fn ensure_unset(&self, name: &str) -> Result<()> {
        match self.unknown_since {
            Some(line) => bail!("`{name}` may come from MATLAB code on line {line}; assign it a number instead"),
            None => Ok(()),
        }
    }

    /// Records an assignment on a line. Its value is none if it cannot be worked out.
    pub(super) fn set(&mut self, name: &str, value: Option<Array>, line: usize) {
        let prefix = format!("{name}.");
        let fields = self.values.range_mut(prefix.clone()..).take_while(|field| field.0.starts_with(&prefix));
        fields.for_each(|field| *field.1 = Err(line));
        self.numbers += value.as_ref().map_or(0, |array| array.values.len());
        let value = value.filter(|array| !self.is_doubtful() && (self.numbers <= NUMBERS || array.values.len() == 1));
        self.values.insert(name.to_owned(), value.ok_or(line));
    }

    pub(super) fn forget_all(&mut self, line: usize) {
        self.values.values_mut().for_each(|value| *value = Err(line));
        self.unknown_since = Some(line);
    }

    pub(super) fn is_skipping(&self) -> bool {
        let is_idle = |block: &Block| {
            matches!(block, Block::Branch { runs: false, .. } | Block::Loop { runs: false, .. } | Block::Skipped)
        };
        self.blocks.iter().any(is_idle)
    }

    pub(super) fn is_doubtful(&self) -> bool {
        self.blocks.iter().any(|block| matches!(block, Block::Doubtful | Block::Loop { is_doubtful: true, .. }))
    }

    pub(super) fn ensure_unconditional(&self, what: &str) -> Result<()> {
        ensure!(
            !self.is_doubtful(),
            "`{what}` is set inside a MATLAB `if` or loop that only MATLAB can run; use `@#if` or `@#for`"
        );
        Ok(())
    }

    pub(super) fn summary(&mut self) -> Option<String> {
        self.skipped.sort_unstable();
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
