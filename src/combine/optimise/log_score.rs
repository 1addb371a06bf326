//! The linear pool with the highest log score, by Newton's method on a working set of members.

use super::{FEW_MEMBERS, check_shape, equal_weights, most_promising, nearest_to_zero, same_column, share_among_twins};
use crate::Result;
use crate::error::{bail, ensure};
use crate::numeric::linear::{add_scaled, dot};

/// The weights that maximise Σₜ ln Σⱼ wⱼ fₜⱼ, given each member's density at each outcome.
///
/// Scale each row by its largest entry first. A row of zeros favours nobody and is passed over.
pub(crate) fn log_score_weights(densities: &[f64], members: usize) -> Result<Vec<f64>> {
    check_shape(densities, members)?;
    let valid = densities.iter().fold(true, |valid, density| valid & (0.0..f64::INFINITY).contains(density));
    ensure!(valid, "a member's density at an outcome is infinite or undefined");
    let mut rows = Vec::with_capacity(densities.len() / members);
    rows.extend(densities.chunks_exact(members).filter(|row| row.iter().any(|&density| density > 0.0)));
    let mut weights = equal_weights(members);
    if rows.is_empty() {
        return Ok(weights);
    }
    if members <= FEW_MEMBERS {
        let mut columns = Vec::with_capacity(densities.len());
        (0..members).for_each(|member| columns.extend(rows.iter().map(|row| row[member])));
        newton(&columns, &mut weights)?;
    } else {
        weights = by_working_sets(&rows, members)?;
    }
    share_among_twins(&mut weights, |a, b| same_column(densities, members, a, b));
    Ok(weights)
}

/// Solves for a few members, brings in those of the rest that would raise the score fastest, and repeats.
///
/// The search starts from the equal-weight pool, held as one more member, which has some density in every row.
fn by_working_sets(rows: &[&[f64]], members: usize) -> Result<Vec<f64>> {
    let equal = members;
    let mut pool: Vec<f64> = rows.iter().map(|row| row.iter().sum::<f64>() / members as f64).collect();
    let (mut working, mut shares, mut columns) = (vec![equal], vec![1.0], pool.clone());
    loop {
        // At the optimum no member's mean of fₜⱼ / poolₜ is above 1, and the excess bounds the score still to be gained.
        let mut gains = vec![-1.0; members + 1];
        for (row, pooled) in rows.iter().zip(&pool) {
            add_scaled(&mut gains, 1.0 / (pooled * rows.len() as f64), row);
        }
        working.iter().for_each(|&member| gains[member] = 0.0);
        let candidates = (0..members).filter(|&member| gains[member] > 1e-10).collect();
        let kept = working.len();
        for member in most_promising(candidates, &gains, kept.max(FEW_MEMBERS)) {
            columns.extend(rows.iter().map(|row| row[member]));
            working.push(member);
            shares.push(0.0);
        }
        let before = pool;
        pool = newton(&columns, &mut shares)?;
        let progress: f64 = pool.iter().zip(before).map(|(now, before)| ((now - before) / before).ln_1p()).sum();
        if shares[kept..].iter().all(|&share| share == 0.0) || progress <= 0.0 {
            break;
        }
        for position in (0..working.len()).rev() {
            if shares[position] == 0.0 {
                columns.drain(position * rows.len()..(position + 1) * rows.len());
                working.remove(position);
                shares.remove(position);
            }
        }
    }
    let mut weights = vec![0.0; members + 1];
    working.iter().zip(shares).for_each(|(&member, share)| weights[member] = share);
    Ok(weights[..members].iter().map(|weight| weight + weights[equal] / members as f64).collect())
}

/// Improves `weights` until they are optimal for these columns of densities, and returns the pool's densities.
///
/// With rₜ the relative change in the pool's density, ln(1 + r) ≈ ½ - ½ (r - 1)², so a step minimises Σ (rₜ - 1)².
/// It is cut short where a density would fall by more than 60%; within that range it is sure to raise the score.
fn newton(columns: &[f64], weights: &mut [f64]) -> Result<Vec<f64>> {
    let rows = columns.len() / weights.len();
    let (mut pool, mut inverse, mut change) = (vec![0.0; rows], vec![0.0; rows], vec![0.0; rows]);
    let mut points = vec![0.0; columns.len()];
    columns.chunks_exact(rows).zip(&*weights).for_each(|(column, &weight)| add_scaled(&mut pool, weight, column));
    for _ in 0..500 {
        inverse.iter_mut().zip(&pool).for_each(|(inverse, pooled)| *inverse = 1.0 / pooled);
        for (point, column) in points.chunks_exact_mut(rows).zip(columns.chunks_exact(rows)) {
            point.iter_mut().zip(column).zip(&inverse).for_each(|((point, f), inverse)| *point = f * inverse - 2.0);
        }
        let target = nearest_to_zero(&points, rows)?;
        change.fill(1.0);
        for (point, &weight) in points.chunks_exact(rows).zip(&target).filter(|(_, weight)| **weight > 0.0) {
            add_scaled(&mut change, weight, point);
        }
        let size = dot(&change, &change);
        let step = if size < 0.36 { 1.0 } else { 0.6 / change.iter().fold(0.6, |fall: f64, r| fall.max(-r)) };
        weights.iter_mut().zip(target).for_each(|(weight, target)| *weight = (1.0 - step) * *weight + step * target);
        pool.iter_mut().zip(&change).for_each(|(pooled, r)| *pooled *= 1.0 + step * r);
        // Convergence is quadratic: what this step leaves undone is of the order of r².
        if size < 1e-11 * rows as f64 {
            return Ok(pool);
        }
    }
    bail!("the search for the weights with the best log score did not converge")
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Stream;
    use crate::numeric::{normal, softmax};

    /// By concavity, no pool's mean log score is higher than this one's by more than this.
    fn gap(densities: &[f64], weights: &[f64]) -> f64 {
        let mut gains = vec![-1.0; weights.len()];
        for row in densities.chunks(weights.len()) {
            add_scaled(&mut gains, weights.len() as f64 / (dot(row, weights) * densities.len() as f64), row);
        }
        gains.into_iter().fold(0.0, f64::max)
    }

    #[test]
    fn members_that_never_overlap_get_their_frequencies() {
        let weights = log_score_weights(&[1.0, 0.0, 1.0, 0.0, 0.0, 0.0, 0.0, 1.0, 1.0, 0.0], 2).unwrap();
        assert!((weights[0] - 0.75).abs() < 1e-10, "{weights:?}");
        let identity: Vec<f64> = (0..2500).map(|i| f64::from(i % 51 == 0)).collect();
        assert!(log_score_weights(&identity, 50).unwrap().iter().all(|weight| (weight - 0.02).abs() < 1e-10));
    }

    #[test]
    fn the_answer_meets_the_optimality_conditions() {
        let mut stream = Stream::new(1, "log score");
        for (rows, members) in [(180, 5), (1, 4), (2, 30), (40, 13), (10, 300), (120, 1776), (400, 100)] {
            for spread in [1e-7, 0.02, 0.5, 8.0] {
                let mut densities = Vec::new();
                for _ in 0..rows {
                    let outcome = stream.normal() * stream.student_factor(3.0);
                    let scores: Vec<f64> =
                        (0..members).map(|_| normal::log_pdf(outcome + spread * stream.normal()) * 9.0).collect();
                    densities.extend(softmax(&scores));
                }
                let weights = log_score_weights(&densities, members).unwrap();
                assert!((weights.iter().sum::<f64>() - 1.0).abs() < 1e-12 && weights.iter().all(|&w| w >= 0.0));
                let gap = gap(&densities, &weights);
                assert!(gap < 1e-8, "{rows} × {members}, spread {spread}: {gap}");
            }
        }
    }

    #[test]
    fn twins_share_and_no_rows_mean_equal_weights() {
        let weights = log_score_weights(&[1.0, 0.0, 1.0, 0.0, 1.0, 0.0], 3).unwrap();
        assert!(weights.iter().zip([0.25, 0.5, 0.25]).all(|(a, b)| (a - b).abs() < 1e-10), "{weights:?}");
        assert_eq!(log_score_weights(&[], 2).unwrap(), [0.5, 0.5]);
        assert!(log_score_weights(&[1.0, f64::NAN], 2).is_err());
    }
}
