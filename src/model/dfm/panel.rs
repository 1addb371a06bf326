//! The data on the model's calendar, standardised, with outliers clipped and turbulent periods marked.
//!
//! A value that is extreme on its own is more likely a fault or a strike than news about the economy, and is clipped.
//! When many are extreme together it is a real collapse. Then every variance in that period is scaled up, as by Lenza
//! and Primiceri (2022), so the values are believed but count for little in the estimates.

use super::layout::Layout;
use crate::Result;
use crate::data::{Frame, Period};
use crate::error::ensure;

/// A value is clipped at this many robust standard deviations, times its period's scale.
const CLIP: f64 = 8.0;
/// A period's scale exceeds one when the root mean square of its values does this many standard deviations.
const TURBULENT: f64 = 3.0;
/// The share of a scale's excess over one that is left a month later.
const DECAY: f64 = 0.8;
/// A variable with fewer values is left out.
pub(super) const LEAST_VALUES: usize = 8;

/// For each variable, a value in each of the model's periods or NaN. A coarser period's value sits at its end.
pub(super) type Columns = Vec<Vec<f64>>;

/// Reads the data from the period `first` to their last value.
pub(super) fn columns(layout: &Layout, data: &Frame, first: Period) -> Result<Columns> {
    let mut columns = Vec::new();
    for variable in &layout.variables {
        let (name, series) = (&variable.name, data.get(&variable.name)?);
        let (own, mut column) = (series.frequency(), Vec::new());
        ensure!(
            own == variable.frequency || !(own.is_calendar() || variable.frequency != layout.frequency),
            "`{name}` is {own}, but was {} when the model was estimated",
            variable.frequency
        );
        for (date, value) in series.at_frequency(variable.frequency)?.observations() {
            ensure!(value.abs() < 1e150, "`{name}` is {value} in {date}, which is too large to square");
            if date.first_at(layout.frequency) >= first {
                column.resize((date.last_at(layout.frequency) - first) as usize, f64::NAN);
                column.push(value);
            }
        }
        columns.push(column);
    }
    let periods = columns.iter().map(Vec::len).fold(1, usize::max);
    columns.iter_mut().for_each(|column| column.resize(periods, f64::NAN));
    Ok(columns)
}

/// How one variable is measured, as fixed at estimation.
#[derive(Clone, Copy, Debug)]
pub(super) struct Units {
    pub(super) mean: f64,
    pub(super) sd: f64,
    median: f64,
    /// A standard deviation that outliers do not move; infinite if nothing is to count as one.
    spread: f64,
    /// False if it has too few values, or is constant.
    pub(super) is_used: bool,
}

/// The data as the model sees them.
pub(super) struct Panel {
    /// Clipped and standardised.
    pub(super) columns: Columns,
    /// The factor on every shock's standard deviation, by period.
    scales: Vec<f64>,
    decay: f64,
}

impl Units {
    /// Units that leave values as they are.
    pub(super) const PLAIN: Self = Self { mean: 0.0, sd: 1.0, median: 0.0, spread: f64::INFINITY, is_used: true };

    /// Each variable's units, in which turbulent periods and outliers count for little if the model is `robust`.
    pub(super) fn of(layout: &Layout, columns: &Columns, robust: bool) -> Vec<Self> {
        let rough = |column: &Vec<f64>| {
            let mut sorted: Vec<f64> = column.iter().copied().filter(|value| !value.is_nan()).collect();
            sorted.sort_by(f64::total_cmp);
            let Some(last) = sorted.len().checked_sub(1) else { return Self { is_used: false, ..Self::PLAIN } };
            let (median, range) = (sorted[last / 2], sorted[last - last / 10] - sorted[last / 10]);
            let is_noise = |range: f64| range <= 1e-12 * median.abs();
            let spread = if robust && !is_noise(range) { range / 2.563 } else { f64::INFINITY };
            let is_used = sorted.len() >= LEAST_VALUES && !is_noise(sorted[last] - sorted[0]);
            Self { median, spread, is_used, ..Self::PLAIN }
        };
        let mut units: Vec<Self> = columns.iter().map(rough).collect();
        let clipped = Panel::new(layout, columns, &units);
        for (i, units) in units.iter_mut().enumerate() {
            let column = if units.is_used { &clipped.columns[i] } else { &columns[i] };
            let weighted = || {
                let present = column.iter().enumerate().filter(|(_, value)| !value.is_nan());
                present.map(|(t, value)| (clipped.widest_scale(t, layout.variables[i].weights.len()).powi(-2), value))
            };
            if let Some(degrees) = weighted().count().checked_sub(1) {
                let total: f64 = weighted().map(|(weight, _)| weight).sum();
                units.mean = weighted().map(|(weight, value)| weight * value).sum::<f64>() / total;
                let squares: f64 = weighted().map(|(weight, value)| weight * (value - units.mean).powi(2)).sum();
                units.sd = (squares / degrees.max(1) as f64).sqrt();
            }
        }
        units
    }
}

impl Panel {
    pub(super) fn new(layout: &Layout, columns: &Columns, units: &[Units]) -> Self {
        let decay = DECAY.powf(12.0 / layout.frequency.per_year() as f64);
        let mut panel = Self { columns: Vec::new(), scales: Vec::new(), decay };
        let is_witness = |&i: &usize| units[i].is_used && !layout.variables[i].is_aggregated();
        let witnesses: Vec<usize> = (0..units.len()).filter(is_witness).collect();
        // Among fewer than three variables none can speak for another, so each is believed.
        let are_few = witnesses.len() < 3;
        for (t, _) in columns[0].iter().enumerate() {
            let square = |&i: &usize| ((columns[i][t] - units[i].median) / units[i].spread).powi(2);
            let mut squares: Vec<f64> = witnesses.iter().map(square).filter(|square| !square.is_nan()).collect();
            squares.sort_unstable_by(f64::total_cmp);
            squares.truncate(squares.len() - if are_few { 0 } else { squares.len().div_ceil(10) });
            let own = (squares.iter().sum::<f64>() / squares.len().max(1) as f64).sqrt() / TURBULENT;
            panel.scales.push(panel.scale(t).max(own));
        }
        for ((column, units), variable) in columns.iter().zip(units).zip(&layout.variables) {
            let seen = |(t, value): (usize, &f64)| {
                let limit = CLIP * units.spread * panel.widest_scale(t, variable.weights.len());
                let clipped = value.clamp(units.median - limit, units.median + limit);
                if units.is_used { (clipped - units.mean) / units.sd } else { f64::NAN }
            };
            let column = column.iter().enumerate().map(seen).collect();
            panel.columns.push(column);
        }
        panel
    }

    pub(super) fn periods(&self) -> usize {
        self.scales.len()
    }

    /// Past the data, the last scale dies away.
    pub(super) fn scale(&self, t: usize) -> f64 {
        self.scales.get(t).copied().unwrap_or_else(|| {
            let excess = self.scales.last().map_or(0.0, |last| last - 1.0);
            Some(1.0 + excess * self.decay.powi((t + 1 - self.periods()) as i32)).filter(|s| *s > 1.01).unwrap_or(1.0)
        })
    }

    /// Takes the scales that later data imply, past this panel's last value too.
    pub(super) fn take_scales(&mut self, later: &Self) {
        self.scales = (0..self.periods().max(later.periods())).map(|t| later.scale(t)).collect();
        self.columns.iter_mut().for_each(|column| column.resize(self.scales.len(), f64::NAN));
    }

    /// The largest scale in the `length` periods up to t.
    fn widest_scale(&self, t: usize, length: usize) -> f64 {
        self.scales[(t + 1).saturating_sub(length)..=t].iter().copied().fold(1.0, f64::max)
    }

    /// How much a period counts in the estimates.
    pub(super) fn weight(&self, t: usize) -> f64 {
        self.scale(t).powi(-2)
    }
}
