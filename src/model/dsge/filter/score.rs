//! The likelihood's derivatives, by one pass back through the filter and the solution.
//!
//! This costs a handful of likelihoods however many parameters there are.

use super::{Observables, ReducedForm};
use crate::model::dsge::calibration::{Calibration, Noise};
use crate::model::dsge::solve::{Column, Equations, Linearised, Solution};
use crate::numeric::kernels::dense::{Dense, stein};
use crate::numeric::linear::{add_scaled, dot};

/// Numbers remembered for the backward pass (400 MB), past which differences are used instead.
const MEMORY: usize = 50_000_000;

/// The derivatives of the log likelihood with respect to what the parameters directly decide.
pub(in crate::model::dsge) struct Score {
    pub(in crate::model::dsge) log_likelihood: f64,
    slopes: Vec<f64>,
    /// For the steady state of each observed series, and for its trend.
    means: Vec<f64>,
    trends: Vec<f64>,
    /// For the covariance matrices of the shocks and of the measurement errors.
    shocks: Dense,
    errors: Dense,
}

impl Score {
    /// The derivative for each parameter.
    pub(in crate::model::dsge) fn parameters(
        &self,
        model: &Equations,
        given: &[f64],
        around: &Linearised,
    ) -> Option<Vec<f64>> {
        let mut steady = vec![0.0; around.steady.len()];
        self.means.iter().zip(&model.declared.observed).for_each(|(score, &i)| steady[i] = *score);
        model.pull(given, around, &steady, &self.slopes, &self.trends)
    }

    /// The variances and covariances that involve `source`, each times its derivative.
    pub(in crate::model::dsge) fn weigh(&self, model: &Equations, calibration: &Calibration, source: Noise) -> f64 {
        let (matrix, sources) = match source {
            Noise::Shock(_) => (&self.shocks, model.shocks()),
            Noise::Error(_) => (&self.errors, model.declared.observed.iter().map(|&i| Noise::Error(i)).collect()),
        };
        let Some(i) = sources.iter().position(|&other| other == source) else { return 0.0 };
        let term =
            |j: usize| matrix[(i, j)] * calibration.covariance(source, sources[j]) * if i == j { 1.0 } else { 2.0 };
        (0..sources.len()).map(term).sum()
    }
}

impl ReducedForm {
    /// None where the formulas do not apply, as when unit roots have been projected out.
    ///
    /// The derivatives are exact if the `tolerance` is zero. See `system_score`.
    pub(in crate::model::dsge) fn score(
        &self,
        model: &Equations,
        calibration: &Calibration,
        solution: &Solution,
        sample: &Observables,
        tolerance: f64,
    ) -> Option<Score> {
        let (n, size, shocks) = (self.states(), self.transition.columns, model.shocks());
        if !self.complete || sample.periods().len() * size * size > MEMORY {
            return None;
        }
        let sample = &*sample.detrended(&self.trends);
        let mut system = self.system_score(sample, tolerance)?;
        if let Some(start) = sample.presample() {
            let start = self.system_score(&start, tolerance)?;
            system.log_likelihood -= start.log_likelihood;
            system.transition.add(-1.0, &start.transition);
            system.noise.add(-1.0, &start.noise);
            system.errors.add(-1.0, &start.errors);
            add_scaled(&mut system.means, -1.0, &start.means);
            add_scaled(&mut system.trends, -1.0, &start.trends);
        }
        // Ω = W Q Wᵀ + H, where [M W] are rows of the rule.
        let rows: Vec<usize> = model.states.iter().chain(&model.declared.observed).copied().collect();
        let loading = solution.rule.select(rows.iter().copied(), n, shocks.len());
        let weighted = system.noise.view().times(&loading);
        let covariance =
            Dense::from_fn(shocks.len(), shocks.len(), |i, j| calibration.covariance(shocks[i], shocks[j]));
        let for_loading = weighted.view().times(&covariance);
        let mut for_rule = Dense::zeros(model.size, solution.rule.columns);
        for (i, &variable) in rows.iter().enumerate() {
            add_scaled(for_rule.row_mut(variable), 1.0, system.transition.row(i));
            add_scaled(&mut for_rule.row_mut(variable)[n..], 2.0, for_loading.row(i));
        }
        Some(Score {
            log_likelihood: system.log_likelihood,
            slopes: slope_score(model, solution, for_rule)?,
            means: if sample.treatment.means.is_some() { Vec::new() } else { system.means },
            shocks: loading.t().times(&weighted),
            errors: system.errors,
            trends: system.trends,
        })
    }
}

/// From derivatives for the rule X to those for the equations' slopes.
///
/// The rule solves A X_f X_s + B X + [C D] = 0, with X_f and X_s its rows for the forward-looking variables and the
/// states. The multipliers Λ of these equations solve B̂ᵀΛ + [AᵀΛ X_sᵀ in the rows f] = X̄, with B̂ = B + A X_f.
fn slope_score(model: &Equations, solution: &Solution, for_rule: Dense) -> Option<Vec<f64>> {
    let (rule, n, forward) = (&solution.rule, model.states.len(), model.forward.len());
    let factors = model.row_factors(&solution.around.slopes);
    let slopes: Vec<f64> =
        model.terms.iter().zip(&solution.around.slopes).map(|(term, x)| x * factors[term.0]).collect();
    let impact = model.impact(&slopes, &rule.select(model.forward.iter().copied(), 0, n)).transposed();
    let mut multipliers = impact.clone().solve(for_rule)?;
    let spread = impact.solve(Dense::from_fn(model.size, forward, |i, j| f64::from(model.forward[j] == i)))?;
    let mut leads = Dense::zeros(forward, model.size);
    for (&(row, column), slope) in model.terms.iter().zip(&slopes) {
        if let Column::Lead(j) = column {
            leads[(j, row)] += slope;
        }
    }
    let motion = rule.select(model.states.iter().copied(), 0, rule.columns).transposed();
    let first = leads.view().times(&multipliers).view().times(&motion);
    let feedback = stein(leads.view().times(&spread).scaled(-1.0), first, motion.select(0..n, 0, n))?;
    let correction = spread.view().times(&feedback);
    (0..model.size).for_each(|i| add_scaled(multipliers.row_mut(i), -1.0, correction.row(i)));
    let expected = model.expectations(rule);
    let score = |&(row, column): &(usize, Column)| {
        let own = multipliers.row(row);
        -factors[row]
            * match column {
                Column::Lead(j) => dot(own, expected.row(j)),
                Column::Now(i) => dot(own, rule.row(i)),
                Column::Lag(j) => own[j],
                Column::Shock(j) => own[n + j],
            }
    };
    Some(model.terms.iter().map(score).collect())
}
