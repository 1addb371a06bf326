//! Moments and scores by numerical integration: over values where the cdf is cheap, over levels where quantiles are.

use super::law::Law;
use crate::numeric::{integrate, normal};

/// E|X - x|
pub(super) fn mean_distance(law: &(impl Law + ?Sized), x: f64) -> f64 {
    if law.has_cheap_quantiles() {
        return over_levels(law, |_, quantile| (quantile - x).abs(), law.normal_score(x), size(law, x));
    }
    over_values(law, x, |_, tail, _| tail)
}

/// ∫ (F(t) - 1(t ≥ x))² dt
pub(super) fn crps(law: &(impl Law + ?Sized), x: f64) -> f64 {
    if law.has_cheap_quantiles() {
        let loss = |z: f64, quantile: f64| 2.0 * (quantile - x).abs() * normal::cdf(if quantile > x { -z } else { z });
        return over_levels(law, loss, law.normal_score(x), size(law, x));
    }
    over_values(law, x, |_, tail, _| tail * tail)
}

/// ∫ F (1 - F)
pub(super) fn half_spread(law: &(impl Law + ?Sized)) -> f64 {
    let (centre, width) = law.outline();
    if law.has_cheap_quantiles() {
        return over_levels(law, |z, quantile| (2.0 * normal::cdf(z) - 1.0) * (quantile - centre), 0.0, width);
    }
    if !is_smooth(law) {
        return over_values(law, centre, |_, tail, _| tail * (1.0 - tail));
    }
    let spread = |x: f64| {
        let cdf = law.quick_cdf(x);
        // Beyond this 1 - cdf is mostly rounding, which the growing steps of the integral would magnify.
        if cdf < 1.0 - 1e-9 { cdf * (1.0 - cdf) } else { law.quick_survival(x) }
    };
    integrate::over_line(spread, centre, width)
}

/// The mean, which must exist.
pub(super) fn mean(law: &(impl Law + ?Sized)) -> f64 {
    let (centre, width) = law.outline();
    if law.has_cheap_quantiles() {
        return centre + over_levels(law, |_, quantile| quantile - centre, 0.0, width);
    }
    centre + over_values(law, centre, |_, tail, below| if below { -tail } else { tail })
}

/// The variance, which must exist.
pub(super) fn variance(law: &(impl Law + ?Sized)) -> f64 {
    let (mean, width) = (law.mean(), law.outline().1);
    if law.has_cheap_quantiles() {
        return over_levels(law, |_, quantile| (quantile - mean).powi(2), 0.0, size(law, mean).powi(2));
    }
    width * over_values(law, mean, |at, tail, _| 2.0 * (at - mean).abs() / width * tail)
}

/// CRPS = E|X - x| - ½ E|X - X'|, or the integral itself where the tails make both terms huge.
pub(super) fn crps_from_distances(law: &(impl Law + ?Sized), x: f64) -> f64 {
    let distance = law.mean_distance(x);
    let score = if distance.is_finite() { distance - law.half_spread() } else { f64::NAN };
    if score > 0.02 * distance { score } else { crps(law, x) }
}

/// Whether the law has no point mass and no bound.
pub(super) fn is_smooth(law: &(impl Law + ?Sized)) -> bool {
    law.masses().is_empty() && law.support() == (f64::NEG_INFINITY, f64::INFINITY)
}

fn size(law: &(impl Law + ?Sized), x: f64) -> f64 {
    let (centre, width) = law.outline();
    width.max((x - centre).abs())
}

/// ∫ f(t, tail, whether t is below x) dt, where the tail is F(t) below x and 1 - F(t) above it.
pub(crate) fn over_values(law: &(impl Law + ?Sized), x: f64, f: impl Fn(f64, f64, bool) -> f64) -> f64 {
    let (centre, width) = law.outline();
    let position = |at: f64| ((at - centre) / width).asinh();
    let split = position(x);
    let integrand = |t: f64| {
        let at = centre + width * t.sinh();
        f(at, if t < split { law.quick_cdf(at) } else { law.quick_survival(at) }, t < split) * t.cosh()
    };
    let edges = edges(&integrand, split, breaks(law).map(position));
    width * integrate::between(integrand, &edges, 1e-9 * split.cosh())
}

/// The values at which the cdf jumps, starts or ends.
pub(crate) fn breaks(law: &(impl Law + ?Sized)) -> impl Iterator<Item = f64> {
    let (low, high) = law.support();
    law.masses().iter().map(|mass| mass.at).chain([low, high]).filter(|at| at.is_finite())
}

/// Panel edges in t = asinh((x - centre) / width), through `split` and any `breaks` on the way, and out to where the
/// integrand has died away.
pub(crate) fn edges(integrand: &impl Fn(f64) -> f64, split: f64, breaks: impl Iterator<Item = f64>) -> Vec<f64> {
    let mut edges = vec![0.0, split];
    let [low, high] = [-1.0, 1.0].map(|side| {
        let mut t = 1.5;
        edges.push(side * t);
        while t < 300.0 && (t <= side * split || integrand(side * t).abs() > 1e-12) {
            t *= 2.0;
            edges.push(side * t);
        }
        side * t
    });
    edges.extend(breaks.filter(|t| (low..high).contains(t)));
    edges.sort_by(f64::total_cmp);
    edges.dedup();
    edges
}

/// ∫ f(z, Q(z)) φ(z) dz, for an f of size `size` that may have a kink at `kink`.
pub(super) fn over_levels(law: &(impl Law + ?Sized), f: impl Fn(f64, f64) -> f64, kink: f64, size: f64) -> f64 {
    let integrand =
        |z: f64| Some(f(z, law.quantile_at(z)) * normal::pdf(z)).filter(|term| term.is_finite()).unwrap_or(0.0);
    let kinks = law.masses().iter().flat_map(|mass| [mass.foot, mass.top]).chain([kink]);
    let mut edges: Vec<f64> = kinks.map(|z| z.clamp(-6.0, 6.0)).chain([-6.0, 0.0, 6.0]).collect();
    for side in [-1.0, 1.0] {
        let matters = |&(z, _): &(f64, f64)| integrand(side * z).abs() > 1e-11 * size;
        edges.extend([(6.0, 8.0), (8.0, 12.0), (12.0, 36.0)].into_iter().take_while(matters).map(|far| side * far.1));
    }
    edges.sort_by(f64::total_cmp);
    edges.dedup();
    integrate::between(integrand, &edges, law.tolerance() * size)
}
