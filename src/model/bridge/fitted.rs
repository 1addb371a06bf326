//! An estimated bridge or MIDAS regression, and the law of the target's path.
//!
//! Given the indicators, the target is an autoregression. Its errors over the horizons are the regression's own, those
//! of its coefficients, and those of the indicators' forecasts. Their sum is taken to be a multivariate t.

use std::sync::{Arc, Mutex, PoisonError};

use super::equation::{Equation, Regressor};
use super::indicator::Indicator;
use super::options::{Aggregate, Specification};
use super::outlook::Group;
use super::terms::{self, WeightedSum};
use crate::data::{Cell, Period, Table};
use crate::density::{Density, Joint};
use crate::error::ensure;
use crate::model::{Fitted, GaussianPath, Request};
use crate::numeric::linear::{add_scaled, cholesky, dot};
use crate::numeric::{Matrix, Vector};
use crate::{Error, Result, Stream};

struct Estimates {
    specification: Specification,
    /// The first period of the indicators' grid.
    first: Period,
    /// The indicators in use, with their values at the time.
    indicators: Vec<Indicator>,
    groups: Vec<Group>,
    /// The regressors after the target's lags.
    sums: Vec<WeightedSum>,
    equation: Equation,
    /// The regression's rows, as periods of the grid.
    rows: Vec<usize>,
}

pub(super) struct BridgeFit {
    estimates: Arc<Estimates>,
    /// As a period of the grid.
    origin: usize,
    /// The target's last values, oldest first.
    recent: Vec<f64>,
    indicators: Vec<Indicator>,
    draws: usize,
    stream: Stream,
    /// The longest path worked out so far, at the errors' estimated scale. Shorter ones are its leading parts.
    longest: Mutex<Option<Arc<GaussianPath>>>,
}

impl Estimates {
    fn new(specification: &Specification, request: &Request) -> Result<Self> {
        let (target, origin) = (request.data.get(&specification.target)?, request.origin);
        let dates = terms::target_rows(target, specification.lags, request.settings, origin)?;
        let first = dates[0] - (specification.periods() as i64 - 1);
        let on_grid = |name: &String| Indicator::new(name, request.data.get(name)?, first);
        let mut indicators = specification.indicators.iter().map(on_grid).collect::<Result<Vec<_>>>()?;
        // Excluded dates are missing to the estimates, though not to a forecast.
        for (period, _) in first.through(origin).enumerate().filter(|(_, date)| request.settings.excludes(*date)) {
            for Indicator { values, parts, .. } in &mut indicators {
                values.iter_mut().skip(period * *parts).take(*parts).for_each(|value| *value = f64::NAN);
            }
        }
        let mut rows: Vec<usize> = dates.iter().map(|&date| (date - first) as usize).collect();
        let last = (origin - first) as usize;
        terms::keep_usable(&mut indicators, &mut rows, specification, (last, origin.frequency().per_year()));

        let lagged =
            |lag: usize| rows.iter().map(|&row| target.at(first + row as i64 - lag as i64)).collect::<Vec<_>>();
        let outcomes = lagged(0);
        let sums = terms::weighted_sums(&indicators, specification.weighting, &rows, &outcomes);
        let own = (1..=specification.lags).map(|lag| Regressor { values: lagged(lag), degree: 0 });
        let others = sums.iter().map(|sum| {
            let indicator = &indicators[sum.indicator];
            let values = rows.iter().map(|&row| sum.at(&indicator.values, indicator.end_of(row)));
            Regressor { values: values.collect(), degree: sum.degree }
        });
        let equation = Equation::new(&outcomes, &own.chain(others).collect::<Vec<_>>(), specification.shrink)?;
        let groups = Group::all(&indicators, last);
        Ok(Self { specification: specification.clone(), first, indicators, groups, sums, equation, rows })
    }

    /// An indicator's sums, each with its position among the regressors.
    fn sums_of(&self, indicator: usize) -> impl Iterator<Item = (usize, &WeightedSum)> {
        (self.specification.lags..).zip(&self.sums).filter(move |(_, sum)| sum.indicator == indicator)
    }

    /// The coefficients on an indicator's last values, oldest first.
    fn weights(&self, indicator: usize) -> Vec<f64> {
        let mut weights = Vec::new();
        for (position, sum) in self.sums_of(indicator) {
            weights.resize(sum.weights.len(), 0.0);
            add_scaled(&mut weights, self.equation.coefficients[position], &sum.weights);
        }
        weights
    }
}

impl BridgeFit {
    pub(super) fn new(specification: &Specification, request: &Request) -> Result<Self> {
        Self::on(Arc::new(Estimates::new(specification, request)?), request)
    }

    /// These estimates on the request's data.
    fn on(estimates: Arc<Estimates>, request: &Request) -> Result<Self> {
        let (specification, first, date) = (&estimates.specification, estimates.first, request.origin);
        let reach = specification.periods() as i64 - 1;
        ensure!(date + 1 - reach >= first, "the data end at {date}, before the sample of the estimates");
        let target = request.data.get(&specification.target)?;
        let needed = (date + 1 - specification.lags as i64).through(date);
        if let Some(missing) = needed.clone().find(|&date| target.get(date).is_none()) {
            return Err(Error::new(format!("{} has no value for {missing}", target.label())));
        }
        let on_grid = |old: &Indicator| {
            let new = Indicator::new(&old.name, request.data.get(&old.name)?, first)?;
            ensure!(new.parts == old.parts, "`{}` has another frequency than it was estimated at", old.name);
            Ok(new)
        };
        let mut indicators = estimates.indicators.iter().map(on_grid).collect::<Result<Vec<_>>>()?;
        estimates
            .groups
            .iter()
            .for_each(|group| group.drop_faults(&mut indicators, (date + 1 - reach - first) as usize));
        Ok(Self {
            origin: usize::try_from(date - first).map_err(|_| Error::new("the data end before the sample"))?,
            recent: needed.map(|date| target.at(date)).collect(),
            estimates,
            indicators,
            draws: request.settings.draws(),
            stream: request.stream.clone(),
            longest: Mutex::default(),
        })
    }

    /// The indicators' regressors at each horizon, and the covariance of their part of the target.
    fn indicated(&self, horizon: usize) -> Result<(Vec<Vec<f64>>, Matrix)> {
        let estimates = &*self.estimates;
        let mut regressors = vec![vec![0.0; estimates.equation.coefficients.len()]; horizon];
        let mut covariance = Matrix::zeros(horizon, horizon);
        for group in &estimates.groups {
            let outlook = group.outlook(&self.indicators, self.origin + horizon)?;
            let ends: Vec<usize> =
                (1..=horizon).map(|step| self.indicators[group.members[0]].end_of(self.origin + step)).collect();
            for (&member, values) in group.members.iter().zip(&outlook.values) {
                for (position, sum) in estimates.sums_of(member) {
                    regressors.iter_mut().zip(&ends).for_each(|(row, &end)| row[position] = sum.at(values, end));
                }
            }
            let weights: Vec<Vec<f64>> = group.members.iter().map(|&member| estimates.weights(member)).collect();
            covariance += outlook.covariance(&weights, &ends);
        }
        Ok((regressors, covariance))
    }

    fn worked_out(&self, horizon: usize) -> Result<GaussianPath> {
        let (equation, lags) = (&self.estimates.equation, self.recent.len());
        let (mut regressors, mut covariance) = self.indicated(horizon)?;
        let mut path = self.recent.clone();
        for row in &mut regressors {
            row.iter_mut().zip(path.iter().rev().take(lags)).for_each(|(regressor, lag)| *regressor = *lag);
            path.push(equation.predict(row));
        }
        let errors: Vec<Vec<f64>> = regressors.iter().map(|row| equation.prediction_loading(row)).collect();
        covariance += Matrix::from_fn(horizon, horizon, |i, j| {
            equation.variance * (f64::from(i == j) + dot(&errors[i], &errors[j]))
        });
        let loading = cholesky(covariance).filter(|root| (root.sum() + path.iter().sum::<f64>()).is_finite());
        let mut loading = loading.ok_or_else(|| Error::new("the forecast is not a finite number at this horizon"))?;
        for step in 1..horizon {
            for lag in 1..=lags.min(step) {
                let carried = loading.row(step) + equation.coefficients[lag - 1] * loading.row(step - lag);
                loading.set_row(step, &carried);
            }
        }
        Ok(GaussianPath { mean: Vector::from_column_slice(&path[lags..]), loading })
    }

    /// A path of at least this many periods.
    fn law(&self, horizon: usize) -> Result<Arc<GaussianPath>> {
        let mut longest = self.longest.lock().unwrap_or_else(PoisonError::into_inner);
        match longest.as_ref().filter(|path| path.mean.len() >= horizon) {
            Some(path) => Ok(path.clone()),
            None => Ok(longest.insert(Arc::new(self.worked_out(horizon)?)).clone()),
        }
    }
}

impl Fitted for BridgeFit {
    fn forecast(&self, _: &[usize], horizons: &[usize]) -> Result<Vec<Joint>> {
        let (path, df) = (self.law(horizons.last().copied().unwrap_or(1))?, self.estimates.equation.df);
        let density =
            |&horizon: &usize| Density::student(path.mean[horizon - 1], path.loading.row(horizon - 1).norm(), df);
        horizons.iter().map(|horizon| density(horizon).map(Joint::from)).collect()
    }

    fn summary(&self) -> Result<Table> {
        let Estimates { specification, first, equation, rows, .. } = &*self.estimates;
        let row = |name: String, coefficient: f64, loading: Vec<f64>, aggregate: &str| -> Vec<Cell> {
            let error = (equation.variance * dot(&loading, &loading)).sqrt();
            vec![name.into(), coefficient.into(), error.into(), aggregate.into()]
        };
        let zeros = vec![0.0; equation.coefficients.len()];
        let mut table = vec![row("constant".to_owned(), equation.constant(), equation.prediction_loading(&zeros), "")];
        table.extend((0..specification.lags).map(|lag| {
            let name = format!("{}(-{})", specification.target, lag + 1);
            row(name, equation.coefficients[lag], equation.loading(|j| f64::from(j == lag)), "")
        }));
        // Only the first of an indicator's sums has weights that add up to one; those of the rest add up to zero.
        let firsts = (specification.lags..).zip(&self.estimates.sums).filter(|(_, sum)| sum.degree == 0);
        table.extend(firsts.map(|(position, sum)| {
            let shares = || {
                self.estimates.weights(sum.indicator).into_iter().rev().map(|w| crate::data::digits::significant(w, 2))
            };
            let weights = match sum.aggregate {
                Some(Aggregate::Mean) => "mean".to_owned(),
                Some(Aggregate::Growth) => "growth".to_owned(),
                None => shares().collect::<Vec<_>>().join(", "),
            };
            let (name, loading) =
                (&self.indicators[sum.indicator].name, equation.loading(|j| f64::from(j == position)));
            row(name.clone(), equation.coefficients[position], loading, &weights)
        }));
        let [start, end] = [rows[0], rows[rows.len() - 1]].map(|row| *first + row as i64);
        let mut note = format!("{} rows, {start} to {end}. Residual sd: {:.4}.", rows.len(), equation.variance.sqrt());
        if equation.extreme_rows > 0 {
            note += &format!(" Rows that count for less, for their extreme values: {}.", equation.extreme_rows);
        }
        if self.estimates.sums.iter().any(|sum| sum.aggregate.is_none()) {
            note += " An indicator's coefficient is the sum of its weights, which are listed latest first.";
        }
        Ok(Table::new("", ["term", "coefficient", "se", "weights"], table).with_note(note))
    }

    fn advanced(&self, request: &Request) -> Result<Arc<dyn Fitted>> {
        Ok(Arc::new(Self::on(self.estimates.clone(), request)?))
    }

    fn path_count(&self) -> usize {
        self.draws
    }

    fn path(&self, draw: usize, horizon: usize) -> Result<GaussianPath> {
        let (path, factor) = (self.law(horizon)?, self.stream.branch(draw).student_factor(self.estimates.equation.df));
        let loading = path.loading.view((0, 0), (horizon, horizon)) * factor;
        Ok(GaussianPath { mean: path.mean.rows(0, horizon).into_owned(), loading })
    }
}
