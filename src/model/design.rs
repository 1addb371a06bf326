//! Which rows a regression uses, and what is in them.
//!
//! A variable y may have a base b: itself if `differenced`, another column if `around`, else zero. Regressors are then
//! z(t) = y(t) - b(t-1), and the dependent variable at horizon h is y(t+h) - b(t).

use super::Settings;
use super::var_process::Start;
use crate::data::{Frame, Period, Series};
use crate::error::{bail, ensure, error, list};
use crate::numeric::Matrix;
use crate::{Error, ErrorKind, Result};

/// The last period, of their lowest frequency, to which all these columns run.
pub(crate) fn last_common_period<S: AsRef<str>>(data: &Frame, names: impl IntoIterator<Item = S>) -> Result<Period> {
    let mut last: Option<Period> = None;
    for name in names {
        let Some((_, end)) = data.get(name.as_ref())?.span() else { bail!("`{}` has no values", name.as_ref()) };
        let lowest = last.map_or(end.frequency(), |last| last.frequency().min(end.frequency()));
        last = last.into_iter().chain([end]).map(|date| date.last_ended(lowest)).min();
    }
    last.ok_or_else(|| Error::new("the data have no columns"))
}

/// Refuses an empty list of variables, or one that names a variable twice.
pub(crate) fn distinct<S: AsRef<str>>(names: &[S]) -> Result<Vec<String>> {
    ensure!(!names.is_empty(), "a model needs at least one variable");
    let names: Vec<String> = names.iter().map(|name| name.as_ref().to_owned()).collect();
    match names.iter().enumerate().find(|(position, name)| names[..*position].contains(name)) {
        Some((_, name)) => bail!("`{name}` is listed twice"),
        None => Ok(names),
    }
}

/// A regressor: the variable's position, and how many periods before t it is taken (0 for the first lag).
pub(crate) type Term = (usize, usize);

/// The terms of a VAR: every variable's first lag, then every second lag, and so on.
pub(crate) fn var_terms(variables: usize, lags: usize) -> Vec<Term> {
    (0..lags).flat_map(|lag| (0..variables).map(move |variable| (variable, lag))).collect()
}

/// Whether a value is missing after the first that is not. Counting, unlike searching, vectorises.
fn has_gap(values: &[f64]) -> bool {
    values.iter().filter(|value| value.is_nan()).count() > values.iter().take_while(|value| value.is_nan()).count()
}

/// One variable, by position in time.
struct Prepared {
    name: String,
    series: Series,
    base_series: Option<Series>,
    differenced: bool,
    level: Vec<f64>,
    /// b(t), plus the shift.
    base: Vec<f64>,
    /// z(t), less the shift.
    gap: Vec<f64>,
    shift: f64,
    /// Whether none of the three is missing after its first value.
    is_whole: bool,
}

/// The variables of a regression on one time axis. Positions count periods from `start`.
pub(crate) struct Design {
    start: Period,
    variables: Vec<Prepared>,
    settings: Settings,
}

/// Positions t of a regression's rows, oldest first. The dependent variable of each is at t + horizon.
#[derive(Clone, Debug)]
pub(crate) struct Rows {
    pub(crate) positions: Vec<usize>,
    pub(crate) horizon: usize,
}

impl Design {
    /// Prepares these columns up to `last`.
    ///
    /// If `shifted`, each z is measured from its first value. That changes only the constant of a regression, and
    /// keeps the digits of data with a large level; a prior on the constant needs the data as they are.
    pub(crate) fn new(
        data: &Frame,
        names: &[String],
        settings: &Settings,
        last: Period,
        shifted: bool,
    ) -> Result<Self> {
        let columns = names.iter().map(|name| data.get(name)).collect::<Result<Vec<_>>>()?;
        let start = columns.iter().filter_map(|series| series.span()).map(|span| span.0).fold(last, Period::min);
        let on_axis = |series: &Series| start.through(last).map(|date| series.at(date)).collect::<Vec<f64>>();
        let mut variables = Vec::with_capacity(names.len());
        for (name, series) in names.iter().zip(columns) {
            let differenced = settings.differenced.contains(name);
            let around =
                settings.around.iter().find(|pair| pair.0 == *name).map(|pair| data.get(&pair.1)).transpose()?;
            let base_series = around.or(differenced.then_some(series));
            let level = on_axis(series);
            let mut base = base_series.map_or_else(|| vec![0.0; level.len()], on_axis);
            let before_start = base_series.map_or(0.0, |base| base.at(start - 1));
            let mut gap: Vec<f64> =
                level.iter().zip([&before_start].into_iter().chain(&base)).map(|(y, b)| y - b).collect();
            let shift = gap.iter().copied().find(|z| shifted && !z.is_nan()).unwrap_or(0.0);
            gap.iter_mut().for_each(|z| *z -= shift);
            base.iter_mut().for_each(|b| *b += shift);
            let is_whole = [&level, &base, &gap].iter().all(|values| !has_gap(values));
            variables.push(Prepared {
                name: name.clone(),
                series: series.clone(),
                base_series: base_series.cloned(),
                differenced,
                level,
                base,
                gap,
                shift,
                is_whole,
            });
        }
        Ok(Self { start, variables, settings: settings.clone() })
    }

    pub(crate) fn date(&self, position: usize) -> Period {
        self.start + position as i64
    }

    pub(crate) fn name(&self, variable: usize) -> &str {
        &self.variables[variable].name
    }

    pub(crate) fn shift(&self, variable: usize) -> f64 {
        self.variables[variable].shift
    }

    /// z by position, less the shift.
    pub(crate) fn gaps(&self, variable: usize) -> &[f64] {
        &self.variables[variable].gap
    }

    /// z(t - lag), less the shift; NaN if it is missing.
    #[inline]
    pub(crate) fn regressor(&self, (variable, lag): Term, t: usize) -> f64 {
        t.checked_sub(lag).map_or(f64::NAN, |t| self.variables[variable].gap[t])
    }

    /// y(t + horizon) - b(t), less the shift.
    #[inline]
    pub(crate) fn dependent(&self, variable: usize, t: usize, horizon: usize) -> f64 {
        self.variables[variable].level[t + horizon] - self.variables[variable].base[t]
    }

    /// What to add to a forecast of `dependent` made at t to get y itself.
    #[inline]
    pub(crate) fn offset(&self, variable: usize, t: usize) -> f64 {
        self.variables[variable].base[t]
    }

    /// The rule for rows of a regression of the first `equations` variables on `terms`.
    pub(crate) fn sample<'a>(&'a self, terms: &'a [Term], equations: usize, horizon: usize) -> Sample<'a> {
        let first = |values: &[f64]| values.iter().position(|value| !value.is_nan()).unwrap_or(values.len());
        let lagged = terms.iter().map(|&(variable, lag)| first(&self.variables[variable].gap) + lag);
        let dependents = self.variables[..equations]
            .iter()
            .map(|variable| first(&variable.level).saturating_sub(horizon).max(first(&variable.base)));
        let since = self
            .settings
            .since
            .map(|date| (date.first_at(self.start.frequency()) - self.start - horizon as i64).max(0) as usize);
        let first = lagged.chain(dependents).chain(since).max().unwrap_or(0);
        let complete = self.variables.iter().all(|variable| variable.is_whole);
        Sample { design: self, terms, equations, horizon, first, complete }
    }

    /// The rows of a VAR in all the variables, at the last date. At least `least` are needed.
    pub(crate) fn var_rows(&self, lags: usize, horizon: usize, least: usize) -> Result<Rows> {
        let terms = var_terms(self.variables.len(), lags);
        self.sample(&terms, self.variables.len(), horizon).rows(self.date(self.last()), least)
    }

    /// The position of the last date.
    pub(crate) fn last(&self) -> usize {
        self.variables[0].level.len() - 1
    }

    /// X, with the constant first and then `var_terms`, and Y.
    pub(crate) fn var_matrices(&self, lags: usize, rows: &Rows) -> (Matrix, Matrix) {
        let (terms, n) = (var_terms(self.variables.len(), lags), rows.positions.len());
        let x = Matrix::from_fn(n, 1 + terms.len(), |i, j| {
            if j == 0 { 1.0 } else { self.regressor(terms[j - 1], rows.positions[i]) }
        });
        (x, Matrix::from_fn(n, self.variables.len(), |i, j| self.dependent(j, rows.positions[i], rows.horizon)))
    }

    /// Where a VAR in all the variables starts from at the last date.
    pub(crate) fn var_start(&self, lags: usize) -> Start {
        let t = self.last();
        let lagged = var_terms(self.variables.len(), lags).into_iter().map(|term| self.regressor(term, t));
        Start {
            regressors: [1.0].into_iter().chain(lagged).collect(),
            offsets: (0..self.variables.len()).map(|variable| self.offset(variable, t)).collect(),
            drifts: self.variables.iter().map(|variable| variable.differenced.then_some(variable.shift)).collect(),
        }
    }

    /// How a term reads in a table of coefficients.
    pub(crate) fn term_name(&self, (variable, lag): Term) -> String {
        let prepared = &self.variables[variable];
        let prefix = match &prepared.base_series {
            Some(_) if prepared.differenced => "change in ",
            Some(_) => "gap in ",
            None => "",
        };
        format!("{prefix}{}(-{})", prepared.name, lag + 1)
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

impl Sample<'_> {
    /// Whether the row at t touches no excluded date.
    #[inline]
    pub(crate) fn keeps(&self, t: usize) -> bool {
        let Design { settings, variables, .. } = self.design;
        if settings.excluded.is_empty() {
            return true;
        }
        let touched = |steps: i64| settings.excludes(self.design.date(t) + steps);
        let lagged = |&(variable, lag): &Term| {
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
                advice: "start later with `.since(...)`, or leave the date out with `.excluding(...)`",
                "{} is missing at {date}, inside the sample",
                series.label()
            ),
        };
        for &(variable, lag) in self.terms {
            require(&variables[variable].series, date - lag as i64)?;
            variables[variable].base_series.iter().try_for_each(|base| require(base, date - lag as i64 - 1))?;
        }
        for variable in &variables[..self.equations] {
            horizon.iter().try_for_each(|&horizon| require(&variable.series, date + horizon as i64))?;
            variable.base_series.iter().try_for_each(|base| require(base, date))?;
        }
        Ok(())
    }

    /// Fails unless `rows` is at least `least`.
    #[inline]
    pub(crate) fn check_count(&self, rows: usize, least: usize, origin: Period) -> Result<()> {
        if rows >= least { Ok(()) } else { Err(self.too_short(rows, least, origin)) }
    }

    #[cold]
    fn too_short(&self, rows: usize, least: usize, origin: Period) -> Error {
        let Design { settings, variables, .. } = self.design;
        let columns =
            || variables.iter().flat_map(|variable| [Some(&variable.series), variable.base_series.as_ref()]).flatten();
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

    /// The rows in use at an origin. At least `least` are needed, and none may have a gap.
    pub(crate) fn rows(&self, origin: Period, least: usize) -> Result<Rows> {
        let end = (self.origin(origin)? + 1).saturating_sub(self.horizon);
        let window = self.design.settings.rolling.unwrap_or(usize::MAX);
        let mut positions: Vec<usize> = Vec::with_capacity(window.min(end));
        positions.extend((self.first..end).rev().filter(|&t| self.keeps(t)).take(window));
        positions.reverse();
        positions.iter().try_for_each(|&t| self.check_row(t))?;
        self.check_count(positions.len(), least.max(1), origin)?;
        Ok(Rows { positions, horizon: self.horizon })
    }
}
