//! A BFGS search that can follow the boundary of the region where its objective is defined.

use std::cell::RefCell;

use super::{Matrix, Vector};
use crate::error::ensure;
use crate::{Result, runtime};

/// The longest step in any coordinate.
const LONGEST_STEP: f64 = 1.5;
/// A gain too small to pursue.
const NEGLIGIBLE: f64 = 1e-7;

/// A function to maximise, scaled like a log likelihood in coordinates of order one.
pub(crate) trait Objective {
    /// Minus infinity where it is not defined.
    fn value(&self, point: &Vector) -> f64;

    /// By default central differences, or one-sided ones beside a boundary.
    fn gradient(&self, point: &Vector) -> Vector {
        const STEP: f64 = 6e-6;
        Vector::from_fn(point.len(), |i, _| {
            let at = |step: f64| {
                let mut moved = point.clone();
                moved[i] += step;
                Some(self.value(&moved)).filter(|value| value.is_finite())
            };
            match (at(STEP), at(-STEP)) {
                (Some(up), Some(down)) => (up - down) / (2.0 * STEP),
                (Some(up), None) => (up - self.value(point)) / STEP,
                (None, Some(down)) => (self.value(point) - down) / STEP,
                (None, None) => 0.0,
            }
        })
    }

    /// A better point than the one where a search stopped, if the objective knows where to look.
    fn escape(&self, best: Optimum) -> Optimum {
        best
    }
}

/// Why a search ended.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Stop {
    Converged,
    /// The way on leads out of the region where the objective is defined.
    Boundary,
    /// The gradient is not zero, but no step gains or the steps have run out.
    Stalled,
}

pub(crate) struct Optimum {
    pub(crate) point: Vector,
    pub(crate) value: f64,
    pub(crate) stop: Stop,
}

/// A local maximum, from a point where the objective is finite.
pub(crate) fn maximise(objective: &impl Objective, point: Vector) -> Result<Optimum> {
    let mut best = Optimum { value: objective.value(&point), point, stop: Stop::Stalled };
    let mut margin = 0.03;
    for _ in 0..40 {
        let before = best.value;
        let (reached, direction) = bfgs(objective, best, None)?;
        best = reached;
        if best.stop == Stop::Boundary {
            let along =
                follow_boundary(objective, &best, &direction, margin)?.filter(|along| along.value > best.value + 1e-4);
            margin *= if along.is_some() { 1.0 } else { 0.1 };
            best = along.unwrap_or(best);
        }
        best = objective.escape(best);
        if best.value - before < 1e-4 && (best.stop != Stop::Boundary || margin < 1e-4) {
            break;
        }
    }
    Ok(best)
}

/// BFGS, within the plane at right angles to `normal` if there is one. Also gives the last direction tried.
fn bfgs(objective: &impl Objective, mut best: Optimum, normal: Option<&Vector>) -> Result<(Optimum, Vector)> {
    let n = best.point.len();
    let mut inverse = Matrix::identity(n, n) * 0.1;
    if let Some(normal) = normal {
        inverse.ger(-0.1 / normal.norm_squared(), normal, normal, 1.0);
    }
    let mut gradient = objective.gradient(&best.point);
    let mut direction = &inverse * &gradient;
    best.stop = Stop::Stalled;
    for _ in 0..200 + 20 * n {
        runtime::check_interrupt()?;
        let slope = gradient.dot(&direction);
        if slope.is_nan() || slope < NEGLIGIBLE {
            best.stop = if slope.is_nan() { Stop::Stalled } else { Stop::Converged };
            break;
        }
        let LineStep { length, value, barred } = line_search(objective, &best, &direction, slope);
        let step = &direction * length;
        (best.point, best.value) = (best.point + &step, value);
        if barred && step.amax() < 1e-4 {
            best.stop = Stop::Boundary;
            break;
        } else if length == 0.0 {
            // Rounding in the objective can hide a small gain.
            best.stop = if slope < 1e-2 { Stop::Converged } else { Stop::Stalled };
            break;
        }
        let next = objective.gradient(&best.point);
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
    Ok((best, direction))
}

struct LineStep {
    /// Zero if no step gains.
    length: f64,
    value: f64,
    /// Whether a longer step left the region where the objective is defined.
    barred: bool,
}

fn line_search(objective: &impl Objective, from: &Optimum, direction: &Vector, slope: f64) -> LineStep {
    let at = |length: f64| objective.value(&(&from.point + direction * length));
    // Where the parabola through what is known has its maximum.
    let vertex =
        |length: f64, value: f64| 0.5 * slope * length * length / (from.value + slope * length - value).max(0.0);
    let longest = LONGEST_STEP / direction.amax();
    let (mut length, mut barred) = (longest.min(1.0), false);
    while length > 1e-10 * longest {
        let value = at(length);
        if value > from.value + 1e-4 * slope * length {
            // A value costs far less than a gradient, so a second try pays.
            let better = vertex(length, value).min(8.0 * length).min(longest);
            let other = if barred || (0.8..1.25).contains(&(better / length)) { value } else { at(better) };
            return if other > value {
                LineStep { length: better, value: other, barred: false }
            } else {
                LineStep { length, value, barred }
            };
        }
        barred |= value.is_infinite();
        length = if value.is_finite() { vertex(length, value).clamp(0.1 * length, 0.5 * length) } else { 0.4 * length };
    }
    LineStep { length: 0.0, value: from.value, barred }
}

/// Steps back from the boundary, finds its direction from the distance to it along each axis, and searches beside it.
fn follow_boundary(
    objective: &impl Objective,
    from: &Optimum,
    direction: &Vector,
    margin: f64,
) -> Result<Option<Optimum>> {
    let point = &from.point - direction * (margin / direction.amax());
    let value = objective.value(&point);
    if !value.is_finite() {
        return Ok(None);
    }
    let normal = Vector::from_fn(point.len(), |i, _| {
        let barred = |distance: f64| {
            let mut moved = point.clone();
            moved[i] += distance;
            objective.value(&moved).is_infinite()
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
    let along = bfgs(objective, Optimum { point, value, stop: Stop::Stalled }, Some(&normal))?.0;
    Ok(Some(bfgs(objective, along, None)?.0))
}

/// A function as an [`Objective`], with numerical derivatives. Whatever is not finite counts as undefined.
pub(crate) struct Function<F>(RefCell<F>);

impl<F: FnMut(&Vector) -> f64> Function<F> {
    pub(crate) fn new(function: F) -> Self {
        Self(RefCell::new(function))
    }
}

impl<F: FnMut(&Vector) -> f64> Objective for Function<F> {
    fn value(&self, point: &Vector) -> f64 {
        Some(self.0.borrow_mut()(point)).filter(|value| value.is_finite()).unwrap_or(f64::NEG_INFINITY)
    }
}

/// A local minimum of a function in any units. It has `Stop::Stalled` if the function seems to fall without end.
///
/// Each round of `maximise` measures the coordinates by their size, and the function by its gradient, where it starts.
pub(crate) fn minimise(mut function: impl FnMut(&[f64]) -> f64, start: &[f64]) -> Result<Optimum> {
    let mut best = Optimum { point: Vector::from_column_slice(start), value: function(start), stop: Stop::Stalled };
    ensure!(best.value.is_finite(), "the function is {} at the starting point, where it must be finite", best.value);
    let (first, mut floor) = (best.value, 1.0);
    for _ in 0..40 {
        let (units, origin) = (best.point.map(|x| x.abs().max(floor)), Vector::zeros(start.len()));
        let moved = |step: &Vector| &best.point + step.component_mul(&units);
        let mut gain = |step: &Vector| best.value - function(moved(step).as_slice());
        let steepest = Function::new(&mut gain).gradient(&origin).amax();
        let round = maximise(&Function::new(|step: &Vector| 10.0 * gain(step) / steepest.max(1e-300)), origin)?;
        let point = moved(&round.point);
        let value = function(point.as_slice());
        let settled = best.value - value <= 1e-15 * value.abs() + 1e-30 * (first - value);
        if !value.is_finite() || point.amax() > 1e100 {
            break;
        }
        best = Optimum { point, value, stop: if round.stop == Stop::Boundary { round.stop } else { Stop::Converged } };
        if settled && floor < 1.0 {
            return Ok(best);
        }
        // Coordinates far below one need finer differences.
        floor = if settled { 1e-4 } else { floor };
    }
    Ok(Optimum { stop: Stop::Stalled, ..best })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rosenbrocks_valley_is_followed_in_any_units() {
        for (unit, size) in [(1.0, 1.0), (1e4, 1e-9), (1e-3, 1e12)] {
            let valley = |x: f64, y: f64| size * (100.0 * (y - x * x).powi(2) + (1.0 - x).powi(2));
            let found = minimise(|x| valley(x[0] / unit, x[1] / unit), &[-1.2 * unit, unit]).unwrap();
            assert_eq!(found.stop, Stop::Converged);
            assert!((&found.point / unit).add_scalar(-1.0).amax() < 1e-5, "{unit}: {}", found.point);
        }
    }

    #[test]
    fn a_boundary_is_followed_and_an_endless_fall_is_reported() {
        let barred = |x: &[f64]| if x[0] + x[1] < 1.0 { f64::NAN } else { x[0] * x[0] + x[1] * x[1] };
        assert!(minimise(barred, &[3.0, 0.0]).unwrap().point.add_scalar(-0.5).amax() < 0.01);
        assert_eq!(minimise(|x| x[0], &[0.0]).unwrap().stop, Stop::Stalled);
        assert!(minimise(|x| x[0].ln(), &[-1.0]).is_err());
    }
}
