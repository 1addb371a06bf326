//! One horizon's regression, carried from origin to origin, and its closed-form density.

use super::Regression;
use crate::data::Period;
use crate::density::Joint;
use crate::error::{ensure, list};
use crate::model::design::Sample;
use crate::model::least_squares::LeastSquares;
use crate::model::{Criterion, Predictive, Settings};
use crate::numeric::linear::cholesky;
use crate::{Error, Result};

/// An expanding window takes in one row at a time; a rolling one is factored afresh, since removing rows is unstable.
/// Either way, the result at an origin does not depend on which origins came before.
pub(super) struct Equations<'a> {
    regression: &'a Regression,
    settings: &'a Settings,
    sample: Sample<'a>,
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

impl<'a> Equations<'a> {
    pub(super) fn new(
        regression: &'a Regression,
        settings: &'a Settings,
        sample: Sample<'a>,
        variables: &[usize],
    ) -> Self {
        // Equations share regressors, so each stands alone unless BIC has to judge the whole system.
        let (estimated, wanted): (Vec<usize>, Vec<usize>) = if settings.lags_by_bic {
            ((0..regression.equations).collect(), variables.to_vec())
        } else {
            (variables.to_vec(), (0..variables.len()).collect())
        };
        let measured = sample.terms.iter().map(|term| term.0).chain(estimated.iter().copied());
        let shifts: Vec<f64> =
            [0.0].into_iter().chain(measured.map(|variable| sample.design.shift(variable))).collect();
        let fit = LeastSquares::new(1 + sample.terms.len(), estimated.len());
        let (row, next) = (vec![0.0; shifts.len()], sample.first);
        Self {
            regression,
            settings,
            sample,
            estimated,
            wanted,
            shifts,
            used: fit.regressors,
            fit,
            origin: 0,
            next,
            row,
            columns: Vec::new(),
        }
    }

    #[inline]
    fn load_regressors(&mut self, t: usize) {
        self.row[0] = 1.0;
        for (value, &term) in self.row[1..].iter_mut().zip(self.sample.terms) {
            *value = self.sample.design.regressor(term, t);
        }
    }

    /// Estimates at an origin, which must not be earlier than the last one.
    pub(super) fn estimate(&mut self, origin: Period) -> Result<()> {
        let Sample { design, horizon, terms, .. } = self.sample;
        let (k, least) = (self.fit.regressors, self.fit.regressors + self.regression.equations);
        self.origin = self.sample.origin(origin)?;
        if self.settings.rolling.is_some() {
            let rows = self.sample.rows(origin, least)?.positions;
            self.columns.clear();
            self.columns.resize(rows.len(), 1.0);
            terms.iter().for_each(|&term| self.columns.extend(rows.iter().map(|&t| design.regressor(term, t))));
            self.estimated.iter().for_each(|&variable| {
                self.columns.extend(rows.iter().map(|&t| design.dependent(variable, t, horizon)))
            });
            self.fit.refit(&mut self.columns);
        } else {
            while self.next + horizon <= self.origin {
                let t = self.next;
                if self.sample.keeps(t) {
                    crate::runtime::check_interrupt()?;
                    self.sample.check_row(t)?;
                    self.load_regressors(t);
                    self.row[k..]
                        .iter_mut()
                        .zip(&self.estimated)
                        .for_each(|(value, &variable)| *value = design.dependent(variable, t, horizon));
                    self.fit.add_row(&mut self.row);
                }
                self.next += 1;
            }
            self.sample.check_count(self.fit.rows, least, origin)?;
        }
        if let Some(column) = self.fit.redundant_column(&self.shifts) {
            return Err(self.redundancy(column));
        }
        if self.settings.lags_by_bic {
            self.used = self.regressors_by_bic()?;
        }
        Ok(())
    }

    #[cold]
    fn redundancy(&self, column: usize) -> Error {
        let Sample { design, terms, .. } = self.sample;
        let regressor = column < self.fit.regressors;
        let variable =
            design.name(if regressor { terms[column - 1].0 } else { self.estimated[column - self.fit.regressors] });
        let makers: Vec<String> = self
            .fit
            .makers(column, self.shifts[column])
            .iter()
            .map(|&maker| design.term_name(terms[maker - 1]))
            .collect();
        let differenced = self.settings.differenced.iter().any(|name| name == variable);
        Error::new(match (&makers[..], regressor) {
            _ if !self.fit.variation(column).is_finite() => format!("`{variable}` is too large to square; rescale it"),
            ([], _) => format!(
                "{}`{variable}` is constant over the sample; leave it out",
                if differenced { "the change in " } else { "" }
            ),
            (_, true) => format!(
                "`{}` is collinear with {} over the sample; leave one of them out",
                design.term_name(terms[column - 1]),
                list(&makers)
            ),
            (_, false) => format!(
                "`{variable}` is an exact function of {}, so its forecast would have no variance",
                list(&makers)
            ),
        })
    }

    /// The number of regressors that minimises ln|S / n| + ln(n) m k / n; ties go to fewer.
    fn regressors_by_bic(&self) -> Result<usize> {
        let (n, m) = (self.fit.rows as f64, self.regression.equations);
        let mut best = (f64::INFINITY, self.fit.regressors);
        for k in (self.fit.regressors - m * self.regression.lags..=self.fit.regressors).step_by(m) {
            let root = cholesky(self.fit.cross_products(k) / n).ok_or_else(|| self.dependent_errors())?;
            let bic = 2.0 * root.diagonal().map(f64::ln).sum() + n.ln() * (m * k) as f64 / n;
            if bic < best.0 {
                best = (bic, k);
            }
        }
        Ok(best.1)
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
        self.load_regressors(t);
        self.row[k..].fill(0.0);
        let leverage = self.fit.predict(self.used, &mut self.row);
        ensure!(leverage.is_finite(), "the latest values are too large to square; rescale the data");
        let (df, factor) =
            spread(self.settings.predictive, self.fit.rows - self.used, self.regression.equations, leverage);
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
