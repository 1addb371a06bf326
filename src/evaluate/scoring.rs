//! Scoring rules for one forecast, and their Series over a backtest.

use std::str::FromStr;

use crate::backtest::{Backtest, point_error};
use crate::data::Series;
use crate::density::{Density, Joint, integrals};
use crate::error::{bail, ensure};
use crate::{Error, Result, Stream};

/// Draws behind one energy score, whose simulation error is then about 1%.
const ENERGY_DRAWS: usize = 2000;

/// The part of a distribution on which a weighted CRPS dwells.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Region {
    Lower,
    Upper,
    Tails,
    Centre,
}

const REGIONS: [(&str, Region); 4] =
    [("lower", Region::Lower), ("upper", Region::Upper), ("tails", Region::Tails), ("centre", Region::Centre)];

impl FromStr for Region {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let found = REGIONS.iter().find(|entry| entry.0 == text).map(|entry| entry.1);
        found.ok_or_else(|| Error::unknown("region", text, REGIONS.map(|entry| entry.0)))
    }
}

impl Region {
    /// Gneiting and Ranjan's ∫ v(α) × twice the quantile score, for v = (1 - α)², α², (2α - 1)² or α (1 - α).
    ///
    /// No quantile is needed: it equals ∫ 2 ∫₀ᵗ α v(α) dα dx with t the cdf below the outcome, and mirrored above it.
    fn crps(self, density: &Density, outcome: f64) -> f64 {
        integrals::over_values(density.law(), outcome, |_, t, below| {
            let share = match (self, below) {
                (Self::Lower, true) | (Self::Upper, false) => 1.0 - t * (4.0 / 3.0 - 0.5 * t),
                (Self::Lower, false) | (Self::Upper, true) => 0.5 * t * t,
                (Self::Tails, _) => 1.0 - t * (8.0 / 3.0 - 2.0 * t),
                (Self::Centre, _) => t * (2.0 / 3.0 - 0.5 * t),
            };
            t * t * share
        })
    }
}

/// That the outcome is above one number and not above another.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Event {
    pub(crate) above: f64,
    pub(crate) below: f64,
}

/// A way to score a forecast. Lower is better, but for the log score.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Score {
    Log,
    Crps,
    SquaredError,
    /// With the seed of its draws.
    Energy(u64),
    /// At this level.
    Quantile(f64),
    /// Of the central interval with this coverage.
    Interval(f64),
    WeightedCrps(Region),
    Brier(Event),
}

impl Score {
    /// One of the scores that need no setting, by its column's name.
    pub(crate) fn named(name: &str, seed: u64) -> Result<Self> {
        let name = if name == "squared_error" { "rmse" } else { name };
        let mut scores = vec![Self::Log, Self::Crps, Self::SquaredError, Self::Energy(seed)];
        scores.extend(REGIONS.map(|entry| Self::WeightedCrps(entry.1)));
        match scores.iter().find(|score| score.column() == name) {
            Some(score) => Ok(*score),
            None => Err(Error::unknown("score", name, scores.iter().map(|score| score.column()))),
        }
    }

    pub(super) fn column(self) -> String {
        let percent = |share: f64| (share * 1e10).round() / 1e8;
        match self {
            Self::Log => "log_score".to_owned(),
            Self::Crps => "crps".to_owned(),
            Self::SquaredError => "rmse".to_owned(),
            Self::Energy(_) => "energy_score".to_owned(),
            Self::Quantile(level) => format!("quantile_{}", percent(level)),
            Self::Interval(coverage) => format!("interval_{}", percent(coverage)),
            Self::WeightedCrps(region) => format!("crps_{}", REGIONS[region as usize].0),
            Self::Brier(_) => "brier".to_owned(),
        }
    }

    pub(super) fn check(self, record: &Backtest) -> Result<()> {
        match self {
            Self::Log | Self::Energy(_) => Ok(()),
            Self::Quantile(share) | Self::Interval(share) if !(share > 0.0 && share < 1.0) => {
                bail!("a level or coverage must lie between 0 and 1 (0.9 for 90%), not {share}")
            }
            _ => record.require_single(&format!("the score `{}`", self.column())),
        }
    }

    pub(super) fn of(self, joint: &Joint, outcome: &[f64]) -> Result<f64> {
        let y = outcome[0];
        let pinball =
            |density: &Density, level: f64| density.quantile(level).map(|q| (f64::from(y < q) - level) * (q - y));
        Ok(match (self, joint.single()) {
            (Self::Log, _) => joint.log_pdf(outcome)?,
            (Self::Energy(seed), None) => energy_score(joint, outcome, seed),
            (_, None) => bail!("the score `{}` needs a single target", self.column()),
            (Self::Crps | Self::Energy(_), Some(density)) => density.crps(y),
            (Self::SquaredError, Some(density)) => point_error(density, y).powi(2),
            (Self::Quantile(level), Some(density)) => pinball(density, level)?,
            (Self::Interval(coverage), Some(density)) => {
                let tail = 0.5 * (1.0 - coverage);
                (pinball(density, tail)? + pinball(density, 1.0 - tail)?) / tail
            }
            (Self::WeightedCrps(region), Some(density)) => region.crps(density, y),
            (Self::Brier(event), Some(density)) => {
                (density.probability(event.above, event.below) - f64::from(event.above < y && y <= event.below)).powi(2)
            }
        })
    }

    /// The score with its sign set so that lower is better.
    pub(super) fn loss(self, score: f64) -> f64 {
        if self == Self::Log { -score } else { score }
    }

    /// What a table shows for these scores: their mean, or its root for squared errors.
    pub(super) fn average(self, scores: &[f64]) -> f64 {
        let mean = crate::numeric::mean(scores);
        if self == Self::SquaredError { mean.sqrt() } else { mean }
    }
}

/// E‖X - y‖ - ½ E‖X - X'‖. The stream is named by the outcome, so rivals for one date get the same random numbers.
fn energy_score(joint: &Joint, outcome: &[f64], seed: u64) -> f64 {
    let mut stream = Stream::new(seed, &format!("energy score at {outcome:?}"));
    let draws: Vec<Vec<f64>> = (0..ENERGY_DRAWS).map(|_| joint.draw(&mut stream)).collect();
    let distance = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| (a - b).powi(2)).sum::<f64>().sqrt();
    let term = |(i, draw): (usize, &Vec<f64>)| {
        distance(draw, outcome) - (1..=4).map(|k| distance(draw, &draws[(i + k) % ENERGY_DRAWS])).sum::<f64>() / 8.0
    };
    draws.iter().enumerate().map(term).sum::<f64>() / ENERGY_DRAWS as f64
}

impl Backtest {
    /// One forecaster's scores, by the date forecast.
    pub(crate) fn scored(&self, name: &str, horizon: usize, score: Score) -> Result<Series> {
        score.check(self)?;
        self.series(name, horizon, |joint, outcome| score.of(joint, outcome))
    }

    /// The probability that each forecast gave to an event, whether or not the outcome is in.
    pub(crate) fn probabilities(&self, name: &str, horizon: usize, event: Event) -> Result<Series> {
        self.require_single("an event's probability over time")?;
        let track = self.track(name, horizon)?;
        let densities = track.entries.iter().map(|entry| entry.joint().and_then(Joint::single));
        let values =
            densities.map(|density| density.map_or(f64::NAN, |density| density.probability(event.above, event.below)));
        Ok(Series::unchecked(track.first_date(), values.collect()).named(name))
    }

    /// How much better than the benchmark a forecaster has scored so far, summed over the dates that both have.
    pub(crate) fn cumulative_gain(&self, name: &str, benchmark: &str, horizon: usize, score: Score) -> Result<Series> {
        let (own, theirs) = (self.scored(name, horizon, score)?, self.scored(benchmark, horizon, score)?);
        let (mut sums, mut sum) = (vec![f64::NAN; own.values().len()], 0.0);
        for (date, ours, theirs) in own.observations().filter_map(|(date, ours)| Some((date, ours, theirs.get(date)?)))
        {
            ensure!(
                (theirs - ours).is_finite(),
                "a score for {date} is infinite; leave that date out with `excluding`"
            );
            sum += score.loss(theirs - ours);
            sums[(date - own.start()) as usize] = sum;
        }
        let sums = Series::unchecked(own.start(), sums).named(name);
        ensure!(sums.span().is_some(), "`{name}` and `{benchmark}` share no scored date at horizon {horizon}");
        Ok(sums)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn score(score: Score, density: &Density, outcome: f64) -> f64 {
        score.of(&density.clone().into(), &[outcome]).unwrap()
    }

    #[test]
    fn a_weighted_crps_is_the_weighted_integral_of_quantile_scores() {
        let weights: [fn(f64) -> f64; 4] =
            [|a| (1.0 - a).powi(2), |a| a * a, |a| (2.0 * a - 1.0).powi(2), |a| a * (1.0 - a)];
        let density = Density::split_normal(1.0, 2.0, 0.5).unwrap();
        for ((_, region), weight) in REGIONS.into_iter().zip(weights) {
            for outcome in [-6.0, 0.3, 2.0] {
                let levels = (0..40_000).map(|i| (f64::from(i) + 0.5) / 40_000.0);
                let sum: f64 =
                    levels.map(|a| weight(a) * score(Score::Quantile(a), &density, outcome) / 20_000.0).sum();
                assert!((score(Score::WeightedCrps(region), &density, outcome) - sum).abs() < 1e-5, "{region:?}");
            }
        }
    }

    #[test]
    fn interval_and_brier_scores_have_their_textbook_values() {
        let (normal, edge) = (Density::normal(0.0, 1.0).unwrap(), 1.644_853_626_951_472);
        assert!((score(Score::Interval(0.9), &normal, 0.4) - 2.0 * edge).abs() < 1e-12);
        assert!((score(Score::Interval(0.9), &normal, -3.0) - 2.0 * edge - 20.0 * (3.0 - edge)).abs() < 1e-12);
        let (high, middle) = (Event { above: edge, below: f64::INFINITY }, Event { above: -edge, below: 0.0 });
        assert!((score(Score::Brier(high), &normal, 2.0) - 0.9025).abs() < 1e-12);
        assert!((score(Score::Brier(middle), &normal, 2.0) - 0.2025).abs() < 1e-12);
    }

    #[test]
    fn the_energy_score_of_a_round_normal_at_its_centre_is_known() {
        // The distances are Rayleigh, with means √(π/2) and √π.
        let joint = Joint::student(2, f64::INFINITY, |_| 0.0, |i, j| f64::from(i == j)).unwrap();
        let mean = (0..20).map(|seed| energy_score(&joint, &[0.0, 0.0], seed)).sum::<f64>() / 20.0;
        assert!((mean - std::f64::consts::PI.sqrt() * (0.5f64.sqrt() - 0.5)).abs() < 0.005, "{mean}");
    }
}
