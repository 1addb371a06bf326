//! Seasonal adjustment by Harvey's basic structural model: a level with a slope, seasons that drift, and noise.
//!
//! The seasons follow Harrison and Stevens: each is a random walk, and together they sum to zero.

use super::Series;
use crate::error::ensure;
use crate::numeric::linear::dot;
use crate::numeric::quasi_newton::{Function, maximise};
use crate::numeric::state_space::stationary::{Whitened, whiten};
use crate::numeric::state_space::{Observation, StateSpace};
use crate::numeric::{Matrix, Vector};
use crate::{Error, Result};

/// A disturbance beyond this many standard deviations is an outlier.
const OUTLIER: f64 = 3.5;
/// The states begin with the level, the slope and the present season.
const SEASON: usize = 2;

/// The logs of the variances of the noise and of the steps in the level, the slope and the seasons, up to a constant.
type LogVariances = Vector;

fn state_space(period: usize, logs: &LogVariances) -> Option<StateSpace> {
    let (size, deviations) = (period + 1, logs.map(|log| (0.5 * log).exp()));
    let transition = Matrix::from_fn(size, size, |i, j| match i {
        0 | 1 => f64::from(j == i || j == 1),
        _ if i + 1 < size => f64::from(j == i + 1),
        _ => -f64::from(j >= SEASON),
    });
    let shocks = Matrix::from_fn(size, size + 1, |i, j| match i.min(j) {
        0 | 1 => deviations[1 + i.min(j)] * f64::from(i == j),
        _ => deviations[3] * (f64::from(i == j) - 1.0 / period as f64),
    });
    StateSpace::new(transition, shocks, (0..size).collect())
}

/// The model's one-step errors for (1 - L)(1 - Lˢ) y, which is a moving average.
fn whitened(differenced: &[f64], period: usize, logs: &LogVariances) -> Option<Whitened> {
    let s = period as f64;
    // The autocovariance of the sum of a year's seasons.
    let yearly = |lag: usize| (1..period.saturating_sub(lag)).map(|l| l as f64 * (1.0 - (l + lag) as f64 / s)).sum();
    let change = |of: &dyn Fn(usize) -> f64, lag: usize| 2.0 * of(lag) - of(lag + 1) - of(lag.abs_diff(1));
    let level = |lag: usize| 2.0 * f64::from(lag == 0) - f64::from(lag == period);
    let variances = logs.map(f64::exp);
    let autocovariance = |lag: usize| {
        let seasons = change(&|lag| change(&yearly, lag), lag);
        dot(variances.as_slice(), &[change(&level, lag), level(lag), period.saturating_sub(lag) as f64, seasons])
    };
    whiten(differenced, &[], &(0..period + 2).map(autocovariance).collect::<Vec<_>>())
}

/// The variances that are most likely for values without gaps, and their log likelihood.
fn estimate(values: &[f64], period: usize, start: &LogVariances) -> Result<(LogVariances, f64)> {
    let differenced: Vec<f64> = values.windows(period + 2).map(|y| y[period + 1] - y[period] - y[1] + y[0]).collect();
    let likelihood = |logs: &Vector| whitened(&differenced, period, logs).map(|fit| fit.concentrated_log_likelihood());
    // A slight pull toward the start fixes the common factor, and keeps any variance from running off to zero.
    let objective = |logs: &Vector| likelihood(logs).unwrap_or(f64::NAN) - 0.005 * (logs - start).norm_squared();
    let best = maximise(&Function::new(objective), start.clone())?;
    Ok((best.point, best.value))
}

/// How far each disturbance lies beyond what is usual: the factor on its standard deviation that would make it usual.
fn outlier_scales(disturbances: &[f64]) -> Vec<f64> {
    let mut sizes: Vec<f64> = disturbances.iter().map(|value| value.abs()).filter(|size| !size.is_nan()).collect();
    let position = (sizes.len() - 1) * 4 / 5;
    let limit = OUTLIER * *sizes.select_nth_unstable_by(position, f64::total_cmp).1 / 1.2816;
    let scale = |value: &f64| if value.is_nan() { 1.0 } else { (value.abs() / limit.max(1e-12)).clamp(1.0, 100.0) };
    disturbances.iter().map(scale).collect()
}

/// Each period's smoothed state, and the log likelihood of the values once cleared of outliers.
fn decompose(values: &[f64], period: usize) -> Result<(Vec<Vector>, f64)> {
    let (n, start) = (values.len(), Vector::from_vec(vec![-1.0, 0.0, -4.0, -4.0]));
    let (mut logs, mut likelihood) = (start.clone(), f64::NAN);
    let (mut noise_scales, mut step_scales, mut round) = (vec![1.0; n], vec![1.0; n], 0);
    loop {
        let observe = |t: usize| {
            let noise = logs[0].exp() * noise_scales[t] * noise_scales[t];
            let observation = Observation::single(vec![(0, 1.0), (SEASON, 1.0)], values[t], noise);
            Observation { shock_scales: vec![step_scales[t]], ..observation }
        };
        let space = state_space(period, &logs).ok_or_else(|| Error::new("the seasonal model has no start"))?;
        let states = space.smoothed_means(&(0..n).map(observe).collect::<Vec<_>>())?;
        round += 1;
        if round == 6 {
            return Ok((states, likelihood));
        }
        let noise: Vec<f64> = (0..n).map(|t| values[t] - states[t][0] - states[t][SEASON]).collect();
        let step = |t: usize| if t == 0 { 0.0 } else { states[t][0] - states[t - 1][0] - states[t - 1][1] };
        let steps: Vec<f64> = (0..n).map(step).collect();
        (noise_scales, step_scales) = (outlier_scales(&noise), outlier_scales(&steps));
        if round == 3 {
            let mut jumps = 0.0;
            let cleared = |t: usize| {
                jumps += steps[t] * (1.0 - 1.0 / step_scales[t]);
                let noise = if noise[t].is_nan() { 0.0 } else { noise[t] / noise_scales[t] };
                states[t][0] - jumps + states[t][SEASON] + noise
            };
            (logs, likelihood) = estimate(&(0..n).map(cleared).collect::<Vec<_>>(), period, &start)?;
        }
    }
}

/// The adjusted values of one vintage. A positive series has seasonal factors if its logs fit better than its levels.
fn adjusted(series: &Series) -> Result<Series> {
    let (values, period) = (series.values(), series.frequency().per_year());
    let has_three = |season: usize| values.iter().skip(season).step_by(period).filter(|y| !y.is_nan()).count() >= 3;
    ensure!(
        (0..period).all(has_three),
        kind: TooFewRows,
        "seasonal adjustment needs three values for each season, and {} has fewer",
        series.label()
    );
    let observed = series.observed();
    let unit = observed.iter().fold(f64::MIN_POSITIVE, |top, value| top.max(value.abs()));
    ensure!(unit.is_finite(), "{} has an infinite value", series.label());
    let (states, additive) = decompose(&values.iter().map(|value| value / unit).collect::<Vec<_>>(), period)?;
    let mut result: Vec<f64> = values.iter().zip(&states).map(|(value, state)| value - unit * state[SEASON]).collect();
    if observed.iter().all(|&value| value > 0.0) {
        let logs: Vec<f64> = values.iter().map(|value| (value / unit).ln()).collect();
        let (states, likelihood) = decompose(&logs, period)?;
        let counted = logs[period + 1..].iter().zip(&states[period + 1..]);
        let jacobian: f64 = counted.map(|(log, state)| if log.is_nan() { state[0] } else { *log }).sum();
        if likelihood - jacobian > additive || result.iter().any(|&value| value <= 0.0) {
            // The factors average one over a year, so that yearly totals stay about as they were.
            let factor = |state: &Vector| {
                let seasons = &state.as_slice()[SEASON..];
                let total =
                    seasons.iter().map(|season| season.exp()).sum::<f64>() + (-seasons.iter().sum::<f64>()).exp();
                seasons[0].exp() * period as f64 / total
            };
            result = values.iter().zip(&states).map(|(value, state)| value / factor(state)).collect();
        }
    }
    Ok(Series::unchecked(series.start(), result))
}

impl Series {
    /// The series without its seasonal pattern. It is a revised series: each vintage uses only the data up to its date.
    pub fn seasonally_adjusted(&self) -> Result<Self> {
        let frequency = self.frequency();
        ensure!(
            frequency.is_calendar() && frequency.per_year() > 1,
            "seasonal adjustment takes monthly, quarterly or half-yearly data, but {} is {frequency}",
            self.label()
        );
        self.revised_by(adjusted)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Stream;
    use crate::data::dataset;

    fn quarterly(values: impl Iterator<Item = f64>) -> Series {
        Series::new("2000Q1".parse().unwrap(), values.collect()).unwrap()
    }

    #[test]
    fn the_differenced_series_has_the_errors_of_the_state_space_form() {
        let (mut stream, logs) = (Stream::new(1, "test"), Vector::from_vec(vec![-0.5, 0.2, -2.0, -1.0]));
        for period in [2, 4, 12] {
            let (y, space) =
                ((0..40).map(|_| stream.normal()).collect::<Vec<_>>(), state_space(period, &logs).unwrap());
            let differenced: Vec<f64> =
                y.windows(period + 2).map(|y| y[period + 1] - y[period] - y[1] + y[0]).collect();
            let (quick, mut filter) = (whitened(&differenced, period, &logs).unwrap(), space.start());
            for (t, &value) in y.iter().enumerate() {
                let observation = Observation::single(vec![(0, 1.0), (SEASON, 1.0)], value, logs[0].exp());
                let told = filter.step(&observation).unwrap().remove(0);
                assert!(t <= period || (told.error / told.variance.sqrt() - quick.errors[t - period - 1]).abs() < 1e-8);
            }
        }
    }

    #[test]
    fn an_exact_pattern_is_removed_whether_it_adds_or_multiplies() {
        let trend = |t: usize| 1.03f64.powi(t as i32);
        let sums = quarterly((0..20).map(|t| t as f64 + [3.0, -1.0, -4.0, 2.0][t % 4])).seasonally_adjusted().unwrap();
        assert!(sums.values().iter().enumerate().all(|(t, value)| (value - t as f64).abs() < 1e-6), "{sums:?}");
        let products =
            quarterly((0..20).map(|t| trend(t) * [1.5, 0.5, 0.8, 1.2][t % 4])).seasonally_adjusted().unwrap();
        assert!(products.values().iter().enumerate().all(|(t, value)| (value - trend(t)).abs() < 1e-6));
        assert!(quarterly((0..11).map(f64::from)).seasonally_adjusted().is_err());
    }

    #[test]
    fn a_collapse_and_a_gap_stay_out_of_the_seasons() {
        let mut stream = Stream::new(1, "test");
        let walk = crate::numeric::running_sums(&(0..60).map(|_| 0.5 * stream.normal()).collect::<Vec<_>>());
        let truth =
            |t: usize| if t == 20 { f64::NAN } else { walk[t] - 40.0 * f64::from(t == 49) - 15.0 * f64::from(t > 49) };
        let adjusted =
            quarterly((0..60).map(|t| truth(t) + [3.0, -1.0, -4.0, 2.0][t % 4])).seasonally_adjusted().unwrap();
        assert!(adjusted.values()[20].is_nan());
        assert!((0..60).all(|t| t == 20 || (adjusted.values()[t] - truth(t)).abs() < 0.4), "{adjusted:?}");
    }

    #[test]
    fn a_vintage_is_the_adjustment_of_the_data_up_to_its_date() {
        let [start, then, end] = ["1995", "2005Q4", "2008"].map(|text| text.parse().unwrap());
        let prices = dataset("us_quarterly").unwrap().get("cpi_nsa").unwrap().between(start, end);
        let (whole, early) = (prices.seasonally_adjusted().unwrap(), adjusted(&prices.between(start, then)).unwrap());
        assert_eq!(whole.vintage(then).unwrap().values(), early.values());
        assert_ne!(whole.get(then), early.get(then));
    }
}
