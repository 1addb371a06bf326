//! Why a pool's forecast changed: the revision of its mean, split into parts that add up.
//!
//! With weights w and members' means m, Δ Σ w m = Σ w̄ Δm + Σ Δw (m̄ - M̄), where a bar is the average of the two
//! forecasts and M is Σ w m. The parts are worked out in the members' units, then pass through the forecast's changes.

use super::basis::{Forecast, Pooled};
use super::changes::Change;
use crate::Result;
use crate::data::{Cell, Period, Series, Table};
use crate::error::{Context, bail, ensure};

const PARTS: &str = "members: their forecasts changed. weights: their weights changed. data: outcomes that were new or \
    revised. other: judgement, bounds, and a pool whose mean is not the weighted mean of its members'.";

/// One pool's view of a variable.
struct Side<'a> {
    pool: &'a Pooled,
    origin: Period,
    variable: &'a str,
}

impl Side<'_> {
    fn weight(&self, name: &str, date: Period) -> f64 {
        let weights = usize::try_from(date - self.origin - 1).ok().and_then(|step| self.pool.weights.get(step));
        let position = self.pool.members.iter().position(|member| member.name == name);
        weights.zip(position).map_or(0.0, |(weights, position)| weights[position])
    }

    /// None if the member has no forecast for the date.
    fn mean(&self, name: &str, date: Period) -> Result<Option<f64>> {
        let horizon = (date - self.origin) as usize;
        let member = self.pool.members.iter().find(|member| member.name == name && member.has(horizon));
        let density = member.map(|member| member.density(self.variable, horizon)).transpose();
        Ok(density.context(|| format!("`{name}`"))?.map(|density| density.centre()))
    }

    /// The variable as it was known, and then the weighted mean of the members' means.
    fn path(&self, first: Period, last: Period) -> Result<Series> {
        let known = self.history()?;
        let mut values: Vec<f64> = first.through(self.origin).map(|date| known.at(date)).collect();
        for date in (self.origin + 1).through(last) {
            let mut sum = None;
            for member in self.pool.members.iter().filter(|member| self.weight(&member.name, date) > 0.0) {
                let mean = self.mean(&member.name, date)?.unwrap_or(f64::NAN);
                *sum.get_or_insert(0.0) += self.weight(&member.name, date) * mean;
            }
            values.push(sum.unwrap_or(f64::NAN));
        }
        Ok(Series::unchecked(first, values))
    }

    fn history(&self) -> Result<Series> {
        let member = &self.pool.members[0];
        member.history(member.position(self.variable)?)
    }
}

/// One member's share of the revision, by date.
struct Share {
    name: String,
    weights: [Series; 2],
    own: Series,
    reweighting: Series,
}

struct Revision {
    /// Each date that both forecast, with the previous mean and the current one.
    means: Vec<(Period, [f64; 2])>,
    data: Series,
    shares: Vec<Share>,
}

impl Share {
    /// It is zero from `first` up to the later origin. `paths` are the two pools' weighted means.
    fn of(name: &str, sides: &[Side; 2], paths: &[Series; 2], (first, last): (Period, Period)) -> Result<Self> {
        let (mut own, mut reweighting) = (Vec::new(), Vec::new());
        for date in first.through(last) {
            let [before, now] = sides.each_ref().map(|side| side.weight(name, date));
            let (mut change, mut gap) = (0.0, 0.0);
            if date > sides[1].origin && before + now > 0.0 {
                // A member that enters or leaves has no change of its own.
                let (old, new) = (sides[0].mean(name, date)?, sides[1].mean(name, date)?);
                let [old, new] = [old.or(new), new.or(old)].map(|mean| mean.unwrap_or(f64::NAN));
                (change, gap) = (new - old, (old + new - paths[0].at(date) - paths[1].at(date)) / 2.0);
            }
            own.push((before + now) / 2.0 * change);
            reweighting.push((now - before) * gap);
        }
        let weights = |side: &Side| first.through(last).map(|date| side.weight(name, date)).collect();
        let weights = sides.each_ref().map(|side| Series::unchecked(first, weights(side)));
        let [own, reweighting] = [own, reweighting].map(|values| Series::unchecked(first, values));
        Ok(Self { name: name.to_owned(), weights, own, reweighting })
    }
}

/// What a change of meaning makes of a part of the gap between two paths.
fn carried(part: &Series, change: &Change, variable: &str, paths: &[Series; 2]) -> Result<Series> {
    match change {
        Change::Affine { variable: name, scale, .. } => {
            Change::Affine { variable: name.clone(), shift: 0.0, scale: *scale }.apply(variable, part)
        }
        Change::Exp { variable: name } if name == variable => {
            let slope = |a: f64, b: f64| a.exp() * if a == b { 1.0 } else { (b - a).exp_m1() / (b - a) };
            part.zip(&paths[0].zip(&paths[1], "`exp`", slope)?, "`exp`", |part, slope| part * slope)
        }
        _ => change.apply(variable, part),
    }
}

impl Revision {
    fn of(current: &Forecast, previous: &Forecast, variable: &str) -> Result<Self> {
        let pool = |forecast: &Forecast| match forecast.pool() {
            Some(pool) => Ok(pool),
            None => bail!("`{}` is not a pool whose members are at hand, so its revision has no parts", forecast.name),
        };
        let ((old, old_changes), (new, changes)) = (pool(previous)?, pool(current)?);
        let sides = [&old, &new].map(|pool| Side { pool, origin: pool.members[0].origin, variable });
        let [from, to] = sides.each_ref().map(|side| side.origin);
        ensure!(
            old_changes == changes && from.frequency() == to.frequency(),
            "the two forecasts are not in the same terms; transform both in the same way"
        );
        ensure!(from <= to, "the previous forecast is from {from}, which is after {to}");
        let earlier = previous.densities(variable)?;
        let both = |(date, density): (Period, crate::density::Density)| {
            Some((date, [earlier.iter().find(|old| old.0 == date)?.1.centre(), density.centre()]))
        };
        let means: Vec<_> = current.densities(variable)?.into_iter().filter_map(both).collect();
        ensure!(!means.is_empty(), "the forecasts from {from} and {to} have no date in common");

        let first = sides[0].history()?.start().min(from);
        let last = (from + old.weights.len() as i64).min(to + new.weights.len() as i64);
        let mut paths = [sides[0].path(first, last)?, sides[1].path(first, last)?];
        let news = |date: Period| Some(paths[1].at(date) - paths[0].at(date)).filter(|gap| date <= to && !gap.is_nan());
        let mut data = Series::unchecked(first, first.through(last).map(|date| news(date).unwrap_or(0.0)).collect());
        let mut shares: Vec<Share> = Vec::new();
        for member in new.members.iter().chain(&old.members) {
            if shares.iter().all(|share| share.name != member.name) {
                shares.push(Share::of(&member.name, &sides, &paths, (first, last))?);
            }
        }
        for change in &changes {
            for part in shares.iter_mut().flat_map(|share| [&mut share.own, &mut share.reweighting]).chain([&mut data])
            {
                *part = carried(part, change, variable, &paths)?;
            }
            paths = [change.apply(variable, &paths[0])?, change.apply(variable, &paths[1])?];
        }
        Ok(Self { means, data, shares })
    }

    /// The parts that are due to the members, the weights, the data and the rest.
    fn parts(&self, date: Period, [before, now]: [f64; 2]) -> [f64; 4] {
        let total = |part: fn(&Share) -> &Series| self.shares.iter().map(|share| part(share).at(date)).sum::<f64>();
        let known = [total(|share| &share.own), total(|share| &share.reweighting), self.data.at(date)];
        let parts = [known[0], known[1], known[2], now - before - known.iter().sum::<f64>()];
        parts.map(|part| if part.abs() < 1e-13 * (before.abs() + now.abs()) { 0.0 } else { part + 0.0 })
    }
}

impl Forecast {
    /// A row for each date that both forecast, with the revision of the mean and its parts.
    pub(crate) fn revision(&self, previous: &Self, variable: &str) -> Result<Table> {
        let revision = Revision::of(self, previous, variable)?;
        let row = |&(date, [before, now]): &(Period, [f64; 2])| {
            let numbers = [before, now, now - before].into_iter().chain(revision.parts(date, [before, now]));
            [date.to_string().into()].into_iter().chain(numbers.map(Cell::from)).collect()
        };
        let columns = ["date", "previous", "current", "revision", "members", "weights", "data", "other"];
        let title = format!("Revision of the mean of {variable}, by {}", self.name);
        Ok(Table::new(title, columns, revision.means.iter().map(row).collect()).with_note(PARTS))
    }

    /// The revision for one date, with a row for each member that has weight, largest part first.
    pub(crate) fn revision_by_member(&self, previous: &Self, variable: &str, date: Period) -> Result<Table> {
        let (revision, date) = (Revision::of(self, previous, variable)?, date.exactly_at(self.origin.frequency())?);
        let Some(&(_, means)) = revision.means.iter().find(|mean| mean.0 == date) else {
            let (first, last) = (revision.means[0].0, revision.means[revision.means.len() - 1].0);
            bail!("the two forecasts share the dates from {first} to {last}, not {date}")
        };
        let numbers = |share: &Share| {
            let [before, now] = share.weights.each_ref().map(|weights| weights.at(date.last_at(weights.frequency())));
            let (own, reweighting) = (share.own.at(date), share.reweighting.at(date));
            [before, now, own, reweighting, own + reweighting].map(|number| number + 0.0)
        };
        let mut rows: Vec<(&str, [f64; 5])> =
            revision.shares.iter().map(|share| (&*share.name, numbers(share))).collect();
        rows.retain(|row| row.1 != [0.0; 5]);
        rows.sort_by(|a, b| b.1[4].abs().total_cmp(&a.1[4].abs()));
        let [.., data, other] = revision.parts(date, means);
        let rest = [("(data)", data), ("(other)", other)].into_iter().filter(|part| part.1 != 0.0);
        rows.extend(rest.map(|(name, part)| (name, [f64::NAN, f64::NAN, f64::NAN, f64::NAN, part])));
        let cells =
            rows.into_iter().map(|(name, numbers)| [name.into()].into_iter().chain(numbers.map(Cell::from)).collect());
        let columns = ["name", "previous_weight", "current_weight", "members", "weights", "revision"];
        let title = format!("Revision of the mean of {variable} in {date}, by {}", self.name);
        Ok(Table::new(title, columns, cells.collect()).with_note(PARTS))
    }
}
