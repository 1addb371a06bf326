//! Simulated paths, and the probabilities of events that span variables and dates.

use crate::error::ensure;
use crate::model::Forecast;
use crate::numeric::Vector;
use crate::{Result, Stream, limits, runtime};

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
        horizons.iter().try_for_each(|&horizon| forecast.joint(horizon).map(drop))?;
        let Some(length) = self.in_a_row else { return Ok(vec![horizons]) };
        ensure!(length > 0, "`in_a_row` must be at least 1");
        let unbroken = horizons.windows(length).filter(|spell| spell[length - 1] - spell[0] < length);
        let spells: Vec<Vec<usize>> = unbroken.map(Vec::from).collect();
        ensure!(!spells.is_empty(), "the horizons {horizons:?} do not hold {length} periods in a row");
        Ok(spells)
    }
}

impl Forecast {
    /// Hands `visit` the number and the values, at some rows of the path, of each of `count` independent paths.
    fn simulate(
        &self,
        rows: &[usize],
        count: usize,
        stream: &mut Stream,
        mut visit: impl FnMut(usize, &[f64]),
    ) -> Result<()> {
        let (paths, mut total) = (self.paths()?, 0.0);
        let draws = paths.draws();
        let edges: Vec<f64> = draws.iter().map(|draw| (total += draw.1, total).1).collect();
        // Each draw's law is worked out once, for all the paths that fall to it.
        let mut shares: Vec<Vec<usize>> = vec![Vec::new(); draws.len()];
        for number in 0..count {
            let position = total * stream.uniform();
            shares[edges.partition_point(|&edge| edge < position).min(draws.len() - 1)].push(number);
        }
        for ((draw, _), share) in draws.into_iter().zip(shares).filter(|(_, share)| !share.is_empty()) {
            let path = paths.path(draw, self.last_horizon())?.0;
            // With L' = QR, R' has the same covariance as L, and no more shocks than there are rows.
            let (mean, root) =
                (path.mean.select_rows(rows), path.loading.select_rows(rows).transpose().qr().unpack_r().transpose());
            let (mut shocks, mut values) = (Vector::zeros(root.ncols()), mean.clone());
            for number in share {
                runtime::check_interrupt()?;
                shocks.iter_mut().for_each(|shock| *shock = stream.normal());
                values.copy_from(&mean);
                values.gemv(1.0, &root, &shocks, 1.0);
                visit(number, values.as_slice());
            }
        }
        Ok(())
    }

    /// For each variable, `count` simulated paths end to end. The same path has the same place in each.
    pub(crate) fn sample(&self, count: usize, stream: &mut Stream) -> Result<Vec<Vec<f64>>> {
        let (m, horizon) = (self.paths()?.variables, self.last_horizon());
        let most = limits::SAMPLE / (m * horizon);
        ensure!(count <= most, "a sample of this forecast can have at most {most} paths, not {count}");
        let mut samples = vec![vec![0.0; count * horizon]; m];
        self.simulate(&(0..m * horizon).collect::<Vec<_>>(), count, stream, |number, values| {
            values.iter().enumerate().for_each(|(row, value)| samples[row % m][number * horizon + row / m] = *value);
        })?;
        Ok(samples)
    }

    /// The probability that all these events happen. Events at a single date need no paths.
    pub(crate) fn probability(&self, events: &[PathEvent], stream: &mut Stream) -> Result<f64> {
        ensure!(!events.is_empty(), "the event names no variable");
        let prepare = |event: &PathEvent| Ok((self.position(&event.variable)?, event.bounds, event.spells(self)?));
        let mut events = events.iter().map(prepare).collect::<Result<Vec<_>>>()?;
        let horizon = events[0].2[0][0];
        let distinct = |i: usize| events[..i].iter().all(|earlier| earlier.0 != events[i].0);
        if (0..events.len()).all(|i| events[i].2 == [[horizon]] && distinct(i)) {
            return self
                .joint(horizon)?
                .probability(&events.iter().map(|event| (event.0, event.1)).collect::<Vec<_>>(), stream);
        }

        // Horizons are replaced by places among the rows that are simulated.
        let (m, mut rows) = (self.variables.len(), Vec::new());
        for (variable, _, spells) in &mut events {
            for entry in spells.iter_mut().flatten() {
                let row = (*entry - 1) * m + *variable;
                *entry =
                    rows.iter().position(|&known| known == row).unwrap_or_else(|| (rows.push(row), rows.len() - 1).1);
            }
        }
        let mut hits = 0;
        self.simulate(&rows, PATHS, stream, |_, values| {
            hits += u32::from(events.iter().all(|(_, (low, high), spells)| {
                spells.iter().any(|spell| spell.iter().all(|&place| *low < values[place] && values[place] < *high))
            }));
        })?;
        Ok(f64::from(hits) / PATHS as f64)
    }
}
