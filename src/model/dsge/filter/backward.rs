//! The pass back through the filter, which gives the likelihood's derivatives for the reduced form.
//!
//! It is the smoother's recursion: r is the derivative of the later periods' terms for the state's mean, and
//! (r rᵀ - N) / 2 that for its covariance.

use super::kalman::Filter;
use super::{Observables, ReducedForm};
use crate::numeric::kernels::dense::{Dense, stein};
use crate::numeric::linear::{add_scaled, dot};

/// Doubling saves nothing over fewer periods.
const SHORTEST: usize = 8;

/// What the filter knew at the end of a period.
struct Record {
    state: Vec<f64>,
    covariance: Dense,
    gains: Dense,
    pivots: Vec<usize>,
    errors: Vec<f64>,
    /// The product of the prediction errors' standard deviations.
    spread: f64,
}

/// The derivatives for M and Ω, for the covariance of the measurement errors, and for the means and trends.
pub(super) struct SystemScore {
    pub(super) log_likelihood: f64,
    pub(super) transition: Dense,
    pub(super) noise: Dense,
    pub(super) errors: Dense,
    pub(super) means: Vec<f64>,
    pub(super) trends: Vec<f64>,
}

/// A period's gain K, and the inverse of its prediction errors' covariance F.
struct Gain {
    gain: Dense,
    precision: Dense,
}

impl ReducedForm {
    /// Periods over which the filter's spread changes by less than the share `tolerance` take N from one gain. That is
    /// far quicker, and leaves the likelihood itself exact.
    pub(super) fn system_score(&self, sample: &Observables, tolerance: f64) -> Option<SystemScore> {
        let (n, size, mut records) = (self.states(), self.transition.columns, Vec::new());
        let record = |t: usize, filter: &Filter| {
            records.truncate(t);
            records.push(Record::new(filter));
        };
        let mut score = SystemScore {
            log_likelihood: self.filter(sample, true, record).ok()?.log_likelihood,
            transition: Dense::zeros(size, n),
            noise: Dense::zeros(size, size),
            errors: Dense::zeros(0, 0),
            means: vec![0.0; size - n],
            trends: vec![0.0; size - n],
        };
        let covariance_before = |t: usize| t.checked_sub(1).map_or(&self.start, |t| &records[t].covariance);

        // Each period's derivative for the mean of [s; y], and the smoothed state before it.
        let (mut pulls, mut smoothed) = (Dense::zeros(records.len(), size), Dense::zeros(records.len(), n));
        let (transition, mut r) = (self.transition.transposed(), Dense::zeros(1, n));
        for (t, record) in records.iter().enumerate().rev() {
            record.pull(r.row(0), pulls.row_mut(t));
            r.assign(pulls.view().block((t, 0), 1, size), &transition);
            if t > 0 {
                smoothed.row_mut(t).copy_from_slice(&records[t - 1].state);
            }
            smoothed.multiply(t, Some(1.0), r.view(), covariance_before(t));
            add_scaled(&mut score.means, 1.0, &pulls.row(t)[n..]);
            add_scaled(&mut score.trends, sample.time(t), &pulls.row(t)[n..]);
        }
        score.transition.add_product(1.0, pulls.t(), &smoothed);
        score.noise.add_product(0.5, pulls.t(), &pulls);

        let (mut information, mut weights) = (Dense::zeros(n, n), Dense::zeros(size, size));
        let (mut weighted, mut end) = (Dense::zeros(size, n), records.len());
        while end > 0 {
            crate::runtime::check_interrupt().ok()?;
            let periods = settled(&records[..end], tolerance);
            let middle = end - periods.div_ceil(2);
            let (gain, later) = (records[middle].gain(), (periods > 1).then(|| information.clone()));
            gain.weigh(&information, &mut weights);
            weighted.assign(weights.view(), &transition);
            information.assign(self.transition.view(), &weighted);
            if let Some(later) = later {
                let mut motion = transition.select(0..n, 0, n);
                motion.add_product(-1.0, gain.gain.view(), &transition.select(n..size, 0, n));
                gain.weigh(&repeat(motion, later, &mut information, periods), &mut weights);
                weighted.assign(weights.view(), &transition);
            }
            // Rounding that made N lopsided would grow from period to period.
            (0..n).for_each(|i| (0..i).for_each(|j| information[(i, j)] = information[(j, i)]));
            score.transition.add_product(-(periods as f64), weighted.view(), covariance_before(middle));
            score.noise.add(-0.5 * periods as f64, &weights);
            end -= periods;
        }

        score.errors = score.noise.select(n..size, n, size - n);
        if self.wide.is_some() {
            // The first period's covariance owes nothing to the shocks.
            score.noise.add(0.5, &weights);
            score.noise.add_product(-0.5, pulls.t().block((0, 0), size, 1), &pulls);
            return Some(score);
        }
        // The start solves P = T P Tᵀ + Ω.
        let for_start = Dense::from_fn(n, n, |i, j| 0.5 * (r[(0, i)] * r[(0, j)] - information[(i, j)]));
        let motion = transition.select(0..n, 0, n);
        let multiplier = stein(motion.transposed(), for_start, motion.clone())?;
        score.transition.add_product(2.0, multiplier.view(), &motion.view().times(&self.start));
        (0..n).for_each(|i| add_scaled(score.noise.row_mut(i), 1.0, multiplier.row(i)));
        Some(score)
    }
}

/// How many of the last periods may share a gain: one, or a power of two. The first period never does.
fn settled(records: &[Record], tolerance: f64) -> usize {
    let last = &records[records.len() - 1];
    let is_alike = |it: &&Record| (it.spread / last.spread - 1.0).abs() < tolerance && it.pivots == last.pivots;
    match records[1..].iter().rev().take_while(is_alike).count() {
        ..SHORTEST => 1,
        count => 1 << count.ilog2(),
    }
}

/// Carries on N ← LᵀN L + Z, whose first step led from `first` to `next`, until it has made `steps`, by doubling.
/// Returns the mean of the N that the steps start from.
fn repeat(mut motion: Dense, mut first: Dense, next: &mut Dense, steps: usize) -> Dense {
    // How far N has moved, and the sum of that over the steps before.
    let (mut moved, mut sum) = (next.clone(), Dense::zeros(next.rows, next.columns));
    moved.add(-1.0, &first);
    for done in (0..steps.ilog2()).map(|round| 1u64 << round) {
        sum.add_product(1.0, motion.t(), &sum.view().times(&motion));
        sum.add(done as f64, &moved);
        moved.add_product(1.0, motion.t(), &moved.view().times(&motion));
        motion = motion.view().times(&motion);
    }
    next.copy_from(&first);
    next.add(1.0, &moved);
    first.add(1.0 / steps as f64, &sum);
    first
}

impl Record {
    fn new(filter: &Filter) -> Self {
        let (n, seen) = (filter.state().len(), filter.pivots.len());
        Self {
            state: filter.state().to_vec(),
            covariance: filter.covariance.select(0..n, 0, n),
            gains: filter.gains.select(0..seen, 0, filter.gains.columns),
            pivots: filter.pivots.clone(),
            errors: filter.errors[..seen].to_vec(),
            spread: filter.pivots.iter().enumerate().map(|(k, &column)| filter.gains[(k, column)]).product(),
        }
    }

    /// Carries r from the states after this period's values were seen to [s; y] before: [r; F⁻¹v - Kᵀr], for
    /// prediction errors v. `pull` starts at zero.
    fn pull(&self, r: &[f64], pull: &mut [f64]) {
        pull[..r.len()].copy_from_slice(r);
        for (k, &column) in self.pivots.iter().enumerate().rev() {
            pull[column] = (self.errors[k] - dot(self.gains.row(k), pull)) / self.gains[(k, column)];
        }
    }

    fn gain(&self) -> Gain {
        let (n, seen) = (self.state.len(), self.pivots.len());
        // Row k turns v into the k-th standardised error.
        let mut whiten = Dense::zeros(seen, self.gains.columns - n);
        for (k, &column) in self.pivots.iter().enumerate() {
            let stride = whiten.stride;
            let (earlier, row) = whiten.padded_mut()[..(k + 1) * stride].split_at_mut(k * stride);
            let inverse = 1.0 / self.gains[(k, column)];
            row[column - n] = inverse;
            for (l, earlier) in earlier.chunks_exact(stride).enumerate() {
                add_scaled(row, -self.gains[(l, column)] * inverse, earlier);
            }
        }
        Gain { gain: self.gains.t().block((0, 0), n, seen).times(&whiten), precision: whiten.t().times(&whiten) }
    }
}

impl Gain {
    /// Carries N as `Record::pull` carries r: [N, -N K; -KᵀN, KᵀN K + F⁻¹].
    fn weigh(&self, information: &Dense, weights: &mut Dense) {
        let (n, cross, mut corner) = (information.rows, information.view().times(&self.gain), self.precision.clone());
        corner.add_product(1.0, self.gain.t(), &cross);
        for i in 0..n {
            weights.row_mut(i)[..n].copy_from_slice(information.row(i));
            for (j, value) in cross.row(i).iter().enumerate() {
                (weights[(i, n + j)], weights[(n + j, i)]) = (-value, -value);
            }
        }
        (0..corner.rows).for_each(|j| weights.row_mut(n + j)[n..].copy_from_slice(corner.row(j)));
    }
}
