//! The likelihood's exact derivatives, by one pass back through the filter and the solution.
//!
//! This costs a handful of likelihoods however many parameters there are.

use super::kalman::Filter;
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

/// What the filter knew at the end of a period.
struct Record {
    state: Vec<f64>,
    covariance: Dense,
    gains: Dense,
    pivots: Vec<usize>,
    errors: Vec<f64>,
}

/// The derivatives for M and Ω, for the covariance of the measurement errors, and for the means and trends.
struct SystemScore {
    log_likelihood: f64,
    transition: Dense,
    noise: Dense,
    errors: Dense,
    means: Vec<f64>,
    trends: Vec<f64>,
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
    pub(in crate::model::dsge) fn score(
        &self,
        model: &Equations,
        calibration: &Calibration,
        solution: &Solution,
        sample: &Observables,
    ) -> Option<Score> {
        let (n, size, shocks) = (self.states(), self.transition.columns, model.shocks());
        if !self.complete || sample.periods().len() * size * size > MEMORY {
            return None;
        }
        let sample = &*sample.detrended(&self.trends);
        let mut system = self.system_score(sample)?;
        if let Some(start) = sample.presample() {
            let start = self.system_score(&start)?;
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

    /// The smoother's recursion: r is the derivative of the later periods' terms for the state's mean, and
    /// (r rᵀ - N) / 2 that for its covariance.
    fn system_score(&self, sample: &Observables) -> Option<SystemScore> {
        let (n, size, transition) = (self.states(), self.transition.columns, self.transition.transposed());
        let mut records = Vec::new();
        let record = |t: usize, filter: &Filter| {
            records.truncate(t);
            records.push(Record {
                state: filter.state().to_vec(),
                covariance: filter.covariance.select(0..n, 0, n),
                gains: filter.gains.select(0..filter.pivots.len(), 0, size),
                pivots: filter.pivots.clone(),
                errors: filter.errors[..filter.pivots.len()].to_vec(),
            });
        };
        let log_likelihood = self.filter(sample, true, record).ok()?.log_likelihood;

        let mut score = SystemScore {
            log_likelihood,
            transition: Dense::zeros(size, n),
            noise: Dense::zeros(size, size),
            errors: Dense::zeros(size - n, size - n),
            means: vec![0.0; size - n],
            trends: vec![0.0; size - n],
        };
        let (mut r, mut information) = (vec![0.0; n], Dense::zeros(n, n));
        // Each period's derivative for the mean of [s; y], and the smoothed state before it.
        let (mut pulls, mut smoothed) = (Dense::zeros(records.len(), size), Dense::zeros(records.len(), n));
        let (mut weights, mut weighted) = (Dense::zeros(size, size), Dense::zeros(size, n));
        for (t, record) in records.iter().enumerate().rev() {
            crate::runtime::check_interrupt().ok()?;
            record.look_back(&r, &information, pulls.row_mut(t), &mut weights);
            weighted.assign(weights.view(), &transition);
            information.assign(self.transition.view(), &weighted);
            // Rounding that made N lopsided would grow from period to period.
            (0..n).for_each(|i| (0..i).for_each(|j| information[(i, j)] = information[(j, i)]));
            r.iter_mut().enumerate().for_each(|(j, r)| *r = dot(self.transition.row(j), pulls.row(t)));
            let before = t.checked_sub(1).map(|t| &records[t]);
            let covariance = before.map_or(&self.start, |before| &before.covariance);
            for (j, value) in smoothed.row_mut(t).iter_mut().enumerate() {
                *value = before.map_or(0.0, |before| before.state[j]) + dot(covariance.row(j), &r);
            }
            score.transition.add_product(-1.0, weighted.view(), covariance);
            score.noise.add(-0.5, &weights);
            add_scaled(&mut score.means, 1.0, &pulls.row(t)[n..]);
            add_scaled(&mut score.trends, sample.time(t), &pulls.row(t)[n..]);
        }
        score.transition.add_product(1.0, pulls.t(), &smoothed);
        score.noise.add_product(0.5, pulls.t(), &pulls);
        score.errors = score.noise.select(n..size, n, size - n);
        if self.wide.is_some() {
            // The first period's covariance owes nothing to the shocks.
            score.noise.add(0.5, &weights);
            score.noise.add_product(-0.5, pulls.t().block((0, 0), size, 1), &pulls);
            return Some(score);
        }
        // The start solves P = T P Tᵀ + Ω.
        let for_start = Dense::from_fn(n, n, |i, j| 0.5 * (r[i] * r[j] - information[(i, j)]));
        let motion = transition.select(0..n, 0, n);
        let multiplier = stein(motion.transposed(), for_start, motion.clone())?;
        score.transition.add_product(2.0, multiplier.view(), &motion.view().times(&self.start));
        (0..n).for_each(|i| add_scaled(score.noise.row_mut(i), 1.0, multiplier.row(i)));
        Some(score)
    }
}

impl Record {
    /// Carries r and N from the states after this period's values were seen to [s; y] before.
    ///
    /// With gain K and prediction errors v of covariance F, these are [r; F⁻¹v - Kᵀr] and
    /// [N, -N K; -KᵀN, KᵀN K + F⁻¹].
    fn look_back(&self, r: &[f64], information: &Dense, pull: &mut [f64], weights: &mut Dense) {
        let (n, series, seen) = (r.len(), pull.len() - r.len(), self.pivots.len());
        // Row k turns v into the k-th standardised error.
        let mut whiten = Dense::zeros(seen, series);
        for (k, &column) in self.pivots.iter().enumerate() {
            let stride = whiten.stride;
            let (earlier, row) = whiten.padded_mut()[..(k + 1) * stride].split_at_mut(k * stride);
            let inverse = 1.0 / self.gains[(k, column)];
            row[column - n] = inverse;
            for (l, earlier) in earlier.chunks_exact(stride).enumerate() {
                add_scaled(row, -self.gains[(l, column)] * inverse, earlier);
            }
            add_scaled(&mut pull[n..], self.errors[k] - dot(self.gains.row(k), r), row);
        }
        pull[..n].copy_from_slice(r);
        let gain = self.gains.t().block((0, 0), n, seen).times(&whiten);
        let cross = information.view().times(&gain);
        let mut corner = whiten.t().times(&whiten);
        corner.add_product(1.0, gain.t(), &cross);
        for i in 0..n {
            weights.row_mut(i)[..n].copy_from_slice(information.row(i));
            for (j, value) in cross.row(i).iter().enumerate() {
                (weights[(i, n + j)], weights[(n + j, i)]) = (-value, -value);
            }
        }
        (0..series).for_each(|j| weights.row_mut(n + j)[n..].copy_from_slice(corner.row(j)));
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
