//! The rows that a regression uses at an origin.

use std::borrow::Cow;

use super::columns::Design;
use super::lags::Lags;
use super::term::Term;
use crate::data::{Frame, Period, Series};
use crate::error::{bail, ensure, error, list};
use crate::numeric::Matrix;
use crate::{Error, ErrorKind, Result};

/// Positions t of a regression's rows, oldest first. The dependent variable of each is at t + horizon.
#[derive(Clone, Debug)]
pub(crate) struct Rows {
    pub(crate) positions: Vec<usize>,
    pub(crate) horizon: usize,
    /// The regression's terms, less any dummy that does not vary over these rows.
    pub(crate) terms: Vec<Term>,
}

impl Rows {
    /// X, a column for each term.
    pub(crate) fn regressors(&self, design: &Design) -> Matrix {
        let (n, k) = (self.positions.len(), self.terms.len());
        Matrix::from_fn(n, k, |i, j| design.value(self.terms[j], self.positions[i], self.horizon))
    }

    /// Y, for the first `equations` variables.
    pub(crate) fn dependents(&self, design: &Design, equations: usize) -> Matrix {
        Matrix::from_fn(self.positions.len(), equations, |i, j| design.dependent(j, self.positions[i], self.horizon))
    }

    /// How many rows there are and their dates, and any dummies left out.
    pub(crate) fn note(&self, design: &Design) -> String {
        let (n, date) = (self.positions.len(), |row: usize| design.date(self.positions[row] + self.horizon));
        let left_out = design.left_out_note(&self.terms).map_or_else(String::new, |note| format!(" {note}"));
        format!("{n} rows, {} to {}.{left_out}", date(0), date(n - 1))
    }
}

impl Design {
    /// The rule for rows of a regression of the first `equations` variables on `terms`.
    pub(crate) fn sample<'a>(&'a self, terms: &'a [Term], equations: usize, horizon: usize) -> Sample<'a> {
        let first = |values: &[f64]| values.iter().position(|value| !value.is_nan()).unwrap_or(values.len());
        let regressors = terms.iter().map(|&term| match term {
            Term::Lag { variable, lag } => first(&self.variables[variable].gap) + lag,
            Term::Exogenous(column) => self.exogenous[column].first.saturating_sub(horizon),
            Term::Constant | Term::Season(_) | Term::Dummy(_) => 0,
        });
        let dependents = self.variables[..equations]
            .iter()
            .map(|variable| first(&variable.level).saturating_sub(horizon).max(first(&variable.base)));
        let since = self
            .settings
            .since
            .map(|date| (date.first_at(self.start.frequency()) - self.start - horizon as i64).max(0) as usize);
        let first = regressors.chain(dependents).chain(since).max().unwrap_or(0);
        Sample { design: self, terms, equations, horizon, first, complete: self.is_whole }
    }

    /// The rows of a regression at the last date. `least` is as for `Sample::rows`.
    pub(crate) fn rows(&self, lags: &Lags, horizon: usize, least: usize) -> Result<Rows> {
        self.sample(&self.terms(lags), lags.equations, horizon).rows(self.date(self.last()), least)
    }

    /// The errors of a one-step regression on some of its terms, by the date of the outcome.
    pub(crate) fn residuals(&self, lags: &Lags, terms: &[Term], coefficients: &Matrix) -> Result<Frame> {
        let rows = Rows { terms: terms.to_vec(), ..self.rows(lags, 1, 1)? };
        let errors = rows.dependents(self, lags.equations) - rows.regressors(self) * coefficients;
        let series = |variable: usize| {
            let mut values = vec![f64::NAN; self.last()];
            rows.positions.iter().enumerate().for_each(|(row, &t)| values[t] = errors[(row, variable)]);
            (self.name(variable), Series::unchecked(self.date(1), values))
        };
        Frame::new((0..lags.equations).map(series))
    }
}

/// Which rows a regression may use at any origin.
pub(crate) struct Sample<'a> {
    pub(crate) design: &'a Design,
    pub(crate) terms: &'a [Term],
    pub(crate) equations: usize,
    pub(crate) horizon: usize,
    /// The first position that the data and `since` allow.
    pub(crate) first: usize,
    /// Whether nothing is missing from there on, so that rows need no checking.
    pub(crate) complete: bool,
}

impl<'a> Sample<'a> {
    /// A term's values in the rows from `first` to the last date.
    pub(crate) fn column(&self, term: Term) -> Cow<'a, [f64]> {
        match term {
            Term::Lag { variable, lag } => Cow::from(&self.design.gaps(variable)[self.first - lag..]),
            _ => (self.first..self.design.last() + 1).map(|t| self.design.value(term, t, self.horizon)).collect(),
        }
    }

    /// Whether the row at t touches no excluded date.
    #[inline]
    pub(crate) fn keeps(&self, t: usize) -> bool {
        let Design { settings, variables, .. } = self.design;
        if settings.excluded.is_empty() {
            return true;
        }
        let touched = |steps: i64| settings.excludes(self.design.date(t) + steps);
        let lagged = |term: &Term| {
            let &Term::Lag { variable, lag } = term else { return false };
            touched(-(lag as i64)) || (variables[variable].base_series.is_some() && touched(-(lag as i64) - 1))
        };
        let based = variables[..self.equations].iter().any(|variable| variable.base_series.is_some());
        !(touched(self.horizon as i64) || (based && touched(0)) || self.terms.iter().any(lagged))
    }

    /// The position of an origin, once it is known that a forecast can start there.
    #[inline]
    pub(crate) fn origin(&self, origin: Period) -> Result<usize> {
        let position = origin - self.design.start;
        ensure!(position >= 0, kind: TooFewRows, "the data start at {}, after the origin", self.design.start);
        let t = position as usize;
        if !self.complete && t >= self.first {
            self.check(t, None)?;
        }
        Ok(t)
    }

    /// Fails if the row at t has a missing value.
    #[inline]
    pub(crate) fn check_row(&self, t: usize) -> Result<()> {
        if self.complete { Ok(()) } else { self.check(t, Some(self.horizon)) }
    }

    fn check(&self, t: usize, horizon: Option<usize>) -> Result<()> {
        let (date, variables) = (self.design.date(t), &self.design.variables);
        let require = |series: &Series, date: Period| match series.span() {
            _ if series.get(date).is_some() => Ok(()),
            None => bail!(kind: TooFewRows, "{} has no values by {date}", series.label()),
            Some((_, end)) if end < date => {
                bail!(kind: MissingValue, "{} has no value for {date}: it ends at {end}", series.label())
            }
            Some(_) => bail!(
                kind: MissingValue,
                advice: "start later with `.since(...)`, leave the date out with `.excluding(...)`, or fill the \
                         data's gaps with `.carried_forward()`",
                "{} is missing at {date}, inside the sample",
                series.label()
            ),
        };
        for term in self.terms {
            match (*term, horizon) {
                (Term::Lag { variable, lag }, _) => {
                    require(&variables[variable].series, date - lag as i64)?;
                    variables[variable].base_series.iter().try_for_each(|base| require(base, date - lag as i64 - 1))?;
                }
                (Term::Exogenous(column), Some(horizon)) => {
                    require(&self.design.exogenous[column].series, date + horizon as i64)?;
                }
                _ => {}
            }
        }
        for variable in &variables[..self.equations] {
            horizon.iter().try_for_each(|&horizon| require(&variable.series, date + horizon as i64))?;
            variable.base_series.iter().try_for_each(|base| require(base, date))?;
        }
        Ok(())
    }

    /// Fails unless there are `least` rows, and one more for each of `terms` that is dated.
    #[inline]
    pub(crate) fn check_count(&self, rows: usize, least: usize, terms: &[Term], origin: Period) -> Result<()> {
        let least = least + terms.iter().filter(|term| term.is_dated()).count();
        if rows >= least { Ok(()) } else { Err(self.too_short(rows, least, origin)) }
    }

    #[cold]
    fn too_short(&self, rows: usize, least: usize, origin: Period) -> Error {
        let Design { settings, variables, exogenous, .. } = self.design;
        let columns = || {
            let own = variables.iter().flat_map(|variable| [Some(&variable.series), variable.base_series.as_ref()]);
            own.flatten().chain(exogenous.iter().map(|column| &column.series))
        };
        let empty: Vec<&str> =
            columns().filter(|series| series.until(origin).span().is_none()).filter_map(Series::name).collect();
        let short =
            format!("the sample is too short: {rows} usable rows up to {origin}, where at least {least} are needed");
        let error = match (settings.rolling, settings.since, columns().max_by_key(|series| series.start())) {
            (Some(window), ..) if window < least => {
                return error!(kind: Impossible, advice: "widen `.rolling({window})` or use fewer lags", "{short}");
            }
            _ if !empty.is_empty() => error!("{short}; there are no values by then for {}", list(&empty)),
            (_, Some(since), _) => error!(advice: "start before `.since(\"{since}\")` or use fewer lags", "{short}"),
            (.., Some(latest)) => {
                error!(advice: "use more data or fewer lags", "{short}; {} starts at {}", latest.label(), latest.start())
            }
            _ => error!(advice: "use more data or fewer lags", "{short}"),
        };
        error.of_kind(ErrorKind::TooFewRows)
    }

    /// Whether the terms in use can differ between origins.
    pub(crate) fn has_dummies(&self) -> bool {
        !self.design.settings.dummies.is_empty()
    }

    /// Those of `terms` that are in use on these rows: all but the dummies that are the same in every one.
    pub(crate) fn in_use(&self, terms: &[Term], positions: &[usize]) -> Vec<Term> {
        let varies = |term: Term| {
            let value = |t: usize| self.design.value(term, t, self.horizon);
            positions.iter().any(|&t| value(t) != value(positions[0]))
        };
        terms.iter().copied().filter(|&term| !matches!(term, Term::Dummy(_)) || varies(term)).collect()
    }

    /// The rows in use at an origin, none of which may have a gap. `least` is as for `check_count`.
    pub(crate) fn rows(&self, origin: Period, least: usize) -> Result<Rows> {
        let end = (self.origin(origin)? + 1).saturating_sub(self.horizon);
        let window = self.design.settings.rolling.unwrap_or(usize::MAX);
        let mut positions: Vec<usize> = Vec::with_capacity(window.min(end));
        positions.extend((self.first..end).rev().filter(|&t| self.keeps(t)).take(window));
        positions.reverse();
        positions.iter().try_for_each(|&t| self.check_row(t))?;
        let terms = self.in_use(self.terms, &positions);
        self.check_count(positions.len(), least.max(1), &terms, origin)?;
        Ok(Rows { positions, horizon: self.horizon, terms })
    }
}
