//! A multivariate normal or t, or a mixture with one for each posterior draw.

use super::{Density, pick};
use crate::error::ensure;
use crate::numeric::linear::dot;
use crate::numeric::log_sum_exp;
use crate::numeric::student::StudentT;
use crate::{Result, Stream};

/// Components are stored end to end, so that a thousand draws cost no more than their numbers.
#[derive(Clone, Debug)]
pub(crate) struct JointDraws {
    pub(crate) dimension: usize,
    /// Shared by the components; infinite for normals.
    pub(crate) df: f64,
    pub(crate) means: Vec<f64>,
    /// Each component's scale matrix (its covariance, if normal): the lower triangle, row by row.
    pub(crate) scales: Vec<f64>,
    /// Summing to one; none if the draws count alike.
    pub(crate) weights: Option<Vec<f64>>,
}

/// The position of entry (i, j) in a lower triangle stored row by row.
fn packed(i: usize, j: usize) -> usize {
    i.max(j) * (i.max(j) + 1) / 2 + i.min(j)
}

/// For one variable given those before it: ln of their density, and ln of that times each of its tails.
#[derive(Clone, Copy)]
pub(super) struct Step {
    pub(super) before: f64,
    pub(super) lower: f64,
    pub(super) upper: f64,
}

impl Step {
    pub(super) fn weighted(&self, log_weight: f64) -> Self {
        Self { before: self.before + log_weight, lower: self.lower + log_weight, upper: self.upper + log_weight }
    }

    /// The step of a mixture, from those of its parts.
    pub(super) fn total(parts: &[Self]) -> Self {
        let total = |term: fn(&Self) -> f64| log_sum_exp(parts.iter().map(term));
        Self { before: total(|step| step.before), lower: total(|step| step.lower), upper: total(|step| step.upper) }
    }
}

impl JointDraws {
    /// An empty mixture with room for `draws` components. Fill it with `push`, and finish with `Joint::of_draws`.
    pub(crate) fn new(dimension: usize, df: f64, draws: usize) -> Self {
        let (means, scales) = (Vec::with_capacity(draws * dimension), Vec::with_capacity(draws * packed(dimension, 0)));
        Self { dimension, df, means, scales, weights: None }
    }

    /// Adds a component, given its mean and scale matrix entry by entry.
    #[inline]
    pub(crate) fn push(&mut self, mean: impl Fn(usize) -> f64, scale: impl Fn(usize, usize) -> f64) {
        for i in 0..self.dimension {
            self.means.push(mean(i));
            self.scales.extend((0..=i).map(|j| scale(i, j)));
        }
    }

    pub(crate) fn count(&self) -> usize {
        self.means.len() / self.dimension
    }

    pub(crate) fn weight(&self, draw: usize) -> f64 {
        self.weights.as_ref().map_or(1.0 / self.count() as f64, |weights| weights[draw])
    }

    pub(crate) fn mean(&self, draw: usize, i: usize) -> f64 {
        self.means[draw * self.dimension + i]
    }

    pub(crate) fn scale(&self, draw: usize, i: usize, j: usize) -> f64 {
        self.scales[draw * packed(self.dimension, 0) + packed(i, j)]
    }

    pub(super) fn check(&self) -> Result<()> {
        let whole = self.dimension > 0 && self.count() > 0 && self.means.len() == self.count() * self.dimension;
        let weighed = |weights: &Vec<f64>| weights.len() == self.count();
        ensure!(
            whole
                && self.scales.len() == self.count() * packed(self.dimension, 0)
                && self.weights.as_ref().is_none_or(weighed),
            "a joint density's parts do not match in size"
        );
        ensure!(self.df > 0.0, "the degrees of freedom must be positive, not {}", self.df);
        ensure!(
            self.means.iter().chain(&self.scales).all(|value| value.is_finite()),
            "the forecast is not a finite number: the estimates explode at this horizon"
        );
        let positive = (0..self.count()).all(|draw| (0..self.dimension).all(|i| self.scale(draw, i, i) > 0.0));
        ensure!(positive, "the forecast has no variance");
        Ok(())
    }

    pub(super) fn marginal(&self, i: usize) -> Result<Density> {
        let (locations, scales) =
            (0..self.count()).map(|draw| (self.mean(draw, i), self.scale(draw, i, i).sqrt())).unzip();
        Density::of_draws(self.df, locations, scales, self.weights.clone())
    }

    pub(super) fn select(&self, variables: &[usize]) -> Self {
        let mut chosen = Self { weights: self.weights.clone(), ..Self::new(variables.len(), self.df, self.count()) };
        for draw in 0..self.count() {
            chosen.push(|i| self.mean(draw, variables[i]), |i, j| self.scale(draw, variables[i], variables[j]));
        }
        chosen
    }

    /// Writes a component's packed Cholesky factor, with a zero column for a variable that those before it determine.
    /// Returns whether there is none such.
    fn root(&self, draw: usize, root: &mut Vec<f64>) -> bool {
        root.clear();
        let mut regular = true;
        for i in 0..self.dimension {
            for j in 0..=i {
                let rest = self.scale(draw, i, j) - dot(&root[packed(i, 0)..][..j], &root[packed(j, 0)..][..j]);
                let entry = if i > j {
                    if root[packed(j, j)] > 0.0 { rest / root[packed(j, j)] } else { 0.0 }
                } else if rest > 1e-15 * self.scale(draw, i, i) {
                    rest.sqrt()
                } else {
                    regular = false;
                    0.0
                };
                root.push(entry);
            }
        }
        regular
    }

    /// Walks through each component's variables in turn. `visit` gets the variable's position, its conditional law, its
    /// standardised value, and ln of the weighted density of those before it. Returns each component's weighted log
    /// density.
    ///
    /// A component whose scale matrix is singular to rounding, as a wildly explosive draw's can be, has no density.
    fn walk(&self, values: &[f64], mut visit: impl FnMut(usize, &StudentT, f64, f64)) -> Result<Vec<f64>> {
        let laws: Vec<StudentT> = (0..self.dimension).map(|i| StudentT::new(self.df + i as f64)).collect();
        let (mut root, mut standard, mut terms) =
            (Vec::new(), vec![0.0; self.dimension], Vec::with_capacity(self.count()));
        for draw in 0..self.count() {
            if !self.root(draw, &mut root) {
                continue;
            }
            let (mut log_density, mut squares) = (self.weight(draw).ln(), 0.0);
            for (i, law) in laws.iter().enumerate() {
                let row = &root[packed(i, 0)..][..=i];
                standard[i] = (values[i] - self.mean(draw, i) - dot(&row[..i], &standard)) / row[i];
                // Given i others, a t has i more degrees of freedom, and is wider the further out they lie.
                let widening = if self.df.is_finite() { ((self.df + squares) / law.df).sqrt() } else { 1.0 };
                visit(i, law, standard[i] / widening, log_density);
                log_density += law.log_pdf(standard[i] / widening) - (row[i] * widening).ln();
                squares += standard[i] * standard[i];
            }
            terms.push(log_density);
        }
        ensure!(
            2 * terms.len() > self.count(),
            "the variables have no joint density: one of them is determined by the others"
        );
        Ok(terms)
    }

    pub(super) fn log_terms(&self, values: &[f64]) -> Result<Vec<f64>> {
        self.walk(values, |_, _, _, _| ())
    }

    /// Each variable's `Step` in each component, with `log_weight` added.
    pub(super) fn steps(&self, values: &[f64], log_weight: f64, steps: &mut [Vec<Step>]) -> Result<()> {
        let visit = |i: usize, law: &StudentT, t: f64, before: f64| {
            let before = before + log_weight;
            steps[i].push(Step { before, lower: before + law.log_cdf(t), upper: before + law.log_cdf(-t) });
        };
        self.walk(values, visit).map(drop)
    }

    pub(super) fn draw(&self, stream: &mut Stream) -> Vec<f64> {
        let draw = match &self.weights {
            Some(weights) => pick(weights.iter().copied(), stream.uniform()),
            None => stream.index(self.count()),
        };
        let mut root = Vec::with_capacity(packed(self.dimension, 0));
        self.root(draw, &mut root);
        let factor = stream.student_factor(self.df);
        let mut values: Vec<f64> = (0..self.dimension).map(|_| factor * stream.normal()).collect();
        for i in (0..self.dimension).rev() {
            values[i] = self.mean(draw, i) + dot(&root[packed(i, 0)..][..=i], &values);
        }
        values
    }
}
