//! The linear pool: a weighted sum of densities.

use std::sync::OnceLock;

use super::integrals::{self, crps_from_distances};
use super::law::Law;
use super::mass::{is_same_value, log_difference, score_of_tails};
use super::member::Member;
use super::student::Student;
use super::{Mass, pick};
use crate::numeric::random::Stream;
use crate::numeric::{log_sum_exp, normal};

#[derive(Debug)]
pub(crate) struct Mixture<D> {
    /// Positive weights that sum to one.
    pub(crate) members: Vec<(f64, D)>,
    half_spread: OnceLock<f64>,
    masses: OnceLock<Box<[Mass]>>,
}

impl<D: Member> Mixture<D> {
    pub(super) fn new(members: Vec<(f64, D)>) -> Self {
        Self { members, half_spread: OnceLock::new(), masses: OnceLock::new() }
    }

    fn average(&self, f: impl Fn(&dyn Law) -> f64) -> f64 {
        self.members.iter().map(|(weight, member)| weight * f(member.law())).sum()
    }

    fn quick_average(&self, f: impl Fn(&dyn Law) -> f64) -> f64 {
        self.members.iter().filter(|(weight, _)| *weight > 1e-15).map(|(weight, member)| weight * f(member.law())).sum()
    }

    fn log_average(&self, f: impl Fn(&dyn Law) -> f64) -> f64 {
        log_sum_exp(self.members.iter().map(|(weight, member)| weight.ln() + f(member.law())))
    }

    fn mass(&self, at: f64) -> Mass {
        let shares = self
            .members
            .iter()
            .filter_map(|(weight, member)| Some(weight.ln() + member.law().mass_at(at)?.log_probability));
        let (log_probability, lower, upper) = (log_sum_exp(shares).min(0.0), self.log_cdf(at), self.log_survival(at));
        let below = if at > self.support().0 { log_difference(lower, log_probability) } else { f64::NEG_INFINITY };
        let foot = score_of_tails(below, log_sum_exp([upper, log_probability]));
        Mass { at, log_probability, foot, top: score_of_tails(lower, upper) }
    }

    /// The members, if all are normal and few enough that the sum over pairs beats an integral.
    fn few_normals(&self) -> Option<Vec<(f64, Student)>> {
        let normal =
            |(weight, member): &(f64, D)| Some((*weight, *member.as_student().filter(|law| law.df.is_infinite())?));
        if self.members.len() <= 100 { self.members.iter().map(normal).collect() } else { None }
    }
}

impl<D: Member> Law for Mixture<D> {
    fn log_pdf(&self, x: f64) -> f64 {
        self.log_average(|law| law.log_pdf(x))
    }

    fn log_cdf(&self, x: f64) -> f64 {
        self.log_average(|law| law.log_cdf(x)).min(0.0)
    }

    fn log_survival(&self, x: f64) -> f64 {
        self.log_average(|law| law.log_survival(x)).min(0.0)
    }

    fn cdf(&self, x: f64) -> f64 {
        self.average(|law| law.cdf(x)).min(1.0)
    }

    fn quick_cdf(&self, x: f64) -> f64 {
        self.quick_average(|law| law.quick_cdf(x))
    }

    fn quick_survival(&self, x: f64) -> f64 {
        self.quick_average(|law| law.quick_survival(x))
    }

    fn masses(&self) -> &[Mass] {
        self.masses.get_or_init(|| {
            let mut places: Vec<f64> =
                self.members.iter().flat_map(|member| member.1.law().masses()).map(|mass| mass.at).collect();
            places.sort_by(f64::total_cmp);
            places.chunk_by(|a, b| is_same_value(*a, *b)).map(|same| self.mass(same[same.len() - 1])).collect()
        })
    }

    fn support(&self) -> (f64, f64) {
        let each = self.members.iter().map(|member| member.1.law().support());
        each.fold((f64::INFINITY, f64::NEG_INFINITY), |a, b| (a.0.min(b.0), a.1.max(b.1)))
    }

    fn mean(&self) -> f64 {
        self.average(|law| law.mean())
    }

    fn variance(&self) -> f64 {
        let mean = self.mean();
        if mean.is_nan() { f64::INFINITY } else { self.average(|law| law.variance() + (law.mean() - mean).powi(2)) }
    }

    fn outline(&self) -> (f64, f64) {
        robust_outline(self.members.iter().map(|(weight, member)| (*weight, member.law().outline())).collect())
    }

    fn draw(&self, stream: &mut Stream) -> f64 {
        self.members[pick(self.members.iter().map(|member| member.0), stream.uniform())].1.law().draw(stream)
    }

    fn mean_distance(&self, x: f64) -> f64 {
        self.average(|law| law.mean_distance(x))
    }

    fn half_spread(&self) -> f64 {
        *self.half_spread.get_or_init(|| {
            let Some(normals) = self.few_normals() else { return integrals::half_spread(self) };
            let pairs = normals.iter().flat_map(|a| normals.iter().map(move |b| (a, b)));
            let distances = pairs.map(|((u, a), (v, b))| {
                let sd = a.scale.hypot(b.scale);
                u * v * sd * normal::mean_distance((a.location - b.location) / sd)
            });
            0.5 * distances.sum::<f64>()
        })
    }

    fn crps(&self, x: f64) -> f64 {
        crps_from_distances(self, x)
    }
}

/// The outline of weighted parts, from medians, so that one explosive part does not set it.
pub(super) fn robust_outline(parts: Vec<(f64, (f64, f64))>) -> (f64, f64) {
    let median = |value: &dyn Fn(f64, f64) -> f64| {
        let mut sorted: Vec<(f64, f64)> =
            parts.iter().map(|&(weight, (centre, width))| (value(centre, width), weight)).collect();
        sorted.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        sorted[pick(sorted.iter().map(|part| part.1), 0.5)].0
    };
    let middle = median(&|centre, _| centre);
    (middle, median(&|centre, width| width.hypot(centre - middle)))
}
