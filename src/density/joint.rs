//! The density of several variables at one date.

use std::sync::Arc;

use super::joint_draws::Step;
use super::mass::{log_difference, score_of_tails};
use super::remapped::Remapped;
use super::{Density, JointDraws, Kind, Mass, pick};
use crate::error::{bail, ensure};
use crate::numeric::{log_sum_exp, normal, softmax};
use crate::{Result, Stream, limits, runtime};

/// The warning for a value at which `Joint::rests_on_few_draws`.
pub(crate) const FEW_DRAWS: &str = "the value lies so far out that its log density rests on a few draws and is \
    probably too low; more `.draws(...)` would help";

/// A forecast of one or more variables at one date. The variables are known by position.
#[derive(Clone, Debug)]
pub struct Joint(JointKind);

#[derive(Clone, Debug)]
pub(crate) enum JointKind {
    /// One variable, always stored this way.
    Single(Density),
    Draws(Arc<JointDraws>),
    /// A linear pool, with positive weights that sum to one.
    Pool(Arc<[(f64, Joint)]>),
    Remapped(Arc<Remapped>),
}

impl From<Density> for Joint {
    #[inline]
    fn from(density: Density) -> Self {
        Self(JointKind::Single(density))
    }
}

impl Joint {
    /// Checks a filled `JointDraws` and makes it a density.
    pub(crate) fn of_draws(draws: JointDraws) -> Result<Self> {
        draws.check()?;
        Ok(if draws.dimension == 1 { draws.marginal(0)?.into() } else { Self(JointKind::Draws(Arc::new(draws))) })
    }

    /// A multivariate t with this mean and scale matrix, or for infinite `df` a normal with this covariance.
    #[inline]
    pub(crate) fn student(
        dimension: usize,
        df: f64,
        mean: impl Fn(usize) -> f64,
        scale: impl Fn(usize, usize) -> f64,
    ) -> Result<Self> {
        if dimension == 1 {
            return Density::student(mean(0), scale(0, 0).sqrt(), df).map(Self::from);
        }
        let mut draws = JointDraws::new(dimension, df, 1);
        draws.push(mean, scale);
        Self::of_draws(draws)
    }

    /// The linear pool, from positive weights that already sum to one.
    pub(crate) fn mixture_of(members: Vec<(f64, Self)>) -> Result<Self> {
        let dimension = members.first().map(|(_, member)| member.dimension());
        ensure!(
            members.iter().all(|(_, member)| Some(member.dimension()) == dimension),
            "the members forecast different numbers of variables"
        );
        match (&members[..], dimension) {
            ([], _) => bail!("a pool needs at least one member"),
            ([(_, only)], _) => Ok(only.clone()),
            (_, Some(1)) => Ok(Density::mixture_of(Self::singles(members)).into()),
            _ => Ok(Self(JointKind::Pool(members.into()))),
        }
    }

    /// The weighted members that have one variable, as plain densities.
    pub(crate) fn singles(members: Vec<(f64, Self)>) -> Vec<(f64, Density)> {
        members
            .into_iter()
            .filter_map(
                |(weight, member)| {
                    if let JointKind::Single(density) = member.0 { Some((weight, density)) } else { None }
                },
            )
            .collect()
    }

    pub(super) fn of(kind: JointKind) -> Self {
        Self(kind)
    }

    pub(crate) fn kind(&self) -> &JointKind {
        &self.0
    }

    /// The number of variables.
    pub fn dimension(&self) -> usize {
        match &self.0 {
            JointKind::Single(_) => 1,
            JointKind::Draws(draws) => draws.dimension,
            JointKind::Pool(members) => members[0].1.dimension(),
            JointKind::Remapped(law) => law.base.dimension(),
        }
    }

    /// The density itself, if there is one variable.
    #[inline]
    pub(crate) fn single(&self) -> Option<&Density> {
        if let JointKind::Single(density) = &self.0 { Some(density) } else { None }
    }

    /// The density of the variable at this position.
    pub fn marginal(&self, variable: usize) -> Result<Density> {
        ensure!(variable < self.dimension(), "there is no variable at position {variable} of {}", self.dimension());
        match &self.0 {
            JointKind::Single(density) => Ok(density.clone()),
            JointKind::Draws(draws) => draws.marginal(variable),
            JointKind::Pool(members) => pooled_marginal(members, variable),
            JointKind::Remapped(law) => law.marginal(variable).cloned().map_or_else(|| law.base.marginal(variable), Ok),
        }
    }

    /// The joint density of some of the variables, in the order given.
    pub(crate) fn select(&self, variables: &[usize]) -> Result<Self> {
        match (&self.0, variables) {
            _ if variables.iter().copied().eq(0..self.dimension()) => Ok(self.clone()),
            (_, [variable]) => self.marginal(*variable).map(Self::from),
            (JointKind::Draws(draws), _) => Self::of_draws(draws.select(variables)),
            (JointKind::Pool(members), _) => Self::mixture_of(
                members
                    .iter()
                    .map(|(weight, member)| Ok((*weight, member.select(variables)?)))
                    .collect::<Result<_>>()?,
            ),
            (JointKind::Remapped(law), _) => law
                .base
                .select(variables)?
                .with_marginals(variables.iter().map(|&i| law.marginal(i).cloned()).collect()),
            (JointKind::Single(_), _) => bail!("this density has one variable"),
        }
    }

    /// The log of the density at these values, which is their joint log score.
    #[inline]
    pub fn log_pdf(&self, values: &[f64]) -> Result<f64> {
        if let (JointKind::Single(density), [value]) = (&self.0, values) {
            return Ok(density.log_pdf(*value));
        }
        ensure!(
            values.len() == self.dimension(),
            "there are {} values for {} variables",
            values.len(),
            self.dimension()
        );
        ensure!(values.iter().all(|value| value.is_finite()), "the values must be finite numbers");
        Ok(log_sum_exp(self.log_terms(values)?))
    }

    /// The weighted log density of each draw or member.
    fn log_terms(&self, values: &[f64]) -> Result<Vec<f64>> {
        match &self.0 {
            JointKind::Single(density) => Ok(match density.kind() {
                Kind::Draws(draws) => draws.log_terms(values[0]).collect(),
                _ => vec![density.log_pdf(values[0])],
            }),
            JointKind::Draws(draws) => draws.log_terms(values),
            JointKind::Pool(members) => {
                // Beside a point mass, a density counts for nothing.
                let met = self.masses_met(values);
                let counted = members.iter().filter(|member| met == 0 || member.1.masses_met(values) == met);
                counted.map(|(weight, member)| Ok(weight.ln() + member.log_pdf(values)?)).collect()
            }
            JointKind::Remapped(law) => Ok(vec![law.log_pdf(values)?]),
        }
    }

    /// Whether this is a mixture over many draws whose density at these values comes from fewer than five of them in
    /// effect. The log score is then likely to be too low.
    pub(crate) fn rests_on_few_draws(&self, values: &[f64]) -> bool {
        let count = match &self.0 {
            JointKind::Single(density) => {
                if let Kind::Draws(draws) = density.kind() {
                    draws.locations.len()
                } else {
                    0
                }
            }
            JointKind::Draws(draws) => draws.count(),
            JointKind::Pool(_) | JointKind::Remapped(_) => 0,
        };
        count >= 20
            && self
                .log_terms(values)
                .is_ok_and(|terms| softmax(&terms).iter().map(|share| share * share).sum::<f64>() > 0.2)
    }

    /// Each variable's PIT and normal score given those before it. In a mixture, each part's weight is updated by its
    /// density of those (Diebold, Hahn and Tay 1999).
    ///
    /// On a point mass the PIT lies the share `uniform(position)` of the way up the jump.
    pub(crate) fn drawn_pits(&self, values: &[f64], uniform: impl Fn(usize) -> f64) -> Result<Vec<(f64, f64)>> {
        if let Some(density) = self.single() {
            return Ok(vec![density.drawn_pit(values[0], || uniform(0))]);
        }
        let pit = |(position, parts): (usize, &Vec<Step>)| {
            let total = Step::total(parts);
            let (lower, upper) = (total.lower - total.before, total.upper - total.before);
            let score = if log_sum_exp([lower, upper]) < -1e-6 {
                let foot = score_of_tails(lower, log_difference(0.0, lower));
                let top = score_of_tails(log_difference(0.0, upper), upper);
                Mass::between(values[position], foot, top).score_at(uniform(position))
            } else {
                score_of_tails(lower, upper)
            };
            (normal::cdf(score), score)
        };
        Ok(self.steps(values)?.iter().enumerate().map(pit).collect())
    }

    /// The same with the middle of any jump.
    #[cfg(test)]
    pub(crate) fn conditional_pits(&self, values: &[f64]) -> Result<Vec<(f64, f64)>> {
        self.drawn_pits(values, |_| 0.5)
    }

    /// Each variable's `Step` in each part of the density.
    pub(super) fn steps(&self, values: &[f64]) -> Result<Vec<Vec<Step>>> {
        let mut steps = vec![Vec::new(); values.len()];
        self.gather_steps(values, 0.0, &mut steps)?;
        Ok(steps)
    }

    fn gather_steps(&self, values: &[f64], log_weight: f64, steps: &mut [Vec<Step>]) -> Result<()> {
        match &self.0 {
            JointKind::Draws(draws) => draws.steps(values, log_weight, steps),
            JointKind::Pool(members) => members
                .iter()
                .try_for_each(|(weight, member)| member.gather_steps(values, log_weight + weight.ln(), steps)),
            JointKind::Remapped(law) => law.steps(values, log_weight, steps),
            JointKind::Single(_) => bail!("the members forecast different numbers of variables"),
        }
    }

    /// The probability that each of some variables lies in its interval: exact for one, else from 250,000 draws.
    pub(crate) fn probability(&self, bounds: &[(usize, (f64, f64))], stream: &mut Stream) -> Result<f64> {
        const DRAWS: u32 = 250_000;
        ensure!(!bounds.is_empty(), "the event names no variable");
        if let [(variable, (low, high))] = *bounds {
            return Ok(self.marginal(variable)?.probability(low, high));
        }
        if let JointKind::Remapped(law) = &self.0 {
            let old = |&(i, (low, high)): &(usize, (f64, f64))| (i, (law.old_bound(i, low), law.old_bound(i, high)));
            return law.base.probability(&bounds.iter().map(old).collect::<Vec<_>>(), stream);
        }
        let chosen = self.select(&bounds.iter().map(|bound| bound.0).collect::<Vec<_>>())?;
        let mut hits = 0;
        for _ in 0..DRAWS {
            runtime::check_interrupt()?;
            hits += u32::from(
                chosen.draw(stream).iter().zip(bounds).all(|(value, (_, (low, high)))| low < value && value <= high),
            );
        }
        Ok(f64::from(hits) / f64::from(DRAWS))
    }

    /// One draw of every variable.
    pub(crate) fn draw(&self, stream: &mut Stream) -> Vec<f64> {
        match &self.0 {
            JointKind::Single(density) => vec![density.law().draw(stream)],
            JointKind::Draws(draws) => draws.draw(stream),
            JointKind::Remapped(law) => law.draw(stream),
            JointKind::Pool(members) => {
                members[pick(members.iter().map(|member| member.0), stream.uniform())].1.draw(stream)
            }
        }
    }

    /// Independent draws, each with a value for every variable.
    pub fn sample(&self, n: usize, stream: &mut Stream) -> Result<Vec<Vec<f64>>> {
        let most = limits::SAMPLE / self.dimension();
        ensure!(n <= most, "a sample of {} variables can have at most {most} draws, not {n}", self.dimension());
        (0..n).map(|_| runtime::check_interrupt().map(|()| self.draw(stream))).collect()
    }
}

fn pooled_marginal(members: &[(f64, Joint)], variable: usize) -> Result<Density> {
    let marginals = members.iter().map(|(weight, member)| Ok((*weight, member.marginal(variable)?)));
    Ok(Density::mixture_of(marginals.collect::<Result<_>>()?))
}
