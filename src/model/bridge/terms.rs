//! The rows of the regression, the indicators that can take part, and the weighted sums of them that are regressors.

use super::indicator::{Indicator, Spread};
use super::options::{Aggregate, Specification, Weighting};
use crate::data::{Period, Series};
use crate::error::ensure;
use crate::model::Settings;
use crate::numeric::linear::{add_scaled, dot};
use crate::{Result, runtime};

/// The fewest rows, beyond the target's lags, on which anything is estimated.
const ROWS: usize = 10;

/// A weighted sum of an indicator's last values up to a period's end.
pub(super) struct WeightedSum {
    pub(super) indicator: usize,
    /// Oldest first.
    pub(super) weights: Vec<f64>,
    /// Its degree as a polynomial.
    pub(super) degree: usize,
    pub(super) aggregate: Option<Aggregate>,
}

impl WeightedSum {
    fn of_aggregate(indicator: usize, parts: usize, aggregate: Aggregate) -> Self {
        let weights = match aggregate {
            Aggregate::Mean => vec![1.0 / parts as f64; parts],
            Aggregate::Growth => (1..2 * parts).map(|j| j.min(2 * parts - j) as f64 / (parts * parts) as f64).collect(),
        };
        Self { indicator, weights, degree: 0, aggregate: Some(aggregate) }
    }

    /// Its value for a period, from values that reach that period's end.
    pub(super) fn at(&self, values: &[f64], end: usize) -> f64 {
        dot(&self.weights, &values[end - self.weights.len()..end])
    }
}

/// Orthogonal polynomials on `count` points, each as long as the first, which is their mean.
fn polynomials(count: usize, degree: usize) -> Vec<Vec<f64>> {
    let mut basis = vec![vec![1.0 / count as f64; count]];
    for _ in 0..degree.min(count - 1) {
        let middle = (count - 1) as f64 / 2.0;
        let mut next: Vec<f64> =
            basis[basis.len() - 1].iter().enumerate().map(|(j, p)| p * (j as f64 - middle)).collect();
        for lower in &basis {
            let share = dot(&next, lower) * count as f64;
            add_scaled(&mut next, -share, lower);
        }
        let length = (dot(&next, &next) * count as f64).sqrt();
        basis.push(next.into_iter().map(|weight| weight / length).collect());
    }
    basis
}

/// How many of an indicator's values one row needs.
fn reach(weighting: Weighting, parts: usize) -> usize {
    match weighting {
        Weighting::Bridge(Some(Aggregate::Mean)) => parts,
        Weighting::Bridge(_) => 2 * parts - 1,
        Weighting::Polynomial { periods, .. } => periods * parts,
    }
}

/// The dates at which the target and its lags have values, as the modifiers allow.
pub(super) fn target_rows(target: &Series, lags: usize, settings: &Settings, origin: Period) -> Result<Vec<Period>> {
    let usable = |&date: &Period| {
        settings.since.is_none_or(|since| date >= since.first_at(date.frequency()))
            && (date - lags as i64).through(date).all(|used| target.get(used).is_some() && !settings.excludes(used))
    };
    let rows = target.start().through(origin).rev().filter(usable).take(settings.rolling.unwrap_or(usize::MAX));
    let mut rows: Vec<Period> = rows.collect();
    rows.reverse();
    ensure!(
        rows.len() >= ROWS + lags,
        kind: TooFewRows,
        "the sample is too short: {} usable rows up to {origin}, where at least {} are needed",
        rows.len(),
        ROWS + lags
    );
    Ok(rows)
}

/// Drops, with a warning, each indicator that is stale or constant or would cost too many rows. Keeps the `rows`
/// (periods of the grid, up to `origin`) that all the rest have.
pub(super) fn keep_usable(
    indicators: &mut Vec<Indicator>,
    rows: &mut Vec<usize>,
    specification: &Specification,
    (origin, per_year): (usize, usize),
) {
    let has = |indicator: &Indicator, row: usize| {
        indicator.window(row, reach(specification.weighting, indicator.parts)).is_some()
    };
    let leave_out = |indicator: &Indicator, reason: &str| {
        runtime::warn(format!("`{}` is left out: {reason}", indicator.name));
    };
    indicators.retain(|indicator| {
        let reason = if indicator.values.is_empty() {
            "it has no values in the sample"
        } else if indicator.values.len() + per_year * indicator.parts < indicator.end_of(origin) {
            "it ends over a year before the origin"
        } else if Spread::of(indicator.values.iter().take(indicator.end_of(origin)).copied()).sd == 0.0 {
            "it does not vary in the sample"
        } else {
            return true;
        };
        leave_out(indicator, reason);
        false
    });
    let count = |indicator: &Indicator| rows.iter().filter(|&&row| has(indicator, row)).count();
    let mut counts: Vec<usize> = indicators.iter().map(count).collect();
    // A short indicator may halve the sample, or cut a long one to fifteen years.
    while let Some(shortest) = (0..counts.len()).min_by_key(|&position| counts[position]) {
        let least = (counts.iter().max().unwrap_or(&0) / 2).min(15 * per_year).max(ROWS + specification.lags);
        let shared: Vec<usize> =
            rows.iter().copied().filter(|&row| indicators.iter().all(|indicator| has(indicator, row))).collect();
        if shared.len() >= least {
            *rows = shared;
            return;
        }
        let reason = format!("it covers only {} of {} rows", counts.remove(shortest), rows.len());
        leave_out(&indicators.remove(shortest), &reason);
    }
}

/// The regressors that the indicators give. `outcomes` are the target's values in the `rows`.
pub(super) fn weighted_sums(
    indicators: &[Indicator],
    weighting: Weighting,
    rows: &[usize],
    outcomes: &[f64],
) -> Vec<WeightedSum> {
    let sums = |(position, indicator): (usize, &Indicator)| {
        let of = |aggregate| WeightedSum::of_aggregate(position, indicator.parts, aggregate);
        match weighting {
            Weighting::Bridge(Some(aggregate)) => vec![of(aggregate)],
            Weighting::Bridge(None) => {
                let fit = |sum: &WeightedSum| {
                    let values: Vec<f64> =
                        rows.iter().map(|&row| sum.at(&indicator.values, indicator.end_of(row))).collect();
                    dot(&standardised(&values), &standardised(outcomes)).abs()
                };
                let (mean, growth) = (of(Aggregate::Mean), of(Aggregate::Growth));
                vec![if fit(&growth) > fit(&mean) { growth } else { mean }]
            }
            Weighting::Polynomial { periods, degree } => {
                let basis = polynomials(periods * indicator.parts, degree).into_iter().enumerate();
                basis
                    .map(|(degree, weights)| WeightedSum { indicator: position, weights, degree, aggregate: None })
                    .collect()
            }
        }
    };
    indicators.iter().enumerate().flat_map(sums).collect()
}

/// The values less their mean and scaled to length one, after extreme ones are clipped.
fn standardised(values: &[f64]) -> Vec<f64> {
    let Spread { centre, sd } = Spread::of(values.iter().copied());
    let clipped: Vec<f64> = values.iter().map(|value| (value - centre).max(-4.0 * sd).min(4.0 * sd)).collect();
    let mean = crate::numeric::mean(&clipped);
    let length = clipped.iter().map(|value| (value - mean).powi(2)).sum::<f64>().sqrt();
    clipped.iter().map(|value| (value - mean) / length).collect()
}
