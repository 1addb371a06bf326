//! How far each forecast's cdf lies from the outcome's step, on quadrature nodes that one date's forecasts share.

use crate::density::{Density, integrals};
use crate::numeric::integrate;

/// For each forecaster, √(node weight) × (F - H) at each node; empty where there is no forecast.
pub(super) struct CdfGaps(pub(super) Vec<Vec<f64>>);

impl CdfGaps {
    pub(super) fn new(all: &[Option<&Density>], outcome: f64) -> Self {
        let made: Vec<&Density> = all.iter().flatten().copied().collect();
        let share = 1.0 / made.len() as f64;
        let (centre, width) =
            Density::mixture_of(made.iter().map(|&density| (share, density.clone())).collect()).law().outline();
        let split = ((outcome - centre) / width).asinh();
        let gap = |density: &Density, t: f64| {
            let x = centre + width * t.sinh();
            if t < split { density.law().quick_cdf(x) } else { -density.law().quick_survival(x) }
        };
        let mean_square = |t: f64| share * t.cosh() * made.iter().map(|density| gap(density, t).powi(2)).sum::<f64>();
        let breaks = made.iter().flat_map(|density| integrals::breaks(density.law()));
        let edges = integrals::edges(&mean_square, split, breaks.map(|x| ((x - centre) / width).asinh()));
        let panels = integrate::panels(&mean_square, &edges, 1e-7 * split.cosh());
        let needed = panels.iter().filter(|&&(_, _, integral)| integral > 1e-14);
        let nodes: Vec<(f64, f64)> = needed
            .flat_map(|&(low, high, _)| integrate::nodes(low, high))
            .map(|(t, weight)| (t, (weight * width * t.cosh()).sqrt()))
            .collect();
        Self(
            all.iter()
                .map(|density| {
                    density.map_or_else(Vec::new, |density| {
                        nodes.iter().map(|&(t, factor)| factor * gap(density, t)).collect()
                    })
                })
                .collect(),
        )
    }
}
