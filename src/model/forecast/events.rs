//! Simulated paths, and the probabilities of events that span variables and dates.

use super::basis::Forecast;
use crate::error::ensure;
use crate::{Result, Stream, limits};

/// Paths behind a probability, which leave it a standard error of at most 0.001.
const PATHS: usize = 250_000;

/// That a variable lies between two bounds for `in_a_row` consecutive periods among `horizons`, or else in all of them.
pub(crate) struct PathEvent {
    pub(crate) variable: String,
    pub(crate) bounds: (f64, f64),
    /// By default, all that are forecast.
    pub(crate) horizons: Option<Vec<usize>>,
    pub(crate) in_a_row: Option<usize>,
}

impl PathEvent {
    /// The sets of horizons, of which the bounds must hold throughout any one.
    fn spells(&self, forecast: &Forecast) -> Result<Vec<Vec<usize>>> {
        let mut horizons = self.horizons.clone().unwrap_or_else(|| forecast.horizons());
        horizons.sort_unstable();
        horizons.dedup();
        ensure!(!horizons.is_empty(), "`at` names no horizon for `{}`", self.variable);
        horizons.iter().try_for_each(|&horizon| forecast.require(horizon))?;
        let Some(length) = self.in_a_row else { return Ok(vec![horizons]) };
        ensure!(length > 0, "`in_a_row` must be at least 1");
        let unbroken = horizons.windows(length).filter(|spell| spell[length - 1] - spell[0] < length);
        let spells: Vec<Vec<usize>> = unbroken.map(Vec::from).collect();
        ensure!(!spells.is_empty(), "the horizons {horizons:?} do not hold {length} periods in a row");
        Ok(spells)
    }
}

/// An event with its variable's position and its spells.
struct Prepared {
    variable: usize,
    low: f64,
    high: f64,
    spells: Vec<Vec<usize>>,
}

impl Forecast {
    /// For each variable, `count` simulated paths end to end. The same path has the same place in each.
    pub(crate) fn sample(&self, count: usize, stream: &mut Stream) -> Result<Vec<Vec<f64>>> {
        let (paths, m, horizons) = (self.paths()?, self.variables.len(), self.horizons());
        let rows: Vec<usize> =
            horizons.iter().flat_map(|&h| (0..m).map(move |variable| self.row(variable, h))).collect();
        let most = limits::SAMPLE / rows.len();
        ensure!(count <= most, "a sample of this forecast can have at most {most} paths, not {count}");
        let mut samples = vec![vec![0.0; count * horizons.len()]; m];
        paths.simulate(&rows, count, stream, |number, values| {
            for (place, value) in values.iter().enumerate() {
                samples[place % m][number * horizons.len() + place / m] = *value;
            }
        })?;
        Ok(samples)
    }

    /// The probability that all these events happen. Events at a single date need no paths.
    pub(crate) fn probability(&self, events: &[PathEvent], stream: &mut Stream) -> Result<f64> {
        ensure!(!events.is_empty(), "the event names no variable");
        let prepare = |event: &PathEvent| {
            let (variable, spells) = (self.position(&event.variable)?, event.spells(self)?);
            // An assumed value has a trace of width, and must count as on a bound that equals it.
            let is_assumed = spells.iter().flatten().any(|&horizon| self.is_assumed(variable, horizon));
            let eased =
                |bound: f64| if is_assumed && bound.is_finite() { bound + 1e-7 * bound.abs() + 1e-13 } else { bound };
            Ok(Prepared { variable, low: eased(event.bounds.0), high: eased(event.bounds.1), spells })
        };
        let mut events = events.iter().map(prepare).collect::<Result<Vec<_>>>()?;
        let horizon = events[0].spells[0][0];
        let is_first = |i: usize| events[..i].iter().all(|earlier| earlier.variable != events[i].variable);
        if (0..events.len()).all(|i| events[i].spells == [[horizon]] && is_first(i)) {
            let bounds: Vec<_> = events.iter().map(|event| (event.variable, (event.low, event.high))).collect();
            return self.joint(horizon)?.probability(&bounds, stream);
        }

        // Horizons are replaced by places among the rows that are simulated.
        let mut rows = Vec::new();
        for event in &mut events {
            for entry in event.spells.iter_mut().flatten() {
                let row = self.row(event.variable, *entry);
                *entry = rows.iter().position(|&known| known == row).unwrap_or(rows.len());
                rows.extend((*entry == rows.len()).then_some(row));
            }
        }
        let mut hits = 0;
        self.paths()?.simulate(&rows, PATHS, stream, |_, values| {
            hits += u32::from(events.iter().all(|Prepared { low, high, spells, .. }| {
                spells.iter().any(|spell| spell.iter().all(|&place| *low < values[place] && values[place] <= *high))
            }));
        })?;
        Ok(f64::from(hits) / PATHS as f64)
    }
}
