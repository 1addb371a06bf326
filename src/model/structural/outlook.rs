//! The bank's forecast: one t in levels and one in logs, whose quantiles are averaged.

use std::sync::{Arc, Mutex};

use super::bank::{Bank, Group};
use super::filter::{Filter, Responses};
use super::lanes::Lanes;
use super::prior::{DISAGREEMENT, FORECAST_DF, short_sample_factor};
use crate::data::{Cell, Period, Table};
use crate::density::{Density, Joint};
use crate::error::{bail, ensure, error};
use crate::model::{Fitted, GaussianPath};
use crate::numeric::linear::cholesky;
use crate::numeric::{Matrix, Vector};
use crate::{Result, Stream};

#[derive(Clone)]
pub(super) struct Outlook {
    pub(super) bank: Bank,
    pub(super) origin: Period,
    draws: usize,
    stream: Stream,
    /// The last path asked for, before its draw of the scale. A backtest, which moves the bank on, asks for none.
    path: Arc<Mutex<Option<Arc<GaussianPath>>>>,
}

/// The weighted models of one form, as a t.
#[derive(Clone, Copy)]
struct Moments {
    location: f64,
    scale: f64,
}

/// Eight models' weights and forecasts.
struct Opinions {
    weights: Lanes,
    means: Lanes,
    scales: Lanes,
}

/// A model whose mean is this many scales from the others' loses half its weight, and one much further loses all.
const DISSENT: f64 = 4.0;
/// Logs are trusted less as their scale nears this, where the exponential's tail would rule the mean, and sooner if they
/// are much wider than the levels, as when a rate leaves zero.
const DOUBTFUL_LOG_SCALE: f64 = 0.6;
/// Beside the models in levels, those in logs are skewed no more than at this scale.
const MOST_SKEW: f64 = 0.3;
/// The least weight of the models in levels, so that no outcome is impossible.
const LEAST_IN_LEVELS: f64 = 0.002;

/// One filter's mean and variance of some future quantity.
type Quantity<'a> = &'a dyn Fn(&Filter, &Responses) -> (Lanes, Lanes);

impl Outlook {
    pub(super) fn new(bank: Bank, origin: Period, draws: usize, stream: Stream) -> Self {
        Self { bank, origin, draws, stream, path: Arc::default() }
    }

    fn groups(&self, in_logs: bool) -> impl Iterator<Item = &Group> {
        self.bank.groups.iter().filter(move |group| group.in_logs == in_logs)
    }

    /// Locations and scales are averaged, and some of the models' disagreement is added to the squared scale.
    fn moments(&self, in_logs: bool, horizon: usize, quantity: Quantity) -> Option<Moments> {
        let mut opinions = Vec::new();
        for group in self.groups(in_logs) {
            let factor = group.kind.scale_factor(horizon);
            opinions.extend(group.weighted().map(|(filter, weights)| {
                let factor = ((filter.aftershock(group.kind.aftershocks) - 1.0) / horizon as f64 + 1.0) * factor;
                let (means, variances) = quantity(filter, &filter.parameters().responses(horizon));
                let scales = (variances * filter.squared_scale()).map(|square| square.max(0.0).sqrt()) * factor;
                Opinions { weights, means, scales }
            }));
        }
        let mut moments = Moments::of(&opinions, opinions.first()?.means.0[0]);
        for _ in 0..2 {
            for eight in &mut opinions {
                let dissent = (eight.means - moments.location) / (DISSENT * moments.scale);
                eight.weights = eight.weights / dissent.map(|ratio| 1.0 + (ratio * ratio).min(1e6).powi(4));
            }
            moments = Moments::of(&opinions, moments.location);
        }
        Some(Moments { scale: moments.scale * short_sample_factor(self.bank.count), ..moments })
    }

    fn at_horizon(&self, in_logs: bool, horizon: usize) -> Option<Moments> {
        self.moments(in_logs, horizon, &|filter, table| (filter.mean(table, horizon), filter.variance(table, horizon)))
    }

    fn density(&self, horizon: usize) -> Result<Density> {
        match (self.at_horizon(false, horizon), self.at_horizon(true, horizon)) {
            (Some(levels), Some(logs)) => {
                let wider = (logs.location.exp() * logs.scale / levels.scale).max(1.0);
                let doubt = 1.0 + (logs.scale / DOUBTFUL_LOG_SCALE).powi(4) * wider * wider;
                let share = (self.bank.share(|group| group.in_logs) / doubt).min(1.0 - LEAST_IN_LEVELS);
                if share < 1e-6 {
                    return levels.student();
                }
                // The median and the width at it are those of exp(t): median × (1 + (exp(λ s z) - 1) / λ).
                let (median, lambda) = (logs.location.exp(), (MOST_SKEW / logs.scale).min(1.0));
                let skewed = Moments { location: 0.0, scale: lambda * logs.scale }.student()?.exp()?;
                let skewed = skewed.affine(median - median / lambda, median / lambda)?;
                Density::quantile_pool_of(vec![(1.0 - share, levels.student()?), (share, skewed)])
            }
            (Some(levels), None) => levels.student(),
            (None, Some(logs)) => logs.student()?.exp(),
            (None, None) => bail!("{TOO_LARGE}"),
        }
    }

    /// The models' mean covariance across horizons with their disagreement, as correlations.
    fn correlations(&self, in_logs: bool, horizon: usize) -> Matrix {
        let mut covariance = Matrix::zeros(horizon, horizon);
        let centres: Vec<f64> =
            (1..=horizon).map(|h| self.at_horizon(in_logs, h).map_or(0.0, |moments| moments.location)).collect();
        for (filter, weights) in self.groups(in_logs).flat_map(Group::weighted) {
            let (table, scale) = (filter.parameters().responses(horizon), filter.squared_scale());
            let gaps: Vec<Lanes> = (1..=horizon).map(|h| filter.mean(&table, h) - centres[h - 1]).collect();
            for gap in 0..horizon {
                for (near, shared) in filter.covariances(&table, gap).enumerate() {
                    let disagreement = gaps[near] * gaps[near + gap] * DISAGREEMENT;
                    covariance[(near + gap, near)] += (weights * (shared * scale + disagreement)).sum();
                }
            }
        }
        covariance.fill_upper_triangle_with_lower_triangle();
        let sds = covariance.diagonal().map(f64::sqrt);
        Matrix::from_fn(horizon, horizon, |i, j| covariance[(i, j)] / sds[i] / sds[j])
    }

    /// A normal path with the densities' medians and central widths, and the models' correlations.
    fn central_path(&self, horizon: usize) -> Result<GaussianPath> {
        let mut correlations = Matrix::identity(horizon, horizon) * 1e-10;
        for in_logs in [false, true] {
            let share = self.bank.share(|group| group.in_logs == in_logs);
            if share > 0.0 {
                correlations += self.correlations(in_logs, horizon) * share;
            }
        }
        let mut loading = cholesky(correlations).ok_or_else(|| error!("its horizons are too alike to simulate"))?;
        let quartile = Density::student(0.0, 1.0, FORECAST_DF)?.quantile(0.75)?;
        let mut mean = Vector::zeros(horizon);
        for (row, mut loadings) in loading.row_iter_mut().enumerate() {
            let density = self.density(row + 1)?;
            mean[row] = density.quantile(0.5)?;
            loadings *= (density.quantile(0.75)? - density.quantile(0.25)?) / (2.0 * quartile);
        }
        Ok(GaussianPath { mean, loading })
    }
}

const TOO_LARGE: &str = "the values are too large to square; rescale them";

impl Moments {
    /// Sums are taken about `centre`, which keeps the digits of a small disagreement.
    fn of(opinions: &[Opinions], centre: f64) -> Self {
        let [mut total, mut gaps, mut squares, mut scales] = [Lanes::ZERO; 4];
        for eight in opinions {
            let gap = eight.means - centre;
            total += eight.weights;
            gaps += eight.weights * gap;
            squares += eight.weights * gap * gap;
            scales += eight.weights * eight.scales;
        }
        let (gap, scale) = (gaps.sum() / total.sum(), scales.sum() / total.sum());
        let disagreement = (squares.sum() / total.sum() - gap * gap).max(0.0);
        Self { location: centre + gap, scale: (scale * scale + DISAGREEMENT * disagreement).sqrt() }
    }

    fn student(&self) -> Result<Density> {
        ensure!(self.location.is_finite() && self.scale.is_finite(), "{TOO_LARGE}");
        Density::student(self.location, self.scale, FORECAST_DF)
    }
}

impl Fitted for Outlook {
    fn forecast(&self, _: &[usize], horizons: &[usize]) -> Result<Vec<Joint>> {
        horizons.iter().map(|&horizon| self.density(horizon).map(Joint::from)).collect()
    }

    fn change(&self, _: usize, near: usize, far: usize) -> Option<Result<Density>> {
        if self.groups(true).next().is_some() {
            return None;
        }
        let change = |filter: &Filter, table: &Responses| {
            let shared = filter.covariances(table, far - near).last().unwrap_or_default();
            let variance = filter.variance(table, far) + filter.variance(table, near) - shared * 2.0;
            (filter.mean(table, far) - filter.mean(table, near), variance)
        };
        self.moments(false, far, &change).map(|moments| moments.student())
    }

    fn summary(&self) -> Result<Table> {
        let share_in_logs = self.bank.share(|group| group.in_logs);
        let (in_logs, mut components) = (share_in_logs > 0.5, Vec::<f64>::new());
        let unit = if in_logs { 100.0 } else { 1.0 };
        for (filter, weights) in self.groups(in_logs).flat_map(Group::weighted) {
            let own = filter.components();
            components.resize(own.len(), 0.0);
            components.iter_mut().zip(own).for_each(|(sum, part)| *sum += unit * (weights * part).sum());
        }
        let seasons = (1..).map(|h| format!("season of {}", self.origin + h));
        let names = ["trend", "slope", "cycle"].map(String::from).into_iter().chain(seasons);
        let rows = names.zip(components).map(|(name, value)| vec![Cell::from(name), value.into()]).collect();
        let mut kinds: Vec<&str> = self.bank.groups.iter().map(|group| group.kind.name).collect();
        kinds.dedup();
        let weights: Vec<String> = kinds
            .iter()
            .map(|&name| format!("{name} {:.0}%", 100.0 * self.bank.share(|group| group.kind.name == name)))
            .collect();
        let note = format!(
            "Weighted means at {}{}. Weights: {}; in logs {:.0}%.",
            self.origin,
            if in_logs { ", as 100 × natural logarithms" } else { "" },
            weights.join(", "),
            100.0 * share_in_logs
        );
        Ok(Table::new("", ["component", "value"], rows).with_note(note))
    }

    fn path_count(&self) -> usize {
        self.draws
    }

    fn path_has_marginals(&self) -> bool {
        false
    }

    fn path(&self, draw: usize, horizon: usize) -> Result<GaussianPath> {
        let mut kept = self.path.lock().unwrap_or_else(std::sync::PoisonError::into_inner);
        let path = match kept.as_ref().filter(|path| path.mean.len() == horizon) {
            Some(path) => path.clone(),
            None => kept.insert(Arc::new(self.central_path(horizon)?)).clone(),
        };
        drop(kept);
        let factor = self.stream.branch(draw).student_factor(FORECAST_DF);
        Ok(GaussianPath { mean: path.mean.clone(), loading: &path.loading * factor })
    }
}
