//! A solved model as a law for the observed series: its likelihood, the likelihood's derivatives, and forecasts.
//!
//! With s the states and y the observed series less their means, [s; y] = M s(-1) + w, and w has covariance Ω.
//! The observed series are no part of the state.

mod backward;
mod forecast;
mod kalman;
mod sample;
mod score;
mod smoother;
mod whole;

pub(super) use self::forecast::Outlook;
pub(super) use self::sample::Observables;
pub(super) use self::smoother::History;
use self::whole::Whole;
use super::calibration::{Calibration, Noise};
use super::file::Start;
use super::solve::{Equations, Solution};
use crate::error::{bail, ensure};
use crate::numeric::kernels::dense::Dense;
use crate::{Result, runtime};

pub(super) struct ReducedForm {
    /// Mᵀ
    transition: Dense,
    /// A row for each independent source of w, so that Ω is `noiseᵀ noise`.
    noise: Dense,
    /// The unconditional covariance of the states; zero if `wide` takes its place.
    start: Dense,
    /// With `lik_init=2`, the covariance of [s; y] in the first period.
    wide: Option<Dense>,
    means: Vec<f64>,
    /// Each series' slope, or none.
    trends: Vec<f64>,
    /// For a diffuse start, the form that is filtered in place of this one.
    whole: Option<Whole>,
    /// Whether the states are all the model's own, unchanged, so that `score` applies.
    complete: bool,
}

impl ReducedForm {
    /// Unless `complete` is asked for, states that no observed series depends on are left out.
    pub(super) fn new(
        model: &Equations,
        calibration: &Calibration,
        solution: &Solution,
        sample: &Observables,
        complete: bool,
    ) -> Result<Self> {
        let with = |kept: Vec<usize>| Self::with_states(model, calibration, solution, sample, &kept);
        let relevant = |negligible: f64| relevant_states(model, &solution.rule, negligible);
        let complete = complete || model.declared.start == Start::Diffuse;
        // Rounding can make a series seem to depend on a trend.
        with(if complete { (0..model.states.len()).collect() } else { relevant(0.0) }).or_else(|error| {
            match model.declared.start {
                Start::Stationary => with(relevant(1e-13 * solution.rule.largest())),
                _ => Err(error),
            }
        })
    }

    fn with_states(
        model: &Equations,
        calibration: &Calibration,
        solution: &Solution,
        sample: &Observables,
        kept: &[usize],
    ) -> Result<Self> {
        let (observed, rule) = (&model.declared.observed, &solution.rule);
        let (n, rows) = (kept.len(), kept.iter().map(|&j| model.states[j]).chain(observed.iter().copied()));
        let rows: Vec<usize> = rows.collect();
        let transition = Dense::from_fn(n, rows.len(), |j, i| rule[(rows[i], kept[j])]);

        let impulses = model.impulses(calibration, solution)?;
        let errors = error_root(model, calibration, sample)?;
        let sources: Vec<usize> = (0..observed.len()).filter(|&i| errors[(i, i)] > 0.0).collect();
        let noise =
            Dense::from_fn(impulses.rows + sources.len(), rows.len(), |j, i| match j.checked_sub(impulses.rows) {
                None => impulses[(j, rows[i])],
                Some(source) => i.checked_sub(n).map_or(0.0, |series| errors[(series, sources[source])]),
            });
        let (means, trends) = (Self::means(model, solution, sample), model.trends(calibration));
        let (start, size) = (model.declared.start, rows.len());
        let whole = (start == Start::Diffuse).then(|| Whole::new(model, solution, &impulses, &errors)).transpose()?;
        let wide = if let Start::Wide(variance) = start {
            let mut first = Dense::from_fn(size, size, |i, j| if rows[i] == rows[j] { variance } else { 0.0 });
            let measurement = noise.select(impulses.rows..noise.rows, 0, size);
            first.add_product(1.0, measurement.t(), &measurement);
            Some(first)
        } else {
            None
        };
        let complete = n == model.states.len() && whole.is_none();
        let mut space = Self { transition, noise, start: Dense::zeros(n, n), wide, means, trends, whole, complete };
        if start == Start::Stationary
            && let Err(limit) = space.settle()
        {
            runtime::check_interrupt()?;
            space.remove_trends(&limit, sample)?;
        }
        Ok(space)
    }

    fn means(model: &Equations, solution: &Solution, sample: &Observables) -> Vec<f64> {
        let steady = || model.declared.observed.iter().map(|&i| solution.around.steady[i]).collect();
        sample.treatment.means.clone().unwrap_or_else(steady)
    }

    pub(super) fn log_likelihood(&self, sample: &Observables) -> Result<f64> {
        let sample = sample.detrended(&self.trends);
        if let Some(whole) = &self.whole {
            let value = whole.filtered(&whole.observations(sample.periods(), &self.means), sample.presample)?.0;
            ensure!(value.is_finite(), "the likelihood is too small to compute; check the data's units");
            return Ok(value);
        }
        let over = |sample: &Observables| Ok::<_, crate::Error>(self.filter(sample, false, |_, _| {})?.log_likelihood);
        Ok(over(&sample)? - sample.presample().map_or(Ok(0.0), |start| over(&start))?)
    }

    fn states(&self) -> usize {
        self.transition.rows
    }

    /// Finds the states' unconditional covariance by doubling. If there is none, gives a high power of Tᵀ.
    fn settle(&mut self) -> std::result::Result<(), Dense> {
        let n = self.states();
        let mut power = self.transition.select(0..n, 0, n);
        let (mut sum, mut term, mut square) = (Dense::zeros(n, n), Dense::zeros(n, n), Dense::zeros(n, n));
        sum.assign(self.noise.t().block((0, 0), n, self.noise.rows), &self.noise);
        // 2²⁴ periods wear away any root below 1 - 1.2e-6.
        for step in 0..=24 {
            if power.largest() < 1e-9 {
                self.start = sum;
                return Ok(());
            }
            term.assign(sum.view(), &power);
            sum.add_product(1.0, power.t(), &term);
            square.assign(power.view(), &power);
            std::mem::swap(&mut power, &mut square);
            // Past this point further squares would only magnify the rounding in a unit root.
            if step >= 6 && power.largest() > 1e-3 {
                square.add(-1.0, &power);
                if square.largest() < 1e-11 * power.largest() || runtime::check_interrupt().is_err() {
                    break;
                }
            }
        }
        Err(power)
    }

    /// Projects out unit roots that no observed series shows, such as that of a price level when only inflation is
    /// observed. `limit` is the transposed projection onto them.
    fn remove_trends(&mut self, limit: &Dense, sample: &Observables) -> Result<()> {
        let n = self.states();
        let trends = limit.view().times(&self.transition);
        for (series, name) in sample.names.iter().enumerate() {
            let size = |matrix: &Dense| matrix.select(0..n, n + series, 1).largest();
            if size(&trends) > 1e-7 * size(&self.transition) + 1e-13 {
                bail!(
                    "`{name}` has a unit root in the model, so the filter has no stationary distribution to start \
                     from; observe its change, or give `estimation` the option `diffuse_filter`"
                );
            }
        }
        for matrix in [&mut self.transition, &mut self.noise] {
            let trend = matrix.view().block((0, 0), matrix.rows, n).times(limit);
            (0..matrix.rows).for_each(|i| crate::numeric::linear::add_scaled(matrix.row_mut(i), -1.0, trend.row(i)));
        }
        self.complete = false;
        if self.settle().is_err() {
            bail!("the model has unit roots that leave the filter no stationary distribution to start from");
        }
        Ok(())
    }
}

/// A factor of the measurement errors' covariance.
fn error_root(model: &Equations, calibration: &Calibration, sample: &Observables) -> Result<crate::numeric::Matrix> {
    let mut errors = calibration.root(&model.declared.observed.iter().map(|&i| Noise::Error(i)).collect::<Vec<_>>())?;
    for (i, variance) in sample.treatment.error_variances.iter().enumerate().filter(|entry| *entry.1 > 0.0) {
        errors[(i, i)] = variance.sqrt();
    }
    Ok(errors)
}

/// The positions in `model.states` of those that the observed series depend on, directly or through others.
fn relevant_states(model: &Equations, rule: &Dense, negligible: f64) -> Vec<usize> {
    let (mut relevant, mut pending) = (vec![false; model.states.len()], model.declared.observed.clone());
    while let Some(variable) = pending.pop() {
        for (j, relevant) in relevant.iter_mut().enumerate() {
            if !*relevant && rule[(variable, j)].abs() > negligible {
                *relevant = true;
                pending.push(model.states[j]);
            }
        }
    }
    (0..relevant.len()).filter(|&j| relevant[j]).collect()
}

#[cfg(test)]
impl ReducedForm {
    /// The log likelihood by the plain filter, whose state is all of [s; y].
    pub(super) fn plain_log_likelihood(&self, sample: &Observables) -> f64 {
        use crate::numeric::Matrix;
        use crate::numeric::state_space::{Measurement, Observation, StateSpace};

        let (n, size) = (self.states(), self.transition.columns);
        let transition = Matrix::from_fn(size, size, |i, j| if j < n { self.transition[(j, i)] } else { 0.0 });
        let shocks = Matrix::from_fn(size, self.noise.rows, |i, j| self.noise[(j, i)]);
        let period = |values: &[f64]| {
            let measure =
                |i: usize| Measurement { loading: vec![(n + i, 1.0)], value: values[i] - self.means[i], variance: 0.0 };
            Observation { measurements: (0..values.len()).map(measure).collect(), shock_scales: Vec::new() }
        };
        let space = StateSpace::new(transition, shocks, Vec::new()).unwrap();
        space.filter(&sample.periods().map(period).collect::<Vec<_>>()).unwrap().log_likelihood
    }
}
