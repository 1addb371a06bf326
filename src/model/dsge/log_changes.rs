//! `log(y) - log(y(-1))` where y is negative. MATLAB's complex logs cancel there, so it is the change in ln |y|.

use super::graph::{Binary, Graph, Id, Node, Unary};
use crate::Result;

/// Terms of a sum that are searched for the other log.
const REACH: usize = 20;

/// The log of something, perhaps times a number.
#[derive(Clone, Copy)]
struct Log {
    factor: Option<Id>,
    argument: Id,
}

impl Graph {
    /// A sum or a difference. A log that it sets against a log of the same thing at another date is made absolute.
    pub(super) fn sum(&mut self, operator: Binary, left: Id, right: Id) -> Result<Id> {
        if let Some(log) = self.as_log(right)
            && let Some(left) = self.with_opposite(left, operator == Binary::Add, log, REACH)?
        {
            let right = self.absolute(log);
            return Ok(self.binary(operator, left, right));
        }
        Ok(self.binary(operator, left, right))
    }

    fn as_log(&self, term: Id) -> Option<Log> {
        let (factor, rest) = match self.node(term) {
            Node::Binary(Binary::Multiply, factor, rest) if self.constant(factor).is_some() => (Some(factor), rest),
            Node::Binary(Binary::Multiply, rest, factor) if self.constant(factor).is_some() => (Some(factor), rest),
            _ => (None, term),
        };
        if let Node::Unary(Unary::Ln, argument) = self.node(rest) { Some(Log { factor, argument }) } else { None }
    }

    fn absolute(&mut self, Log { factor, argument }: Log) -> Id {
        let size = self.unary(Unary::Abs, argument);
        let log = self.unary(Unary::Ln, size);
        factor.map_or(log, |factor| self.binary(Binary::Multiply, factor, log))
    }

    /// The sum with its term ± `log` at another date made absolute, if it has one of that sign.
    fn with_opposite(&mut self, sum: Id, is_negative: bool, log: Log, reach: usize) -> Result<Option<Id>> {
        if let Some(other) = self.as_log(sum) {
            let cancels =
                !is_negative && other.factor == log.factor && self.is_redated(other.argument, log.argument)?;
            return Ok(cancels.then(|| self.absolute(other)));
        }
        Ok(match self.node(sum) {
            _ if reach == 0 => None,
            Node::Unary(Unary::Negate, inner) => {
                self.with_opposite(inner, !is_negative, log, 1)?.map(|inner| self.unary(Unary::Negate, inner))
            }
            Node::Binary(operator @ (Binary::Add | Binary::Subtract), left, right) => {
                match self.with_opposite(right, is_negative != (operator == Binary::Subtract), log, 1)? {
                    Some(right) => Some(self.binary(operator, left, right)),
                    None => self
                        .with_opposite(left, is_negative, log, reach - 1)?
                        .map(|left| self.binary(operator, left, right)),
                }
            }
            _ => None,
        })
    }

    /// Whether one expression is the other, moved by up to a year of months or at its steady state.
    fn is_redated(&mut self, one: Id, other: Id) -> Result<bool> {
        if self.node(other) == Node::Unary(Unary::Steady, one) || self.node(one) == Node::Unary(Unary::Steady, other) {
            return Ok(true);
        }
        let earliest = |id: Id| {
            let leads = self.reachable(&[id]).into_iter().map(|id| self.node(id));
            leads.filter_map(|node| if let Node::Variable(_, lead) = node { Some(lead) } else { None }).min()
        };
        match earliest(one).zip(earliest(other)).map(|(from, to)| to.saturating_sub(from)) {
            Some(periods) if (1..=12).contains(&periods.unsigned_abs()) => Ok(self.shifted(one, periods)? == other),
            _ => Ok(false),
        }
    }
}
