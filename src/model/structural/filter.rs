//! The robust Kalman filter of eight structural models at once, and their forecasts.
//!
//! Variances are in units of a squared scale that is estimated alongside, so the gains do not depend on the data's units.

use super::lanes::Lanes;
use super::prior::{Parameters, Shape};

/// Positions in the state. The seasons follow.
const LEVEL: usize = 0;
const MOMENTUM: usize = 1;
const SLOPE: usize = 2;
const CYCLE: usize = 3;
const CORE: usize = 4;

/// Degrees of freedom of the errors in the scores.
const DF: usize = 5;
/// The share of the squared scale that comes from the slow mean of squared errors.
const SLOW_SHARE: f64 = 0.2;
/// What a year's age leaves of an error's weight in the slow mean, and in each of the three scores.
const SLOW_MEMORY: f64 = 0.9;
const SCORE_MEMORIES: [f64; 3] = [0.98, 0.78, 0.9];
/// Errors of this many scales in one season, two years running, change the season.
const RECURRING: f64 = 4.0;
/// The least squared scale, relative to the largest squared value. It keeps an exact fit's density proper.
const LEAST_SCALE: f64 = 1e-20;

/// An observation, as one filter sees it.
#[derive(Clone, Copy)]
pub(super) struct Observation {
    /// NaN in a gap.
    pub(super) value: f64,
    /// The log of the Jacobian that makes scores in logs comparable with those in levels.
    pub(super) jacobian: f64,
    /// Whether it counts toward the scale and the scores. It moves the states either way.
    pub(super) counts: bool,
}

/// What a unit of each of the first four states adds to the series some periods later.
#[derive(Clone, Copy)]
pub(super) struct Response([Lanes; CORE]);

/// The responses at each horizon, and the variance that the shocks up to it add.
pub(super) struct Responses {
    responses: Vec<Response>,
    shocks: Vec<Lanes>,
}

/// A discounted mean.
#[derive(Clone, Copy, Default)]
struct Mean {
    sum: Lanes,
    weight: Lanes,
}

impl Mean {
    #[inline(always)]
    fn add(&mut self, value: Lanes, memory: Lanes) {
        *self = Self { sum: self.sum * memory + value, weight: self.weight * memory + 1.0 };
    }
}

/// A forecast that waits for its outcome.
#[derive(Clone, Copy)]
struct Pending {
    mean: Lanes,
    variance: Lanes,
}

#[derive(Clone)]
pub(super) struct Filter {
    parameters: Parameters,
    /// Periods since the first observation.
    time: usize,
    mean: Vec<Lanes>,
    /// The lower triangle, row by row.
    covariance: Vec<Lanes>,
    /// The covariance of the state with the next observation.
    gain: Vec<Lanes>,
    /// How many errors the scale has seen. Those before the series first moves say nothing of it.
    errors: usize,
    first: f64,
    least_scale: f64,
    quick: Mean,
    slow: Mean,
    /// The last two squared errors, the latest first.
    latest: [Lanes; 2],
    /// Each season's last error, in scales.
    surprises: Vec<Lanes>,
    /// Discounted log scores: one step ahead with a lasting memory, the same with a short one, and a year ahead.
    pub(super) scores: [Lanes; 3],
    /// By the outcome's time, modulo their number.
    pending: Vec<Option<Pending>>,
    year_ahead: (Response, Lanes),
    slow_memory: f64,
    score_memories: [f64; 3],
}

#[inline(always)]
fn at(row: usize, column: usize) -> usize {
    let (row, column) = (row.max(column), row.min(column));
    row * (row + 1) / 2 + column
}

/// The log density of a t, without its constant, at an error of this squared size.
#[inline(always)]
fn log_density(squared: Lanes, variance: Lanes, df: usize) -> Lanes {
    let base = squared / (variance * df as f64) + 1.0;
    let power = (0..df).fold(base, |power, _| power * base);
    (variance * power).map(|product| -0.5 * product.min(f64::MAX).ln())
}

impl Parameters {
    /// Moves the first four states on by one period.
    #[inline(always)]
    fn step(&self, state: [Lanes; CORE]) -> [Lanes; CORE] {
        let to_cycle = self.momentum_to_cycle * state[MOMENTUM];
        [
            state[LEVEL] + state[SLOPE] + (state[MOMENTUM] - to_cycle),
            state[MOMENTUM] * self.momentum_persistence,
            state[SLOPE] * self.damping,
            state[CYCLE] * self.cycle_persistence + to_cycle,
        ]
    }

    #[inline(always)]
    fn shock_variances(&self) -> [Lanes; CORE] {
        [self.level, self.momentum, self.slope, self.cycle]
    }

    /// The covariance that one period's shocks give to two later values, apart from the seasons'.
    fn shared_shocks(&self, a: &Response, b: &Response) -> Lanes {
        let variances = self.shock_variances();
        (0..CORE).fold(Lanes::ZERO, |sum, i| sum + variances[i] * a.0[i] * b.0[i])
    }

    pub(super) fn responses(&self, horizon: usize) -> Responses {
        let mut responses = vec![Response([Lanes::ONE, Lanes::ZERO, Lanes::ZERO, Lanes::ONE])];
        let mut shocks = vec![self.noise];
        for h in 0..horizon {
            let before = responses[h];
            let [_, momentum, slope, cycle] = before.0;
            shocks.push(shocks[h] + self.shared_shocks(&before, &before) + self.season);
            responses.push(Response([
                Lanes::ONE,
                momentum * self.momentum_persistence + self.momentum_to_cycle * (cycle - 1.0) + 1.0,
                slope * self.damping + 1.0,
                cycle * self.cycle_persistence,
            ]));
        }
        Responses { responses, shocks }
    }
}

impl Filter {
    /// The filters after their first observation. The level is diffuse, the momentum and the cycle are stationary, and
    /// the slope and the seasons have proper priors.
    pub(super) fn new(parameters: Parameters, shape: &Shape, first: f64) -> Self {
        let (p, size) = (&parameters, CORE + shape.seasons);
        let mut covariance = vec![Lanes::ZERO; at(size, 0)];
        let (phi, rho) = (p.momentum_persistence, p.cycle_persistence);
        let momentum = p.momentum / (Lanes::ONE - phi * phi);
        let shared = p.momentum_to_cycle * phi * momentum / (Lanes::ONE - phi * rho);
        let cycle = (p.cycle + p.momentum_to_cycle * (momentum + rho * shared * 2.0)) / (Lanes::ONE - rho * rho);
        for (row, column, value) in [
            (LEVEL, LEVEL, cycle + p.first_seasons + p.noise),
            (MOMENTUM, LEVEL, shared * -1.0),
            (CYCLE, LEVEL, cycle * -1.0),
            (CORE, LEVEL, p.first_seasons * -1.0),
            (MOMENTUM, MOMENTUM, momentum),
            (CYCLE, MOMENTUM, shared),
            (SLOPE, SLOPE, p.first_slope),
            (CYCLE, CYCLE, cycle),
        ] {
            covariance[at(row, column)] = value;
        }
        (CORE..size).for_each(|season| covariance[at(season, season)] = p.first_seasons);
        let mut mean = vec![Lanes::ZERO; size];
        mean[LEVEL] = Lanes::ONE * first;
        let year = shape.year.max(2);
        let responses = p.responses(year);
        Self {
            time: 0,
            mean,
            covariance,
            gain: vec![Lanes::ZERO; size],
            errors: 0,
            first,
            least_scale: LEAST_SCALE * if first == 0.0 { 1e-100 } else { first * first },
            quick: Mean::default(),
            slow: Mean::default(),
            latest: [Lanes::ZERO; 2],
            surprises: vec![Lanes::ZERO; shape.seasons],
            scores: [Lanes::ZERO; 3],
            pending: vec![None; year],
            year_ahead: (responses.responses[year], responses.shocks[year]),
            slow_memory: SLOW_MEMORY.powf(1.0 / year as f64),
            score_memories: SCORE_MEMORIES.map(|memory| memory.powf(1.0 / year as f64)),
            parameters,
        }
    }

    pub(super) fn parameters(&self) -> &Parameters {
        &self.parameters
    }

    /// The position in the state of the season some periods from now.
    #[inline(always)]
    fn season(&self, horizon: usize) -> usize {
        CORE + (self.time + horizon) % (self.mean.len() - CORE)
    }

    #[inline(always)]
    pub(super) fn squared_scale(&self) -> Lanes {
        if self.errors == 0 {
            return Lanes::ONE * self.least_scale;
        }
        self.quick.sum / self.quick.weight * (1.0 - SLOW_SHARE)
            + self.slow.sum / self.slow.weight * SLOW_SHARE
            + self.least_scale
    }

    /// The factor by which the last two errors raise the next period's scale, given the share of each that counts.
    pub(super) fn aftershock(&self, shares: [f64; 2]) -> Lanes {
        let excess = |age: usize| (self.latest[age] / self.squared_scale() - 1.0).map(|x| x.max(0.0)) * shares[age];
        (excess(0) + excess(1) + 1.0).map(f64::sqrt)
    }

    #[inline(always)]
    pub(super) fn advance_through(&mut self, observations: &[Observation]) {
        for observation in observations {
            self.advance(*observation);
        }
    }

    /// Moves on one period, and learns from its observation.
    #[inline(always)]
    fn advance(&mut self, observation: Observation) {
        self.predict();
        let slot = self.time % self.pending.len();
        let pending = self.pending[slot].take();
        if !observation.value.is_nan() {
            if let Some(Pending { mean, variance }) = pending.filter(|_| observation.counts) {
                let error = mean - observation.value;
                let score = log_density(error * error, variance, DF) + observation.jacobian;
                self.scores[2] = self.scores[2] * self.score_memories[2] + score;
            }
            self.update(observation);
        }
        if self.errors >= 3 {
            let ((response, shocks), year) = (&self.year_ahead, self.pending.len());
            let variance = self.state_covariance((response, year), (response, year)) + *shocks;
            self.pending[slot] =
                Some(Pending { mean: self.expected(response, year), variance: variance * self.squared_scale() });
        }
    }

    #[inline(always)]
    fn predict(&mut self) {
        self.time += 1;
        let (p, covariance) = (&self.parameters, &mut self.covariance);
        let row = |covariance: &[Lanes], i: usize| {
            [covariance[at(i, 0)], covariance[at(i, 1)], covariance[at(i, 2)], covariance[at(i, 3)]]
        };
        let moved = p.step([self.mean[0], self.mean[1], self.mean[2], self.mean[3]]);
        self.mean[..CORE].copy_from_slice(&moved);
        let half = [
            p.step(row(covariance, 0)),
            p.step(row(covariance, 1)),
            p.step(row(covariance, 2)),
            p.step(row(covariance, 3)),
        ];
        for (i, shock) in p.shock_variances().into_iter().enumerate() {
            let moved = p.step([half[0][i], half[1][i], half[2][i], half[3][i]]);
            covariance[at(i, 0)..=at(i, i)].copy_from_slice(&moved[..=i]);
            covariance[at(i, i)] += shock;
        }
        for season in CORE..self.mean.len() {
            let moved = p.step(row(covariance, season));
            covariance[at(season, 0)..][..CORE].copy_from_slice(&moved);
            covariance[at(season, season)] += p.season;
        }
    }

    #[inline(always)]
    fn update(&mut self, observation: Observation) {
        let season = self.season(0);
        for (i, gain) in self.gain.iter_mut().enumerate() {
            *gain = self.covariance[at(i, LEVEL)] + self.covariance[at(i, CYCLE)] + self.covariance[at(i, season)];
        }
        let mut variance = self.gain[LEVEL] + self.gain[CYCLE] + self.gain[season] + self.parameters.noise;
        let error = Lanes::ONE * observation.value - (self.mean[LEVEL] + self.mean[CYCLE] + self.mean[season]);
        let mut squared = error * error / variance;
        self.latest = [squared * f64::from(observation.counts), self.latest[0]];
        if self.errors > 0 {
            let (p, scale, count) = (&self.parameters, self.squared_scale(), self.errors as f64);
            if observation.counts {
                let score = log_density(error * error, variance * scale, self.errors.min(DF));
                for (sum, memory) in self.scores[..2].iter_mut().zip(self.score_memories) {
                    *sum = *sum * memory + score + observation.jacobian;
                }
            }
            // While the scale rests on few errors, a large one is less surely an outlier.
            let usual = scale * (1.0 + 2.0 / count + 8.0 / (count * count));
            let excess = (squared / (usual * p.outlier * p.outlier)).map(|ratio| ratio.max(1.0));
            let root = excess.map(f64::sqrt);
            let extra = variance * (root + p.redescends * (excess - root) - 1.0);
            // A surprise that repeats the last one in its season is a change in that season.
            let surprise = error / (variance * usual).map(f64::sqrt);
            let before = std::mem::replace(&mut self.surprises[season - CORE], surprise);
            let recurs = Lanes::from_fn(|lane| {
                let (now, before, limit) = (surprise.0[lane], before.0[lane], RECURRING.max(p.outlier.0[lane]));
                f64::from(p.first_seasons.0[lane] > 0.0 && (now.min(before) > limit || now.max(before) < -limit))
            });
            let (extra, to_season) = (extra * (Lanes::ONE - recurs), recurs * variance * surprise * surprise);
            for (state, added) in [(LEVEL, extra * p.outlier_to_level), (season, to_season)] {
                self.covariance[at(state, state)] += added;
                self.gain[state] += added;
            }
            variance += extra + to_season;
            if self.errors > 2 {
                let cap = usual * p.cap * p.cap;
                squared = Lanes::from_fn(|lane| squared.0[lane].min(cap.0[lane]));
            }
        }
        if observation.counts && (self.errors > 0 || observation.value != self.first) {
            self.errors += 1;
            self.quick.add(squared, self.parameters.scale_memory);
            self.slow.add(squared, Lanes::ONE * self.slow_memory);
        }
        self.least_scale = self.least_scale.max(LEAST_SCALE * observation.value * observation.value);

        let (precision, mut rest) = (Lanes::ONE / variance, &mut self.covariance[..]);
        for (i, (mean, gain)) in self.mean.iter_mut().zip(&self.gain).enumerate() {
            let (weight, (row, later)) = (*gain * precision, rest.split_at_mut(i + 1));
            *mean += weight * error;
            for (entry, other) in row.iter_mut().zip(&self.gain) {
                *entry = *entry - weight * *other;
            }
            rest = later;
        }
    }

    #[inline(always)]
    fn expected(&self, response: &Response, horizon: usize) -> Lanes {
        (0..CORE).fold(self.mean[self.season(horizon)], |sum, i| sum + response.0[i] * self.mean[i])
    }

    /// The covariance of two later values that comes from not knowing the state now.
    #[inline(always)]
    fn state_covariance(&self, a: (&Response, usize), b: (&Response, usize)) -> Lanes {
        let with_b = |i: usize| {
            let season = self.covariance[at(i, self.season(b.1))];
            (0..CORE).fold(season, |sum, j| sum + b.0.0[j] * self.covariance[at(i, j)])
        };
        (0..CORE).fold(with_b(self.season(a.1)), |sum, i| sum + a.0.0[i] * with_b(i))
    }

    /// The expected value at a horizon.
    #[inline(always)]
    pub(super) fn mean(&self, table: &Responses, horizon: usize) -> Lanes {
        self.expected(&table.responses[horizon], horizon)
    }

    /// The variance at a horizon, in units of the squared scale.
    #[inline(always)]
    pub(super) fn variance(&self, table: &Responses, horizon: usize) -> Lanes {
        let response = &table.responses[horizon];
        self.state_covariance((response, horizon), (response, horizon)) + table.shocks[horizon]
    }

    /// The covariances of the values at horizons 1, 2, ... with those `gap` periods after them.
    pub(super) fn covariances(&self, table: &Responses, gap: usize) -> impl Iterator<Item = Lanes> {
        let (p, responses) = (&self.parameters, &table.responses);
        let season = p.season * f64::from(self.season(0) == self.season(gap));
        let mut shocks = p.noise * f64::from(gap == 0);
        (1..responses.len() - gap).map(move |near| {
            shocks += p.shared_shocks(&responses[near - 1], &responses[near - 1 + gap]) + season;
            self.state_covariance((&responses[near], near), (&responses[near + gap], near + gap)) + shocks
        })
    }

    /// The trend, its change each period, the cycle, and each season from the next on as a gap from their mean.
    pub(super) fn components(&self) -> Vec<Lanes> {
        let count = self.mean.len() - CORE;
        let common = self.mean[CORE..].iter().fold(Lanes::ZERO, |sum, season| sum + *season) / count as f64;
        let momentum = self.mean[MOMENTUM] * (Lanes::ONE - self.parameters.momentum_to_cycle);
        let seasons = (1..=count).filter(|_| count > 1).map(|horizon| self.mean[self.season(horizon)] - common);
        [self.mean[LEVEL] + common, self.mean[SLOPE] + momentum, self.mean[CYCLE]].into_iter().chain(seasons).collect()
    }
}
