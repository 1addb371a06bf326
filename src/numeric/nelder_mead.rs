//! Nelder and Mead's search, which needs no derivatives and so can follow a kink where a gradient search stops.

use super::Vector;
use super::quasi_newton::{self, Optimum, Stop};
use crate::{Result, runtime};

/// Searches from `best` again and again, until no search gains more than `negligible`. The first simplex reaches
/// `units` times 0.1 along each axis. The function gives infinity where it is not defined.
pub(crate) fn polish(
    function: &mut impl FnMut(&Vector) -> f64,
    mut best: Optimum,
    units: &Vector,
    negligible: f64,
) -> Result<Optimum> {
    let mut fruitless = 0;
    for reach in [0.1, -0.01].into_iter().cycle().take(60) {
        let (point, value) = search(function, &best, &(units * reach), negligible)?;
        fruitless = if best.value - value > 10.0 * negligible { 0 } else { fruitless + 1 };
        if best.value - value > negligible {
            (best.point, best.value) = (point, value);
        }
        if fruitless == 2 {
            return Ok(Optimum { stop: Stop::Converged, ..best });
        }
    }
    Ok(Optimum { stop: Stop::Stalled, ..best })
}

/// One search, with Gao and Han's coefficients for many dimensions.
fn search(
    function: &mut impl FnMut(&Vector) -> f64,
    from: &Optimum,
    steps: &Vector,
    negligible: f64,
) -> Result<(Vector, f64)> {
    let n = steps.len();
    let share = 1.0 / n.max(2) as f64;
    let mut corner = |point: Vector| {
        let value = function(&point);
        (point, value)
    };
    let along = |axis: usize| &from.point + Vector::from_fn(n, |i, _| if i == axis { steps[i] } else { 0.0 });
    let mut corners: Vec<(Vector, f64)> = (0..n).map(|axis| corner(along(axis))).collect();
    corners.insert(0, (from.point.clone(), from.value));
    for _ in 0..200 * n {
        runtime::check_interrupt()?;
        corners.sort_by(|(_, a), (_, b)| a.total_cmp(b));
        let [least, second_worst, worst] = [0, n - 1, n].map(|rank| corners[rank].1);
        if worst - least <= negligible {
            break;
        }
        let centre = corners[..n].iter().map(|(point, _)| point).sum::<Vector>() / n as f64;
        let away = &centre - &corners[n].0;
        let reflected = corner(&centre + &away);
        if reflected.1 < least {
            let expanded = corner(&centre + away * (1.0 + 2.0 * share));
            corners[n] = if expanded.1 < reflected.1 { expanded } else { reflected };
        } else if reflected.1 < second_worst {
            corners[n] = reflected;
        } else {
            let contracted = corner(&centre + away * (0.75 - 0.5 * share).copysign(worst.min(f64::MAX) - reflected.1));
            if contracted.1 < reflected.1.min(worst) {
                corners[n] = contracted;
            } else {
                let lowest = corners[0].0.clone();
                corners[1..].iter_mut().for_each(|other| *other = corner(other.0.lerp(&lowest, share)));
            }
        }
    }
    corners.sort_by(|(_, a), (_, b)| a.total_cmp(b));
    Ok(corners.swap_remove(0))
}

/// A local minimum of a function that may have kinks: a quasi-Newton search, polished.
pub(crate) fn minimise(mut function: impl FnMut(&[f64]) -> f64, start: &[f64]) -> Result<Optimum> {
    let found = quasi_newton::minimise(&mut function, start)?;
    let first = function(start);
    let mut defined =
        |point: &Vector| Some(function(point.as_slice())).filter(|value| value.is_finite()).unwrap_or(f64::INFINITY);
    let units = found.point.map(|x| if x == 0.0 { 1.0 } else { x.abs() });
    let negligible = 1e-13 * found.value.abs() + 1e-15 * (first - found.value);
    if found.stop == Stop::Stalled && found.point.amax() > 1e9 * start.iter().fold(1.0, |most, x| x.abs().max(most)) {
        return Ok(found);
    }
    polish(&mut defined, found, &units, negligible)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_kinked_valley_is_followed_and_an_endless_fall_is_reported() {
        let found = minimise(|x| 10.0 * (x[1] - 2.0 * x[0]).abs() + (x[0] - 3.0).abs(), &[0.0, 0.0]).unwrap();
        assert!(found.stop == Stop::Converged && (found.point - Vector::from_vec(vec![3.0, 6.0])).amax() < 1e-6);
        assert_eq!(minimise(|x| x[0] + x[1] * x[1], &[0.0, 1.0]).unwrap().stop, Stop::Stalled);
    }
}
