//! How far a linear pool's PITs are from uniform, and a local descent on that distance.
//!
//! Each criterion is a convex function of the weights while the order of the PITs stays fixed, and the sorted order is
//! the one that makes it least. So a Newton step for the present order also lowers the criterion itself. Every order
//! has a minimum of its own, which is why there are so many.

use super::{FEW_MEMBERS, most_promising, nearest_to_zero};
use crate::Result;
use crate::numeric::linear::{add_scaled, dot};

/// A distance between the PITs' distribution and the uniform.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum PitCriterion {
    AndersonDarling,
    CramerVonMises,
    KolmogorovSmirnov,
}

/// What a descent minimises, in terms of the gaps dᵢ = u₍ᵢ₎ - (i - ½) / n.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Loss {
    AndersonDarling,
    /// The p-norm of the gaps, for p = 2^k. With k = 1 it ranks pools as Cramér-von Mises does.
    Norm(u32),
    /// The largest gap, which ranks pools as Kolmogorov-Smirnov does. It has no Newton step: high norms stand in.
    Largest,
}

/// The members' PITs and their complements, member after member.
pub(super) struct MemberPits {
    pub(super) members: usize,
    rows: usize,
    lower: Vec<f64>,
    upper: Vec<f64>,
}

impl MemberPits {
    pub(super) fn new(lower: &[f64], upper: &[f64], members: usize) -> Self {
        // The floor, 25 standard deviations out, keeps the squares of ratios finite.
        let by_member = |values: &[f64]| {
            (0..members).flat_map(|j| values[j..].iter().step_by(members)).map(|value| value.max(1e-140)).collect()
        };
        Self { members, rows: lower.len() / members, lower: by_member(lower), upper: by_member(upper) }
    }

    fn of(&self, member: usize) -> (&[f64], &[f64]) {
        let range = member * self.rows..(member + 1) * self.rows;
        (&self.lower[range.clone()], &self.upper[range])
    }
}

/// The PITs of the pool last measured, and room to sort them.
pub(super) struct PoolPits<'a> {
    pits: &'a MemberPits,
    lower: Vec<f64>,
    upper: Vec<f64>,
    /// A key that rises with the PIT, and the row, in rising order.
    sorted: Vec<(f64, u32)>,
    buckets: Vec<u32>,
    bucket_of: Vec<u32>,
    /// In sorted order.
    gaps: Vec<f64>,
    centres: Vec<f64>,
}

impl<'a> PoolPits<'a> {
    pub(super) fn new(pits: &'a MemberPits) -> Self {
        let n = pits.rows;
        Self {
            pits,
            lower: vec![0.0; n],
            upper: vec![0.0; n],
            sorted: vec![(0.0, 0); n],
            buckets: vec![0; 4 * n + 2],
            bucket_of: vec![0; n],
            gaps: vec![0.0; n],
            centres: (0..n).map(|i| (i as f64 + 0.5) / n as f64).collect(),
        }
    }

    pub(super) fn measure(&mut self, weights: &[f64], loss: Loss) -> f64 {
        let tails = loss == Loss::AndersonDarling;
        self.lower.fill(0.0);
        self.upper.fill(0.0);
        for (member, &weight) in weights.iter().enumerate().filter(|(_, weight)| **weight > 0.0) {
            let (lower, upper) = self.pits.of(member);
            add_scaled(&mut self.lower, weight, lower);
            if tails {
                add_scaled(&mut self.upper, weight, upper);
            }
        }
        self.sort(tails);
        if tails {
            // A² = -n - 2 Σ (cᵢ ln(u / (1 - u)) + ln(1 - u)), with cᵢ = (i - ½) / n.
            let odds: f64 = self.sorted.iter().zip(&self.centres).map(|((odds, _), c)| c * odds.ln()).sum();
            let rest: f64 = self.upper.chunks(2).map(|pair| pair.iter().product::<f64>().ln()).sum();
            return -(self.pits.rows as f64) - 2.0 * (odds + rest);
        }
        self.gaps.iter_mut().zip(&self.sorted).zip(&self.centres).for_each(|((gap, (u, _)), c)| *gap = u - c);
        match loss {
            Loss::Norm(1) => dot(&self.gaps, &self.gaps).sqrt(),
            Loss::Norm(k) => {
                let largest = self.relative_powers(k - 1);
                largest * dot(&self.upper, &self.upper).powf(0.5f64.powi(k as i32))
            }
            _ => self.largest_gap(),
        }
    }

    fn largest_gap(&self) -> f64 {
        self.gaps.iter().fold(1e-100, |largest, gap| if gap.abs() > largest { gap.abs() } else { largest })
    }

    /// Puts (gap / largest)^(2^k) in `upper`, which norms have no other use for, and returns the largest gap.
    fn relative_powers(&mut self, k: u32) -> f64 {
        let largest = self.largest_gap();
        let scale = 1.0 / largest;
        self.upper.iter_mut().zip(&self.gaps).for_each(|(power, gap)| *power = gap * scale);
        for _ in 0..k {
            // Subnormal numbers are very slow, so small powers are flushed to zero.
            self.upper.iter_mut().for_each(|power| *power = if power.abs() > 1e-9 { *power * *power } else { 0.0 });
        }
        largest
    }

    /// PITs are spread nearly evenly, so dealing them into buckets leaves little for an insertion sort to do.
    /// With `tails` the key is the odds, which tells apart PITs that round to 1.
    fn sort(&mut self, tails: bool) {
        let (buckets, sorted) = (&mut self.buckets[..], &mut self.sorted[..]);
        let last = buckets.len() as u32 - 2;
        buckets.fill(0);
        for (bucket, u) in self.bucket_of.iter_mut().zip(&self.lower) {
            *bucket = ((u * f64::from(last)) as u32).min(last);
            buckets[*bucket as usize + 1] += 1;
        }
        let mut total = 0;
        for count in buckets.iter_mut() {
            total += *count;
            *count = total;
        }
        for (row, ((&bucket, &u), v)) in self.bucket_of.iter().zip(&self.lower).zip(&self.upper).enumerate() {
            let place = &mut buckets[bucket as usize];
            sorted[*place as usize] = (if tails { u / v } else { u }, row as u32);
            *place += 1;
        }
        for i in 1..sorted.len() {
            let (entry, mut place) = (sorted[i], i);
            while place > 0 && sorted[place - 1].0 > entry.0 {
                sorted[place] = sorted[place - 1];
                place -= 1;
            }
            sorted[place] = entry;
            if i - place > 40 {
                return sorted.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
            }
        }
    }

    /// Rows (t, a, b) such that the loss, to second order in changes Δ of the PITs, rises with Σ (a Δₜ + b)².
    fn expansion(&mut self, loss: Loss) -> Vec<(usize, f64, f64)> {
        let Loss::Norm(k) = loss else {
            let term = |(&(_, row), c): (&(f64, u32), &f64)| {
                let (u, v) = (self.lower[row as usize], self.upper[row as usize]);
                let root = (c / (u * u) + (1.0 - c) / (v * v)).sqrt();
                (row as usize, root, ((1.0 - c) / v - c / u) / root)
            };
            return self.sorted.iter().zip(&self.centres).map(term).collect();
        };
        // For d^p: a = |d|^(p/2 - 1) and b = a d / (p - 1).
        let (largest, shrink) = (self.relative_powers(k - 1), 1.0 / (2f64.powi(k as i32) - 1.0));
        let term = |((&(_, row), gap), power): ((&(f64, u32), &f64), &f64)| {
            let root = if k == 1 { 1.0 } else { power * largest / gap.abs() };
            (root > 1e-4).then_some((row as usize, root, root * gap * shrink))
        };
        self.sorted.iter().zip(&self.gaps).zip(&self.upper).filter_map(term).collect()
    }

    /// The weights that a Newton step from the pool last measured aims at.
    fn newton_target(&mut self, weights: &[f64], loss: Loss) -> Result<Vec<f64>> {
        let (terms, members) = (self.expansion(loss), self.pits.members);
        if terms.is_empty() {
            return Ok(weights.to_vec());
        }
        let (mut working, unused): (Vec<usize>, Vec<usize>) =
            (0..members).partition(|&member| members <= FEW_MEMBERS || weights[member] > 0.0);
        if !unused.is_empty() {
            let mut slopes = vec![0.0; self.pits.rows];
            terms.iter().for_each(|&(row, a, b)| slopes[row] = a * b);
            let gains: Vec<f64> = (0..members).map(|member| -dot(&slopes, self.pits.of(member).0)).collect();
            working.extend(most_promising(unused, &gains, FEW_MEMBERS));
        }
        let mut points = Vec::with_capacity(working.len() * terms.len());
        for &member in &working {
            let (lower, upper) = self.pits.of(member);
            points.extend(terms.iter().map(|&(t, a, b)| {
                let near_one = loss == Loss::AndersonDarling && self.lower[t] > 0.99;
                a * if near_one { self.upper[t] - upper[t] } else { lower[t] - self.lower[t] } + b
            }));
        }
        let mut target = vec![0.0; members];
        working
            .iter()
            .zip(nearest_to_zero(&points, terms.len())?)
            .for_each(|(&member, weight)| target[member] = weight);
        Ok(target)
    }

    /// Takes up to `steps` Newton steps, and returns the loss reached.
    ///
    /// Sorting again flattens the loss, so a step that pays is doubled for as long as that pays too.
    pub(super) fn descend(&mut self, weights: &mut Vec<f64>, loss: Loss, steps: usize) -> Result<f64> {
        let mut value = self.measure(weights, loss);
        for _ in 0..steps {
            let (start, before) = (weights.clone(), value);
            let target = self.newton_target(&start, loss)?;
            let mut attempt = |pool: &mut Self, length: f64| {
                let trial = on_simplex(start.iter().zip(&target).map(|(from, to)| from + length * (to - from)));
                let reached = pool.measure(&trial, loss);
                let better = reached < value;
                if better {
                    (*weights, value) = (trial, reached);
                }
                better
            };
            if attempt(self, 1.0) {
                (1..8).all(|doublings| attempt(self, f64::from(1 << doublings)));
                self.measure(weights, loss);
            } else if start.iter().zip(&target).any(|(from, to)| (to - from).abs() > 1e-6) {
                [0.3, 0.05].into_iter().any(|length| attempt(self, length));
            }
            if before - value <= 1e-5 * before {
                break;
            }
        }
        Ok(value)
    }
}

/// Cuts off what is negative and scales the rest to sum to one.
pub(super) fn on_simplex(values: impl Iterator<Item = f64>) -> Vec<f64> {
    let mut weights: Vec<f64> = values.map(|value| value.max(0.0)).collect();
    let total: f64 = weights.iter().sum();
    weights.iter_mut().for_each(|weight| *weight /= total);
    weights
}
