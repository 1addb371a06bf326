//! `log(y) - log(y(-1))` where y is negative. MATLAB's complex logs cancel there, so it is the change in ln |y|.

use super::graph::{Binary, Graph, Id, Node, Unary};
use crate::Result;

/// Terms of a sum that are searched for the other log.
const REACH: usize = 20;

impl Graph {
    /// A sum or a difference. A log that it sets against a log of the same thing at another date is made absolute.
    pub(super) fn sum(&mut self, operator: Binary, left: Id, right: Id) -> Result<Id> {
        if let Node::Unary(Unary::Ln, argument) = self.node(right)
            && let Some(left) = self.with_opposite(left, operator == Binary::Add, argument, REACH)?
        {
            let right = self.absolute_log(argument);
            return Ok(self.binary(operator, left, right));
        }
        Ok(self.binary(operator, left, right))
    }

    fn absolute_log(&mut self, argument: Id) -> Id {
        let size = self.unary(Unary::Abs, argument);
        self.unary(Unary::Ln, size)
    }

    /// The sum with its term ± ln(`argument` at another date) made absolute, if it has one of that sign.
    fn with_opposite(&mut self, sum: Id, is_negative: bool, argument: Id, reach: usize) -> Result<Option<Id>> {
        Ok(match self.node(sum) {
            _ if reach == 0 => None,
            Node::Unary(Unary::Ln, other) if !is_negative && self.is_redated(other, argument)? => {
                Some(self.absolute_log(other))
            }
            Node::Unary(Unary::Negate, inner) => {
                self.with_opposite(inner, !is_negative, argument, 1)?.map(|inner| self.unary(Unary::Negate, inner))
            }
            Node::Binary(operator @ (Binary::Add | Binary::Subtract), left, right) => {
                match self.with_opposite(right, is_negative != (operator == Binary::Subtract), argument, 1)? {
                    Some(right) => Some(self.binary(operator, left, right)),
                    None => self
                        .with_opposite(left, is_negative, argument, reach - 1)?
                        .map(|left| self.binary(operator, left, right)),
                }
            }
            _ => None,
        })
    }

    /// Whether one expression is the other, moved by up to a year of months.
    fn is_redated(&mut self, one: Id, other: Id) -> Result<bool> {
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
