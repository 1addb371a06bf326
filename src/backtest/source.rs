//! A model with its data in a backtest: what it is given at each origin, and its fit there.

use std::sync::Arc;

use super::information::{Information, Moment};
use crate::Result;
use crate::data::{Frame, Period, Series};
use crate::error::ensure;
use crate::model::design::last_common_period;
use crate::model::{Evidence, Fit, Fitted, Frequencies, Model, Request};

/// Years past the origin for which a variable that is known in advance conditions a forecast.
const YEARS_IN_ADVANCE: i64 = 3;

/// What a model's forecasts were made from, kept so that it can be fitted again.
pub(crate) struct Source {
    pub(crate) model: Model,
    pub(super) inputs: Frame,
    pub(super) information: Arc<Information>,
    pub(super) seed: u64,
    pub(super) ragged: bool,
    /// An origin at which the model is estimated, if it is not at all of them.
    pub(super) anchor: Period,
}

/// What a model is given at one origin.
pub(super) struct Given {
    /// The origin of its fit. With `day` that is earlier than the backtest's if the origin's values are not all out.
    pub(super) start: Period,
    /// As in a `Request`.
    data: Frame,
    pub(super) ahead: Frame,
    /// The same columns, with the later values on which its forecast is conditioned.
    edge: Frame,
}

impl Source {
    /// Refuses targets that a model of several frequencies cannot count its horizons in.
    pub(super) fn check_frequency(&self) -> Result<()> {
        let (own, lowest) = (self.information.latest.frequency(), self.inputs.frequencies());
        ensure!(
            self.model.family().frequencies() != Frequencies::Mixed || lowest.first() == Some(&own),
            "its horizons count periods of its lowest frequency, {}, but the target is {own}",
            lowest[0]
        );
        Ok(())
    }

    fn exogenous(&self) -> impl Iterator<Item = &Series> {
        self.model.settings().exogenous.iter().filter_map(|name| self.inputs.get(name).ok())
    }

    /// Refuses an exogenous column of which nothing after an origin can have been known.
    pub(super) fn check_exogenous(&self) -> Result<()> {
        for series in self.exogenous() {
            let may_be_out = self.information.day.is_some() && (series.is_dated() || series.is_revised());
            ensure!(
                series.is_known_in_advance() || may_be_out,
                kind: Impossible,
                advice: "if it was, as a tax change or a calendar is, mark the series with `.known_in_advance()`",
                "the exogenous {} would have to be known past each origin",
                series.label()
            );
        }
        Ok(())
    }

    fn is_target(&self, series: &Series) -> bool {
        self.information.targets.iter().any(|target| series.name() == Some(target))
    }

    /// The variables whose later values could condition its forecast of the targets.
    fn conditioning(&self) -> impl Iterator<Item = &Series> {
        let family = self.model.family();
        let iterates = family.frequencies() == Frequencies::One && !family.is_direct(self.model.settings());
        let variables = family.variables().iter().filter(move |_| iterates);
        variables.filter_map(|name| self.inputs.get(name).ok()).filter(|series| !self.is_target(series))
    }

    /// Whether its forecasts are conditioned on later values, where there are any.
    pub(super) fn conditions(&self) -> bool {
        (self.ragged || self.information.day.is_some()) && self.conditioning().next().is_some()
    }

    /// Whether there is a later value to condition on.
    pub(super) fn has_edge(&self, moment: &Moment) -> bool {
        self.conditioning().any(|series| moment.out(series).span().is_some_and(|span| span.1 > moment.origin))
    }

    /// Whether at each of these origins it sees the same data, cut there, so that one pass can serve them all.
    pub(super) fn sees_the_same(&self, moments: &[Moment]) -> bool {
        self.exogenous().all(Series::is_known_in_advance)
            && self.inputs.columns().iter().all(|column| Moment::all_see_whole(moments, &column.series))
    }

    pub(super) fn given(&self, moment: &Moment) -> Result<Given> {
        let (family, origin, has_day) = (self.model.family(), moment.origin, self.information.day.is_some());
        let frequencies = family.frequencies();
        let see = |view: &dyn Fn(&Series) -> Series| {
            self.inputs.map(|series| if self.is_target(series) { view(series).until(origin) } else { view(series) })
        };
        let out = |series: &Series| match frequencies {
            Frequencies::Mixed if moment.is_latest => series.latest(),
            _ => moment.out(series),
        };
        let ahead =
            if has_day || frequencies == Frequencies::Mixed { see(&out) } else { see(&|series| moment.known(series)) };
        let until = |last: Period| match frequencies {
            Frequencies::One => ahead.map(|series| series.until(last)),
            Frequencies::Any | Frequencies::Mixed => ahead.clone(),
        };
        let start = match frequencies {
            _ if !has_day => origin,
            Frequencies::Any => last_common_period(&ahead, &self.information.targets)?,
            _ => family.last_origin(&until(origin), self.model.settings())?.min(origin),
        };
        let data = until(start);
        let edge = if self.conditions() {
            let furthest = origin + YEARS_IN_ADVANCE * origin.frequency().per_year() as i64;
            see(&|series| if series.is_known_in_advance() { out(series).until(furthest) } else { out(series) })
        } else {
            until(origin)
        };
        Ok(Given { start, data, ahead, edge })
    }

    /// Feeds a hash with all that the model is given at an origin.
    pub(super) fn digest(&self, moment: &Moment, hash: &mut impl sha2::Digest) {
        hash.update(format!("{} {:?}", moment.origin, self.information.day));
        if let Ok(given) = crate::runtime::capture_warnings(|| self.given(moment)).0 {
            given.ahead.digest(hash);
            given.edge.digest(hash);
        }
    }

    fn request<'a>(&'a self, given: &'a Given) -> Request<'a> {
        Request { ahead: &given.ahead, ..self.model.request(&given.data, given.start, self.seed) }
    }

    /// The fit at an origin. It carries on `estimate` if there is one, and otherwise leaves its own there.
    pub(super) fn fit_at(&self, moment: &Moment, estimate: &mut Option<Arc<dyn Fitted>>) -> Result<Fit> {
        let given = self.given(moment)?;
        let fitted = match estimate {
            Some(estimate) => estimate.advanced(&self.request(&given))?,
            None => estimate.insert(self.model.family().fit(&self.request(&given))?).clone(),
        };
        Ok(Fit { model: self.model.clone(), origin: given.start, data: given.edge, fitted })
    }

    /// The last origin, up to this one, at which the model is to be estimated.
    pub(super) fn last_estimation(&self, origin: Period) -> Period {
        origin - (origin - self.anchor).rem_euclid(self.model.family().refit_every().max(1) as i64)
    }

    /// The fit that the backtest made at an origin. Its own origin is earlier if that period was not yet out.
    pub(crate) fn fit(&self, origin: Period) -> Result<Fit> {
        let mut estimate = None;
        for earlier in self.last_estimation(origin).through(origin - 1) {
            if self.fit_at(&self.information.at(earlier), &mut estimate).is_ok() {
                break;
            }
        }
        self.fit_at(&self.information.at(origin), &mut estimate)
    }

    /// A target as it was known at an origin. The only target answers to any name.
    pub(super) fn known_target(&self, name: &str, origin: Period) -> Result<Series> {
        let name = if let [only] = &self.information.targets[..] { only } else { name };
        let (moment, series) = (self.information.at(origin), self.inputs.get(name)?);
        Ok(if self.information.day.is_some() { moment.out(series) } else { moment.known(series) }.until(origin))
    }

    /// The marginal likelihood of the target's equation at an origin, on the rows from `since`.
    pub(super) fn evidence(&self, target: &str, origin: Period, since: Option<Period>) -> Result<Evidence> {
        let given = self.given(&self.information.at(origin))?;
        self.model.family().target_evidence(&self.request(&given), self.model.positions(&[target])?[0], since)
    }
}
