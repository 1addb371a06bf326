//! The regressors of a discounted model, and the prior on their coefficients.

use super::problem::Problem;
use super::variable::CleanVariable;
use super::weighted::Columns;
use crate::error::ensure;
use crate::model::design::{Rows, Term};
use crate::{Result, numeric};

/// The prior standard deviation of another variable's lag, relative to an own lag's, with up to three such variables.
const CROSS: f64 = 0.5;
/// That of a season, a dummy or a standard deviation of an exogenous column, in units of the variable: nearly flat.
const DIFFUSE: f64 = 1e4;

pub(super) struct Regressors<'a> {
    pub(super) problem: &'a Problem,
    pub(super) variables: Vec<CleanVariable>,
}

impl<'a> Regressors<'a> {
    /// Learns from the one-step `rows` at an origin, and serves rows from the position `earliest` on.
    pub(super) fn new(problem: &'a Problem, rows: &Rows, earliest: usize, origin: usize) -> Result<Self> {
        let [earliest, first] = [earliest, rows.positions[0]].map(|t| t.saturating_sub(problem.reach()));
        let clean = |variable: usize| CleanVariable::new(problem, variable, earliest, first, origin);
        Ok(Self { problem, variables: (0..problem.lags.names.len()).map(clean).collect::<Result<_>>()? })
    }

    pub(super) fn advance(&mut self, origin: usize) {
        self.variables.iter_mut().for_each(|variable| variable.advance(self.problem, origin));
    }

    #[inline]
    fn value(&self, term: Term, t: usize, horizon: usize) -> f64 {
        let design = &self.problem.design;
        match term {
            Term::Lag { variable, lag } => t.checked_sub(lag).map_or(0.0, |t| self.variables[variable].values[t]),
            // Seasons sum to zero over a year, so that they bring no constant to a model that has none.
            Term::Season(_) => design.value(term, t, horizon) - 1.0 / design.seasons() as f64,
            _ => design.value(term, t, horizon),
        }
    }

    /// Puts the regressors of the row at t in `row`.
    #[inline]
    pub(super) fn load(&self, terms: &[Term], t: usize, horizon: usize, row: &mut Vec<f64>) {
        row.clear();
        row.extend(terms.iter().map(|&term| self.value(term, t, horizon)));
    }

    pub(super) fn columns(&self, Rows { positions, horizon, terms }: &Rows, variable: usize) -> Columns {
        let mut x = Vec::with_capacity(terms.len() * positions.len());
        let (first, count) = (positions[0], positions.len());
        for &term in terms {
            match term {
                // Rows with no break between them are one slice.
                Term::Lag { variable, lag } if first >= lag && positions[count - 1] == first + count - 1 => {
                    x.extend_from_slice(&self.variables[variable].values[first - lag..][..count]);
                }
                _ => x.extend(positions.iter().map(|&t| self.value(term, t, *horizon))),
            }
        }
        Columns { x, y: positions.iter().map(|&t| self.problem.design.dependent(variable, t, *horizon)).collect() }
    }

    /// The prior precision of each term's coefficient in a variable's equation.
    pub(super) fn prior(&self, rows: &Rows, variable: usize) -> Result<Vec<f64>> {
        let (Problem { design, options, .. }, size) = (self.problem, self.variables[variable].size());
        let cross = CROSS * (3.0 / (self.variables.len() as f64 - 1.0)).min(1.0).sqrt();
        let deviation = |term: Term| match term {
            Term::Constant => Ok(f64::INFINITY),
            Term::Season(_) | Term::Dummy(_) => Ok(DIFFUSE * size),
            Term::Exogenous(_) => {
                let values: Vec<f64> = rows.positions.iter().map(|&t| self.value(term, t, rows.horizon)).collect();
                let (name, sd) = (design.term_name(term), numeric::variance(&values).sqrt());
                ensure!(sd.is_finite(), "`{name}` is too large to square; rescale it");
                let varies = values.iter().any(|value| *value != values[0]);
                ensure!(varies, "`{name}` is constant over the sample; leave it out");
                Ok(DIFFUSE * size / sd)
            }
            Term::Lag { variable: other, lag } => {
                Ok(match options.tightness / ((lag + 1) as f64).powf(options.decay) {
                    _ if (other, lag) == (variable, 0) => 10.0,
                    sd if other == variable || self.variables[other].unit == 0.0 => sd,
                    sd => sd * cross * size / self.variables[other].unit,
                })
            }
        };
        rows.terms.iter().map(|&term| deviation(term).map(|sd| sd.powi(-2))).collect()
    }
}
