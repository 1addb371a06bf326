//! The regressors of a discounted model: centred, and with passing outliers pulled in.

use super::Discounting;
use crate::data::Period;
use crate::error::ensure;
use crate::message::Message;
use crate::model::Request;
use crate::model::design::{Design, Lags, Term};
use crate::{ErrorKind, Result, numeric, runtime};

/// Fewer rows than this say too little about the scale.
const LEAST_ROWS: usize = 8;
/// Periods whose median an outlier is measured from.
const RECENT: usize = 7;

pub(super) struct Regressors {
    pub(super) design: Design,
    pub(super) terms: Vec<Term>,
    equations: usize,
    window: Option<usize>,
    /// Each variable's z by position, ready for use. A predictor that is missing is zero: it then says nothing.
    values: Vec<Vec<f64>>,
    /// Each variable's mean absolute change, which makes the prior independent of units. Zero if it never changes.
    pub(super) units: Vec<f64>,
}

impl Regressors {
    pub(super) fn new(lags: &Lags, request: &Request, options: &Discounting) -> Result<Self> {
        let (names, equations) = (&lags.names, lags.equations);
        let design = request.design(names, options.constant)?;
        let mut regressors = Self {
            design,
            terms: lags.terms().collect(),
            equations,
            window: request.settings.rolling,
            values: Vec::new(),
            units: Vec::new(),
        };
        let (rows, gap) = regressors.rows_and_gap(1)?;
        if let Some(date) = gap {
            let warning = format!("rows with a missing value are left out, the first of them at {date}");
            runtime::warn(Message::new(warning).of_kind(ErrorKind::MissingValue));
        }
        let first = rows[0].saturating_sub(lags.own.max(lags.other).saturating_sub(1));
        for (variable, name) in names.iter().enumerate() {
            let usable = |t: usize| t >= first && !request.settings.excludes(regressors.design.date(t));
            let z: Vec<f64> = (0..=regressors.design.last()).map(|t| regressors.design.gaps(variable)[t]).collect();
            let sample: Vec<f64> = z
                .iter()
                .enumerate()
                .filter(|(t, value)| usable(*t) && !value.is_nan())
                .map(|(_, value)| *value)
                .collect();
            let changes: Vec<f64> = sample.windows(2).map(|pair| (pair[1] - pair[0]).abs()).collect();
            let unit = if changes.len() + 1 < LEAST_ROWS { 0.0 } else { numeric::mean(&changes) };
            ensure!(unit.powi(2).is_finite(), "`{name}` is too large to square; rescale it");
            ensure!(
                unit > 0.0 || variable >= equations,
                "`{name}` does not vary over the sample, so its forecast would have no variance"
            );
            let mut values =
                if unit > 0.0 { prepared(&z, sample, options, variable >= equations) } else { vec![0.0; z.len()] };
            values.iter_mut().filter(|value| value.is_nan()).for_each(|value| *value = 0.0);
            regressors.values.push(values);
            regressors.units.push(unit);
        }
        Ok(regressors)
    }

    /// The positions t of the rows at a horizon.
    pub(super) fn rows(&self, horizon: usize) -> Result<Vec<usize>> {
        Ok(self.rows_and_gap(horizon)?.0)
    }

    /// Also the first date whose row is left out because one of the model's own variables is missing in it.
    fn rows_and_gap(&self, horizon: usize) -> Result<(Vec<usize>, Option<Period>)> {
        let own: Vec<Term> = self.terms.iter().copied().filter(|term| term.variable() < Some(self.equations)).collect();
        let (sample, origin) =
            (self.design.sample(&own, self.equations, horizon), self.design.date(self.design.last()));
        let end = (sample.origin(origin)? + 1).saturating_sub(horizon);
        let mut gap = None;
        let whole = |&t: &usize| sample.check_row(t).inspect_err(|_| gap = Some(self.design.date(t + horizon))).is_ok();
        let mut rows: Vec<usize> = (sample.first..end)
            .rev()
            .filter(|&t| sample.keeps(t))
            .filter(whole)
            .take(self.window.unwrap_or(usize::MAX))
            .collect();
        rows.reverse();
        sample.check_count(rows.len(), LEAST_ROWS, &own, origin)?;
        Ok((rows, gap))
    }

    /// One term's values in some rows.
    pub(super) fn column(&self, term: Term, rows: &[usize]) -> impl Iterator<Item = f64> {
        rows.iter().map(move |&t| match term {
            Term::Lag { variable, lag } => t.checked_sub(lag).map_or(0.0, |t| self.values[variable][t]),
            _ => 1.0,
        })
    }
}

/// A value d beyond the limit from its recent median is replaced by one limit² / d from it: the wilder, the less it counts.
fn prepared(z: &[f64], mut sample: Vec<f64>, options: &Discounting, is_predictor: bool) -> Vec<f64> {
    let last = sample.len() - 1;
    let mut at = |share: f64| *sample.select_nth_unstable_by((share * last as f64).round() as usize, f64::total_cmp).1;
    // The spread is the standard deviation of a normal with the same 10% and 90% quantiles.
    let (median, limit) = (at(0.5), options.outliers * (at(0.9) - at(0.1)) / 2.563);
    let centre = if options.constant || is_predictor { median } else { 0.0 };
    let value = |(t, &value): (usize, &f64)| {
        let before = &z[t.saturating_sub(RECENT)..t];
        if limit == 0.0 || !before.iter().any(|earlier| (value - earlier).abs() > limit) {
            return value - centre;
        }
        let mut recent: Vec<f64> = before.iter().copied().filter(|earlier| !earlier.is_nan()).collect();
        recent.sort_unstable_by(f64::total_cmp);
        let usual = recent[recent.len() / 2];
        (if (value - usual).abs() > limit { usual + limit * limit / (value - usual) } else { value }) - centre
    };
    z.iter().enumerate().map(value).collect()
}
