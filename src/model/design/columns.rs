//! The columns of a regression, on one time axis.
//!
//! A variable y may have a base b: itself if `differenced`, another column if `around`, else zero. Its lags are then
//! those of z(t) = y(t) - b(t-1), and the dependent variable at horizon h is y(t+h) - b(t).

use std::ops::RangeInclusive;

use super::lags::Lags;
use super::term::Term;
use crate::Result;
use crate::data::{Frame, Frequency, Period, Series};
use crate::error::{bail, ensure};
use crate::model::settings::Settings;

/// Whether a value is missing after the first that is not. Counting, unlike searching, vectorises.
fn has_gap(values: &[f64]) -> bool {
    values.iter().filter(|value| value.is_nan()).count() > values.iter().take_while(|value| value.is_nan()).count()
}

/// One variable, by position in time.
pub(super) struct VariableColumn {
    pub(super) name: String,
    pub(super) series: Series,
    pub(super) base_series: Option<Series>,
    pub(super) differenced: bool,
    pub(super) level: Vec<f64>,
    /// b(t), plus the shift.
    pub(super) base: Vec<f64>,
    /// z(t), less the shift.
    pub(super) gap: Vec<f64>,
    pub(super) shift: f64,
}

/// An exogenous series, which goes on past the last date.
pub(super) struct ExogenousColumn {
    pub(super) series: Series,
    /// The position of its first value, or one past the last date.
    pub(super) first: usize,
    shift: f64,
}

/// The columns of a regression. Positions count periods from `start`.
pub(crate) struct Design {
    pub(super) start: Period,
    pub(super) variables: Vec<VariableColumn>,
    pub(super) exogenous: Vec<ExogenousColumn>,
    /// Each dummy's dates, at the data's frequency.
    dummies: Vec<RangeInclusive<Period>>,
    /// The season of `start`.
    first_season: usize,
    /// Whether no column is missing after its first value.
    pub(super) is_whole: bool,
    pub(crate) settings: Settings,
}

/// The season of a date, from 0: its part of the year or, for a day, of the week.
fn season_of(date: Period) -> usize {
    let (day, frequency) = (date.last_day(), date.frequency());
    match frequency {
        Frequency::Daily | Frequency::BusinessDaily => day.weekday().to_monday_zero_offset() as usize,
        Frequency::Weekly(_) => ((day.day_of_year() as usize - 1) / 7).min(51),
        _ => (day.month() as usize - 1) * frequency.per_year() / 12,
    }
}

impl Design {
    /// Prepares these columns of `data` up to `last`, and the exogenous columns of `ahead`.
    ///
    /// If `shifted`, each column is measured from its first value. That changes only the constant of a regression, and
    /// keeps the digits of data with a large level; a prior on the constant needs the data as they are.
    pub(crate) fn new(
        data: &Frame,
        ahead: &Frame,
        names: &[String],
        settings: &Settings,
        last: Period,
        shifted: bool,
    ) -> Result<Self> {
        let columns = names.iter().map(|name| data.get(name)).collect::<Result<Vec<_>>>()?;
        let start = columns.iter().filter_map(|series| series.span()).map(|span| span.0).fold(last, Period::min);
        let on_axis = |series: &Series| start.through(last).map(|date| series.at(date)).collect::<Vec<f64>>();
        let shift_of = |values: &[f64]| values.iter().copied().find(|value| shifted && !value.is_nan()).unwrap_or(0.0);
        let (mut variables, mut exogenous, mut is_whole) = (Vec::with_capacity(names.len()), Vec::new(), true);
        for (name, series) in names.iter().zip(columns) {
            let differenced = settings.differenced.contains(name);
            let around = settings.base_of(name).map(|base| data.get(base)).transpose()?;
            let base_series = around.or(differenced.then_some(series));
            let level = on_axis(series);
            let mut base = base_series.map_or_else(|| vec![0.0; level.len()], on_axis);
            let before_start = base_series.map_or(0.0, |base| base.at(start - 1));
            let mut gap: Vec<f64> =
                level.iter().zip([&before_start].into_iter().chain(&base)).map(|(y, b)| y - b).collect();
            let shift = shift_of(&gap);
            gap.iter_mut().for_each(|z| *z -= shift);
            base.iter_mut().for_each(|b| *b += shift);
            is_whole &= [&level, &base, &gap].iter().all(|values| !has_gap(values));
            let (name, series, base_series) = (name.clone(), series.clone(), base_series.cloned());
            variables.push(VariableColumn { name, series, base_series, differenced, level, base, gap, shift });
        }
        let frequency = last.frequency();
        for name in &settings.exogenous {
            let (series, values) = ahead.get(name).map(|series| (series.clone(), on_axis(series)))?;
            let own = series.frequency();
            ensure!(own == frequency, kind: Impossible, "the exogenous `{name}` is {own}, but the model is {frequency}");
            is_whole &= !has_gap(&values);
            let first = values.iter().take_while(|value| value.is_nan()).count();
            exogenous.push(ExogenousColumn { series, first, shift: shift_of(&values) });
        }
        let dummies = settings.dummies.iter().map(|dates| dates.at(frequency)).collect();
        let (first_season, settings) = (season_of(start), settings.clone());
        Ok(Self { start, variables, exogenous, dummies, first_season, is_whole, settings })
    }

    pub(crate) fn date(&self, position: usize) -> Period {
        self.start + position as i64
    }

    /// The position of the last date.
    pub(crate) fn last(&self) -> usize {
        self.variables[0].level.len() - 1
    }

    pub(crate) fn name(&self, variable: usize) -> &str {
        &self.variables[variable].name
    }

    /// How many seasons have a constant of their own: one, unless the model is `seasonal`.
    pub(crate) fn seasons(&self) -> usize {
        if self.settings.seasonal { self.start.frequency().seasons() } else { 1 }
    }

    /// The season at a position, among `seasons`.
    pub(crate) fn season(&self, position: usize) -> usize {
        match self.start.frequency() {
            _ if !self.settings.seasonal => 0,
            Frequency::Weekly(_) => season_of(self.date(position)),
            _ => (self.first_season + position) % self.seasons(),
        }
    }

    /// The terms that the modifiers ask for.
    pub(crate) fn dated_terms(&self) -> impl Iterator<Item = Term> {
        let (seasons, exogenous) =
            ((1..self.seasons()).map(Term::Season), (0..self.exogenous.len()).map(Term::Exogenous));
        seasons.chain(exogenous).chain((0..self.dummies.len()).map(Term::Dummy))
    }

    /// A regression's terms in the order in which they are projected out: the given ones, and then the lags.
    pub(crate) fn terms(&self, lags: &Lags) -> Vec<Term> {
        [Term::Constant].into_iter().chain(self.dated_terms()).chain(lags.terms()).collect()
    }

    /// What a variable is measured from.
    pub(crate) fn shift(&self, variable: usize) -> f64 {
        self.variables[variable].shift
    }

    pub(crate) fn term_shift(&self, term: Term) -> f64 {
        match term {
            Term::Lag { variable, .. } => self.shift(variable),
            Term::Exogenous(column) => self.exogenous[column].shift,
            Term::Constant | Term::Season(_) | Term::Dummy(_) => 0.0,
        }
    }

    /// z by position, less the shift.
    pub(crate) fn gaps(&self, variable: usize) -> &[f64] {
        &self.variables[variable].gap
    }

    /// A term in the row at t, less its shift; NaN if it is missing.
    #[inline]
    pub(crate) fn value(&self, term: Term, t: usize, horizon: usize) -> f64 {
        match term {
            Term::Lag { variable, lag } => t.checked_sub(lag).map_or(f64::NAN, |t| self.variables[variable].gap[t]),
            Term::Constant => 1.0,
            Term::Season(season) => f64::from(self.season(t + horizon) == season),
            Term::Exogenous(column) => {
                self.exogenous[column].series.at(self.date(t + horizon)) - self.exogenous[column].shift
            }
            Term::Dummy(dummy) => f64::from(self.dummies[dummy].contains(&self.date(t + horizon))),
        }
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

    /// Fails unless every exogenous column has a value `horizon` periods after t.
    #[inline]
    pub(crate) fn check_ahead(&self, t: usize, horizon: usize) -> Result<()> {
        let date = || self.date(t + horizon);
        match self.exogenous.iter().find(|column| column.series.get(date()).is_none()) {
            None => Ok(()),
            Some(column) => bail!(
                kind: MissingValue,
                "the exogenous {} has no value for {}; give it one for every date to forecast",
                column.series.label(),
                date()
            ),
        }
    }

    /// How a term reads in a table of coefficients.
    pub(crate) fn term_name(&self, term: Term) -> String {
        match term {
            Term::Constant => "constant".to_owned(),
            Term::Season(season) => {
                let part = match self.start.frequency() {
                    Frequency::Daily | Frequency::BusinessDaily => "weekday",
                    Frequency::Weekly(_) => "week",
                    Frequency::Monthly => "month",
                    Frequency::Quarterly => "quarter",
                    _ => "half",
                };
                format!("{part} {}", season + 1)
            }
            Term::Exogenous(column) => self.settings.exogenous[column].clone(),
            Term::Dummy(dummy) => format!("dummy {}", self.settings.dummies[dummy]),
            Term::Lag { variable, lag } => {
                let column = &self.variables[variable];
                let prefix = match &column.base_series {
                    Some(_) if column.differenced => "change in ",
                    Some(_) => "gap in ",
                    None => "",
                };
                format!("{prefix}{}(-{})", column.name, lag + 1)
            }
        }
    }

    /// A note on the dummies that are not among these terms, if there are any.
    pub(crate) fn left_out_note(&self, terms: &[Term]) -> Option<String> {
        let names: Vec<String> =
            self.dated_terms().filter(|term| !terms.contains(term)).map(|term| self.term_name(term)).collect();
        (!names.is_empty()).then(|| format!("Left out for not varying over the sample: {}.", names.join(", ")))
    }
}
