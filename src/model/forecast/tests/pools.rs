//! Pools of two VARs with known estimates, and of a model that knows nothing of the bill rate.

use super::*;
use crate::numeric::normal;
use crate::runtime::capture_warnings;

fn models() -> Vec<Model> {
    let alone = Model::ar("bond10", 1).unwrap().direct().unwrap();
    vec![plug_in().named("long").unwrap(), plug_in().rolling(14).unwrap().named("short").unwrap(), alone]
}

/// A VAR's bond yield at horizon 6 given a bill rate of 5.6 at horizon 2, and its density of that rate.
fn conditional(rows: usize) -> (Density, f64) {
    let (mean, covariance) = stacked_on(rows);
    let (slope, sd) = (covariance[(11, 2)] / covariance[(2, 2)], covariance[(2, 2)].sqrt());
    let variance = covariance[(11, 11)] - slope * covariance[(11, 2)];
    let density = Density::normal(mean[11] + slope * (5.6 - mean[2]), variance.sqrt()).unwrap();
    (density, normal::pdf((5.6 - mean[2]) / sd) / sd)
}

fn given(record: &Backtest) -> Result<Forecast> {
    record.forecast("pool", None)?.given(&[("tbill", path(&[f64::NAN, 5.6]))])
}

#[track_caller]
fn assert_same(found: Result<Density>, expected: Result<Density>) {
    let (found, expected) = (found.unwrap(), expected.unwrap());
    for level in [0.02, 0.5, 0.9] {
        assert!((found.cdf(expected.quantile(level).unwrap()) - level).abs() < 1e-8, "{level}");
    }
}

#[test]
fn a_pool_with_fixed_weights_is_the_mixture_of_its_members() {
    let pool = pooled(&record(&models()[..2]), Pool::Linear, |_| vec![0.7, 0.3]).forecast("pool", None).unwrap();
    let weights = Vector::from_fn(12, |row, _| if row >= 5 && row % 2 == 1 { 0.25 } else { 0.0 });
    let member = |(mean, covariance): (Vector, Matrix)| {
        Density::normal(weights.dot(&mean), weights.dot(&(covariance * &weights)).sqrt())
    };
    let expected = Density::mixture(&[21, 14].map(|rows| member(stacked_on(rows)).unwrap()), &[0.7, 0.3]);
    assert_same(pool.annual().unwrap().density("bond10", 2), expected);
    assert_eq!(pool.dependence(), "the mixture of its members' paths");
}

#[test]
fn members_that_model_an_assumption_share_their_weight_by_its_density() {
    let (record, [(long, a), (short, b)]) = (record(&models()), [21, 14].map(conditional));
    let members = [long, short, record.forecast(&models()[2].name(), None).unwrap().density("bond10", 6).unwrap()];
    let share = 0.5 * a / (0.5 * a + 0.1 * b);
    let (weights, by_horizon) =
        ([0.6 * share, 0.6 * (1.0 - share), 0.4], |h| if h == 1 { vec![1.0; 3] } else { vec![0.5, 0.1, 0.4] });
    let found = |pools: &Backtest| given(pools).unwrap().density("bond10", 6);
    assert_same(found(&pooled(&record, Pool::Linear, by_horizon)), Density::mixture(&members, &weights));
    assert_same(found(&pooled(&record, Pool::Quantile, by_horizon)), Density::quantile_pool(&members, &weights));
    assert_same(found(&pooled(&record, Pool::Log, by_horizon)), Density::log_pool(&members, &weights));

    // The same weights, as a pool of one member and a pool of the other two.
    let inner = pooled(&record, Pool::Linear, |_| vec![0.0, 0.2, 0.8]).renamed("pool", "inner").unwrap();
    let nested = pooled(&record.select(&["long"]).unwrap().join(&inner).unwrap(), Pool::Linear, |_| vec![0.5, 0.5]);
    assert_same(found(&nested), Density::mixture(&members, &weights));
    let floored = nested.map(|forecast| forecast.clamped(&[("bond10", (0.0, 100.0))])).unwrap();
    assert_same(found(&floored), Density::mixture(&members, &weights));
}

#[test]
fn an_assumption_that_few_members_model_is_warned_of_or_refused() {
    let record = record(&models());
    let warnings = capture_warnings(|| given(&pooled(&record, Pool::Linear, |_| vec![0.1, 0.1, 0.8])).unwrap()).1;
    assert!(warnings[0].contains("80% of the weight"), "{}", &*warnings[0]);
    assert_fails(given(&pooled(&record, Pool::Linear, |_| vec![0.0, 0.0, 1.0])), "forecasts `tbill`");
    let annual = pooled(&record, Pool::Linear, |_| vec![1.0; 3]).forecast("pool", None).unwrap().annual().unwrap();
    assert_fails(annual.given(&[("tbill", Series::new(date("2007"), vec![5.0]).unwrap())]), "before `annual`");
}

#[test]
fn the_paths_of_every_kind_of_pool_have_its_marginals() {
    let wide = Model::custom("wide", |_, horizon| Density::student(4.0, 0.3 * horizon as f64, 4.0)).unwrap();
    let record = record(&[plug_in(), wide]);
    let floored = record.map(|forecast| forecast.clamped(&[("bond10", (4.0, f64::INFINITY))])).unwrap();
    let by_horizon = |horizon| if horizon == 1 { vec![0.9, 0.1] } else { vec![0.2, 0.8] };
    let mut pools: Vec<Backtest> =
        [Pool::Linear, Pool::Log, Pool::Quantile].map(|kind| pooled(&record, kind, by_horizon)).into();
    pools.extend([pools[0].recalibrated().unwrap(), pooled(&floored, Pool::Linear, by_horizon)]);
    for (number, pool) in pools.iter().enumerate() {
        let forecast = pool.forecast("pool", None).unwrap();
        let sample = forecast.sample(10_000, &mut stream()).unwrap();
        for horizon in [1, 3, 6] {
            let gap = distance(&forecast.density("bond10", horizon).unwrap(), column(&forecast, &sample, 0, horizon));
            assert!(gap < 0.016, "pool {number} at horizon {horizon}: {gap}");
        }
        let means = sample[0].chunks(6).map(|path| path[2..].iter().sum::<f64>() / 4.0).collect();
        let gap = distance(&forecast.annual().unwrap().density("bond10", 2).unwrap(), means);
        assert!(gap < 0.016, "pool {number}: {gap}");
    }
}

#[test]
fn assumed_dates_are_recorded_through_verbs_and_records() {
    let pools = pooled(&record(&models()), Pool::Quantile, |_| vec![1.0; 3]);
    let hold = |forecast: Forecast| forecast.given(&[("bond10", Series::new(forecast.origin() + 1, vec![5.0, 4.9])?)]);
    let assumed = |forecast: &Forecast| (1..=6).filter(|&h| forecast.is_assumed(0, h)).collect::<Vec<_>>();
    let held = hold(pools.forecast("pool", None).unwrap()).unwrap();
    assert!((held.density("bond10", 2).unwrap().quantile(0.99).unwrap() - 4.9).abs() < 1e-6);
    assert_eq!(assumed(&held.year_on_year(&["bond10"]).unwrap()), [1, 2]);
    assert_eq!(assumed(&held.annual().unwrap()), [1]);
    assert_eq!(assumed(&pools.map(hold).unwrap().forecast("pool", None).unwrap()), [1, 2]);
    assert_eq!(assumed(&given(&pools).unwrap()), [0; 0]);
}
