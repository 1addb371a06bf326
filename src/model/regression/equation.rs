//! One horizon's regression, carried from origin to origin, and its closed-form density.

use crate::data::Period;
use crate::density::Joint;
use crate::error::{ensure, list};
use crate::model::design::{Lags, Rows, Sample, Term};
use crate::model::least_squares::LeastSquares;
use crate::model::{Criterion, Predictive};
use crate::numeric::linear::cholesky;
use crate::{Error, Result};

/// An expanding window takes in one row at a time; a rolling one is factored afresh, since removing rows is unstable.
/// Either way, the result at an origin does not depend on which origins came before.
pub(super) struct DirectEquations<'a> {
    lags: &'a Lags,
    sample: Sample<'a>,
    /// Those of the sample's terms that are in the regression at this origin.
    pub(super) terms: Vec<Term>,
    /// The variables whose equations are estimated, and the positions among them of those wanted.
    estimated: Vec<usize>,
    wanted: Vec<usize>,
    /// What each column is measured from.
    shifts: Vec<f64>,
    pub(super) fit: LeastSquares,
    /// The regressors in use: all, unless BIC chose fewer lags.
    pub(super) used: usize,
    /// The position of the origin, and of the next row for an expanding window.
    origin: usize,
    next: usize,
    row: Vec<f64>,
    columns: Vec<f64>,
}

/// The degrees of freedom of a direct or one-step density, and the factor that turns S into its scale matrix.
#[inline]
pub(super) fn spread(predictive: Predictive, residual_df: usize, equations: usize, leverage: f64) -> (f64, f64) {
    let student_df = residual_df as f64 - equations as f64 + 1.0;
    match predictive {
        Predictive::Student => (student_df, (1.0 + leverage) / student_df),
        Predictive::Normal => (f64::INFINITY, (1.0 + leverage) / residual_df as f64),
        Predictive::PlugIn => (f64::INFINITY, 1.0 / residual_df as f64),
    }
}

impl<'a> DirectEquations<'a> {
    pub(super) fn new(lags: &'a Lags, sample: Sample<'a>, variables: &[usize]) -> Self {
        // Equations share regressors, so each stands alone unless BIC has to judge the whole system.
        let (estimated, wanted): (Vec<usize>, Vec<usize>) = if sample.design.settings.lags_by_bic {
            ((0..lags.equations).collect(), variables.to_vec())
        } else {
            (variables.to_vec(), (0..variables.len()).collect())
        };
        let (terms, shifts) = (sample.terms.to_vec(), sample.design.shifts(sample.terms, &estimated));
        let fit = LeastSquares::new(terms.len(), estimated.len());
        let (used, row, next) = (terms.len(), vec![0.0; shifts.len()], sample.first);
        Self { lags, sample, terms, estimated, wanted, shifts, used, fit, origin: 0, next, row, columns: Vec::new() }
    }

    /// Starts again with no rows, unless these are the terms already.
    fn use_terms(&mut self, terms: Vec<Term>) {
        if terms != self.terms {
            self.shifts = self.sample.design.shifts(&terms, &self.estimated);
            self.fit = LeastSquares::new(terms.len(), self.estimated.len());
            (self.used, self.row, self.next) = (terms.len(), vec![0.0; self.shifts.len()], self.sample.first);
            self.terms = terms;
        }
    }

    #[inline]
    fn load_regressors(&mut self, t: usize) {
        for (value, &term) in self.row.iter_mut().zip(&self.terms) {
            *value = self.sample.design.value(term, t, self.sample.horizon);
        }
    }

    /// Estimates at an origin, which must not be earlier than the last one.
    pub(super) fn estimate(&mut self, origin: Period) -> Result<()> {
        let Sample { design, horizon, .. } = self.sample;
        let least = 1 + self.lags.count() + self.lags.equations;
        self.origin = self.sample.origin(origin)?;
        if design.settings.rolling.is_some() {
            let Rows { positions, terms, .. } = self.sample.rows(origin, least)?;
            self.use_terms(terms);
            self.columns.clear();
            for &term in &self.terms {
                self.columns.extend(positions.iter().map(|&t| design.value(term, t, horizon)));
            }
            for &variable in &self.estimated {
                self.columns.extend(positions.iter().map(|&t| design.dependent(variable, t, horizon)));
            }
            self.fit.refit(&mut self.columns);
        } else {
            if self.sample.has_dummies() {
                self.use_terms(self.sample.rows(origin, least)?.terms);
            }
            while self.next + horizon <= self.origin {
                let t = self.next;
                if self.sample.keeps(t) {
                    crate::runtime::check_interrupt()?;
                    self.sample.check_row(t)?;
                    self.load_regressors(t);
                    self.row[self.terms.len()..]
                        .iter_mut()
                        .zip(&self.estimated)
                        .for_each(|(value, &variable)| *value = design.dependent(variable, t, horizon));
                    self.fit.add_row(&mut self.row);
                }
                self.next += 1;
            }
            self.sample.check_count(self.fit.rows, least, &self.terms, origin)?;
        }
        if let Some(column) = self.fit.redundant_column(&self.shifts) {
            return Err(design.redundancy(&self.fit, &self.terms, &self.estimated, column));
        }
        if design.settings.lags_by_bic {
            self.used = self.regressors_by_bic()?;
        }
        Ok(())
    }

    /// The number of regressors that minimises ln|S / n| + ln(n) m k / n; ties go to fewer.
    fn regressors_by_bic(&self) -> Result<usize> {
        let (n, m) = (self.fit.rows as f64, self.lags.equations);
        let (mut least, mut best) = (f64::INFINITY, self.fit.regressors);
        for k in (self.fit.regressors - m * self.lags.own..=self.fit.regressors).step_by(m) {
            let root = cholesky(self.fit.cross_products(k) / n).ok_or_else(|| self.dependent_errors())?;
            let bic = 2.0 * root.diagonal().map(f64::ln).sum() + n.ln() * (m * k) as f64 / n;
            if bic < least {
                (least, best) = (bic, k);
            }
        }
        Ok(best)
    }

    pub(super) fn dependent_errors(&self) -> Error {
        let names: Vec<&str> = self.estimated.iter().map(|&variable| self.sample.design.name(variable)).collect();
        Error::new(format!(
            "the errors of {} are collinear: one of these follows from the others and their lags",
            list(&names)
        ))
    }

    /// The density of the wanted variables at the last origin estimated.
    #[inline]
    pub(super) fn density(&mut self) -> Result<Joint> {
        let (k, t) = (self.fit.regressors, self.origin);
        self.sample.design.check_ahead(t, self.sample.horizon)?;
        self.load_regressors(t);
        self.row[k..].fill(0.0);
        let leverage = self.fit.predict(self.used, &mut self.row);
        ensure!(leverage.is_finite(), "the latest values are too large to square; rescale the data");
        let (df, factor) =
            spread(self.sample.design.settings.predictive, self.fit.rows - self.used, self.lags.equations, leverage);
        let mean =
            |i: usize| self.sample.design.offset(self.estimated[self.wanted[i]], t) - self.row[k + self.wanted[i]];
        Joint::student(self.wanted.len(), df, mean, |i, j| {
            factor * self.fit.cross_product(self.used, self.wanted[i], self.wanted[j])
        })
    }

    /// The fit of the i-th wanted variable's equation.
    #[inline]
    pub(super) fn criterion(&self, i: usize) -> Criterion {
        let squares = self.fit.cross_product(self.used, self.wanted[i], self.wanted[i]);
        Criterion { squares, rows: self.fit.rows as u32, regressors: self.used as u32 }
    }

    /// The sum of squares about the mean of the i-th wanted variable's dependent variable.
    pub(super) fn total_squares(&self, i: usize) -> f64 {
        self.fit.variation(self.fit.regressors + self.wanted[i])
    }
}
