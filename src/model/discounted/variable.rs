//! One variable as a regressor: centred, without its seasons, with passing outliers pulled in and gaps filled.

use super::problem::{LEAST_ROWS, Problem};
use crate::error::ensure;
use crate::{Result, numeric};

/// Periods whose median an outlier is measured from.
const RECENT: usize = 7;

/// z(t) = intercept + persistence × z(t-1)
#[derive(Default)]
struct Autoregression {
    intercept: f64,
    persistence: f64,
}

impl Autoregression {
    /// Least squares on pairs of successive values, with the persistence kept from 0 to 1.
    fn new(pairs: impl Iterator<Item = [f64; 2]>) -> Self {
        let (before, after): (Vec<f64>, Vec<f64>) = pairs.map(|[before, after]| (before, after)).unzip();
        let (from, to) = (numeric::mean(&before), numeric::mean(&after));
        let products: f64 = before.iter().zip(&after).map(|(x, y)| (x - from) * (y - to)).sum();
        let persistence = (products / before.iter().map(|x| (x - from).powi(2)).sum::<f64>()).clamp(0.0, 1.0);
        if persistence.is_nan() { Self::default() } else { Self { intercept: to - persistence * from, persistence } }
    }
}

pub(super) struct CleanVariable {
    variable: usize,
    /// By position, ready for use. They are zero before the first: a predictor then says nothing.
    pub(super) values: Vec<f64>,
    /// z less its season's part, by position.
    adjusted: Vec<f64>,
    seasons: Vec<f64>,
    centre: f64,
    /// The distance from the recent median beyond which a value is an outlier. Zero if none is.
    limit: f64,
    /// What stands in for a predictor's missing values, once it has begun.
    filler: Autoregression,
    has_begun: bool,
    /// A predictor that does not vary is all zeros.
    is_silent: bool,
    /// The mean absolute change, which makes the prior independent of units. Zero if it never changes.
    pub(super) unit: f64,
    /// The largest absolute value, or 1 if all are zero.
    pub(super) magnitude: f64,
}

fn quantile(values: &mut [f64], share: f64) -> f64 {
    match values.len() {
        0 => 0.0,
        count => *values.select_nth_unstable_by((share * (count - 1) as f64).round() as usize, f64::total_cmp).1,
    }
}

impl CleanVariable {
    /// Learns from the positions `first` to `last`, and gives values from `earliest` to `last`.
    pub(super) fn new(problem: &Problem, variable: usize, earliest: usize, first: usize, last: usize) -> Result<Self> {
        let (Problem { design, options, .. }, is_predictor) = (problem, variable >= problem.lags.equations);
        let z = design.gaps(variable);
        let is_usable = |t: usize| !z[t].is_nan() && !design.settings.excludes(design.date(t));
        let usable: Vec<usize> = (first..=last).filter(|&t| is_usable(t)).collect();

        let mut seasons = vec![0.0; design.seasons()];
        if seasons.len() > 1 {
            let mut groups = vec![Vec::new(); seasons.len()];
            usable.iter().for_each(|&t| groups[design.season(t)].push(z[t]));
            let medians: Vec<Option<f64>> =
                groups.iter_mut().map(|group| (!group.is_empty()).then(|| quantile(group, 0.5))).collect();
            let mean = numeric::mean(&medians.iter().flatten().copied().collect::<Vec<_>>());
            seasons = medians.iter().map(|median| median.map_or(0.0, |median| median - mean)).collect();
        }
        // A gap is filled from the value before it, and a value is judged by those before it.
        let start = (0..=earliest).rfind(|&t| !z[t].is_nan()).unwrap_or(0);
        let mut adjusted = vec![0.0; start.saturating_sub(RECENT)];
        adjusted.extend((adjusted.len()..=last).map(|t| z[t] - seasons[design.season(t)]));

        let mut sample: Vec<f64> = usable.iter().map(|&t| adjusted[t]).collect();
        let largest = usable.iter().map(|&t| z[t].abs() + design.offset(variable, t).abs()).fold(0.0, f64::max);
        let changes: Vec<f64> = sample.windows(2).map(|pair| (pair[1] - pair[0]).abs()).collect();
        let unit = if changes.len() + 1 < LEAST_ROWS { 0.0 } else { numeric::mean(&changes) };
        ensure!(largest.powi(2).is_finite(), "`{}` is too large to square; rescale it", design.name(variable));
        let unit = if unit > 4.0 * f64::EPSILON * largest { unit } else { 0.0 };

        // The spread is the standard deviation of a normal with the same 10% and 90% quantiles.
        let [median, high, low] = [0.5, 0.9, 0.1].map(|share| quantile(&mut sample, share));
        let mut clean = Self {
            variable,
            values: vec![0.0; start],
            adjusted,
            seasons,
            centre: if options.constant || is_predictor { median } else { 0.0 },
            limit: options.outliers * (high - low) / 2.563,
            filler: Autoregression::default(),
            has_begun: false,
            is_silent: is_predictor && unit == 0.0,
            unit,
            magnitude: if largest > 0.0 { largest } else { 1.0 },
        };
        if is_predictor {
            let successive = usable.windows(2).filter(|pair| pair[1] == pair[0] + 1);
            clean.filler = Autoregression::new(successive.map(|pair| [clean.cleaned(pair[0]), clean.cleaned(pair[1])]));
        }
        clean.advance(problem, last);
        Ok(clean)
    }

    /// A value d beyond the limit from its recent median becomes one limit² / d from it: the wilder, the less it counts.
    #[inline]
    fn cleaned(&self, t: usize) -> f64 {
        let (value, before, limit) = (self.adjusted[t], &self.adjusted[t.saturating_sub(RECENT)..t], self.limit);
        if limit == 0.0 || !before.iter().any(|earlier| (value - earlier).abs() > limit) {
            return value - self.centre;
        }
        let mut recent: Vec<f64> = before.iter().copied().filter(|earlier| !earlier.is_nan()).collect();
        recent.sort_unstable_by(f64::total_cmp);
        let usual = recent[recent.len() / 2];
        (if (value - usual).abs() > limit { usual + limit * limit / (value - usual) } else { value }) - self.centre
    }

    /// Gives values up to a later position, with what has been learnt.
    pub(super) fn advance(&mut self, Problem { design, .. }: &Problem, last: usize) {
        let z = design.gaps(self.variable);
        self.adjusted.extend((self.adjusted.len()..=last).map(|t| z[t] - self.seasons[design.season(t)]));
        for (t, z) in z[..=last].iter().enumerate().skip(self.values.len()) {
            self.values.push(match self.cleaned(t) {
                _ if self.is_silent => 0.0,
                value if !value.is_nan() => value,
                _ if self.has_begun => self.filler.intercept + self.filler.persistence * self.values[t - 1],
                _ => 0.0,
            });
            self.has_begun |= !z.is_nan();
        }
    }

    /// The size of error to expect beforehand: the unit, or for a series that never changes a hundredth of itself.
    pub(super) fn size(&self) -> f64 {
        if self.unit > 0.0 { self.unit } else { 0.01 * self.magnitude }
    }

    /// The least scale that its errors are given, even if it is fitted exactly.
    pub(super) fn resolution(&self) -> f64 {
        f64::max(1e-7 * self.size(), 4.0 * f64::EPSILON * self.magnitude)
    }
}
