//! Each period's state given all the data: its mean and covariance, or a draw of the whole path.

use super::filter::{Filter, Innovation, Sparse, combine_columns};
use super::{Loading, Normal, Observation, StateSpace, weigh};
use crate::numeric::linear::{add_scaled, dot, semidefinite_root};
use crate::numeric::{Matrix, Vector};
use crate::{Result, Stream, runtime};

/// The states given all the data.
pub(crate) struct Smoothed {
    pub(crate) means: Vec<Vector>,
    /// Empty unless they were asked for.
    pub(crate) covariances: Vec<Matrix>,
    pub(crate) log_likelihood: f64,
}

/// What the filter knew as a period began, and what it then learned.
struct Record {
    predicted: Normal,
    diffuse: Option<Matrix>,
    innovations: Vec<Innovation>,
}

/// r and N: the gradient and the curvature of the later data's log likelihood in the predicted state. Under a diffuse
/// start each is a series in 1 / κ, whose further terms are added when the pass reaches the diffuse periods.
struct Backward {
    scores: Vec<Vector>,
    /// Empty if only means are wanted.
    curvatures: Vec<Matrix>,
}

impl Backward {
    /// With L = I - K z': r becomes z v / F + L'r, and N becomes z z' / F + L'N L.
    fn absorb(&mut self, loading: &Loading, innovation: &Innovation) {
        let gain = &innovation.covariance / innovation.variance;
        let own = |order: usize| if order == 0 { 1.0 / innovation.variance } else { 0.0 };
        for (order, score) in self.scores.iter_mut().enumerate() {
            let step = own(order) * innovation.error - dot(gain.as_slice(), score.as_slice());
            loading.iter().for_each(|&(state, weight)| score[state] += weight * step);
        }
        for (order, curvature) in self.curvatures.iter_mut().enumerate() {
            let (m, values) = (gain.len(), curvature.as_mut_slice());
            let mut side: Vec<f64> = values.chunks_exact(m).map(|column| dot(column, gain.as_slice())).collect();
            let middle = 0.5 * (own(order) + dot(&side, gain.as_slice()));
            loading.iter().for_each(|&(state, weight)| side[state] -= middle * weight);
            for &(state, weight) in loading {
                add_scaled(&mut values[state * m..][..m], -weight, &side);
                values[state..].iter_mut().step_by(m).zip(&side).for_each(|(entry, side)| *entry -= weight * side);
            }
        }
    }

    /// The same for a measurement of something diffuse, where L = L₀ + L₁ / κ.
    fn absorb_diffuse(&mut self, loading: &Loading, innovation: &Innovation, size: f64, direction: &Vector) {
        let identity = Matrix::identity(direction.len(), direction.len());
        let z = combine_columns(&identity, loading);
        let first = identity - direction * z.transpose() / size;
        let second = (direction * (innovation.variance / size) - &innovation.covariance) * z.transpose() / size;
        let r = &self.scores;
        self.scores =
            vec![first.tr_mul(&r[0]), &z * (innovation.error / size) + first.tr_mul(&r[1]) + second.tr_mul(&r[0])];
        if let [n0, n1, n2] = &self.curvatures[..] {
            let (square, within) = (&z * z.transpose() / size, |n: &Matrix, l: &Matrix| l.transpose() * n * l);
            let across = |n: &Matrix| {
                let half = second.transpose() * n * &first;
                half.transpose() + half
            };
            self.curvatures = vec![
                within(n0, &first),
                within(n1, &first) + across(n0) + &square,
                within(n2, &first) + across(n1) + within(n0, &second) - square * (innovation.variance / size),
            ];
        }
    }
}

impl StateSpace {
    /// The states' means and covariances.
    pub(crate) fn smooth(&self, observations: &[Observation]) -> Result<Smoothed> {
        self.run_smoother(observations, true)
    }

    /// The states' means alone, which cost less.
    pub(crate) fn smoothed_means(&self, observations: &[Observation]) -> Result<Vec<Vector>> {
        Ok(self.run_smoother(observations, false)?.means)
    }

    fn run_smoother(&self, observations: &[Observation], with_covariances: bool) -> Result<Smoothed> {
        let (mut filter, mut records) = (Filter::new(self), Vec::with_capacity(observations.len()));
        for observation in observations {
            filter.predict(observation)?;
            let (predicted, diffuse) =
                (filter.state.clone(), filter.diffuse.as_ref().map(|(matrix, _)| matrix.clone()));
            let innovations = observation.present().map(|measurement| filter.update(measurement)).collect();
            records.push(Record { predicted, diffuse, innovations });
        }
        filter.check_determined()?;

        let (m, back, wanted) =
            (self.states(), Sparse::new(&self.transition.transpose()), usize::from(with_covariances));
        let mut pass = Backward { scores: vec![Vector::zeros(m)], curvatures: vec![Matrix::zeros(m, m); wanted] };
        let (mut means, mut covariances) = (Vec::new(), Vec::new());
        for (observation, Record { predicted, diffuse, innovations }) in observations.iter().zip(records).rev() {
            runtime::check_interrupt()?;
            if diffuse.is_some() {
                pass.scores.resize(2, Vector::zeros(m));
                pass.curvatures.resize(3 * wanted, Matrix::zeros(m, m));
            }
            for (measurement, innovation) in observation.present().rev().zip(innovations.iter().rev()) {
                match &innovation.diffuse {
                    Some((size, direction)) => pass.absorb_diffuse(&measurement.loading, innovation, *size, direction),
                    None if innovation.variance > 0.0 => pass.absorb(&measurement.loading, innovation),
                    None => {}
                }
            }
            let Normal { mut mean, covariance } = predicted;
            for (spread, score) in [&covariance].into_iter().chain(&diffuse).zip(&pass.scores) {
                mean.gemv(1.0, spread, score, 1.0);
            }
            means.push(mean);
            if with_covariances {
                let mut explained = &covariance * &pass.curvatures[0] * &covariance;
                if let Some(diffuse) = &diffuse {
                    let cross = diffuse * &pass.curvatures[1] * &covariance;
                    explained += cross.transpose() + cross + diffuse * &pass.curvatures[2] * diffuse;
                }
                covariances.push(covariance - explained);
            }
            pass.scores.iter_mut().for_each(|score| *score = back.times(score.as_slice()));
            pass.curvatures.iter_mut().for_each(|curvature| *curvature = back.sandwich(curvature));
        }
        means.reverse();
        covariances.reverse();
        Ok(Smoothed { means, covariances, log_likelihood: filter.log_likelihood })
    }

    /// A draw of all the states given the data (Durbin and Koopman 2002): a path simulated without regard to the data,
    /// plus the smoothed mean for the gaps between the data and that path's own measurements.
    #[cfg_attr(not(test), expect(dead_code, reason = "the samplers so far have one state, and use `scalar`"))]
    pub(crate) fn draw_states(&self, observations: &[Observation], stream: &mut Stream) -> Result<Vec<Vector>> {
        let root = semidefinite_root(&self.initial.covariance).factor;
        let mut state = &root * Vector::from_fn(root.ncols(), |_, _| stream.normal());
        let (mut gaps, mut path) = (observations.to_vec(), Vec::new());
        for (t, observation) in gaps.iter_mut().enumerate() {
            if t > 0 {
                let shocks = Vector::from_fn(self.shocks.ncols(), |j, _| observation.shock_scale(j) * stream.normal());
                state = &self.transition * state + &self.shocks * shocks;
            }
            for measurement in &mut observation.measurements {
                measurement.value -=
                    weigh(&measurement.loading, state.as_slice()) + measurement.variance.sqrt() * stream.normal();
            }
            path.push(state.clone());
        }
        Ok(self.smoothed_means(&gaps)?.into_iter().zip(path).map(|(mean, state)| mean + state).collect())
    }
}
