//! The values that an axis must show, so that one extreme episode does not flatten all the rest.

use super::panel::{Extent, Panel};

/// The lowest and highest finite value.
pub(super) fn span(values: impl IntoIterator<Item = f64>) -> Option<(f64, f64)> {
    values.into_iter().filter(|value| value.is_finite()).map(|value| (value, value)).reduce(union)
}

pub(super) fn union(a: (f64, f64), b: (f64, f64)) -> (f64, f64) {
    (a.0.min(b.0), a.1.max(b.1))
}

fn sorted(values: impl IntoIterator<Item = f64>) -> Vec<f64> {
    let mut finite: Vec<f64> = values.into_iter().filter(|value| value.is_finite()).collect();
    finite.sort_unstable_by(f64::total_cmp);
    finite
}

/// The span of the values that are not extreme.
///
/// The core is what remains without the highest and lowest 4% (three at least; two of fewer than 24). A value is
/// extreme if it lies further from the core than the core is wide. Short samples and probabilities have no extremes.
pub(super) fn bulk(values: impl IntoIterator<Item = f64>) -> Option<(f64, f64)> {
    let sorted = sorted(values);
    let (n, whole) = (sorted.len(), (*sorted.first()?, *sorted.last()?));
    if n < 12 || (whole.0 >= 0.0 && whole.1 <= 1.0) {
        return Some(whole);
    }
    let trimmed = (n / 25).max(if n < 24 { 2 } else { 3 });
    let (low, high) = (sorted[trimmed], sorted[n - 1 - trimmed]);
    let reach = if high > low { high - low } else { f64::INFINITY };
    span(sorted.into_iter().filter(|value| (low - reach..=high + reach).contains(value)))
}

/// The span without the highest and lowest tenth.
fn usual(values: impl IntoIterator<Item = f64>) -> Option<(f64, f64)> {
    let sorted = sorted(values);
    let trimmed = sorted.len() / 10;
    span(sorted[trimmed..sorted.len() - trimmed].iter().copied())
}

/// The narrower range, if that at least doubles the room for what is left.
pub(super) fn worth_cutting(whole: (f64, f64), narrower: (f64, f64)) -> (f64, f64) {
    let kept = narrower.1 - narrower.0;
    if kept > 0.0 && kept <= 0.5 * (whole.1 - whole.0) { narrower } else { whole }
}

impl Panel {
    pub(super) fn x_span(&self) -> (f64, f64) {
        let points = self.marks.iter().flat_map(|mark| mark.curves()).flatten();
        self.x_range.or_else(|| span(points.map(|point| point.0))).unwrap_or((0.0, 1.0))
    }

    /// The heights to show, of the points within the horizontal range.
    pub(super) fn y_span(&self) -> (f64, f64) {
        let (left, right) = self.x_range.unwrap_or((f64::NEG_INFINITY, f64::INFINITY));
        let (mut whole, mut wanted, mut optional) = (Vec::new(), Vec::new(), Vec::new());
        for mark in &self.marks {
            for curve in mark.curves() {
                let visible = curve.iter().filter(|(x, _)| x.is_nan() || (left..=right).contains(x));
                let heights = visible.clone().map(|point| point.1);
                whole.extend(span(heights.clone()));
                wanted.extend(match mark.extent {
                    Extent::Whole => span(heights),
                    Extent::Bulk => bulk(heights),
                    Extent::Usual => usual(heights),
                    Extent::Near => {
                        optional.extend(heights);
                        None
                    }
                    Extent::Before(end) => span(visible.filter(|point| point.0 < end).map(|point| point.1)),
                });
            }
        }
        let whole = whole.into_iter().reduce(union).unwrap_or((0.0, 1.0));
        let (low, high) = wanted.into_iter().reduce(union).unwrap_or(whole);
        let near = optional.into_iter().filter(|&y| low - (high - low) <= y && y <= high + (high - low));
        let shown = worth_cutting(whole, span(near.chain([low, high])).unwrap_or(whole));
        self.y_reach.map_or(shown, |reach| union(reach, shown))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn spikes_are_extreme_but_trends_and_rare_events_are_not() {
        let calm = || (0..40).map(|i| f64::from(i % 5));
        assert_eq!(bulk(calm().chain([-35.0, 30.0, 7.0])), Some((0.0, 7.0)));
        assert_eq!(bulk((0..300).map(|i| f64::from(i * i * i))), Some((0.0, 299.0 * 299.0 * 299.0)));
        assert_eq!(bulk(calm().map(|value| value / 100.0).chain([0.99])), Some((0.0, 0.99)));
        assert_eq!(bulk([0.0; 40].into_iter().chain([5.0])), Some((0.0, 5.0)));
    }
}
