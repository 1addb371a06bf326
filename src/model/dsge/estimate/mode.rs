//! The search for the posterior mode: where it starts, and what it reports.

use super::Posterior;
use super::coordinates::LogPosterior;
use crate::numeric::Vector;
use crate::numeric::quasi_newton::{Objective, Optimum, Stop, maximise};
use crate::{Error, Result, Stream, runtime};

#[derive(Clone, Debug)]
pub(in crate::model::dsge) struct Mode {
    pub(in crate::model::dsge) values: Vec<f64>,
    pub(in crate::model::dsge) log_posterior: f64,
    /// The parameters that are on a bound.
    pub(in crate::model::dsge) on_bounds: Vec<String>,
    /// Whether it is at the edge of the region in which the model has one stable solution.
    pub(in crate::model::dsge) at_edge: bool,
    pub(in crate::model::dsge) converged: bool,
    pub(super) point: Vector,
}

impl Posterior<'_> {
    /// The highest maximum reached from the file's starting values, the prior means, and `starts - 1` random points.
    pub(in crate::model::dsge) fn mode(&self, starts: usize, stream: &mut Stream) -> Result<Mode> {
        let target = LogPosterior { posterior: self, jacobian: false };
        let given: Vec<f64> = self.entries.iter().map(|entry| entry.start).collect();
        let centres: Vec<f64> = self.axes.iter().map(|axis| axis.centre).collect();
        let assigned: Vec<f64> = self.entries.iter().map(|entry| self.dsge.calibration.get(entry.quantity)).collect();
        let [first, centre, assigned] = [&given, &centres, &assigned].map(|values| self.point(values, 0.01));
        let mut tried: Vec<Vector> = Vec::new();
        let mut search = |best: &mut Option<Optimum>, start: &Vector| -> Result<bool> {
            runtime::check_interrupt()?;
            if tried.iter().any(|other| (other - start).amax() < 0.1) || !target.value(start).is_finite() {
                return Ok(false);
            }
            tried.push(start.clone());
            let optimum = maximise(&target, start.clone())?;
            if best.as_ref().is_none_or(|best| optimum.value > best.value + 1e-6) {
                *best = Some(optimum);
            }
            Ok(true)
        };
        let mut best = None;
        search(&mut best, &first)?;
        search(&mut best, &centre)?;
        // A search that ends at the edge has often run into it on the way to somewhere better.
        let in_doubt = |best: &Option<Optimum>| best.as_ref().is_none_or(|best| best.stop != Stop::Converged);
        if in_doubt(&best) {
            search(&mut best, &assigned)?;
        }
        let mut wanted = (starts - 1).max(if in_doubt(&best) { 2 } else { 0 });
        for attempt in 0..2_000 + 100 * starts {
            if wanted == 0 {
                break;
            }
            let reach = 1.0 + (attempt / 200 % 4) as f64;
            wanted -= usize::from(search(&mut best, &centre.map(|coordinate| coordinate + reach * stream.normal()))?);
        }
        let Some(Optimum { point, value, stop }) = best else { return Err(self.why_not(&self.values(&first))) };
        let values = self.values(&point);
        let on_bound = |&i: &usize| self.axes[i].inside(values[i], 1e-4) != values[i];
        let on_bounds = (0..values.len()).filter(on_bound).map(|i| self.entries[i].name.clone()).collect();
        Ok(Mode {
            values,
            log_posterior: value,
            on_bounds,
            at_edge: stop == Stop::Boundary,
            converged: stop != Stop::Stalled,
            point,
        })
    }

    fn why_not(&self, start: &[f64]) -> Error {
        let cause = self.reduced_form(start).and_then(|space| space.log_likelihood(self.sample)).err();
        cause
            .unwrap_or_else(|| Error::new("the prior density is zero"))
            .context("no parameter values with a likelihood were found; at the starting values")
    }
}
