//! A mixture with one normal or t for each posterior draw.

use std::sync::OnceLock;

use super::integrals::{self, crps_from_distances};
use super::law::Law;
use super::mixture::robust_outline;
use super::pick;
use super::student::unit_variance;
use crate::numeric::log_sum_exp;
use crate::numeric::random::Stream;
use crate::numeric::student::StudentT;

#[derive(Debug)]
pub(crate) struct Draws {
    /// Shared by the components; infinite for normals.
    pub(crate) df: f64,
    pub(crate) locations: Vec<f64>,
    pub(crate) scales: Vec<f64>,
    /// Summing to one; none if the draws count alike.
    pub(crate) weights: Option<Vec<f64>>,
    outline: OnceLock<(f64, f64)>,
    table: OnceLock<Option<CdfTable>>,
    half_spread: OnceLock<f64>,
}

impl Draws {
    pub(super) fn new(df: f64, locations: Vec<f64>, scales: Vec<f64>, weights: Option<Vec<f64>>) -> Self {
        Self {
            df,
            locations,
            scales,
            weights,
            outline: OnceLock::new(),
            table: OnceLock::new(),
            half_spread: OnceLock::new(),
        }
    }

    fn table(&self) -> Option<&CdfTable> {
        self.table.get_or_init(|| CdfTable::of(self)).as_ref()
    }

    /// Each component's weight, location and scale.
    fn components(&self) -> impl Iterator<Item = (f64, f64, f64)> {
        let equal = 1.0 / self.locations.len() as f64;
        (0..self.locations.len()).map(move |i| {
            (self.weights.as_ref().map_or(equal, |weights| weights[i]), self.locations[i], self.scales[i])
        })
    }

    /// Each component's weighted density at x, in logs.
    pub(super) fn log_terms(&self, x: f64) -> impl Iterator<Item = f64> {
        let law = StudentT::new(self.df);
        self.components()
            .map(move |(weight, location, scale)| (weight / scale).ln() + law.log_pdf((x - location) / scale))
    }

    /// ln P(side × X ≤ side × x)
    fn log_tail(&self, x: f64, side: f64) -> f64 {
        let law = StudentT::new(self.df);
        let standard = || self.components().map(|(weight, location, scale)| (weight, side * (x - location) / scale));
        match standard().map(|(weight, t)| weight * law.cdf(t)).sum::<f64>() {
            tail if tail > 1e-280 => tail.ln().min(0.0),
            _ => log_sum_exp(standard().map(|(weight, t)| weight.ln() + law.log_cdf(t))),
        }
    }
}

impl Law for Draws {
    fn log_pdf(&self, x: f64) -> f64 {
        log_sum_exp(self.log_terms(x))
    }

    fn log_cdf(&self, x: f64) -> f64 {
        self.log_tail(x, 1.0)
    }

    fn log_survival(&self, x: f64) -> f64 {
        self.log_tail(x, -1.0)
    }

    fn quick_cdf(&self, x: f64) -> f64 {
        self.table().map_or_else(|| self.cdf(x), |table| table.at(x))
    }

    fn quick_survival(&self, x: f64) -> f64 {
        self.table().map_or_else(|| self.log_survival(x).exp(), |table| 1.0 - table.at(x))
    }

    fn mean(&self) -> f64 {
        let centre = self.locations[0];
        if self.df > 1.0 {
            centre + self.components().map(|(weight, location, _)| weight * (location - centre)).sum::<f64>()
        } else {
            f64::NAN
        }
    }

    fn variance(&self) -> f64 {
        let (mean, unit) = (self.mean(), unit_variance(self.df));
        let terms = self
            .components()
            .map(|(weight, location, scale)| weight * (scale * scale * unit + (location - mean).powi(2)));
        if unit.is_finite() { terms.sum() } else { unit }
    }

    fn outline(&self) -> (f64, f64) {
        *self.outline.get_or_init(|| {
            robust_outline(self.components().map(|(weight, location, scale)| (weight, (location, scale))).collect())
        })
    }

    fn draw(&self, stream: &mut Stream) -> f64 {
        let i = match &self.weights {
            Some(weights) => pick(weights.iter().copied(), stream.uniform()),
            None => stream.index(self.locations.len()),
        };
        self.locations[i] + self.scales[i] * stream.normal() * stream.student_factor(self.df)
    }

    fn mean_distance(&self, x: f64) -> f64 {
        let law = StudentT::new(self.df);
        self.components()
            .map(|(weight, location, scale)| weight * scale * law.mean_distance((x - location) / scale))
            .sum()
    }

    fn half_spread(&self) -> f64 {
        *self.half_spread.get_or_init(|| integrals::half_spread(self))
    }

    fn crps(&self, x: f64) -> f64 {
        crps_from_distances(self, x)
    }
}

/// The cdf at even steps of asinh((x - centre) / width), so that a pool's integrals need not visit every draw again.
#[derive(Debug)]
struct CdfTable {
    centre: f64,
    width: f64,
    /// The position of the centre among the values.
    middle: usize,
    values: Vec<f64>,
}

const STEP: f64 = 0.125;
/// Barycentric weights for ten equally spaced points.
const BARYCENTRIC: [f64; 10] = [1.0, -9.0, 36.0, -84.0, 126.0, -126.0, 84.0, -36.0, 9.0, -1.0];

impl CdfTable {
    /// None where the draws are few, or the cdf too rough or its tails too long to interpolate.
    fn of(draws: &Draws) -> Option<Self> {
        if draws.locations.len() < 50 {
            return None;
        }
        let (centre, width) = draws.outline();
        let cdf = |steps: f64| draws.cdf(centre + width * (steps * STEP).sinh());
        let mut values: Vec<f64> = (1..200).map(|i| cdf(-f64::from(i))).take_while(|cdf| *cdf > 1e-12).collect();
        values.reverse();
        let middle = values.len();
        values.extend((0..200).map(|i| cdf(f64::from(i))).take_while(|cdf| *cdf < 1.0 - 1e-12));
        let table = Self { centre, width, middle, values };
        let faithful = [-13.5, -6.5, -1.5, 3.5, 9.5, 16.5]
            .iter()
            .all(|&steps| (table.interpolate(steps) - cdf(steps)).abs() < 1e-7);
        (faithful && middle < 199 && table.values.len() - middle < 200).then_some(table)
    }

    fn at(&self, x: f64) -> f64 {
        self.interpolate(((x - self.centre) / self.width).asinh() / STEP)
    }

    fn interpolate(&self, steps: f64) -> f64 {
        let position = steps + self.middle as f64;
        let value = |node: f64| if node < 0.0 { 0.0 } else { self.values.get(node as usize).copied().unwrap_or(1.0) };
        let below = position.floor();
        if position == below || position < -1.0 || position > self.values.len() as f64 {
            return value(below);
        }
        let terms = (0..10)
            .map(|i| (below - 4.0 + i as f64, BARYCENTRIC[i]))
            .map(|(node, weight)| (weight / (position - node), value(node)));
        let (top, bottom) =
            terms.fold((0.0, 0.0), |(top, bottom), (weight, value)| (top + weight * value, bottom + weight));
        (top / bottom).clamp(0.0, 1.0)
    }
}
