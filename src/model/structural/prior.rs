//! Which models are in the bank, and how they are weighted. `docs/ensemble.md` says which data chose these numbers.
//!
//! There are four kinds of model. Each parameter takes one of a few values, with odds that depend on the kind.

use super::lanes::{Lanes, WIDTH};
use crate::Stream;

/// Models of each kind, in levels and again in logs.
const MODELS: usize = 256;

/// The powers of the three scores in a kind's evidence, which is the mean of its models' powered likelihoods.
pub(super) const EVIDENCE_POWERS: [f64; 3] = [0.044, 0.001, 0.001];
/// The power of that evidence in the kind's weight.
pub(super) const EVIDENCE_WEIGHT: f64 = 7.9;
/// The share of the variance between the models' means that is added to the squared scale.
pub(super) const DISAGREEMENT: f64 = 0.68;
/// Degrees of freedom of the forecasts.
pub(super) const FORECAST_DF: f64 = 3.5;

/// Few values understate the uncertainty, even with the models' disagreement.
pub(super) fn short_sample_factor(values: usize) -> f64 {
    (3.0 / values as f64).exp()
}

/// What the models need to know of the calendar.
#[derive(Clone, Copy)]
pub(super) struct Shape {
    /// Periods in a year; weeks and days count as months.
    pub(super) year: usize,
    pub(super) seasons: usize,
}

impl Shape {
    fn quarters_per_period(&self) -> f64 {
        4.0 / self.year as f64
    }

    /// The recent score's power is stated for quarters, and counts a year's data alike at any frequency.
    pub(super) fn at_frequency(&self, [lasting, recent, year_ahead]: [f64; 3]) -> [f64; 3] {
        [lasting, recent * self.quarters_per_period(), year_ahead]
    }
}

pub(super) struct Kind {
    pub(super) name: &'static str,
    /// Its row in each table of odds.
    row: usize,
    /// The powers of the lasting, recent and year-ahead scores in a model's weight within the kind.
    pub(super) powers: [f64; 3],
    /// Prior log odds: for quarterly data in levels, what logs add, and what each doubling of the frequency adds.
    odds: f64,
    odds_of_logs: f64,
    odds_of_frequency: f64,
    /// The scale at horizon h is multiplied by `scale` × h^`scale_growth`.
    scale: f64,
    scale_growth: f64,
    /// The shares of the last two squared errors' excess that join the next period's squared scale.
    pub(super) aftershocks: [f64; 2],
}

pub(super) static KINDS: [Kind; 4] = [
    // Returns to a level that hardly moves, as growth does. An outlier passes.
    Kind {
        name: "settling",
        row: 0,
        powers: [0.21, 0.004, 0.45],
        odds: 1.09,
        odds_of_logs: -0.69,
        odds_of_frequency: 0.14,
        scale: 0.68,
        scale_growth: 0.01,
        aftershocks: [0.56, 0.02],
    },
    // Its slope wanders, as that of prices does. An outlier stays.
    Kind {
        name: "drifting",
        row: 1,
        powers: [0.001, 0.79, 0.003],
        odds: 0.27,
        odds_of_logs: 0.35,
        odds_of_frequency: -0.65,
        scale: 0.645,
        scale_growth: 0.015,
        aftershocks: [0.27, 0.06],
    },
    // A steady trend under noise and seasons that change.
    Kind {
        name: "trending",
        row: 2,
        powers: [0.048, 0.015, 0.011],
        odds: -0.71,
        odds_of_logs: 1.7,
        odds_of_frequency: 0.96,
        scale: 0.54,
        scale_growth: -0.05,
        aftershocks: [0.03, 0.02],
    },
    // Long, smooth swings, as in unemployment.
    Kind {
        name: "cyclical",
        row: 3,
        powers: [0.33, 0.017, 0.023],
        odds: -0.72,
        odds_of_logs: 1.7,
        odds_of_frequency: -0.43,
        scale: 0.9,
        scale_growth: -0.05,
        aftershocks: [0.01, 0.01],
    },
];

/// A parameter's values, and their odds under each kind.
struct Choice<const N: usize>([f64; N], [[u8; N]; 4]);

/// The variances of four shocks, of which only the ratios matter.
const NOISE: Choice<4> =
    Choice([0.0, 0.2, 1.0, 5.0], [[23, 19, 29, 29], [69, 9, 11, 11], [10, 11, 17, 62], [53, 25, 11, 11]]);
const LEVEL: Choice<4> =
    Choice([0.0, 0.01, 0.1, 1.0], [[68, 15, 10, 7], [61, 16, 9, 13], [24, 26, 37, 13], [50, 15, 23, 12]]);
const CYCLE: Choice<3> = Choice([0.0, 0.3, 1.5], [[42, 31, 27], [75, 13, 12], [28, 29, 43], [36, 37, 27]]);
const MOMENTUM: Choice<4> =
    Choice([0.0, 0.02, 0.15, 1.0], [[37, 18, 19, 26], [7, 57, 14, 21], [33, 39, 15, 12], [8, 20, 13, 60]]);
/// Over a quarter.
const CYCLE_PERSISTENCE: Choice<4> =
    Choice([0.3, 0.6, 0.85, 0.95], [[24, 59, 8, 8], [23, 15, 24, 37], [45, 31, 12, 11], [9, 12, 65, 14]]);
/// Over a period.
const MOMENTUM_PERSISTENCE: Choice<3> =
    Choice([0.3, 0.6, 0.85], [[28, 59, 12], [23, 35, 43], [41, 38, 21], [14, 19, 67]]);
const MOMENTUM_TO_CYCLE: Choice<2> = Choice([0.0, 1.0], [[14, 86], [69, 31], [32, 68], [20, 80]]);
/// The variance of a year's shocks to the yearly slope, relative to what the four shocks give a year ahead.
const SLOPE: Choice<4> =
    Choice([0.0, 0.003, 0.03, 0.3], [[83, 8, 5, 4], [36, 24, 13, 27], [46, 26, 16, 12], [67, 20, 7, 6]]);
/// The prior variance of the yearly slope, in the same units.
const FIRST_SLOPE: Choice<5> = Choice(
    [0.0, 0.1, 1.0, 10.0, 1000.0],
    [[38, 14, 13, 19, 16], [11, 36, 14, 14, 25], [8, 13, 19, 31, 29], [45, 12, 10, 20, 12]],
);
/// What is left of the slope after a year.
const DAMPING: Choice<3> = Choice([0.7, 0.93, 1.0], [[87, 6, 7], [6, 9, 85], [9, 43, 48], [42, 35, 23]]);
/// The variance of a season's change over a year, relative to the sum of the four shocks'.
const SEASON: Choice<4> =
    Choice([0.0, 0.01, 0.06, 0.3], [[27, 40, 19, 14], [30, 16, 12, 42], [9, 9, 10, 71], [14, 56, 19, 10]]);
/// The prior variance of a season, in the same units. Zero is no seasons.
const FIRST_SEASONS: Choice<5> = Choice(
    [0.0, 0.5, 5.0, 50.0, 5000.0],
    [[61, 11, 10, 10, 7], [41, 9, 6, 9, 34], [11, 12, 22, 32, 23], [22, 36, 8, 16, 18]],
);
/// What a quarter's age leaves of an error's weight in the quick mean of squared errors.
const SCALE_MEMORY: Choice<3> = Choice([0.6, 0.8, 0.95], [[6, 17, 77], [31, 25, 45], [21, 29, 50], [8, 17, 74]]);
/// The most scales for which an error counts in those means.
const CAP: Choice<3> = Choice([1.8, 2.7, 4.0], [[17, 72, 10], [35, 54, 12], [42, 25, 33], [20, 22, 57]]);
/// The number of scales past which an error is an outlier.
const OUTLIER: Choice<3> = Choice([1.2, 2.0, 3.5], [[46, 27, 26], [14, 55, 31], [49, 29, 23], [43, 37, 20]]);
const REDESCENDS: Choice<2> = Choice([0.0, 1.0], [[22, 78], [55, 45], [24, 76], [17, 83]]);
const OUTLIER_TO_LEVEL: Choice<2> = Choice([0.0, 1.0], [[95, 5], [5, 95], [79, 21], [77, 23]]);

/// Eight models. Variances are for one period, in units of the squared scale.
#[derive(Clone, Copy, Default)]
pub(super) struct Parameters {
    pub(super) noise: Lanes,
    pub(super) level: Lanes,
    pub(super) cycle: Lanes,
    pub(super) cycle_persistence: Lanes,
    pub(super) momentum: Lanes,
    pub(super) momentum_persistence: Lanes,
    /// 1 if the momentum moves the cycle, and 0 if it moves the level.
    pub(super) momentum_to_cycle: Lanes,
    pub(super) slope: Lanes,
    pub(super) damping: Lanes,
    pub(super) first_slope: Lanes,
    pub(super) season: Lanes,
    pub(super) first_seasons: Lanes,
    pub(super) scale_memory: Lanes,
    pub(super) cap: Lanes,
    pub(super) outlier: Lanes,
    /// 1 if a wilder outlier moves the states less, and 0 if all move them alike.
    pub(super) redescends: Lanes,
    pub(super) outlier_to_level: Lanes,
}

impl Kind {
    pub(super) fn log_odds(&self, in_logs: bool, shape: &Shape) -> f64 {
        self.odds + f64::from(in_logs) * self.odds_of_logs - self.odds_of_frequency * shape.quarters_per_period().log2()
    }

    pub(super) fn scale_factor(&self, horizon: usize) -> f64 {
        self.scale * (horizon as f64).powf(self.scale_growth)
    }

    /// Each value in proportion to its odds, in an order that is the same whatever the user's seed.
    fn spread<const N: usize>(&self, Choice(values, odds): &Choice<N>, stream: &mut Stream) -> Vec<Lanes> {
        let odds = odds[self.row].map(f64::from);
        let (ends, total) = (crate::numeric::running_sums(&odds), odds.iter().sum::<f64>());
        let value =
            |model: usize| values[ends.partition_point(|end| *end < (model as f64 + 0.5) / MODELS as f64 * total)];
        let mut all: Vec<f64> = (0..MODELS).map(value).collect();
        (1..MODELS).for_each(|model| all.swap(model, stream.index(model + 1)));
        all.as_chunks().0.iter().copied().map(Lanes).collect()
    }

    /// The models, as a Latin hypercube over the choices, converted to the calendar.
    pub(super) fn models(&self, shape: &Shape) -> Vec<Parameters> {
        let (mut stream, mut models) = (Stream::new(0, self.name), vec![Parameters::default(); MODELS / WIDTH]);
        macro_rules! choose {
            ($($field:ident: $choice:ident),*) => {$(
                models.iter_mut().zip(self.spread(&$choice, &mut stream)).for_each(|(eight, values)| eight.$field = values);
            )*};
        }
        choose!(
            noise: NOISE, level: LEVEL, cycle: CYCLE, cycle_persistence: CYCLE_PERSISTENCE, momentum: MOMENTUM,
            momentum_persistence: MOMENTUM_PERSISTENCE, momentum_to_cycle: MOMENTUM_TO_CYCLE, slope: SLOPE,
            damping: DAMPING, first_slope: FIRST_SLOPE, season: SEASON, first_seasons: FIRST_SEASONS,
            scale_memory: SCALE_MEMORY, cap: CAP, outlier: OUTLIER, redescends: REDESCENDS,
            outlier_to_level: OUTLIER_TO_LEVEL
        );
        models.into_iter().map(|eight| eight.per_period(shape)).collect()
    }
}

impl Parameters {
    /// From the units of the tables to those of the filter.
    fn per_period(mut self, shape: &Shape) -> Self {
        let (year, quarters) = (shape.year as f64, shape.quarters_per_period());
        self.level += (self.noise + self.level + self.cycle + self.momentum).map(|sum| f64::from(sum == 0.0));
        self.cycle_persistence = self.cycle_persistence.map(|persistence| persistence.powf(quarters));
        self.damping = self.damping.map(|damping| damping.powf(1.0 / year));
        self.scale_memory = self.scale_memory.map(|memory| memory.powf(quarters.sqrt()));

        let sum = |ratio: f64, terms: usize| (1.0 - ratio.powi(terms as i32)) / (1.0 - ratio);
        let one_step = self.noise + self.level + self.cycle + self.momentum;
        let one_year = self.noise
            + self.level * year
            + self.cycle * self.cycle_persistence.map(|rho| sum(rho * rho, shape.year))
            + self.momentum * self.momentum_persistence.map(|phi| (1..=shape.year).map(|h| sum(phi, h).powi(2)).sum());
        self.slope = self.slope * one_year / year.powi(3);
        self.first_slope = self.first_slope * one_year / year.powi(2);
        self.first_seasons = self.first_seasons * one_step * f64::from(shape.seasons > 1);
        self.season = self.season * one_step / shape.seasons as f64 * self.first_seasons.map(|v| f64::from(v > 0.0));
        self
    }
}
