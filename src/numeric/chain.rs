//! How well a Markov chain has mixed.

use super::linear::dot;
use super::{mean, variance};

/// How many independent draws would estimate the mean as well as this chain does: from 1, if it never moves, to its
/// length.
///
/// Geyer's initial monotone sequence: autocorrelations are added in pairs for as long as the pairs are positive.
pub(crate) fn effective_sample_size(chain: &[f64]) -> f64 {
    let n = chain.len();
    if chain.iter().all(|&value| value == chain[0]) {
        return n.min(1) as f64;
    }
    let centre = mean(chain);
    let centred: Vec<f64> = chain.iter().map(|value| value - centre).collect();
    let squares = dot(&centred, &centred);
    let correlation = |lag: usize| dot(&centred, &centred[lag..]) / squares;
    let (mut time, mut ceiling) = (-1.0, f64::INFINITY);
    for lag in (0..n - 1).step_by(2) {
        ceiling = ceiling.min(correlation(lag) + correlation(lag + 1));
        if ceiling <= 0.0 {
            break;
        }
        time += 2.0 * ceiling;
    }
    n as f64 / f64::max(time, 1.0)
}

/// Gelman and Rubin's R-hat over the two halves of each chain, so that one chain is enough. Near 1 after convergence.
///
/// It is infinite where nothing can be told: with fewer than four draws, or no movement within the halves.
pub(crate) fn split_r_hat(chains: &[&[f64]]) -> f64 {
    let n = chains.iter().map(|chain| chain.len() / 2).min().unwrap_or(0);
    let halves: Vec<&[f64]> = chains.iter().flat_map(|chain| [&chain[..n], &chain[chain.len() - n..]]).collect();
    if halves.iter().all(|half| half.iter().all(|&value| value == half[0])) {
        return f64::INFINITY;
    }
    let within = halves.iter().map(|half| variance(half)).sum::<f64>() / halves.len() as f64;
    let between = variance(&halves.iter().map(|half| mean(half)).collect::<Vec<_>>());
    (1.0 - 1.0 / n as f64 + between / within).sqrt()
}

/// Simulation-based calibration (Talts and others 2018): a quantity drawn from the prior ranks uniformly among nine
/// draws from the posterior of the data that it generated. Each case is the true quantities and those draws.
#[cfg(test)]
pub(crate) fn assert_uniform_ranks<const N: usize>(cases: impl Iterator<Item = ([f64; N], Vec<[f64; N]>)>) {
    let mut counts = [[0.0; 10]; N];
    for (truth, draws) in cases {
        (0..N).for_each(|i| counts[i][draws.iter().filter(|draw| draw[i] < truth[i]).count()] += 1.0);
    }
    for (i, counts) in counts.iter().enumerate() {
        let statistic = 9.0 * variance(counts) / mean(counts);
        assert!(super::special::chi_squared_tail(statistic, 9.0) > 0.001, "quantity {i} has ranks {counts:?}");
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Stream;

    #[test]
    fn an_autoregression_has_the_known_effective_size() {
        let (mut stream, mut state) = (Stream::new(1, "test"), 0.0);
        let mut step = || {
            state = 0.8 * state + stream.normal();
            state
        };
        let chain: Vec<f64> = (0..90_000).map(|_| step()).collect();
        // n (1 - ρ) / (1 + ρ)
        assert!((effective_sample_size(&chain) / 10_000.0 - 1.0).abs() < 0.1);
        assert!((split_r_hat(&[&chain]) - 1.0).abs() < 0.001);
    }

    #[test]
    fn a_drifting_or_stuck_chain_is_found_out() {
        // Halves with means 1 and 11 and variance 2: √(1/2 + 50/2).
        assert!((split_r_hat(&[&[0.0, 2.0, 10.0, 12.0]]) - 25.5f64.sqrt()).abs() < 1e-12);
        assert_eq!(split_r_hat(&[&[0.1; 50]]), f64::INFINITY);
        assert_eq!(effective_sample_size(&[0.1; 50]), 1.0);
        assert_eq!(effective_sample_size(&[]), 0.0);
    }
}
