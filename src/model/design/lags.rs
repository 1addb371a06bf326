//! Which variables a regression explains, and by how many lags of which.

use std::fmt;

use super::term::Term;
use crate::error::ensure;
use crate::model::settings::Settings;
use crate::{Result, limits};

/// The first `equations` of `names` depend on `own` lags of themselves and `other` lags of the rest.
#[derive(Clone, Debug)]
pub(crate) struct Lags {
    pub(crate) names: Vec<String>,
    pub(crate) equations: usize,
    pub(crate) own: usize,
    pub(crate) other: usize,
}

impl Lags {
    pub(crate) fn new(names: Vec<String>, equations: usize, own: usize, other: usize) -> Result<Self> {
        let count = own.saturating_mul(equations).saturating_add(other.saturating_mul(names.len() - equations));
        ensure!(
            count < limits::REGRESSORS,
            "that many lags would make {count} regressors; the limit is {}",
            limits::REGRESSORS
        );
        Ok(Self { names, equations, own, other })
    }

    pub(crate) fn var(names: Vec<String>, lags: usize) -> Result<Self> {
        let equations = names.len();
        Self::new(names, equations, lags, 0)
    }

    /// Whether every variable has an equation, so that the regression can be iterated.
    pub(crate) fn is_var(&self) -> bool {
        self.other == 0
    }

    pub(crate) fn is_direct(&self, settings: &Settings) -> bool {
        settings.direct || !self.is_var()
    }

    /// The variables that have an equation.
    pub(crate) fn variables(&self) -> &[String] {
        &self.names[..self.equations]
    }

    /// Own lags come last, so that fewer of them make a leading block.
    pub(crate) fn terms(&self) -> impl Iterator<Item = Term> {
        Term::lags(self.equations..self.names.len(), self.other).chain(Term::lags(0..self.equations, self.own))
    }

    pub(crate) fn count(&self) -> usize {
        self.own * self.equations + self.other * (self.names.len() - self.equations)
    }
}

impl fmt::Display for Lags {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (own, others) = self.names.split_at(self.equations);
        match own {
            [variable] if others.is_empty() => write!(f, "AR({variable}; {})", self.own),
            [variable] => write!(f, "ARDL({variable}; {}; {}; {})", self.own, others.join(", "), self.other),
            _ => write!(f, "VAR({}; {})", own.join(", "), self.own),
        }
    }
}
