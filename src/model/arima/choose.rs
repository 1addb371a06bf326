//! Choosing differences by tests and orders by AICc, after Hyndman and Khandakar (2008).

use super::ArimaOptions;
use super::estimate::{Estimate, Likelihood};
use super::process::{Orders, Process};
use crate::error::ensure;
use crate::numeric::linear::dot;
use crate::numeric::state_space::{Observation, weigh};
use crate::numeric::{mean, variance};
use crate::{Error, ErrorKind, Result};

/// The most coefficients that the search puts in the four polynomials together.
const MOST_TERMS: usize = 5;
/// The gains in log likelihood at which a candidate's fit stops, and the chosen model's.
const ROUGH: f64 = 0.02;
const FINE: f64 = 1e-7;

/// Whether the KPSS test rejects stationarity around a level at 5%.
fn has_unit_root(values: &[f64]) -> bool {
    let (n, centre) = (values.len() as f64, mean(values));
    let gaps: Vec<f64> = values.iter().map(|value| value - centre).collect();
    let lags = (3.0 * n.sqrt() / 13.0) as usize;
    let weighted = |lag: usize| 2.0 * (1.0 - lag as f64 / (lags + 1) as f64) * dot(&gaps[lag..], &gaps);
    let long_run = dot(&gaps, &gaps) + (1..=lags).map(weighted).sum::<f64>();
    let sums = crate::numeric::running_sums(&gaps);
    dot(&sums, &sums) > 0.463 * n * long_run
}

/// The share of the variance around a moving average that each season's mean over eleven nearby cycles explains.
fn seasonal_strength(values: &[f64], period: usize) -> f64 {
    let width = period | 1;
    let ends = |window: &[f64]| if width > period { 0.5 * (window[0] + window[period]) } else { 0.0 };
    let gap = |window: &[f64]| window[width / 2] - (window.iter().sum::<f64>() - ends(window)) / period as f64;
    let (gaps, mut unexplained): (Vec<f64>, f64) = (values.windows(width).map(gap).collect(), 0.0);
    for season in 0..period {
        let own: Vec<f64> = gaps.iter().skip(season).step_by(period).copied().collect();
        let count = own.len().min(11);
        for (cycle, value) in own.iter().enumerate() {
            let near = &own[cycle.saturating_sub(5).min(own.len() - count)..][..count];
            unexplained += (value - mean(near)).powi(2) * count as f64 / (count as f64 - 1.0);
        }
    }
    1.0 - unexplained / (gaps.len() as f64 * variance(&gaps))
}

/// The values with each gap set to its mean under a rough model with these differences; none if that is undetermined.
fn filled(values: &[f64], orders: Orders) -> Option<Vec<f64>> {
    let orders = Orders { degrees: [0, 1, 0, orders.seasonal_differences], differences: 1, constant: true, ..orders };
    let mut coefficients = vec![-0.2];
    coefficients.extend(vec![-0.7; orders.seasonal_differences].into_iter().chain([0.0]));
    let (space, loading) = Process { orders, coefficients }.state_space(false)?;
    let data: Vec<Observation> = values.iter().map(|&value| Observation::single(loading.clone(), value, 0.0)).collect();
    let means = space.smoothed_means(&data).ok()?;
    let value = |t: usize| if values[t].is_nan() { weigh(&loading, means[t].as_slice()) } else { values[t] };
    Some((0..values.len()).map(value).collect())
}

/// Whether it has a root near the unit circle, other than that of a pure MA term that undoes a difference. Such roots
/// come in pairs that almost cancel, and fit one peak in the sample's spectrum.
fn is_fragile(estimate: &Estimate) -> bool {
    let [ar, ma, seasonal_ar, seasonal_ma] = estimate.orders.split(&estimate.point);
    let is_near = |partials: &[f64]| partials.iter().any(|partial| partial.abs() > 0.99);
    [(ar, ma), (seasonal_ar, seasonal_ma)]
        .iter()
        .any(|(ar, ma)| is_near(ar) || (is_near(ma) && ar.len() + ma.len() > 1))
}

/// What the options leave open, and a sample without gaps on which to decide it.
struct Search<'a> {
    options: &'a ArimaOptions,
    values: Vec<f64>,
    /// How many of the values were observed.
    count: usize,
    /// Differences of this size are rounding.
    negligible: f64,
    chooses_seasons: bool,
}

impl Search<'_> {
    /// Whether these differences leave a constant that the model can have.
    fn is_exact(&self, orders: &Orders) -> bool {
        let rest = orders.difference(&self.values);
        let level = if self.options.drift == Some(false) && orders.lost() > 0 { 0.0 } else { mean(&rest) };
        let allowed = orders.lost() > 0 || self.options.drift != Some(true);
        allowed && self.count >= orders.lost() + 3 && rest.iter().all(|value| (value - level).abs() <= self.negligible)
    }

    fn differenced(&self, given: Orders) -> Orders {
        for (differences, seasonal) in [(0, 0), (1, 0), (0, 1), (2, 0), (1, 1)] {
            let orders = Orders { differences, seasonal_differences: given.seasonal_differences + seasonal, ..given };
            if (seasonal == 0 || self.chooses_seasons) && self.is_exact(&orders) {
                return orders;
            }
        }
        let mut orders = given;
        if self.chooses_seasons && self.count >= 3 * given.period && seasonal_strength(&self.values, given.period) > 0.6
        {
            orders.seasonal_differences = 1;
        }
        while orders.differences + orders.seasonal_differences < 2
            && self.count > orders.lost() + 4
            && has_unit_root(&orders.difference(&self.values))
        {
            orders.differences += 1;
        }
        orders.differences += usize::from(self.options.drift == Some(true) && orders.lost() == 0);
        orders
    }

    /// From a few small models, moves to any neighbour with a lower AICc until there is none.
    fn stepwise(&self, mut base: Orders) -> Result<Estimate> {
        let differences = base.differences + base.seasonal_differences;
        if self.is_exact(&base) {
            return Ok(Estimate::white_noise(Orders {
                constant: self.options.drift != Some(false) || differences == 0,
                ..base
            }));
        }
        base.constant = differences == 0 || self.options.drift.unwrap_or(differences == 1);
        let (likelihood, n) = (Likelihood::new(&self.values, &base), (self.count - base.lost()) as f64);
        let most_seasonal = if self.chooses_seasons { ((n as usize) / (2 * base.period)).min(2) } else { 0 };
        let most_seasonal = if base.period > 24 { most_seasonal.min(1) } else { most_seasonal };
        let most = [MOST_TERMS, MOST_TERMS, most_seasonal, most_seasonal];
        let moved = |from: Orders, steps: [isize; 4]| {
            let degree = |i: usize| from.degrees[i].saturating_add_signed(steps[i]).min(base.degrees[i] + most[i]);
            Orders { degrees: [0, 1, 2, 3].map(|i| degree(i).max(base.degrees[i])), ..from }
        };
        let aicc = |estimate: &Estimate| {
            let k = (estimate.orders.parameters() + 1) as f64;
            n * estimate.squares.ln() + 2.0 * k * n / (n - k - 1.0).max(1e-9)
        };
        let mut best = likelihood.maximise(Estimate::white_noise(base), ROUGH)?;
        let mut tried = vec![base];
        let mut improves = |best: &mut Estimate, from: &Estimate, orders: Orders| -> Result<bool> {
            let terms = orders.degrees.iter().sum::<usize>() - base.degrees.iter().sum::<usize>();
            if terms > MOST_TERMS || 3.0 * terms as f64 > n || tried.contains(&orders) {
                return Ok(false);
            }
            tried.push(orders);
            let estimate = likelihood.maximise(from.resized(orders), ROUGH)?;
            let better = aicc(&estimate) < aicc(best) && !is_fragile(&estimate);
            if better {
                *best = estimate;
            }
            Ok(better)
        };
        let noise = best.clone();
        for steps in [[0, 1, 0, 1], [1, 0, 1, 0], [1, 1, 1, 1]] {
            improves(&mut best, &noise, moved(base, steps))?;
        }
        'search: loop {
            let from = best.clone();
            let steps = [[0, 0, 1, 0], [0, 0, 0, 1], [1, 0, 0, 0], [0, 1, 0, 0], [0, 0, 1, 1], [1, 1, 0, 0]];
            let neighbours = steps.into_iter().flat_map(|steps: [isize; 4]| [steps.map(|step| -step), steps]);
            let toggled = Orders { constant: !from.orders.constant, ..from.orders };
            let toggled = (differences == 1 && self.options.drift.is_none()).then_some(toggled);
            for orders in neighbours.map(|steps| moved(from.orders, steps)).chain(toggled) {
                if improves(&mut best, &from, orders)? {
                    continue 'search;
                }
            }
            return Ok(best);
        }
    }
}

/// The process that the options describe or the search finds, estimated on these values.
pub(super) fn estimate(options: &ArimaOptions, period: usize, values: &[f64], negligible: f64) -> Result<Process> {
    let (given, count) = (options.given(period), values.iter().filter(|value| !value.is_nan()).count());
    let needed = given.lost() + given.parameters() + if options.order.is_some() { 2 } else { 4 };
    ensure!(
        count >= needed,
        kind: TooFewRows,
        "the sample is too short: {count} values, where at least {needed} are needed"
    );
    let start = if options.order.is_some() {
        Estimate::white_noise(given)
    } else {
        let mut chooses_seasons = options.seasonal.is_none() && period > 1 && count >= 2 * period;
        let mut whole = Some(values.to_vec()).filter(|_| count == values.len());
        if whole.is_none() && chooses_seasons {
            whole = filled(values, Orders { seasonal_differences: 1, ..given });
            chooses_seasons = whole.is_some();
        }
        let values = whole.or_else(|| filled(values, given)).ok_or_else(|| {
            Error::new("a season has too few values for a seasonal difference").of_kind(ErrorKind::TooFewRows)
        });
        crate::runtime::check_interrupt()?;
        let search = Search { options, values: values?, count, negligible, chooses_seasons };
        search.stepwise(search.differenced(given))?
    };
    let likelihood = Likelihood::new(values, &start.orders);
    let best = likelihood.maximise(start, FINE)?;
    ensure!(best.squares.is_finite(), "the values are too large to square; rescale them");
    Ok(likelihood.process(best.orders, &best.point))
}
