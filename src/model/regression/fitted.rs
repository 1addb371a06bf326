//! An estimated regression: its forecasts and its table of coefficients.

use super::equation::DirectEquations;
use super::iterated::Iterated;
use crate::data::{Cell, Frame, Period, Table};
use crate::density::Joint;
use crate::error::Context;
use crate::model::design::{Design, Lags, Term};
use crate::model::least_squares::LeastSquares;
use crate::model::{Criterion, Fitted, GaussianPath, Predictive, Request};
use crate::numeric::Matrix;
use crate::{Error, Result};

pub(super) struct RegressionFit {
    lags: Lags,
    design: Design,
    terms: Vec<Term>,
    origin: Period,
    /// The one-step regression, and those of its terms that are used.
    one_step: LeastSquares,
    used: Vec<Term>,
    /// None for a direct model; an error if its errors have no regular covariance.
    iterated: Option<Result<Iterated>>,
}

impl RegressionFit {
    pub(super) fn new(lags: &Lags, request: &Request) -> Result<Self> {
        let (design, origin) = (request.design(&lags.names, true)?, request.origin);
        let (terms, all) = (design.terms(lags), Vec::from_iter(0..lags.equations));
        let mut equations = DirectEquations::new(lags, design.sample(&terms, all.len(), 1), &all);
        equations.estimate(origin)?;
        let used = equations.terms[..equations.used].to_vec();
        let iterated = (!lags.is_direct(request.settings))
            .then(|| Iterated::new(&equations.fit, &used, request).ok_or_else(|| equations.dependent_errors()));
        let one_step = equations.fit;
        Ok(Self { lags: lags.clone(), design, terms, origin, one_step, used, iterated })
    }

    fn equations(&self, variables: &[usize], horizon: usize) -> Result<DirectEquations<'_>> {
        let sample = self.design.sample(&self.terms, self.lags.equations, horizon);
        let mut equations = DirectEquations::new(&self.lags, sample, variables);
        equations.estimate(self.origin).context(|| format!("horizon {horizon}"))?;
        Ok(equations)
    }

    fn iterated(&self) -> Option<Result<&Iterated>> {
        self.iterated.as_ref().map(|iterated| iterated.as_ref().map_err(Error::clone))
    }

    /// Coefficients and standard errors for the data as they are, not as measured from their first values.
    fn coefficients(&self) -> (Matrix, Matrix) {
        let (k, fit) = (self.used.len(), &self.one_step);
        let coefficients = self.design.unshifted(&self.used, &fit.coefficients(k), |variable| variable);
        let inverse_root = fit.root(k).solve_upper_triangular_unchecked(&Matrix::identity(k, k));
        let spread = self.design.unshifting(&self.used) * inverse_root;
        let errors = Matrix::from_fn(k, fit.equations, |i, j| spread.row(i).norm() * self.residual_sd(j));
        (coefficients, errors)
    }

    fn residual_sd(&self, variable: usize) -> f64 {
        let k = self.used.len();
        (self.one_step.cross_product(k, variable, variable) / (self.one_step.rows - k) as f64).sqrt()
    }
}

impl Fitted for RegressionFit {
    fn forecast(&self, variables: &[usize], horizons: &[usize]) -> Result<Vec<Joint>> {
        let exact =
            if self.iterated.is_some() { horizons.partition_point(|&horizon| horizon == 1) } else { horizons.len() };
        let mut joints = horizons[..exact]
            .iter()
            .map(|&horizon| self.equations(variables, horizon)?.density())
            .collect::<Result<Vec<_>>>()?;
        if let Some(iterated) = self.iterated().filter(|_| exact < horizons.len()) {
            let start = self.design.start(&self.used, 1..=horizons[horizons.len() - 1])?;
            joints.extend(iterated?.forecast(&start, variables, &horizons[exact..])?);
        }
        Ok(joints)
    }

    fn residuals(&self) -> Result<Frame> {
        self.design.residuals(&self.lags, &self.used, &self.one_step.coefficients(self.used.len()))
    }

    fn summary(&self) -> Result<Table> {
        let (coefficients, errors) = self.coefficients();
        let (names, variables) = (self.used.iter().map(|&term| self.design.term_name(term)), self.lags.variables());
        let cells = |i: usize| {
            (0..variables.len())
                .flat_map(|j| [coefficients[(i, j)], errors[(i, j)]])
                .map(Cell::from)
                .collect::<Vec<_>>()
        };
        let rows = names.enumerate().map(|(i, name)| [vec![name.into()], cells(i)].concat()).collect();
        let columns = ["term".to_owned()]
            .into_iter()
            .chain(variables.iter().flat_map(|name| [name.clone(), format!("se({name})")]));

        let sample = self.design.rows(&self.lags, 1, 1)?.note(&self.design);
        let sds: Vec<String> =
            variables.iter().enumerate().map(|(j, name)| format!("{name} {:.4}", self.residual_sd(j))).collect();
        let mut table = Table::new("", columns, rows).with_note(format!("{sample} Residual sd: {}.", sds.join(", ")));
        match self.iterated() {
            None => table.notes.push("This is the one-step regression; each horizon has its own.".to_owned()),
            Some(iterated) => {
                table.notes.extend(iterated?.stability(self.design.settings.predictive == Predictive::Student)?)
            }
        }
        Ok(table)
    }

    fn criterion(&self, variable: usize, horizon: usize) -> Option<Criterion> {
        if self.iterated.is_none() {
            return self.equations(&[variable], horizon).ok().map(|equations| equations.criterion(0));
        }
        Some(Criterion {
            squares: self.one_step.cross_product(self.used.len(), variable, variable),
            rows: self.one_step.rows as u32,
            regressors: self.used.len() as u32,
        })
    }

    fn path_has_marginals(&self) -> bool {
        self.design.settings.predictive != Predictive::Normal
    }

    fn has_recursive_shocks(&self) -> bool {
        true
    }

    fn path_count(&self) -> usize {
        self.iterated().and_then(Result::ok).map_or(0, Iterated::path_count)
    }

    fn path(&self, draw: usize, horizon: usize) -> Result<GaussianPath> {
        self.design.settings.check_around(false, horizon)?;
        let iterated = self
            .iterated()
            .ok_or_else(|| Error::new("a direct model forecasts each horizon on its own, so it has no paths"))?;
        Ok(iterated?.path(draw, &self.design.start(&self.used, 1..=horizon)?))
    }
}
