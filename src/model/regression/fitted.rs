//! An estimated regression: its forecasts and its table of coefficients.

use super::Regression;
use super::equation::Equations;
use super::iterated::Iterated;
use crate::data::{Cell, Period, Table};
use crate::density::Joint;
use crate::error::Context;
use crate::model::design::{Design, Term};
use crate::model::least_squares::LeastSquares;
use crate::model::{Criterion, Family, Fitted, GaussianPath, Predictive, Request, Settings};
use crate::numeric::Matrix;
use crate::{Error, Result};

pub(super) struct RegressionFit {
    regression: Regression,
    settings: Settings,
    design: Design,
    terms: Vec<Term>,
    origin: Period,
    /// The one-step regression, and how many of its regressors are used.
    one_step: LeastSquares,
    used: usize,
    /// None for a direct model; an error if its errors have no regular covariance.
    iterated: Option<Result<Iterated>>,
}

impl RegressionFit {
    pub(super) fn new(regression: Regression, request: &Request) -> Result<Self> {
        let (settings, origin, terms) = (request.settings.clone(), request.origin, regression.terms());
        let design = Design::new(request.data, &regression.names, &settings, origin, true)?;
        let all: Vec<usize> = (0..regression.equations).collect();
        let mut equations = Equations::new(&regression, &settings, design.sample(&terms, all.len(), 1), &all);
        equations.estimate(origin)?;
        let used = equations.used;
        let iterated = (!regression.is_direct(&settings)).then(|| {
            let start = design.var_start((used - 1) / all.len());
            Iterated::new(&equations.fit, used, start, request).ok_or_else(|| equations.dependent_errors())
        });
        let one_step = equations.fit;
        Ok(Self { regression, settings, design, terms, origin, one_step, used, iterated })
    }

    fn equations(&self, variables: &[usize], horizon: usize) -> Result<Equations<'_>> {
        let sample = self.design.sample(&self.terms, self.regression.equations, horizon);
        let mut equations = Equations::new(&self.regression, &self.settings, sample, variables);
        equations.estimate(self.origin).context(|| format!("horizon {horizon}"))?;
        Ok(equations)
    }

    fn iterated(&self) -> Option<Result<&Iterated>> {
        self.iterated.as_ref().map(|iterated| iterated.as_ref().map_err(Error::clone))
    }

    /// Coefficients and standard errors for the data as they are, not as measured from their first values.
    fn coefficients(&self) -> (Matrix, Matrix) {
        let (k, fit) = (self.used, &self.one_step);
        let unshift = Matrix::from_fn(k, k, |i, j| {
            if i == 0 && j > 0 { -self.design.shift(self.terms[j - 1].0) } else { f64::from(i == j) }
        });
        let mut coefficients = &unshift * fit.coefficients(k);
        coefficients
            .row_mut(0)
            .iter_mut()
            .enumerate()
            .for_each(|(variable, constant)| *constant += self.design.shift(variable));
        let spread = unshift * fit.root(k).solve_upper_triangular_unchecked(&Matrix::identity(k, k));
        let errors = Matrix::from_fn(k, fit.equations, |i, j| spread.row(i).norm() * self.residual_sd(j));
        (coefficients, errors)
    }

    fn residual_sd(&self, variable: usize) -> f64 {
        (self.one_step.cross_product(self.used, variable, variable) / (self.one_step.rows - self.used) as f64).sqrt()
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
            joints.extend(iterated?.forecast(variables, &horizons[exact..])?);
        }
        Ok(joints)
    }

    fn summary(&self) -> Result<Table> {
        let (coefficients, errors) = self.coefficients();
        let names = ["constant".to_owned()]
            .into_iter()
            .chain(self.terms[..self.used - 1].iter().map(|&term| self.design.term_name(term)));
        let variables = &self.regression.names[..self.regression.equations];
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

        let positions = self.design.sample(&self.terms, variables.len(), 1).rows(self.origin, 1)?.positions;
        let (first, last) = (self.design.date(positions[0] + 1), self.design.date(positions[positions.len() - 1] + 1));
        let sds: Vec<String> =
            variables.iter().enumerate().map(|(j, name)| format!("{name} {:.4}", self.residual_sd(j))).collect();
        let mut table = Table::new("", columns, rows).with_note(format!(
            "{} rows, {first} to {last}. Residual sd: {}.",
            positions.len(),
            sds.join(", ")
        ));
        match self.iterated() {
            None => table.notes.push("This is the one-step regression; each horizon has its own.".to_owned()),
            Some(iterated) => table.notes.extend(iterated?.stability(self.settings.predictive == Predictive::Student)?),
        }
        Ok(table)
    }

    fn criterion(&self, variable: usize, horizon: usize) -> Option<Criterion> {
        if self.iterated.is_none() {
            return self.equations(&[variable], horizon).ok().map(|equations| equations.criterion(0));
        }
        Some(Criterion {
            squares: self.one_step.cross_product(self.used, variable, variable),
            rows: self.one_step.rows as u32,
            regressors: self.used as u32,
        })
    }

    fn path_has_marginals(&self) -> bool {
        self.settings.predictive != Predictive::Normal
    }

    fn has_recursive_shocks(&self) -> bool {
        true
    }

    fn path_count(&self) -> usize {
        self.iterated().and_then(Result::ok).map_or(0, Iterated::path_count)
    }

    fn path(&self, draw: usize, horizon: usize) -> Result<GaussianPath> {
        super::check_around(&self.settings, false, horizon)?;
        let iterated = self
            .iterated()
            .ok_or_else(|| Error::new("a direct model forecasts each horizon on its own, so it has no paths"))?;
        Ok(iterated?.path(draw, horizon))
    }
}
