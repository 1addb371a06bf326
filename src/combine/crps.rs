//! The CRPS of a linear pool as a quadratic form in its weights.
//!
//! With H the step at the outcome, CRPS(w) = ∫ (Σ wᵢ (Fᵢ - H))² = w'Gw. On quadrature nodes fitted to a row's
//! forecasts, Gᵢⱼ is the inner product of two members' weighted gaps Fᵢ - H.

use std::borrow::Cow;

use rayon::prelude::*;

use super::Past;
use super::history::{History, Measure};
use super::optimise::quadratic_weights;
use crate::backtest::Entry;
use crate::density::{Density, integrals};
use crate::error::ensure;
use crate::numeric::integrate;
use crate::numeric::linear::{add_scaled, dot};
use crate::{Result, runtime};

/// For each forecaster, √(node weight) × (F - H) at each node; empty where there is no forecast.
pub(super) struct CdfGaps(Vec<Vec<f64>>);

impl CdfGaps {
    fn of(history: &History, row: usize) -> Self {
        let (origin, outcome) = (history.rows[row].origin, history.rows[row].outcome[0]);
        let all: Vec<Option<&Density>> = (0..history.record.forecasters.len())
            .map(|forecaster| history.entry(forecaster, origin).joint()?.single())
            .collect();
        let made: Vec<&Density> = all.iter().flatten().copied().collect();
        let share = 1.0 / made.len() as f64;
        let (centre, width) =
            Density::mixture_of(made.iter().map(|&density| (share, density.clone())).collect()).law().outline();
        let split = ((outcome - centre) / width).asinh();
        let gap = |density: &Density, t: f64| {
            let x = centre + width * t.sinh();
            if t < split { density.law().quick_cdf(x) } else { -density.law().quick_survival(x) }
        };
        let mean_square = |t: f64| share * t.cosh() * made.iter().map(|density| gap(density, t).powi(2)).sum::<f64>();
        let breaks = made.iter().flat_map(|density| integrals::breaks(density.law()));
        let edges = integrals::edges(&mean_square, split, breaks.map(|x| ((x - centre) / width).asinh()));
        let panels = integrate::panels(&mean_square, &edges, 1e-7 * split.cosh());
        let needed = panels.iter().filter(|panel| panel.2 > 1e-14);
        let nodes: Vec<(f64, f64)> = needed
            .flat_map(|&(low, high, _)| integrate::nodes(low, high))
            .map(|(t, weight)| (t, (weight * width * t.cosh()).sqrt()))
            .collect();
        Self(
            all.iter()
                .map(|density| {
                    density.map_or_else(Vec::new, |density| {
                        nodes.iter().map(|&(t, factor)| factor * gap(density, t)).collect()
                    })
                })
                .collect(),
        )
    }
}

/// Each member's gaps in one row, with stand-ins where it has none.
fn member_gaps(past: &Past, row: usize) -> Result<Vec<Cow<'_, [f64]>>> {
    runtime::check_interrupt()?;
    let history = &past.history;
    let gaps = &history.rows[row].gaps.get_or_init(|| CdfGaps::of(history, row)).0;
    if history.rows[row].complete {
        return Ok(past.members.iter().map(|&member| Cow::from(&gaps[member])).collect());
    }
    let present = history.present(row, &past.peers);
    let worst = History::worst(Measure::Crps, &gaps.iter().map(|gaps| dot(gaps, gaps)).collect::<Vec<_>>(), &present);
    let mut pooled = vec![0.0; gaps[worst].len()];
    present.iter().for_each(|&member| add_scaled(&mut pooled, 1.0 / present.len() as f64, &gaps[member]));
    let choose = |&member: &usize| match history.entry(member, history.rows[row].origin) {
        Entry::Made(_) => Cow::from(&gaps[member]),
        Entry::Failed(_) => Cow::from(&gaps[worst]),
        Entry::Absent => Cow::from(pooled.clone()),
    };
    Ok(past.members.iter().map(choose).collect())
}

/// The linear pool with the lowest summed CRPS.
pub(super) fn crps_weights(past: &Past) -> Result<Vec<f64>> {
    past.history.record.require_single("the CRPS")?;
    let rows = past.rows.par_iter().map(|&row| member_gaps(past, row)).collect::<Result<Vec<_>>>()?;
    let entry = |i: usize, j: usize| rows.iter().map(|gaps| dot(&gaps[i], &gaps[j])).sum::<f64>();
    let count = past.members.len();
    let diagonal: Vec<f64> = (0..count).map(|i| entry(i, i)).collect();
    ensure!(diagonal.iter().all(|crps| crps.is_finite()), "a member's CRPS is infinite");
    quadratic_weights(count, &diagonal, |j| (0..count).into_par_iter().with_min_len(16).map(|i| entry(i, j)).collect())
}
