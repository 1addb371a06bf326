//! What happened, and when it became known.

use super::information::{Information, day_number, is_known};
use crate::Result;
use crate::data::{Frame, Frequency, Period, Series};
use crate::error::{ensure, list};
use crate::model::Change;

/// Which vintage of a revised series counts as the outcome.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Release {
    /// The k-th vintage that contains the period, counted from 1.
    Nth(usize),
    /// The last vintage. Weighting rules go on seeing first releases.
    Latest,
}

/// One target's values.
#[derive(Clone, Debug)]
pub(crate) struct Target {
    pub(crate) name: String,
    /// The latest vintage, for charts.
    pub(crate) history: Series,
    /// What forecasts are scored against.
    pub(crate) evaluated: Series,
    /// What weighting rules see, which differs only under `Release::Latest`.
    pub(crate) seen: Series,
    /// The day (counted from 1970-01-01) on which each `seen` value came out; empty if that is not known.
    pub(crate) released: Series,
    /// A revised series with its vintages, and the release that is scored, if they are at hand.
    pub(super) vintages: Option<(Series, Release)>,
}

/// The outcomes of a Backtest's targets.
#[derive(Clone, Debug)]
pub(crate) struct Outcomes {
    pub(crate) targets: Vec<Target>,
    /// Each origin's as-of day; empty without vintages, release dates or `day`.
    pub(crate) as_of: Series,
    /// The option `day`, if all the forecasts were made with the same one.
    pub(crate) day: Option<i64>,
}

impl Outcomes {
    pub(crate) fn new(data: &Frame, targets: &[String], release: Release) -> Result<Self> {
        Self::since(data, &Information::new(data, targets, None)?, release, None)
    }

    /// Vintages that would have to be computed are read only from the `first` origin on.
    pub(super) fn since(
        data: &Frame,
        information: &Information,
        release: Release,
        first: Option<Period>,
    ) -> Result<Self> {
        let k = if let Release::Nth(k) = release { k } else { 1 };
        ensure!(k >= 1, "`release` is counted from 1, or is \"latest\"");
        let days = |first: Period, last: Period, date: &dyn Fn(Period) -> Option<Period>| {
            Series::unchecked(
                first,
                first.through(last).map(|period| date(period).map_or(f64::NAN, day_number)).collect(),
            )
        };
        let target = |name: &String| {
            let series = data.get(name)?;
            let seen = series.release_since(k, first)?;
            let span = seen.span().filter(|_| seen.is_dated() || information.day.is_some());
            let (first, last) = span.unwrap_or((seen.start(), seen.start() - 1));
            let released = days(first, last, &|period| seen.get(period).and(seen.day_out(period)));
            let evaluated = if release == Release::Latest { series.latest() } else { seen.clone() };
            let vintages = series.is_revised().then(|| (series.clone(), release));
            Ok(Target { name: name.clone(), history: series.latest(), evaluated, seen, released, vintages })
        };
        let targets: Vec<Target> = information.targets.iter().map(target).collect::<Result<_>>()?;
        let earliest = || information.earliest().map_or(targets[0].history.start(), |earliest| earliest.0);
        let as_of = days(first.unwrap_or_else(earliest), information.latest, &|origin| information.as_of(origin));
        Ok(Self { targets, as_of, day: information.day })
    }

    pub(crate) fn names(&self) -> Vec<String> {
        self.targets.iter().map(|target| target.name.clone()).collect()
    }

    /// Every target's outcome at a date, if all have one.
    pub(crate) fn evaluated(&self, date: Period) -> Option<Vec<f64>> {
        self.targets.iter().map(|target| target.evaluated.get(date)).collect()
    }

    /// The same as weighting rules see it, once it is known.
    pub(crate) fn seen(&self, date: Period) -> Option<Vec<f64>> {
        self.targets.iter().map(|target| target.seen.get(date)).collect()
    }

    /// Whether the outcome for `date` is known at `origin`.
    pub(crate) fn is_known(&self, date: Period, origin: Period) -> bool {
        self.targets.iter().all(|target| is_known(date, origin, &target.released, &self.as_of))
    }

    /// The outcomes of the variables as these changes leave them. A revised one is changed within each vintage.
    pub(super) fn changed(&self, changes: &[Change]) -> Result<Self> {
        // A year is out, and is an origin, when its last period is.
        let dated = |days: &Series| {
            if !changes.contains(&Change::Annual) {
                return days.clone();
            }
            let first = Period::containing(Frequency::Annual, days.start().last_day());
            let years = first.through(first + (days.values().len() / days.frequency().per_year() + 1) as i64);
            Series::unchecked(first, years.map(|year| days.at(year.last_at(days.frequency()))).collect())
        };
        let as_of = dated(&self.as_of);
        let target = |target: &Target| {
            let name = &target.name;
            let changed =
                |series: &Series| changes.iter().try_fold(series.clone(), |it, change| change.apply(name, &it));
            if let Some((series, release)) = &target.vintages {
                let data = Frame::new([(name, changed(series)?)])?;
                let information = Information::new(&data, std::slice::from_ref(name), self.day)?;
                return Ok(Self::since(&data, &information, *release, as_of.span().map(|span| span.0))?
                    .targets
                    .remove(0));
            }
            let (history, evaluated, seen) =
                (changed(&target.history)?, changed(&target.evaluated)?, changed(&target.seen)?);
            Ok(Target {
                name: name.clone(),
                history,
                evaluated,
                seen,
                released: dated(&target.released),
                vintages: None,
            })
        };
        Ok(Self {
            targets: self.targets.iter().map(target).collect::<Result<_>>()?,
            as_of: as_of.clone(),
            day: self.day,
        })
    }

    /// The outcomes of both, which must agree wherever both have one from `since` on.
    pub(super) fn merged(&self, other: &Self, since: Period) -> Result<Self> {
        let (ours, theirs) = (self.names(), other.names());
        let differ = || format!("one backtest forecasts {} and the other {}", list(&ours), list(&theirs));
        // Forecasts made elsewhere may call a single target something else; equal outcomes then show that it is the
        // same.
        ensure!(
            ours == theirs || (ours.len() == 1 && theirs.len() == 1),
            "{}; use `marginal`, or the same `target` in both",
            differ()
        );
        let (our_frequency, their_frequency) =
            (self.targets[0].history.frequency(), other.targets[0].history.frequency());
        ensure!(our_frequency == their_frequency, "one backtest is {our_frequency} and the other {their_frequency}");
        let target = |(a, b): (&Target, &Target)| {
            let cause = if ours == theirs {
                format!("the backtests have different outcomes for `{}`", a.name)
            } else {
                differ()
            };
            let mut shared = 0;
            for (left, right) in [(&a.evaluated, &b.evaluated), (&a.seen, &b.seen)] {
                for (date, x, y) in left
                    .observations()
                    .filter_map(|(date, x)| Some((date, x, right.get(date).filter(|_| date >= since)?)))
                {
                    ensure!(
                        (x - y).abs() <= 1e-9 * x.abs().max(y.abs()),
                        "{cause}: {x} and {y} at {date}; run both on the same data and `release`"
                    );
                    shared += 1;
                }
            }
            ensure!(ours == theirs || shared > 0, "{cause}");
            let first = |x: f64, _: f64| x;
            Ok(Target {
                name: a.name.clone(),
                history: union(&a.history, &b.history, first),
                evaluated: union(&a.evaluated, &b.evaluated, first),
                seen: union(&a.seen, &b.seen, first),
                released: union(&a.released, &b.released, f64::max),
                vintages: a.vintages.clone().filter(|_| a.history.span() >= b.history.span()),
            })
        };
        let targets = self.targets.iter().zip(&other.targets).map(target).collect::<Result<_>>()?;
        let day = self.day.filter(|_| self.day == other.day);
        Ok(Self { targets, as_of: union(&self.as_of, &other.as_of, f64::min), day })
    }
}

/// The values of either series, with `choose` deciding where both have one.
fn union(a: &Series, b: &Series, choose: impl Fn(f64, f64) -> f64) -> Series {
    let (Some(left), Some(right)) = (a.span(), b.span()) else {
        return if a.span().is_some() { a.clone() } else { b.clone() };
    };
    let first = left.0.min(right.0);
    let value = |date: Period| match (a.get(date), b.get(date)) {
        (Some(x), Some(y)) => choose(x, y),
        (x, y) => x.or(y).unwrap_or(f64::NAN),
    };
    Series::unchecked(first, first.through(left.1.max(right.1)).map(value).collect())
}
