//! What a weighting rule is given: the members' record as it was known at one origin.

use std::sync::Arc;

use rayon::prelude::*;

use super::Matrix;
use super::history::{History, Measure};
use crate::backtest::{Backtest, Entry, Forecaster};
use crate::data::Period;
use crate::density::{Density, Joint};
use crate::error::{Context, bail, ensure};
use crate::model::{Criterion, Evidence};
use crate::{Error, Result, runtime};

/// The members that forecast at one origin and horizon, and their earlier forecasts whose outcomes are known there.
///
/// In a row where a member made no forecast it counts as the equal-weight pool of those who did; where its fit failed,
/// as the worst of them.
#[derive(Clone)]
pub struct Past {
    pub(super) history: Arc<History>,
    origin: Period,
    /// Positions in the history, oldest first.
    pub(super) rows: Arc<[usize]>,
    /// Positions among the forecasters.
    pub(super) members: Arc<[usize]>,
    /// The members before any `select`, from whom stand-ins are drawn.
    pub(super) peers: Arc<[usize]>,
    /// By forecaster; NaN for one that was not a member then.
    previous: Option<Arc<[f64]>>,
}

impl Backtest {
    /// What a rule would be given at an origin.
    pub fn past(&self, horizon: usize, origin: Period) -> Result<Past> {
        self.check_horizon(horizon)?;
        let (history, origin) = (Arc::new(History::new(self, horizon)), origin.exactly_at(self.frequency())?);
        let origins: Vec<Period> = history.active_origins().collect();
        match (Past::new(&history, origin), origins.first().zip(origins.last())) {
            (Some(past), _) => Ok(past),
            (None, Some((first, last))) => bail!(
                "nothing was forecast at the origin {origin} and horizon {horizon}; the origins run from \
                 {first} to {last}"
            ),
            (None, None) => bail!("nothing was forecast at horizon {horizon}"),
        }
    }
}

impl Past {
    /// None if nobody forecast at this origin.
    pub(super) fn new(history: &Arc<History>, origin: Period) -> Option<Self> {
        let made = history.made(origin);
        let members: Arc<[usize]> = (0..made.len()).filter(|&forecaster| made[forecaster]).collect();
        let usable = |&position: &usize| {
            let row = &history.rows[position];
            history.record.outcomes.is_known(row.origin + history.horizon as i64, origin)
                && (row.complete || !history.present(position, &members).is_empty())
        };
        let rows = (0..history.rows.partition_point(|row| row.origin < origin)).filter(usable).collect();
        (!members.is_empty()).then(|| Self {
            history: history.clone(),
            origin,
            rows,
            peers: members.clone(),
            members,
            previous: None,
        })
    }

    pub(super) fn with_previous(&self, previous: Option<Arc<[f64]>>) -> Self {
        Self { previous, ..self.clone() }
    }

    /// The last period observed.
    pub fn origin(&self) -> Period {
        self.origin
    }

    /// How many periods ahead the members are forecasting.
    pub fn horizon(&self) -> usize {
        self.history.horizon
    }

    fn forecasters(&self) -> impl Iterator<Item = &Forecaster> {
        self.members.iter().map(|&member| &self.history.record.forecasters[member])
    }

    /// The members' names.
    pub fn names(&self) -> Vec<&str> {
        self.forecasters().map(|forecaster| &*forecaster.name).collect()
    }

    /// The number of rows and of members.
    pub fn shape(&self) -> (usize, usize) {
        (self.rows.len(), self.members.len())
    }

    /// The date that each row forecast.
    pub fn dates(&self) -> Vec<Period> {
        self.rows.iter().map(|&row| self.history.rows[row].origin + self.horizon() as i64).collect()
    }

    pub(crate) fn outcomes(&self) -> Result<Vec<f64>> {
        self.history.record.require_single("`past.outcomes`")?;
        Ok(self.rows.iter().map(|&row| self.history.rows[row].outcome[0]).collect())
    }

    /// The last `n` rows, or all if there are fewer.
    pub fn last(&self, n: usize) -> Self {
        Self { rows: self.rows[self.rows.len().saturating_sub(n)..].into(), ..self.clone() }
    }

    /// The members at these positions. Rows and stand-ins stay as they are.
    pub(crate) fn select(&self, positions: &[usize]) -> Result<Self> {
        ensure!(!positions.is_empty(), "select at least one member");
        let count = self.members.len();
        let member = |&position: &usize| {
            self.members.get(position).copied().ok_or_else(|| {
                Error::new(format!("there is no member {position}: the {count} members are numbered from 0"))
            })
        };
        Ok(Self { members: positions.iter().map(member).collect::<Result<_>>()?, ..self.clone() })
    }

    pub(crate) fn position(&self, name: &str) -> Result<usize> {
        self.forecasters()
            .position(|forecaster| &*forecaster.name == name)
            .ok_or_else(|| Error::unknown("member", name, self.names()))
    }

    /// Each member's log score in each row.
    pub fn log_scores(&self) -> Result<Matrix> {
        self.matrix(Measure::LogScore)
    }

    pub(crate) fn matrix(&self, measure: Measure) -> Result<Matrix> {
        let history = &self.history;
        if measure != Measure::LogScore {
            history.record.require_single("a rule that reads PITs, errors or the CRPS")?;
        }
        let all = history.measure(measure)?;
        let (first, count) = (self.rows.first().copied().unwrap_or(0), all.shape().1);
        let unbroken = self.rows.iter().enumerate().all(|(i, &row)| row == first + i && history.rows[row].complete);
        if unbroken && self.members.iter().copied().eq(0..count) {
            return Ok(all.slice(first..first + self.rows.len()));
        }
        let mut values = Vec::with_capacity(self.rows.len() * self.members.len());
        for &row in self.rows.iter() {
            let own = &all.values()[row * count..][..count];
            if history.rows[row].complete {
                values.extend(self.members.iter().map(|&member| own[member]));
                continue;
            }
            runtime::check_interrupt()?;
            let present = history.present(row, &self.peers);
            let (worst, mut pooled) = (own[History::worst(measure, own, &present)], None);
            for &member in self.members.iter() {
                values.push(match (history.entry(member, history.rows[row].origin), pooled) {
                    (Entry::Made(_), _) => own[member],
                    (Entry::Failed(_), _) => worst,
                    (Entry::Absent, Some(value)) => value,
                    (Entry::Absent, None) => *pooled.insert(history.pooled(measure, row, own, &present)?),
                });
            }
        }
        Ok(Matrix::new(values, self.members.len()))
    }

    /// 1 where the member made the row's forecast, 0 where another stands in.
    pub(crate) fn present(&self) -> Matrix {
        let made = |row: usize, member: usize| {
            f64::from(self.history.entry(member, self.history.rows[row].origin).joint().is_some())
        };
        Matrix::new(
            self.rows.iter().flat_map(|&row| self.members.iter().map(move |&member| made(row, member))).collect(),
            self.members.len(),
        )
    }

    /// The members' current forecasts.
    pub fn densities(&self) -> Vec<&Joint> {
        self.members.iter().filter_map(|&member| self.history.entry(member, self.origin).joint()).collect()
    }

    /// One number from each member's current forecast.
    pub(crate) fn each_density(&self, what: &str, number: impl Fn(&Density) -> Result<f64>) -> Result<Vec<f64>> {
        self.history.record.require_single(what)?;
        self.densities()
            .into_iter()
            .zip(self.names())
            .map(|(joint, name)| number(&joint.marginal(0)?).context(|| format!("`{name}`")))
            .collect()
    }

    pub(crate) fn targets(&self) -> Vec<String> {
        self.history.record.targets()
    }

    /// This rule's weights at the last origin: equal at first, and an equal share for a member that is new.
    pub(crate) fn previous_weights(&self) -> Vec<f64> {
        let equal = 1.0 / self.members.len() as f64;
        let before: Vec<f64> = self
            .members
            .iter()
            .map(|&member| self.previous.as_ref().map_or(f64::NAN, |weights| weights[member]))
            .collect();
        let (total, count) = before
            .iter()
            .filter(|weight| !weight.is_nan())
            .fold((0.0, 0.0), |(total, count), weight| (total + weight, count + 1.0));
        before
            .iter()
            .map(
                |&weight| {
                    if weight.is_nan() || total == 0.0 { equal } else { weight / total * (count / before.len() as f64) }
                },
            )
            .collect()
    }

    /// The BIC of the target's equation in each member's current fit.
    ///
    /// Errors at different horizons cannot be compared, so unless every member is direct all give their one-step
    /// regression's.
    pub(crate) fn bic(&self) -> Result<Vec<f64>> {
        self.history.record.require_single("`past.bic`")?;
        let target = &self.history.record.outcomes.targets[0].name;
        let own = |(&member, name): (&usize, &str)| {
            let found = self
                .history
                .track(member)
                .and_then(|track| track.criteria.get(track.position(self.origin)?).copied())
                .filter(|criterion| criterion.rows > 0);
            found.ok_or_else(|| Error::new(format!("`{name}` has no BIC: only least-squares models have one")))
        };
        let mut criteria = self.members.iter().zip(self.names()).map(own).collect::<Result<Vec<_>>>()?;
        let is_direct = |(forecaster, own): (&Forecaster, &Criterion)| match forecaster.direct {
            Some(direct) => Ok(Some(direct)),
            None => Ok(forecaster.one_step_criterion(target, self.origin)?.map(|one_step| one_step != *own)),
        };
        if self.horizon() > 1 {
            let direct = self.forecasters().zip(&criteria).map(is_direct).collect::<Result<Vec<_>>>()?;
            if direct.contains(&None) && direct.len() > 1 {
                runtime::warn(
                    "the backtest's file does not say which members are direct; BICs of direct and iterated models \
                     cannot be compared beyond one step",
                );
            } else if direct.contains(&Some(false)) {
                let members = self.forecasters().zip(&mut criteria).zip(direct);
                for ((forecaster, criterion), _) in members.filter(|(_, direct)| *direct == Some(true)) {
                    let Some(one_step) = forecaster.one_step_criterion(target, self.origin)? else {
                        bail!(
                            "`{}` is direct and others iterate, so only their one-step BICs can be compared, and \
                             the file has none at this origin; include horizon 1 in the backtest",
                            forecaster.name
                        )
                    };
                    *criterion = one_step;
                }
            }
        }
        if criteria.iter().any(|criterion| criterion.rows != criteria[0].rows) {
            runtime::warn(
                "the members' BICs rest on different numbers of rows and are not comparable; give the models \
                 the same `.since(...)` or `.rolling(...)`",
            );
        }
        Ok(criteria.iter().map(|criterion| criterion.bic()).collect())
    }

    /// Each member's log marginal likelihood of the target, on the rows that all of them have.
    pub(crate) fn log_evidence(&self) -> Result<Vec<f64>> {
        self.history.record.require_single("`past.log_evidence`")?;
        let (target, forecasters) =
            (&self.history.record.outcomes.targets[0].name, self.forecasters().collect::<Vec<_>>());
        let all = |since: Option<Period>| -> Result<Vec<Evidence>> {
            let one = |forecaster: &&Forecaster| {
                runtime::check_interrupt()?;
                forecaster
                    .evidence(target, self.origin, since)
                    .context(|| format!("`{}` cannot give a marginal likelihood", forecaster.name))
            };
            runtime::in_order(forecasters.par_iter().map(one))
        };
        let mut evidence = all(None)?;
        if evidence.iter().any(|other| other.first != evidence[0].first) {
            evidence = all(evidence.iter().map(|evidence| evidence.first).max())?;
        }
        let alike = evidence.iter().all(|other| (other.first, other.rows) == (evidence[0].first, evidence[0].rows));
        ensure!(
            alike,
            "the members leave different rows out, so their marginal likelihoods are not comparable; give them \
             the same `.excluding(...)` and lags"
        );
        Ok(evidence.iter().map(|evidence| evidence.log_value).collect())
    }
}
