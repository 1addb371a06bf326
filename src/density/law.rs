//! What every kind of density answers. A kind gives its pdf and tails; the rest has numerical defaults.

use crate::numeric::random::Stream;
use crate::numeric::{integrate, normal, solve};

pub(crate) trait Law {
    fn log_pdf(&self, x: f64) -> f64;

    /// ln P(X ≤ x), accurate far into the lower tail.
    fn log_cdf(&self, x: f64) -> f64;

    /// ln P(X > x), accurate far into the upper tail.
    fn log_survival(&self, x: f64) -> f64;

    /// NaN if the tails are too heavy for one.
    fn mean(&self) -> f64;

    /// Infinite if the tails are too heavy for one.
    fn variance(&self) -> f64;

    /// A rough centre and width, both finite, from which searches and integrals start.
    fn outline(&self) -> (f64, f64);

    fn cdf(&self, x: f64) -> f64 {
        self.log_cdf(x).exp()
    }

    /// The cdf to an absolute error of about 1e-8, for integrals that need it at many points.
    fn quick_cdf(&self, x: f64) -> f64 {
        self.cdf(x)
    }

    /// The same for 1 - cdf.
    fn quick_survival(&self, x: f64) -> f64 {
        self.log_survival(x).exp()
    }

    /// Φ⁻¹ of the cdf, taken from the nearer tail.
    fn normal_score(&self, x: f64) -> f64 {
        let lower = self.log_cdf(x);
        if lower < -0.1 { normal::quantile_of_log(lower) } else { -normal::quantile_of_log(self.log_survival(x)) }
    }

    /// The quantile at level Φ(z).
    fn quantile_at(&self, z: f64) -> f64 {
        let (centre, width) = self.outline();
        solve::increasing_root(|x| self.normal_score(x) - z, centre + width * z, 0.2 * width, 1e-14 * width)
    }

    fn draw(&self, stream: &mut Stream) -> f64 {
        self.quantile_at(stream.normal())
    }

    /// E|X - x|
    fn mean_distance(&self, x: f64) -> f64 {
        tail_integrals(self, x, |tail| tail)
    }

    /// ½ E|X - X'| for two independent draws, which is ∫ F (1 - F).
    fn half_spread(&self) -> f64 {
        integrated_spread(self)
    }

    /// ∫ (F(t) - 1(t ≥ x))² dt
    fn crps(&self, x: f64) -> f64 {
        tail_integrals(self, x, |tail| tail * tail)
    }
}

pub(super) fn integrated_spread(law: &(impl Law + ?Sized)) -> f64 {
    let (centre, width) = law.outline();
    let spread = |x: f64| {
        let cdf = law.quick_cdf(x);
        // Beyond this 1 - cdf is mostly rounding, which the growing steps of the integral would magnify.
        if cdf < 1.0 - 1e-9 { cdf * (1.0 - cdf) } else { law.quick_survival(x) }
    };
    integrate::over_line(spread, centre, width)
}

/// CRPS = E|X - x| - ½ E|X - X'|, or the integral itself where the tails make both terms huge.
pub(super) fn crps_from_distances(law: &(impl Law + ?Sized), x: f64) -> f64 {
    let distance = law.mean_distance(x);
    let crps = if distance.is_finite() { distance - law.half_spread() } else { f64::NAN };
    if crps > 0.02 * distance { crps } else { tail_integrals(law, x, |tail| tail * tail) }
}

/// ∫ f(F) below x, plus ∫ f(1 - F) above it.
fn tail_integrals(law: &(impl Law + ?Sized), x: f64, f: impl Fn(f64) -> f64) -> f64 {
    sided_integrals(law, x, |tail, _| f(tail))
}

/// The same, with `f` also told whether it is below x.
pub(crate) fn sided_integrals(law: &(impl Law + ?Sized), x: f64, f: impl Fn(f64, bool) -> f64) -> f64 {
    let (centre, width) = law.outline();
    let split = ((x - centre) / width).asinh();
    let integrand = |t: f64| {
        let at = centre + width * t.sinh();
        f(if t < split { law.quick_cdf(at) } else { law.quick_survival(at) }, t < split) * t.cosh()
    };
    width * integrate::between(integrand, &edges(&integrand, split), 1e-9 * split.cosh())
}

/// Panel edges in t = asinh((x - centre) / width), through `split` and out to where the integrand has died away.
pub(crate) fn edges(integrand: &impl Fn(f64) -> f64, split: f64) -> Vec<f64> {
    let mut edges = vec![0.0, split];
    for side in [-1.0, 1.0] {
        let mut t = 1.5;
        edges.push(side * t);
        while t < 300.0 && (t <= side * split || integrand(side * t) > 1e-12) {
            t *= 2.0;
            edges.push(side * t);
        }
    }
    edges.sort_by(f64::total_cmp);
    edges.dedup();
    edges
}
