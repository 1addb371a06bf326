//! The joint law, given all the data, of sums of states at any dates: forecasts, paths and the weights of news.
//!
//! The sums ride along with the filter as further states that never move (fixed-point smoothing).

use super::filter::{Filter, add_outer, combine_columns};
use super::{Loading, Normal, Observation, StateSpace, weigh};
use crate::Result;
use crate::numeric::linear::add_scaled;
use crate::numeric::{Matrix, Vector};

/// Σ z'α(t) over some periods t.
pub(crate) type Combination = Vec<(usize, Loading)>;

impl StateSpace {
    /// The law of these combinations, which may reach past the data but not into the periods of a diffuse start.
    pub(crate) fn joint(&self, observations: &[Observation], combinations: &[Combination]) -> Result<Normal> {
        let count = combinations.len();
        let mut terms: Vec<(usize, usize, &Loading)> = (0..count)
            .flat_map(|k| combinations[k].iter().map(move |(period, loading)| (*period, k, loading)))
            .collect();
        terms.sort_by_key(|&(period, ..)| period);
        let periods = observations.len().max(terms.last().map_or(0, |&(period, ..)| period + 1));
        let (mut filter, mut terms, empty) = (Filter::new(self), terms.into_iter().peekable(), Observation::default());
        let mut law = Normal::centred(Matrix::zeros(count, count));
        // The covariance of each combination with the current state; none until the first term.
        let mut links: Option<Matrix> = None;
        for t in 0..periods {
            let observation = observations.get(t).unwrap_or(&empty);
            filter.predict(observation)?;
            links = links.map(|links| filter.transition.after(&links));
            for measurement in observation.present() {
                let innovation = filter.update(measurement);
                if let Some(links) = links.as_mut().filter(|_| innovation.variance > 0.0) {
                    let (shared, precision) = (combine_columns(links, &measurement.loading), 1.0 / innovation.variance);
                    add_scaled(law.mean.as_mut_slice(), innovation.error * precision, shared.as_slice());
                    add_outer(&mut law.covariance, -precision, &shared, &shared);
                    add_outer(links, -precision, &shared, &innovation.covariance);
                }
            }
            while let Some((_, k, loading)) = terms.next_if(|&(period, ..)| period == t) {
                filter.check_determined()?;
                let links = links.get_or_insert_with(|| Matrix::zeros(count, self.states()));
                let shared: Vector = combine_columns(links, loading);
                let with_state = combine_columns(&filter.state.covariance, loading);
                law.mean[k] += weigh(loading, filter.state.mean.as_slice());
                for (other, covariance) in shared.iter().enumerate() {
                    law.covariance[(other, k)] += covariance;
                    law.covariance[(k, other)] += covariance;
                }
                law.covariance[(k, k)] += weigh(loading, with_state.as_slice());
                with_state.iter().enumerate().for_each(|(state, covariance)| links[(k, state)] += covariance);
            }
        }
        Ok(law)
    }
}
