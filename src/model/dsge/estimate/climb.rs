//! A quasi-Newton ascent that can follow the edge of the region where the model has a solution.

use super::coordinates::Surface;
use crate::numeric::{Matrix, Vector};
use crate::{Result, runtime};

/// The longest step in any coordinate.
const STRIDE: f64 = 1.5;
/// A gain in the log posterior too small to pursue.
const NEGLIGIBLE: f64 = 1e-7;

/// Why an ascent ended.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum End {
    Level,
    /// The way up was barred by values at which the model has no likelihood.
    Edge,
    /// The surface still slopes, but no step gains or the steps have run out.
    Stuck,
}

pub(super) struct Peak {
    pub(super) point: Vector,
    pub(super) height: f64,
    pub(super) end: End,
}

impl Surface<'_> {
    /// The peak above a point of finite height.
    pub(super) fn climb(&self, point: Vector) -> Result<Peak> {
        let mut best = Peak { height: self.height(&point), point, end: End::Stuck };
        let mut margin = 0.03;
        for _ in 0..40 {
            let before = best.height;
            let (peak, direction) = self.ascend(best, None)?;
            best = peak;
            if best.end == End::Edge {
                let along =
                    self.follow_edge(&best, &direction, margin)?.filter(|peak| peak.height > best.height + 1e-4);
                margin *= if along.is_some() { 1.0 } else { 0.1 };
                best = along.unwrap_or(best);
            }
            best = self.leave_bounds(best);
            if best.height - before < 1e-4 && (best.end != End::Edge || margin < 1e-4) {
                break;
            }
        }
        Ok(best)
    }

    /// BFGS, within the plane at right angles to `normal` if there is one. Also gives the last direction tried.
    fn ascend(&self, mut peak: Peak, normal: Option<&Vector>) -> Result<(Peak, Vector)> {
        let n = peak.point.len();
        let mut inverse = Matrix::identity(n, n) * 0.1;
        if let Some(normal) = normal {
            inverse.ger(-0.1 / normal.norm_squared(), normal, normal, 1.0);
        }
        let mut gradient = self.gradient(&peak.point);
        let mut direction = &inverse * &gradient;
        peak.end = End::Stuck;
        for _ in 0..200 + 20 * n {
            runtime::check_interrupt()?;
            let promise = gradient.dot(&direction);
            if promise.is_nan() || promise < NEGLIGIBLE {
                peak.end = if promise.is_nan() { End::Stuck } else { End::Level };
                break;
            }
            let (length, height, barred) = self.search_line(&peak, &direction, promise);
            let step = &direction * length;
            (peak.point, peak.height) = (peak.point + &step, height);
            if barred && step.amax() < 1e-4 {
                peak.end = End::Edge;
                break;
            } else if length == 0.0 {
                // Rounding in the likelihood can hide a small gain.
                peak.end = if promise < 1e-2 { End::Level } else { End::Stuck };
                break;
            }
            let next = self.gradient(&peak.point);
            let fall = std::mem::replace(&mut gradient, next) - &gradient;
            let curvature = step.dot(&fall);
            if curvature > 1e-10 * step.norm() * fall.norm() {
                let image = &inverse * &fall;
                inverse.ger((1.0 + fall.dot(&image) / curvature) / curvature, &step, &step, 1.0);
                inverse.ger(-1.0 / curvature, &step, &image, 1.0);
                inverse.ger(-1.0 / curvature, &image, &step, 1.0);
            }
            direction = &inverse * &gradient;
        }
        runtime::check_interrupt()?;
        Ok((peak, direction))
    }

    /// A step length that gains height (or zero), the height there, and whether a longer step was barred.
    fn search_line(&self, from: &Peak, direction: &Vector, slope: f64) -> (f64, f64, bool) {
        let at = |length: f64| self.height(&(&from.point + direction * length));
        // The top of the parabola through what is known.
        let top =
            |length: f64, height: f64| 0.5 * slope * length * length / (from.height + slope * length - height).max(0.0);
        let longest = STRIDE / direction.amax();
        let (mut length, mut barred) = (longest.min(1.0), false);
        while length > 1e-10 * longest {
            let height = at(length);
            if height > from.height + 1e-4 * slope * length {
                // A height costs far less than a gradient, so a second try pays.
                let better = top(length, height).min(8.0 * length).min(longest);
                let other = if barred || (0.8..1.25).contains(&(better / length)) { height } else { at(better) };
                return if other > height { (better, other, false) } else { (length, height, barred) };
            }
            barred |= height.is_infinite();
            length =
                if height.is_finite() { top(length, height).clamp(0.1 * length, 0.5 * length) } else { 0.4 * length };
        }
        (0.0, from.height, barred)
    }

    /// Steps back from the edge, finds its direction from the distance to it along each axis, and climbs beside it.
    fn follow_edge(&self, peak: &Peak, direction: &Vector, margin: f64) -> Result<Option<Peak>> {
        let point = &peak.point - direction * (margin / direction.amax());
        let height = self.height(&point);
        if !height.is_finite() {
            return Ok(None);
        }
        let normal = Vector::from_fn(point.len(), |i, _| {
            let barred = |distance: f64| {
                let mut moved = point.clone();
                moved[i] += distance;
                self.height(&moved).is_infinite()
            };
            let Some(mut far) = [1.0, -1.0].into_iter().find(|&far| barred(far)) else { return 0.0 };
            let mut near = 1e-9 * far;
            for _ in 0..16 {
                let middle = (near * far).sqrt().copysign(far);
                *(if barred(middle) { &mut far } else { &mut near }) = middle;
            }
            1.0 / far
        });
        if normal.amax() == 0.0 {
            return Ok(None);
        }
        let along = self.ascend(Peak { point, height, end: End::Stuck }, Some(&normal))?.0;
        Ok(Some(self.ascend(along, None)?.0))
    }

    /// The coordinates flatten out toward a bound, so an ascent can stall there though the posterior rises inward.
    fn leave_bounds(&self, mut peak: Peak) -> Peak {
        let values = self.posterior.values(&peak.point);
        for (i, axis) in self.posterior.axes.iter().enumerate() {
            for inner in [0.003, 0.1].map(|margin| axis.inside(values[i], margin)) {
                if inner != values[i] {
                    let mut point = peak.point.clone();
                    point[i] = axis.coordinate(inner);
                    let height = self.height(&point);
                    if height > peak.height {
                        peak = Peak { point, height, ..peak };
                    }
                }
            }
        }
        peak
    }
}
