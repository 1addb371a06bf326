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
use crate::error::ensure;
use crate::numeric::linear::{add_scaled, dot};
use crate::{Result, runtime};

/// Each member's gaps in one row, with stand-ins where it has none.
fn member_gaps(past: &Past, row: usize) -> Result<Vec<Cow<'_, [f64]>>> {
    runtime::check_interrupt()?;
    let history = &past.history;
    let gaps = history.gaps(row);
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
