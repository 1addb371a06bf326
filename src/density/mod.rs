//! Densities of one variable and of several, and pools of them.

mod clamped;
mod draws;
mod exp_student;
mod exponential;
pub(crate) mod integrals;
mod joint;
mod joint_draws;
mod kernel;
mod law;
mod level_sums;
mod log_pool;
mod mass;
mod member;
mod mixture;
mod piecewise;
mod pools;
mod quantile_pool;
mod recalibrated;
mod remapped;
mod reported;
mod split_normal;
mod student;
mod student_table;
#[cfg(test)]
pub(crate) mod tests;
mod transform;
mod univariate;

pub(crate) use draws::Draws;
pub(crate) use exponential::ExpMap;
pub use joint::Joint;
pub(crate) use joint::{FEW_DRAWS, JointKind};
pub(crate) use joint_draws::JointDraws;
pub(crate) use law::Law;
pub(crate) use mass::Mass;
pub(crate) use recalibrated::fit_beta;
pub use univariate::Density;
pub(crate) use univariate::Kind;

use crate::Result;
use crate::error::{bail, ensure};

/// Scales weights to sum to one, refusing any that are negative or not finite.
pub(crate) fn normalised(weights: &[f64], members: usize) -> Result<Vec<f64>> {
    ensure!(weights.len() == members, "there are {} weights for {members} members", weights.len());
    ensure!(members > 0, "a pool needs at least one member");
    if let Some(position) = weights.iter().position(|weight| !(weight.is_finite() && *weight >= 0.0)) {
        let weight = weights[position];
        let fault = if weight < 0.0 { "negative" } else { "not a finite number" };
        bail!("weight {} of {members} is {fault} ({weight})", position + 1);
    }
    let top = weights.iter().copied().fold(0.0, f64::max);
    ensure!(top > 0.0, "the weights are all zero");
    let total: f64 = weights.iter().map(|weight| weight / top).sum();
    Ok(weights.iter().map(|weight| weight / top / total).collect())
}

/// The members that have weight, each with its share.
fn weighted<T: Clone>(members: &[T], weights: &[f64]) -> Result<Vec<(f64, T)>> {
    let shares = normalised(weights, members.len())?;
    Ok(shares
        .into_iter()
        .zip(members)
        .filter(|(share, _)| *share > 0.0)
        .map(|(share, member)| (share, member.clone()))
        .collect())
}

/// The position at which running sums of the weights pass a uniform draw.
fn pick(weights: impl Iterator<Item = f64>, uniform: f64) -> usize {
    let (mut sum, mut last) = (0.0, 0);
    for (position, weight) in weights.enumerate() {
        (sum, last) = (sum + weight, position);
        if sum >= uniform {
            break;
        }
    }
    last
}
