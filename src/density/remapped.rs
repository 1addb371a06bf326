//! A joint density with new marginals and the dependence of another: each value moves to the same level of its new
//! marginal.

use std::sync::{Arc, OnceLock};

use super::joint_draws::Step;
use super::mass::log_difference;
use super::{Density, Joint, JointKind, Mass};
use crate::error::ensure;
use crate::numeric::{integrate, log_sum_exp};
use crate::{Result, Stream};

#[derive(Debug)]
pub(crate) struct Remapped {
    /// Has no point masses.
    pub(crate) base: Joint,
    /// None for a variable that keeps the base's marginal.
    changes: Vec<Option<Change>>,
}

#[derive(Debug)]
struct Change {
    old: Density,
    new: Density,
    /// Quantiles of the old and the new, between which draws are interpolated where quantiles are slow to find.
    table: OnceLock<Vec<(f64, f64)>>,
}

impl Change {
    fn forward(&self, x: f64) -> f64 {
        let (old, new) = (self.old.law(), self.new.law());
        if !(old.has_cheap_quantiles() && new.has_cheap_quantiles()) {
            let table = self.table.get_or_init(|| {
                let jumps = new.masses().iter().flat_map(|mass| [mass.foot, mass.top]).filter(|z| z.abs() < 4.0);
                let mut scores: Vec<f64> = (-32..=32).map(|step| f64::from(step) / 8.0).chain(jumps).collect();
                scores.sort_by(f64::total_cmp);
                scores.into_iter().map(|z| (old.quantile_at(z), new.quantile_at(z))).collect()
            });
            let above = table.partition_point(|entry| entry.0 <= x);
            if let Some(&[(x0, y0), (x1, y1)]) = table.get(above.saturating_sub(1)..=above) {
                return y0 + (y1 - y0) * (x - x0) / (x1 - x0);
            }
        }
        new.quantile_at(old.normal_score(x))
    }

    /// The old value at the level Φ(z).
    fn old_at(&self, z: f64) -> f64 {
        if z.is_finite() { self.old.law().quantile_at(z) } else { z }
    }

    /// An old value that moves to y (on a mass, the middle one), and ln of the ratio of the densities there.
    fn backward(&self, y: f64) -> (f64, f64) {
        let z = self.new.mass_at(y).map_or_else(|| self.new.law().normal_score(y), |mass| mass.score_at(0.5));
        let x = self.old_at(if z.is_finite() { z } else { 8f64.copysign(z) });
        (x, self.new.log_pdf(y) - self.old.log_pdf(x))
    }
}

impl Joint {
    /// The density with these marginals and the dependence of this one. None keeps a variable's marginal.
    pub(crate) fn with_marginals(&self, marginals: Vec<Option<Density>>) -> Result<Self> {
        let count = self.dimension();
        ensure!(marginals.len() == count, "there are {} marginals for {count} variables", marginals.len());
        match &marginals[..] {
            _ if marginals.iter().all(Option::is_none) => return Ok(self.clone()),
            [Some(only)] => return Ok(only.clone().into()),
            _ => {}
        }
        let base = self.dependence()?;
        let is_as_before = |variable: usize| match self.kind() {
            JointKind::Remapped(law) => law.changes[variable].is_none(),
            _ => !self.has_masses(),
        };
        let change = |(variable, new): (usize, Option<Density>)| {
            let new = match new {
                Some(new) => new,
                None if is_as_before(variable) => return Ok(None),
                None => self.marginal(variable)?,
            };
            Ok(Some(Change { old: base.marginal(variable)?, new, table: OnceLock::new() }))
        };
        let changes = marginals.into_iter().enumerate().map(change).collect::<Result<_>>()?;
        Ok(Self::of(JointKind::Remapped(Arc::new(Remapped { base, changes }))))
    }

    /// A density that has this one's dependence and no point masses.
    fn dependence(&self) -> Result<Self> {
        match self.kind() {
            JointKind::Remapped(law) => Ok(law.base.clone()),
            JointKind::Pool(members) if self.has_masses() => {
                let members = members.iter().map(|(weight, member)| Ok((*weight, member.dependence()?)));
                Self::mixture_of(members.collect::<Result<_>>()?)
            }
            _ => Ok(self.clone()),
        }
    }

    fn has_masses(&self) -> bool {
        match self.kind() {
            JointKind::Single(density) => !density.masses().is_empty(),
            JointKind::Draws(_) => false,
            JointKind::Pool(members) => members.iter().any(|member| member.1.has_masses()),
            JointKind::Remapped(law) => law.changes.iter().flatten().any(|change| !change.new.masses().is_empty()),
        }
    }

    /// How many of the values lie on point masses; in a pool, for the member with most.
    pub(super) fn masses_met(&self, values: &[f64]) -> usize {
        match self.kind() {
            JointKind::Single(_) | JointKind::Draws(_) => 0,
            JointKind::Pool(members) => members.iter().map(|member| member.1.masses_met(values)).max().unwrap_or(0),
            JointKind::Remapped(law) => law.masses_met(values).count(),
        }
    }
}

impl Remapped {
    /// A variable's new marginal, if it has one.
    pub(crate) fn marginal(&self, variable: usize) -> Option<&Density> {
        self.changes[variable].as_ref().map(|change| &change.new)
    }

    pub(super) fn draw(&self, stream: &mut Stream) -> Vec<f64> {
        let moved = |(x, change): (f64, &Option<Change>)| change.as_ref().map_or(x, |change| change.forward(x));
        self.base.draw(stream).into_iter().zip(&self.changes).map(moved).collect()
    }

    /// The base's value that is passed exactly when this variable passes `bound`.
    pub(super) fn old_bound(&self, variable: usize, bound: f64) -> f64 {
        self.changes[variable].as_ref().map_or(bound, |change| change.old_at(change.new.jump(bound).top))
    }

    fn masses_met(&self, values: &[f64]) -> impl Iterator<Item = (usize, &Change, &Mass)> {
        self.changes.iter().zip(values).enumerate().filter_map(|(variable, (change, &y))| {
            let change = change.as_ref()?;
            Some((variable, change, change.new.mass_at(y)?))
        })
    }

    fn backward(&self, values: &[f64]) -> (Vec<f64>, Vec<f64>) {
        let each = self.changes.iter().zip(values);
        each.map(|(change, &y)| change.as_ref().map_or((y, 0.0), |change| change.backward(y))).unzip()
    }

    /// The density of the values that lie on no mass, times the probability of the others given them.
    pub(super) fn log_pdf(&self, values: &[f64]) -> Result<f64> {
        let (old, ratios) = self.backward(values);
        let met: Vec<_> = self.masses_met(values).collect();
        let mut order: Vec<usize> = (0..values.len()).filter(|i| met.iter().all(|mass| mass.0 != *i)).collect();
        let ratio: f64 = order.iter().map(|&i| ratios[i]).sum();
        if met.is_empty() {
            return Ok(self.base.log_pdf(&old)? + ratio);
        }
        order.extend(met.iter().map(|mass| mass.0));
        let mut old: Vec<f64> = order.iter().map(|&i| old[i]).collect();
        Ok(log_over_masses(&self.base.select(&order)?, &mut old, &met)? + ratio)
    }

    /// The base's steps. A value on a mass has a jump between its tails, and later ones are given the jump's middle.
    pub(super) fn steps(&self, values: &[f64], mut log_weight: f64, steps: &mut [Vec<Step>]) -> Result<()> {
        let (old, ratios) = self.backward(values);
        let mut own = self.base.steps(&old)?;
        for (variable, change, mass) in self.masses_met(values) {
            let [foot, top] = steps_at_ends(&self.base, &old, variable, change, mass)?;
            own[variable] = foot.iter().zip(top).map(|(foot, top)| Step { upper: top.upper, ..*foot }).collect();
        }
        for ((steps, own), ratio) in steps.iter_mut().zip(own).zip(ratios) {
            steps.extend(own.iter().map(|step| step.weighted(log_weight)));
            log_weight += ratio.max(-1e9);
        }
        Ok(())
    }
}

/// One variable's steps at the old values that bound its mass.
fn steps_at_ends(base: &Joint, old: &[f64], variable: usize, change: &Change, mass: &Mass) -> Result<[Vec<Step>; 2]> {
    let at = |z: f64| -> Result<Vec<Step>> {
        let mut values = old.to_vec();
        if z.is_finite() {
            values[variable] = change.old_at(z);
        }
        let beyond_all = |step: Step| match z {
            f64::NEG_INFINITY => Step { lower: f64::NEG_INFINITY, upper: step.before, ..step },
            f64::INFINITY => Step { lower: step.before, upper: f64::NEG_INFINITY, ..step },
            _ => step,
        };
        Ok(base.steps(&values)?.swap_remove(variable).into_iter().map(beyond_all).collect())
    };
    Ok([at(mass.foot)?, at(mass.top)?])
}

/// ln of the base's density integrated over its last variables, each across its mass. The last integral is exact. The
/// three before it take a Gauss-Legendre rule over the levels of the jump, and any others its middle.
fn log_over_masses(base: &Joint, old: &mut [f64], met: &[(usize, &Change, &Mass)]) -> Result<f64> {
    let (variable, (_, change, mass)) = (old.len() - met.len(), met[0]);
    if met.len() == 1 {
        let [foot, top] = steps_at_ends(base, old, variable, change, mass)?.map(|steps| Step::total(&steps));
        let (whole, part) = if top.lower < foot.upper { (top.lower, foot.lower) } else { (foot.upper, top.upper) };
        return Ok(log_difference(whole, part));
    }
    let nodes: Vec<(f64, f64)> = if met.len() > 4 { vec![(0.5, 1.0)] } else { integrate::nodes(0.0, 1.0).collect() };
    let mut terms = Vec::new();
    for (share, weight) in nodes {
        old[variable] = change.old_at(mass.score_at(share));
        let ratio = mass.log_probability - change.old.log_pdf(old[variable]);
        terms.push(weight.ln() + ratio + log_over_masses(base, old, &met[1..])?);
    }
    Ok(log_sum_exp(terms))
}
