//! The minimum of w'Gw over the simplex, by an active-set method.
//!
//! For any s > 0 the answer is proportional to the x ≥ 0 that minimises ½ x'(G + s 11')x - 1'x, a non-negative least
//! squares problem (Lawson and Hanson). Members enter one at a time, and only their columns of G are ever needed.

use super::share_among_twins;
use crate::Result;
use crate::error::{bail, ensure};
use crate::numeric::linear::{add_scaled, dot};
use crate::runtime::check_interrupt;

/// A member enters only if the objective falls faster than this along it.
const LEAST_SLOPE: f64 = 1e-12;
/// The smallest pivot, as a share of its diagonal entry. A member that is a mix of the others but for rounding gets
/// this one, and so takes the place of one of them.
const LEAST_PIVOT: f64 = 1e-14;

/// The weights that minimise w'Gw, for a positive semi-definite G given by its diagonal and a source of columns.
///
/// No column is asked for twice. A member whose diagonal entry is infinite gets no weight.
pub(crate) fn quadratic_weights(
    members: usize,
    diagonal: &[f64],
    column: impl FnMut(usize) -> Vec<f64>,
) -> Result<Vec<f64>> {
    ensure!(members > 0 && diagonal.len() == members, "there are {} scores for {members} members", diagonal.len());
    let Solution { mut weights, columns } = solve(diagonal, column)?;
    share_among_twins(&mut weights, |a, b| {
        let distance = |column: &Vec<f64>| diagonal[a] + diagonal[b] - 2.0 * column[b];
        columns[a].as_ref().is_some_and(|column| distance(column).abs() <= 1e-13 * diagonal[a])
    });
    Ok(weights)
}

pub(super) struct Solution<C> {
    pub(super) weights: Vec<f64>,
    /// Those that were asked for.
    columns: Vec<Option<C>>,
}

pub(super) fn solve<C: AsRef<[f64]>>(diagonal: &[f64], mut column: impl FnMut(usize) -> C) -> Result<Solution<C>> {
    let members = diagonal.len();
    ensure!(diagonal.iter().all(|&entry| entry >= 0.0), "a member's score is negative or undefined");
    let Some(best) =
        (0..members).filter(|&j| diagonal[j].is_finite()).min_by(|&a, &b| diagonal[a].total_cmp(&diagonal[b]))
    else {
        bail!("every member's score is infinite, so no pool is better than another");
    };
    // G is measured in units of its smallest diagonal entry, and then s = 1.
    let unit = 1.0 / diagonal[best].max(1e-150);
    let mut columns: Vec<Option<C>> = (0..members).map(|_| None).collect();
    let mut active = ActiveSet::with_room(members.min(16));
    let (mut slopes, mut entering) = (vec![0.0; members], best);
    for _ in 0..100 + 20 * members {
        check_interrupt()?;
        let entries = C::as_ref(columns[entering].get_or_insert_with(|| column(entering)));
        let defined =
            entries.len() == members && (0..members).all(|j| entries[j].is_finite() || diagonal[j].is_infinite());
        ensure!(defined, "the score of a pool with member {} is undefined", entering + 1);
        active.add(entering, |member| 1.0 + unit * entries[member]);
        active.descend();
        if active.members.last() != Some(&entering) {
            break; // Its slope was rounding error.
        }
        slopes.fill(active.amounts.iter().sum::<f64>() - 1.0);
        for (&member, &amount) in active.members.iter().zip(&active.amounts) {
            add_scaled(&mut slopes, unit * amount, columns[member].as_ref().map_or(&[], AsRef::as_ref));
        }
        active.members.iter().for_each(|&member| slopes[member] = 0.0);
        let steepness = |j: usize| slopes[j] / (1.0 + unit * diagonal[j]).sqrt();
        let candidates = (0..members).filter(|&j| slopes[j] < -LEAST_SLOPE).map(|j| (steepness(j), j));
        match candidates.filter(|(slope, _)| *slope < -LEAST_SLOPE).min_by(|a, b| a.0.total_cmp(&b.0)) {
            Some((_, member)) => entering = member,
            None => break,
        }
    }
    let total: f64 = active.amounts.iter().sum();
    ensure!(total > 0.0 && total.is_finite(), "the members' scores differ too widely to be pooled");
    let mut weights = slopes;
    weights.fill(0.0);
    active.members.iter().zip(&active.amounts).for_each(|(&member, amount)| weights[member] = amount / total);
    Ok(Solution { weights, columns })
}

/// The members with positive weight, and the Cholesky factor of their block of G + 11'.
struct ActiveSet {
    members: Vec<usize>,
    amounts: Vec<f64>,
    /// The lower triangle, row after row.
    factor: Vec<f64>,
    target: Vec<f64>,
}

fn row_start(row: usize) -> usize {
    row * (row + 1) / 2
}

impl ActiveSet {
    fn with_room(room: usize) -> Self {
        let numbers = Vec::with_capacity;
        Self {
            members: Vec::with_capacity(room),
            amounts: numbers(room),
            factor: numbers(row_start(room)),
            target: numbers(room),
        }
    }

    fn add(&mut self, member: usize, entry: impl Fn(usize) -> f64) {
        let start = self.factor.len();
        for (i, &other) in self.members.iter().enumerate() {
            let row = &self.factor[row_start(i)..row_start(i + 1)];
            let value = (entry(other) - dot(&row[..i], &self.factor[start..])) / row[i];
            self.factor.push(value);
        }
        let row = &self.factor[start..];
        self.factor.push((entry(member) - dot(row, row)).max(LEAST_PIVOT * entry(member)).sqrt());
        self.members.push(member);
        self.amounts.push(0.0);
    }

    /// Deletes a row of the factor; Givens rotations make the rest triangular again.
    fn remove(&mut self, position: usize) {
        let size = self.members.len();
        for i in position + 1..size {
            let (a, b) = (self.factor[row_start(i) + i - 1], self.factor[row_start(i) + i]);
            let length = (a * a + b * b).sqrt();
            let (cos, sin) = (a / length, b / length);
            for at in (i..size).map(|row| row_start(row) + i) {
                let (left, right) = (self.factor[at - 1], self.factor[at]);
                (self.factor[at - 1], self.factor[at]) = (cos * left + sin * right, cos * right - sin * left);
            }
            self.factor.copy_within(row_start(i)..row_start(i) + i, row_start(i - 1));
        }
        self.factor.truncate(row_start(size - 1));
        self.members.remove(position);
        self.amounts.remove(position);
    }

    /// Solves LL' target = 1: the minimum over these members, signs ignored.
    fn aim(&mut self) {
        let row = |i: usize| &self.factor[row_start(i)..row_start(i + 1)];
        self.target.clear();
        for i in 0..self.members.len() {
            self.target.push((1.0 - dot(&row(i)[..i], &self.target)) / row(i)[i]);
        }
        for i in (0..self.members.len()).rev() {
            self.target[i] /= row(i)[i];
            let solved = self.target[i];
            add_scaled(&mut self.target[..i], -solved, row(i));
        }
    }

    /// Moves toward the target, dropping each member that reaches zero on the way, until the target is feasible.
    fn descend(&mut self) {
        loop {
            self.aim();
            let reach = |i: usize| self.amounts[i] / (self.amounts[i] - self.target[i]).max(f64::MIN_POSITIVE);
            let blocking = (0..self.target.len()).filter(|&i| self.target[i] <= 0.0).map(|i| (reach(i), i));
            let Some((step, position)) = blocking.min_by(|a, b| a.0.total_cmp(&b.0)) else {
                return self.amounts.clone_from(&self.target);
            };
            for (amount, target) in self.amounts.iter_mut().zip(&self.target) {
                *amount = (*amount + step * (target - *amount)).max(0.0);
            }
            self.remove(position);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Stream;
    use crate::numeric::{Matrix, Vector};

    fn solved(products: &Matrix) -> (Vec<f64>, usize) {
        let mut asked = 0;
        let weights = quadratic_weights(products.nrows(), products.diagonal().as_slice(), |j| {
            asked += 1;
            products.column(j).iter().copied().collect()
        });
        (weights.unwrap(), asked)
    }

    #[test]
    fn uncorrelated_members_get_inverse_variance_weights_in_any_units() {
        for unit in [1e-30, 1.0, 1e30] {
            let (weights, _) = solved(&Matrix::from_diagonal(&(Vector::from_vec(vec![1.0, 2.0, 4.0]) * unit)));
            assert!(weights.iter().zip([4.0, 2.0, 1.0]).all(|(weight, share)| (weight - share / 7.0).abs() < 1e-14));
        }
    }

    #[test]
    fn no_member_can_improve_on_the_answer() {
        let mut stream = Stream::new(1, "quadratic");
        for (rows, members, offset) in [(30, 5, 0.3), (3, 40, 0.0), (4, 60, 2.0), (60, 400, 0.5), (50, 50, 0.0)] {
            for _ in 0..5 {
                let points = stream.normal_matrix(rows, members).add_scalar(offset);
                let products = points.transpose() * points;
                let (weights, asked) = solved(&products);
                let weights = Vector::from_vec(weights);
                let slopes = &products * &weights;
                assert!((weights.sum() - 1.0).abs() < 1e-12 && weights.min() >= 0.0);
                assert!(slopes.min() > weights.dot(&slopes) - 1e-9, "{rows} × {members}");
                assert!(members < 400 || asked < 100, "{asked} columns were computed");
            }
        }
    }

    #[test]
    fn twins_share_and_an_infinite_score_is_left_out() {
        let wide = f64::INFINITY;
        let entries = [1.0, 0.0, 1.0, wide, 0.0, 1.0, 0.0, wide, 1.0, 0.0, 1.0, wide, wide, wide, wide, wide];
        let (weights, _) = solved(&Matrix::from_row_slice(4, 4, &entries));
        assert!(weights.iter().zip([0.25, 0.5, 0.25, 0.0]).all(|(a, b)| (a - b).abs() < 1e-14), "{weights:?}");
        assert_eq!(solved(&Matrix::zeros(2, 2)).0, [0.5, 0.5]);
        assert!(quadratic_weights(1, &[f64::NAN], |_| vec![f64::NAN]).is_err());
    }
}
