//! The quantile pool: each quantile is the weighted mean of the members', or their trimmed mean.

use std::sync::{LazyLock, OnceLock};

use super::law::Law;
use super::level_sums::{LevelSums, Rule};
use super::mass::mass_at;
use super::member::Member;
use super::{Mass, integrals};
use crate::numeric::{log_sum_exp, normal, solve};

/// A trimmed pool's integrals stop at this normal score, unless its tails are very heavy.
const REACH: f64 = 5.5;
static RULE: LazyLock<Rule> = LazyLock::new(|| Rule::new([-REACH, -1.8, 0.0, 1.8, REACH]));

/// Levels are handled as normal scores z, which keeps both tails.
#[derive(Debug)]
pub(crate) struct QuantilePool<D> {
    pub(crate) members: Vec<(f64, D)>,
    /// The share of the weight that is dropped at each end of the members' quantiles, at every level.
    pub(crate) trim: f64,
    masses: OnceLock<Vec<Mass>>,
    support: OnceLock<(f64, f64)>,
    outline: OnceLock<(f64, f64)>,
    mean: OnceLock<f64>,
    sums: OnceLock<Option<Box<LevelSums>>>,
    /// The first value whose normal score was sought, with that score. It is the outcome, which every score needs.
    solved: OnceLock<(f64, f64)>,
}

/// The weighted mean, which is exact where the values are all the same.
fn average(mut terms: impl Iterator<Item = (f64, f64)>) -> f64 {
    let Some((weight, first)) = terms.next() else { return f64::NAN };
    let (sum, same) = terms
        .fold((weight * first, true), |(sum, same), (weight, value)| (sum + weight * value, same && value == first));
    if same { first } else { sum }
}

impl<D: Member> QuantilePool<D> {
    pub(super) fn new(members: Vec<(f64, D)>, trim: f64) -> Self {
        let (masses, support, outline, mean, sums, solved) = Default::default();
        Self { members, trim, masses, support, outline, mean, sums, solved }
    }

    fn average(&self, f: impl Fn(&dyn Law) -> f64) -> f64 {
        average(self.members.iter().map(|(weight, member)| (*weight, f(member.law()))))
    }

    /// The members that are left when they are ranked by `f` and trimmed, each with its share and its value.
    fn kept(&self, f: impl Fn(&dyn Law) -> f64) -> Vec<(f64, f64, &D)> {
        let mut ranked: Vec<_> =
            self.members.iter().map(|(weight, member)| (*weight, f(member.law()), member)).collect();
        ranked.sort_unstable_by(|a, b| a.1.total_cmp(&b.1));
        // The median is the limit of a narrow band.
        let trim = self.trim.min(0.5 - 1e-7);
        let (mut passed, mut total) = (0.0, 0.0);
        ranked.retain_mut(|(weight, ..)| {
            let from = f64::max(passed, trim);
            passed += *weight;
            *weight = f64::min(passed, 1.0 - trim) - from;
            let is_kept = *weight > 1e-12;
            total += if is_kept { *weight } else { 0.0 };
            is_kept
        });
        ranked.iter_mut().for_each(|entry| entry.0 /= total);
        ranked
    }

    fn trimmed_average(&self, f: impl Fn(&dyn Law) -> f64) -> f64 {
        if self.trim == 0.0 { self.average(f) } else { average(self.kept(f).iter().map(|entry| (entry.0, entry.1))) }
    }

    /// The members that count at the level Φ(z), with their shares.
    fn counted(&self, z: f64) -> Vec<(f64, &D)> {
        if self.trim == 0.0 {
            return self.members.iter().map(|(weight, member)| (*weight, member)).collect();
        }
        self.kept(|law| law.quantile_at(z)).into_iter().map(|entry| (entry.0, entry.2)).collect()
    }

    /// The normal score, from -8 to 8, above which the quantiles meet a condition.
    fn first_score(&self, holds: impl Fn(f64) -> bool) -> f64 {
        let halve = |(low, high): (f64, f64), _| match f64::midpoint(low, high) {
            middle if holds(self.quantile_at(middle)) => (low, middle),
            middle => (middle, high),
        };
        (0..50).fold((-8.0, 8.0), halve).1
    }

    /// The pool has a mass over the levels at which every member that counts has one.
    fn find_masses(&self) -> Vec<Mass> {
        let jumps = self.members.iter().flat_map(|member| member.1.law().masses());
        let mut scores: Vec<f64> = jumps.flat_map(|mass| [mass.foot, mass.top]).collect();
        if !self.is_linear() {
            // A mass may also start or end where another member crosses it.
            let mut places: Vec<f64> =
                self.members.iter().flat_map(|member| member.1.law().masses()).map(|mass| mass.at).collect();
            places.sort_by(f64::total_cmp);
            places.dedup();
            for at in places {
                scores.extend([self.first_score(|value| value >= at), self.first_score(|value| value > at)]);
            }
        }
        scores.sort_by(f64::total_cmp);
        scores.dedup();
        let mut masses: Vec<Mass> = Vec::new();
        for pair in scores.windows(2) {
            let z = Mass::between(0.0, pair[0], pair[1]).score_at(0.5);
            if self.counted(z).iter().all(|member| member.1.law().masses().iter().any(|mass| mass.holds(z))) {
                let at = self.quantile_at(z);
                let foot = masses.pop_if(|last| last.at >= at).map_or(pair[0], |last| last.foot);
                masses.push(Mass::between(at, foot, pair[1]));
            }
        }
        masses
    }

    /// Whether the mean and the mean distances are averages of the members'.
    fn is_linear(&self) -> bool {
        self.trim == 0.0
    }

    /// The quantile less the centre.
    fn centred(&self, z: f64) -> f64 {
        self.quantile_at(z) - self.outline().0
    }

    /// A trimmed pool's integrals about its centre, if the fixed rule will do for them.
    fn sums(&self) -> Option<&LevelSums> {
        let sums = || {
            let is_thin = |z: f64| self.centred(z).abs() < 3000.0 * self.outline().1;
            (self.masses().is_empty() && is_thin(-REACH) && is_thin(REACH))
                .then(|| Box::new(RULE.sums(|z| self.centred(z))))
        };
        self.sums.get_or_init(sums).as_deref()
    }

    fn solve(&self, x: f64) -> f64 {
        let ((centre, width), (least, greatest)) = (self.outline(), self.support());
        match mass_at(self.masses(), x) {
            Some(mass) => mass.top,
            None if x <= least => f64::NEG_INFINITY,
            None if x >= greatest => f64::INFINITY,
            None => {
                let gap = |z: f64| ((self.quantile_at(z) - x) / width).asinh();
                solve::increasing_root(gap, ((x - centre) / width).clamp(-4.0, 4.0), 0.25, 1e-14)
            }
        }
    }
}

impl<D: Member> Law for QuantilePool<D> {
    fn log_pdf(&self, x: f64) -> f64 {
        let z = self.normal_score(x);
        let slope = if z.is_finite() { self.log_slope(z) } else { f64::NAN };
        if slope.is_finite() { -slope } else { f64::NEG_INFINITY }
    }

    /// The quantile function's slope is the weighted mean of the members' slopes.
    fn log_slope(&self, z: f64) -> f64 {
        log_sum_exp(self.counted(z).into_iter().map(|(weight, member)| weight.ln() + member.law().log_slope(z)))
    }

    fn log_cdf(&self, x: f64) -> f64 {
        normal::log_cdf(self.normal_score(x))
    }

    fn log_survival(&self, x: f64) -> f64 {
        normal::log_cdf(-self.normal_score(x))
    }

    fn normal_score(&self, x: f64) -> f64 {
        if let Some(&(_, score)) = self.solved.get().filter(|solved| solved.0 == x) {
            return score;
        }
        let score = self.solve(x);
        self.solved.get_or_init(|| (x, score));
        score
    }

    fn masses(&self) -> &[Mass] {
        self.masses.get_or_init(|| self.find_masses())
    }

    fn support(&self) -> (f64, f64) {
        let ends = || (self.trimmed_average(|law| law.support().0), self.trimmed_average(|law| law.support().1));
        *self.support.get_or_init(ends)
    }

    fn has_cheap_quantiles(&self) -> bool {
        true
    }

    /// A trimmed pool's quantile function has a kink wherever two members cross, and they are too many to resolve.
    fn tolerance(&self) -> f64 {
        if self.is_linear() { 1e-7 } else { 1e-5 }
    }

    fn quantile_at(&self, z: f64) -> f64 {
        self.trimmed_average(|law| law.quantile_at(z))
    }

    fn mean(&self) -> f64 {
        *self.mean.get_or_init(|| {
            if self.is_linear() {
                return self.average(|law| law.mean());
            }
            match self.sums() {
                Some(sums) => self.outline().0 + sums.mean(),
                None if self.trimmed_average(|law| f64::from(law.mean().is_nan())) > 0.0 => f64::NAN,
                None => integrals::mean(self),
            }
        })
    }

    fn variance(&self) -> f64 {
        if self.trimmed_average(|law| law.variance()).is_finite() { integrals::variance(self) } else { f64::INFINITY }
    }

    fn outline(&self) -> (f64, f64) {
        let both = || (self.trimmed_average(|law| law.outline().0), self.trimmed_average(|law| law.outline().1));
        *self.outline.get_or_init(both)
    }

    /// ½ E|X - X'| = ∫ (2u - 1) Q(u) du is linear in the quantile function.
    fn half_spread(&self) -> f64 {
        if self.is_linear() {
            return self.average(|law| law.half_spread());
        }
        self.sums().map_or_else(|| integrals::half_spread(self), |sums| sums.half_spread)
    }

    /// Q - x has one sign on each side of the outcome's level, and so has each member's Q less its quantile there.
    fn mean_distance(&self, x: f64) -> f64 {
        match self.normal_score(x) {
            _ if self.mean().is_nan() => f64::INFINITY,
            z if !z.is_finite() => (x - self.mean()).abs(),
            z if self.is_linear() => self.average(|law| law.mean_distance(law.quantile_at(z))),
            z => match (self.sums(), x - self.outline().0) {
                (Some(sums), x) => sums.mean() - x + 2.0 * RULE.shortfall(sums, x, z, |z| self.centred(z)),
                (None, _) => integrals::mean_distance(self, x),
            },
        }
    }

    fn crps(&self, x: f64) -> f64 {
        if self.is_linear() || self.sums().is_some() {
            integrals::crps_from_distances(self, x)
        } else {
            integrals::crps(self, x)
        }
    }
}
