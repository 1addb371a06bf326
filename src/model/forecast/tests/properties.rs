//! What must hold whatever the forecaster and the order of the verbs.

use proptest::prelude::*;

use super::*;
use crate::model::{Aim, Wanted};

/// A forecast of both rates from each kind of source.
fn source(kind: usize) -> Forecast {
    let var = Model::var(&NAMES, 1).unwrap();
    let models = [var.draws(20), var.predictive(Predictive::Normal).unwrap().draws(20), var.direct(), Ok(plug_in())]
        .map(Result::unwrap);
    if let Some(model) = models.get(kind) {
        return model.fit(&rates("2006Q2"), 1).unwrap().forecast(5).unwrap();
    }
    let options = Options { first_origin: Some(date("2006Q2")), horizons: vec![1, 5], ..Options::new(&NAMES) };
    let record = backtest(&models[2..], &rates("2006Q2"), &options).unwrap();
    pooled(&record, Pool::Linear, |horizon| vec![horizon as f64, 2.0]).forecast("pool", None).unwrap()
}

/// One of the verbs that do not condition, sized to suit the variable as it now is.
fn verb(forecast: &Forecast, number: usize, name: &str) -> Result<Forecast> {
    let density = forecast.density(name, 3)?;
    let (low, high) = (density.quantile(0.2)?, density.quantile(0.9)?);
    match number {
        0 => forecast.year_on_year(&[name]),
        1 => forecast.diff(&[name], 2),
        2 => forecast.shifted(&[(name, path(&[0.3, f64::NAN, -0.2]))]),
        3 => forecast.clamped(&[(name, (low, f64::INFINITY))]),
        4 => forecast.clamped(&[(name, (f64::NEG_INFINITY, high))]),
        5 => forecast.affine(&[(name.to_owned(), 1.0, -0.5)]),
        _ => forecast.compounded(&[name]),
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 24,
        failure_persistence: None,
        max_shrink_iters: 0,
        rng_seed: proptest::test_runner::RngSeed::Fixed(1),
        ..ProptestConfig::default()
    })]

    #[test]
    fn verbs_in_any_order_leave_other_variables_alone(
        kind in 0..5_usize,
        verbs in prop::collection::vec((0..7_usize, 0..2_usize), 1..5),
        conditioning in 0..4_usize,
    ) {
        let mut forecast = source(kind);
        let value = path(&[forecast.density("tbill", 1).unwrap().quantile(0.7).unwrap()]);
        forecast = match conditioning {
            0 => forecast.given(&[("tbill", value)]).unwrap(),
            1 => forecast.tilted_to(&[Aim { variable: "tbill".to_owned(), wanted: Wanted::Mean, values: value }]).unwrap(),
            _ => forecast,
        };
        for (number, named) in verbs {
            let next = verb(&forecast, number, NAMES[named]).unwrap();
            for horizon in 1..=5 {
                let [before, after] = [&forecast, &next].map(|it| it.density(NAMES[1 - named], horizon).unwrap());
                for level in [0.03, 0.5, 0.8] {
                    prop_assert_eq!(before.quantile(level).unwrap(), after.quantile(level).unwrap());
                }
            }
            forecast = next;
        }
        let sample = forecast.sample(4_000, &mut stream()).unwrap();
        for (variable, horizon) in [(0, 2), (0, 5), (1, 1), (1, 4)] {
            let density = forecast.density(NAMES[variable], horizon).unwrap();
            // Twenty draws stand only roughly for the exact t of the first horizon.
            let gap = distance(&density, column(&forecast, &sample, variable, horizon));
            prop_assert!(gap < if (kind, horizon) == (0, 1) { 0.07 } else { 0.033 }, "{variable} at {horizon}: {gap}");
        }
    }
}
