//! Every equation, estimated in full at one origin and then updated a row at a time.

use super::equation::DiscountedEquation;
use super::problem::Problem;
use super::regressors::Regressors;
use super::scale::ScalePath;
use crate::Result;
use crate::data::Period;
use crate::density::Joint;
use crate::model::design::{Sample, Term};
use crate::numeric::Matrix;
use crate::numeric::linear::dot;

/// The variables' regressions at one horizon.
struct HorizonEquations<'a> {
    sample: Sample<'a>,
    terms: Vec<Term>,
    /// The position of the next row to take in.
    next: usize,
    equations: Vec<DiscountedEquation>,
    /// Cross-products of the weighted, standardised errors, drawn toward no correlation by a row for each variable.
    products: Matrix,
    /// A number for each variable.
    work: Vec<f64>,
}

pub(super) struct Estimates<'a> {
    pub(super) regressors: Regressors<'a>,
    variables: &'a [usize],
    /// The positions of the full estimate, and of the origin that the updates have reached.
    anchor: usize,
    origin: usize,
    one_step: Sample<'a>,
    /// The terms of the one-step regressions.
    pub(super) terms: Vec<Term>,
    pub(super) scales: Vec<ScalePath>,
    /// Whether the full estimate fitted some variable exactly.
    pub(super) is_exact: bool,
    /// The first date whose row is left out for a missing value.
    pub(super) gap: Option<Period>,
    /// Those that have been asked for.
    horizons: Vec<HorizonEquations<'a>>,
    row: Vec<f64>,
}

impl<'a> Estimates<'a> {
    /// A full estimate at the position `anchor`, from which any of `horizons` can be forecast.
    pub(super) fn new(problem: &'a Problem, variables: &'a [usize], horizons: &[usize], anchor: usize) -> Result<Self> {
        let (rows, gap) = problem.rows(1, anchor)?;
        let earliest = match problem.design.settings.rolling {
            None => 0,
            Some(_) => {
                let others = horizons.iter().filter_map(|&horizon| problem.rows(horizon, anchor).ok());
                others.map(|(rows, _)| rows.positions[0]).fold(rows.positions[0], usize::min)
            }
        };
        let regressors = Regressors::new(problem, &rows, earliest, anchor)?;
        let scale = |&variable: &usize| ScalePath::new(&regressors, &rows, variable, anchor);
        let scales: Vec<ScalePath> = variables.iter().map(scale).collect::<Result<_>>()?;
        Ok(Self {
            is_exact: scales.iter().any(ScalePath::is_exact),
            scales,
            regressors,
            variables,
            anchor,
            origin: anchor,
            one_step: problem.sample(1),
            terms: rows.terms,
            gap,
            horizons: Vec::new(),
            row: Vec::new(),
        })
    }

    /// Takes in the data up to a later origin.
    pub(super) fn advance(&mut self, origin: usize) {
        let Problem { design, options, .. } = self.regressors.problem;
        self.regressors.advance(origin);
        for t in self.origin..origin {
            let (is_kept, is_whole) = (self.one_step.keeps(t), self.one_step.check_row(t).is_ok());
            if is_kept && !is_whole {
                self.gap.get_or_insert(design.date(t + 1));
            }
            self.regressors.load(&self.terms, t, 1, &mut self.row);
            for (path, &variable) in self.scales.iter_mut().zip(self.variables) {
                path.advance((is_kept && is_whole).then(|| (&self.row[..], design.dependent(variable, t, 1))), options);
            }
        }
        self.origin = origin;
    }

    fn estimate(&self, horizon: usize) -> Result<HorizonEquations<'a>> {
        let (problem, m) = (self.regressors.problem, self.variables.len());
        let (rows, _) = problem.rows(horizon, self.anchor)?;
        let equation = |(&variable, path)| DiscountedEquation::new(&self.regressors, &rows, variable, path);
        let (equations, errors): (_, Vec<Vec<f64>>) =
            self.variables.iter().zip(&self.scales).map(equation).collect::<Result<_>>()?;
        let products = Matrix::from_fn(m, m, |i, j| dot(&errors[i], &errors[j]) + if i == j { m as f64 } else { 0.0 });
        let (sample, next) = (problem.sample(horizon), self.anchor + 1 - horizon);
        Ok(HorizonEquations { sample, terms: rows.terms, next, equations, products, work: vec![0.0; m] })
    }

    /// The variables' density from the origin that has been reached.
    pub(super) fn forecast(&mut self, horizon: usize) -> Result<Joint> {
        let Problem { design, options, .. } = self.regressors.problem;
        let place = self.horizons.iter().take_while(|known| known.sample.horizon != horizon).count();
        if place == self.horizons.len() {
            self.horizons.push(self.estimate(horizon)?);
        }
        let Self { regressors, variables, scales, row, origin, .. } = self;
        let HorizonEquations { sample, terms, next, equations, products, work } = &mut self.horizons[place];
        let (m, end) = (variables.len(), *origin + 1 - horizon);
        for t in (std::mem::replace(next, end)..end).filter(|&t| sample.keeps(t) && sample.check_row(t).is_ok()) {
            regressors.load(terms, t, horizon, row);
            for (i, equation) in equations.iter_mut().enumerate() {
                work[i] = equation.add_row(row, design.dependent(variables[i], t, horizon), scales[i].at(t));
            }
            products.iter_mut().enumerate().for_each(|(entry, sum)| *sum += work[entry / m] * work[entry % m]);
        }

        regressors.load(terms, *origin, horizon, row);
        let dated = terms.iter().filter(|term| term.is_dated()).count();
        (0..m).for_each(|i| work[i] = equations[i].spread(row, dated, scales[i].at(*origin)));
        let location = |i: usize| design.offset(variables[i], *origin) + equations[i].fitted(row);
        let correlation = |i: usize, j: usize| products[(i, j)] / (products[(i, i)] * products[(j, j)]).sqrt();
        Joint::student(m, options.df, location, |i, j| work[i] * work[j] * if i == j { 1.0 } else { correlation(i, j) })
    }
}
