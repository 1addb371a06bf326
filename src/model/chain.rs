//! The length of a Gibbs chain, which of its iterations are kept, and whether those are enough.

use crate::error::ensure;
use crate::message::Message;
use crate::numeric::chain::{effective_sample_size, split_r_hat};
use crate::{Result, limits, runtime};

const MOST_ITERATIONS: usize = 1_000_000_000;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Chain {
    /// Burn-in included.
    pub(crate) iterations: usize,
    pub(crate) burn_in: usize,
}

/// The largest R-hat, and the fewest effective draws, of a chain that has mixed.
const R_HAT: f64 = 1.1;
const EFFECTIVE: f64 = 100.0;

pub(crate) fn has_mixed(r_hat: f64, effective: f64) -> bool {
    r_hat <= R_HAT && effective >= EFFECTIVE
}

/// The one rule by which every sampler warns, from its worst R-hat and effective draws among so many.
pub(crate) fn review_mixing(r_hat: f64, effective: f64, draws: usize) {
    let fault = if r_hat > R_HAT {
        "the chain has not converged: R-hat is above 1.1"
    } else if effective < f64::min(EFFECTIVE, 0.25 * draws as f64) {
        "the chain mixes poorly: its effective sample size is under 100"
    } else {
        return;
    };
    runtime::warn(Message::new(fault).advising("raise `iterations`"));
}

impl Chain {
    pub(crate) fn new(iterations: usize, burn_in: usize) -> Result<Self> {
        ensure!(iterations <= MOST_ITERATIONS, "`iterations` can be at most {MOST_ITERATIONS}, not {iterations}");
        ensure!(
            iterations > burn_in,
            "`iterations` ({iterations}) includes `burn_in` ({burn_in}), so it must be the larger"
        );
        Ok(Self { iterations, burn_in })
    }

    /// How many draws are kept when `draws` are asked for. Each takes `size` numbers.
    pub(crate) fn kept(&self, draws: usize, size: usize) -> Result<usize> {
        let kept = draws.min(self.iterations - self.burn_in);
        ensure!(
            kept.saturating_mul(size) <= limits::NUMBERS,
            kind: Impossible,
            advice: "ask for fewer `.draws(...)`",
            "{kept} draws of {size} parameters are above the limit of {} numbers",
            limits::NUMBERS
        );
        Ok(kept)
    }

    /// For each iteration, whether it is one of `kept` spread evenly after the burn-in. Fails on Ctrl-C.
    pub(crate) fn steps(self, kept: usize) -> impl Iterator<Item = Result<bool>> {
        let (burn_in, length) = (self.burn_in, (self.iterations - self.burn_in) as u64);
        (0..self.iterations).map(move |iteration| {
            runtime::check_interrupt()?;
            Ok(iteration >= burn_in && (iteration - burn_in + 1) as u64 * kept as u64 % length < kept as u64)
        })
    }

    /// Judges the kept draws of some quantities by the worst-mixing one. Warns if they are too few, and returns a note.
    pub(crate) fn review(&self, draws: usize, quantities: impl Iterator<Item = Vec<f64>>) -> String {
        let kept = draws.min(self.iterations - self.burn_in);
        let moving: Vec<Vec<f64>> =
            quantities.filter(|values| values.iter().any(|value| *value != values[0])).collect();
        let effective = moving.iter().map(|values| effective_sample_size(values)).reduce(f64::min).unwrap_or(1.0);
        if kept < draws || self.iterations - self.burn_in < 100 {
            let short = format!(
                "the chain is short: only {} iterations follow the burn-in, and {draws} draws are wanted",
                self.iterations - self.burn_in
            );
            runtime::warn(Message::new(short).advising("raise `iterations`"));
        } else {
            let r_hats = moving.iter().filter(|values| values.len() >= 100).map(|values| split_r_hat(&[values]));
            review_mixing(r_hats.fold(1.0, f64::max), effective, kept);
        }
        format!(
            "{} Gibbs iterations, the first {} dropped, thinned to {kept} draws. \
             Effective sample size: {effective:.0}, for the worst-mixing forecast mean or variance.",
            self.iterations, self.burn_in
        )
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn thinning_keeps_the_number_asked_for_and_the_last_iteration() {
        let steps = Chain::new(12, 2).unwrap().steps(3).map(Result::unwrap);
        assert_eq!(steps.enumerate().filter(|step| step.1).map(|step| step.0).collect::<Vec<_>>(), [5, 8, 11]);
    }

    #[test]
    fn a_short_or_slow_chain_warns() {
        let warnings = |iterations, period: f64| {
            let values = (0..1000).map(|i| (f64::from(i) / period).sin()).collect();
            runtime::capture_warnings(|| Chain::new(iterations, 500).unwrap().review(1000, [values].into_iter())).1
        };
        assert!(warnings(5000, 0.5).is_empty());
        assert!(warnings(600, 0.5)[0].contains("short"));
        assert!(warnings(5000, 50.0)[0].contains("mixes poorly"));
    }
}
