//! Which models are in the bank, and how they are weighted. `docs/ensemble.md` says which data chose these numbers.
//!
//! There are four kinds of model. Each parameter takes one of a few values, with odds that depend on the kind.

use super::lanes::{Lanes, WIDTH};
use crate::Stream;

/// Models of each kind, in levels and again in logs.
const MODELS: usize = 256;

/// The powers of the three scores in a kind's evidence, which is the mean of its models' powered likelihoods.
pub(super) const EVIDENCE_POWERS: [f64; 3] = [0.045, 0.002, 0.003];
/// The power of that evidence in the kind's weight.
pub(super) const EVIDENCE_WEIGHT: f64 = 7.5;
/// The share of the variance between the models' means that is added to the squared scale.
pub(super) const DISAGREEMENT: f64 = 0.55;
/// Degrees of freedom of the forecasts.
pub(super) const FORECAST_DF: f64 = 4.0;

/// Few values understate the uncertainty, even with the models' disagreement.
pub(super) fn short_sample_factor(values: usize) -> f64 {
    (3.9 / values as f64).exp()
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
        powers: [0.12, 0.006, 0.37],
        odds: 0.96,
        odds_of_logs: -0.64,
        odds_of_frequency: 0.0,
        scale: 0.72,
        scale_growth: 0.01,
        aftershocks: [0.52, 0.02],
    },
    // Its slope wanders, as that of prices does. An outlier stays.
    Kind {
        name: "drifting",
        row: 1,
        powers: [0.002, 0.67, 0.004],
        odds: 0.24,
        odds_of_logs: 0.58,
        odds_of_frequency: -0.77,
        scale: 0.54,
        scale_growth: 0.065,
        aftershocks: [0.53, 0.05],
    },
    // A steady trend under noise and seasons that change.
    Kind {
        name: "trending",
        row: 2,
        powers: [0.035, 0.02, 0.01],
        odds: -0.62,
        odds_of_logs: 1.94,
        odds_of_frequency: 1.1,
        scale: 0.55,
        scale_growth: -0.04,
        aftershocks: [0.05, 0.03],
    },
    // Long, smooth swings, as in unemployment.
    Kind {
        name: "cyclical",
        row: 3,
        powers: [0.215, 0.02, 0.07],
        odds: -0.85,
        odds_of_logs: 1.77,
        odds_of_frequency: -0.33,
        scale: 0.82,
        scale_growth: -0.01,
        aftershocks: [0.02, 0.01],
    },
];

/// A parameter's values, and their odds under each kind.
struct Choice<const N: usize>([f64; N], [[u8; N]; 4]);

/// The variances of four shocks, of which only the ratios matter.
const NOISE: Choice<4> =
    Choice([0.0, 0.2, 1.0, 5.0], [[12, 23, 19, 47], [74, 9, 8, 9], [7, 11, 13, 69], [41, 33, 13, 13]]);
const LEVEL: Choice<4> =
    Choice([0.0, 0.01, 0.1, 1.0], [[56, 30, 9, 5], [61, 16, 13, 10], [22, 39, 25, 14], [50, 31, 12, 7]]);
const CYCLE: Choice<3> = Choice([0.0, 0.3, 1.5], [[49, 26, 25], [76, 12, 11], [30, 41, 30], [67, 20, 14]]);
const MOMENTUM: Choice<4> =
    Choice([0.0, 0.02, 0.15, 1.0], [[44, 23, 19, 14], [13, 23, 34, 30], [25, 48, 16, 11], [10, 10, 11, 69]]);
/// Over a quarter.
const CYCLE_PERSISTENCE: Choice<4> =
    Choice([0.3, 0.6, 0.85, 0.95], [[37, 46, 10, 7], [12, 17, 55, 16], [51, 24, 15, 11], [10, 12, 55, 23]]);
/// Over a period.
const MOMENTUM_PERSISTENCE: Choice<3> =
    Choice([0.3, 0.6, 0.85], [[28, 50, 22], [24, 27, 49], [42, 33, 25], [15, 10, 75]]);
const MOMENTUM_TO_CYCLE: Choice<2> = Choice([0.0, 1.0], [[13, 87], [51, 49], [27, 73], [14, 86]]);
/// The variance of a year's shocks to the yearly slope, relative to what the four shocks give a year ahead.
const SLOPE: Choice<4> =
    Choice([0.0, 0.003, 0.03, 0.3], [[84, 8, 4, 4], [44, 13, 17, 26], [52, 20, 16, 13], [38, 47, 8, 8]]);
/// The prior variance of the yearly slope, in the same units.
const FIRST_SLOPE: Choice<5> = Choice(
    [0.0, 0.1, 1.0, 10.0, 1000.0],
    [[35, 14, 18, 12, 20], [8, 34, 16, 17, 27], [6, 9, 28, 31, 26], [23, 19, 15, 28, 15]],
);
/// What is left of the slope after a year.
const DAMPING: Choice<3> = Choice([0.7, 0.93, 1.0], [[88, 6, 5], [11, 12, 77], [7, 46, 47], [55, 30, 15]]);
/// The variance of a season's change over a year, relative to the sum of the four shocks'.
const SEASON: Choice<4> =
    Choice([0.0, 0.01, 0.06, 0.3], [[38, 23, 21, 19], [28, 16, 11, 46], [6, 6, 7, 81], [20, 51, 20, 9]]);
/// The prior variance of a season, in the same units. Zero is no seasons.
const FIRST_SEASONS: Choice<5> = Choice(
    [0.0, 0.5, 5.0, 50.0, 5000.0],
    [[63, 13, 8, 9, 7], [44, 8, 9, 11, 28], [9, 13, 11, 52, 15], [10, 39, 14, 19, 18]],
);
/// What a quarter's age leaves of an error's weight in the quick mean of squared errors.
const SCALE_MEMORY: Choice<3> = Choice([0.6, 0.8, 0.95], [[7, 18, 75], [15, 29, 56], [17, 17, 65], [9, 19, 72]]);
/// The most scales for which an error counts in those means.
const CAP: Choice<3> = Choice([1.8, 2.7, 4.0], [[39, 50, 11], [46, 40, 14], [28, 39, 33], [23, 36, 42]]);
/// The number of scales past which an error is an outlier.
const OUTLIER: Choice<3> = Choice([1.2, 2.0, 3.5], [[83, 11, 7], [20, 66, 14], [57, 25, 18], [47, 40, 12]]);
const REDESCENDS: Choice<2> = Choice([0.0, 1.0], [[19, 81], [51, 49], [30, 70], [12, 88]]);
const OUTLIER_TO_LEVEL: Choice<2> = Choice([0.0, 1.0], [[96, 4], [7, 93], [79, 21], [74, 26]]);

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
