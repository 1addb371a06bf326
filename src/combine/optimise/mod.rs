//! The best weights for a linear pool, as functions of plain numbers. Matrices are row-major, rows × members.

mod calibration;
mod log_score;
mod pit_search;
mod quadratic;

pub(crate) use calibration::PitCriterion;
pub(crate) use log_score::log_score_weights;
pub(crate) use pit_search::pit_weights;
pub(crate) use quadratic::quadratic_weights;

use crate::Result;
use crate::error::ensure;
use crate::numeric::linear::dot;

/// Up to this many members, a Newton step works on all of them. Beyond it, on those in use and a few that promise most.
const FEW_MEMBERS: usize = 12;

fn equal_weights(members: usize) -> Vec<f64> {
    vec![1.0 / members as f64; members]
}

fn check_shape(values: &[f64], members: usize) -> Result<()> {
    ensure!(members > 0, "there are no members to weight");
    ensure!(values.len().is_multiple_of(members), "{} numbers do not fill rows of {members}", values.len());
    Ok(())
}

/// Spreads weight evenly among members that the criterion cannot tell apart, so that their order does not matter.
fn share_among_twins(weights: &mut [f64], mut alike: impl FnMut(usize, usize) -> bool) {
    let mut settled = vec![false; weights.len()];
    for member in 0..weights.len() {
        if weights[member] > 0.0 && !settled[member] {
            let twins: Vec<usize> = (0..weights.len())
                .filter(|&other| other == member || !settled[other] && alike(member, other))
                .collect();
            let share = twins.iter().map(|&twin| weights[twin]).sum::<f64>() / twins.len() as f64;
            for twin in twins {
                (weights[twin], settled[twin]) = (share, true);
            }
        }
    }
}

/// Whether two members have the same numbers in every row, but for rounding.
fn same_column(values: &[f64], members: usize, a: usize, b: usize) -> bool {
    values.chunks_exact(members).all(|row| (row[a] - row[b]).abs() <= 1e-12 * row[a])
}

/// The `count` candidates with the largest gain.
fn most_promising(mut candidates: Vec<usize>, gains: &[f64], count: usize) -> Vec<usize> {
    if candidates.len() > count {
        candidates.select_nth_unstable_by(count, |&a, &b| gains[b].total_cmp(&gains[a]).then(a.cmp(&b)));
        candidates.truncate(count);
    }
    candidates.sort_unstable();
    candidates
}

/// The weights that bring a mix of `points`, each `length` long and laid end to end, nearest to zero.
///
/// A Newton step on the simplex takes this form whenever the objective is a sum over rows.
fn nearest_to_zero(points: &[f64], length: usize) -> Result<Vec<f64>> {
    let count = points.len() / length;
    let point = |i: usize| &points[i * length..(i + 1) * length];
    let mut products = vec![0.0; count * count];
    for i in 0..count {
        for j in 0..=i {
            let product = dot(point(i), point(j));
            (products[i * count + j], products[j * count + i]) = (product, product);
        }
    }
    let diagonal: Vec<f64> = products.iter().step_by(count + 1).copied().collect();
    quadratic::solve(&diagonal, |j| &products[j * count..(j + 1) * count]).map(|solution| solution.weights)
}
