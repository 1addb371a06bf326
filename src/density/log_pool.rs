//! The logarithmic pool: the normalised product of densities raised to their weights.
//!
//! This is its continuous part. Point masses that all the members share are added to it by `Density::log_pool_of`.

use super::law::Law;
use super::member::Member;
use crate::Result;
use crate::error::ensure;
use crate::numeric::{integrate, solve};

/// Integrals are taken in t = asinh((x - centre) / width), over panels found once.
#[derive(Debug)]
pub(crate) struct LogPool<D> {
    pub(crate) members: Vec<(f64, D)>,
    centre: f64,
    width: f64,
    /// ln of the integral of the product.
    pub(super) log_constant: f64,
    panels: Vec<Panel>,
    mean: f64,
    variance: f64,
}

#[derive(Debug)]
struct Panel {
    low: f64,
    high: f64,
    /// The probability to either side of the panel.
    below: f64,
    above: f64,
}

/// sinh of this is 1e65: a moment whose integrand has not died away by then is taken not to exist.
const FARTHEST: f64 = 150.0;

pub(super) fn common_support(members: &[(f64, impl Member)]) -> (f64, f64) {
    let each = members.iter().map(|member| member.1.law().support());
    each.fold((f64::NEG_INFINITY, f64::INFINITY), |a, b| (a.0.max(b.0), a.1.min(b.1)))
}

impl<D: Member> LogPool<D> {
    pub(super) fn new(members: Vec<(f64, D)>) -> Result<Self> {
        let mut heaviest: Vec<(f64, (f64, f64))> =
            members.iter().map(|(weight, member)| (*weight, member.law().outline())).collect();
        let width = heaviest.iter().map(|(weight, (_, width))| weight / (width * width)).sum::<f64>().powf(-0.5);
        heaviest.sort_by(|a, b| b.0.total_cmp(&a.0));
        // The product peaks near a member's centre, or between them.
        let mut marks: Vec<f64> = heaviest
            .iter()
            .take(8)
            .flat_map(|(_, (centre, width))| [centre - 2.0 * width, *centre, centre + 2.0 * width])
            .collect();
        let (low, high) = common_support(&members);
        // Where a member is bounded, look just inside the bound.
        let margin = 1e-3 * width.min(high - low);
        marks.iter_mut().for_each(|mark| *mark = mark.max(low + margin).min(high - margin));
        marks.sort_by(f64::total_cmp);
        let mut pool =
            Self { members, centre: 0.0, width, log_constant: 0.0, panels: Vec::new(), mean: 0.0, variance: 0.0 };
        let between = solve::minimum(|x| -pool.log_pdf(x), marks[0], marks[marks.len() - 1], 0.05 * width);
        let peak = marks
            .iter()
            .chain([&between])
            .map(|&x| (x, pool.log_pdf(x)))
            .fold((between, f64::NEG_INFINITY), |a, b| if b.1 > a.1 { b } else { a });
        ensure!(peak.1.is_finite(), "the members of the logarithmic pool give no value a positive density in common");
        (pool.centre, pool.log_constant) = (peak.0, peak.1 + width.ln());
        pool.integrate(&marks);
        Ok(pool)
    }

    /// How closely an integral is taken. A member that is a fine table has a small step in its pdf at every point,
    /// and chasing those would cost a thousand times more than the table's own accuracy is worth.
    fn accuracy(&self, usual: f64) -> f64 {
        if self.members.iter().any(|member| member.1.law().is_fine_table()) { 1e-4 } else { usual }
    }

    fn position(&self, x: f64) -> f64 {
        ((x - self.centre) / self.width).asinh()
    }

    fn log_integrand(&self, t: f64) -> f64 {
        self.log_pdf(self.centre + self.width * t.sinh()) + (self.width * t.cosh()).ln()
    }

    fn integrate(&mut self, marks: &[f64]) {
        let mut edges: Vec<f64> = marks.iter().map(|&x| self.position(x)).collect();
        let reach = edges.iter().fold(2.0_f64, |reach, t| reach.max(t.abs()));
        // The integrand of moment k is about exp(k |t|) times that of the density.
        let matters = |t: f64, moment: f64| self.log_integrand(t) + moment * t.abs() > -30.0;
        edges.retain(|t| t.abs() > 2.0 && self.log_integrand(*t) > -40.0);
        edges.push(0.0);
        for side in [-1.0, 1.0] {
            let mut t = 0.0_f64;
            while t < FARTHEST && (t <= reach || matters(side * t, 2.0)) {
                t += 1.5_f64.max(0.4 * t);
                edges.push(side * t);
            }
        }
        let (low, high) = self.support();
        edges.extend([low, high].map(|end| self.position(end)).into_iter().filter(|t| t.abs() < FARTHEST));
        edges.sort_by(f64::total_cmp);
        let exists = |moment: f64| !matters(-FARTHEST, moment) && !matters(FARTHEST, moment);
        let (has_mean, has_variance) = (exists(1.0), exists(2.0));

        let integrand = |t: f64| self.log_integrand(t).exp();
        let masses = integrate::panels(&integrand, &edges, self.accuracy(1e-9));
        let total: f64 = masses.iter().map(|panel| panel.2).sum();
        let nodes = masses.iter().flat_map(|&(low, high, _)| integrate::nodes(low, high));
        let (first, second) = nodes
            .map(|(t, weight)| (t.sinh(), weight * integrand(t) / total))
            .fold((0.0, 0.0), |sums, (u, mass)| (sums.0 + mass * u, sums.1 + mass * u * u));
        self.mean = if has_mean { self.centre + self.width * first } else { f64::NAN };
        self.variance = if has_variance { self.width.powi(2) * (second - first * first) } else { f64::INFINITY };
        self.log_constant += total.ln();

        self.panels = masses.iter().map(|&(low, high, _)| Panel { low, high, below: 0.0, above: 0.0 }).collect();
        let last = masses.len() - 1;
        for i in 1..=last {
            self.panels[i].below = self.panels[i - 1].below + masses[i - 1].2 / total;
            self.panels[last - i].above = self.panels[last - i + 1].above + masses[last - i + 1].2 / total;
        }
    }

    /// The probability below x (`side` -1) or above it (1), to an absolute error of about 1e-12.
    fn tail(&self, x: f64, side: f64) -> f64 {
        let t = self.position(x).clamp(self.panels[0].low, self.panels[self.panels.len() - 1].high);
        let panel = &self.panels[self.panels.partition_point(|panel| panel.high < t)];
        let part = |low, high| integrate::panel(&|t| self.log_integrand(t).exp(), low, high);
        (if side < 0.0 { panel.below + part(panel.low, t) } else { panel.above + part(t, panel.high) }).min(1.0)
    }

    fn log_tail(&self, x: f64, side: f64) -> f64 {
        let (tail, level) = (self.tail(x, side), self.log_pdf(x));
        if tail > 1e-5 || !level.is_finite() {
            return tail.ln();
        }
        // Far out, integrate afresh relative to the density at x, on the scale at which it falls there.
        let step = self.width / (1.0 + (x - self.centre).abs() / self.width);
        let relative = |t: f64| (self.log_pdf(x + side * step * t.sinh()) - level).exp() * t.cosh();
        let edges = [0.0, 1.5, 3.0, 6.0, 12.0, 24.0, 48.0, 96.0];
        let size: f64 = edges.windows(2).map(|pair| integrate::panel(&relative, pair[0], pair[1])).sum();
        let far = level + (step * integrate::between(relative, &edges, self.accuracy(1e-7) * size)).ln();
        if far.is_finite() { far } else { tail.ln() }
    }
}

impl<D: Member> Law for LogPool<D> {
    fn log_pdf(&self, x: f64) -> f64 {
        self.members.iter().map(|(weight, member)| weight * member.law().log_pdf(x)).sum::<f64>() - self.log_constant
    }

    fn log_cdf(&self, x: f64) -> f64 {
        self.log_tail(x, -1.0)
    }

    fn log_survival(&self, x: f64) -> f64 {
        self.log_tail(x, 1.0)
    }

    fn quick_cdf(&self, x: f64) -> f64 {
        self.tail(x, -1.0)
    }

    fn support(&self) -> (f64, f64) {
        common_support(&self.members)
    }

    fn mean(&self) -> f64 {
        self.mean
    }

    fn variance(&self) -> f64 {
        self.variance
    }

    fn outline(&self) -> (f64, f64) {
        (self.centre, self.width)
    }

    fn quick_survival(&self, x: f64) -> f64 {
        self.tail(x, 1.0)
    }
}
