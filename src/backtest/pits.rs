//! PITs as Series by the date forecast, drawn within the jump for outcomes on a point mass or rounded to a step.

use super::Backtest;
use crate::data::{Frame, Period, Series};
use crate::density::Joint;
use crate::error::ensure;
use crate::numeric::random::DEFAULT_SEED;
use crate::{Result, Stream};

/// How far up a jump of the cdf the PIT of a date's outcome is put, for the target at a position. It is uniform, and
/// the same for every forecaster, test and weighting rule.
pub(crate) fn share_of_jump(date: Period, position: usize) -> f64 {
    Stream::new(DEFAULT_SEED, &format!("PIT {position} of {date}")).uniform()
}

/// Each target's PIT and normal score given those before it. A `step` applies to a single target.
pub(crate) fn pits_at(date: Period, joint: &Joint, outcome: &[f64], step: Option<f64>) -> Result<Vec<(f64, f64)>> {
    match joint.single().zip(step) {
        Some((density, step)) => Ok(vec![density.rounded_pit(outcome[0], step, share_of_jump(date, 0))]),
        None => joint.drawn_pits(outcome, |position| share_of_jump(date, position)),
    }
}

impl Series {
    /// The largest step by whose multiples the values differ, if they are written with at most nine digits.
    pub(crate) fn rounding_step(&self) -> Option<f64> {
        let values = self.observed();
        let whole = |scale: f64| {
            let each = values.iter().map(|value| value * scale);
            let rounded = each.map(|x| (x.abs() < 1e9 && (x - x.round()).abs() < 1e-5).then(|| x.round() as i64));
            rounded.collect::<Option<Vec<i64>>>()
        };
        (0..=9).map(|decimals| 10f64.powi(decimals)).find_map(|scale| {
            let whole = whole(scale)?;
            let step = whole.iter().fold(0, |step, value| common_divisor(step, value.abs_diff(whole[0])));
            (step > 0).then(|| step as f64 / scale)
        })
    }
}

fn common_divisor(a: u64, b: u64) -> u64 {
    if b == 0 { a } else { common_divisor(b, a % b) }
}

impl Backtest {
    /// Refuses a step to which these outcomes cannot have been rounded.
    pub(crate) fn check_step(&self, step: Option<f64>) -> Result<()> {
        let Some(step) = step else { return Ok(()) };
        ensure!(step > 0.0 && step.is_finite(), "`rounded` is true or a positive step, such as 0.1, not {step}");
        self.require_single("a PIT of rounded outcomes")
    }

    /// The step to which the outcomes of the dates forecast are rounded, if they are.
    pub(crate) fn rounding_step(&self) -> Result<Option<f64>> {
        self.require_single("a PIT of rounded outcomes")?;
        let outcomes = &self.outcomes.targets[0].evaluated;
        // A few outcomes may share a coarser step by chance, so at least forty periods count.
        Ok(self.span().and_then(|(first, last)| outcomes.between(first.min(last - 40), last).rounding_step()))
    }

    /// The cdf at each outcome. The Series remembers both tails, so tests stay finite however far out an outcome lies.
    ///
    /// An outcome on a point mass gets a seeded uniform draw within the jump.
    pub fn pits(&self, name: &str, horizon: usize) -> Result<Series> {
        self.rounded_pits(name, horizon, None)
    }

    /// The same, drawn within the `step` to which the outcomes were rounded.
    pub(crate) fn rounded_pits(&self, name: &str, horizon: usize, step: Option<f64>) -> Result<Series> {
        self.require_single("a PIT")?;
        self.check_step(step)?;
        let track = self.track(name, horizon)?;
        let pits = self.measure(track, |date, joint, outcome| Ok(pits_at(date, joint, outcome, step)?[0]))?;
        let pits = pits.iter().map(|pit| pit.unwrap_or((f64::NAN, f64::NAN)));
        Ok(Series::of_pits(track.first_date(), pits).named(name))
    }

    /// Each target's PITs given the outcomes of those before it in `order`.
    pub fn conditional_pits<S: AsRef<str>>(&self, name: &str, horizon: usize, order: &[S]) -> Result<Frame> {
        let order = crate::model::design::distinct(order)?;
        let positions = order.iter().map(|variable| self.target_position(variable)).collect::<Result<Vec<_>>>()?;
        let track = self.track(name, horizon)?;
        let pits = self.measure(track, |date, joint, outcome| {
            let values: Vec<f64> = positions.iter().map(|&i| outcome[i]).collect();
            pits_at(date, &joint.select(&positions)?, &values, None)
        })?;
        let column = |i: usize| {
            Series::of_pits(
                track.first_date(),
                pits.iter().map(|row| row.as_ref().map_or((f64::NAN, f64::NAN), |row| row[i])),
            )
        };
        Frame::new(order.into_iter().enumerate().map(|(i, variable)| (variable, column(i))))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn series(values: &[f64]) -> Series {
        Series::new("2000Q1".parse().unwrap(), values.to_vec()).unwrap()
    }

    #[test]
    fn a_step_is_found_through_rounding_noise_and_not_in_exact_data() {
        assert_eq!(series(&[5.3 - 5.1, 0.7, f64::NAN, -0.1]).rounding_step(), Some(0.1));
        assert_eq!(series(&[0.125, 0.375, 1.625]).rounding_step(), Some(0.25));
        assert_eq!(series(&[12_000.0, 15_000.0, 13_000.0]).rounding_step(), Some(1000.0));
        assert_eq!(series(&[2e-7, 3e-7]).rounding_step(), Some(1e-7));
        assert_eq!(series(&[2.0_f64.ln(), 3.0_f64.ln(), 5.0_f64.ln()]).rounding_step(), None);
        assert_eq!(series(&[4.0, 4.0]).rounding_step(), None);
    }
}
