//! Roots and minima in one dimension.

/// Where an increasing function crosses zero, searching outward from `start` in steps that double.
///
/// The answer is within `tolerance` plus rounding. It is infinite if there is no crossing.
pub(crate) fn increasing_root(mut f: impl FnMut(f64) -> f64, start: f64, step: f64, tolerance: f64) -> f64 {
    let (mut near, mut f_near) = (start, f(start));
    if f_near == 0.0 || f_near.is_nan() {
        return if f_near == 0.0 { start } else { f64::NAN };
    }
    let mut step = step.max(f64::MIN_POSITIVE).copysign(-f_near);
    loop {
        let far = near + step;
        if !far.is_finite() {
            return far;
        }
        let f_far = f(far);
        if (f_far < 0.0) != (f_near < 0.0) {
            return bracketed_root(f, (near, f_near), (far, f_far), tolerance);
        }
        (near, f_near, step) = (far, f_far, 2.0 * step);
    }
}

/// Chandrupatla's method: inverse quadratic interpolation where the last three points justify it, else bisection.
fn bracketed_root(
    mut f: impl FnMut(f64) -> f64,
    (mut a, mut fa): (f64, f64),
    (mut b, mut fb): (f64, f64),
    tolerance: f64,
) -> f64 {
    let mut share = 0.5;
    for _ in 0..300 {
        let x = a + share * (b - a);
        let fx = f(x);
        let (c, fc) = if (fx < 0.0) == (fa < 0.0) {
            (a, fa)
        } else {
            (std::mem::replace(&mut b, a), std::mem::replace(&mut fb, fa))
        };
        (a, fa) = (x, fx);
        let (best, f_best) = if fa.abs() < fb.abs() { (a, fa) } else { (b, fb) };
        let least = (2.0 * f64::EPSILON * best.abs() + tolerance) / (b - a).abs();
        if least >= 0.5 || f_best == 0.0 || least.is_nan() {
            return best;
        }
        let (position, rise) = ((a - b) / (c - b), (fa - fb) / (fc - fb));
        let smooth = rise * rise < position && (1.0 - rise).powi(2) < 1.0 - position;
        share = if smooth {
            fa / (fb - fa) * fc / (fb - fc) + (c - a) / (b - a) * fa / (fc - fa) * fb / (fc - fb)
        } else {
            0.5
        };
        share = share.clamp(least, 1.0 - least);
    }
    a
}

/// The minimum of a function with one dip between `low` and `high`, by golden sections.
pub(crate) fn minimum(mut f: impl FnMut(f64) -> f64, mut low: f64, mut high: f64, tolerance: f64) -> f64 {
    const SHARE: f64 = 0.381_966_011_250_105_2;
    let (mut left, mut right) = (low + SHARE * (high - low), high - SHARE * (high - low));
    let (mut f_left, mut f_right) = (f(left), f(right));
    for _ in 0..200 {
        if high - low <= tolerance {
            break;
        }
        if f_left <= f_right {
            (high, right, f_right) = (right, left, f_left);
            left = low + SHARE * (high - low);
            f_left = f(left);
        } else {
            (low, left, f_left) = (left, right, f_right);
            right = high - SHARE * (high - low);
            f_right = f(right);
        }
    }
    0.5 * (low + high)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn finds_known_roots_and_minima() {
        assert!((increasing_root(|x| x.powi(3) - 2.0, -40.0, 1.0, 0.0) - 2f64.cbrt()).abs() < 1e-15);
        assert_eq!(increasing_root(|x| x.tanh() - 2.0, 0.0, 1.0, 0.0), f64::INFINITY);
        assert!((minimum(|x| (x - 0.3).abs(), -4.0, 9.0, 1e-10) - 0.3).abs() < 1e-9);
    }
}
