//! The same estimates on other data, and what each new or revised value did to a forecast.

use super::{Fit, Surprise};
use crate::data::{Cell, Frame, Period, Series, Table};
use crate::error::{Context, ensure};
use crate::{Error, Result, limits, runtime};

/// What one new value, or all the revisions to one series, did to the mean.
pub(crate) struct Impact {
    pub(crate) is_revision: bool,
    /// For revisions, it describes the latest, and `expected` is the old value.
    pub(crate) surprise: Surprise,
}

/// How the mean of one variable at one date moved between two sets of data.
pub(crate) struct News {
    pub(crate) before: f64,
    pub(crate) after: f64,
    pub(crate) impacts: Vec<Impact>,
    /// The fit on the later data.
    pub(super) updated: Fit,
}

/// The series at the dates that pass a test.
fn only(series: &Series, keep: impl Fn(Period) -> bool) -> Series {
    let dates = (0..series.values().len()).map(|t| series.start() + t as i64);
    Series::unchecked(series.start(), dates.map(|date| if keep(date) { series.at(date) } else { f64::NAN }).collect())
}

impl News {
    /// Puts one series in place of the present one, and records what that does to the mean.
    fn apply(&mut self, series: Series, (variable, date): (&str, Period), mut impact: Impact) -> Result<()> {
        runtime::check_interrupt()?;
        let mut data = self.updated.data.clone();
        data.set(&impact.surprise.name, series)?;
        self.updated = runtime::capture_warnings(|| self.updated.updated(&data)).0?;
        let mean = self.updated.mean_at(variable, date)?;
        impact.surprise.impact = mean - std::mem::replace(&mut self.after, mean);
        self.impacts.push(impact);
        Ok(())
    }
}

impl Fit {
    /// The same estimates on the latest vintage of other data, from the origin that those data give.
    pub fn updated(&self, data: &Frame) -> Result<Self> {
        self.model.fit_by(data, crate::numeric::random::DEFAULT_SEED, |request| self.fitted.advanced(request))
    }

    /// The mean at a date after the origin, or else the value itself.
    pub(super) fn mean_at(&self, variable: &str, date: Period) -> Result<f64> {
        if date <= self.origin {
            let value = self.data.get(variable)?.at_frequency(date.frequency())?.get(date);
            return value.ok_or_else(|| {
                Error::new(format!(
                    "`{variable}` has no value for {date}, which is not after the origin {}",
                    self.origin
                ))
            });
        }
        let horizon = (date - self.origin) as usize;
        super::check_horizon(horizon)?;
        self.fitted.forecast(&self.model.positions(&[variable])?, &[horizon])?[0].marginal(0)?.mean()
    }

    /// Revisions are applied first, series by series. New values are then weighed together if the family can do that,
    /// and otherwise one by one in date order.
    pub(crate) fn weigh_news(&self, data: &Frame, variable: &str, date: Period) -> Result<News> {
        let (date, position) = (date.exactly_at(self.origin.frequency())?, self.model.positions(&[variable])?[0]);
        let (last, before) = (self.updated(data)?, self.mean_at(variable, date)?);
        let (mut news, mut fresh) =
            (News { before, after: before, impacts: Vec::new(), updated: self.clone() }, Vec::new());
        for column in last.data.columns() {
            let (name, old, new) = (&column.name, self.data.get(&column.name)?, &column.series);
            let unweighed = |date: Period| Surprise::unweighed(name, date, old.at(date), new.at(date));
            if let Some((latest, _)) = old.observations().rfind(|&(date, value)| new.get(date) != Some(value)) {
                let impact = Impact { is_revision: true, surprise: unweighed(latest) };
                news.apply(only(new, |date| old.get(date).is_some()), (variable, date), impact)?;
            }
            fresh.extend(
                new.observations().filter(|&(date, _)| old.get(date).is_none()).map(|(date, _)| unweighed(date)),
            );
        }
        ensure!(fresh.len() <= limits::PATH, "there are {} new values; the limit is {}", fresh.len(), limits::PATH);
        let together = news.updated.fitted.surprises(&last.data, position, date)?;
        if together.is_empty() {
            fresh.sort_by_key(|surprise| surprise.date.last_day());
            for surprise in fresh {
                let so_far = news.updated.data.get(&surprise.name)?;
                let series =
                    only(last.data.get(&surprise.name)?, |date| date == surprise.date || so_far.get(date).is_some());
                news.apply(series, (variable, date), Impact { is_revision: false, surprise })?;
            }
        } else {
            // New values can make a period turbulent, and so change how older ones are read. That is shared among them
            // by the squares of their surprises.
            let revised = std::mem::replace(&mut news.after, last.mean_at(variable, date)?);
            let rest = news.after - revised - together.iter().map(|surprise| surprise.impact).sum::<f64>();
            let share = |surprise: &Surprise| surprise.size * surprise.size + 1e-12;
            let total: f64 = together.iter().map(share).sum();
            for mut surprise in together {
                surprise.impact += rest * share(&surprise) / total;
                news.impacts.push(Impact { is_revision: false, surprise });
            }
        }
        Ok(News { updated: last, ..news })
    }

    /// A row for each revised series and each new value in `data`. The column `impact` sums to the move in the mean of
    /// a variable at a date, from this fit to [`Fit::updated`].
    pub fn news(&self, data: &Frame, variable: &str, date: Period) -> Result<Table> {
        let News { before, after, impacts, .. } = self.weigh_news(data, variable, date).context(|| "news")?;
        let row = |Impact { is_revision, surprise }: &Impact| {
            let kind = if *is_revision { "revision" } else { "new" };
            let labels = [surprise.name.as_str(), kind, &surprise.date.to_string()].map(Cell::from);
            let numbers = [surprise.expected, surprise.actual, surprise.weight, surprise.impact].map(Cell::from);
            labels.into_iter().chain(numbers).collect()
        };
        let columns = ["name", "kind", "date", "expected", "actual", "weight", "impact"];
        let revisions = impacts.iter().filter(|impact| impact.is_revision);
        let revised = revisions.fold(0.0, |sum, impact| sum + impact.surprise.impact);
        let note = format!(
            "The mean moves from {before:.3} to {after:.3}: {revised:+.3} from revisions and {:+.3} from new values.",
            after - before - revised
        );
        Ok(Table::new(format!("News for {variable} in {date}"), columns, impacts.iter().map(row).collect())
            .with_note(note))
    }
}
