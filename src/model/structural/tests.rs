use super::filter::{Filter, Observation};
use super::lanes::{Lanes, WIDTH};
use super::prior::{KINDS, Parameters, Shape};
use super::*;
use crate::backtest::{Options, backtest};
use crate::data::dataset;
use crate::numeric::state_space::{self, StateSpace};
use crate::numeric::{Matrix, Vector};

fn date(text: &str) -> Period {
    text.parse().unwrap()
}

/// One of eight models in the plain form: level, momentum, slope, cycle, four seasons and the noise.
fn plain(p: &Parameters, lane: usize) -> StateSpace {
    let of = |lanes: Lanes| lanes.0[lane];
    let ones = [1.0, of(p.momentum_persistence), of(p.damping), of(p.cycle_persistence), 1.0, 1.0, 1.0, 1.0, 0.0];
    let mut transition = Matrix::from_diagonal(&Vector::from_row_slice(&ones));
    transition[(0, 2)] = 1.0;
    transition[(if of(p.momentum_to_cycle) == 1.0 { 3 } else { 0 }, 1)] = 1.0;
    let variances = [p.level, p.momentum, p.slope, p.cycle, p.season, p.season, p.season, p.season, p.noise];
    let shocks = Matrix::from_diagonal(&Vector::from_row_slice(&variances.map(|variance| of(variance).sqrt())));
    let mut space = StateSpace::new(transition, shocks, vec![0, 2, 4, 5, 6, 7]).unwrap();
    space.diffuse = vec![0];
    space.initial.covariance[(2, 2)] = of(p.first_slope);
    (4..8).for_each(|season| space.initial.covariance[(season, season)] = of(p.first_seasons));
    space
}

#[test]
fn without_outliers_it_is_the_plain_kalman_filter() {
    let mut values = dataset("us_quarterly").unwrap().get("m2_nsa").unwrap().values()[..30].to_vec();
    (values[2], values[17], values[29]) = (f64::NAN, f64::NAN, f64::NAN);
    let (shape, horizon) = (Shape { year: 4, seasons: 4 }, 6);
    let loading = |t: usize| vec![(0, 1.0), (3, 1.0), (4 + t % 4, 1.0), (8, 1.0)];
    for kind in &KINDS {
        let parameters = Parameters { outlier: Lanes::ONE * 1e100, ..kind.models(&shape)[0] };
        let mut filter = Filter::new(parameters, &shape, values[0]);
        let later = values[1..].iter().map(|&value| Observation { value, jacobian: 0.0, counts: true });
        filter.advance_through(&later.collect::<Vec<_>>());
        let table = parameters.responses(horizon);
        for lane in 0..WIDTH {
            let seen = |(t, &value)| state_space::Observation::single(loading(t), value, 0.0);
            let ahead: Vec<_> = (30..30 + horizon).map(|t| vec![(t, loading(t))]).collect();
            let data: Vec<_> = values.iter().enumerate().map(seen).collect();
            let law = plain(&parameters, lane).joint(&data, &ahead).unwrap();
            let agrees =
                |got: Lanes, wanted: f64| assert!((got.0[lane] / wanted - 1.0).abs() < 1e-6, "{got:?} {wanted}");
            for h in 0..horizon {
                agrees(filter.mean(&table, h + 1), law.mean[h]);
                agrees(filter.variance(&table, h + 1), law.covariance[(h, h)]);
                for (near, shared) in filter.covariances(&table, h).enumerate() {
                    agrees(shared, law.covariance[(near, near + h)]);
                }
            }
        }
    }
}

#[test]
fn a_backtest_in_one_pass_equals_a_fit_at_each_origin() {
    let us = dataset("us_quarterly").unwrap().between(date("2002Q1"), date("2010Q4"));
    let cpi = us.get("cpi_nsa").unwrap().excluding(date("2008Q2"), date("2008Q2"));
    // Inflation is positive at the first origins, and later negative.
    let rate = cpi.ln().unwrap().diff(4).unwrap().map("rate", |change| 100.0 * change.exp_m1()).unwrap();
    let data = Frame::new([("cpi", cpi), ("rate", rate)]).unwrap();
    let model =
        |log| Model::structural("rate", StructuralOptions { log, kind: Some("drifting".into()), seasons: None });
    for model in [model(None).unwrap(), model(Some(false)).unwrap().via_index("rate", "cpi").unwrap()] {
        let mut options = Options::new(&["rate"]);
        (options.first_origin, options.horizons) = (Some(date("2007Q1")), vec![1, 6]);
        let record = backtest(std::slice::from_ref(&model), &data, &options).unwrap();
        for origin in ["2007Q3", "2008Q4", "2010Q1"].map(date) {
            let alone = model.fit(&data.between(date("2002Q1"), origin), 1).unwrap().forecast(6).unwrap();
            for h in [1, 6] {
                let swept = record.forecast(&model.name(), Some(origin)).unwrap().density("rate", h).unwrap();
                assert_eq!(swept.quantile(0.2).unwrap(), alone.density("rate", h).unwrap().quantile(0.2).unwrap());
            }
        }
    }
}

#[test]
fn each_value_of_a_parameter_has_its_share_of_the_models() {
    let models = KINDS[0].models(&Shape { year: 4, seasons: 4 });
    let unseasonal = models.iter().flat_map(|eight| eight.first_seasons.0).filter(|variance| *variance == 0.0).count();
    // Their odds are 61 in 99.
    assert!((unseasonal as f64 - (models.len() * WIDTH) as f64 * 61.0 / 99.0).abs() < 1.0);
}
