//! Naming a column of a regression that the others explain entirely, and undoing the columns' shifts.

use super::columns::Design;
use super::term::Term;
use crate::Error;
use crate::error::list;
use crate::model::least_squares::LeastSquares;
use crate::numeric::Matrix;

impl Design {
    /// What each column of a regression of some variables on `terms` is measured from.
    pub(crate) fn shifts(&self, terms: &[Term], variables: &[usize]) -> Vec<f64> {
        let regressors = terms.iter().map(|&term| self.term_shift(term));
        regressors.chain(variables.iter().map(|&variable| self.shift(variable))).collect()
    }

    /// The matrix that turns coefficients on the shifted `terms` into those on the columns as they are.
    pub(crate) fn unshifting(&self, terms: &[Term]) -> Matrix {
        Matrix::from_fn(terms.len(), terms.len(), |i, j| match terms[i] {
            Term::Constant if i != j => -self.term_shift(terms[j]),
            _ => f64::from(i == j),
        })
    }

    /// Coefficients for the data as they are. Column j of `shifted` is an equation for `variable(j)`.
    pub(crate) fn unshifted(&self, terms: &[Term], shifted: &Matrix, variable: impl Fn(usize) -> usize) -> Matrix {
        (self.unshifting(terms) * shifted).map_with_location(|i, j, coefficient| match terms[i] {
            Term::Constant => coefficient + self.shift(variable(j)),
            _ => coefficient,
        })
    }

    /// The error for a redundant column in the regression of `variables` on `terms`.
    #[cold]
    pub(crate) fn redundancy(&self, fit: &LeastSquares, terms: &[Term], variables: &[usize], column: usize) -> Error {
        let term = terms.get(column).copied();
        let (name, differenced) = match term.map_or_else(|| Some(variables[column - terms.len()]), Term::variable) {
            Some(variable) => (self.name(variable).to_owned(), self.variables[variable].differenced),
            None => (self.term_name(terms[column]), false),
        };
        let makers = fit.makers(column, self.shifts(terms, variables)[column]);
        let makers: Vec<String> = makers.iter().map(|&maker| self.term_name(terms[maker])).collect();
        Error::new(match (&makers[..], term) {
            _ if !fit.variation(column).is_finite() => format!("`{name}` is too large to square; rescale it"),
            ([], _) => {
                let change = if differenced { "the change in " } else { "" };
                format!("{change}`{name}` is constant over the sample; leave it out")
            }
            (_, Some(term)) => format!(
                "`{}` is collinear with {} over the sample; leave one of them out",
                self.term_name(term),
                list(&makers)
            ),
            (_, None) => {
                format!("`{name}` is an exact function of {}, so its forecast would have no variance", list(&makers))
            }
        })
    }
}
