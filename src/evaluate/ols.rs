//! A plain regression of one Series on others, as for testing forecasts or their errors.

use super::newey_west;
use crate::data::{Cell, Frame, Series, Table};
use crate::error::{bail, ensure};
use crate::numeric::student::StudentT;
use crate::numeric::{Matrix, Vector};
use crate::{Result, limits, runtime};

/// Least squares with a constant, on the dates at which every series has a value.
#[derive(Clone)]
pub(crate) struct Ols {
    /// `constant`, and then the columns.
    pub(crate) terms: Vec<String>,
    pub(crate) coefficients: Vec<f64>,
    pub(crate) standard_errors: Vec<f64>,
    pub(crate) residuals: Series,
    pub(crate) r_squared: f64,
    outcome: String,
    hac: Option<usize>,
}

impl Ols {
    /// With `hac`, the errors are Newey and West's for so many lags, with no small-sample correction.
    pub(crate) fn new(y: &Series, regressors: &Frame, hac: Option<usize>) -> Result<Self> {
        let names = regressors.names();
        ensure!(!names.contains(&"constant"), "the regression adds its own `constant`; leave that column out");
        ensure!(names.len() < limits::REGRESSORS, "a regression takes fewer than {} columns", limits::REGRESSORS);
        regressors.require_one_frequency()?;
        if let Some(&other) = regressors.frequencies().first().filter(|&&other| other != y.frequency()) {
            bail!("{} is {} but the regressors are {other}", y.label(), y.frequency());
        }
        let series = |column: usize| &regressors.columns()[column].series;
        let is_complete = |date| (0..names.len()).all(|column| series(column).get(date).is_some());
        let dates: Vec<_> = y.observations().map(|(date, _)| date).filter(|&date| is_complete(date)).collect();
        let (n, k) = (dates.len(), names.len() + 1);
        ensure!(n > k, "the series share {n} dates, too few for {k} coefficients");
        ensure!(hac.is_none_or(|lags| lags < n), "`hac` must be below the {n} dates of the regression");

        let x = Matrix::from_fn(n, k, |t, j| if j == 0 { 1.0 } else { series(j - 1).at(dates[t]) });
        let outcomes = Vector::from_fn(n, |t, _| y.at(dates[t]));
        ensure!((x.norm() + outcomes.norm()).is_finite(), "a value is infinite, or too large to square");
        let (q, r) = x.clone().qr().unpack();
        if let Some(j) = (1..k).find(|&j| r[(j, j)].abs() <= 1e-11 * x.column(j).norm()) {
            bail!("`{}` is constant, or collinear with the columns before it; leave it out", names[j - 1]);
        }
        // (X'X)⁻¹ X', whose rows turn outcomes into coefficients.
        let weights = r.solve_upper_triangular_unchecked(&q.transpose());
        let coefficients = &weights * &outcomes;
        let residuals = &outcomes - x * &coefficients;

        // A date that is left out stays in place, so that lags count periods.
        let (first, periods) = (dates[0], (dates[n - 1] - dates[0]) as usize + 1);
        let by_date = |gap: f64, value: &dyn Fn(usize) -> f64| {
            let mut values = vec![gap; periods];
            (0..n).for_each(|t| values[(dates[t] - first) as usize] = value(t));
            values
        };
        let variance = |j: usize| match hac {
            None => weights.row(j).norm_squared() * residuals.norm_squared() / (n - k) as f64,
            Some(lags) => {
                let influence = by_date(0.0, &|t| weights[(j, t)] * residuals[t]);
                periods as f64 * newey_west(&influence, &influence, lags)
            }
        };
        let standard_errors = (0..k).map(|j| runtime::check_interrupt().map(|()| variance(j).max(0.0).sqrt()));
        Ok(Self {
            terms: ["constant"].into_iter().chain(names.iter().copied()).map(str::to_owned).collect(),
            coefficients: coefficients.as_slice().to_vec(),
            standard_errors: standard_errors.collect::<Result<_>>()?,
            residuals: Series::new(first, by_date(f64::NAN, &|t| residuals[t]))?.named("residuals"),
            r_squared: 1.0 - residuals.norm_squared() / outcomes.add_scalar(-outcomes.mean()).norm_squared(),
            outcome: y.label(),
            hac,
        })
    }

    pub(crate) fn rows(&self) -> usize {
        self.residuals.observations().count()
    }

    /// Each coefficient with its standard error, and the two-sided t test that it is zero.
    pub(crate) fn summary(&self) -> Table {
        let law = StudentT::new((self.rows() - self.terms.len()) as f64);
        let row = |((term, &estimate), &error): ((&String, &f64), &f64)| {
            let t = estimate / error;
            let p_value = if t.is_nan() { t } else { 2.0 * law.cdf(-t.abs()) };
            [term.as_str().into()].into_iter().chain([estimate, error, t, p_value].map(Cell::from)).collect()
        };
        let rows = self.terms.iter().zip(&self.coefficients).zip(&self.standard_errors).map(row).collect();
        let span = self.residuals.span().map(|(first, last)| format!(", {first} to {last}")).unwrap_or_default();
        let errors = self.hac.map(|lags| format!(" Newey-West errors with {lags} lags.")).unwrap_or_default();
        Table::new(format!("Regression of {}", self.outcome), ["term", "estimate", "se", "t", "p_value"], rows)
            .with_note(format!("{} rows{span}. R² {:.3}.{errors}", self.rows(), self.r_squared))
    }
}
